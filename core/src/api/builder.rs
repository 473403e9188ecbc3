//! Builds a protocol from values, for programs that generate protocols.

use std::fmt;

use crate::base::diagnostic::Span;
use crate::base::limits::MAX_NESTING;
use crate::model::document::Document;
use crate::syntax::tree::{
    Action, Body, Item, ItemKind, Name, Sort, Term, TermKind, WrittenSort,
};
use crate::syntax::{Format, print};

/// A global protocol, put together from its messages. Names may be any text, and need no
/// quoting.
///
/// ```
/// use rendez::{Options, ProtocolBuilder as G, Verdict};
///
/// let workers = (1..=3).map(|number| format!("worker {number}"));
/// let round = workers.fold(G::end(), |round, worker| {
///     let task = G::message_with("boss", &worker, "task", ["int"]);
///     round.then(task).then(G::message(&worker, "boss", "done"))
/// });
/// let document = round.then(G::jump("Again")).recursive("Again").build("Work")?;
///
/// let protocol = document.protocol("Work").unwrap();
/// assert_eq!(protocol.participants().len(), 4);
/// assert_eq!(protocol.check(&Options::default()).verdict, Verdict::Realizable);
/// # Ok::<(), rendez::BuildError>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct ProtocolBuilder {
    term: Term,
    /// How deep its operators nest. Past the limit the term is dropped and this is kept,
    /// so that no chain of calls can overflow the stack.
    depth: usize,
}

/// Why a [`ProtocolBuilder`] is no protocol: a participant sends to itself, say, or a jump
/// has no loop.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct BuildError(String);

/// An operator that joins any number of terms.
type Operator = fn(Vec<Term>) -> TermKind;

fn name(text: &str) -> Name {
    Name::new(text, Span::default())
}

impl ProtocolBuilder {
    /// The protocol with no message: `end`.
    pub fn end() -> Self {
        Self::nested(TermKind::End, 0)
    }

    /// One message with no payload: `from -> to : label`.
    pub fn message(from: &str, to: &str, label: &str) -> Self {
        Self::message_with(from, to, label, [""; 0])
    }

    /// One message with a payload. Each of its types is `int`, `bool`, `string`, or the
    /// name of an opaque sort.
    pub fn message_with(
        from: &str,
        to: &str,
        label: &str,
        payload: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Self {
        let span = Span::default();
        let sorts = payload.into_iter().map(|sort| Sort::Named(sort.as_ref().to_owned()));
        let action = Action {
            from: Some(name(from)),
            to: Some(name(to)),
            label: label.to_owned(),
            payload: sorts.map(|sort| WrittenSort { sort, span }).collect(),
            span,
            ..Action::default()
        };
        Self::nested(TermKind::Action(Box::new(action)), 0)
    }

    /// A jump back to the start of the [`recursive`](Self::recursive) protocol of this
    /// name. It must be the last step of its branch.
    pub fn jump(variable: &str) -> Self {
        Self::nested(TermKind::Name(name(variable)), 0)
    }

    /// This, and then `next`: `A . B`.
    pub fn then(self, next: Self) -> Self {
        self.joined(TermKind::Sequence, next)
    }

    /// Either this or `other`: `A + B`.
    pub fn or(self, other: Self) -> Self {
        self.joined(TermKind::Choice, other)
    }

    /// Every interleaving of this and `other`: `A || B`.
    pub fn alongside(self, other: Self) -> Self {
        self.joined(TermKind::Shuffle, other)
    }

    /// This any number of times: `A*`.
    pub fn repeated(self) -> Self {
        Self::nested(TermKind::Star(Box::new(self.term)), self.depth + 1)
    }

    /// This as a loop that a [`jump`](Self::jump) to `variable` starts again: `rec X . A`.
    pub fn recursive(self, variable: &str) -> Self {
        Self::nested(TermKind::Rec(name(variable), Box::new(self.term)), self.depth + 1)
    }

    /// A document that has this protocol under `name`. Its [source](Document::source) is
    /// the protocol in Rendez's notation, so it can be saved, shared and repaired.
    pub fn build(self, name: &str) -> Result<Document, BuildError> {
        if self.depth > MAX_NESTING {
            return Err(BuildError(format!(
                "This is nested more than {MAX_NESTING} levels deep, which is the limit."
            )));
        }
        let item = Item {
            name: self::name(name),
            kind: ItemKind::Protocol(Body::Term(self.term)),
        };
        let document = Document::parse(&print::item(&item), Some(Format::Rdv));
        match document.diagnostics().iter().find(|problem| problem.is_input_error()) {
            Some(error) => Err(BuildError(error.label.message.clone())),
            None => Ok(document),
        }
    }

    fn nested(kind: TermKind, depth: usize) -> Self {
        let kind = if depth > MAX_NESTING { TermKind::End } else { kind };
        ProtocolBuilder { term: Term { kind, span: Span::default() }, depth }
    }

    /// A chain of one operator stays flat, however long it is.
    fn joined(self, operator: Operator, other: Self) -> Self {
        let ((mut terms, own), (more, theirs)) =
            (self.operands(operator), other.operands(operator));
        terms.extend(more);
        let depth = own.max(theirs) + usize::from(terms.len() > 1);
        Self::nested(Term::join(operator, terms).kind, depth)
    }

    /// Its operands if `operator` is its own, or else itself, with their greatest depth.
    fn operands(self, operator: Operator) -> (Vec<Term>, usize) {
        match (self.term.kind, operator(Vec::new())) {
            (TermKind::Sequence(terms), TermKind::Sequence(_))
            | (TermKind::Choice(terms), TermKind::Choice(_))
            | (TermKind::Shuffle(terms), TermKind::Shuffle(_)) => (terms, self.depth - 1),
            (TermKind::End, TermKind::Sequence(_)) if self.depth == 0 => (Vec::new(), 0),
            (kind, _) => (vec![Term { kind, span: Span::default() }], self.depth),
        }
    }
}

impl fmt::Display for BuildError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.0)
    }
}

impl std::error::Error for BuildError {}

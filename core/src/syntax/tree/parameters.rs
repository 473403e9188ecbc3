//! The syntax of parameters, families and values. `model::elaboration` unfolds all of it,
//! so that nothing which decides a verdict ever meets a variable.

use super::{Action, Name, Sort, Term, Value, WrittenSort};
use crate::base::diagnostic::Span;

/// `const n = 3;`, with its expression worked out.
#[derive(Debug, Clone)]
pub struct Const {
    pub name: Name,
    pub value: i64,
    /// Where the expression is written.
    pub span: Span,
}

/// What an item has in its head besides its name.
#[derive(Debug, Clone, Default)]
pub struct Header {
    pub parameters: Vec<Parameter>,
    /// The participants of a system, or the owner of a type, that are written with an
    /// index.
    pub families: Vec<Family>,
}

/// A parameter with a domain is a value, and one without is a participant.
#[derive(Debug, Clone)]
pub struct Parameter {
    pub name: Name,
    pub domain: Option<Domain>,
}

/// The left side of `w[i in 1..n] = …` or of `w[0] = …`.
#[derive(Debug, Clone)]
pub struct Family {
    /// Which of the item's participants it is, from 0.
    pub position: usize,
    pub party: Party,
    /// The indices that are written `i in 1..n`. The `party` has just `i` in their place.
    pub ranges: Vec<(Name, Domain)>,
}

/// A participant with its indices, as in `w[i + 1]`.
#[derive(Debug, Clone)]
pub struct Party {
    pub name: Name,
    pub indices: Vec<Value>,
}

#[derive(Debug, Clone)]
pub struct Domain {
    pub kind: DomainKind,
    pub span: Span,
}

#[derive(Debug, Clone)]
pub enum DomainKind {
    /// `lo..hi`, with both ends.
    Range([Value; 2]),
    /// `{ red, green }` or `{ 1, 2, 5 }`.
    Set(Vec<Value>),
    /// `bool`, `int`, or a type whose values Rendez does not look into.
    Sort(WrittenSort),
}

/// `x : D where e`.
#[derive(Debug, Clone)]
pub struct Binder {
    pub name: Name,
    pub domain: Domain,
    pub condition: Option<Value>,
}

/// One place of a payload.
#[derive(Debug, Clone)]
pub enum Field {
    /// A type, unless it is the name of a value in scope.
    Sort(WrittenSort),
    Value(Value),
    Binder(Box<Binder>),
    /// `G@w[i]`.
    Endpoint(Name, Party),
}

/// The parts of a message that has an index, an expression or a binder.
#[derive(Debug, Clone)]
pub struct Template {
    /// The sender and the receiver.
    pub ends: [Option<Party>; 2],
    pub fields: Vec<Field>,
}

/// `for i in 1..n { body }`.
#[derive(Debug, Clone)]
pub struct For {
    pub joint: Joint,
    pub variable: Name,
    pub domain: Domain,
    pub body: Term,
}

/// The operator between the rounds of a `for`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Joint {
    Sequence,
    Shuffle,
    Choice,
}

#[derive(Debug, Clone)]
pub struct If {
    pub condition: Value,
    /// A missing `else` is an `end` with an empty span, just after the first branch.
    pub branches: [Term; 2],
}

/// `Name(a, k - 1)`.
#[derive(Debug, Clone)]
pub struct Call {
    pub name: Name,
    pub arguments: Vec<Argument>,
}

#[derive(Debug, Clone)]
pub enum Argument {
    /// A participant with an index.
    Party(Party),
    /// An expression, or a participant's bare name.
    Value(Value),
}

/// What elaboration makes of a term with values or calls, whose branches meet again in
/// ways that a term cannot say. A path starts at [`Graph::ENTRY`] and ends at
/// [`Graph::EXIT`].
#[derive(Debug, Clone, Default)]
pub struct Graph {
    /// What the edges carry. None of these terms has a free recursion variable.
    pub steps: Vec<Term>,
    /// The edges that leave one node stand together.
    pub edges: Vec<GraphEdge>,
    pub node_count: usize,
    /// The nodes at which a loop can start, each with a name for the loop. Every cycle
    /// passes through one.
    pub heads: Vec<(u32, String)>,
    /// Whether it is only a part of its term, so that its paths may stop short.
    pub is_window: bool,
}

#[derive(Debug, Clone, Copy)]
pub struct GraphEdge {
    pub from: u32,
    /// An index into [`Graph::steps`]. An edge without one is silent.
    pub step: Option<u32>,
    pub to: u32,
}

impl Graph {
    pub const EXIT: u32 = 0;
    pub const ENTRY: u32 = 1;
}

impl Domain {
    /// The expressions that it is written with.
    pub fn values(&self) -> &[Value] {
        match &self.kind {
            DomainKind::Range(ends) => ends,
            DomainKind::Set(members) => members,
            DomainKind::Sort(_) => &[],
        }
    }

    pub fn of_sort(name: &str, span: Span) -> Domain {
        let sort = WrittenSort { sort: Sort::Named(name.to_owned()), span };
        Domain { kind: DomainKind::Sort(sort), span }
    }
}

impl Action {
    /// A message with values between two participants that have no index.
    pub fn templated(
        ends: [Party; 2],
        label: String,
        fields: Vec<Field>,
        span: Span,
    ) -> Action {
        let [from, to] = ends.each_ref().map(|end| Some(end.name.clone()));
        let shown =
            |field: &Field| WrittenSort { sort: Sort::Named(field.to_string()), span };
        let payload = fields.iter().map(shown).collect();
        let template = Some(Box::new(Template { ends: ends.map(Some), fields }));
        Action {
            from,
            to,
            label,
            payload,
            span,
            template,
            ..Action::default()
        }
    }
}

impl Party {
    pub fn plain(name: Name) -> Party {
        Party { name, indices: Vec::new() }
    }
}

impl Header {
    pub fn is_empty(&self) -> bool {
        self.parameters.is_empty() && self.families.is_empty()
    }
}

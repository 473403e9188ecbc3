//! Parses messages, choices between braces, and the types of payloads.

use super::expression;
use super::lookahead::{after_index, after_indices, brackets, starts_item};
use super::stops::{close, continues};
use super::term::{Terms, View};
use crate::base::diagnostic::{Diagnostic, Fallible, Span};
use crate::syntax::cursor::Cursor;
use crate::syntax::lexer::Kind;
use crate::syntax::tree::{
    Action, BINARY_ENDS, Body, Field, Item, ItemKind, Name, Party, Sort, Term, TermKind,
    WrittenSort,
};

/// The part of a message before its label.
#[derive(Clone)]
struct Head {
    /// The sender and the receiver.
    ends: [Option<Party>; 2],
    /// Those of the further messages that `<->` and `p -> { q, r }` stand for.
    further: Vec<[Option<Party>; 2]>,
    span: Span,
}

impl Terms<'_> {
    /// Whether `!int`, `⊕{`, `+{` or the like comes next, with no partner before it.
    pub(super) fn starts_with_sign(&self, cursor: &Cursor) -> bool {
        let is_choice = |at| {
            matches!(cursor.peek(at).kind, Kind::Symbol('!' | '?' | '+'))
                && cursor.sees(at + 1, '{')
        };
        match self.view {
            View::Global => false,
            View::Local => {
                is_choice(0) || cursor.sees_name(0) && is_choice(after_indices(cursor, 1))
            }
            View::Binary => is_choice(0) || cursor.sees(0, '!') || cursor.sees(0, '?'),
        }
    }

    pub(super) fn messages(&self, cursor: &mut Cursor) -> Fallible<Term> {
        let (start, is_payload) =
            (cursor.span(), matches!(cursor.text(cursor.span()), "!" | "?"));
        let has_partner = cursor.sees_name(0);
        let head = self.head(cursor)?;
        let opener = cursor.span();
        if !cursor.eat('{') {
            // In a binary type, `!a` sends a value of type `a`, and `⊕a` the label.
            let is_labelled = matches!(cursor.peek(1).kind, Kind::Symbol('(' | '<'))
                && cursor.word(0) != "dual";
            let message = match is_payload && cursor.sees_name(0) && !is_labelled {
                true => (String::new(), vec![Field::Sort(self.sort(cursor)?)]),
                false => self.message(cursor)?,
            };
            return Ok(self.exchange(head, message, cursor.since(start)));
        }
        let mut branches = Vec::new();
        loop {
            let is_in_full = !has_partner
                && (self.view == View::Local || self.starts_with_sign(cursor));
            branches.push(if is_in_full {
                self.full_branch(cursor, &head)?
            } else {
                self.branch(cursor, &head)?
            });
            if !cursor.eat(',') || cursor.sees(0, '}') {
                break;
            }
        }
        if cursor.sees(0, '+')
            || (cursor.sees_name(0) && !continues(cursor) && !starts_item(cursor))
        {
            return cursor
                .expected("`,` or `}`")
                .hint("Between braces, a comma goes before each further branch.")
                .fail();
        }
        close(cursor, '}', opener)?;
        Ok(Term {
            span: cursor.since(start),
            ..Term::join(TermKind::Choice, branches)
        })
    }

    fn branch(&self, cursor: &mut Cursor, head: &Head) -> Fallible<Term> {
        let (start, message) = (cursor.span(), self.message(cursor)?);
        let first = self.exchange(head.clone(), message, cursor.since(start));
        if !cursor.eat('.') && !cursor.eat(':') {
            return Ok(first);
        }
        Ok(Term::join(TermKind::Sequence, vec![first, self.term(cursor)?]))
    }

    /// Reads a branch that is written in full, as in `⊕{ q!a . T, … }`. Its first message
    /// must be a send after `⊕`, and a receive after `&`.
    fn full_branch(&self, cursor: &mut Cursor, head: &Head) -> Fallible<Term> {
        let sends = head.ends[0].is_none();
        let at = if self.view == View::Local { after_indices(cursor, 1) } else { 0 };
        if cursor.sees(at, if sends { '!' } else { '?' }) {
            return self.term(cursor);
        }
        let (what, example) = if sends {
            ("a send", "⊕{ q!a, q!b }")
        } else {
            ("a receive", "&{ p?a, p?b }")
        };
        let hint = format!(
            "Each branch names its partner, as in `{example}`. Join sends and receives with `+`."
        );
        cursor
            .expected(what)
            .hint(hint)
            .also(head.span, "The choice starts here.")
            .fail()
    }

    fn head(&self, cursor: &mut Cursor) -> Fallible<Head> {
        let (span, has_partner) =
            (cursor.span(), cursor.sees_name(0) || self.view == View::Global);
        let first = if has_partner {
            self.party(cursor, "a participant")?
        } else {
            Party::plain(Name::new(BINARY_ENDS[1], span))
        };
        let (expected, hint) = match (cursor.kind(), self.view) {
            (Kind::Arrow | Kind::BothWays, View::Global) => {
                return self.global_head(cursor, first);
            }
            (Kind::Symbol(sign @ ('!' | '?' | '+')), view)
                if view == View::Local || !has_partner =>
            {
                cursor.advance();
                let ends =
                    if sign == '?' { [Some(first), None] } else { [None, Some(first)] };
                return Ok(Head { ends, further: Vec::new(), span });
            }
            (_, View::Binary) => {
                let error =
                    Diagnostic::error(span, "A binary type names no participant.");
                return error
                    .hint("Write `!int` or `⊕{ a, b }`, or name its owner too: `type T = p : q!hello;`.")
                    .fail();
            }
            (_, View::Local) => (
                "`!` or `?`",
                "This is one participant's view: `q!m` sends `m` to `q`, and `p?m` receives it from `p`.",
            ),
            (_, View::Global) => (
                "`->`",
                "A protocol names both sides, as in `p -> q : m`. `!` and `?` belong in a `system`.",
            ),
        };
        cursor.expected(expected).hint(hint).fail()
    }

    /// Reads one message with no braces, as on an edge in DOT.
    pub fn single_action(&self, cursor: &mut Cursor) -> Fallible<Action> {
        if !cursor.sees_name(0) {
            return cursor.expected("a participant").fail();
        }
        let (head, message) = (self.head(cursor)?, self.message(cursor)?);
        let span = cursor.since(head.span);
        match self.exchange(head, message, span) {
            Term { kind: TermKind::Action(action), .. } if action.template.is_none() => {
                Ok(*action)
            }
            Term { kind: TermKind::Action(_), span } => Diagnostic::error(
                span,
                "Only Rendez's own documents have indices and values.",
            )
            .fail(),
            several => Diagnostic::error(
                several.span,
                "An edge carries one message, and this stands for more.",
            )
            .hint("Write an edge for each, with a state between them.")
            .fail(),
        }
    }

    /// Reads a label and its payload. The label may be left out before a payload.
    fn message(&self, cursor: &mut Cursor) -> Fallible<(String, Vec<Field>)> {
        let label = if brackets(cursor).is_some() {
            String::new()
        } else {
            cursor.name("a label for the message")?.text
        };
        let payload = brackets(cursor).map(|pair| {
            cursor.bracketed(pair, |cursor| self.field(cursor, pair[0] == '<'))
        });
        Ok((label, payload.transpose()?.unwrap_or_default()))
    }

    /// Reads a name, `G@p`, a type with arguments, or a binary type.
    pub fn sort(&self, cursor: &mut Cursor) -> Fallible<WrittenSort> {
        let binary = Terms { view: View::Binary, ..*self };
        if binary.starts_lin(cursor) {
            cursor.advance();
        }
        let start = cursor.span();
        let is_bracketed = cursor.sees(0, '(')
            || cursor.sees_name(0) && cursor.sees(1, '(') && {
                let name = cursor.word(0);
                !binary.starts_loop(cursor)
                    && (name == "dual" || self.names.declared.contains(&*name))
            };
        if is_bracketed || binary.starts_with_sign(cursor) || binary.starts_loop(cursor) {
            let term =
                if is_bracketed { binary.atom(cursor)? } else { binary.term(cursor)? };
            let name = self.inner_type(
                cursor,
                start,
                BINARY_ENDS.map(|end| Name::new(end, start)),
                term,
            );
            return Ok(WrittenSort { sort: Sort::Named(name.text), span: name.span });
        }
        let name = cursor.name("a type, such as `int`, `bool` or `string`")?;
        let sort = match cursor.eat('@') {
            true => Sort::Endpoint {
                system: name.text,
                role: expression::participant(
                    cursor,
                    "a participant after `@`",
                    &self.names.constants,
                )?
                .text,
            },
            false => Sort::Named(name.text),
        };
        Ok(WrittenSort { sort, span: cursor.since(start) })
    }

    /// Records a binary type that is written inside another item. Its name is its own
    /// text, from `start` to the token just read.
    pub fn inner_type(
        &self,
        cursor: &Cursor,
        start: Span,
        ends: [Name; 2],
        term: Term,
    ) -> Name {
        let words: Vec<&str> =
            cursor.text(cursor.since(start)).split_whitespace().collect();
        let name = Name::new(words.join(" "), cursor.since(start));
        let kind = ItemKind::Binary { ends, body: Body::Term(term), is_declared: false };
        self.names.inner.borrow_mut().push(Item { name: name.clone(), kind });
        name
    }

    /// Reads the arrow of a global message, and then one receiver or several as `{ q, r }`.
    fn global_head(&self, cursor: &mut Cursor, sender: Party) -> Fallible<Head> {
        let returns = cursor.kind() == Kind::BothWays;
        cursor.advance();
        let opener = cursor.span();
        let mut others = Vec::new();
        let receiver = if cursor.eat('{') {
            others = cursor.separated(|cursor| self.party(cursor, "the receiver"))?;
            cursor.close('}', opener)?;
            others.remove(0)
        } else {
            let end = cursor.at + receiver_length(cursor);
            self.party_until(cursor, "the receiver", end)?
        };
        if !cursor.eat(':') && !cursor.sees(0, '{') && brackets(cursor).is_none() {
            let hint = format!(
                "A message has a label, as in `{} -> {} : hello`.",
                sender.name.text, receiver.name.text
            );
            return cursor.expected("`:` after the receiver").hint(hint).fail();
        }
        let between = |from: &Party, to: &Party| [Some(from.clone()), Some(to.clone())];
        let mut further = Vec::from_iter(returns.then(|| between(&receiver, &sender)));
        for other in &others {
            further.push(between(&sender, other));
            further.extend(returns.then(|| between(other, &sender)));
        }
        let span = sender.name.span;
        Ok(Head {
            ends: [Some(sender), Some(receiver)],
            further,
            span,
        })
    }

    /// The messages that `head` stands for, each with this label and payload.
    fn exchange(
        &self,
        head: Head,
        (label, fields): (String, Vec<Field>),
        span: Span,
    ) -> Term {
        if head.further.is_empty() {
            return Term::action(self.action(head.ends, label, fields, span));
        }
        // The first message binds each value, and the others pass it on.
        let passed_on = fields.iter().map(|field| match field {
            Field::Binder(binder) => Field::Sort(WrittenSort {
                sort: Sort::Named(binder.name.text.clone()),
                span: binder.name.span,
            }),
            _ => field.clone(),
        });
        let payloads = [fields.clone()]
            .into_iter()
            .chain(std::iter::repeat(passed_on.collect()));
        let all_ends = [head.ends].into_iter().chain(head.further);
        let actions = all_ends.zip(payloads).map(|(ends, fields)| {
            Term::action(self.action(ends, label.clone(), fields, span))
        });
        Term::join(TermKind::Sequence, actions.collect())
    }
}

/// How many tokens the receiver at the cursor has. Square brackets are an index only where
/// the message goes on after them, since `p -> q [int]` has a payload.
fn receiver_length(cursor: &Cursor) -> usize {
    let mut length = 1;
    while let Some(end) = after_index(cursor, length)
        && matches!(cursor.peek(end).kind, Kind::Symbol(':' | '{' | '(' | '<' | '['))
    {
        length = end;
    }
    length
}

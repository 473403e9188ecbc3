//! Parses the terms that depend on values: `for`, `if`, `picks` and calls with arguments.
//! Each keyword counts as one only where no name could stand.

use super::lookahead::after_indices;
use super::stops::close;
use super::term::{Terms, View};
use crate::base::diagnostic::{Diagnostic, Fallible, Span};
use crate::syntax::cursor::Cursor;
use crate::syntax::lexer::Kind;
use crate::syntax::tree::{
    Action, Argument, Call, Field, For, If, Joint, Name, Term, TermKind,
};

impl Terms<'_> {
    /// Reads a `for`, an `if` or a pick, if one starts here.
    pub(super) fn control(&self, cursor: &mut Cursor) -> Fallible<Option<Term>> {
        let start = cursor.span();
        let kind = if starts_pick(cursor) {
            self.pick(cursor)?
        } else if let Some(joint) = self.starts_for(cursor) {
            self.for_each(cursor, joint)?
        } else if starts_if(cursor) {
            cursor.nested(|cursor| self.conditional(cursor))?
        } else {
            return Ok(None);
        };
        self.names.has_parameters.set(true);
        Ok(Some(Term { kind, span: cursor.since(start) }))
    }

    pub(super) fn starts_control(&self, cursor: &Cursor) -> bool {
        starts_if(cursor) || self.starts_for(cursor).is_some()
    }

    /// Reads the arguments that follow the `name` of an item.
    pub(super) fn call(&self, cursor: &mut Cursor, name: Name) -> Fallible<Term> {
        let arguments = cursor.bracketed(['(', ')'], |cursor| {
            match cursor.sees_name(0) && cursor.sees(1, '[') {
                true => self.party(cursor, "a participant").map(Argument::Party),
                false => self.expression(cursor, false).map(Argument::Value),
            }
        })?;
        self.names.has_parameters.set(true);
        let span = cursor.since(name.span);
        Ok(Term {
            kind: TermKind::Call(Box::new(Call { name, arguments })),
            span,
        })
    }

    fn starts_for(&self, cursor: &Cursor) -> Option<Joint> {
        if cursor.word(0) != "for" {
            return None;
        }
        let (joint, at) = match cursor.peek(1).kind {
            Kind::DoubleBar => (Joint::Shuffle, 2),
            Kind::Symbol('+') => (Joint::Choice, 2),
            _ => (Joint::Sequence, 1),
        };
        // In `new x y : !int . for + T in P`, the word is the name of a type. There the
        // process follows `in`, where a `for` has its domain.
        let is_keyword = match joint {
            Joint::Sequence => cursor.sees_name(1) && !ends_type(cursor, 1),
            _ if cursor.word(at + 1) != "in" => false,
            _ => self.view != View::Binary || starts_domain(cursor, at + 2),
        };
        is_keyword.then_some(joint)
    }

    fn for_each(&self, cursor: &mut Cursor, joint: Joint) -> Fallible<TermKind> {
        cursor.at += if joint == Joint::Sequence { 1 } else { 2 };
        let variable = self.variable(cursor)?;
        cursor.expect_word("in", "and a range, as in `for i in 1..3 { … }`")?;
        let domain = self.domain(cursor, false)?;
        let opener = cursor.span();
        if cursor.kind() == Kind::DoubleBar {
            let hint =
                "The `||` comes straight after `for`, as in `for || i in 1..3 { … }`.";
            return cursor.expected("`{`").hint(hint).fail();
        }
        cursor.expect('{', "before the steps to repeat")?;
        let body = self.term(cursor)?;
        close(cursor, '}', opener)?;
        Ok(TermKind::For(Box::new(For { joint, variable, domain, body })))
    }

    fn conditional(&self, cursor: &mut Cursor) -> Fallible<TermKind> {
        let keyword = cursor.advance();
        let condition = self.expression(cursor, false)?;
        cursor.expect_word("then", "after the condition")?;
        let first = self.sequence(cursor)?;
        let second = if cursor.eat_word("else") {
            self.sequence(cursor)?
        } else if has_later_else(cursor) {
            let message = "This ends the `if`, which leaves the `else` on its own.";
            return Diagnostic::error(cursor.span(), message)
                .hint("Put brackets round all that belongs after `then`.")
                .also(keyword, "The `if` starts here.")
                .fail();
        } else {
            Term::end(Span::new(first.span.end, first.span.end))
        };
        Ok(TermKind::If(Box::new(If { condition, branches: [first, second] })))
    }

    fn pick(&self, cursor: &mut Cursor) -> Fallible<TermKind> {
        let start = cursor.span();
        let party = self.party(cursor, "a participant")?;
        let keyword = cursor.advance();
        if self.view != View::Global {
            return Diagnostic::error(keyword, "Only a protocol can say who picks.")
                .hint("A participant chooses what it sends anyway: write `q!m(x : 0..3)`, or join its sends with `+`.")
                .fail();
        }
        let binder = self.binder_of_value(cursor, false)?;
        let label = binder.name.text.clone();
        let (ends, fields) =
            ([Some(party.clone()), Some(party)], vec![Field::Binder(Box::new(binder))]);
        let action = self.action(ends, label, fields, cursor.since(start));
        Ok(TermKind::Action(Box::new(Action { is_pick: true, ..action })))
    }
}

fn starts_pick(cursor: &Cursor) -> bool {
    let at = after_indices(cursor, 1);
    cursor.sees_name(0)
        && cursor.word(at) == "picks"
        && cursor.sees_name(at + 1)
        && (cursor.sees(at + 2, ':') || !matches!(&*cursor.word(0), "if" | "for"))
}

fn starts_if(cursor: &Cursor) -> bool {
    cursor.word(0) == "if"
        && (cursor.sees_name(1) && !ends_type(cursor, 1)
            || matches!(cursor.peek(1).kind, Kind::Symbol('(' | '-' | '¬')))
}

/// Whether the word at `at` is one that can follow a binary type in a claim or a `new`.
fn ends_type(cursor: &Cursor, at: usize) -> bool {
    matches!(&*cursor.word(at), "dual" | "in")
}

/// Whether a domain starts at `at`: a `{` or a `..` comes before anything that a process
/// could start with.
fn starts_domain(cursor: &Cursor, at: usize) -> bool {
    let is_arithmetic = |at: &usize| {
        matches!(
            cursor.peek(*at).kind,
            Kind::Word | Kind::Symbol('(' | ')' | '+' | '-' | '*' | '/' | '%')
        )
    };
    let stop = (at..).find(|at| !is_arithmetic(at)).unwrap_or(at);
    cursor.sees(stop, '{') || cursor.sees(stop, '.') && cursor.sees(stop + 1, '.')
}

/// Whether a `+` or `||` comes next, and after it an `else` that has no `if` of its own.
fn has_later_else(cursor: &Cursor) -> bool {
    if !matches!(cursor.kind(), Kind::Symbol('+') | Kind::DoubleBar) {
        return false;
    }
    let mut depth = 0usize;
    for at in 1.. {
        match (cursor.peek(at).kind, &*cursor.word(at)) {
            (Kind::Symbol('(' | '{' | '['), _) => depth += 1,
            (Kind::Symbol(')' | '}' | ']'), _) if depth > 0 => depth -= 1,
            (Kind::End | Kind::Symbol(';' | ')' | '}' | ']'), _) => break,
            (Kind::Symbol(','), _) | (_, "if") if depth == 0 => break,
            // After a `:`, `!` or the like, the word is a label or a name.
            (_, "else") if depth == 0 => {
                return cursor.sees_name(at - 1)
                    || matches!(cursor.peek(at - 1).kind, Kind::Symbol(')' | '}' | '*'));
            }
            _ => {}
        }
    }
    false
}

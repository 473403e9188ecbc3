//! Parses global, local and binary terms, and `automaton` blocks.

use std::cell::{Cell, RefCell};

use rustc_hash::FxHashSet;

use super::constants::Constants;
use super::lookahead::{precedes_type, starts_item, starts_message};
use super::stops::close;
use crate::base::diagnostic::Fallible;
use crate::syntax::cursor::Cursor;
use crate::syntax::lexer::Kind;
use crate::syntax::tree::{Automaton, Body, Item, Name, Term, TermKind};

/// How a message is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum View {
    /// `p -> q : m`
    Global,
    /// `q!m` and `p?m`
    Local,
    /// `!int` and `&{ a, b }`
    Binary,
}

/// What the parts of one document's parser share.
#[derive(Default)]
pub struct Names {
    /// The names of the document's items. They tell the loop `μX . …` from a use of a
    /// protocol whose name starts with μ.
    pub declared: FxHashSet<String>,
    /// Those of them that are declared with `type`.
    pub types: FxHashSet<String>,
    /// The binary types that are written inside other items.
    pub inner: RefCell<Vec<Item>>,
    /// Whether a term has the name `0`, which may stand for `end`.
    pub has_zero: Cell<bool>,
    pub constants: Constants,
    /// The names that values have been given so far, in whatever scope.
    pub variables: RefCell<FxHashSet<String>>,
    /// Whether anything has been read that needs elaborating.
    pub has_parameters: Cell<bool>,
    /// Whether any term has a name in it.
    pub has_names: Cell<bool>,
}

#[derive(Clone, Copy)]
pub struct Terms<'a> {
    pub view: View,
    pub names: &'a Names,
}

impl Terms<'_> {
    pub fn body(&self, cursor: &mut Cursor) -> Fallible<Body> {
        if cursor.word(0) == "automaton" && cursor.sees(1, '{') {
            return self.automaton(cursor).map(Body::Automaton);
        }
        self.term(cursor).map(Body::Term)
    }

    /// Reads a term. The two loosest levels of precedence are handled in this one
    /// function, so that nested brackets need little stack.
    pub(super) fn term(&self, cursor: &mut Cursor) -> Fallible<Term> {
        cursor.nested(|cursor| {
            let (mut choice, mut shuffle) = (Vec::new(), Vec::new());
            loop {
                let operand = self.sequence(cursor)?;
                if cursor.eat_kind(Kind::DoubleBar) {
                    shuffle.push(operand);
                    continue;
                }
                let branch =
                    joined(TermKind::Shuffle, std::mem::take(&mut shuffle), operand);
                if !cursor.eat('+') {
                    return Ok(joined(TermKind::Choice, choice, branch));
                }
                choice.push(branch);
            }
        })
    }

    pub(super) fn sequence(&self, cursor: &mut Cursor) -> Fallible<Term> {
        let mut steps = Vec::new();
        loop {
            let atom = self.atom(cursor)?;
            let step = starred(cursor, atom);
            if !cursor.eat('.') {
                return Ok(joined(TermKind::Sequence, steps, step));
            }
            steps.push(step);
        }
    }

    /// Whether `lin` stands before a type here, and is no name. It means nothing, since
    /// every endpoint is linear. In a local type, `lin!m` sends to a participant.
    pub(super) fn starts_lin(&self, cursor: &Cursor) -> bool {
        let is_name = match self.view {
            View::Global => true,
            View::Local => !cursor.sees_name(1) && !cursor.sees(1, '('),
            View::Binary => false,
        };
        cursor.word(0) == "lin"
            && !is_name
            && !self.names.declared.contains("lin")
            && precedes_type(cursor, 0)
    }

    pub(super) fn atom(&self, cursor: &mut Cursor) -> Fallible<Term> {
        if self.starts_lin(cursor) {
            cursor.advance();
        }
        let start = cursor.span();
        let is_dual =
            self.view == View::Binary && cursor.sees(1, '(') && cursor.eat_word("dual");
        let opener = cursor.span();
        if cursor.eat('(') {
            let inner = self.term(cursor)?;
            close(cursor, ')', opener)?;
            let kind = if is_dual { TermKind::Dual(Box::new(inner)) } else { inner.kind };
            return Ok(Term { span: cursor.since(start), kind });
        }
        if starts_message(cursor) || self.starts_with_sign(cursor) {
            return self.messages(cursor);
        }
        if let Some(term) = self.control(cursor)? {
            return Ok(term);
        }
        match self.binder(cursor)? {
            Some(variable) => {
                let whole = Term::rec(variable, self.term(cursor)?);
                Ok(Term { span: cursor.since(start), ..whole })
            }
            None => self.leaf(cursor),
        }
    }

    /// Reads `rec X .`, `mu X .`, `μ X .`, `μX .` or `μ(X)`.
    fn binder(&self, cursor: &mut Cursor) -> Fallible<Option<Name>> {
        let (word, what) =
            (cursor.word(0), "a name for the loop, as in `rec X . p -> q : m . X`");
        let variable = match word.strip_prefix('μ') {
            _ if word == "rec"
                || word == "μ"
                || self.starts_loop(cursor) && word == "mu" =>
            {
                cursor.advance();
                let opener = cursor.span();
                if cursor.eat('(') {
                    let variable = cursor.name(what)?;
                    cursor.close(')', opener)?;
                    cursor.eat('.');
                    return Ok(Some(variable));
                }
                cursor.name(what)?
            }
            Some(rest) if self.starts_loop(cursor) => Name::new(rest, cursor.advance()),
            _ => return Ok(None),
        };
        cursor.expect('.', "after the name of the loop")?;
        Ok(Some(variable))
    }

    /// Whether a loop starts here, and not a name that only looks like its keyword.
    pub(super) fn starts_loop(&self, cursor: &Cursor) -> bool {
        match &*cursor.word(0) {
            "rec" | "mu" | "μ" => {
                cursor.sees(1, '(') || cursor.sees_name(1) && cursor.sees(2, '.')
            }
            word => {
                word.starts_with('μ')
                    && cursor.sees(1, '.')
                    && !self.names.declared.contains(word)
            }
        }
    }

    fn leaf(&self, cursor: &mut Cursor) -> Fallible<Term> {
        if cursor.eat_word("end") {
            return Ok(Term::end(cursor.previous()));
        }
        let (example, operator) = match self.view {
            View::Global => ("`p -> q : hello`", "`->`"),
            View::Local => ("`q!hello` or `p?hello`", "`!` or `?`"),
            View::Binary => ("`!int`, `?int`, `⊕{ a, b }` or `&{ a, b }`", "`.`"),
        };
        if !cursor.sees_name(0) || starts_item(cursor) {
            let error = cursor.expected("a message, a name, `rec`, `end` or `(`");
            return error.hint(format!("A message is written {example}.")).fail();
        }
        let name = cursor.name("a name")?;
        if cursor.sees(0, '(') && !starts_term_in_brackets(cursor) {
            return self.call(cursor, name);
        }
        if self.view != View::Binary
            && matches!(cursor.kind(), Kind::Symbol('-' | '>' | '<' | '=' | ':'))
        {
            return cursor
                .expected(operator)
                .hint(format!("A message is written {example}."))
                .fail();
        }
        self.names.has_names.set(true);
        self.names.has_zero.update(|has_zero| has_zero || name.text == "0");
        Ok(Term::name(name))
    }

    fn automaton(&self, cursor: &mut Cursor) -> Fallible<Automaton> {
        cursor.advance();
        let opener = cursor.advance();
        cursor.expect_word(
            "initial",
            "and the first state, as in `automaton { initial a; … }`",
        )?;
        let initial = cursor.name("the initial state")?;
        let mut automaton = Automaton {
            initial,
            finals: Vec::new(),
            idle: Vec::new(),
            edges: Vec::new(),
        };
        while !cursor.sees(0, '}') && !cursor.at_end() {
            cursor.expect(';', "at the end of the line")?;
            let is_edge = cursor.sees(1, '[');
            if !is_edge && cursor.eat_word("final") {
                automaton
                    .finals
                    .extend(cursor.separated(|cursor| cursor.name("a final state"))?);
            } else if !is_edge && cursor.eat_word("idle") {
                automaton
                    .idle
                    .extend(cursor.separated(|cursor| cursor.name("an idle state"))?);
            } else if !cursor.sees(0, '}') && !cursor.at_end() {
                let from = cursor.name("a state, or `}`")?;
                let bracket = cursor.span();
                cursor.expect('[', "and a message, as in `a [p -> q : m] b;`")?;
                let term = self.term(cursor)?;
                cursor.close(']', bracket)?;
                automaton.edges.push((
                    from,
                    term,
                    cursor.name("the state that the edge leads to")?,
                ));
            }
        }
        cursor.close('}', opener)?;
        Ok(automaton)
    }
}

/// Whether the `(` at the cursor opens a term, and so no list of arguments. The `.` before
/// it has then been forgotten.
fn starts_term_in_brackets(cursor: &mut Cursor) -> bool {
    cursor.at += 1;
    let is_sign = |at| matches!(cursor.peek(at).kind, Kind::Symbol('!' | '?'));
    let is_operator = is_sign(1) && (cursor.sees(2, '=') || is_sign(2));
    let is_term = is_sign(0) || starts_message(cursor) && !is_operator;
    cursor.at -= 1;
    is_term
}

fn starred(cursor: &mut Cursor, term: Term) -> Term {
    if !cursor.sees(0, '*') {
        return term;
    }
    while cursor.eat('*') {}
    Term {
        span: cursor.since(term.span),
        kind: TermKind::Star(Box::new(term)),
    }
}

/// Makes each `0` that no `rec` binds an `end`.
pub fn end_at_zero(term: &mut Term) {
    match &term.kind {
        TermKind::Name(name) if name.text == "0" => term.kind = TermKind::End,
        TermKind::Rec(variable, _) if variable.text == "0" => {}
        _ => term.children_mut().iter_mut().for_each(end_at_zero),
    }
}

/// Joins the `earlier` operands and the `last`. Most terms have only one, which needs no list.
fn joined(
    operator: fn(Vec<Term>) -> TermKind,
    mut earlier: Vec<Term>,
    last: Term,
) -> Term {
    if earlier.is_empty() {
        return last;
    }
    earlier.push(last);
    Term::join(operator, earlier)
}

//! Global and local terms, and `automaton` blocks.

use rustc_hash::FxHashSet;

use crate::diagnostic::{Diagnostic, Fallible, Span};
use crate::prose::code;
use crate::syntax::cursor::Cursor;
use crate::syntax::lexer::Kind;
use crate::syntax::tree::{
    Action, Automaton, Body, Name, Sort, Term, TermKind, WrittenSort,
};

pub struct Terms<'a> {
    /// Whether messages are written `q!m` and `p?m`, rather than `p -> q : m`.
    pub local: bool,
    /// The document's items, which tell `μX . …` from a protocol whose name starts with
    /// μ.
    pub declared: &'a FxHashSet<String>,
}

/// The part of a message before its label.
struct Head {
    from: Option<Name>,
    to: Option<Name>,
    there_and_back: bool,
    span: Span,
}

impl Terms<'_> {
    pub fn body(&self, cursor: &mut Cursor) -> Fallible<Body> {
        if cursor.word(0) == "automaton" && cursor.sees(1, '{') {
            return self.automaton(cursor).map(Body::Automaton);
        }
        self.term(cursor).map(Body::Term)
    }

    /// Reads all four levels of precedence in one frame, so that nesting costs little
    /// stack.
    fn term(&self, cursor: &mut Cursor) -> Fallible<Term> {
        cursor.nested(|cursor| {
            let (mut choice, mut shuffle, mut sequence) =
                (Vec::new(), Vec::new(), Vec::new());
            loop {
                let atom = self.atom(cursor)?;
                sequence.push(starred(cursor, atom));
                if cursor.eat('.') {
                    continue;
                }
                shuffle
                    .push(Term::join(TermKind::Sequence, std::mem::take(&mut sequence)));
                if cursor.eat_kind(Kind::DoubleBar) {
                    continue;
                }
                choice.push(Term::join(TermKind::Shuffle, std::mem::take(&mut shuffle)));
                if !cursor.eat('+') {
                    return Ok(Term::join(TermKind::Choice, choice));
                }
            }
        })
    }

    fn atom(&self, cursor: &mut Cursor) -> Fallible<Term> {
        let start = cursor.span();
        if cursor.eat('(') {
            let inner = self.term(cursor)?;
            close(cursor, ')', start)?;
            return Ok(Term { span: cursor.since(start), ..inner });
        }
        if starts_message(cursor) {
            return self.messages(cursor);
        }
        match self.binder(cursor)? {
            Some(variable) => Ok(Term::rec(variable, self.term(cursor)?)),
            None => self.leaf(cursor),
        }
    }

    /// Reads `rec X .`, `μ X .` or `μX .`.
    fn binder(&self, cursor: &mut Cursor) -> Fallible<Option<Name>> {
        let word = cursor.word(0);
        let variable = match word.strip_prefix('μ') {
            _ if word == "rec" || word == "μ" => {
                cursor.advance();
                cursor.name("a name for the loop, as in `rec X . p -> q : m . X`")?
            }
            Some(rest) if cursor.sees(1, '.') && !self.declared.contains(&*word) => {
                Name::new(rest, cursor.advance())
            }
            _ => return Ok(None),
        };
        cursor.expect('.', "after the name of the loop")?;
        Ok(Some(variable))
    }

    fn leaf(&self, cursor: &mut Cursor) -> Fallible<Term> {
        if cursor.eat_word("end") {
            return Ok(Term::end(cursor.previous()));
        }
        let example =
            if self.local { "`q!hello` or `p?hello`" } else { "`p -> q : hello`" };
        if !cursor.sees_name(0) || super::starts_item(cursor) {
            let error = cursor.expected("a message, a name, `rec`, `end` or `(`");
            return error.hint(format!("A message is written {example}.")).fail();
        }
        let name = cursor.name("a name")?;
        if matches!(cursor.kind(), Kind::Symbol('-' | '>' | '<' | '=' | ':')) {
            let error = cursor.expected(if self.local { "`!` or `?`" } else { "`->`" });
            return error.hint(format!("A message is written {example}.")).fail();
        }
        Ok(Term::name(name))
    }

    fn head(&self, cursor: &mut Cursor) -> Fallible<Head> {
        let first = cursor.name("a participant")?;
        let (operator, span) = (cursor.kind(), first.span);
        match (operator, self.local) {
            (Kind::Arrow | Kind::BothWays, false) => {
                cursor.advance();
                let to = cursor.name("the receiver")?;
                if !cursor.eat(':') {
                    let hint =
                        format!("A message has a label, as in `{} -> {} : hello`.", first.text, to.text);
                    return cursor.expected("`:` after the receiver").hint(hint).fail();
                }
                Ok(Head { from: Some(first), to: Some(to), there_and_back: operator == Kind::BothWays, span })
            }
            (Kind::Symbol(sign @ ('!' | '?')), true) => {
                cursor.advance();
                let (from, to) = if sign == '!' { (None, Some(first)) } else { (Some(first), None) };
                Ok(Head { from, to, there_and_back: false, span })
            }
            (_, true) => cursor
                .expected("`!` or `?`")
                .hint(
                    "This is one participant's view: `q!m` sends `m` to `q`, and `p?m` receives it from `p`.",
                )
                .fail(),
            (_, false) => cursor
                .expected("`->`")
                .hint("A protocol names both sides, as in `p -> q : m`. `!` and `?` belong in a `system`.")
                .fail(),
        }
    }

    fn messages(&self, cursor: &mut Cursor) -> Fallible<Term> {
        let head = self.head(cursor)?;
        let opener = cursor.span();
        if !cursor.eat('{') {
            return Ok(head.exchange(head.action(cursor, head.span)?));
        }
        let mut branches = Vec::new();
        loop {
            let first = head.exchange(head.action(cursor, cursor.span())?);
            let rest = if cursor.eat('.') { Some(self.term(cursor)?) } else { None };
            branches.push(Term::join(
                TermKind::Sequence,
                std::iter::once(first).chain(rest).collect(),
            ));
            if !cursor.eat(',') || cursor.sees(0, '}') {
                break;
            }
        }
        if cursor.sees(0, '+')
            || (cursor.sees_name(0) && !continues(cursor) && !super::starts_item(cursor))
        {
            return cursor
                .expected("`,` or `}`")
                .hint("Between braces, a comma goes before each further branch.")
                .fail();
        }
        close(cursor, '}', opener)?;
        Ok(Term {
            span: cursor.since(head.span),
            ..Term::join(TermKind::Choice, branches)
        })
    }

    /// Reads one message with no braces, as on an edge in DOT.
    pub fn single_action(&self, cursor: &mut Cursor) -> Fallible<Action> {
        let head = self.head(cursor)?;
        let action = head.action(cursor, head.span)?;
        if head.there_and_back {
            return Diagnostic::error(
                action.span,
                "An edge carries one message, and `<->` stands for two.",
            )
            .hint("Write two edges, with a state between them.")
            .fail();
        }
        Ok(action)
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

impl Head {
    fn action(&self, cursor: &mut Cursor, start: Span) -> Fallible<Action> {
        let (label, payload) = message(cursor)?;
        Ok(Action {
            from: self.from.clone(),
            to: self.to.clone(),
            label,
            payload,
            span: cursor.since(start),
        })
    }

    fn exchange(&self, there: Action) -> Term {
        if !self.there_and_back {
            return Term::action(there);
        }
        let back = Action {
            from: there.to.clone(),
            to: there.from.clone(),
            ..there.clone()
        };
        Term::join(TermKind::Sequence, vec![Term::action(there), Term::action(back)])
    }
}

/// Reads a label and its payload. The label may be left out before a payload.
fn message(cursor: &mut Cursor) -> Fallible<(String, Vec<WrittenSort>)> {
    let label = if cursor.sees(0, '(') {
        String::new()
    } else {
        cursor.name("a label for the message")?.text
    };
    let brackets = if cursor.sees(0, '<') { ['<', '>'] } else { ['(', ')'] };
    Ok((label, cursor.bracketed(brackets, sort)?))
}

pub fn sort(cursor: &mut Cursor) -> Fallible<WrittenSort> {
    let name = cursor.name("a type, such as `int`, `bool` or `string`")?;
    let sort = match cursor.eat('@') {
        true => Sort::Endpoint {
            system: name.text,
            role: cursor.name("a participant after `@`")?.text,
        },
        false => Sort::Named(name.text),
    };
    Ok(WrittenSort { sort, span: cursor.since(name.span) })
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

fn starts_message(cursor: &Cursor) -> bool {
    cursor.sees_name(0)
        && matches!(
            cursor.peek(1).kind,
            Kind::Arrow | Kind::BothWays | Kind::Symbol('!' | '?')
        )
}

/// Whether more of a term or a process comes next.
pub fn continues(cursor: &Cursor) -> bool {
    let ends_here = cursor.peek(1).kind == Kind::End || cursor.sees(1, ';');
    let is_prefix = cursor.sees_name(0) && cursor.sees(1, '[');
    let is_keyword =
        matches!(&*cursor.word(0), "rec" | "μ") || (cursor.word(0) == "end" && ends_here);
    // In a system, a keyword before `=` is the next participant's name.
    starts_message(cursor)
        || is_prefix
        || (is_keyword && !cursor.sees(1, '='))
        || cursor.sees(0, '(')
}

pub fn close(cursor: &mut Cursor, symbol: char, opener: Span) -> Fallible<()> {
    if cursor.eat(symbol) {
        return Ok(());
    }
    let stop = cursor.at;
    if cursor.eat(';')
        && !cursor.at_end()
        && !super::starts_item(cursor)
        && !cursor.sees(1, '=')
    {
        return semicolon_for_sequence(cursor.previous()).fail();
    }
    cursor.at = stop;
    explain_stop(cursor, cursor.unclosed(symbol, opener)).fail()
}

pub fn semicolon_for_sequence(span: Span) -> Diagnostic {
    Diagnostic::error(span, "This `;` ends the item, but more follows.")
        .hint("Write `.` for \"and then\", as in `p -> q : a . q -> r : b`.")
}

/// Adds the likely reason why a term stopped at the next token.
pub fn explain_stop(cursor: &Cursor, error: Diagnostic) -> Diagnostic {
    match cursor.kind() {
        _ if continues(cursor) => {
            error.hint("Write `.` between steps in a row, or `+` between alternatives.")
        }
        Kind::Symbol('|') => error.hint("Write `+` for a choice, or `||` for parts that run side by side."),
        Kind::Symbol(',') => {
            error.hint("Write `+` for a choice, or put the labels in braces: `p -> q : { a, b }`.")
        }
        Kind::Symbol(closer @ (')' | '}' | ']')) if error.related.is_empty() => {
            error.hint(format!("This {} has no opening bracket.", code(closer)))
        }
        Kind::Word if !super::starts_item(cursor) => {
            error.hint("A name is one word. Put a name with spaces in quotes, or write `.` between steps.")
        }
        _ => error,
    }
}

//! Parses processes. A chain of prefixes is read in a loop, so that a long one cannot
//! overflow the stack.

use rustc_hash::FxHashMap;

use super::expression::{self, index, variable};
use super::lookahead::{brackets, starts_item};
use super::services::{join, starts_join};
use super::stops::close;
use super::term::{Names, Terms, View};
use crate::base::diagnostic::{DEFINITIONS_LESSON, Diagnostic, Edit, Fallible, Span};
use crate::base::prose::code;
use crate::syntax::cursor::Cursor;
use crate::syntax::lexer::Kind;
use crate::syntax::tree::{
    Branch, Direction, Join, Name, Process, ProcessId, ProcessKind, Reference, Term,
};

/// Reads the processes of one item.
pub struct Processes<'a> {
    names: &'a Names,
    table: &'a mut Vec<Process>,
    /// For each name, whether each of its bindings is a session, with the innermost last.
    /// This tells `s[p]!m`, where `p` selects an endpoint, from `x[p]!m`, where `p` is
    /// the partner.
    is_session: FxHashMap<String, Vec<bool>>,
    bound: Vec<String>,
}

/// The part of a prefix before its label.
struct Head {
    endpoint: Reference,
    peer: Option<Name>,
    sends: bool,
}

/// One step of a chain of prefixes.
enum Link {
    Message(Branch),
    Join(Join),
}

/// A session's name, its two ends if it is binary, and its system.
type Restriction = (Name, Option<[Name; 2]>, Name);

impl<'a> Processes<'a> {
    pub fn new(names: &'a Names, table: &'a mut Vec<Process>) -> Self {
        Processes {
            names,
            table,
            is_session: FxHashMap::default(),
            bound: Vec::new(),
        }
    }

    pub fn parse(&mut self, cursor: &mut Cursor) -> Fallible<ProcessId> {
        cursor.nested(|cursor| {
            let mut threads = vec![self.choice(cursor)?];
            while cursor.eat('|') || cursor.eat_kind(Kind::DoubleBar) {
                threads.push(self.choice(cursor)?);
            }
            Ok(match threads[..] {
                [first, .., last] => {
                    let span = self.table[first].span.to(self.table[last].span);
                    self.push(ProcessKind::Parallel(threads), span)
                }
                _ => threads[0],
            })
        })
    }

    /// Reads the body of a definition, which must start with a prefix, or be an `if`
    /// between such bodies.
    pub fn guarded(&mut self, cursor: &mut Cursor) -> Fallible<ProcessId> {
        let body = self.parse(cursor)?;
        let mut pending = vec![body];
        while let Some(term) = pending.pop() {
            match &self.table[term].kind {
                ProcessKind::Choice(_) | ProcessKind::Join(_) => {}
                ProcessKind::If { branches, .. } => pending.extend(branches.iter().rev()),
                _ => {
                    let what = if term == body {
                        "The body of a `def`"
                    } else {
                        "Each branch of the `if` that starts a `def`"
                    };
                    return Diagnostic::error(
                        self.table[term].span,
                        format!("{what} must start with a send, a receive, `accept` or `request`, or be an `if` between such processes."),
                    )
                    .hint("That keeps recursion guarded. Put `new`, `|` or a call after the first prefix, in brackets.")
                    .lesson(DEFINITIONS_LESSON)
                    .fail();
                }
            }
        }
        Ok(body)
    }

    fn push(&mut self, kind: ProcessKind, span: Span) -> ProcessId {
        self.table.push(Process { kind, span });
        ProcessId(self.table.len() as u32 - 1)
    }

    fn bind(&mut self, name: &Name, is_session: bool) {
        if is_session || self.is_session.contains_key(&name.text) {
            self.is_session.entry(name.text.clone()).or_default().push(is_session);
            self.bound.push(name.text.clone());
        }
    }

    /// Ends the scope of all but the first `kept` names.
    fn unbind(&mut self, kept: usize) {
        for name in self.bound.drain(kept..) {
            self.is_session.entry(name).or_default().pop();
        }
    }

    fn choice(&mut self, cursor: &mut Cursor) -> Fallible<ProcessId> {
        let mut summand = self.chain(cursor, true)?;
        if !cursor.sees(0, '+') {
            return Ok(summand);
        }
        let (start, mut branches) = (self.table[summand].span, Vec::new());
        loop {
            match std::mem::replace(&mut self.table[summand].kind, ProcessKind::Zero) {
                ProcessKind::Choice(more) => branches.extend(more),
                ProcessKind::Join(join) => {
                    let message = format!(
                        "{} cannot be a branch of a `+`.",
                        code(join.word.spelling())
                    );
                    return Diagnostic::error(join.span, message)
                        .hint("A choice is between the messages of one endpoint. Put it in brackets after the prefix, as in `accept a(x) . (x?yes + x?no)`.")
                        .fail();
                }
                _ => {
                    return Diagnostic::error(
                        self.table[summand].span,
                        "Each branch of a `+` must start with a send or a receive.",
                    )
                    .hint("A choice is made by the first message, as in `s[p][q]!yes + s[p][q]!no`.")
                    .fail();
                }
            }
            if !cursor.eat('+') {
                return Ok(self.push(ProcessKind::Choice(branches), cursor.since(start)));
            }
            summand = self.chain(cursor, true)?;
        }
    }

    /// Reads a chain of prefixes and what follows them. `is_first` says that no prefix
    /// stands before the chain, so a `+` after a final `else` belongs to that `else`.
    fn chain(&mut self, cursor: &mut Cursor, is_first: bool) -> Fallible<ProcessId> {
        let (mut prefixes, outer) = (Vec::new(), self.bound.len());
        let mut next = loop {
            let (link, span) = if starts_join(cursor) {
                let join = join(cursor, &self.names.constants)?;
                self.bind(&join.variable, false);
                let span = join.span;
                (Link::Join(join), span)
            } else if cursor.sees_name(0)
                && matches!(cursor.peek(1).kind, Kind::Symbol('[' | '!' | '?'))
            {
                let head = self.head(cursor)?;
                if cursor.sees(0, '{') {
                    break self.braces(cursor, &head)?;
                }
                let branch = self.branch(cursor, &head, head.endpoint.span)?;
                let span = branch.span;
                (Link::Message(branch), span)
            } else {
                break self.atom(cursor, is_first && prefixes.is_empty())?;
            };
            prefixes.push((link, span));
            if !cursor.eat('.') {
                break self.push(ProcessKind::Zero, span);
            }
        };
        self.unbind(outer);
        while let Some((link, start)) = prefixes.pop() {
            let span = cursor.since(start);
            let kind = match link {
                Link::Message(branch) => {
                    ProcessKind::Choice(vec![Branch { next, end: span.end, ..branch }])
                }
                Link::Join(join) => ProcessKind::Join(Box::new(Join { next, ..join })),
            };
            next = self.push(kind, span);
        }
        Ok(next)
    }

    /// Reads `{ a : P, b(x) . Q }`.
    fn braces(&mut self, cursor: &mut Cursor, head: &Head) -> Fallible<ProcessId> {
        let (opener, mut branches, outer) =
            (cursor.advance(), Vec::new(), self.bound.len());
        loop {
            let branch = self.branch(cursor, head, cursor.span())?;
            let next = match cursor.eat(':') || cursor.eat('.') {
                true => self.parse(cursor)?,
                false => self.push(ProcessKind::Zero, branch.span),
            };
            self.unbind(outer);
            branches.push(Branch { next, end: cursor.previous().end, ..branch });
            if !cursor.eat(',') || cursor.sees(0, '}') {
                break;
            }
        }
        close(cursor, '}', opener)?;
        Ok(self.push(ProcessKind::Choice(branches), cursor.since(head.endpoint.span)))
    }

    fn atom(&mut self, cursor: &mut Cursor, is_first: bool) -> Fallible<ProcessId> {
        let (start, is_bracketed) = (cursor.span(), cursor.eat('('));
        let at = cursor.at;
        let restriction = self.restriction(cursor)?;
        let kind = match restriction {
            Some(restriction) if !is_bracketed || cursor.eat(')') => {
                self.scope(cursor, restriction, is_bracketed)?
            }
            _ if is_bracketed => {
                cursor.at = at;
                let inner = self.parse(cursor)?;
                return close(cursor, ')', start).map(|()| inner);
            }
            // `if(x)` calls a definition, if there is one of that name.
            _ if !(cursor.sees(1, '(') && self.names.declared.contains("if"))
                && cursor.eat_word("if") =>
            {
                self.conditional(cursor, is_first)?
            }
            _ => leaf(cursor, self.names)?,
        };
        Ok(self.push(kind, cursor.since(start)))
    }

    fn conditional(
        &mut self,
        cursor: &mut Cursor,
        is_first: bool,
    ) -> Fallible<ProcessKind> {
        let condition = expression::parse(cursor, false, &self.names.constants)?;
        cursor.expect_word("then", "after the condition")?;
        let yes = self.parse(cursor)?;
        cursor.expect_word("else", "and the other branch")?;
        let no = cursor.nested(|cursor| {
            if is_first { self.choice(cursor) } else { self.chain(cursor, false) }
        })?;
        Ok(ProcessKind::If { condition, branches: [yes, no] })
    }

    /// Reads `new s : A` or `new x y : S`, perhaps with `ν`.
    fn restriction(&self, cursor: &mut Cursor) -> Fallible<Option<Restriction>> {
        let (word, start) = (cursor.word(0), cursor.span());
        let first = match word.strip_prefix('ν') {
            _ if matches!(cursor.peek(1).kind, Kind::Symbol('[' | '!' | '?')) => {
                return Ok(None);
            }
            _ if word == "new" || word == "ν" => {
                cursor.advance();
                cursor.name("a name for the session, as in `new s : G in …`")?
            }
            // Whatever starts with `ν` and is not a call opens a session.
            Some(rest) if !cursor.sees(1, '(') => Name::new(rest, cursor.advance()),
            _ => return Ok(None),
        };
        let is_second =
            cursor.sees_name(0) && (cursor.sees(1, ':') || cursor.word(0) != "in");
        let second = is_second.then(|| cursor.name("a name")).transpose()?;
        if !cursor.eat(':') {
            return self.untyped(cursor, start, &first, second.as_ref()).fail();
        }
        let Some(second) = second else {
            return Ok(Some((first, None, cursor.name("a protocol or a system")?)));
        };
        if first.text == second.text {
            return Diagnostic::error(
                second.span,
                "The two ends of a session need two names.",
            )
            .fail();
        }
        let terms = Terms { view: View::Binary, names: self.names };
        let is_name =
            cursor.sees_name(0) && cursor.sees(1, '.') && !terms.starts_loop(cursor);
        let written = if is_name {
            Term::name(cursor.name("a type")?)
        } else {
            terms.term(cursor)?
        };
        let session = Name::new(
            format!("{}{}", first.text, second.text),
            first.span.to(second.span),
        );
        let ends = [first, second];
        let system = terms.inner_type(cursor, session.span, ends.clone(), written);
        Ok(Some((session, Some(ends), system)))
    }

    /// The error for a `new` whose names, which have just been read, have no `:` after
    /// them. It shows what to write in the author's own spelling.
    fn untyped(
        &self,
        cursor: &Cursor,
        start: Span,
        first: &Name,
        second: Option<&Name>,
    ) -> Diagnostic {
        let span = cursor.since(start);
        let opening = |names: &str, sort: &str| match cursor.sees(0, ')') {
            true => code(format!("({names} : {sort})")),
            false => code(format!("{names} : {sort} in …")),
        };
        let Some(second) = second else {
            let message = format!(
                "The session {} needs a protocol, as in {}.",
                code(&first.text),
                opening(cursor.text(span), "G")
            );
            return Diagnostic::error(span, message).hint(
                "`G` is a protocol or a system. A session with two ends has two names and a binary type, as in `new x y : !int in …`.",
            );
        };
        if self.names.declared.contains(&second.text) {
            let message = format!("Expected `:` before {}.", code(&second.text));
            return Diagnostic::error(second.span, message)
                .fix("Add `:`", vec![Edit::insert(second.span.start, ": ")]);
        }
        let (first, second) = (code(&first.text), code(&second.text));
        let message = format!(
            "The two endpoints {first} and {second} need a type, as in {}.",
            opening(cursor.text(span), "S")
        );
        Diagnostic::error(span, message).hint(format!(
            "`S` is the binary type of {first}, such as `!int . end`, and {second} gets its dual."
        ))
    }

    fn scope(
        &mut self,
        cursor: &mut Cursor,
        (session, ends, system): Restriction,
        is_bracketed: bool,
    ) -> Fallible<ProcessKind> {
        if !cursor.eat('.') && !is_bracketed {
            cursor.expect_word("in", "after the session's protocol")?;
        }
        match &ends {
            Some(ends) => ends.iter().for_each(|end| self.bind(end, false)),
            None => self.bind(&session, true),
        }
        Ok(ProcessKind::New { session, ends, system, body: self.parse(cursor)? })
    }

    fn head(&self, cursor: &mut Cursor) -> Fallible<Head> {
        let name = cursor.name("an endpoint")?;
        let next = |cursor: &mut Cursor| {
            cursor
                .sees(0, '[')
                .then(|| index(cursor, &self.names.constants))
                .transpose()
        };
        let (first, span) = (next(cursor)?, cursor.since(name.span));
        let is_session =
            self.is_session.get(&name.text).and_then(|bindings| bindings.last())
                == Some(&true);
        let (endpoint, peer) = match next(cursor)? {
            None if !is_session => {
                (Reference { span: name.span, name, role: None }, first)
            }
            second => (Reference { name, role: first, span }, second),
        };
        let sends = cursor.eat('!');
        if !sends && !cursor.eat('?') {
            return cursor.expected("`!` to send or `?` to receive").fail();
        }
        Ok(Head { endpoint, peer, sends })
    }

    /// Reads a label, its payload, or both, and binds the variables.
    fn branch(
        &mut self,
        cursor: &mut Cursor,
        head: &Head,
        start: Span,
    ) -> Fallible<Branch> {
        let label = match brackets(cursor) {
            Some(_) => Name::new("", cursor.span()),
            None => cursor.name("a label for the message")?,
        };
        let pair = brackets(cursor).unwrap_or(['(', ')']);
        let direction = if head.sends {
            Direction::Send(cursor.bracketed(pair, |cursor| {
                expression::parse(cursor, pair[0] == '<', &self.names.constants)
            })?)
        } else {
            let variables = cursor.bracketed(pair, |cursor| {
                variable(cursor, "a variable to hold the received value")
            })?;
            variables.iter().for_each(|name| self.bind(name, false));
            Direction::Receive(variables)
        };
        let (endpoint, peer) = (head.endpoint.clone(), head.peer.clone());
        Ok(Branch {
            endpoint,
            peer,
            label,
            direction,
            next: ProcessId::default(),
            end: 0,
            span: cursor.since(start),
        })
    }
}

fn leaf(cursor: &mut Cursor, names: &Names) -> Fallible<ProcessKind> {
    if cursor.eat_word("0") {
        return Ok(ProcessKind::Zero);
    }
    if cursor.sees_name(0) && cursor.sees(1, '(') && !starts_item(cursor) {
        let name = cursor.name("a definition")?;
        return Ok(ProcessKind::Call {
            name,
            arguments: cursor.bracketed(['(', ')'], |cursor| {
                expression::parse(cursor, false, &names.constants)
            })?,
        });
    }
    let error = cursor.expected("a send, a receive, a call, `if`, `new`, `0` or `(`");
    let is_last = cursor.peek(1).kind == Kind::End
        || matches!(cursor.peek(1).kind, Kind::Symbol(';' | '|' | '+' | ')' | '}' | ','));
    match &*cursor.word(0) {
        "end" => error.hint("A finished process is written `0`."),
        name if is_last && name.starts_with(char::is_uppercase) => error
            .hint(format!(
                "A definition is called with its arguments in brackets, as in {}.",
                code(format!("{name}(x)"))
            ))
            .lesson(DEFINITIONS_LESSON),
        _ => error.hint(
            "`s[p][q]!m` sends `m` from `p` to `q` in session `s`. A definition is called with brackets: `Name(x)`.",
        ),
    }
    .fail()
}

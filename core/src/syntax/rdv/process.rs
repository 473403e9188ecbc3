//! Process terms. A chain of prefixes is read in a loop, so its length costs no stack.

use super::term::close;
use crate::diagnostic::{Diagnostic, Fallible, Span};
use crate::syntax::cursor::Cursor;
use crate::syntax::lexer::{Kind, unquoted};

use crate::syntax::tree::{
    Branch, Constant, Direction, Name, Process, ProcessId, ProcessKind, Reference, Value,
};

pub fn parse(cursor: &mut Cursor, table: &mut Vec<Process>) -> Fallible<ProcessId> {
    cursor.nested(|cursor| {
        let mut threads = vec![choice(cursor, table)?];
        while cursor.eat('|') || cursor.eat_kind(Kind::DoubleBar) {
            threads.push(choice(cursor, table)?);
        }
        Ok(match threads[..] {
            [first, .., last] => {
                let span = table[first].span.to(table[last].span);
                push(table, ProcessKind::Parallel(threads), span)
            }
            _ => threads[0],
        })
    })
}

/// The body of a definition.
pub fn guarded(cursor: &mut Cursor, table: &mut Vec<Process>) -> Fallible<ProcessId> {
    let body = parse(cursor, table)?;
    if matches!(table[body].kind, ProcessKind::Choice(_)) {
        return Ok(body);
    }
    Diagnostic::error(table[body].span, "The body of a `def` must start with a send or a receive.")
        .hint("That keeps recursion guarded. Put `new`, `|` or a call after the first message, in brackets.")
        .fail()
}

fn push(table: &mut Vec<Process>, kind: ProcessKind, span: Span) -> ProcessId {
    table.push(Process { kind, span });
    ProcessId(table.len() as u32 - 1)
}

fn choice(cursor: &mut Cursor, table: &mut Vec<Process>) -> Fallible<ProcessId> {
    let mut summand = chain(cursor, table)?;
    if !cursor.sees(0, '+') {
        return Ok(summand);
    }
    let (start, mut branches) = (table[summand].span, Vec::new());
    loop {
        match std::mem::replace(&mut table[summand].kind, ProcessKind::Zero) {
            ProcessKind::Choice(more) => branches.extend(more),
            _ => {
                return Diagnostic::error(
                    table[summand].span,
                    "Each branch of a `+` must start with a send or a receive.",
                )
                .hint("A choice is made by the first message, as in `s[p][q]!yes + s[p][q]!no`.")
                .fail();
            }
        }
        if !cursor.eat('+') {
            return Ok(push(table, ProcessKind::Choice(branches), cursor.since(start)));
        }
        summand = chain(cursor, table)?;
    }
}

fn chain(cursor: &mut Cursor, table: &mut Vec<Process>) -> Fallible<ProcessId> {
    let mut prefixes = Vec::new();
    let mut next = loop {
        if !(cursor.sees_name(0) && cursor.sees(1, '[')) {
            break atom(cursor, table)?;
        }
        let branch = prefix(cursor)?;
        let span = branch.span;
        prefixes.push(branch);
        if !cursor.eat('.') {
            break push(table, ProcessKind::Zero, span);
        }
    };
    while let Some(branch) = prefixes.pop() {
        let span = cursor.since(branch.span);
        next = push(
            table,
            ProcessKind::Choice(vec![Branch { next, end: span.end, ..branch }]),
            span,
        );
    }
    Ok(next)
}

fn atom(cursor: &mut Cursor, table: &mut Vec<Process>) -> Fallible<ProcessId> {
    let start = cursor.span();
    let kind = if cursor.eat('(') {
        let inner = parse(cursor, table)?;
        return close(cursor, ')', start).map(|()| inner);
    } else if let Some((session, system)) = restriction(cursor)? {
        ProcessKind::New { session, system, body: parse(cursor, table)? }
    } else {
        leaf(cursor)?
    };
    Ok(push(table, kind, cursor.since(start)))
}

/// Reads `new s : A in`, `ν s : A in` or `νs : A in`.
fn restriction(cursor: &mut Cursor) -> Fallible<Option<(Name, Name)>> {
    let word = cursor.word(0);
    let session = match word.strip_prefix('ν') {
        _ if word == "new" || word == "ν" => {
            cursor.advance();
            cursor.name("a name for the session, as in `new s : G in …`")?
        }
        Some(rest) if cursor.sees(1, ':') => Name::new(rest, cursor.advance()),
        _ => return Ok(None),
    };
    cursor.expect(':', "and the session's protocol, as in `new s : G in …`")?;
    let system = cursor.name("a protocol or a system")?;
    if !cursor.eat('.') {
        cursor.expect_word("in", "after the session's protocol")?;
    }
    Ok(Some((session, system)))
}

fn leaf(cursor: &mut Cursor) -> Fallible<ProcessKind> {
    if cursor.eat_word("0") {
        return Ok(ProcessKind::Zero);
    }
    if cursor.sees_name(0) && cursor.sees(1, '(') && !super::starts_item(cursor) {
        let name = cursor.name("a definition")?;
        return Ok(ProcessKind::Call {
            name,
            arguments: cursor.bracketed(['(', ')'], value)?,
        });
    }
    let hint = match &*cursor.word(0) {
        "end" => "A finished process is written `0`.",
        _ => {
            "`s[p][q]!m` sends `m` from `p` to `q` in session `s`. A definition is called with brackets: `Name(x)`."
        }
    };
    cursor
        .expected("a send, a receive, a call, `new`, `0` or `(`")
        .hint(hint)
        .fail()
}

fn prefix(cursor: &mut Cursor) -> Fallible<Branch> {
    let name = cursor.name("an endpoint")?;
    let start = name.span;
    let first = index(cursor)?;
    let (endpoint, peer) = match cursor.sees(0, '[') {
        true => (
            Reference { name, role: Some(first), span: cursor.since(start) },
            index(cursor)?,
        ),
        false => (Reference { name, role: None, span: start }, first),
    };
    let sends = cursor.eat('!');
    if !sends && !cursor.eat('?') {
        return cursor.expected("`!` to send or `?` to receive").fail();
    }
    if cursor.sees(0, '{') {
        return cursor
            .expected("a label for the message")
            .hint("A process writes each branch in full: `x[q]!a + x[q]!b`.")
            .fail();
    }
    let label = cursor.name("a label for the message")?;
    let brackets = if cursor.sees(0, '<') { ['<', '>'] } else { ['(', ')'] };
    let direction = match sends {
        true => Direction::Send(cursor.bracketed(brackets, value)?),
        false => Direction::Receive(cursor.bracketed(brackets, variable)?),
    };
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

fn index(cursor: &mut Cursor) -> Fallible<Name> {
    let opener = cursor.advance();
    let role = cursor.name("a participant")?;
    cursor.close(']', opener)?;
    Ok(role)
}

fn variable(cursor: &mut Cursor) -> Fallible<Name> {
    let word = cursor.word(0);
    if word.is_empty() || literal_sort(&word).is_some() {
        return cursor.expected("a variable to hold the received value").fail();
    }
    cursor.name("a variable")
}

fn literal_sort(word: &str) -> Option<&'static str> {
    match word {
        "true" | "false" => Some("bool"),
        _ if !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit()) => {
            Some("int")
        }
        _ => None,
    }
}

fn value(cursor: &mut Cursor) -> Fallible<Value> {
    let start = cursor.span();
    let sign = if literal_sort(&cursor.word(1)) == Some("int") && cursor.eat('-') {
        "-"
    } else {
        ""
    };
    let constant = if let Some(sort) =
        literal_sort(&cursor.word(0)).filter(|_| !cursor.sees(1, '('))
    {
        let text = cursor.name("a value")?.text;
        if sort == "int" {
            Constant::Int(format!("{sign}{text}"))
        } else {
            Constant::Bool(text == "true")
        }
    } else if cursor.sees_name(0) && cursor.sees(1, '(') {
        let sort = cursor.name("a sort")?;
        let opener = cursor.advance();
        cursor.close(')', opener)?;
        Constant::Any {
            spelling: cursor.text(sort.span).to_owned(),
            sort: sort.text,
        }
    } else if cursor.kind() == Kind::Quoted {
        cursor.advance();
        Constant::String(unquoted(cursor.text(start)))
    } else {
        let name = cursor.name(
            "a value, such as `3`, `true`, `\"text\"`, a variable or an endpoint",
        )?;
        let role = if cursor.sees(0, '[') { Some(index(cursor)?) } else { None };
        return Ok(Value::Reference(Reference { name, role, span: cursor.since(start) }));
    };
    Ok(Value::Constant(constant, cursor.since(start)))
}

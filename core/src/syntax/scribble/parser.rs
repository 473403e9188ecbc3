//! Reads a Scribble module. After an error it resumes at the next protocol.

use rustc_hash::FxHashMap;

use super::omissions::skip_brackets;
use super::{
    Block, Call, Import, Module, Parameter, Payload, Protocol, Signature, Source,
    Statement,
};
use crate::base::diagnostic::{Diagnostic, Fallible, Span};
use crate::base::limits::MAX_DIAGNOSTICS;
use crate::syntax::Format;
use crate::syntax::cursor::Cursor;
use crate::syntax::lexer::{Kind, Lexer};
use crate::syntax::tree::Name;

const MODIFIERS: [&str; 6] = ["aux", "explicit", "global", "local", "nested", "timed"];

pub fn parse(text: &str, diagnostics: &mut Vec<Diagnostic>) -> Source {
    let tokens =
        Lexer::new(text, Format::Scribble).filter(|token| token.kind != Kind::Annotation);
    let mut cursor = Cursor::over(text, tokens);
    let mut source = Source {
        modules: vec![Module::default()],
        protocols: Vec::new(),
    };
    while !cursor.at_end() && diagnostics.len() <= MAX_DIAGNOSTICS {
        let start = cursor.at;
        if let Err(error) = declaration(&mut cursor, &mut source) {
            diagnostics.push(*error);
            cursor.at = start;
            skip_declaration(&mut cursor);
        }
    }
    source
}

/// Moves from the start of a declaration to the start of the next protocol outside it.
fn skip_declaration(cursor: &mut Cursor) {
    while MODIFIERS.contains(&&*cursor.word(0)) {
        cursor.advance();
    }
    let mut depth = 0usize;
    loop {
        depth = (depth + usize::from(cursor.sees(0, '{')))
            .saturating_sub(usize::from(cursor.sees(0, '}')));
        cursor.advance();
        let word = cursor.word(0);
        let starts_protocol =
            (word == "protocol" || MODIFIERS.contains(&&*word)) && cursor.sees_name(1);
        if cursor.at_end()
            || (starts_protocol && (depth == 0 || word == "global" || word == "aux"))
        {
            return;
        }
    }
}

fn unsupported<T>(span: Span, construct: &str, why: &str) -> Fallible<T> {
    Diagnostic::error(span, format!("Rendez does not support {construct}."))
        .hint(why)
        .fail()
}

fn nested_protocol<T>(span: Span) -> Fallible<T> {
    let why = "A protocol here has a fixed set of participants. Use `do` with roles that already take part.";
    unsupported(span, "nested protocols", why)
}

fn declaration(cursor: &mut Cursor, source: &mut Source) -> Fallible<()> {
    let (start, last) = (cursor.span(), source.modules.len() - 1);
    if cursor.eat_word("module") {
        let name = qualified(cursor, "the module's name")?.text;
        match source.modules[last].name.is_empty()
            && source.modules[last].imports.is_empty()
            && source.protocols.is_empty()
        {
            true => source.modules[last].name = name,
            false => source.modules.push(Module { name, imports: Vec::new() }),
        }
    } else if cursor.eat_word("import") {
        let module = qualified(cursor, "a module to import")?.text;
        let alias = cursor
            .eat_word("as")
            .then(|| cursor.name("the module's alias"))
            .transpose()?;
        source.modules[last].imports.push(Import {
            module,
            alias: alias.map(|name| name.text),
            span: cursor.since(start),
        });
    } else if ["type", "data", "sig"].iter().any(|keyword| cursor.eat_word(keyword)) {
        cursor.bracketed(['<', '>'], |cursor| cursor.name("the type's language"))?;
        cursor.name("the type's external name")?;
        if cursor.eat_word("from") {
            cursor.name("where the type comes from")?;
        }
        cursor.expect_word("as", "and the type's name")?;
        cursor.name("the type's name")?;
    } else {
        source.protocols.push(protocol(cursor, last)?);
        return Ok(());
    }
    cursor.expect(';', "at the end of the declaration")
}

fn protocol(cursor: &mut Cursor, module: usize) -> Fallible<Protocol> {
    let (start, mut is_aux, mut is_global) = (cursor.at, false, false);
    while MODIFIERS.contains(&&*cursor.word(0)) {
        match &*cursor.word(0) {
            "nested" => return nested_protocol(cursor.span()),
            "local" => {
                let why = "Write the global protocol, or write the local types as a `system` in Rendez's notation.";
                return unsupported(cursor.span(), "Scribble's local protocols", why);
            }
            modifier => {
                (is_aux, is_global) =
                    (is_aux || modifier == "aux", is_global || modifier == "global")
            }
        }
        cursor.advance();
    }
    if !cursor.eat_word("protocol") && !is_global {
        return cursor
            .expected("`global protocol`, `module`, `import`, `type`, `data` or `sig`")
            .fail();
    }
    let name = cursor.name("the protocol's name")?;
    let mut protocol = Protocol {
        name,
        is_aux,
        module,
        parameters: Vec::new(),
        roles: Vec::new(),
        body: Ok(Vec::new()),
    };
    protocol.body = header(cursor, &mut protocol).and_then(|()| block(cursor));
    if protocol.body.is_err() {
        cursor.at = start;
        skip_declaration(cursor);
    }
    Ok(protocol)
}

fn header(cursor: &mut Cursor, protocol: &mut Protocol) -> Fallible<()> {
    protocol.parameters = cursor.bracketed(['<', '>'], |cursor| {
        let is_signature = cursor.eat_word("sig");
        if !is_signature && !cursor.eat_word("data") {
            cursor.expect_word("type", "or `sig` before a parameter")?;
        }
        Ok(Parameter {
            name: cursor.name("the parameter's name")?,
            is_signature,
        })
    })?;
    if !cursor.sees(0, '(') {
        return cursor.expected("`(` and the protocol's roles").fail();
    }
    protocol.roles = cursor.bracketed(['(', ')'], |cursor| {
        cursor.eat_word("reliable");
        cursor.expect_word("role", "before each role")?;
        let role = cursor.name("the role's name")?;
        if cursor.sees(0, ';') && cursor.word(1) == "new" {
            nested_protocol(cursor.peek(1).span)
        } else {
            Ok(role)
        }
    })?;
    let mut declared = FxHashMap::default();
    if let Some((role, first)) = protocol
        .roles
        .iter()
        .find_map(|role| Some((role, declared.insert(&role.text, role.span)?)))
    {
        return crate::syntax::defined_twice(role, first).fail();
    }
    skip_brackets(cursor, ['(', ')'])?;
    skip_brackets(cursor, ['[', ']'])
}

fn block(cursor: &mut Cursor) -> Fallible<Block> {
    let opener = cursor.span();
    cursor.expect('{', "to open a block")?;
    cursor.nested(|cursor| {
        let mut statements = Vec::new();
        while !cursor.sees(0, '}')
            && !cursor.at_end()
            && !matches!(&*cursor.word(0), "global" | "aux")
        {
            statements.push(statement(cursor)?);
        }
        cursor.close('}', opener).map(|()| statements)
    })
}

fn blocks(cursor: &mut Cursor, separator: &str) -> Fallible<Vec<Block>> {
    let mut blocks = vec![block(cursor)?];
    while cursor.eat_word(separator) {
        blocks.push(block(cursor)?);
    }
    Ok(blocks)
}

fn statement(cursor: &mut Cursor) -> Fallible<Statement> {
    let is_label = cursor.sees(1, '(') || cursor.word(1) == "from";
    if !is_label && cursor.eat_word("choice") {
        cursor.expect_word("at", "and the role that chooses")?;
        Ok(Statement::Choice {
            at: cursor.name("the role that chooses")?,
            branches: blocks(cursor, "or")?,
        })
    } else if !is_label && cursor.eat_word("par") {
        Ok(Statement::Par(blocks(cursor, "and")?))
    } else if !is_label && cursor.eat_word("rec") {
        let variable = cursor.name("a name for the loop")?;
        skip_brackets(cursor, ['[', ']'])?;
        Ok(Statement::Rec(variable, block(cursor)?))
    } else {
        simple_statement(cursor, is_label)
    }
}

fn simple_statement(cursor: &mut Cursor, is_label: bool) -> Fallible<Statement> {
    let start = cursor.span();
    let connection = |span| {
        unsupported(
            span,
            "explicit connections",
            "Every two participants can always talk here. Use a plain message.",
        )
    };
    let statement = match &*cursor.word(0) {
        "connect" | "disconnect" | "wrap" if !is_label => return connection(start),
        "interruptible" if !is_label => {
            return unsupported(
                start,
                "interruptible blocks",
                "Write each possible interruption as a choice.",
            );
        }
        "nested" | "protocol" if !is_label => return nested_protocol(start),
        _ if cursor.peek(1).kind == Kind::Arrow => {
            let from = cursor.name("the sender")?;
            cursor.advance();
            let to = cursor.separated(|cursor| cursor.name("the receiver"))?;
            cursor.expect(':', "after the receiver")?;
            Statement::Message {
                signature: signature(cursor)?,
                from,
                to,
                span: cursor.since(start),
            }
        }
        word if cursor.word(1) == "calls" && !["continue", "do"].contains(&word) => {
            return nested_protocol(cursor.peek(1).span);
        }
        "continue" if !is_label => {
            cursor.advance();
            Statement::Continue {
                variable: cursor.name("the name of a loop")?,
                span: cursor.since(start),
            }
        }
        "do" if !is_label => Statement::Do(call(cursor)?),
        _ => {
            let signature = signature(cursor)?;
            if cursor.word(0) == "connect" {
                return connection(cursor.span());
            }
            cursor.expect_word("from", "after the message")?;
            let from = cursor.name("the sender")?;
            cursor.expect_word("to", "after the sender")?;
            let to = cursor.separated(|cursor| cursor.name("the receiver"))?;
            Statement::Message { signature, from, to, span: cursor.since(start) }
        }
    };
    skip_brackets(cursor, ['[', ']'])?;
    // The clock's interval has a `;` of its own, and may be open at either end.
    if cursor.eat_word("within") {
        let mut depth = 0usize;
        while !cursor.at_end()
            && !cursor.sees(0, '}')
            && (depth > 0 || !cursor.sees(0, ';'))
        {
            depth += usize::from(matches!(cursor.kind(), Kind::Symbol('[' | '(')));
            depth = depth.saturating_sub(usize::from(matches!(
                cursor.kind(),
                Kind::Symbol(']' | ')')
            )));
            cursor.advance();
        }
    }
    cursor.expect(';', "at the end of the statement").map(|()| statement)
}

fn call(cursor: &mut Cursor) -> Fallible<Call> {
    let start = cursor.advance();
    // The name of a scope is skipped, since only interruptions use it.
    if cursor.sees(1, ':') {
        cursor.at += 2;
    }
    let protocol = qualified(cursor, "a protocol")?;
    let arguments = cursor.bracketed(['<', '>'], signature)?;
    let roles = cursor.bracketed(['(', ')'], |cursor| {
        let role = cursor.name("a role")?;
        Ok((
            role,
            if cursor.eat_word("as") {
                Some(cursor.name("a role of the called protocol")?)
            } else {
                None
            },
        ))
    })?;
    Ok(Call {
        protocol,
        arguments,
        roles,
        span: cursor.since(start),
    })
}

fn signature(cursor: &mut Cursor) -> Fallible<Signature> {
    let label = match cursor.sees(0, '(') {
        true => Name::new("", cursor.span()),
        false => {
            qualified(cursor, "a message, `choice`, `rec`, `continue`, `do` or `}`")?
        }
    };
    let payload = if cursor.sees(0, '(') {
        Some(cursor.bracketed(['(', ')'], payload)?)
    } else {
        None
    };
    Ok(Signature { label, payload })
}

fn payload(cursor: &mut Cursor) -> Fallible<Payload> {
    let mut variable = None;
    if cursor.sees_name(0) && cursor.sees(1, ':') {
        variable = Some(cursor.name("the payload's name")?);
        cursor.advance();
    }
    let name = qualified(cursor, "a payload type")?;
    let opener = cursor.sees(0, '{').then(|| cursor.span());
    skip_brackets(cursor, ['{', '}'])?;
    Ok(Payload {
        variable,
        name,
        refinement: opener.map(|opener| cursor.since(opener)),
        role: if cursor.eat('@') {
            Some(cursor.name("the delegated role")?)
        } else {
            None
        },
    })
}

fn qualified(cursor: &mut Cursor, what: &str) -> Fallible<Name> {
    let mut name = cursor.name(what)?;
    while cursor.peek(1).kind == Kind::Word && cursor.eat('.') {
        name.text.push('.');
        name.text.push_str(&cursor.name(what)?.text);
    }
    Ok(Name { span: cursor.since(name.span), ..name })
}

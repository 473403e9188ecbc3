//! Reads the two formats of the k-MC checker, which are local types and machines. A file
//! in either is one system.

use super::Format;
use super::cursor::Cursor;
use super::mpstk::add_absent_partners;
use super::tree::{
    Action, Automaton, Body, Item, ItemKind, Name, Sort, Term, TermKind, WrittenSort,
};
use crate::base::diagnostic::{Diagnostic, Fallible};

pub fn parse(source: &str, diagnostics: &mut Vec<Diagnostic>) -> Fallible<Vec<Item>> {
    let mut cursor = Cursor::new(source, Format::Kmc);
    let (name, has_machines, mut roles) =
        (Name::new("Main", cursor.span()), cursor.sees(0, '.'), Vec::new());
    while !cursor.at_end() {
        roles.push(if has_machines {
            machine(&mut cursor, roles.len())?
        } else {
            local_type(&mut cursor)?
        });
    }
    // A machine that has a name may still be addressed by its number.
    let names: Vec<String> = roles.iter().map(|(role, _)| role.text.clone()).collect();
    for (_, body) in &mut roles {
        let Body::Automaton(written) = body else { continue };
        for (_, term, _) in &mut written.edges {
            let TermKind::Action(action) = &mut term.kind else { continue };
            for partner in action.from.iter_mut().chain(&mut action.to) {
                let named = partner
                    .text
                    .parse::<usize>()
                    .ok()
                    .and_then(|number| names.get(number));
                partner.text = named.unwrap_or(&partner.text).clone();
            }
        }
    }
    add_absent_partners(&mut roles, diagnostics);
    Ok(vec![Item {
        name,
        kind: ItemKind::System { implements: None, base: None, roles },
    }])
}

fn local_type(cursor: &mut Cursor) -> Fallible<(Name, Body)> {
    let role = cursor.name("a participant, as in `A: B!hello; end`")?;
    cursor.expect(':', "after the participant")?;
    Ok((role, Body::Term(term(cursor)?)))
}

fn term(cursor: &mut Cursor) -> Fallible<Term> {
    cursor.nested(|cursor| {
        let mut steps = Vec::new();
        while cursor.sees(1, '!') || cursor.sees(1, '?') {
            steps.push(message(cursor)?);
            cursor.expect(';', "after the message")?;
        }
        let opener = cursor.span();
        steps.push(if cursor.eat('{') {
            let branches = cursor.separated(term)?;
            cursor.close('}', opener)?;
            Term::join(TermKind::Choice, branches)
        } else if cursor.eat_word("end") {
            Term::end(opener)
        } else if cursor.sees(2, '.') && cursor.eat_word("rec") {
            let variable = cursor.name("a name for the loop")?;
            cursor.advance();
            Term::rec(variable, term(cursor)?)
        } else {
            Term::name(cursor.name("a message, `{`, `rec`, a variable or `end`")?)
        });
        Ok(Term::join(TermKind::Sequence, steps))
    })
}

/// Reads `B!label` or `B?label<sort>`.
fn message(cursor: &mut Cursor) -> Fallible<Term> {
    let (start, partner) = (cursor.span(), Some(cursor.name("a partner")?));
    let (from, to) = if cursor.eat('!') {
        (None, partner)
    } else if cursor.eat('?') {
        (partner, None)
    } else {
        return cursor.expected("`!` or `?`").fail();
    };
    let label = cursor.name("a label")?.text;
    let sort = |cursor: &mut Cursor| {
        cursor
            .name("a sort")
            .map(|name| WrittenSort { sort: Sort::Named(name.text), span: name.span })
    };
    let payload = cursor.bracketed(['<', '>'], sort)?;
    Ok(Term::action(Action {
        from,
        to,
        label,
        payload,
        span: cursor.since(start),
        ..Action::default()
    }))
}

/// Reads a machine from `.outputs` to `.end`. Its states without outgoing edges are
/// final.
fn machine(cursor: &mut Cursor, number: usize) -> Fallible<(Name, Body)> {
    let directive = |cursor: &mut Cursor, word: &str| match cursor.word(1) == word
        && cursor.eat('.')
    {
        true => Ok(cursor.advance()),
        false => cursor.expected(&format!("`.{word}`")).fail(),
    };
    let start = directive(cursor, "outputs")?;
    let role = if cursor.sees_name(0) {
        cursor.name("a name")?
    } else {
        Name::new(number.to_string(), start)
    };
    directive(cursor, "state")?;
    cursor.expect_word("graph", "after `.state`")?;
    let mut edges = Vec::new();
    while cursor.sees_name(0) {
        edges.push((
            cursor.name("a state")?,
            message(cursor)?,
            cursor.name("the state that it leads to")?,
        ));
    }
    directive(cursor, "marking")?;
    let initial = cursor.name("the initial state")?;
    directive(cursor, "end")?;
    let left: rustc_hash::FxHashSet<&str> =
        edges.iter().map(|(from, ..)| &*from.text).collect();
    let states = edges.iter().map(|(.., to)| to).chain([&initial]);
    let mut finals: Vec<Name> =
        states.filter(|state| !left.contains(&*state.text)).cloned().collect();
    finals.sort_by(|a, b| a.text.cmp(&b.text));
    finals.dedup_by(|a, b| a.text == b.text);
    Ok((role, Body::Automaton(Automaton { initial, finals, idle: Vec::new(), edges })))
}

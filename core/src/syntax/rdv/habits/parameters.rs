//! The parameters of a definition, when their types are missing or written as elsewhere.

use super::habit::Habit;
use super::tokens::Tokens;
use crate::base::diagnostic::{DEFINITIONS_LESSON, Diagnostic};
use crate::base::prose::code;
use crate::syntax::lexer::Kind;

/// The list of parameters starts at this token, after the keyword and the name.
const OPENER: usize = 2;

/// The type of a parameter is looked for in at most this many calls.
const MOST_CALLS: usize = 20;

/// The habit that stopped the parser at the token `stop` of an `item` of the `document`.
pub fn recognise(item: &Tokens, stop: usize, document: &Tokens) -> Option<Habit> {
    if !item.is(OPENER, "(") || item.closer(OPENER)? < stop {
        return None;
    }
    if item.word(0) == "process" {
        let error = Diagnostic::error(
            item.span(0),
            "A `process` has no parameters, but a `def` does.",
        )
        .hint("A `def` is a part that others call, and a `process` is a whole program.");
        let edit = item.replace(0, 1, format!("def {}", item.raw(1)));
        return Some(Habit::new(error.lesson(DEFINITIONS_LESSON), Some(vec![edit])));
    }
    let parameters = item.elements(OPENER);
    let position = parameters.iter().position(|(_, last)| stop <= last + 1)?;
    let (first, last) = parameters[position];
    let name = item.raw(first);
    let (span, message, sort) = if first == last && item.is_name(first) {
        let message = format!("The parameter {} needs a type.", code(name));
        (item.span(first), message, inferred(document, item.raw(1), name, position))
    } else {
        // `G.p`, `G[p]`, `G↾p` and the like.
        let (system, sign, role) = (first + 2, first + 3, first + 4);
        let is_projection = item.is(first + 1, ":")
            && stop == sign
            && item.closer(sign).unwrap_or(role) == last
            && last <= role + 1
            && has_participant(document, item.raw(system), item.raw(role));
        let sort = format!("{}@{}", item.raw(system), item.raw(role));
        let message =
            "The type of a participant's endpoint is written with `@`.".to_owned();
        is_projection.then(|| (item.stretch(system, last), message, Some(sort)))?
    };
    let hint = format!(
        "{} is a participant's endpoint at the start of a protocol. A later state needs a `type` of its own, and a value has a type such as `int`.",
        code(format!(
            "{name} : {}",
            sort.as_deref().filter(|sort| sort.contains('@')).unwrap_or("G@p")
        ))
    );
    let error = Diagnostic::error(span, message).hint(hint).lesson(DEFINITIONS_LESSON);
    let edit =
        sort.map(|sort| vec![item.replace(first, last, format!("{name} : {sort}"))]);
    Some(Habit::new(error, edit))
}

/// The type of the parameter at `position` of `definition`, if the document's calls leave
/// no doubt. With no call from outside, the name of a participant will do.
fn inferred(
    document: &Tokens,
    definition: &str,
    parameter: &str,
    position: usize,
) -> Option<String> {
    let is_call = |at: &usize| {
        document.raw(*at) == definition
            && document.is(at + 1, "(")
            && document
                .closer(at + 1)
                .is_some_and(|closer| !document.is(closer + 1, "="))
    };
    let calls = document.all().filter(is_call).take(MOST_CALLS);
    let outer =
        calls.filter(|at| document.raw(item_start(document, *at) + 1) != definition);
    let arguments: Vec<(usize, usize)> = outer
        .filter_map(|at| document.elements(at + 1).get(position).copied())
        .collect();
    let mut sorts: Vec<String> = match arguments.is_empty() {
        true => named_after(document, &[definition, parameter])
            .filter(|_| position == 0)
            .collect(),
        false => arguments
            .iter()
            .filter_map(|argument| type_of(document, *argument))
            .collect(),
    };
    sorts.dedup();
    sorts.pop().filter(|_| sorts.is_empty())
}

/// The type of the argument with this first and last token, if that is plain to see.
fn type_of(document: &Tokens, (first, last): (usize, usize)) -> Option<String> {
    match &*document.word(first) {
        _ if first == last && document.is_number(first) => Some("int".to_owned()),
        _ if first == last && document.kind(first) == Kind::Quoted => {
            Some("string".to_owned())
        }
        "true" | "false" if first == last => Some("bool".to_owned()),
        _ => initial_type(document, first)
            .filter(|(_, length)| first + length == last + 1)
            .map(|(sort, _)| sort),
    }
}

/// The type of the endpoint that is written at `at`, and its number of tokens. It must be
/// the first use of that endpoint since its `new`.
pub fn initial_type(tokens: &Tokens, at: usize) -> Option<(String, usize)> {
    let name = tokens.raw(at);
    let binds = |new: &usize| {
        tokens.word(*new) == "new"
            && (tokens.raw(new + 1) == name || tokens.raw(new + 2) == name)
    };
    let new = (item_start(tokens, at)..at).rev().find(binds)?;
    let colon = (new + 2..=new + 3).find(|colon| tokens.is(*colon, ":"))?;
    let system = tokens.raw(colon + 1);
    let (sort, length) = match colon == new + 2 {
        true if tokens.closer(at + 1) != Some(at + 3) => return None,
        true => (format!("{system}@{}", tokens.raw(at + 2)), 4),
        false if tokens.raw(new + 1) == name => (system.to_owned(), 1),
        false => (format!("dual({system})"), 1),
    };
    let is_use = |earlier: usize| {
        (0..length).all(|part| tokens.raw(earlier + part) == tokens.raw(at + part))
    };
    let is_named = tokens.is_name(colon + 1) && tokens.word(colon + 2) == "in";
    (is_named && !(colon..at).any(is_use)).then_some((sort, length))
}

fn starts_item(tokens: &Tokens, at: usize) -> bool {
    ["protocol", "system", "type", "def", "process"].contains(&&*tokens.word(at))
        && tokens.is_name(at + 1)
}

fn item_start(tokens: &Tokens, at: usize) -> usize {
    (0..=at).rev().find(|start| starts_item(tokens, *start)).unwrap_or(0)
}

/// Each mention of a participant in a protocol, with that protocol's name.
fn participants<'a>(document: &Tokens<'a>) -> impl Iterator<Item = (&'a str, &'a str)> {
    let is_arrow = |at: usize| matches!(document.kind(at), Kind::Arrow | Kind::BothWays);
    let mut protocol = None;
    document.all().filter_map(move |at| {
        if starts_item(document, at) {
            protocol = (document.word(at) == "protocol").then(|| document.raw(at + 1));
        }
        let is_end =
            document.is_name(at) && (is_arrow(at + 1) || at > 0 && is_arrow(at - 1));
        protocol
            .filter(|_| is_end)
            .map(|protocol| (protocol, document.raw(at)))
    })
}

fn has_participant(document: &Tokens, protocol: &str, role: &str) -> bool {
    participants(document).any(|found| found == (protocol, role))
}

/// The initial types of the participants that have one of these `names`, in either case.
fn named_after(document: &Tokens, names: &[&str]) -> impl Iterator<Item = String> {
    participants(document)
        .filter(|(_, role)| names.iter().any(|name| name.eq_ignore_ascii_case(role)))
        .map(|(protocol, role)| format!("{protocol}@{role}"))
}

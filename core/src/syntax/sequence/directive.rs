//! Reads the comments that start with `rendez:`, by which an author says what the picture
//! does not.

use super::text::Text;
use crate::base::diagnostic::{Diagnostic, Fallible, Span};
use crate::base::prose::code;
use crate::syntax::Network;
use crate::syntax::tree::Name;

const NETWORKS: [(&str, Network); 4] = [
    ("rendezvous", Network::Rendezvous),
    ("fifo", Network::Fifo),
    ("mailbox", Network::Mailbox),
    ("unordered", Network::Unordered),
];

const QUOTE: char = '"';

pub struct Directive {
    pub kind: DirectiveKind,
    pub span: Span,
}

pub enum DirectiveKind {
    Network(Network),
    Ignore,
    DecidedBy(Name),
    /// With no names, it stands for everyone.
    Known(Vec<Name>),
}

/// The directive in a `comment`, which is given without its markers. There is none if it is
/// an ordinary comment. `decode` gives the text that a name shows.
pub fn parse(comment: Text, decode: fn(&str) -> String) -> Option<Fallible<Directive>> {
    let comment = comment.trim();
    let text = comment.after("rendez")?.trim().after(":")?.trim();
    let span = comment.span();
    Some(kind(text, span, decode).map(|kind| Directive { kind, span }))
}

fn kind(text: Text, span: Span, decode: fn(&str) -> String) -> Fallible<DirectiveKind> {
    let (word, keyword, rest) = text.keyword();
    let (_, preposition, list) = rest.keyword();
    let misuse = |form: &str| {
        let message = format!("This directive is not understood. It is written {form}.");
        Diagnostic::error(span, message).fail()
    };
    match (&*keyword, &*preposition, names(list, decode)) {
        ("network", ..) => network(rest, span),
        ("ignore", ..) if rest.is_empty() => Ok(DirectiveKind::Ignore),
        ("ignore", ..) => misuse("`ignore`, with nothing after it"),
        ("known", ..) if rest.is_empty() => Ok(DirectiveKind::Known(Vec::new())),
        ("known", "to", Some(names)) => Ok(DirectiveKind::Known(names)),
        ("known", ..) => misuse("`known`, or `known to a, b`"),
        ("decided", "by", Some(mut names)) if names.len() == 1 => {
            Ok(DirectiveKind::DecidedBy(names.remove(0)))
        }
        ("decided", ..) => misuse("`decided by a`, with one participant"),
        _ => {
            let (place, message) = match word.is_empty() {
                true => (span, "A directive must follow `rendez:`.".to_owned()),
                false => {
                    (word.span(), format!("There is no directive {}.", code(&*word)))
                }
            };
            Diagnostic::error(place, message)
                .hint("The directives are `known`, `known to`, `decided by`, `network` and `ignore`.")
                .suggest(&word, ["known", "decided", "network", "ignore"])
                .fail()
        }
    }
}

fn network(name: Text, directive: Span) -> Fallible<DirectiveKind> {
    if let Some((_, network)) =
        NETWORKS.iter().find(|(known, _)| name.eq_ignore_ascii_case(known))
    {
        return Ok(DirectiveKind::Network(*network));
    }
    let (place, message) = match name.is_empty() {
        true => (directive, "This directive names no network.".to_owned()),
        false => (name.span(), format!("There is no network {}.", code(&*name))),
    };
    Diagnostic::error(place, message)
        .hint("The networks are `rendezvous`, `fifo`, `mailbox` and `unordered`.")
        .suggest(&name, NETWORKS.map(|(known, _)| known))
        .fail()
}

/// The names between the commas of `list`, unless one is missing. A name that has a comma
/// stands in quotes.
fn names(mut list: Text, decode: fn(&str) -> String) -> Option<Vec<Name>> {
    let mut names = Vec::new();
    loop {
        let quoted = list.as_str().strip_prefix(QUOTE);
        let (name, rest) = match quoted.and_then(|inside| inside.split_once(QUOTE)) {
            Some((name, rest)) => (list.part(name), list.part(rest)),
            None => list.take_while(|character| character != ','),
        };
        let name = Some(name.trim()).filter(|name| !name.is_empty())?;
        names.push(Name::new(decode(&name), name.span()));
        if rest.trim().is_empty() {
            return Some(names);
        }
        list = rest.trim().after(",")?.trim();
    }
}

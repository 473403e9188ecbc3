//! Picks out the one document that somebody meant to send, from a text that may be the
//! document itself, a link to it, a mail, or a page from a course platform.

use super::find::find_links;
use super::wrapping::unwrapped;
use super::{Link, LinkError};
use crate::model::document::Document;
use crate::syntax::lexer::{Kind, Lexer, is_space};
use crate::syntax::sheet::sections;
use crate::syntax::{Format, ITEM_KEYWORDS};

/// How many links of one text are looked at. Each may inflate to a large document.
const MOST_LINKS: usize = 50;

/// Why no document could be had from a text.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Unreadable {
    Empty,
    /// The text is prose, with neither a link nor a document in it.
    NoDocument,
    /// The text has the address of a lesson, which does not hold the student's work.
    LessonAddress,
    Link(LinkError),
    /// The text holds several different links or documents, and none is likelier than the
    /// rest.
    Several,
}

/// The kinds of thing that a text may hold. An earlier kind is likelier to be what the
/// sender meant.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    /// What the page's "Hand in" gives.
    HandIn,
    Work,
    DamagedLink,
    /// A document with an error, which may be a mere quotation from the work.
    Faulty,
    /// The task as it was handed out, which a reply quotes.
    Task,
}

type Candidate = (Rank, Result<Link, LinkError>);

/// The document in `text`. `is_task` recognises a text that the sender was given, which
/// counts only if there is nothing else.
pub fn enclosed(text: &str, is_task: impl Fn(&str) -> bool) -> Result<Link, Unreadable> {
    if text.starts_with("//!") {
        return Ok(Link::new(text));
    }
    let parts = unwrapped(text).unwrap_or_else(|| vec![text.to_owned()]);
    let mut all: Vec<Candidate> =
        parts.iter().flat_map(|part| candidates(part)).collect();
    for (rank, link) in &mut all {
        let Ok(Link { source, .. }) = link else { continue };
        if sections(source).iter().any(|section| section.answer.is_some()) {
            *rank = Rank::HandIn;
        } else if is_task(source) {
            *rank = Rank::Task;
        }
    }
    let best = all.iter().map(|(rank, _)| *rank).min();
    let mut likeliest = all.into_iter().filter(|(rank, _)| Some(*rank) == best);
    let Some((_, first)) = likeliest.next() else {
        return Err(match text {
            _ if Lexer::new(text, Format::Rdv)
                .all(|token| token.kind == Kind::Comment) =>
            {
                Unreadable::Empty
            }
            _ if text.contains("#lesson=") => Unreadable::LessonAddress,
            _ => Unreadable::NoDocument,
        });
    };
    let first = first.map_err(Unreadable::Link)?;
    // Spaces are ignored, since the plain and the HTML form of one mail differ in their
    // spacing.
    let squeezed = |link: &Link| link.source.replace(is_space, "");
    let mut others = likeliest.filter_map(|(_, link)| link.ok());
    match others.all(|other| squeezed(&other) == squeezed(&first)) {
        true => Ok(first),
        false => Err(Unreadable::Several),
    }
}

/// The documents and links in a plain text.
fn candidates(text: &str) -> Vec<Candidate> {
    let document = Document::parse(text, None);
    // A text without errors is the document itself, even if it has a link in a comment or
    // a name that looks like one.
    if !document.has_errors() {
        return vec![(Rank::Work, Ok(Link::new(text)))];
    }
    let is_in_comment = |at: usize| {
        let line = text[..at].rsplit('\n').next().unwrap_or_default();
        line.trim_start().starts_with("//") || line.contains(" //")
    };
    let links = find_links(text).take(MOST_LINKS);
    let mut found: Vec<Candidate> = links
        .filter(|found| !is_in_comment(found.place.start))
        .map(|found| {
            (if found.link.is_ok() { Rank::Work } else { Rank::DamagedLink }, found.link)
        })
        .collect();
    let is_foreign = document.format() != Format::Rdv && !document.items().is_empty();
    let written = if is_foreign { Some(text) } else { without_prose(text) };
    found.extend(written.map(|written| {
        let is_faulty = Document::parse(written, None).has_errors();
        (if is_faulty { Rank::Faulty } else { Rank::Work }, Ok(Link::new(written)))
    }));
    found
}

/// The document between a greeting and a signature, if some line starts one. A line that
/// could be part of the document is never dropped, so that its error is still reported.
fn without_prose(text: &str) -> Option<&str> {
    let mut end_of_line = 0;
    let lines: Vec<(usize, &str)> = (text.split_inclusive('\n'))
        .map(|line| {
            end_of_line += line.len();
            (end_of_line - line.len(), line)
        })
        .collect();
    let first = lines.iter().position(|(_, line)| starts_document(line))?;
    if lines[..first].iter().any(|(_, line)| ends_item(line)) {
        return Some(text);
    }
    let is_notation =
        |line: &str| starts_document(line) || line.contains("->") || line.contains(" = ");
    // A reply may quote the task below its signature.
    let last = lines.iter().rposition(|(_, line)| {
        !line.starts_with('>') && (ends_item(line) || is_notation(line))
    });
    let end = match last.map(|last| lines[last]) {
        Some((start, line)) if ends_item(line) => start + line.len(),
        _ => text.len(),
    };
    Some(&text[lines[first].0..end])
}

/// Whether a header, an item or a bare protocol starts with this line.
fn starts_document(line: &str) -> bool {
    let tokens =
        Lexer::new(line, Format::Rdv).filter(|token| token.kind != Kind::Comment);
    let tokens: Vec<(Kind, &str)> = tokens
        .take(3)
        .map(|token| (token.kind, &line[token.span.start..token.span.end]))
        .collect();
    match tokens[..] {
        [(_, "use"), (_, "subtyping"), ..]
        | [(_, "service"), _, (_, ":")]
        | [(Kind::Word, _), (Kind::Arrow, _), _] => true,
        [(_, keyword), _, (_, "=" | "{" | "(" | "implements")] => {
            ITEM_KEYWORDS.contains(&keyword)
        }
        _ => line.starts_with("//!"),
    }
}

fn ends_item(line: &str) -> bool {
    let tokens =
        Lexer::new(line, Format::Rdv).filter(|token| token.kind != Kind::Comment);
    tokens
        .last()
        .is_some_and(|token| matches!(token.kind, Kind::Symbol(';' | '}')))
}

impl std::fmt::Display for Unreadable {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(match self {
            Unreadable::Empty => "The document is empty.",
            Unreadable::NoDocument => "This holds neither a link nor a document.",
            Unreadable::LessonAddress => {
                "This is the address of a lesson, and holds no work. Ask for the link that “Share” gives."
            }
            Unreadable::Link(error) => return error.fmt(out),
            Unreadable::Several => {
                "This holds several different links or documents, and one was expected."
            }
        })
    }
}

//! Guesses what was meant by an item that cannot be read.
//!
//! At each error it tries substitutions for the spellings of other notations, and keeps
//! the one with which the parser gets furthest. A guess counts only if the whole item can
//! then be read.

use crate::base::diagnostic::{Diagnostic, Edit, Fix, Span};
use crate::base::prose::{code, excerpt, shorten};

/// No guess is made for an item of more bytes than this, since each try parses it again.
pub const LONGEST_ITEM: usize = 2_000;
const MOST_EDITS: usize = 40;

/// A hint shortens the text that it proposes to this many characters.
pub const LONGEST_PROPOSAL: usize = 160;

/// A proposed text starts about this many characters before its first edit, at most.
const LEADING_CONTEXT: usize = 60;

/// Each pair is a text that an author may have written, and what it may stand for. Of two
/// substitutions that get equally far, the first wins.
#[rustfmt::skip]
const SUBSTITUTIONS: &[(&str, &str)] = &[
    ("-->", "->"), ("->>", "->"), ("==>", "->"), ("=>", "->"), ("⇒", "->"), ("↦", "->"),
    ("~>", "->"), ("- >", "->"), ("-", "->"), (">", "->"), ("to", "->"),
    ("\\rightarrow", "->"), ("\\to", "->"), ("\\mu", "μ"), ("\\nu", "ν"), ("\\oplus", "⊕"),
    ("\\&", "&"), ("\\{", "{"), ("\\}", "}"), ("\\langle", "<"), ("\\rangle", ">"),
    ("\\cdot", "."), ("\\mid", "|"), ("\\triangleleft", "◁"), ("\\triangleright", "▷"),
    ("\\,", ""), ("$", ""), ("(+)", "⊕"),
    ("::=", "="), (":=", "="), ("≜", "="), ("⇒", ":"), ("=>", ":"), ("->", ":"), ("=", ":"),
    ("!", ":"), (";", "."), (";", ","), ("|", ","), ("|", "||"), (",", "+"), ("+", ","),
    ("⊕", "+"), ("&", "+"), ("or", "+"), (":", "."), ("then", "."), ("end", "0"), (".", ""),
    ("", ". "), ("", ": "), ("", ", "),
    ("<=", "<:"),
];

/// Where the first error in a text starts. It is the text's length if the text only uses
/// a name that nothing declares.
pub type FirstError<'a> = &'a dyn Fn(&str) -> Option<usize>;

/// Adds a guess at what was meant, as a hint and a fix, to the first `error` of the
/// `item`. `claim` is a free name, in case the item is a claim that has none.
pub fn suggest(
    error: Diagnostic,
    source: &str,
    item: Span,
    claim: &str,
    first_error: FirstError,
) -> Diagnostic {
    let written = &source[item.start..item.end];
    let as_claim = || {
        guess(written, vec![Edit::insert(0, format!("claim {claim} = "))], first_error)
    };
    let found = guess(written, Vec::new(), first_error).or_else(as_claim);
    let Some(mut edits) = found else { return error };
    let first = edits[0].span.start;
    let line = written[..first].rfind(['\n', '\r']).map_or(0, |at| at + 1);
    let start = written[line..first]
        .char_indices()
        .rev()
        .nth(LEADING_CONTEXT)
        .map_or(line, |(at, _)| line + at);
    let rewritten = applied(written, &edits);
    let words: Vec<&str> = rewritten[start..].split_whitespace().collect();
    let shown = format!(
        "{}{}",
        if start > line { "…" } else { "" },
        shorten(&words.join(" "), LONGEST_PROPOSAL)
    );
    let title = format!("Write {}", code(changed(written, &edits, &rewritten)));
    for Edit { span, .. } in &mut edits {
        *span = Span::new(item.start + span.start, item.start + span.end);
    }
    error.hint_too(format!("Did you mean `{shown}`?")).fix(title, edits)
}

/// The part of `rewritten` that the `edits` wrote, with the word on either side.
fn changed(written: &str, edits: &[Edit], rewritten: &str) -> String {
    let is_letter = |character: char| !character.is_whitespace();
    let before = written[..edits[0].span.start].trim_end().trim_end_matches(is_letter);
    let after = &written[edits[edits.len() - 1].span.end..];
    let after = after.trim_start().trim_start_matches(is_letter);
    excerpt(&rewritten[before.len()..rewritten.len() - after.len()])
}

/// Extends `edits`, one error at a time, until `written` can be read with them.
pub fn guess(
    written: &str,
    mut edits: Vec<Edit>,
    first_error: FirstError,
) -> Option<Vec<Edit>> {
    // An error's place is counted from the end of the text, so that earlier edits do not
    // move it.
    let left = |edits: &[Edit]| {
        let text = applied(written, edits);
        first_error(&text).map(|at| text.len() - at)
    };
    if written.len() > LONGEST_ITEM {
        return None;
    }
    let Some(mut rest) = left(&edits) else {
        return Some(edits).filter(|edits| !edits.is_empty());
    };
    while edits.len() < MOST_EDITS {
        let done = edits.last().map_or(0, |edit| edit.span.end);
        let at = written
            .len()
            .checked_sub(rest)
            .filter(|at| *at >= done && written.is_char_boundary(*at))?;
        let tried = candidates(written, done, at).map(|edit| {
            (left(&[&edits[..], std::slice::from_ref(&edit)].concat()), edit)
        });
        let gets_on = |(now, edit): &(Option<usize>, Edit)| {
            now.is_none_or(|now| {
                0 < now && now < rest && now <= written.len() - edit.span.end
            })
        };
        let (now, edit) = tried.filter(gets_on).min_by_key(|(now, _)| *now)?;
        edits.push(edit);
        match now {
            Some(now) => rest = now,
            None => return Some(edits),
        }
    }
    None
}

/// The edits that touch the error `at`, and start no earlier than `done`.
fn candidates(written: &str, done: usize, at: usize) -> impl Iterator<Item = Edit> {
    let substitutions = SUBSTITUTIONS.iter().flat_map(move |(old, new)| {
        let starts = at.saturating_sub(old.len().saturating_sub(1)).max(done)..=at;
        let is_whole = move |start: &usize| {
            let rest = written.get(*start..).and_then(|tail| tail.strip_prefix(old));
            rest.is_some_and(|rest| {
                !(old.ends_with(char::is_alphabetic)
                    && rest.starts_with(char::is_alphabetic))
            })
        };
        starts.filter(is_whole).map(move |start| {
            let gap = if *new == "." && !written[..start].ends_with(char::is_whitespace) {
                " "
            } else {
                ""
            };
            Edit {
                span: Span::new(start, start + old.len()),
                text: format!("{gap}{new}"),
            }
        })
    });
    let openings: &[&str] = match written[..at].trim_end() {
        "claim" => &["C = "],
        before if before.is_empty() || before.ends_with(';') => {
            &["protocol ", "type ", "process ", "def "]
        }
        _ => &[],
    };
    substitutions
        .chain(reversed_arrow(written, at).filter(move |edit| edit.span.start >= done))
        .chain(openings.iter().map(move |opening| Edit::insert(at, *opening)))
}

/// The edit that turns `q <- p` into `p -> q`, if such an arrow starts at `at`.
fn reversed_arrow(written: &str, at: usize) -> Option<Edit> {
    let is_letter = |character: char| character.is_alphanumeric() || character == '_';
    let after = ["<--", "<-", "←"]
        .iter()
        .find_map(|arrow| written[at..].strip_prefix(arrow))?
        .trim_start();
    let before = written[..at].trim_end();
    let (start, rest) =
        (before.trim_end_matches(is_letter).len(), after.trim_start_matches(is_letter));
    let text = format!("{} -> {}", &after[..after.len() - rest.len()], &before[start..]);
    Some(Edit {
        span: Span::new(start, written.len() - rest.len()),
        text,
    })
}

pub fn applied(written: &str, edits: &[Edit]) -> String {
    Fix { title: String::new(), edits: edits.to_vec() }
        .apply(written)
        .unwrap_or_default()
}

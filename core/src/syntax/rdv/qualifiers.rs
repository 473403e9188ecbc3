//! The errors for `un`, which other calculi write before a session type, and for a `lin`
//! that stands before something else.

use crate::base::diagnostic::{Diagnostic, Edit, SERVERS_LESSON, Span};
use crate::base::prose::{code, shorten};
use crate::syntax::Format;
use crate::syntax::cursor::Cursor;

use super::lookahead::precedes_type;
use super::rewrite::{FirstError, LONGEST_PROPOSAL, applied};

/// A better error than `error`, if its cause is a qualifier in the `item`. It proposes
/// the item without its qualifiers, unless one is `un`, whose removal would change the
/// meaning.
pub fn explain(
    error: &Diagnostic,
    source: &str,
    item: Span,
    first_error: FirstError,
) -> Option<Diagnostic> {
    let written = &source[item.start..item.end];
    let (mut cursor, mut found) = (Cursor::new(written, Format::Rdv), Vec::new());
    while !cursor.at_end() {
        if is_qualifier(&cursor) {
            let is_shared = cursor.word(0) == "un" && cursor.word(1) != "end";
            found.push((cursor.span(), cursor.peek(1).span.start, is_shared));
        }
        cursor.advance();
    }
    let in_source =
        |span: Span| Span::new(item.start + span.start, item.start + span.end);
    let removal = |(word, next, _): &(Span, usize, bool)| {
        let gap =
            written[word.end..*next].len() - written[word.end..*next].trim_start().len();
        Edit {
            span: Span::new(word.start, word.end + gap),
            text: String::new(),
        }
    };
    let mut edits: Vec<Edit> = found.iter().map(removal).collect();
    // A `lin` that the parser has passed is no cause.
    let stop = error.label.span.start.saturating_sub(item.start);
    let (first, ..) = *found
        .iter()
        .rfind(|(word, ..)| word.start <= stop)
        .or(found.first())?;
    // Without the qualifiers, the parser must get further. If it does not, the word is a
    // name, or the error has another cause.
    let plain = applied(written, &edits);
    let rest = first_error(&plain).map(|at| plain.len() - at);
    let error_rest = item.end.saturating_sub(error.label.span.start);
    let removed_later = edits
        .iter()
        .filter(|edit| item.start + edit.span.start >= error.label.span.start);
    let removed_later: usize =
        removed_later.map(|edit| edit.span.end - edit.span.start).sum();
    if rest.is_some_and(|rest| rest + removed_later >= error_rest) {
        return None;
    }
    if let Some((word, ..)) = found.iter().find(|(.., is_shared)| *is_shared) {
        let message = "Rendez has no `un` types: every endpoint is linear, and only a service is shared.";
        return Some(Diagnostic::error(in_source(*word), message).hint(
            "Declare `service a : ?int;`. Then `*accept a(x) . x?(n)` serves any number of clients, and each gets a session of its own with `request a(y) . y!(1)`.",
        ).lesson(SERVERS_LESSON));
    }
    let qualifier = code(&written[first.start..first.end]);
    let message = format!(
        "{qualifier} cannot stand here, and every session type is linear without it."
    );
    let error = Diagnostic::error(in_source(first), message);
    let words: Vec<&str> = plain.split_whitespace().collect();
    let error = error.hint(format!(
        "Leave it out, and write `{}`.",
        shorten(&words.join(" "), LONGEST_PROPOSAL)
    ));
    edits.iter_mut().for_each(|edit| edit.span = in_source(edit.span));
    Some(error.fix(format!("Leave out {qualifier}"), edits))
}

/// Whether `lin` or `un` stands where a type starts, before what could start one.
fn is_qualifier(cursor: &Cursor) -> bool {
    let follows_keyword = || {
        ["rec", "mu", "μ", "type", "def", "new", "ν"]
            .contains(&cursor.text(cursor.previous()))
    };
    matches!(&*cursor.word(0), "lin" | "un")
        && precedes_type(cursor, 0)
        && !follows_keyword()
}

//! Tries out the fixes of type errors, and withdraws each that does not cure its error or
//! that causes another.

use super::type_errors;
use crate::analysis::check::process::Typed;
use crate::base::diagnostic::{Diagnostic, Fix};
use crate::model::document::{Document, Meaning};
use crate::model::program::error::TypeError;

/// Each trial compiles and types the document again. So only the first few fixes are tried,
/// and only in a document of at most this many bytes and states.
const MOST_TRIALS: usize = 6;
const MOST_BYTES: usize = 20_000;
const MOST_STATES: usize = 5_000;

/// Words the `errors` of `document`, in the order of the text. `all` must have the errors
/// of all its items.
pub fn worded(
    document: &Document,
    errors: &[&TypeError],
    all: &[&TypeError],
) -> Vec<Diagnostic> {
    let mut errors = errors.to_vec();
    errors.sort_by_cached_key(|error| error.span);
    let mut trials = 0..MOST_TRIALS;
    let word = |error: &TypeError| {
        let diagnostic = type_errors::word(document, error);
        // The type checker has tried out `use subtyping;` already.
        let Some(fix) = diagnostic.fix.as_ref().filter(|_| !error.needs_subtyping) else {
            return diagnostic;
        };
        let is_sound = trials.next().is_some()
            && is_small(document)
            && cures(document, fix, &diagnostic.label.message, all);
        if is_sound { diagnostic } else { diagnostic.without_fix() }
    };
    let mut worded: Vec<Diagnostic> = errors.into_iter().map(word).collect();
    // Several errors may have one cause, and then the first has had its fix tried.
    worded.sort_by_cached_key(|diagnostic| diagnostic.label.span);
    worded.dedup_by(|later, first| later.label == first.label);
    worded
}

/// The errors of all items.
pub fn errors<'t>(typed: &'t Result<Typed, Box<TypeError>>) -> Vec<&'t TypeError> {
    match typed {
        Ok(typed) => typed.typings.values().flat_map(|typing| &typing.errors).collect(),
        Err(error) => vec![error],
    }
}

fn is_small(document: &Document) -> bool {
    let states = document.model.meanings.iter().map(|meaning| match meaning {
        Meaning::Protocol(protocol) => protocol.parts.iter().map(|part| part.len()).sum(),
        Meaning::System(written) => {
            written.system.locals.iter().map(|local| local.len()).sum()
        }
        Meaning::Binary(system) => system.locals[0].len(),
        Meaning::Type(local) => local.dfa.len(),
        _ => 0,
    });
    document.source().len() <= MOST_BYTES && states.sum::<usize>() <= MOST_STATES
}

/// Whether `fix` leaves only problems that were there before, less one with this `message`.
fn cures(document: &Document, fix: &Fix, message: &str, before: &[&TypeError]) -> bool {
    let Some(text) = fix.apply(document.source()) else { return false };
    let fixed = document.edited(text);
    let mut allowed = messages(document, before);
    let mut take = |message: &str| {
        let found = allowed.iter().position(|other| other == message);
        found.map(|at| allowed.swap_remove(at)).is_some()
    };
    take(message)
        && messages(&fixed, &errors(&Typed::new(&fixed)))
            .iter()
            .all(|left| take(left))
}

fn messages(document: &Document, errors: &[&TypeError]) -> Vec<String> {
    let read = document
        .diagnostics()
        .iter()
        .filter(|problem| problem.is_input_error());
    let typed = errors.iter().map(|error| type_errors::word(document, error));
    read.cloned()
        .chain(typed)
        .map(|problem| problem.label.message)
        .collect()
}

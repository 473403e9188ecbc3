//! Words why a protocol has no projection by merging.

use crate::base::budget::Exhausted;
use crate::base::diagnostic::{Diagnostic, Span};
use crate::base::limits::MAX_MERGE_STEPS;
use crate::base::prose::code;
use crate::model::projection::merge::{
    Clash, Failure, Flaw, Merge, Merged, Obstacle, Reason,
};
use crate::model::protocol::Alphabet;

/// How many messages of a type a sentence shows.
const SHOWN: usize = 12;

/// `item` is where to point if the term was printed from an automaton.
pub fn obstacle(
    Obstacle(flaw, span): Obstacle,
    item: Span,
    alphabet: &Alphabet,
) -> Diagnostic {
    if flaw == Flaw::TooLarge {
        return too_large(item);
    }
    let cause = cause(flaw, alphabet);
    Diagnostic::error(
        placed(span, item),
        format!("Merging does not apply to this protocol: {cause}."),
    )
    .hint("It needs each choice to be one sender's, among distinct labels for one receiver. Rendez's own projection takes any protocol.")
}

/// Why a term is not classical.
pub fn cause(flaw: Flaw, alphabet: &Alphabet) -> String {
    match flaw {
        Flaw::Shuffle => "it has a `||`".to_owned(),
        Flaw::Participants(letters) => {
            let [a, b] = letters.map(|letter| code(alphabet.show(letter, None)));
            format!(
                "a choice is between {a} and {b}, which differ in who sends or who receives"
            )
        }
        Flaw::RepeatedLabel(letter) => format!(
            "two branches of a choice have the label {}",
            code(&alphabet.message(letter).label)
        ),
        Flaw::NoMessage => {
            "a branch of a choice does not start with a message, but ends or loops"
                .to_owned()
        }
        Flaw::Tangled => {
            "its automaton is too tangled to be written as a term".to_owned()
        }
        Flaw::Values => "it has values or picks, which global types do not".to_owned(),
        Flaw::TooLarge => "it is too large with its names written out".to_owned(),
    }
}

pub fn too_large(item: Span) -> Diagnostic {
    let limit = Exhausted::Steps.limit(MAX_MERGE_STEPS);
    Diagnostic::error(
        item,
        format!(
            "With its names written out, this is too deep to merge, or passes {limit}."
        ),
    )
}

pub fn failure(
    merged: &Merged,
    Failure { span, branches, clash }: Failure,
    merge: Merge,
    item: Span,
) -> Diagnostic {
    let (alphabet, show) =
        (merged.alphabet(), |id| format!("`{}`", merged.show(id, SHOWN)));
    let role = code(alphabet.name(merged.role()));
    let [first, second] = branches.map(|(letter, id)| {
        format!("{} after {}", show(id), code(alphabet.label(letter)))
    });
    let name = if merge == Merge::Plain { "Plain" } else { "Full" };
    let message = format!(
        "{name} merge fails for {role}, which takes no part in this choice: it does {first}, but {second}."
    );
    let Clash { types, reason } = clash;
    let [a, b] = types.map(show);
    let subject = if types == branches.map(|branch| branch.1) {
        "These".to_owned()
    } else {
        format!("Inside them, {a} and {b}")
    };
    Diagnostic::error(placed(span, item), message).hint(match reason {
        Reason::Shapes => format!("{subject} start in different ways."),
        Reason::Loop => {
            format!("{subject} start in different ways, and merging unfolds no loop.")
        }
        Reason::Partners => format!("{subject} start with different partners."),
        Reason::Sends => {
            format!("{subject} send different labels, and only receives can be united.")
        }
        Reason::Receives => {
            format!("{subject} receive different labels, which only a full merge unites.")
        }
        Reason::Payloads => format!("{subject} give one label two payloads."),
    })
}

pub fn placed(span: Span, item: Span) -> Span {
    if span == Span::default() { item } else { span }
}

//! The classes of a protocol as report fields, with their evidence in words.

use std::collections::BTreeMap;

use super::Evidence;
use crate::automata::Letter;
use crate::prose::code;
use crate::protocol::Protocol;
use crate::protocol::classify::Evidence as Found;
use crate::realizability::Classified;

pub fn describe(
    classified: &Classified,
) -> (BTreeMap<String, Option<bool>>, BTreeMap<String, Evidence>) {
    let classes = &classified.whole;
    // Each test, and what is wrong with its evidence.
    let tests = [
        ("directed", &classes.directed, "have different senders or receivers"),
        ("sender_driven", &classes.sender_driven, "have different senders"),
        ("mixed_choice", &classes.no_mixed_choice, "share no participant"),
        ("commutation_closed", &classes.commutation_closed, ""),
        ("loop_connected", &classes.loop_connected, ""),
        ("unambiguous", &classes.unambiguous, ""),
        ("transitive", &classes.transitive, ""),
        ("sink_final", &classes.sink_final, "may end, but may also go on"),
        ("ending", &classes.ending, "can no longer end"),
    ];
    let (mut answers, mut evidence) = (BTreeMap::new(), BTreeMap::new());
    for (name, test, flaw) in tests {
        answers.insert(
            name.to_owned(),
            test.as_ref()
                .ok()
                .map(|found| found.is_none() != (name == "mixed_choice")),
        );
        if let Ok(Some(found)) = test {
            evidence.insert(name.to_owned(), word(found, flaw, classified.protocol));
        }
    }
    (answers, evidence)
}

fn word(found: &Found, flaw: &str, protocol: &Protocol) -> Evidence {
    let alphabet = &protocol.alphabet;
    let letter = |letter: &Letter| code(alphabet.show(*letter, None));
    let word = |word: &[Letter]| format!("`{}`", alphabet.show_word(word));
    let at = |path: &[Letter]| match (&protocol.parts[..], path) {
        (_, []) => "At the start".to_owned(),
        ([only], _) => format!(
            "In state {}",
            protocol.state_names.of(only.run(0, path).unwrap_or(0))
        ),
        _ => format!("After {}", word(path)),
    };
    let (text, words) = match found {
        Found::Choice { path, letters: [a, b] } => (
            format!("{}, {} and {} {flaw}.", at(path), letter(a), letter(b)),
            vec![path.clone(), vec![*a], vec![*b]],
        ),
        Found::Swap { path, letters: [a, b] } => (
            format!(
                "{}, {} then {} is allowed, but the other order does not lead to the same future.",
                at(path),
                letter(a),
                letter(b)
            ),
            vec![path.clone(), vec![*a, *b]],
        ),
        Found::Loop { path, walk } => (
            format!(
                "{}, the loop {} falls into groups that never meet.",
                at(path),
                word(walk)
            ),
            vec![path.clone(), walk.clone()],
        ),
        Found::Words([a, b]) => (
            format!("{} and {} differ only in order.", word(a), word(b)),
            vec![a.clone(), b.clone()],
        ),
        Found::Letters([a, b, c]) => (
            format!(
                "{} is independent of both {} and {}, which share a participant.",
                letter(b),
                letter(a),
                letter(c)
            ),
            vec![vec![*a], vec![*b], vec![*c]],
        ),
        Found::State(path) => {
            (format!("{}, the protocol {flaw}.", at(path)), vec![path.clone()])
        }
    };
    Evidence {
        text,
        words: words.iter().map(|word| alphabet.steps(word)).collect(),
    }
}

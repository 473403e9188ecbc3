//! Who does not know what, in a counterexample to a protocol's realizability. Each
//! participant there does all that fits what it has seen, so a false step is one that it
//! could not tell from a right one.

use super::Blame;
use crate::automata::Letter;
use crate::check::system::Counterexample;
use crate::document::Model;
use crate::explain::{Finding, Remainder};
use crate::network::Move;
use crate::order::Order;
use crate::prose::{code, list};
use crate::protocol::Alphabet;
use crate::syntax::tree::ItemId;

const MOST_PLACES: usize = 8;

/// There is none unless `item` is a protocol.
pub fn blame(model: &Model, item: ItemId, found: &Counterexample) -> Option<Blame> {
    let alphabet = &model.protocol(item)?.alphabet;
    let (letter, text) = found
        .explanation
        .findings
        .iter()
        .rev()
        .find_map(|it| ignorance(it, &found.moves, alphabet))?;
    // It may be written in a protocol that this one uses.
    let written_in = |other: ItemId| {
        let (theirs, wanted) = (&model.protocol(other)?.alphabet, alphabet.step(letter?));
        let own = theirs.letters().find(|it| {
            theirs.message(*it).label == wanted.label && theirs.step(*it) == wanted
        })?;
        let places = model.mentions[other].iter().filter(|it| it.0 == own).map(|it| it.1);
        Some(places.take(MOST_PLACES).collect::<Vec<_>>()).filter(|it| !it.is_empty())
    };
    let used = model.tree.items[item]
        .kind
        .uses()
        .into_iter()
        .filter_map(|it| model.find(&it.text));
    let places = std::iter::once(item).chain(used).find_map(written_in);
    Some(Blame {
        text,
        places: places.unwrap_or(vec![model.name(item).span]),
    })
}

/// The message that is at fault, and a sentence.
fn ignorance(
    finding: &Finding,
    moves: &[Move],
    alphabet: &Alphabet,
) -> Option<(Option<Letter>, String)> {
    let names = |letter: Letter| alphabet.ends(letter).map(|it| alphabet.name(it));
    let (label, show) = (
        |letter| code(alphabet.label(letter)),
        |letter| code(alphabet.show(letter, None)),
    );
    let unaware = |step: usize, what: String| {
        let [from, to] = names(moves[step].letter());
        let who = match moves[step] {
            Move::Exchange(_) => format!("{from} and {to} do"),
            Move::Send(_) => format!("{from} does"),
            Move::Receive(_) => format!("{to} does"),
        };
        (Some(moves[step].letter()), format!("{who} not know {what}."))
    };
    Some(match finding {
        Finding::NotAllowed { step, after } if !after.is_empty() => {
            let earlier = list(after.iter().map(|it| show(moves[*it].letter())), "and");
            unaware(
                *step,
                format!(
                    "that {earlier} {} happened, and may go on with {}",
                    if after.len() == 1 { "has" } else { "have" },
                    label(moves[*step].letter())
                ),
            )
        }
        Finding::NotAllowed { step, .. } | Finding::OutOfTurn { step, .. } => unaware(
            *step,
            format!("whether it is time for {}", label(moves[*step].letter())),
        ),
        Finding::ArrivesFirst { step, due } => {
            let (earlier, to) = (
                list(due.iter().map(|it| label(*it)), "or"),
                names(moves[*step].letter())[1],
            );
            unaware(*step, format!("whether {earlier} has reached {to} yet"))
        }
        Finding::Vetoed(step) => unaware(
            *step,
            format!(
                "whether {} can take {}",
                names(moves[*step].letter())[1],
                label(moves[*step].letter())
            ),
        ),
        Finding::Crossing([first, second]) => unaware(
            *second,
            format!("that {} is already on its way", label(moves[*first].letter())),
        ),
        Finding::NeverRead { send, .. } => unaware(
            *send,
            format!(
                "whether {} will read {}",
                names(moves[*send].letter())[1],
                label(moves[*send].letter())
            ),
        ),
        Finding::StopsEarly(Remainder::OneOf(letters)) => {
            let mut roles: Vec<&str> = letters.iter().flat_map(|it| names(*it)).collect();
            roles.order();
            roles.dedup();
            let needed = list(letters.iter().map(|it| show(*it)), "or");
            (
                letters.first().copied(),
                format!(
                    "{} do not know that the protocol still needs {needed}.",
                    list(roles, "and")
                ),
            )
        }
        Finding::StopsEarly(_) => (
            moves.last().map(|it| it.letter()),
            "Nobody knows that the protocol is not over.".to_owned(),
        ),
        Finding::CannotFinish(letters) => {
            let [from, to] = names(*letters.first()?);
            (
                Some(letters[0]),
                format!(
                    "{from} and {to} do not know that going on with {} can no longer lead to the end.",
                    label(letters[0])
                ),
            )
        }
        Finding::Mismatch(stances) => {
            let stance = stances.iter().find(|it| !it.offers.is_empty())?;
            let letter = stance.offers[0];
            (
                Some(letter),
                format!(
                    "{} does not know that it waits in vain for {}.",
                    alphabet.name(stance.role),
                    show(letter)
                ),
            )
        }
        Finding::LastHeard(_)
        | Finding::LeftWaiting(_)
        | Finding::PointOfNoReturn(_)
        | Finding::Refused { .. }
        | Finding::CannotStop(_) => return None,
    })
}

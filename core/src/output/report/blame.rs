//! Words who does not know what, and finds where the message at fault is written.

use super::Blame;
use super::explanation::Wording;
use crate::analysis::check::counterexample::Counterexample;
use crate::analysis::explain::{self, Act, Unknown, Untold};
use crate::base::automata::Letter;
use crate::base::prose::list;
use crate::model::document::Model;
use crate::model::network::Move;
use crate::syntax::tree::ItemId;

const MOST_PLACES: usize = 8;

/// There is none unless `item` is a protocol. If the message at fault is that of `untold`,
/// the blame names the variable.
pub fn blame(
    model: &Model,
    item: ItemId,
    found: &Counterexample,
    untold: Option<&Untold>,
) -> Option<Blame> {
    let protocol = model.protocol(item)?;
    let (alphabet, blame) =
        (&protocol.alphabet, &found.blame(protocol.canonical().ok()?)?);
    let places = blame
        .letter
        .map(|letter| model.occurrences(item, letter, &blame.clues));
    let mut places = places.unwrap_or_default();
    places.truncate(MOST_PLACES);
    if places.is_empty() {
        places.push(model.name(item).span);
    }
    let words = Wording { alphabet, moves: &found.moves };
    let is_same_fault = |untold: &&Untold| match untold.act {
        Act::Take(letter) => blame.letter == Some(letter),
        Act::Stop => blame
            .letter
            .is_some_and(|letter| alphabet.involves(letter, untold.role)),
    };
    let text = untold
        .filter(is_same_fault)
        .map_or_else(|| sentence(blame, words), |untold| words.blame_untold(untold));
    Some(Blame { text, places })
}

fn sentence(blame: &explain::Blame, words: Wording) -> String {
    let Some(letter) = blame.letter.filter(|_| blame.unknown != Unknown::NotOver) else {
        return "Nobody knows that the protocol is not over.".to_owned();
    };
    // A message goes by its bare label only if the sentence's subject sends it.
    let named = |letter: Letter| match blame.who.contains(&words.alphabet.ends(letter)[0])
    {
        _ if words.alphabet.is_pick(letter) => words.show(letter),
        true => words.label(letter),
        false => words.owned(letter),
    };
    let (message, receiver) = (named(letter), words.names(letter)[1]);
    let what = match &blame.unknown {
        Unknown::Steps(steps) => {
            format!("that {}, and may go on with {message}", happened(steps, words))
        }
        Unknown::Turn => format!("whether it is time for {message}"),
        Unknown::Arrival(due) => {
            let due = list(due.iter().map(|letter| words.owned(*letter)), "or");
            format!("whether {due} has reached {receiver} yet")
        }
        Unknown::Consent => format!("whether {receiver} can take {message}"),
        Unknown::InFlight(send) => {
            format!("that {} is already on its way", words.owned(words.letter(*send)))
        }
        Unknown::Reading => format!("whether {receiver} will read {message}"),
        Unknown::Needed(letters) => {
            let needed = list(letters.iter().map(|letter| words.show(*letter)), "or");
            format!("that the protocol still needs {needed}")
        }
        Unknown::NotOver => "that the protocol is not over".to_owned(),
        Unknown::NoEnd => {
            format!("that going on with {message} can no longer lead to the end")
        }
        Unknown::InVain => format!("that it waits in vain for {}", words.show(letter)),
    };
    let who = list(blame.who.iter().map(|role| words.alphabet.name(*role)), "and");
    format!("{who} {} not know {what}.", if blame.who.len() == 1 { "does" } else { "do" })
}

/// Over queues, a message that has been sent has not yet happened.
fn happened(steps: &[usize], words: Wording) -> String {
    if steps.iter().all(|step| words.is_rendezvous(*step)) {
        let all = list(steps.iter().map(|step| words.show(words.letter(*step))), "and");
        return format!(
            "{all} {} happened",
            if steps.len() == 1 { "has" } else { "have" }
        );
    }
    let clause = |step: &usize| {
        let letter = words.letter(*step);
        let ([from, to], label) = (words.names(letter), words.label(letter));
        match words.moves[*step] {
            Move::Exchange(_) if words.alphabet.is_pick(letter) => {
                format!("{from} has picked {label}")
            }
            Move::Exchange(_) => format!("{} has happened", words.show(letter)),
            Move::Send(_) => format!("{from} has sent {label} to {to}"),
            Move::Receive(_) => format!("{to} has read {label} from {from}"),
        }
    };
    list(steps.iter().map(clause), "and")
}

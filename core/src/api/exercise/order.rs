//! Tells a message that an answer lacks from one that it has in too strict an order.
//!
//! A message is late if the answer comes to it only after another, and the wanted
//! automaton can have those two the other way round.

use crate::base::automata::{Dfa, Letter, State};
use crate::base::budget::Budget;
use crate::model::protocol::Alphabet;
use crate::model::protocol::decompile::Machine;
use crate::model::protocol::membership::{Extent, Views};

/// A shortest word from `from` to a state that offers `letter`.
fn way_to(dfa: &Dfa, from: State, letter: Letter) -> Option<Vec<Letter>> {
    dfa.shortest_path(from, |_, _| true, |state| dfa.step(state, letter).is_some())
}

/// What a protocol does between `run` and the next `letter`, on some path that has both.
fn between(
    dfa: &Dfa,
    alphabet: &Alphabet,
    run: &[Letter],
    letter: Letter,
    budget: &mut Budget,
) -> Option<Vec<Letter>> {
    let views = Views::of_word(alphabet, run);
    let path = views.find_in(dfa, alphabet, Extent::Prefix, budget).ok()??;
    // The path may have messages that are independent of the run, and no part of it.
    let (mut state, mut skipped) = (0, Vec::new());
    for (step, seen_by) in path {
        state = dfa.step(state, step)?;
        match seen_by {
            0 if step == letter => return Some(skipped),
            0 => skipped.push(step),
            _ => {}
        }
    }
    skipped.extend(way_to(dfa, state, letter)?);
    Some(skipped)
}

/// The message that the last one of `run` waits for in the protocol `own`, if it is late.
pub fn awaited_in_protocol(
    [own, wanted]: [&Dfa; 2],
    alphabet: &Alphabet,
    run: &[Letter],
    budget: &mut Budget,
) -> Option<Letter> {
    let (&late, before) = run.split_last()?;
    let way = between(own, alphabet, before, late, budget)?;
    let awaited = way.into_iter().rfind(|other| !alphabet.independent(*other, late))?;
    between(wanted, alphabet, run, awaited, budget).map(|_| awaited)
}

/// The letter of `own` that comes before the letter `late` of `wanted`, if that is late.
/// `states` has the state that each of the two types is in.
pub fn awaited_in_type(
    [own, wanted]: [Machine; 2],
    states: [State; 2],
    late: Letter,
) -> Option<Letter> {
    let counterpart = |letter: Letter, source: Machine, target: Machine| {
        let message = source.alphabet.notation(letter, source.owner);
        (target.alphabet.letters())
            .find(|other| target.alphabet.notation(*other, target.owner) == message)
    };
    let awaited = way_to(own.dfa, states[0], counterpart(late, wanted, own)?)?.pop()?;
    let next = wanted.dfa.step(states[1], late)?;
    way_to(wanted.dfa, next, counterpart(awaited, own, wanted)?).map(|_| awaited)
}

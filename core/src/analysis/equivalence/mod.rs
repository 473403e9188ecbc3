//! Decides whether two protocols have the same words and endless runs, up to the order of
//! independent messages.
//!
//! The question is undecidable in general. Two things prove it: the protocols are
//! realizable and have the same projections, or each can [`follow`] the other at a short
//! distance. Failing those, [`words`] looks for a run that only one of them has.

mod follow;
mod pair;
#[cfg(test)]
mod tests;
mod words;

use rustc_hash::FxHashMap;

use self::follow::can_follow;
pub use self::pair::{Pair, Surplus};
pub use self::words::ExtraWord;
use self::words::{extra_word, have_same_projections};
use super::realizability::{Classified, Outcome};
use crate::base::automata::{Dfa, Letter, Nfa, determinize};
use crate::base::budget::{Bounded, Budget};
use crate::model::projection::Projected;
use crate::model::protocol::{Alphabet, Message, Protocol, StateNames};

/// The search of each protocol for an extra word gets the remaining budget divided by this.
const SEARCH_DIVISOR: u64 = 4;

/// The attempt to prove that a search is needless gets that search's share divided by this.
const PROOF_DIVISOR: u64 = 4;

/// Finds a run that only one of two protocols has, and says which has it. `are_realizable`
/// is asked only if they have the same projections.
pub fn difference(
    both @ [first, second]: [&Dfa; 2],
    alphabet: &Alphabet,
    are_realizable: impl FnOnce() -> bool,
    budget: &mut Budget,
) -> Bounded<Option<(usize, ExtraWord)>> {
    if first.minimized() == second.minimized()
        || have_same_projections(both, alphabet, budget)? && are_realizable()
    {
        return Ok(None);
    }
    // Each direction gets its own share of the budget, since one search may never end
    // while the other finds a word.
    let (share, mut outcome) = (budget.left() / SEARCH_DIVISOR, Ok(None));
    for side in [0, 1] {
        let (own, other) = (both[side], both[1 - side]);
        let is_followed = budget.slice(share / PROOF_DIVISOR, |budget| {
            can_follow(own, other, alphabet, budget)
        });
        if is_followed == Ok(true) {
            continue;
        }
        match budget.slice(share, |budget| extra_word(own, other, alphabet, budget)) {
            Ok(Some(word)) => return Ok(Some((side, word))),
            Ok(None) => {}
            Err(limit) => outcome = outcome.and(Err(limit)),
        }
    }
    outcome
}

/// Whether a protocol that has no item of its own is found realizable within `steps`.
pub fn is_realizable(dfa: &Dfa, alphabet: &Alphabet, steps: u64) -> bool {
    if dfa
        .states()
        .any(|state| dfa.edges(state).is_empty() && !dfa.is_final(state))
    {
        return false;
    }
    let protocol =
        Protocol::new(alphabet.clone(), vec![dfa.clone()], StateNames::default());
    let protocol = Projected::new(protocol);
    protocol.canonical().is_ok_and(|system| {
        matches!(
            Classified::new(&protocol, steps).realizability(system, steps),
            Outcome::Holds(_)
        )
    })
}

/// The minimal automaton in which each letter of `dfa` has become its entry in `letters`.
/// A letter that has none is erased.
pub fn relabelled(
    dfa: &Dfa,
    letters: &[Option<Letter>],
    budget: &mut Budget,
) -> Bounded<Dfa> {
    let nfa = Nfa::relabelled(dfa, |letter| [letters[letter.index()]]);
    Ok(determinize(&nfa, &[0], budget)?.dfa.minimized())
}

/// One label for all the picks of each participant. A pick is labelled with its variable,
/// and renaming a variable must make no difference.
#[derive(Default)]
pub struct PickLabels(FxHashMap<String, String>);

impl PickLabels {
    /// The label of a participant who picks `x` and `y` is `x/y`.
    pub fn new(alphabets: [&Alphabet; 2]) -> PickLabels {
        let mut variables: FxHashMap<&str, Vec<&str>> = FxHashMap::default();
        for alphabet in alphabets {
            for letter in alphabet.letters().filter(|letter| alphabet.is_pick(*letter)) {
                let Message { from, label, .. } = alphabet.message(letter);
                let known = variables.entry(alphabet.name(*from)).or_default();
                known.extend((!known.contains(&&**label)).then_some(&**label));
            }
        }
        let labels = variables.into_iter();
        PickLabels(labels.map(|(role, all)| (role.to_owned(), all.join("/"))).collect())
    }

    /// A letter of `source` as a message between the roles of `target`, if it has those.
    pub fn message(
        &self,
        letter: Letter,
        source: &Alphabet,
        target: &Alphabet,
    ) -> Option<Message> {
        let Message { from, to, label, payload, hidden } = source.message(letter);
        let shared = self.0.get(source.name(*from)).filter(|_| from == to);
        Some(Message {
            from: target.role(source.name(*from))?,
            to: target.role(source.name(*to))?,
            label: shared.unwrap_or(label).clone(),
            payload: payload.clone(),
            hidden: *hidden,
        })
    }
}

//! Looks for a run that one protocol has and another lacks, in every order of its
//! independent messages.
//!
//! The search takes the words that the other lacks in that exact order, shortest first,
//! and looks for a reordering of each. It ends if a word has none, or if there are
//! finitely many such words.

use std::collections::VecDeque;

use crate::base::automata::{Dfa, Edge, Letter, Search, State, determinize};
use crate::base::budget::{Bounded, Budget};
use crate::model::protocol::membership::{Extent, Views};
use crate::model::protocol::{Alphabet, Erasure};

/// The cost of queueing a word, and the further cost of each of its letters.
const WORD_COST: usize = 64;
const LETTER_COST: usize = 4;

/// A word that one protocol can perform and the other cannot.
pub struct ExtraWord {
    pub word: Vec<Letter>,
    /// Whether it is a whole word, and not the start of a run that never ends.
    pub is_whole: bool,
}

const NOWHERE: State = State::MAX;

/// Finds a word or an endless run of `own` that `other` lacks in every order.
pub fn extra_word(
    own: &Dfa,
    other: &Dfa,
    alphabet: &Alphabet,
    budget: &mut Budget,
) -> Bounded<Option<ExtraWord>> {
    let can_finish = own.can_finish();
    let (mut key, mut pairs) = (Vec::new(), Dfa::default());
    let mut search = Search::new(&[0, 0], budget)?;
    // `pairs` runs both automata side by side. Its final states are those where `own`
    // ends a word, or is in an endless run, that `other` does not have in this order.
    while let Some(node) = search.next(&mut key) {
        let (here, there) = (key[0], Some(key[1]).filter(|state| *state != NOWHERE));
        let mut edges = Vec::new();
        for &Edge { letter, to } in own.edges(here) {
            let next =
                there.and_then(|state| other.step(state, letter)).unwrap_or(NOWHERE);
            edges.push(Edge {
                letter,
                to: search.reach(node, (), &[to, next], budget)?.0,
            });
        }
        let differs = own.is_final(here)
            && there.is_none_or(|state| !other.is_final(state))
            || !can_finish[here as usize] && there.is_none();
        pairs.push_state(differs, edges);
    }
    let leads_on = pairs.can_finish();
    let check = |word: Vec<Letter>, state: State, budget: &mut Budget| {
        let is_whole = own.is_final(search.key(state)[0]);
        let extent = if is_whole { Extent::Whole } else { Extent::Prefix };
        budget.spend(word.len() + alphabet.role_count())?;
        let found =
            Views::of_word(alphabet, &word).find_in(other, alphabet, extent, budget)?;
        Ok(found.is_none().then_some(ExtraWord { word, is_whole }))
    };
    // A single shortest word is tried first, since there can be exponentially many of
    // that length.
    let Some(shortest) = pairs.path_to_end(0) else { return Ok(None) };
    let end = pairs.run(0, &shortest).unwrap_or_default();
    if let found @ Some(_) = check(shortest, end, budget)? {
        return Ok(found);
    }
    let mut queue = VecDeque::from([(Vec::new(), 0)]);
    while let Some((word, state)) = queue.pop_front() {
        for edge in pairs.edges(state).iter().filter(|edge| leads_on[edge.to as usize]) {
            budget.spend(WORD_COST + LETTER_COST * word.len())?;
            queue.push_back(([&word[..], &[edge.letter]].concat(), edge.to));
        }
        if pairs.is_final(state)
            && let found @ Some(_) = check(word, state, budget)?
        {
            return Ok(found);
        }
    }
    Ok(None)
}

pub fn have_same_projections(
    both: [&Dfa; 2],
    alphabet: &Alphabet,
    budget: &mut Budget,
) -> Bounded<bool> {
    for role in alphabet.roles() {
        let mut project = |global| {
            Ok(determinize(&Erasure { global, alphabet, role }, &[0], budget)?
                .dfa
                .minimized())
        };
        if project(both[0])? != project(both[1])? {
            return Ok(false);
        }
    }
    Ok(true)
}

//! A protocol with some of its messages made silent.

use rustc_hash::FxHashMap;

use super::{Alphabet, Message, Role};
use crate::base::automata::{Dfa, Letter, Nfa, Nondeterministic, State, determinize};
use crate::base::budget::{Bounded, Budget};

/// A protocol in which the letters that `role` takes no part in are silent.
pub struct Erasure<'a> {
    pub global: &'a Dfa,
    pub alphabet: &'a Alphabet,
    pub role: Role,
}

impl Nondeterministic for Erasure<'_> {
    fn state_count(&self) -> usize {
        self.global.len()
    }

    fn is_final(&self, state: State) -> bool {
        self.global.is_final(state)
    }

    #[inline]
    fn moves(&self, state: State) -> impl Iterator<Item = (Option<Letter>, State)> {
        let visible =
            |letter: Letter| self.alphabet.involves(letter, self.role).then_some(letter);
        self.global
            .edges(state)
            .iter()
            .map(move |edge| (visible(edge.letter), edge.to))
    }
}

/// `dfa` with its picks erased.
pub fn without_picks(
    dfa: &Dfa,
    alphabet: &Alphabet,
    budget: &mut Budget,
) -> Bounded<Dfa> {
    let nfa =
        Nfa::relabelled(dfa, |letter| [(!alphabet.is_pick(letter)).then_some(letter)]);
    Ok(determinize(&nfa, &[0], budget)?.dfa.minimized())
}

/// `dfa`, whose letters are `new` ones, over the `old` letters, with all others erased.
pub fn erased(
    dfa: &Dfa,
    new: &Alphabet,
    old: &Alphabet,
    budget: &mut Budget,
) -> Bounded<Dfa> {
    let letters: FxHashMap<_, _> = (dfa.letters().into_iter())
        .map(|letter| {
            let [from, to] = new.ends(letter).map(|role| old.role(new.name(role)));
            let message = from.zip(to).map(|(from, to)| Message {
                from,
                to,
                ..new.message(letter).clone()
            });
            (letter, message.and_then(|message| old.letter(&message)))
        })
        .collect();
    Ok(determinize(&Nfa::relabelled(dfa, |letter| [letters[&letter]]), &[0], budget)?
        .dfa
        .minimized())
}

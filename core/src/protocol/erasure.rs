//! A protocol as one participant sees it.

use super::{Alphabet, Role};
use crate::automata::{Dfa, Letter, Nondeterministic, State};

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

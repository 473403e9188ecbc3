//! Projection: erase the letters of others, determinise and minimise.

use rustc_hash::FxHashSet;

use super::{Alphabet, Protocol, Role};
use crate::automata::{Dfa, Letter, Nondeterministic, State, determinize};
use crate::budget::{Bounded, Budget};
use crate::limits::MAX_COMPILE_STEPS;
use crate::system::System;

pub fn canonical_system(protocol: &Protocol) -> Bounded<System> {
    let mut budget = Budget::new(MAX_COMPILE_STEPS);
    let alphabet = &protocol.alphabet;
    let locals = alphabet.roles().zip(protocol.part_of_role()).map(|(role, part)| {
        let view = View { global: &protocol.parts[part], alphabet, role };
        Ok(determinize(&view, &[0], &mut budget)?.dfa.minimized())
    });
    Ok(System::new(alphabet.clone(), locals.collect::<Bounded<_>>()?))
}

/// What `role` knows: for each state of its automaton, the global states that it cannot
/// tell apart there.
pub fn knowledge(
    global: &Dfa,
    local: &Dfa,
    alphabet: &Alphabet,
    role: Role,
    budget: &mut Budget,
) -> Bounded<Vec<Vec<State>>> {
    let mut known = vec![Vec::new(); local.len()];
    let mut seen = FxHashSet::from_iter([(0, 0)]);
    let mut stack: Vec<(State, State)> = vec![(0, 0)];
    while let Some((state, own)) = stack.pop() {
        budget.spend(4 * (1 + global.edges(state).len()))?;
        known[own as usize].push(state);
        for edge in global.edges(state) {
            let next = if alphabet.involves(edge.letter, role) {
                local.step(own, edge.letter)
            } else {
                Some(own)
            };
            stack
                .extend(next.map(|own| (edge.to, own)).filter(|pair| seen.insert(*pair)));
        }
    }
    known.iter_mut().for_each(|states| states.sort_unstable());
    Ok(known)
}

/// A protocol in which the letters that `role` takes no part in are silent.
pub struct View<'a> {
    pub global: &'a Dfa,
    pub alphabet: &'a Alphabet,
    pub role: Role,
}

impl Nondeterministic for View<'_> {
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

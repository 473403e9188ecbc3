//! What a participant knows of the global state.

use rustc_hash::FxHashSet;

use crate::base::automata::{Dfa, State};
use crate::base::budget::{Bounded, Budget, cost};
use crate::model::protocol::{Alphabet, Role};

/// What `role` knows: for each state of its automaton, the global states that it cannot
/// tell apart there. An automaton without picks does not see them.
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
        budget.spend(cost::LOOKUP * (1 + global.edges(state).len()))?;
        known[own as usize].push(state);
        for edge in global.edges(state) {
            let next = if alphabet.involves(edge.letter, role) {
                local
                    .step(own, edge.letter)
                    .or(alphabet.is_pick(edge.letter).then_some(own))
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

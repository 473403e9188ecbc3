//! Makes an automaton deterministic by merging its states, in nearly linear time.
//!
//! The two ends of a silent move become one state, and so do the targets of two moves that
//! leave one state with the same letter. The result has every path of the original, and may
//! have more. It never has more states, which the subset construction cannot promise.

use rustc_hash::FxHashMap;

use super::{Dfa, Edge, Letter, Nondeterministic, State};

/// The states that have been merged so far, as a union-find structure.
struct Classes {
    parents: Vec<State>,
    /// The moves of each class, which its root holds.
    moves: Vec<FxHashMap<Letter, State>>,
    /// The pairs of states that must still be merged.
    pending: Vec<[State; 2]>,
}

pub fn fold(nfa: &impl Nondeterministic) -> Dfa {
    let states = 0..nfa.state_count() as State;
    let mut classes = Classes {
        parents: states.clone().collect(),
        moves: vec![FxHashMap::default(); nfa.state_count()],
        pending: Vec::new(),
    };
    for state in states.clone() {
        for (letter, to) in nfa.moves(state) {
            let root = classes.root(state);
            match letter {
                Some(letter) => classes.add_move(root, letter, to),
                None => classes.pending.push([root, to]),
            }
            classes.settle();
        }
    }
    let roots: Vec<State> = states.clone().map(|state| classes.root(state)).collect();
    let mut is_final = vec![false; roots.len()];
    for state in states.filter(|state| nfa.is_final(*state)) {
        is_final[roots[state as usize] as usize] = true;
    }
    let mut dfa = Dfa::default();
    for (moves, is_final) in classes.moves.into_iter().zip(is_final) {
        dfa.push_state(
            is_final,
            moves.into_iter().map(|(letter, to)| Edge { letter, to }),
        );
    }
    dfa.rebuild(roots[0], |state| Some(roots[state as usize]))
}

impl Classes {
    fn root(&mut self, mut state: State) -> State {
        while self.parents[state as usize] != state {
            let grandparent = self.parents[self.parents[state as usize] as usize];
            self.parents[state as usize] = grandparent;
            state = grandparent;
        }
        state
    }

    fn add_move(&mut self, root: State, letter: Letter, to: State) {
        let earlier = self.moves[root as usize].insert(letter, to);
        self.pending.extend(earlier.map(|earlier| [earlier, to]));
    }

    /// Merges the pending pairs, and all that this forces.
    fn settle(&mut self) {
        while let Some(pair) = self.pending.pop() {
            let [mut small, mut large] = pair.map(|state| self.root(state));
            if small == large {
                continue;
            }
            if self.moves[small as usize].len() > self.moves[large as usize].len() {
                std::mem::swap(&mut small, &mut large);
            }
            self.parents[small as usize] = large;
            for (letter, to) in std::mem::take(&mut self.moves[small as usize]) {
                self.add_move(large, letter, to);
            }
        }
    }
}

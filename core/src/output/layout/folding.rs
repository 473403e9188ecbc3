//! Folds together the states that differ only in the values that led to them, so that the
//! picture of a protocol with values stays about as small as its text.
//!
//! Once values are ignored, the folded automaton has exactly the paths and the words of the
//! original, and is the smallest that has. Each of its edges carries every value that the
//! message can have there in some run. So every run can be followed in it, but it no longer
//! shows how one value depends on another.

use rustc_hash::{FxHashMap, FxHashSet};

use super::values::shape;
use crate::base::automata::{Dfa, Edge, Letter, Nfa, State, determinize};
use crate::base::budget::Budget;
use crate::base::limits::MAX_SIMULATOR_STEPS;
use crate::model::document::Model;
use crate::model::protocol::decompile::Machine;

/// An automaton is drawn as it is, unless folding saves more states than this. A small
/// one shows how a value is passed on, which a folded one cannot.
const MOST_SPARE_STATES: usize = 4;

/// The folded automaton to draw in place of `machine`, if that is worth it.
pub fn compact(model: &Model, machine: Machine) -> Option<Dfa> {
    let is_worth_it = |small: &Dfa| small.len() + MOST_SPARE_STATES < machine.dfa.len();
    fold_values(model, machine).filter(is_worth_it)
}

/// Gives `None` if no two messages differ only in value, or if folding takes too long.
pub fn fold_values(model: &Model, Machine { dfa, alphabet, .. }: Machine) -> Option<Dfa> {
    // Each letter is replaced by the first of its shape.
    let mut firsts = FxHashMap::default();
    let shapes = Vec::from_iter(alphabet.letters().map(|letter| {
        *firsts.entry(shape(model, alphabet.message(letter))).or_insert(letter)
    }));
    if firsts.len() == shapes.len() {
        return None;
    }
    let budget = &mut Budget::new(MAX_SIMULATOR_STEPS);
    let blind = Nfa::relabelled(dfa, |letter| [Some(shapes[letter.index()])]);
    let small = determinize(&blind, &[0], budget).ok()?.dfa.minimized();

    // Running the two side by side shows which values each folded edge can carry.
    let mut carried = vec![FxHashMap::<Letter, State>::default(); small.len()];
    let (mut pending, mut seen) = (vec![(0, 0)], FxHashSet::from_iter([(0, 0)]));
    while let Some((state, folded)) = pending.pop() {
        for edge in dfa.edges(state) {
            let to = small.step(folded, shapes[edge.letter.index()])?;
            carried[folded as usize].insert(edge.letter, to);
            pending.extend(seen.insert((edge.to, to)).then_some((edge.to, to)));
        }
    }
    let mut folded = Dfa::default();
    for (state, edges) in small.states().zip(carried) {
        let edges = edges.into_iter().map(|(letter, to)| Edge { letter, to });
        folded.push_state(small.is_final(state), edges);
    }
    Some(folded)
}

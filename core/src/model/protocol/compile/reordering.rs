//! Adds to an automaton the words that differ from its own only in the order of messages
//! that share no participant.
//!
//! Each new state is an automaton of what is left to do once some messages have been taken
//! out of turn. There can be no end to those, as for `(a -> b : x . c -> d : y)*`. So they are
//! explored nearest first, and when the steps run out the rest keep the order that they have.
//! The result then lacks some long words, but has no wrong one.

use rustc_hash::FxHashMap;

use crate::base::automata::{Dfa, Letter, Nfa, State, determinize};
use crate::base::budget::{Bounded, Budget, cost};
use crate::model::protocol::Alphabet;

/// The steps for exploring the orders of one automaton.
const EXPLORING_STEPS: u64 = 10_000_000;

pub fn reordered(dfa: &Dfa, alphabet: &Alphabet, budget: &mut Budget) -> Bounded<Dfa> {
    let mut nfa = Nfa::default();
    let mut rests = vec![dfa.clone()];
    let mut states = FxHashMap::from_iter([(dfa.clone(), nfa.add_state())]);
    let (mut explored, exploring) = (0, &mut Budget::new(EXPLORING_STEPS));
    while let Some(Ok(moves)) =
        rests.get(explored).map(|rest| first_moves(rest, alphabet, exploring))
    {
        for (letter, rest) in moves {
            let target = *states.entry(rest).or_insert_with_key(|rest| {
                rests.push(rest.clone());
                nfa.add_state()
            });
            nfa.add_move(explored as State, Some(letter), target);
        }
        if rests[explored].is_final(0) {
            nfa.set_final(explored as State);
        }
        explored += 1;
    }
    for rest in &rests[explored..] {
        let start = add_copy(&mut nfa, rest, budget)?;
        nfa.add_move(states[rest], None, start);
    }
    Ok(determinize(&nfa, &[0], budget)?.dfa.minimized())
}

/// Each letter that can come first in some order, with what is left to do after it.
fn first_moves(
    dfa: &Dfa,
    alphabet: &Alphabet,
    budget: &mut Budget,
) -> Bounded<Vec<(Letter, Dfa)>> {
    let mut moves = Vec::new();
    for letter in dfa.letters() {
        budget.spend(cost::EDGE * dfa.size())?;
        // The edges that `letter` may overtake, up to the states that offer it.
        let mut overtaken = Dfa::default();
        for state in dfa.states() {
            let edges = dfa.edges(state).iter().copied();
            overtaken.push_state(
                dfa.step(state, letter).is_some(),
                edges.filter(|edge| alphabet.independent(edge.letter, letter)),
            );
        }
        let leads_to_letter = overtaken.can_finish();
        if !leads_to_letter[0] {
            continue;
        }
        // The first states are those before the letter, and the copy has those after it.
        let mut nfa = Nfa::default();
        dfa.states().for_each(|_| _ = nfa.add_state());
        let after = add_copy(&mut nfa, dfa, budget)?;
        for (from, edge) in overtaken.all_edges() {
            if leads_to_letter[edge.to as usize] {
                nfa.add_move(from, Some(edge.letter), edge.to);
            }
        }
        for (from, edge) in dfa.all_edges().filter(|(_, edge)| edge.letter == letter) {
            nfa.add_move(from, None, after + edge.to);
        }
        moves.push((letter, determinize(&nfa, &[0], budget)?.dfa.minimized()));
    }
    Ok(moves)
}

/// Copies `dfa` with its final states, and gives the number of the first.
fn add_copy(nfa: &mut Nfa, dfa: &Dfa, budget: &mut Budget) -> Bounded<State> {
    let start = nfa.embed(dfa, budget)?;
    for state in dfa.states().filter(|state| dfa.is_final(*state)) {
        nfa.set_final(start + state);
    }
    Ok(start)
}

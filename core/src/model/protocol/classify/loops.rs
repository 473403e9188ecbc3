//! Loop-connectedness. The problem is coNP-complete, so this is a backtracking search: it
//! puts the participants on two sides, drops the letters that cross, and looks for a loop
//! that uses both sides.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Evidence, Test};
use crate::base::automata::{Dfa, Letter, State, components};
use crate::base::budget::Budget;
use crate::model::protocol::{Alphabet, Role};

/// How many passes over a candidate's edges are charged for splitting it.
const SPLIT_PASSES: usize = 2;

/// An edge with its source.
type Arc = (State, Letter, State);

/// Strongly connected edges, with the sides of some of their participants settled.
struct Candidate {
    arcs: Vec<Arc>,
    sides: FxHashMap<Role, bool>,
}

pub fn disconnected_loop(dfa: &Dfa, alphabet: &Alphabet, budget: &mut Budget) -> Test {
    let all: Vec<Arc> = dfa
        .all_edges()
        .map(|(from, edge)| (from, edge.letter, edge.to))
        .collect();
    let mut pending: Vec<Candidate> = cycles(&all, dfa.len())
        .into_iter()
        .map(|arcs| Candidate { arcs, sides: FxHashMap::default() })
        .collect();
    while let Some(Candidate { arcs, mut sides }) = pending.pop() {
        budget.spend(arcs.len() + sides.len())?;
        let fits = |side: bool, (_, letter, _): &&Arc| {
            alphabet
                .ends(*letter)
                .iter()
                .all(|role| sides.get(role) != Some(&!side))
        };
        let (Some(left), Some(right)) = (
            arcs.iter().find(|arc| fits(false, arc)),
            arcs.iter().find(|arc| fits(true, arc)),
        ) else {
            continue;
        };
        // Settling a neighbour of a settled participant cuts edges soonest.
        let unsettled = arcs.iter().flat_map(|(_, letter, _)| {
            let [from, to] = alphabet.ends(*letter);
            [(from, to), (to, from)]
                .into_iter()
                .filter(|(role, _)| !sides.contains_key(role))
        });
        let Some((role, _)) =
            unsettled.min_by_key(|(_, partner)| !sides.contains_key(partner))
        else {
            return Ok(Some(evidence(dfa, &arcs, *left, *right)));
        };
        // The two sides are interchangeable, so the first participant is tried on only
        // one.
        for side in [true, false].into_iter().skip(usize::from(sides.is_empty())) {
            sides.insert(role, side);
            let crosses = |(_, letter, _): &Arc| {
                alphabet.involves(*letter, role)
                    && sides.get(&alphabet.partner(*letter, role)) == Some(&!side)
            };
            let kept: Vec<Arc> =
                arcs.iter().filter(|arc| !crosses(arc)).copied().collect();
            let pieces = if kept.len() == arcs.len() {
                vec![kept]
            } else {
                cycles(&kept, dfa.len())
            };
            budget.spend(SPLIT_PASSES * arcs.len() + pieces.len() * sides.len())?;
            pending.extend(
                pieces
                    .into_iter()
                    .map(|arcs| Candidate { arcs, sides: sides.clone() }),
            );
        }
    }
    Ok(None)
}

/// The edges that lie on a cycle, grouped by strongly connected component.
fn cycles(arcs: &[Arc], state_count: usize) -> Vec<Vec<Arc>> {
    // A few edges of a large automaton are renumbered, so that the cost depends on them
    // alone.
    let mut states: Vec<State> = Vec::new();
    if 4 * arcs.len() < state_count {
        states.extend(arcs.iter().flat_map(|(from, _, to)| [from, to]));
        states.sort_unstable();
        states.dedup();
    }
    let number =
        |state: State| states.binary_search(&state).map_or(state, |at| at as u32);
    let size =
        if states.is_empty() && !arcs.is_empty() { state_count } else { states.len() };
    let component =
        components(size, arcs.iter().map(|(from, _, to)| (number(*from), number(*to))));
    let of = |state: State| component[number(state) as usize];
    let mut inner: Vec<Arc> = arcs
        .iter()
        .filter(|(from, _, to)| of(*from) == of(*to))
        .copied()
        .collect();
    inner.sort_by_cached_key(|(from, _, _)| of(*from));
    inner
        .chunk_by(|a, b| of(a.0) == of(b.0))
        .map(<[Arc]>::to_vec)
        .collect()
}

/// A word from one state to another along `arcs`, which are strongly connected.
fn connect(dfa: &Dfa, arcs: &[Arc], from: State, to: State) -> Vec<Letter> {
    let allowed: FxHashSet<&Arc> = arcs.iter().collect();
    let path = dfa.shortest_path(
        from,
        |state, edge| allowed.contains(&(state, edge.letter, edge.to)),
        |state| state == to,
    );
    path.unwrap_or_default()
}

fn evidence(dfa: &Dfa, arcs: &[Arc], left: Arc, right: Arc) -> Evidence {
    let walk = [
        vec![left.1],
        connect(dfa, arcs, left.2, right.0),
        vec![right.1],
        connect(dfa, arcs, right.2, left.0),
    ];
    Evidence::Loop { path: dfa.path_to(left.0), walk: walk.concat() }
}

/// A path to some loop of `dfa`, and one round of it.
pub fn some_loop(dfa: &Dfa) -> Option<(Vec<Letter>, Vec<Letter>)> {
    let all: Vec<Arc> = dfa
        .all_edges()
        .map(|(from, edge)| (from, edge.letter, edge.to))
        .collect();
    let arcs = cycles(&all, dfa.len()).pop()?;
    let (from, letter, to) = arcs[0];
    Some((dfa.path_to(from), [vec![letter], connect(dfa, &arcs, to, from)].concat()))
}

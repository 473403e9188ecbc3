//! An automaton as a graph that is small enough to read.

use rustc_hash::FxHashMap;

use super::view::{Edge, Graph, Label, Node};
use crate::automata::{Letter, State};
use crate::protocol::decompile::Machine;

/// An automaton with more states or transitions than this is shown only around its
/// current state.
pub const MOST_STATES: usize = 24;
const MOST_TRANSITIONS: usize = 80;
const WINDOW_STATES: usize = 9;
const WINDOW_EDGES: usize = 24;
const MOST_LABELS: usize = 6;

/// `mark` says of a transition which move takes it, and whether the run has used it.
pub fn graph(
    machine: Machine,
    title: String,
    current: Option<State>,
    mark: impl Fn(State, Letter) -> (Option<usize>, bool),
) -> Graph {
    let Machine { dfa, alphabet, owner, names } = machine;
    let is_whole = dfa.len() <= MOST_STATES && dfa.size() - dfa.len() <= MOST_TRANSITIONS;
    let states: Vec<State> = if is_whole {
        dfa.states().collect()
    } else {
        window(machine, current.unwrap_or(0))
    };
    let positions: FxHashMap<State, usize> = states.iter().copied().zip(0..).collect();
    let (mut nodes, mut edges) = (Vec::new(), Vec::<Edge>::new());
    for (from, state) in states.iter().copied().enumerate() {
        let (first, mut is_cut) = (edges.len(), false);
        for transition in dfa.edges(state) {
            let has_room = is_whole || edges.len() < WINDOW_EDGES;
            let found = positions
                .get(&transition.to)
                .map(|to| (*to, edges[first..].iter().position(|edge| edge.to == *to)));
            let edge = match found {
                Some((_, Some(at))) => &mut edges[first + at],
                Some((to, None)) if has_room => {
                    edges.push(Edge { from, to, ..Edge::default() });
                    let last = edges.len() - 1;
                    &mut edges[last]
                }
                _ => {
                    is_cut = true;
                    continue;
                }
            };
            if edge.labels.len() == MOST_LABELS {
                edge.omitted += 1;
                continue;
            }
            let (enabled, is_taken) = mark(state, transition.letter);
            edge.labels.push(Label {
                step: alphabet.step(transition.letter),
                enabled,
                is_taken,
            });
        }
        let (is_final, is_current) = (dfa.is_final(state), current == Some(state));
        nodes.push(Node {
            state,
            name: names.of(state),
            is_final,
            is_current,
            is_cut,
            knows: Vec::new(),
        });
    }
    let role = owner.map(|owner| alphabet.name(owner).to_owned());
    Graph {
        title,
        role,
        nodes,
        edges,
        total: dfa.len(),
        ..Graph::default()
    }
}

/// One state that leads to `centre`, then `centre`, and then the nearest that follow it.
fn window(machine: Machine, centre: State) -> Vec<State> {
    let before = machine
        .dfa
        .all_edges()
        .find(|(from, edge)| edge.to == centre && *from < centre);
    let mut states: Vec<State> =
        before.map(|(from, _)| from).into_iter().chain([centre]).collect();
    let mut next = states.len() - 1;
    while let Some(&state) = states.get(next) {
        for edge in machine.dfa.edges(state) {
            if states.len() < WINDOW_STATES && !states.contains(&edge.to) {
                states.push(edge.to);
            }
        }
        next += 1;
    }
    states
}

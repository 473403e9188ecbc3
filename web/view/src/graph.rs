//! An automaton as a graph that is small enough to read.

use rendez::playground::layout::merge_parallel;
use rendez::playground::{ValueGroup, Values, is_binary};
use rendez::{Automaton, StateId};
use rustc_hash::FxHashMap;

use crate::local_type::binary_action;
use crate::{Edge, Graph, Label, Moves, Node};

/// An automaton with more states or transitions than this is shown only around its
/// current state, unless it is mostly straight runs, which can be folded.
pub const MOST_STATES: usize = 24;
pub const MOST_STATES_WHEN_FOLDED: usize = 64;
const MOST_CHAINS: usize = 16;
const MOST_TRANSITIONS: usize = 80;
const WINDOW_STATES: usize = 9;
const WINDOW_EDGES: usize = 24;
const MOST_LABELS: usize = 6;

/// The graph of an automaton, or of its states around `current` if it is large. `mark`
/// says of a transition which move takes it, and whether the run has used it.
pub fn graph<'d>(
    automaton: &Automaton<'d>,
    title: String,
    current: Option<StateId>,
    mark: impl Fn(rendez::Edge<'d>) -> (Option<usize>, bool),
) -> Graph {
    let total = automaton.states().len();
    let is_small = total <= MOST_STATES_WHEN_FOLDED && {
        let sizes = automaton.states().map(|state| transitions(automaton, state).len());
        sizes.sum::<usize>() <= MOST_TRANSITIONS
    };
    if is_small {
        let whole =
            subgraph(automaton, automaton.states().collect(), true, current, &mark);
        if total <= MOST_STATES || whole.chains().len() <= MOST_CHAINS {
            return Graph { title, ..whole };
        }
    }
    let states = window(automaton, current.unwrap_or(automaton.initial()));
    Graph {
        title,
        ..subgraph(automaton, states, false, current, &mark)
    }
}

/// All that leaves `state`, as the labels of one edge whose ends mean nothing.
pub fn leaving<'d>(
    automaton: &Automaton<'d>,
    state: StateId,
    mark: impl Fn(rendez::Edge<'d>) -> (Option<usize>, bool),
) -> Edge {
    let all = merged(automaton, automaton.edges(state).collect(), |_| 0);
    let labels = all.iter().map(|transition| label(automaton, transition, &mark));
    Edge { labels: labels.collect(), ..Edge::default() }
}

/// Transitions from one state that differ only in value.
struct Transition<'d> {
    payload: Vec<String>,
    members: Vec<rendez::Edge<'d>>,
}

fn transitions<'d>(automaton: &Automaton<'d>, state: StateId) -> Vec<Transition<'d>> {
    merged(automaton, automaton.edges(state).collect(), |edge| edge.to.index())
}

/// Merges those of `edges` that differ only in value, and are of the same `kind`.
fn merged<'d>(
    automaton: &Automaton<'d>,
    edges: Vec<rendez::Edge<'d>>,
    kind: fn(&rendez::Edge) -> usize,
) -> Vec<Transition<'d>> {
    let entries = Vec::from_iter(edges.iter().map(|edge| (kind(edge), edge.message)));
    let transition = |ValueGroup { payload, members }| Transition {
        payload,
        members: members.iter().map(|at| edges[*at]).collect(),
    };
    let groups = Values::of_automaton(automaton).merge(&entries);
    groups.into_iter().map(transition).collect()
}

fn label<'d>(
    automaton: &Automaton<'d>,
    Transition { payload, members }: &Transition<'d>,
    mark: &impl Fn(rendez::Edge<'d>) -> (Option<usize>, bool),
) -> Label {
    let marks = Vec::from_iter(members.iter().copied().map(mark));
    let mut step = members[0].message.to_step();
    step.payload.clone_from(payload);
    let sends = automaton.owner() == Some(members[0].message.sender());
    Label {
        binary: is_binary(automaton).then(|| binary_action(sends, &step)),
        step,
        enabled: Moves::among(marks.iter().filter_map(|(enabled, _)| *enabled)),
        is_taken: marks.iter().any(|(_, is_taken)| *is_taken),
    }
}

fn subgraph<'d>(
    automaton: &Automaton<'d>,
    states: Vec<StateId>,
    is_whole: bool,
    current: Option<StateId>,
    mark: &impl Fn(rendez::Edge<'d>) -> (Option<usize>, bool),
) -> Graph {
    let total = automaton.states().len();
    let positions: FxHashMap<StateId, usize> = states.iter().copied().zip(0..).collect();
    let label = |transition: &&Transition<'d>| label(automaton, transition, mark);
    let (mut nodes, mut edges) = (Vec::new(), Vec::new());
    for (from, state) in states.iter().copied().enumerate() {
        let leaving = transitions(automaton, state);
        let mut merged = merge_parallel(leaving.iter().filter_map(|transition| {
            Some((from, *positions.get(&transition.members[0].to)?, transition))
        }));
        if !is_whole {
            merged.truncate(WINDOW_EDGES - edges.len());
        }
        let drawn: usize = merged.iter().map(|edge| edge.labels.len()).sum();
        let is_cut = drawn < leaving.len();
        edges.extend(merged.iter().map(|edge| Edge {
            from,
            to: edge.to,
            labels: edge.labels.iter().take(MOST_LABELS).map(label).collect(),
            omitted: edge.labels.len().saturating_sub(MOST_LABELS),
        }));
        let (is_final, is_current) = (automaton.is_final(state), current == Some(state));
        nodes.push(Node {
            state: state.index(),
            name: automaton.state_name(state),
            is_final,
            is_current,
            is_cut,
            ..Node::default()
        });
    }
    let role = automaton.owner().map(|owner| owner.name().to_owned());
    Graph { role, nodes, edges, total, ..Graph::default() }
}

/// One state that leads to `centre`, then `centre`, and then the nearest that follow it.
fn window(automaton: &Automaton, centre: StateId) -> Vec<StateId> {
    let before = automaton
        .all_edges()
        .find(|edge| edge.to == centre && edge.from < centre);
    let mut states: Vec<StateId> =
        before.map(|edge| edge.from).into_iter().chain([centre]).collect();
    let mut next = states.len() - 1;
    while let Some(&state) = states.get(next) {
        for edge in automaton.edges(state) {
            if states.len() < WINDOW_STATES && !states.contains(&edge.to) {
                states.push(edge.to);
            }
        }
        next += 1;
    }
    states
}

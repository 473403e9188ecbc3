//! A deterministic automaton with a partial transition table.

use std::collections::VecDeque;

use super::backwards::spread_backwards;
use super::components;

/// The number of a state. It is a plain number, because searches pack states into their
/// keys.
pub type State = u32;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Letter(pub u32);

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Edge {
    pub letter: Letter,
    pub to: State,
}

/// A deterministic automaton in which state 0 is initial and every state is reachable. A
/// state that cannot reach a final one is still meaningful, as a point in a protocol that
/// never ends, so such states are only removed on request.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Dfa {
    /// Where each state's edges end in `edges`. They are sorted by letter.
    ends: Vec<u32>,
    edges: Vec<Edge>,
    finals: Vec<bool>,
}

/// For each state, the letters that enter it and where they come from.
pub struct Incoming {
    starts: Vec<u32>,
    edges: Vec<(Letter, State)>,
}

impl Letter {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Dfa {
    /// The automaton of the empty word.
    pub fn empty_word() -> Dfa {
        let mut dfa = Dfa::default();
        dfa.push_state(true, []);
        dfa
    }

    /// Adds the next state. Its edges must have distinct letters.
    pub fn push_state(&mut self, is_final: bool, edges: impl IntoIterator<Item = Edge>) {
        let start = self.edges.len();
        self.edges.extend(edges);
        self.edges[start..].sort_unstable();
        self.ends.push(self.edges.len() as u32);
        self.finals.push(is_final);
    }

    pub fn len(&self) -> usize {
        self.finals.len()
    }

    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    /// States plus edges: the cost of one pass over the automaton.
    pub fn size(&self) -> usize {
        self.len() + self.edges.len()
    }

    pub fn states(&self) -> std::ops::Range<State> {
        0..self.len() as State
    }

    #[inline]
    pub fn is_final(&self, state: State) -> bool {
        self.finals[state as usize]
    }

    pub fn has_final(&self) -> bool {
        self.finals.contains(&true)
    }

    #[inline]
    pub fn edges(&self, state: State) -> &[Edge] {
        let state = state as usize;
        let start = if state == 0 { 0 } else { self.ends[state - 1] };
        &self.edges[start as usize..self.ends[state] as usize]
    }

    pub fn all_edges(&self) -> impl Iterator<Item = (State, Edge)> {
        self.states()
            .flat_map(|from| self.edges(from).iter().map(move |edge| (from, *edge)))
    }

    /// The letters on its edges, in order and without repeats.
    pub fn letters(&self) -> Vec<Letter> {
        let mut letters: Vec<Letter> =
            self.edges.iter().map(|edge| edge.letter).collect();
        letters.sort_unstable();
        letters.dedup();
        letters
    }

    #[inline]
    pub fn step(&self, state: State, letter: Letter) -> Option<State> {
        let edges = self.edges(state);
        edges
            .binary_search_by_key(&letter, |edge| edge.letter)
            .ok()
            .map(|at| edges[at].to)
    }

    pub fn run(&self, from: State, word: &[Letter]) -> Option<State> {
        word.iter().try_fold(from, |state, letter| self.step(state, *letter))
    }

    pub fn incoming(&self) -> Incoming {
        let mut starts = vec![0u32; self.len() + 1];
        for edge in &self.edges {
            starts[edge.to as usize] += 1;
        }
        for state in 0..self.len() {
            starts[state + 1] += starts[state];
        }
        let mut edges = vec![(Letter(0), 0); self.edges.len()];
        for (from, edge) in self.all_edges() {
            starts[edge.to as usize] -= 1;
            edges[starts[edge.to as usize] as usize] = (edge.letter, from);
        }
        Incoming { starts, edges }
    }

    /// For each state, whether it can reach one that satisfies `goal`.
    pub fn can_reach(&self, goal: impl Fn(State) -> bool) -> Vec<bool> {
        let incoming = self.incoming();
        spread_backwards(self.states().map(goal).collect(), |state| {
            incoming.of(state).iter().map(|(_, from)| *from)
        })
    }

    /// For each state, its distance in edges from the nearest state that has no edges, or
    /// `u32::MAX` if it can reach no such state.
    pub fn distances_to_rest(&self) -> Vec<u32> {
        let (incoming, mut distances) = (self.incoming(), vec![u32::MAX; self.len()]);
        let mut queue: VecDeque<(State, u32)> = self
            .states()
            .filter(|state| self.edges(*state).is_empty())
            .map(|state| (state, 0))
            .collect();
        while let Some((state, distance)) = queue.pop_front() {
            if distances[state as usize] == u32::MAX {
                distances[state as usize] = distance;
                queue.extend(
                    incoming.of(state).iter().map(|(_, from)| (*from, distance + 1)),
                );
            }
        }
        distances
    }

    pub fn can_finish(&self) -> Vec<bool> {
        self.can_reach(|state| self.is_final(state))
    }

    /// The first state that cannot reach a final one.
    pub fn endless_state(&self) -> Option<State> {
        self.can_finish()
            .iter()
            .position(|can| !can)
            .map(|state| state as State)
    }

    pub fn has_loop(&self) -> bool {
        self.first_edge_on_cycle().is_some()
    }

    fn first_edge_on_cycle(&self) -> Option<(State, Edge)> {
        let component =
            components(self.len(), self.all_edges().map(|(from, edge)| (from, edge.to)));
        self.all_edges()
            .find(|(from, edge)| component[*from as usize] == component[edge.to as usize])
    }

    /// The first state that lies on a cycle, and a word that leads from it back to it.
    pub fn first_cycle(&self) -> Option<(State, Vec<Letter>)> {
        let (start, edge) = self.first_edge_on_cycle()?;
        let back = self.shortest_path(edge.to, |_, _| true, |state| state == start)?;
        Some((start, [vec![edge.letter], back].concat()))
    }

    /// The first final state that has an outgoing edge.
    pub fn open_final_state(&self) -> Option<State> {
        self.states()
            .find(|state| self.is_final(*state) && !self.edges(*state).is_empty())
    }

    /// A shortest word from `from` to a state that satisfies `goal`, along edges that
    /// `allowed` admits.
    pub fn shortest_path(
        &self,
        from: State,
        allowed: impl Fn(State, Edge) -> bool,
        goal: impl Fn(State) -> bool,
    ) -> Option<Vec<Letter>> {
        let mut parents: Vec<Option<(State, Letter)>> = vec![None; self.len()];
        let mut queue = VecDeque::from([from]);
        while let Some(state) = queue.pop_front() {
            if goal(state) {
                let back = std::iter::successors(parents[state as usize], |(up, _)| {
                    parents[*up as usize]
                });
                let mut word: Vec<Letter> = back.map(|(_, letter)| letter).collect();
                word.reverse();
                return Some(word);
            }
            for edge in self.edges(state) {
                if edge.to != from
                    && parents[edge.to as usize].is_none()
                    && allowed(state, *edge)
                {
                    parents[edge.to as usize] = Some((state, edge.letter));
                    queue.push_back(edge.to);
                }
            }
        }
        None
    }

    pub fn path_to(&self, target: State) -> Vec<Letter> {
        self.shortest_path(0, |_, _| true, |state| state == target)
            .unwrap_or_default()
    }

    pub fn path_to_end(&self, from: State) -> Option<Vec<Letter>> {
        self.shortest_path(from, |_, _| true, |state| self.is_final(state))
    }

    /// The states in the order in which a depth-first search leaves them. An edge closes
    /// a loop just when it does not lead to an earlier one.
    pub fn postorder(&self) -> Vec<State> {
        let (mut order, mut entered) = (Vec::new(), vec![false; self.len()]);
        let mut stack = vec![(0, false)];
        while let Some((state, leaving)) = stack.pop() {
            if leaving {
                order.push(state);
            } else if !std::mem::replace(&mut entered[state as usize], true) {
                stack.push((state, true));
                stack.extend(self.edges(state).iter().rev().map(|edge| (edge.to, false)));
            }
        }
        order
    }

    /// The part reachable from `root`, numbered breadth first. Each edge's target is
    /// first passed through `redirect`, which may also drop the edge.
    pub fn rebuild(&self, root: State, redirect: impl Fn(State) -> Option<State>) -> Dfa {
        let mut numbers = vec![State::MAX; self.len()];
        let mut order = vec![root];
        numbers[root as usize] = 0;
        let mut result = Dfa::default();
        while let Some(&state) = order.get(result.len()) {
            let edges = self.edges(state).iter().filter_map(|edge| {
                let to = redirect(edge.to)?;
                if numbers[to as usize] == State::MAX {
                    numbers[to as usize] = order.len() as State;
                    order.push(to);
                }
                Some(Edge { letter: edge.letter, to: numbers[to as usize] })
            });
            result.push_state(self.is_final(state), edges);
        }
        result
    }

    /// The same accepted words, without the states that cannot finish.
    pub fn trimmed(&self) -> Dfa {
        let useful = self.can_finish();
        self.rebuild(0, |state| useful[state as usize].then_some(state))
    }

    /// The same automaton over other letters. `rename` must keep distinct letters
    /// distinct.
    pub fn renamed(&self, rename: impl Fn(Letter) -> Letter) -> Dfa {
        let mut result = Dfa::default();
        for state in self.states() {
            let edges = self
                .edges(state)
                .iter()
                .map(|edge| Edge { letter: rename(edge.letter), to: edge.to });
            result.push_state(self.is_final(state), edges);
        }
        result
    }

    /// The same paths, with no state final.
    pub fn without_finals(&self) -> Dfa {
        Dfa { finals: vec![false; self.len()], ..self.clone() }
    }
}

impl Incoming {
    pub fn of(&self, state: State) -> &[(Letter, State)] {
        &self.edges[self.starts[state as usize] as usize
            ..self.starts[state as usize + 1] as usize]
    }
}

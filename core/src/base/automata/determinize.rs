//! The subset construction. It is exponential at worst, so it runs under a budget and a
//! state limit.

use super::{Dfa, Edge, Letter, State, Table};
use crate::base::budget::{Bounded, Budget, Exhausted, cost};
use crate::base::limits::MAX_STATES;

/// How many states' marks are set to zero in one step.
const MARKS_PER_STEP: usize = 16;

/// An automaton that may have silent moves, and several moves on one letter.
pub trait Nondeterministic {
    fn state_count(&self) -> usize;
    fn is_final(&self, state: State) -> bool;
    /// The moves out of `state`. A silent move has no letter.
    fn moves(&self, state: State) -> impl Iterator<Item = (Option<Letter>, State)>;
}

/// A deterministic automaton, and for each of its states the original states that it
/// stands for, less those that are not final and only move silently.
pub struct Subsets {
    pub dfa: Dfa,
    pub members: Table,
}

pub fn determinize(
    nfa: &impl Nondeterministic,
    starts: &[State],
    budget: &mut Budget,
) -> Bounded<Subsets> {
    budget.spend(nfa.state_count() / MARKS_PER_STEP)?;
    let mut closure = Closure {
        seen: vec![0; nfa.state_count()],
        round: 0,
        stack: Vec::new(),
        set: Vec::new(),
    };
    let mut numbering = Numbering {
        members: Table::default(),
        singles: vec![0; nfa.state_count()],
    };
    numbering.number(closure.of(nfa, starts.iter().copied(), budget)?, budget)?;
    let mut dfa = Dfa::default();
    let (mut moves, mut edges) = (Vec::new(), Vec::new());
    while dfa.len() < numbering.members.len() {
        if numbering.members.len() > MAX_STATES {
            return Err(Exhausted::States);
        }
        let subset = numbering.members.key(dfa.len() as State);
        let is_final = subset.iter().any(|state| nfa.is_final(*state));
        moves.clear();
        for state in subset {
            moves
                .extend(nfa.moves(*state).filter_map(|(letter, to)| Some((letter?, to))));
        }
        budget.spend(cost::EDGE * moves.len())?;
        moves.sort_unstable();
        for group in moves.chunk_by(|a, b| a.0 == b.0) {
            let target = closure.of(nfa, group.iter().map(|(_, to)| *to), budget)?;
            edges.push(Edge {
                letter: group[0].0,
                to: numbering.number(target, budget)?,
            });
        }
        dfa.push_state(is_final, edges.drain(..));
    }
    Ok(Subsets { dfa, members: numbering.members })
}

/// Numbers the subsets in the order in which they appear. Most have one member, and those
/// are found without hashing.
struct Numbering {
    members: Table,
    /// For each state, the number of the subset that has it alone plus one, or else 0.
    singles: Vec<State>,
}

impl Numbering {
    fn number(&mut self, subset: &[State], budget: &mut Budget) -> Bounded<State> {
        let [only] = subset else { return Ok(self.members.intern(subset, budget)?.0) };
        budget.spend(cost::LOOKUP)?;
        let single = &mut self.singles[*only as usize];
        if *single == 0 {
            *single = self.members.append(subset, budget)? + 1;
        }
        Ok(*single - 1)
    }
}

struct Closure {
    seen: Vec<u32>,
    round: u32,
    stack: Vec<State>,
    set: Vec<State>,
}

impl Closure {
    fn of(
        &mut self,
        nfa: &impl Nondeterministic,
        seeds: impl Iterator<Item = State>,
        budget: &mut Budget,
    ) -> Bounded<&[State]> {
        self.round += 1;
        self.set.clear();
        self.stack.extend(seeds);
        let mut steps = 0;
        while let Some(state) = self.stack.pop() {
            if std::mem::replace(&mut self.seen[state as usize], self.round) == self.round
            {
                continue;
            }
            let mut matters = nfa.is_final(state);
            for (letter, to) in nfa.moves(state) {
                steps += 1;
                match letter {
                    Some(_) => matters = true,
                    None => self.stack.push(to),
                }
            }
            if matters {
                self.set.push(state);
            }
        }
        budget.spend(steps + self.set.len())?;
        self.set.sort_unstable();
        Ok(&self.set)
    }
}

/// A nondeterministic automaton that is built state by state.
#[derive(Default)]
pub struct Nfa {
    /// Each state's latest move. Moves are chained through `moves`, to avoid a list per
    /// state.
    latest: Vec<u32>,
    moves: Vec<(Option<Letter>, State, u32)>,
    finals: Vec<bool>,
}

const NO_MOVE: u32 = u32::MAX;

impl Nfa {
    pub fn add_state(&mut self) -> State {
        self.latest.push(NO_MOVE);
        self.finals.push(false);
        self.finals.len() as State - 1
    }

    /// `dfa`, with a move for each letter that stands in for an edge's own. `None` is
    /// silent.
    pub fn relabelled<Letters: IntoIterator<Item = Option<Letter>>>(
        dfa: &Dfa,
        mut relabel: impl FnMut(Letter) -> Letters,
    ) -> Nfa {
        let mut nfa = Nfa::default();
        for state in dfa.states() {
            nfa.add_state();
            nfa.finals[state as usize] = dfa.is_final(state);
        }
        for (from, edge) in dfa.all_edges() {
            relabel(edge.letter)
                .into_iter()
                .for_each(|letter| nfa.add_move(from, letter, edge.to));
        }
        nfa
    }

    pub fn set_final(&mut self, state: State) {
        self.finals[state as usize] = true;
    }

    pub fn add_move(&mut self, from: State, letter: Option<Letter>, to: State) {
        let earlier =
            std::mem::replace(&mut self.latest[from as usize], self.moves.len() as u32);
        self.moves.push((letter, to, earlier));
    }

    /// Copies the states and edges of `dfa`, but not its finality. State `q` becomes the
    /// result plus `q`.
    pub fn embed(&mut self, dfa: &Dfa, budget: &mut Budget) -> Bounded<State> {
        budget.spend(cost::EDGE * dfa.size())?;
        if self.finals.len() + dfa.len() > 2 * MAX_STATES {
            return Err(Exhausted::States);
        }
        let base = self.finals.len() as State;
        for _ in dfa.states() {
            self.add_state();
        }
        for (from, edge) in dfa.all_edges() {
            self.add_move(base + from, Some(edge.letter), base + edge.to);
        }
        Ok(base)
    }
}

impl Nondeterministic for Nfa {
    fn state_count(&self) -> usize {
        self.finals.len()
    }

    fn is_final(&self, state: State) -> bool {
        self.finals[state as usize]
    }

    fn moves(&self, state: State) -> impl Iterator<Item = (Option<Letter>, State)> {
        let first = self.moves.get(self.latest[state as usize] as usize);
        std::iter::successors(first, |(_, _, earlier)| self.moves.get(*earlier as usize))
            .map(|(letter, to, _)| (*letter, *to))
    }
}

/// The minimal automaton of all interleavings of `left` and `right`.
pub fn shuffle(left: &Dfa, right: &Dfa, budget: &mut Budget) -> Bounded<Dfa> {
    if left.len().saturating_mul(right.len()) > MAX_STATES {
        return Err(Exhausted::States);
    }
    let both = Shuffle { left, right };
    let theirs = right.letters();
    if left
        .all_edges()
        .any(|(_, edge)| theirs.binary_search(&edge.letter).is_ok())
    {
        return Ok(determinize(&both, &[0], budget)?.dfa.minimized());
    }
    // With no letter in common, the product is deterministic as it is.
    let mut product = Dfa::default();
    for state in 0..both.state_count() as State {
        let edges = both
            .moves(state)
            .filter_map(|(letter, to)| Some(Edge { letter: letter?, to }));
        product.push_state(both.is_final(state), edges);
        budget.spend(cost::EDGE * (1 + product.edges(state).len()))?;
    }
    Ok(product.minimized())
}

struct Shuffle<'a> {
    left: &'a Dfa,
    right: &'a Dfa,
}

impl Nondeterministic for Shuffle<'_> {
    fn state_count(&self) -> usize {
        self.left.len() * self.right.len()
    }

    fn is_final(&self, state: State) -> bool {
        let width = self.right.len() as State;
        self.left.is_final(state / width) && self.right.is_final(state % width)
    }

    fn moves(&self, state: State) -> impl Iterator<Item = (Option<Letter>, State)> {
        let width = self.right.len() as State;
        let (row, column) = (state / width, state % width);
        let down = self
            .left
            .edges(row)
            .iter()
            .map(move |edge| (Some(edge.letter), edge.to * width + column));
        down.chain(
            self.right
                .edges(column)
                .iter()
                .map(move |edge| (Some(edge.letter), row * width + edge.to)),
        )
    }
}

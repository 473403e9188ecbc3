//! A finite abstraction of queues of any length, which covers every real run.
//!
//! Of what one sender has in one queue, it keeps the first message, and the edge of the
//! sender's automaton that sent the second. The rest is known only to be what the sender
//! sends there on *some* path from that edge to its present state. So a receive has several
//! outcomes: one for each edge that may have sent the third message, and one if there may
//! be none. In a mailbox the order of different senders' messages is forgotten too, except
//! for which is first.
//!
//! What can happen next depends only on the states and the first messages, which are
//! exact. So what never happens here never happens at all. The converse is false, because
//! lengths are forgotten, and so the abstraction is only ever used to prove.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use super::lanes::Lanes;
use super::search::StubbornSets;
use super::{Move, Queue, Semantics, Snapshot};
use crate::base::automata::{Edge, Letter, Node, State, Table};
use crate::base::budget::{Bounded, Budget, cost};
use crate::model::protocol::Role;

/// What a key has in place of the letter of a second message, if there is none.
const NO_LETTER: u32 = u32::MAX;

/// What one sender has in one queue.
#[derive(Clone, Copy)]
struct Backlog {
    first: Letter,
    second: Option<Edge>,
}

/// The abstract states that some moves reach. They are numbered in the order of their
/// visits.
#[derive(Default)]
pub struct AbstractGraph {
    /// For each move that was tried, its source and how many outcomes it has.
    moves: Vec<(Node, usize)>,
    /// Each outcome, with the number of its move.
    outcomes: Vec<(Node, u32)>,
}

/// What a sender can do from one state on, up to its next message to one queue.
struct Stretch {
    /// The states that it can reach without such a message.
    states: FxHashSet<State>,
    sends: Vec<Edge>,
}

struct Abstraction<'a> {
    semantics: Semantics<'a>,
    stretches: FxHashMap<(Role, Option<Queue>, State), Stretch>,
    /// For each state asked about, the states of the same participant that can reach it.
    sources: FxHashMap<(Role, State), Vec<bool>>,
}

/// Gives the moves to try in an abstract state, or `None` to give up. The snapshot has the
/// first message of each sender in each queue.
pub type Visitor<'v> =
    &'v mut dyn FnMut(&Snapshot, &mut Budget) -> Bounded<Option<Vec<Move>>>;

/// What the abstraction shows of the ways in which a system can halt.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum AbstractHalts {
    /// Somebody can always move.
    Never,
    /// There is no deadlock.
    OnlyFinished,
    Unproven,
}

impl Semantics<'_> {
    /// Explores the abstraction by stubborn sets.
    pub fn abstract_halts(
        self,
        lanes: &Lanes,
        budget: &mut Budget,
    ) -> Bounded<AbstractHalts> {
        // Short queues are known best, so a second message is sent only as a last resort.
        let sets = StubbornSets::new(Semantics { bound: 1, ..self }, lanes);
        let mut halts = AbstractHalts::Never;
        self.explore_abstraction(budget, &mut |now, budget| {
            let moves = sets.at(now, budget)?;
            if moves.is_empty() && !self.is_final(now) {
                halts = AbstractHalts::Unproven;
                return Ok(None);
            } else if moves.is_empty() {
                halts = AbstractHalts::OnlyFinished;
            }
            Ok(Some(moves.into_iter().map(|(_, next)| next).collect()))
        })?;
        Ok(halts)
    }

    /// Visits every abstract state that the visitor's moves reach, unless it gives up. The
    /// bound plays no part.
    pub(super) fn explore_abstraction(
        self,
        budget: &mut Budget,
        visit: Visitor,
    ) -> Bounded<Option<AbstractGraph>> {
        let (stretches, sources) = Default::default();
        let mut abstraction = Abstraction { semantics: self, stretches, sources };
        let (mut table, mut graph) = (Table::default(), AbstractGraph::default());
        table.intern(&self.system.initial(), budget)?;
        let mut node = 0;
        while (node as usize) < table.len() {
            let (states, backlogs) = decode(table.key(node), self.system.locals.len());
            let in_flight = backlogs.iter().map(|backlog| backlog.first).collect();
            let now = Snapshot { states, in_flight };
            let Some(moves) = visit(&now, budget)? else { return Ok(None) };
            for next in moves {
                let keys = abstraction.outcomes(&now, &backlogs, next, budget)?;
                for key in &keys {
                    let (reached, _) = table.intern(key, budget)?;
                    graph.outcomes.push((reached, graph.moves.len() as u32));
                }
                graph.moves.push((node, keys.len()));
            }
            node += 1;
        }
        Ok(Some(graph))
    }
}

impl AbstractGraph {
    /// For each state, whether some choice of moves leads from it to a goal, whatever
    /// their outcomes are.
    pub fn can_force(mut self, mut is_goal: Vec<bool>) -> Vec<bool> {
        self.outcomes.sort_unstable();
        let mut pending: Vec<Node> = (0..is_goal.len() as Node)
            .filter(|node| is_goal[*node as usize])
            .collect();
        while let Some(node) = pending.pop() {
            let first = self.outcomes.partition_point(|(to, _)| *to < node);
            for (_, taken) in
                self.outcomes[first..].iter().take_while(|(to, _)| *to == node)
            {
                let (from, open_outcomes) = &mut self.moves[*taken as usize];
                *open_outcomes -= 1;
                if *open_outcomes == 0
                    && !std::mem::replace(&mut is_goal[*from as usize], true)
                {
                    pending.push(*from);
                }
            }
        }
        is_goal
    }
}

impl Abstraction<'_> {
    /// The keys of the abstract states that `next` can lead to. The `backlogs` are grouped
    /// by queue. Within one, the first is at its head, and the others are in the order of
    /// their senders.
    fn outcomes(
        &mut self,
        now: &Snapshot,
        backlogs: &[Backlog],
        next: Move,
        budget: &mut Budget,
    ) -> Bounded<Vec<Vec<u32>>> {
        let (semantics, letter) = (self.semantics, next.letter());
        let sender = |letter: Letter| semantics.alphabet().ends(letter)[0];
        let mut states = now.states.clone();
        for role in next.actors(semantics.alphabet()) {
            let target = semantics.system.target(&now.states, role, letter);
            states[role.index()] = target.expect("only moves on offer are tried");
        }
        let place = semantics.contents(now, letter);
        let mut queue = backlogs[place.clone()].to_vec();
        let mut keys = Vec::new();
        let mut add = |mut queue: Vec<Backlog>, budget: &mut Budget| {
            if let [_, behind @ ..] = &mut queue[..] {
                behind.sort_by_key(|backlog| sender(backlog.first));
            }
            let all = [&backlogs[..place.start], &queue, &backlogs[place.end..]].concat();
            let key = encode(&states, &all);
            budget.spend(2 * cost::NODE + key.len())?;
            keys.push(key);
            Ok(())
        };
        let present = states[sender(letter).index()];
        match next {
            Move::Exchange(_) => add(queue, budget)?,
            Move::Send(_) => {
                match queue.iter_mut().find(|own| sender(own.first) == sender(letter)) {
                    Some(own) => {
                        _ = own.second.get_or_insert(Edge { letter, to: present })
                    }
                    None => queue.push(Backlog { first: letter, second: None }),
                }
                add(queue, budget)?;
            }
            Move::Receive(_) => {
                let rests = match queue.remove(0).second {
                    None => vec![None],
                    Some(second) => {
                        let thirds = self.followers(second, present, budget)?.into_iter();
                        let rest =
                            |third| Backlog { first: second.letter, second: third };
                        thirds.map(rest).map(Some).collect()
                    }
                };
                for rest in rests {
                    let left = Vec::from_iter(queue.iter().copied().chain(rest));
                    for head in 0..left.len().max(1) {
                        let mut reordered = left.clone();
                        reordered.rotate_left(head);
                        add(reordered, budget)?;
                    }
                }
            }
        }
        Ok(keys)
    }

    /// The edges that may have sent the next message to the same queue after `sent` did,
    /// if their sender is now in the state `present`. `None` stands for no message.
    fn followers(
        &mut self,
        sent: Edge,
        present: State,
        budget: &mut Budget,
    ) -> Bounded<Vec<Option<Edge>>> {
        let semantics = self.semantics;
        let sender = semantics.alphabet().ends(sent.letter)[0];
        let start = (sender, semantics.queue(sent.letter), sent.to);
        let stretch = match self.stretches.entry(start) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => new.insert(stretch_after(sent, semantics, budget)?),
        };
        let local = semantics.system.local(sender);
        let can_reach_present = match self.sources.entry((sender, present)) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                budget.spend(local.size())?;
                new.insert(local.can_reach(|state| state == present))
            }
        };
        budget.spend(cost::LOOKUP + stretch.sends.len())?;
        let sends = stretch
            .sends
            .iter()
            .filter(|edge| can_reach_present[edge.to as usize]);
        let nothing = stretch.states.contains(&present).then_some(None);
        Ok(sends.copied().map(Some).chain(nothing).collect())
    }
}

fn stretch_after(
    sent: Edge,
    semantics: Semantics,
    budget: &mut Budget,
) -> Bounded<Stretch> {
    let sender = semantics.alphabet().ends(sent.letter)[0];
    let (mut states, mut sends) = (FxHashSet::from_iter([sent.to]), Vec::new());
    let mut pending = vec![sent.to];
    while let Some(state) = pending.pop() {
        let edges = semantics.system.local(sender).edges(state);
        budget.spend(cost::LOOKUP * (1 + edges.len()))?;
        for edge in edges {
            if semantics.queue(edge.letter) == semantics.queue(sent.letter) {
                sends.push(*edge);
            } else if states.insert(edge.to) {
                pending.push(edge.to);
            }
        }
    }
    sends.sort_unstable();
    sends.dedup();
    Ok(Stretch { states, sends })
}

fn encode(states: &[State], backlogs: &[Backlog]) -> Vec<u32> {
    let words = backlogs.iter().flat_map(|Backlog { first, second }| match second {
        Some(second) => [first.0, second.letter.0, second.to],
        None => [first.0, NO_LETTER, 0],
    });
    states.iter().copied().chain(words).collect()
}

fn decode(key: &[u32], roles: usize) -> (Vec<State>, Vec<Backlog>) {
    let (states, words) = key.split_at(roles);
    let backlogs = words.as_chunks().0.iter().map(|&[first, letter, to]| Backlog {
        first: Letter(first),
        second: (letter != NO_LETTER).then_some(Edge { letter: Letter(letter), to }),
    });
    (states.to_vec(), backlogs.collect())
}

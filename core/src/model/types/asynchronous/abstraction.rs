//! Queues of any length, in finitely many ways.
//!
//! Only the first few messages of a queue are kept. The rest is known to be what its writer
//! wrote along some path, from the edge of the first message that was not kept to the
//! writer's present state. The path may use only edges that were taken while that queue
//! had a rest. Once a whole search adds no such edge, it has covered every real run.

use rustc_hash::{FxHashMap, FxHashSet};

use super::pair::{Channel, Pair, Sent};
use super::position::{Move, Position};
use crate::base::automata::{Incoming, Letter, State};
use crate::base::budget::{Bounded, Budget, cost};

/// The first message of a queue that is not kept, and where writing it led.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Rest {
    pub message: Sent,
    pub state: State,
}

/// A node of a search. In an exact search it has no `rests`.
#[derive(Clone)]
pub struct Situation {
    pub position: Position,
    pub has_stopped: [bool; 2],
    /// At most one for each channel, in the order of the channels.
    pub rests: Vec<Rest>,
}

pub struct Abstraction {
    kept: usize,
    incoming: [Incoming; 2],
    /// The edges that a channel's writer took while that channel had a rest.
    allowed: FxHashSet<(Channel, State, Letter)>,
    /// What may follow the first message of a rest, given the writer's present state.
    sequels: FxHashMap<(Rest, State), Vec<Option<Rest>>>,
}

impl Abstraction {
    pub fn new(pair: &Pair, kept: usize) -> Abstraction {
        Abstraction {
            kept,
            incoming: pair.machines.map(|machine| machine.dfa.incoming()),
            allowed: FxHashSet::default(),
            sequels: FxHashMap::default(),
        }
    }

    pub fn allowed_edges(&self) -> usize {
        self.allowed.len()
    }

    /// Forgets what was worked out from fewer allowed edges.
    pub fn start_again(&mut self) {
        self.sequels.clear();
    }

    /// All that `next` may lead to.
    pub fn after(
        &mut self,
        pair: &Pair,
        mut situation: Situation,
        next: Move,
        budget: &mut Budget,
    ) -> Bounded<Vec<Situation>> {
        let Situation { position, rests, .. } = &mut situation;
        let (from, channel) = (position.states[next.side], pair.channel_of(next.message));
        for rest in rests.iter().filter(|rest| rest.message.side == next.side) {
            self.allowed
                .insert((pair.channel_of(rest.message), from, next.edge.letter));
        }
        let place =
            rests.binary_search_by_key(&channel, |rest| pair.channel_of(rest.message));
        match (next.is_write(), place) {
            (true, Ok(_)) => position.states[next.side] = next.edge.to,
            (true, Err(at)) if position.queue(pair, channel).len() == self.kept => {
                position.states[next.side] = next.edge.to;
                rests.insert(at, Rest { message: next.message, state: next.edge.to });
            }
            (_, Err(_)) => position.take(pair, next),
            (false, Ok(at)) => {
                let rest = rests.remove(at);
                position.take(pair, next);
                position
                    .flight
                    .insert(position.queue(pair, channel).end, rest.message);
                let key = (rest, position.states[channel.writer()]);
                if !self.sequels.contains_key(&key) {
                    let sequels = self.find_sequels(pair, key, budget)?;
                    self.sequels.insert(key, sequels);
                }
                let with = |sequel: &Option<Rest>| {
                    let mut longer = situation.clone();
                    longer.rests.splice(at..at, *sequel);
                    longer
                };
                return Ok(self.sequels[&key].iter().map(with).collect());
            }
        }
        Ok(vec![situation])
    }

    /// The next message on each allowed path from `rest` to `present`, or `None` for a path
    /// that has no more.
    fn find_sequels(
        &self,
        pair: &Pair,
        (rest, present): (Rest, State),
        budget: &mut Budget,
    ) -> Bounded<Vec<Option<Rest>>> {
        let (side, channel) = (rest.message.side, pair.channel_of(rest.message));
        let is_allowed = |from, letter| self.allowed.contains(&(channel, from, letter));
        let (mut leads_here, mut pending) =
            (FxHashSet::from_iter([present]), vec![present]);
        while let Some(state) = pending.pop() {
            for &(letter, from) in self.incoming[side].of(state) {
                budget.spend(cost::LOOKUP)?;
                if is_allowed(from, letter) && leads_here.insert(from) {
                    pending.push(from);
                }
            }
        }
        let mut sequels = Vec::new();
        let (mut seen, mut pending) =
            (FxHashSet::from_iter([rest.state]), vec![rest.state]);
        while let Some(state) = pending.pop() {
            sequels.extend((state == present).then_some(None));
            for edge in pair.dfa(side).edges(state) {
                budget.spend(cost::LOOKUP)?;
                if !is_allowed(state, edge.letter) || !leads_here.contains(&edge.to) {
                    continue;
                }
                if pair.channel(side, edge.letter) == channel {
                    let message = Sent { side, letter: edge.letter };
                    sequels.push(Some(Rest { message, state: edge.to }));
                } else if seen.insert(edge.to) {
                    pending.push(edge.to);
                }
            }
        }
        Ok(sequels)
    }
}

//! Where the two sides of a claim stand, how they can move on, and what can be wrong there.

use super::pair::{Channel, Offers, Pair, Reading, SUBTYPE, SUPERTYPE, Sent};
use crate::base::automata::{Edge, State};
use crate::model::run::{Action, Step};
use crate::model::types::Endpoint;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Position {
    pub states: [State; 2],
    /// The messages in flight, by channel. Those of one channel have the oldest first.
    pub flight: Vec<Sent>,
}

/// One side takes an edge, and writes or reads a message.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Move {
    pub side: usize,
    pub edge: Edge,
    pub message: Sent,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Fault {
    /// It is first in its queue, and its reader listens there and does not take it.
    Refused(Sent),
    /// It is in flight, and its reader has halted or may stop.
    Abandoned(Sent),
    /// It is in flight, and its reader can keep to a loop that never reads its queue.
    Evaded(Sent),
    /// It is in flight, and stays so while the last `steps` of the run are repeated.
    Starved { message: Sent, steps: usize },
    /// Neither side need move again, and they have not finished together.
    Standstill,
}

impl Move {
    pub fn is_write(self) -> bool {
        self.side == self.message.side
    }

    /// The supertype's moves are given as those of the subtype's partners.
    pub fn step(self, pair: &Pair) -> Step {
        let action = if self.is_write() { Action::Send } else { Action::Receive };
        Step { action: Some(action), ..pair.step(self.message) }
    }
}

impl Position {
    pub fn start(pair: &Pair) -> Position {
        Position {
            states: pair.types.map(|endpoint| endpoint.state),
            flight: Vec::new(),
        }
    }

    pub fn endpoints(&self, pair: &Pair) -> [Endpoint; 2] {
        [SUBTYPE, SUPERTYPE]
            .map(|side| Endpoint { state: self.states[side], ..pair.types[side] })
    }

    pub(super) fn offers<'p>(&self, pair: &'p Pair, side: usize) -> &'p Offers {
        pair.offers(side, self.states[side])
    }

    /// Where the messages of `channel` are in `flight`.
    pub(super) fn queue(&self, pair: &Pair, channel: Channel) -> std::ops::Range<usize> {
        let start = self.flight.partition_point(|sent| pair.channel_of(*sent) < channel);
        start..self.flight.partition_point(|sent| pair.channel_of(*sent) <= channel)
    }

    /// The queues that hold a message.
    pub fn queues<'p>(&'p self, pair: &'p Pair) -> impl Iterator<Item = &'p [Sent]> {
        self.flight
            .chunk_by(|a, b| pair.channel_of(*a) == pair.channel_of(*b))
    }

    /// The first message of each queue that `side` listens to, and what it does with it.
    pub(super) fn readings<'p>(
        &'p self,
        pair: &'p Pair,
        side: usize,
    ) -> impl Iterator<Item = (Sent, Reading)> {
        self.offers(pair, side).reads.iter().filter_map(move |channel| {
            let first = *self.flight[self.queue(pair, *channel)].first()?;
            Some((first, pair.reading(self.states[side], first)))
        })
    }

    /// What `side` can do. A state that both reads and writes reads first, so that two
    /// types which match under rendezvous never both choose at once.
    pub fn moves(&self, pair: &Pair, side: usize) -> Vec<Move> {
        let reads = self.readings(pair, side).filter_map(|(message, reading)| {
            let Reading::Takes(edge) = reading else { return None };
            Some(Move { side, edge, message })
        });
        let mut moves: Vec<Move> = reads.collect();
        if moves.is_empty() && !self.offers(pair, side).writes.is_empty() {
            let edges = pair.dfa(side).edges(self.states[side]).iter();
            let writes = edges.filter(|edge| pair.is_write(side, edge.letter));
            moves.extend(writes.map(|&edge| Move {
                side,
                edge,
                message: Sent { side, letter: edge.letter },
            }));
        }
        moves
    }

    pub fn take(&mut self, pair: &Pair, next: Move) {
        let queue = self.queue(pair, pair.channel_of(next.message));
        self.states[next.side] = next.edge.to;
        if next.is_write() {
            self.flight.insert(queue.end, next.message);
        } else {
            self.flight.remove(queue.start);
        }
    }

    /// Whether `side` has the choice between writing and stopping.
    pub(super) fn may_stop(&self, pair: &Pair, side: usize) -> bool {
        let Offers { reads, writes } = self.offers(pair, side);
        reads.is_empty() && !writes.is_empty() && self.is_final(pair, side)
    }

    pub(super) fn has_halted(&self, pair: &Pair, side: usize) -> bool {
        pair.dfa(side).edges(self.states[side]).is_empty()
    }

    pub(super) fn is_final(&self, pair: &Pair, side: usize) -> bool {
        pair.dfa(side).is_final(self.states[side])
    }

    /// Whether `side` listens to some queue.
    pub fn listens(&self, pair: &Pair, side: usize) -> bool {
        !self.offers(pair, side).reads.is_empty()
    }

    /// What is wrong here. It depends only on the first message of each queue.
    pub fn fault(&self, pair: &Pair) -> Option<Fault> {
        let refused = [SUBTYPE, SUPERTYPE]
            .into_iter()
            .find_map(|side| self.refused(pair, side));
        let unread = || {
            self.queues(pair).find_map(|queue| {
                let (first, channel) = (queue[0], pair.channel_of(queue[0]));
                let reader = channel.reader();
                if self.has_halted(pair, reader) || self.may_stop(pair, reader) {
                    return Some(Fault::Abandoned(first));
                }
                pair.can_evade(channel, self.states[reader])
                    .then_some(Fault::Evaded(first))
            })
        };
        (refused.map(Fault::Refused))
            .or_else(unread)
            .or_else(|| self.is_standstill(pair).then_some(Fault::Standstill))
    }

    /// The subtype must take whatever comes first on a channel that it listens to. The
    /// supertype may send to one partner before another, so it needs just one message.
    fn refused(&self, pair: &Pair, side: usize) -> Option<Sent> {
        let mut refused = self
            .readings(pair, side)
            .filter(|(_, reading)| *reading == Reading::Refuses);
        let (first, _) = refused.next()?;
        let channels = self.offers(pair, side).reads.len();
        (side == SUBTYPE || 1 + refused.count() == channels).then_some(first)
    }

    fn is_standstill(&self, pair: &Pair) -> bool {
        let sides = [SUBTYPE, SUPERTYPE];
        // Where the supertype may both send and receive, its partners may all be waiting.
        let waits = sides.map(|side| {
            self.listens(pair, side)
                && (side == SUPERTYPE || self.offers(pair, side).writes.is_empty())
                && self
                    .readings(pair, side)
                    .all(|(_, reading)| reading == Reading::Refuses)
        });
        let may_stop = sides.map(|side| self.may_stop(pair, side));
        let rests =
            |side: usize| waits[side] || may_stop[side] || self.has_halted(pair, side);
        let [first_is_final, second_is_final] =
            sides.map(|side| self.is_final(pair, side));
        let is_finished = self.flight.is_empty()
            && first_is_final == second_is_final
            && (may_stop.contains(&true) || !waits.contains(&true));
        rests(SUBTYPE) && rests(SUPERTYPE) && !is_finished
    }
}

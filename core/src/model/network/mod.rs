//! What a system can do on each network.
//!
//! Under rendezvous a message is one move of both its participants. Every other network
//! says which queue carries it: a send always succeeds and joins the end of that queue,
//! and a receive takes a queue's first message. A pick has no queue, so it is one move on
//! every network. Everything here rests on [`Queue::of`].

pub mod abstraction;
pub mod acknowledging;
mod focus;
pub mod lanes;
mod never;
pub mod properties;
mod run;
pub mod search;
pub mod stranded;
#[cfg(test)]
mod tests;

use std::ops::Range;

pub use run::Run;

use crate::base::automata::Letter;
use crate::model::protocol::{Alphabet, Role};
use crate::model::run::{Action, Network, Step};
use crate::model::system::{Configuration, System};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Move {
    /// A rendezvous, or on any network a pick.
    Exchange(Letter),
    Receive(Letter),
    Send(Letter),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Queue {
    /// From the first participant to the second.
    Channel([Role; 2]),
    Mailbox(Role),
    /// A queue for the copies of one letter. Their order does not matter, since nobody
    /// can tell them apart.
    Own(Letter),
    /// The hidden messages that tell one participant the outcomes of a diagram's decision
    /// with this number. They keep their order on every network.
    Hidden(u32, Role),
}

/// The participants' states and the messages in flight.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Snapshot {
    pub states: Configuration,
    /// Grouped by queue, and oldest first within each.
    pub in_flight: Vec<Letter>,
}

/// A system on a network.
#[derive(Clone, Copy)]
pub struct Semantics<'a> {
    pub system: &'a System,
    pub network: Network,
    /// How many messages a queue holds.
    pub bound: usize,
}

/// Why a move that a participant offers cannot happen now.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Obstacle {
    /// The other participant of a rendezvous does not offer it.
    Partner(Role),
    Full,
    Empty,
    /// This message is first in the queue.
    Behind(Letter),
}

impl Queue {
    /// The queue that carries `letter`, if the network has queues and it is no pick.
    #[inline(always)]
    pub fn of(letter: Letter, network: Network, alphabet: &Alphabet) -> Option<Queue> {
        let [from, to] = alphabet.ends(letter);
        match (network, alphabet.hidden(letter)) {
            _ if from == to => None,
            (Network::Rendezvous, _) => None,
            (_, Some(outcome)) => Some(Queue::Hidden(outcome.decision, to)),
            (Network::Fifo, None) => Some(Queue::Channel([from, to])),
            (Network::Mailbox, None) => Some(Queue::Mailbox(to)),
            (Network::Unordered, None) => Some(Queue::Own(letter)),
        }
    }

    /// A number that orders the queues of one network, and is quicker to compare.
    #[inline(always)]
    fn rank(self) -> u64 {
        let pair = |high: u32, low: u32| u64::from(high) << 32 | u64::from(low);
        match self {
            Queue::Channel([from, to]) => pair(from.0, to.0),
            Queue::Mailbox(receiver) => pair(0, receiver.0),
            Queue::Own(letter) => pair(0, letter.0),
            Queue::Hidden(decision, receiver) => 1 << 63 | pair(decision, receiver.0),
        }
    }

    /// The receiver, if several senders can write to this queue. Only then does the order
    /// of two sends matter.
    pub fn shared_by_senders_to(self) -> Option<Role> {
        match self {
            Queue::Mailbox(receiver) => Some(receiver),
            Queue::Channel(_) | Queue::Own(_) | Queue::Hidden(..) => None,
        }
    }
}

impl Move {
    pub fn letter(self) -> Letter {
        let (Move::Exchange(letter) | Move::Send(letter) | Move::Receive(letter)) = self;
        letter
    }

    /// The same kind of move, of another letter.
    pub fn map(self, rename: impl FnOnce(Letter) -> Letter) -> Move {
        match self {
            Move::Exchange(letter) => Move::Exchange(rename(letter)),
            Move::Receive(letter) => Move::Receive(rename(letter)),
            Move::Send(letter) => Move::Send(rename(letter)),
        }
    }

    pub fn action(self) -> Option<Action> {
        match self {
            Move::Exchange(_) => None,
            Move::Send(_) => Some(Action::Send),
            Move::Receive(_) => Some(Action::Receive),
        }
    }

    /// Who makes it: the sender, the receiver, or both in that order. A pick has one actor.
    pub fn actors(
        self,
        alphabet: &Alphabet,
    ) -> impl Iterator<Item = Role> + Clone + use<> {
        let [from, to] = alphabet.ends(self.letter());
        let sender = (!matches!(self, Move::Receive(_))).then_some(from);
        let receiver = (!matches!(self, Move::Send(_)) && to != from).then_some(to);
        sender.into_iter().chain(receiver)
    }

    pub fn step(self, alphabet: &Alphabet) -> Step {
        Step {
            action: self.action(),
            ..alphabet.step(self.letter())
        }
    }
}

impl Snapshot {
    pub fn key(&self) -> Vec<u32> {
        let letters = self.in_flight.iter().map(|letter| letter.0);
        self.states.iter().copied().chain(letters).collect()
    }

    pub fn from_key(key: &[u32], system: &System) -> Snapshot {
        let (states, letters) = key.split_at(system.locals.len());
        Snapshot {
            states: states.to_vec(),
            in_flight: letters.iter().copied().map(Letter).collect(),
        }
    }
}

impl<'a> Semantics<'a> {
    /// The system on `network`, with no bound on the queues.
    pub fn new(system: &'a System, network: Network) -> Self {
        Semantics { system, network, bound: usize::MAX }
    }

    /// The same with room for more messages, for a search that the bound has held back.
    pub fn with_greater_bound(self) -> Self {
        Semantics { bound: self.bound.saturating_mul(2), ..self }
    }

    pub fn alphabet(self) -> &'a Alphabet {
        &self.system.alphabet
    }

    #[inline(always)]
    pub fn queue(self, letter: Letter) -> Option<Queue> {
        Queue::of(letter, self.network, self.alphabet())
    }

    /// The receiver of `letter`, if other senders can write to the queue that carries it.
    pub fn mailbox(self, letter: Letter) -> Option<Role> {
        self.queue(letter)?.shared_by_senders_to()
    }

    pub fn initial(self) -> Snapshot {
        Snapshot {
            states: self.system.initial(),
            in_flight: Vec::new(),
        }
    }

    pub fn is_final(self, snapshot: &Snapshot) -> bool {
        snapshot.in_flight.is_empty() && self.system.is_final(&snapshot.states)
    }

    /// The move by which `role` takes its part in `letter`.
    pub fn part(self, letter: Letter, role: Role) -> Move {
        match self.queue(letter) {
            None => Move::Exchange(letter),
            Some(_) if self.alphabet().ends(letter)[0] == role => Move::Send(letter),
            Some(_) => Move::Receive(letter),
        }
    }

    /// A rendezvous run on this network: each message is received as soon as it is sent.
    pub fn embed(self, word: &[Letter]) -> Vec<Move> {
        let parts = word.iter().flat_map(|letter| {
            let [send, receive] =
                self.alphabet().ends(*letter).map(|role| self.part(*letter, role));
            std::iter::once(send).chain((receive != send).then_some(receive))
        });
        parts.collect()
    }

    /// Where the queue that carries `letter` lies among the messages in flight.
    pub fn contents(self, snapshot: &Snapshot, letter: Letter) -> Range<usize> {
        let Some(own) = self.queue(letter).map(Queue::rank) else { return 0..0 };
        let rank = |other: &Letter| self.queue(*other).map_or(0, Queue::rank);
        let start = snapshot.in_flight.partition_point(|other| rank(other) < own);
        let rest = &snapshot.in_flight[start..];
        match rest.first() {
            Some(first) if rank(first) == own => {
                start..start + rest.partition_point(|other| rank(other) == own)
            }
            _ => start..start,
        }
    }

    /// The first message of each queue that has one.
    pub fn heads(self, snapshot: &Snapshot) -> impl Iterator<Item = Letter> {
        let queues = snapshot
            .in_flight
            .chunk_by(move |a, b| self.queue(*a) == self.queue(*b));
        queues.map(|queue| queue[0])
    }

    /// Each move that a participant offers, with the participant.
    pub fn offers(self, snapshot: &Snapshot) -> impl Iterator<Item = (Role, Move)> {
        self.alphabet().roles().flat_map(move |role| {
            let edges = self.system.offers(&snapshot.states, role).iter();
            edges.map(move |edge| (role, self.part(edge.letter, role)))
        })
    }

    pub fn obstacle(self, snapshot: &Snapshot, offered: Move) -> Option<Obstacle> {
        let refuses = |role: &Role| {
            self.system
                .target(&snapshot.states, *role, offered.letter())
                .is_none()
        };
        match offered {
            Move::Exchange(_) => {
                offered.actors(self.alphabet()).find(refuses).map(Obstacle::Partner)
            }
            Move::Send(letter) => (self.contents(snapshot, letter).len() >= self.bound)
                .then_some(Obstacle::Full),
            Move::Receive(letter) => {
                match snapshot.in_flight[self.contents(snapshot, letter)] {
                    [] => Some(Obstacle::Empty),
                    [first, ..] => (first != letter).then_some(Obstacle::Behind(first)),
                }
            }
        }
    }

    /// The moves that can happen. Under rendezvous they are sorted by letter, and
    /// otherwise by the participant that makes them.
    pub fn moves(self, snapshot: &Snapshot) -> Vec<Move> {
        let is_first_actor = |(role, offered): &(Role, Move)| {
            offered.actors(self.alphabet()).next() == Some(*role)
        };
        let offers = self
            .offers(snapshot)
            .filter(is_first_actor)
            .map(|(_, offered)| offered);
        let mut moves: Vec<Move> = offers
            .filter(|offered| self.obstacle(snapshot, *offered).is_none())
            .collect();
        if !self.network.has_queues() {
            moves.sort_unstable();
        }
        moves
    }

    /// Whether the system is unfinished and nobody can move. A send that only the bound
    /// holds back counts as a possible move.
    pub fn is_deadlock(self, snapshot: &Snapshot) -> bool {
        let is_blocked = |(_, offered)| {
            self.obstacle(snapshot, offered)
                .is_some_and(|obstacle| obstacle != Obstacle::Full)
        };
        !self.is_final(snapshot) && self.offers(snapshot).all(is_blocked)
    }

    /// Makes the move, if it can happen.
    pub fn apply(self, snapshot: &mut Snapshot, wanted: Move) -> bool {
        let (letter, actors) = (wanted.letter(), wanted.actors(self.alphabet()));
        let target = |snapshot: &Snapshot, role| {
            self.system.target(&snapshot.states, role, letter)
        };
        let is_offered =
            |role| self.part(letter, role) == wanted && target(snapshot, role).is_some();
        if !actors.clone().all(is_offered) || self.obstacle(snapshot, wanted).is_some() {
            return false;
        }
        for role in actors {
            snapshot.states[role.index()] = target(snapshot, role).unwrap_or_default();
        }
        let queue = self.contents(snapshot, letter);
        match wanted {
            Move::Exchange(_) => {}
            Move::Send(_) => snapshot.in_flight.insert(queue.end, letter),
            Move::Receive(_) => _ = snapshot.in_flight.remove(queue.start),
        }
        true
    }
}

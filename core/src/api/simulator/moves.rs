//! What a simulator can do, what it cannot, and what is in flight.

use std::fmt;

use crate::api::handles::{Message, Participant};
use crate::model::network;
use crate::model::run::{Action, Step};

/// One step of a run: a rendezvous, a send, a receive or a [pick](Message::is_pick).
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Move<'d> {
    pub(super) inner: network::Move,
    pub(super) message: Message<'d>,
}

/// A move that a participant offers, and that cannot happen now.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Blocked<'d> {
    /// Who offers it.
    pub participant: Participant<'d>,
    /// The move.
    pub offered: Move<'d>,
    /// What holds it back.
    pub obstacle: Obstacle<'d>,
}

/// What holds a move back.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Obstacle<'d> {
    /// The other participant of a rendezvous does not offer it.
    Partner(Participant<'d>),
    /// The queue is at its bound.
    Full,
    /// There is nothing in the queue to receive.
    Empty,
    /// This other message is first in the queue.
    Behind(Message<'d>),
}

/// One queue of a network, and what is in it.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Queue<'d> {
    /// Who reads it.
    pub receiver: Participant<'d>,
    /// Who writes it, if the network has a queue for each sender.
    pub sender: Option<Participant<'d>>,
    /// What it carries, if the network has a queue for each message.
    pub message: Option<Message<'d>>,
    /// The messages in flight, oldest first.
    pub contents: Vec<Message<'d>>,
}

/// A move that cannot happen at this point of the run.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct IllegalMove(pub(super) Box<Step>);

impl<'d> Move<'d> {
    /// The message that it exchanges, sends or receives.
    pub fn message(self) -> Message<'d> {
        self.message
    }

    /// Which half of the message it is, unless it is a rendezvous or a pick.
    pub fn action(self) -> Option<Action> {
        self.inner.action()
    }

    /// Whether it takes this participant to another state of its automaton, or round a
    /// loop.
    pub fn is_made_by(self, participant: Participant) -> bool {
        self.inner
            .actors(self.message.alphabet)
            .any(|role| self.message.alphabet.name(role) == participant.name())
    }

    /// The move by name, as a report or a link has it.
    pub fn to_step(self) -> Step {
        self.inner.step(self.message.alphabet)
    }
}

impl fmt::Display for Move<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_step().fmt(out)
    }
}

impl fmt::Debug for Move<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "Move({self})")
    }
}

impl fmt::Display for IllegalMove {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "This cannot happen here: {}.", self.0)
    }
}

impl std::error::Error for IllegalMove {}

//! A run on a network, in which each receive knows its send.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::{Move, Semantics, Snapshot};
use crate::base::automata::Letter;
use crate::base::budget::{Bounded, Budget};
use crate::model::protocol::membership::{Extent, Views};
use crate::model::protocol::{Protocol, Role, RoleSet};

/// A sequence of moves from the initial snapshot. Steps are counted from 0.
#[derive(Clone)]
pub struct Run<'a> {
    pub semantics: Semantics<'a>,
    moves: Vec<Move>,
    /// For a receive, the step of its send. For a send, that of its receive, if any yet.
    other_halves: Vec<Option<usize>>,
    /// The sends in flight. No network reorders two copies of one letter.
    in_flight: FxHashMap<Letter, VecDeque<usize>>,
    now: Snapshot,
}

impl<'a> Run<'a> {
    pub fn new(semantics: Semantics<'a>) -> Self {
        Run {
            semantics,
            moves: Vec::new(),
            other_halves: Vec::new(),
            in_flight: FxHashMap::default(),
            now: semantics.initial(),
        }
    }

    /// The run of these moves, if they can all happen.
    pub fn of(semantics: Semantics<'a>, moves: &[Move]) -> Option<Self> {
        let mut run = Run::new(semantics);
        moves.iter().all(|next| run.take(*next)).then_some(run)
    }

    /// Makes the move, if it can happen.
    pub fn take(&mut self, next: Move) -> bool {
        if !self.semantics.apply(&mut self.now, next) {
            return false;
        }
        let (step, copies) =
            (self.moves.len(), self.in_flight.entry(next.letter()).or_default());
        let send = match next {
            Move::Exchange(_) => None,
            Move::Receive(_) => copies.pop_front(),
            Move::Send(_) => {
                copies.push_back(step);
                None
            }
        };
        if let Some(send) = send {
            self.other_halves[send] = Some(step);
        }
        self.moves.push(next);
        self.other_halves.push(send);
        true
    }

    pub fn moves(&self) -> &[Move] {
        &self.moves
    }

    pub fn now(&self) -> &Snapshot {
        &self.now
    }

    pub fn is_complete(&self) -> bool {
        self.semantics.is_final(&self.now)
    }

    pub fn is_deadlock(&self) -> bool {
        self.semantics.is_deadlock(&self.now)
    }

    /// The run of its first `length` steps.
    pub fn start(&self, length: usize) -> Self {
        Run::of(self.semantics, &self.moves[..length]).expect("a start of a run is a run")
    }

    /// The send that the receive at `step` belongs to.
    pub fn send_of(&self, step: usize) -> Option<usize> {
        self.other_halves.get(step)?.filter(|other| *other < step)
    }

    /// The sends whose messages are in flight just before `step`, oldest first.
    pub fn in_flight_before(&self, step: usize) -> impl Iterator<Item = usize> {
        (0..step).filter(move |send| {
            matches!(self.moves[*send], Move::Send(_))
                && self.other_halves[*send].is_none_or(|receive| receive >= step)
        })
    }

    /// Marks `step` in `past`, with every step that had to come before it: those of the
    /// same participant, the send of a receive, and earlier sends to the same queue.
    pub fn mark_past(&self, step: usize, past: &mut [bool]) {
        let alphabet = self.semantics.alphabet();
        let (mut involved, mut needed) =
            (RoleSet::empty(alphabet), vec![false; step + 1]);
        let mut mailboxes = RoleSet::empty(alphabet);
        needed[step] = true;
        for at in (0..=step).rev() {
            let actors = self.moves[at].actors(alphabet);
            let mailbox = self.mailbox_written_at(at);
            if needed[at]
                || actors.clone().any(|role| involved.contains(role))
                || mailbox.is_some_and(|receiver| mailboxes.contains(receiver))
            {
                mailbox
                    .into_iter()
                    .for_each(|receiver| _ = mailboxes.insert(receiver));
                past[at] = true;
                actors.for_each(|role| _ = involved.insert(role));
                if let Some(send) = self.send_of(at) {
                    needed[send] = true;
                }
            }
        }
    }

    fn mailbox_written_at(&self, step: usize) -> Option<Role> {
        let Move::Send(letter) = self.moves[step] else { return None };
        self.semantics.mailbox(letter)
    }

    /// The same run with the steps marked `first` before the others, if it is one.
    pub fn hoisted(&self, first: &[bool]) -> Option<Self> {
        let mut order: Vec<usize> = (0..self.moves.len()).collect();
        order.sort_by_cached_key(|step| !first[*step]);
        Run::of(
            self.semantics,
            &order.into_iter().map(|step| self.moves[step]).collect::<Vec<Move>>(),
        )
    }

    /// The views of the steps that `keep` admits, with the order in which those that
    /// `posted` admits as well reach each mailbox.
    pub fn views_in_order(
        &self,
        keep: impl Fn(usize) -> bool,
        posted: impl Fn(usize) -> bool,
    ) -> Views {
        let steps = (0..self.moves.len()).filter(|step| keep(*step) && posted(*step));
        let arrivals = steps.filter_map(|step| {
            Some((self.mailbox_written_at(step)?, self.moves[step].letter()))
        });
        arrivals.fold(self.views(&keep), |views, (role, letter)| {
            views.then_arrives(role, letter)
        })
    }

    /// Whether it could go on along `protocol` if the messages of a diagram's `par` could
    /// overtake those of other sections, as the diagram lets them. If it is stuck, that is then
    /// only because a run keeps each queue in order.
    pub fn may_go_on_by_overtaking(
        &self,
        protocol: &Protocol,
        budget: &mut Budget,
    ) -> Bounded<bool> {
        if protocol.sections.is_none() || self.now.in_flight.is_empty() {
            return Ok(false);
        }
        let views = self.views_in_order(|_| true, |_| true);
        views.fit(protocol, self.semantics.alphabet(), Extent::Prefix, budget)
    }

    /// What each participant sees of the steps that `keep` admits.
    pub fn views(&self, keep: impl Fn(usize) -> bool) -> Views {
        let alphabet = self.semantics.alphabet();
        let kept = self.moves.iter().enumerate().filter(|(step, _)| keep(*step));
        let events = kept.flat_map(|(_, taken)| {
            taken.actors(alphabet).map(|role| (role, taken.letter()))
        });
        Views::of_events(alphabet, events)
    }
}

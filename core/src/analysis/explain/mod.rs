//! Why a run goes wrong, as values.
//!
//! Each [`Finding`] states a fact about one run, which the tests hold against the
//! definitions. `report` turns it into a sentence, and may say no more than it does. A
//! path of the protocol *agrees* with some steps if each participant's view of them is a
//! start of its view of the path and, over mailboxes, what they send to each mailbox is
//! the first that the path sends there.

mod blame;
mod cause;
mod departure;
mod ending;
#[cfg(test)]
mod tests;
pub mod threads;
mod uninformed;
mod untold;
pub mod window;

pub use blame::{Blame, Unknown};
pub use cause::Cause;
pub use ending::{missing, waiting};
pub use uninformed::{Uninformed, uninformed};
pub use untold::{Act, Untold, untold};

use crate::analysis::realizability::WitnessKind;
use crate::base::automata::Letter;
use crate::base::budget::Budget;
use crate::model::network::{Move, Run};
use crate::model::projection::Projected;
use crate::model::protocol::Role;

/// The most participants or messages that one explanation speaks of.
pub const MOST_SUBJECTS: usize = 4;

/// One fact about a run. Steps are counted from 0.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Finding {
    /// No rendezvous can happen, and this is what some of those concerned offer.
    Mismatch(Vec<LocalState>),
    /// Each of these steps is the last message that its receiver got.
    LastHeard(Vec<usize>),
    /// The message sent at this step is first in its queue, and no continuation of the
    /// run reads it. The receiver's state is given if the receiver can never move again.
    NeverRead { send: usize, receiver: Option<LocalState> },
    /// The participant is not done, and none of the messages that it accepts is in
    /// flight. Nobody can move, so none will be.
    LeftWaiting(LocalState),
    /// This many participants are not done and cannot move, besides those spoken of.
    OthersStuck(usize),
    /// These letters are enabled, but no continuation of the run is complete.
    CannotFinish(Vec<Letter>),
    /// The run is complete and agrees with a path, but is no accepted word.
    StopsEarly(Remainder),
    /// There was a way to finish before this step, and there is none after it.
    PointOfNoReturn(usize),
    /// No path agrees with `step`, the steps `after`, and all that led to them. None of
    /// `after` led to `step`, and without any one of them some path agrees. The place of
    /// `step` in a mailbox is left aside.
    NotAllowed { step: usize, after: Vec<usize> },
    /// These two sends go opposite ways, each before the other is received.
    Crossing([usize; 2]),
    /// In the paths that agree with the steps before `step`, its actor's next message is
    /// just one of `due`. A send is out of turn only if one of them is a receive. The sends
    /// `waiting` are of due messages that are then on their way to the actor and, if
    /// `step` is a receive, that were sent before its own message.
    OutOfTurn { step: usize, due: Vec<Letter>, waiting: Vec<usize> },
    /// No path agrees with the run up to this step, which is a receive, or a send that
    /// may be wrong only in its place in a mailbox. What is due instead is not known.
    OutOfOrder(usize),
    /// The paths that agree with the run up to this send, leaving its place in the
    /// mailbox aside, put just one of `due` in that place. The later steps `late` send
    /// some of those.
    ArrivesFirst { step: usize, due: Vec<Letter>, late: Vec<usize> },
    /// Under rendezvous the steps `others` can all happen while the sender of `send`
    /// stands just before it. But no rendezvous run agrees with those steps and this one,
    /// so its receiver would not take it.
    Vetoed { send: usize, others: Vec<usize> },
    /// The protocol allows `letter` after the run, and these participants do not offer
    /// it.
    Refused { letter: Letter, by: Vec<LocalState> },
    /// The protocol accepts the run, and these participants are not done.
    CannotStop(Vec<LocalState>),
}

/// Where a participant stands at the end of the run.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct LocalState {
    pub role: Role,
    pub is_done: bool,
    pub offers: Vec<Letter>,
}

/// What the protocol asks for beyond a run.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Remainder {
    /// Every accepted word that agrees with the run has one of these beyond it, and there
    /// is such a word. That holds of no smaller set.
    OneOf(Vec<Letter>),
    /// No accepted word agrees with the run.
    Endless,
    /// The budget ran out.
    Unknown,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Explanation {
    /// The step, from 1, with which the run left the protocol or, with no protocol, lost
    /// every way to finish.
    pub lost_after: Option<usize>,
    pub findings: Vec<Finding>,
}

#[derive(Clone, Copy)]
pub struct Explainer<'a> {
    pub protocol: Option<&'a Projected>,
    pub run: &'a Run<'a>,
    /// Whether the system is known to realize the protocol under rendezvous.
    pub works_under_rendezvous: bool,
    /// The budget for each question that the explainer has to ask.
    pub steps: u64,
}

impl Finding {
    /// The letters that it speaks of, by themselves or as steps among `moves`.
    pub fn letters(&self, moves: &[Move]) -> Vec<Letter> {
        let offers = |all: &[LocalState]| -> Vec<Letter> {
            all.iter().flat_map(|state| state.offers.clone()).collect()
        };
        let (steps, mut letters) = match self {
            Finding::Mismatch(all) | Finding::CannotStop(all) => (vec![], offers(all)),
            Finding::LastHeard(steps) => (steps.clone(), vec![]),
            Finding::NeverRead { send, receiver } => {
                (vec![*send], offers(receiver.as_slice()))
            }
            Finding::LeftWaiting(state) => (vec![], state.offers.clone()),
            Finding::CannotFinish(letters)
            | Finding::StopsEarly(Remainder::OneOf(letters)) => (vec![], letters.clone()),
            Finding::StopsEarly(_) | Finding::OthersStuck(_) => (vec![], vec![]),
            Finding::PointOfNoReturn(step) | Finding::OutOfOrder(step) => {
                (vec![*step], vec![])
            }
            Finding::NotAllowed { step, after: others }
            | Finding::Vetoed { send: step, others } => {
                ([&[*step], &others[..]].concat(), vec![])
            }
            Finding::Crossing(sends) => (sends.to_vec(), vec![]),
            Finding::OutOfTurn { step, due, waiting: others }
            | Finding::ArrivesFirst { step, due, late: others } => {
                ([&[*step], &others[..]].concat(), due.clone())
            }
            Finding::Refused { letter, by } => {
                (vec![], [vec![*letter], offers(by)].concat())
            }
        };
        letters.extend(steps.into_iter().map(|step| moves[step].letter()));
        letters
    }
}

impl Explainer<'_> {
    /// Explains how the run ends, and then where it went wrong. The run must be a
    /// counterexample of this `kind`.
    pub fn explain(self, kind: WitnessKind) -> Explanation {
        let lost_after = self.lost_after();
        let mut findings = match (kind, lost_after) {
            (WitnessKind::Deadlock, _) => self.deadlock(),
            (WitnessKind::Unread, _) => Vec::from_iter(self.unread()),
            (WitnessKind::Livelock, _) => vec![self.livelock()],
            (WitnessKind::Forbidden, Ok(None)) => {
                vec![Finding::StopsEarly(self.remainder())]
            }
            (
                WitnessKind::Forbidden
                | WitnessKind::Missing
                | WitnessKind::Difference
                | WitnessKind::Failure,
                _,
            ) => Vec::new(),
        };
        let lost_after = lost_after.ok().flatten();
        if let Some(step) = lost_after {
            findings.extend(self.departure(step - 1).unwrap_or_default());
        }
        Explanation { lost_after, findings }
    }

    fn budget(self) -> Budget {
        Budget::new(self.steps)
    }
}

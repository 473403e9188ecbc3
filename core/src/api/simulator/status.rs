//! How a simulated run stands, and where it is in the protocol.

use super::Simulator;
use crate::analysis::explain::{Explainer, Finding, untold, waiting};
use crate::analysis::realizability::WitnessKind;
use crate::api::handles::{Message, Participant};
use crate::base::budget::Budget;
use crate::base::limits::MAX_SIMULATOR_STEPS;
use crate::model::network::Semantics;
use crate::model::projection::Projected;
use crate::model::protocol::membership::Extent;
use crate::output::report::explanation::{NEEDS_OVERTAKING, Wording};

/// What there is to say of a run so far.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct RunStatus<'d> {
    /// In a word.
    pub standing: Standing,
    /// The number of the step, from 1, after which the run could no longer be saved.
    pub lost_after: Option<usize>,
    /// In a deadlock, those who wait or have a message that they cannot read, in order.
    pub stuck: Vec<Participant<'d>>,
    /// The positions in the history of sends that are shown never to be received. In a
    /// deadlock it has them all.
    pub unread: Vec<usize>,
    /// Sentences on what went wrong, if anything did.
    pub explanation: Vec<String>,
}

/// How a run stands.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Standing {
    /// It is not complete, and nothing has gone wrong.
    Running,
    /// Everyone may stop and nothing is in flight, as the protocol allows if there is
    /// one. There may still be moves.
    Complete,
    /// It is not complete and has no move. A send that the bound holds back is a move.
    Deadlock,
    /// It has left the protocol, or is complete where the protocol is not.
    Forbidden,
    /// There is a protocol, and a message in flight is shown never to be received.
    Unread,
    /// Comparing it with the protocol passed [`MAX_SIMULATOR_STEPS`], or the system
    /// [is partial](crate::System::is_partial) and the run has come to its edge. A
    /// sequence diagram's directives may also leave too many cases to follow, and its `par`
    /// may need one message to overtake another in a queue, which a simulator cannot do.
    Unknown,
}

/// How far one message of a protocol's path has got.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Progress {
    /// It is still to come, though an independent message after it has happened.
    Pending,
    /// It is in flight.
    Sent,
    /// It has been received.
    Delivered,
}

impl<'d> Simulator<'d> {
    /// Judges the run so far, against the system's protocol if it has one.
    pub fn status(&self) -> RunStatus<'d> {
        if let Some(item) = self.system.partial_item() {
            return self.status_in_window(item);
        }
        let (run, alphabet) = (&self.run, self.run.semantics.alphabet());
        let protocol = self.system.protocol().map(|protocol| protocol.inner);
        let may_finish =
            self.informed.as_ref().is_none_or(|informed| informed.may_finish());
        let is_complete = run.is_complete() && may_finish;
        // Someone may be held up by what it knows, though its arrows alone would go on.
        let is_held_up = self.informed.is_some() && !may_finish && {
            let unbounded = Semantics { bound: usize::MAX, ..run.semantics };
            !unbounded
                .moves(run.now())
                .into_iter()
                .any(|next| self.is_allowed(next))
        };
        let extent = if is_complete { Extent::Whole } else { Extent::Prefix };
        let is_allowed = protocol.map_or(Ok(true), |protocol| {
            run.views(|_| true).fit(
                protocol,
                alphabet,
                extent,
                &mut Budget::new(MAX_SIMULATOR_STEPS),
            )
        });
        let has_unread = || {
            let found = run
                .semantics
                .unreadable(run.now(), &mut Budget::new(MAX_SIMULATOR_STEPS));
            matches!(found, Ok(Some(_)))
        };
        let (standing, fault) = match is_allowed {
            _ if self.has_lost_track() => (Standing::Unknown, None),
            _ if run.is_deadlock() => (Standing::Deadlock, Some(WitnessKind::Deadlock)),
            _ if protocol.is_some() && has_unread() => {
                (Standing::Unread, Some(WitnessKind::Unread))
            }
            Ok(false) => (Standing::Forbidden, Some(WitnessKind::Forbidden)),
            Ok(true) if is_held_up => (Standing::Deadlock, None),
            Ok(true) if is_complete => (Standing::Complete, None),
            Ok(true) => (Standing::Running, None),
            Err(_) => (Standing::Unknown, None),
        };
        let may_overtake = |protocol: &Projected| {
            run.may_go_on_by_overtaking(protocol, &mut Budget::new(MAX_SIMULATOR_STEPS))
                == Ok(true)
        };
        if matches!(standing, Standing::Deadlock | Standing::Unread)
            && fault.is_some()
            && protocol.is_some_and(may_overtake)
        {
            return RunStatus {
                standing: Standing::Unknown,
                lost_after: None,
                stuck: Vec::new(),
                unread: Vec::new(),
                explanation: vec![NEEDS_OVERTAKING.to_owned()],
            };
        }
        let explainer = Explainer {
            protocol,
            run,
            works_under_rendezvous: false,
            steps: MAX_SIMULATOR_STEPS,
        };
        let found = fault.map(|kind| explainer.explain(kind)).unwrap_or_default();
        let words = Wording { alphabet, moves: run.moves() };
        let mut explanation = words.sentences(&found.findings);
        let untold = untold(&self.system.document.model, self.system.item, run, &found);
        explanation.extend(untold.map(|untold| words.untold(&untold)));
        let never_read = found.findings.iter().filter_map(|finding| match finding {
            Finding::NeverRead { send, .. } => Some(*send),
            _ => None,
        });
        let (mut stuck, mut unread) = (Vec::new(), Vec::from_iter(never_read));
        if standing == Standing::Deadlock {
            unread = run.in_flight_before(run.moves().len()).collect();
            stuck = waiting(run.semantics.system, &run.now().states);
            stuck.extend(
                run.now().in_flight.iter().map(|letter| alphabet.ends(*letter)[1]),
            );
            stuck.sort_unstable();
            stuck.dedup();
        }
        RunStatus {
            standing,
            lost_after: found.lost_after,
            stuck: stuck.into_iter().map(|role| self.participant(role)).collect(),
            unread,
            explanation,
        }
    }

    /// Whether there are directives, and the run is no longer kept to them.
    fn has_lost_track(&self) -> bool {
        let drawing = self.system.document.model.drawing(self.system.item);
        self.informed.is_none()
            && drawing.is_some_and(|drawing| drawing.has_hidden_steps())
    }

    /// A path of the protocol's automaton in which each participant sees what it has seen
    /// of this run, with as few pending messages as possible. There is none if the system
    /// has no protocol, or the run has left it, or the search passes
    /// [`MAX_SIMULATOR_STEPS`].
    pub fn protocol_path(&self) -> Option<Vec<(Message<'d>, Progress)>> {
        let (protocol, alphabet) =
            (self.system.protocol()?.inner, self.run.semantics.alphabet());
        let budget = &mut Budget::new(MAX_SIMULATOR_STEPS);
        let paths = self
            .run
            .views(|_| true)
            .find(protocol, alphabet, Extent::Prefix, budget)
            .ok()??;
        // What is over in any part comes before what is not.
        let (over, rest): (Vec<_>, Vec<_>) = paths
            .iter()
            .map(|path| {
                path.split_at(path.iter().take_while(|(_, seen)| *seen == 2).count())
            })
            .unzip();
        let path = over.into_iter().chain(rest).flatten().map(|(letter, seen)| {
            let progress = [Progress::Pending, Progress::Sent, Progress::Delivered]
                [usize::from(*seen)];
            (self.message(*letter), progress)
        });
        Some(path.collect())
    }
}

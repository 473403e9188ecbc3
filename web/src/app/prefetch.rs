//! Has the frames of the likely next steps made in advance, so that a step is drawn as
//! its key goes down.
//!
//! The stage worker makes them one at a time while it has nothing else to do. Any other
//! job goes first.

use std::rc::Rc;

use super::stepping::Turn;
use super::{App, StepCommand};
use crate::browser::worker::Outcome;
use crate::jobs::{DrawnFrame, Reply};

const LIKELY: [StepCommand; 6] = [
    StepCommand::Forward,
    StepCommand::Back,
    StepCommand::Take(0),
    StepCommand::Take(1),
    StepCommand::Take(2),
    StepCommand::Reset,
];

/// What is known of the turns from the current request. Any other change of the request
/// resets it.
#[derive(Default)]
pub struct Prefetch {
    /// Whether the worker's newest job is a guess, for which nobody is waiting.
    pub is_guessing: bool,
    asked: Option<Turn>,
    known: Vec<(Turn, Rc<DrawnFrame>)>,
}

impl Prefetch {
    /// Takes the turn, and gives its frame if that is known.
    pub fn take(&mut self, turn: &Turn) -> Option<Rc<DrawnFrame>> {
        self.asked = None;
        self.known
            .drain(..)
            .find(|(other, _)| other == turn)
            .map(|(_, drawn)| drawn)
    }
}

impl App {
    pub(super) fn guess_next(&mut self) {
        let Prefetch { asked, known, .. } = &self.analysis.prefetch;
        if asked.is_some() || !self.analysis.is_settled() || !self.works_ahead() {
            return;
        }
        let mut turns = LIKELY.into_iter().filter_map(|command| self.turn(command));
        let Some(turn) = turns.find(|turn| known.iter().all(|(other, _)| other != turn))
        else {
            return;
        };
        let mut request = self.request.clone();
        turn.apply(&mut request);
        self.ask_for_scene(request);
        (self.analysis.prefetch.is_guessing, self.analysis.prefetch.asked) =
            (true, Some(turn));
    }

    /// A guess that fails ends the guessing. If the step is then taken, its own job
    /// reports the failure.
    pub(super) fn guessed(&mut self, outcome: Outcome) {
        if let (Some(turn), Outcome::Done(reply)) =
            (self.analysis.prefetch.asked.take(), outcome)
            && let Reply::Shown { drawn: Some(drawn), .. } = *reply
        {
            self.analysis.prefetch.known.push((turn, drawn));
            self.guess_next();
        }
    }
}

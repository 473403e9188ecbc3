//! Has the scenes of the likely next steps made in advance, so that a step is drawn as
//! its key goes down.
//!
//! The stage worker makes them one at a time while it has nothing else to do. Any other
//! job goes first.

use std::rc::Rc;

use super::stepping::Turn;
use super::{App, Stride};
use crate::browser::worker::Outcome;
use crate::jobs::{Reply, Scene};

const LIKELY: [Stride; 6] = [
    Stride::Forward,
    Stride::Back,
    Stride::Take(0),
    Stride::Take(1),
    Stride::Take(2),
    Stride::Reset,
];

/// What is known of the turns from the current request. Any other change of the request
/// resets it.
#[derive(Default)]
pub struct Foresight {
    /// Whether the worker's newest job is a guess, for which nobody is waiting.
    pub is_guessing: bool,
    asked: Option<Turn>,
    known: Vec<(Turn, Rc<Scene>)>,
}

impl Foresight {
    /// Takes the turn, and gives its scene if that is known.
    pub fn take(&mut self, turn: &Turn) -> Option<Rc<Scene>> {
        self.asked = None;
        self.known
            .drain(..)
            .find(|(other, _)| other == turn)
            .map(|(_, scene)| scene)
    }
}

impl App {
    pub(super) fn guess_next(&mut self) {
        let Foresight { asked, known, .. } = &self.analysis.foresight;
        if asked.is_some() || !self.analysis.is_settled() || !self.works_ahead() {
            return;
        }
        let mut turns = LIKELY.into_iter().filter_map(|stride| self.turn(stride));
        let Some(turn) = turns.find(|turn| known.iter().all(|(other, _)| other != turn))
        else {
            return;
        };
        let mut request = self.request.clone();
        turn.apply(&mut request);
        self.ask_for_scene(request);
        (self.analysis.foresight.is_guessing, self.analysis.foresight.asked) =
            (true, Some(turn));
    }

    /// A guess that fails ends the guessing. If the step is then taken, its own job
    /// reports the failure.
    pub(super) fn guessed(&mut self, outcome: Outcome) {
        if let (Some(turn), Outcome::Done(reply)) =
            (self.analysis.foresight.asked.take(), outcome)
            && let Reply::Shown { scene: Some(scene), .. } = *reply
        {
            self.analysis.foresight.known.push((turn, scene));
            self.guess_next();
        }
    }
}

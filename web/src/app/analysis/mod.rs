//! Keeps the pictures and the verdict up to date with the text. One worker draws and
//! steps, and another checks, so a long check holds up neither typing nor stepping.
//!
//! For most documents work starts at every keystroke, but its results are shown only once
//! typing pauses.

mod checker;
mod comparison;
mod drawer;
#[cfg(test)]
mod tests;

use std::rc::Rc;

use checker::Checker;
use drawer::Drawer;
use gloo_timers::callback::Timeout;
use rendez::{Blame, Diagnostic, ItemReport};

use super::document::OpenDocument;
use crate::browser::worker::{Script, worker};
use crate::messages::{AnalysisMsg, Sender};
use crate::status::{CheckState, Marks, NetworkMark, Pace};
use crate::worker::Failure;

const TYPING_PAUSE_MS: u32 = 150;
/// The page says that a check is running once it has taken this long.
const SLOW_MS: u32 = 200;
/// The longest text, in bytes, on which work starts at every keystroke. Every job carries
/// the text, so for a longer one working ahead would cost the page more than it saves.
const LONGEST_WORKED_AHEAD: usize = 20_000;

pub struct Analysis {
    pub drawer: Drawer,
    pub checker: Checker,
    diagnostics: Rc<Vec<Diagnostic>>,
    /// While this timer runs, the user is typing and results are held back.
    typing_timer: Option<Timeout>,
    slow_timer: Option<Timeout>,
    send: Sender,
}

/// What a worker's answer has changed.
#[derive(Debug, PartialEq)]
pub enum Update {
    Outline,
    Frame,
    Diagnostics(Rc<Vec<Diagnostic>>),
    Verdict,
    OtherVerdicts,
    Failed(Failure),
}

pub fn works_ahead(document: &OpenDocument) -> bool {
    document.source().len() <= LONGEST_WORKED_AHEAD
}

impl Analysis {
    pub fn new(send: &Sender) -> Analysis {
        Analysis {
            drawer: Drawer::new(worker(
                Script::WithGraphviz,
                send.callback(AnalysisMsg::Drawer),
            )),
            checker: Checker::new(worker(
                Script::Plain,
                send.callback(AnalysisMsg::Checker),
            )),
            diagnostics: Rc::default(),
            typing_timer: None,
            slow_timer: None,
            send: send.clone(),
        }
    }

    /// The diagnostics that may be shown. While the verdict is withheld, those are only the
    /// errors that keep the text from being read.
    pub fn diagnostics(&self) -> Rc<Vec<Diagnostic>> {
        if !self.drawer.withheld().verdict {
            return self.diagnostics.clone();
        }
        let errors = self.diagnostics.iter().filter(|problem| problem.is_input_error());
        Rc::new(errors.cloned().collect())
    }

    /// The last report, unless the verdict is withheld.
    pub fn report(&self) -> Option<&Rc<ItemReport>> {
        self.checker.report().filter(|_| !self.drawer.withheld().verdict)
    }

    pub fn marks(&self) -> Marks {
        match self.drawer.withheld().verdict {
            true => self.checker.marks().map(|_| NetworkMark::Withheld),
            false => self.checker.marks(),
        }
    }

    /// Whether the frame answers the newest request.
    pub fn is_settled(&self) -> bool {
        self.typing_timer.is_none() && self.drawer.is_settled()
    }

    /// The report, if it is of the text as it stands.
    pub fn fresh_report(&self) -> Option<&Rc<ItemReport>> {
        let is_fresh = !self.checker.state().is_pending() && !self.drawer.is_broken();
        self.report().filter(|_| is_fresh)
    }

    /// The report's account of which participant lacks what knowledge, unless the report
    /// is of an earlier text.
    pub fn blame(&self) -> Option<&Blame> {
        let report = self.report().filter(|_| !self.checker.state().is_pending());
        report?.witness.as_ref()?.blame.as_ref()
    }

    /// Forgets what was shown of another document.
    pub fn clear(&mut self) {
        self.drawer.clear();
        self.checker.clear();
    }

    pub fn start(&mut self, document: &OpenDocument) {
        self.outdate();
        self.checker.start(document);
        self.drawer.draw(document);
    }

    /// Takes note of an edit, and holds all results back until [`Analysis::release`].
    pub fn edited(&mut self, document: &OpenDocument) {
        // The timer was set for the check of the previous text.
        self.slow_timer = None;
        if works_ahead(document) {
            self.start(document)
        } else {
            self.outdate()
        }
        self.typing_timer =
            Some(self.send.after(TYPING_PAUSE_MS, AnalysisMsg::TypingPaused));
    }

    /// Ends the wait for typing to pause, so that results can be collected.
    pub fn release(&mut self) {
        self.typing_timer = None;
        self.checker.set_pace(Pace::Normal);
        self.slow_timer = Some(self.send.after(SLOW_MS, AnalysisMsg::CheckIsSlow));
        // The drawer is interrupted here and not at every keystroke, since a new worker
        // must load Graphviz and lay everything out again.
        self.drawer.interrupt();
    }

    /// Takes in what the workers have answered, unless the user is typing.
    pub fn collect(&mut self) -> Vec<Update> {
        if self.typing_timer.is_some() {
            return Vec::new();
        }
        let mut updates = self.checker.collect();
        updates.extend(self.drawer.collect());
        // The outline's diagnostics are shown only until the checker has answered, since
        // the checker finds more.
        let is_unchecked = matches!(
            self.checker.state(),
            CheckState::Pending(_) | CheckState::Cancelled
        );
        if is_unchecked && updates.contains(&Update::Outline) {
            let found = self.drawer.outline().diagnostics.clone();
            updates.push(Update::Diagnostics(Rc::new(found)));
        }
        for update in &updates {
            if let Update::Diagnostics(diagnostics) = update {
                self.diagnostics = diagnostics.clone();
            }
        }
        updates
    }

    fn outdate(&mut self) {
        self.checker.outdate();
        self.drawer.outdate();
    }
}

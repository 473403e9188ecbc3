//! The outline and the pictures, as a state machine.
//!
//! While the worker has nothing else to do, it draws the frames of the likely next steps
//! one at a time, so that a step is shown as its key goes down. Any other job goes first.

use std::rc::Rc;

use rendez::ItemKind;
use rendez_view::{Outline, Request};

use super::Update;
use crate::app::document::{OpenDocument, RunChange};
use crate::jobs::{DrawnFrame, PaneSize, Reply, Task};
use crate::withheld::Withheld;
use crate::worker::{Signal, Worker};

pub struct Drawer {
    worker: Worker,
    phase: Phase,
    outline: Rc<Outline>,
    picture: Picture,
    /// Nothing is drawn until the pane has been measured.
    pane: Option<PaneSize>,
    withheld: Withheld,
    /// The frames that were drawn ahead, each with the change to the run that leads to
    /// it.
    prefetched: Vec<(RunChange, Rc<DrawnFrame>)>,
}

#[derive(PartialEq)]
enum Phase {
    /// The outline and the frame are of an earlier text.
    Outlining,
    /// The frame is of an earlier request.
    Drawing,
    /// The outline and the frame are up to date. If the worker has a job, its answer is
    /// not wanted.
    Idle,
    Prefetching(RunChange),
    /// The worker failed, and is tried again at the next request.
    Crashed,
}

enum Picture {
    Blank,
    Shown(Rc<DrawnFrame>),
    /// The text gives no frame. The last good one stays in view.
    Broken(Option<Rc<DrawnFrame>>),
}

impl Drawer {
    pub fn new(worker: Worker) -> Drawer {
        Drawer {
            worker,
            phase: Phase::Outlining,
            outline: Rc::default(),
            picture: Picture::Blank,
            pane: None,
            withheld: Withheld::default(),
            prefetched: Vec::new(),
        }
    }

    pub fn outline(&self) -> &Rc<Outline> {
        &self.outline
    }

    /// Whether the outline is of the text as it stands.
    pub fn has_outline(&self) -> bool {
        !matches!(self.phase, Phase::Outlining | Phase::Crashed)
    }

    /// The last frame that could be drawn.
    pub fn drawn(&self) -> Option<&Rc<DrawnFrame>> {
        match &self.picture {
            Picture::Blank => None,
            Picture::Shown(drawn) => Some(drawn),
            Picture::Broken(last) => last.as_ref(),
        }
    }

    /// The kind of the item that was drawn last.
    pub fn kind(&self) -> Option<ItemKind> {
        let item = &self.drawn()?.frame.item;
        let found = self.outline.items.iter().find(|(key, ..)| key == item);
        found.map(|(.., kind)| *kind)
    }

    pub fn is_broken(&self) -> bool {
        matches!(self.picture, Picture::Broken(_))
    }

    /// Whether the newest request has been answered.
    pub fn is_settled(&self) -> bool {
        !matches!(self.phase, Phase::Outlining | Phase::Drawing)
    }

    pub fn clear(&mut self) {
        self.picture = Picture::Blank;
    }

    pub fn outdate(&mut self) {
        self.phase = Phase::Outlining;
    }

    pub fn draw(&mut self, document: &OpenDocument) {
        self.phase = if self.has_outline() { Phase::Drawing } else { Phase::Outlining };
        self.prefetched.clear();
        self.submit(document, document.request().clone());
    }

    /// Lays the automata out again if the size is new, and says whether it is.
    pub fn resize(&mut self, pane: PaneSize, document: &OpenDocument) -> bool {
        let is_new = self.pane.replace(pane) != Some(pane);
        if is_new {
            self.draw(document);
        }
        is_new
    }

    pub fn withheld(&self) -> Withheld {
        self.withheld
    }

    /// Draws the frame again if other things are now withheld, and says whether they are.
    pub fn withhold(&mut self, withheld: Withheld, document: &OpenDocument) -> bool {
        let is_new = std::mem::replace(&mut self.withheld, withheld) != withheld;
        if is_new {
            // The last good frame of a broken text cannot be drawn again.
            if let Picture::Broken(last) = &mut self.picture {
                *last = None;
            }
            self.draw(document);
        }
        is_new
    }

    /// Shows the document, whose run has just undergone `change`. Says whether the frame
    /// had been drawn ahead.
    pub fn follow(&mut self, change: &RunChange, document: &OpenDocument) -> bool {
        let found = self.prefetched.drain(..).find(|(other, _)| other == change);
        let Some((_, drawn)) = found else {
            self.draw(document);
            return false;
        };
        (self.phase, self.picture) = (Phase::Idle, Picture::Shown(drawn));
        true
    }

    /// If the worker is idle, asks it for the frame of the first `likely` change that has
    /// none yet.
    pub fn prefetch(
        &mut self,
        mut likely: impl Iterator<Item = RunChange>,
        document: &OpenDocument,
    ) {
        let is_new =
            |change: &RunChange| self.prefetched.iter().all(|(other, _)| other != change);
        if self.phase == Phase::Idle
            && let Some(change) = likely.find(is_new)
        {
            let mut request = document.request().clone();
            change.apply(&mut request);
            self.phase = Phase::Prefetching(change);
            self.submit(document, request);
        }
    }

    pub fn interrupt(&mut self) {
        self.worker.interrupt();
    }

    /// Says whether a prefetched frame has come, so that there is time for the next.
    ///
    /// A prefetch that fails is passed over in silence. If the step is then taken, its
    /// own job reports the failure.
    pub fn handle(&mut self, signal: Signal) -> bool {
        self.worker.handle(signal);
        if self.is_settled()
            && let Some(outcome) = self.worker.take_outcome()
            && let Phase::Prefetching(change) = &self.phase
        {
            let change = change.clone();
            self.phase = Phase::Idle;
            if let Ok(Reply::Shown { drawn: Some(drawn), .. }) = outcome {
                self.prefetched.push((change, drawn));
                return true;
            }
        }
        false
    }

    pub fn collect(&mut self) -> Vec<Update> {
        let (phase, drawn, updates) = match self.worker.take_outcome() {
            Some(Ok(Reply::Shown { outline: Some(outline), drawn })) => {
                self.outline = Rc::new(outline);
                (Phase::Idle, drawn, vec![Update::Outline, Update::Frame])
            }
            Some(Ok(Reply::Shown { outline: None, drawn })) => {
                (Phase::Idle, drawn, vec![Update::Frame])
            }
            Some(Err(failure)) => (Phase::Crashed, None, vec![Update::Failed(failure)]),
            Some(Ok(_)) | None => return Vec::new(),
        };
        self.phase = phase;
        self.picture =
            drawn.map_or_else(|| Picture::Broken(self.drawn().cloned()), Picture::Shown);
        updates
    }

    fn submit(&mut self, document: &OpenDocument, request: Request) {
        if let Some(pane) = self.pane {
            let with_outline = self.phase == Phase::Outlining;
            self.worker.submit(document.job(Task::Show {
                request,
                pane,
                with_outline,
                withheld: self.withheld,
            }));
        }
    }
}

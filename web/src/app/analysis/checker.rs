//! The verdict, as a state machine. A check runs under a small budget first, so that
//! something true can be said at once, and under the full one only if that left
//! something open. Then the same worker turns to the other networks.

use std::rc::Rc;

use rendez::{ItemKind, ItemReport, Verdict};

use super::Update;
use super::comparison::Comparison;
use crate::app::document::OpenDocument;
use crate::jobs::{Effort, Grade, Job, Reply, Task};
use crate::status::{CheckState, Marks, Pace};
use crate::worker::{Signal, Worker};

pub struct Checker {
    worker: Worker,
    state: CheckState,
    /// The job that follows the quick check.
    full_check: Option<Job>,
    report: Option<Rc<ItemReport>>,
    grade: Option<Grade>,
    comparison: Comparison,
}

impl Checker {
    pub fn new(worker: Worker) -> Checker {
        let state = CheckState::Pending(Pace::Normal);
        Checker {
            worker,
            state,
            full_check: None,
            report: None,
            grade: None,
            comparison: Comparison::new(),
        }
    }

    pub fn state(&self) -> CheckState {
        self.state
    }

    pub fn report(&self) -> Option<&Rc<ItemReport>> {
        self.report.as_ref()
    }

    pub fn grade(&self) -> Option<&Grade> {
        self.grade.as_ref()
    }

    pub fn marks(&self) -> Marks {
        self.comparison.marks()
    }

    /// Stops showing an earlier text's verdicts on the networks, and says whether it did.
    pub fn drop_outdated_marks(&mut self) -> bool {
        self.comparison.drop_outdated()
    }

    pub fn is_solved(&self) -> bool {
        self.state == CheckState::Done && self.grade == Some(Ok(()))
    }

    pub fn clear(&mut self) {
        (self.report, self.grade) = (None, None);
        self.comparison.forget();
    }

    /// The report stays in view until there is a new one.
    pub fn outdate(&mut self) {
        self.state = CheckState::Pending(self.state.pace().unwrap_or(Pace::Normal));
    }

    pub fn start(&mut self, document: &OpenDocument) {
        let job = |effort: Effort| {
            document.job(Task::Check {
                item: document.request().item.clone(),
                options: document.request().options,
                lesson: document
                    .lesson()
                    .filter(|it| it.has_goals())
                    .map(|it| it.text().to_owned()),
                effort,
            })
        };
        // A comparison that the quick budget did not settle is not worth waiting for.
        if self.comparison.effort() == Effort::Full {
            self.worker.cancel();
        }
        self.comparison.start(document);
        self.outdate();
        self.full_check = Some(job(Effort::Full));
        self.worker.submit(job(Effort::Quick));
        self.worker.interrupt();
    }

    /// A check that has ended has no pace, and is left as it is.
    pub fn set_pace(&mut self, new: Pace) {
        if let CheckState::Pending(pace) | CheckState::Provisional(pace) = &mut self.state
        {
            *pace = new;
        }
    }

    pub fn cancel(&mut self) {
        self.stop(CheckState::Cancelled);
    }

    pub fn handle(&mut self, signal: Signal) {
        self.worker.handle(signal);
    }

    pub fn collect(&mut self) -> Vec<Update> {
        match self.worker.take_outcome() {
            Some(Ok(Reply::Checked { mut report, is_final, grade })) => {
                self.report = report.items.pop().map(Rc::new);
                match self.full_check.take().filter(|_| !is_final).zip(self.state.pace())
                {
                    Some((job, pace)) => {
                        self.state = CheckState::Provisional(pace);
                        self.worker.submit(job);
                    }
                    None => (self.state, self.grade) = (CheckState::Done, grade),
                }
                self.compare();
                vec![Update::Diagnostics(Rc::new(report.diagnostics)), Update::Verdict]
            }
            Some(Ok(Reply::Compared(verdicts))) => {
                self.comparison.answered(verdicts);
                self.comparison
                    .job()
                    .into_iter()
                    .for_each(|it| self.worker.submit(it));
                vec![Update::OtherVerdicts]
            }
            // Only the comparison has failed, and the verdict stands.
            Some(Err(_)) if self.state == CheckState::Done => {
                self.comparison.give_up();
                vec![Update::OtherVerdicts]
            }
            Some(Err(failure)) => {
                self.stop(CheckState::Crashed);
                vec![Update::Failed(failure)]
            }
            Some(Ok(_)) | None => Vec::new(),
        }
    }

    /// Marks the chosen network by a new report, and after the last asks about the others.
    fn compare(&mut self) {
        let Some(report) = self
            .report
            .as_ref()
            .filter(|it| matches!(it.kind, ItemKind::Protocol | ItemKind::System))
        else {
            return self.comparison.give_up();
        };
        let is_done = self.state == CheckState::Done;
        if is_done || report.verdict != Verdict::Unknown {
            self.comparison.note_own(report.verdict);
        }
        if let Some(job) = self.comparison.job().filter(|_| is_done) {
            self.worker.submit(job);
        }
    }

    /// A report of an earlier text must not pass for this one's.
    fn stop(&mut self, end: CheckState) {
        self.worker.cancel();
        self.report.take_if(|_| self.state.is_pending());
        self.comparison.give_up();
        self.state = end;
    }
}

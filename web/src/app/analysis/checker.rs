//! The verdict, as a state machine. A check runs under a small budget first, so that
//! something true can be said at once, and under the full one only if that left
//! something open. Then the same worker turns to the other networks.

use std::rc::Rc;

use rendez::{ItemKind, ItemReport, Status, Verdict};

use super::Update;
use super::comparison::Comparison;
use crate::app::document::OpenDocument;
use crate::jobs::{Answer, Effort, Job, LessonGrade, Reply, Task};
use crate::properties::first_stranded;
use crate::status::{CheckState, Marks, Pace};
use crate::worker::{Failure, Signal, Worker};

pub struct Checker {
    worker: Worker,
    state: CheckState,
    /// The job that follows the quick check.
    full_check: Option<Job>,
    /// The answers that have come since they were last collected.
    answers: Vec<Result<Reply, Failure>>,
    report: Option<Rc<ItemReport>>,
    /// Whether reports are to say nothing of safety, liveness and termination.
    omits_properties: bool,
    grade: Option<LessonGrade>,
    comparison: Comparison,
}

impl Checker {
    pub fn new(worker: Worker) -> Checker {
        let state = CheckState::Pending(Pace::Normal);
        Checker {
            worker,
            state,
            full_check: None,
            answers: Vec::new(),
            report: None,
            omits_properties: false,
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

    pub fn grade(&self) -> Option<&LessonGrade> {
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

    /// Notes that the text has changed. The old report stays in view until there is a new
    /// one.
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
                    .filter(|lesson| lesson.has_goals())
                    .map(|lesson| lesson.text().to_owned()),
                effort,
            })
        };
        // A comparison that the quick budget did not settle is not worth waiting for.
        if self.comparison.effort() == Effort::Full {
            self.worker.cancel();
        }
        self.comparison.start(document);
        self.omits_properties =
            document.lesson().is_some_and(|lesson| lesson.precedes("property"));
        self.answers.clear();
        self.outdate();
        self.full_check = Some(job(Effort::Full));
        self.worker.submit(job(Effort::Quick));
        self.worker.interrupt();
    }

    /// Sets the pace of a running check. A check that has ended is left as it is.
    pub fn set_pace(&mut self, new: Pace) {
        if let CheckState::Pending(pace) | CheckState::Provisional(pace) = &mut self.state
        {
            *pace = new;
        }
    }

    pub fn cancel(&mut self) {
        self.stop(CheckState::Cancelled);
    }

    /// Takes a signal from the worker, and holds any answer until it is collected. A
    /// final report starts the comparison of networks at once, so that the comparison
    /// also runs while the page waits for typing to pause.
    pub fn handle(&mut self, signal: Signal) {
        self.worker.handle(signal);
        let answer = self.worker.take_outcome();
        if let Some(Ok(Reply::Checked { report, is_final: true, .. })) = &answer
            && report.items.last().is_some_and(has_network)
        {
            self.compare();
        }
        self.answers.extend(answer);
    }

    pub fn collect(&mut self) -> Vec<Update> {
        // If a job could not be sent, it has an outcome although no signal came.
        self.answers.extend(self.worker.take_outcome());
        let mut updates = Vec::new();
        for answer in std::mem::take(&mut self.answers) {
            updates.append(&mut self.take_in(answer));
        }
        updates
    }

    fn take_in(&mut self, answer: Result<Reply, Failure>) -> Vec<Update> {
        match answer {
            Ok(Reply::Checked { mut report, is_final, grade }) => {
                self.report = report.items.pop().map(|mut item| {
                    item.properties.take_if(|_| self.omits_properties);
                    Rc::new(item)
                });
                match self.full_check.take().filter(|_| !is_final).zip(self.state.pace())
                {
                    Some((job, pace)) => {
                        self.state = CheckState::Provisional(pace);
                        self.worker.submit(job);
                    }
                    None => (self.state, self.grade) = (CheckState::Done, grade),
                }
                self.mark_chosen();
                vec![Update::Diagnostics(Rc::new(report.diagnostics)), Update::Verdict]
            }
            Ok(Reply::Compared(verdicts)) => {
                self.comparison.answered(verdicts);
                self.compare();
                vec![Update::OtherVerdicts]
            }
            // Only the comparison has failed, and the verdict stands.
            Err(_) if self.state == CheckState::Done => {
                self.comparison.give_up();
                vec![Update::OtherVerdicts]
            }
            Err(failure) => {
                self.stop(CheckState::Crashed);
                vec![Update::Failed(failure)]
            }
            Ok(_) => Vec::new(),
        }
    }

    /// Asks about the networks that have no verdict yet.
    fn compare(&mut self) {
        if let Some(job) = self.comparison.job() {
            self.worker.submit(job);
        }
    }

    /// Gives the chosen network the mark that the new report calls for.
    fn mark_chosen(&mut self) {
        let Some(report) = self.report.as_deref().filter(|report| has_network(report))
        else {
            return self.comparison.give_up();
        };
        let verdict = rendez::playground::mark(report);
        if self.state == CheckState::Done || verdict != Verdict::Unknown {
            let strands =
                report.status() == Status::Holds && first_stranded(report).is_some();
            self.comparison.note_own(Answer { verdict, strands });
        }
    }

    /// Ends the check in the state `end`. A report of an earlier text is dropped, since
    /// it would pass for a report of the current one.
    fn stop(&mut self, end: CheckState) {
        self.worker.cancel();
        self.answers.clear();
        self.report.take_if(|_| self.state.is_pending());
        self.comparison.give_up();
        self.state = end;
    }
}

fn has_network(report: &ItemReport) -> bool {
    matches!(
        report.kind,
        ItemKind::Protocol | ItemKind::System | ItemKind::Claim | ItemKind::Process
    )
}

//! The search for repairs. It has a worker of its own, and runs only while a dialog waits
//! for its answer. The last answer is kept, so "Why?" and "Repair" share one search.

use std::rc::Rc;

use rendez::{Format, Options, Verdict};

use super::analysis::Analysis;
use super::document::OpenDocument;
use super::exporter::Rewrite;
use super::screen::{Mode, Screen};
use crate::browser::worker::{Script, worker};
use crate::jobs::{Reply, Task};
use crate::messages::{Dialog, RepairMsg, Sender};
use crate::repairs::{NextStep, NoRepair, Repairs};
use crate::worker::{Failure, Signal, Worker};

pub struct Repairer {
    worker: Worker,
    /// The last question, and how its search stands.
    search: Option<(Question, Repairs)>,
    /// What there is to say while no search is called for.
    idle: Option<Repairs>,
}

#[derive(PartialEq)]
struct Question {
    source: Rc<str>,
    format: Option<Format>,
    item: String,
    options: Options,
}

/// Why repairs are not on offer here, whatever the verdict.
pub fn obstacle(document: &OpenDocument, screen: &Screen) -> Option<Repairs> {
    if !document.allows("repair") {
        return Some(Repairs::Forbidden);
    }
    (screen.mode() == Mode::Embedded).then_some(Repairs::NoEditor)
}

impl Repairer {
    pub fn new(send: &Sender) -> Repairer {
        Repairer {
            worker: worker(Script::Plain, send.callback(RepairMsg::Worker)),
            search: None,
            idle: Some(Repairs::Needless),
        }
    }

    pub fn repairs(&self) -> &Repairs {
        let searched = self.search.as_ref().map(|(_, repairs)| repairs);
        self.idle.as_ref().or(searched).unwrap_or(&Repairs::Needless)
    }

    /// Starts the search that the screen calls for, and stops any other.
    pub fn follow(
        &mut self,
        document: &OpenDocument,
        analysis: &Analysis,
        screen: &Screen,
    ) {
        let is_asked = matches!(screen.dialog, Some(Dialog::Why | Dialog::Repair));
        let report = analysis
            .fresh_report()
            .filter(|report| report.verdict == Verdict::Unrealizable);
        self.idle = match report {
            _ if !is_asked => Some(Repairs::Needless),
            // The verdict on a converted text, or under a larger budget, is on its way.
            None if analysis.checker.state().is_pending() => Some(Repairs::Searching),
            None => Some(Repairs::Needless),
            Some(_) => obstacle(document, screen),
        };
        let Some(report) = report.filter(|_| self.idle.is_none()) else {
            self.worker.cancel();
            self.search
                .take_if(|(_, repairs)| !matches!(repairs, Repairs::Found(_)));
            return;
        };
        let (item, options) = (report.name.clone(), document.request().options);
        let (source, format) = (document.source().clone(), document.format());
        let question = Question { source, format, item: item.clone(), options };
        if self.search.as_ref().is_none_or(|(old, _)| *old != question) {
            self.search = Some((question, Repairs::Searching));
            self.worker.cancel();
            self.worker.submit(document.job(Task::Repair { item, options }));
        }
    }

    pub fn handle(&mut self, signal: Signal) {
        self.worker.handle(signal);
        match self.worker.take_outcome() {
            Some(Ok(Reply::Repaired(Ok(all)))) => self.end(Repairs::Found(all.into())),
            Some(Ok(Reply::Repaired(Err(why)))) => self.end(Repairs::NotFound(why)),
            Some(Err(Failure::Died)) => {
                self.stop("The search stopped, most likely for lack of memory.")
            }
            Some(Err(Failure::NotLoaded)) => {
                self.stop("The search could not start, as part of Rendez did not load.")
            }
            Some(Ok(_)) | None => {}
        }
    }

    pub fn cancel(&mut self) {
        self.stop("The search was cancelled.");
    }

    /// Drops the last search, so that the next [`Repairer::follow`] searches afresh.
    pub fn forget(&mut self) {
        self.search = None;
    }

    /// The text with the repair of this number made, if it was found for `source`.
    pub fn apply(&self, number: usize, source: &str) -> Option<Rewrite> {
        let (question, Repairs::Found(all)) = self.search.as_ref()? else { return None };
        let fix = &all.get(number).filter(|_| *question.source == *source)?.fix;
        let before = source.get(..fix.edits.first()?.span.start)?;
        Some(Rewrite {
            text: fix.apply(source)?,
            at: before.rfind('\n').map_or(0, |at| at + 1),
            what: "Repaired.",
        })
    }

    fn stop(&mut self, reason: &str) {
        self.worker.cancel();
        let (reason, next_step) = (reason.to_owned(), Some(NextStep::SearchAgain));
        self.end(Repairs::NotFound(NoRepair { reason, next_step }));
    }

    fn end(&mut self, end: Repairs) {
        if let Some((_, repairs)) = &mut self.search {
            *repairs = end;
        }
    }
}

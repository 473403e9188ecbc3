//! Tries out the sheet that is being written, and grades lists of links. It has a worker
//! of its own, which starts only when there is such work.

use std::rc::Rc;

use gloo_timers::callback::Timeout;

use super::document::OpenDocument;
use crate::browser::worker::{Script, worker};
use crate::jobs::{Graded, Job, Reply, Review, Task};
use crate::messages::{HomeworkMsg, Sender};
use crate::worker::{Signal, Worker};

const TYPING_PAUSE_MS: u32 = 300;

pub type Reviews = Rc<Result<Vec<Review>, String>>;

pub struct Grader {
    worker: Worker,
    /// The sheet that is being written, and whether `reviews` is of it yet.
    sheet: Option<(Rc<str>, bool)>,
    reviews: Option<Reviews>,
    /// The links that were graded last.
    list: Rc<str>,
    is_grading: bool,
    graded: Option<Rc<Result<Graded, String>>>,
    timer: Option<Timeout>,
    send: Sender,
}

impl Grader {
    pub fn new(send: &Sender) -> Grader {
        Grader {
            worker: worker(Script::Plain, send.callback(HomeworkMsg::Worker)),
            sheet: None,
            reviews: None,
            list: "".into(),
            is_grading: false,
            graded: None,
            timer: None,
            send: send.clone(),
        }
    }

    /// The reviews of the sheet's exercises. They stay in view until those of a newer
    /// text come.
    pub fn reviews(&self) -> Option<&Reviews> {
        self.reviews.as_ref()
    }

    pub fn graded(&self) -> Option<&Rc<Result<Graded, String>>> {
        self.graded.as_ref()
    }

    pub fn list(&self) -> &Rc<str> {
        &self.list
    }

    pub fn is_grading(&self) -> bool {
        self.is_grading
    }

    pub fn is_busy(&self) -> bool {
        self.is_grading || matches!(self.sheet, Some((_, false)))
    }

    /// If the document is a sheet that has changed, has it reviewed once typing pauses.
    pub fn follow(&mut self, document: &OpenDocument) {
        let sheet = document.shown().map(|_| document.source());
        if sheet != self.sheet.as_ref().map(|(text, _)| text) {
            self.sheet = sheet.map(|text| (text.clone(), false));
            self.reviews.take_if(|_| sheet.is_none());
            (self.is_grading, self.graded) = (false, None);
            self.timer = Some(self.send.after(TYPING_PAUSE_MS, HomeworkMsg::Review));
        }
    }

    pub fn review(&mut self) {
        self.timer = None;
        match &self.sheet {
            _ if self.is_grading => {}
            Some((sheet, false)) => self.submit(Task::Review(sheet.to_string())),
            Some(_) | None => self.worker.cancel(),
        }
    }

    pub fn grade(&mut self, sheet: &str, list: String) {
        (self.is_grading, self.graded, self.list) = (true, None, list.as_str().into());
        self.submit(Task::GradeLinks { sheet: sheet.to_owned(), list });
    }

    pub fn cancel(&mut self) {
        (self.is_grading, self.graded) = (false, None);
        self.review();
    }

    fn submit(&mut self, task: Task) {
        self.worker.submit(Job {
            source: "".into(),
            format: None,
            has_fixed_rules: false,
            task,
        });
        self.worker.interrupt();
    }

    pub fn handle(&mut self, signal: Signal) {
        self.worker.handle(signal);
        let Some(outcome) = self.worker.take_outcome() else { return };
        let stopped = || "Grading stopped before it was done.".to_owned();
        if std::mem::take(&mut self.is_grading) {
            let graded = match outcome {
                Ok(Reply::Graded(graded)) => graded,
                _ => Err(stopped()),
            };
            self.graded = Some(Rc::new(graded));
            self.review();
        // While the timer runs, the reply is about an older text.
        } else if let (Some((_, is_reviewed)), None) = (&mut self.sheet, &self.timer) {
            let reviews = match outcome {
                Ok(Reply::Reviewed(reviews)) => reviews,
                _ => Err(stopped()),
            };
            (self.reviews, *is_reviewed) = (Some(Rc::new(reviews)), true);
        }
    }
}

//! Stands in for the browser in native tests. The real engine answers, when a test says
//! so, and the test decides when the answer arrives.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

use super::{Event, Generation, Port, Signal, Worker};
use crate::engine::Engine;
use crate::jobs::Job;

#[derive(Clone, Default)]
pub struct FakeBrowser(Rc<RefCell<State>>);

#[derive(Default)]
struct State {
    newest: Generation,
    posted: VecDeque<Job>,
    has_deadline: bool,
}

impl FakeBrowser {
    pub fn worker() -> (FakeBrowser, Worker) {
        let browser = FakeBrowser::default();
        let state = browser.0.clone();
        let worker = Worker::new(move |newest| {
            state.replace(State { newest, ..State::default() });
            Box::new(FakeBrowser(state.clone()))
        });
        (browser, worker)
    }

    /// An event of the newest instance.
    pub fn signal(&self, event: Event) -> Signal {
        Signal(self.0.borrow().newest, event)
    }

    pub fn has_job(&self) -> bool {
        !self.0.borrow().posted.is_empty()
    }

    pub fn has_deadline(&self) -> bool {
        self.0.borrow().has_deadline
    }

    /// Does the job that the newest instance has in hand.
    pub fn answer(&self) -> Signal {
        let job = self.0.borrow_mut().posted.pop_front().expect("a job was posted");
        let reply = Engine::default().answer(job, |_| None);
        self.signal(Event::Replied(Box::new(|| Some(reply))))
    }
}

impl Port for FakeBrowser {
    fn post(&self, job: &Job) -> bool {
        assert!(!self.has_job(), "a worker does one job at a time");
        self.0.borrow_mut().posted.push_back(job.clone());
        true
    }

    fn set_deadline(&mut self) {
        self.0.borrow_mut().has_deadline = true;
    }

    fn clear_deadline(&mut self) {
        self.0.borrow_mut().has_deadline = false;
    }
}

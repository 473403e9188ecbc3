//! A worker that does one job at a time. Only the newest job matters: a newer one waits
//! for the worker, and if the old one is stale and slow, the worker is terminated and
//! started again.

use gloo_events::{EventListener, EventListenerOptions};
use gloo_timers::callback::Timeout;
use wasm_bindgen::JsCast;
use yew::Callback;

use crate::jobs::{Job, Reply};

/// How long a stale job may go on. Starting a worker costs about as much.
const GRACE_MS: u32 = 120;

/// What happened, and to which of the threads that have served the worker. A signal may
/// still be on its way when its thread is replaced, and must not pass for the new
/// thread's answer.
pub struct Signal(u32, Event);

enum Event {
    Message(String),
    Crashed,
    Overdue,
}

pub enum Outcome {
    Done(Box<Reply>),
    /// The worker died during a job or, if it never started, could not be loaded.
    Failed {
        started: bool,
    },
}

pub struct Worker {
    draws: bool,
    on_signal: Callback<Signal>,
    thread: Option<Thread>,
    threads_started: u32,
    waiting: Option<String>,
    outcome: Option<Outcome>,
}

struct Thread {
    worker: web_sys::Worker,
    on_event: Callback<Event>,
    is_ready: bool,
    is_busy: bool,
    /// Whether nothing is gained by finishing the job in hand.
    is_stale: bool,
    deadline: Option<Timeout>,
    _listeners: [EventListener; 2],
}

impl Worker {
    /// The thread starts with the first job. Each signal must be passed back to
    /// [`Worker::handle`].
    pub fn new(draws: bool, on_signal: Callback<Signal>) -> Worker {
        Worker {
            draws,
            on_signal,
            thread: None,
            threads_started: 0,
            waiting: None,
            outcome: None,
        }
    }

    /// Whether the newest job is still unanswered.
    pub fn is_working(&self) -> bool {
        self.waiting.is_some()
            || self.thread.as_ref().is_some_and(|thread| thread.is_busy)
    }

    pub fn submit(&mut self, job: &Job) {
        (self.waiting, self.outcome) = (serde_json::to_string(job).ok(), None);
        self.dispatch();
    }

    /// Says that an older job in hand is about another text, so the newest should not
    /// wait long for it.
    pub fn interrupt(&mut self) {
        if let Some(thread) = self.thread.as_mut().filter(|_| self.waiting.is_some()) {
            thread.is_stale = true;
        }
        self.dispatch();
    }

    pub fn cancel(&mut self) {
        (self.waiting, self.outcome) = (None, None);
        self.thread.take_if(|thread| thread.is_busy);
    }

    /// How the newest job ended, if it has. It is given once.
    pub fn take_outcome(&mut self) -> Option<Outcome> {
        self.outcome.take()
    }

    pub fn handle(&mut self, Signal(number, event): Signal) {
        let Some(thread) =
            self.thread.as_mut().filter(|_| number == self.threads_started)
        else {
            return;
        };
        let outcome = match event {
            Event::Message(text) if text.is_empty() => {
                thread.is_ready = true;
                None
            }
            Event::Message(text) => {
                (thread.is_busy, thread.is_stale, thread.deadline) = (false, false, None);
                self.waiting.is_none().then(|| {
                    serde_json::from_str(&text)
                        .map_or(Outcome::Failed { started: true }, Outcome::Done)
                })
            }
            // The stale job ended just in time.
            Event::Overdue if !thread.is_stale => None,
            Event::Crashed | Event::Overdue => {
                let started = thread.is_ready;
                self.thread = None;
                self.waiting.take_if(|_| !started);
                self.waiting.is_none().then_some(Outcome::Failed { started })
            }
        };
        self.outcome = outcome.or(self.outcome.take());
        self.dispatch();
    }

    fn dispatch(&mut self) {
        if self.waiting.is_none() {
            return;
        }
        let thread = self.thread.get_or_insert_with(|| {
            self.threads_started += 1;
            let number = self.threads_started;
            Thread::start(
                self.draws,
                self.on_signal.reform(move |event| Signal(number, event)),
            )
        });
        if let Some(job) = self.waiting.take_if(|_| !thread.is_busy) {
            thread.is_busy = thread.worker.post_message(&job.into()).is_ok();
        } else if thread.is_stale && thread.is_ready {
            let on_event = thread.on_event.clone();
            thread.deadline.get_or_insert_with(|| {
                Timeout::new(GRACE_MS, move || on_event.emit(Event::Overdue))
            });
        }
    }
}

impl Thread {
    fn start(draws: bool, on_event: Callback<Event>) -> Thread {
        let worker = super::start_worker(draws);
        let (on_message, on_error) = (on_event.clone(), on_event.clone());
        let listeners = [
            EventListener::new(&worker, "message", move |event| {
                let text =
                    event.unchecked_ref::<web_sys::MessageEvent>().data().as_string();
                on_message.emit(Event::Message(text.unwrap_or_default()));
            }),
            EventListener::new_with_options(
                &worker,
                "error",
                EventListenerOptions::enable_prevent_default(),
                move |event| {
                    event.prevent_default();
                    on_error.emit(Event::Crashed);
                },
            ),
        ];
        Thread {
            worker,
            on_event,
            is_ready: false,
            is_busy: false,
            is_stale: false,
            deadline: None,
            _listeners: listeners,
        }
    }
}

impl Drop for Thread {
    fn drop(&mut self) {
        self.worker.terminate();
    }
}

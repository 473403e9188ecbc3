//! Keeps the pictures and the verdict up to date with the text. One worker draws and
//! steps, and another checks, so a long check holds up neither typing nor stepping.
//!
//! For most documents work starts at every keystroke, but its results are shown only once
//! typing pauses.

use std::rc::Rc;

use gloo_timers::callback::Timeout;
use rendez::{Diagnostic, ItemReport};
use rendez_view::{Outline, Request};
use yew::html::Scope;

use super::prefetch::Prefetch;
use super::{App, Mode, Msg, Notice, Remedy, Thread};
use crate::browser::worker::{Outcome, Signal, Worker};
use crate::catalog::Entry;
use crate::jobs::{DrawnFrame, Job, PaneSize, Reply, Task};

const TYPING_PAUSE_MS: u32 = 150;
/// A check that takes longer than this says so.
const SLOW_MS: u32 = 200;
/// Every check is first tried with this budget, so that something true can be said at
/// once.
const QUICK_BUDGET: u64 = 300_000;
const LONGER: u64 = 10;
/// Every job carries the text, so for a longer one working ahead would cost the page more
/// than it saves.
const LONGEST_WORKED_AHEAD: usize = 20_000;

pub struct Analysis {
    pub outline: Rc<Outline>,
    /// Whether the outline, and the frame if there is one, are of the text as it stands.
    pub outline_is_fresh: bool,
    pub diagnostics: Rc<Vec<Diagnostic>>,
    /// The last frame that could be drawn.
    pub drawn: Option<Rc<DrawnFrame>>,
    /// Whether the text now gives no frame.
    pub is_broken: bool,
    pub report: Option<Rc<ItemReport>>,
    pub checking: Checking,
    pub is_slow: bool,
    pub grade: Option<Result<(), String>>,
    pub(super) prefetch: Prefetch,
    stage: Worker,
    checker: Worker,
    pane: Option<PaneSize>,
    pause: Option<Timeout>,
    slow_timer: Option<Timeout>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Checking {
    /// The report is of an earlier text.
    Pending,
    /// The report is of this text, under the quick budget.
    Provisional,
    Done,
    Cancelled,
    Crashed,
}

impl Checking {
    pub fn is_running(self) -> bool {
        matches!(self, Checking::Pending | Checking::Provisional)
    }
}

impl Analysis {
    pub fn new(scope: &Scope<App>) -> Analysis {
        let worker = |thread: Thread| {
            Worker::new(
                thread == Thread::Stage,
                scope.callback(move |signal| Msg::Worker(thread, signal)),
            )
        };
        Analysis {
            outline: Rc::default(),
            outline_is_fresh: false,
            diagnostics: Rc::default(),
            drawn: None,
            is_broken: false,
            report: None,
            checking: Checking::Pending,
            is_slow: false,
            grade: None,
            prefetch: Prefetch::default(),
            stage: worker(Thread::Stage),
            checker: worker(Thread::Checker),
            pane: None,
            pause: None,
            slow_timer: None,
        }
    }

    pub fn cancel(&mut self) {
        self.checker.cancel();
        if self.checking == Checking::Pending {
            self.report = None;
        }
        self.stop_waiting(Checking::Cancelled);
    }

    fn stop_waiting(&mut self, checking: Checking) {
        (self.checking, self.is_slow, self.slow_timer) = (checking, false, None);
    }

    fn worker(&mut self, thread: Thread) -> &mut Worker {
        if thread == Thread::Stage { &mut self.stage } else { &mut self.checker }
    }

    /// Whether the frame answers the newest request.
    pub fn is_settled(&self) -> bool {
        self.pause.is_none() && (self.prefetch.is_guessing || !self.stage.is_working())
    }

    /// The report, if it is of the text as it stands.
    pub fn fresh_report(&self) -> Option<&Rc<ItemReport>> {
        self.report
            .as_ref()
            .filter(|_| self.checking != Checking::Pending && !self.is_broken)
    }
}

impl App {
    pub(super) fn job(&self, task: Task) -> Job {
        Job {
            source: self.source.clone(),
            format: self.format,
            task,
        }
    }

    pub(super) fn works_ahead(&self) -> bool {
        self.source.len() <= LONGEST_WORKED_AHEAD
    }

    /// Notes that the text has changed, and shows what follows from that once typing
    /// pauses.
    pub(super) fn analyse_soon(&mut self) {
        self.outdate();
        if self.works_ahead() {
            self.start_analysis();
        }
        self.analysis.pause = Some(self.later(TYPING_PAUSE_MS, Msg::TypingPaused));
    }

    pub(super) fn typing_paused(&mut self) {
        if self.works_ahead() { self.await_analysis() } else { self.analyse() }
    }

    /// Makes a change that bears on the verdict.
    pub(super) fn reconsider(&mut self, change: impl FnOnce(&mut App)) {
        change(self);
        self.analyse();
    }

    /// Makes a change that bears only on what is shown.
    pub(super) fn redraw(&mut self, change: impl FnOnce(&mut Request)) {
        change(&mut self.request);
        self.show();
        self.remember();
    }

    pub(super) fn analyse(&mut self) {
        self.outdate();
        self.start_analysis();
        self.remember();
        self.await_analysis();
    }

    fn outdate(&mut self) {
        self.stop_playing();
        (self.analysis.checking, self.analysis.outline_is_fresh) =
            (Checking::Pending, false);
    }

    fn start_analysis(&mut self) {
        self.check(QUICK_BUDGET);
        self.show();
    }

    /// Takes in the results that are there, and from now on the others as they come.
    fn await_analysis(&mut self) {
        (self.analysis.pause, self.analysis.is_slow) = (None, false);
        self.analysis.slow_timer = Some(self.later(SLOW_MS, Msg::CheckIsSlow));
        // Not at every keystroke, since a new worker must load Graphviz and lay
        // everything out again.
        self.analysis.stage.interrupt();
        self.collect(Thread::Checker);
        self.collect(Thread::Stage);
    }

    pub(super) fn search_longer(&mut self) {
        if self.analysis.checking == Checking::Done {
            self.request.options.budget =
                self.request.options.budget.saturating_mul(LONGER);
        }
        self.analyse();
    }

    fn check(&mut self, most: u64) {
        let mut options = self.request.options;
        options.budget = options.budget.min(most);
        let lesson = self
            .documents
            .lesson
            .filter(|_| most > QUICK_BUDGET)
            .map(|lesson| lesson.id().to_owned());
        let job =
            self.job(Task::Check { item: self.request.item.clone(), options, lesson });
        self.analysis.checker.submit(&job);
        self.analysis.checker.interrupt();
    }

    pub(super) fn show(&mut self) {
        self.analysis.prefetch = Prefetch::default();
        self.ask_for_scene(self.request.clone());
    }

    pub(super) fn ask_for_scene(&mut self, request: Request) {
        if let Analysis { pane: Some(pane), outline_is_fresh, .. } = self.analysis {
            let job =
                self.job(Task::Show { request, pane, with_outline: !outline_is_fresh });
            self.analysis.stage.submit(&job);
        }
    }

    /// Lays the automata out again if the pane for them has changed.
    pub(super) fn fit_pictures(&mut self) {
        let size = |element: web_sys::HtmlElement| {
            (f64::from(element.offset_width()), f64::from(element.offset_height()))
        };
        let Some(page) = crate::browser::document().body().map(size) else { return };
        let width = self
            .pictures
            .cast()
            .map(size)
            .map(|(width, _)| width)
            .filter(|width| *width > 0.0)
            .unwrap_or(page.0);
        // The height is reckoned from the page's, so that nothing jumps when the stepper
        // grows to tell a story.
        let (magnification, bars) = match self.mode {
            Mode::Editing => (1.0, 245.0),
            Mode::Presenting => (1.35, 235.0),
            Mode::Embedded => (1.0, 170.0),
        };
        let coarse = |length: f64| (length / 10.0).floor() * 10.0;
        let pane = PaneSize {
            width: coarse(width - 14.0),
            height: coarse(page.1 - bars),
            magnification,
        };
        if self.analysis.pane.replace(pane) != Some(pane) {
            self.show();
        }
    }

    /// Says whether the page may have changed.
    pub(super) fn answered(&mut self, thread: Thread, signal: Signal) -> bool {
        self.analysis.worker(thread).handle(signal);
        self.analysis.pause.is_none() && self.collect(thread)
    }

    fn collect(&mut self, thread: Thread) -> bool {
        match self.analysis.worker(thread).take_outcome() {
            None => return false,
            Some(outcome)
                if thread == Thread::Stage && self.analysis.prefetch.is_guessing =>
            {
                self.guessed(outcome);
                return false;
            }
            Some(Outcome::Done(reply)) => self.take_in(*reply),
            Some(Outcome::Failed { started }) => {
                if thread == Thread::Stage {
                    self.analysis.is_broken = true;
                } else {
                    self.analysis.cancel();
                    self.analysis.checking = Checking::Crashed;
                }
                self.worker_failed(started);
            }
        }
        true
    }

    pub(super) fn worker_failed(&mut self, started: bool) {
        self.notify(Some(match started {
            true => Notice::problem(
                "The work on this document stopped, most likely for lack of memory. Your text is safe.",
            ),
            false => Notice {
                remedy: Some(Remedy::Reload),
                ..Notice::problem("Part of Rendez could not be loaded. Your text is safe.")
            },
        }));
    }

    fn take_in(&mut self, reply: Reply) {
        match reply {
            Reply::Shown { outline, drawn } => {
                if let Some(outline) = outline {
                    self.editor.iter().for_each(|editor| {
                        editor.describe(&self.source, self.format, &outline)
                    });
                    // The checker's list is the fuller one.
                    if self.analysis.checking == Checking::Pending
                        || self.analysis.checking == Checking::Cancelled
                    {
                        self.set_diagnostics(outline.diagnostics.clone());
                    }
                    (self.analysis.outline, self.analysis.outline_is_fresh) =
                        (Rc::new(outline), true);
                }
                self.analysis.is_broken = drawn.is_none();
                self.analysis.drawn = drawn.or(self.analysis.drawn.take());
                self.point(None);
                self.resume_stepping();
                self.documents.settle(&self.scope, self.mode);
            }
            Reply::Checked { mut report, grade } => {
                self.set_diagnostics(report.diagnostics);
                self.analysis.report = report.items.pop().map(Rc::new);
                if self.analysis.checking == Checking::Pending {
                    self.analysis.checking = Checking::Provisional;
                    return self.check(u64::MAX);
                }
                self.analysis.stop_waiting(Checking::Done);
                let is_shown =
                    self.documents.lesson.and_then(Entry::solution) == Some(&self.source);
                if grade == Some(Ok(())) && !is_shown {
                    self.keep_solved();
                }
                self.analysis.grade = grade;
            }
            Reply::Exported(_) => {}
        }
    }

    fn set_diagnostics(&mut self, diagnostics: Vec<Diagnostic>) {
        self.editor
            .iter()
            .for_each(|editor| editor.set_diagnostics(&self.source, &diagnostics));
        self.analysis.diagnostics = Rc::new(diagnostics);
    }
}

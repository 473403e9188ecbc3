//! Text and pictures that leave the page, and generated text that goes into the document.

use std::rc::Rc;

use rendez::{Selection, Target};
use wasm_bindgen::prelude::Closure;
use yew::html::Scope;

use super::{App, Msg, Notice, Thread};
use crate::browser;
use crate::browser::worker::{Outcome, Signal, Worker};
use crate::jobs::{Reply, Task};

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Export {
    pub target: Target,
    /// A protocol's projections, in place of its global automaton.
    pub projections: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Preview,
    Append,
    Replace,
}

pub struct Exporting {
    pub export: Export,
    pub preview: Option<Rc<Result<String, String>>>,
    purpose: Purpose,
    /// The text that the export was asked of.
    source: Rc<str>,
    worker: Worker,
}

impl Export {
    pub const FIRST: Export = Export::of(Target::Rdv);

    pub const fn of(target: Target) -> Export {
        Export { target, projections: false }
    }
}

impl Exporting {
    pub fn new(scope: &Scope<App>) -> Exporting {
        let worker = Worker::new(
            false,
            scope.callback(|signal| Msg::Worker(Thread::Exporter, signal)),
        );
        Exporting {
            export: Export::FIRST,
            preview: None,
            purpose: Purpose::Preview,
            source: "".into(),
            worker,
        }
    }
}

impl App {
    pub(super) fn export(&mut self, export: Export, purpose: Purpose) {
        let frame = self.analysis.drawn.as_ref().map(|drawn| &drawn.frame);
        let mut selection = Selection::default();
        (selection.item, selection.options) =
            (frame.map(|frame| frame.item.clone()), self.request.options);
        selection.projections = export.projections;
        selection.run = frame
            .and_then(|frame| self.request.run.get(..frame.position))
            .filter(|run| !run.is_empty())
            .map(<[_]>::to_vec);
        let job = self.job(Task::Export { target: export.target, selection });
        let exporting = &mut self.exporting;
        (exporting.export, exporting.purpose, exporting.preview, exporting.source) =
            (export, purpose, None, self.source.clone());
        exporting.worker.submit(&job);
        exporting.worker.interrupt();
    }

    pub(super) fn exported(&mut self, signal: Signal) {
        self.exporting.worker.handle(signal);
        let result = match self.exporting.worker.take_outcome() {
            Some(Outcome::Done(reply)) => match *reply {
                Reply::Exported(result) if self.exporting.source == self.source => result,
                _ => return,
            },
            Some(Outcome::Failed { started }) => return self.worker_failed(started),
            None => return,
        };
        match (self.exporting.purpose, result) {
            (Purpose::Preview, result) => self.exporting.preview = Some(Rc::new(result)),
            (_, Err(problem)) => self.notify(Some(Notice::problem(problem))),
            (Purpose::Replace, Ok(text)) => {
                self.rewrite(text, 0, "Converted to Rendez's notation.")
            }
            (Purpose::Append, Ok(items)) => {
                let text = rendez::playground::append(&self.source, &items);
                let at = text.len() - items.len();
                self.rewrite(text, at, "Added to the document. Now try to break it.");
            }
        }
    }

    pub(super) fn save_picture(&self, title: &str, extension: &str) {
        let item = self.analysis.drawn.as_ref().map_or("", |drawn| &drawn.frame.item);
        let notify = self.scope.callback(|()| {
            Msg::Notify(Some(Notice::problem(
                "The browser could not draw this picture. Try SVG.",
            )))
        });
        browser::save_picture(
            title,
            &browser::file_name(&format!("{item} {title}"), extension),
            Closure::once_into_js(move || notify.emit(())),
        );
    }

    pub(super) fn copy(&self, text: &str) {
        let notify = self.scope.callback(|copied: bool| {
            Msg::Notify(Some(if copied {
                Notice::plain("Copied.")
            } else {
                Notice::problem("The browser refused. Select the text and copy it.")
            }))
        });
        browser::copy(
            text,
            Closure::once_into_js(move |copied: bool| notify.emit(copied)),
        );
    }
}

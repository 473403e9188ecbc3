//! Text and pictures that leave the page, and generated text that goes into the document.

use std::rc::Rc;

use rendez::{Selection, Target};
use rendez_view::Frame;
use wasm_bindgen::prelude::Closure;

use super::document::OpenDocument;
use crate::browser;
use crate::browser::worker::{Script, worker};
use crate::jobs::{Reply, Task};
use crate::messages::{Export, ExportMsg, Notice, PictureFile, Purpose, Sender};
use crate::worker::{Signal, Worker};

pub struct Exporter {
    export: Export,
    purpose: Purpose,
    preview: Option<Rc<Result<String, String>>>,
    /// The text that the export was asked of.
    source: Rc<str>,
    /// The items that wait for the document to be converted.
    appendix: Option<String>,
    worker: Worker,
    /// The exports that the dialog offers, each with the reason if it does not apply.
    offered: Vec<(Export, Option<String>)>,
    /// It tries them all, beside the other worker so that no preview waits for that.
    trier: Worker,
    send: Sender,
}

/// A new text for the document, the place in it to show, and what to tell the user.
pub struct Rewrite {
    pub text: String,
    pub at: usize,
    pub what: &'static str,
}

impl Rewrite {
    /// `source` with a claim after it, under a name that it does not use.
    pub fn with_claim(source: &str, claim: &str) -> Rewrite {
        let mut name = "Fits".to_owned();
        while source.contains(&name) {
            name.push('2');
        }
        Rewrite::appending(
            source,
            &format!("claim {name} = {claim};\n"),
            "Added a claim.",
        )
    }

    fn appending(source: &str, items: &str, what: &'static str) -> Rewrite {
        let text = rendez::playground::append(source, items);
        Rewrite { at: text.len() - items.len(), text, what }
    }
}

impl Exporter {
    pub fn new(send: &Sender) -> Exporter {
        Exporter {
            export: Export::FIRST,
            purpose: Purpose::Preview,
            preview: None,
            source: "".into(),
            appendix: None,
            worker: worker(Script::Plain, send.callback(ExportMsg::Worker)),
            offered: Vec::new(),
            trier: worker(Script::Plain, send.callback(ExportMsg::Trier)),
            send: send.clone(),
        }
    }

    pub fn export(&self) -> Export {
        self.export
    }

    pub fn preview(&self) -> Option<&Rc<Result<String, String>>> {
        self.preview.as_ref()
    }

    /// The exports that do not apply, each with the reason.
    pub fn refusals(&self) -> Vec<(Export, String)> {
        let refusal = |(export, reason): &(Export, Option<String>)| {
            Some((*export, reason.clone()?))
        };
        self.offered.iter().filter_map(refusal).collect()
    }

    /// Finds out which of `exports` apply, by having the core write each. `withheld` is the
    /// reason to refuse those that would write an exercise's answer.
    pub fn try_all(
        &mut self,
        exports: impl Iterator<Item = Export>,
        withheld: Option<&str>,
        document: &OpenDocument,
        frame: Option<&Frame>,
    ) {
        let is_binary = frame.is_some_and(|frame| frame.is_binary);
        let reason = |export: Export| match export.target {
            Target::Protocol => document.protocol_withheld(),
            _ => withheld.filter(|_| !export.is_global(is_binary)),
        };
        self.offered = exports
            .map(|export| (export, reason(export).map(str::to_owned)))
            .collect();
        let trial = |(export, _): &(Export, _)| {
            (export.target, selection(*export, document, frame))
        };
        self.trier.submit(
            document.job(Task::TryExports(self.offered.iter().map(trial).collect())),
        );
    }

    pub fn stop_trying(&mut self) {
        self.trier.cancel();
    }

    /// Takes a signal from the trier. If that fails, the exports stay on offer, and one
    /// that does not apply says so when it is chosen.
    pub fn handle_trial(&mut self, signal: Signal) {
        self.trier.handle(signal);
        if let Some(Ok(Reply::Refusals(refusals))) = self.trier.take_outcome() {
            for ((_, reason), refusal) in self.offered.iter_mut().zip(refusals) {
                *reason = refusal.or(reason.take());
            }
        }
    }

    pub fn start(
        &mut self,
        export: Export,
        purpose: Purpose,
        document: &OpenDocument,
        frame: Option<&Frame>,
    ) {
        let selection = selection(export, document, frame);
        (self.export, self.purpose, self.preview) = (export, purpose, None);
        self.source = document.source().clone();
        self.appendix
            .take_if(|_| export != Export::FIRST || purpose != Purpose::ConvertAndAppend);
        self.worker
            .submit(document.job(Task::Export { target: export.target, selection }));
        self.worker.interrupt();
    }

    /// Takes a signal from the worker, and gives the document's new text if the export is
    /// meant to change it. An export of any text but `source` is out of date, and is
    /// dropped.
    pub fn handle(&mut self, signal: Signal, source: &str) -> Option<Rewrite> {
        self.worker.handle(signal);
        let result = match self.worker.take_outcome()? {
            Ok(Reply::Exported(result)) if *self.source == *source => result,
            Ok(_) => return None,
            Err(failure) => {
                self.send.notify(failure.into());
                return None;
            }
        };
        match (self.purpose, result) {
            (Purpose::Preview, result) => self.preview = Some(Rc::new(result)),
            (_, Err(problem)) => self.send.notify(Notice::problem(problem)),
            (Purpose::Replace, Ok(text)) => {
                return Some(Rewrite {
                    text,
                    at: 0,
                    what: "Converted to Rendez's notation.",
                });
            }
            (Purpose::Append, Ok(items)) => {
                let what = "Added to the document. Now try to break it.";
                return Some(Rewrite::appending(source, &items, what));
            }
            (Purpose::ConvertAndAppend, Ok(text)) => match self.appendix.take() {
                Some(items) => {
                    let what = "Converted to Rendez's notation, and added the protocol.";
                    return Some(Rewrite::appending(&text, &items, what));
                }
                None => {
                    self.appendix = Some(text);
                    self.send.emit(ExportMsg::Start(Export::FIRST, self.purpose));
                }
            },
        }
        None
    }

    pub fn save_picture(&self, item: &str, file: &PictureFile) {
        let PictureFile { title, extension, has_highlights } = file;
        let send = self.send.clone();
        let problem =
            Notice::problem("The browser could not draw this picture. Try SVG.");
        browser::save_picture(
            title,
            &browser::file_name(&format!("{item} {title}"), extension),
            *has_highlights,
            Closure::once_into_js(move || send.notify(problem)),
        );
    }

    pub fn copy(&self, text: &str) {
        let send = self.send.clone();
        let on_done = move |copied: bool| {
            send.notify(match copied {
                true => Notice::plain("Copied."),
                false => {
                    Notice::problem("The browser refused. Select the text and copy it.")
                }
            })
        };
        browser::copy(text, Closure::once_into_js(on_done));
    }
}

/// What `export` is to write of the item and the run that are on the screen.
fn selection(
    export: Export,
    document: &OpenDocument,
    frame: Option<&Frame>,
) -> Selection {
    let (request, mut selection) = (document.request(), Selection::default());
    selection.item = frame.map(|frame| frame.item.clone());
    (selection.options, selection.projections) = (request.options, export.projections);
    selection.whole = export.whole;
    selection.run = frame
        .and_then(|frame| request.run.get(..frame.position))
        .filter(|run| !run.is_empty())
        .map(<[_]>::to_vec);
    selection
}

//! What runs in a worker.

mod arrange;
mod grade;
mod layout;
#[cfg(test)]
mod tests;

use std::rc::Rc;

use rendez::playground::Analysis;
use rendez::{Document, Format};
use wasm_bindgen::prelude::wasm_bindgen;

use crate::catalog;
use crate::jobs::{Effort, Job, Reply, Task};
use layout::Layouts;

const QUICK_BUDGET: u64 = 300_000;

#[wasm_bindgen]
extern "C" {
    /// Graphviz's JSON for a graph, or nothing if it failed.
    #[wasm_bindgen(js_namespace = rendez, js_name = layOut)]
    fn lay_out(dot: &str) -> Option<String>;
}

#[wasm_bindgen]
#[derive(Default)]
pub struct Engine {
    /// The last document, which the next job is most likely about too.
    opened: Option<(Option<Format>, Document)>,
    layouts: Layouts,
}

#[wasm_bindgen]
impl Engine {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Engine {
        console_error_panic_hook::set_once();
        Engine::default()
    }

    pub fn run(&mut self, job: &str) -> String {
        let reply = self.answer(
            serde_json::from_str(job).expect("the page sends only jobs"),
            lay_out,
        );
        serde_json::to_string(&reply).expect("a reply is plain data")
    }
}

impl Engine {
    pub(crate) fn answer(
        &mut self,
        Job { source, format, task }: Job,
        graphviz: fn(&str) -> Option<String>,
    ) -> Reply {
        self.opened.take_if(|(old_format, document)| {
            (*old_format, document.source()) != (format, &*source)
        });
        let (_, document) = self
            .opened
            .get_or_insert_with(|| (format, Document::parse(&source, format)));
        match task {
            Task::Show { request, pane, with_outline } => {
                let analysis = Analysis::new(document);
                let frame = rendez_view::frame(&analysis, &request);
                let draw = |graph: &_, style| self.layouts.draw(graph, style, graphviz);
                let drawn =
                    frame.map(|frame| Rc::new(arrange::arrange(frame, pane, draw)));
                Reply::Shown {
                    outline: with_outline.then(|| rendez_view::outline(&analysis)),
                    drawn,
                }
            }
            Task::Check { item, mut options, lesson, effort } => {
                let is_final = effort == Effort::Full;
                if !is_final {
                    options.budget = options.budget.min(QUICK_BUDGET);
                }
                let items = document.items();
                let name = item
                    .filter(|item| items.contains(item))
                    .or_else(|| items.last().cloned());
                let exercise = lesson
                    .as_deref()
                    .and_then(catalog::lesson)
                    .filter(|lesson| is_final && lesson.is_exercise());
                let report = document.check_item(&name.unwrap_or_default(), &options);
                Reply::Checked {
                    report,
                    is_final,
                    grade: exercise.map(|exercise| grade::grade(exercise, document)),
                }
            }
            Task::Export { target, selection } => Reply::Exported(
                document.export(target, &selection).map_err(|it| it.to_string()),
            ),
        }
    }
}

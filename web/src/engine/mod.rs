//! What runs in a worker.

mod arrange;
mod check;
mod homework;
mod layout;
mod packing;
mod repair;
#[cfg(test)]
mod tests;

use std::rc::Rc;

use rendez::playground::{Analysis, parse_as_drawn, with_ids};
use rendez::{Document, Format, Selection, Target};
use wasm_bindgen::prelude::{JsValue, wasm_bindgen};

use crate::jobs::{Job, Reply, Task};
use layout::Layouts;

#[wasm_bindgen]
extern "C" {
    /// Graphviz's JSON for a graph, or nothing if it failed.
    #[wasm_bindgen(js_namespace = rendez, js_name = layOut)]
    fn lay_out(dot: &str) -> Option<String>;
}

self_cell::self_cell!(
    /// A document, with all that has been worked out about it.
    struct Analysed {
        owner: Document,
        #[not_covariant]
        dependent: Analysis,
    }
);

#[wasm_bindgen]
#[derive(Default)]
pub struct Engine {
    /// The last document, which the next job is most likely about too. It comes with its
    /// format, and with whether its rules are fixed.
    opened: Option<((Option<Format>, bool), Analysed)>,
    layouts: Layouts,
}

#[wasm_bindgen]
impl Engine {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Engine {
        console_error_panic_hook::set_once();
        Engine::default()
    }

    pub fn run(&mut self, job: JsValue) -> Result<JsValue, JsValue> {
        let reply = self.answer(serde_wasm_bindgen::from_value(job)?, lay_out);
        Ok(serde_wasm_bindgen::to_value(&reply)?)
    }
}

impl Engine {
    pub(crate) fn answer(
        &mut self,
        Job { source, format, has_fixed_rules, task }: Job,
        graphviz: fn(&str) -> Option<String>,
    ) -> Reply {
        let reading = (format, has_fixed_rules);
        self.opened.take_if(|(old_reading, old)| {
            (*old_reading, old.borrow_owner().source()) != (reading, &*source)
        });
        let (_, analysed) = self.opened.get_or_insert_with(|| {
            let analysed = Analysed::new(parse_as_drawn(&source, format), |parsed| {
                match has_fixed_rules {
                    true => Analysis::with_fixed_rules(parsed),
                    false => Analysis::new(parsed),
                }
            });
            (reading, analysed)
        });
        analysed.with_dependent(|document, analysis| match task {
            Task::Show { mut request, pane, with_outline, withheld } => {
                request.columns = Some(pane.columns());
                let mut frame = rendez_view::frame(analysis, &request);
                if let Some(frame) = &mut frame {
                    let selected = rendez_view::selected(analysis, Some(&frame.item));
                    withheld.apply(frame, selected.map(|(.., kind)| kind));
                }
                let draw = |graph: &_, style| self.layouts.draw(graph, style, graphviz);
                let drawn =
                    frame.map(|frame| Rc::new(arrange::arrange(frame, pane, draw)));
                Reply::Shown {
                    outline: with_outline.then(|| rendez_view::outline(analysis)),
                    drawn,
                }
            }
            Task::Check { item, options, lesson, effort } => {
                let (report, is_final) = check::check(analysis, item, options, effort);
                let grade = lesson.filter(|_| is_final).map(|exercise| {
                    homework::grade(
                        &exercise,
                        with_ids(document).as_ref().unwrap_or(document),
                    )
                });
                Reply::Checked { report, is_final, grade }
            }
            Task::Compare { item, options, effort } => {
                Reply::Compared(check::compare(analysis, item, options, effort))
            }
            Task::Repair { item, options } => {
                Reply::Repaired(repair::repair(document, &item, &options))
            }
            Task::Review(sheet) => Reply::Reviewed(homework::review(&sheet)),
            Task::GradeLinks { sheet, list } => {
                Reply::Graded(homework::grade_links(&sheet, &list))
            }
            Task::TryExports(exports) => {
                let refusal = |(target, mut selection): (Target, Selection)| {
                    // The others take the budget only for the search for a run to draw.
                    if target != Target::Protocol {
                        selection.options.budget = check::QUICK_BUDGET;
                    }
                    Some(document.export(target, &selection).err()?.to_string())
                };
                Reply::Refusals(exports.into_iter().map(refusal).collect())
            }
            Task::Export { target, selection } => Reply::Exported(
                document.export(target, &selection).map_err(|error| error.to_string()),
            ),
        })
    }
}

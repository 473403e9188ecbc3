//! Checks a document's items, and gathers what was found into a report.

use super::{
    ItemReport, MergeReport, Report, claims, drawing, equation, process, properties,
    trial, types, verdicts, window,
};
use crate::analysis::check::process::Typed;
use crate::analysis::check::window::WindowCheck;
use crate::analysis::check::{self, Options};
use crate::analysis::equivalence::Pair;
use crate::base::budget::{Budget, side_share};
use crate::base::diagnostic::{self, Diagnostic, Span};
use crate::base::prose::code;
use crate::model::document::{Document, Meaning, Model};
use crate::model::program::error::TypeError;
use crate::syntax::tree::ItemId;

impl Document {
    /// Checks every protocol, system, process and claim.
    pub fn check(&self, options: &Options) -> Report {
        self.check_items(self.model.checkable(), &Typed::new(self), options)
    }

    /// Checks the one item of [`Document::items`] with this name. Type errors are
    /// reported for all. If there is no such item, the report has an error that says so.
    ///
    /// ```
    /// use rendez::{Document, Options, Status};
    ///
    /// let document = Document::parse("protocol Ping = p -> q : ping;", None);
    /// assert_eq!(document.check_item("Ping", &Options::default()).status(), Status::Holds);
    /// assert_eq!(document.check_item("Pnig", &Options::default()).status(), Status::BadInput);
    /// ```
    pub fn check_item(&self, name: &str, options: &Options) -> Report {
        let item = self.model.select(Some(name));
        let mut report = self.check_items(item.into_iter(), &Typed::new(self), options);
        // An item that could not be read has its errors already.
        if item.is_none() && !self.model.is_broken(name) {
            let message = format!(
                "There is no protocol, system, process or claim called {}.",
                code(name)
            );
            let error = Diagnostic::error(Span::default(), message);
            let known = self.items();
            report.diagnostics.insert(
                0,
                error.suggest(name, known.iter().map(String::as_str)).without_fix(),
            );
        }
        report
    }

    /// The report on one item, unless it is a process that rests on an unreadable item.
    pub(crate) fn report_on(
        &self,
        item: ItemId,
        options: &Options,
    ) -> Option<ItemReport> {
        let is_process = matches!(self.model.meanings[item], Meaning::Code);
        let typed = is_process.then(|| Typed::new(self).ok()).flatten();
        self.item_report(item, typed.as_ref(), options, &mut Vec::new())
    }

    pub(crate) fn check_items(
        &self,
        items: impl Iterator<Item = ItemId>,
        typed: &Result<Typed, Box<TypeError>>,
        options: &Options,
    ) -> Report {
        let mut diagnostics = self.all_diagnostics(typed);
        let reports = items.filter_map(|item| {
            self.item_report(item, typed.as_ref().ok(), options, &mut diagnostics)
        });
        let items = reports.collect();
        diagnostic::finish(&mut diagnostics, self.source());
        Report { version: 1, diagnostics, items }
    }

    /// Adds the item's warnings to `diagnostics`. Only a process needs `typed`.
    fn item_report(
        &self,
        item: ItemId,
        typed: Option<&Typed>,
        options: &Options,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<ItemReport> {
        let model = &self.model;
        if let Some(check) = WindowCheck::new(model, item, options.budget) {
            return Some(window::word(&check, options));
        }
        match &model.meanings[item] {
            Meaning::Code => {
                let found = typed?.check(item, options)?;
                Some(process::word(self, item, found, options, diagnostics))
            }
            Meaning::Claim => {
                let (steps, budget) = (options.budget, &mut Budget::new(options.budget));
                let mut report = if let Some(protocols) = model.equated(item) {
                    let pair = Pair::new(model, protocols, budget);
                    let found = pair.and_then(|pair| pair.surplus(budget));
                    equation::word(model, item, protocols, found, steps)
                } else {
                    types::claim(
                        model,
                        item,
                        model.claim(item)?.mismatch(model, budget),
                        steps,
                    )
                };
                claims::word(&mut report, model, item, options);
                Some(report)
            }
            _ => {
                let mut check = |model: &Model, item, options: &Options| {
                    system_report(model, item, options, diagnostics)
                };
                Some(match model.drawing(item) {
                    Some(drawn) => drawing::word(self, item, drawn, options, &mut check),
                    None => check(model, item, options),
                })
            }
        }
    }

    /// What was found while reading, and the type errors, in no order yet.
    pub(crate) fn all_diagnostics(
        &self,
        typed: &Result<Typed, Box<TypeError>>,
    ) -> Vec<Diagnostic> {
        let errors = trial::errors(typed);
        let worded = trial::worded(self, &errors, &errors);
        self.diagnostics().iter().cloned().chain(worded).collect()
    }
}

/// The report on a protocol or a system. Its warnings are added to `diagnostics`.
fn system_report(
    model: &Model,
    item: ItemId,
    options: &Options,
    diagnostics: &mut Vec<Diagnostic>,
) -> ItemReport {
    let found = check::system::check(model, item, options);
    let mut report = verdicts::word(model, item, found, options, diagnostics);
    if let Meaning::Protocol(_) = model.meanings[item] {
        let ladder = check::merge::ladder(model, item);
        let [plain, full] = ladder.map_or([None; 2], |merges| merges.map(Some));
        report.merge = Some(MergeReport { plain, full });
    } else if let Some(system) =
        model.system(item).filter(|_| !options.network.has_queues())
    {
        let steps = side_share(options.budget);
        properties::word(
            &mut report,
            model,
            item,
            system.properties(steps),
            steps,
            diagnostics,
        );
    }
    window::of_refinements(&report, model, item, options).unwrap_or(report)
}

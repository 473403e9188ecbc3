//! The command `rendez check`, which prints a report for each file and each choice of values.

use std::collections::BTreeMap;
use std::io::{IsTerminal, Write};
use std::path::Path;

use rendez::{Diagnostic, Document, Options, Report, Severity, Status};

use crate::render::Renderer;
use crate::settings::{self, Values, equations};
use crate::{Outcome, failure, print, wants_colour};

pub struct Checker<'a> {
    pub options: Options,
    /// Each document is checked once with each of these.
    pub combinations: Vec<Values<'a>>,
    /// Whether each verdict is one row, without its counterexample.
    pub is_table: bool,
    pub json: bool,
    pub has_many_files: bool,
}

impl Checker<'_> {
    pub fn check(&self, file: &Path, opened: Result<Document, String>) -> Outcome {
        let (mut worst, mut shown) = (Status::Holds, Vec::new());
        for values in &self.combinations {
            let set = opened.as_ref().map_err(String::clone).and_then(|document| {
                Ok((document, settings::applied(document, values)?))
            });
            let (document, set) = match set {
                Ok(set) => set,
                Err(problem) => {
                    let report = Report::of_error(problem);
                    self.print(file, "", &report, &Values::new(), &mut shown)?;
                    return Ok(report.status());
                }
            };
            let report = set.as_ref().unwrap_or(document).check(&self.options);
            let values = if set.is_some() { values } else { &Values::new() };
            self.print(file, document.source(), &report, values, &mut shown)?;
            worst = worst.max(report.status());
            if set.is_none() {
                break;
            }
        }
        // Freeing a large document would only delay the exit.
        if !self.has_many_files {
            std::mem::forget(opened);
        }
        Ok(worst)
    }

    /// Prints a report. A diagnostic that has been `shown` for other values is not repeated.
    fn print(
        &self,
        file: &Path,
        source: &str,
        report: &Report,
        values: &Values,
        shown: &mut Vec<Diagnostic>,
    ) -> Outcome<()> {
        if self.json {
            return print(&json_line(file, report, values)?);
        }
        let mut new = report.diagnostics.clone();
        new.retain(|diagnostic| !shown.contains(diagnostic));
        shown.extend(new.clone());
        if !new.is_empty() {
            for diagnostic in new.iter_mut().filter(|_| !values.is_empty()) {
                diagnostic.label.message += &format!(" (With {}.)", equations(values));
            }
            let problems = Renderer::for_errors(file, source).diagnostics(&new);
            _ = writeln!(std::io::stderr(), "{problems}");
        }
        let colour = wants_colour(std::io::stdout().is_terminal());
        let renderer = Renderer { file, source, colour };
        let mut start = String::new();
        if self.has_many_files {
            start += &format!("{}: ", file.display());
        }
        if !self.is_table || values.is_empty() {
            let items = report.items.iter().map(|item| renderer.item(item, &start));
            return print(&items.collect::<String>());
        }
        start += &format!("{}: ", equations(values));
        let rows = report.items.iter().map(|item| renderer.verdict(item, &start));
        // An item with an error has no verdict, and its values must not go without a row.
        let error = report
            .diagnostics
            .iter()
            .find(|problem| problem.severity == Severity::Error);
        let error = error.map(|error| {
            let row = format!(
                "{start}Error on line {}: {}",
                error.label.line, error.label.message
            );
            renderer.row(Status::BadInput, &row)
        });
        print(&rows.chain(error).collect::<String>())
    }
}

fn json_line(file: &Path, report: &Report, values: &Values) -> Outcome<String> {
    #[derive(serde::Serialize)]
    struct Line<'a> {
        #[serde(flatten)]
        report: &'a Report,
        file: &'a str,
        #[serde(skip_serializing_if = "BTreeMap::is_empty")]
        set: BTreeMap<&'a str, i64>,
    }
    let set = values.iter().copied().collect();
    let line = Line { report, file: &file.to_string_lossy(), set };
    Ok(serde_json::to_string(&line).map_err(failure)? + "\n")
}

//! The command `rendez check`, which prints a report for each file and each choice of values.

use std::collections::BTreeMap;
use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};

use rendez::{
    Diagnostic, Document, Format, Options, Report, Severity, Status, command_line,
};

use crate::progress::Progress;
use crate::render::Renderer;
use crate::settings::{self, Values, equations};
use crate::{Outcome, failure, folder, open, print, short, wants_colour};

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    /// Each verdict with its counterexample.
    Full,
    /// Each verdict on one row.
    Table,
    /// One line for each finding, and none for what holds.
    Short,
    Json,
}

pub struct Checker<'a> {
    pub options: Options,
    /// Each document is checked once with each of these.
    pub combinations: Vec<Values<'a>>,
    pub style: Style,
    pub has_many_files: bool,
    pub progress: Progress,
}

impl Checker<'_> {
    /// Checks each file, and each file in each folder. If there is a folder, it ends with a
    /// count.
    pub fn check_all(mut self, paths: &[PathBuf], format: Option<Format>) -> Outcome {
        let is_folder = |path: &PathBuf| path != Path::new("-") && path.is_dir();
        let mut files: Vec<(folder::Found, bool)> = Vec::new();
        for path in paths {
            match is_folder(path) {
                true => files.extend(
                    folder::files(path, format).into_iter().map(|found| (found, false)),
                ),
                false => files.push(((path.clone(), Ok(())), true)),
            }
        }
        let has_folder = paths.iter().any(is_folder);
        self.has_many_files = has_folder || files.len() > 1;
        self.progress = Progress::new(files.len());
        let (mut statuses, mut passed_over) = (Vec::new(), 0);
        for (done, ((file, found), is_named)) in files.into_iter().enumerate() {
            self.progress.show(done, &file);
            let opened = found.and_then(|()| open(&file, format));
            if !is_named && opened.as_ref().is_ok_and(command_line::has_nothing_to_check)
            {
                passed_over += 1;
            } else {
                statuses.push(self.check(&file, opened)?);
            }
        }
        self.progress.clear();
        match self.style {
            _ if !has_folder => {}
            Style::Full | Style::Table => print(tally(&statuses, passed_over))?,
            // Standard output is for programs here.
            Style::Short | Style::Json => {
                _ = write!(std::io::stderr(), "{}", tally(&statuses, passed_over))
            }
        }
        Ok(statuses.into_iter().max().unwrap_or(Status::Holds))
    }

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
                    self.print(file, None, &report, &Values::new(), &mut shown)?;
                    return Ok(report.status());
                }
            };
            let report = set.as_ref().unwrap_or(document).check(&self.options);
            let values = if set.is_some() { values } else { &Values::new() };
            self.print(
                file,
                Some(set.as_ref().unwrap_or(document)),
                &report,
                values,
                &mut shown,
            )?;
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
        document: Option<&Document>,
        report: &Report,
        values: &Values,
        shown: &mut Vec<Diagnostic>,
    ) -> Outcome<()> {
        self.progress.clear();
        if self.style == Style::Json {
            return print(json_line(file, report, values)?);
        }
        let mut new = report.diagnostics.clone();
        new.retain(|diagnostic| !shown.contains(diagnostic));
        shown.extend(new.clone());
        let source = document.map_or("", Document::source);
        let suffix = match values.is_empty() {
            true => String::new(),
            false => format!(" (With {}.)", equations(values)),
        };
        if self.style == Style::Short {
            let path = Renderer::for_errors(file, source).path().into_owned();
            return print(short::lines(&path, document, (&new, &report.items), &suffix));
        }
        if !new.is_empty() {
            new.iter_mut()
                .for_each(|diagnostic| diagnostic.label.message += &suffix);
            let problems = Renderer::for_errors(file, source).diagnostics(&new);
            _ = writeln!(std::io::stderr(), "{problems}");
        }
        let colour = wants_colour(std::io::stdout().is_terminal());
        let renderer = Renderer { file, source, colour };
        let mut start = String::new();
        if self.has_many_files {
            start += &format!("{}: ", file.display());
        }
        if self.style == Style::Full || values.is_empty() {
            let items = report.items.iter().map(|item| renderer.item(item, &start));
            return print(items.collect::<String>());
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
        print(rows.chain(error).collect::<String>())
    }
}

/// As in "Checked 3 files: 2 passed, 1 failed. Skipped 5 with no sequence diagram to check."
fn tally(statuses: &[Status], passed_over: usize) -> String {
    let kinds = [
        (Status::Holds, "passed"),
        (Status::Fails, "failed"),
        (Status::Unknown, "unknown"),
        (Status::BadInput, "with errors"),
    ];
    let counts = kinds.into_iter().filter_map(|(kind, word)| {
        let count = statuses.iter().filter(|status| **status == kind).count();
        (count > 0).then(|| format!("{count} {word}"))
    });
    let counts = Vec::from_iter(counts).join(", ");
    let checked = match statuses.len() {
        0 => "Found no file to check.".to_owned(),
        1 => format!("Checked 1 file: {counts}."),
        files => format!("Checked {files} files: {counts}."),
    };
    match passed_over {
        0 => checked + "\n",
        _ => format!(
            "{checked} Skipped {passed_over} with no sequence diagram to check.\n"
        ),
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

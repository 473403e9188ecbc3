//! Renders reports and diagnostics for the terminal.

use std::fmt::Write;
use std::io::IsTerminal;
use std::ops::Range;
use std::path::Path;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Snippet};
use rendez::{
    Action, Diagnostic, ItemKind, ItemReport, Label, Need, Severity, Status, Step,
};

/// These are the ANSI codes of a terminal's colours.
const RED: u8 = 31;
const GREEN: u8 = 32;
const YELLOW: u8 = 33;

pub struct Renderer<'a> {
    pub file: &'a Path,
    pub source: &'a str,
    pub colour: bool,
}

/// Replaces the control characters in a user's text, so that a terminal cannot obey them.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, "\u{fffd}")
}

/// A binary type names no participant, so a step of a claim about one is written as in the
/// claim's first type.
fn step_text(item: &ItemReport, step: &Step) -> String {
    let sends = match (item.kind, &*step.from, &*step.to) {
        (ItemKind::Claim, "this", "dual") => true,
        (ItemKind::Claim, "dual", "this") => false,
        _ => return as_drawn(item, step),
    };
    let start = match (sends, step.action) {
        (true, Some(Action::Receive)) => "the partner receives ",
        (false, Some(Action::Send)) => "the partner sends ",
        (true, _) => "!",
        (false, _) => "?",
    };
    format!("{start}{}", step.message())
}

/// A step with the names that a diagram draws.
fn as_drawn(item: &ItemReport, step: &Step) -> String {
    let mut named = step.clone();
    [named.from, named.to] =
        [&step.from, &step.to].map(|id| item.names.get(id).unwrap_or(id).clone());
    named.to_string()
}

impl<'a> Renderer<'a> {
    pub fn for_errors(file: &'a Path, source: &'a str) -> Self {
        Renderer {
            file,
            source,
            colour: crate::wants_colour(std::io::stderr().is_terminal()),
        }
    }

    /// One line, after the mark of a `status`.
    pub fn row(&self, status: Status, text: &str) -> String {
        let (mark, colour) = match status {
            Status::Holds => ('✓', GREEN),
            Status::Unknown => ('?', YELLOW),
            Status::Fails | Status::BadInput => ('✗', RED),
        };
        let mark = if self.colour {
            format!("\x1b[1;{colour}m{mark}\x1b[0m")
        } else {
            mark.to_string()
        };
        format!("{mark} {}\n", printable(text))
    }

    /// An item's verdict on one line. `start` says which file or values it is for.
    pub fn verdict(&self, item: &ItemReport, start: &str) -> String {
        let name = item.title.as_ref().unwrap_or(&item.name);
        self.row(item.status(), &format!("{start}{name}: {}", item.summary))
    }

    /// What a diagram assumes, each need at its place, and the words that lead to its run.
    fn needs(&self, needs: &[Need]) -> String {
        let mut text = String::new();
        for (at, Need { line, column, text: need, hint, .. }) in needs.iter().enumerate()
        {
            let (path, row) = (printable(&self.path()), self.row(Status::Fails, need));
            _ = write!(text, "{path}:{line}:{column}: {row}");
            // The needs of one box mostly share their hint.
            if needs
                .get(at + 1)
                .is_none_or(|next| (next.line, &next.hint) != (*line, hint))
            {
                _ = writeln!(text, "  {}", printable(hint));
            }
        }
        text + "  As it stands, it is not realizable. This can happen:\n"
    }

    pub fn path(&self) -> std::borrow::Cow<'_, str> {
        if self.file == Path::new("-") {
            "<stdin>".into()
        } else {
            self.file.to_string_lossy()
        }
    }

    pub fn item(&self, item: &ItemReport, start: &str) -> String {
        let mut text = match item.needs.as_deref() {
            Some(needs @ [_, ..]) => self.needs(needs),
            _ => self.verdict(item, start),
        };
        let mut sentences: Vec<&String> = Vec::new();
        if let Some(witness) = &item.witness {
            for (number, step) in (1..).zip(&witness.run) {
                let note = if witness.lost_after == Some(number) {
                    "    ← no way back from here"
                } else {
                    ""
                };
                let line =
                    step.line().map_or(String::new(), |line| format!(" (line {line})"));
                _ = writeln!(
                    text,
                    "  {number:>3}. {}{line}{note}",
                    printable(&step_text(item, step))
                );
            }
            sentences.extend(&witness.explanation);
        }
        let says_more = item.status() == Status::Unknown
            || item.fifo.is_some()
            || (item.needs.is_some() && item.budget_ran_out)
            || item.process.is_some();
        sentences.extend(item.reasons.iter().filter(|_| says_more));
        let properties = properties(item).filter(|_| item.fifo.is_some());
        sentences.extend(&properties);
        sentences
            .into_iter()
            .fold(text, |text, sentence| text + "  " + &printable(sentence) + "\n")
    }

    pub fn diagnostics(&self, diagnostics: &[Diagnostic]) -> String {
        diagnostics
            .iter()
            .map(|diagnostic| self.diagnostic(diagnostic))
            .collect::<Vec<String>>()
            .join("\n\n")
    }

    fn diagnostic(&self, diagnostic: &Diagnostic) -> String {
        let level = match diagnostic.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
            _ => Level::NOTE,
        };
        let path = self.path();
        let mut group =
            Group::with_title(level.primary_title(printable(&diagnostic.label.message)));
        let labels: Vec<&Label> = std::iter::once(&diagnostic.label)
            .chain(&diagnostic.related)
            .collect();
        match self.lines_around(&labels) {
            Some((range, first_line)) => {
                let annotations = labels.iter().enumerate().map(|(at, label)| {
                    let span =
                        label.span.start - range.start..label.span.end - range.start;
                    if at == 0 {
                        AnnotationKind::Primary.span(span)
                    } else {
                        AnnotationKind::Context
                            .span(span)
                            .label(printable(&label.message))
                    }
                });
                group = group.element(
                    Snippet::source(&self.source[range.clone()])
                        .path(&*path)
                        .line_start(first_line)
                        .annotations(annotations),
                );
            }
            None => {
                group = group.element(
                    Origin::path(&*path)
                        .line(labels[0].line)
                        .char_column(labels[0].column),
                );
                let notes = labels[1..].iter().map(|label| {
                    format!(
                        "line {}, column {}: {}",
                        label.line,
                        label.column,
                        printable(&label.message)
                    )
                });
                group = group.elements(notes.map(|note| Level::NOTE.message(note)));
            }
        }
        group = group.elements(
            diagnostic
                .hint
                .iter()
                .map(|hint| Level::HELP.message(printable(hint))),
        );
        let renderer = if self.colour {
            annotate_snippets::Renderer::styled()
        } else {
            annotate_snippets::Renderer::plain()
        };
        renderer.render(&[group])
    }

    /// The whole lines that hold all the labels, and the first one's number, unless they
    /// are too long to show.
    fn lines_around(&self, labels: &[&Label]) -> Option<(Range<usize>, usize)> {
        const MOST_BYTES: usize = 20_000;
        let first = labels.iter().min_by_key(|label| label.span.start)?;
        let last = labels.iter().map(|label| label.span.end).max()?;
        let start = self
            .source
            .get(..first.span.start)?
            .rfind('\n')
            .map_or(0, |at| at + 1);
        let end = self
            .source
            .get(last..)?
            .find('\n')
            .map_or(self.source.len(), |at| last + at);
        (1..MOST_BYTES)
            .contains(&(end - start))
            .then_some((start..end, first.line))
    }
}

/// Which of a system's three properties hold, as in "It is safe, live and not terminating."
fn properties(item: &ItemReport) -> Option<String> {
    let found = item.properties?;
    let answers =
        [("safe", found.safe), ("live", found.live), ("terminating", found.terminating)];
    let [safe, live, terminating] = answers.map(|(name, holds)| match holds {
        Some(true) => name.to_owned(),
        Some(false) => format!("not {name}"),
        None => format!("perhaps {name}"),
    });
    Some(format!("It is {safe}, {live} and {terminating}."))
}

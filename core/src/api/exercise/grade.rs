//! What grading found, as plain data and as CSV.

use serde::{Deserialize, Serialize};

use super::Sheet;
use crate::model::run::{Network, Step};
use crate::output::report::Status;

/// In the CSV, the reasons of an answer that could not be read start with this. A column
/// or a `result` of its own would break the programs that read the table.
const UNREADABLE: &str = "Unreadable: ";

/// How one answer to a [`Sheet`] fares. It serializes to the JSON of `rendez grade --json`.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Grade {
    /// The version of this format.
    pub version: u32,
    /// Whether every goal of every exercise is known to be met.
    pub passed: bool,
    /// Whether no work was found in the answer, so that it may yet be right.
    #[serde(default)]
    pub unreadable: bool,
    /// The name that the answer gives. Nothing vouches for it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub student: Option<String>,
    /// Why it has not passed, in sentences.
    pub reasons: Vec<String>,
    /// One for each exercise in order, or none if the answer could not be read at all.
    pub exercises: Vec<ExerciseGrade>,
}

/// How the work on one [`Exercise`](super::Exercise) fares.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ExerciseGrade {
    /// The exercise's title.
    pub title: String,
    /// Whether every goal is known to be met.
    pub passed: bool,
    /// The goals that are not known to be met, or what kept them from being tried.
    pub unmet: Vec<Unmet>,
}

/// A goal that is not known to be met, or what kept the goals from being tried.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Unmet {
    /// The goal, as the header has it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub goal: Option<String>,
    /// What is wrong, with code between backticks.
    pub reason: String,
    /// Whether a limit was reached first, so that the work may yet be right.
    pub undecided: bool,
    /// The item of the answer that the run is of.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub item: Option<String>,
    /// The run's network, if the goal is about one. Otherwise each step is a whole message.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub network: Option<Network>,
    /// A run that makes the goal fail, which may be empty. One that the answer lacks stops
    /// with the first step that it cannot take.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub run: Option<Vec<Step>>,
    /// The number of the step of the run, from 1, that is at fault. If there is none, the
    /// fault is in what can or cannot come after the steps that the answer takes.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub wrong_step: Option<usize>,
}

impl Grade {
    pub(super) fn new(student: Option<&str>, exercises: Vec<ExerciseGrade>) -> Grade {
        let mut reasons = Vec::new();
        for ExerciseGrade { title, unmet, .. } in &exercises {
            reasons.extend(unmet.iter().map(|problem| match exercises.len() {
                1 => problem.reason.clone(),
                _ => format!("{title}: {}", problem.reason),
            }));
        }
        let student = student.map(str::to_owned);
        Grade {
            version: 1,
            passed: reasons.is_empty(),
            unreadable: false,
            student,
            reasons,
            exercises,
        }
    }

    /// The grade of an answer that could not be had at all.
    pub fn of_error(reason: impl Into<String>) -> Grade {
        Grade {
            passed: false,
            unreadable: true,
            reasons: vec![reason.into()],
            ..Grade::new(None, Vec::new())
        }
    }

    /// The overall status. It is unknown if no goal fails but one is undecided. An answer
    /// that cannot be read fails.
    pub fn status(&self) -> Status {
        self.exercises
            .iter()
            .map(ExerciseGrade::status)
            .max()
            .unwrap_or(Status::Fails)
    }
}

impl ExerciseGrade {
    pub(super) fn new(title: &str, unmet: Vec<Unmet>) -> ExerciseGrade {
        ExerciseGrade {
            title: title.to_owned(),
            passed: unmet.is_empty(),
            unmet,
        }
    }

    /// The status of this exercise, by the same rule as [`Grade::status`].
    pub fn status(&self) -> Status {
        let status = |problem: &Unmet| {
            if problem.undecided { Status::Unknown } else { Status::Fails }
        };
        self.unmet.iter().map(status).max().unwrap_or(Status::Holds)
    }
}

impl Unmet {
    pub(super) fn new(reason: impl Into<String>) -> Unmet {
        let (goal, item, network, run) = Default::default();
        Unmet {
            goal,
            reason: reason.into(),
            undecided: false,
            item,
            network,
            run,
            wrong_step: None,
        }
    }

    /// Puts the fault on the last step of the run that `is_wrong`.
    pub(super) fn at_last(self, is_wrong: impl Fn(&Step) -> bool) -> Unmet {
        let last = self.run.as_ref().and_then(|run| run.iter().rposition(is_wrong));
        Unmet { wrong_step: last.map(|step| step + 1), ..self }
    }

    pub(super) fn shown(self, item: &str, run: Vec<Step>) -> Unmet {
        Unmet {
            item: Some(item.to_owned()),
            run: Some(run),
            ..self
        }
    }
}

impl Sheet {
    /// A table of grades, each beside a name for its answer. No cell starts a formula in a
    /// spreadsheet.
    pub fn csv(&self, grades: &[(String, Grade)]) -> String {
        let word = |status| match status {
            Status::Holds => "passed",
            Status::Unknown => "undecided",
            Status::Fails | Status::BadInput => "failed",
        };
        let titles = self.exercises.iter().map(|exercise| exercise.title());
        let titles =
            titles.map(|title| if title.is_empty() { "exercise" } else { title });
        let mut table = row(["answer", "student", "result", "solved"]
            .into_iter()
            .chain(titles)
            .chain(["reasons"]));
        for (name, grade) in grades {
            let solved = grade
                .exercises
                .iter()
                .filter(|exercise| exercise.passed)
                .count()
                .to_string();
            let each = (0..self.exercises.len()).map(|at| {
                word(grade.exercises.get(at).map_or(Status::Fails, ExerciseGrade::status))
            });
            let mark = if grade.unreadable { UNREADABLE } else { "" };
            let reasons = format!("{mark}{}", grade.reasons.join(" "));
            let student = grade.student.as_deref();
            let first =
                [&**name, student.unwrap_or_default(), word(grade.status()), &solved];
            table += &row(first
                .into_iter()
                .chain(each.map(|result| -> &str { result }))
                .chain([&*reasons]));
        }
        table
    }
}

fn row<'a>(cells: impl Iterator<Item = &'a str>) -> String {
    cells.map(cell).collect::<Vec<String>>().join(",") + "\r\n"
}

/// Writes one cell of the CSV. An apostrophe goes before any character that could start a
/// formula. That is at the start of the cell and after a semicolon, since spreadsheets in
/// many countries split cells there.
fn cell(text: &str) -> String {
    let (mut safe, mut is_start) = (String::new(), true);
    for character in text
        .chars()
        .map(|character| if character.is_control() { ' ' } else { character })
    {
        safe.extend((is_start && "=+-@＝＋－＠".contains(character)).then_some('\''));
        safe.push(character);
        is_start = character == ';'
            || is_start && (character.is_whitespace() || character == '"');
    }
    if safe.contains([',', ';', '"']) {
        format!("\"{}\"", safe.replace('"', "\"\""))
    } else {
        safe
    }
}

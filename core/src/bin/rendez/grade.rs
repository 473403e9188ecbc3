//! The command `rendez grade`, which grades answers and prints a table, CSV or JSON.

use std::fmt::Write;
use std::path::Path;

use rendez::{Grade, Sheet, Status};

use crate::answers::{self, Answer};
use crate::arguments::Grading;
use crate::render::printable;
use crate::{Outcome, failure, print, read};

const BYTE_ORDER_MARK: char = '\u{feff}';

/// How a zip archive starts. Word's files are such archives too.
const ZIP_SIGNATURE: &[u8] = b"PK\x03\x04";
const PDF_SIGNATURE: &[u8] = b"%PDF-";

/// Names are padded to at most this width, so that one long name cannot widen every row.
const WIDEST_NAME_COLUMN: usize = 60;

pub fn grade(grading: &Grading) -> Outcome {
    let Grading {
        exercise,
        answers,
        csv,
        excel,
        json,
        budget,
        settings,
    } = grading;
    let (mut sheet, values) = (sheet(exercise)?, settings.values()?);
    if !values.is_empty() {
        sheet = sheet
            .with_constants(&values)
            .map_err(|error| failure(format!("{}: {error}", exercise.display())))?;
    }
    let graded = |(file, found): Answer| {
        let mut grade = found
            .and_then(|()| text(&file))
            .map_or_else(Grade::of_error, |answer| sheet.grade(&answer, *budget));
        grade.student = grade.student.or_else(|| answers::moodle_student(&file));
        (file.display().to_string(), grade)
    };
    let files = answers.iter().flat_map(|path| answers::under(path, exercise));
    let rows: Vec<(String, Grade)> = files.map(graded).collect();
    print(&if *excel {
        format!("{BYTE_ORDER_MARK}{}", sheet.csv(&rows))
    } else if *csv {
        sheet.csv(&rows)
    } else if *json {
        rows.iter().map(json_line).collect::<Outcome<String>>()?
    } else {
        table(&rows, sheet.exercises().len())
    })?;
    Ok(rows
        .iter()
        .map(|(_, grade)| grade.status())
        .max()
        .unwrap_or(Status::Holds))
}

pub fn sheet(file: &Path) -> Outcome<Sheet> {
    Sheet::parse(&text(file).map_err(failure)?)
        .map_err(|error| failure(format!("{}: {error}", file.display())))
}

fn text(file: &Path) -> Result<String, String> {
    let bytes = read(file)?;
    if bytes.starts_with(ZIP_SIGNATURE) {
        return Err(
            "This is a zip archive or an office document. Unpack it, or save it as text."
                .to_owned(),
        );
    }
    if bytes.starts_with(PDF_SIGNATURE) {
        return Err(
            "This is a PDF. Copy its link or its text into a text file.".to_owned()
        );
    }
    Ok(rendez::decode(&bytes).map_err(|error| error.label.message)?.0)
}

fn json_line((file, grade): &(String, Grade)) -> Outcome<String> {
    #[derive(serde::Serialize)]
    struct Line<'a> {
        file: &'a str,
        #[serde(flatten)]
        grade: &'a Grade,
    }
    Ok(serde_json::to_string(&Line { file, grade }).map_err(failure)? + "\n")
}

fn table(rows: &[(String, Grade)], exercises: usize) -> String {
    let name = |(file, grade): &(String, Grade)| {
        let student = grade.student.as_ref().map(|student| format!(" ({student})"));
        printable(&format!("{file}{}", student.unwrap_or_default()))
    };
    let width = rows
        .iter()
        .map(|row| name(row).chars().count())
        .max()
        .unwrap_or(0)
        .min(WIDEST_NAME_COLUMN);
    let mut table = String::new();
    let (unreadable, read): (Vec<_>, Vec<_>) =
        rows.iter().partition(|(_, grade)| grade.unreadable);
    for row @ (_, grade) in read {
        let (mark, result) = match grade.status() {
            Status::Holds => ('✓', "passed"),
            Status::Unknown => ('?', "undecided"),
            Status::Fails | Status::BadInput => ('✗', "failed"),
        };
        let solved = grade.exercises.iter().filter(|exercise| exercise.passed).count();
        _ = writeln!(
            table,
            "{mark} {:width$}  {solved}/{exercises}  {result}",
            name(row)
        );
        for reason in &grade.reasons {
            _ = writeln!(table, "    {}", printable(reason));
        }
    }
    if !unreadable.is_empty() {
        let gap = if table.is_empty() { "" } else { "\n" };
        _ = writeln!(table, "{gap}Could not be read, and may yet be right:");
        for row @ (_, grade) in unreadable {
            let reason = printable(&grade.reasons.join(" "));
            _ = writeln!(table, "! {}\n    {reason}", name(row));
        }
        table.push('\n');
    }
    let passed = rows.iter().filter(|(_, grade)| grade.passed).count();
    table + &format!("{passed} of {} passed.\n", rows.len())
}

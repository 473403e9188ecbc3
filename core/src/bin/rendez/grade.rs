//! `rendez grade`.

use std::fmt::Write;
use std::path::Path;

use rendez::{Grade, Sheet, Status};

use crate::arguments::Grading;
use crate::render::printable;
use crate::{Outcome, failure, print, read};

pub fn grade(Grading { exercise, answers, csv, json, budget }: &Grading) -> Outcome {
    let sheet = sheet(exercise)?;
    let graded = |file: &Path| {
        let grade =
            text(file).map_or_else(Grade::of_error, |it| sheet.grade(&it, *budget));
        (file.display().to_string(), grade)
    };
    let rows: Vec<(String, Grade)> = answers.iter().map(|it| graded(it)).collect();
    print(&match (csv, json) {
        (true, _) => sheet.csv(&rows),
        (_, true) => rows.iter().map(json_line).collect::<Outcome<String>>()?,
        _ => table(&rows, sheet.exercises().len()),
    })?;
    Ok(rows.iter().map(|(_, it)| it.status()).max().unwrap_or(Status::Holds))
}

pub fn sheet(file: &Path) -> Outcome<Sheet> {
    Sheet::parse(&text(file).map_err(failure)?)
        .map_err(|error| failure(format!("{}: {error}", file.display())))
}

fn text(file: &Path) -> Result<String, String> {
    Ok(rendez::decode(&read(file)?).map_err(|error| error.label.message)?.0)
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
        let student = grade.student.as_ref().map(|it| format!(" ({it})"));
        printable(&format!("{file}{}", student.unwrap_or_default()))
    };
    // One long name must not push all the rows out.
    let width = rows
        .iter()
        .map(|it| name(it).chars().count())
        .max()
        .unwrap_or(0)
        .min(60);
    let mut table = String::new();
    for row @ (_, grade) in rows {
        let (mark, result) = match grade.status() {
            Status::Holds => ('✓', "passed"),
            Status::Unknown => ('?', "undecided"),
            Status::Fails | Status::BadInput => ('✗', "failed"),
        };
        let solved = grade.exercises.iter().filter(|it| it.passed).count();
        _ = writeln!(
            table,
            "{mark} {:width$}  {solved}/{exercises}  {result}",
            name(row)
        );
        for reason in &grade.reasons {
            _ = writeln!(table, "    {}", printable(reason));
        }
    }
    let passed = rows.iter().filter(|(_, it)| it.passed).count();
    table + &format!("{passed} of {} passed.\n", rows.len())
}

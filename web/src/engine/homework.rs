//! Grades the open exercise, tries out a sheet that is being written, and grades a list of
//! links.

use rendez::limits::DEFAULT_BUDGET;
use rendez::playground::{FoundLink, find_links};
use rendez::{Document, Exercise, Grade, ItemKind, Network, Sheet};

use crate::jobs::{FaultPlace, Graded, Review, ToDo};
use crate::sheets;

/// How `document` stands with the exercise that has this text.
pub fn grade(exercise: &str, document: &Document) -> Result<(), ToDo> {
    let to_do = |reason| ToDo {
        reason,
        item: None,
        network: None,
        run: Vec::new(),
        place: FaultPlace::AfterRun,
    };
    let sheet = Sheet::parse(exercise).map_err(|error| {
        to_do(format!("This exercise has a mistake of its own. {}", error.message))
    })?;
    let grade = sheet.exercises()[0].grade(document, DEFAULT_BUDGET);
    let Some(unmet) = grade.unmet.into_iter().min_by_key(|unmet| unmet.undecided) else {
        return Ok(());
    };
    let has_network = |item: &String| {
        [ItemKind::Protocol, ItemKind::System]
            .iter()
            .any(|kind| document.items_of(*kind).contains(item))
    };
    let fixed = unmet
        .item
        .as_ref()
        .filter(|item| !has_network(item))
        .map(|_| Network::Rendezvous);
    let mut run = unmet.run.filter(|_| unmet.item.is_some()).unwrap_or_default();
    run.truncate(unmet.wrong_step.unwrap_or(run.len()));
    Err(ToDo {
        network: unmet.network.or(fixed),
        run,
        place: unmet
            .wrong_step
            .map_or(FaultPlace::AfterRun, |_| FaultPlace::LastStep),
        item: unmet.item,
        ..to_do(unmet.reason)
    })
}

/// A review of each exercise. A lecture has none, and needs no goals.
pub fn review(sheet: &str) -> Result<Vec<Review>, String> {
    if sheets::is_lecture(sheet) {
        return Ok(Vec::new());
    }
    let review = |exercise: &Exercise| {
        let grade =
            |text: &str| exercise.grade(&Document::parse(text, None), DEFAULT_BUDGET);
        let loophole = match () {
            () if grade(exercise.start()).passed => {
                Some("The starting text passes already.")
            }
            () if grade(&exercise.emptied()).passed => Some(
                "Emptying the items passes too. Add a goal such as `extends` or `unchanged`.",
            ),
            () => None,
        };
        let outcome = |text| {
            grade(text)
                .unmet
                .into_iter()
                .next()
                .map_or(Ok(()), |unmet| Err(unmet.reason))
        };
        Review {
            title: exercise.title().to_owned(),
            solution: exercise.solution().map(outcome),
            loophole: loophole.map(str::to_owned),
        }
    };
    Ok(Sheet::parse(sheet)
        .map_err(|error| error.to_string())?
        .exercises()
        .iter()
        .map(review)
        .collect())
}

/// Grades each link in `list` as an answer to `sheet`. An answer is named by the words
/// before it on its line.
pub fn grade_links(sheet: &str, list: &str) -> Result<Graded, String> {
    let sheet = Sheet::parse(sheet).map_err(|error| error.to_string())?;
    let (mut rows, mut fragments) = (Vec::new(), Vec::new());
    let mut links = find_links(list).peekable();
    // Where the current line and the last link end. A link may go on over several lines.
    let (mut line_end, mut link_end) = (0, 0);
    for (number, line) in (1..).zip(list.split_inclusive('\n')) {
        let line_start = line_end;
        line_end += line.len();
        while let Some(FoundLink { place, link }) =
            links.next_if(|found| found.place.start < line_end)
        {
            let name = name_in(&list[line_start.max(link_end)..place.start]);
            link_end = place.end;
            let grade = match &link {
                Ok(link) => sheet.grade(&link.source, DEFAULT_BUDGET),
                Err(error) => Grade::of_error(error.to_string()),
            };
            fragments.push(link.ok().map(|link| link.encode()));
            rows.push((name.unwrap_or_else(|| format!("Line {number}")), grade));
        }
        if link_end <= line_start && !line.trim().is_empty() {
            fragments.push(None);
            rows.push((
                format!("Line {number}"),
                Grade::of_error("This line holds no link."),
            ));
        }
    }
    Ok(Graded {
        csv: sheet.csv(&rows),
        exercises: sheet.exercises().len(),
        rows,
        fragments,
    })
}

/// The name in what stands before a link's `#`. The first word there may be the rest of
/// another link, and the last is this one's address.
fn name_in(before: &str) -> Option<String> {
    let is_gap = |next: char| next.is_whitespace() || ",;<>\"()[]".contains(next);
    let (words, _address) = before.rsplit_once(is_gap)?;
    let words = words.split(is_gap).filter(|word| !word.starts_with(['&', '.']));
    let words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
    let name = words.join(" ").trim_matches([' ', ':']).to_owned();
    (!name.is_empty()).then_some(name)
}

#[cfg(test)]
mod tests {
    use rendez::Link;

    use super::*;
    use crate::sheets::TEMPLATE;

    #[test]
    fn a_review_tries_the_solution_and_the_shortcuts() {
        let first = |text: &str| review(text).unwrap().remove(0);
        let Review { solution, loophole, .. } = first(TEMPLATE);
        assert_eq!((solution, loophole), (Some(Ok(())), None));
        assert!(
            first(&TEMPLATE.replace("//! extends: G\n", ""))
                .loophole
                .unwrap()
                .starts_with("Emptying")
        );
        let Review { solution, loophole, .. } =
            first(&TEMPLATE.replace("G realizable", "G unrealizable"));
        assert!(
            solution.unwrap().is_err()
                && loophole.unwrap().starts_with("The starting text")
        );
    }

    #[test]
    fn only_a_sheet_that_sets_no_task_may_lack_goals() {
        let teaching = include_str!("../../../docs/teaching.md");
        let lecture = teaching
            .split("```")
            .find_map(|block| block.strip_prefix("text\n//! title: A parcel"));
        let lecture = format!("//! title: A parcel{}", lecture.unwrap());
        assert_eq!(review(&lecture), Ok(Vec::new()));
        for line in
            ["//! try: Mend it.\n", "//! verdikt: G realizable\n", "//! solution\n"]
        {
            assert!(review(&(lecture.clone() + line)).is_err(), "{line}");
        }
    }

    #[test]
    fn every_line_of_a_list_gets_a_row() {
        let right = Link::new(TEMPLATE.split_once("//! solution\n").unwrap().1).encode();
        let list = format!(
            "Ann Lee: <https://example.org/{right}>\n\n{}\nBob\nCy,{right},Di,{right}\nEd {}\n> {}\n[Flo](https://example.org/?url={}&more)",
            &right[..20],
            &right[..30],
            &right[30..],
            right.replace("#v1:", "%23v1%3A"),
        );
        let rows = grade_links(TEMPLATE, &list).unwrap().rows;
        let rows: Vec<(&str, bool)> =
            rows.iter().map(|(name, grade)| (&**name, grade.passed)).collect();
        assert_eq!(
            rows,
            [
                ("Ann Lee", true),
                ("Line 3", false),
                ("Line 4", false),
                ("Cy", true),
                ("Di", true),
                ("Ed", true),
                ("Flo", true)
            ]
        );
    }
}

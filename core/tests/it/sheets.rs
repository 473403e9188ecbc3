//! How a sheet is read, and how a student's work is matched with its exercises.

use rendez::limits::DEFAULT_BUDGET;
use rendez::{Link, Sheet};

use crate::exercises::{GUESS, TOLD};

const SHEET: &str = include_str!("../frozen/sheet-v1.txt");
const HAND_IN: &str = include_str!("../frozen/hand-in-v1.txt");

#[test]
fn a_header_that_is_not_understood_is_refused() {
    for (line, message) in [
        ("forbid: G p -> q : a", "`forbids`"),
        ("verdict G realizable", "key: value"),
        ("verdict: G realisable", "as in `verdict: G realizable`"),
        ("verdict: G unknown", "as in"),
        ("verdict: G realizable over tcp", "no network"),
        ("verdict: A implements", "Name the protocol"),
        ("unchanged: H", "no `H`"),
        ("words: G = p ->", ""),
        ("allows: G p -> q : { a, b }", "no choice"),
        ("projection: T = G@z", "no `G@z`"),
        ("holds: T", "as in"),
        ("claim: T <: U", "`holds: T <: U`"),
        ("repair: yes", "allowed"),
        ("extends: H", "no `H`"),
        ("without: G loops", "one of `dual(…)`"),
        ("without: G", "as in `without: Server dual(…)`"),
        ("threads: Main two", "as in `threads: Main 2`"),
    ] {
        let error =
            Sheet::parse(&format!("//! title: A\n//! extends: G\n//! {line}\n{GUESS}"))
                .unwrap_err();
        assert!(
            error.message.contains(message) && error.line.is_some(),
            "{line}: {error}"
        );
    }
    let twice = Sheet::parse(&SHEET.repeat(2)).unwrap_err();
    assert!(twice.message.contains("Two exercises"));
    assert!(Sheet::parse(GUESS).unwrap_err().message.contains("no goal"));
}

#[test]
fn released_sheets_and_answers_keep_their_grades() {
    let sheet = Sheet::parse(SHEET).unwrap();
    for answer in [
        HAND_IN.to_owned(),
        format!("Here: <https://example.org/{}>.", Link::new(HAND_IN).encode()),
    ] {
        let grade = sheet.grade(&answer, DEFAULT_BUDGET);
        assert_eq!(
            (&grade.reasons[..], grade.student.as_deref()),
            (&[][..], Some("Zoë"))
        );
    }
    let public = sheet.for_students();
    assert!(
        !public.contains("secret")
            && !public.contains("q -> r")
            && !public.contains("words")
    );
    assert_eq!(Sheet::parse(&public).unwrap().exercises().len(), 2);
    assert!(!sheet.grade(&public, DEFAULT_BUDGET).passed);
    // The goal under the solution counts, though the answer's header lacks it.
    assert!(
        !sheet
            .grade(&HAND_IN.replace("secret", "guess"), DEFAULT_BUDGET)
            .passed
    );
}

#[test]
fn work_is_matched_with_exercises_by_title_and_then_by_place() {
    let (sheet, second) =
        (Sheet::parse(SHEET).unwrap(), HAND_IN.find("//! title: Types").unwrap());
    let passes = |answer: &str| -> Vec<bool> {
        sheet
            .grade(answer, DEFAULT_BUDGET)
            .exercises
            .iter()
            .map(|exercise| exercise.passed)
            .collect()
    };
    assert_eq!(passes(&[&HAND_IN[second..], &HAND_IN[..second]].concat()), [true, true]);
    assert_eq!(passes(&HAND_IN.replace("title: ", "title: My ")), [true, true]);
    assert_eq!(passes(&HAND_IN[second..]), [false, true]);
    assert_eq!(passes(TOLD), [true, false]);
}

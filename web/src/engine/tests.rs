use std::collections::BTreeSet;

use rendez::playground::Analysis;
use rendez::{Document, ItemReport, Network, Options, WitnessKind};
use rendez_view::{Request, Standing};

use crate::catalog::{Entry, examples, lessons};

fn grade(exercise: Entry, document: &Document) -> Result<(), String> {
    super::grade::grade(exercise, &Analysis::new(document))
}

fn options(entry: Entry) -> Options {
    let mut options = Options::default();
    options.network = entry.link().network.unwrap_or_default();
    options
}

fn report(entry: Entry, options: &Options) -> ItemReport {
    let document = Document::parse(entry.source(), None);
    assert_eq!(
        document
            .diagnostics()
            .iter()
            .find(|it| it.severity != rendez::Severity::Note),
        None,
        "{}",
        entry.id()
    );
    document
        .check_item(document.items().last().unwrap(), options)
        .items
        .remove(0)
}

#[test]
fn every_example_and_lesson_is_as_it_claims() {
    for entry in examples().chain(lessons()) {
        assert!(
            !entry.field("title").is_empty() && !entry.field("claim").is_empty(),
            "{}",
            entry.id()
        );
        let usual = serde_json::to_value(report(entry, &options(entry))).unwrap();
        for claim in entry.fields("claim") {
            let (report, claim) = match claim.strip_prefix("fifo ") {
                Some(claim) => {
                    let mut options = Options::default();
                    options.network = Network::Fifo;
                    (serde_json::to_value(report(entry, &options)).unwrap(), claim)
                }
                None => (usual.clone(), claim),
            };
            let (path, value) = claim.split_once('=').unwrap();
            let found = path.split('.').fold(&report, |json, key| &json[key]);
            assert_eq!(
                found.to_string().trim_matches('"'),
                value,
                "{}: {path}",
                entry.id()
            );
        }
    }
}

#[test]
fn every_counterexample_plays_to_its_end() {
    for entry in examples().chain(lessons()) {
        let Some(witness) = report(entry, &options(entry)).witness else { continue };
        let request = Request {
            options: options(entry),
            position: witness.run.len(),
            run: witness.run.clone(),
            ..Request::default()
        };
        let frame = rendez_view::frame(
            &Analysis::new(&Document::parse(entry.source(), None)),
            &request,
        )
        .unwrap();
        let expected = match witness.kind {
            WitnessKind::Deadlock => (Standing::Deadlock, witness.run.len()),
            WitnessKind::Missing => (Standing::Running, witness.run.len() - 1),
            _ => (Standing::Forbidden, witness.run.len()),
        };
        assert_eq!((frame.standing, frame.position), expected, "{}", entry.id());
        assert_eq!(frame.lost_after, witness.lost_after, "{}", entry.id());
        assert_eq!(
            frame.offers.is_empty() && frame.channels.is_empty(),
            witness.kind != WitnessKind::Deadlock
                && options(entry).network != Network::Fifo
        );
    }
}

/// Links name examples and lessons by these.
#[test]
fn released_ids_are_never_removed_or_shared() {
    let ids: Vec<String> = examples()
        .map(|it| format!("example={}", it.id()))
        .chain(lessons().map(|it| format!("lesson={}", it.id())))
        .collect();
    assert_eq!(ids.iter().collect::<BTreeSet<_>>().len(), ids.len());
    for released in include_str!("../../../tests/frozen/ids.txt").lines() {
        assert!(ids.iter().any(|id| id == released), "{released}");
    }
}

#[test]
fn each_exercise_is_solved_by_its_solution_and_by_no_shortcut() {
    let exercises: Vec<Entry> = lessons().filter(|lesson| lesson.is_exercise()).collect();
    assert!(exercises.len() >= 5);
    let shortcuts = [
        "",
        "end",
        "protocol G = end;",
        "protocol G = p -> q : a;",
        "protocol G = p -> q : m1; system A implements G { p = q!m1; q = p?m1; }",
        "protocol G = end; protocol One = end; protocol Two = end; process Main = 0;",
    ];
    for exercise in exercises {
        let graded = |source: &str| grade(exercise, &Document::parse(source, None));
        assert_eq!(graded(exercise.solution().unwrap()), Ok(()), "{}", exercise.id());
        let emptied = exercise.source().split("process Main").next().unwrap().to_owned()
            + "process Main = 0;";
        for wrong in shortcuts.into_iter().chain([exercise.source(), &emptied]) {
            assert!(graded(wrong).is_err(), "{}: {wrong}", exercise.id());
        }
    }
}

#[test]
fn a_repair_may_not_allow_what_the_protocol_forbade() {
    let graded = grade(
        crate::catalog::lesson("knowledge").unwrap(),
        &Document::parse("protocol G = p -> q : { a, b } . r -> t : { a, b };", None),
    );
    assert_eq!(
        graded,
        Err("This run must not be possible: `p -> q : a . r -> t : b`.".to_owned())
    );
}

#[test]
fn either_thread_may_be_reordered() {
    let lesson = crate::catalog::lesson("two-sessions").unwrap();
    let other = lesson
        .source()
        .replace("s[p][q]!m . t[a][b]!n", "t[a][b]!n . s[p][q]!m");
    assert_eq!(grade(lesson, &Document::parse(&other, None)), Ok(()));
}

#[test]
fn the_turing_example_is_what_the_reduction_writes() {
    let written = rendez::turing_protocol(include_str!(
        "../../../static/machines/walks-for-ever.tm"
    ))
    .unwrap();
    assert!(
        examples()
            .find(|example| example.id() == "turing")
            .unwrap()
            .source()
            .ends_with(&written)
    );
}

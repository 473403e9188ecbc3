//! Tests that the examples and lessons are what they claim, and that exercises are graded
//! rightly.

use std::collections::BTreeSet;

use rendez::playground::Analysis;
use rendez::{
    Document, ItemReport, Network, Options, Status, Verdict, Witness, WitnessKind,
};
use rendez_view::{Request, Standing};

use super::check::compare;
use crate::catalog::{Entry, examples, lessons, network, problem_sheets};
use crate::jobs::Effort;
use crate::properties::first_stranded;
use crate::withheld::Withheld;

fn grade(exercise: Entry, document: &Document) -> Result<(), String> {
    super::homework::grade(exercise.text(), document).map_err(|to_do| to_do.reason)
}

fn over(network: Network) -> Options {
    let mut options = Options::default();
    options.network = network;
    options
}

fn options(entry: Entry) -> Options {
    assert_eq!(entry.link().network.is_none(), entry.field("network").is_empty());
    over(entry.link().network.unwrap_or_default())
}

/// The examples and the lessons, but for the first lesson, whose type has no verdict.
fn with_verdicts() -> impl Iterator<Item = Entry> {
    examples().chain(lessons().skip(1))
}

fn is_undecided(entry: &Entry) -> bool {
    entry.fields("claim").any(|claim| claim == "verdict=unknown")
}

fn report(entry: Entry, options: &Options) -> ItemReport {
    let document = Document::parse(entry.source(), None);
    assert_eq!(
        document
            .diagnostics()
            .iter()
            .find(|diagnostic| diagnostic.severity != rendez::Severity::Note),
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
    for entry in with_verdicts() {
        assert!(
            !entry.field("title").is_empty() && !entry.field("claim").is_empty(),
            "{}",
            entry.id()
        );
        let usual = serde_json::to_value(report(entry, &options(entry))).unwrap();
        for claim in entry.fields("claim") {
            let (report, claim) = match claim.split_once(' ') {
                Some((name, claim)) => {
                    let options = over(network(name).unwrap());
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
fn every_counterexample_plays_to_its_end_on_every_network_whatever_the_bound() {
    let (mut kinds, mut passes_bound) = (Vec::new(), false);
    for entry in with_verdicts().filter(|entry| !is_undecided(entry)) {
        let document = Document::parse(entry.source(), None);
        for network in Network::ALL {
            let (mut options, id) = (over(*network), (entry.id(), network));
            options.bound = 1;
            let Some(witness) = report(entry, &options).witness else { continue };
            let (run, position) = (witness.run.clone(), witness.run.len());
            let request = Request { options, position, run, ..Request::default() };
            let frame = rendez_view::frame(&Analysis::new(&document), &request).unwrap();
            let is_queued = witness.run.iter().any(|step| step.action.is_some());
            let expected = match witness.kind {
                WitnessKind::Deadlock => (Standing::Deadlock, position),
                WitnessKind::Missing => {
                    (Standing::Running, position - 1 - usize::from(is_queued))
                }
                WitnessKind::Unread => (Standing::Unread, position),
                WitnessKind::Difference => (Standing::Different, position),
                _ => (Standing::Forbidden, position),
            };
            assert_eq!((frame.standing, frame.position), expected, "{id:?}");
            assert_eq!(frame.lost_after, witness.lost_after, "{id:?}");
            // A thread that waits to join a session has no lifeline yet, only its card.
            let waits_to_join =
                frame.threads.iter().any(|thread| thread.holds.is_empty());
            let is_marked =
                !frame.offers.is_empty() || !frame.unread.is_empty() || waits_to_join;
            let waits =
                [WitnessKind::Deadlock, WitnessKind::Unread].contains(&witness.kind);
            assert_eq!(is_marked, waits, "{id:?}");
            kinds.push(witness.kind);
            passes_bound |= *network == Network::Mailbox
                && frame.queues.iter().any(|queue| queue.messages.len() > 1);
        }
    }
    assert!(kinds.contains(&WitnessKind::Unread) && passes_bound);
}

/// What the switch shows for an example, which a click on each network must confirm.
fn verdicts(entry: Entry) -> Vec<Verdict> {
    let document = Document::parse(entry.source(), None);
    let all = compare(&Analysis::new(&document), None, Options::default(), Effort::Full);
    for (network, answer) in &all {
        let report = report(entry, &over(*network));
        assert_eq!(rendez::playground::mark(&report), answer.verdict, "{}", entry.id());
        let strands =
            report.status() == Status::Holds && first_stranded(&report).is_some();
        assert_eq!(strands, answer.strands, "{}", entry.id());
    }
    all.into_iter().map(|(_, answer)| answer.verdict).collect()
}

#[test]
fn a_protocol_that_is_decided_under_rendezvous_is_decided_on_every_network() {
    for entry in with_verdicts().filter(|entry| !is_undecided(entry)) {
        // For a system with no protocol, the question is undecidable over queues.
        let has_protocol = !report(entry, &Options::default()).classes.is_empty();
        let is_open = verdicts(entry).contains(&Verdict::Unknown);
        assert!(!(has_protocol && is_open), "{}", entry.id());
    }
}

#[test]
fn the_gallery_tells_every_two_networks_apart() {
    let group = examples().filter(|example| example.field("group") == "Networks");
    let all: Vec<Vec<Verdict>> = group.map(verdicts).collect();
    let tells = |works: usize, fails: usize| {
        all.iter().any(|row| {
            (row[works], row[fails]) == (Verdict::Realizable, Verdict::Unrealizable)
        })
    };
    for later in 0..Network::ALL.len() {
        (0..later)
            .for_each(|earlier| assert!(tells(earlier, later), "{earlier} {later}"));
    }
    // Mailboxes are neither harder nor easier than FIFO channels and unordered delivery.
    assert!(tells(3, 2) && tells(2, 1));
}

/// Links name examples, lessons and sheets by their IDs, so a released ID must keep its meaning.
#[test]
fn released_ids_are_never_removed_or_shared() {
    let ids: Vec<String> = examples()
        .map(|example| format!("example={}", example.id()))
        .chain(lessons().map(|lesson| format!("lesson={}", lesson.id())))
        .chain(problem_sheets().map(|sheet| format!("sheet={}", sheet.id())))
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
fn answers_that_miss_the_point_of_a_lesson_do_not_pass() {
    let water = "guest -> bar : { tea . bar -> guest : bill, bye, water . bar -> guest :";
    for (id, term, reason) in [
        (
            "knowledge",
            "p -> q : { a, b } . r -> t : { a, b }",
            "which must not happen there",
        ),
        (
            "knowledge",
            "p -> q : { a . q -> t : a . r -> t : a, b . q -> t : b . r -> t : b }",
            "`G@t` must not offer",
        ),
        (
            "choice",
            &format!("{water} {{ free, bill }} }}"),
            "which must not happen there",
        ),
        (
            "choice",
            &format!("{water} pay . bar -> guest : free }}"),
            "which must not happen there",
        ),
    ] {
        let document = Document::parse(&format!("protocol G = {term};"), None);
        let found = grade(crate::catalog::lesson(id).unwrap(), &document).unwrap_err();
        assert!(found.contains(reason), "{term}: {found}");
    }
}

#[test]
fn the_first_lessons_do_not_print_their_answers() {
    for (id, word) in [("messages", "bye"), ("choice", "water")] {
        let lesson = crate::catalog::lesson(id).unwrap();
        let reason = grade(lesson, &Document::parse(lesson.source(), None)).unwrap_err();
        assert!(!reason.contains(word), "{reason}");
    }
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

#[test]
fn a_claim_may_not_be_made_true_by_changing_what_it_says() {
    let lesson = crate::catalog::lesson("duality").unwrap();
    let claim = "claim Fits = Client dual Server;";
    let other = lesson
        .source()
        .replace(claim, &format!("claim Fits = Client <: Client; // {claim}"));
    let graded = grade(lesson, &Document::parse(&other, None));
    assert_eq!(graded, Err("`Fits` has to claim `Client dual Server`.".to_owned()));
}

#[test]
fn an_if_is_a_note_in_every_export_of_its_run() {
    let source =
        "process Main = new x y : !int in x!(1) | y?(n) . if n < 2 then 0 else 0;";
    let (document, mut request) = (Document::parse(source, None), Request::default());
    while let Some(step) = rendez_view::frame(&Analysis::new(&document), &request)
        .unwrap()
        .moves
        .pop()
    {
        request.run.push(step);
        request.position += 1;
    }
    let mut selection = rendez::Selection::default();
    selection.run = Some(request.run);
    for (target, note, arrow) in [
        (rendez::Target::Mermaid, "Note over", "->>"),
        (rendez::Target::Plantuml, "note over", " -> "),
        (rendez::Target::TikzRun, "\\node[draw=gray", "\\draw[->]"),
    ] {
        let text = document.export(target, &selection).unwrap();
        assert!(
            text.lines()
                .any(|line| line.contains(note) && line.contains("is true")),
            "{text}"
        );
        assert_eq!(text.matches(arrow).count(), 1, "{text}");
    }
}

#[test]
fn no_counterexample_shows_its_fault_while_the_verdict_is_withheld() {
    let withheld = Withheld { verdict: true, ..Withheld::default() };
    let mut played = 0;
    for entry in with_verdicts().filter(|entry| !is_undecided(entry)) {
        let options = options(entry);
        let Some(Witness { run, .. }) = report(entry, &options).witness else { continue };
        let document = Document::parse(entry.source(), None);
        let request = Request {
            options,
            position: run.len(),
            run,
            ..Request::default()
        };
        let mut frame = rendez_view::frame(&Analysis::new(&document), &request).unwrap();
        withheld.apply(&mut frame, None);
        // The whole frame is searched, so that a remark in a field yet to come is found too.
        let shown = serde_json::to_string(&frame).unwrap();
        for sign in ["trouble\":true", "stuck\":true", "differs\":true", "Deadlock", "`"]
        {
            assert!(!shown.contains(sign), "{}: {sign}", entry.id());
        }
        played += 1;
    }
    assert!(played > 20);
}

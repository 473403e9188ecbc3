//! What users stored with a release must open in every later one. Add samples to
//! `frozen/`; never change one.

use rendez::limits::DEFAULT_BUDGET;
use rendez::{Link, LinkError, Network, Options, Sheet, Status};

use crate::{files, read};

#[test]
fn released_documents_still_hold() {
    let documents: Vec<_> = files("frozen")
        .into_iter()
        .filter(|file| file.extension().unwrap() == "rdv")
        .collect();
    assert!(!documents.is_empty());
    for file in documents {
        assert_eq!(
            read(&std::fs::read_to_string(file).unwrap())
                .check(&Options::default())
                .status(),
            Status::Holds
        );
    }
}

#[test]
fn released_links_still_open() {
    let links: Vec<Link> = include_str!("../frozen/links-v1.txt")
        .lines()
        .map(|line| Link::decode(line).unwrap())
        .collect();
    assert_eq!(links[0], Link::new("p → q : héllo"));
    let full = &links[1];
    assert_eq!(
        (full.item.as_deref(), full.view.as_deref(), full.network),
        (Some("G"), Some("product"), Some(Network::Fifo))
    );
    assert_eq!(
        (full.bound, full.budget, full.position),
        (Some(2), Some(1_000_000), Some(1))
    );
    assert_eq!(
        full.run.iter().map(ToString::to_string).collect::<Vec<_>>(),
        ["p sends m to q", "q receives m from p"]
    );
    // Fields from the future, and values that this release does not know, are ignored.
    assert_eq!(links[2], Link::new("p -> q : m"));
}

#[test]
fn a_cut_off_link_is_never_half_opened() {
    let link = include_str!("../frozen/links-v1.txt").lines().nth(1).unwrap();
    assert!(
        (1..link.len())
            .all(|length| Link::decode(&link[..length]) == Err(LinkError::Damaged))
    );
    assert_eq!(Link::decode("#v2:abc"), Err(LinkError::UnknownVersion));
}

#[test]
fn released_links_keep_their_picks_values_and_sessions() {
    let links = include_str!("../frozen/links-2.txt").lines();
    let links = Vec::from_iter(links.map(|line| Link::decode(line).unwrap()));
    let run = |link: &Link| Vec::from_iter(link.run.iter().map(ToString::to_string));
    assert!(
        links
            .iter()
            .all(|link| link.source == include_str!("../frozen/notation-2.rdv"))
    );
    assert_eq!(
        run(&links[0]),
        [
            "boss picks hard = false",
            "boss → w[1] : task(false)",
            "boss → w[2] : task(false)",
            "w[1] → boss : score(1)",
            "boss → w[1] : again(2)"
        ]
    );
    assert_eq!(links[1].network, Some(Network::Fifo));
    assert_eq!(
        run(&links[1]),
        [
            "thread 1 and thread 2 open adder",
            "adder: client sends (2) to server",
            "adder: client sends (2) to server",
            "adder: server receives (2) from client"
        ]
    );
}

#[test]
fn a_released_sheet_with_parameters_keeps_its_grades() {
    let sheet = Sheet::parse(include_str!("../frozen/sheet-2.txt")).unwrap();
    for exercise in sheet.exercises() {
        let passes = |text| exercise.grade(&read(text), DEFAULT_BUDGET).passed;
        assert!(passes(exercise.solution().unwrap()) && !passes(exercise.start()));
    }
    let grade = sheet.grade(include_str!("../frozen/hand-in-2.txt"), DEFAULT_BUDGET);
    let passed = Vec::from_iter(grade.exercises.iter().map(|exercise| exercise.passed));
    assert_eq!(
        (passed, grade.student.as_deref()),
        (vec![true, true, false], Some("Zoë"))
    );
}

//! SPIN as the oracle for deadlocks, run on the Promela that is exported.

use std::process::Command;

use rendez::{Document, ItemKind, Network, Options, Selection, Target, Verdict};

use crate::{check, export, files, read, run};

/// The compiler flag for the size of the state vector, if the model says that it needs
/// one.
fn vector_flag(promela: &str) -> Option<&str> {
    promela
        .split_whitespace()
        .find(|word| word.starts_with("-DVECTORSZ="))
}

fn spin_finds_a_deadlock(promela: &str) -> bool {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("model.pml"), promela).unwrap();
    let room = vector_flag(promela).unwrap_or_default();
    let script = format!(
        "spin -a model.pml && gcc -w -O0 -DSAFETY {room} -o pan pan.c && ./pan -q -w16"
    );
    let output = run(Command::new("sh").args(["-c", &script]).current_dir(&folder), "");
    assert!(
        output.stdout.contains("errors: "),
        "{promela}\n{}{}",
        output.stdout,
        output.stderr
    );
    let is_clean = output.stdout.contains("errors: 0");
    assert!(
        is_clean || output.stdout.contains("invalid end state (at depth"),
        "{}",
        output.stdout
    );
    !is_clean
}

#[test]
#[ignore = "needs SPIN and gcc"]
fn spin_agrees_on_deadlocks() {
    let mut seen = [0, 0];
    let examples = [
        files("cases/protocols"),
        files("cases/systems"),
        files("../../static/examples"),
    ]
    .concat();
    let mut models = std::collections::BTreeSet::new();
    for file in examples {
        let source = std::fs::read_to_string(&file).unwrap();
        let document = Document::parse(crate::without_header(&source), None);
        let Ok(promela) = document.export(Target::Promela, &Selection::default()) else {
            continue;
        };
        if !models.insert(promela.clone()) {
            continue;
        }
        let mut options = Options::default();
        options.budget = 1_000_000;
        // The model is of the last protocol or system, or else of a type beside its dual.
        let mut items = document.check(&options).items.into_iter();
        let Some(item) = items
            .rfind(|item| matches!(item.kind, ItemKind::Protocol | ItemKind::System))
        else {
            assert!(!spin_finds_a_deadlock(&promela), "{}", file.display());
            continue;
        };
        let deadlocks =
            check(&document.export(Target::LocalTypes, &Selection::default()).unwrap())
                .verdict
                == Verdict::Deadlocks;
        assert_eq!(spin_finds_a_deadlock(&promela), deadlocks, "{}", file.display());
        let witness = item.witness;
        assert_eq!(
            witness.is_some_and(|witness| witness.kind == rendez::WitnessKind::Deadlock),
            deadlocks,
            "{}",
            file.display()
        );
        seen[usize::from(deadlocks)] += 1;
    }
    assert!(seen[0] >= 20 && seen[1] >= 3, "{seen:?}");
}

/// A protocol that passes a message along a line of participants, and then `back` steps
/// in the other direction.
fn relay(participants: usize, back: usize) -> String {
    let forth = (1..participants).map(|to| (to - 1, to));
    let back = (1..participants).rev().take(back).map(|from| (from, from - 1));
    let steps = forth.chain(back).map(|(from, to)| format!("p{from} -> p{to} : m"));
    steps.collect::<Vec<_>>().join(" . ")
}

#[test]
fn a_model_says_what_room_it_needs_or_is_refused() {
    let model = |participants| export(&relay(participants, 0), Target::Promela);
    assert_eq!(vector_flag(&model(59)), None);
    assert_eq!(vector_flag(&model(61)), Some("-DVECTORSZ=2048"));
    for (source, reason) in
        [(relay(256, 0), "256 processes"), (relay(129, 128), "256 channels")]
    {
        let error = read(&source)
            .export(Target::Promela, &Selection::default())
            .unwrap_err();
        assert!(error.to_string().contains(reason), "{error}");
    }
}

#[test]
#[ignore = "needs SPIN and gcc"]
fn the_room_that_a_model_asks_for_suffices() {
    // The models lie just under multiples of 1,024 bytes or at SPIN's limits, and the
    // last has so many labels that its channels carry `int`.
    let labels: Vec<String> = (0..300).map(|at| format!("m{at}")).collect();
    let wide = format!("p1 -> p0 : {{ {} }} . {}", labels.join(", "), relay(119, 0));
    for source in [relay(59, 1), relay(61, 0), relay(120, 0), relay(255, 1), wide] {
        assert!(!spin_finds_a_deadlock(&export(&source, Target::Promela)));
    }
}

/// In these protocols, no queue ever holds more than three messages.
#[test]
#[ignore = "needs SPIN and gcc"]
fn spin_agrees_on_deadlocks_over_queues() {
    let cases = [
        ("p -> q : a . r -> q : b", [false, true, false]),
        ("p -> q : { a . p -> q : b, b }", [false, false, true]),
        ("p -> q : a + q -> p : b", [true, true, true]),
    ];
    for (source, expected) in cases {
        for (network, deadlocks) in [Network::Fifo, Network::Mailbox, Network::Unordered]
            .into_iter()
            .zip(expected)
        {
            let (document, mut selection) = (read(source), Selection::default());
            selection.options.network = network;
            let promela = document.export(Target::Promela, &selection).unwrap();
            assert_eq!(spin_finds_a_deadlock(&promela), deadlocks, "{promela}");
            assert_eq!(
                document.check(&selection.options).items[0].witness.is_some(),
                deadlocks,
                "{source}"
            );
        }
    }
    let mut selection = Selection::default();
    (selection.options.network, selection.options.bound) = (Network::Fifo, 40);
    assert!(!spin_finds_a_deadlock(
        &read(&relay(40, 0)).export(Target::Promela, &selection).unwrap()
    ));
}

#[test]
#[ignore = "needs SPIN and gcc"]
fn spin_takes_picks() {
    for (source, deadlocks) in [
        ("(p picks x : bool)* . p -> q : done", false),
        ("p picks x : bool . if x then p -> r : a . r -> q : a else r -> q : b", true),
    ] {
        let promela = export(source, Target::Promela);
        assert_eq!(spin_finds_a_deadlock(&promela), deadlocks, "{source}");
    }
}

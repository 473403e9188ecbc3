use std::process::Command;

use rendez::{Document, ItemKind, Options, Selection, Target, Verdict};

use crate::{check, files, run};

fn spin_finds_a_deadlock(promela: &str) -> bool {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("model.pml"), promela).unwrap();
    let script = "spin -a model.pml && gcc -w -O0 -DSAFETY -o pan pan.c && ./pan -w16";
    let output = run(Command::new("sh").args(["-c", script]).current_dir(&folder), "");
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
        let document = Document::parse(&source, None);
        let Ok(promela) = document.export(Target::Promela, &Selection::default()) else {
            continue;
        };
        if !models.insert(promela.clone()) {
            continue;
        }
        let deadlocks =
            check(&document.export(Target::LocalTypes, &Selection::default()).unwrap())
                .verdict
                == Verdict::Deadlocks;
        assert_eq!(spin_finds_a_deadlock(&promela), deadlocks, "{}", file.display());
        let mut options = Options::default();
        options.budget = 1_000_000;
        // The model is of the last protocol or system. A process has no Promela.
        let mut items = document.check(&options).items.into_iter();
        let witness = items.rfind(|item| item.kind != ItemKind::Process).unwrap().witness;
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

//! Other values for a document's constants, through the library and through `--set`.

use rendez::{Document, Link, Options, Status};
use serde_json::{Value, json};

use crate::{read, rendez};

const BIDS: &str = "const n = 3;\nprotocol G = for + i in 1..n { w[i] -> m : bid };\n";
const RING: &str =
    "const n = 1 + 2; protocol G = for i in 1..n { w[i] -> w[i % n + 1] : go };";

#[test]
fn other_constants_and_processes_follow_a_value_that_is_set() {
    let source = "const m = n + 1; const n = 1;
        protocol G = w[m] -> q : a;
        process P = new s : G in (s[w[n + 1]][q]!a | s[q][w[m]]?a);";
    let document = read(source).with_constants(&[("n", 9), ("n", -4)]).unwrap();
    assert_eq!(document.constants(), [("m", -3), ("n", -4)]);
    assert_eq!(document.source(), source);
    assert_eq!(document.check(&Options::default()).status(), Status::Holds);
    let again = document.with_constants(&[("m", 0)]).unwrap();
    assert_eq!(again.constants(), [("m", 0), ("n", -4)]);
    assert_eq!(again.check(&Options::default()).status(), Status::Fails);
}

#[test]
fn a_value_replaces_an_expression_that_has_none() {
    let document = Document::parse("const n = 1 / 0; w[n] -> q : a", None);
    assert!(document.has_errors());
    assert!(!document.with_constants(&[("n", 1)]).unwrap().has_errors());
}

#[test]
fn a_range_gives_a_row_for_each_value() {
    let output = rendez(&["check", "-", "--network", "fifo", "--set", "n=1..3"], BIDS);
    let starts = output
        .stdout
        .lines()
        .map(|row| row.split(": ").take(3).collect::<Vec<_>>());
    assert_eq!(
        starts.map(|start| start[..2].join(": ")).collect::<Vec<_>>(),
        ["✓ n = 1: G", "✗ n = 2: G", "✗ n = 3: G"]
    );
    assert_eq!(output.status, 1);
    assert_eq!(
        rendez(&["check", "-", "--network", "fifo", "--set", "n=1"], BIDS).status,
        0
    );
}

#[test]
fn json_has_an_object_for_each_combination() {
    let source = "const a = 0; const b = 0; w[a] -> w[b] : m";
    let output =
        rendez(&["check", "-", "--json", "--set", "a=1..2", "--set", "b=2..3"], source);
    let rows = output.stdout.lines().map(|line| {
        let row: Value = serde_json::from_str(line).unwrap();
        json!([row["set"]["a"], row["set"]["b"], row["items"][0]["verdict"]])
    });
    assert_eq!(
        Value::from_iter(rows),
        json!([
            [1, 2, "realizable"],
            [1, 3, "realizable"],
            [2, 2, null],
            [2, 3, "realizable"]
        ])
    );
    assert_eq!(output.status, 2);
}

#[test]
fn an_error_names_its_value_and_keeps_its_place() {
    let output = rendez(&["check", "-", "--set", "n=1..2"], RING);
    let place = format!("<stdin>:1:{}", RING.find("w[i]").unwrap() + 1);
    assert!(
        output.stderr.contains("(With n = 1.)") && output.stderr.contains(&place),
        "{}",
        output.stderr
    );
    assert!(
        output
            .stdout
            .starts_with("✗ n = 1: Error on line 1: `w[1]` would send")
    );
    assert!(output.stdout.contains("\n✓ n = 2: G"));
}

#[test]
fn every_command_takes_a_value() {
    let five = RING.replace("1 + 2", "5");
    let commands: [&[&str]; 6] = [
        &["check"],
        &["project"],
        &["export", "--to", "dot"],
        &["export", "--to", "rdv"],
        &["repair"],
        &["link"],
    ];
    for command in commands {
        let set = rendez(&[command, &["-", "--set", "n=5"]].concat(), RING);
        let written = rendez(&[command, &["-"]].concat(), &five);
        assert_eq!((set.status, set.stdout), (0, written.stdout), "{command:?}");
    }
    let link = rendez(&["link", "-", "--set", "n=1"], RING).stdout;
    assert_eq!(Link::decode(link.trim()).unwrap().source, RING.replace("1 + 2", "1"));
}

#[test]
fn a_repair_is_for_the_values_that_are_set() {
    let source = "const n = 1; protocol G = p -> q : { a . for i in 2..n { r -> t : a }, b . r -> t : b };";
    let options = Options::default();
    let document = read(source).with_constants(&[("n", 3)]).unwrap();
    let repaired = document.repair(None, &options).unwrap()[0].fix.apply(source).unwrap();
    let repaired = read(&repaired).with_constants(&[("n", 3)]).unwrap();
    assert_eq!(repaired.check(&options).status(), Status::Holds);
}

#[test]
fn grading_sets_the_exercise_and_the_answer_alike() {
    let sheet =
        rendez::Sheet::parse(&format!("//! verdict: G realizable over fifo\n{BIDS}"))
            .unwrap();
    let budget = rendez::limits::DEFAULT_BUDGET;
    assert!(!sheet.grade(BIDS, budget).passed);
    assert!(sheet.with_constants(&[("n", 1)]).unwrap().grade(BIDS, budget).passed);
    assert!(sheet.with_constants(&[("k", 1)]).is_err());
}

#[test]
fn a_bad_setting_is_explained() {
    let calls: [(&[&str], &str, &str); 11] = [
        (
            &["check", "--set", "k=2"],
            RING,
            "no constant called `k`. The document has `n`.",
        ),
        (
            &["check", "--set", "size=2"],
            "const sise = 1; p -> q : m",
            "Did you mean `sise`?",
        ),
        (&["project", "--set", "n=2"], "p -> q : m", "has no `const`"),
        (&["check", "--set", "n=2..4"], "const n 3;", "Expected"),
        (&["check", "--set", "n"], RING, "as in `n=5`"),
        (&["check", "--set", "n=five"], RING, "must be an integer"),
        (&["check", "--set", "n=99999999999999999999"], RING, "64 bits"),
        (&["check", "--set", "n=8..2"], RING, "`2..8`"),
        (&["check", "--set", "n=2", "--set", "n=3"], RING, "twice"),
        (
            &["check", "--set", "n=-9223372036854775808..9223372036854775807"],
            RING,
            "limit of 1000",
        ),
        (&["project", "--set", "n=2..3"], RING, "Only `check` takes a range"),
    ];
    for (call, source, said) in calls {
        let output = rendez(&[call, &["-"]].concat(), source);
        assert_eq!((output.status, &*output.stdout), (2, ""), "{call:?}");
        assert!(output.stderr.contains(said), "{call:?}: {}", output.stderr);
    }
}

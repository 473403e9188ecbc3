//! The programs that are written for a system: they compile, run, and print one of its
//! runs.

use std::path::{Path, PathBuf};
use std::process::Command;

use rendez::{Document, Network, Selection, Simulator, Standing, Target, Verdict};

use crate::{Output, check_on, files, read, run};

const AWKWARD: &str = r#"rec X . func -> type : select(int, Self, string) . type -> "1 \"st\"" : { main . X, "a-b", a_b(Message), "中" }"#;

fn written(document: &Document, target: Target, network: Network) -> String {
    let mut selection = Selection::default();
    selection.options.network = network;
    document.export(target, &selection).unwrap()
}

/// The gallery's classics, and some awkward shapes, on each network where they work.
fn cases() -> Vec<(String, Network)> {
    let examples = files("../../static/examples")
        .into_iter()
        .map(|it| std::fs::read_to_string(it).unwrap());
    let mut sources: Vec<String> =
        examples.filter(|it| it.contains("//! group: Classics")).collect();
    assert!(sources.len() >= 5);
    sources.extend([
        AWKWARD.to_owned(),
        "p -> q : m1 . r -> q : m1 + p -> q : m2 . r -> q : m2".to_owned(),
        "(p -> q : <bool> . q -> p : <int>)*".to_owned(),
        "p -> r : go . rec X . p -> q : tick . X".to_owned(),
    ]);
    let all = sources
        .into_iter()
        .flat_map(|it| [(it.clone(), Network::Rendezvous), (it, Network::Fifo)]);
    all.filter(|(source, network)| {
        matches!(
            check_on(source, *network).verdict,
            Verdict::Realizable | Verdict::Implements | Verdict::DeadlockFree
        )
    })
    .collect()
}

/// Each line is a move, and the run is complete unless it was cut at the usual limit.
#[track_caller]
fn assert_is_run(source: &str, network: Network, output: &Output) {
    assert_eq!((output.status, &*output.stderr), (0, ""), "{source}");
    let document = read(source);
    let name = document.items().pop().unwrap();
    let system = document
        .system(&name)
        .unwrap_or_else(|| document.protocol(&name).unwrap().projections().unwrap());
    let mut run = Simulator::new(system, network);
    for line in output.stdout.lines() {
        let next = run.moves().into_iter().find(|it| it.to_step().to_string() == line);
        run.take(next.unwrap_or_else(|| panic!("{line} in\n{}", output.stdout)))
            .unwrap();
    }
    let sent = output.stdout.lines().filter(|it| !it.contains(" receives ")).count();
    let standing = run.status().standing;
    assert!(
        sent > 0
            && (standing == Standing::Complete
                || standing == Standing::Running && sent == 20),
        "{source}\n{}",
        output.stdout
    );
}

fn go(code: &str, arguments: &[&str]) -> Output {
    let formatted = run(&mut Command::new("gofmt"), code);
    assert_eq!((&*formatted.stderr, &*formatted.stdout), ("", code));
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("main.go"), code).unwrap();
    let cache = Path::new(env!("CARGO_TARGET_TMPDIR")).join("go");
    run(
        Command::new("go")
            .args(["run", "main.go"])
            .args(arguments)
            .env("GOCACHE", cache)
            .current_dir(&folder),
        "",
    )
}

/// Compiles against the crossbeam that these tests were built with, and runs if that
/// works.
fn rust(code: &str) -> Output {
    let libraries = std::env::current_exe().unwrap().parent().unwrap().to_owned();
    let is_crossbeam = |it: &PathBuf| {
        it.extension().is_some_and(|it| it == "rlib")
            && it.to_string_lossy().contains("libcrossbeam_channel-")
    };
    let crossbeam = files(&libraries)
        .into_iter()
        .filter(is_crossbeam)
        .max_by_key(|it| it.metadata().unwrap().modified().unwrap())
        .unwrap();
    let folder = tempfile::tempdir().unwrap();
    let mut command = Command::new("rustc");
    command.args([
        "-",
        "--edition=2021",
        "-Dwarnings",
        "-o",
        "program",
        "--extern",
        &format!("crossbeam_channel={}", crossbeam.display()),
        "-L",
    ]);
    let compiled = run(command.arg(libraries).current_dir(&folder), code);
    if compiled.status == 0 {
        run(&mut Command::new(folder.path().join("program")), "")
    } else {
        compiled
    }
}

#[test]
#[ignore = "needs Go"]
fn go_programs_are_formatted_and_print_a_run() {
    for (source, network) in cases() {
        assert_is_run(
            &source,
            network,
            &go(&written(&read(&source), Target::Go, network), &[]),
        );
    }
    let endless =
        written(&read("rec X . p -> q : m . X"), Target::Go, Network::Rendezvous);
    assert_eq!(go(&endless, &["-messages", "3"]).stdout, "p → q : m\n".repeat(3));
}

#[test]
#[ignore = "needs Go"]
fn go_reports_a_deadlock() {
    let cases = [
        ("system S { p = q!a . q?b; q = p!b . p?a; }", Network::Rendezvous),
        ("system S { p = q!a; q = p?b; }", Network::Fifo),
    ];
    for (source, network) in cases {
        let output = go(&written(&read(source), Target::Go, network), &[]);
        assert!(
            output.status != 0 && output.stderr.contains("all goroutines are asleep"),
            "{}",
            output.stderr
        );
    }
}

#[test]
#[ignore = "is slow"]
fn rust_programs_compile_and_print_a_run() {
    for (source, network) in cases() {
        assert_is_run(
            &source,
            network,
            &rust(&written(&read(&source), Target::Rust, network)),
        );
    }
}

#[test]
#[ignore = "is slow"]
fn a_send_out_of_turn_or_twice_does_not_compile() {
    let code = written(
        &read("p -> q : ask(int) . q -> p : tell . p -> q : bye"),
        Target::Rust,
        Network::Rendezvous,
    );
    let uses = [
        ("_ = it.send_ask(1).receive_tell().send_bye();", ""),
        ("_ = it.send_ask(1).send_bye();", "E0599"),
        ("_ = it.send_ask(1); _ = it.send_ask(2);", "E0382"),
        ("_ = it.send_ask(true);", "E0308"),
    ];
    for (body, error) in uses {
        let output =
            rust(&format!("{code}\npub fn client(it: protocol::p::S0) {{ {body} }}"));
        assert!(
            output.stderr.contains(error) && (output.status == 0) == error.is_empty(),
            "{body}\n{}",
            output.stderr
        );
    }
}

#[test]
fn what_cannot_be_a_program_is_refused_with_the_reason() {
    let cases = [
        (
            "protocol H = a -> b : x; protocol G = p -> q : m(H@a);",
            Network::Rendezvous,
            "delegates an endpoint",
        ),
        ("p -> q : m", Network::Mailbox, "no other network"),
        ("end", Network::Rendezvous, "no messages"),
    ];
    for (source, network, reason) in cases {
        let mut selection = Selection::default();
        selection.options.network = network;
        for target in [Target::Go, Target::Rust] {
            assert!(
                read(source)
                    .export(target, &selection)
                    .unwrap_err()
                    .to_string()
                    .contains(reason)
            );
        }
    }
}

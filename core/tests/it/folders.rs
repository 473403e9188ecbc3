//! `rendez check` on a folder, and with `--short`.

use std::fs;
use std::path::Path;
use std::process::Command;

use tempfile::TempDir;

use crate::{Output, rendez, run};

const SOUND: &str = "sequenceDiagram\na->>b: ask\nb-->>a: answer\n";
const UNTOLD: &str = "sequenceDiagram\n  alt on\n    a->>b: x\n    c->>d: x\n  else off\n    a->>b: y\n    c->>d: y\n  end\n";

fn fenced(diagram: &str) -> String {
    format!("# Flags\n\n```mermaid\n{diagram}```\n")
}

fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    folder
}

fn check_in(folder: &Path, arguments: &[&str]) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_rendez"));
    run(command.current_dir(folder).arg("check").args(arguments), "")
}

/// The files that are checked, as the JSON names them.
fn checked(folder: &Path, arguments: &[&str]) -> Vec<String> {
    let output = check_in(folder, &[arguments, &["--json"]].concat());
    let file = |line| {
        let report: serde_json::Value = serde_json::from_str(line).unwrap();
        report["file"].as_str().unwrap().to_owned()
    };
    output.stdout.lines().map(file).collect()
}

#[test]
fn a_folder_is_walked_as_git_walks_it() {
    let repository = folder(&[
        (".git/info/exclude", "mine.mmd\n"),
        (".git/kept.mmd", SOUND),
        (".github/flow.mmd", SOUND),
        (".gitignore", "build/\n*.puml\n!wanted.puml\n"),
        (".ignore", "z.mmd\n"),
        (".rendezignore", "*.dot\n"),
        ("build/copy.mmd", SOUND),
        ("docs/graph.dot", "digraph { a -> b }"),
        ("docs/other.puml", "a -> b : x"),
        ("docs/wanted.puml", "a -> b : x"),
        ("main.c", "int main;"),
        ("mine.mmd", SOUND),
        ("ping.rdv", "p -> q : ping"),
        ("z.mmd", SOUND),
    ]);
    let root = repository.path();
    #[cfg(unix)]
    for (target, link) in [(".", "circle"), ("z.mmd", "link.mmd")] {
        std::os::unix::fs::symlink(target, root.join(link)).unwrap();
    }
    let all = [".github/flow.mmd", "docs/wanted.puml", "ping.rdv", "z.mmd"];
    assert_eq!(checked(root, &["."]), all);
    assert_eq!(checked(root, &["docs", "mine.mmd"]), ["docs/wanted.puml", "mine.mmd"]);
    assert_eq!(checked(root, &[".", "--from", "rdv"]), ["ping.rdv"]);

    // An archive of the repository has its rules, but no `.git`.
    fs::remove_dir_all(root.join(".git")).unwrap();
    fs::remove_file(root.join("mine.mmd")).unwrap();
    assert_eq!(checked(root, &["."]), all);
}

#[test]
fn a_bad_file_stops_no_other_and_all_are_counted() {
    let ignored = fenced(&format!("{UNTOLD}%% rendez: ignore\nnonsense\n"));
    let files = folder(&[
        ("a.md", "\0\0\0"),
        ("b.mmd", "sequenceDiagram\nnonsense\n"),
        ("c.md", &fenced(UNTOLD)),
        ("d.md", &fenced(SOUND)),
        ("empty.md", ""),
        ("flow.md", &fenced("flowchart TD\na --> b\n")),
        ("flow.mmd", "flowchart TD\na --> b\n"),
        ("ignored.md", &ignored),
        ("prose.md", "# Only words\n"),
    ]);
    let count = "Checked 4 files: 1 passed, 1 failed, 2 with errors. Skipped 5 with no sequence diagram to check.\n";
    let output = check_in(files.path(), &["."]);
    assert_eq!(output.status, 2);
    assert!(output.stdout.contains("✓ d.md: Flags: Realizable"), "{}", output.stdout);
    assert!(output.stdout.ends_with(count), "{}", output.stdout);
    assert!(!output.stderr.contains(['\r', '\x1b']), "{}", output.stderr);
    assert_eq!(check_in(files.path(), &[".", "--json"]).stderr, count);
    assert_eq!(checked(files.path(), &["."]), ["a.md", "b.mmd", "c.md", "d.md"]);
    // A file that is asked for by name must have a diagram.
    assert_eq!(check_in(files.path(), &["prose.md"]).status, 2);

    let nothing = check_in(folder(&[]).path(), &["."]);
    assert_eq!((nothing.status, &*nothing.stdout), (0, "Found no file to check.\n"));
}

#[test]
fn each_diagram_in_a_folder_is_checked_on_its_own_network() {
    let race = "sequenceDiagram\np->>q: a\nr->>q: b\n";
    let own = format!("{race}%% rendez: network mailbox\n");
    let files = folder(&[("own.mmd", &own), ("plain.mmd", race)]);
    let output = check_in(files.path(), &[".", "--short"]);
    assert_eq!((output.status, output.stdout.lines().count()), (1, 1));
    let start = "own.mmd:3:1: error: Main: Not realizable over mailboxes";
    assert!(output.stdout.starts_with(start), "{}", output.stdout);
    assert_eq!(check_in(files.path(), &[".", "--network", "fifo"]).status, 0);
}

#[test]
fn short_gives_each_finding_one_line_at_its_place() {
    let lines = |source: &str, more: &[&str]| {
        let output = rendez(&[&["check", "-", "--short"], more].concat(), source);
        assert_eq!(output.stderr, "");
        (output.status, output.stdout)
    };
    assert_eq!(lines(SOUND, &[]), (0, String::new()));
    let need = "<stdin>:5:3: error: Flags works only if c knows “on” from “off”. No message tells it.\n";
    assert_eq!(lines(&fenced(UNTOLD), &[]), (1, need.to_owned()));

    let split = "p -> q : a . r -> t : a + p -> q : b . r -> t : b";
    let source = format!(
        "protocol Fine = p -> q : a;\n protocol Split = {split};\nprotocol Lost = X;"
    );
    let (status, text) = lines(&source, &[]);
    let starts = [
        "<stdin>:2:11: error: Split: Not realizable",
        "<stdin>:3:17: error: There is no protocol",
    ];
    assert_eq!((status, text.lines().count()), (2, 2));
    assert!(
        text.lines().zip(starts).all(|(line, start)| line.starts_with(start)),
        "{text}"
    );

    let (status, text) = lines(split, &["--budget", "1"]);
    assert!(
        status == 3 && text.starts_with("<stdin>:1:1: warning: Main: Unknown"),
        "{text}"
    );
    let (_, text) =
        lines(&format!("const n = 1; protocol G = {split};"), &["--set", "n=1..2"]);
    assert!(text.lines().count() == 2 && text.ends_with("(With n = 2.)\n"), "{text}");
    let missing = rendez(&["check", "--short", "no\nsuch.md"], "").stdout;
    assert!(
        missing.starts_with("no\u{fffd}such.md:1:1: error: Cannot read"),
        "{missing}"
    );
    assert_eq!(missing.lines().count(), 1);
}

/// `script`, which every Linux has, gives the command a terminal.
#[cfg(target_os = "linux")]
#[test]
fn a_terminal_sees_progress_that_is_erased_before_any_output() {
    let files = folder(&[("a.mmd", SOUND), ("b.md", ""), ("c.mmd", SOUND)]);
    let mut script = Command::new("script");
    script
        .args(["-qc", "\"$RENDEZ\" check .", "/dev/null"])
        .current_dir(files.path());
    script
        .env("RENDEZ", env!("CARGO_BIN_EXE_rendez"))
        .env("TERM", "xterm")
        .env("NO_COLOR", "1");
    let shown = run(&mut script, "").stdout;
    assert!(shown.contains("Checking 2 of 3: b.md"), "{shown:?}");
    let kept = shown.lines().map(|line| line.rsplit("\r\x1b[K").next().unwrap());
    let plain = check_in(files.path(), &["."]).stdout;
    assert_eq!(Vec::from_iter(kept), Vec::from_iter(plain.lines()));
}

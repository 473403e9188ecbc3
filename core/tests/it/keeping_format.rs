//! `rendez repair --keep-format`, which adds lines to a diagram's own file.

use std::process::Command;

use fastrand::Rng;
use rendez::{Document, Network, Options, Status};

use crate::rendez;

const LOGIN: &str = "sequenceDiagram
    participant R as Record store
    C->>+A: login
    alt déjà vu
        A-->>C: token
        R->>L: opened
    else unknown
        A-->>C: denied
        R->>L: blocked
    end
";

/// The exit status and the bytes that are printed.
fn repair(bytes: &[u8], name: &str, more: &[&str]) -> (i32, Vec<u8>) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    std::fs::write(&path, bytes).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_rendez"));
    let output = command
        .args(["repair", "--keep-format"])
        .arg(path)
        .args(more)
        .output()
        .unwrap();
    (output.status.code().unwrap(), output.stdout)
}

/// `marked` has a `+` before each line that the repair is to add.
fn assert_adds(marked: &str, name: &str, more: &[&str]) {
    let lines = || marked.split_inclusive('\n');
    let original = String::from_iter(lines().filter(|line| !line.starts_with('+')));
    let expected =
        String::from_iter(lines().map(|line| line.strip_prefix('+').unwrap_or(line)));
    let (status, repaired) = repair(original.as_bytes(), name, more);
    assert_eq!((status, String::from_utf8(repaired).unwrap()), (0, expected));
}

#[test]
fn the_decider_tells_each_guard_in_the_syntax_of_the_file() {
    assert_adds(
        "@startuml
\"Web app\" -> Auth : login
alt#Gold #White age > 18
\tAuth --> \"Web app\" : token
+\tAuth -> \"Record store\" : age > 18
\t\"Record store\" -> Log : opened
else
\tAuth --> \"Web app\" : denied
+\tAuth -> \"Record store\" : not age > 18
\t\"Record store\" -> Log : blocked
end
@enduml",
        "login.puml",
        &[],
    );
    assert_adds(
        "Words.

1. > ```mermaid
   > sequenceDiagram
   >   alt ticket #35;1#59; #9829;
   >     a->>b: x
+   >     a->>c: ticket #35;1#59; #9829;
   >     c->>d: x
   >   else x
   >     a->>b: y
+   >     a->>c: x
   >     c->>d: y
   >   end
   > ```
",
        "quoted.md",
        &[],
    );
}

#[test]
fn a_line_comes_between_no_arrow_and_what_belongs_to_it() {
    assert_adds(
        "@startuml
' rendez: network mailbox
p -> q: a
activate q
note right
  first
end note
+q -> r: after a
r -> q: b
@enduml
",
        "race.puml",
        &[],
    );
    // Mermaid refuses an arrow to a participant that is created further down.
    let created = "sequenceDiagram
        alt x\n a->>b: x\n create participant c\n b->>c: start\n c->>d: x
        else y\n a->>b: y\n b->>c: start\n c->>d: y\n end";
    let (status, repaired) = repair(created.as_bytes(), "a.mmd", &["--network", "fifo"]);
    let repaired = String::from_utf8(repaired).unwrap();
    let (above, below) =
        repaired.split_once("create participant c\n b->>c: start").unwrap();
    assert!(status == 0 && !above.contains(">c:") && below.contains(">c:"), "{repaired}");
}

#[test]
fn a_decider_that_a_directive_names_does_the_telling() {
    assert_adds(
        "sequenceDiagram
participant Admin
%% rendez: decided by Admin
alt allowed
+  Admin->>a: allowed
  a->>b: x
else refused
+  Admin->>a: refused
  a->>b: y
end
",
        "decided.mmd",
        &[],
    );
}

#[test]
fn every_diagram_is_repaired_or_nothing_is_printed() {
    let fenced =
        |title: &str, diagram: &str| format!("# {title}\n```mermaid\n{diagram}```\n");
    let cramped =
        "sequenceDiagram\nalt; a->>b: x; c->>d: x; else; a->>b: y; c->>d: y; end\n";
    let sound = fenced("Sound", "sequenceDiagram\na->>b: x\n");
    let both = [fenced("One", LOGIN), sound.clone(), fenced("Two", LOGIN)].concat();
    let (status, repaired) = repair(both.as_bytes(), "a.md", &[]);
    assert_eq!((status, rendez(&["check", "-"], repaired).status), (0, 0));
    assert_eq!(repair(sound.as_bytes(), "a.md", &[]), (0, sound.into_bytes()));

    let hopeless = [fenced("One", LOGIN), fenced("Cramped", cramped)].concat();
    assert_eq!(repair(hopeless.as_bytes(), "a.md", &[]), (1, Vec::new()));
    let (status, partly) = repair(hopeless.as_bytes(), "a.md", &["--item", "One"]);
    assert!(
        status == 0 && partly.len() > hopeless.len() && partly.ends_with(b"end\n```\n")
    );
    assert_eq!(repair(hopeless.as_bytes(), "a.md", &["--item", "None"]).0, 2);
    assert_eq!(repair(hopeless.as_bytes(), "a.md", &["--budget", "1"]).0, 3);
    assert_eq!(repair(b"p -> q : a", "a.rdv", &[]), (2, Vec::new()));
}

/// Ways in which a file may be saved.
const ENCODINGS: [fn(&str) -> Vec<u8>; 8] = [
    |text| text.into(),
    |text| format!("\u{feff}{text}").into(),
    |text| text.chars().map(|character| character as u8).collect(),
    |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
    |text| {
        format!("\u{feff}{text}")
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect()
    },
    |text| {
        format!("\u{feff}{text}")
            .encode_utf16()
            .flat_map(u16::to_be_bytes)
            .collect()
    },
    |text| {
        format!("\u{feff}{text}")
            .chars()
            .map(u32::from)
            .flat_map(u32::to_le_bytes)
            .collect()
    },
    |text| {
        format!("\u{feff}{text}")
            .chars()
            .map(u32::from)
            .flat_map(u32::to_be_bytes)
            .collect()
    },
];

#[test]
fn the_encoding_and_the_line_ends_stay() {
    let repaired = String::from_utf8(repair(LOGIN.as_bytes(), "a.mmd", &[]).1).unwrap();
    assert!(repaired.contains("\n        A->>R: déjà vu\n"), "{repaired}");
    for encode in ENCODINGS {
        for end in ["\n", "\r\n", "\r"] {
            let [before, after] =
                [LOGIN, &repaired].map(|text| encode(&text.replace('\n', end)));
            assert_eq!(repair(&before, "a.mmd", &[]), (0, after), "{end:?}");
        }
    }
    let [before, after] =
        [LOGIN, &repaired].map(|text| [text.as_bytes(), b"%% \xff"].concat());
    assert_eq!(repair(&before, "a.mmd", &[]), (0, after));
}

/// Adds the lines of some arrows and boxes.
fn statements(rng: &mut Rng, is_mermaid: bool, depth: usize, lines: &mut Vec<String>) {
    let margin = " ".repeat(2 * (2 - depth));
    for _ in 0..rng.usize(1..=2) {
        if depth == 0 || rng.bool() {
            let from = rng.usize(..4);
            let [from, to] =
                [from, (from + rng.usize(1..4)) % 4].map(|at| ["a", "b", "c", "d"][at]);
            let shaft = if is_mermaid { "->>" } else { " -> " };
            lines.push(format!("{margin}{from}{shaft}{to}: m{}", lines.len()));
            continue;
        }
        let keyword = ["alt", "alt", "opt", "loop", "break"][rng.usize(..5)];
        let guards = ["", " prêt", " n < 3", " f(x)"];
        lines.push(format!("{margin}{keyword}{}", guards[rng.usize(..guards.len())]));
        statements(rng, is_mermaid, depth - 1, lines);
        if keyword == "alt" && rng.usize(..4) > 0 {
            lines.push(format!("{margin}else{}", guards[rng.usize(..guards.len())]));
            statements(rng, is_mermaid, depth - 1, lines);
        }
        lines.push(format!("{margin}end"));
    }
}

#[test]
fn a_repair_is_realizable_and_only_adds_lines() {
    let factor =
        std::env::var("RENDEZ_CASES").map_or(1, |factor| factor.parse().unwrap());
    let mut changed = 0;
    for seed in 0..40 * factor {
        let rng = &mut Rng::with_seed(seed);
        let (is_mermaid, is_fenced) = (rng.bool(), rng.bool());
        let mut lines =
            vec![if is_mermaid { "sequenceDiagram" } else { "@startuml" }.to_owned()];
        statements(rng, is_mermaid, 2, &mut lines);
        lines.extend((!is_mermaid).then(|| "@enduml".to_owned()));
        if is_fenced {
            lines.insert(
                0,
                format!("```{}", if is_mermaid { "mermaid" } else { "plantuml" }),
            );
            lines.push("```".to_owned());
            let margin = ["", "> ", "  "][rng.usize(..3)];
            lines.iter_mut().for_each(|line| line.insert_str(0, margin));
        }
        let text = String::from_iter(
            lines.iter().flat_map(|line| [line, ["\n", "\r\n"][rng.usize(..2)]]),
        );
        let at = rng.usize(..ENCODINGS.len());
        let (encode, network) = (ENCODINGS[at], rng.usize(..Network::ALL.len()));
        let flags =
            ["--network", ["rendezvous", "fifo", "mailbox", "unordered"][network]];
        let (status, repaired) = repair(&encode(&text), "diagram", &flags);
        assert_eq!(status, 0, "{flags:?}\n{text}");

        let (document, mut options) =
            (Document::from_bytes(&repaired, None), Options::default());
        options.network = Network::ALL[network];
        assert_eq!(
            document.check(&options).status(),
            Status::Holds,
            "{}",
            document.source()
        );

        // Each added line has the end of the line above it.
        let (mut old, mut expected, mut end) =
            (text.split_inclusive('\n').peekable(), String::new(), "");
        for line in document.source().lines() {
            match old.next_if(|old| old.trim_end_matches(['\r', '\n']) == line) {
                Some(old) => end = &old[line.len()..],
                None => assert!(line.contains("->") && line.contains(": "), "{line}"),
            }
            expected.extend([line, end]);
        }
        assert_eq!((old.next(), &repaired), (None, &encode(&expected)), "{text}");
        changed += u64::from(expected != text);
    }
    assert!(changed >= 10 * factor, "{changed}");
}

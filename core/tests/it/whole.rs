//! A whole protocol as a sequence diagram, and back.

use std::process::Command;

use fastrand::Rng;
use rendez::{Document, Selection, Target};

use crate::{language, read, rendez, run};

const DIALECTS: [Target; 2] = [Target::Mermaid, Target::Plantuml];

/// Awkward names. Each is tried as a participant, a label, a payload and a loop's name.
const ODD_NAMES: [&str; 33] = [
    "w[1]",
    "w[[a]]",
    "[a]",
    "end",
    "loop",
    "Note",
    "endé",
    "x",
    "o",
    "1",
    "as",
    "title",
    "a b",
    " a  b ",
    "a-xb",
    "f(x)",
    "a, b",
    "#59;",
    "%% no",
    "<b>&amp;",
    r#"\"q\""#,
    r"a\\nb",
    r"a\nb",
    "a__b",
    "**a**",
    "wrap: a",
    "/' a '/",
    "Nguyễn",
    "a\u{308}",
    "“中”",
    "style:#a",
    "go to X",
    "@enduml",
];

/// The words that Mermaid's lexer, or PlantUML at the start of a line, takes for its own.
const COMMANDS: &str = "sequenceDiagram participant actor as create destroy box rect alt else opt loop par par_over \
    and critical option break end note over left right activate deactivate autonumber off title accTitle accDescr \
    link links properties details style classDef wrap nowrap header footer caption mainframe legend leftheader \
    group also partition return ref hnote skinparam sprite hide newpage page set url class start";

fn odd_names() -> impl Iterator<Item = &'static str> {
    ODD_NAMES.into_iter().chain(COMMANDS.split_whitespace())
}

pub fn whole(source: &str, target: Target) -> String {
    let mut selection = Selection::default();
    selection.whole = true;
    read(source).export(target, &selection).unwrap()
}

/// Writes `Main` in both dialects, asserts that each text reads back with the same words,
/// and gives the texts.
fn round_trip(source: &str) -> [String; 2] {
    let expected = language(source, "Main");
    DIALECTS.map(|target| {
        let text = whole(source, target);
        assert_eq!(language(&text, "Main"), expected, "{source}\n{text}");
        text
    })
}

/// A term in which the `variables` may end a branch.
fn term(rng: &mut Rng, depth: usize, variables: &[&str]) -> String {
    let message = |rng: &mut Rng| {
        *rng.choice(&["p -> q : a", "p -> q : b(int)", "q -> r : c", "r -> s : ()"])
            .unwrap()
    };
    if depth == 0 {
        return match rng.choice(variables).filter(|_| rng.u8(..3) > 0) {
            Some(variable) => format!("{} . {variable}", message(rng)),
            None => message(rng).to_owned(),
        };
    }
    let (kind, variable) = (rng.u8(..12), *rng.choice(&["X", "Y"]).unwrap());
    let mut inner = |variables: &[&str]| {
        let depth = rng.usize(depth.saturating_sub(2)..depth);
        term(rng, depth, variables)
    };
    // A variable may only end a branch, so a part that is followed, repeated or run in
    // parallel gets none.
    match kind {
        0 | 1 => format!("({} . {})", inner(&[]), inner(variables)),
        2..=4 => format!("({} + {})", inner(variables), inner(variables)),
        5 => format!("({} + end)", inner(variables)),
        6 => format!("({})*", inner(&[])),
        7 => format!("({} || {})", inner(&[]), term(rng, 0, &[])),
        8 => "Part".to_owned(),
        _ => format!("(rec {variable} . {})", inner(&[variables, &[variable]].concat())),
    }
}

/// An automaton whose edges carry messages or terms, with a way on from each state.
fn automaton(rng: &mut Rng) -> String {
    let size = rng.usize(1..=5);
    let mut text =
        format!("automaton {{ initial 0; final {size}, {};", rng.usize(..=size));
    for state in (0..size).flat_map(|state| [state; 2]) {
        let (depth, to) = (usize::from(rng.u8(..5) == 0), rng.usize(..=size));
        text += &format!(
            " {state} [{}] {to};",
            term(rng, depth, &[]).replace("Part", "s -> p : d")
        );
    }
    text + " }"
}

pub fn protocol(seed: u64) -> String {
    let rng = &mut Rng::with_seed(seed);
    let part = if rng.bool() {
        automaton(rng)
    } else {
        term(rng, 2, &[]).replace("Part", "end")
    };
    let main = if rng.u8(..4) == 0 { automaton(rng) } else { term(rng, 4, &[]) };
    format!("protocol Part = {part};\nprotocol Main = {main};")
}

fn with_odd_name(name: &str) -> String {
    format!(
        r#"rec "{name}" . "{name}" -> p : "{name}" . (p -> "{name}" : m("{name}", int) . "{name}" + p -> q : "{name}"(int))"#
    )
}

#[test]
fn any_protocol_reads_back_with_the_same_words() {
    let texts: Vec<String> =
        (0..300).map(|seed| round_trip(&protocol(seed))[1].clone()).collect();
    for shape in [
        "alt\n",
        "opt\n",
        "loop\n",
        "loop X\n",
        "par\n",
        "group X",
        "go to Y_2",
        "group Part",
        "go to end",
    ] {
        assert!(
            texts.iter().filter(|text| text.contains(shape)).count() >= 2,
            "too few of {shape}"
        );
    }
    for text in &texts[..60] {
        round_trip(text);
    }
}

#[test]
fn odd_names_read_back() {
    for name in odd_names() {
        round_trip(&with_odd_name(name));
    }
}

#[test]
fn a_break_is_written_as_one() {
    let source = "sequenceDiagram\n  participant p\n  participant q\n  loop\n    p->>q: a\n    break\n      q->>p: b\n    end\n  end\n";
    assert_eq!(round_trip(source)[0], source);
}

#[test]
fn a_term_too_large_to_write_out_is_drawn_from_its_automaton() {
    let chain = |link: &str| {
        let items = (1..=150).map(|number| {
            format!(
                "protocol G{number} = {};",
                link.replace('G', &format!("G{}", number - 1))
            )
        });
        format!(
            "protocol G0 = p -> q : a . q -> p : b;{} protocol Main = G150 || r -> s : c;",
            items.collect::<String>()
        )
    };
    for source in [chain("G + G"), chain("G* + p -> q : a")] {
        assert!(round_trip(&source).iter().all(|text| text.len() < 2_000));
    }
}

#[test]
fn the_command_line_writes_the_whole_protocol() {
    let source = "protocol G = rec X . c -> s : ask(int) . s -> c : { more . X, done . (c -> l : log + end) };
        system S implements G { c = end; s = end; l = end; }";
    let text = |to: &str| rendez(&["export", "-", "--to", to, "--whole"], source).stdout;
    insta::assert_snapshot!(["mermaid", "plantuml", "tikz-run"].map(text).concat());
    for (to, source, cause) in [
        ("dot", source, "only"),
        ("mermaid", "system S { p = q!a; q = p?a; }", "implements none"),
    ] {
        let refused = rendez(&["export", "-", "--to", to, "--whole"], source);
        assert!(
            refused.status == 2 && refused.stderr.contains(cause),
            "{}",
            refused.stderr
        );
    }
}

/// Protocols with each part of the notation for families and values.
pub const SCHEMATIC: [&str; 5] = [
    include_str!("../parameters/higher-lower.rdv"),
    include_str!("../parameters/scatter-gather.rdv"),
    include_str!("../parameters/rally.rdv"),
    "const n = 2; protocol Bid(a, most : 1..9) = a -> m : bid(x : 0..9 where x <= most);
     protocol G = m picks k : 1..n . for + i in 1..n { Bid(w[(i + 1) % n], 3) } . if k == 1 then m -> w[0] : won;",
    "protocol Up(k : 0..2) = p -> q : { stop, up . Down(2) };
     protocol Down(k : 0..2) = if k > 0 then q -> p : down . Down(k - 1) else q -> p : rest . Up(0);
     protocol G = Up(0) . q picks x : bool;",
];

#[test]
fn a_term_with_variables_is_drawn_as_it_is_written() {
    let texts = SCHEMATIC.map(|source| DIALECTS.map(|target| whole(source, target)));
    for text in texts.iter().flatten() {
        read(text);
    }
    insta::assert_snapshot!(texts.concat().join("\n"));
}

#[test]
fn a_diagram_does_not_grow_with_the_constants() {
    let family = |size: usize| {
        let source = format!(
            "const n = {size}; for i in 1..n {{ m -> w[i] : v(x : 0..n) . w[i] -> m : v(x) }}"
        );
        [Target::Mermaid, Target::TikzRun].map(|target| whole(&source, target))
    };
    assert_eq!(family(2), family(12));
}

#[test]
fn named_states_are_each_drawn_once_and_read_back() {
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        let size = rng.usize(1..6);
        let states = (0..size).map(|state| {
            let next = format!("S{}", (state + 1) % size);
            let other = format!("S{}", rng.usize(..size));
            let rest = term(rng, 2, &[&other]).replace("Part", "s -> p : d");
            format!("protocol S{state} = p -> q : in{state} . ({next} + {rest});")
        });
        let source = states.collect::<String>()
            + "protocol Main = (S0 || r -> t : e) . p -> q : f;";
        for text in round_trip(&source) {
            assert_eq!(text.matches(": in").count(), size, "{source}\n{text}");
        }
    }
}

/// The mermaid package finds the same messages in our exports as our own reader does.
#[test]
#[ignore = "needs the mermaid package"]
fn mermaid_parses_what_we_write() {
    let sources = (0..100).map(protocol).chain(odd_names().map(with_odd_name));
    let texts = sources.flat_map(|source| {
        [whole(&source, Target::Mermaid), crate::export(&source, Target::Mermaid)]
    });
    let texts: Vec<String> = texts.collect();
    let parse = |texts: &[String]| {
        let mut command = Command::new("node");
        command.current_dir(env!("CARGO_MANIFEST_DIR")).args([
            "--import",
            "tsx",
            "tests/mermaid.ts",
        ]);
        run(&mut command, serde_json::to_string(texts).unwrap())
    };
    let parsed = parse(&texts);
    assert_eq!((parsed.status, &*parsed.stderr), (0, ""));
    let theirs: Vec<Vec<[String; 3]>> = serde_json::from_str(&parsed.stdout).unwrap();
    assert_eq!(theirs.len(), texts.len());
    for (text, theirs) in texts.iter().zip(theirs).step_by(2) {
        let lines = text.lines().filter(|line| line.contains("->>"));
        let ours = lines.map(|line| {
            let alone = Document::parse(&format!("sequenceDiagram\n{line}"), None);
            let automaton = alone.protocol("Main").unwrap().automaton().unwrap();
            let step =
                automaton.edges(automaton.initial()).next().unwrap().message.to_step();
            [step.from.clone(), step.to.clone(), step.message()]
        });
        assert_eq!(ours.collect::<Vec<_>>(), theirs, "{text}");
    }
    let schematic = parse(&SCHEMATIC.map(|source| whole(source, Target::Mermaid)));
    assert_eq!((schematic.status, &*schematic.stderr), (0, ""));
    assert!(
        schematic
            .stdout
            .contains(r#"["w[(i + 1) % n]","m","bid(x : 0..9 where x <= most)"]"#)
    );
    assert_ne!(parse(&["sequenceDiagram\nalt\n".to_owned()]).status, 0);
}

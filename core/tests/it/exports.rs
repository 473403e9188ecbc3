//! Exports keep awkward names as text, read back, and say when they make no sense.

use std::process::Command;

use rendez::{Network, Selection, Target, Verdict};

use crate::{check, export, read, run};

const AWKWARD: &str = r#"protocol "a \"b\"" = "<b>&amp;" -> a_b : "x\"y\\z" . a_b -> é : "*/ %$#{}~^;"(int) . é -> a_b : { "<i>__", b };"#;

#[test]
fn awkward_names_come_out_as_text() {
    let targets = [
        Target::Dot,
        Target::Tikz,
        Target::Promela,
        Target::LocalTypes,
        Target::Processes,
        Target::Mermaid,
        Target::Plantuml,
        Target::TikzRun,
        Target::LatexTypes,
    ];
    let texts =
        targets.map(|target| format!("--- {target:?}\n{}", export(AWKWARD, target)));
    insta::assert_snapshot!(texts.concat());
}

#[test]
fn awkward_names_read_back() {
    let dot = export(AWKWARD, Target::Dot);
    assert_eq!(export(&dot, Target::Dot), dot);
    assert_eq!(export(&export(&dot, Target::Rdv), Target::Dot), dot);
    let system = export(AWKWARD, Target::System);
    assert_eq!(check(&(AWKWARD.to_owned() + &system)).verdict, Verdict::Implements);
    assert_eq!(
        check(&(AWKWARD.to_owned() + &export(AWKWARD, Target::Processes))).verdict,
        Verdict::WellTyped
    );
}

#[test]
#[ignore = "needs Graphviz"]
fn graphviz_reads_the_dot() {
    for projections in [false, true] {
        let mut selection = Selection::default();
        selection.projections = projections;
        let dot = read(AWKWARD).export(Target::Dot, &selection).unwrap();
        let svg = run(Command::new("dot").arg("-Tsvg"), &dot);
        assert_eq!((svg.status, &*svg.stderr), (0, ""));
        assert!(
            svg.stdout.contains("&lt;b&gt;&amp;amp;")
                && svg.stdout.contains(r"x&quot;y\z"),
            "{}",
            svg.stdout
        );
        let rewritten = run(Command::new("dot").arg("-Tdot"), &dot).stdout;
        assert_eq!(check(&rewritten).verdict, check(&dot).verdict, "{rewritten}");
    }
}

#[test]
fn a_run_over_fifo_shows_what_is_never_read() {
    let mut selection = Selection::default();
    selection.options.network = Network::Fifo;
    let chart = read("p -> q : m1 . r -> q : m1 + p -> q : m2 . r -> q : m2")
        .export(Target::Mermaid, &selection)
        .unwrap();
    assert!(chart.ends_with("  P0-)P1: m1\n  P2--xP1: m2\n"), "{chart}");
}

#[test]
fn a_run_shows_what_crosses_and_what_overtakes() {
    let export = |source: &str, network: Network, target: Target| {
        let mut selection = Selection::default();
        selection.options.network = network;
        read(source).export(target, &selection).unwrap()
    };
    let (both, stream) = ("p -> q : a + q -> p : b", "(p -> q : more)* . p -> q : done");
    let chart = export(both, Network::Fifo, Target::Mermaid);
    assert!(chart.ends_with("  Note over P1,P0: b crosses a\n"), "{chart}");
    let chart = export(stream, Network::Unordered, Target::Plantuml);
    assert!(chart.contains("over P1: receives done, which overtakes more\n"), "{chart}");
    let chart = export(stream, Network::Unordered, Target::TikzRun);
    assert!(chart.contains("{overtakes more}"), "{chart}");
    let chart = export(stream, Network::Fifo, Target::Mermaid);
    assert!(!chart.contains("Note"), "{chart}");

    // Each arrow ends below the start of the other, on the other's side.
    let chart = export(both, Network::Fifo, Target::TikzRun);
    let heights = chart.lines().filter(|line| line.contains("dashed")).map(|line| {
        let points = line.split('(').skip(1).filter_map(|rest| rest.split_once(')'));
        points
            .map(|(point, _)| point.split_once(", ").unwrap().1.parse().unwrap())
            .collect()
    });
    let heights: Vec<Vec<f64>> = heights.collect();
    assert!(heights[0][1] < heights[1][0] && heights[1][1] < heights[0][0], "{chart}");
}

#[test]
fn an_export_that_makes_no_sense_says_so() {
    let document =
        read("protocol G = p -> q : m; process G = new s : G in s[p][q]!m | s[q][p]?m;");
    assert_eq!(document.items(), ["G", "G (process)"]);
    let mut process = Selection::default();
    process.item = Some("G (process)".to_owned());
    assert!(document.export(Target::Dot, &Selection::default()).is_ok());
    let error = document.export(Target::Dot, &process).unwrap_err();
    assert_eq!(
        error.to_string(),
        "`G` is a process. Choose a protocol or a system for this export."
    );
    assert!(
        document
            .export(Target::Plantuml, &Selection::default())
            .unwrap()
            .contains("P0 -> P1: m")
    );
    assert!(
        read("type T = a : b!m; protocol G = p -> q : m(T);")
            .export(Target::Processes, &Selection::default())
            .is_err()
    );
}

#[test]
fn a_protocol_that_delegates_itself_has_well_typed_processes() {
    let source = "protocol G = p -> q : m(G@p);";
    let mut options = rendez::Options::default();
    options.budget = 10_000;
    assert_eq!(
        read(&(source.to_owned() + &export(source, Target::Processes)))
            .check(&options)
            .items[1]
            .verdict,
        Verdict::WellTyped
    );
}

#[test]
fn a_delegated_payload_survives_dot() {
    let dot =
        export("protocol H = a -> b : x; protocol G = p -> q : m(H@a);", Target::Dot);
    assert_eq!(
        export(&dot, Target::Rdv),
        "protocol G = automaton {\n  initial 0;\n  final 1;\n  0 [p -> q : m(\"H@a\")] 1;\n};\n"
    );
}

#[test]
fn a_participant_may_have_the_name_of_a_keyword() {
    for name in
        ["μ", "rec", "end", "automaton", "idle", "protocol", "new", "ν", "initial"]
    {
        let source =
            format!("protocol G = (p -> {name} : {name} . {name} -> p : {name})*;");
        assert_eq!(
            check(&(source.clone() + &export(&source, Target::System))).verdict,
            Verdict::Implements,
            "{name}"
        );
        assert_eq!(
            check(&(source.clone() + &export(&source, Target::Processes))).verdict,
            Verdict::WellTyped,
            "{name}"
        );
    }
}

#[test]
fn a_type_is_exported_by_its_name_or_where_nothing_else_fits() {
    let source = "type S = !int . ?bool; type T = p : q!hello; claim C = S <: S;";
    assert!(export(source, Target::Dot).contains("q!hello"));
    let mut selection = Selection::default();
    selection.item = Some("S".to_owned());
    let written = |target| {
        read(source)
            .export(target, &selection)
            .map_err(|error| error.to_string())
    };
    assert!(written(Target::LatexTypes).unwrap().contains("bool"));
    assert!(written(Target::Processes).unwrap_err().starts_with("`S` is a type."));
}

#[test]
fn edges_that_differ_only_in_value_are_drawn_as_one() {
    let source = "protocol G = p -> q : m(x : 0..3) . if x == 3 then q -> p : top;";
    let (dot, tikz) = (export(source, Target::Dot), export(source, Target::Tikz));
    assert_eq!(dot.matches("label=\"p → q").count(), 2, "{dot}");
    assert!(dot.contains("m(0..2)") && tikz.contains("m(0..2)"), "{dot}{tikz}");
    assert_eq!(export(&dot, Target::Dot), dot);
}

#[test]
fn a_skeleton_writes_no_label_where_a_message_has_none() {
    let source = "protocol G = p -> q : (int) . q -> p : ();";
    let skeleton = export(source, Target::Processes);
    assert_eq!(
        skeleton,
        "process Main = new s : G in\n    s[p][q]!(0) . s[p][q]?()\n  | s[q][p]?(v1) . s[q][p]!();\n"
    );
    assert_eq!(
        crate::check(&format!("{source} {skeleton}")).verdict,
        rendez::Verdict::WellTyped
    );
}

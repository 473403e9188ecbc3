//! What a sequence diagram assumes, as its author is told of it.

use fastrand::Rng;
use rendez::{
    Document, ItemReport, Network, Selection, Simulator, Standing, Target, Verdict,
};

use crate::diagrams::means;
use crate::{check, check_on, export, read, rendez};

fn case(name: &str) -> String {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/authors");
    std::fs::read_to_string(format!("{folder}/{name}.mmd")).unwrap()
}

/// Each need's participant, guard, line and column.
pub fn needs(report: &ItemReport) -> Vec<(&str, &str, usize, usize)> {
    let all = report.needs.iter().flatten();
    all.map(|need| (&*need.participant, &*need.guard, need.line, need.column))
        .collect()
}

fn lines(report: &ItemReport) -> Vec<usize> {
    let run = &report.witness.as_ref().unwrap().run;
    run.iter().map(|step| step.line().unwrap()).collect()
}

#[test]
fn the_cases_give_their_answers() {
    let cases = [
        ("aliases", Some(("R", "known", 8, 1))),
        ("alt-decider-is-silent", None),
        ("alt-guard-known-to-two", Some(("c", "the flag is on", 3, 1))),
        ("loop-end-untold", Some(("c", "while items remain", 3, 1))),
        ("reply-in-one-branch", None),
    ];
    for (name, need) in cases {
        let source = case(name);
        means(&source, source.split_once("means:").unwrap().1.lines().next().unwrap());
        for network in [Network::Rendezvous, Network::Fifo] {
            let report = check_on(&source, network);
            assert_eq!(needs(&report), Vec::from_iter(need), "{name}");
            assert_eq!(report.verdict == Verdict::Realizable, need.is_none(), "{name}");
            for need in report.needs.iter().flatten() {
                assert_eq!(need.fix.title, "Add `%% rendez: known`");
                let fixed = need.fix.apply(&source).unwrap();
                assert_eq!(check_on(&fixed, network).verdict, Verdict::Realizable);
            }
        }
    }
}

#[test]
fn prose_has_the_drawn_names_and_json_keeps_the_ids() {
    let source = format!("# Design\n\n## Login\n\n```mermaid\n{}```\n", case("aliases"));
    let text = rendez(&["check", "-"], &source);
    assert_eq!(text.status, 1);
    let start = "<stdin>:13:1: ✗ Login works only if Record store knows “known” from “unknown”. No message tells it.\n  \
        Add one (`rendez repair --keep-format`), or put `%% rendez: known` above the `alt`.\n";
    assert!(text.stdout.starts_with(start), "{}", text.stdout);
    assert!(
        text.stdout
            .contains("3. Record store → Audit log : blocked (line 18)")
    );

    let json = rendez(&["check", "-", "--json"], &source).stdout;
    let report: rendez::Report = serde_json::from_str(&json).unwrap();
    assert_eq!(lines(&report.items[0]), [12, 14, 18]);
    let json: serde_json::Value = serde_json::from_str(&json).unwrap();
    let item = &json["items"][0];
    assert_eq!((&item["name"], &item["title"]), (&"Main".into(), &"Login".into()));
    assert_eq!(item["names"]["R"], "Record store");
    assert_eq!(item["needs"][0]["participant"], "R");
    let step =
        serde_json::json!({ "from": "R", "to": "L", "label": "blocked", "line": 18 });
    assert_eq!(item["witness"]["run"][2], step);

    assert!(export(&source, Target::Mermaid).contains("P2 as Record store"));
    assert!(export(&source, Target::Rdv).contains("R -> L"));
}

#[test]
fn each_way_to_name_a_participant_is_read() {
    let mermaid = |line: &str| format!("sequenceDiagram\n{line}\na->>b: m");
    let plantuml = |line: &str| format!("@startuml\n{line}\na -> b : m\n@enduml");
    for source in [
        mermaid("actor a AS Web<br/>as client"),
        mermaid("create participant a as wrap:Web as client"),
        mermaid(r#"participant a@{ "type": "queue" } as Web as client"#),
        mermaid(r#"participant a@{ "alias": "Web as client" }"#),
        plantuml(r#"actor "Web\nas client" as a #red"#),
        plantuml(r#"participant a as "Web as client" order 1"#),
        plantuml(r#"create control "Web as client" as a"#),
        plantuml(r#"b <- "Web as client" as a : n"#),
    ] {
        assert_eq!(check(&source).names["a"], "Web as client", "{source}");
    }
    assert_eq!(check(&plantuml("database Store as a")).names["a"], "Store");
    let alike = check(&mermaid("actor a as Node\nactor b as Node\nactor c as a"));
    assert_eq!(Vec::from_iter(alike.names.values()), ["Node (a)", "Node (b)", "a (c)"]);
}

#[test]
fn a_diagram_is_known_by_its_title_or_its_heading() {
    let fence = |head: &str, line: &str| {
        format!("```mermaid\n{head}sequenceDiagram\n{line}\na->>b: m\n```\n")
    };
    let source = [
        "---\nlayout: page\n---\n",
        &fence("", ""),
        "## The `pay` *call*\n",
        &fence("", ""),
        &fence("", ""),
        &fence("", "title: Own"),
        &fence("---\ntitle: \"Front\"\n---\n", ""),
        "```plantuml\n@startuml Named\na -> b : m\n@enduml\n```\n",
        "```plantuml\ntitle\nLong\nend title\na -> b : m\n```\n",
    ]
    .concat();
    let (document, options) = (read(&source), Default::default());
    let items = document.check(&options).items;
    let known = items.iter().map(|item| item.title.as_ref().unwrap_or(&item.name));
    assert_eq!(
        Vec::from_iter(known),
        ["Diagram1", "The pay call", "The pay call (2)", "Own", "Front", "Named", "Long"]
    );
    for name in ["Diagram4", "Own"] {
        assert_eq!(document.check_item(name, &options).items, items[3..4]);
    }
}

#[test]
fn a_step_has_the_line_of_the_arrow_that_the_run_came_to() {
    let source = "sequenceDiagram\nc->>d: m\nalt\na->>b: x\nc->>d: m\nelse\na->>b: y\nc->>d: n\nend\nc->>d: m";
    let report = check(source);
    let run = &report.witness.as_ref().unwrap().run;
    let of_m = run
        .iter()
        .filter(|step| step.label == "m")
        .map(|step| step.line().unwrap());
    let of_m = Vec::from_iter(of_m);
    let takes_n = run.iter().any(|step| step.label == "n");
    assert_eq!(of_m, [2, if takes_n { 10 } else { 5 }][..of_m.len()], "{run:?}");

    let source = "sequenceDiagram\nalt\na->>b: x\nb->>a: ok\nelse\na->>b: y\nb->>a: ok\na->>c: p\nb->>c: q\nend";
    assert_eq!(lines(&check_on(source, Network::Mailbox))[..4], [6, 6, 7, 7]);
}

#[test]
fn where_telling_does_not_help_the_list_is_empty() {
    let source = "sequenceDiagram\na->>c: x\nb->>c: y\nopt\nc->>a: z\nend";
    let report = check_on(source, Network::Mailbox);
    assert_eq!(report.needs, Some(Vec::new()));
    assert_eq!(
        report.summary,
        check_on(&export(source, Target::Rdv), Network::Mailbox).summary
    );
}

#[test]
fn a_search_that_runs_out_says_so_and_lists_nothing() {
    let source = format!(
        "sequenceDiagram\n{}",
        "opt\na->>b: x\nc->>d: x\nend\nd->>a: y\n".repeat(6)
    );
    let output = rendez(&["check", "-", "--budget", "5000"], &source);
    assert_eq!(output.status, 1);
    assert!(
        output
            .stdout
            .contains("what the diagram assumes stopped at the budget of 5,000")
    );
    // In each box, c must know whether to send, and d whether to wait.
    assert_eq!(needs(&check_on(&source, Network::Fifo)).len(), 12);
}

#[test]
fn the_fix_keeps_the_indentation_the_quotes_and_the_line_ends() {
    let source = "> ```plantuml\r\n>   opt#Gold [late]\r\n>   a -> b : m\r\n>   c -> d : m\r\n>   end\r\n> ```\r\n";
    let report = check(source);
    assert_eq!(needs(&report), [("c", "late", 2, 5)]);
    assert_eq!(
        report.needs.unwrap()[0].fix.apply(source).unwrap(),
        source.replace(">   opt", ">   ' rendez: known\r\n>   opt")
    );
}

const PARTICIPANTS: [&str; 4] = ["a", "b", "c", "d"];

/// A random diagram, as its lines.
struct Sample {
    lines: Vec<String>,
    is_mermaid: bool,
    rng: Rng,
}

impl Sample {
    fn new(seed: u64) -> Sample {
        let is_mermaid = seed.is_multiple_of(2);
        let mut sample = Sample {
            lines: Vec::new(),
            is_mermaid,
            rng: Rng::with_seed(seed),
        };
        sample.push(["sequenceDiagram", "@startuml"]);
        sample.push(["participant a as The first", "participant \"The first\" as a"]);
        sample
            .lines
            .extend(["b", "c", "d"].map(|id| format!("participant {id}")));
        sample.steps(0);
        sample.push(["", "@enduml"]);
        sample
    }

    fn push(&mut self, [mermaid, plantuml]: [&str; 2]) {
        self.lines
            .push(if self.is_mermaid { mermaid } else { plantuml }.to_owned());
    }

    fn comment(&self) -> &'static str {
        if self.is_mermaid { "%%" } else { "'" }
    }

    fn steps(&mut self, depth: usize) {
        for _ in 0..self.rng.usize(usize::from(depth < 2)..=3 - depth.min(1)) {
            let [from, to] = [(); 2].map(|()| PARTICIPANTS[self.rng.usize(..4)]);
            let label = ["x", "y", "z"][self.rng.usize(..3)];
            let keyword = match self.rng.usize(..if depth < 2 { 12 } else { 6 }) {
                6 | 7 => "alt",
                8 => "opt",
                9 => "loop",
                10 => "break",
                11 if depth == 0 && self.rng.usize(..3) == 0 => "par",
                _ => {
                    self.push([
                        &format!("{from}->>{to}: {label}"),
                        &format!("{from} -> {to} : {label}"),
                    ]);
                    continue;
                }
            };
            if keyword != "par" && self.rng.usize(..8) == 0 {
                let directive = ["decided by", "known to"][self.rng.usize(..2)];
                self.lines
                    .push(format!("{} rendez: {directive} {from}", self.comment()));
            }
            self.lines.push(format!("{keyword} guard {}", self.lines.len()));
            self.steps(depth + 1);
            if matches!(keyword, "alt" | "par") {
                self.push([if keyword == "par" { "and" } else { "else" }, "else"]);
                self.steps(depth + 1);
            }
            self.push(["end"; 2]);
        }
    }

    /// Its text, with each participant told of the box on the line beside it.
    fn telling(&self, told: &[(&str, usize)]) -> String {
        let mut text = String::new();
        for (number, line) in (1..).zip(&self.lines) {
            for (participant, _) in told.iter().filter(|(_, at)| *at == number) {
                text += &format!("{} rendez: known to {participant}\n", self.comment());
            }
            text += &format!("{line}\n");
        }
        text
    }

    fn has(&self, word: &str) -> bool {
        self.lines.iter().any(|line| line.contains(word))
    }
}

/// Steps at random through a diagram that is realizable, where nothing may go wrong. It says
/// whether each step could be judged.
fn wander(document: &Document, network: Network, rng: &mut Rng) -> bool {
    const STEPS: usize = 8;
    let system = document.protocol("Main").unwrap().projections().unwrap();
    let mut run = Simulator::new(system, network);
    for _ in 0..STEPS {
        let standing = run.status().standing;
        if standing == Standing::Unknown {
            return false;
        }
        let is_fine = matches!(standing, Standing::Running | Standing::Complete);
        assert!(is_fine, "{standing:?} {run:?}\n{}", document.source());
        let Some(next) = rng.choice(run.moves()) else { break };
        run.take(next).unwrap();
    }
    true
}

/// The run of a counterexample can be stepped through, and has only the diagram's arrows.
fn replay(sample: &Sample, report: &ItemReport, network: Network) {
    let document = read(&sample.telling(&[]));
    let system = document.protocol("Main").unwrap().projections().unwrap();
    let (mut run, witness) =
        (Simulator::new(system, network), report.witness.as_ref().unwrap());
    for step in &witness.run {
        let line = sample.lines[step.line().unwrap() - 1].replace([' ', '>'], "");
        assert_eq!(line, format!("{}-{}:{}", step.from, step.to, step.label));
        run.take_step(step)
            .unwrap_or_else(|error| panic!("{error}\n{}", document.source()));
    }
    assert!(
        witness
            .lost_after
            .is_none_or(|step| (1..=witness.run.len()).contains(&step))
    );
    // A hidden message has no label, so it would show as its brackets.
    assert!(!serde_json::to_string(report).unwrap().contains("()"), "{report:#?}");
}

#[test]
fn the_needs_suffice_and_none_can_be_left_out() {
    let (mut with_needs, mut with_several, mut wandered) = (0, 0, 0);
    let cases = std::env::var("RENDEZ_CASES").map_or(1, |factor| factor.parse().unwrap());
    for seed in 0..160 * cases {
        let mut sample = Sample::new(seed);
        let network = Network::ALL[seed as usize / 2 % Network::ALL.len()];
        let source = sample.telling(&[]);
        let report = check_on(&source, network);
        let (has_par, has_directives) = (sample.has("par guard"), sample.has("rendez:"));
        if !has_par && !has_directives {
            let converted =
                read(&source).export(Target::Rdv, &Selection::default()).unwrap();
            assert_eq!(report.verdict, check_on(&converted, network).verdict, "{source}");
        }
        if report.verdict != Verdict::Unrealizable {
            assert_eq!(report.needs, None);
            continue;
        }
        replay(&sample, &report, network);
        let told =
            Vec::from_iter(needs(&report).into_iter().map(|(who, guard, line, _)| {
                assert!(sample.lines[line - 1].ends_with(guard));
                (who, line)
            }));
        if told.is_empty() {
            // Those who know the whole path can go wrong only by racing to a mailbox.
            assert!(has_par || network == Network::Mailbox, "{network:?}\n{source}");
            continue;
        }
        (with_needs, with_several) =
            (with_needs + 1, with_several + usize::from(told.len() > 1));
        let verdict = |source: &str| check_on(source, network).verdict;
        assert_eq!(verdict(&sample.telling(&told)), Verdict::Realizable, "{source}");
        for at in 0..told.len() {
            let fewer = sample.telling(&[&told[..at], &told[at + 1..]].concat());
            assert_eq!(verdict(&fewer), Verdict::Unrealizable, "{network:?}\n{fewer}");
        }
        let fixes = report.needs.iter().flatten().rev();
        let fixed = fixes.fold(source, |text, need| need.fix.apply(&text).unwrap());
        assert_eq!(verdict(&fixed), Verdict::Realizable, "{network:?}\n{fixed}");
        if !has_par {
            let document = read(&sample.telling(&told));
            wandered += usize::from(wander(&document, network, &mut sample.rng));
        }
    }
    assert!(with_needs > 30 && with_several > 10, "{with_needs} {with_several}");
    assert!(wandered > with_needs * 3 / 4, "{wandered} of {with_needs}");
}

#[test]
fn remarks_on_the_text_use_the_drawn_names() {
    let remarks = |source: &str| {
        Vec::from_iter(
            read(source)
                .diagnostics()
                .iter()
                .map(|note| note.label.message.clone()),
        )
    };
    let mermaid = "sequenceDiagram; participant C as Client; participant A as Shop
        alt; C->>A: hi; A->>C: yes; else; C->>A: hi; A->>C: no; end; C<<->>A: bye";
    assert_eq!(
        remarks(mermaid),
        [
            "Two branches start with `Client → Shop : hi`.",
            "An arrow with two heads is read as two messages: to `Shop`, and then back."
        ]
    );
    let plantuml =
        "@startuml\nparticipant Client as C\nparticipant Shop as A\nparticipant Bank as B
        C -> A ++ : buy\nA -> B ++ : pay\nalt\nreturn yes\nelse\nreturn no\nend\n@enduml";
    assert_eq!(
        remarks(plantuml),
        [
            "This `return` is read as going from `Bank` to `Shop`, but PlantUML draws it from `Shop` to `Client`."
        ]
    );
}

//! Private decisions, through the public API.

use rendez::{
    Link, Network, Options, Progress, Simulator, Standing, Step, Target, Verdict,
};
use serde_json::json;

use crate::{check, check_on, error, export, files, read};

const TOLD: &str = "protocol G = p picks x : bool . p -> q : m(x);";

#[test]
fn a_pick_is_one_step_on_every_network() {
    let document = read(TOLD);
    let system = document.protocol("G").unwrap().projections().unwrap();
    for network in Network::ALL {
        let mut run = Simulator::with_bound(system, *network, 1);
        let moves = run.moves();
        let shown = Vec::from_iter(moves.iter().map(ToString::to_string));
        assert_eq!(shown, ["p picks x = false", "p picks x = true"]);
        assert!(moves[1].message().is_pick() && moves[1].action().is_none());
        assert_eq!(run.take_step(&moves[1].to_step()), Ok(moves[1]));
        assert_eq!(run.status().standing, Standing::Running);
        assert_eq!(
            run.protocol_path().unwrap(),
            [(moves[1].message(), Progress::Delivered)]
        );
        assert!(run.queues().iter().all(|queue| queue.receiver.name() == "q"));
        while let [only] = run.moves()[..] {
            run.take(only).unwrap();
        }
        assert_eq!(run.history().len(), 2 + usize::from(network.has_queues()));
        assert_eq!(run.status().standing, Standing::Complete);
    }
}

#[test]
fn json_and_links_carry_a_pick_as_an_action() {
    let mut stored = json!({ "from": "p", "to": "p", "label": "x", "payload": ["true"], "action": "pick" });
    let step: Step = serde_json::from_value(stored.clone()).unwrap();
    assert!(step.is_pick() && step.action.is_none());
    assert_eq!(serde_json::to_value(&step).unwrap(), stored);
    let mut link = Link::new(TOLD);
    link.run = vec![step];
    assert_eq!(Link::decode(&link.encode()), Ok(link));
    stored["to"] = "q".into();
    assert!(serde_json::from_value::<Step>(stored).is_err());
}

#[test]
fn types_and_written_systems_see_no_picks() {
    let types = export(TOLD, Target::LocalTypes);
    assert_eq!(types, export("protocol G = p -> q : m(x : bool);", Target::LocalTypes));
    assert!(!export(TOLD, Target::LatexTypes).contains("p!"));
    let claim = format!("{TOLD} type T = p : q!m(x : bool); claim C = T <: G@p;");
    assert_eq!(check(&claim).verdict, Verdict::Holds);
    let apart = "protocol G = r picks y : bool || (p picks x : bool . p -> q : m(x)) || t -> u : a;";
    for source in [TOLD, apart, "protocol G = p picks x : bool || q picks y : bool;"] {
        let source = format!("{source}\n{}", export(source, Target::System));
        for network in Network::ALL {
            assert_eq!(
                check_on(&source, *network).verdict,
                Verdict::Implements,
                "{source}"
            );
        }
        let document = read(&source);
        let system = document.system("G_local").unwrap();
        let again = system.protocol().unwrap().projections().unwrap();
        for mut run in [system, again].map(|system| Simulator::new(system, Network::Fifo))
        {
            while let Some(next) = run.moves().pop() {
                run.take(next).unwrap();
            }
            assert_eq!(run.status().standing, Standing::Complete, "{source}");
        }
    }
    let spinning =
        "protocol G = rec X . p picks x : bool . X; system S implements G { p = end; }";
    assert!(error(spinning).0.contains("nothing but picks"));
}

#[test]
fn explanations_name_the_variable_and_blame_marks_the_place() {
    let cases =
        ["pick-untold", "two-buyers-blind", "figure-1", "first-bid"].map(|name| {
            let path = files("parameters")
                .into_iter()
                .find(|path| path.ends_with(format!("{name}.rdv")));
            std::fs::read_to_string(path.unwrap()).unwrap()
        });
    let others = [
        "a -> b : bid(x : 0..2) . c -> d : bid(z : 0..2 where z >= x)",
        "p picks x : bool . if x then r -> t : a",
        "p picks x : bool . r -> t : n(x) . p -> r : late(x)",
        "p picks x : 0..1 . r picks y : 0..1 where y == x",
        "a -> b : m(x : 0..1, y : 0..1) . c -> d : n(y)",
        "a -> b : m(x : 0..1) . a -> b : k(y : 0..1) . if x == 1 then c -> d : n(0) else c -> d : n(1)",
        "for i in 1..2 { p picks x : bool . if i == 1 then p -> r : tell(x) else r -> t : n(x) }",
        "a -> { b, e } : m(x : 0..1) . c -> d : n(x)",
        "p -> q : { m(0) . r -> t : a, m(1) . r -> t : b } . p picks x : bool",
        "q -> p : a + q -> r : b . p picks x : bool . p -> r : m(x)",
    ];
    let mut shown = String::new();
    for source in cases.iter().map(String::as_str).chain(others) {
        let lines = source.lines().filter(|line| !line.starts_with("//"));
        shown += &format!("{}\n", Vec::from_iter(lines).join("\n"));
        for network in [Network::Rendezvous, Network::Fifo] {
            let Some(witness) = check_on(source, network).witness else { continue };
            let blame = witness.blame.unwrap();
            let places = blame.places.iter().map(|span| &source[span.start..span.end]);
            shown += &format!(
                "  {network:?}: {}\n    {}\n    at {:?}: {}\n",
                Vec::from_iter(witness.run.iter().map(Step::to_string)).join("; "),
                witness.explanation.join("\n    "),
                Vec::from_iter(places),
                blame.text
            );
            let document = read(source);
            let system = document
                .protocol(&document.items()[0])
                .unwrap()
                .projections()
                .unwrap();
            let mut run = Simulator::new(system, network);
            witness.run.iter().for_each(|step| _ = run.take_step(step).unwrap());
            let is_on_values = |sentence: &&String| sentence.ends_with("look alike.");
            assert_eq!(
                run.status().explanation.iter().find(is_on_values),
                witness.explanation.iter().find(is_on_values)
            );
        }
    }
    insta::assert_snapshot!(shown);
}

#[test]
fn protocols_in_which_many_pick_are_decided_on_a_small_budget() {
    let mut options = Options::default();
    options.budget = 2_000_000;
    for source in [
        "for i in 1..30 { w[i] picks v : bool . w[i] -> w[i + 1] : go(v) }",
        "for i in 1..30 { c -> w[i] : ask } . for i in 1..30 { c -> w[i] : now . w[i] picks v : bool . w[i] -> c : vote(v) }",
        "for || i in 1..30 { p[i] picks v : 0..3 . p[i] -> q[i] : m(v) }",
        "for i in 1..30 { w[i] picks v : bool } . w[1] -> w[2] : go",
    ] {
        for network in Network::ALL {
            options.network = *network;
            let report = read(source).check(&options).items.pop().unwrap();
            assert_eq!(report.verdict, Verdict::Realizable, "{source} {network:?}");
        }
    }
}

#[test]
fn charts_and_promela_show_a_pick_as_a_step_of_one_participant() {
    assert!(export(TOLD, Target::Mermaid).contains("Note over P0: picks x #61; false"));
    assert!(
        export(TOLD, Target::Plantuml).contains("note over P0: picks x <U+003D> false")
    );
    let edge = r#"[label="p picks x = true", message="p picks x(true)"]"#;
    assert!(export(TOLD, Target::Dot).contains(edge));
    let promela = export(TOLD, Target::Promela);
    assert_eq!(
        (promela.matches("chan ").count(), promela.matches(":: _ = ").count()),
        (1, 2)
    );
}

//! Private decisions, through the public API.

use rendez::{Link, Network, Progress, Simulator, Standing, Step, Target, Verdict};
use serde_json::json;

use crate::{check, check_on, error, export, read};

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

#[path = "../../benches/families/protocols.rs"]
mod protocols;

pub use protocols::family;
use rendez::{Method, Target, Verdict, WitnessKind};

use crate::{check, export};

#[test]
fn large_families_are_decided_by_following() {
    for (name, size) in
        [("workers", 100), ("pairs", 100), ("ring", 200), ("chain", 1000), ("races", 300)]
    {
        let report = check(&family(name, size));
        assert_eq!(
            (report.verdict, report.method),
            (Verdict::Realizable, Some(Method::Follow)),
            "{name}"
        );
        assert!(
            report.classes.values().all(Option::is_some),
            "{name}: {:?}",
            report.classes
        );
    }
}

#[test]
fn a_large_counterexample_is_a_shortest_one() {
    let witness = check(&family("workers_bad", 100)).witness.unwrap();
    assert_eq!((witness.kind, witness.run.len()), (WitnessKind::Forbidden, 201));
}

#[test]
fn large_projections_are_written_in_linear_space_and_implement_their_protocol() {
    for (name, size) in [("workers", 30), ("pairs", 30), ("chain", 500), ("races", 100)] {
        let source = family(name, size);
        let system = export(&source, Target::System);
        assert!(system.len() < 4 * source.len(), "{name}");
        assert_eq!(check(&(source + &system)).verdict, Verdict::Implements, "{name}");
    }
}

/// One part can stop too early after two messages, but finishing the other takes five
/// more.
#[test]
fn a_short_forbidden_prefix_beats_a_long_complete_run() {
    let endless = "automaton { initial 0; final 0, 4; 0 [b -> c : m] 0; 0 [c -> d : m] 1; 1 [a -> b : m] 2; 1 [b -> c : m] 3; 2 [a -> b : m] 2; 3 [a -> b : m] 4; }";
    let witness = check(&format!(
        "protocol L = {endless}; protocol G = L || {};",
        ["x -> y : m"; 5].join(" . ")
    ))
    .witness
    .unwrap();
    assert_eq!((witness.kind, witness.run.len()), (WitnessKind::Forbidden, 4));
}

//! Large members of the benchmark's families of protocols get their verdicts.

#[path = "../../benches/families/parameters.rs"]
mod parameters;
#[path = "../../benches/families/protocols.rs"]
mod protocols;

pub use protocols::family;
use rendez::{Method, Network, Options, Target, Verdict, WitnessKind};

use crate::{check, check_on, export, read};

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

/// The part `L` can stop too early after two messages, but a complete run that shows this
/// needs five more messages to finish the other part.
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

#[test]
fn large_families_are_decided_on_every_network() {
    use Network::{Fifo, Mailbox, Rendezvous, Unordered};
    use Verdict::{DeadlockFree, Realizable, Unrealizable};
    for (name, size, network, verdict) in [
        ("workers", 100, Fifo, Realizable),
        ("workers_bad", 100, Fifo, Unrealizable),
        ("pairs", 100, Fifo, Realizable),
        ("ring", 200, Fifo, Realizable),
        ("chain", 1000, Fifo, Realizable),
        ("optional", 100, Fifo, Realizable),
        ("races", 300, Fifo, Realizable),
        ("workers", 100, Unordered, Realizable),
        ("pairs", 100, Mailbox, Realizable),
        ("chain", 1000, Unordered, Realizable),
        ("ring", 200, Unordered, Realizable),
        ("optional", 100, Unordered, Unrealizable),
        ("races", 300, Mailbox, Realizable),
        ("optional", 100, Rendezvous, Realizable),
        ("philosophers", 60, Rendezvous, DeadlockFree),
    ] {
        assert_eq!(
            check_on(&family(name, size), network).verdict,
            verdict,
            "{name} {network:?}"
        );
    }
    let witness = check_on(&family("workers", 100), Mailbox).witness.unwrap();
    assert_eq!(witness.kind, WitnessKind::Deadlock);
    assert!(
        witness.explanation.last().unwrap().contains("`result` overtakes"),
        "{:?}",
        witness.explanation
    );
}

#[test]
fn races_to_one_receiver_are_decided_over_fifo() {
    for (name, size) in
        [("two_phase_commit", 12), ("map_reduce", 9), ("barrier", 11), ("gather", 12)]
    {
        let report = check_on(&family(name, size), Network::Fifo);
        assert_eq!(report.verdict, Verdict::Realizable, "{name}");
    }
}

#[test]
fn systems_that_need_their_queues_get_a_verdict_and_all_three_properties() {
    for (name, size, terminates) in [
        ("duplex", 3, false),
        ("burst", 50, true),
        ("window", 64, false),
        ("all_to_all", 9, true),
    ] {
        let report = check_on(&family(name, size), Network::Fifo);
        let found = report.properties.unwrap();
        assert_eq!(
            (report.verdict, found.safe, found.live, found.terminating),
            (Verdict::DeadlockFree, Some(true), Some(true), Some(terminates)),
            "{name}"
        );
    }
}

#[test]
fn a_written_system_whose_states_combine_in_many_ways_is_verified() {
    let source = family("optional", 40);
    assert_eq!(
        check(&(source.clone() + &export(&source, Target::System))).verdict,
        Verdict::Implements
    );
}

#[test]
fn independent_threads_are_explored_to_the_end() {
    let source = family("workers", 12);
    let report = check(&(source.clone() + &export(&source, Target::Processes)));
    assert_eq!(report.process.unwrap().deadlock, Some(false));
}

#[test]
fn a_family_written_with_for_is_the_one_written_out() {
    // Without their brackets, the names are the same. Only the layout and the order of the
    // participants may differ.
    let projections = |source: &str| {
        let text = export(source, Target::System);
        let text = text.replace(['[', ']', '(', ')', ' ', '\n'], "");
        let mut lines = Vec::from_iter(text.split([';', '{']).map(str::to_owned));
        lines.sort();
        lines
    };
    for (name, _) in parameters::WITH_FOR {
        let written = parameters::with_for(name, 4);
        assert_eq!(projections(&written), projections(&family(name, 4)), "{name}");
    }
}

#[test]
fn a_game_with_a_hundred_secrets_is_decided() {
    let (document, mut options) =
        (read(&parameters::higher_lower(99)), Options::default());
    // Over mailboxes the smaller system fails, which proves nothing about the protocol.
    for (network, verdict) in [
        (Network::Rendezvous, Verdict::Realizable),
        (Network::Fifo, Verdict::Realizable),
        (Network::Mailbox, Verdict::Unknown),
    ] {
        options.network = network;
        let report = document.check(&options).items.remove(0);
        assert_eq!(report.verdict, verdict, "{network:?}");
        assert!(
            report
                .reasons
                .iter()
                .any(|reason| reason.contains("a smaller system"))
        );
    }
}

//! Tests how rendezvous relates to the networks with queues, and the paper's lemma on
//! Condition (X).

use super::search::Order;
use super::{Run, Semantics};
use crate::base::budget::Budget;
use crate::testing::{Tally, check, first_protocol, for_seeds, generate, read};
use crate::{Network, Options, Verdict, WitnessKind};

fn over_fifo(bound: u32) -> Options {
    Options {
        network: Network::Fifo,
        bound,
        budget: 300_000,
        ..Options::default()
    }
}

#[test]
fn every_rendezvous_run_is_a_run_on_every_network() {
    for_seeds(400, |rng| {
        let document = read(&generate::protocol_text(&generate::protocol(rng)));
        let system = first_protocol(&document).canonical().unwrap();
        let (mut configuration, mut run) = (system.initial(), Vec::new());
        while let Some(letter) = rng
            .choice(system.enabled(&configuration, &mut Budget::new(1000)).unwrap())
            .filter(|_| run.len() < 20)
        {
            system.fire(&mut configuration, letter);
            run.push(letter);
        }
        let network = *rng.choice(Network::ALL).unwrap();
        let semantics = Semantics { system, network, bound: 1 };
        let end = Run::of(semantics, &semantics.embed(&run)).unwrap().now().clone();
        assert_eq!((end.states, end.in_flight), (configuration, vec![]));
    });
}

/// The paper's lemma, with the premise that it lacks: no participant chooses between
/// sending and receiving.
#[test]
fn condition_x_rules_out_deadlock_when_no_state_both_sends_and_receives() {
    let mut tally = Tally::default();
    for_seeds(6000, |rng| {
        // Two senders that share a receiver are where its veto matters.
        let letters = if rng.bool() {
            generate::alphabet(rng)
        } else {
            vec![(0, 1, 0), (0, 1, 1), (2, 1, 0), (2, 1, 1), (1, 0, 2)]
        };
        let source = generate::protocol_text(&generate::acknowledged(&generate::graph(
            rng, &letters, false,
        )));
        let document = read(&source);
        let system = first_protocol(&document).canonical().unwrap();
        if system.open_final_role().is_some()
            || !first_protocol(&document).ends()
            || check(&source, Options::default()).verdict != Verdict::Realizable
        {
            return;
        }
        let both_ways = system.alphabet.roles().any(|role| {
            let (local, sends) =
                (system.local(role), |letter| system.alphabet.ends(letter)[0] == role);
            local.states().any(|state| {
                local
                    .edges(state)
                    .windows(2)
                    .any(|pair| sends(pair[0].letter) != sends(pair[1].letter))
            })
        });
        let holds = system.condition_x(&mut Budget::new(u64::MAX)).unwrap().is_none();
        let fifo = Semantics { system, network: Network::Fifo, bound: 2 };
        let halts = fifo.halts(
            &fifo.initial(),
            Order::Breadth,
            &Default::default(),
            &mut Budget::new(u64::MAX),
        );
        let deadlocks = halts.unwrap().deadlock.is_some();
        assert!(!(holds && deadlocks) || both_ways, "{source}");
        tally.add(format!("X {holds}, deadlock {deadlocks}, mixed {both_ways}"));
    });
    tally.require(
        5,
        &[
            "X true, deadlock false, mixed false",
            "X false, deadlock true, mixed false",
            "X true, deadlock true, mixed true",
        ],
    );
}

/// Both protocols meet every premise of the lemma as the paper states it.
#[test]
fn crossing_messages_refute_the_lemma_as_stated() {
    for (source, kind) in [
        ("p <-> q : a + q <-> p : b", WitnessKind::Deadlock),
        ("p <-> q : m + q <-> p : m", WitnessKind::Forbidden),
    ] {
        let report = check(source, over_fifo(3));
        let fifo = report.fifo.unwrap();
        assert_eq!(
            (fifo.rendezvous, fifo.immediately_acknowledging, fifo.condition_x),
            (Verdict::Realizable, Some(true), Some(true))
        );
        assert_eq!(
            first_protocol(&read(source)).canonical().unwrap().open_final_role(),
            None
        );
        assert_eq!(report.witness.unwrap().kind, kind);
    }
}

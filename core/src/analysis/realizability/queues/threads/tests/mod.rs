mod reference;

use fastrand::Rng;

use self::reference::{
    Arrow, CALLERS, Chart, MOST_SENDS, NAMES, Reference, diagram, linked_diagram,
};
use crate::base::budget::Budget;
use crate::model::protocol::Protocol;
use crate::model::protocol::membership::{Extent, Views};
use crate::output::report::explanation::NEEDS_OVERTAKING;
use crate::testing::{Tally, check, first_protocol, for_seeds, read};
use crate::{
    ItemReport, Method, Network, Options, Selection, Simulator, Standing, Target, Verdict,
};

fn on(network: Network) -> Options {
    Options { network, ..Options::default() }
}

/// Holds the verdict on `chart` against the reference, and the stepper against the verdict.
fn compare(chart: &Chart, network: Network, rng: &mut Rng) -> ItemReport {
    let source = format!("sequenceDiagram\n{}", chart.mermaid());
    let report = check(&source, on(network));
    let holds = Reference::holds(chart, network);
    let expected = if holds { Verdict::Realizable } else { Verdict::Unrealizable };
    assert_eq!(report.verdict, expected, "{network:?}\n{source}");

    let document = read(&source);
    let system = document.protocol("Main").unwrap().projections().unwrap();
    let mut run = Simulator::new(system, network);
    match &report.witness {
        Some(witness) => {
            witness.run.iter().for_each(|step| _ = run.take_step(step).unwrap())
        }
        None => {
            for _ in 0..2 * MOST_SENDS {
                let Some(next) = rng.choice(run.moves()) else { break };
                run.take(next).unwrap();
            }
        }
    }
    let status = run.status();
    let is_fine = matches!(status.standing, Standing::Running | Standing::Complete)
        || status.explanation == [NEEDS_OVERTAKING];
    assert_eq!(is_fine, holds, "{network:?}\n{source}\n{run:?}");
    report
}

#[test]
fn a_par_has_the_verdict_of_its_threads() {
    let mut tally = Tally::default();
    for_seeds(150, |rng| {
        let chart = diagram(rng);
        let report = compare(&chart, Network::ALL[rng.usize(1..Network::ALL.len())], rng);
        let holds = report.verdict == Verdict::Realizable;
        tally.add(format!("{holds} {}", report.method == Some(Method::Threads)));
    });
    tally.require(3, &["true true", "true false", "false true", "false false"]);
}

#[test]
fn a_section_orders_only_arrows_that_share_a_participant() {
    let mut tally = Tally::default();
    for_seeds(60, |rng| {
        let (chart, network) = (linked_diagram(rng), *rng.choice(Network::ALL).unwrap());
        let holds = compare(&chart, network, rng).verdict == Verdict::Realizable;
        let document = read(&format!("sequenceDiagram\n{}", chart.mermaid()));
        let term = document.export(Target::Rdv, &Selection::default()).unwrap();
        let meeting = check(&term, on(Network::Rendezvous)).verdict;
        tally.add(format!("{holds} as a diagram, {meeting:?} as a term"));
    });
    tally.require(
        3,
        &[
            "true as a diagram, Unrealizable as a term",
            "false as a diagram, Unrealizable as a term",
        ],
    );
}

/// Whether the events of `view` can be taken for arrows of `way` that look the same, so that
/// each thread of `role` sees its own in order. The first events are `taken` already.
fn is_seen_with_equal_labels(
    (chart, way): (&Chart, &Chart),
    role: usize,
    view: &[Arrow],
    taken: &[Arrow],
) -> bool {
    let Some(&(from, to, label)) = view.get(taken.len()) else {
        return chart.is_seen_as(way, role, taken);
    };
    let alike = (1..=MOST_SENDS).filter(|number| number % 2 == label % 2);
    alike
        .map(|number| (from, to, number))
        .filter(|arrow| way.has(*arrow))
        .any(|arrow| {
            is_seen_with_equal_labels(
                (chart, way),
                role,
                view,
                &[taken, &[arrow]].concat(),
            )
        })
}

#[test]
fn views_fit_the_threads_even_if_sections_have_equal_messages() {
    let mut tally = Tally::default();
    for_seeds(300, |rng| {
        let chart = diagram(rng);
        let mut source = format!("sequenceDiagram\n{}", chart.mermaid());
        for number in 2..=MOST_SENDS {
            source = source.replace(&format!("m{number}"), &format!("m{}", number % 2));
        }
        let ways = chart.decided(chart.most_sends());
        let (way, size) = rng.choice(&ways).unwrap();
        let views = Vec::from_iter((0..CALLERS).map(|role| {
            let steps =
                std::iter::successors(rng.choice(way.steps(role)), |(_, rest)| {
                    rng.choice(rest.steps(role))
                });
            let mut view = Vec::from_iter(steps.map(|(arrow, _)| arrow));
            if rng.usize(..3) == 0 {
                rng.shuffle(&mut view);
            }
            view
        }));
        let expected = ways.iter().filter(|(_, other)| other == size).any(|(way, _)| {
            (0..CALLERS).all(|role| {
                is_seen_with_equal_labels((&chart, way), role, &views[role], &[])
            })
        });

        let document = read(&source);
        let protocol = first_protocol(&document);
        let alphabet = &protocol.alphabet;
        let role = |number: usize| alphabet.role(NAMES[number]).unwrap();
        let letter = |(from, to, number): Arrow| {
            alphabet
                .find((role(from), role(to), &format!("m{}", number % 2), &[], None))
                .unwrap()
        };
        let events = (0..CALLERS)
            .flat_map(|own| views[own].iter().map(move |arrow| (own, *arrow)));
        let seen = Views::of_events(
            alphabet,
            events.map(|(own, arrow)| (role(own), letter(arrow))),
        );
        let fits = |protocol: &Protocol| {
            seen.fit(protocol, alphabet, Extent::Whole, &mut Budget::new(u64::MAX))
                .unwrap()
        };
        assert_eq!(fits(protocol), expected, "{source}\n{views:?}");
        tally.add(format!("{expected}, interleaved {}", fits(&protocol.interleaved())));
    });
    tally.require(
        10,
        &[
            "true, interleaved false",
            "true, interleaved true",
            "false, interleaved false",
        ],
    );
}

#[test]
fn another_section_may_link_two_arrows_that_are_apart() {
    for other in ["d->>a: z", "d->>a: z; a->>b: x", "loop; d->>a: z; end; d->>a: done"] {
        let source =
            format!("sequenceDiagram; par; a->>b: x; c->>d: y; and; {other}; end");
        for network in [Network::Rendezvous, Network::Fifo, Network::Mailbox] {
            assert_eq!(
                check(&source, on(network)).verdict,
                Verdict::Realizable,
                "{source}"
            );
        }
    }
}

#[test]
fn the_threads_tell_equal_messages_of_two_sections_apart() {
    let source = "sequenceDiagram; par; c->>b: m; c->>a: m; and; b->>a: k; c->>a: m; end";
    for network in [Network::Rendezvous, Network::Fifo] {
        assert_eq!(
            check(source, on(network)).verdict,
            Verdict::Realizable,
            "{network:?}"
        );
    }
}

#[test]
fn calls_in_parallel_may_be_many_and_have_the_same_reply() {
    let calls = (0..7).map(|number| format!("a->>b: get{number}\nb-->>a: ok\n"));
    let source =
        format!("sequenceDiagram\npar\n{}end", Vec::from_iter(calls).join("and\n"));
    assert_eq!(check(&source, on(Network::Fifo)).verdict, Verdict::Realizable);
}

#[test]
fn a_fault_beside_two_calls_is_shown_without_their_crossing() {
    let source = "sequenceDiagram
        par; a->>b: getx; b-->>a: x; and; a->>b: gety; b-->>a: y; end
        alt; a->>b: mine; else; b->>a: yours; end";
    let report = check(source, on(Network::Fifo));
    let witness = report.witness.unwrap();
    let lost = &witness.run[witness.lost_after.unwrap() - 1];
    assert!(["mine", "yours"].contains(&&*lost.label), "{witness:#?}");
}

#[test]
fn a_shuffle_says_why_its_sides_must_not_cross() {
    let explanation =
        |source| check(source, on(Network::Fifo)).witness.unwrap().explanation.concat();
    for shuffle in [
        "(a -> b : getx . b -> a : x) || (a -> b : gety . b -> a : y)",
        "protocol X = a -> b : x; protocol G = X || b -> a : y;",
    ] {
        assert!(explanation(shuffle).contains("`||`"), "{shuffle}");
    }
    let choice = "(a -> b : x . b -> a : y + b -> a : y . a -> b : x) || c -> d : z";
    assert!(!explanation(choice).contains("`||`"));
}

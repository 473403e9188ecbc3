//! The paper's theorems, as properties of generated programs.

use fastrand::Rng;

use super::Program;
use super::reduce::{Datum, Running};
use crate::syntax::tree::{Branch, ProcessKind};
use crate::testing::oracle::Graph;
use crate::testing::{Tally, check, for_seeds, generate, read};
use crate::{Document, Options, Selection, Target, Verdict};

fn small_graph(rng: &mut Rng) -> Graph {
    let (letters, mixed) = (generate::alphabet(rng), rng.u8(..4) == 0);
    generate::graph(rng, &letters, mixed)
}

/// Protocols with a skeleton for the last. Often one label carries values, or an endpoint
/// of another protocol.
fn program(rng: &mut Rng) -> String {
    let inner = small_graph(rng);
    let delegated = inner.edges[0].keys().next().unwrap().1;
    let payload = rng
        .choice([
            String::new(),
            "(int, Order)".to_owned(),
            format!("(H@p{delegated})"),
            format!("(bool, H@p{delegated})"),
        ])
        .unwrap();
    let outer = generate::protocol_text(&small_graph(rng))
        .replace("m1]", &format!("m1{payload}]"));
    let protocols =
        generate::protocol_text(&inner).replace("protocol G", "protocol H") + &outer;
    let skeleton = read(&protocols)
        .export(Target::Processes, &Selection::default())
        .unwrap();
    protocols + &skeleton
}

/// Two sessions of one straight protocol, which each thread interleaves in an order of
/// its own.
fn interleaved_sessions(rng: &mut Rng) -> String {
    let letters = generate::alphabet(rng);
    let steps: Vec<String> = letters
        .iter()
        .map(|(from, to, label)| format!("p{from} -> p{to} : m{label}"))
        .collect();
    let threads = (0..6).map(|role| {
        let prefixes = |session: &str| -> Vec<String> {
            let own = letters
                .iter()
                .rev()
                .filter(|(from, to, _)| *from == role || *to == role);
            own.map(|(from, to, label)| {
                if *from == role {
                    format!("{session}[p{role}][p{to}]!m{label}")
                } else {
                    format!("{session}[p{role}][p{from}]?m{label}")
                }
            })
            .collect()
        };
        let (mut queues, mut merged) = ([prefixes("s"), prefixes("t")], Vec::new());
        while queues.iter().any(|queue| !queue.is_empty()) {
            merged.extend(queues[usize::from(rng.u8(..5) == 0)].pop());
        }
        merged
            .into_iter()
            .chain(["0".to_owned()])
            .collect::<Vec<String>>()
            .join(" . ")
    });
    format!(
        "protocol G = {};\nprocess Main = new s : G in new t : G in {};",
        steps.join(" . "),
        threads.collect::<Vec<String>>().join(" | ")
    )
}

fn main_of(document: &Document) -> usize {
    document.model.select(None).unwrap()
}

#[test]
fn each_step_is_matched_by_the_typing_context_and_is_well_typed_again() {
    let mut tally = Tally::default();
    for_seeds(500, |rng| {
        let source =
            if rng.u8(..4) == 0 { interleaved_sessions(rng) } else { program(rng) };
        assert_eq!(
            check(&source, Options { budget: 1000, ..Options::default() }).verdict,
            Verdict::WellTyped,
            "{source}"
        );
        let document = read(&source);
        let program = Program::new(&document.model).unwrap();
        let (mut running, _) = program.start(main_of(&document));
        for _ in 0..25 {
            assert!(running.is_well_typed(&program), "{source}");
            let Some((exchange, step)) =
                rng.choice(running.steps(&program).collect::<Vec<_>>())
            else {
                break;
            };
            let delegates = running
                .sent(exchange, &program)
                .iter()
                .any(|datum| matches!(datum, Datum::Endpoint(..)));
            tally.add(if delegates {
                "delegation"
            } else if running.sessions.len() > 1 {
                "several sessions"
            } else {
                "one session"
            });

            let before = running.sessions.clone();
            let collected = running.reduce(exchange, &program).collected;
            for old in before {
                let (new, system) = (
                    running
                        .sessions
                        .iter()
                        .chain(&collected)
                        .find(|it| it.id == old.id)
                        .unwrap(),
                    old.system(&program).unwrap(),
                );
                let is_step = |letter: &_| {
                    let named = crate::Step::of_letter(*letter, &system.alphabet);
                    Some(old.name()) == step.session
                        && (&named.from, &named.to, &named.label)
                            == (&step.from, &step.to, &step.label)
                };
                let mut expected = old.configuration.clone().unwrap();
                assert!(
                    system
                        .alphabet
                        .letters()
                        .filter(is_step)
                        .all(|letter| system.fire(&mut expected, letter)),
                    "{source}"
                );
                assert_eq!(new.configuration, Some(expected), "{source}");
            }
        }
    });
    tally.require(100, &["delegation", "several sessions", "one session"]);
}

/// The fewest steps to a deadlock within `depth`, by trying every run, with no states
/// identified.
fn naive_deadlock<'a>(
    running: &Running<'a>,
    program: &Program<'a>,
    depth: usize,
) -> Option<usize> {
    let mut level = vec![running.clone()];
    (0..=depth).find(|_| {
        let is_stuck = level.iter().any(|it| {
            it.exchanges(program).next().is_none() && it.is_stuck(true, program)
        });
        let successors = level.iter().flat_map(|now| {
            now.exchanges(program).map(move |exchange| (now.clone(), exchange))
        });
        level = successors
            .map(|(mut next, exchange)| (next.reduce(exchange, program), next).1)
            .collect();
        is_stuck
    })
}

#[test]
fn exploration_finds_shortest_deadlocks_and_none_under_the_progress_premises() {
    const DEPTH: usize = 4;
    let mut tally = Tally::default();
    for_seeds(500, |rng| {
        let source =
            if rng.u8(..3) == 0 { interleaved_sessions(rng) } else { program(rng) };
        let report = check(&source, Options { budget: 300_000, ..Options::default() });
        let facts = report.process.unwrap();
        assert!(!facts.progress || facts.deadlock == Some(false), "{source}");
        let document = read(&source);
        let program = Program::new(&document.model).unwrap();
        let found = report
            .witness
            .map(|witness| witness.run.len())
            .filter(|length| *length <= DEPTH);
        if facts.deadlock.is_some() {
            assert_eq!(
                found,
                naive_deadlock(&program.start(main_of(&document)).0, &program, DEPTH),
                "{source}"
            );
        }
        tally.add(format!("progress {}, deadlock {:?}", facts.progress, facts.deadlock));
    });
    tally.require(
        30,
        &[
            "progress true, deadlock Some(false)",
            "progress false, deadlock Some(false)",
            "progress false, deadlock Some(true)",
        ],
    );
}

#[test]
fn dropping_a_branch_changing_a_label_or_duplicating_an_endpoint_is_rejected() {
    let mut tally = Tally::default();
    for_seeds(600, |rng| {
        let source =
            if rng.u8(..4) == 0 { interleaved_sessions(rng) } else { program(rng) };
        let document = read(&source);
        let program = Program::new(&document.model).unwrap();
        let terms = program.reachable(main_of(&document)).1;
        let choices: Vec<&[Branch]> = terms
            .iter()
            .filter_map(|it| {
                if let ProcessKind::Choice(all) = program.term(*it) {
                    Some(&all[..])
                } else {
                    None
                }
            })
            .collect();
        let branches = rng.choice(choices).unwrap();
        let text = |span: crate::Span| &source[span.start..span.end];
        let mut broken = source.clone();
        let mutation = match (rng.u8(..3), branches) {
            (0, [first, second, ..]) => {
                broken.replace_range(first.span.start..second.span.start, "");
                "dropped"
            }
            (1, _) => {
                let stop = source.rfind(';').unwrap();
                let ProcessKind::New { body, .. } = program.term(terms[0]) else {
                    unreachable!()
                };
                let thread = program
                    .children(*body)
                    .into_iter()
                    .chain([*body])
                    .find(|it| program.free(*it).next().is_some())
                    .unwrap();
                let thread = if matches!(program.term(*body), ProcessKind::Parallel(_)) {
                    thread
                } else {
                    *body
                };
                broken.replace_range(
                    stop..stop,
                    &format!(" | ({})", text(program.span(thread))),
                );
                "duplicated"
            }
            _ => {
                let label = rng.choice(branches).unwrap().label.span;
                broken.replace_range(label.start..label.end, "other");
                "relabelled"
            }
        };
        assert_eq!(
            check(&broken, Options { budget: 1000, ..Options::default() }).verdict,
            Verdict::IllTyped,
            "{mutation}: {broken}"
        );
        tally.add(mutation);
    });
    tally.require(30, &["dropped", "duplicated", "relabelled"]);
}

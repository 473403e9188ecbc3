//! The paper's theorems, as properties of generated programs.

pub mod queues;
mod services;

use super::evaluate::{Datum, EvalError, Failure};
use super::reduce::Reduction;
use crate::base::budget::Budget;
use crate::model::program::{Prefix, Program, Term};
use crate::syntax::tree::ItemId;
use crate::testing::programs::{self, interleaved_sessions, skeleton};
use crate::testing::reducer::NaiveReducer;
use crate::testing::{Tally, check, computing, first_protocol, for_seeds, read};
use crate::{Document, Network, Options, Verdict, WitnessKind};

fn main_of(document: &Document) -> ItemId {
    document.model.select(None).unwrap()
}

#[test]
fn each_step_is_matched_by_the_typing_context_and_is_well_typed_again() {
    let mut tally = Tally::default();
    for_seeds(500, |rng| {
        let source = programs::any(rng);
        assert_eq!(
            check(&source, Options { budget: 1000, ..Options::default() }).verdict,
            Verdict::WellTyped,
            "{source}"
        );
        let document = read(&source);
        let program = Program::new(&document.model).unwrap();
        let (mut running, _) = program.start(main_of(&document), Network::Rendezvous);
        for _ in 0..25 {
            assert!(running.is_well_typed(&program), "{source}");
            let Some((exchange, step)) =
                rng.choice(running.steps(&program).collect::<Vec<_>>())
            else {
                break;
            };
            let delegates = running
                .carried(&exchange, &program)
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
            let collected = running.reduce(&exchange, &program).collected;
            for old in before {
                let (new, system) = (
                    running
                        .sessions
                        .iter()
                        .chain(&collected)
                        .find(|session| session.id == old.id)
                        .unwrap(),
                    old.system(&program).unwrap(),
                );
                let is_step = |letter: &_| {
                    let named = system.alphabet.step(*letter);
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

/// Holds exploration against the naive reducer, and says what it found.
fn explored(source: &str) -> String {
    explored_on(source, Network::Rendezvous, 1_000_000)
}

fn explored_on(source: &str, network: Network, budget: u64) -> String {
    let report = check(source, Options { network, budget, ..Options::default() });
    let facts = report.process.unwrap();
    let source = &format!("// {network:?}\n{source}");
    // Over queues, the search may run out where the theorem has the answer.
    let is_open = network.has_queues() && facts.deadlock.is_none();
    assert!(!facts.progress || is_open || facts.deadlock == Some(false), "{source}");
    let document = read(source);
    let naive =
        NaiveReducer::new(&document.model, report.verdict == Verdict::WellTyped, network);
    let (shortest, searched) = naive.shortest_deadlock();
    let (failure, deadlock): (Vec<_>, Vec<_>) = report
        .witness
        .into_iter()
        .partition(|witness| witness.kind == WitnessKind::Failure);
    assert!(
        failure.iter().all(|witness| naive.ends_in_failure(&witness.run)),
        "{source}"
    );
    let found = deadlock.into_iter().next().map(|witness| witness.run);
    assert!(found.iter().all(|run| naive.ends_in_deadlock(run)), "{source}");
    assert!(!facts.progress || shortest.is_none(), "{source}");
    if facts.deadlock.is_some() {
        let length = found.map(|run| run.len());
        assert_eq!(length.filter(|length| *length <= searched), shortest, "{source}");
    }
    format!("progress {}, deadlock {:?}", facts.progress, facts.deadlock)
}

#[test]
fn exploration_finds_shortest_deadlocks_and_none_under_the_progress_premises() {
    let mut tally = Tally::default();
    for_seeds(700, |rng| tally.add(explored(&programs::any(rng))));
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
fn exploration_of_ill_typed_programs_agrees_with_the_naive_reducer() {
    let mut tally = Tally::default();
    for_seeds(300, |rng| {
        if let Some(source) = programs::with_shared_endpoints(rng) {
            tally.add(explored(&source));
        }
    });
    tally.require(
        20,
        &["progress false, deadlock Some(false)", "progress false, deadlock Some(true)"],
    );
}

#[test]
fn programs_that_open_sessions_without_end_are_decided() {
    let mut tally = Tally::default();
    for_seeds(200, |rng| {
        let source = programs::spawning(rng);
        let outcome = explored(&source);
        assert!(!outcome.ends_with("None"), "{source}");
        tally.add(outcome);
    });
    tally.require(
        20,
        &["progress false, deadlock Some(false)", "progress false, deadlock Some(true)"],
    );
}

#[test]
fn dropping_a_branch_changing_a_label_or_duplicating_an_endpoint_is_rejected() {
    let mut tally = Tally::default();
    for_seeds(600, |rng| {
        let source =
            if rng.u8(..4) == 0 { interleaved_sessions(rng) } else { skeleton(rng) };
        let document = read(&source);
        let program = Program::new(&document.model).unwrap();
        let terms = program.reachable(main_of(&document)).1;
        let choices: Vec<&[Prefix]> = terms
            .iter()
            .filter_map(|term| {
                if let Term::Choice(all) = program.term(*term) {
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
                let Term::New { body, .. } = program.term(terms[0]) else {
                    unreachable!()
                };
                let thread = program
                    .children(*body)
                    .into_iter()
                    .chain([*body])
                    .find(|child| program.free(*child).next().is_some())
                    .unwrap();
                let thread = if matches!(program.term(*body), Term::Parallel(_)) {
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
                let prefix = rng.choice(branches).unwrap();
                let start =
                    prefix.span.start + text(prefix.span).find(['!', '?']).unwrap() + 1;
                broken.replace_range(start..start + prefix.label.len(), "other");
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

#[test]
fn with_subtyping_a_program_on_a_safe_system_stays_well_typed_and_keeps_its_kinds() {
    let mut tally = Tally::default();
    for_seeds(400, |rng| {
        let source = computing::program(rng);
        let (document, report) = (read(&source), check(&source, Options::default()));
        assert_eq!(report.verdict, Verdict::WellTyped, "{source}\n{}", report.summary);
        let system = first_protocol(&document).canonical().unwrap();
        let is_safe = system.refusal(&mut Budget::new(u64::MAX)).unwrap().is_none();
        tally.add(format!("safe {is_safe}, {}", explored(&source)));
        tally.add(report.summary);
        let program = Program::new(&document.model).unwrap();
        let (mut running, _) = program.start(main_of(&document), Network::Rendezvous);
        for _ in 0..if is_safe { 25 } else { 0 } {
            assert!(running.is_well_typed(&program), "{source}");
            assert!(
                !running.threads.iter().any(|thread| matches!(
                    thread.failure,
                    Some(Failure(EvalError::WrongKind, _))
                )),
                "{source}"
            );
            let Some(exchange) =
                rng.choice(running.reductions(&program).collect::<Vec<_>>())
            else {
                break;
            };
            tally.add(if matches!(exchange, Reduction::If(_)) {
                "if"
            } else {
                "message"
            });
            running.reduce(&exchange, &program);
        }
    });
    tally.require(
        3,
        &[
            "if",
            "message",
            "safe true, progress true, deadlock Some(false)",
            "safe false, progress false, deadlock Some(true)",
            "Well typed, and yet its arithmetic can fail.",
        ],
    );
}

//! Programs over queues, against the naive reducer and against their systems.

use fastrand::Rng;

use super::{explored_on, main_of};
use crate::analysis::process::evaluate::Datum;
use crate::analysis::process::reduce::{Posted, Running, Session, Thread};
use crate::base::budget::Budget;
use crate::model::network::Semantics;
use crate::model::program::{Prefix, Program};
use crate::model::system::System;
use crate::testing::{Tally, check, computing, for_seeds, programs, read};
use crate::{Network, Options, Reducer, Status};

/// It keeps those programs quick whose queues grow without end.
pub const BUDGET: u64 = 100_000;

pub fn with_queues(rng: &mut Rng) -> Network {
    Network::ALL[rng.usize(1..Network::ALL.len())]
}

#[test]
fn exploration_over_queues_agrees_with_the_naive_reducer() {
    let mut tally = Tally::default();
    for_seeds(600, |rng| {
        let source = match rng.u8(..6) {
            0 => programs::with_shared_endpoints(rng),
            1 => Some(computing::program(rng)),
            _ => Some(programs::any(rng)),
        };
        let network = with_queues(rng);
        if let Some(source) = source {
            tally.add(format!("{network:?}, {}", explored_on(&source, network, BUDGET)));
        }
    });
    for network in &Network::ALL[1..] {
        let outcomes =
            [(true, false), (false, false), (false, true)].map(|(progress, deadlock)| {
                format!("{network:?}, progress {progress}, deadlock Some({deadlock})")
            });
        tally.require(5, &outcomes.each_ref().map(String::as_str));
    }
}

/// Whether a participant that listens to a sender always accepts that sender's message, if
/// it is first in its queue. There is no answer if a short search does not settle it.
fn is_safe(system: &System, network: Network) -> Option<bool> {
    let (semantics, alphabet) = (Semantics::new(system, network), &system.alphabet);
    let found =
        semantics.nearest(&semantics.initial(), &mut Budget::new(BUDGET), |now, _, _| {
            Ok(semantics.heads(now).any(|first| {
                let offers = system.offers(&now.states, alphabet.ends(first)[1]);
                offers
                    .iter()
                    .any(|edge| alphabet.ends(edge.letter) == alphabet.ends(first))
                    && offers.iter().all(|edge| edge.letter != first)
            }))
        });
    found.ok().map(|run| run.is_none())
}

/// Whether `thread` listens to the sender of `posted` and has no branch for it, and then
/// whether it offers nothing else.
fn refuses<'a>(
    thread: &Thread<'a>,
    (session, posted): (&Session<'a>, &Posted<'a>),
    running: &Running<'a>,
    program: &Program<'a>,
) -> Option<bool> {
    let listens = |branch: &&Prefix<'a>| {
        !branch.sends()
            && running.direction(thread, branch, program)
                == Some((session.id, posted.ends))
    };
    let branches = thread.branches(program);
    let listening = Vec::from_iter(branches.iter().filter(listens));
    let is_refused = listening.iter().all(|branch| !posted.fits(posted.ends, branch));
    (is_refused && !listening.is_empty()).then_some(listening.len() == branches.len())
}

/// The premise is that the session's system is safe on the network. Without it, a thread
/// can be left behind a message that it does not expect, and the report must not be clean.
#[test]
fn a_well_typed_program_meets_no_unexpected_message_if_its_systems_are_safe() {
    let mut tally = Tally::default();
    for_seeds(700, |rng| {
        let (source, network) = (programs::any(rng), with_queues(rng));
        let document = read(&source);
        let program = Program::new(&document.model).unwrap();
        let item = main_of(&document);
        let mut systems = program.opened_systems(item).into_iter();
        let is_premise_met = systems.all(|system| {
            is_safe(program.model.system(system).unwrap(), network) == Some(true)
        });
        let ((mut running, _), mut is_blocked) = (program.start(item, network), false);
        for _ in 0..30 {
            assert!(running.is_well_typed(&program), "{network:?} {source}");
            for first @ (session, posted) in running.in_flight() {
                if !session.is_first(posted, network) {
                    continue;
                }
                for thread in &running.threads {
                    let refusal = refuses(thread, first, &running, &program);
                    assert!(!is_premise_met || refusal.is_none(), "{network:?} {source}");
                    is_blocked |= refusal == Some(true) && network != Network::Unordered;
                }
                if is_premise_met {
                    let delegates = posted
                        .values
                        .iter()
                        .any(|datum| matches!(datum, Datum::Endpoint(..)));
                    tally.add(if delegates { "an endpoint" } else { "a plain message" });
                }
            }
            let Some(next) = rng.choice(running.reductions(&program).collect::<Vec<_>>())
            else {
                break;
            };
            running.reduce(&next, &program);
        }
        if is_blocked {
            let report =
                check(&source, Options { network, budget: BUDGET, ..Options::default() });
            assert!(
                report.status() != Status::Holds || report.stranded.is_some(),
                "{network:?} {source}"
            );
            tally.add("blocked");
        }
    });
    tally.require(5, &["an endpoint", "a plain message", "blocked"]);
}

#[test]
fn a_run_of_whole_messages_is_taken_over_queues_as_sends_and_receives() {
    let mut tally = Tally::default();
    for_seeds(150, |rng| {
        let source = programs::with_shared_endpoints(rng).filter(|_| rng.bool());
        let source = source.unwrap_or_else(|| computing::program(rng));
        let document = read(&source);
        let process = document.process("Main").unwrap();
        let (mut whole, mut halves) =
            (Reducer::new(process), Reducer::on(process, with_queues(rng)));
        while whole.history().len() < 12
            && let Some(step) = rng.choice(whole.steps())
        {
            tally.add(if step.variant > 0 { "one of several" } else { "the only one" });
            whole.take_step(&step).unwrap();
            assert_eq!(halves.take_step(&step), Ok(()), "{source}");
            assert_eq!(halves.in_flight(), [], "{source}");
        }
        let messages =
            whole.history().iter().filter(|step| step.condition.is_none()).count();
        assert_eq!(halves.history().len(), whole.history().len() + messages, "{source}");
    });
    tally.require(10, &["one of several", "the only one"]);
}

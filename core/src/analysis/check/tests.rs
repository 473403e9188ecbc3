//! Holds what is said of each reported counterexample against its run, on all four
//! networks.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::Options;
use super::counterexample::Counterexample;
use super::system::{Decision, check};
use crate::analysis::explain::{Blame, Cause, Unknown};
use crate::model::document::Model;
use crate::syntax::tree::ItemId;
use crate::testing::findings::{FindingJudge, picking_subject, subject};
use crate::testing::generate::message_text;
use crate::testing::oracle::{Graph, Machines, Message, involves};
use crate::testing::queues::{Naive, events_of};
use crate::testing::{Tally, for_seeds, read};
use crate::{Network, Step, WitnessKind};

/// The states of the protocol that `role` may be in after it has seen `view`.
fn states_after(judge: &FindingJudge, role: usize, view: &[Message]) -> BTreeSet<usize> {
    let protocol = judge.protocol;
    let close = |states: Vec<usize>| {
        protocol.reachable(states, |message| !involves(message, role))
    };
    view.iter().fold(close(vec![0]), |states, message| {
        let targets =
            states.iter().filter_map(|state| protocol.edges[*state].get(message));
        close(targets.copied().collect())
    })
}

/// The protocol is written as an automaton, so each place is an edge, after its state.
fn verify_places(
    judge: &FindingJudge,
    blame: &Blame,
    model: &Model,
    source: &str,
) -> usize {
    let Some(letter) = blame.letter else { return 0 };
    let (message, clue) = (judge.message(letter), &blame.clues[0]);
    let role = judge.role(clue.role);
    let view = &judge.views(|_| true)[role];
    assert!(view.get(clue.index).is_none_or(|seen| *seen == message), "{source}");
    let possible = states_after(judge, role, &view[..clue.index]);
    let places = model.occurrences(ItemId(0), letter, &blame.clues);
    for place in &places {
        assert_eq!(source[place.start..place.end], message_text(message));
        let state = source[..place.start - " [".len()].rsplit(' ').next().unwrap();
        assert!(
            possible.contains(&state.parse().unwrap()),
            "{source}{:?} {state}",
            judge.run
        );
    }
    assert!(!places.is_empty(), "{source}{:?}", judge.run);
    let written = judge
        .protocol
        .edges
        .iter()
        .filter(|edges| edges.contains_key(&message));
    written.count() - places.len()
}

/// Those who are blamed for a message take part in it, and cannot see what they lack.
fn verify_ignorance(judge: &FindingJudge, blame: &Blame, source: &str) {
    let who: Vec<usize> = blame.who.iter().map(|role| judge.role(*role)).collect();
    let message = blame.letter.map(|letter| judge.message(letter));
    let is_true = match (&blame.unknown, message) {
        (Unknown::NotOver | Unknown::Needed(_), _) => judge.naive.is_final(&judge.end),
        (Unknown::InFlight(send), Some((from, to, _))) => {
            let (theirs, _) = judge.run[*send];
            (theirs.0, theirs.1) == (to, from) && who == [from]
        }
        (Unknown::Arrival(due), Some((from, to, _))) => {
            let mut due = due.iter().map(|letter| judge.message(*letter));
            due.all(|other| other.1 == to && other.0 != from) && who == [from]
        }
        (Unknown::Consent | Unknown::Reading, Some((from, ..))) => who == [from],
        (_, message) => who.iter().all(|role| involves(message.unwrap(), *role)),
    };
    assert!(is_true, "{source}{:?} {:?}", judge.run, blame.unknown);
}

fn verify(judge: &FindingJudge, found: &Counterexample, source: &str, tally: &mut Tally) {
    let (findings, network) = (&found.explanation.findings, judge.naive.1);
    assert!(!findings.is_empty(), "{source}");
    for finding in findings {
        assert!(judge.holds(finding), "{source}{network:?} {:?}\n{finding:?}", judge.run);
    }
    if let Some(cause) = Cause::of(findings, &found.moves) {
        let lost = found.explanation.lost_after.map(|number| number - 1);
        assert!(
            judge.shows(cause, lost),
            "{source}{network:?} {:?}\n{cause:?}",
            judge.run
        );
        tally.add(format!("{cause:?}"));
    }
    tally.add(format!("{network:?}"));
}

fn judge_counterexamples(
    seeds: u64,
    subject: fn(&mut Rng) -> (Graph, Machines, String),
) -> Tally {
    let mut tally = Tally::default();
    for_seeds(seeds, |rng| {
        let (protocol, written, source) = subject(rng);
        let (document, projected) = (read(&source), protocol.project());
        let options = Options { budget: 1_000_000, ..Options::default() };
        for (item, machines) in document.model.items().zip([&projected, &written]) {
            let Ok(decided) = check(&document.model, item, &options).decided else {
                continue;
            };
            for &network in Network::ALL {
                let Decision::Fails(_, found) = decided.on(network) else { continue };
                if found.kind == WitnessKind::Missing {
                    continue;
                }
                let (naive, alphabet) =
                    (Naive(machines, network), &decided.system.alphabet);
                let steps: Vec<Step> =
                    found.moves.iter().map(|step| step.step(alphabet)).collect();
                let run = events_of(&steps);
                let judge = FindingJudge {
                    protocol: &protocol,
                    naive,
                    alphabet,
                    end: naive.after(&run),
                    run,
                };
                verify(&judge, &found, &source, &mut tally);
                if let Some(blame) =
                    found.blame(decided.system).filter(|_| item == ItemId(0))
                {
                    verify_ignorance(&judge, &blame, &source);
                    let spared = verify_places(&judge, &blame, &document.model, &source);
                    tally.add(format!("some places spared {}", spared > 0));
                }
            }
        }
    });
    tally
}

#[test]
fn all_that_is_said_of_a_counterexample_with_picks_is_shown_by_its_run() {
    judge_counterexamples(200, picking_subject).require(
        20,
        &["Rendezvous", "Fifo", "Mailbox", "Unordered", "some places spared true"],
    );
}

#[test]
fn all_that_is_said_of_a_counterexample_is_shown_by_its_run() {
    let tally = judge_counterexamples(250, subject);
    tally.require(
        50,
        &["Rendezvous", "Fifo", "Mailbox", "Unordered", "some places spared true"],
    );
    tally.require(5, &["Crossing", "Overtaking", "MailboxOrder", "StopsEarly", "Unread"]);
}

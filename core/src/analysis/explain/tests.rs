//! Holds each finding against its stated meaning, on random runs of random systems.

use fastrand::Rng;

use super::*;
use crate::model::network::Semantics;
use crate::testing::findings::{FindingJudge, picking_subject, subject};
use crate::testing::oracle::{Graph, Machines, Message, Word, message_of};
use crate::testing::queues::{self, Event, Naive, views_of};
use crate::testing::{Tally, check, first_protocol, for_seeds, last_system, read};
use crate::{Network, Options, Verdict};

/// The name of a finding, and of its notable cases.
fn name(finding: &Finding) -> String {
    let text = format!("{finding:?}");
    let case = match finding {
        Finding::NotAllowed { after, .. } => format!(" {}", after.len().min(2)),
        Finding::StopsEarly(Remainder::OneOf(all)) => format!(" {}", all.len().min(2)),
        _ => String::new(),
    };
    text.split(['(', ' ']).next().unwrap().to_owned() + &case
}

fn judge_random_runs(
    seeds: u64,
    subject: fn(&mut Rng) -> (Graph, Machines, String),
) -> Tally {
    let mut tally = Tally::default();
    for_seeds(seeds, |rng| {
        let (protocol, machines, source) = subject(rng);
        let document = read(&source);
        let system = last_system(&document);
        let options = Options { budget: 50_000, ..Options::default() };
        let works_under_rendezvous = matches!(
            check(&source, options).verdict,
            Verdict::Implements | Verdict::Realizable
        );
        for &network in Network::ALL {
            let (naive, mut run) =
                (Naive(&machines, network), Run::new(Semantics::new(system, network)));
            for _ in 0..rng.usize(1..16) {
                if run.is_complete() && rng.bool() {
                    break;
                }
                let moves = run.semantics.moves(run.now());
                rng.choice(moves).inspect(|next| assert!(run.take(*next)));
            }
            let steps: Vec<_> =
                run.moves().iter().map(|step| step.step(&system.alphabet)).collect();
            let events = queues::events_of(&steps);
            let (end, views) = (naive.after(&events), views_of(events.clone()));
            let judge = FindingJudge {
                protocol: &protocol,
                naive,
                alphabet: &system.alphabet,
                run: events,
                end,
            };
            assert_eq!(run.is_deadlock(), naive.is_deadlock(&judge.end), "{source}");
            let kind = if run.is_deadlock() {
                WitnessKind::Deadlock
            } else if network == Network::Rendezvous
                && protocol.ends()
                && !judge.can_finish(&judge.end)
            {
                WitnessKind::Livelock
            } else if run
                .semantics
                .unreadable(run.now(), &mut Budget::new(u64::MAX))
                .unwrap()
                .is_some()
            {
                WitnessKind::Unread
            } else if naive.is_forbidden(&protocol, &judge.end, &views) {
                WitnessKind::Forbidden
            } else {
                continue;
            };
            let is_alone = kind == WitnessKind::Deadlock && rng.u8(..4) == 0;
            let specification = Some(first_protocol(&document)).filter(|_| !is_alone);
            let explainer = Explainer {
                protocol: specification,
                run: &run,
                works_under_rendezvous,
                steps: 10_000_000,
            };
            let found = explainer.explain(kind);
            assert!(!found.findings.is_empty(), "{source}{steps:?}");
            for finding in &found.findings {
                assert!(
                    judge.holds(finding),
                    "{source}{network:?} {:?}\n{finding:?}",
                    judge.run
                );
                tally.add(name(finding));
            }
            if let Some(cause) = Cause::of(&found.findings, run.moves()) {
                let lost = found.lost_after.map(|number| number - 1);
                assert!(
                    judge.shows(cause, lost),
                    "{source}{network:?} {:?}\n{cause:?}",
                    judge.run
                );
                tally.add(format!("{cause:?}"));
            }
            let is_lost = |length: &usize| {
                !judge.agrees(&protocol, &judge.views(|step| step < *length), |step| {
                    step < *length
                })
            };
            assert!(
                is_alone || found.lost_after == (0..=steps.len()).find(is_lost),
                "{source}"
            );
        }
    });
    tally
}

#[test]
fn every_finding_about_a_run_with_picks_is_true() {
    judge_random_runs(800, picking_subject).require(
        5,
        &[
            "Mismatch",
            "LastHeard",
            "NeverRead",
            "NotAllowed 1",
            "OutOfTurn",
            "Vetoed",
            "ArrivesFirst",
        ],
    );
}

#[test]
fn every_finding_about_a_random_run_is_true() {
    let tally = judge_random_runs(2000, subject);
    tally.require(
        5,
        &[
            "Mismatch",
            "LastHeard",
            "NeverRead",
            "LeftWaiting",
            "CannotFinish",
            "StopsEarly",
            "StopsEarly 1",
            "StopsEarly 2",
            "PointOfNoReturn",
            "NotAllowed 0",
            "NotAllowed 1",
            "NotAllowed 2",
            "Crossing",
            "OutOfTurn",
            "Vetoed",
            "ArrivesFirst",
            "Overtaking",
            "ReadTooSoon",
            "SentTooSoon { has_mail: true }",
            "SentTooSoon { has_mail: false }",
            "MailboxOrder",
            "LostVeto",
        ],
    );
}

#[test]
fn every_finding_about_a_missing_path_is_true() {
    let mut tally = Tally::default();
    for_seeds(1500, |rng| {
        let (protocol, machines, source) = subject(rng);
        let (document, product) = (read(&source), machines.product());
        let system = last_system(&document);
        let is_missing = |(word, state): &(Word, usize)| {
            product.run(word).is_none_or(|end| {
                protocol.finals.contains(state) && !product.finals.contains(&end)
            })
        };
        let Some((word, _)) = protocol.paths(4).into_iter().find(is_missing) else {
            return;
        };
        let letter = |wanted: &Message| {
            system
                .alphabet
                .letters()
                .find(|letter| message_of(&system.alphabet.step(*letter)) == *wanted)
        };
        let finding =
            missing(system, &word.iter().filter_map(letter).collect::<Vec<Letter>>());
        let runnable = word.len() - usize::from(product.run(&word).is_none());
        let run: Vec<Event> =
            word[..runnable].iter().map(|message| (*message, None)).collect();
        let naive = Naive(&machines, Network::Rendezvous);
        let judge = FindingJudge {
            protocol: &protocol,
            naive,
            alphabet: &system.alphabet,
            end: naive.after(&run),
            run,
        };
        assert!(judge.holds(&finding), "{source}{finding:?}");
        tally.add(name(&finding));
    });
    tally.require(10, &["Refused", "CannotStop"]);
}

#[test]
fn whoever_is_called_uninformed_is_so() {
    let mut tally = Tally::default();
    for_seeds(600, |rng| {
        let (protocol, _, source) = subject(rng);
        let (document, machines) = (read(&source), protocol.project());
        let projected = first_protocol(&document);
        for found in uninformed(projected, &mut Budget::new(1_000_000)) {
            let message = |letter: &Letter| message_of(&projected.alphabet.step(*letter));
            let path: Vec<Event> =
                found.path.iter().map(|letter| (message(letter), None)).collect();
            let naive = Naive(&machines, Network::Rendezvous);
            let judge = FindingJudge {
                protocol: &protocol,
                naive,
                alphabet: &projected.alphabet,
                end: naive.after(&path),
                run: path.clone(),
            };
            let allows = |length: usize| {
                let send = (message(&found.send), Some(crate::Action::Send));
                let events = [&path[..length], &[send]].concat();
                judge.agrees(&protocol, &views_of(events), |_| false)
            };
            assert!(allows(path.len() - 1) && !allows(path.len()), "{source}{found:?}");
            assert!(!projected.alphabet.involves(found.path[path.len() - 1], found.role));
            tally.add("uninformed");
        }
    });
    tally.require(20, &["uninformed"]);
}

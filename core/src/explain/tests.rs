//! Holds each finding against its stated meaning, on random runs of random systems.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::*;
use crate::network::Semantics;
use crate::protocol::Alphabet;
use crate::testing::oracle::{Graph, Machines, Message, Word, involves, message_of};
use crate::testing::queues::{
    self, Event, Naive, World, actors, agrees, has_path, views_of,
};
use crate::testing::{
    Tally, check, first_protocol, for_seeds, generate, last_system, read,
};
use crate::{Action, Network, Options, Verdict};

struct Judge<'a> {
    protocol: &'a Graph,
    naive: Naive<'a>,
    alphabet: &'a Alphabet,
    run: Vec<Event>,
    end: World,
}

impl Judge<'_> {
    fn message(&self, letter: Letter) -> Message {
        message_of(&self.alphabet.step(letter))
    }

    fn messages(&self, letters: &[Letter]) -> BTreeSet<Message> {
        letters.iter().map(|letter| self.message(*letter)).collect()
    }

    fn role(&self, role: Role) -> usize {
        self.alphabet.name(role)[1..].parse().unwrap()
    }

    fn is_true(&self, stance: &Stance) -> bool {
        let role = self.role(stance.role);
        stance.is_done == self.naive.is_done(&self.end, role)
            && self
                .messages(&stance.offers)
                .iter()
                .eq(self.naive.offers(&self.end, role).keys())
    }

    fn views(&self, keep: impl Fn(usize) -> bool) -> Vec<Word> {
        views_of(
            (0..self.run.len())
                .filter(|step| keep(*step))
                .map(|step| self.run[step]),
        )
    }

    /// Whether a path of `graph` has `views`, and agrees with the order in which the
    /// steps that `posted` admits reach each mailbox.
    fn agrees(
        &self,
        graph: &Graph,
        views: &[Word],
        posted: impl Fn(usize) -> bool,
    ) -> bool {
        let posted: Vec<Event> = (0..self.run.len())
            .filter(|it| posted(*it))
            .map(|it| self.run[it])
            .collect();
        queues::agrees_in_order(graph, views, &posted, self.naive.1)
    }

    /// The steps at which this event happens.
    fn steps_of(&self, wanted: Event) -> Vec<usize> {
        (0..self.run.len()).filter(|step| self.run[*step] == wanted).collect()
    }

    fn receive_of(&self, send: usize) -> Option<usize> {
        assert_eq!(self.run[send].1, Some(Action::Send));
        let copy = self.steps_of(self.run[send]).iter().position(|it| *it == send)?;
        self.steps_of((self.run[send].0, Some(Action::Receive)))
            .get(copy)
            .copied()
    }

    /// These steps, and all that had to come before them.
    fn past(&self, steps: impl IntoIterator<Item = usize>) -> BTreeSet<usize> {
        let mut past = BTreeSet::from_iter(steps);
        let queue = |step: usize| {
            let (message, action) = self.run[step];
            queues::queue_of(message, self.naive.1)
                .filter(|_| action == Some(Action::Send))
        };
        for earlier in (0..self.run.len()).rev() {
            let leads_to = |later: &usize| {
                actors(self.run[earlier])
                    .iter()
                    .any(|it| actors(self.run[*later]).contains(it))
                    || (queue(earlier).is_some()
                        && (queue(earlier) == queue(*later)
                            || self.receive_of(earlier) == Some(*later)))
            };
            if past.range(earlier..).any(leads_to) {
                past.insert(earlier);
            }
        }
        past
    }

    fn can_finish(&self, world: &World) -> bool {
        self.naive
            .reachable(world, usize::MAX)
            .0
            .iter()
            .any(|it| self.naive.is_final(it))
    }

    /// Whether an accepted word agrees with the run, with none of `without` beyond it.
    fn can_complete(&self, without: &BTreeSet<Message>) -> bool {
        let is_final = |state| self.protocol.finals.contains(&state);
        has_path(
            self.protocol,
            &self.views(|_| true),
            |it| !without.contains(&it),
            is_final,
        )
    }

    /// The messages that can be next for `role` in a path of `graph`, after the steps
    /// before `step`.
    fn next_for(&self, graph: &Graph, step: usize, role: usize) -> BTreeSet<Message> {
        let all = graph.edges.iter().flat_map(|edges| edges.keys().copied());
        let all: BTreeSet<Message> = all.filter(|it| involves(*it, role)).collect();
        let fits = |message: &Message| {
            let mut views = self.views(|earlier| earlier < step);
            views[role].push(*message);
            self.agrees(graph, &views, |earlier| earlier < step)
        };
        all.into_iter().filter(fits).collect()
    }

    fn holds(&self, finding: &Finding) -> bool {
        let (naive, end, run) = (self.naive, &self.end, &self.run);
        match finding {
            Finding::Mismatch(all) => {
                naive.is_deadlock(end)
                    && all.iter().all(|it| self.is_true(it))
                    && all.iter().any(|it| !it.is_done)
            }
            Finding::LastHeard(steps) => steps.iter().all(|step| {
                run[step + 1..].iter().all(|(later, _)| later.1 != run[*step].0.1)
            }),
            Finding::NeverRead { send, receiver } => {
                let message = run[*send].0;
                let queue = queues::queue_of(message, naive.1).unwrap();
                let reads = |world: &World| {
                    naive
                        .moves(world)
                        .iter()
                        .any(|it| it.0 == (message, Some(Action::Receive)))
                };
                self.receive_of(*send).is_none()
                    && end.queues[&queue][0] == message
                    && !naive.reachable(end, 300).0.iter().any(reads)
                    && receiver
                        .iter()
                        .all(|it| self.role(it.role) == message.1 && self.is_true(it))
            }
            Finding::LeftWaiting(stance) => {
                let offers = self.messages(&stance.offers);
                naive.is_deadlock(end)
                    && self.is_true(stance)
                    && !stance.is_done
                    && offers.iter().all(|it| it.1 == self.role(stance.role))
                    && end.queues.values().flatten().all(|it| !offers.contains(it))
            }
            Finding::CannotFinish(letters) => {
                let enabled =
                    naive.moves(end).into_iter().map(|((message, _), _)| message);
                self.messages(letters) == enabled.collect() && !self.can_finish(end)
            }
            Finding::StopsEarly(remainder) => {
                let views = self.views(|_| true);
                let is_right = match remainder {
                    Remainder::Endless => !self.can_complete(&BTreeSet::new()),
                    Remainder::Unknown => false,
                    Remainder::OneOf(letters) => {
                        let all = self.messages(letters);
                        let less = |one: &Message| &all - &BTreeSet::from([*one]);
                        !self.can_complete(&all)
                            && all.iter().all(|it| self.can_complete(&less(it)))
                    }
                };
                is_right
                    && naive.is_final(end)
                    && agrees(self.protocol, &views)
                    && !queues::accepts(self.protocol, &views)
            }
            Finding::PointOfNoReturn(step) => {
                self.can_finish(&naive.after(&run[..*step]))
                    && !self.can_finish(&naive.after(&run[..=*step]))
            }
            Finding::NotAllowed { step, after } => {
                let past = self.past(after.iter().chain([step]).copied());
                let agrees_without = |skipped: Option<usize>| {
                    let keep = |it: usize| past.contains(&it) && Some(it) != skipped;
                    self.agrees(self.protocol, &self.views(keep), |it| {
                        keep(it) && it != *step
                    })
                };
                !agrees_without(None)
                    && agrees_without(Some(*step))
                    && after.iter().all(|it| {
                        agrees_without(Some(*it)) && !self.past([*step]).contains(it)
                    })
            }
            Finding::Crossing([first, second]) => {
                let [(a, _), (b, _)] = [run[*first], run[*second]];
                (a.0, a.1) == (b.1, b.0)
                    && self.receive_of(*first).is_none_or(|it| it > *second)
                    && self.receive_of(*second).is_none_or(|it| it > *first)
            }
            Finding::OutOfTurn { step, due } => {
                let (actor, due) = (actors(run[*step])[0], self.messages(due));
                due == self.next_for(self.protocol, *step, actor)
                    && !due.contains(&run[*step].0)
                    && (run[*step].1 == Some(Action::Receive)
                        || due.iter().any(|it| it.1 == actor))
            }
            Finding::ArrivesFirst { step, due } => {
                let (views, letters) = (
                    self.views(|it| it <= *step),
                    self.protocol.edges.iter().flat_map(|it| it.keys()),
                );
                let fits = |message: &Message| {
                    let posted =
                        [&run[..*step], &[(*message, Some(Action::Send))]].concat();
                    message.1 == run[*step].0.1
                        && queues::agrees_in_order(
                            self.protocol,
                            &views,
                            &posted,
                            naive.1,
                        )
                };
                let due = self.messages(due);
                due == letters.copied().filter(fits).collect()
                    && !due.is_empty()
                    && !due.contains(&run[*step].0)
            }
            Finding::Vetoed(step) => {
                let (message, product) = (run[*step].0, naive.0.product());
                self.agrees(&product, &self.views(|it| it < *step), |it| it < *step)
                    && !self.next_for(&product, *step, message.0).contains(&message)
            }
            Finding::Refused { letter, by } => {
                let word: Word =
                    run.iter().map(|it| it.0).chain([self.message(*letter)]).collect();
                self.protocol.run(&word).is_some()
                    && !by.is_empty()
                    && by.iter().all(|it| {
                        self.is_true(it)
                            && !it.offers.contains(letter)
                            && self.alphabet.involves(*letter, it.role)
                    })
            }
            Finding::CannotStop(all) => {
                queues::accepts(self.protocol, &self.views(|_| true))
                    && !all.is_empty()
                    && all.iter().all(|it| self.is_true(it) && !it.is_done)
            }
        }
    }
}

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

/// A protocol, a system that is its projections or near them, and the source of both.
fn subject(rng: &mut Rng) -> (Graph, Machines, String) {
    let protocol = match rng.u8(..12) {
        3 => generate::stalling(rng),
        4..7 => generate::sender_driven(rng),
        0 => generate::votes(rng),
        1 | 2 => {
            generate::graph(rng, &[(0, 1, 0), (0, 1, 1), (2, 3, 0), (2, 3, 1)], false)
        }
        _ => generate::protocol(rng),
    };
    let machines = match rng.bool() {
        true => protocol.project(),
        false => generate::altered_projections(rng, &protocol),
    };
    let source = generate::protocol_text(&protocol)
        + &generate::system_text(&machines, "implements G");
    (protocol, machines, source)
}

#[test]
fn every_finding_about_a_random_run_is_true() {
    let mut tally = Tally::default();
    for_seeds(2000, |rng| {
        let (protocol, machines, source) = subject(rng);
        let document = read(&source);
        let system = last_system(&document);
        let options = Options { budget: 50_000, ..Options::default() };
        let works_under_rendezvous =
            check(&source, options).verdict == Verdict::Implements;
        for &network in Network::ALL {
            let (naive, mut run) =
                (Naive(&machines, network), Run::new(Semantics::new(system, network)));
            for _ in 0..rng.usize(1..16) {
                if run.is_complete() && rng.bool() {
                    break;
                }
                let moves = run.semantics.moves(run.now());
                rng.choice(moves).inspect(|it| assert!(run.take(*it)));
            }
            let steps: Vec<_> =
                run.moves().iter().map(|it| it.step(&system.alphabet)).collect();
            let events = queues::events_of(&steps);
            let (end, views) = (naive.after(&events), views_of(events.clone()));
            let judge = Judge {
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
            let is_lost = |length: &usize| {
                !judge
                    .agrees(&protocol, &judge.views(|it| it < *length), |it| it < *length)
            };
            assert!(
                is_alone || found.lost_after == (0..=steps.len()).find(is_lost),
                "{source}"
            );
        }
    });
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
                .find(|it| message_of(&system.alphabet.step(*it)) == *wanted)
        };
        let finding =
            missing(system, &word.iter().filter_map(letter).collect::<Vec<Letter>>());
        let runnable = word.len() - usize::from(product.run(&word).is_none());
        let run: Vec<Event> = word[..runnable].iter().map(|it| (*it, None)).collect();
        let naive = Naive(&machines, Network::Rendezvous);
        let judge = Judge {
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

//! Holds each finding and each cause against its stated meaning, by brute force.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::generate;
use super::oracle::{
    Graph, Machines, Message, Word, involves, is_received_by, message_of, participants,
    role_of,
};
use super::queues::{self, Event, Naive, World, actors, agrees, has_path, views_of};
use super::valued::Valued;
use crate::Action;
use crate::analysis::explain::{Cause, Finding, LocalState, Remainder};
use crate::base::automata::Letter;
use crate::model::protocol::{Alphabet, Role};

pub struct FindingJudge<'a> {
    pub protocol: &'a Graph,
    pub naive: Naive<'a>,
    pub alphabet: &'a Alphabet,
    pub run: Vec<Event>,
    pub end: World,
}

impl FindingJudge<'_> {
    pub fn message(&self, letter: Letter) -> Message {
        message_of(&self.alphabet.step(letter))
    }

    fn messages(&self, letters: &[Letter]) -> BTreeSet<Message> {
        letters.iter().map(|letter| self.message(*letter)).collect()
    }

    pub fn role(&self, role: Role) -> usize {
        role_of(self.alphabet.name(role))
    }

    fn is_true(&self, local_state: &LocalState) -> bool {
        let role = self.role(local_state.role);
        local_state.is_done == self.naive.is_done(&self.end, role)
            && self
                .messages(&local_state.offers)
                .iter()
                .eq(self.naive.offers(&self.end, role).keys())
    }

    pub fn views(&self, keep: impl Fn(usize) -> bool) -> Vec<Word> {
        views_of(
            (0..self.run.len())
                .filter(|step| keep(*step))
                .map(|step| self.run[step]),
        )
    }

    /// Whether a path of `graph` has `views`, and agrees with the order in which the
    /// steps that `posted` admits reach each mailbox.
    pub fn agrees(
        &self,
        graph: &Graph,
        views: &[Word],
        posted: impl Fn(usize) -> bool,
    ) -> bool {
        let posted: Vec<Event> = (0..self.run.len())
            .filter(|step| posted(*step))
            .map(|step| self.run[step])
            .collect();
        queues::agrees_in_order(graph, views, &posted, self.naive.1)
    }

    /// The steps at which this event happens.
    fn steps_of(&self, wanted: Event) -> Vec<usize> {
        (0..self.run.len()).filter(|step| self.run[*step] == wanted).collect()
    }

    fn receive_of(&self, send: usize) -> Option<usize> {
        assert_eq!(self.run[send].1, Some(Action::Send));
        let copy = self.steps_of(self.run[send]).iter().position(|step| *step == send)?;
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
                    .any(|role| actors(self.run[*later]).contains(role))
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

    pub fn can_finish(&self, world: &World) -> bool {
        self.naive
            .reachable(world, usize::MAX)
            .0
            .iter()
            .any(|later| self.naive.is_final(later))
    }

    /// Whether an accepted word agrees with the run, with none of `without` beyond it.
    fn can_complete(&self, without: &BTreeSet<Message>) -> bool {
        let is_final = |state| self.protocol.finals.contains(&state);
        has_path(
            self.protocol,
            &self.views(|_| true),
            |message| !without.contains(&message),
            is_final,
        )
    }

    /// The messages that can be next for `role` in a path of `graph`, after the steps
    /// before `step`.
    fn next_for(&self, graph: &Graph, step: usize, role: usize) -> BTreeSet<Message> {
        let all = graph.edges.iter().flat_map(|edges| edges.keys().copied());
        let all: BTreeSet<Message> =
            all.filter(|message| involves(*message, role)).collect();
        let fits = |message: &Message| {
            let mut views = self.views(|earlier| earlier < step);
            views[role].push(*message);
            self.agrees(graph, &views, |earlier| earlier < step)
        };
        all.into_iter().filter(fits).collect()
    }

    /// The sends that are on their way to the actor of `step`. For a receive, only those
    /// that are older than its own message.
    fn older_mail(&self, step: usize) -> impl Iterator<Item = usize> {
        let is_send = |at: &usize| self.run[*at].1 == Some(Action::Send);
        let own = (0..step)
            .filter(is_send)
            .find(|send| self.receive_of(*send) == Some(step));
        (0..own.unwrap_or(step)).filter(is_send).filter(move |send| {
            self.run[*send].0.1 == actors(self.run[step])[0]
                && self.receive_of(*send).is_none_or(|receive| receive > step)
        })
    }

    /// Whether the run shows `cause`. `lost` is the step with which it left the protocol.
    pub fn shows(&self, cause: Cause, lost: Option<usize>) -> bool {
        let at_loss = |action, is_shown: &dyn Fn(usize) -> bool| {
            lost.is_some_and(|step| self.run[step].1 == Some(action) && is_shown(step))
        };
        let due =
            |step: usize| self.next_for(self.protocol, step, actors(self.run[step])[0]);
        let has_due_mail = |step| {
            self.older_mail(step)
                .any(|send| due(step).contains(&self.run[send].0))
        };
        match cause {
            Cause::Crossing => at_loss(Action::Send, &|step| {
                self.older_mail(step)
                    .any(|send| self.run[send].0.0 == self.run[step].0.1)
            }),
            Cause::Overtaking => at_loss(Action::Receive, &has_due_mail),
            Cause::ReadTooSoon => {
                at_loss(Action::Receive, &|step| !due(step).contains(&self.run[step].0))
            }
            Cause::SentTooSoon { has_mail } => at_loss(Action::Send, &|step| {
                due(step)
                    .iter()
                    .any(|message| is_received_by(*message, self.run[step].0.0))
                    && has_mail == has_due_mail(step)
            }),
            Cause::MailboxOrder => at_loss(Action::Send, &|step| {
                self.agrees(self.protocol, &self.views(|at| at <= step), |at| at < step)
            }),
            Cause::LostVeto => lost.is_some_and(|step| {
                self.run[step].1 != Some(Action::Receive)
                    && !agrees(&self.naive.0.product(), &self.views(|at| at <= step))
            }),
            Cause::StopsEarly => {
                self.naive.is_final(&self.end)
                    && !queues::accepts(self.protocol, &self.views(|_| true))
            }
            Cause::Unread => !self.end.queues.is_empty(),
        }
    }

    pub fn holds(&self, finding: &Finding) -> bool {
        let (naive, end, run) = (self.naive, &self.end, &self.run);
        match finding {
            Finding::Mismatch(all) => {
                naive.is_deadlock(end)
                    && all.iter().all(|state| self.is_true(state))
                    && all.iter().any(|state| !state.is_done)
            }
            Finding::LastHeard(steps) => steps.iter().all(|step| {
                let (message @ (_, to, _), _) = run[*step];
                is_received_by(message, to)
                    && run[step + 1..]
                        .iter()
                        .all(|(later, _)| !is_received_by(*later, to))
            }),
            Finding::NeverRead { send, receiver } => {
                let message = run[*send].0;
                let queue = queues::queue_of(message, naive.1).unwrap();
                let reads = |world: &World| {
                    naive
                        .moves(world)
                        .iter()
                        .any(|(event, _)| *event == (message, Some(Action::Receive)))
                };
                let moves_receiver = |world: &World| {
                    naive
                        .moves(world)
                        .iter()
                        .any(|(event, _)| actors(*event) == [message.1])
                };
                let later = naive.reachable(end, 300).0;
                self.receive_of(*send).is_none()
                    && (receiver.is_none() || !later.iter().any(moves_receiver))
                    && end.queues[&queue][0] == message
                    && !later.iter().any(reads)
                    && receiver.iter().all(|state| {
                        self.role(state.role) == message.1 && self.is_true(state)
                    })
            }
            Finding::OthersStuck(number) => *number > 0 && naive.is_deadlock(end),
            Finding::LeftWaiting(local_state) => {
                let offers = self.messages(&local_state.offers);
                naive.is_deadlock(end)
                    && self.is_true(local_state)
                    && !local_state.is_done
                    && offers.iter().all(|(_, to, _)| *to == self.role(local_state.role))
                    && end
                        .queues
                        .values()
                        .flatten()
                        .all(|message| !offers.contains(message))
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
                            && all.iter().all(|message| self.can_complete(&less(message)))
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
                    let keep = |at: usize| past.contains(&at) && Some(at) != skipped;
                    self.agrees(self.protocol, &self.views(keep), |at| {
                        keep(at) && at != *step
                    })
                };
                !agrees_without(None)
                    && agrees_without(Some(*step))
                    && after.iter().all(|earlier| {
                        agrees_without(Some(*earlier))
                            && !self.past([*step]).contains(earlier)
                    })
            }
            Finding::OutOfOrder(_) => panic!("only a window has this finding"),
            Finding::Crossing([first, second]) => {
                let [(a, _), (b, _)] = [run[*first], run[*second]];
                (a.0, a.1) == (b.1, b.0)
                    && self.receive_of(*first).is_none_or(|receive| receive > *second)
                    && self.receive_of(*second).is_none_or(|receive| receive > *first)
            }
            Finding::OutOfTurn { step, due, waiting } => {
                let (actor, due) = (actors(run[*step])[0], self.messages(due));
                let older =
                    self.older_mail(*step).filter(|send| due.contains(&run[*send].0));
                let older: Vec<usize> = older.collect();
                waiting.iter().all(|send| older.contains(send))
                    && waiting.is_empty() == older.is_empty()
                    && due == self.next_for(self.protocol, *step, actor)
                    && !due.contains(&run[*step].0)
                    && (run[*step].1 == Some(Action::Receive)
                        || due.iter().any(|message| is_received_by(*message, actor)))
            }
            Finding::ArrivesFirst { step, due, late } => {
                let (views, letters) = (
                    self.views(|at| at <= *step),
                    self.protocol.edges.iter().flat_map(|edges| edges.keys()),
                );
                let fits = |message: &Message| {
                    let posted =
                        [&run[..*step], &[(*message, Some(Action::Send))]].concat();
                    is_received_by(*message, run[*step].0.1)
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
                    && late.iter().all(|send| {
                        send > step
                            && run[*send].1 == Some(Action::Send)
                            && due.contains(&run[*send].0)
                    })
                    && !due.contains(&run[*step].0)
            }
            Finding::Vetoed { send, others } => {
                let ((message, action), product) = (run[*send], naive.0.product());
                let views = self.views(|at| others.contains(&at));
                action == Some(Action::Send)
                    && views[message.0] == self.views(|at| at < *send)[message.0]
                    && plays(&product, &views, message.0)
                    && !agrees(
                        &product,
                        &self.views(|at| others.contains(&at) || at == *send),
                    )
            }
            Finding::Refused { letter, by } => {
                let word: Word = run
                    .iter()
                    .map(|(message, _)| *message)
                    .chain([self.message(*letter)])
                    .collect();
                self.protocol.run(&word).is_some()
                    && !by.is_empty()
                    && by.iter().all(|state| {
                        self.is_true(state)
                            && !state.offers.contains(letter)
                            && self.alphabet.involves(*letter, state.role)
                    })
            }
            Finding::CannotStop(all) => {
                queues::accepts(self.protocol, &self.views(|_| true))
                    && !all.is_empty()
                    && all.iter().all(|state| self.is_true(state) && !state.is_done)
            }
        }
    }
}

/// Whether a path of `product` starts with each view, and gives `waiter` no more than its
/// own.
fn plays(product: &Graph, views: &[Word], waiter: usize) -> bool {
    let (mut seen, mut pending) = (BTreeSet::new(), vec![(0, views.to_vec())]);
    while let Some((state, rest)) = pending.pop() {
        if rest.iter().all(Vec::is_empty) {
            return true;
        }
        for (message, to) in &product.edges[state] {
            let mut rest = rest.clone();
            let fits = participants(*message).into_iter().all(|role| {
                match rest[role].is_empty() {
                    true => role != waiter,
                    false => rest[role].remove(0) == *message,
                }
            });
            pending.extend(
                (fits && seen.insert((*to, rest.clone()))).then_some((*to, rest)),
            );
        }
    }
    false
}

/// A small protocol with values and picks, its projections, and its source.
pub fn valued_subject(rng: &mut Rng) -> (Graph, Machines, String) {
    const STATES: std::ops::RangeInclusive<usize> = 4..=25;
    loop {
        let valued = Valued::random(rng, true);
        if let Some(protocol) =
            valued.run().ok().filter(|graph| STATES.contains(&graph.edges.len()))
        {
            let machines = protocol.project();
            return (protocol, machines, valued.to_string());
        }
    }
}

/// A protocol with picks, its projections, and its source.
pub fn picking_subject(rng: &mut Rng) -> (Graph, Machines, String) {
    let protocol = generate::picking(rng);
    let (machines, source) = (protocol.project(), generate::protocol_text(&protocol));
    (protocol, machines, source)
}

/// A protocol, a system that is its projections or near them, and the source of both.
pub fn subject(rng: &mut Rng) -> (Graph, Machines, String) {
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

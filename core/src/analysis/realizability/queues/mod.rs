//! Realizability on the networks with queues, with no bound on them.
//!
//! A system realizes a protocol there if it does under rendezvous, and it *settles*:
//! every run can go on until all queues are empty, and then has the views of a rendezvous
//! run. Settling is decidable, so there is a verdict whenever there is one under
//! rendezvous.

pub mod coherence;
mod deadlock;
pub mod eager;
mod early;
mod sequential;
#[cfg(test)]
mod tests;
mod threads;
mod witness;

pub use deadlock::deadlock_freedom;

use self::coherence::Coherence;
use self::eager::Fault;
use self::witness::QueueWitnessFinder;
use super::{Answer, Method, Problem, Witness, WitnessKind, missing, parts};
use crate::base::automata::Letter;
use crate::base::budget::{Bounded, Budget, Exhausted, side_share};
use crate::model::network::{Move, Run, Semantics};
use crate::model::protocol::Protocol;
use crate::model::run::Network;
use crate::model::system::System;

/// The most steps for a search of the real network that only looks near its start.
const SHORT_SEARCH_STEPS: u64 = 100_000;

/// The budget of such a search, in a check that has `steps`.
pub fn short_budget(steps: u64) -> Budget {
    Budget::new(side_share(steps).min(SHORT_SEARCH_STEPS))
}

pub enum Outcome {
    Holds(Method),
    Fails(Method, Witness<Move>),
    Unknown(Open),
}

/// Why there is no verdict.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Open {
    Limit(Exhausted),
    /// The system settles, so the verdict is the one under rendezvous, which is unknown.
    Rendezvous,
    /// The system has no protocol. This is the greatest bound with which the search came
    /// to an end, and the bound still held it back. With a greater one it reached the limit.
    Bound(usize, Exhausted),
    /// The projections are too large, and the system that stands in for them does not settle.
    Unprojected,
}

impl Open {
    pub fn limit(self) -> Exhausted {
        match self {
            Open::Limit(limit) | Open::Bound(_, limit) => limit,
            Open::Rendezvous => Exhausted::Steps,
            Open::Unprojected => Exhausted::States,
        }
    }
}

/// Whether the system realizes the protocol on `network`. `rendezvous` is the outcome of
/// the same check under rendezvous.
pub fn realizability(
    protocol: &Protocol,
    system: &System,
    network: Network,
    rendezvous: &super::Outcome,
    steps: u64,
) -> Outcome {
    if protocol.sections.is_some() && matches!(rendezvous, super::Outcome::Holds(_)) {
        // Most diagrams settle even if their sections must not cross, which is cheaper to show.
        let shuffled =
            realizability(&protocol.interleaved(), system, network, rendezvous, steps);
        let semantics = Semantics::new(system, network);
        return match shuffled {
            Outcome::Holds(_) => shuffled,
            _ => threads::reconsidered(
                shuffled,
                QueueWitnessFinder { protocol, semantics, steps },
            ),
        };
    }
    let finder = QueueWitnessFinder {
        protocol,
        semantics: Semantics::new(system, network),
        steps,
    };
    let found = match rendezvous {
        super::Outcome::Fails(method, witness) => {
            finder.carried_over(witness).map(|carried| (*method, Some(carried)))
        }
        super::Outcome::Holds(_) | super::Outcome::Unknown(_) => {
            finder.settling(&mut Budget::new(steps))
        }
    };
    match (found, rendezvous) {
        (Ok((method, Some(witness))), _) => Outcome::Fails(method, witness),
        (Ok((method, None)), super::Outcome::Holds(_)) => Outcome::Holds(method),
        (Ok((_, None)), _) => Outcome::Unknown(Open::Rendezvous),
        (Err(limit), _) => Outcome::Unknown(Open::Limit(limit)),
    }
}

/// What the conditions for FIFO show under rendezvous, where they are cheap and following
/// the protocol is not.
pub(super) fn under_rendezvous(problem: Problem, budget: &mut Budget) -> Bounded<Answer> {
    Ok(match check_coherence(problem, Network::Fifo, budget)? {
        Coherence::Holds { may_stop_early: false } => Answer::Realizes,
        Coherence::Fails(_, run) => {
            let sent = run.into_iter().filter(|step| !matches!(step, Move::Receive(_)));
            let word: Vec<Letter> = sent.map(Move::letter).collect();
            let is_stray =
                problem.system.run(&word).is_some() && problem.is_stray(&word, budget)?;
            if is_stray { Answer::Stray(word) } else { Answer::Inconclusive }
        }
        Coherence::Holds { .. } | Coherence::Inapplicable => Answer::Inconclusive,
    })
}

/// Tests the coherence conditions on the protocol, or on a sender-driven subset of its
/// paths.
fn check_coherence(
    problem: Problem,
    network: Network,
    budget: &mut Budget,
) -> Bounded<Coherence> {
    match sequential::sender_driven(problem.protocol, problem.alphabet(), budget)? {
        Some(kept) => {
            coherence::check(&kept, Semantics::new(problem.system, network), budget)
        }
        None => Ok(Coherence::Inapplicable),
    }
}

fn lifted(run: &[Move], lift: impl Fn(Letter) -> Letter) -> Vec<Move> {
    run.iter().map(|step| step.map(&lift)).collect()
}

impl QueueWitnessFinder<'_> {
    /// Turns a counterexample under rendezvous into one on this network. A rendezvous run
    /// is a run on every network, and is a counterexample there too, unless it is only
    /// stuck because the system lacks a path. In that case the missing path is given,
    /// since it is missing on any network.
    fn carried_over(self, witness: &Witness) -> Bounded<Witness<Move>> {
        let QueueWitnessFinder { protocol, semantics, steps } = self;
        let fault =
            if witness.kind == WitnessKind::Missing { &[] } else { &witness.run[..] };
        if let Some(found) = self.best(&semantics.embed(fault)) {
            return Ok(found);
        }
        let path = match witness.kind {
            WitnessKind::Missing => Some(witness.run.clone()),
            _ => missing::find(protocol, semantics.system, &mut Budget::new(steps))?,
        };
        Ok(Witness {
            kind: WitnessKind::Missing,
            run: semantics.embed(&path.ok_or(Exhausted::Steps)?),
        })
    }

    /// A counterexample, unless the system settles.
    fn settling(self, budget: &mut Budget) -> Bounded<(Method, Option<Witness<Move>>)> {
        let QueueWitnessFinder { protocol, semantics, .. } = self;
        let parts = match parts::falls_apart_alike(protocol, semantics.system) {
            true => parts::split(protocol, semantics.system),
            false => {
                return self.explored(&[(semantics.system, &|letter| letter)], budget);
            }
        };
        let mut open = Vec::new();
        for part in &parts {
            match budget.slice(budget.half(), |slice| {
                check_coherence(part.problem(), semantics.network, slice)
            }) {
                Ok(Coherence::Holds { .. }) => continue,
                Ok(Coherence::Fails(_, run)) => {
                    if let Some(witness) =
                        self.best(&lifted(&run, |letter| part.lift_letter(letter)))
                    {
                        return Ok((Method::Coherence, Some(witness)));
                    }
                }
                Ok(Coherence::Inapplicable) | Err(_) => {}
            }
            open.push((part.problem().system, |letter| part.lift_letter(letter)));
        }
        let open: Vec<SystemPart> =
            open.iter().map(|(system, lift)| (*system, lift as _)).collect();
        if open.is_empty() {
            Ok((Method::Coherence, None))
        } else {
            self.explored(&open, budget)
        }
    }

    /// Decides whether the `open` parts settle by exploring their eager runs, for each
    /// group of participants separately.
    fn explored(
        self,
        open: &[SystemPart],
        budget: &mut Budget,
    ) -> Bounded<(Method, Option<Witness<Move>>)> {
        if let Some(witness) = self
            .near(&Run::new(self.semantics))
            .and_then(|run| self.best(run.moves()))
        {
            return Ok((Method::FifoSearch, Some(witness)));
        }
        let groups: Vec<_> = open
            .iter()
            .flat_map(|(system, lift)| {
                system.groups().into_iter().map(move |group| (group, lift))
            })
            .collect();
        let mut limit = None;
        for (done, (group, lift)) in groups.iter().enumerate() {
            let lift = |letter| lift(group.lift(letter));
            let is_telling = |run: &[Move], budget: &mut Budget| {
                let run = Run::of(self.semantics, &lifted(run, lift))
                    .expect("an eager run is a run");
                Ok(self.judged(&run, budget)?.is_some())
            };
            let own = Semantics::new(&group.system, self.semantics.network);
            let share = budget.half_unless_last(done + 1 == groups.len());
            let witness =
                match budget.slice(share, |slice| eager::fault(own, is_telling, slice)) {
                    Ok(None) => continue,
                    Ok(Some(Fault::Crossing(run))) => {
                        self.best(&lifted(&run, lift)).ok_or(Exhausted::Steps)
                    }
                    Ok(Some(Fault::Unread(run))) => {
                        let run = lifted(&run, lift);
                        Ok(self
                            .best(&run)
                            .unwrap_or(Witness { kind: WitnessKind::Unread, run }))
                    }
                    Err(limit) => Err(limit),
                };
            match witness {
                Ok(witness) => return Ok((Method::EagerRuns, Some(witness))),
                Err(reached) => limit = Some(reached),
            }
        }
        match limit {
            None => Ok((Method::EagerRuns, None)),
            Some(limit) => self
                .best(&[])
                .map(|witness| (Method::FifoSearch, Some(witness)))
                .ok_or(limit),
        }
    }
}

/// A part of the system, and what its letters are called in the whole.
type SystemPart<'a> = (&'a System, &'a dyn Fn(Letter) -> Letter);

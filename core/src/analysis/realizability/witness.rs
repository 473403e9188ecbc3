//! From a stray run to the counterexample that is shown: a deadlock if there is one, else
//! a forbidden run, else a livelock, each as short as a side budget can make it. It is
//! replayed before it is reported.

use serde::{Deserialize, Serialize};

use super::{Method, Outcome, Problem, follow, parts, search};
use crate::base::automata::Letter;
use crate::base::budget::{Bounded, Budget, Exhausted, side_share};
use crate::model::protocol::Protocol;
use crate::model::protocol::membership::{Extent, Views, first_loss};
use crate::model::system::System;

/// What a counterexample shows.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum WitnessKind {
    /// The run stops where nobody can move and somebody is not done.
    Deadlock,
    /// The run is complete but not in the protocol, or it is a start of no run of the
    /// protocol.
    Forbidden,
    /// The run can go on, but can never finish.
    Livelock,
    /// The protocol has this run, and the system cannot make it or cannot stop after it.
    Missing,
    /// Over queues, the others can go on, but a message in flight can never be received.
    Unread,
    /// After the run, the two types of a claim differ. The steps are those of the first,
    /// and over FIFO channels also those of partners that do what the second expects.
    Difference,
    /// A thread of a process comes to an expression that has no value, while others can
    /// go on.
    Failure,
}

#[derive(Debug, Clone)]
pub struct Witness<Step = Letter> {
    pub kind: WitnessKind,
    pub run: Vec<Step>,
}

/// The most steps spent on making a counterexample shorter. Small protocols need far
/// fewer.
const SHORTENING_STEPS: u64 = 200_000;

/// The most runs, besides the stray one, that are tried as counterexamples.
const MOST_CANDIDATES: usize = 12;

struct WitnessFinder<'a> {
    protocol: &'a Protocol,
    system: &'a System,
    steps: u64,
}

pub(super) fn for_stray(
    protocol: &Protocol,
    system: &System,
    method: Method,
    stray: Vec<Letter>,
    steps: u64,
) -> Outcome {
    match (WitnessFinder { protocol, system, steps }).best(Some(stray)) {
        Some(Witness { kind, run }) => {
            replayed(Some(protocol), system, method, kind, run, steps)
        }
        None => Exhausted::Steps.into(),
    }
}

/// The outcome for a system that lacks `path`. If the system also does something wrong,
/// that run is shown instead, because it is easier to understand.
pub(super) fn for_missing(
    protocol: &Protocol,
    system: &System,
    path: Vec<Letter>,
    steps: u64,
) -> Outcome {
    let finder = WitnessFinder { protocol, system, steps };
    let Witness { kind, run } = finder
        .best(None)
        .unwrap_or(Witness { kind: WitnessKind::Missing, run: path });
    replayed(Some(protocol), system, Method::Paths, kind, run, steps)
}

/// Looks for a deadlock, as a last attempt after the procedures have run out of budget.
pub(super) fn any_deadlock(
    protocol: &Protocol,
    system: &System,
    steps: u64,
) -> Option<Outcome> {
    let run = WitnessFinder { protocol, system, steps }.deadlock_after(&[])?;
    Some(replayed(
        Some(protocol),
        system,
        Method::Exploration,
        WitnessKind::Deadlock,
        run,
        steps,
    ))
}

impl WitnessFinder<'_> {
    /// Runs a side search, for which running out is the same as finding nothing.
    fn attempt<T>(
        &self,
        most: u64,
        search: impl FnOnce(&mut Budget) -> Bounded<Option<T>>,
    ) -> Option<T> {
        search(&mut Budget::new(side_share(self.steps).min(most)))
            .ok()
            .flatten()
    }

    fn best(&self, stray: Option<Vec<Letter>>) -> Option<Witness> {
        let deadlock = self
            .deadlock_after(&[])
            .or_else(|| self.deadlock_after(stray.as_ref()?));
        if let Some(run) = deadlock {
            return Some(Witness { kind: WitnessKind::Deadlock, run });
        }
        let ends = self.protocol.ends();
        let mut candidates: Vec<Vec<Letter>> = Vec::new();
        for part in parts::split(self.protocol, self.system) {
            candidates.extend(
                self.candidates(part.problem(), ends)
                    .into_iter()
                    .map(|run| part.lift(run)),
            );
        }
        candidates.sort_by_cached_key(|run| (run.is_empty(), run.len()));
        candidates.dedup();
        candidates.truncate(MOST_CANDIDATES);
        candidates.extend(stray);
        let early = candidates
            .iter()
            .filter_map(|run| self.until_lost(run))
            .min_by_key(Vec::len);
        // A run that cannot finish may have a prefix that has already left the protocol
        // and can still be completed.
        let complete =
            candidates.iter().chain(&early).filter_map(|run| self.completed(run));
        // The empty run has nothing to step through, so it is shown only if there is no
        // other.
        let forbidden = complete
            .chain(early.clone().filter(|_| !ends))
            .min_by_key(|run| (run.is_empty(), run.len()));
        if let Some(run) = forbidden {
            return Some(Witness { kind: WitnessKind::Forbidden, run });
        }
        let hopeless = early.clone().or_else(|| {
            self.attempt(u64::MAX, |budget| self.hopeless(budget))
                .filter(|_| ends)
        })?;
        let end = self.system.run(&hopeless)?;
        match self.system.completion(end, &mut Budget::new(side_share(self.steps))) {
            Ok(None) => Some(Witness { kind: WitnessKind::Livelock, run: hopeless }),
            _ => Some(Witness { kind: WitnessKind::Forbidden, run: early? }),
        }
    }

    /// Runs of one part that are likely to be stray, and short.
    fn candidates(&self, problem: Problem, ends: bool) -> Vec<Vec<Letter>> {
        let parts = self.protocol.parts.len() as u64;
        let faults = [follow::Look::Complete, follow::Look::Everything].map(|look| {
            self.attempt(side_share(self.steps) / parts, |budget| {
                follow::fault(problem, look, budget)
            })
        });
        // A complete run grows when the other parts are finished too, so a longer prefix
        // may beat it.
        let extents =
            [Extent::Whole, Extent::Prefix]
                .into_iter()
                .take(if ends { 1 } else { 2 });
        let shortest = extents.map(|extent| {
            self.attempt(SHORTENING_STEPS / parts, |budget| {
                shortest_outside(problem, extent, budget)
            })
        });
        faults.into_iter().chain(shortest).flatten().collect()
    }

    fn deadlock_after(&self, run: &[Letter]) -> Option<Vec<Letter>> {
        let start = self.system.run(run)?;
        Some(
            [
                run.to_vec(),
                self.attempt(u64::MAX, |budget| self.system.deadlock(start, budget))?,
            ]
            .concat(),
        )
    }

    /// The shortest start of `run` that is a prefix of no path.
    fn until_lost(&self, run: &[Letter]) -> Option<Vec<Letter>> {
        let is_lost = |length: usize, budget: &mut Budget| {
            Ok(!fits(self.protocol, self.system, &run[..length], Extent::Prefix, budget)?)
        };
        let length =
            first_loss(run.len(), |length| is_lost(length, &mut Budget::new(self.steps)))
                .ok()??;
        Some(run[..length].to_vec())
    }

    /// `run`, carried on to a final configuration, if the protocol does not accept that.
    fn completed(&self, run: &[Letter]) -> Option<Vec<Letter>> {
        let start = self.system.run(run)?;
        let run = [
            run.to_vec(),
            self.attempt(u64::MAX, |budget| self.system.completion(start, budget))?,
        ]
        .concat();
        (fits(
            self.protocol,
            self.system,
            &run,
            Extent::Whole,
            &mut Budget::new(self.steps),
        ) == Ok(false))
        .then_some(run)
    }

    fn hopeless(&self, budget: &mut Budget) -> Bounded<Option<Vec<Letter>>> {
        let product = self.system.product(budget)?.dfa;
        Ok(product.endless_state().map(|state| product.path_to(state)))
    }
}

/// A shortest non-empty run that is complete and not accepted, or that is a prefix of no
/// path.
fn shortest_outside(
    problem: Problem,
    extent: Extent,
    budget: &mut Budget,
) -> Bounded<Option<Vec<Letter>>> {
    let mut length = 1;
    loop {
        let mut any = false;
        let is_outside = |run: &[Letter], is_complete: bool, budget: &mut Budget| {
            any = true;
            Ok((is_complete || extent == Extent::Prefix)
                && !problem.allows(run, extent, budget)?)
        };
        let found = search::find_run(problem, length, is_outside, budget)?;
        if found.is_some() || !any {
            return Ok(found);
        }
        length += 1;
    }
}

fn fits(
    protocol: &Protocol,
    system: &System,
    run: &[Letter],
    extent: Extent,
    budget: &mut Budget,
) -> Bounded<bool> {
    Views::of_word(&system.alphabet, run).fit(protocol, &system.alphabet, extent, budget)
}

/// The negative verdict, if the run shows what its kind claims. Otherwise there is no
/// verdict.
pub(super) fn replayed(
    protocol: Option<&Protocol>,
    system: &System,
    method: Method,
    kind: WitnessKind,
    run: Vec<Letter>,
    steps: u64,
) -> Outcome {
    let budget = &mut Budget::new(steps);
    let mut holds = || -> Bounded<bool> {
        Ok(match (kind, system.run(&run), protocol) {
            (WitnessKind::Deadlock, Some(end), _) => {
                !system.is_final(&end) && system.enabled(&end, budget)?.is_empty()
            }
            (WitnessKind::Livelock, Some(end), _) => {
                !system.enabled(&end, budget)?.is_empty()
                    && system.completion(end, budget)?.is_none()
            }
            (WitnessKind::Forbidden, Some(end), Some(protocol)) => !fits(
                protocol,
                system,
                &run,
                if system.is_final(&end) { Extent::Whole } else { Extent::Prefix },
                budget,
            )?,
            (WitnessKind::Missing, None, Some(protocol)) => {
                fits(protocol, system, &run, Extent::Prefix, budget)?
            }
            (WitnessKind::Missing, Some(end), Some(protocol)) => {
                !system.is_final(&end)
                    && fits(protocol, system, &run, Extent::Whole, budget)?
            }
            _ => false,
        })
    };
    match holds() {
        Ok(true) => Outcome::Fails(method, Witness { kind, run }),
        Ok(false) => Exhausted::Steps.into(),
        Err(limit) => limit.into(),
    }
}

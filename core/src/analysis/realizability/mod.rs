//! Whether a system realizes a protocol. Each procedure has a file of its own; this one
//! picks among them.
//!
//! A procedure either proves that the system realizes the protocol, or gives a *stray*
//! run: one that is a prefix of no path, or is complete and not accepted. `witness` turns
//! that into the run that is shown.

mod counting;

mod follow;
mod gaps;
mod inclusion;
pub mod lookahead;
mod missing;
mod normal_form;
mod pairs;
mod parikh;
mod parts;
pub mod queues;
mod search;
#[cfg(test)]
mod tests;
pub mod window;
mod witness;

use serde::{Deserialize, Serialize};
pub use witness::{Witness, WitnessKind};

use crate::base::automata::{Dfa, Letter};
use crate::base::budget::{Bounded, Budget, Exhausted, side_share};
use crate::model::projection::Projected;
use crate::model::protocol::classify::{Classes, holds};
use crate::model::protocol::membership::{Extent, Views};
use crate::model::protocol::{Alphabet, Protocol};
use crate::model::system::System;

/// Where following the protocol is exact, the other procedures are seldom needed, so it
/// leaves them only the budget divided by this.
const RESERVE_DIVISOR: u64 = 10;

/// The steps that a linear walk gets, however small the protocol is.
const BASE_EFFORT: u64 = 100_000;

/// The further steps that a linear walk gets for each state and edge.
const EFFORT_PER_ITEM: u64 = 64;

/// What each participant adds to `EFFORT_PER_ITEM`.
const EFFORT_PER_ROLE: u64 = 4;

/// The steps that each attempt gets in the first round.
const FIRST_SLICE: u64 = 50_000;

/// Each round gives an attempt this many times the steps of the round before.
const SLICE_GROWTH: u64 = 4;

/// The steps for setting up a test of whether the protocol allows a run.
const MEMBERSHIP_COST: usize = 16;

/// The procedure that gave a verdict.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// Walking protocol and system together. Exact without mixed choice.
    Follow,
    /// Automaton inclusion. Exact for commutation-closed protocols.
    Inclusion,
    /// Trying the runs one by one, shortest first.
    Search,
    /// Counting runs of each length. Exact for unambiguous protocols that end.
    Counting,
    /// Matching runs piece by piece. Exact for loop-connected protocols.
    Gaps,
    /// Parikh images. Exact for protocols that end, with transitive independence.
    Parikh,
    /// Running the protocol's paths in a written system.
    Paths,
    /// Exploring configurations for a deadlock.
    Exploration,
    /// Exploring configurations together with the contents of the queues.
    FifoSearch,
    /// Every message is acknowledged at once, so queues add no run. No check gives this
    /// method any more.
    Acknowledgement,
    /// Conditions on one participant at a time. Exact over queues for sender-driven
    /// protocols.
    Coherence,
    /// Exploring the runs that deliver each message at once or never. Exact over queues.
    EagerRuns,
    /// Finding a participant that can send in each of its states, so that over queues
    /// there is always a move.
    EndlessSender,
    /// Trying a few values of an endless domain, and judging each run by the written
    /// protocol. It can only refute.
    Window,
    /// Exploring a finite abstraction of the queues, which covers every run. It only ever
    /// proves.
    QueueAbstraction,
    /// Exploring the eager runs of a sequence diagram, with a thread of each participant in
    /// each section of a `par`.
    Threads,
}

pub enum Outcome {
    Holds(Method),
    Fails(Method, Witness),
    Unknown(Undecided),
}

/// What ran out, and what was established before it did.
#[derive(Debug, Clone, Copy)]
pub struct Undecided {
    pub limit: Exhausted,
    /// No run of at most this many messages is stray.
    pub clean_up_to: Option<usize>,
}

/// One part of a protocol, and a system that can run all of its paths.
#[derive(Clone, Copy)]
struct Problem<'a> {
    protocol: &'a Dfa,
    system: &'a System,
    ends: bool,
}

#[derive(Debug, PartialEq, Eq)]
enum Answer {
    Realizes,
    Stray(Vec<Letter>),
    /// This procedure has nothing to say, however large the budget.
    Inconclusive,
}

/// A protocol with the classes of each of its parts.
pub struct Classified<'a> {
    pub protocol: &'a Protocol,
    pub whole: Classes,
    parts: Vec<Classes>,
}

/// Ample steps for a walk that meets each of `size` states and edges about once, with a
/// configuration of `system` at each.
fn linear_effort(size: usize, system: &System) -> u64 {
    BASE_EFFORT
        + size as u64 * (EFFORT_PER_ITEM + EFFORT_PER_ROLE * system.locals.len() as u64)
}

impl<'a> Classified<'a> {
    pub fn new(protocol: &'a Protocol, steps: u64) -> Self {
        let share = side_share(steps) / protocol.parts.len() as u64;
        let parts: Vec<Classes> = protocol
            .parts
            .iter()
            .map(|part| Classes::of_part(part, &protocol.alphabet, share))
            .collect();
        Classified {
            protocol,
            whole: Classes::of_whole(protocol, &parts, side_share(steps)),
            parts,
        }
    }

    /// Whether the protocol's own projections realize it.
    pub fn realizability(&self, canonical: &System, steps: u64) -> Outcome {
        let decide =
            |this: &Classified| this.decide(canonical, &mut Budget::new(steps), steps);
        let outcome = decide(self);
        // The procedures know nothing of a diagram's threads. A stray run that the threads
        // allow is no counterexample, and leaves the question open.
        if !matches!(outcome, Outcome::Unknown(_)) {
            return outcome;
        }
        if let Some(method) = proof_with_own_letters(self.protocol, steps) {
            return Outcome::Holds(method);
        }
        let reordered = self.protocol.reordered();
        reordered.map_or(outcome, |protocol| decide(&Classified::new(&protocol, steps)))
    }

    /// Whether a written system realizes the protocol. Its alphabet must extend the
    /// protocol's.
    pub fn verification(&self, system: &System, steps: u64) -> Outcome {
        if !self.splits(system) {
            let whole = self.protocol.whole().map(|whole| vec![whole.into_owned()]);
            let joined = whole.map(|whole| {
                Protocol::new(
                    (*self.protocol.alphabet).clone(),
                    whole,
                    Default::default(),
                )
            });
            return joined.map_or_else(Outcome::from, |joined| {
                Classified::new(&joined, steps).verification(system, steps)
            });
        }
        let mut budget = Budget::new(steps);
        match missing::find(self.protocol, system, &mut budget) {
            Ok(Some(path)) => witness::for_missing(self.protocol, system, path, steps),
            Ok(None) => self.decide(system, &mut budget, steps),
            Err(limit) => limit.into(),
        }
    }

    /// Whether a written system falls apart just as the protocol does.
    fn splits(&self, system: &System) -> bool {
        parts::falls_apart_alike(self.protocol, system)
            && (self.parts.len() == 1 || self.protocol.parts[0].has_final())
    }

    fn decide(&self, system: &System, budget: &mut Budget, steps: u64) -> Outcome {
        let parts = parts::split(self.protocol, system);
        let refuted =
            |method, run| witness::for_stray(self.protocol, system, method, run, steps);
        // Every part is followed before any is given to the costlier procedures, which
        // may use up the budget.
        let (mut open, mut undecided, mut costliest) = (Vec::new(), None, Method::Follow);
        for (part, classes) in parts.iter().zip(&self.parts) {
            match first_look(part.problem(), classes, budget) {
                Ok((method, Answer::Stray(run))) => {
                    return refuted(method, part.lift(run));
                }
                Ok((method, Answer::Realizes)) => costliest = costliest.max(method),
                Ok((_, Answer::Inconclusive)) | Err(_) => open.push((part, classes)),
            }
        }
        for (done, (part, classes)) in open.iter().enumerate() {
            let share = budget.left() / (open.len() - done) as u64;
            match budget
                .slice(share, |budget| interleave(part.problem(), classes, budget))
            {
                Ok((method, Some(run))) => return refuted(method, part.lift(run)),
                Ok((method, None)) => costliest = costliest.max(method),
                Err(new) => {
                    undecided = Some(if parts.len() == 1 {
                        new
                    } else {
                        Undecided { clean_up_to: None, ..new }
                    })
                }
            }
        }
        match undecided {
            None => Outcome::Holds(costliest),
            Some(undecided) => witness::any_deadlock(self.protocol, system, steps)
                .unwrap_or(Outcome::Unknown(undecided)),
        }
    }
}

/// The method that proves a diagram realizable once the equal messages of different sections
/// are told apart, as its threads can. There is none if it has no such messages.
fn proof_with_own_letters(protocol: &Protocol, steps: u64) -> Option<Method> {
    let threaded = protocol.threaded().ok()??;
    let projected = threaded
        .has_more_letters_than(protocol)
        .then(|| Projected::new(threaded.protocol.clone()))?;
    match Classified::new(&projected, steps)
        .realizability(projected.canonical().ok()?, steps)
    {
        Outcome::Holds(method) => Some(method),
        Outcome::Fails(..) | Outcome::Unknown(_) => None,
    }
}

/// Tries the cheap procedures, starting with following the protocol, which settles nearly
/// everything that people write.
fn first_look(
    problem: Problem,
    classes: &Classes,
    budget: &mut Budget,
) -> Bounded<(Method, Answer)> {
    let is_exact = holds(&classes.no_mixed_choice);
    let share = |budget: &Budget| {
        let reserve =
            if is_exact { budget.left() / RESERVE_DIVISOR } else { budget.half() };
        budget.left() - reserve
    };
    let follow =
        |budget: &mut Budget| follow::fault(problem, follow::Look::Everything, budget);
    let effort = linear_effort(problem.protocol.size(), problem.system);
    let mut fault = budget.slice(share(budget).min(effort), follow);
    if fault.is_err() {
        // Following ran out because the participants' states combine in many ways. The
        // coherence conditions never build those combinations, so they are tried next.
        match budget
            .slice(budget.quarter(), |slice| queues::under_rendezvous(problem, slice))
        {
            Ok(Answer::Inconclusive) | Err(_) => {
                fault = budget.slice(share(budget), follow)
            }
            Ok(answer) => return Ok((Method::Coherence, answer)),
        }
    }
    if matches!(fault, Ok(None)) {
        return Ok((Method::Follow, Answer::Realizes));
    }
    if !is_exact && holds(&classes.commutation_closed) {
        return Ok((Method::Inclusion, inclusion::decide(problem, budget)?));
    }
    Ok(match fault? {
        Some(run)
            if is_exact
                || budget
                    .slice(budget.half(), |slice| problem.is_stray(&run, slice))? =>
        {
            (Method::Follow, Answer::Stray(run))
        }
        _ => (Method::Follow, Answer::Inconclusive),
    })
}

/// Gives each sound procedure a slice of the budget in turn, and quadruples the slice
/// each round. The procedures that are exact for the protocol's classes go first.
fn interleave(
    problem: Problem,
    classes: &Classes,
    budget: &mut Budget,
) -> Result<(Method, Option<Vec<Letter>>), Undecided> {
    let mut methods = Vec::new();
    methods.extend(
        (problem.ends && holds(&classes.unambiguous)).then_some(Method::Counting),
    );
    methods.extend(holds(&classes.loop_connected).then_some(Method::Gaps));
    methods
        .extend((problem.ends && holds(&classes.transitive)).then_some(Method::Parikh));
    let rest = [
        Some(Method::Search),
        Some(Method::Gaps),
        problem.ends.then_some(Method::Counting),
    ];
    let rest: Vec<Method> = rest
        .into_iter()
        .flatten()
        .filter(|method| !methods.contains(method))
        .collect();
    methods.extend(rest);

    let mut undecided = Undecided { limit: Exhausted::Steps, clean_up_to: None };
    let mut product = Err(Exhausted::Steps);
    let mut slice = FIRST_SLICE;
    while budget.left() > 0 && !methods.is_empty() {
        if product == Err(Exhausted::Steps) {
            product = budget.slice(slice, |budget| problem.product(budget));
        }
        for method in methods.clone() {
            let answer = budget.slice(slice, |budget| match (method, &product) {
                (Method::Search, _) => {
                    search::decide(problem, &mut undecided.clean_up_to, budget)
                }
                (_, Err(limit)) => Err(*limit),
                (Method::Counting, Ok(product)) => counting::decide(
                    problem,
                    product,
                    holds(&classes.unambiguous),
                    budget,
                ),
                (Method::Parikh, Ok(product)) => parikh::decide(problem, product, budget),
                (_, Ok(product)) => gaps::decide(problem, product, budget),
            });
            match answer {
                Ok(Answer::Realizes) => return Ok((method, None)),
                Ok(Answer::Stray(run)) => return Ok((method, Some(run))),
                Err(Exhausted::Steps) => {}
                Ok(Answer::Inconclusive) | Err(_) => {
                    methods.retain(|other| *other != method)
                }
            }
        }
        slice = slice.saturating_mul(SLICE_GROWTH);
    }
    Err(Undecided {
        limit: if methods.is_empty() { Exhausted::Memory } else { Exhausted::Steps },
        ..undecided
    })
}

impl<'a> Problem<'a> {
    fn new(protocol: &'a Dfa, system: &'a System) -> Self {
        Problem {
            protocol,
            system,
            ends: protocol.endless_state().is_none(),
        }
    }

    fn alphabet(self) -> &'a Alphabet {
        &self.system.alphabet
    }

    fn product(self, budget: &mut Budget) -> Bounded<Dfa> {
        Ok(self.system.product(budget)?.dfa.minimized())
    }

    fn allows(
        self,
        run: &[Letter],
        extent: Extent,
        budget: &mut Budget,
    ) -> Bounded<bool> {
        budget.spend(MEMBERSHIP_COST + run.len() + self.system.locals.len())?;
        Ok(Views::of_word(self.alphabet(), run)
            .find_in(self.protocol, self.alphabet(), extent, budget)?
            .is_some())
    }

    fn is_stray(self, run: &[Letter], budget: &mut Budget) -> Bounded<bool> {
        let is_complete =
            self.system.run(run).is_some_and(|end| self.system.is_final(&end));
        Ok(!self.allows(
            run,
            if is_complete { Extent::Whole } else { Extent::Prefix },
            budget,
        )?)
    }

    /// If the protocol ends, a run that can no longer finish is stray.
    fn hopeless_run(self, product: &Dfa) -> Option<Answer> {
        product
            .endless_state()
            .filter(|_| self.ends)
            .map(|state| Answer::Stray(product.path_to(state)))
    }
}

impl From<Exhausted> for Outcome {
    fn from(limit: Exhausted) -> Outcome {
        Outcome::Unknown(Undecided { limit, clean_up_to: None })
    }
}

/// Whether a system with no protocol can get stuck.
pub fn deadlock_freedom(system: &System, steps: u64) -> Outcome {
    match system.deadlock(system.initial(), &mut Budget::new(steps)) {
        Ok(Some(run)) => witness::replayed(
            None,
            system,
            Method::Exploration,
            WitnessKind::Deadlock,
            run,
            steps,
        ),
        Ok(None) => Outcome::Holds(Method::Exploration),
        Err(limit) => limit.into(),
    }
}

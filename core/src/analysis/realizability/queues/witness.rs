//! From a faulty run over queues to the counterexample that is shown: a deadlock if one
//! is found, else a complete run that is forbidden, else one with a message that is never
//! read, else a start of no path. It is replayed before it is reported.

use super::short_budget;
use crate::analysis::realizability::{Witness, WitnessKind, linear_effort};
use crate::base::budget::{Bounded, Budget, side_share};
use crate::model::network::lanes::Lanes;
use crate::model::network::search::Order;
use crate::model::network::{Move, Run, Semantics, Snapshot};
use crate::model::protocol::Protocol;
use crate::model::protocol::membership::{Extent, first_loss};

/// The steps for copying a run in order to judge it, besides those for its moves.
const RUN_COST: usize = 16;

/// The steps for copying or replaying one move of a run.
const MOVE_COST: usize = 8;

#[derive(Clone, Copy)]
pub struct QueueWitnessFinder<'a> {
    pub protocol: &'a Protocol,
    pub semantics: Semantics<'a>,
    pub steps: u64,
}

impl QueueWitnessFinder<'_> {
    /// The best counterexample that `fault` leads to, or that is found near the start.
    pub fn best(self, fault: &[Move]) -> Option<Witness<Move>> {
        let (start, fault) = (Run::new(self.semantics), Run::of(self.semantics, fault)?);
        let is_deadlock = |now: &Snapshot| self.semantics.is_deadlock(now);
        let deadlock = self
            .continued(&start, is_deadlock)
            .or_else(|| self.driven_to_deadlock(&fault, Order::Breadth))
            .or_else(|| self.driven_to_deadlock(&fault, Order::Depth))
            .or_else(|| self.driven_to_deadlock(&start, Order::Breadth));
        let judge = |run: &Run| self.judged(run, &mut Budget::new(self.steps)).ok()?;
        if let Some(witness) = deadlock.and_then(|run| judge(&run)) {
            return Some(witness);
        }
        let faults = [self.near(&start), Some(fault)].into_iter().flatten();
        let candidates = faults.flat_map(|fault| {
            let lost = self.until_lost(&fault);
            let complete = lost.as_ref().filter(|_| self.protocol.parts[0].has_final());
            let complete = complete.and_then(|lost| {
                self.continued(lost, |now| self.semantics.is_final(now))
            });
            [complete, lost, self.near(&fault), Some(fault)]
        });
        let judged = candidates.flatten().filter_map(|run| {
            let witness = judge(&run)?;
            let rank = (
                !run.is_deadlock(),
                !run.is_complete(),
                witness.kind != WitnessKind::Unread,
            );
            Some(((witness.run.is_empty(), rank, witness.run.len()), witness))
        });
        judged.min_by_key(|(rank, _)| *rank).map(|(_, witness)| witness)
    }

    /// A short search from `run` on, for any counterexample.
    pub fn near<'r>(self, run: &Run<'r>) -> Option<Run<'r>> {
        let rest = self.semantics.nearest(
            run.now(),
            &mut short_budget(self.steps),
            |_, rest, budget| {
                let longer = extended(run, rest());
                budget.spend(RUN_COST + MOVE_COST * longer.moves().len())?;
                Ok(self.judged(&longer, budget)?.is_some())
            },
        );
        Some(extended(run, rest.ok()??))
    }

    /// What the run is a counterexample of, by the definitions.
    pub fn judged(
        self,
        run: &Run,
        budget: &mut Budget,
    ) -> Bounded<Option<Witness<Move>>> {
        let extent = if run.is_complete() { Extent::Whole } else { Extent::Prefix };
        let kind = if run.is_deadlock() {
            WitnessKind::Deadlock
        } else if self.semantics.unreadable(run.now(), budget)?.is_some() {
            WitnessKind::Unread
        } else if !run.views(|_| true).fit(
            self.protocol,
            self.semantics.alphabet(),
            extent,
            budget,
        )? {
            WitnessKind::Forbidden
        } else {
            return Ok(None);
        };
        let is_excused = kind != WitnessKind::Forbidden
            && run.may_go_on_by_overtaking(self.protocol, budget)?;
        Ok((!is_excused).then(|| Witness { kind, run: run.moves().to_vec() }))
    }

    fn continued<'r>(
        self,
        run: &Run<'r>,
        is_goal: impl Fn(&Snapshot) -> bool,
    ) -> Option<Run<'r>> {
        let rest = self.semantics.nearest(
            run.now(),
            &mut short_budget(self.steps),
            |now, _, _| Ok(is_goal(now)),
        );
        Some(extended(run, rest.ok()??))
    }

    fn driven_to_deadlock<'r>(self, run: &Run<'r>, order: Order) -> Option<Run<'r>> {
        let system = self.semantics.system;
        let mut budget =
            Budget::new(side_share(self.steps).min(linear_effort(system.size(), system)));
        Some(extended(
            run,
            self.semantics
                .halts(run.now(), order, &Lanes::default(), &mut budget)
                .ok()?
                .deadlock?,
        ))
    }

    /// The shortest start of `run` whose views are a start of no path's.
    fn until_lost<'r>(self, run: &Run<'r>) -> Option<Run<'r>> {
        let is_lost = |length: usize| {
            let (views, budget) =
                (run.views(|step| step < length), &mut Budget::new(self.steps));
            Ok(!views.fit(
                self.protocol,
                self.semantics.alphabet(),
                Extent::Prefix,
                budget,
            )?)
        };
        Some(run.start(first_loss(run.moves().len(), is_lost).ok()??))
    }
}

fn extended<'r>(run: &Run<'r>, rest: Vec<Move>) -> Run<'r> {
    let mut longer = run.clone();
    rest.into_iter().for_each(|next| _ = longer.take(next));
    longer
}

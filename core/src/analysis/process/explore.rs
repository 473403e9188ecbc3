//! Explores a program's reductions, for a deadlock and for faults that an endless loop
//! would hide.

use rustc_hash::FxHashSet;

use super::clusters::Clusters;
pub use super::clusters::Guarantees;
use super::deadlock::{self, Halting, Reached};
use super::seats::Seats;
use super::watch::{self, Watched};
use crate::analysis::options::Options;
use crate::base::budget::{Bounded, Budget, Exhausted, side_share};
use crate::model::program::Program;
use crate::syntax::tree::ItemId;

pub struct Exploration<'a> {
    pub deadlock: Bounded<Option<Reached<'a>>>,
    /// What watching the threads found. It is empty if a deadlock was found.
    pub watched: Watched<'a>,
    pub overlooked: Overlooked,
}

/// What an exploration may have missed, other than a deadlock, because a search was cut
/// short.
#[derive(Clone, Copy, Default)]
pub struct Overlooked {
    /// The limit that stopped the watching of threads, and the steps that it was given.
    /// More threads may then be stranded.
    pub stranding: Option<(Exhausted, u64)>,
    /// Whether the watching stopped in a program with an expression that could have no
    /// value.
    pub failure: bool,
    /// Whether values that could overflow were followed only part of the way.
    pub overflow: bool,
}

impl Exploration<'_> {
    fn has_fault(&self) -> bool {
        matches!(self.deadlock, Ok(Some(_))) || self.watched.failure.is_some()
    }
}

impl<'a> Program<'a> {
    /// Explores the process `item`. Values that are computed with but never tested, such
    /// as counters, are left out at first, since they can make the states infinitely
    /// many. A second search then follows them for a share of the `steps`.
    pub fn explore(
        &self,
        item: ItemId,
        guarantees: Guarantees,
        options: &Options,
    ) -> Exploration<'a> {
        let Options { network, bound, budget: steps, .. } = *options;
        let (relevance, (start, _)) = (self.relevance(item), self.start(item, network));
        let seats = match Seats::new(self, item, &mut Budget::new(steps)) {
            Ok(seats) => seats,
            Err(limit) => {
                let (watched, overlooked) = Default::default();
                return Exploration { deadlock: Err(limit), watched, overlooked };
            }
        };
        let endless = match network.has_queues() && guarantees.keeps_to_types {
            true => self.endless_senders(item),
            false => FxHashSet::default(),
        };
        let keeping = |kept, steps| {
            let clusters = &mut Clusters::new(self, guarantees, &seats, &relevance, kept);
            let halting = deadlock::search(clusters, &endless, start.clone(), steps);
            let watch_steps = if relevance.may_fail { steps } else { side_share(steps) };
            let watched = match halting {
                Ok(Halting::Deadlocks(_) | Halting::CanAlwaysEnd) => Watched::default(),
                _ if clusters.has_overflowed => Watched::default(),
                _ => watch::search(
                    clusters,
                    start.clone(),
                    bound.max(1) as usize,
                    watch_steps,
                ),
            };
            let deadlock = halting.map(|halting| match halting {
                Halting::Deadlocks(reached) => Some(reached),
                Halting::CanAlwaysEnd | Halting::MayRunForEver => None,
            });
            let overlooked = Overlooked {
                stranding: watched.limit.map(|limit| (limit, watch_steps)),
                failure: relevance.may_fail && watched.limit.is_some(),
                overflow: false,
            };
            (Exploration { deadlock, watched, overlooked }, clusters.has_overflowed)
        };
        let (mut found, has_overflowed) = keeping(&relevance.tested, steps);
        if has_overflowed {
            return keeping(&relevance.computed, steps).0;
        }
        if found.has_fault() || relevance.tested.len() == relevance.computed.len() {
            return found;
        }
        let (exact, _) = keeping(&relevance.computed, side_share(steps));
        if exact.has_fault() {
            return exact;
        }
        found.overlooked.overflow =
            exact.deadlock.is_err() || exact.watched.limit.is_some();
        found
    }
}

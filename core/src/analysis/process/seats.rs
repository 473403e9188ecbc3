//! Which seats of which services a term may come to offer. A service is no value, so the
//! text tells.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::budget::{Bounded, Budget, cost};
use crate::model::program::{Program, Seat};
use crate::syntax::tree::{ItemId, ProcessId};

pub struct Seats(FxHashMap<ProcessId, Vec<Seat>>);

impl Seats {
    /// Finds them for the terms that `item` can come to.
    pub fn new(program: &Program, item: ItemId, budget: &mut Budget) -> Bounded<Seats> {
        let terms = program.reachable(item).1;
        let offers = terms.iter().filter_map(|term| Some((*term, program.seat(*term)?)));
        let mut pending = Vec::from_iter(offers);
        let users =
            if pending.is_empty() { FxHashMap::default() } else { program.users(&terms) };
        let (mut seats, mut seen) = (Seats(FxHashMap::default()), FxHashSet::default());
        while let Some((term, seat)) = pending.pop() {
            budget.spend(cost::EDGE + cost::LOOKUP)?;
            if seen.insert((term, seat)) {
                seats.0.entry(term).or_default().push(seat);
                pending.extend(
                    users.get(&term).into_iter().flatten().map(|user| (*user, seat)),
                );
            }
        }
        Ok(seats)
    }

    /// The seats that `term` offers now, or that a thread which it becomes may offer.
    pub fn of(&self, term: ProcessId) -> &[Seat] {
        self.0.get(&term).map_or(&[], Vec::as_slice)
    }
}

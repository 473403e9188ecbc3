//! Threads that can always move, because over queues a send never waits.
//!
//! Such a thread may fill a queue without end, so no search could visit all the states of
//! its cluster. None has to, since that cluster never comes to rest.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::program::{Operand, Prefix, Program, Term};
use crate::syntax::operator::Operator;
use crate::syntax::tree::{ItemId, ProcessId};

impl Program<'_> {
    /// The terms of `item` from which, whatever happens, some thread offers a send. The
    /// program must keep to its types. An overflow is left to the search for failures.
    pub fn endless_senders(&self, item: ItemId) -> FxHashSet<ProcessId> {
        let terms = self.reachable(item).1;
        let users = self.users(&terms);
        // For each term, how many more of its continuations have to stop for it to stop.
        let mut spare: FxHashMap<ProcessId, usize> = FxHashMap::default();
        let mut stopping = Vec::new();
        for term in &terms {
            let next = self.continuations(*term);
            let count = match self.term(*term) {
                _ if next.is_empty() || self.divides(*term) => 0,
                Term::Parallel(_) => next.len(),
                Term::Choice(branches) => usize::from(branches.iter().any(Prefix::sends)),
                Term::New { .. } | Term::Call { .. } => 1,
                Term::Zero | Term::If { .. } | Term::Join { .. } => 0,
            };
            spare.insert(*term, count);
            stopping.extend((count == 0).then_some(*term));
        }
        while let Some(term) = stopping.pop() {
            for user in users.get(&term).into_iter().flatten() {
                if let Some(count @ 1..) = spare.get_mut(user) {
                    *count -= 1;
                    stopping.extend((*count == 0).then_some(*user));
                }
            }
        }
        terms.into_iter().filter(|term| spare[term] > 0).collect()
    }

    fn divides(&self, term: ProcessId) -> bool {
        self.parts(self.operands(term)).any(|part| {
            let Operand::Operation(id, _) = part else { return false };
            matches!(self.operations[id].0, Operator::Divide | Operator::Remainder)
        })
    }
}

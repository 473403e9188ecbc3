//! Whether a system is safe, live and terminating over queues of any length. Each is
//! undecidable there. A run against a property is a real run, and a proof covers every
//! length.

mod safety;
mod termination;
#[cfg(test)]
mod tests;

use super::stranded::{Stranded, Stranding, StrandingRun};
use super::{Move, Run, Semantics};
use crate::base::budget::{Bounded, Budget};
use crate::model::system::properties::{Lasso, Refusal};

/// What speaks against each property, if anything does.
pub struct QueueProperties {
    pub safe: Bounded<Option<Refusal<Move>>>,
    pub live: Bounded<Option<StrandingRun>>,
    pub terminating: Bounded<Option<Lasso<Move>>>,
}

impl Semantics<'_> {
    /// Decides the three properties. `deadlock` is a run into a deadlock, if there is one.
    /// `stranding` is asked only if liveness depends on it. Each search may take `steps`.
    pub fn properties(
        self,
        deadlock: Bounded<Option<Vec<Move>>>,
        stranding: impl FnOnce() -> Stranding,
        steps: u64,
    ) -> QueueProperties {
        let safe = self.refusal(&mut Budget::new(steps));
        let deadlock_free = match deadlock {
            Ok(Some(run)) => {
                let live = Ok(Some((self.left_waiting(&run), run.clone())));
                let terminating = Ok(Some(Lasso { run, cycle: Vec::new() }));
                return QueueProperties { safe, live, terminating };
            }
            other => other.map(|_| ()),
        };
        let terminating = match self.endless_run(&mut Budget::new(steps)) {
            Ok(None) => deadlock_free.map(|()| None),
            other => other,
        };
        // If every run ends with everyone done and every queue empty, nothing is stranded.
        let Stranding { found, gap } =
            if terminating == Ok(None) { Stranding::default() } else { stranding() };
        let live = match found.into_iter().min_by_key(|(_, run)| run.len()) {
            None => deadlock_free.and(gap.map_or(Ok(None), Err)),
            shortest => Ok(shortest),
        };
        QueueProperties { safe, live, terminating }
    }

    /// A message that is unread after a run into a deadlock, or else somebody who is not
    /// done.
    fn left_waiting(self, deadlock: &[Move]) -> Stranded {
        let run = Run::of(Semantics::new(self.system, self.network), deadlock);
        let end = run.as_ref().expect("a deadlock has been replayed").now();
        let is_idle = |role: &_| self.system.offers(&end.states, *role).is_empty();
        let waiter = self.system.unfinished(&end.states).min_by_key(is_idle);
        let unread = self.heads(end).next().map(Stranded::Message);
        unread
            .or(waiter.map(Stranded::Participant))
            .expect("a deadlock is not final")
    }
}

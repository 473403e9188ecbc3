//! How a run stands in a system that has only been unfolded in part.

use super::{RunStatus, Simulator, Standing};
use crate::analysis::explain::window::forbidden;
use crate::base::budget::Budget;
use crate::base::limits::MAX_SIMULATOR_STEPS;
use crate::model::protocol::membership::Extent;
use crate::output::report::explanation::Wording;
use crate::syntax::tree::ItemId;

const AT_THE_EDGE: &str = "The window ends here. It has only some of the values and runs, so this need not be a deadlock.";

const OUTSIDE: &str = "The window has no such run. It has only some of the values and runs, so this need not be a fault.";

impl<'d> Simulator<'d> {
    /// Only the written protocol can condemn a run, and a lack of moves is no deadlock.
    pub(super) fn status_in_window(&self, item: ItemId) -> RunStatus<'d> {
        let (model, run) = (&self.system.document.model, &self.run);
        let (alphabet, views) =
            (run.semantics.alphabet(), run.views_in_order(|_| true, |_| true));
        let extent = if run.is_complete() { Extent::Whole } else { Extent::Prefix };
        let budget = &mut Budget::new(MAX_SIMULATOR_STEPS);
        let judged = model.follow(item, |follower| {
            let is_allowed = follower.allows(&[follower.start()], &views, extent, budget);
            let is_refused = is_allowed == Some(false);
            (
                is_allowed,
                is_refused
                    .then(|| forbidden(follower, run, MAX_SIMULATOR_STEPS))
                    .flatten(),
            )
        });
        let (is_allowed, fault) = judged.unwrap_or_else(|| {
            let fits = model
                .specification(item)
                .map(|protocol| views.fit(protocol, alphabet, extent, budget));
            (fits.unwrap_or(Ok(true)).ok(), None)
        });
        let (standing, explanation) = match &fault {
            Some(fault) => (
                Standing::Forbidden,
                Wording { alphabet, moves: run.moves() }.sentences(&fault.findings),
            ),
            None if run.is_deadlock() => {
                (Standing::Unknown, vec![AT_THE_EDGE.to_owned()])
            }
            None if is_allowed == Some(false) => {
                (Standing::Unknown, vec![OUTSIDE.to_owned()])
            }
            None if is_allowed.is_none() => (Standing::Unknown, Vec::new()),
            None if run.is_complete() => (Standing::Complete, Vec::new()),
            None => (Standing::Running, Vec::new()),
        };
        let lost_after = fault.and_then(|fault| fault.lost_after);
        RunStatus {
            standing,
            lost_after,
            stuck: Vec::new(),
            unread: Vec::new(),
            explanation,
        }
    }
}

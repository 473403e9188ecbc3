//! Checks an item of which only a part has been unfolded. That can refute a protocol, and
//! can prove nothing.

use std::cell::OnceCell;

use crate::analysis::explain::{Explanation, window::forbidden};
use crate::analysis::realizability::window::WindowSearch;
use crate::base::budget::{Bounded, Budget};
use crate::model::document::Model;
use crate::model::network::{Move, Run, Semantics};
use crate::model::run::Network;
use crate::syntax::tree::ItemId;

/// A search gets the budget divided by this. Most searches that go on for long find
/// nothing, and over queues there are two.
const SEARCH_DIVISOR: u64 = 5;

pub struct WindowCheck<'a> {
    pub model: &'a Model,
    pub item: ItemId,
    steps: u64,
    rendezvous: OnceCell<Bounded<Option<Vec<Move>>>>,
}

impl<'a> WindowCheck<'a> {
    /// There is none unless `item` is partial.
    pub fn new(model: &'a Model, item: ItemId, steps: u64) -> Option<Self> {
        model.partial(item)?;
        Some(WindowCheck { model, item, steps, rendezvous: OnceCell::new() })
    }

    /// The check of a Scribble protocol's refinements, if they can be read.
    pub fn of_refinements(model: &'a Model, item: ItemId, steps: u64) -> Option<Self> {
        let (model, item) = model.refined(item)?;
        WindowCheck::new(model, item, steps)
    }

    pub fn is_refuted(&self, network: Network) -> bool {
        matches!(self.forbidden_run(network), Ok(Some(_)))
    }

    /// A run that shows that no system realizes the item on `network`.
    pub fn forbidden_run(
        &self,
        network: Network,
    ) -> Bounded<Option<(Run<'a>, Explanation)>> {
        let Some(protocol) = self.model.protocol(self.item) else { return Ok(None) };
        let system = protocol.canonical()?;
        let (semantics, may_end) =
            (Semantics::new(system, network), protocol.parts[0].has_final());
        let found = self.model.follow(self.item, |follower| {
            let mut search = |network| {
                let semantics = Semantics::new(system, network);
                let budget = &mut Budget::new(self.steps / SEARCH_DIVISOR);
                WindowSearch { follower, semantics, may_end }.forbidden_run(budget)
            };
            // What fails under rendezvous fails everywhere.
            let moves = match self.rendezvous.get_or_init(|| search(Network::Rendezvous))
            {
                Ok(Some(moves)) => Some(
                    semantics
                        .embed(&Vec::from_iter(moves.iter().map(|step| step.letter()))),
                ),
                _ if network.has_queues() => search(network)?,
                other => other.clone()?,
            };
            Ok(moves.and_then(|moves| {
                let run = Run::of(semantics, &moves)?;
                let explanation = forbidden(follower, &run, self.steps)?;
                let run = run.start(explanation.lost_after.unwrap_or(moves.len()));
                Some((run, explanation))
            }))
        });
        found.unwrap_or(Ok(None))
    }
}

//! Breadth-first searches of a system's snapshots, within the bound on its queues.

use super::{Move, Obstacle, Run, Semantics, Snapshot};
use crate::automata::{Dfa, Edge, Letter, Search, Table};
use crate::budget::{Bounded, Budget};
use crate::protocol::Protocol;
use crate::protocol::membership::Extent;

/// What a search of all snapshots within the bound found.
pub enum Survey {
    Deadlock(Vec<Move>),
    Clear {
        /// Whether the bound never held a send back.
        exhaustive: bool,
        /// Whether no two participants ever have messages for each other at once, and the
        /// channels can always be emptied. In an acknowledging system, every run then
        /// settles into a rendezvous run.
        orderly: bool,
    },
}

impl Semantics<'_> {
    /// Receives come first, so that a shortest run keeps few messages in flight.
    fn successors(
        self,
        snapshot: &Snapshot,
        budget: &mut Budget,
    ) -> Bounded<Vec<(Move, Snapshot)>> {
        let mut moves = self.moves(snapshot);
        let offers = self.offers(snapshot).count();
        budget.spend(4 * offers + (8 + snapshot.states.len() / 4) * (1 + moves.len()))?;
        moves.sort_unstable();
        let after = |taken: Move| {
            let mut next = snapshot.clone();
            self.apply(&mut next, taken);
            (taken, next)
        };
        Ok(moves.into_iter().map(after).collect())
    }

    /// Whether two messages travel in opposite directions between the same participants.
    fn has_crossing(self, snapshot: &Snapshot) -> bool {
        let ends = |letter: Letter| self.alphabet().ends(letter);
        self.heads(snapshot)
            .map(ends)
            .any(|[from, to]| self.heads(snapshot).any(|it| ends(it) == [to, from]))
    }

    /// Visits every snapshot breadth first, so a deadlock comes with a shortest run.
    pub fn survey(self, budget: &mut Budget) -> Bounded<Survey> {
        let mut key = self.initial().key();
        let mut search = Search::new(&key, budget)?;
        // The graph of snapshots, with those whose channels are empty as its final
        // states.
        let (mut graph, mut edges) = (Dfa::default(), Vec::new());
        let (mut exhaustive, mut orderly) = (true, true);
        while let Some(node) = search.next(&mut key) {
            let snapshot = Snapshot::from_key(&key, self.system);
            if self.is_deadlock(&snapshot) {
                return Ok(Survey::Deadlock(search.path_to(node)));
            }
            exhaustive = exhaustive
                && self
                    .offers(&snapshot)
                    .all(|(_, it)| self.obstacle(&snapshot, it) != Some(Obstacle::Full));
            orderly = orderly && !self.has_crossing(&snapshot);
            for (number, (event, next)) in (0..).zip(self.successors(&snapshot, budget)?)
            {
                edges.push(Edge {
                    letter: Letter(number),
                    to: search.reach(node, event, &next.key(), budget)?.0,
                });
            }
            graph.push_state(snapshot.in_flight.is_empty(), edges.drain(..));
        }
        Ok(Survey::Clear {
            exhaustive,
            orderly: orderly && graph.endless_state().is_none(),
        })
    }

    /// A shortest complete run whose views are those of no word of `protocol`. Runs that
    /// reach one snapshot with different views are kept apart, so with a loop this stops
    /// only when the budget does.
    pub fn forbidden_run(
        self,
        protocol: &Protocol,
        budget: &mut Budget,
    ) -> Bounded<Option<Vec<Move>>> {
        let (alphabet, roles) = (&self.system.alphabet, self.system.locals.len());
        // A view is numbered by its last letter and the number of the view before that.
        let mut views = Table::default();
        views.intern(&[], budget)?;
        let mut key = [vec![0; roles], self.initial().key()].concat();
        let mut search = Search::new(&key, budget)?;
        while let Some(node) = search.next(&mut key) {
            let snapshot = Snapshot::from_key(&key[roles..], self.system);
            if self.is_final(&snapshot) {
                let run = search.path_to(node);
                budget.spend(run.len())?;
                let replayed = Run::of(self, &run).expect("the search made these moves");
                if !replayed.views(|_| true).fit(
                    protocol,
                    alphabet,
                    Extent::Whole,
                    budget,
                )? {
                    return Ok(Some(run));
                }
            }
            for (event, next) in self.successors(&snapshot, budget)? {
                let mut next = [&key[..roles], &next.key()].concat();
                for actor in event.actors(alphabet).map(|role| role.index()) {
                    next[actor] =
                        views.intern(&[next[actor], event.letter().0], budget)?.0;
                }
                search.reach(node, event, &next, budget)?;
            }
        }
        Ok(None)
    }
}

//! Who can be left waiting for ever, and which message can be left unread for ever, while
//! others go on.
//!
//! The search for a deadlock may follow one endless loop and never look at the rest. So
//! each participant and each queue gets a [search of its own](super::focus), which reaches
//! a snapshot in which its subject is stranded just if some run does.
//!
//! Over queues the question is undecidable. What is found is always true, and the result
//! says whether something may have been missed.

#[cfg(test)]
mod tests;

use rustc_hash::FxHashSet;

use super::focus::{Detours, Focus, Member, Tried, in_equal_shares, may_have_missed};
use super::{Move, Obstacle, Queue, Semantics, Snapshot};
use crate::base::automata::{Backwards, Letter, Node, Search};
use crate::base::budget::{Bounded, Budget, Exhausted};
use crate::model::protocol::Role;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stranded {
    /// This participant is not done and offers something, but can never move again.
    Participant(Role),
    /// This message is first in its queue, and no continuation of the run reads it.
    Message(Letter),
}

/// What is stranded, with a run that strands it.
pub type StrandingRun = (Stranded, Vec<Move>);

#[derive(Debug, Default)]
pub struct Stranding {
    /// There is at most one entry for each participant and each queue.
    pub found: Vec<StrandingRun>,
    /// Why there may be more.
    pub gap: Option<Exhausted>,
}

impl Stranding {
    pub fn is_ruled_out(&self) -> bool {
        self.found.is_empty() && self.gap.is_none()
    }
}

/// What one search is about.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Subject {
    Participant(Role),
    Queue { queue: Queue, reader: Member },
}

/// The moves to try at a node.
struct Expansion {
    moves: Vec<Move>,
    tried: Tried,
    /// Whether they are those of the subject's group, and one of them moves the subject.
    moves_subject: bool,
}

impl Semantics<'_> {
    /// Looks at these participants, and at every queue.
    pub fn stranding(
        self,
        roles: impl IntoIterator<Item = Role>,
        budget: &mut Budget,
    ) -> Stranding {
        let mut seen = FxHashSet::default();
        let queues = self.alphabet().letters().filter_map(|letter| {
            let queue = self.queue(letter).filter(|queue| seen.insert(*queue))?;
            let reader = self.member(letter, self.alphabet().ends(letter)[1]);
            Some(Subject::Queue { queue, reader })
        });
        let roles = roles.into_iter().filter(|role| self.may_have_to_wait(*role));
        let subjects: Vec<Subject> =
            roles.map(Subject::Participant).chain(queues).collect();
        let (lanes, writers) = (&self.lanes(budget), &self.writers());
        let focus = Focus { semantics: self, lanes, writers };
        let results = in_equal_shares(subjects.len(), budget, |at, share| {
            focus.find(
                share,
                |focus, budget| subjects[at].search(focus, budget),
                |focus, budget| subjects[at].is_never_stranded(focus, budget),
            )
        });
        Stranding {
            gap: results.iter().find_map(|result| result.as_ref().err().copied()),
            found: results.into_iter().flatten().flatten().collect(),
        }
    }

    fn may_have_to_wait(self, role: Role) -> bool {
        let local = self.system.local(role);
        local.states().filter(|state| !local.is_final(*state)).any(|state| {
            let mut offers =
                local.edges(state).iter().map(|edge| self.part(edge.letter, role));
            offers.len() > 0
                && !offers.any(|offer| {
                    matches!(offer, Move::Send(_))
                        || self.alphabet().is_pick(offer.letter())
                })
        })
    }

    /// Whether a cheap proof shows that `waiting` is stranded, where the search could not
    /// tell.
    fn is_hopeless(
        self,
        waiting: Stranded,
        snapshot: &Snapshot,
        budget: &mut Budget,
    ) -> bool {
        let has_hope = match waiting {
            Stranded::Participant(role) => self.may_move(role, snapshot, budget),
            Stranded::Message(head) => self.may_be_read(head, snapshot, budget),
        };
        has_hope == Ok(false)
    }
}

impl Subject {
    /// A run that strands the subject, if there is one. It gives `None` if the bound kept
    /// the search from telling.
    fn search(
        self,
        focus: Focus,
        budget: &mut Budget,
    ) -> Bounded<Option<Option<StrandingRun>>> {
        let semantics = focus.semantics;
        let mut search = Search::new(&semantics.initial().key(), budget)?;
        let (mut tried, mut moves_subject, mut edges) =
            (Vec::new(), Vec::new(), Vec::new());
        // The last quarter of the budget is for the proofs below.
        let explored = budget.slice(budget.three_quarters(), |budget| {
            let mut key = Vec::new();
            while let Some(node) = search.next(&mut key) {
                let snapshot = Snapshot::from_key(&key, semantics.system);
                let expansion = self.expand(focus, &snapshot, budget)?;
                for next in expansion.moves {
                    let key = semantics.key_after(&snapshot, next, budget)?;
                    edges.push((node, search.reach(node, next, &key, budget)?.0));
                }
                tried.push(expansion.tried);
                moves_subject.push(expansion.moves_subject);
            }
            Ok(())
        });
        tried.resize(search.len(), Tried::Some);
        moves_subject.resize(search.len(), false);

        let graph = Backwards::new(search.len(), edges);
        let is_unsure = may_have_missed(&graph, &tried);
        let moves_again = graph.can_reach(|node| moves_subject[node]);
        for node in (0..search.len()).filter(|node| !moves_again[*node]) {
            let snapshot = Snapshot::from_key(search.key(node as Node), semantics.system);
            let Some(waiting) = self.waiting(semantics, &snapshot) else { continue };
            if !is_unsure[node] || semantics.is_hopeless(waiting, &snapshot, budget) {
                return Ok(Some(Some((waiting, search.path_to(node as Node)))));
            }
        }
        explored.map(|()| (!is_unsure[0]).then_some(None))
    }

    /// Whether the [abstraction](super::abstraction) proves that the subject is never
    /// stranded: wherever it waits, its group can make it move, whatever the queues hold.
    fn is_never_stranded(self, focus: Focus, budget: &mut Budget) -> Bounded<bool> {
        let (mut waits, mut moves_subject) = (Vec::new(), Vec::new());
        let graph = focus.semantics.explore_abstraction(budget, &mut |now, budget| {
            let expansion = self.expand(focus, now, budget)?;
            let is_waiting = self.waiting(focus.semantics, now).is_some();
            waits.push(is_waiting);
            moves_subject.push(expansion.moves_subject);
            Ok(Some(expansion.moves).filter(|moves| !is_waiting || !moves.is_empty()))
        })?;
        Ok(graph.is_some_and(|graph| {
            let moves_again = graph.can_force(moves_subject);
            waits.iter().zip(moves_again).all(|(waits, moves)| !waits || moves)
        }))
    }

    fn expand(
        self,
        focus: Focus,
        snapshot: &Snapshot,
        budget: &mut Budget,
    ) -> Bounded<Expansion> {
        let semantics = focus.semantics;
        let seeds = match self {
            Subject::Participant(role) => vec![ready_part(focus, role, snapshot)],
            Subject::Queue { reader, .. }
                if self.waiting(semantics, snapshot).is_some() =>
            {
                vec![reader]
            }
            // Nothing can be left in an empty queue before someone writes to it.
            Subject::Queue { queue, .. } => focus.writers[&queue].clone(),
        };
        let (moves, tried) =
            focus.moves_to_try(seeds, snapshot, Detours::Lanes, budget)?;
        let moves_subject = tried == Tried::Group
            && moves.iter().any(|next| self.is_moved_by(*next, semantics));
        Ok(Expansion { moves, tried, moves_subject })
    }

    fn is_moved_by(self, next: Move, semantics: Semantics) -> bool {
        match self {
            Subject::Participant(role) => {
                next.actors(semantics.alphabet()).any(|actor| actor == role)
            }
            Subject::Queue { queue, .. } => {
                matches!(next, Move::Receive(letter) if semantics.queue(letter) == Some(queue))
            }
        }
    }

    /// What would be stranded if the subject never moved again.
    fn waiting(self, semantics: Semantics, snapshot: &Snapshot) -> Option<Stranded> {
        let system = semantics.system;
        match self {
            Subject::Participant(role) => (!system.is_done(&snapshot.states, role)
                && !system.offers(&snapshot.states, role).is_empty())
            .then_some(Stranded::Participant(role)),
            Subject::Queue { queue, .. } => semantics
                .heads(snapshot)
                .find(|head| semantics.queue(*head) == Some(queue))
                .map(Stranded::Message),
        }
    }
}

/// A free lane in which `role` has a move, or else the whole of it. That move stays
/// possible until the lane moves, so `role` cannot be stranded before then.
fn ready_part(focus: Focus, role: Role, snapshot: &Snapshot) -> Member {
    let semantics = focus.semantics;
    let is_ready = |letter| {
        let obstacle = semantics.obstacle(snapshot, semantics.part(letter, role));
        matches!(obstacle, None | Some(Obstacle::Full))
    };
    let ready = focus.lanes.free(role, snapshot.states[role.index()]).find(|lane| {
        let mut offers = semantics.system.offers(&snapshot.states, role).iter();
        offers.any(|edge| {
            semantics.lane(edge.letter, role) == *lane && is_ready(edge.letter)
        })
    });
    (role, ready)
}

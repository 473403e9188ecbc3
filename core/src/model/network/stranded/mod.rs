//! Who can be left waiting for ever, and which message can be left unread for ever, while
//! others go on.
//!
//! The search for a deadlock may follow one endless loop and never look at the rest. So
//! each participant and each queue gets a search of its own, which tries only the moves
//! of the group around it: whoever it waits for, whoever they wait for, and so on. The
//! first move that touches that group is always one of those, and could have come first.
//! So this search reaches a snapshot in which its subject is stranded just if some run
//! does, and parts that have nothing to do with the subject cost nothing.
//!
//! Over queues the question is undecidable. Where a send of the group finds its queue
//! full, the search makes a detour and moves the group of that queue's reader. That loses
//! nothing, so long as every detour can come to an end. What is found is always true, and
//! the result says whether something may have been missed.

#[cfg(test)]
mod tests;

use rustc_hash::FxHashMap;

use super::{Move, Obstacle, Queue, Semantics, Snapshot};
use crate::base::automata::{Backwards, Letter, Node, Search};
use crate::base::budget::{Bounded, Budget, Exhausted, cost};
use crate::model::protocol::{Role, RoleSet};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stranded {
    /// This participant is not done and offers something, but can never move again.
    Participant(Role),
    /// This message is first in its queue, and no continuation of the run reads it.
    Message(Letter),
}

#[derive(Debug, Default)]
pub struct Stranding {
    /// What is stranded, each with a run that strands it. There is at most one entry for
    /// each participant and each queue.
    pub found: Vec<(Stranded, Vec<Move>)>,
    /// Why there may be more.
    pub gap: Option<Gap>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Gap {
    Limit(Exhausted),
    /// A queue was full, and no detour made room in it.
    Bound,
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
    Queue { queue: Queue, reader: Role },
}

/// Which moves were tried at a node.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Tried {
    /// All the moves of the subject's group were tried. The flag says whether one of them
    /// moves the subject.
    Group { moves_subject: bool },
    /// All the moves of another group were tried, to make room in a full queue.
    Detour,
    /// Too few moves were tried to conclude anything.
    Some,
}

/// The moves of a group that nobody outside it can disturb.
#[derive(Default)]
struct GroupMoves {
    possible: Vec<Move>,
    /// The readers of the full queues that hold its other sends back.
    blockers: Vec<Role>,
}

struct StrandingSearch<'a> {
    semantics: Semantics<'a>,
    writers: FxHashMap<Queue, Vec<Role>>,
}

impl Semantics<'_> {
    /// Looks at these participants, and at every queue.
    pub fn stranding(
        self,
        roles: impl IntoIterator<Item = Role>,
        budget: &mut Budget,
    ) -> Stranding {
        let (mut writers, mut queues) =
            (FxHashMap::<_, Vec<Role>>::default(), Vec::new());
        for letter in self.alphabet().letters() {
            let Some(queue) = self.queue(letter) else { continue };
            let [writer, reader] = self.alphabet().ends(letter);
            let known = writers.entry(queue).or_insert_with(|| {
                queues.push(Subject::Queue { queue, reader });
                Vec::new()
            });
            known.extend((!known.contains(&writer)).then_some(writer));
        }
        let roles = roles.into_iter().filter(|role| self.may_have_to_wait(*role));
        let subjects = roles.map(Subject::Participant).chain(queues).collect();
        StrandingSearch { semantics: self, writers }.search_each(subjects, budget)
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
}

impl StrandingSearch<'_> {
    /// Gives each subject an equal share, so that a large part cannot hide a fault in a
    /// small one. Those that run out try again with what the others have left.
    fn search_each(&self, subjects: Vec<Subject>, budget: &mut Budget) -> Stranding {
        let mut results = vec![Err(Gap::Limit(Exhausted::Steps)); subjects.len()];
        let mut last_share = 0;
        loop {
            let pending: Vec<usize> = (0..subjects.len())
                .filter(|at| results[*at] == Err(Gap::Limit(Exhausted::Steps)))
                .collect();
            let share = budget.left().checked_div(pending.len() as u64).unwrap_or(0);
            if share <= 2 * last_share {
                break;
            }
            for at in pending {
                results[at] =
                    budget.slice(share, |share| self.search(subjects[at], share));
            }
            last_share = share;
        }
        Stranding {
            gap: results.iter().find_map(|result| result.as_ref().err().copied()),
            found: results.into_iter().flatten().flatten().collect(),
        }
    }

    fn search(
        &self,
        subject: Subject,
        budget: &mut Budget,
    ) -> Result<Option<(Stranded, Vec<Move>)>, Gap> {
        let semantics = self.semantics;
        let mut search =
            Search::new(&semantics.initial().key(), budget).map_err(Gap::Limit)?;
        let (mut tried, mut edges) = (Vec::new(), Vec::new());
        // The last quarter of the budget is for the proofs below.
        let explored = budget.slice(budget.three_quarters(), |budget| {
            self.explore(subject, &mut search, &mut tried, &mut edges, budget)
        });
        tried.resize(search.len(), Tried::Some);

        let graph = Backwards::new(search.len(), edges);
        let ends_detour = graph.can_reach(|node| tried[node] != Tried::Detour);
        let is_unsure =
            graph.can_reach(|node| tried[node] == Tried::Some || !ends_detour[node]);
        let moves_again =
            graph.can_reach(|node| tried[node] == Tried::Group { moves_subject: true });
        for node in (0..search.len()).filter(|node| !moves_again[*node]) {
            let snapshot = Snapshot::from_key(search.key(node as Node), semantics.system);
            let Some(waiting) = self.waiting(subject, &snapshot) else { continue };
            if !is_unsure[node] || self.is_hopeless(waiting, &snapshot, budget) {
                return Ok(Some((waiting, search.path_to(node as Node))));
            }
        }
        explored.map_err(Gap::Limit)?;
        if is_unsure[0] { Err(Gap::Bound) } else { Ok(None) }
    }

    fn explore(
        &self,
        subject: Subject,
        search: &mut Search<Move>,
        tried: &mut Vec<Tried>,
        edges: &mut Vec<(Node, Node)>,
        budget: &mut Budget,
    ) -> Bounded<()> {
        let mut key = Vec::new();
        while let Some(node) = search.next(&mut key) {
            let snapshot = Snapshot::from_key(&key, self.semantics.system);
            let (moves, which) = self.moves_to_try(subject, &snapshot, budget)?;
            for next in moves {
                let key = self.semantics.key_after(&snapshot, next, budget)?;
                edges.push((node, search.reach(node, next, &key, budget)?.0));
            }
            tried.push(which);
        }
        Ok(())
    }

    fn moves_to_try(
        &self,
        subject: Subject,
        snapshot: &Snapshot,
        budget: &mut Budget,
    ) -> Bounded<(Vec<Move>, Tried)> {
        let seeds = match subject {
            Subject::Participant(role) => vec![role],
            Subject::Queue { reader, .. }
                if self.waiting(subject, snapshot).is_some() =>
            {
                vec![reader]
            }
            // Nothing can be left in an empty queue before someone writes to it.
            Subject::Queue { queue, .. } => self.writers[&queue].clone(),
        };
        let GroupMoves { possible, mut blockers } =
            self.moves_around(seeds, snapshot, budget)?;
        if blockers.is_empty() {
            let moves_subject =
                possible.iter().any(|next| self.is_move_of(subject, *next));
            return Ok((possible, Tried::Group { moves_subject }));
        }
        let mut asked = RoleSet::empty(self.semantics.alphabet());
        while let Some(reader) = blockers.pop() {
            if asked.insert(reader) {
                let other = self.moves_around(vec![reader], snapshot, budget)?;
                if other.blockers.is_empty() && !other.possible.is_empty() {
                    return Ok((other.possible, Tried::Detour));
                }
                blockers.extend(other.blockers);
            }
        }
        Ok((possible, Tried::Some))
    }

    /// A participant waits for its partners in a rendezvous, for the sender of what it
    /// accepts from an empty queue, and for the other writers of a queue that it writes
    /// to.
    fn moves_around(
        &self,
        mut pending: Vec<Role>,
        snapshot: &Snapshot,
        budget: &mut Budget,
    ) -> Bounded<GroupMoves> {
        let (semantics, alphabet) = (self.semantics, self.semantics.alphabet());
        let (mut group, mut moves) = (RoleSet::empty(alphabet), GroupMoves::default());
        while let Some(role) = pending.pop() {
            if !group.insert(role) {
                continue;
            }
            let before = pending.len();
            let offers = semantics.system.offers(&snapshot.states, role);
            for letter in offers.iter().map(|edge| edge.letter) {
                let (offer, partner) =
                    (semantics.part(letter, role), alphabet.partner(letter, role));
                let obstacle = semantics.obstacle(snapshot, offer);
                match (offer, semantics.queue(letter), obstacle) {
                    (Move::Send(_), Some(queue), _) => {
                        pending.extend(&self.writers[&queue])
                    }
                    (Move::Exchange(_), ..) | (.., Some(Obstacle::Empty)) => {
                        pending.push(partner)
                    }
                    _ => {}
                }
                match obstacle {
                    None => moves.possible.push(offer),
                    Some(Obstacle::Full) => moves.blockers.push(partner),
                    Some(_) => {}
                }
            }
            budget.spend(1 + cost::OFFER * offers.len() + pending.len() - before)?;
        }
        moves.possible.sort_unstable();
        moves.possible.dedup();
        Ok(moves)
    }

    fn is_move_of(&self, subject: Subject, next: Move) -> bool {
        match subject {
            Subject::Participant(role) => {
                next.actors(self.semantics.alphabet()).any(|actor| actor == role)
            }
            Subject::Queue { queue, .. } => {
                matches!(next, Move::Receive(letter) if self.semantics.queue(letter) == Some(queue))
            }
        }
    }

    /// What would be stranded if the subject never moved again.
    fn waiting(&self, subject: Subject, snapshot: &Snapshot) -> Option<Stranded> {
        let (semantics, system) = (self.semantics, self.semantics.system);
        match subject {
            Subject::Participant(role) => (!system.is_done(&snapshot.states, role)
                && !system.offers(&snapshot.states, role).is_empty())
            .then_some(Stranded::Participant(role)),
            Subject::Queue { queue, .. } => semantics
                .heads(snapshot)
                .find(|head| semantics.queue(*head) == Some(queue))
                .map(Stranded::Message),
        }
    }

    /// Whether a cheap proof shows that `waiting` is stranded, where the search could not
    /// tell.
    fn is_hopeless(
        &self,
        waiting: Stranded,
        snapshot: &Snapshot,
        budget: &mut Budget,
    ) -> bool {
        let has_hope = match waiting {
            Stranded::Participant(role) => {
                self.semantics.may_move(role, snapshot, budget)
            }
            Stranded::Message(head) => self.semantics.may_be_read(head, snapshot, budget),
        };
        has_hope == Ok(false)
    }
}

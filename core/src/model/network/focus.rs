//! Which moves to try in a search that is about one participant or one queue.
//!
//! Such a search tries only the moves of the group around its subject: whoever it waits
//! for, whoever they wait for, and so on. The first move that touches that group is always
//! one of those, and could have come first. So parts of the system that have nothing to do
//! with the subject cost nothing. Of a participant with a [free lane](super::lanes), the
//! group takes only that lane.
//!
//! Where a send of the group finds its queue full, the search makes a detour and moves the
//! group of that queue's reader. That loses nothing, so long as every detour can come to an
//! end.

use rustc_hash::FxHashMap;

use super::lanes::{Lane, Lanes};
use super::{Move, Obstacle, Queue, Semantics, Snapshot};
use crate::base::automata::{Backwards, Letter};
use crate::base::budget::{Bounded, Budget, Exhausted, cost};
use crate::model::protocol::{Role, RoleSet};

/// A participant, and the lane in which a move of it is needed, if that is known.
pub type Member = (Role, Option<Lane>);

/// Which moves were tried at a node.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tried {
    /// All the moves of the subject's group were tried.
    Group,
    /// All the moves of another group were tried, to make room in a full queue.
    Detour,
    /// Too few moves were tried to conclude anything.
    Some,
}

/// How much of a participant a detour moves.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Detours {
    Lanes,
    /// A move in a free lane can add to what the other lanes offer. A search for a state in
    /// which something is not offered must not make it out of turn.
    WholeParticipants,
}

/// The moves of a group that nobody outside it can disturb.
#[derive(Default)]
struct GroupMoves {
    possible: Vec<Move>,
    /// The readers of the full queues that hold its other sends back.
    blockers: Vec<Member>,
}

/// Who writes to each queue.
pub type Writers = FxHashMap<Queue, Vec<Member>>;

#[derive(Clone, Copy)]
pub struct Focus<'a> {
    pub semantics: Semantics<'a>,
    pub lanes: &'a Lanes,
    pub writers: &'a Writers,
}

impl Semantics<'_> {
    pub(super) fn writers(self) -> Writers {
        let mut writers = Writers::default();
        for letter in self.alphabet().letters() {
            let Some(queue) = self.queue(letter) else { continue };
            let writer = self.member(letter, self.alphabet().ends(letter)[0]);
            let known = writers.entry(queue).or_default();
            known.extend((!known.contains(&writer)).then_some(writer));
        }
        writers
    }

    /// `role`, as far as it is needed for its part in `letter`.
    pub(super) fn member(self, letter: Letter, role: Role) -> Member {
        (role, Some(self.lane(letter, role)))
    }
}

impl Focus<'_> {
    pub fn with_bound(self, bound: usize) -> Self {
        Focus {
            semantics: Semantics { bound, ..self.semantics },
            ..self
        }
    }

    /// The moves of the group around `seeds`, or of a detour if the bound holds that group
    /// back.
    pub fn moves_to_try(
        self,
        seeds: Vec<Member>,
        snapshot: &Snapshot,
        detours: Detours,
        budget: &mut Budget,
    ) -> Bounded<(Vec<Move>, Tried)> {
        let GroupMoves { possible, mut blockers } =
            self.moves_around(seeds, snapshot, budget)?;
        if blockers.is_empty() {
            return Ok((possible, Tried::Group));
        }
        let (no_lanes, mut asked) = (Lanes::default(), Vec::new());
        let aside = match detours {
            Detours::Lanes => self,
            Detours::WholeParticipants => Focus { lanes: &no_lanes, ..self },
        };
        while let Some(reader) = blockers.pop() {
            if !asked.contains(&reader) {
                asked.push(reader);
                let other = aside.moves_around(vec![reader], snapshot, budget)?;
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
        self,
        mut pending: Vec<Member>,
        snapshot: &Snapshot,
        budget: &mut Budget,
    ) -> Bounded<GroupMoves> {
        let (semantics, alphabet) = (self.semantics, self.semantics.alphabet());
        let (mut whole, mut in_part) = (RoleSet::empty(alphabet), Vec::new());
        let mut moves = GroupMoves::default();
        while let Some((role, needed)) = pending.pop() {
            let mut free = self.lanes.free(role, snapshot.states[role.index()]);
            let only = free.find(|lane| Some(*lane) == needed);
            if whole.contains(role) || in_part.contains(&(role, only)) {
                continue;
            }
            match only {
                Some(_) => in_part.push((role, only)),
                None => _ = whole.insert(role),
            }
            let before = pending.len();
            let offers = semantics.system.offers(&snapshot.states, role);
            for letter in offers.iter().map(|edge| edge.letter) {
                if only.is_some_and(|lane| lane != semantics.lane(letter, role)) {
                    continue;
                }
                let offer = semantics.part(letter, role);
                let partner = semantics.member(letter, alphabet.partner(letter, role));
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
}

/// For each node of a search, whether the search may have missed something after it.
pub fn may_have_missed(graph: &Backwards, tried: &[Tried]) -> Vec<bool> {
    let ends_detour = graph.can_reach(|node| tried[node] != Tried::Detour);
    graph.can_reach(|node| tried[node] == Tried::Some || !ends_detour[node])
}

/// Runs `count` searches, each with an equal share of the budget, so that a large part
/// cannot hide a fault in a small one. Those that run out try again with what the others
/// have left.
pub fn in_equal_shares<T>(
    count: usize,
    budget: &mut Budget,
    mut search: impl FnMut(usize, &mut Budget) -> Bounded<T>,
) -> Vec<Bounded<T>> {
    let mut results: Vec<Bounded<T>> =
        (0..count).map(|_| Err(Exhausted::Steps)).collect();
    let mut last_share = 0;
    loop {
        let ran_out = |at: &usize| matches!(results[*at], Err(Exhausted::Steps));
        let pending: Vec<usize> = (0..count).filter(ran_out).collect();
        let share = budget.left().checked_div(pending.len() as u64).unwrap_or(0);
        if share <= 2 * last_share {
            return results;
        }
        for at in pending {
            results[at] = budget.slice(share, |share| search(at, share));
        }
        last_share = share;
    }
}

impl Focus<'_> {
    /// Looks for a fault in queues of any length. `search` gives `None` if the bound held
    /// it back. Then `is_ruled_out` gets a chance to prove that there is no fault, and
    /// after that the bound is doubled for as long as the budget lasts.
    pub fn find<Fault>(
        self,
        budget: &mut Budget,
        search: impl Fn(Focus, &mut Budget) -> Bounded<Option<Option<Fault>>>,
        is_ruled_out: impl FnOnce(Focus, &mut Budget) -> Bounded<bool>,
    ) -> Bounded<Option<Fault>> {
        if let Some(answer) = search(self, budget)? {
            return Ok(answer);
        }
        let unbounded = self.with_bound(usize::MAX);
        if budget.slice(budget.half(), |half| is_ruled_out(unbounded, half)) == Ok(true) {
            return Ok(None);
        }
        let mut raised = self;
        loop {
            raised.semantics = raised.semantics.with_greater_bound();
            if let Some(answer) = search(raised, budget)? {
                return Ok(answer);
            }
        }
    }
}

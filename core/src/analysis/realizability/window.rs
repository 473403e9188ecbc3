//! Looks for a run of a window's projections that the written protocol forbids.
//!
//! Each view of a path of the window is a view of a real path. So every system that could
//! realize the protocol has all the runs of these projections, on every network, and can
//! finish where they can. Only a run that the written protocol refuses shows a fault. A
//! deadlock shows none, since the window may lack the way on. Nothing is lost by that: in
//! the real projections, a run that is stuck has left the protocol too.
//!
//! The search keeps in step with the protocol. Messages that it has in this very order are
//! struck off, and the rest are *pending*. Runs with few pending events go first, since
//! most faults are a step or two away from a path. The search proves nothing if it ends.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::base::automata::{Letter, Node, Search, Table};
use crate::base::budget::{Bounded, Budget, cost};
use crate::model::elaboration::{Follower, Point};
use crate::model::network::{Move, Run, Semantics, Snapshot};
use crate::model::protocol::Role;
use crate::model::protocol::membership::{Extent, Views};

/// A pending event puts a run as far back in the search as this many struck messages do.
const PENDING_WEIGHT: usize = 3;

/// The steps for copying a position and making a move in it, besides those for its size.
const MOVE_COST: usize = 4 * cost::NODE;

/// What matters of a run for its future.
#[derive(Clone)]
struct Position {
    /// Where the protocol may be after the messages that are struck off.
    points: Vec<Point>,
    /// The rest of each participant's view, one participant after another.
    pending: Vec<(Role, Letter)>,
    now: Snapshot,
}

pub struct WindowSearch<'s, 'f, 't, 'a, 'v> {
    pub follower: &'f mut Follower<'t, 'a, 'v>,
    pub semantics: Semantics<'s>,
    /// Whether the window has an accepted word. If not, no run is complete.
    pub may_end: bool,
}

impl WindowSearch<'_, '_, '_, '_, '_> {
    /// A run that is a start of no path, or is complete and not accepted.
    pub fn forbidden_run(mut self, budget: &mut Budget) -> Bounded<Option<Vec<Move>>> {
        let (semantics, mut sets) = (self.semantics, Table::default());
        let points = vec![self.follower.start()];
        let start = Position {
            points,
            pending: Vec::new(),
            now: semantics.initial(),
        };
        if self.is_refused(&start, budget) {
            return Ok(Some(Vec::new()));
        }
        let mut search: Search<Move> =
            Search::new(&start.key(&mut sets, budget)?, budget)?;
        let mut queue: BinaryHeap<Reverse<(usize, Node, usize)>> =
            [Reverse((0, 0, 0))].into();
        while let Some(Reverse((_, node, struck))) = queue.pop() {
            let position = Position::from_key(search.key(node), &sets, semantics);
            for next in semantics.moves(&position.now) {
                budget.spend(MOVE_COST + search.key(node).len())?;
                let mut position = position.clone();
                let struck = struck + self.take(&mut position, next, budget);
                let key = position.key(&mut sets, budget)?;
                let (child, true) = search.reach(node, next, &key, budget)? else {
                    continue;
                };
                if !self.is_refused(&position, budget) {
                    let rank = struck + PENDING_WEIGHT * position.pending.len();
                    queue.push(Reverse((rank, child, struck)));
                    continue;
                }
                // A path that has the struck messages in another order may still fit.
                let moves = search.path_to(child);
                let run = Run::of(semantics, &moves).expect("the search has made it");
                let views = run.views_in_order(|_| true, |_| true);
                let (start, extent) = ([self.follower.start()], self.extent(run.now()));
                if self.follower.allows(&start, &views, extent, budget) == Some(false) {
                    return Ok(Some(moves));
                }
            }
        }
        // A question that ran out of steps has passed for an answer.
        budget.spend(1).map(|()| None)
    }

    fn extent(&self, now: &Snapshot) -> Extent<'static> {
        if self.may_end && self.semantics.is_final(now) {
            Extent::Whole
        } else {
            Extent::Prefix
        }
    }

    /// Makes a move, and says how many messages could then be struck off.
    fn take(
        &mut self,
        position: &mut Position,
        next: Move,
        budget: &mut Budget,
    ) -> usize {
        let (alphabet, Position { points, pending, now }) =
            (self.semantics.alphabet(), position);
        self.semantics.apply(now, next);
        for role in next.actors(alphabet) {
            let end = pending.partition_point(|(other, _)| *other <= role);
            pending.insert(end, (role, next.letter()));
        }
        let mut struck = 0;
        loop {
            let views = pending.chunk_by(|a, b| a.0 == b.0);
            let firsts = Vec::from_iter(views.map(|view| view[0]));
            let delivered = firsts.iter().filter(|(role, letter)| {
                let [from, to] = alphabet.ends(*letter);
                *role == from && firsts.contains(&(to, *letter))
            });
            let mut steps = delivered.map(|(_, letter)| {
                (*letter, self.follower.step(points, *letter, budget))
            });
            let Some((letter, after)) = steps.find(|(_, after)| !after.is_empty()) else {
                return struck;
            };
            for role in alphabet.participants(letter) {
                pending.remove(pending.partition_point(|(other, _)| *other < role));
            }
            (*points, struck) = (after, struck + 1);
        }
    }

    /// Whether no path from where the protocol is has the pending events.
    fn is_refused(
        &mut self,
        Position { points, pending, now }: &Position,
        budget: &mut Budget,
    ) -> bool {
        let (alphabet, extent) = (self.semantics.alphabet(), self.extent(now));
        if pending.is_empty() && extent == Extent::Prefix {
            return false;
        }
        let read = pending
            .iter()
            .filter(|(role, letter)| alphabet.is_received_by(*letter, *role));
        let arrived = read.map(|(_, letter)| letter).chain(&now.in_flight);
        let arrivals = arrived
            .filter_map(|letter| Some((self.semantics.mailbox(*letter)?, *letter)));
        let views = arrivals.fold(
            Views::of_events(alphabet, pending.iter().copied()),
            |views, (role, letter)| views.then_arrives(role, letter),
        );
        self.follower.allows(points, &views, extent, budget) == Some(false)
    }
}

impl Position {
    /// The number of its points among the `sets`, how many events are pending, those, and
    /// then the snapshot.
    fn key(&self, sets: &mut Table, budget: &mut Budget) -> Bounded<Vec<u32>> {
        let points = Vec::from_iter(self.points.iter().map(|point| point.0));
        let head = [sets.intern(&points, budget)?.0, self.pending.len() as u32];
        let events = self.pending.iter().flat_map(|(role, letter)| [role.0, letter.0]);
        Ok(head.into_iter().chain(events).chain(self.now.key()).collect())
    }

    fn from_key(key: &[u32], sets: &Table, semantics: Semantics) -> Position {
        let (events, snapshot) = key[2..].split_at(2 * key[1] as usize);
        Position {
            points: sets.key(key[0]).iter().copied().map(Point).collect(),
            pending: events
                .chunks(2)
                .map(|pair| (Role(pair[0]), Letter(pair[1])))
                .collect(),
            now: Snapshot::from_key(snapshot, semantics.system),
        }
    }
}

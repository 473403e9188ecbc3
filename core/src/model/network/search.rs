//! Searches of a system's snapshots on a network with queues.

use std::collections::VecDeque;

use super::lanes::Lanes;
use super::{Move, Obstacle, Semantics, Snapshot};
use crate::base::automata::{Dfa, Search, stubborn_group};
use crate::base::budget::{Bounded, Budget, cost};
use crate::base::limits::DEFAULT_BOUND;
use crate::model::protocol::Role;

/// The steps for finding a stubborn set, besides those for the size of its graph.
const STUBBORN_SET_COST: usize = 16;

/// Beyond this many messages in flight, each costs a whole step to copy. That keeps the
/// memory of a search with very long queues in proportion to its budget.
const CHEAP_MESSAGES: usize = 256;

/// The stubborn set with the least weight is tried. A receive or a pick weighs 1, and a
/// send this much.
const SEND_WEIGHT: u32 = 2;

/// What a send weighs for each message by which it would take its queue past the default
/// bound. So readers catch up before queues grow long.
const CROWDING_WEIGHT: u32 = 1 << 10;

/// What a send weighs that the bound holds back, which makes it a last resort.
const HELD_BACK_WEIGHT: u32 = 1 << 24;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    /// A run that is found is a shortest one.
    Breadth,
    /// Each participant heads for the end of its automaton, which passes many choices
    /// without trying them all.
    Depth,
}

/// The ways in which a system can come to a halt.
#[derive(Debug, Default)]
pub struct Halts {
    /// A run into a deadlock.
    pub deadlock: Option<Vec<Move>>,
    /// If no deadlock was found, a run after which everyone is done and nobody can move.
    pub finish: Option<Vec<Move>>,
    /// Whether the search was complete, so that a halt which it did not find does not
    /// exist.
    pub is_exhaustive: bool,
}

/// Chooses the moves to try in a search for the snapshots in which nothing can move.
pub(super) struct StubbornSets<'a> {
    semantics: Semantics<'a>,
    lanes: &'a Lanes,
    /// The edges from each mailbox to the participants that may write to it, in order, for
    /// the graph of who waits for whom. The mailboxes are numbered after the participants.
    mailbox_writers: Vec<(u32, u32)>,
}

/// What one offer of a participant adds to a stubborn set.
struct Offer {
    role: Role,
    offered: Move,
    /// It is 0 if the move cannot happen, whatever the bound is.
    weight: u32,
    /// The participant or mailbox that must be in the set too.
    waits_for: Option<u32>,
}

impl Semantics<'_> {
    /// A shortest run from `start` to a snapshot that is a goal. The test can ask for the
    /// first run that reached the snapshot.
    pub fn nearest(
        self,
        start: &Snapshot,
        budget: &mut Budget,
        mut is_goal: impl FnMut(
            &Snapshot,
            &dyn Fn() -> Vec<Move>,
            &mut Budget,
        ) -> Bounded<bool>,
    ) -> Bounded<Option<Vec<Move>>> {
        let mut key = start.key();
        let mut search = Search::new(&key, budget)?;
        while let Some(node) = search.next(&mut key) {
            let snapshot = Snapshot::from_key(&key, self.system);
            budget.spend(
                cost::NODE + key.len() + cost::OFFER * self.offers(&snapshot).count(),
            )?;
            if is_goal(&snapshot, &|| search.path_to(node), budget)? {
                return Ok(Some(search.path_to(node)));
            }
            // Receives come first, so that the run keeps few messages in flight.
            let mut moves = self.moves(&snapshot);
            moves.sort_unstable();
            for next in moves {
                search.reach(
                    node,
                    next,
                    &self.key_after(&snapshot, next, budget)?,
                    budget,
                )?;
            }
        }
        Ok(None)
    }

    /// Looks for a deadlock, trying one stubborn set at each snapshot. The sets are those
    /// of the network without a bound. So if some set always fits within the bound, the
    /// search is exhaustive, however full the queues can get in other runs.
    pub fn halts(
        self,
        start: &Snapshot,
        order: Order,
        lanes: &Lanes,
        budget: &mut Budget,
    ) -> Bounded<Halts> {
        budget.spend(self.system.size())?;
        let distances: Vec<Vec<u32>> =
            self.system.locals.iter().map(Dfa::distances_to_rest).collect();
        let sets = StubbornSets::new(self, lanes);
        let mut search = Search::new(&start.key(), budget)?;
        let mut pending = VecDeque::from([0]);
        let mut halts = Halts { is_exhaustive: true, ..Halts::default() };
        while let Some(node) = pending.pop_front() {
            let snapshot = Snapshot::from_key(search.key(node), self.system);
            let mut moves = sets.at(&snapshot, budget)?;
            if moves.is_empty() && !self.is_final(&snapshot) {
                return Ok(Halts {
                    deadlock: Some(search.path_to(node)),
                    ..Halts::default()
                });
            } else if moves.is_empty() {
                halts.finish.get_or_insert_with(|| search.path_to(node));
            }
            if order == Order::Depth {
                moves.sort_by_key(|(role, next)| {
                    let target =
                        self.system.target(&snapshot.states, *role, next.letter());
                    std::cmp::Reverse(
                        target.map(|state| distances[role.index()][state as usize]),
                    )
                });
            }
            for (_, next) in moves {
                if self.obstacle(&snapshot, next).is_some() {
                    halts.is_exhaustive = false;
                    continue;
                }
                let key = self.key_after(&snapshot, next, budget)?;
                match (search.reach(node, next, &key, budget)?, order) {
                    ((reached, true), Order::Breadth) => pending.push_back(reached),
                    ((reached, true), Order::Depth) => pending.push_front(reached),
                    ((_, false), _) => {}
                }
            }
        }
        Ok(halts)
    }

    pub(super) fn key_after(
        self,
        snapshot: &Snapshot,
        next: Move,
        budget: &mut Budget,
    ) -> Bounded<Vec<u32>> {
        budget.spend(
            cost::NODE
                + (snapshot.states.len() + snapshot.in_flight.len())
                    / cost::READS_PER_STEP
                + snapshot.in_flight.len().saturating_sub(CHEAP_MESSAGES),
        )?;
        let mut after = snapshot.clone();
        self.apply(&mut after, next);
        Ok(after.key())
    }
}

impl<'a> StubbornSets<'a> {
    pub fn new(semantics: Semantics<'a>, lanes: &'a Lanes) -> Self {
        let alphabet = semantics.alphabet();
        let roles = alphabet.role_count() as u32;
        let mut mailbox_writers: Vec<(u32, u32)> = (alphabet.letters())
            .filter_map(|letter| {
                Some((roles + semantics.mailbox(letter)?.0, alphabet.ends(letter)[0].0))
            })
            .collect();
        mailbox_writers.sort_unstable();
        mailbox_writers.dedup();
        StubbornSets { semantics, lanes, mailbox_writers }
    }

    /// The lightest set, each move with its maker. It is the moves of a group of
    /// participants, or of one free lane. It includes the sends that the bound holds back.
    pub fn at(
        &self,
        snapshot: &Snapshot,
        budget: &mut Budget,
    ) -> Bounded<Vec<(Role, Move)>> {
        let roles = self.semantics.alphabet().role_count();
        let offers: Vec<Offer> = (self.semantics.offers(snapshot))
            .map(|(role, offered)| self.weigh(role, offered, snapshot))
            .collect();
        let mailboxes = if self.mailbox_writers.is_empty() { 0 } else { roles };
        let (mut weights, mut waits) =
            (vec![0u32; roles + mailboxes], self.mailbox_writers.clone());
        waits.reserve(offers.len());
        for Offer { role, weight, waits_for, .. } in &offers {
            weights[role.index()] = weights[role.index()].saturating_add(*weight);
            waits.extend(waits_for.map(|other| (role.0, other)));
        }
        budget.spend(STUBBORN_SET_COST + roles + offers.len() + waits.len())?;
        let group = stubborn_group(&weights, &waits);
        let weight_of = |set: &[&Offer]| -> u64 {
            set.iter().map(|offer| u64::from(offer.weight)).sum()
        };
        let mut best =
            Vec::from_iter(offers.iter().filter(|offer| group[offer.role.index()]));
        for own in offers.chunk_by(|a, b| a.role == b.role) {
            let role = own[0].role;
            for lane in self.lanes.free(role, snapshot.states[role.index()]) {
                budget.spend(1 + own.len() / cost::READS_PER_STEP)?;
                let is_in_lane = |offer: &&Offer| {
                    self.semantics.lane(offer.offered.letter(), role) == lane
                };
                let set: Vec<&Offer> = own.iter().filter(is_in_lane).collect();
                if (1..weight_of(&best)).contains(&weight_of(&set))
                    && set.iter().all(|offer| self.stands_alone(offer))
                {
                    best = set;
                }
            }
        }
        let moves = best.into_iter().filter(|offer| offer.weight > 0);
        Ok(moves.map(|offer| (offer.role, offer.offered)).collect())
    }

    /// A participant waits for the sender of each message that it accepts from an empty
    /// queue, and for its rivals at each mailbox that it can write to.
    fn weigh(&self, role: Role, offered: Move, snapshot: &Snapshot) -> Offer {
        let (semantics, letter) = (self.semantics, offered.letter());
        let roles = semantics.alphabet().role_count() as u32;
        let mailbox = semantics.mailbox(letter).map(|receiver| roles + receiver.0);
        let (weight, waits_for) = match (semantics.obstacle(snapshot, offered), offered) {
            (Some(Obstacle::Behind(_)), _) => (0, None),
            (Some(Obstacle::Empty | Obstacle::Partner(_)), _) => {
                (0, Some(semantics.alphabet().partner(letter, role).0))
            }
            (Some(Obstacle::Full), _) => (HELD_BACK_WEIGHT, mailbox),
            (None, Move::Send(_)) => {
                let length = semantics.contents(snapshot, letter).len() as u32 + 1;
                let crowding =
                    length.saturating_sub(DEFAULT_BOUND).saturating_mul(CROWDING_WEIGHT);
                (crowding.max(SEND_WEIGHT), mailbox)
            }
            (None, _) => (1, None),
        };
        Offer { role, offered, weight, waits_for }
    }

    /// Whether `offer` waits for nobody. It may write to a mailbox that has no other writer.
    fn stands_alone(&self, offer: &Offer) -> bool {
        offer.waits_for.is_none_or(|other| {
            let writers = &self.mailbox_writers;
            let first = writers.partition_point(|(mailbox, _)| *mailbox < other);
            let own =
                writers[first..].iter().take_while(|(mailbox, _)| *mailbox == other);
            own.take(2).count() == 1
        })
    }
}

//! The parts of a participant that are independent of the rest of it.
//!
//! A participant that is written with `||` often does several things that have nothing to
//! do with each other, and a search would try them in every order. So its moves are sorted
//! into *lanes*, one for each partner and direction. A lane is *free* in a state if no
//! sequence of moves in other lanes changes what it offers, and its moves commute with all
//! of those. A stubborn set then needs only that lane, and not the whole participant.
//!
//! The test looks only at the automaton, so it does not matter how that was written.

use super::Semantics;
use crate::base::automata::{Backwards, Edge, Letter, Node, State};
use crate::base::budget::{Bounded, Budget};
use crate::model::protocol::Role;

/// The steps for testing whether two edges commute.
const COMMUTATION_COST: usize = 2;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Lane {
    From(Role),
    /// All receives from a mailbox are one lane, since each changes what the next finds.
    Mailbox,
    To(Role),
    Picks,
}

/// The free lanes of the states that have several lanes. The default has none, which is
/// always safe.
#[derive(Default)]
pub struct Lanes {
    /// For each participant, in order.
    free: Vec<Vec<(State, Lane)>>,
}

impl Lanes {
    pub fn free(&self, role: Role, state: State) -> impl Iterator<Item = Lane> {
        let all = self.free.get(role.index()).map_or(&[][..], Vec::as_slice);
        let first = all.partition_point(|(other, _)| *other < state);
        let own = all[first..].iter().take_while(move |(other, _)| *other == state);
        own.map(|(_, lane)| *lane)
    }
}

impl Semantics<'_> {
    /// The lane in which `role` takes its part in `letter`.
    pub fn lane(self, letter: Letter, role: Role) -> Lane {
        match self.alphabet().ends(letter) {
            [from, to] if from == to => Lane::Picks,
            [from, to] if from == role => Lane::To(to),
            _ if self.mailbox(letter).is_some() => Lane::Mailbox,
            [from, _] => Lane::From(from),
        }
    }

    /// The free lanes, as far as half of the budget finds them. There are none under
    /// rendezvous, where every message moves two participants.
    pub fn lanes(self, budget: &mut Budget) -> Lanes {
        if !self.network.has_queues() {
            return Lanes::default();
        }
        budget.slice(budget.half(), |budget| {
            let roles = self.alphabet().roles();
            let free =
                roles.map(|role| self.free_lanes(role, budget).unwrap_or_default());
            Lanes { free: free.collect() }
        })
    }

    fn free_lanes(self, role: Role, budget: &mut Budget) -> Bounded<Vec<(State, Lane)>> {
        let local = self.system.local(role);
        budget.spend(local.size())?;
        let mut edges: Vec<((State, Lane), Edge)> = local
            .all_edges()
            .map(|(from, edge)| ((from, self.lane(edge.letter, role)), edge))
            .collect();
        edges.sort_unstable();
        let lanes: Vec<_> = edges.chunk_by(|a, b| a.0 == b.0).collect();
        // Where each state's lanes start, and last of all where they end.
        let starts = Vec::from_iter(
            (0..=local.len() as State)
                .map(|state| lanes.partition_point(|edges| edges[0].0.0 < state)),
        );

        // A lane is free if it commutes with each other edge of its state, and is free
        // again after that edge.
        let (mut commutes, mut needs) = (vec![true; lanes.len()], Vec::new());
        for (number, own) in lanes.iter().enumerate() {
            let (state, lane) = own[0].0;
            let others = local.edges(state).iter();
            for other in others.filter(|edge| self.lane(edge.letter, role) != lane) {
                budget.spend(COMMUTATION_COST * own.len())?;
                let [first, end] = [0, 1].map(|next| starts[other.to as usize + next]);
                let later = lanes[first..end]
                    .binary_search_by_key(&lane, |edges| edges[0].0.1)
                    .map(|place| first + place);
                let closes_diamond = |((_, now), (_, then)): (&(_, Edge), &(_, Edge))| {
                    now.letter == then.letter
                        && local.step(now.to, other.letter) == Some(then.to)
                };
                match later {
                    Ok(later)
                        if lanes[later].len() == own.len()
                            && own.iter().zip(lanes[later]).all(closes_diamond) =>
                    {
                        needs.push((number as Node, later as Node))
                    }
                    _ => {
                        commutes[number] = false;
                        break;
                    }
                }
            }
        }
        let is_tied =
            Backwards::new(lanes.len(), needs).can_reach(|lane| !commutes[lane]);
        let has_company =
            |own: &[((State, Lane), Edge)]| own.len() < local.edges(own[0].0.0).len();
        let free = lanes
            .iter()
            .zip(is_tied)
            .filter(|(own, is_tied)| !is_tied && has_company(own));
        Ok(free.map(|(own, _)| own[0].0).collect())
    }
}

//! Searches of a system's configurations under rendezvous.
//!
//! The searches for a deadlock and for a way to finish use stubborn sets: from each
//! configuration they try only the moves of one group of participants that nobody else
//! can disturb. That keeps a shortest run, and makes independent participants cost a sum
//! instead of a product.

use super::{Configuration, System};
use crate::base::automata::{Dfa, Edge, Letter, Search, State, stubborn_group};
use crate::base::budget::{Bounded, Budget, cost};
use crate::model::protocol::membership::Views;
use crate::model::protocol::{Role, RoleSet};

/// The synchronous product, with the configuration that each state stands for.
pub struct Product {
    pub dfa: Dfa,
    search: Search<Letter>,
}

impl Product {
    pub fn configuration(&self, state: State) -> &[State] {
        self.search.key(state)
    }
}

impl System {
    pub fn product(&self, budget: &mut Budget) -> Bounded<Product> {
        let mut configuration = self.initial();
        let mut search = Search::new(&configuration, budget)?;
        let (mut dfa, mut edges) = (Dfa::default(), Vec::new());
        while let Some(node) = search.next(&mut configuration) {
            for letter in self.enabled(&configuration, budget)? {
                budget.spend(cost::NODE)?;
                let (to, _) = search.reach(
                    node,
                    letter,
                    &self.after(&configuration, letter),
                    budget,
                )?;
                edges.push(Edge { letter, to });
            }
            dfa.push_state(self.is_final(&configuration), edges.drain(..));
        }
        Ok(Product { dfa, search })
    }

    /// A shortest run from `start` to a configuration that is not final and has no move.
    pub fn deadlock(
        &self,
        start: Configuration,
        budget: &mut Budget,
    ) -> Bounded<Option<Vec<Letter>>> {
        self.reduced_search(start, budget, |configuration, budget| {
            let moves = self.fewest_moves(configuration, budget)?;
            Ok((!moves.is_empty() || self.is_final(configuration)).then_some(moves))
        })
    }

    /// Whether some run starts with each participant's view, and gives `waiter` no more
    /// than its own.
    pub fn can_play(
        &self,
        views: &Views,
        waiter: Role,
        budget: &mut Budget,
    ) -> Bounded<bool> {
        // A key is the configuration, and then how much of its view each has seen.
        let roles = self.locals.len();
        let mut key = vec![0; 2 * roles];
        let mut search = Search::new(&key, budget)?;
        while let Some(node) = search.next(&mut key) {
            let unseen =
                |role: Role| views.of(role).get(key[roles + role.index()] as usize);
            let Some(behind) = self.alphabet.roles().find(|role| unseen(*role).is_some())
            else {
                return Ok(true);
            };
            for letter in self.moves_around(&key, behind, budget)? {
                let ends = self.alphabet.ends(letter);
                let fits = |role: &Role| {
                    unseen(*role).map_or(*role != waiter, |next| *next == letter)
                };
                if ends.iter().all(fits) {
                    let mut next = self.after(&key, letter);
                    for role in self.alphabet.participants(letter) {
                        next[roles + role.index()] += u32::from(unseen(role).is_some());
                    }
                    search.reach(node, (), &next, budget)?;
                }
            }
        }
        Ok(false)
    }

    /// A shortest run from `start` to a final configuration.
    pub fn completion(
        &self,
        start: Configuration,
        budget: &mut Budget,
    ) -> Bounded<Option<Vec<Letter>>> {
        self.reduced_search(start, budget, |configuration, budget| {
            let seed = self.unfinished(configuration).next();
            seed.map(|role| self.moves_around(configuration, role, budget))
                .transpose()
        })
    }

    /// A shortest run from `configuration` to a goal. `next` gives the moves to try from
    /// a configuration, or `None` if it is a goal.
    pub(super) fn reduced_search(
        &self,
        mut configuration: Configuration,
        budget: &mut Budget,
        next: impl Fn(&[State], &mut Budget) -> Bounded<Option<Vec<Letter>>>,
    ) -> Bounded<Option<Vec<Letter>>> {
        let mut search = Search::new(&configuration, budget)?;
        while let Some(node) = search.next(&mut configuration) {
            let Some(moves) = next(&configuration, budget)? else {
                return Ok(Some(search.path_to(node)));
            };
            for letter in moves {
                search.reach(
                    node,
                    letter,
                    &self.after(&configuration, letter),
                    budget,
                )?;
            }
        }
        Ok(None)
    }

    /// The stubborn set with the fewest moves, which is empty only if nothing is enabled.
    pub(super) fn fewest_moves(
        &self,
        configuration: &[State],
        budget: &mut Budget,
    ) -> Bounded<Vec<Letter>> {
        let mut enabled = self.enabled(configuration, budget)?;
        if enabled.len() > 1 {
            let sender = |letter: &Letter| self.alphabet.ends(*letter)[0].index();
            let (mut moves, mut waits) = (vec![0; self.locals.len()], Vec::new());
            enabled.iter().for_each(|letter| moves[sender(letter)] += 1);
            for role in self.alphabet.roles() {
                let partners = self
                    .offers(configuration, role)
                    .iter()
                    .map(|edge| self.alphabet.partner(edge.letter, role));
                waits.extend(partners.map(|partner| (role.0, partner.0)));
            }
            budget.spend(moves.len() + waits.len())?;
            let group = stubborn_group(&moves, &waits);
            enabled.retain(|letter| group[sender(letter)]);
        }
        Ok(enabled)
    }

    /// The moves within the least group that holds `seed` and everyone whom a member
    /// offers anything. Whatever the others do, the first move that touches the group is
    /// one of these.
    pub fn moves_around(
        &self,
        configuration: &[State],
        seed: Role,
        budget: &mut Budget,
    ) -> Bounded<Vec<Letter>> {
        let mut group = RoleSet::empty(&self.alphabet);
        group.insert(seed);
        let (mut pending, mut moves) = (vec![seed], Vec::new());
        while let Some(role) = pending.pop() {
            let offers = self.offers(configuration, role);
            budget.spend(1 + offers.len())?;
            for edge in offers {
                let partner = self.alphabet.partner(edge.letter, role);
                pending.extend(group.insert(partner).then_some(partner));
                if role <= partner
                    && self.target(configuration, partner, edge.letter).is_some()
                {
                    moves.push(edge.letter);
                }
            }
        }
        moves.sort_unstable();
        Ok(moves)
    }
}

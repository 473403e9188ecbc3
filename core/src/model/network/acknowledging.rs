//! The paper's two conditions that relate rendezvous to FIFO channels.
//!
//! A word is immediately acknowledging when it is a sequence of exchanges: `p -> q : m`,
//! then `q -> p : m`. Condition (X) is read between exchanges, as in the paper's own use
//! of it.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::automata::{Dfa, Letter, Search, State};
use crate::base::budget::{Bounded, Budget, cost};
use crate::model::protocol::{Alphabet, Role};
use crate::model::system::{Configuration, System};

/// Where Condition (X) fails: after `run`, `letter` is offered, and its receiver is not
/// sure to take it.
pub struct Veto {
    pub run: Vec<Letter>,
    pub configuration: Configuration,
    pub letter: Letter,
}

/// A shortest path whose last letter is not always acknowledged next.
pub fn unacknowledged(
    dfa: &Dfa,
    alphabet: &Alphabet,
    budget: &mut Budget,
) -> Bounded<Option<Vec<Letter>>> {
    let mut key = vec![0];
    let mut search: Search<[Letter; 2]> = Search::new(&key, budget)?;
    while let Some(node) = search.next(&mut key) {
        for edge in dfa.edges(key[0]) {
            match dfa.edges(edge.to) {
                [reply]
                    if !dfa.is_final(edge.to)
                        && acknowledges(reply.letter, edge.letter, alphabet) =>
                {
                    search.reach(
                        node,
                        [edge.letter, reply.letter],
                        &[reply.to],
                        budget,
                    )?;
                }
                _ => {
                    return Ok(Some(
                        [search.path_to(node).concat(), vec![edge.letter]].concat(),
                    ));
                }
            }
        }
    }
    Ok(None)
}

fn acknowledges(reply: Letter, letter: Letter, alphabet: &Alphabet) -> bool {
    let (reply, message) = (alphabet.message(reply), alphabet.message(letter));
    message.from != message.to
        && (reply.from, reply.to, &reply.label, &reply.payload)
            == (message.to, message.from, &message.label, &message.payload)
}

impl System {
    /// Tests Condition (X). Every participant's automaton must be immediately
    /// acknowledging.
    pub fn condition_x(&self, budget: &mut Budget) -> Bounded<Option<Veto>> {
        let mut openers: FxHashMap<[Role; 2], FxHashSet<Letter>> = FxHashMap::default();
        for role in self.alphabet.roles() {
            for state in self.reachable_by_exchanges(role, 0, |_| true, budget)? {
                for (letter, _) in self
                    .exchanges(role, state)
                    .filter(|(letter, _)| self.alphabet.ends(*letter)[0] == role)
                {
                    openers.entry(self.alphabet.ends(letter)).or_default().insert(letter);
                }
            }
        }
        let mut configuration = self.initial();
        let mut search: Search<[Letter; 2]> = Search::new(&configuration, budget)?;
        while let Some(node) = search.next(&mut configuration) {
            for (role, edge) in self.alphabet.roles().flat_map(|role| {
                self.offers(&configuration, role).iter().map(move |e| (role, e))
            }) {
                budget.spend(1)?;
                let (letter, [from, to]) = (edge.letter, self.alphabet.ends(edge.letter));
                if from != role {
                    continue;
                }
                if self.is_enabled(&configuration, letter) {
                    let reply = self.local(role).edges(edge.to)[0].letter;
                    search.reach(
                        node,
                        [letter, reply],
                        &self.after(&self.after(&configuration, letter), reply),
                        budget,
                    )?;
                } else if !self.comes_round(
                    to,
                    configuration[to.index()],
                    &openers[&[from, to]],
                    budget,
                )? {
                    return Ok(Some(Veto {
                        run: search.path_to(node).concat(),
                        configuration: configuration.clone(),
                        letter,
                    }));
                }
            }
        }
        Ok(None)
    }

    /// Whether `role` accepts all of `letters` wherever it stops after starting exchanges
    /// of its own.
    fn comes_round(
        &self,
        role: Role,
        state: State,
        letters: &FxHashSet<Letter>,
        budget: &mut Budget,
    ) -> Bounded<bool> {
        let is_own = |letter: Letter| self.alphabet.ends(letter)[0] == role;
        let is_maximal = |state: &State| {
            self.exchanges(role, *state)
                .all(|(letter, to)| !is_own(letter) || to == *state)
        };
        let accepts_all = |state: State| {
            letters
                .iter()
                .all(|letter| self.local(role).step(state, *letter).is_some())
        };
        Ok(self
            .reachable_by_exchanges(role, state, is_own, budget)?
            .into_iter()
            .filter(is_maximal)
            .all(accepts_all))
    }

    /// The first letter of each exchange out of `state`, and the state after its
    /// acknowledgement.
    fn exchanges(
        &self,
        role: Role,
        state: State,
    ) -> impl Iterator<Item = (Letter, State)> {
        let local = self.local(role);
        local
            .edges(state)
            .iter()
            .map(|edge| (edge.letter, local.edges(edge.to)[0].to))
    }

    fn reachable_by_exchanges(
        &self,
        role: Role,
        start: State,
        allowed: impl Fn(Letter) -> bool,
        budget: &mut Budget,
    ) -> Bounded<FxHashSet<State>> {
        let (mut seen, mut stack) = (FxHashSet::from_iter([start]), vec![start]);
        while let Some(state) = stack.pop() {
            budget.spend(cost::LOOKUP + self.local(role).edges(state).len())?;
            stack.extend(
                self.exchanges(role, state)
                    .filter(|(letter, to)| allowed(*letter) && seen.insert(*to))
                    .map(|(_, to)| to),
            );
        }
        Ok(seen)
    }
}

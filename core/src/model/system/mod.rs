//! One automaton per participant, and how they run together.

pub mod explore;
pub mod properties;
mod subsystem;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub use subsystem::Subsystem;

use crate::base::automata::{Dfa, Edge, Letter, State};
use crate::base::budget::{Bounded, Budget, cost};
use crate::model::protocol::decompile::Machine;
use crate::model::protocol::{Alphabet, Role, StateNames};

/// Each participant's state, by role.
pub type Configuration = Vec<State>;

#[derive(Clone)]
pub struct System {
    pub alphabet: Arc<Alphabet>,
    pub locals: Vec<Dfa>,
    pub state_names: Vec<StateNames>,
}

impl System {
    pub fn new(alphabet: Arc<Alphabet>, locals: Vec<Dfa>) -> System {
        System {
            state_names: vec![StateNames::default(); locals.len()],
            alphabet,
            locals,
        }
    }

    /// States plus edges, over all participants.
    pub fn size(&self) -> usize {
        self.locals.iter().map(Dfa::size).sum()
    }

    pub fn local(&self, role: Role) -> &Dfa {
        &self.locals[role.index()]
    }

    pub fn machine(&self, role: Role) -> Machine<'_> {
        Machine {
            dfa: self.local(role),
            alphabet: &self.alphabet,
            owner: Some(role),
            names: &self.state_names[role.index()],
        }
    }

    /// The names of its states, with commas between them.
    pub fn configuration_name(&self, configuration: &[State]) -> String {
        let names = self
            .state_names
            .iter()
            .zip(configuration)
            .map(|(names, state)| names.of(*state));
        names.collect::<Vec<String>>().join(",")
    }

    pub fn initial(&self) -> Configuration {
        vec![0; self.locals.len()]
    }

    pub fn is_done(&self, configuration: &[State], role: Role) -> bool {
        self.local(role).is_final(configuration[role.index()])
    }

    /// The participants that are not in a final state.
    pub fn unfinished(&self, configuration: &[State]) -> impl Iterator<Item = Role> {
        self.alphabet
            .roles()
            .filter(move |role| !self.is_done(configuration, *role))
    }

    pub fn is_final(&self, configuration: &[State]) -> bool {
        self.unfinished(configuration).next().is_none()
    }

    /// The first participant that has a final state with an outgoing edge.
    pub fn open_final_role(&self) -> Option<Role> {
        self.alphabet
            .roles()
            .find(|role| self.local(*role).open_final_state().is_some())
    }

    #[inline]
    pub fn offers(&self, configuration: &[State], role: Role) -> &[Edge] {
        self.local(role).edges(configuration[role.index()])
    }

    /// Where `letter` takes `role`, if it offers it.
    #[inline]
    pub fn target(
        &self,
        configuration: &[State],
        role: Role,
        letter: Letter,
    ) -> Option<State> {
        self.local(role).step(configuration[role.index()], letter)
    }

    pub fn is_enabled(&self, configuration: &[State], letter: Letter) -> bool {
        self.alphabet
            .ends(letter)
            .iter()
            .all(|role| self.target(configuration, *role, letter).is_some())
    }

    pub fn can_move(&self, configuration: &[State]) -> bool {
        let mut offers = self
            .alphabet
            .roles()
            .flat_map(|role| self.offers(configuration, role));
        offers.any(|edge| self.is_enabled(configuration, edge.letter))
    }

    /// The letters that both their participants offer, in order.
    pub fn enabled(
        &self,
        configuration: &[State],
        budget: &mut Budget,
    ) -> Bounded<Vec<Letter>> {
        let (mut letters, mut offers) = (Vec::new(), 0);
        for role in self.alphabet.roles() {
            for edge in self.offers(configuration, role) {
                offers += 1;
                let [from, to] = self.alphabet.ends(edge.letter);
                if from == role && self.target(configuration, to, edge.letter).is_some() {
                    letters.push(edge.letter);
                }
            }
        }
        budget.spend(1 + (self.locals.len() + offers) / cost::READS_PER_STEP)?;
        letters.sort_unstable();
        Ok(letters)
    }

    /// Moves both participants of `letter` on, if it is enabled, and says whether it was.
    /// `configuration` may be a search's key: what follows the states in it is left
    /// alone.
    #[inline]
    pub fn fire(&self, configuration: &mut [State], letter: Letter) -> bool {
        let [from, to] = self.alphabet.ends(letter);
        let targets = self.target(configuration, from, letter).zip(self.target(
            configuration,
            to,
            letter,
        ));
        if let Some(targets) = targets {
            (configuration[from.index()], configuration[to.index()]) = targets;
        }
        targets.is_some()
    }

    /// The configuration after `letter`, which must be enabled.
    pub fn after(&self, configuration: &[State], letter: Letter) -> Configuration {
        let mut next = configuration.to_vec();
        let fired = self.fire(&mut next, letter);
        assert!(fired, "the letter is enabled");
        next
    }

    /// The configuration after `word`, if the system can run it.
    pub fn run(&self, word: &[Letter]) -> Option<Configuration> {
        let mut configuration = self.initial();
        word.iter()
            .all(|letter| self.fire(&mut configuration, *letter))
            .then_some(configuration)
    }
}

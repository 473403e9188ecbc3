//! A global protocol as an automaton: how it is compiled, classified and
//! written back.

mod alphabet;
pub mod classify;
pub mod compile;
pub mod decompile;
mod erasure;
pub mod membership;
#[cfg(test)]
mod tests;
pub mod threads;

use std::borrow::Cow;
use std::sync::Arc;

pub use alphabet::{Alphabet, Message, Role, RoleSet};
pub use erasure::{Erasure, erased, without_picks};

use self::threads::Sections;
use crate::base::automata::{Dfa, State, shuffle};
use crate::base::budget::{Bounded, Budget, Exhausted};
use crate::base::limits::{MAX_COMPILE_STEPS, MAX_STATES};

/// The names that an `automaton` gave to its states. A term's states have none, and go by
/// number.
#[derive(Debug, Clone, Default)]
pub struct StateNames(pub Vec<String>);

#[derive(Clone)]
pub struct Protocol {
    pub alphabet: Arc<Alphabet>,
    /// The parts of a top-level `||` that share no participant. Most protocols have one.
    pub parts: Vec<Dfa>,
    pub state_names: StateNames,
    /// A sequence diagram with a `par` has these, and allows more runs than its parts do.
    pub sections: Option<Arc<Sections>>,
}

impl StateNames {
    pub const NONE: &'static StateNames = &StateNames(Vec::new());

    pub fn of(&self, state: State) -> String {
        self.0
            .get(state as usize)
            .cloned()
            .unwrap_or_else(|| state.to_string())
    }
}

impl Protocol {
    pub fn new(
        alphabet: Alphabet,
        mut parts: Vec<Dfa>,
        state_names: StateNames,
    ) -> Protocol {
        // If one part can never finish, the whole never does, and no other part's ending
        // counts.
        if parts.len() > 1 && !parts.iter().all(Dfa::has_final) {
            parts = parts.iter().map(|part| part.without_finals().minimized()).collect();
        }
        Protocol {
            alphabet: Arc::new(alphabet),
            parts,
            state_names,
            sections: None,
        }
    }

    /// Whether every state can reach a final one.
    pub fn ends(&self) -> bool {
        self.parts.iter().all(|part| part.endless_state().is_none())
    }

    /// The protocol of its messages alone, over the same alphabet.
    pub fn erase_picks(&self) -> Bounded<Protocol> {
        let budget = &mut Budget::new(MAX_COMPILE_STEPS);
        let erased = self
            .parts
            .iter()
            .map(|part| without_picks(part, &self.alphabet, budget));
        let mut parts = erased.collect::<Bounded<Vec<Dfa>>>()?;
        // A part that had nothing but picks is gone. If it never ended, no other part has a
        // final state anyway.
        parts.sort_by_cached_key(|part| part.edges(0).is_empty());
        parts.truncate(parts.partition_point(|part| !part.edges(0).is_empty()).max(1));
        Ok(Protocol {
            alphabet: self.alphabet.clone(),
            parts,
            state_names: StateNames::default(),
            sections: None,
        })
    }

    /// Whether some path leads to a state that is not final and has no way on. Only
    /// erasing a loop of picks leaves such a state.
    pub fn has_dead_end(&self) -> bool {
        let halts = |part: &Dfa, is_wanted: &dyn Fn(State) -> bool| {
            part.states()
                .any(|state| part.edges(state).is_empty() && is_wanted(state))
        };
        self.parts.iter().all(|part| halts(part, &|_| true))
            && self
                .parts
                .iter()
                .any(|part| halts(part, &|state| !part.is_final(state)))
    }

    /// The participants that some endless loop leaves out for good. Everyone else can
    /// always still act, or come to the protocol's end. If the budget runs out, those
    /// that have not been looked at are included.
    pub fn left_behind(&self, budget: &mut Budget) -> Vec<Role> {
        if self.ends() {
            return Vec::new();
        }
        let homes = self.part_of_role();
        let is_left_behind = |role: &Role| {
            let part = &self.parts[homes[role.index()]];
            let acts = |state| {
                part.edges(state)
                    .iter()
                    .any(|edge| self.alphabet.involves(edge.letter, *role))
            };
            budget.spend(part.size()).is_err()
                || part
                    .can_reach(|state| part.is_final(state) || acts(state))
                    .contains(&false)
        };
        self.alphabet.roles().filter(is_left_behind).collect()
    }

    /// `dfa`, which is the whole protocol or one of its parts, with the protocol's names.
    pub fn machine<'a>(&'a self, dfa: &'a Dfa) -> decompile::Machine<'a> {
        decompile::Machine {
            dfa,
            alphabet: &self.alphabet,
            owner: None,
            names: &self.state_names,
        }
    }

    /// An upper bound on the number of states of [`Protocol::whole`].
    pub fn whole_size(&self) -> usize {
        self.parts
            .iter()
            .fold(1, |size, part| size.saturating_mul(part.len()))
    }

    /// The shuffle of the parts.
    pub fn whole(&self) -> Bounded<Cow<'_, Dfa>> {
        match &self.parts[..] {
            [only] => Ok(Cow::Borrowed(only)),
            _ if self.whole_size() > MAX_STATES => Err(Exhausted::States),
            parts => {
                shuffle_all(parts, &mut Budget::new(MAX_COMPILE_STEPS)).map(Cow::Owned)
            }
        }
    }

    /// For each role, the part that it acts in.
    pub fn part_of_role(&self) -> Vec<usize> {
        let mut homes = vec![0; self.alphabet.role_count()];
        for (number, part) in self.parts.iter().enumerate().skip(1) {
            for role in
                part.all_edges().flat_map(|(_, edge)| self.alphabet.ends(edge.letter))
            {
                homes[role.index()] = number;
            }
        }
        homes
    }
}

fn shuffle_all(parts: &[Dfa], budget: &mut Budget) -> Bounded<Dfa> {
    parts
        .iter()
        .try_fold(Dfa::empty_word(), |whole, part| shuffle(&whole, part, budget))
}

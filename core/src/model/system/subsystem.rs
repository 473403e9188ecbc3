//! Some of a system's participants, as a system over an alphabet of their own.

use rustc_hash::FxHashMap;

use super::System;
use crate::base::automata::{Dfa, Letter, components};
use crate::model::protocol::{Alphabet, Message, Role};

pub struct Subsystem {
    pub system: System,
    /// What each of its letters is called in the whole, in order.
    letters: Vec<Letter>,
}

impl System {
    /// The subsystem of `roles`, which must talk only to each other. Its alphabet also
    /// gets the given `letters`.
    pub fn restricted(&self, roles: &[Role], mut letters: Vec<Letter>) -> Subsystem {
        letters.extend(roles.iter().flat_map(|role| self.local(*role).letters()));
        letters.sort_unstable();
        letters.dedup();
        let mut alphabet = Alphabet::default();
        let renamed: FxHashMap<Role, Role> = roles
            .iter()
            .map(|role| (*role, alphabet.add_role(self.alphabet.name(*role))))
            .collect();
        for message in letters.iter().map(|letter| self.alphabet.message(*letter)) {
            alphabet.add_letter(Message {
                from: renamed[&message.from],
                to: renamed[&message.to],
                ..message.clone()
            });
        }
        let locals =
            roles.iter().map(|role| lower(self.local(*role), &letters)).collect();
        Subsystem {
            system: System::new(alphabet.into(), locals),
            letters,
        }
    }

    /// The groups of participants that no message joins.
    pub fn groups(&self) -> Vec<Subsystem> {
        let ends = self.alphabet.letters().map(|letter| self.alphabet.ends(letter));
        let links = ends.flat_map(|[a, b]| [(a.0, b.0), (b.0, a.0)]);
        let group = components(self.locals.len(), links);
        let mut roles: Vec<Role> = self.alphabet.roles().collect();
        roles.sort_by_cached_key(|role| group[role.index()]);
        let groups = roles.chunk_by(|a, b| group[a.index()] == group[b.index()]);
        groups.map(|roles| self.restricted(roles, Vec::new())).collect()
    }
}

impl Subsystem {
    /// Renames the letters of `dfa` from those of the whole system to those of this
    /// subsystem.
    pub fn lowered(&self, dfa: &Dfa) -> Dfa {
        lower(dfa, &self.letters)
    }

    pub fn lift(&self, letter: Letter) -> Letter {
        self.letters[letter.index()]
    }
}

fn lower(dfa: &Dfa, letters: &[Letter]) -> Dfa {
    dfa.renamed(|letter| Letter(letters.partition_point(|other| *other < letter) as u32))
}

//! Splits a protocol and a system into independent problems, each over an alphabet of its
//! own, so that many parts cost their sum.

use rustc_hash::FxHashMap;

use super::Problem;
use crate::automata::{Dfa, Letter};
use crate::protocol::{Alphabet, Message, Protocol, Role};
use crate::system::System;

pub enum Part<'a> {
    /// The protocol has no other part.
    Whole(&'a Dfa, &'a System),
    /// With what each of its letters is called in the whole.
    Own(Dfa, System, Vec<Letter>),
}

/// No letter of the system may join two parts.
pub fn split<'a>(protocol: &'a Protocol, system: &'a System) -> Vec<Part<'a>> {
    if let [only] = &protocol.parts[..] {
        return vec![Part::Whole(only, system)];
    }
    let mut members = vec![Vec::new(); protocol.parts.len()];
    system
        .alphabet
        .roles()
        .zip(protocol.part_of_role())
        .for_each(|(role, home)| members[home].push(role));
    protocol
        .parts
        .iter()
        .zip(members)
        .map(|(part, roles)| own(part, &roles, system))
        .collect()
}

fn own<'a>(part: &Dfa, roles: &[Role], system: &System) -> Part<'a> {
    let mut letters: Vec<Letter> = roles
        .iter()
        .map(|role| system.local(*role))
        .chain([part])
        .flat_map(Dfa::letters)
        .collect();
    letters.sort_unstable();
    letters.dedup();
    let mut alphabet = Alphabet::default();
    let renamed: FxHashMap<Role, Role> = roles
        .iter()
        .map(|role| (*role, alphabet.add_role(system.alphabet.name(*role))))
        .collect();
    for message in letters.iter().map(|letter| system.alphabet.message(*letter)) {
        alphabet.add_letter(Message {
            from: renamed[&message.from],
            to: renamed[&message.to],
            ..message.clone()
        });
    }
    let rename = |dfa: &Dfa| {
        dfa.renamed(|letter| {
            Letter(letters.partition_point(|other| *other < letter) as u32)
        })
    };
    let locals = roles.iter().map(|role| rename(system.local(*role))).collect();
    Part::Own(rename(part), System::new(alphabet.into(), locals), letters)
}

impl Part<'_> {
    pub(super) fn problem(&self) -> Problem<'_> {
        match self {
            Part::Whole(protocol, system) => Problem::new(protocol, system),
            Part::Own(protocol, system, _) => Problem::new(protocol, system),
        }
    }

    /// A run of this part, in the letters of the whole.
    pub fn lift(&self, run: Vec<Letter>) -> Vec<Letter> {
        let Part::Own(.., letters) = self else { return run };
        run.into_iter().map(|letter| letters[letter.index()]).collect()
    }
}

//! Whether a run is in a protocol up to reordering: a search over (state, position in
//! each view).
//!
//! It is linear for a protocol without mixed choice, and exponential in the participants
//! at worst.

use std::collections::VecDeque;

use super::{Alphabet, Protocol, Role};
use crate::automata::{Dfa, Letter, Search};
use crate::budget::{Bounded, Budget};

/// What each participant has seen of a run, in order.
#[derive(Clone)]
pub struct Views(Vec<Vec<Letter>>);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extent<'a> {
    /// The run is all of an accepted word.
    Whole,
    /// The run is a start of some path.
    Prefix,
    /// The run is a start of an accepted word, whose rest has none of these letters.
    Completed { without: &'a [Letter] },
}

/// A letter of a matching path, and how many of its two participants have seen it.
pub type Matched = (Letter, u8);

impl Extent<'_> {
    /// Whether the path may have `letter` beyond the end of the run.
    fn may_add(self, letter: Letter) -> bool {
        match self {
            Extent::Whole => false,
            Extent::Prefix => true,
            Extent::Completed { without } => !without.contains(&letter),
        }
    }
}

impl Views {
    pub fn of_word(alphabet: &Alphabet, word: &[Letter]) -> Views {
        Views::of_events(
            alphabet,
            word.iter()
                .flat_map(|letter| alphabet.ends(*letter).map(|role| (role, *letter))),
        )
    }

    pub fn of_events(
        alphabet: &Alphabet,
        events: impl Iterator<Item = (Role, Letter)>,
    ) -> Views {
        let mut views = vec![Vec::new(); alphabet.role_count()];
        events.for_each(|(role, letter)| views[role.index()].push(letter));
        Views(views)
    }

    /// These views, and then `letter` in that of `role`.
    pub fn then(mut self, role: Role, letter: Letter) -> Views {
        self.0[role.index()].push(letter);
        self
    }

    pub fn of(&self, role: Role) -> &[Letter] {
        &self.0[role.index()]
    }

    /// A path of `dfa` that has these views, with as few unseen letters as possible.
    pub fn find_in(
        &self,
        dfa: &Dfa,
        alphabet: &Alphabet,
        extent: Extent,
        budget: &mut Budget,
    ) -> Bounded<Option<Vec<Matched>>> {
        self.search(dfa, |letter| alphabet.ends(letter).map(Role::index), extent, budget)
    }

    /// `columns` says which two views a letter is in.
    fn search(
        &self,
        dfa: &Dfa,
        columns: impl Fn(Letter) -> [usize; 2],
        extent: Extent,
        budget: &mut Budget,
    ) -> Bounded<Option<Vec<Matched>>> {
        let events: usize = self.0.iter().map(Vec::len).sum();
        // A key is each view's position, then the state.
        let state_at = self.0.len();
        let mut key = vec![0; state_at + 1];
        let mut search: Search<Matched> = Search::new(&key, budget)?;
        let mut queue = VecDeque::from([(0, 0)]);
        while let Some((node, seen)) = queue.pop_front() {
            key.copy_from_slice(search.key(node));
            let state = key[state_at];
            if seen == events && (extent == Extent::Prefix || dfa.is_final(state)) {
                return Ok(Some(search.path_to(node)));
            }
            budget.spend(1 + dfa.edges(state).len())?;
            for edge in dfa.edges(state).iter().rev() {
                let roles = columns(edge.letter);
                let next = roles.map(|role| self.0[role].get(key[role] as usize));
                if !next.iter().all(|next| {
                    next.map_or_else(
                        || extent.may_add(edge.letter),
                        |letter| *letter == edge.letter,
                    )
                }) {
                    continue;
                }
                let advances = next.map(|next| u32::from(next.is_some()));
                let witnesses = (advances[0] + advances[1]) as u8;
                (key[roles[0]], key[roles[1]], key[state_at]) =
                    (key[roles[0]] + advances[0], key[roles[1]] + advances[1], edge.to);
                match search.reach(node, (edge.letter, witnesses), &key, budget)? {
                    (next, true) if witnesses == 0 => queue.push_back((next, seen)),
                    (next, true) => {
                        queue.push_front((next, seen + usize::from(witnesses)))
                    }
                    _ => {}
                }
                (key[roles[0]], key[roles[1]]) =
                    (key[roles[0]] - advances[0], key[roles[1]] - advances[1]);
            }
        }
        Ok(None)
    }

    /// A matching path in each part of `protocol`. `alphabet` may extend the protocol's
    /// own.
    pub fn find(
        &self,
        protocol: &Protocol,
        alphabet: &Alphabet,
        extent: Extent,
        budget: &mut Budget,
    ) -> Bounded<Option<Vec<Vec<Matched>>>> {
        let mut homes = protocol.part_of_role().into_iter();
        let mut shares: Vec<Views> =
            protocol.parts.iter().map(|_| Views(Vec::new())).collect();
        let mut columns = Vec::new();
        for view in &self.0 {
            let share = &mut shares[homes.next().unwrap_or(0)].0;
            columns.push(share.len());
            share.push(view.clone());
        }
        budget.spend(self.0.len())?;
        let columns =
            |letter: Letter| alphabet.ends(letter).map(|role| columns[role.index()]);
        protocol
            .parts
            .iter()
            .zip(shares)
            .map(|(part, share)| share.search(part, columns, extent, budget))
            .collect()
    }

    pub fn fit(
        &self,
        protocol: &Protocol,
        alphabet: &Alphabet,
        extent: Extent,
        budget: &mut Budget,
    ) -> Bounded<bool> {
        Ok(self.find(protocol, alphabet, extent, budget)?.is_some())
    }
}

/// The least `n` in `0..=length` for which `is_lost(n)`, given that what is lost stays
/// lost.
pub fn first_loss(
    length: usize,
    mut is_lost: impl FnMut(usize) -> Bounded<bool>,
) -> Bounded<Option<usize>> {
    if !is_lost(length)? {
        return Ok(None);
    }
    let (mut low, mut high) = (0, length);
    while low < high {
        let middle = low.midpoint(high);
        if is_lost(middle)? { high = middle } else { low = middle + 1 }
    }
    Ok(Some(high))
}

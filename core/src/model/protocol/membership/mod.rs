//! Whether a run is in a protocol up to reordering: a search over (state, position in
//! each view).
//!
//! It is linear for a protocol without mixed choice, and exponential in the participants
//! at worst.

mod threads;

use std::collections::VecDeque;

use super::{Alphabet, Protocol, Role};
use crate::base::automata::{Dfa, Letter, Search};
use crate::base::budget::{Bounded, Budget};

/// What each participant has seen of a run, in order.
#[derive(Clone)]
pub struct Views {
    seen: Vec<Vec<Letter>>,
    /// Over mailboxes, all that has been sent to each participant, in the order in which
    /// it has to be read. Otherwise this is empty.
    arrivals: Vec<Vec<Letter>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extent<'a> {
    /// The run is all of an accepted word.
    Whole,
    /// The run is a start of some path.
    Prefix,
    /// The run is a start of an accepted word, whose rest has none of these letters.
    Completed { without: &'a [Letter] },
}

/// A letter of a matching path, and how many of its two ends have seen it. Whoever
/// picks is both ends of the pick.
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
            word.iter().flat_map(|letter| {
                alphabet.participants(*letter).map(|role| (role, *letter))
            }),
        )
    }

    pub fn of_events(
        alphabet: &Alphabet,
        events: impl Iterator<Item = (Role, Letter)>,
    ) -> Views {
        let mut views = vec![Vec::new(); alphabet.role_count()];
        events.for_each(|(role, letter)| views[role.index()].push(letter));
        Views { seen: views, arrivals: Vec::new() }
    }

    /// These views, and then `letter` in that of `role`.
    pub fn then(mut self, role: Role, letter: Letter) -> Views {
        self.seen[role.index()].push(letter);
        self
    }

    /// These views, and then `letter` in the mailbox of `role`.
    pub fn then_arrives(mut self, role: Role, letter: Letter) -> Views {
        self.arrivals.resize(self.seen.len(), Vec::new());
        self.arrivals[role.index()].push(letter);
        self
    }

    pub fn of(&self, role: Role) -> &[Letter] {
        &self.seen[role.index()]
    }

    /// What has reached the mailbox of `role`, if the views keep track of that.
    pub fn arrivals(&self, role: Role) -> &[Letter] {
        self.arrivals.get(role.index()).map_or(&[], Vec::as_slice)
    }

    /// A path of `dfa` that has these views, with as few unseen letters as possible.
    pub fn find_in(
        &self,
        dfa: &Dfa,
        alphabet: &Alphabet,
        extent: Extent,
        budget: &mut Budget,
    ) -> Bounded<Option<Vec<Matched>>> {
        let everyone: Vec<usize> = (0..self.seen.len()).collect();
        self.find_among(&everyone, &everyone, dfa, alphabet, extent, budget)
    }

    /// Like `find_in`, but looks only at the views of `roles`. `places` gives each role's
    /// index within `roles`.
    fn find_among(
        &self,
        roles: &[usize],
        places: &[usize],
        dfa: &Dfa,
        alphabet: &Alphabet,
        extent: Extent,
        budget: &mut Budget,
    ) -> Bounded<Option<Vec<Matched>>> {
        let ends =
            |letter: Letter| alphabet.ends(letter).map(|role| places[role.index()]);
        let mut columns: Vec<&[Letter]> =
            roles.iter().map(|role| &self.seen[*role][..]).collect();
        if self.arrivals.is_empty() {
            return search(&columns, dfa, ends, extent, budget);
        }
        columns.extend(roles.iter().map(|role| &self.arrivals[*role][..]));
        let with_mailbox = |letter: Letter| {
            let [from, to] = ends(letter);
            let is_mail = from != to && !alphabet.is_hidden(letter);
            [from, to, if is_mail { roles.len() + to } else { to }]
        };
        search(&columns, dfa, with_mailbox, extent, budget)
    }

    /// A matching path in each part of `protocol`. `alphabet` may extend the protocol's
    /// own. In a diagram's `par`, a participant may have seen the sections in another order
    /// than the path has them.
    pub fn find(
        &self,
        protocol: &Protocol,
        alphabet: &Alphabet,
        extent: Extent,
        budget: &mut Budget,
    ) -> Bounded<Option<Vec<Vec<Matched>>>> {
        if let Some(paths) = self.find_in_order(protocol, alphabet, extent, budget)? {
            return Ok(Some(paths));
        }
        let Some(threaded) = protocol.threaded()? else { return Ok(None) };
        threads::find(self, threaded, extent, budget)
    }

    fn find_in_order(
        &self,
        protocol: &Protocol,
        alphabet: &Alphabet,
        extent: Extent,
        budget: &mut Budget,
    ) -> Bounded<Option<Vec<Vec<Matched>>>> {
        let mut homes = protocol.part_of_role().into_iter();
        let (mut members, mut places) =
            (vec![Vec::new(); protocol.parts.len()], Vec::new());
        for role in 0..self.seen.len() {
            let roles = &mut members[homes.next().unwrap_or(0)];
            places.push(roles.len());
            roles.push(role);
        }
        budget.spend(self.seen.len())?;
        let parts = protocol.parts.iter().zip(members);
        parts
            .map(|(part, roles)| {
                self.find_among(&roles, &places, part, alphabet, extent, budget)
            })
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

/// Matches a path against sequences of letters. `columns_of` says which of them a letter
/// is in: its sender's view and its receiver's come first. A pick is in one view alone,
/// which is given in every position. A hidden message is in no mailbox, so its receiver's
/// view is given twice.
fn search<const N: usize>(
    columns: &[&[Letter]],
    dfa: &Dfa,
    columns_of: impl Fn(Letter) -> [usize; N],
    extent: Extent,
    budget: &mut Budget,
) -> Bounded<Option<Vec<Matched>>> {
    let events: usize = columns.iter().map(|column| column.len()).sum();
    // A key is the position in each column, then the state.
    let state_at = columns.len();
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
            let own = columns_of(edge.letter);
            let next = own.map(|column| columns[column].get(key[column] as usize));
            let fits = |next: &Option<&Letter>| {
                next.map_or_else(
                    || extent.may_add(edge.letter),
                    |letter| *letter == edge.letter,
                )
            };
            if !next.iter().all(fits) {
                continue;
            }
            let mut advances = next.map(|next| u32::from(next.is_some()));
            let matched = (edge.letter, (advances[0] + advances[1]) as u8);
            for at in (1..N).filter(|at| own[*at] == own[at - 1]) {
                advances[at] = 0;
            }
            own.iter().zip(advances).for_each(|(column, by)| key[*column] += by);
            key[state_at] = edge.to;
            match (
                search.reach(node, matched, &key, budget)?,
                advances.iter().sum::<u32>(),
            ) {
                ((next, true), 0) => queue.push_back((next, seen)),
                ((next, true), more) => queue.push_front((next, seen + more as usize)),
                _ => {}
            }
            own.iter().zip(advances).for_each(|(column, by)| key[*column] -= by);
        }
    }
    Ok(None)
}

/// The least `n` in `0..=length` for which `is_lost(n)` holds. It is found by bisection,
/// so `is_lost` must also hold of every greater `n`.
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

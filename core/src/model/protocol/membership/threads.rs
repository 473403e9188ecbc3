//! Whether a run is in a diagram whose `par` has threads.
//!
//! A letter of the path may match an event that is not the next in its view. The events that
//! it passes must then belong to other sections of its `par`. Several sections can have the
//! same message, so the search keeps, for each event, the letters that it may still be.

use std::collections::VecDeque;
use std::ops::Range;

use super::{Extent, Matched, Views};
use crate::base::automata::{Dfa, Letter, Search, Table};
use crate::base::budget::{Bounded, Budget, cost};
use crate::model::protocol::Role;
use crate::model::protocol::threads::Threaded;

/// The number of the empty set of letters, which an event has once it is matched.
const MATCHED: u32 = 0;

/// The search for a path in one part of the diagram. A key has the number of a set of
/// letters for each event, and then the state.
struct Matching<'a> {
    threaded: &'a Threaded,
    extent: Extent<'a>,
    /// Where in a key each participant's view lies, and then what reaches each mailbox.
    columns: Vec<Range<usize>>,
    sets: Table,
}

/// A matching path in each part of the diagram, in the letters of its own protocol.
pub fn find(
    views: &Views,
    threaded: &Threaded,
    extent: Extent,
    budget: &mut Budget,
) -> Bounded<Option<Vec<Vec<Matched>>>> {
    let protocol = &threaded.protocol;
    let (homes, letters) = (protocol.part_of_role(), || protocol.alphabet.letters());
    let find_in = |(number, part): (usize, &Dfa)| {
        let mut matching = Matching {
            threaded,
            extent,
            columns: Vec::new(),
            sets: Table::default(),
        };
        let mut key = Vec::new();
        matching.sets.intern(&[], budget)?;
        let roles = || protocol.alphabet.roles();
        let seen = roles().map(|role| (role, views.of(role)));
        for (role, events) in seen.chain(roles().map(|role| (role, views.arrivals(role))))
        {
            let start = key.len();
            for event in events.iter().filter(|_| homes[role.index()] == number) {
                budget.spend(threaded.plain.len())?;
                let copies =
                    letters().filter(|own| threaded.plain[own.index()] == *event);
                let copies = Vec::from_iter(copies.map(|own| own.0));
                if copies.is_empty() {
                    return Ok(None);
                }
                key.push(matching.sets.intern(&copies, budget)?.0);
            }
            matching.columns.push(start..key.len());
        }
        key.push(0);
        matching.search(part, &key, budget)
    };
    protocol.parts.iter().enumerate().map(find_in).collect()
}

impl Matching<'_> {
    fn search(
        &mut self,
        dfa: &Dfa,
        start: &[u32],
        budget: &mut Budget,
    ) -> Bounded<Option<Vec<Matched>>> {
        let (alphabet, state_at) = (&self.threaded.protocol.alphabet, start.len() - 1);
        let mut search: Search<Matched> = Search::new(start, budget)?;
        let mut queue = VecDeque::from([0]);
        while let Some(node) = queue.pop_front() {
            let key = search.key(node).to_vec();
            let state = key[state_at];
            if key[..state_at].iter().all(|set| *set == MATCHED)
                && (self.extent == Extent::Prefix || dfa.is_final(state))
            {
                return Ok(Some(search.path_to(node)));
            }
            for edge in dfa.edges(state).iter().rev() {
                let (letter, [from, to]) = (edge.letter, alphabet.ends(edge.letter));
                // Each way has its key, and how many of the letter's ends have seen it.
                let mut ways = vec![(key.clone(), 0)];
                for (column, ends) in self.columns_of(letter, [from, to]) {
                    for (key, seen) in std::mem::take(&mut ways) {
                        let found = self.place(letter, column, &key, budget)?;
                        ways.extend(found.into_iter().map(|(key, is_seen)| {
                            (key, seen + ends * u8::from(is_seen))
                        }));
                    }
                }
                for (mut next, seen) in ways {
                    next[state_at] = edge.to;
                    let matched = (self.threaded.plain[letter.index()], seen);
                    match search.reach(node, matched, &next, budget)? {
                        (next, true) if seen == 0 => queue.push_back(next),
                        (next, true) => queue.push_front(next),
                        (_, false) => {}
                    }
                }
            }
        }
        Ok(None)
    }

    /// The columns that `letter` is in, each with the number of its ends that see it there.
    fn columns_of(&self, letter: Letter, [from, to]: [Role; 2]) -> Vec<(usize, u8)> {
        let alphabet = &self.threaded.protocol.alphabet;
        if from == to {
            return vec![(from.index(), 2)];
        }
        let mailbox = alphabet.role_count() + to.index();
        let is_mail = !alphabet.is_hidden(letter) && !self.columns[mailbox].is_empty();
        let views = [(from.index(), 1), (to.index(), 1)];
        views.into_iter().chain(is_mail.then_some((mailbox, 0))).collect()
    }

    /// The keys after `letter` has been given a place in `column`, and whether that place is
    /// one of the events. If it is not, it lies beyond them all.
    fn place(
        &mut self,
        letter: Letter,
        column: usize,
        key: &[u32],
        budget: &mut Budget,
    ) -> Bounded<Vec<(Vec<u32>, bool)>> {
        budget.spend(cost::NODE + key.len() / cost::READS_PER_STEP)?;
        let (mut key, mut found) = (key.to_vec(), Vec::new());
        for at in self.columns[column].clone() {
            if key[at] == MATCHED {
                continue;
            }
            let mut letters = self.sets.key(key[at]).to_vec();
            if letters.contains(&letter.0) {
                let mut next = key.clone();
                next[at] = MATCHED;
                found.push((next, true));
            }
            letters.retain(|other| self.threaded.are_parallel(letter, Letter(*other)));
            if letters.is_empty() {
                return Ok(found);
            }
            key[at] = self.sets.intern(&letters, budget)?.0;
        }
        if self.extent.may_add(self.threaded.plain[letter.index()]) {
            found.push((key, false));
        }
        Ok(found)
    }
}

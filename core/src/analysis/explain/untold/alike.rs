//! Finds two paths that differ in a value and look alike to a participant, though they ask
//! different things of it. This knows only letters: a value is a payload.

use crate::base::automata::{Dfa, Letter, Search, State};
use crate::base::budget::{Bounded, Budget};
use crate::model::protocol::membership::first_loss;
use crate::model::protocol::{Alphabet, Role};

/// What a participant does next.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Act {
    Take(Letter),
    Stop,
}

/// Two paths that give a participant the same view, and are the same before `fork`. There
/// they have letters that it has no part in, and that differ only in their payloads.
///
/// The second path allows the participant's act at its end. No path that starts as the
/// first does up to and with the fork, and gives it that view, allows the act.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct LookAlike {
    pub paths: [Vec<Letter>; 2],
    pub fork: usize,
    /// Whether both paths can go on so that the participant receives the same messages in
    /// each, until each has ended or has no more messages for it.
    pub is_for_good: bool,
}

/// A participant that has seen `view`, and now does `act`.
#[derive(Clone, Copy)]
pub struct Doubt<'a> {
    /// The part of the protocol that the participant is in.
    pub protocol: &'a Dfa,
    pub alphabet: &'a Alphabet,
    pub role: Role,
    pub view: &'a [Letter],
    pub act: Act,
}

/// Whether two letters are the same but for their payloads, which are equally long.
pub fn are_variants(a: Letter, b: Letter, alphabet: &Alphabet) -> bool {
    let [a, b] = [a, b].map(|letter| alphabet.message(letter));
    (a.from, a.to, &a.label, a.payload.len()) == (b.from, b.to, &b.label, b.payload.len())
}

/// The places at which the payloads of two letters differ.
pub fn differing_fields(letters: [Letter; 2], alphabet: &Alphabet) -> Vec<usize> {
    let [a, b] = letters.map(|letter| &alphabet.message(letter).payload);
    (0..a.len().min(b.len()))
        .filter(|field| a[*field] != b[*field])
        .collect()
}

impl Doubt<'_> {
    /// Looks along `actual` for the letter that rules the act out, and then for another
    /// payload that would not have. The participant's view of `actual` must start with
    /// `view`.
    pub fn look_alike(
        self,
        actual: &[Letter],
        budget: &mut Budget,
    ) -> Bounded<Option<LookAlike>> {
        let is_own = |letter: &Letter| self.alphabet.involves(*letter, self.role);
        let mut own = (0..actual.len()).filter(|at| is_own(&actual[*at]));
        let actual = &actual[..own.nth(self.view.len()).unwrap_or(actual.len())];
        let lost = first_loss(actual.len(), |length| {
            Ok(self.way_on(&actual[..length], None, budget)?.is_none())
        })?;
        let fork = lost.and_then(|length| length.checked_sub(1));
        let Some(fork) = fork.filter(|fork| !is_own(&actual[*fork])) else {
            return Ok(None);
        };
        let (start, taken) = (&actual[..fork], actual[fork]);
        let edges = self.protocol.edges(self.state_after(start)).iter();
        let mut others: Vec<Letter> = edges
            .map(|edge| edge.letter)
            .filter(|other| *other != taken && are_variants(*other, taken, self.alphabet))
            .collect();
        // The fewer values change, the fewer variables are blamed.
        let distance =
            |other: &Letter| differing_fields([taken, *other], self.alphabet).len();
        others.sort_by_cached_key(distance);
        for nearest in others.chunk_by(|a, b| distance(a) == distance(b)) {
            if let Some(rest) = self.way_on(start, Some(nearest), budget)? {
                let paths = [actual.to_vec(), [start, &rest].concat()];
                let is_for_good = self.is_for_good(&paths, budget) == Ok(true);
                return Ok(Some(LookAlike { paths, fork, is_for_good }));
            }
        }
        Ok(None)
    }

    fn state_after(self, path: &[Letter]) -> State {
        self.protocol.run(0, path).expect("it is a path of the protocol")
    }

    /// A shortest way on from the path `start` that completes the view and then allows the
    /// act. If `firsts` are given, which must be in order, it starts with one of them.
    fn way_on(
        self,
        start: &[Letter],
        firsts: Option<&[Letter]>,
        budget: &mut Budget,
    ) -> Bounded<Option<Vec<Letter>>> {
        let is_own = |letter: Letter| self.alphabet.involves(letter, self.role);
        let seen = start.iter().filter(|letter| is_own(**letter)).count();
        // A key is the state, how much of the view has been seen, and whether the next
        // letter must be one of `firsts`.
        let mut key =
            vec![self.state_after(start), seen as u32, u32::from(firsts.is_some())];
        let mut search = Search::new(&key, budget)?;
        while let Some(node) = search.next(&mut key) {
            let (state, unseen) = (key[0], self.view.get(key[1] as usize));
            let firsts = firsts.filter(|_| key[2] == 1);
            let allows_act = match self.act {
                Act::Take(letter) => self.protocol.step(state, letter).is_some(),
                Act::Stop => self.protocol.is_final(state),
            };
            if allows_act && unseen.is_none() && firsts.is_none() {
                return Ok(Some(search.path_to(node)));
            }
            budget.spend(1 + self.protocol.edges(state).len())?;
            for edge in self.protocol.edges(state) {
                let is_seen = is_own(edge.letter);
                if (!is_seen || unseen == Some(&edge.letter))
                    && firsts
                        .is_none_or(|firsts| firsts.binary_search(&edge.letter).is_ok())
                {
                    let next = [edge.to, key[1] + u32::from(is_seen), 0];
                    search.reach(node, edge.letter, &next, budget)?;
                }
            }
        }
        Ok(None)
    }

    /// See [`LookAlike::is_for_good`].
    fn is_for_good(self, paths: &[Vec<Letter>; 2], budget: &mut Budget) -> Bounded<bool> {
        let protocol = self.protocol;
        let is_heard = |letter: Letter| self.alphabet.is_received_by(letter, self.role);
        budget.spend(protocol.size())?;
        let may_hear = protocol.can_reach(|state| {
            protocol.edges(state).iter().any(|edge| is_heard(edge.letter))
        });
        let is_over =
            |state: &State| protocol.is_final(*state) || !may_hear[*state as usize];
        let mut key = paths.each_ref().map(|path| self.state_after(path)).to_vec();
        let mut search = Search::new(&key, budget)?;
        while let Some(node) = search.next(&mut key) {
            if key.iter().all(is_over) {
                return Ok(true);
            }
            let (left, right) = (key[0], key[1]);
            budget.spend(protocol.edges(left).len() + protocol.edges(right).len())?;
            let with_left =
                protocol.edges(left).iter().filter_map(|edge| {
                    match is_heard(edge.letter) {
                        true => Some([edge.to, protocol.step(right, edge.letter)?]),
                        false => Some([edge.to, right]),
                    }
                });
            let unheard =
                protocol.edges(right).iter().filter(|edge| !is_heard(edge.letter));
            for next in with_left.chain(unheard.map(|edge| [left, edge.to])) {
                search.reach(node, (), &next, budget)?;
            }
        }
        Ok(false)
    }
}

//! Proves that one protocol has all the runs of another, if they differ only in the order
//! of independent messages that stand near each other. That covers a swap inside a loop,
//! which changes infinitely many words.
//!
//! One protocol leads, and the other follows it. A follower is a state of the second
//! protocol, with the leader's messages that it still owes. It may take those in any
//! order that independence allows. A follower that owes a message for too long is
//! dropped, so there are finitely many. The proof succeeds if some follower is always
//! left, and one can stop wherever the leader stops. Otherwise nothing is known.

use rustc_hash::FxHashSet;

use crate::base::automata::{Dfa, Letter, State};
use crate::base::budget::{Bounded, Budget};
use crate::model::protocol::Alphabet;

/// For how many steps a message may be owed, in each attempt. A short delay costs less.
const DELAYS: [u32; 3] = [4, 16, 64];

/// The cost of visiting one follower, besides the cost of the messages that it owes.
const FOLLOWER_COST: usize = 32;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Follower {
    state: State,
    /// Each owed message with the number of steps for which it has been owed, oldest
    /// first.
    owed: Vec<(Letter, u32)>,
}

/// Whether `other` was shown to have every word and every endless run of `leader`.
pub fn can_follow(
    leader: &Dfa,
    other: &Dfa,
    alphabet: &Alphabet,
    budget: &mut Budget,
) -> Bounded<bool> {
    for delay in DELAYS {
        if (Simulation { other, alphabet, delay }).keeps_up(leader, budget)? {
            return Ok(true);
        }
    }
    Ok(false)
}

struct Simulation<'a> {
    other: &'a Dfa,
    alphabet: &'a Alphabet,
    delay: u32,
}

impl Simulation<'_> {
    fn keeps_up(&self, leader: &Dfa, budget: &mut Budget) -> Bounded<bool> {
        let start = (0, vec![Follower { state: 0, owed: Vec::new() }]);
        let (mut pending, mut seen) =
            (vec![start.clone()], FxHashSet::from_iter([start]));
        while let Some((state, followers)) = pending.pop() {
            let mut level = followers.iter().filter(|follower| follower.owed.is_empty());
            let is_followed = if leader.is_final(state) {
                level.any(|follower| self.other.is_final(follower.state))
            } else if leader.edges(state).is_empty() {
                level.next().is_some()
            } else {
                !followers.is_empty()
            };
            if !is_followed {
                return Ok(false);
            }
            for edge in leader.edges(state) {
                let next = (edge.to, self.after(&followers, edge.letter, budget)?);
                if seen.insert(next.clone()) {
                    pending.push(next);
                }
            }
        }
        Ok(true)
    }

    /// What the followers can do once the leader has taken `letter`.
    fn after(
        &self,
        followers: &[Follower],
        letter: Letter,
        budget: &mut Budget,
    ) -> Bounded<Vec<Follower>> {
        let owing = |Follower { state, owed }: &Follower| {
            let older = owed.iter().map(|(letter, age)| (*letter, age + 1));
            Follower {
                state: *state,
                owed: older.chain([(letter, 0)]).collect(),
            }
        };
        let mut pending: Vec<Follower> = followers.iter().map(owing).collect();
        let (mut seen, mut left) = (FxHashSet::default(), Vec::new());
        while let Some(follower) = pending.pop() {
            let (owed, edges) = (&follower.owed, self.other.edges(follower.state));
            budget.spend(FOLLOWER_COST + (1 + edges.len()) * owed.len())?;
            if !seen.insert(follower.clone()) {
                continue;
            }
            // A follower is kept only if it owes nothing, or if it offers a message that
            // is independent of all that it owes.
            let mut may_wait = owed.is_empty();
            for edge in edges {
                let blocks = |(debt, _): &(Letter, u32)| {
                    !self.alphabet.independent(*debt, edge.letter)
                };
                match owed.iter().position(blocks) {
                    None => may_wait = true,
                    Some(at) if owed[at].0 == edge.letter => {
                        let owed = [&owed[..at], &owed[at + 1..]].concat();
                        pending.push(Follower { state: edge.to, owed });
                    }
                    Some(_) => {}
                }
            }
            if may_wait && owed.first().is_none_or(|(_, age)| *age < self.delay) {
                left.push(follower);
            }
        }
        left.sort_unstable();
        Ok(left)
    }
}

//! Finds who is not told of a choice in a protocol that is realizable all the same. Such a
//! participant offers a send that may be wrong, and relies on its receiver to refuse it.

use super::MOST_SUBJECTS;
use crate::analysis::realizability::lookahead::Lookahead;
use crate::base::automata::{Dfa, Letter, Search, State};
use crate::base::budget::{Bounded, Budget};
use crate::model::projection::Projected;
use crate::model::protocol::Role;
use crate::model::protocol::membership::{Extent, Views};

/// `path` is a path of the protocol, in whose last message `role` has no part. Before that
/// message, the protocol allows `send` as the next step of `role`. After it, it does not.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Uninformed {
    pub role: Role,
    pub path: Vec<Letter>,
    pub send: Letter,
    /// All that `role` offers there, which includes `send`.
    pub offers: Vec<Letter>,
}

/// The first few such participants that `budget` suffices to find.
pub fn uninformed(protocol: &Projected, budget: &mut Budget) -> Vec<Uninformed> {
    let homes = protocol.part_of_role();
    let mut lookaheads = Vec::from_iter(protocol.parts.iter().map(|_| None));
    let search = |role: Role| {
        let part = homes[role.index()];
        of_role(protocol, (&protocol.parts[part], &mut lookaheads[part]), role, budget)
    };
    let found = protocol.alphabet.roles().map(search).map_while(Result::ok);
    found.flatten().take(MOST_SUBJECTS).collect()
}

/// Searches the part `global`, whose lookahead is made when it is first needed.
fn of_role<'a>(
    protocol: &'a Projected,
    (global, ahead): (&'a Dfa, &mut Option<Lookahead<'a>>),
    role: Role,
    budget: &mut Budget,
) -> Bounded<Option<Uninformed>> {
    let (alphabet, local) =
        (&protocol.alphabet, &protocol.canonical()?.locals[role.index()]);
    // A participant that has only one thing to do cannot be wrong about it.
    let doubtful_sends = |state: State| {
        let has_choice = local.edges(state).len() > 1 || local.is_final(state);
        let letters = local.edges(state).iter().map(|edge| edge.letter);
        letters.filter(move |letter| has_choice && alphabet.ends(*letter)[1] != role)
    };
    // Only a choice can take a send away, and the participant must miss one of its branches.
    let is_missed = |state: State| {
        let edges = global.edges(state);
        edges.len() > 1 && edges.iter().any(|edge| !alphabet.involves(edge.letter, role))
    };
    budget.spend(local.size())?;
    if local.states().flat_map(doubtful_sends).next().is_none()
        || !global.states().any(is_missed)
    {
        return Ok(None);
    }
    let ahead = ahead.get_or_insert_with(|| Lookahead::new(global, alphabet));
    let mut withdrawals = (local.states().flat_map(doubtful_sends))
        .map(|send| ahead.can_be_withdrawn(send, role, budget));
    if withdrawals.find(|found| *found != Ok(false)).transpose()?.is_none() {
        return Ok(None);
    }
    let (mut search, mut key) = (Search::new(&[0, 0], budget)?, Vec::new());
    while let Some(node) = search.next(&mut key) {
        let (here, own) = (key[0], key[1]);
        for edge in global.edges(here) {
            if alphabet.involves(edge.letter, role) {
                let next = local.step(own, edge.letter).unwrap_or(own);
                search.reach(node, edge.letter, &[edge.to, next], budget)?;
                continue;
            }
            search.reach(node, edge.letter, &[edge.to, own], budget)?;
            for send in doubtful_sends(own) {
                budget.spend(1)?;
                let mut allows = |state| ahead.leads_to(send, [role; 2], state, budget);
                if !allows(here)? || allows(edge.to)? {
                    continue;
                }
                // Another path may have the same messages in another order, and allow it.
                let path = search.path_through(node, edge.letter);
                budget.spend(path.len())?;
                let views = Views::of_word(alphabet, &path).then(role, send);
                if !views.fit(protocol, alphabet, Extent::Prefix, budget)? {
                    let offers =
                        local.edges(own).iter().map(|edge| edge.letter).collect();
                    return Ok(Some(Uninformed { role, path, send, offers }));
                }
            }
        }
    }
    Ok(None)
}

//! The first half of verification: can a written system run every path of the protocol,
//! and stop wherever the protocol may?

use super::{Problem, parts};
use crate::automata::{Letter, Search};
use crate::budget::{Bounded, Budget};
use crate::protocol::Protocol;
use crate::system::System;

/// A path whose last letter the system cannot run, or an accepted word that it cannot
/// stop after.
pub fn find(
    protocol: &Protocol,
    system: &System,
    budget: &mut Budget,
) -> Bounded<Option<Vec<Letter>>> {
    for (number, part) in parts::split(protocol, system).iter().enumerate() {
        let Some(mut path) = in_part(part.problem(), budget)?.map(|path| part.lift(path))
        else {
            continue;
        };
        for (_, other) in protocol
            .parts
            .iter()
            .enumerate()
            .filter(|(other, _)| *other != number)
        {
            path.extend(other.path_to_end(0).unwrap_or_default());
        }
        let mut configuration = system.initial();
        let runnable = path
            .iter()
            .take_while(|letter| system.fire(&mut configuration, **letter))
            .count();
        path.truncate(runnable + 1);
        return Ok(Some(path));
    }
    Ok(None)
}

fn in_part(
    Problem { protocol, system, .. }: Problem,
    budget: &mut Budget,
) -> Bounded<Option<Vec<Letter>>> {
    // A key is the protocol's state after the configuration, as in the other walks over
    // pairs.
    let state_at = system.locals.len();
    let mut key = vec![0; state_at + 1];
    let mut pairs = Search::new(&key, budget)?;
    while let Some(node) = pairs.next(&mut key) {
        if protocol.is_final(key[state_at]) && !system.is_final(&key) {
            return Ok(Some(pairs.path_to(node)));
        }
        for edge in protocol.edges(key[state_at]) {
            let mut next = [&key[..state_at], &[edge.to]].concat();
            if !system.fire(&mut next, edge.letter) {
                return Ok(Some(pairs.path_through(node, edge.letter)));
            }
            pairs.reach(node, edge.letter, &next, budget)?;
        }
    }
    Ok(None)
}

//! From a system back to a protocol that it implements under rendezvous.
//!
//! The product is such a protocol, but it lists every order of independent messages, and
//! so nobody could read it. A ranking of the participants picks one order. Not every
//! ranking keeps all that the system can do, so each result is verified, and the smallest
//! that passes is taken.

mod ranking;
#[cfg(test)]
mod tests;

use self::ranking::Ranking;
use super::realizability::{Classified, Outcome};
use crate::base::automata::{Dfa, Letter};
use crate::base::budget::{Bounded, Budget, side_share};
use crate::model::protocol::{Protocol, StateNames};
use crate::model::system::System;

/// The most results that are verified before the product is taken.
const MOST_VERIFIED: usize = 8;

pub enum Synthesis {
    /// The parts of the protocol, which share no participant.
    Protocol(Vec<Dfa>),
    /// A shortest run into a deadlock. No protocol has such a run.
    Deadlock(Vec<Letter>),
}

/// The search for a deadlock, all rankings together and the product may each take `steps`.
/// Each verification may take a side share of them.
pub fn synthesize(system: &System, steps: u64) -> Bounded<Synthesis> {
    if let Some(run) = system.deadlock(system.initial(), &mut Budget::new(steps))? {
        return Ok(Synthesis::Deadlock(run));
    }
    Ok(Synthesis::Protocol(match in_parts(system, steps) {
        Some(parts) => parts,
        None => vec![smallest(system, steps)?],
    }))
}

/// A protocol for each group of participants who talk only to each other, if there are
/// several groups and that is a protocol of the whole system.
fn in_parts(system: &System, steps: u64) -> Option<Vec<Dfa>> {
    let groups = system.groups();
    if groups.len() < 2 {
        return None;
    }
    let mut parts = Vec::new();
    for group in &groups {
        let part = smallest(&group.system, steps / groups.len() as u64).ok()?;
        // A group may get stuck while another goes on for ever, and no term says that.
        if part
            .states()
            .any(|state| part.edges(state).is_empty() && !part.is_final(state))
        {
            return None;
        } else if part.edge_count() > 0 {
            parts.push(part.renamed(|letter| group.lift(letter)));
        }
    }
    Some(parts).filter(|parts| !parts.is_empty())
}

fn smallest(system: &System, steps: u64) -> Bounded<Dfa> {
    let rankings = Ranking::samples(system.locals.len());
    let mut results: Vec<Dfa> = Vec::new();
    for ranking in &rankings {
        let budget = &mut Budget::new(steps / rankings.len() as u64);
        if let Ok(result) = ranking.protocol(system, budget)
            && !results.contains(&result)
        {
            let place = results
                .partition_point(|other| other.edge_count() <= result.edge_count());
            results.insert(place, result);
        }
    }
    let is_implemented = |result: &Dfa| {
        let (alphabet, steps) = ((*system.alphabet).clone(), side_share(steps));
        let protocol =
            Protocol::new(alphabet, vec![result.clone()], StateNames::default());
        let outcome = Classified::new(&protocol, steps).verification(system, steps);
        matches!(outcome, Outcome::Holds(_))
    };
    match results.into_iter().take(MOST_VERIFIED).find(is_implemented) {
        Some(result) => Ok(result),
        None => Ok(system.product(&mut Budget::new(steps))?.dfa.minimized()),
    }
}

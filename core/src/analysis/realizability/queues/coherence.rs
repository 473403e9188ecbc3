//! Conditions on a sender-driven protocol that look at one participant at a time, and so
//! build no product. Those for FIFO are from Li, Stutz, Wies and Zufferey,
//! *Characterizing Implementability of Global Protocols with Infinite States and Data*.
//!
//! They hold just if every run of the system is a start of one of the protocol's paths,
//! and can go on along it. Each is asked of every pair of a state `s` of the protocol and
//! a state `l` of a participant `p` that a path reaches. The cost is one pass over the
//! protocol for each participant, and a search for early letters wherever `p` could take
//! one message for another. A pick counts as a send that nobody has to read.

use rustc_hash::FxHashMap;

use super::early::{Early, Start};
use crate::analysis::realizability::lookahead::Lookahead;
use crate::analysis::realizability::pairs::{Pair, Pairs};
use crate::base::automata::{Dfa, Edge, Letter};
use crate::base::budget::{Bounded, Budget, cost};
use crate::model::network::{Move, Semantics};
use crate::model::protocol::Role;

/// How many passes over the protocol are charged for building the checker's tables.
const SETUP_PASSES: usize = 4;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Condition {
    /// Each send of `l` is on a path from `s` that does not involve `p` before it.
    Send,
    /// If `s` has a message to `p`, then `l` has no send.
    NoMixing,
    /// If `s` has a message of `p`, nothing that `l` accepts from another queue can be
    /// sent while `p` stands still.
    Receive,
    /// Nothing can reach a mailbox before a message of `s` that is still to be sent to
    /// it.
    Arrival,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Coherence {
    /// Unless someone may stop where the protocol has it send, every complete run is an
    /// accepted word too, so the system also realizes the protocol under rendezvous.
    Holds { may_stop_early: bool },
    /// The run can never go on along a path of the protocol.
    Fails(Condition, Vec<Move>),
    /// The system lacks one of the protocol's paths, so the conditions say nothing.
    Inapplicable,
}

type Violation = Option<(Condition, Vec<Move>)>;

struct ConditionChecker<'a> {
    protocol: &'a Dfa,
    semantics: Semantics<'a>,
    early: Early<'a>,
    lookahead: Lookahead<'a>,
}

/// Tests the conditions. The protocol must be sender-driven, and the network must have
/// queues.
pub fn check(
    protocol: &Dfa,
    semantics: Semantics,
    budget: &mut Budget,
) -> Bounded<Coherence> {
    let (system, alphabet) = (semantics.system, semantics.alphabet());
    budget.spend(SETUP_PASSES * protocol.size())?;
    let (early, lookahead) =
        (Early::new(protocol, semantics), Lookahead::new(protocol, alphabet));
    let mut checker = ConditionChecker { protocol, semantics, early, lookahead };
    let (mut may_stop_early, mut fault) = (false, None);
    for role in alphabet.roles() {
        let Ok(pairs) = Pairs::of(protocol, system, role, budget)? else {
            return Ok(Coherence::Inapplicable);
        };
        let has_to_send = |pair: &Pair| {
            protocol
                .edges(pair.global)
                .first()
                .is_some_and(|edge| alphabet.ends(edge.letter)[0] == role)
        };
        may_stop_early |= pairs
            .0
            .iter()
            .any(|pair| has_to_send(pair) && system.local(role).is_final(pair.local));
        // The other participants are still visited after a fault, because its run is only
        // valid if they can follow the protocol's paths.
        if fault.is_none() {
            fault = checker.sends(role, &pairs, budget)?;
        }
        if fault.is_none() {
            fault = checker.receives(role, &pairs, budget)?;
        }
    }
    if fault.is_none() {
        fault = checker.arrivals(budget)?;
    }
    Ok(fault.map_or(Coherence::Holds { may_stop_early }, |(condition, run)| {
        Coherence::Fails(condition, run)
    }))
}

impl ConditionChecker<'_> {
    fn sends(
        &mut self,
        role: Role,
        pairs: &Pairs,
        budget: &mut Budget,
    ) -> Bounded<Violation> {
        let (semantics, alphabet) = (self.semantics, self.semantics.alphabet());
        for pair in &pairs.0 {
            let (edges, offers) = (
                self.protocol.edges(pair.global),
                semantics.system.local(role).edges(pair.local),
            );
            budget.spend(offers.len() / cost::READS_PER_STEP)?;
            for send in offers
                .iter()
                .map(|edge| edge.letter)
                .filter(|letter| alphabet.ends(*letter)[0] == role)
            {
                budget.spend(1 + edges.len() / cost::READS_PER_STEP)?;
                let (condition, before) = match edges
                    .iter()
                    .find(|edge| alphabet.is_received_by(edge.letter, role))
                {
                    Some(incoming) => {
                        (Condition::NoMixing, Some(Move::Send(incoming.letter)))
                    }
                    None if self.lookahead.leads_to(
                        send,
                        [role; 2],
                        pair.global,
                        budget,
                    )? =>
                    {
                        continue;
                    }
                    None => (Condition::Send, None),
                };
                let start = semantics.embed(&pairs.path_to(*pair)).into_iter();
                return Ok(Some((
                    condition,
                    start.chain(before).chain([semantics.part(send, role)]).collect(),
                )));
            }
        }
        Ok(None)
    }

    fn receives(
        &self,
        role: Role,
        pairs: &Pairs,
        budget: &mut Budget,
    ) -> Bounded<Violation> {
        let (semantics, alphabet) = (self.semantics, self.semantics.alphabet());
        let local = semantics.system.local(role);
        let mut turns: Vec<(Pair, Edge)> = Vec::new();
        for pair in pairs.0.iter().filter(|pair| local.edges(pair.local).len() > 1) {
            let edges = self.protocol.edges(pair.global).iter();
            turns.extend(
                edges
                    .filter(|edge| alphabet.involves(edge.letter, role))
                    .map(|edge| (*pair, *edge)),
            );
        }
        turns.sort_by_key(|(pair, _)| pair.local);
        for turns in turns.chunk_by(|a, b| a.0.local == b.0.local) {
            let offers = local.edges(turns[0].0.local).iter().map(|edge| edge.letter);
            let mut accepted: Vec<Letter> = offers
                .filter(|letter| alphabet.is_received_by(*letter, role))
                .collect();
            accepted.sort_by_key(|letter| semantics.queue(*letter));
            for rivals in
                accepted.chunk_by(|a, b| semantics.queue(*a) == semantics.queue(*b))
            {
                budget.spend(turns.len())?;
                // Only a written system can be ready to receive where it has to send.
                let is_elsewhere = |(_, edge): &&(Pair, Edge)| {
                    semantics.queue(edge.letter) != semantics.queue(rivals[0])
                };
                let turns: Vec<&(Pair, Edge)> =
                    turns.iter().filter(is_elsewhere).collect();
                let start = |edge: Edge| (edge.to, [role, alphabet.ends(edge.letter)[1]]);
                let starts: Vec<Start> =
                    turns.iter().map(|(_, edge)| start(*edge)).collect();
                if let Some((at, path)) = self.early.find(&starts, rivals, budget)? {
                    let (pair, due) = (turns[at].0, turns[at].1.letter);
                    let mut run = semantics.embed(&pairs.path_to(pair));
                    run.extend(
                        alphabet.is_received_by(due, role).then_some(Move::Send(due)),
                    );
                    run.extend(self.early.moves(starts[at].1, &path));
                    run.extend(path.last().copied().map(Move::Receive));
                    return Ok(Some((Condition::Receive, run)));
                }
            }
        }
        Ok(None)
    }

    fn arrivals(&self, budget: &mut Budget) -> Bounded<Violation> {
        let (semantics, alphabet) = (self.semantics, self.semantics.alphabet());
        let mut mail: FxHashMap<Role, Vec<(u32, Edge)>> = FxHashMap::default();
        for (from, edge) in self.protocol.all_edges() {
            if let Some(receiver) = semantics.mailbox(edge.letter) {
                mail.entry(receiver).or_default().push((from, edge));
            }
        }
        for edges in alphabet.roles().filter_map(|role| mail.get(&role)) {
            let starts: Vec<Start> = edges
                .iter()
                .map(|(_, edge)| (edge.to, alphabet.ends(edge.letter)))
                .collect();
            let mut letters: Vec<Letter> =
                edges.iter().map(|(_, edge)| edge.letter).collect();
            letters.sort_unstable();
            letters.dedup();
            if let Some((at, path)) = self.early.find(&starts, &letters, budget)? {
                let (state, due) = edges[at];
                let mut run = semantics.embed(&self.protocol.path_to(state));
                run.extend(self.early.moves(starts[at].1, &path));
                run.push(Move::Send(due.letter));
                return Ok(Some((Condition::Arrival, run)));
            }
        }
        Ok(None)
    }
}

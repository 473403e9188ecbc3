//! Decides whether an item can perform a given run, when other messages may come in
//! between.
//!
//! Over queues, a run gives the order in which its messages are sent. They may be read at
//! any later time.

use std::ops::ControlFlow;

use super::processes::{Arrival, explore};
use crate::analysis::check::process::Typed;
use crate::analysis::process::reduce::Running;
use crate::base::automata::{Letter, Search};
use crate::base::budget::{Bounded, Budget};
use crate::model::network::{Move, Queue, Semantics, Snapshot};
use crate::model::protocol::{Alphabet, Protocol};
use crate::model::run::{Action, Network, Step};
use crate::model::system::System;
use crate::syntax::scalar::Scalar;
use crate::syntax::tree::ItemId;

/// The cost of visiting one snapshot of a system, besides the cost of its offers.
const SNAPSHOT_COST: usize = 8;

pub struct RunPattern<'a> {
    pub run: &'a [Step],
    /// What a message counts as, if it has to match the run. The other messages may come
    /// at any time.
    pub counts_as: &'a dyn Fn(&Step) -> Option<Step>,
    /// Whether a step of the run that has no payload matches a message with any payload.
    pub is_loose: bool,
    pub network: Network,
}

/// The run of an item that matches the most steps of a pattern.
pub struct Attempt {
    pub steps: Vec<Step>,
    /// How many steps of the pattern are among them.
    pub matched: usize,
    /// Whether the whole pattern is matched, and the item has then finished.
    pub finishes: bool,
}

pub fn is_alike(a: &Step, b: &Step) -> bool {
    (&a.from, &a.to, &a.label) == (&b.from, &b.to, &b.label)
}

/// Whether the two steps have different numbers or truth values in one place.
fn has_other_value(a: &Step, b: &Step) -> bool {
    a.payload.iter().zip(&b.payload).any(|(a, b)| {
        Scalar::of_literal(a)
            .zip(Scalar::of_literal(b))
            .is_some_and(|(a, b)| a != b)
    })
}

impl Attempt {
    /// The attempt's steps, followed by the first step of the pattern that cannot be
    /// taken.
    pub fn shown(mut self, pattern: &RunPattern) -> Vec<Step> {
        let action = pattern.network.has_queues().then_some(Action::Send);
        let next = pattern.run.get(self.matched);
        self.steps.extend(next.map(|step| Step {
            action: action.filter(|_| !step.is_pick()),
            ..step.clone()
        }));
        self.steps
    }
}

impl RunPattern<'_> {
    fn is_at(&self, at: usize, step: &Step) -> bool {
        self.run.get(at).is_some_and(|due| {
            is_alike(due, step)
                && (due.payload == step.payload
                    || self.is_loose && due.payload.is_empty())
        })
    }

    /// What each letter counts as.
    fn letters(&self, alphabet: &Alphabet) -> Vec<Option<Step>> {
        let steps = alphabet.letters().map(|letter| alphabet.step(letter));
        steps.map(|step| (self.counts_as)(&step)).collect()
    }

    /// Finds a run that matches the pattern, among the protocol's words in any order that
    /// the network allows.
    ///
    /// The search follows the protocol's own order. For each participant it keeps how many
    /// of its sends in the pattern it has made, and the last step of the pattern that it
    /// has heard of through any chain of messages. A step must come later in the pattern
    /// than all that it waits for. A send waits for its sender; in a rendezvous also for
    /// its receiver; and in a mailbox for the sends that are to be read before it.
    pub fn in_protocol(
        &self,
        protocol: &Protocol,
        budget: &mut Budget,
    ) -> Bounded<Option<Vec<Step>>> {
        let (alphabet, mut found) = (&protocol.alphabet, Vec::new());
        let (letters, roles) = (self.letters(alphabet), alphabet.role_count());
        // For each participant, its sends in the pattern.
        let mut sends = vec![Vec::new(); roles];
        for (at, step) in self.run.iter().enumerate() {
            let Some(role) = alphabet.role(&step.from) else { return Ok(None) };
            sends[role.index()].push(at);
        }
        // A key of the search has four parts: each participant's number of matched sends,
        // the last step that each has heard of, the same for each mailbox, and the
        // protocol's state. These are the offsets of the last three.
        let [heard, mailboxes, state] = [roles, 2 * roles, 3 * roles];
        let homes = protocol.part_of_role();
        for (part, dfa) in protocol.parts.iter().enumerate() {
            let mut key = vec![0; state + 1];
            // Each edge of the search is a letter, with the number of the pattern's steps
            // that come no later than its send, and the same for its receive.
            let mut search: Search<(Letter, [u32; 2])> = Search::new(&key, budget)?;
            let path = loop {
                let Some(node) = search.next(&mut key) else { return Ok(None) };
                let is_through = |role: usize| {
                    homes[role] != part || key[role] as usize == sends[role].len()
                };
                if dfa.is_final(key[state]) && (0..roles).all(is_through) {
                    break search.path_to(node);
                }
                for edge in dfa.edges(key[state]) {
                    budget.spend(1 + roles)?;
                    let [from, to] = alphabet.ends(edge.letter).map(|role| role.index());
                    // The place in the key of what the send waits for, besides its sender.
                    let awaited = match Queue::of(edge.letter, self.network, alphabet) {
                        None => heard + to,
                        Some(queue) => queue
                            .shared_by_senders_to()
                            .map_or(heard + from, |owner| mailboxes + owner.index()),
                    };
                    let mut next = key.clone();
                    let mut sent = key[heard + from].max(key[awaited]);
                    if let Some(step) = &letters[edge.letter.index()] {
                        let due = sends[from].get(key[from] as usize);
                        let fits =
                            |at: &&usize| self.is_at(**at, step) && **at >= sent as usize;
                        let Some(at) = due.filter(fits) else { continue };
                        sent = *at as u32 + 1;
                        next[from] += 1;
                    }
                    let read = sent.max(key[heard + to]);
                    (next[heard + from], next[awaited]) = (sent, sent);
                    (next[heard + to], next[state]) = (read, edge.to);
                    search.reach(node, (edge.letter, [sent, read]), &next, budget)?;
                }
            };
            for (letter, [sent, read]) in path {
                match Queue::of(letter, self.network, alphabet).is_some() {
                    true => found.extend([
                        (sent, Move::Send(letter)),
                        (read, Move::Receive(letter)),
                    ]),
                    false => found.push((sent, Move::Exchange(letter))),
                }
            }
        }
        found.sort_by_cached_key(|(time, _)| *time);
        Ok(Some(found.iter().map(|(_, made)| made.step(alphabet)).collect()))
    }

    pub fn in_system(&self, system: &System, budget: &mut Budget) -> Bounded<Attempt> {
        let (letters, semantics) =
            (self.letters(&system.alphabet), Semantics::new(system, self.network));
        // A key is how many steps are matched, and then a snapshot.
        let key_of =
            |matched: usize, now: &Snapshot| [&[matched as u32], &now.key()[..]].concat();
        let mut key = key_of(0, &semantics.initial());
        let (mut search, mut best, mut finishes) =
            (Search::new(&key, budget)?, (0, 0), false);
        while !finishes && let Some(node) = search.next(&mut key) {
            let (matched, now) = (key[0] as usize, Snapshot::from_key(&key[1..], system));
            finishes = matched == self.run.len() && semantics.is_final(&now);
            if finishes || matched > best.1 {
                best = (node, matched);
            }
            budget.spend(SNAPSHOT_COST + semantics.offers(&now).count())?;
            for made in moves_to_try(semantics, &now) {
                let counted = (letters[made.letter().index()].as_ref())
                    .filter(|_| !matches!(made, Move::Receive(_)));
                if counted.is_none_or(|step| self.is_at(matched, step)) {
                    budget.spend(key.len())?;
                    let mut next = now.clone();
                    semantics.apply(&mut next, made);
                    let next = key_of(matched + usize::from(counted.is_some()), &next);
                    search.reach(node, made, &next, budget)?;
                }
            }
        }
        let moves = search.path_to(best.0).into_iter();
        let steps = moves.map(|made| made.step(&system.alphabet)).collect();
        Ok(Attempt { steps, matched: best.1, finishes })
    }

    /// Matches the pattern against the runs of a process. Its messages carry values and
    /// not sorts, so only the values of the pattern are compared. A message that one of the `required` protocols
    /// has is matched only in a session of one of them.
    pub fn in_process(
        &self,
        typed: &Typed,
        item: ItemId,
        required: &[&str],
        budget: &mut Budget,
    ) -> Bounded<Attempt> {
        let (program, model) = (&typed.program, typed.program.model);
        let is_well_typed = typed.errors(item).is_some_and(|errors| errors.is_empty());
        let is_required = |item: ItemId| required.contains(&&*model.name(item).text);
        let services = model.items().filter(|service| {
            is_required(*service)
                || model.type_named_by(*service).is_some_and(is_required)
        });
        let served = services.filter_map(|service| model.served(service));
        let required: Vec<ItemId> = required
            .iter()
            .filter_map(|name| model.find(name))
            .chain(served)
            .collect();
        let reserved: Vec<Step> = (required
            .iter()
            .filter_map(|item| model.alphabet(*item)))
        .flat_map(|alphabet| alphabet.letters().map(|letter| alphabet.step(letter)))
        .collect();
        let advance = |matched: usize, running: &Running, step: &Step| {
            let is_sent = step.from != step.to && step.action != Some(Action::Receive);
            if !is_sent || (self.counts_as)(step).is_none() {
                return Some(matched);
            }
            let is_genuine = !reserved.iter().any(|other| is_alike(other, step))
                || running.sessions.iter().any(|session| {
                    session.item.is_some_and(|item| required.contains(&item))
                        && Some(session.name()) == step.session
                });
            let is_due = (self.run.get(matched))
                .is_some_and(|due| is_alike(due, step) && !has_other_value(due, step));
            (is_due && is_genuine).then_some(matched + 1)
        };
        let mut best = Attempt { steps: Vec::new(), matched: 0, finishes: false };
        let visit = |Arrival { running, progress: matched, run, .. }: Arrival| {
            let finishes = matched == self.run.len()
                && running.reductions(program).next().is_none()
                && !running.is_stuck(is_well_typed, program);
            if finishes || matched > best.matched {
                best = Attempt { steps: run(), matched, finishes };
            }
            if finishes { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        explore(program, (item, self.network), advance, visit, budget)?;
        Ok(best)
    }
}

/// The moves that the search has to try. A participant that reads from only one queue, in
/// which a message waits, can do nothing else first, so that receive alone is enough.
/// Reading at once keeps the queues short, so that more searches end.
fn moves_to_try(semantics: Semantics, now: &Snapshot) -> Vec<Move> {
    let moves = semantics.moves(now);
    let is_forced = |made: &&Move| {
        let Move::Receive(letter) = **made else { return false };
        let [_, reader] = semantics.alphabet().ends(letter);
        // A queue has one reader, so these are all receives.
        let mut offers = semantics.system.offers(&now.states, reader).iter();
        offers.all(|edge| semantics.queue(edge.letter) == semantics.queue(letter))
    };
    moves
        .iter()
        .find(is_forced)
        .copied()
        .map_or(moves, |forced| vec![forced])
}

//! The premises of the paper's progress theorem, on the chosen network.

use crate::analysis::options::Options;
use crate::analysis::realizability::queues::{self, Outcome};
use crate::base::automata::Letter;
use crate::base::budget::{Bounded, Budget, side_share};
use crate::model::network::{Queue, Semantics, Snapshot};
use crate::model::program::{Program, Term};
use crate::model::protocol::Role;
use crate::model::system::System;
use crate::syntax::tree::{ItemId, ProcessId};

/// A premise that a process does not meet.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Unmet {
    IllTyped,
    /// The process opens this many sessions at its top level, where the theorem needs
    /// one.
    Sessions(usize),
    InnerSession(String),
    /// It joins a session of this service.
    Service(String),
    /// One thread holds both of these participants' endpoints.
    SharedThread([String; 2]),
    NotSinkFinal {
        system: String,
        role: String,
    },
    SystemDeadlocks(String),
    SystemUndecided(String),
    /// With subtyping, the system must also be safe. Either it is unsafe, or the search
    /// did not settle that.
    Unsafe {
        system: String,
        is_settled: bool,
    },
    /// Over queues, a receive may meet a message that differs from its own only in the
    /// types of its values. Either it can, or the search did not settle that.
    Confusable {
        system: String,
        is_settled: bool,
    },
    /// Some run comes to an expression that has no value.
    Failure,
}

impl Program<'_> {
    /// The premises that `item` does not meet. If there are none, the process can take a
    /// step whenever its system can. `may_add_receives` says that it may rely on subtyping
    /// for a receive.
    pub fn unmet_premises(
        &self,
        item: ItemId,
        is_well_typed: bool,
        may_add_receives: bool,
        options: &Options,
    ) -> Vec<Unmet> {
        let (mut sessions, mut threads, mut outer) =
            (Vec::new(), Vec::new(), rustc_hash::FxHashSet::default());
        let mut pending: Vec<ProcessId> =
            Vec::from_iter(self.definitions.get(&item).map(|definition| definition.body));
        while let Some(term) = pending.pop() {
            match self.term(term) {
                Term::New { system, item, .. } => sessions.push((system, item)),
                Term::Parallel(_) => {}
                _ => {
                    threads.push(term);
                    continue;
                }
            }
            outer.insert(term);
            pending.extend(self.children(term).into_iter().rev());
        }

        let mut unmet = Vec::from_iter((!is_well_typed).then_some(Unmet::IllTyped));
        let service =
            self.reachable(item)
                .1
                .into_iter()
                .find_map(|term| match self.term(term) {
                    Term::Join { written, .. } => {
                        Some(Unmet::Service(written.service.text.clone()))
                    }
                    _ => None,
                });
        unmet.extend(
            service.or((sessions.len() != 1).then_some(Unmet::Sessions(sessions.len()))),
        );
        unmet.extend(self.reachable(item).1.into_iter().find_map(|term| {
            match self.term(term) {
                Term::New { session, item, .. } if !outer.contains(&term) => {
                    let ends = item
                        .filter(|_| session.is_binary)
                        .and_then(|item| self.model.alphabet(item));
                    let name = ends.map(|ends| Vec::from_iter(ends.names()).join(" "));
                    Some(Unmet::InnerSession(
                        name.unwrap_or_else(|| session.name.to_owned()),
                    ))
                }
                _ => None,
            }
        }));
        unmet.extend(self.confusable(item, options));
        let [(name, Some(opened))] = sessions[..] else { return unmet };
        let Some(system) = self.model.system(*opened) else {
            return unmet;
        };
        // An endpoint that has nothing to do may lie in any thread's context.
        let is_active = |role: &&str| {
            system
                .alphabet
                .role(role)
                .is_some_and(|role| !system.local(role).edges(0).is_empty())
        };
        unmet.extend(threads.into_iter().find_map(|thread| {
            let mut roles = self
                .free(thread)
                .filter_map(|(slot, _)| slot.role)
                .filter(is_active)
                .map(str::to_owned);
            Some(Unmet::SharedThread([roles.next()?, roles.next()?]))
        }));
        let owner = |role: Role| Unmet::NotSinkFinal {
            system: name.text.clone(),
            role: system.alphabet.name(role).to_owned(),
        };
        unmet.extend(system.open_final_role().map(owner));
        let (name, budget) = (&name.text, &mut Budget::new(options.budget));
        unmet.extend(deadlock_premise(name, system, options, budget));
        // Over queues a send never waits, so leaving some out does no harm.
        let is_unsafe = match options.network.has_queues() {
            true if may_add_receives => meets_unexpected(system, options, |_, _| true),
            false if self.model.tree.uses_subtyping => {
                system.refusal(budget).map(|found| found.is_some())
            }
            _ => Ok(false),
        };
        if is_unsafe != Ok(false) {
            unmet.push(Unmet::Unsafe {
                system: name.clone(),
                is_settled: is_unsafe.is_ok(),
            });
        }
        unmet
    }

    /// A system that `item` opens, and in which a queue may bring a receive a message that
    /// it cannot tell from its own. Typing rules that out only under rendezvous.
    fn confusable(&self, item: ItemId, options: &Options) -> Option<Unmet> {
        let opened = self.opened_systems(item).into_iter();
        opened.filter(|_| options.network.has_queues()).find_map(|opened| {
            let system = self.model.system(opened)?;
            let alphabet = &system.alphabet;
            let look = |letter| {
                let message = alphabet.message(letter);
                (&message.label, message.payload.len())
            };
            alphabet.payload_variants().first()?;
            let found =
                meets_unexpected(system, options, |own, met| look(own) == look(met));
            (found != Ok(false)).then(|| Unmet::Confusable {
                system: self.model.name(opened).text.clone(),
                is_settled: found.is_ok(),
            })
        })
    }
}

/// What is unmet, unless `system` is deadlock-free on the chosen network.
fn deadlock_premise(
    name: &str,
    system: &System,
    options: &Options,
    budget: &mut Budget,
) -> Option<Unmet> {
    let Options { network, bound, budget: steps, .. } = *options;
    let unmet = if network.has_queues() {
        let semantics = Semantics { system, network, bound: bound.max(1) as usize };
        match queues::deadlock_freedom(semantics, steps) {
            Outcome::Holds(_) => return None,
            Outcome::Fails(..) => Unmet::SystemDeadlocks,
            Outcome::Unknown(_) => Unmet::SystemUndecided,
        }
    } else {
        match system.deadlock(system.initial(), budget) {
            Ok(None) => return None,
            Ok(Some(_)) => Unmet::SystemDeadlocks,
            Err(_) => Unmet::SystemUndecided,
        }
    };
    Some(unmet(name.to_owned()))
}

/// Whether, over queues, a participant can listen to a sender and find first in its queue a
/// message from that sender which it does not offer. Only those receives count that
/// `would_take` such a message.
fn meets_unexpected(
    system: &System,
    options: &Options,
    would_take: impl Fn(Letter, Letter) -> bool,
) -> Bounded<bool> {
    let (semantics, alphabet) =
        (Semantics::new(system, options.network), &system.alphabet);
    // Where each sender's messages keep their order, this is implied by safety, which can be
    // proved for queues of any length.
    let keeps_order = alphabet
        .letters()
        .all(|letter| !matches!(semantics.queue(letter), Some(Queue::Own(_))));
    let bounded = Semantics { bound: options.bound.max(1) as usize, ..semantics };
    if keeps_order
        && matches!(
            bounded.refusal(&mut Budget::new(side_share(options.budget))),
            Ok(None)
        )
    {
        return Ok(false);
    }
    let is_unexpected = |now: &Snapshot, met: Letter| {
        let ends @ [_, receiver] = alphabet.ends(met);
        let mut offers = system.offers(&now.states, receiver).iter();
        system.target(&now.states, receiver, met).is_none()
            && offers.any(|own| {
                alphabet.ends(own.letter) == ends && would_take(own.letter, met)
            })
    };
    let budget = &mut Budget::new(side_share(options.budget));
    let run = semantics.nearest(&semantics.initial(), budget, |now, _, _| {
        Ok(semantics.heads(now).any(|met| is_unexpected(now, met)))
    })?;
    Ok(run.is_some())
}

//! The premises of the paper's progress theorem.

use crate::base::budget::Budget;
use crate::model::program::{Program, Term};
use crate::model::protocol::Role;
use crate::syntax::tree::{ItemId, ProcessId};

/// A premise that a process does not meet.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Unmet {
    IllTyped,
    /// The process opens this many sessions at its top level, where the theorem needs
    /// one.
    Sessions(usize),
    InnerSession(String),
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
    /// Some run comes to an expression that has no value.
    Failure,
}

impl Program<'_> {
    /// The premises that `item` does not meet. If there are none, the process can take a
    /// step whenever its system can.
    pub fn unmet_premises(
        &self,
        item: ItemId,
        is_well_typed: bool,
        budget: &mut Budget,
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
        unmet.extend((sessions.len() != 1).then_some(Unmet::Sessions(sessions.len())));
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
        match system.deadlock(system.initial(), budget) {
            Ok(None) => {}
            Ok(Some(_)) => unmet.push(Unmet::SystemDeadlocks(name.text.clone())),
            Err(_) => unmet.push(Unmet::SystemUndecided(name.text.clone())),
        }
        if self.model.tree.uses_subtyping
            && let found @ (Ok(Some(_)) | Err(_)) = system.refusal(budget)
        {
            unmet.push(Unmet::Unsafe {
                system: name.text.clone(),
                is_settled: found.is_ok(),
            });
        }
        unmet
    }
}

//! How a run stands at its end.

use super::{Explainer, Finding, LocalState, MOST_SUBJECTS, Remainder};
use crate::base::automata::{Letter, State};
use crate::base::budget::Bounded;
use crate::model::network::Move;
use crate::model::projection::Projected;
use crate::model::protocol::membership::Extent;
use crate::model::protocol::{Role, RoleSet};
use crate::model::system::System;

/// The participants that are not done, leaving out those with nothing to wait for if
/// there are others.
pub fn waiting(system: &System, configuration: &[State]) -> Vec<Role> {
    let (idle, waiting): (Vec<Role>, _) = system
        .unfinished(configuration)
        .partition(|role| system.offers(configuration, *role).is_empty());
    if waiting.is_empty() { idle } else { waiting }
}

fn local_state(system: &System, configuration: &[State], role: Role) -> LocalState {
    let offers = system.offers(configuration, role).iter().map(|edge| edge.letter);
    LocalState {
        role,
        is_done: system.is_done(configuration, role),
        offers: offers.collect(),
    }
}

/// Explains a path of the protocol that the system lacks: either the system cannot run
/// its last letter, or it cannot stop after it.
pub fn missing(system: &System, path: &[Letter]) -> Finding {
    let mut end = system.initial();
    match path.iter().find(|letter| !system.fire(&mut end, **letter)) {
        Some(&letter) => {
            let ends = system.alphabet.participants(letter);
            let refusers =
                ends.filter(|role| system.target(&end, *role, letter).is_none());
            Finding::Refused {
                letter,
                by: refusers.map(|role| local_state(system, &end, role)).collect(),
            }
        }
        None => {
            let unfinished = system.unfinished(&end).take(MOST_SUBJECTS);
            Finding::CannotStop(
                unfinished.map(|role| local_state(system, &end, role)).collect(),
            )
        }
    }
}

impl Explainer<'_> {
    fn local_state(self, role: Role) -> LocalState {
        local_state(self.run.semantics.system, &self.run.now().states, role)
    }

    pub(super) fn deadlock(self) -> Vec<Finding> {
        let (semantics, now) = (self.run.semantics, self.run.now());
        let stuck = waiting(semantics.system, &now.states);
        let others_stuck =
            |count: usize| (count > 0).then_some(Finding::OthersStuck(count));
        if !semantics.network.has_queues() {
            let unnamed = others_stuck(stuck.len().saturating_sub(MOST_SUBJECTS));
            let mut findings = self.mismatch(stuck);
            findings.extend(unnamed);
            return findings;
        }
        let mut has_mail = RoleSet::empty(semantics.alphabet());
        for letter in &now.in_flight {
            has_mail.insert(semantics.alphabet().ends(*letter)[1]);
        }
        let (mut findings, mut named) =
            (Vec::new(), RoleSet::empty(semantics.alphabet()));
        for head in semantics.heads(now).take(MOST_SUBJECTS) {
            named.insert(semantics.alphabet().ends(head)[1]);
            findings.push(self.never_read(head));
        }
        let others = stuck.iter().filter(|role| !has_mail.contains(**role));
        for &role in others.take(MOST_SUBJECTS) {
            named.insert(role);
            findings.push(Finding::LeftWaiting(self.local_state(role)));
        }
        let unnamed = stuck.iter().filter(|role| !named.contains(**role));
        findings.extend(others_stuck(unnamed.count()));
        findings
    }

    /// The finding for a message that is never read. If no cheap proof singles one out,
    /// the check has shown this of the first message of every queue, so any of those will
    /// do.
    pub(super) fn unread(self) -> Option<Finding> {
        let (semantics, now) = (self.run.semantics, self.run.now());
        let proved = semantics.unreadable(now, &mut self.budget()).ok()?;
        Some(self.never_read(proved.or(semantics.heads(now).next())?))
    }

    /// The finding that `head` is never read. It must be first in its queue.
    fn never_read(self, head: Letter) -> Finding {
        let (semantics, moves, now) =
            (self.run.semantics, self.run.moves(), self.run.now());
        let receiver = self.local_state(semantics.alphabet().ends(head)[1]);
        let is_stuck = self.run.is_deadlock()
            || semantics.may_move(receiver.role, now, &mut self.budget()) == Ok(false);
        let mut sends = self.run.in_flight_before(moves.len());
        Finding::NeverRead {
            send: sends
                .find(|send| moves[*send] == Move::Send(head))
                .expect("it is in flight"),
            receiver: is_stuck.then_some(receiver),
        }
    }

    fn mismatch(self, mut roles: Vec<Role>) -> Vec<Finding> {
        let alphabet = self.run.semantics.alphabet();
        let partners = roles.iter().flat_map(|role| {
            self.local_state(*role)
                .offers
                .into_iter()
                .map(|letter| alphabet.partner(letter, *role))
        });
        roles.extend(partners.collect::<Vec<Role>>());
        let mut seen = RoleSet::empty(alphabet);
        roles.retain(|role| seen.insert(*role));
        roles.truncate(MOST_SUBJECTS);

        let last_heard = |role: &Role| {
            self.run
                .moves()
                .iter()
                .rposition(|step| alphabet.is_received_by(step.letter(), *role))
        };
        let heard: Vec<usize> = roles.iter().filter_map(last_heard).collect();
        let local_states = roles.into_iter().map(|role| self.local_state(role)).collect();
        std::iter::once(Finding::Mismatch(local_states))
            .chain((!heard.is_empty()).then_some(Finding::LastHeard(heard)))
            .collect()
    }

    pub(super) fn livelock(self) -> Finding {
        let moves = self.run.semantics.moves(self.run.now());
        Finding::CannotFinish(moves.into_iter().map(Move::letter).collect())
    }

    pub(super) fn remainder(self) -> Remainder {
        let found = self.protocol.and_then(|protocol| self.still_needed(protocol).ok());
        found.unwrap_or(Remainder::Unknown)
    }

    /// Finds a minimal set of letters of which the protocol needs one in order to finish.
    /// It bans the first letter beyond the run in each way to finish, until no way is
    /// left. Then it lifts each ban that the later ones made needless.
    fn still_needed(self, protocol: &Projected) -> Bounded<Remainder> {
        let (alphabet, views) = (self.run.semantics.alphabet(), self.run.views(|_| true));
        let mut budget = self.budget();
        let mut first_new = |without: &[Letter]| -> Bounded<Option<Letter>> {
            budget.spend(without.len() * without.len())?;
            let paths = views.find(
                protocol,
                alphabet,
                Extent::Completed { without },
                &mut budget,
            )?;
            let mut letters = paths.into_iter().flatten().flatten();
            Ok(letters.find(|(_, seen)| *seen == 0).map(|(letter, _)| letter))
        };
        let mut needed = Vec::new();
        while let Some(letter) = first_new(&needed)? {
            needed.push(letter);
        }
        for at in (0..needed.len()).rev() {
            let letter = needed.remove(at);
            if first_new(&needed)?.is_some() {
                needed.push(letter);
            }
        }
        needed.sort_unstable();
        Ok(if needed.is_empty() { Remainder::Endless } else { Remainder::OneOf(needed) })
    }
}

//! The step with which a run went wrong, and its cause.

use super::{Explainer, Finding};
use crate::base::automata::Letter;
use crate::base::budget::{Bounded, Budget};
use crate::model::network::{Move, Run};
use crate::model::projection::Projected;
use crate::model::protocol::Role;
use crate::model::protocol::membership::{Extent, Views, first_loss};

impl Explainer<'_> {
    fn agrees(
        self,
        protocol: &Projected,
        views: &Views,
        budget: &mut Budget,
    ) -> Bounded<bool> {
        views.fit(protocol, self.run.semantics.alphabet(), Extent::Prefix, budget)
    }

    /// See [`super::Explanation::lost_after`].
    pub fn lost_after(self) -> Bounded<Option<usize>> {
        let (semantics, moves) = (self.run.semantics, self.run.moves());
        let is_lost = |length: usize| match self.protocol {
            Some(protocol) => {
                let views = self.run.views_in_order(|step| step < length, |_| true);
                Ok(!self.agrees(protocol, &views, &mut self.budget())?)
            }
            // Whether queues can still be emptied is undecidable.
            None if semantics.network.has_queues() => Ok(false),
            None => {
                let states = self.run.start(length).now().states.clone();
                Ok(semantics.system.completion(states, &mut self.budget())?.is_none())
            }
        };
        Ok(first_loss(moves.len(), is_lost)?.filter(|length| *length > 0))
    }

    /// Explains `step`, the first step of the run that no path of the protocol agrees
    /// with. With no protocol, it is the step after which the run cannot finish.
    pub(super) fn departure(self, step: usize) -> Bounded<Vec<Finding>> {
        let Some(protocol) = self.protocol else {
            return Ok(vec![Finding::PointOfNoReturn(step)]);
        };
        let alphabet = self.run.semantics.alphabet();
        Ok(match self.run.moves()[step] {
            Move::Exchange(_) => self.not_allowed(protocol, step)?,
            Move::Receive(letter) => {
                let due = self.due(protocol, step, alphabet.ends(letter)[1])?;
                vec![self.out_of_turn(step, due)]
            }
            Move::Send(letter) => {
                let [from, to] = alphabet.ends(letter);
                let comes_back = |send: &usize| {
                    alphabet.ends(self.run.moves()[*send].letter()) == [to, from]
                };
                if let Some(earlier) = self.run.in_flight_before(step).find(comes_back) {
                    return Ok(vec![Finding::Crossing([earlier, step])]);
                }
                if let Some(due) = self.due_to_arrive(protocol, step)? {
                    let moves = self.run.moves();
                    let next_send = |letter: &Letter| {
                        (step + 1..moves.len())
                            .find(|later| moves[*later] == Move::Send(*letter))
                    };
                    let late = due.iter().filter_map(next_send).collect();
                    return Ok(vec![Finding::ArrivesFirst { step, due, late }]);
                }
                let due = self.due(protocol, step, from)?;
                if due.iter().any(|letter| alphabet.is_received_by(*letter, from)) {
                    return Ok(vec![self.out_of_turn(step, due)]);
                }
                self.not_allowed(protocol, step)?
            }
        })
    }

    /// The steps that `step` clashes with, and the one that a rendezvous would refuse.
    fn not_allowed(self, protocol: &Projected, step: usize) -> Bounded<Vec<Finding>> {
        let after = self.clashing_steps(protocol, step)?;
        let veto = self.veto(protocol, step, &after).ok().flatten();
        Ok(std::iter::once(Finding::NotAllowed { step, after })
            .chain(veto)
            .collect())
    }

    /// The same run in an order that goes wrong with the step of whoever lacks the
    /// knowledge, if `step`, with which it goes wrong now, is not that one.
    ///
    /// Of two steps that clash, either can come first. The one at fault is a guess: the
    /// protocol has it only after messages that did not lead to it in the run.
    pub fn with_guess_last(self, step: usize) -> Option<Vec<Move>> {
        let (protocol, moves) = (self.protocol?, self.run.moves());
        if matches!(moves[step], Move::Receive(_)) {
            return None;
        }
        let mut budget = self.budget();
        let mut presumed = |step: usize| {
            let mut past = vec![false; moves.len()];
            self.run.mark_past(step, &mut past);
            let (views, alphabet) =
                (self.run.views(|at| past[at]), self.run.semantics.alphabet());
            let paths =
                views.find(protocol, alphabet, Extent::Prefix, &mut budget).ok()??;
            Some(paths.iter().flatten().filter(|(_, seen)| *seen == 0).count())
        };
        let (own, after) = (presumed(step)?, self.clashing_steps(protocol, step).ok()?);
        let guess = after
            .iter()
            .rev()
            .copied()
            .find(|other| presumed(*other) > Some(own))?;
        let mut first: Vec<bool> = (0..moves.len()).map(|at| at < guess).collect();
        for other in after.iter().chain([&step]).filter(|other| **other != guess) {
            self.run.mark_past(*other, &mut first);
        }
        Some(self.run.hoisted(&first).filter(|_| !first[guess])?.moves().to_vec())
    }

    fn out_of_turn(self, step: usize, due: Vec<Letter>) -> Finding {
        let (moves, alphabet) = (self.run.moves(), self.run.semantics.alphabet());
        let (actor, sent) = (moves[step].actors(alphabet).next(), self.run.send_of(step));
        let older = || {
            self.run
                .in_flight_before(step)
                .take_while(|send| *send < sent.unwrap_or(step))
        };
        let incoming =
            due.iter().filter(|letter| Some(alphabet.ends(**letter)[1]) == actor);
        let waiting = incoming
            .filter_map(|letter| older().find(|send| moves[*send].letter() == *letter))
            .collect();
        Finding::OutOfTurn { step, due, waiting }
    }

    /// The messages that the protocol can have `role` take part in next, after the steps
    /// before `step`.
    pub(super) fn due(
        self,
        protocol: &Projected,
        step: usize,
        role: Role,
    ) -> Bounded<Vec<Letter>> {
        let views = self.run.views_in_order(|earlier| earlier < step, |_| true);
        let Some(local) = protocol.canonical()?.locals.get(role.index()) else {
            return Ok(Vec::new());
        };
        let candidates = local
            .run(0, views.of(role))
            .map_or(&[][..], |state| local.edges(state));
        let (mut due, mut budget) = (Vec::new(), self.budget());
        for edge in candidates {
            budget.spend(step)?;
            if self.agrees(
                protocol,
                &views.clone().then(role, edge.letter),
                &mut budget,
            )? {
                due.push(edge.letter);
            }
        }
        Ok(due)
    }

    /// If all that is wrong with the send at `step` is its place in a mailbox, the
    /// messages that the protocol can have there.
    fn due_to_arrive(
        self,
        protocol: &Projected,
        step: usize,
    ) -> Bounded<Option<Vec<Letter>>> {
        let (semantics, mut budget) = (self.run.semantics, self.budget());
        let Some(receiver) = semantics.mailbox(self.run.moves()[step].letter()) else {
            return Ok(None);
        };
        let views = self.run.views_in_order(|at| at <= step, |at| at != step);
        if !self.agrees(protocol, &views, &mut budget)? {
            return Ok(None);
        }
        let mut due = Vec::new();
        for letter in protocol
            .alphabet
            .letters()
            .filter(|letter| semantics.mailbox(*letter) == Some(receiver))
        {
            budget.spend(step)?;
            if self.agrees(
                protocol,
                &views.clone().then_arrives(receiver, letter),
                &mut budget,
            )? {
                due.push(letter);
            }
        }
        Ok(Some(due))
    }

    fn clashing_steps(self, protocol: &Projected, step: usize) -> Bounded<Vec<usize>> {
        let mut agrees =
            |views: &Views, budget: &mut Budget| self.agrees(protocol, views, budget);
        clashing_steps(self.run, step, &mut agrees, &mut self.budget())
    }

    /// Finds which of the steps that clash is a send that a rendezvous would have refused.
    /// It need not be the last: a message may have been sent too soon, and be made wrong
    /// only by a later choice.
    fn veto(
        self,
        protocol: &Projected,
        step: usize,
        after: &[usize],
    ) -> Bounded<Option<Finding>> {
        let (semantics, moves, budget) =
            (self.run.semantics, self.run.moves(), &mut self.budget());
        let mut kept = vec![false; moves.len()];
        after
            .iter()
            .chain([&step])
            .for_each(|clashing| self.run.mark_past(*clashing, &mut kept));
        // They may clash only by their order in a mailbox, which is no veto.
        if !self.works_under_rendezvous
            || self.agrees(protocol, &self.run.views(|at| kept[at]), budget)?
        {
            return Ok(None);
        }
        for &send in [step].iter().chain(after.iter().rev()) {
            let Move::Send(letter) = moves[send] else { continue };
            let sender = semantics.alphabet().ends(letter)[0];
            let others: Vec<usize> =
                (0..moves.len()).filter(|at| kept[*at] && *at != send).collect();
            let follows = |at: &usize| {
                self.run.send_of(*at) == Some(send)
                    || (*at > send
                        && moves[*at].actors(semantics.alphabet()).eq([sender]))
            };
            let views = self.run.views(|at| kept[at] && at != send);
            if !others.iter().any(follows)
                && semantics.system.can_play(&views, sender, budget)?
            {
                return Ok(Some(Finding::Vetoed { send, others }));
            }
        }
        Ok(None)
    }
}

/// Finds the earlier steps that are to blame for `step`, latest first: each ends the
/// shortest start of the run that clashes with what has been found so far.
pub(super) fn clashing_steps(
    run: &Run,
    step: usize,
    agrees: &mut dyn FnMut(&Views, &mut Budget) -> Bounded<bool>,
    budget: &mut Budget,
) -> Bounded<Vec<usize>> {
    let (mut kept, mut after, mut latest) =
        (vec![false; run.moves().len()], Vec::new(), Some(step));
    while let Some(found) = latest {
        run.mark_past(found, &mut kept);
        let clashing = first_loss(found, |length| {
            budget.spend(kept.len())?;
            let views = run.views_in_order(|at| at < length || kept[at], |at| at != step);
            Ok(!agrees(&views, budget)?)
        })?;
        latest = clashing.and_then(|length| length.checked_sub(1));
        after.extend(latest);
    }
    after.reverse();
    Ok(after)
}

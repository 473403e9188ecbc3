//! Turns a witness into the counterexample that is shown: in the order that is easiest to
//! follow, and with its explanation.

use super::window::WindowCheck;
use crate::analysis::explain::{self, Blame, Explainer, Explanation, Finding};
use crate::analysis::realizability::queues::short_budget;
use crate::analysis::realizability::{Witness, WitnessKind};
use crate::base::automata::Letter;
use crate::base::budget::Bounded;
use crate::model::network::{Move, Run, Semantics, Snapshot};
use crate::model::projection::Projected;
use crate::model::protocol::Role;
use crate::model::run::Network;
use crate::model::system::System;

/// A run that has been replayed, and why it is wrong.
pub struct Counterexample {
    pub kind: WitnessKind,
    pub network: Network,
    pub moves: Vec<Move>,
    pub explanation: Explanation,
    pub is_complete: bool,
    /// The participants that are not done at the end of the run.
    pub waiting: Vec<Role>,
}

impl Counterexample {
    /// The one that a window has on `network`, if the search finds any.
    pub fn of_window(check: &WindowCheck, network: Network) -> Bounded<Option<Self>> {
        Ok(check
            .forbidden_run(network)?
            .map(|(run, explanation)| Counterexample {
                kind: WitnessKind::Forbidden,
                network,
                moves: run.moves().to_vec(),
                explanation,
                is_complete: run.is_complete(),
                waiting: explain::waiting(run.semantics.system, &run.now().states),
            }))
    }

    /// Its run in `system`. A missing run has none.
    pub fn run<'a>(&self, system: &'a System) -> Option<Run<'a>> {
        let run = Run::of(Semantics::new(system, self.network), &self.moves);
        run.filter(|_| self.kind != WitnessKind::Missing)
    }

    /// Who lacks which knowledge. `system` must consist of the protocol's own projections.
    pub fn blame(&self, system: &System) -> Option<Blame> {
        Blame::of(&self.explanation.findings, &self.run(system)?)
    }
}

/// What the witnesses of one check are explained against.
pub(super) struct Presenter<'a> {
    pub system: &'a System,
    pub protocol: Option<&'a Projected>,
    pub works_under_rendezvous: bool,
    pub steps: u64,
}

impl Presenter<'_> {
    pub fn shown(&self, network: Network, witness: Witness<Move>) -> Counterexample {
        let found = self.guess_shown(self.explained(network, witness));
        if network.has_queues() { self.overtaking_shown(found) } else { found }
    }

    /// Reorders a counterexample so that it goes wrong with the step of whoever lacks the
    /// knowledge.
    fn guess_shown(&self, found: Counterexample) -> Counterexample {
        let reordered = || {
            let step = found.explanation.lost_after? - 1;
            self.explainer(&found.run(self.system)?).with_guess_last(step)
        };
        match reordered() {
            Some(run) => self.explained(found.network, Witness { kind: found.kind, run }),
            None => found,
        }
    }

    fn explainer<'r>(&'r self, run: &'r Run) -> Explainer<'r> {
        Explainer {
            protocol: self.protocol,
            run,
            works_under_rendezvous: self.works_under_rendezvous,
            steps: self.steps,
        }
    }

    /// Reorders a counterexample so that it shows one message overtaking another. This
    /// applies where a receive takes the place of a message that is sent later, or not at
    /// all. If it can be, that message is then sent first.
    fn overtaking_shown(&self, found: Counterexample) -> Counterexample {
        let network = found.network;
        let semantics = Semantics::new(self.system, network);
        let reordered = || {
            let Finding::OutOfTurn { step, due, waiting } =
                found.explanation.findings.last()?
            else {
                return None;
            };
            let mut run = Run::of(semantics, &found.moves)?;
            let sent = run.send_of(*step).filter(|_| waiting.is_empty())?;
            let receiver = |letter| self.system.alphabet.ends(letter)[1];
            let is_due = |letter: Letter| {
                due.contains(&letter)
                    && receiver(letter) == receiver(found.moves[*step].letter())
            };
            let due_send = |run: &Run| {
                let mut sends =
                    run.in_flight_before(*step).chain(*step..run.moves().len());
                sends.find(
                    |at| matches!(run.moves()[*at], Move::Send(letter) if is_due(letter)),
                )
            };
            if due_send(&run).is_none() {
                let is_sent = |now: &Snapshot| now.in_flight.iter().copied().any(is_due);
                let budget = &mut short_budget(self.steps);
                let rest =
                    semantics.nearest(run.now(), budget, |now, _, _| Ok(is_sent(now)));
                run = Run::of(semantics, &[&found.moves[..], &rest.ok()??].concat())
                    .filter(|longer| !longer.is_deadlock())?;
            }
            let mut first: Vec<bool> =
                (0..run.moves().len()).map(|at| at < sent).collect();
            run.mark_past(due_send(&run)?, &mut first);
            let hoisted = run.hoisted(&first).filter(|_| !first[sent])?;
            Some(hoisted.moves().to_vec())
        };
        match reordered() {
            Some(run) => self.explained(network, Witness { kind: found.kind, run }),
            None => found,
        }
    }

    fn explained(
        &self,
        network: Network,
        Witness { kind, run: moves }: Witness<Move>,
    ) -> Counterexample {
        let system = self.system;
        let run = Run::of(Semantics::new(system, network), &moves);
        let Some(run) = run.filter(|_| kind != WitnessKind::Missing) else {
            let sent = moves.iter().filter(|step| !matches!(step, Move::Receive(_)));
            let path: Vec<Letter> = sent.map(|step| step.letter()).collect();
            let explanation = Explanation {
                lost_after: None,
                findings: vec![explain::missing(system, &path)],
            };
            return Counterexample {
                kind,
                moves,
                explanation,
                network,
                is_complete: false,
                waiting: Vec::new(),
            };
        };
        let explanation = self.explainer(&run).explain(kind);
        Counterexample {
            kind,
            moves,
            network,
            explanation,
            is_complete: run.is_complete(),
            waiting: explain::waiting(system, &run.now().states),
        }
    }
}

//! Realizability and deadlock freedom over FIFO channels. The problem is undecidable, so
//! beyond one sufficient condition this only searches for counterexamples, up to a bound
//! on the channels.

use super::{Outcome, Witness, WitnessKind, side_share};
use crate::automata::Letter;
use crate::budget::{Bounded, Budget, Exhausted};
use crate::network::acknowledging::{Veto, unacknowledged};
use crate::network::search::Survey;
use crate::network::{Move, Run, Semantics};
use crate::protocol::Protocol;
use crate::protocol::membership::Extent;

pub struct Findings {
    pub outcome: FifoOutcome,
    /// A path that breaks "immediately acknowledging", if there is one.
    pub unacknowledged: Bounded<Option<Vec<Letter>>>,
    /// Condition (X), which is defined for acknowledging systems only.
    pub veto: Option<Bounded<Option<Veto>>>,
}

pub enum FifoOutcome {
    Holds,
    Fails(WitnessKind, Vec<Move>),
    /// Nothing was found. `exhaustive` says whether the bound never held a send back.
    NothingFound {
        exhaustive: bool,
        lacking: Premise,
    },
    Unknown(Exhausted),
}

/// The first premise of the sufficient condition that is not known to hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Premise {
    Rendezvous,
    Acknowledging,
    SinkFinal,
    Exhaustive,
    Orderly,
}

/// Checks the system against `protocol`, or without one for deadlock. `rendezvous` is the
/// outcome of the same check under rendezvous.
pub fn check(
    protocol: Option<&Protocol>,
    fifo: Semantics,
    rendezvous: &Outcome,
    steps: u64,
) -> Findings {
    let (system, side) = (fifo.system, side_share(steps));
    let automata = protocol
        .iter()
        .flat_map(|protocol| &protocol.parts)
        .chain(&system.locals);
    let mut budget = Budget::new(side);
    let unacknowledged = automata
        .map(|it| unacknowledged(it, &system.alphabet, &mut budget))
        .find(|it| *it != Ok(None));
    let is_acknowledging = unacknowledged.is_none();

    let survey = fifo.survey(&mut Budget::new(steps));
    let outcome = match (survey, protocol) {
        (Ok(Survey::Deadlock(run)), _) => FifoOutcome::Fails(WitnessKind::Deadlock, run),
        (Ok(Survey::Clear { exhaustive: true, .. }), None) => FifoOutcome::Holds,
        (Ok(Survey::Clear { exhaustive, .. }), None) => {
            FifoOutcome::NothingFound { exhaustive, lacking: Premise::Exhaustive }
        }
        (Ok(Survey::Clear { exhaustive, orderly }), Some(protocol)) => {
            let premises = [
                (matches!(rendezvous, Outcome::Holds(_)), Premise::Rendezvous),
                (is_acknowledging, Premise::Acknowledging),
                (system.open_final_role().is_none(), Premise::SinkFinal),
                (exhaustive, Premise::Exhaustive),
                (orderly, Premise::Orderly),
            ];
            match premises.into_iter().find(|(holds, _)| !holds) {
                None => FifoOutcome::Holds,
                Some((_, lacking)) => other_fault(protocol, fifo, rendezvous, side)
                    .unwrap_or(FifoOutcome::NothingFound { exhaustive, lacking }),
            }
        }
        (Err(limit), _) => protocol
            .and_then(|it| other_fault(it, fifo, rendezvous, side))
            .unwrap_or(FifoOutcome::Unknown(limit)),
    };
    Findings {
        outcome: replayed(protocol, fifo, outcome, steps),
        unacknowledged: unacknowledged.unwrap_or(Ok(None)),
        veto: is_acknowledging.then(|| system.condition_x(&mut Budget::new(side))),
    }
}

/// Every rendezvous run is a FIFO run, so a forbidden one is forbidden here too. And a
/// participant that lacks its part in a run lacks it on any network.
fn other_fault(
    protocol: &Protocol,
    fifo: Semantics,
    rendezvous: &Outcome,
    steps: u64,
) -> Option<FifoOutcome> {
    let run = match rendezvous {
        Outcome::Fails(_, Witness { kind: WitnessKind::Forbidden, run }) => {
            fifo.embed(run)
        }
        Outcome::Fails(_, Witness { kind: WitnessKind::Missing, run }) => {
            return Some(FifoOutcome::Fails(WitnessKind::Missing, fifo.embed(run)));
        }
        _ => fifo.forbidden_run(protocol, &mut Budget::new(steps)).ok()??,
    };
    Some(FifoOutcome::Fails(WitnessKind::Forbidden, run))
}

fn replayed(
    protocol: Option<&Protocol>,
    fifo: Semantics,
    outcome: FifoOutcome,
    steps: u64,
) -> FifoOutcome {
    // A missing run has been replayed under rendezvous.
    let FifoOutcome::Fails(kind @ (WitnessKind::Deadlock | WitnessKind::Forbidden), run) =
        &outcome
    else {
        return outcome;
    };
    let alphabet = &fifo.system.alphabet;
    let holds = Run::of(fifo, run).is_some_and(|end| {
        match protocol.filter(|_| *kind == WitnessKind::Forbidden) {
            Some(protocol) => {
                let extent =
                    if end.is_complete() { Extent::Whole } else { Extent::Prefix };
                end.views(|_| true).fit(
                    protocol,
                    alphabet,
                    extent,
                    &mut Budget::new(steps),
                ) == Ok(false)
            }
            None => end.is_deadlock(),
        }
    });
    if holds { outcome } else { FifoOutcome::Unknown(Exhausted::Steps) }
}

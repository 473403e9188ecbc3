//! Checks a protocol or a system on one network.

use super::Options;
use crate::automata::Letter;
use crate::budget::{Bounded, Budget};
use crate::document::{Meaning, Model};
use crate::explain::{self, Explainer, Explanation};
use crate::network::{Move, Run, Semantics};
use crate::projection::Projected;
use crate::protocol::Role;
use crate::protocol::classify::Classes;
use crate::realizability::fifo::{self, FifoOutcome};
use crate::realizability::{self, Classified, Method, Outcome, Undecided, WitnessKind};
use crate::run::Network;
use crate::syntax::tree::ItemId;
use crate::system::System;

/// What is being asked of an item.
#[derive(Clone, Copy)]
pub enum Question {
    Realizable,
    Implements(ItemId),
    DeadlockFree,
}

pub struct SystemCheck<'a> {
    pub question: Question,
    pub protocol: Option<(&'a Projected, Classes)>,
    /// An error means that the protocol could not be projected.
    pub decided: Bounded<Decided<'a>>,
}

pub struct Decided<'a> {
    pub system: &'a System,
    pub rendezvous: Decision,
    pub over_queues: Option<(fifo::Findings, Option<Counterexample>)>,
    /// In a system that cannot deadlock, who can wait for ever, and after which run.
    pub stranded: Bounded<Vec<(Role, Vec<Letter>)>>,
}

pub enum Decision {
    Holds(Method),
    Fails(Method, Counterexample),
    Unknown(Undecided),
}

/// A run that has been replayed, and why it is wrong.
pub struct Counterexample {
    pub kind: WitnessKind,
    pub moves: Vec<Move>,
    pub explanation: Explanation,
    pub is_complete: bool,
    /// Who is not done at its end.
    pub waiting: Vec<Role>,
}

pub fn check<'a>(model: &'a Model, item: ItemId, options: &Options) -> SystemCheck<'a> {
    let protocol = model.specification(item);
    let (question, system) = match &model.meanings[item] {
        Meaning::Protocol(protocol) => (Question::Realizable, protocol.canonical()),
        Meaning::System(written) => (
            written
                .implements
                .map_or(Question::DeadlockFree, Question::Implements),
            Ok(&written.system),
        ),
        Meaning::Type(_) | Meaning::Code | Meaning::Broken => {
            unreachable!("it has no system")
        }
    };
    let steps = options.budget;
    let classified = protocol.map(|protocol| Classified::new(protocol, steps));
    let decided = system.map(|system| {
        let outcome = match (&classified, question) {
            (Some(classified), Question::Realizable) => {
                classified.realizability(system, steps)
            }
            (Some(classified), _) => classified.verification(system, steps),
            (None, _) => realizability::deadlock_freedom(system, steps),
        };
        Subject { protocol, system, steps }.conclude(outcome, options)
    });
    SystemCheck {
        question,
        protocol: protocol.zip(classified.map(|it| it.whole)),
        decided,
    }
}

#[derive(Clone, Copy)]
struct Subject<'a> {
    protocol: Option<&'a Projected>,
    system: &'a System,
    steps: u64,
}

impl<'a> Subject<'a> {
    /// Goes on from the outcome under rendezvous.
    fn conclude(self, outcome: Outcome, options: &Options) -> Decided<'a> {
        let Subject { protocol, system, steps } = self;
        let works = matches!(outcome, Outcome::Holds(_));
        let over_queues = match options.network {
            Network::Rendezvous => None,
            network @ Network::Fifo => {
                let semantics = Semantics {
                    system,
                    network,
                    bound: options.bound.max(1) as usize,
                };
                let findings =
                    fifo::check(protocol.map(|it| &**it), semantics, &outcome, steps);
                let counterexample = match &findings.outcome {
                    FifoOutcome::Fails(kind, moves) => {
                        Some(self.explained(network, *kind, moves.clone(), works))
                    }
                    _ => None,
                };
                Some((findings, counterexample))
            }
        };
        let stranded = match works && protocol.is_none() && over_queues.is_none() {
            true => system.stranded(&mut Budget::new(steps)),
            false => Ok(Vec::new()),
        };
        let rendezvous = match outcome {
            Outcome::Holds(method) => Decision::Holds(method),
            Outcome::Unknown(undecided) => Decision::Unknown(undecided),
            Outcome::Fails(method, witness) => {
                let moves = witness.run.into_iter().map(Move::Exchange).collect();
                Decision::Fails(
                    method,
                    self.explained(Network::Rendezvous, witness.kind, moves, false),
                )
            }
        };
        Decided { system, rendezvous, over_queues, stranded }
    }

    fn explained(
        self,
        network: Network,
        kind: WitnessKind,
        moves: Vec<Move>,
        works_under_rendezvous: bool,
    ) -> Counterexample {
        let Subject { protocol, system, steps } = self;
        let run = Run::of(Semantics::new(system, network), &moves);
        let Some(run) = run.filter(|_| kind != WitnessKind::Missing) else {
            let sent = moves.iter().filter(|it| !matches!(it, Move::Receive(_)));
            let path: Vec<Letter> = sent.map(|it| it.letter()).collect();
            let explanation = Explanation {
                lost_after: None,
                findings: vec![explain::missing(system, &path)],
            };
            return Counterexample {
                kind,
                moves,
                explanation,
                is_complete: false,
                waiting: Vec::new(),
            };
        };
        Counterexample {
            kind,
            moves,
            explanation: Explainer { protocol, run: &run, works_under_rendezvous, steps }
                .explain(kind),
            is_complete: run.is_complete(),
            waiting: explain::waiting(system, &run.now().states),
        }
    }
}

//! Checks a protocol or a system under rendezvous, which every other network builds on.

use super::Options;
use super::counterexample::{Counterexample, Presenter};
use super::window::WindowCheck;
use crate::analysis::explain::{self, Uninformed};
use crate::analysis::realizability::queues::{self, Open};
use crate::analysis::realizability::{
    self, Classified, Method, Outcome, Undecided, Witness, WitnessKind,
};
use crate::base::automata::{Dfa, Letter};
use crate::base::budget::{Bounded, Budget, Exhausted, side_share};
use crate::model::document::{Meaning, Model};
use crate::model::network::acknowledging::{Veto, unacknowledged};
use crate::model::network::properties::QueueProperties;
use crate::model::network::stranded::Stranding;
use crate::model::network::{Move, Obstacle, Semantics, Snapshot};
use crate::model::projection::Projected;
use crate::model::protocol::classify::Classes;
use crate::model::run::Network;
use crate::model::system::System;
use crate::syntax::tree::ItemId;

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
    protocol: Option<&'a Projected>,
    options: Options,
    outcome: Outcome,
    /// If the protocol's projections pass this limit, `system` is a coarser one that
    /// realizes it under rendezvous. What fails in that system may hold of the protocol.
    pub unprojected: Option<Exhausted>,
    /// If the item is partial, this alone decides.
    window: Option<WindowCheck<'a>>,
}

/// The answer to a check on one network. The type `Why` gives the reason for an unknown
/// answer.
pub enum Decision<Why> {
    Holds(Method),
    Fails(Method, Counterexample),
    Unknown(Why),
}

/// Facts about a check over queues that no verdict depends on.
pub struct QueueFacts {
    /// Whether no run can fill a queue past the bound.
    pub stays_within_bound: Option<bool>,
    /// A path that breaks "immediately acknowledging", if there is one.
    pub unacknowledged: Bounded<Option<Vec<Letter>>>,
    /// Condition (X), which is defined for acknowledging systems only.
    pub veto: Option<Bounded<Option<Veto>>>,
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
        Meaning::Binary(system) => (Question::DeadlockFree, Ok(system)),
        Meaning::Type(_)
        | Meaning::Claim
        | Meaning::Code
        | Meaning::Template
        | Meaning::Broken => {
            unreachable!("it has no system")
        }
    };
    let steps = options.budget;
    let window = WindowCheck::new(model, item, steps);
    let whole = protocol.filter(|_| window.is_none());
    let classified = whole.map(|protocol| Classified::new(protocol, steps));
    let decided = system.map(|system| {
        let outcome = match (&classified, question) {
            _ if window.is_some() => Exhausted::States.into(),
            (Some(classified), Question::Realizable) => {
                classified.realizability(system, steps)
            }
            (Some(classified), _) => classified.verification(system, steps),
            (None, _) => realizability::deadlock_freedom(system, steps),
        };
        Decided {
            system,
            protocol,
            options: *options,
            outcome,
            unprojected: None,
            window,
        }
    });
    let decided = decided.or_else(|limit| {
        let system = protocol.and_then(Projected::coarse).ok_or(limit)?;
        let outcome = classified.as_ref().ok_or(limit)?.verification(system, steps);
        let holds = matches!(outcome, Outcome::Holds(_));
        let decided = Decided {
            system,
            protocol,
            options: *options,
            outcome,
            unprojected: Some(limit),
            window: None,
        };
        holds.then_some(decided).ok_or(limit)
    });
    SystemCheck {
        question,
        protocol: protocol.zip(classified.map(|classified| classified.whole)),
        decided,
    }
}

impl Decided<'_> {
    pub fn rendezvous(&self) -> Decision<Undecided> {
        if let Some(found) = self.refuted_by_window(Network::Rendezvous) {
            return Decision::Fails(Method::Window, found);
        }
        match &self.outcome {
            Outcome::Holds(method) => Decision::Holds(*method),
            Outcome::Unknown(undecided) => Decision::Unknown(*undecided),
            Outcome::Fails(method, Witness { kind, run }) => {
                let run = run.iter().copied().map(Move::Exchange).collect();
                let witness = Witness { kind: *kind, run };
                Decision::Fails(*method, self.shown(Network::Rendezvous, witness))
            }
        }
    }

    /// The decision on `network`, which must have queues.
    pub fn over(&self, network: Network) -> Decision<Open> {
        if self.window.is_some() {
            let unknown = Decision::Unknown(Open::Limit(Exhausted::States));
            let found = self.refuted_by_window(network);
            return found.map_or(unknown, |found| Decision::Fails(Method::Window, found));
        }
        let steps = self.options.budget;
        let outcome = match self.protocol {
            Some(protocol) => self.realizability_over(protocol, network),
            None => queues::deadlock_freedom(self.bounded(network), steps),
        };
        match outcome {
            queues::Outcome::Holds(method) => Decision::Holds(method),
            queues::Outcome::Unknown(open) => Decision::Unknown(open),
            queues::Outcome::Fails(..) if self.unprojected.is_some() => {
                Decision::Unknown(Open::Unprojected)
            }
            queues::Outcome::Fails(method, witness) => {
                Decision::Fails(method, self.shown(network, witness))
            }
        }
    }

    fn realizability_over(
        &self,
        protocol: &Projected,
        network: Network,
    ) -> queues::Outcome {
        let steps = self.options.budget;
        queues::realizability(protocol, self.system, network, &self.outcome, steps)
    }

    fn refuted_by_window(&self, network: Network) -> Option<Counterexample> {
        Counterexample::of_window(self.window.as_ref()?, network).ok()?
    }

    pub fn on(&self, network: Network) -> Decision<()> {
        fn bare<Why>(decision: Decision<Why>) -> Decision<()> {
            match decision {
                Decision::Holds(method) => Decision::Holds(method),
                Decision::Fails(method, found) => Decision::Fails(method, found),
                Decision::Unknown(_) => Decision::Unknown(()),
            }
        }
        if network.has_queues() {
            bare(self.over(network))
        } else {
            bare(self.rendezvous())
        }
    }

    /// Whether the check holds on `network`, without an explanation, or `None` if that is
    /// unknown. A system that fails its protocol under rendezvous fails it on every
    /// network.
    pub fn holds_on(&self, network: Network) -> Option<bool> {
        match (&self.outcome, network.has_queues()) {
            _ if self.window.is_some() => self.refuted_by_window(network).map(|_| false),
            (Outcome::Fails(..), true) if self.protocol.is_some() => Some(false),
            (_, true) if self.unprojected.is_none() && self.protocol.is_some() => {
                match self.realizability_over(self.protocol?, network) {
                    queues::Outcome::Holds(_) => Some(true),
                    queues::Outcome::Fails(..) => Some(false),
                    queues::Outcome::Unknown(_) => None,
                }
            }
            (_, true) => match self.over(network) {
                Decision::Holds(_) => Some(true),
                Decision::Fails(..) => Some(false),
                Decision::Unknown(_) => None,
            },
            (Outcome::Holds(_), false) => Some(true),
            (Outcome::Fails(..), false) => Some(false),
            (Outcome::Unknown(_), false) => None,
        }
    }

    /// Who and what can be stranded on `network`, where the check must not fail.
    pub fn stranding(&self, network: Network) -> Stranding {
        let (system, budget) = (self.system, &mut self.side_budget());
        let Some(protocol) = self.protocol else {
            // Without a loop every run halts, and a participant that still waited then
            // would be in a deadlock, which the check has not found.
            let may_run_for_ever = system.locals.iter().any(Dfa::has_loop);
            let semantics = self.bounded(network);
            return match may_run_for_ever {
                true => semantics.stranding(system.alphabet.roles(), budget),
                false => Stranding::default(),
            };
        };
        // The system settles, so each message is read, and each run can be continued to
        // one that a rendezvous has.
        let suspects = protocol.left_behind(budget);
        let meeting = Semantics::new(system, Network::Rendezvous);
        let mut stranding = meeting.stranding(suspects, budget);
        for (_, run) in &mut stranding.found {
            let word: Vec<Letter> = run.iter().map(|step| step.letter()).collect();
            *run = Semantics::new(system, network).embed(&word);
        }
        stranding
    }

    /// Whether the system is safe, live and terminating on `network`, which must have
    /// queues. The `decision` there and any `stranding` are those already found.
    pub fn properties(
        &self,
        network: Network,
        decision: &Decision<Open>,
        stranding: Option<Stranding>,
    ) -> QueueProperties {
        let (semantics, steps) = (self.bounded(network), self.side_budget().left());
        let deadlock = match (decision, self.protocol) {
            (Decision::Fails(_, found), _) if found.kind == WitnessKind::Deadlock => {
                Ok(Some(found.moves.clone()))
            }
            (Decision::Holds(_), None) => Ok(None),
            (Decision::Unknown(open), None) => Err(open.limit()),
            _ => match queues::deadlock_freedom(semantics, steps) {
                queues::Outcome::Holds(_) => Ok(None),
                queues::Outcome::Fails(_, witness) => Ok(Some(witness.run)),
                queues::Outcome::Unknown(open) => Err(open.limit()),
            },
        };
        let search =
            || semantics.stranding(self.system.alphabet.roles(), &mut self.side_budget());
        semantics.properties(deadlock, || stranding.unwrap_or_else(search), steps)
    }

    pub fn queue_facts(&self, network: Network, decision: &Decision<Open>) -> QueueFacts {
        let (system, semantics) = (self.system, self.bounded(network));
        let (parts, mut budget) = (
            self.protocol.iter().flat_map(|protocol| &protocol.parts),
            self.side_budget(),
        );
        let unacknowledged = parts
            .chain(&system.locals)
            .map(|dfa| unacknowledged(dfa, &system.alphabet, &mut budget))
            .find(|found| *found != Ok(None));
        // The queues of an acknowledging system are short, so looking at them all is
        // worth it.
        let mut budget = if unacknowledged.is_none() {
            self.side_budget()
        } else {
            self.small_budget()
        };
        let is_held_back = |now: &Snapshot| {
            semantics.offers(now).any(|(_, offered)| {
                semantics.obstacle(now, offered) == Some(Obstacle::Full)
            })
        };
        let overflow = (!matches!(decision, Decision::Fails(..))).then(|| {
            semantics.nearest(&semantics.initial(), &mut budget, |now, _, _| {
                Ok(is_held_back(now))
            })
        });
        QueueFacts {
            stays_within_bound: overflow.and_then(Result::ok).map(|run| run.is_none()),
            veto: unacknowledged
                .is_none()
                .then(|| system.condition_x(&mut self.side_budget())),
            unacknowledged: unacknowledged.unwrap_or(Ok(None)),
        }
    }

    fn bounded(&self, network: Network) -> Semantics<'_> {
        Semantics {
            system: self.system,
            network,
            bound: self.options.bound.max(1) as usize,
        }
    }

    fn small_budget(&self) -> Budget {
        queues::short_budget(self.options.budget)
    }

    pub fn side_budget(&self) -> Budget {
        Budget::new(side_share(self.options.budget))
    }

    /// Who offers a send without knowing whether it is allowed. The system must be the
    /// protocol's own, and realize it under rendezvous.
    pub fn uninformed(&self) -> Vec<Uninformed> {
        let found = self
            .protocol
            .map(|protocol| explain::uninformed(protocol, &mut self.small_budget()));
        found.unwrap_or_default()
    }

    /// The counterexample that is shown for `witness`.
    fn shown(&self, network: Network, witness: Witness<Move>) -> Counterexample {
        let presenter = Presenter {
            system: self.system,
            protocol: self.protocol,
            works_under_rendezvous: matches!(self.outcome, Outcome::Holds(_)),
            steps: self.options.budget,
        };
        presenter.shown(network, witness)
    }
}

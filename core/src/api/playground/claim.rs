//! The two types of a claim, some steps along: in step, or with queues between them.

use std::rc::Rc;

use super::Analysis;
use crate::api::handles::{Automaton, Message, StateId};
use crate::base::automata::Letter;
use crate::base::budget::Budget;
use crate::base::limits::MAX_SIMULATOR_STEPS;
use crate::base::prose::code;
use crate::model::document::Document;
use crate::model::run::{Network, Step};
use crate::model::types::asynchronous::{Pair, Position, SUBTYPE, SUPERTYPE};
use crate::model::types::{Claim, Declarations};
use crate::output::report::claims::Wording;
use crate::output::report::types::{mismatch, sides};
use crate::syntax::tree::{ItemId, Relation};

#[derive(Clone)]
pub struct ClaimRun<'d> {
    document: &'d Document,
    item: ItemId,
    /// Its types are at the states that the run has come to.
    claim: Claim,
    queued: Option<(Rc<Pair<'d>>, Position)>,
}

/// A way on for a [`ClaimRun`].
pub struct ClaimMove<'d> {
    /// As a witness has it.
    pub step: Step,
    /// The message as each side spells it, if that side moves.
    pub messages: [Option<Message<'d>>; 2],
    pub next: ClaimRun<'d>,
}

impl<'d> Analysis<'d> {
    /// Whether the claim `item` has queues on `network`. Only one of subtyping has, and only
    /// over FIFO channels.
    pub fn claim_has_queues(&self, item: ItemId, network: Network) -> bool {
        let claim = self.document.model.claim(item);
        network == Network::Fifo
            && claim.is_some_and(|claim| claim.relation == Relation::Subtype)
    }

    /// The start of a claim about two types.
    pub fn claim(&self, item: ItemId, network: Network) -> Option<ClaimRun<'d>> {
        let (document, claim) = (self.document, self.document.model.claim(item)?);
        let has_queues = self.claim_has_queues(item, network);
        let budget = &mut Budget::new(MAX_SIMULATOR_STEPS);
        let pair =
            has_queues.then(|| Pair::new(claim, &document.model, &[], budget).ok());
        let queued = pair.flatten().map(|pair| {
            let start = Position::start(&pair);
            (Rc::new(pair), start)
        });
        Some(ClaimRun { document, item, claim, queued })
    }
}

impl<'d> ClaimRun<'d> {
    pub fn is_duality(&self) -> bool {
        self.claim.relation == Relation::Dual
    }

    /// Each side as it is written, its automaton, and its state there.
    pub fn sides(&self) -> [(String, Automaton<'d>, StateId); 2] {
        let (_, names) = sides(&self.document.model, self.item);
        [0, 1].map(|side| {
            let endpoint = self.claim.types[side];
            let automaton =
                Automaton::new(self.document, self.document.model.machine(endpoint));
            let state = automaton.state_id(endpoint.state);
            (names[side].clone(), automaton, state)
        })
    }

    /// The messages of each queue that holds any, oldest first. There is no list if the
    /// two sides move in step.
    pub fn queues(&self) -> Option<Vec<Vec<Step>>> {
        let (pair, position) = self.queued.as_ref()?;
        let queues = position.queues(pair);
        Some(
            queues
                .map(|queue| queue.iter().map(|sent| pair.step(*sent)).collect())
                .collect(),
        )
    }

    /// In step, the messages that both sides can take. With queues, what either can do.
    pub fn moves(&self) -> Vec<ClaimMove<'d>> {
        let Some((pair, position)) = &self.queued else {
            let steps = self.claim.steps(&self.document.model).into_iter();
            let moves = steps.map(|joint| ClaimMove {
                step: self.message(0, joint.letters[0]).to_step(),
                messages: [0, 1]
                    .map(|side| Some(self.message(side, joint.letters[side]))),
                next: ClaimRun { claim: joint.next, ..self.clone() },
            });
            return moves.collect();
        };
        let halves = [SUBTYPE, SUPERTYPE]
            .into_iter()
            .flat_map(|side| position.moves(pair, side));
        let moves = halves.map(|half| {
            let (mut after, mut claim) = (position.clone(), self.claim);
            after.take(pair, half);
            claim.types = after.endpoints(pair);
            ClaimMove {
                step: half.step(pair),
                messages: [SUBTYPE, SUPERTYPE].map(|side| {
                    (side == half.side).then(|| self.message(side, half.edge.letter))
                }),
                next: ClaimRun {
                    claim,
                    queued: Some((pair.clone(), after)),
                    ..*self
                },
            }
        });
        moves.collect()
    }

    /// How the two sides differ just here, if they do.
    pub fn difference(&self) -> Option<String> {
        let model = &self.document.model;
        // Two windows may differ where their types do not.
        if model.partial(self.item).is_some() {
            return None;
        }
        let (relation, names) = sides(model, self.item);
        let names = &names.map(code);
        if let Some((pair, position)) = &self.queued {
            return Some(
                Wording { model, pair, position, names }.fault(position.fault(pair)?),
            );
        }
        let found = self
            .claim
            .mismatch(model, &mut Budget::new(MAX_SIMULATOR_STEPS))
            .ok()??;
        found
            .path
            .is_empty()
            .then(|| mismatch(model, relation, names, &found, "Here"))
    }

    fn message(&self, side: usize, letter: Letter) -> Message<'d> {
        let alphabet = self.document.model.machine(self.claim.types[side]).alphabet;
        Message { letter, alphabet }
    }
}

//! Subtyping, duality and equal behaviour, coinductively.
//!
//! `T <: U` if code that behaves as T may stand where U is expected: both are final or
//! neither is, they send to the same partners and receive from the same ones, T's sends
//! are among U's, and U's receives among T's. Whoever is given an endpoint may use it at
//! a subtype of its real type, so payloads are covariant in receives and contravariant in
//! sends. For numbers it is the reverse: T may send a smaller sort, and receive a larger.
//! Two types are dual if each receives just what the other sends it. They behave alike
//! if each has all the messages of the other.
//!
//! Every pair of states that matters is visited once. Failure then spreads from each pair
//! that fails to the pairs that depend on it, nearest first, which finds a shortest path
//! to a difference.

mod rivals;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use self::rivals::{Rivals, bases};
use super::{Declarations, Endpoint, Type};
use crate::base::automata::{Edge, Letter};
use crate::base::budget::{Bounded, Budget};
use crate::model::protocol::Role;
use crate::syntax::tree::Relation;

/// The steps for visiting a claim, and again for each edge of its two states.
const CLAIM_COST: usize = 64;

/// The steps for recording one way to match a message.
const WAY_COST: usize = 16;

/// That two types are in a relation.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Claim {
    pub relation: Relation,
    pub types: [Endpoint; 2],
    /// On each side, a partner that stands for the other end, whatever its name.
    others: [Option<Role>; 2],
}

/// A message that both types take, as each spells it, and where it leads.
#[derive(Debug, Clone, Copy)]
pub struct JointStep {
    pub letters: [Letter; 2],
    pub next: Claim,
}

/// Where two types first fail to be related, and why.
#[derive(Debug, Clone)]
pub struct Mismatch {
    pub path: Vec<[Letter; 2]>,
    pub states: [Endpoint; 2],
    pub cause: Cause,
}

/// Why two states are not related. A `usize` names a side, with 0 for the first type.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Cause {
    /// One may stop, and the other may not.
    Finality,
    /// The other side needs this message too, and lacks it.
    Unmatched(usize, Letter),
    /// The other side has nothing that goes this way with this partner.
    Partner(usize, Letter),
    /// They have one label, and payloads that do not fit.
    Payload([Letter; 2]),
}

/// Which way a message goes, as the first type sees it, and its partner.
type Channel<'a> = (bool, Partner<'a>);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Partner<'a> {
    OtherEnd,
    Named(&'a str),
    /// In a claim of duality, a third party of this side.
    Third(usize),
}

/// One way to match a message: the step, and the claims about its payloads.
type Way = (JointStep, Vec<Claim>);

/// A claim that has been visited.
struct VisitedClaim {
    claim: Claim,
    /// For each message that must be matched, how many ways to do it are left.
    ways_left: Vec<usize>,
    /// The ways that depend on this claim, each with whether the claim is its
    /// continuation rather than a payload.
    dependents: Vec<(usize, bool)>,
    failure: Option<Refutation>,
}

#[derive(Clone, Copy)]
enum Refutation {
    Here(Cause),
    After([Letter; 2], usize),
}

impl Claim {
    /// The claim that the first type is a subtype of the second. Partners are matched by
    /// name, and a binary type matches only a binary type.
    pub fn subtype(types: [Endpoint; 2]) -> Claim {
        Claim {
            relation: Relation::Subtype,
            types,
            others: [None; 2],
        }
    }

    /// The claim as a user means it. When compared with a binary type, a type that has
    /// only one partner counts as binary too.
    pub fn written(
        declarations: &impl Declarations,
        relation: Relation,
        types: [Endpoint; 2],
    ) -> Claim {
        let machines = types.map(|endpoint| declarations.machine(endpoint));
        let others = [0, 1].map(|side| {
            let (own, other) = (machines[side], machines[1 - side]);
            let mut partners = own
                .dfa
                .all_edges()
                .map(|(_, edge)| own.alphabet.partner(edge.letter, types[side].role));
            match relation {
                _ if other.alphabet.is_binary() => partners
                    .next()
                    .filter(|first| partners.all(|partner| partner == *first)),
                Relation::Dual => {
                    own.alphabet.role(other.alphabet.name(types[1 - side].role))
                }
                Relation::Subtype | Relation::Equal => None,
            }
        });
        Claim { relation, types, others }
    }

    /// The partner of one side's `letter`, unless that stands for the other end.
    pub(super) fn partner_name(
        self,
        declarations: &impl Declarations,
        side: usize,
        letter: Letter,
    ) -> Option<&str> {
        let alphabet = declarations.machine(self.types[side]).alphabet;
        let role = alphabet.partner(letter, self.types[side].role);
        (!alphabet.is_binary() && self.others[side] != Some(role))
            .then(|| alphabet.name(role))
    }

    /// Where the claim fails, or `None` if it holds.
    pub fn mismatch(
        self,
        declarations: &impl Declarations,
        budget: &mut Budget,
    ) -> Bounded<Option<Mismatch>> {
        let new = |claim| VisitedClaim {
            claim,
            ways_left: Vec::new(),
            dependents: Vec::new(),
            failure: None,
        };
        let (mut goals, mut numbers) =
            (vec![new(self)], FxHashMap::from_iter([(self, 0)]));
        // For each way that has not failed yet: its claim, the number of the message that
        // it matches there, and its letters.
        let mut ways: Vec<Option<(usize, usize, [Letter; 2])>> = Vec::new();
        let (mut failed, mut at) = (VecDeque::new(), 0);
        while let Some(&VisitedClaim { claim, .. }) = goals.get(at) {
            budget.spend(
                CLAIM_COST
                    * (1 + claim
                        .types
                        .iter()
                        .map(|endpoint| declarations.edges(*endpoint).len())
                        .sum::<usize>()),
            )?;
            let needs = claim.needs(declarations).unwrap_or_else(|cause| {
                goals[at].failure = Some(Refutation::Here(cause));
                failed.push_back(at);
                Vec::new()
            });
            for (message, options) in needs.into_iter().enumerate() {
                budget.spend(WAY_COST * options.len())?;
                goals[at].ways_left.push(options.len());
                for (step, payloads) in options {
                    for (position, part) in
                        [step.next].into_iter().chain(payloads).enumerate()
                    {
                        let number = *numbers.entry(part).or_insert(goals.len());
                        goals.extend((number == goals.len()).then(|| new(part)));
                        goals[number].dependents.push((ways.len(), position == 0));
                    }
                    ways.push(Some((at, message, step.letters)));
                }
            }
            at += 1;
        }
        while let Some(lost) = failed.pop_front() {
            for (way, is_continuation) in std::mem::take(&mut goals[lost].dependents) {
                let Some((at, message, letters)) = ways[way].take() else { continue };
                let goal = &mut goals[at];
                goal.ways_left[message] -= 1;
                if goal.ways_left[message] == 0 && goal.failure.is_none() {
                    goal.failure = Some(if is_continuation {
                        Refutation::After(letters, lost)
                    } else {
                        Refutation::Here(Cause::Payload(letters))
                    });
                    failed.push_back(at);
                }
            }
        }
        let (mut path, mut goal) = (Vec::new(), &goals[0]);
        while let Some(Refutation::After(letters, next)) = goal.failure {
            path.push(letters);
            goal = &goals[next];
        }
        let Some(Refutation::Here(cause)) = goal.failure else { return Ok(None) };
        Ok(Some(Mismatch { path, states: goal.claim.types, cause }))
    }

    /// The messages that both types can take next.
    #[cfg(feature = "playground")]
    pub fn steps(self, declarations: &impl Declarations) -> Vec<JointStep> {
        let (theirs, mut steps) = (self.rivals(declarations, 1), Vec::new());
        for ((channel, label), edge) in self.offers(declarations, 0) {
            let Some(rivals) = theirs.get(&channel).and_then(|labels| labels.get(label))
            else {
                continue;
            };
            let fitting = rivals.fitting(bases(declarations, self.types[0], edge)).iter();
            steps.extend(
                fitting
                    .filter_map(|rival| Some(self.way(declarations, [edge, *rival])?.0)),
            );
        }
        steps
    }

    /// The offers of one side, by channel and then by label.
    fn rivals(
        self,
        declarations: &impl Declarations,
        side: usize,
    ) -> FxHashMap<Channel<'_>, FxHashMap<&str, Rivals<'_>>> {
        let mut all: FxHashMap<Channel, FxHashMap<&str, Rivals>> = FxHashMap::default();
        for ((channel, label), edge) in self.offers(declarations, side) {
            let rivals = all.entry(channel).or_default().entry(label).or_default();
            rivals.add(edge, bases(declarations, self.types[side], edge));
        }
        all
    }

    fn offers(
        self,
        declarations: &impl Declarations,
        side: usize,
    ) -> Vec<((Channel<'_>, &str), Edge)> {
        let (own, is_dual) = (self.types[side], self.relation == Relation::Dual);
        let alphabet = declarations.machine(own).alphabet;
        let describe = |edge: &Edge| {
            let (message, role) =
                (alphabet.message(edge.letter), alphabet.partner(edge.letter, own.role));
            let partner = match alphabet.is_binary() || self.others[side] == Some(role) {
                true => Partner::OtherEnd,
                false if is_dual => Partner::Third(side),
                false => Partner::Named(alphabet.name(role)),
            };
            (
                (
                    ((message.from == own.role) != (is_dual && side == 1), partner),
                    &*message.label,
                ),
                *edge,
            )
        };
        declarations.edges(own).iter().map(describe).collect()
    }

    /// For each message that must be matched, the ways to do it.
    fn needs(self, declarations: &impl Declarations) -> Result<Vec<Vec<Way>>, Cause> {
        let (mut needs, mut absent) = (Vec::new(), None);
        for side in [0, 1] {
            let theirs = self.rivals(declarations, 1 - side);
            for ((channel @ (sends, _), label), edge) in &self.offers(declarations, side)
            {
                if self.relation == Relation::Subtype && *sends == (side == 1) {
                    absent = absent.or((!theirs.contains_key(channel))
                        .then_some(Cause::Partner(side, edge.letter)));
                    continue;
                }
                let rivals = theirs
                    .get(channel)
                    .and_then(|labels| labels.get(label))
                    .ok_or(Cause::Unmatched(side, edge.letter))?;
                let pair = |other: &Edge| {
                    if side == 0 { [*edge, *other] } else { [*other, *edge] }
                };
                let ways: Vec<Way> = rivals
                    .fitting(bases(declarations, self.types[side], *edge))
                    .iter()
                    .filter_map(|rival| self.way(declarations, pair(rival)))
                    .collect();
                if ways.is_empty() {
                    // Of several rivals, none is the one that was meant to match.
                    return Err(match &rivals.all[..] {
                        [only] => Cause::Payload(pair(only).map(|edge| edge.letter)),
                        _ => Cause::Unmatched(side, edge.letter),
                    });
                }
                needs.push(ways);
            }
        }
        let [first, second] = self
            .types
            .map(|endpoint| declarations.machine(endpoint).dfa.is_final(endpoint.state));
        absent
            .or((first != second).then_some(Cause::Finality))
            .map_or(Ok(needs), Err)
    }

    /// The way to match these two edges, or `None` if their payloads cannot fit, whatever
    /// holds of the endpoint types.
    fn way(self, declarations: &impl Declarations, edges: [Edge; 2]) -> Option<Way> {
        let [first, second] = [0, 1].map(|side| {
            declarations
                .machine(self.types[side])
                .alphabet
                .message(edges[side].letter)
        });
        let (sends, is_dual) =
            (first.from == self.types[0].role, self.relation == Relation::Dual);
        let mut payloads = Vec::new();
        for (a, b) in first.payload.iter().zip(&second.payload) {
            match [a, b].map(|sort| declarations.type_of(sort)) {
                [Type::Unknown, _] | [_, Type::Unknown] => {}
                [a, b] if a == b => {}
                [Type::Base(a), Type::Base(b)]
                    if self.relation == Relation::Subtype
                        && if sends { a.fits(&b) } else { b.fits(&a) } => {}
                [Type::Endpoint(a), Type::Endpoint(b)]
                    if self.relation == Relation::Equal =>
                {
                    payloads.push(Claim {
                        relation: self.relation,
                        ..Claim::subtype([a, b])
                    });
                }
                [Type::Endpoint(a), Type::Endpoint(b)] => {
                    payloads
                        .extend((is_dual || !sends).then_some(Claim::subtype([a, b])));
                    payloads.extend((is_dual || sends).then_some(Claim::subtype([b, a])));
                }
                _ => return None,
            }
        }
        let types =
            [0, 1].map(|side| Endpoint { state: edges[side].to, ..self.types[side] });
        let step = JointStep {
            letters: edges.map(|edge| edge.letter),
            next: Claim { types, ..self },
        };
        (first.payload.len() == second.payload.len()).then_some((step, payloads))
    }
}

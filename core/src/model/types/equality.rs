//! When two types are equal: the same participant, paths and final states, with equal
//! payloads, coinductively.
//!
//! Messages that differ only in equal payloads are one message, so equality changes the
//! automata that it is about. [`PayloadClasses`] settles it first for the payloads that
//! share a label. Once those are merged, two states can be compared edge by edge.

use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Declarations, Endpoint, Type};
use crate::base::automata::{Dfa, Edge, Letter, Nfa, State, determinize};
use crate::base::budget::{Bounded, Budget, cost};
use crate::model::protocol::Alphabet;
use crate::model::protocol::decompile::Machine;
use crate::syntax::tree::Sort;

/// The steps for relabelling and minimising an automaton, for each state and edge.
const BEHAVIOUR_COST: usize = 64;

/// The steps for comparing two states, and again for each of their payloads and
/// successors.
const COMPARISON_COST_PER_PART: usize = 32;

/// Pairs of endpoint types that are known to be equal.
pub type Equalities = FxHashSet<(Endpoint, Endpoint)>;

/// Where two types first differ.
#[derive(Debug, Clone)]
pub struct Difference {
    /// The letters of the first type that lead there.
    pub path: Vec<Letter>,
    /// The two states there.
    pub states: [Endpoint; 2],
    /// If they offer the same messages, the first type's letter whose payloads differ.
    pub payload_of: Option<Letter>,
}

#[derive(Debug, Clone)]
pub enum Comparison {
    Equal,
    /// They are not both endpoints.
    Unlike,
    Differ(Difference),
}

/// The payload types that share a label with another, and those that they carry in turn,
/// each with a number that it shares with just the types that are equal to it.
#[derive(Default)]
pub struct PayloadClasses(FxHashMap<Sort, u32>);

/// A message apart from its alphabet, with a class for each payload.
type MessageKey<'a> = ([&'a str; 3], Vec<Option<u32>>);

impl PayloadClasses {
    /// Computes the classes by refinement: it starts with all endpoint types in one
    /// class, and separates those that behave differently.
    pub fn new<'a>(
        declarations: &'a impl Declarations,
        alphabets: &[&'a Alphabet],
        budget: &mut Budget,
    ) -> Bounded<PayloadClasses> {
        let mut classes = PayloadClasses::default();
        let (mut sizes, mut doubtful) = (vec![0], Vec::new());
        let mut carriers: FxHashMap<&Sort, Vec<(&Sort, Endpoint)>> = FxHashMap::default();
        let mut pending = rivals(alphabets);
        while let Some(sort) = pending.pop() {
            if classes.0.contains_key(sort) {
                continue;
            }
            let Type::Endpoint(endpoint) = declarations.type_of(sort) else {
                classes.0.insert(sort.clone(), sizes.len() as u32);
                sizes.push(1);
                continue;
            };
            classes.0.insert(sort.clone(), 0);
            sizes[0] += 1;
            doubtful.push((sort, endpoint));
            let Machine { dfa, alphabet, .. } = declarations.machine(endpoint);
            budget.spend(cost::EDGE * dfa.size())?;
            for carried in dfa
                .letters()
                .into_iter()
                .flat_map(|letter| &alphabet.message(letter).payload)
            {
                carriers.entry(carried).or_default().push((sort, endpoint));
                pending.push(carried);
            }
        }
        while !doubtful.is_empty() {
            let (mut letters, mut groups) = (FxHashMap::default(), FxHashMap::default());
            for (sort, endpoint) in doubtful.drain(..) {
                let machine = declarations.machine(endpoint);
                let behaviour = classes.behaviour(machine, &mut letters, budget)?;
                let key = (classes.0[sort], machine.identity(endpoint.role), behaviour);
                groups.entry(key).or_insert_with(Vec::new).push(sort);
            }
            let mut groups: Vec<_> = groups.into_iter().collect();
            groups.sort_by_cached_key(|(_, members)| (members.len(), members[0]));
            // A type is in doubt because it carries a new class, so it differs from those
            // that are not. If all were in doubt, the largest group keeps the number.
            for ((old, ..), members) in groups {
                if sizes[old as usize] > members.len() {
                    sizes[old as usize] -= members.len();
                    for member in &members {
                        classes.0.insert((*member).clone(), sizes.len() as u32);
                        doubtful.extend(carriers.get(member).into_iter().flatten());
                    }
                    sizes.push(members.len());
                }
            }
            doubtful.sort_by_cached_key(|(sort, _)| *sort);
            doubtful.dedup();
        }
        Ok(classes)
    }

    /// The minimal automaton that `machine` is when equal payloads are not told apart.
    fn behaviour<'a>(
        &self,
        machine: Machine<'a>,
        letters: &mut FxHashMap<MessageKey<'a>, Letter>,
        budget: &mut Budget,
    ) -> Bounded<Dfa> {
        let dfa = machine.dfa;
        budget.spend(BEHAVIOUR_COST * dfa.size())?;
        let nfa = Nfa::relabelled(dfa, |letter| {
            let fresh = Letter(letters.len() as u32);
            [Some(*letters.entry(self.shape(letter, machine)).or_insert(fresh))]
        });
        Ok(determinize(&nfa, &[0], budget)?.dfa.minimized())
    }

    fn shape<'a>(&self, letter: Letter, machine: Machine<'a>) -> MessageKey<'a> {
        let message = machine.alphabet.message(letter);
        (
            [
                machine.identity(message.from),
                machine.identity(message.to),
                &message.label,
            ],
            message.payload.iter().map(|sort| self.0.get(sort).copied()).collect(),
        )
    }

    /// The payload types that share a label with another, each with the equal one to use
    /// in its place, if there is one.
    pub fn aliases(&self, alphabets: &[&Alphabet]) -> FxHashMap<Sort, Sort> {
        let mut firsts = FxHashMap::default();
        let pairs = rivals(alphabets)
            .into_iter()
            .map(|sort| (sort, *firsts.entry(self.0[sort]).or_insert(sort)));
        pairs
            .filter(|(sort, first)| sort != first)
            .map(|(sort, first)| (sort.clone(), first.clone()))
            .collect()
    }
}

/// The payloads of messages that differ in nothing else, in order.
fn rivals<'a>(alphabets: &[&'a Alphabet]) -> Vec<&'a Sort> {
    let payloads = alphabets.iter().flat_map(|alphabet| {
        let variants = alphabet.payload_variants().into_iter().flatten();
        variants.flat_map(|letter| &alphabet.message(letter).payload)
    });
    let mut sorts: Vec<&Sort> = payloads.collect();
    sorts.sort_unstable();
    sorts.dedup();
    sorts
}

/// Two types to compare, and the pair and letter that led to them.
struct TypePair {
    types: [Type; 2],
    parent: Option<(usize, Letter)>,
    is_payload: bool,
}

/// Compares two types. The pairs under comparison are assumed equal, which makes the test
/// coinductive. If no difference is found they are equal, and are added to `known`.
pub fn compare(
    declarations: &impl Declarations,
    types: [&Type; 2],
    known: &mut Equalities,
    budget: &mut Budget,
) -> Bounded<Comparison> {
    let root = TypePair {
        types: types.map(Type::clone),
        parent: None,
        is_payload: false,
    };
    let (mut pairs, mut assumed, mut next) = (vec![root], Equalities::default(), 0);
    while let Some(pair) = pairs.get(next) {
        next += 1;
        let (a, b) = match &pair.types {
            [Type::Unknown, _] | [_, Type::Unknown] => continue,
            [a, b] if a == b => continue,
            [Type::Endpoint(a), Type::Endpoint(b)] => (*a, *b),
            _ => return Ok(difference(&pairs, next - 1)),
        };
        if known.contains(&(a, b)) || !assumed.insert((a, b)) {
            continue;
        }
        let (left, right) = (offers(declarations, a), offers(declarations, b));
        budget.spend(COMPARISON_COST_PER_PART * (1 + left.1.len() + right.1.len()))?;
        if left.0 != right.0 {
            return Ok(difference(&pairs, next - 1));
        }
        for ((letter, is_payload, a), (.., b)) in left.1.into_iter().zip(right.1) {
            pairs.push(TypePair {
                types: [a, b],
                parent: Some((next - 1, letter)),
                is_payload,
            });
        }
    }
    known.extend(assumed);
    Ok(Comparison::Equal)
}

/// For each type that can be reached from `roots`, by messages or payloads, the first
/// that is equal to it. They make one automaton, which is minimised.
pub fn representatives(
    declarations: &impl Declarations,
    roots: impl Iterator<Item = Endpoint>,
) -> FxHashMap<Endpoint, Endpoint> {
    let (mut endpoints, mut states) = (Vec::new(), FxHashMap::default());
    let mut state_of = |endpoint: Endpoint, endpoints: &mut Vec<Endpoint>| {
        *states.entry(endpoint).or_insert_with(|| {
            endpoints.push(endpoint);
            endpoints.len() as State - 1
        })
    };
    roots.for_each(|root| _ = state_of(root, &mut endpoints));
    let (mut dfa, mut looks) = (Dfa::default(), FxHashMap::default());
    let mut letter_count = 0;
    while let Some(&endpoint) = endpoints.get(dfa.len()) {
        let (look, parts) = offers(declarations, endpoint);
        let (mut targets, mut bases) = (vec![dfa.len() as State], Vec::new());
        for (at, (.., part)) in parts.into_iter().enumerate() {
            match part {
                Type::Endpoint(part) => targets.push(state_of(part, &mut endpoints)),
                Type::Base(base) => bases.push((at, Some(base.name().to_owned()))),
                Type::Unknown => bases.push((at, None)),
            }
        }
        // States that look alike share their letters: one for a loop, and one for each
        // endpoint type in them.
        let first = *looks.entry((look, bases)).or_insert_with(|| {
            letter_count += targets.len() as u32;
            letter_count - targets.len() as u32
        });
        let edges = targets.into_iter().zip(first..);
        dfa.push_state(
            false,
            edges.map(|(to, number)| Edge { letter: Letter(number), to }),
        );
    }
    let mut firsts = FxHashMap::default();
    let classes = endpoints.into_iter().zip(dfa.classes());
    classes
        .map(|(endpoint, class)| (endpoint, *firsts.entry(class).or_insert(endpoint)))
        .collect()
}

/// What can be seen of a state without taking a step, and then the types of each letter's
/// payloads and successor. Their order is the same for equal types.
fn offers(
    declarations: &impl Declarations,
    endpoint: Endpoint,
) -> (impl Eq + Hash, Vec<(Letter, bool, Type)>) {
    let machine @ Machine { dfa, alphabet, .. } = declarations.machine(endpoint);
    let shape = |letter| declarations.payload_classes().shape(letter, machine);
    let mut edges = dfa.edges(endpoint.state).to_vec();
    edges.sort_by_cached_key(|edge| shape(edge.letter));
    let types = edges.iter().flat_map(|edge| {
        let next = Type::Endpoint(Endpoint { state: edge.to, ..endpoint });
        let payloads = alphabet.message(edge.letter).payload.iter();
        payloads
            .map(|sort| (edge.letter, true, declarations.type_of(sort)))
            .chain([(edge.letter, false, next)])
    });
    let shapes = edges.iter().map(|edge| shape(edge.letter));
    let shapes: Vec<_> = shapes.map(|(names, payload)| (names, payload.len())).collect();
    (
        (machine.identity(endpoint.role), dfa.is_final(endpoint.state), shapes),
        types.collect(),
    )
}

/// The way to a pair that differs, as far as the first payload.
fn difference(pairs: &[TypePair], failing: usize) -> Comparison {
    let back = std::iter::successors(Some(failing), |at| Some(pairs[*at].parent?.0));
    let mut way: Vec<&TypePair> = back.map(|at| &pairs[at]).collect();
    way.reverse();
    let own = way.iter().take_while(|pair| !pair.is_payload).count();
    let [Type::Endpoint(a), Type::Endpoint(b)] = way[own - 1].types else {
        return Comparison::Unlike;
    };
    let letter = |pair: &&TypePair| Some(pair.parent?.1);
    Comparison::Differ(Difference {
        path: way[..own].iter().filter_map(letter).collect(),
        states: [a, b],
        payload_of: way.get(own).and_then(letter),
    })
}

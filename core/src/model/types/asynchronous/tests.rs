//! Holds subtyping over FIFO channels against the published rules for one partner, against
//! a search of every interleaving for several, and against what a subtype does in its
//! supertype's place.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use fastrand::Rng;

use super::search::{Finding, prove, search};
use super::{KEPT_MESSAGES, Outcome, Pair, Position, Proof, SUBTYPE, SUPERTYPE};
use crate::base::budget::Budget;
use crate::testing::oracle::{Graph, Message};
use crate::testing::{Tally, for_seeds, generate, read};

/// The budget of each check. It keeps the undecided pairs quick.
const STEPS: u64 = 200_000;

fn sends(message: &Message) -> bool {
    message.0 == 0
}

/// A type of `p0` in which each state sends to one partner, receives from one, or ends.
fn directed(rng: &mut Rng, partners: usize) -> Graph {
    let size = rng.usize(1..=5);
    let mut edges = vec![BTreeMap::new(); size + 1];
    for (state, edges) in edges.iter_mut().enumerate().take(size) {
        let (partner, is_send) = (rng.usize(1..=partners), rng.bool());
        let (from, to) = if is_send { (0, partner) } else { (partner, 0) };
        for _ in 0..rng.usize(1..=2) {
            let next = if rng.u8(..3) > 0 { state + 1 } else { rng.usize(..=size) };
            let next = if next == size && rng.bool() { 0 } else { next };
            edges.insert((from, to, rng.usize(..2)), next);
        }
    }
    Graph::explore(
        0,
        |state| edges[*state].clone().into_iter().collect(),
        |state| *state == size,
    )
}

/// A type that is near `graph`, and often a subtype of it.
fn variation(rng: &mut Rng, graph: &Graph) -> Graph {
    let Graph { mut edges, mut finals } = graph.clone();
    for _ in 0..rng.usize(1..=2) {
        let state = rng.usize(..edges.len());
        let Some((&first, &next)) = rng.choice(&Vec::from_iter(&edges[state])).copied()
        else {
            continue;
        };
        let later = Vec::from_iter(edges[next].clone());
        let fresh = edges.len();
        match (rng.u8(..5), rng.choice(later)) {
            // A message that follows is moved in front of this state.
            (0..=2, Some((moved, _))) => {
                let skip = |to: usize| edges[to].get(&moved).copied().unwrap_or(to);
                let rest = edges[state].iter().map(|(message, to)| (*message, skip(*to)));
                edges.push(rest.collect());
                edges[state] = BTreeMap::from([(moved, fresh)]);
                finals.remove(&state);
            }
            // The message is done twice, so that a loop runs ahead.
            (3, _) => {
                edges.push(BTreeMap::from([(first, next)]));
                edges[state].insert(first, fresh);
            }
            _ if edges[state].len() > 1 => _ = edges[state].remove(&first),
            _ => _ = edges[state].insert((first.0, first.1, 1 - first.2), next),
        }
    }
    Graph::explore(
        0,
        |state| edges[*state].clone().into_iter().collect(),
        |state| finals.contains(state),
    )
}

fn near(rng: &mut Rng, supertype: Graph) -> [Graph; 2] {
    [variation(rng, &supertype), supertype]
}

fn source(types: &[Graph; 2]) -> String {
    let [sub, sup] =
        types.each_ref().map(|graph| generate::automaton_text(graph, Some(0)));
    format!("type T = p0 : {sub};\ntype U = p0 : {sup};\nclaim C = T <: U;")
}

/// How the claim is proved, or `None` if it fails. There is no answer if it is unknown.
/// The run of each failure is replayed.
fn decide(types: &[Graph; 2]) -> Option<Option<Proof>> {
    let model = &read(&source(types)).model;
    let claim = model.claim(model.find("C").unwrap()).unwrap();
    match claim.over_fifo(model, &mut Budget::new(STEPS)) {
        Outcome::Holds(proof) => Some(Some(proof)),
        Outcome::Fails(pair, found) => {
            let mut position = Position::start(&pair);
            for next in found.run {
                assert!(position.moves(&pair, next.side).contains(&next));
                position.take(&pair, next);
            }
            assert_eq!(position, found.position);
            Some(None)
        }
        Outcome::Unknown(_) => None,
    }
}

/// Whether `graph` has a path from `state` that never ends, and has only messages that
/// are `allowed`.
fn is_endless(graph: &Graph, state: usize, allowed: impl Fn(&Message) -> bool) -> bool {
    let mut states = BTreeSet::from([state]);
    for _ in 0..graph.edges.len() {
        let edges = states.iter().flat_map(|state| &graph.edges[*state]);
        states = edges
            .filter(|(message, _)| allowed(message))
            .map(|(_, to)| *to)
            .collect();
    }
    !states.is_empty()
}

/// The simulation of Bravetti and others, on queues of a few labels. There is no answer if
/// it finds no fault, and a queue grew longer.
fn by_the_rules([sub, sup]: &[Graph; 2]) -> Option<bool> {
    const LONGEST: usize = 6;
    let (mut seen, mut pending) = (BTreeSet::new(), vec![(0, 0, VecDeque::new())]);
    let mut answer = Some(true);
    while let Some((t, u, mut queue)) = pending.pop() {
        if queue.len() > LONGEST {
            answer = None;
            continue;
        } else if !seen.insert((t, u, queue.clone())) {
            continue;
        }
        let (own, other) = (&sub.edges[t], &sup.edges[u]);
        let [own_sends, other_sends] =
            [own, other].map(|edges| edges.keys().next().map(sends));
        let is_ahead = !queue.is_empty() || other_sends == Some(false);
        let mut jointly = |leader: &BTreeMap<Message, usize>,
                           queue: &VecDeque<Message>| {
            leader.keys().all(|message| {
                let next = own.get(message).zip(other.get(message));
                pending.extend(next.map(|(t, u)| (*t, *u, queue.clone())));
                next.is_some()
            })
        };
        let is_fine = match (own_sends, other_sends) {
            (None, _) => queue.is_empty() && other.is_empty(),
            (Some(false), _) => match queue.pop_front() {
                Some(first) => {
                    own.get(&first).map(|t| pending.push((*t, u, queue))).is_some()
                }
                None => other_sends == Some(false) && jointly(other, &queue),
            },
            (Some(true), _) if is_ahead && is_endless(sub, t, sends) => false,
            (Some(true), Some(false)) => {
                for (message, u) in other {
                    pending.push((
                        t,
                        *u,
                        queue.iter().chain([message]).copied().collect(),
                    ));
                }
                !is_endless(sup, u, |message| !sends(message))
            }
            (Some(true), _) => jointly(own, &queue),
        };
        if !is_fine {
            return Some(false);
        }
    }
    answer
}

#[test]
fn one_partner_follows_the_published_rules() {
    let mut tally = Tally::default();
    for_seeds(1_500, |rng| {
        let supertype = directed(rng, 1);
        let types = near(rng, supertype);
        let (found, expected) = (decide(&types), by_the_rules(&types));
        if expected.is_some() {
            assert_eq!(
                found.map(|proof| proof.is_some()),
                expected,
                "{}",
                source(&types)
            );
        }
        tally.add(format!("{found:?}"));
    });
    let outcomes = [
        "Some(None)",
        "Some(Some(InStep))",
        "Some(Some(Search))",
        "Some(Some(Abstraction))",
    ];
    tally.require(15, &outcomes);
}

#[test]
fn the_abstraction_never_proves_what_the_search_refutes() {
    let mut tally = Tally::default();
    for_seeds(1_000, |rng| {
        let partners = rng.usize(1..=2);
        let supertype = directed(rng, partners);
        let source = source(&near(rng, supertype));
        let (model, budget) = (&read(&source).model, || Budget::new(STEPS));
        let claim = model.claim(model.find("C").unwrap()).unwrap();
        let pair = Pair::new(claim, model, &[], &mut budget()).unwrap();
        let found =
            [SUBTYPE, SUPERTYPE].map(|leader| search(&pair, leader, &mut budget()));
        let is_refuted =
            found.iter().any(|found| matches!(found, Err(Finding::Fault(_))));
        let is_exhausted = found.iter().any(Result::is_ok);
        let is_proved = KEPT_MESSAGES.into_iter().any(|kept| {
            [SUBTYPE, SUPERTYPE]
                .into_iter()
                .any(|leader| prove(&pair, leader, kept, &mut budget()))
        });
        assert!(!is_refuted || !is_proved && !is_exhausted, "{source}");
        tally.add(match (is_refuted, is_exhausted, is_proved) {
            (true, ..) => "refuted",
            (_, true, _) => "finite",
            (.., true) => "proved",
            _ => "open",
        });
    });
    tally.require(15, &["refuted", "finite", "proved"]);
}

/// Each side's state, and the queue from each participant to each other.
type Configuration = ([usize; 2], BTreeMap<(usize, usize), VecDeque<Message>>);

/// What every interleaving of two machines can reach, with a few messages in each queue.
struct Runs {
    configurations: Vec<Configuration>,
    /// Each edge has its target, and the message if it takes one from a queue.
    edges: Vec<Vec<(usize, Option<Message>)>>,
    /// Whether the bound holds a send back there.
    is_held: Vec<bool>,
}

impl Runs {
    /// The first machine is `p0`, and the second plays all the others.
    fn new(machines: [&Graph; 2]) -> Runs {
        const BOUND: usize = 3;
        let start: Configuration = ([0, 0], BTreeMap::new());
        let mut numbers = BTreeMap::from([(start.clone(), 0)]);
        let mut runs = Runs {
            configurations: vec![start],
            edges: Vec::new(),
            is_held: Vec::new(),
        };
        while let Some((states, queues)) =
            runs.configurations.get(runs.edges.len()).cloned()
        {
            let (mut edges, mut is_held) = (Vec::new(), false);
            for side in 0..2 {
                for (message, to) in &machines[side].edges[states[side]] {
                    let (mut states, mut queues) = (states, queues.clone());
                    let queue = queues.entry((message.0, message.1)).or_default();
                    let writes = sends(message) == (side == 0);
                    if writes && queue.len() == BOUND {
                        is_held = true;
                        continue;
                    } else if writes {
                        queue.push_back(*message);
                    } else if queue.pop_front() != Some(*message) {
                        continue;
                    }
                    states[side] = *to;
                    queues.retain(|_, queue| !queue.is_empty());
                    let number =
                        *numbers.entry((states, queues)).or_insert_with_key(|next| {
                            runs.configurations.push(next.clone());
                            runs.configurations.len() - 1
                        });
                    edges.push((number, (!writes).then_some(*message)));
                }
            }
            runs.edges.push(edges);
            runs.is_held.push(is_held);
        }
        runs
    }

    fn has_deadlock(&self, machines: [&Graph; 2]) -> bool {
        self.configurations.iter().enumerate().any(|(at, (states, queues))| {
            let is_done = queues.is_empty()
                && (0..2).all(|side| machines[side].finals.contains(&states[side]));
            self.edges[at].is_empty() && !self.is_held[at] && !is_done
        })
    }
}

#[test]
fn several_partners_agree_with_every_interleaving() {
    let mut tally = Tally::default();
    for_seeds(1_000, |rng| {
        let supertype = directed(rng, 2);
        let types = near(rng, supertype);
        let (found, runs) = (decide(&types), Runs::new(types.each_ref()));
        // With bounded queues, a message that waits for ever does so in a deadlock, or on
        // a cycle that never reads its queue.
        let starves = [(0, 1), (0, 2), (1, 0), (2, 0)].into_iter().any(|channel| {
            let holds = |at: &usize| runs.configurations[*at].1.contains_key(&channel);
            let mut kept = BTreeSet::from_iter((0..runs.edges.len()).filter(holds));
            loop {
                let stays = |at: &usize| {
                    runs.edges[*at].iter().any(|(to, read)| {
                        kept.contains(to)
                            && read.is_none_or(|(from, to, _)| (from, to) != channel)
                    })
                };
                let fewer = BTreeSet::from_iter(kept.iter().copied().filter(stays));
                if fewer.len() == kept.len() {
                    return !kept.is_empty();
                }
                kept = fewer;
            }
        });
        let is_faulty = starves || runs.has_deadlock(types.each_ref());
        if is_faulty || !runs.is_held.contains(&true) {
            assert_eq!(
                found.map(|proof| proof.is_none()),
                Some(is_faulty),
                "{}",
                source(&types)
            );
        }
        tally.add(format!("{found:?}"));
    });
    tally.require(15, &["Some(None)", "Some(Some(Search))"]);
}

#[test]
fn a_subtype_in_its_supertypes_place_keeps_a_pair_free_of_deadlock() {
    let mut tally = Tally::default();
    for_seeds(3_000, |rng| {
        // Half of the types may stop early, and some of those mix sends with receives.
        let (is_directed, mut supertype) = (rng.bool(), directed(rng, 1));
        if !is_directed && rng.u8(..3) == 0 {
            let letters = [(0, 1, 0), (0, 1, 1), (1, 0, 0), (1, 0, 1)];
            supertype = generate::graph(rng, &letters, true);
        } else if !is_directed {
            supertype.finals.insert(rng.usize(..supertype.edges.len()));
        }
        let types @ [subtype, supertype] = &near(rng, supertype);
        let Some(Some(proof)) = decide(types) else { return };
        let is_mixed = |graph: &Graph| {
            graph
                .edges
                .iter()
                .any(|edges| edges.keys().any(sends) && !edges.keys().all(sends))
        };
        for partner in
            [supertype.clone(), variation(rng, supertype), variation(rng, supertype)]
        {
            let before = Runs::new([supertype, &partner]);
            // Like the rendezvous relation, this one needs a pair that refuses no message.
            let refuses = before.configurations.iter().any(|(states, queues)| {
                [(supertype, (1, 0)), (&partner, (0, 1))].iter().zip(states).any(
                    |((graph, channel), state)| {
                        let edges = &graph.edges[*state];
                        let is_deaf = edges.is_empty()
                            || edges.keys().any(|(from, to, _)| (*from, *to) == *channel);
                        is_deaf
                            && queues
                                .get(channel)
                                .is_some_and(|queue| !edges.contains_key(&queue[0]))
                    },
                )
            });
            // The bound may hide a deadlock of the supertype's pair, unless the partner
            // is its dual.
            let is_covered = !before.is_held.contains(&true)
                || is_directed && partner.edges == supertype.edges;
            if refuses || !is_covered || before.has_deadlock([supertype, &partner]) {
                continue;
            }
            let after = [subtype, &partner];
            assert!(
                !Runs::new(after).has_deadlock(after),
                "{}\nwith the dual of {}",
                source(types),
                generate::automaton_text(&partner, Some(0))
            );
            tally.add(format!("{proof:?}"));
            tally.add(format!(
                "directed {is_directed}, mixed {}, early {}",
                is_mixed(supertype),
                proof != Proof::InStep
            ));
        }
    });
    tally.require(
        15,
        &["InStep", "Search", "Abstraction", "directed false, mixed false, early true"],
    );
}

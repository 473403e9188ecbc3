//! Holds the three properties, the abstraction and the lanes against every interleaving,
//! as far as a horizon.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use crate::base::budget::Budget;
use crate::model::network::abstraction::AbstractHalts;
use crate::model::network::search::Order;
use crate::model::network::{Semantics, Snapshot};
use crate::testing::oracle::{Graph, Machines, Message, ROLES, involves, message_of};
use crate::testing::queues::{Event, Naive, World, actors, events_of, queue_of};
use crate::testing::{
    Tally, check, first_protocol, for_seeds, generate, last_system, read,
};
use crate::{Action, ItemReport, Network, Options, Verdict};

const NETWORKS: [Network; 3] = [Network::Fifo, Network::Mailbox, Network::Unordered];

/// How many points the oracle expands.
const HORIZON: usize = 150;

/// A world, and its messages in flight again, by sender and receiver and then by age.
type Point = (World, Vec<Message>);

fn after((_, in_flight): &Point, (message, action): Event, world: World) -> Point {
    let mut in_flight = in_flight.clone();
    match action {
        Some(Action::Send) => in_flight.push(message),
        Some(Action::Receive) => {
            in_flight
                .remove(in_flight.iter().position(|other| *other == message).unwrap());
        }
        None => {}
    }
    in_flight.sort_by_key(|(from, to, _)| (*from, *to));
    (world, in_flight)
}

/// The points nearest to one, with the moves of those that were expanded.
struct Neighbourhood<'a> {
    naive: Naive<'a>,
    points: Vec<Point>,
    moves: Vec<Vec<(Event, usize)>>,
}

impl<'a> Neighbourhood<'a> {
    fn after(naive: Naive<'a>, run: &[Event], horizon: usize) -> Self {
        let start = run.iter().fold(Point::default(), |point, event| {
            let mut moves = naive.moves(&point.0).into_iter();
            after(&point, *event, moves.find(|(other, _)| other == event).unwrap().1)
        });
        let mut numbers = BTreeMap::from([(start.clone(), 0)]);
        let (mut points, mut moves) = (vec![start], Vec::new());
        while moves.len() < points.len().min(horizon) {
            let point = points[moves.len()].clone();
            let reached = naive.moves(&point.0).into_iter().map(|(event, world)| {
                let number = numbers
                    .entry(after(&point, event, world))
                    .or_insert_with_key(|next| {
                        points.push(next.clone());
                        points.len() - 1
                    });
                (event, *number)
            });
            moves.push(reached.collect());
        }
        Neighbourhood { naive, points, moves }
    }

    fn is_whole(&self) -> bool {
        self.moves.len() == self.points.len()
    }

    fn has_deadlock(&self) -> bool {
        self.points.iter().any(|(world, _)| self.naive.is_deadlock(world))
    }

    fn refused(&self, (world, in_flight): &Point) -> Vec<Message> {
        let oldest = in_flight
            .chunk_by(|a, b| (a.0, a.1) == (b.0, b.1))
            .map(|link| link[0]);
        let is_refused = |message @ (from, to, _): &Message| {
            let offers = self.naive.offers(world, *to);
            world.queues[&queue_of(*message, self.naive.1).unwrap()][0] == *message
                && offers.keys().any(|offer| (offer.0, offer.1) == (*from, *to))
                && !offers.contains_key(message)
        };
        oldest.filter(is_refused).collect()
    }

    /// For each point, whether a wanted event may follow it. Beyond the horizon, any may.
    fn may_lead_to(&self, is_wanted: impl Fn(Event) -> bool) -> Vec<bool> {
        let mut may =
            Vec::from_iter((0..self.points.len()).map(|at| at >= self.moves.len()));
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for (at, moves) in self.moves.iter().enumerate().rev() {
                if !may[at]
                    && moves.iter().any(|(event, to)| is_wanted(*event) || may[*to])
                {
                    (may[at], has_grown) = (true, true);
                }
            }
        }
        may
    }

    fn strands(&self) -> bool {
        let strands_role = |role: usize| {
            let moves = self.may_lead_to(|event| actors(event).contains(&role));
            self.points.iter().zip(moves).any(|((world, _), moves)| {
                !moves
                    && !self.naive.is_done(world, role)
                    && !self.naive.offers(world, role).is_empty()
            })
        };
        let strands_message = |message: &Message| {
            let is_read =
                self.may_lead_to(|event| event == (*message, Some(Action::Receive)));
            let mut points = self.points.iter().zip(is_read);
            points
                .any(|((_, in_flight), is_read)| !is_read && in_flight.contains(message))
        };
        let sent = BTreeSet::from_iter(self.points.iter().flat_map(|point| &point.1));
        (0..ROLES).any(strands_role) || sent.into_iter().any(strands_message)
    }

    /// Whether points remain after those with no way on are removed again and again.
    fn has_cycle(&self) -> bool {
        let mut left = BTreeSet::from_iter(0..self.moves.len());
        loop {
            let before = left.len();
            for at in (0..self.moves.len()).rev() {
                if !self.moves[at].iter().any(|(_, to)| left.contains(to)) {
                    left.remove(&at);
                }
            }
            if left.len() == before {
                return before > 0;
            }
        }
    }
}

/// The interleaving of two automata that share no message.
fn interleaved(left: &Graph, right: &Graph) -> Graph {
    let moves = |(a, b): &(usize, usize)| {
        let down = left.edges[*a].iter().map(|(message, to)| (*message, (*to, *b)));
        let across = right.edges[*b].iter().map(|(message, to)| (*message, (*a, *to)));
        down.chain(across).collect()
    };
    Graph::explore((0, 0), moves, |(a, b)| {
        left.finals.contains(a) && right.finals.contains(b)
    })
}

/// Two conversations at once, on different links. Now and then an edge is changed, so that
/// they are not quite independent.
fn two_conversations(rng: &mut Rng) -> Machines {
    let others: [&[Message]; 3] = [
        &[(1, 0, 0), (1, 0, 1)],
        &[(0, 2, 0), (2, 0, 0)],
        &[(2, 1, 0), (1, 2, 0), (2, 1, 1)],
    ];
    let halves = [&[(0, 1, 0), (0, 1, 1)], rng.choice(others).unwrap()];
    let has_loops = rng.bool();
    let [left, right] = halves.map(|letters| {
        let mut conversation = generate::graph(rng, letters, true);
        for (state, edges) in conversation.edges.iter_mut().enumerate() {
            edges.retain(|_, to| has_loops || *to > state);
            conversation.finals.extend(edges.is_empty().then_some(state));
        }
        conversation.project()
    });
    let locals = left
        .0
        .iter()
        .zip(&right.0)
        .map(|(left, right)| interleaved(left, right));
    let mut machines = Machines(locals.collect());
    for _ in 0..rng.usize(..3) {
        let local = &mut machines.0[rng.usize(..3)];
        let (state, to) =
            (rng.usize(..local.edges.len()), rng.usize(..local.edges.len()));
        if let Some(message) = rng.choice(local.edges[state].keys().copied()) {
            match rng.bool() {
                true => local.edges[state].remove(&message),
                false => local.edges[state].insert(message, to),
            };
        }
    }
    machines
}

/// Participants that each go round one loop, and mostly send more than they read.
fn busy_loops(rng: &mut Rng) -> Machines {
    let roles = rng.usize(2..=3);
    let local = |role: usize| {
        let length = if role < roles { rng.usize(2..=4) } else { 0 };
        let steps = (0..length).map(|at| {
            let (other, label) =
                ((role + rng.usize(1..roles)) % roles, rng.usize(..8) / 7);
            match at + 1 < length && rng.u8(..4) > 0 {
                true => (role, other, label),
                false => (other, role, label),
            }
        });
        let steps: Vec<Message> = steps.collect();
        let moves = |at: &usize| {
            Vec::from_iter(steps.get(*at).map(|step| (*step, (at + 1) % length)))
        };
        Graph::explore(0, moves, |_| length == 0)
    };
    Machines((0..ROLES).map(local).collect())
}

/// A system of any shape, sometimes beside two participants that take turns for ever.
fn any_system(rng: &mut Rng) -> Machines {
    let mut machines = match rng.u8(..6) {
        0 => generate::machines(rng),
        1 | 2 => two_conversations(rng),
        3 => busy_loops(rng),
        _ => {
            let protocol = generate::sender_driven(rng);
            generate::altered_projections(rng, &protocol)
        }
    };
    if rng.u8(..4) == 0 {
        let turn = |state: &usize| vec![([(4, 5, 0), (5, 4, 0)][*state], 1 - *state)];
        machines.0[4..].fill(Graph::explore(0, turn, |_| false));
    }
    machines
}

/// Whether the report's run against `property` shows what it should.
fn is_shown(naive: Naive, report: &ItemReport, property: &str) -> bool {
    const ROUNDS: usize = 12;
    let words = &report.evidence[property].words;
    let (run, named) = (events_of(&words[0]), words[1].first().map(message_of));
    let later = Neighbourhood::after(naive, &run, HORIZON / 3);
    let (end, in_flight) = &later.points[0];
    let never = |is_wanted: &dyn Fn(Event) -> bool| {
        !later.moves.iter().flatten().any(|(event, _)| is_wanted(*event))
    };
    match (property, named) {
        ("safe", _) => later.refused(&later.points[0]).contains(&named.unwrap()),
        ("live", Some(message)) => {
            in_flight.contains(&message)
                && never(&|event| event == (message, Some(Action::Receive)))
        }
        ("live", None) => {
            let role: usize = report.evidence[property].text[2..3].parse().unwrap();
            !naive.is_done(end, role) && never(&|event| actors(event).contains(&role))
        }
        (_, None) => naive.is_deadlock(end),
        (_, Some(_)) => {
            let rounds = [run, events_of(&words[1]).repeat(ROUNDS)].concat();
            naive.after(&rounds).states == end.states
        }
    }
}

#[test]
fn the_properties_follow_their_definitions_and_their_runs_show_them() {
    let mut tally = Tally::default();
    for_seeds(300, |rng| {
        let machines = any_system(rng);
        let source = generate::system_text(&machines, "");
        for network in NETWORKS {
            let report = check(
                &source,
                Options {
                    network,
                    bound: rng.u32(1..4),
                    budget: 300_000,
                    ..Options::default()
                },
            );
            let naive = Naive(&machines, network);
            let all = Neighbourhood::after(naive, &[], HORIZON);
            let (found, deadlocks) = (report.properties.unwrap(), all.has_deadlock());
            assert!(
                !deadlocks || report.verdict != Verdict::DeadlockFree,
                "{source}{network:?}"
            );
            assert!(
                !all.is_whole() || report.verdict != Verdict::Unknown,
                "{source}{network:?}"
            );
            for (property, holds, is_refuted) in [
                (
                    "safe",
                    found.safe,
                    all.points.iter().any(|point| !all.refused(point).is_empty()),
                ),
                ("live", found.live, deadlocks || all.strands()),
                ("terminating", found.terminating, deadlocks || all.has_cycle()),
            ] {
                let is_right = match holds {
                    Some(true) => !is_refuted,
                    Some(false) => {
                        is_shown(naive, &report, property)
                            && (is_refuted || !all.is_whole())
                    }
                    None => !all.is_whole(),
                };
                assert!(is_right, "{source}{network:?} {property} {holds:?} {report:#?}");
                tally.add(format!("{network:?} {property} {holds:?}"));
                tally.add(format!("{property} {holds:?}, finite {}", all.is_whole()));
                tally.add(format!("{property} {holds:?}, {:?}", report.verdict));
            }
        }
    });
    for property in ["safe", "live", "terminating"] {
        for holds in [Some(true), Some(false)] {
            for network in NETWORKS {
                tally.require(10, &[&format!("{network:?} {property} {holds:?}")]);
            }
        }
        tally.require(10, &[&format!("{property} Some(false), DeadlockFree")]);
        tally.require(10, &[&format!("{property} Some(false), finite false")]);
    }
    tally
        .require(10, &["safe Some(true), finite false", "live Some(true), finite false"]);
}

/// Every snapshot that the oracle reaches has its states and first messages in the
/// abstraction, when that tries every move.
#[test]
fn the_abstraction_covers_every_run() {
    let mut tally = Tally::default();
    for_seeds(120, |rng| {
        let machines = any_system(rng);
        let source = generate::system_text(&machines, "");
        let document = read(&source);
        let system = last_system(&document);
        // A state is known by what it offers, since the two sides number them differently.
        let view = |semantics: Semantics, now: &Snapshot| {
            let message = |letter| message_of(&system.alphabet.step(letter));
            let offers = semantics.offers(now).map(|(role, offer)| {
                (
                    system.alphabet.name(role)[1..].parse().unwrap(),
                    message(offer.letter()),
                )
            });
            let offers: BTreeSet<(usize, Message)> = offers.collect();
            (offers, BTreeSet::from_iter(semantics.heads(now).map(message)))
        };
        for network in NETWORKS {
            let (semantics, mut covered) =
                (Semantics::new(system, network), BTreeSet::new());
            let explored = semantics.explore_abstraction(
                &mut Budget::new(200_000),
                &mut |now, _| {
                    covered.insert(view(semantics, now));
                    Ok(Some(semantics.moves(now)))
                },
            );
            if explored.is_err() {
                continue;
            }
            let naive = Naive(&machines, network);
            let (worlds, is_whole) = naive.reachable(&World::default(), HORIZON);
            for world in worlds {
                let offers = (0..ROLES).flat_map(|role| {
                    naive.offers(&world, role).keys().map(move |message| (role, *message))
                });
                let heads = world.queues.values().map(|queue| queue[0]);
                assert!(
                    covered.contains(&(offers.collect(), heads.collect())),
                    "{source}{network:?}"
                );
            }
            tally.add(format!("{network:?} finite {is_whole}"));
        }
    });
    for network in NETWORKS {
        tally.require(
            10,
            &[true, false]
                .map(|finite| format!("{network:?} finite {finite}"))
                .each_ref()
                .map(String::as_str),
        );
    }
}

/// The verdict seldom needs either, so here they are asked of every system. Projections of
/// protocols with picks are among them.
#[test]
fn neither_lanes_nor_the_abstraction_lose_a_way_to_halt() {
    let mut tally = Tally::default();
    for_seeds(400, |rng| {
        let protocol = (rng.u8(..5) == 0).then(|| generate::picking(rng));
        let machines = protocol.as_ref().map_or_else(|| any_system(rng), Graph::project);
        let source = protocol.as_ref().map_or_else(
            || generate::system_text(&machines, ""),
            generate::protocol_text,
        );
        let document = read(&source);
        let system = match protocol {
            Some(_) => first_protocol(&document).canonical().unwrap(),
            None => last_system(&document),
        };
        let is_mixed = machines.0.iter().enumerate().any(|(role, local)| {
            let sends = |message: &Message| involves(*message, role) && message.0 == role;
            local
                .edges
                .iter()
                .any(|edges| edges.keys().any(sends) && !edges.keys().all(sends))
        });
        for network in NETWORKS {
            let (naive, semantics) =
                (Naive(&machines, network), Semantics { system, network, bound: 2 });
            let (worlds, is_whole) = naive.reachable(&World::default(), HORIZON);
            let deadlocks = worlds.iter().any(|world| naive.is_deadlock(world));
            let halts = worlds.iter().any(|world| naive.moves(world).is_empty());
            let budget = || Budget::new(100_000);
            let lanes = semantics.lanes(&mut budget());
            let has_lanes = system.alphabet.roles().any(|role| {
                system
                    .local(role)
                    .states()
                    .any(|state| lanes.free(role, state).next().is_some())
            });
            let searched = semantics.halts(
                &semantics.initial(),
                Order::Breadth,
                &lanes,
                &mut budget(),
            );
            let is_proved = searched.as_ref().is_ok_and(|found| found.is_exhaustive);
            if is_proved {
                let finishes = searched.unwrap().finish.is_some();
                assert!(!deadlocks && (finishes || !halts), "{source}{network:?}");
            }
            tally.add(format!("{network:?} lanes {has_lanes}, deadlock {deadlocks}"));
            match semantics.abstract_halts(&lanes, &mut budget()) {
                Ok(AbstractHalts::Never) => assert!(!halts, "{source}{network:?}"),
                Ok(AbstractHalts::OnlyFinished) => {
                    assert!(!deadlocks, "{source}{network:?}")
                }
                Ok(AbstractHalts::Unproven) | Err(_) => continue,
            }
            tally.add(format!("{network:?} proved, finite {is_whole}"));
            tally.add(format!("proved, mixed {is_mixed}, by the search {is_proved}"));
            tally.add(format!("proved, picks {}", system.alphabet.has_picks()));
        }
    });
    for network in NETWORKS {
        for outcome in [
            "lanes true, deadlock true",
            "lanes true, deadlock false",
            "proved, finite false",
        ] {
            tally.require(10, &[&format!("{network:?} {outcome}")]);
        }
    }
    tally.require(
        5,
        &[
            "proved, mixed true, by the search false",
            "proved, mixed false, by the search false",
            "proved, picks true",
        ],
    );
}

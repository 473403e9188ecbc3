//! Holds both procedures against a brute force written from the definition of settling,
//! and against each other.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap, VecDeque};

use fastrand::Rng;

use super::*;
use crate::testing::findings::{picking_subject, valued_subject};
use crate::testing::oracle::{Graph, Machines, Message, Word};
use crate::testing::queues::{
    Event, Naive, World, agrees_in_order, events_of, has_path, views_of,
};
use crate::testing::{
    Tally, check, first_protocol, for_seeds, generate, last_system, read,
};
use crate::{Action, Options, Verdict};

const NETWORKS: [Network; 3] = [Network::Fifo, Network::Mailbox, Network::Unordered];

struct BruteForce<'a> {
    naive: Naive<'a>,
    product: Graph,
}

impl<'a> BruteForce<'a> {
    fn new(machines: &'a Machines, network: Network) -> Self {
        BruteForce {
            naive: Naive(machines, network),
            product: machines.product(),
        }
    }

    /// The first runs, shortest first, one for each world and views.
    fn runs(&self, most: usize) -> Vec<(Vec<Event>, World)> {
        let (mut seen, mut runs) = (BTreeSet::new(), Vec::new());
        let mut queue = VecDeque::from([(Vec::new(), World::default())]);
        while let Some((run, world)) = queue.pop_front().filter(|_| runs.len() < most) {
            if run.len() <= 14 && seen.insert((world.clone(), views_of(run.clone()))) {
                let moves = self.naive.moves(&world).into_iter();
                queue.extend(
                    moves.map(|(event, next)| ([&run[..], &[event]].concat(), next)),
                );
                runs.push((run, world));
            }
        }
        runs
    }

    /// A way on that empties the queues, if one is found among the emptiest worlds.
    fn drain(&self, start: &World) -> Option<Vec<Event>> {
        let mut seen = BTreeSet::new();
        let mut heap = BinaryHeap::from([Reverse((0, Vec::new(), start.clone()))]);
        while let Some(Reverse((_, run, world))) = heap.pop().filter(|_| seen.len() < 300)
        {
            if world.queues.is_empty() {
                return Some(run);
            } else if seen.insert(world.clone()) {
                for (event, next) in self.naive.moves(&world) {
                    let load = next.queues.values().map(VecDeque::len).sum::<usize>();
                    heap.push(Reverse((load, [&run[..], &[event]].concat(), next)));
                }
            }
        }
        None
    }

    /// Whether the run can go on until the queues are empty, with a rendezvous run's
    /// views.
    fn settles(&self, run: &[Event], world: &World) -> bool {
        self.drain(world).is_some_and(|rest| {
            let views: Vec<Word> = views_of(run.iter().copied().chain(rest));
            has_path(&self.product, &views, |_| false, |_| true)
        })
    }

    fn short_runs_settle(&self) -> bool {
        self.runs(120).iter().all(|(run, world)| self.settles(run, world))
    }

    fn refutes(&self, run: &[Move], system: &System) -> bool {
        let run = events(run, system);
        !self.settles(&run, &self.naive.after(&run))
    }
}

fn events(run: &[Move], system: &System) -> Vec<Event> {
    events_of(&run.iter().map(|step| step.step(&system.alphabet)).collect::<Vec<_>>())
}

/// The projections or a system near them, and the source of protocol and system. A written
/// system cannot pick, so a protocol with picks gets its projections.
fn with_system(rng: &mut Rng, protocol: &Graph) -> (Machines, String, &'static str) {
    let source = generate::protocol_text(protocol);
    if rng.u8(..3) > 0 || source.contains("picks") {
        return (protocol.project(), source, "canonical");
    }
    let machines = generate::altered_projections(rng, protocol);
    let source = source + &generate::system_text(&machines, "implements G");
    (machines, source, "altered")
}

fn any_protocol(rng: &mut Rng) -> Graph {
    match rng.u8(..6) {
        0 | 1 => generate::sender_driven(rng),
        2 => generate::acknowledged(&generate::protocol(rng)),
        3 => generate::commuting(rng),
        _ => generate::protocol(rng),
    }
}

fn eager_fault(system: &System, network: Network) -> Bounded<Option<Fault>> {
    eager::fault(
        Semantics::new(system, network),
        |_, _| Ok(true),
        &mut Budget::new(5_000_000),
    )
}

fn on_each_network(tally: &Tally, outcomes: &[&str]) {
    for (network, outcome) in NETWORKS
        .iter()
        .flat_map(|network| outcomes.iter().map(move |outcome| (network, outcome)))
    {
        tally.require(5, &[&format!("{network:?} {outcome}")]);
    }
}

fn judge_eager_runs(seeds: u64, generator: fn(&mut Rng) -> Graph) -> Tally {
    let mut tally = Tally::default();
    for_seeds(seeds, |rng| {
        let protocol = generator(rng);
        let (machines, source, origin) = with_system(rng, &protocol);
        let document = read(&source);
        let system = last_system(&document);
        for network in NETWORKS {
            let brute = BruteForce::new(&machines, network);
            let Ok(fault) = eager_fault(system, network) else { continue };
            let (is_right, outcome) = match &fault {
                None => (brute.short_runs_settle(), "settles"),
                Some(Fault::Crossing(run)) => (brute.refutes(run, system), "crossing"),
                Some(Fault::Unread(run)) => (
                    brute.drain(&brute.naive.after(&events(run, system))).is_none(),
                    "unread",
                ),
            };
            assert!(is_right, "{source}{network:?} {fault:?}");
            let budget = &mut Budget::new(5_000_000);
            let halts = eager::halts(Semantics::new(system, network), budget);
            if halts.is_ok_and(|halts| halts.is_exhaustive) {
                let (worlds, _) = brute.naive.reachable(&World::default(), 100);
                let deadlocks = worlds.iter().any(|world| brute.naive.is_deadlock(world));
                assert!(!deadlocks, "{source}{network:?}");
            }
            tally.add(format!("{network:?} {outcome}"));
            let (mixed, ends) = (generate::has_mixed_choice(&protocol), protocol.ends());
            for shape in
                [Some(origin), mixed.then_some("mixed"), (!ends).then_some("endless")]
                    .into_iter()
                    .flatten()
            {
                tally.add(format!("{network:?} {shape} {}", fault.is_none()));
            }
        }
    });
    tally
}

#[test]
fn eager_runs_with_picks_agree_with_the_definition() {
    let outcomes = ["settles", "crossing", "unread", "mixed true", "endless true"];
    on_each_network(&judge_eager_runs(250, generate::picking), &outcomes);
}

/// These are the systems in which most sends can be put off.
#[test]
fn eager_runs_of_races_agree_with_the_definition() {
    let outcomes = ["settles", "crossing", "unread", "altered true", "endless true"];
    on_each_network(&judge_eager_runs(200, generate::racing), &outcomes);
}

#[test]
fn eager_runs_agree_with_the_definition() {
    let tally = judge_eager_runs(400, any_protocol);
    on_each_network(
        &tally,
        &[
            "settles",
            "crossing",
            "unread",
            "altered true",
            "altered false",
            "mixed true",
            "mixed false",
            "endless true",
            "endless false",
        ],
    );
}

fn judge_conditions(seeds: u64, generator: fn(&mut Rng) -> Graph) -> Tally {
    let mut tally = Tally::default();
    for_seeds(seeds, |rng| {
        let protocol = generator(rng);
        let (machines, source, origin) = with_system(rng, &protocol);
        let document = read(&source);
        let (dfa, system) = (&first_protocol(&document).parts[0], last_system(&document));
        let works = check(&source, Options::default()).witness.is_none();
        let is_sampled = rng.u8(..6) == 0;
        for network in NETWORKS {
            let semantics = Semantics::new(system, network);
            let settles = eager_fault(system, network).map(|fault| fault.is_none());
            let found =
                coherence::check(dfa, semantics, &mut Budget::new(u64::MAX)).unwrap();
            let is_right = match &found {
                Coherence::Inapplicable => !works && origin == "altered",
                Coherence::Holds { may_stop_early } => {
                    let is_sink_final = dfa.open_final_state().is_none();
                    assert!(
                        !(*may_stop_early && is_sink_final && origin == "canonical"),
                        "{source}"
                    );
                    settles != Ok(false)
                        && (works || *may_stop_early)
                        && (!is_sampled
                            || BruteForce::new(&machines, network).short_runs_settle())
                }
                Coherence::Fails(condition, run) => {
                    tally.add(format!("{network:?} {condition:?}"));
                    let run = events(run, system);
                    Naive(&machines, network).after(&run);
                    let agrees =
                        agrees_in_order(&protocol, &views_of(run.clone()), &run, network);
                    !(agrees || works && settles == Ok(true))
                }
            };
            assert!(is_right, "{source}{network:?} {found:?}");
            let holds = matches!(found, Coherence::Holds { .. });
            for shape in [Some(origin), (!protocol.ends()).then_some("endless")]
                .into_iter()
                .flatten()
                .filter(|_| works)
            {
                tally.add(format!("{network:?} {shape} {holds}"));
            }
        }
    });
    tally
}

#[test]
fn the_conditions_take_a_pick_for_a_send() {
    let tally = judge_conditions(1000, |rng| {
        loop {
            let plain = generate::sender_driven(rng);
            let protocol = generate::with_picks(rng, &plain);
            let has_one_sender = |edges: &BTreeMap<Message, usize>| {
                BTreeSet::from_iter(edges.keys().map(|(from, ..)| from)).len() <= 1
            };
            if protocol.edges.iter().all(has_one_sender) {
                return protocol;
            }
        }
    });
    on_each_network(&tally, &["Send", "NoMixing", "canonical true", "endless true"]);
    tally.require(5, &["Fifo Receive", "Unordered Receive", "Mailbox Arrival"]);
}

#[test]
fn the_conditions_agree_with_the_definition_and_with_eager_runs() {
    let tally = judge_conditions(1500, generate::sender_driven);
    on_each_network(
        &tally,
        &[
            "Send",
            "NoMixing",
            "canonical true",
            "canonical false",
            "altered true",
            "altered false",
            "endless true",
            "endless false",
        ],
    );
    tally.require(5, &["Fifo Receive", "Unordered Receive", "Mailbox Arrival"]);
}

fn judge_verdicts(
    seeds: u64,
    subject: fn(&mut Rng) -> (Graph, Machines, String),
) -> Tally {
    let mut tally = Tally::default();
    for_seeds(seeds, |rng| {
        let (protocol, machines, source) = subject(rng);
        let under_rendezvous = check(&source, Options::default());
        if under_rendezvous.verdict == Verdict::Unknown {
            return;
        }
        let document = read(&source);
        for network in NETWORKS {
            let report = check(&source, Options { network, ..Options::default() });
            assert_ne!(report.verdict, Verdict::Unknown, "{source}{network:?}");
            let works = under_rendezvous.witness.is_none();
            if let Ok(fault) = eager_fault(last_system(&document), network) {
                assert_eq!(
                    report.witness.is_none(),
                    works && fault.is_none(),
                    "{source}{network:?}"
                );
            }
            let Some(witness) = report.witness else {
                let is_mixed = generate::has_mixed_choice(&protocol);
                tally.add(format!(
                    "{network:?} {:?} mixed {is_mixed}",
                    report.method.unwrap()
                ));
                continue;
            };
            tally.add(format!("{network:?} {:?}", witness.kind));
            assert!(!witness.explanation.is_empty(), "{source}{network:?}");
            let (naive, run) = (Naive(&machines, network), events_of(&witness.run));
            let is_never_read = |end: &World, head| {
                let reads = |world: &World| {
                    naive
                        .moves(world)
                        .iter()
                        .any(|(event, _)| *event == (head, Some(Action::Receive)))
                };
                !naive.reachable(end, 300).0.iter().any(reads)
            };
            let is_shown = match witness.kind {
                WitnessKind::Deadlock => naive.is_deadlock(&naive.after(&run)),
                WitnessKind::Forbidden => {
                    naive.is_forbidden(&protocol, &naive.after(&run), &views_of(run))
                }
                WitnessKind::Unread => {
                    let end = naive.after(&run);
                    !naive.is_deadlock(&end)
                        && end.queues.values().any(|queue| is_never_read(&end, queue[0]))
                }
                WitnessKind::Missing => {
                    let sends =
                        run.iter().filter(|(_, action)| *action == Some(Action::Send));
                    let (word, product): (Word, _) = (
                        sends.map(|(message, _)| *message).collect(),
                        machines.product(),
                    );
                    let state = protocol.run(&word).unwrap();
                    product.run(&word).is_none_or(|end| {
                        protocol.finals.contains(&state) && !product.finals.contains(&end)
                    })
                }
                WitnessKind::Livelock
                | WitnessKind::Difference
                | WitnessKind::Failure => false,
            };
            assert!(is_shown, "{source}{network:?} {witness:?}");
        }
    });
    tally
}

#[test]
fn verdicts_with_picks_are_exact() {
    let outcomes = [
        "Deadlock",
        "Forbidden",
        "Unread",
        "Coherence mixed false",
        "EagerRuns mixed true",
    ];
    on_each_network(&judge_verdicts(600, picking_subject), &outcomes);
}

#[test]
fn verdicts_on_values_are_exact() {
    let outcomes = ["Deadlock", "Forbidden", "Coherence mixed false"];
    on_each_network(&judge_verdicts(200, valued_subject), &outcomes);
}

#[test]
fn verdicts_are_exact_and_their_witnesses_show_what_they_say() {
    let tally = judge_verdicts(1100, |rng| {
        let protocol = any_protocol(rng);
        let (machines, source, _) = with_system(rng, &protocol);
        (protocol, machines, source)
    });
    on_each_network(
        &tally,
        &[
            "Deadlock",
            "Forbidden",
            "Unread",
            "Missing",
            "Coherence mixed false",
            "Coherence mixed true",
            "EagerRuns mixed true",
        ],
    );
}

#[test]
fn deadlock_freedom_agrees_with_a_search_that_has_no_bound() {
    let mut tally = Tally::default();
    for_seeds(600, |rng| {
        let machines = if rng.bool() {
            generate::machines(rng)
        } else {
            let protocol = any_protocol(rng);
            generate::altered_projections(rng, &protocol)
        };
        let source = generate::system_text(&machines, "");
        for network in NETWORKS {
            let naive = Naive(&machines, network);
            let report = check(
                &source,
                Options {
                    network,
                    bound: rng.u32(1..3),
                    // What stays unknown uses up all of it.
                    budget: 100_000,
                    ..Options::default()
                },
            );
            let (worlds, is_finite) = naive.reachable(&World::default(), 250);
            let is_right = match &report.witness {
                Some(witness) => {
                    naive.is_deadlock(&naive.after(&events_of(&witness.run)))
                }
                None => {
                    report.verdict == Verdict::Unknown
                        || !worlds.iter().any(|world| naive.is_deadlock(world))
                }
            };
            assert!(is_right, "{source}{network:?}");
            tally.add(format!("{network:?} {:?} finite {is_finite}", report.verdict));
            tally.add(format!("{network:?} {:?} {:?}", report.verdict, report.method));
        }
    });
    on_each_network(
        &tally,
        &[
            "Deadlocks finite true",
            "Deadlocks finite false",
            "DeadlockFree finite true",
            "DeadlockFree finite false",
            "DeadlockFree Some(FifoSearch)",
            "DeadlockFree Some(EagerRuns)",
            "DeadlockFree Some(EndlessSender)",
        ],
    );
}

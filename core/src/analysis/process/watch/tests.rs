//! Holds the watching of threads against every interleaving of the whole program.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use crate::analysis::process::reduce::{MessageId, Reduction, Running, ThreadId};
use crate::analysis::process::tests::queues::with_queues;
use crate::model::program::Program;
use crate::testing::{
    Tally, check, computing, first_protocol, for_seeds, programs, read, services,
};
use crate::{Network, Options, Status, Step, WitnessKind};

/// How many states the oracle looks at.
const HORIZON: usize = 300;

/// It gives up on a program that can have more messages in flight.
const MOST_IN_FLIGHT: usize = 6;

/// Adds two threads that tick for ever: in a session of their own, or in the program's,
/// where the search for a deadlock cannot set them apart.
fn beside_a_clock(rng: &mut Rng, source: &str, network: Network) -> String {
    let main = source.trim_end().trim_end_matches(';');
    // Over queues, a clock that did not wait for its answer would have endless states.
    let threads = match network.has_queues() {
        true => {
            "def Tick(x : Clock@c) = x[d]!tick . x[d]?tock . Tick(x);
            def Tock(x : Clock@d) = x[c]?tick . x[c]!tock . Tock(x);
            protocol Clock = (c -> d : tick . d -> c : tock)*;"
        }
        false => {
            "def Tick(x : Clock@c) = x[d]!tick . Tick(x);
            def Tock(x : Clock@d) = x[c]?tick . Tock(x);
            protocol Clock = (c -> d : tick)*;"
        }
    };
    let (items, process) = main.rsplit_once("process Main = ").unwrap();
    let clock = "Tick(k[c]) | Tock(k[d])";
    // Beside a protocol that never ends, the clock's types would lose their final states.
    let is_shared = rng.bool() && first_protocol(&read(source)).ends();
    match process.strip_prefix("new s : G in ").filter(|_| is_shared) {
        Some(rest) => format!(
            "{items}{threads} protocol Both = Clock || G;
            process Main = new s : Both in {} | {rest};",
            clock.replace("k[", "s[")
        ),
        None => format!(
            "{items}{threads} process Main = new k : Clock in {clock} | {process};"
        ),
    }
}

/// Each state that can follow `start`, with each of its reductions and where that leads.
/// There are none if they are too many.
type States<'a> = Vec<(Running<'a>, Vec<(Reduction, usize)>)>;

/// The number of a message in flight grows for ever in a loop, so a state is known without
/// those.
fn states<'a>(start: &Running<'a>, program: &Program<'a>) -> Option<States<'a>> {
    let key = |running: &Running| {
        let mut sessions = running.sessions.clone();
        let messages = sessions.iter_mut().flat_map(|session| &mut session.in_flight);
        messages.for_each(|posted| posted.id = MessageId::default());
        format!("{:?} {sessions:?}", running.threads)
    };
    let mut numbers = BTreeMap::from([(key(start), 0)]);
    let mut states: States = vec![(start.clone(), Vec::new())];
    for at in 0..HORIZON {
        let Some((running, _)) = states.get(at).cloned() else { return Some(states) };
        if running.in_flight().count() > MOST_IN_FLIGHT {
            return None;
        }
        for reduction in running.reductions(program) {
            let mut next = running.clone();
            next.reduce(&reduction, program);
            let number = *numbers.entry(key(&next)).or_insert(states.len());
            states.extend((number == states.len()).then_some((next, Vec::new())));
            states[at].1.push((reduction, number));
        }
    }
    None
}

fn can_move(thread: ThreadId, from: usize, states: &States) -> bool {
    let (mut seen, mut pending) = (BTreeSet::new(), vec![from]);
    while let Some(state) = pending.pop() {
        for (reduction, to) in &states[state].1 {
            if reduction.involves(thread) {
                return true;
            }
            pending.extend(seen.insert(*to).then_some(*to));
        }
    }
    false
}

/// Whether some run from the state `from` receives a message that looks like this one.
fn can_be_read<'a>(message: &Step, from: usize, states: &States<'a>) -> bool {
    let (mut seen, mut pending) = (BTreeSet::new(), vec![from]);
    while let Some(state) = pending.pop() {
        let running = &states[state].0;
        for (reduction, to) in &states[state].1 {
            if let Reduction::Receive(_, id) = reduction
                && let Some((session, posted)) = running.message(*id)
                && running.posted_step(session, posted) == *message
            {
                return true;
            }
            pending.extend(seen.insert(*to).then_some(*to));
        }
    }
    false
}

/// The messages in flight in the state `at` of which no copy can be read any more.
fn unread(at: usize, states: &States) -> Vec<Step> {
    let running = &states[at].0;
    let messages = running
        .in_flight()
        .map(|(session, posted)| running.posted_step(session, posted));
    messages.filter(|message| !can_be_read(message, at, states)).collect()
}

/// Whether a thread can never move that waits to join a session once, or that holds an
/// endpoint whose type is not final.
fn strands<'a>(states: &States<'a>, program: &Program<'a>) -> bool {
    states.iter().enumerate().any(|(at, (running, _))| {
        running.threads.iter().any(|thread| {
            let is_unfinished = thread.endpoints(program).any(|(session, role)| {
                let session = running.session(session);
                let system = session.system(program).unwrap();
                let role = system.alphabet.role(role).unwrap();
                session
                    .configuration
                    .as_ref()
                    .is_none_or(|now| !system.is_done(now, role))
            });
            let waits_to_join = program.seat(thread.term).is_some()
                && !program.is_replicated(thread.term);
            (is_unfinished || waits_to_join) && !can_move(thread.id, at, states)
        })
    })
}

fn after<'a>(run: &[Step], start: &Running<'a>, program: &Program<'a>) -> Running<'a> {
    let mut running = start.clone();
    for wanted in run {
        let (exchange, _) =
            running.steps(program).find(|(_, step)| step == wanted).unwrap();
        running.reduce(&exchange, program);
    }
    running
}

/// Holds the report on `source` against all its states, and says what it found. There is no
/// result if it deadlocks, or has too many states.
fn watched(source: &str, options: Options) -> Option<&'static str> {
    let (document, source) = (read(source), &format!("// {options:?}\n{source}"));
    let program = Program::new(&document.model).unwrap();
    let (start, _) = program.start(document.model.select(None).unwrap(), options.network);
    let all = states(&start, &program)?;
    let report = check(source, options);
    if report.process.as_ref().unwrap().deadlock == Some(true) {
        return None;
    }
    let fails = all.iter().any(|(running, _)| running.has_failure());
    assert_eq!(report.status() == Status::Fails, fails, "{source}\n{}", report.summary);
    if let Some(witness) = report.witness {
        assert_eq!(witness.kind, WitnessKind::Failure, "{source}");
        assert!(after(&witness.run, &start, &program).has_failure(), "{source}");
        return Some("failure");
    }
    let found = report.stranded.map_or(Vec::new(), |stranding| stranding.found);
    let has_unread = || (0..all.len()).any(|at| !unread(at, &all).is_empty());
    assert!(!found.is_empty() || !strands(&all, &program) && !has_unread(), "{source}");
    for stranded in &found {
        let end = after(&stranded.run, &start, &program);
        let Some(onward) = states(&end, &program) else { continue };
        if let Some(message) = &stranded.unread {
            assert!(unread(0, &onward).contains(message), "{source}");
            continue;
        }
        let id = ThreadId(stranded.who["thread ".len()..].parse().unwrap());
        assert_eq!(end.thread(id).id, id, "{source}");
        assert!(!can_move(id, 0, &onward), "{source}");
    }
    Some(match found.iter().any(|stranded| stranded.unread.is_some()) {
        true => "unread",
        false if found.is_empty() => "fine",
        false => "stranded",
    })
}

fn program_beside_a_clock(rng: &mut Rng, network: Network) -> String {
    let source = match rng.u8(..4) {
        0 => programs::interleaved_sessions(rng),
        1 => programs::shared_threads(rng),
        2 => computing::program(rng),
        // Every value that is sent now fails if the sender's number is 0.
        _ => computing::program(rng).replace("n * 2 + 1", "7 % n"),
    };
    // Those with no clock test the proof that spares a program the watching.
    if rng.u8(..3) == 0 { source } else { beside_a_clock(rng, &source, network) }
}

#[test]
fn a_clock_hides_no_failure_and_no_stranded_thread() {
    let mut tally = Tally::default();
    for_seeds(450, |rng| {
        let source = program_beside_a_clock(rng, Network::Rendezvous);
        tally.add(watched(&source, Options::default()).unwrap_or("left out"));
    });
    tally.require(20, &["failure", "stranded", "fine"]);
}

/// A bound of 1 makes the search postpone as often as it can.
#[test]
fn over_queues_a_clock_hides_no_unread_message_either() {
    let mut tally = Tally::default();
    for_seeds(400, |rng| {
        let (network, bound) = (with_queues(rng), rng.u32(1..=2));
        let source = program_beside_a_clock(rng, network);
        let options = Options { network, bound, ..Options::default() };
        tally.add(watched(&source, options).unwrap_or("left out"));
    });
    tally.require(3, &["failure", "stranded", "unread", "fine"]);
}

#[test]
fn a_clock_hides_no_fault_of_a_server_or_its_clients() {
    let mut tally = Tally::default();
    for_seeds(200, |rng| {
        let (source, network) =
            (services::program(rng), *rng.choice(Network::ALL).unwrap());
        let source = beside_a_clock(rng, &source, network);
        tally.add(
            watched(&source, Options { network, ..Options::default() })
                .unwrap_or("left out"),
        );
    });
    tally.require(3, &["failure", "stranded", "fine"]);
}

#[test]
fn a_clock_changes_nothing_for_a_program_that_cannot_get_stuck() {
    for_seeds(100, |rng| {
        let source = programs::interleaved_sessions(rng);
        let alone = check(&source, Options::default());
        let beside =
            check(&beside_a_clock(rng, &source, Network::Rendezvous), Options::default());
        assert_eq!(alone.witness.is_some(), beside.stranded.is_some(), "{source}");
    });
}

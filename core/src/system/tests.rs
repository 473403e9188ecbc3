use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::fifo::{Event, Fifo, Survey};
use crate::budget::Budget;
use crate::testing::oracle::{Graph, Machines, Message, ROLES, Word, message_of, views};
use crate::testing::{Tally, check, first_protocol, for_seeds, generate, read};
use crate::{Action, Network, Options, Verdict, WitnessKind};

fn over_fifo(bound: u32) -> Options {
    Options { network: Network::Fifo, bound, budget: 300_000 }
}

/// FIFO channels by the definition, with no bound.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Naive {
    states: [usize; ROLES],
    channels: BTreeMap<(usize, usize), VecDeque<Message>>,
    views: [Word; ROLES],
}

impl Naive {
    fn moves(&self, machines: &Machines) -> Vec<((Message, Action), Naive)> {
        let offers = (0..ROLES).flat_map(|role| {
            machines.0[role].edges[self.states[role]]
                .iter()
                .map(move |(it, to)| (role, *it, *to))
        });
        let take = |(role, message, to): (usize, Message, usize)| {
            let mut next = self.clone();
            next.states[role] = to;
            next.views[role].push(message);
            let channel = next.channels.entry((message.0, message.1)).or_default();
            if role == message.0 {
                channel.push_back(message);
                return Some(((message, Action::Send), next));
            }
            (channel.pop_front() == Some(message))
                .then_some(((message, Action::Receive), next))
        };
        offers.filter_map(take).collect()
    }

    fn is_final(&self, machines: &Machines) -> bool {
        self.channels.values().all(VecDeque::is_empty)
            && (0..ROLES).all(|role| machines.0[role].finals.contains(&self.states[role]))
    }

    fn is_deadlock(&self, machines: &Machines) -> bool {
        !self.is_final(machines) && self.moves(machines).is_empty()
    }

    fn is_forbidden(&self, machines: &Machines, protocol: &Graph) -> bool {
        let length = self.views.iter().map(Vec::len).sum::<usize>() / 2;
        let matches = |(word, state): &(Word, usize)| {
            protocol.finals.contains(state) && views(word) == self.views
        };
        self.is_final(machines) && !protocol.paths(length).iter().any(matches)
    }
}

#[test]
fn every_rendezvous_run_is_a_fifo_run() {
    for_seeds(400, |rng| {
        let document = read(&generate::protocol_text(&generate::protocol(rng)));
        let system = first_protocol(&document).canonical().unwrap();
        let (mut configuration, mut run) = (system.initial(), Vec::new());
        while let Some(letter) = rng
            .choice(system.enabled(&configuration, &mut Budget::new(1000)).unwrap())
            .filter(|_| run.len() < 20)
        {
            system.fire(&mut configuration, letter);
            run.push(letter);
        }
        let end = Fifo { system, bound: 1 }.run(&Event::split(&run)).unwrap();
        assert_eq!((end.states, end.in_flight), (configuration, vec![]));
    });
}

#[test]
fn fifo_verdicts_agree_with_the_definition() {
    let mut tally = Tally::default();
    for_seeds(900, |rng| {
        let protocol = generate::protocol(rng);
        let protocol =
            if rng.bool() { generate::acknowledged(&protocol) } else { protocol };
        let (source, machines) = (generate::protocol_text(&protocol), protocol.project());
        let report = check(&source, over_fifo(rng.u32(1..=3)));
        if let Some(witness) = &report.witness {
            let end = witness.run.iter().fold(Naive::default(), |now, step| {
                now.moves(&machines)
                    .into_iter()
                    .find(|(event, _)| *event == (message_of(step), step.action.unwrap()))
                    .unwrap()
                    .1
            });
            let sent: Word = witness
                .run
                .iter()
                .filter(|step| step.action == Some(Action::Send))
                .map(message_of)
                .collect();
            let is_shown = match witness.kind {
                WitnessKind::Deadlock => end.is_deadlock(&machines),
                _ if end.is_final(&machines) => end.is_forbidden(&machines, &protocol),
                _ => views(&sent) == end.views && !protocol.allows(&sent, false),
            };
            assert!(is_shown, "{source}");
        }
        let mut level = BTreeSet::from([Naive::default()]);
        for _ in (0..12).filter(|_| report.verdict == Verdict::Realizable) {
            assert!(
                !level.iter().any(|it| it.is_deadlock(&machines)
                    || it.is_forbidden(&machines, &protocol)),
                "{source}"
            );
            level = level
                .iter()
                .flat_map(|now| now.moves(&machines))
                .map(|(_, next)| next)
                .take(300)
                .collect();
        }
        tally.add(report.witness.map_or(format!("{:?}", report.verdict), |witness| {
            format!("{:?}", witness.kind)
        }));
    });
    tally.require(10, &["Realizable", "Unknown", "Deadlock", "Forbidden"]);
}

/// The paper's lemma, with the premise that it lacks: no participant chooses between
/// sending and receiving.
#[test]
fn condition_x_rules_out_deadlock_when_no_state_both_sends_and_receives() {
    let mut tally = Tally::default();
    for_seeds(6000, |rng| {
        // Two senders that share a receiver are where its veto matters.
        let letters = if rng.bool() {
            generate::alphabet(rng)
        } else {
            vec![(0, 1, 0), (0, 1, 1), (2, 1, 0), (2, 1, 1), (1, 0, 2)]
        };
        let source = generate::protocol_text(&generate::acknowledged(&generate::graph(
            rng, &letters, false,
        )));
        let document = read(&source);
        let system = first_protocol(&document).canonical().unwrap();
        if system.open_final_role().is_some()
            || !first_protocol(&document).ends()
            || check(&source, Options::default()).verdict != Verdict::Realizable
        {
            return;
        }
        let both_ways = system.alphabet.roles().any(|role| {
            let (local, sends) =
                (system.local(role), |letter| system.alphabet.ends(letter)[0] == role);
            local.states().any(|state| {
                local
                    .edges(state)
                    .windows(2)
                    .any(|pair| sends(pair[0].letter) != sends(pair[1].letter))
            })
        });
        let holds = system.condition_x(&mut Budget::new(u64::MAX)).unwrap().is_none();
        let deadlocks = match (Fifo { system, bound: 2 })
            .survey(&mut Budget::new(u64::MAX))
            .unwrap()
        {
            Survey::Deadlock(_) => true,
            Survey::Clear { .. } => false,
        };
        assert!(!(holds && deadlocks) || both_ways, "{source}");
        tally.add(format!("X {holds}, deadlock {deadlocks}, mixed {both_ways}"));
    });
    tally.require(
        5,
        &[
            "X true, deadlock false, mixed false",
            "X false, deadlock true, mixed false",
            "X true, deadlock true, mixed true",
        ],
    );
}

/// Both protocols meet every premise of the lemma as the paper states it.
#[test]
fn crossing_messages_refute_the_lemma_as_stated() {
    for (source, kind) in [
        ("p <-> q : a + q <-> p : b", WitnessKind::Deadlock),
        ("p <-> q : m + q <-> p : m", WitnessKind::Forbidden),
    ] {
        let report = check(source, over_fifo(3));
        let fifo = report.fifo.unwrap();
        assert_eq!(
            (fifo.rendezvous, fifo.immediately_acknowledging, fifo.condition_x),
            (Verdict::Realizable, Some(true), Some(true))
        );
        assert_eq!(
            first_protocol(&read(source)).canonical().unwrap().open_final_role(),
            None
        );
        assert_eq!(report.witness.unwrap().kind, kind);
    }
}

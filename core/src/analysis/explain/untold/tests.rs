//! Holds what is said of a variable against its stated meaning, by brute force.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::*;
use crate::analysis::check::system::{Decision, check};
use crate::testing::findings::{FindingJudge, valued_subject};
use crate::testing::oracle::{Graph, Message, Word, involves, is_received_by, views};
use crate::testing::queues::{Naive, events_of, has_path};
use crate::testing::{Tally, for_seeds, read};
use crate::{Action, Network, Options, Step};

/// Whether some path that starts with `start` gives `role` just `view`, and then allows
/// `act`, or if that is `None` may end.
fn allows(
    protocol: &Graph,
    start: &[Message],
    role: usize,
    view: &[Message],
    act: Option<Message>,
) -> bool {
    let close = |states: Vec<usize>| {
        protocol.reachable(states, |message| !involves(message, role))
    };
    let rest = view.strip_prefix(&views(start)[role][..]).unwrap();
    let mut states = close(vec![protocol.run(start).unwrap()]);
    for message in rest.iter().chain(&act) {
        states = close(
            states
                .iter()
                .filter_map(|state| protocol.edges[*state].get(message).copied())
                .collect(),
        );
    }
    states
        .iter()
        .any(|state| act.is_some() || protocol.finals.contains(state))
}

/// Whether `role` can receive one sequence after both paths, after which nothing need come.
fn hears_the_same(protocol: &Graph, paths: &[Word; 2], role: usize) -> bool {
    let is_heard = |message: Message| is_received_by(message, role);
    let close =
        |states: Vec<usize>| protocol.reachable(states, |message| !is_heard(message));
    let heard = |states: &BTreeSet<usize>| {
        let messages =
            states.iter().flat_map(|state| protocol.edges[*state].keys().copied());
        Vec::from_iter(messages.filter(|message| is_heard(*message)))
    };
    let is_over = |state: &usize| {
        protocol.finals.contains(state)
            || heard(&protocol.reachable([*state], |_| true)).is_empty()
    };
    let moves = |sides: &[BTreeSet<usize>; 2]| {
        let after = |message: Message| {
            let step = |side: &BTreeSet<usize>| {
                close(
                    side.iter()
                        .filter_map(|state| protocol.edges[*state].get(&message).copied())
                        .collect(),
                )
            };
            (message, sides.each_ref().map(step))
        };
        heard(&sides[0]).into_iter().map(after).collect()
    };
    let start = paths.each_ref().map(|path| close(vec![protocol.run(path).unwrap()]));
    let pairs = Graph::explore(start, moves, |sides| {
        sides.iter().all(|side| side.iter().any(is_over))
    });
    !pairs.finals.is_empty()
}

/// `length` is the number of steps before the act.
fn verify(judge: &FindingJudge, found: &Untold, length: usize, source: &str) {
    let (protocol, role, fork) =
        (judge.protocol, judge.role(found.role), found.alike.fork);
    let paths = (found.alike.paths.each_ref())
        .map(|path| Word::from_iter(path.iter().map(|letter| judge.message(*letter))));
    let (seen, context) = (
        judge.views(|step| step < length),
        format!("{source}{:?}\n{found:?}", judge.run),
    );
    let act = match found.act {
        Act::Take(letter) => Some(judge.message(letter)),
        Act::Stop => None,
    };
    assert_eq!(act, judge.run.get(length).map(|(message, _)| *message), "{context}");
    let mut with_act = seen.clone();
    with_act[role].extend(act);
    let is_allowed = match act {
        Some(_) => judge.agrees(protocol, &with_act, |step| step < length),
        None => has_path(
            protocol,
            &seen,
            |message| !involves(message, role),
            |state| protocol.finals.contains(&state),
        ),
    };
    assert!(!is_allowed, "{context}");

    assert!(paths.iter().all(|path| views(path)[role] == seen[role]), "{context}");
    assert_eq!(paths[0][..fork], paths[1][..fork], "{context}");
    assert!(!allows(protocol, &paths[0][..=fork], role, &seen[role], act), "{context}");
    assert!(allows(protocol, &paths[1], role, &seen[role], act), "{context}");
    let fits_run =
        |(own, run): (&Word, &Word)| own.starts_with(run) || run.starts_with(own);
    assert!(views(&paths[0]).iter().zip(&seen).all(fits_run), "{context}");
    assert_eq!(
        found.alike.is_for_good,
        hears_the_same(protocol, &paths, role),
        "{context}"
    );

    // The oracle's number for a message is ten times its label's, plus its value.
    let [real @ (from, to, number), other] = paths.each_ref().map(|path| path[fork]);
    let [Variable { name, values }] = &found.variables[..] else { panic!("{context}") };
    assert!(
        (from, to, number / 10) == (other.0, other.1, other.2 / 10) && real != other,
        "{context}"
    );
    assert_eq!(
        *values,
        [number, other.2].map(|number| (number % 10).to_string()),
        "{context}"
    );
    assert!(
        judge.run[found.step].0 == real
            && judge.run[found.step].1 != Some(Action::Receive),
        "{context}"
    );
    let binder = if from == to {
        format!("picks {name} :")
    } else {
        format!("m{}({name} :", number / 10)
    };
    assert!(!involves(real, role) && source.contains(&binder), "{context}");
    if let Some(text) = &found.requirement {
        assert!(
            source.contains(text.split(" where").next().unwrap()) && text.contains(name),
            "{context}"
        );
    }
}

/// A value, a message that may pass some of it on, and an act that rests on it.
fn telling(rng: &mut Rng) -> String {
    let source = ["p[0] picks x : 0..2", "p[0] -> p[1] : m0(x : 0..2)"];
    let hint = [
        "end",
        "p[0] -> p[2] : m1(x % 2)",
        "p[0] -> p[2] : m1(y : 0..2 where y >= x)",
        "p[1] -> p[0] : m1(y : 0..1)",
    ];
    let act = [
        "p[2] -> p[3] : m2(x)",
        "p[2] -> p[1] : m2(z : 0..2 where z >= x)",
        "(if x == 2 then p[2] -> p[3] : m2)",
        "(if x == 0 then p[2] -> p[3] : m2 else p[2] -> p[3] : m3)",
        "p[2] picks z : 0..2 where z != x",
    ];
    let after =
        ["end", "p[0] -> p[2] : m4(x)", "p[3] -> p[2] : m4", "p[2] -> p[0] : m4 . X"];
    let steps =
        [&source[..], &hint, &act, &after].map(|options| *rng.choice(options).unwrap());
    format!("protocol G = rec X . {};", steps.join(" . "))
}

/// The automaton of the first protocol, which other tests hold against the interpreter.
fn graph_of(source: &str) -> Graph {
    let document = read(source);
    let protocol = crate::testing::first_protocol(&document);
    let (dfa, alphabet) = (protocol.whole().unwrap(), &protocol.alphabet);
    let moves = |state: &u32| {
        let edges = dfa.edges(*state).iter();
        edges
            .map(|edge| {
                (crate::testing::oracle::message_of(&alphabet.step(edge.letter)), edge.to)
            })
            .collect()
    };
    Graph::explore(0, moves, |state| dfa.is_final(*state))
}

#[test]
fn whoever_is_said_not_to_know_a_variable_does_not() {
    let mut tally = Tally::default();
    for_seeds(300, |rng| {
        let (protocol, source) = if rng.bool() {
            let (protocol, _, source) = valued_subject(rng);
            (protocol, source)
        } else {
            let source = telling(rng);
            (graph_of(&source), source)
        };
        let (document, machines) = (read(&source), protocol.project());
        let options = Options { budget: 1_000_000, ..Options::default() };
        let decided = check(&document.model, ItemId(0), &options).decided.unwrap();
        for &network in Network::ALL {
            let Decision::Fails(_, failure) = decided.on(network) else { continue };
            let run = failure.run(decided.system).unwrap();
            let Some(found) =
                untold(&document.model, ItemId(0), &run, &failure.explanation)
            else {
                continue;
            };
            let (naive, alphabet) = (Naive(&machines, network), &decided.system.alphabet);
            let steps: Vec<Step> =
                run.moves().iter().map(|step| step.step(alphabet)).collect();
            let run = events_of(&steps);
            let judge = FindingJudge {
                protocol: &protocol,
                naive,
                alphabet,
                end: naive.after(&run),
                run,
            };
            let length = failure
                .explanation
                .lost_after
                .map_or(steps.len(), |number| number - 1);
            verify(&judge, &found, length, &source);
            tally.add(format!("{network:?}"));
            tally.add(format!("for good {}", found.alike.is_for_good));
            tally.add(format!("picked {}", steps[found.step].is_pick()));
            tally.add(match (found.act, &found.requirement) {
                (Act::Stop, _) => "stops",
                (_, Some(_)) => "wrong value",
                (_, None) => "wrong message",
            });
        }
    });
    tally.require(
        10,
        &[
            "Rendezvous",
            "Fifo",
            "Mailbox",
            "Unordered",
            "stops",
            "wrong value",
            "wrong message",
        ],
    );
    tally
        .require(10, &["for good true", "for good false", "picked true", "picked false"]);
}

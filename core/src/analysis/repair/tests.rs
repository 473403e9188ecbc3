//! Checks by brute force that the repairs of random terms work, keep the old words, and
//! add no needless message, and that no much smaller repair is missed.

use std::collections::{BTreeSet, VecDeque};

use fastrand::Rng;

use crate::testing::oracle::{Graph, Message, Word};
use crate::testing::queues::{Naive, World, views_of};
use crate::testing::{Tally, check, first_protocol, for_seeds, read};
use crate::{Document, Network, Options, RepairError, Step, Verdict};

/// A term without `||`, in all the ways that it can be written.
fn term(rng: &mut Rng, depth: usize, variable: Option<&str>) -> String {
    let ends = rng
        .choice(["p0 -> p1", "p0 -> p1", "p1 -> p0", "p1 -> p2", "p2 -> p1", "p2 -> p3"])
        .unwrap();
    let message = format!("{ends} : m{}", rng.usize(..2));
    if depth == 0 {
        return variable
            .filter(|_| rng.bool())
            .map_or(message.clone(), |name| format!("{message} . {name}"));
    }
    let (kind, mut inner) = (rng.u8(..10), |variable| {
        let depth = rng.usize(..depth);
        term(rng, depth, variable)
    });
    match kind {
        0 | 1 => format!("({}) . ({})", inner(None), inner(variable)),
        2 | 3 => format!("({}) /* or */ +\n {}", inner(variable), inner(variable)),
        4 => format!("({}) + end", inner(variable)),
        5 => format!("({})* . {message}", inner(None)),
        6 => format!("{message}* . ({})", inner(variable)),
        7 => format!("{ends} : {{ m0 . {}, m1 }}", inner(variable)),
        8 => format!("{ends} {{ m0 : {} }}", inner(variable)),
        _ => format!("rec X . {}", inner(Some("X"))),
    }
}

/// New labels are numbered from 2.
fn graph_of(source: &str) -> Graph {
    let document = read(source);
    let (protocol, mut labels) =
        (first_protocol(&document), vec!["m0".to_owned(), "m1".to_owned()]);
    let messages = protocol.alphabet.letters().map(|letter| {
        let Step { from, to, label, .. } = protocol.alphabet.step(letter);
        labels.extend((!labels.contains(&label)).then_some(label.clone()));
        (
            from[1..].parse().unwrap(),
            to[1..].parse().unwrap(),
            labels.iter().position(|known| *known == label).unwrap(),
        )
    });
    let (messages, dfa): (Vec<Message>, _) =
        (messages.collect(), protocol.whole().unwrap());
    Graph::explore(
        0,
        |state| {
            dfa.edges(*state)
                .iter()
                .map(|edge| (messages[edge.letter.index()], edge.to))
                .collect()
        },
        |state| dfa.is_final(*state),
    )
}

/// The paths of up to five old messages, and whether each may end there.
fn old_words(graph: &Graph) -> BTreeSet<(Word, bool)> {
    let close = |states: Vec<usize>| graph.reachable(states, |(_, _, label)| label > 1);
    let moves = |states: &BTreeSet<usize>| {
        let edges = || {
            states
                .iter()
                .flat_map(|state| &graph.edges[*state])
                .filter(|(message, _)| message.2 <= 1)
        };
        edges()
            .map(|(message, _)| {
                (
                    *message,
                    close(
                        edges()
                            .filter(|(other, _)| *other == message)
                            .map(|(_, to)| *to)
                            .collect(),
                    ),
                )
            })
            .collect()
    };
    let erased = Graph::explore(close(vec![0]), moves, |states| {
        !states.is_disjoint(&graph.finals)
    });
    erased
        .paths(5)
        .into_iter()
        .map(|(word, state)| (word, erased.finals.contains(&state)))
        .collect()
}

/// Whether brute force finds a deadlock or a forbidden run.
fn goes_wrong(graph: &Graph, network: Network) -> bool {
    let machines = graph.project();
    let (naive, mut runs) =
        (Naive(&machines, network), VecDeque::from([(Vec::new(), World::default())]));
    for _ in 0..200 {
        let Some((run, world)) = runs.pop_front() else { break };
        if naive.is_deadlock(&world)
            || naive.is_forbidden(graph, &world, &views_of(run.clone()))
        {
            return true;
        }
        runs.extend(
            naive
                .moves(&world)
                .into_iter()
                .map(|(event, next)| ([&run[..], &[event]].concat(), next)),
        );
    }
    false
}

#[test]
fn a_term_without_shuffles_is_repaired_on_every_network_by_messages_that_are_all_needed()
{
    let mut tally = Tally::default();
    for_seeds(240, |rng| {
        let (source, network) = (term(rng, 2, None), *rng.choice(Network::ALL).unwrap());
        let options = Options { network, ..Options::default() };
        let repairs = match read(&source).repair(None, &options) {
            Err(RepairError::Realizable) => return,
            found => {
                found.unwrap_or_else(|error| panic!("{source}\n{network:?}: {error}"))
            }
        };
        assert!(
            repairs.len() <= 3
                && check(&source, options).witness.unwrap().blame.is_some(),
            "{source} {network:?}"
        );
        tally.add(format!(
            "seen by brute force: {}",
            goes_wrong(&graph_of(&source), network)
        ));
        for repair in repairs {
            let text = repair.fix.apply(&source).unwrap();
            assert!(repair.fix.edits.iter().all(|edit| edit.span.start == edit.span.end));
            assert_eq!(
                old_words(&graph_of(&text)),
                old_words(&graph_of(&source)),
                "{source}\n{text}"
            );
            assert!(!goes_wrong(&graph_of(&text), network), "{network:?} {text}");
            let written = repair
                .added
                .iter()
                .map(|step| format!("{} -> {} : {} ", step.from, step.to, step.label));
            let padded =
                text.replace(')', " )").replace(',', " ,").replace('\n', " \n") + " ";
            let places: BTreeSet<(usize, usize)> = written
                .flat_map(|message| {
                    padded
                        .match_indices(&message)
                        .map(|(at, found)| (at, at + found.len()))
                        .collect::<Vec<_>>()
                })
                .collect();
            assert_eq!(places.len(), repair.added.len(), "{text}");
            for (start, end) in places {
                let fewer = format!("{}end {}", &padded[..start], &padded[end..]);
                assert_eq!(
                    check(&fewer, options).verdict,
                    Verdict::Unrealizable,
                    "{network:?} {fewer}"
                );
            }
            tally.add(format!("{network:?}"));
        }
    });
    tally.require(
        10,
        &["Rendezvous", "Fifo", "Mailbox", "Unordered", "seen by brute force: true"],
    );
}

/// Marks the places of a term where brute force tries a message, before a step and after one.
const BEFORE: char = '@';
const AFTER: char = '$';

/// A term with marks before and after its parts, each inside brackets of its own.
fn marked_term(rng: &mut Rng, depth: usize, is_in_loop: bool) -> String {
    let ends = rng
        .choice(["p0 -> p1", "p0 -> p1", "p1 -> p0", "p1 -> p2", "p2 -> p1"])
        .unwrap();
    let (kind, label) = (if depth == 0 { 0 } else { rng.u8(1..8) }, rng.usize(..2));
    let is_jump = is_in_loop && rng.bool();
    let mut inner = |is_in_loop| {
        let depth = rng.usize(..depth);
        marked_term(rng, depth, is_in_loop)
    };
    match kind {
        0 if is_jump => format!("(@{ends} : m{label}$ . X)"),
        0 => format!("(@{ends} : m{label}$)"),
        1 | 2 => format!("({} . {})", inner(false), inner(is_in_loop)),
        3 => format!("(@({} + {})$)", inner(is_in_loop), inner(is_in_loop)),
        4 => format!("(@{ends} : {{ m0$, m1$ }}$ . {})", inner(is_in_loop)),
        5 => format!("(@{}*$)", inner(false)),
        6 => format!("(@(@{ends} : {{ m0$, m1$ }}$)* . {})", inner(is_in_loop)),
        _ => format!("(@(rec X . @({} + {}))$)", inner(true), inner(true)),
    }
}

/// The term with these messages, each at the mark with its offset, and with no marks.
fn filled(marked: &str, messages: &[(usize, String)]) -> String {
    let pieces = marked.char_indices().map(|(at, sign)| {
        let here = messages.iter().filter(|(mark, _)| *mark == at);
        match sign {
            BEFORE => here.map(|(_, message)| format!("{message} . ")).collect(),
            AFTER => here.map(|(_, message)| format!(" . {message}")).collect(),
            _ => sign.to_string(),
        }
    });
    pieces.collect()
}

/// A repair with `size` messages, found by trying every message at every mark.
fn by_brute_force(marked: &str, size: usize, options: Options) -> Option<String> {
    let roles = || ["p0", "p1", "p2"].into_iter().filter(|role| marked.contains(role));
    let pairs = Vec::from_iter(roles().flat_map(|from| {
        roles().filter(move |to| *to != from).map(move |to| (from, to))
    }));
    let mut plans: Vec<Vec<(usize, String)>> = vec![Vec::new()];
    for number in 0..size {
        let longer = plans.iter().flat_map(|plan| {
            let marks = marked.match_indices([BEFORE, AFTER]).map(|(at, _)| at);
            let later = marks.filter(|at| plan.last().is_none_or(|(last, _)| last <= at));
            let messages = later.flat_map(|at| {
                pairs
                    .iter()
                    .map(move |(from, to)| (at, format!("{from} -> {to} : new{number}")))
            });
            messages.map(|message| [&plan[..], &[message]].concat())
        });
        plans = longer.collect();
    }
    plans.iter().map(|plan| filled(marked, plan)).find(|text| {
        // Nothing may follow a jump.
        !Document::parse(text, None).has_errors()
            && check(text, options).verdict == Verdict::Realizable
    })
}

#[test]
fn brute_force_finds_no_smaller_repair_of_a_small_protocol() {
    let mut tally = Tally::default();
    for_seeds(100, |rng| {
        let (marked, network) =
            (marked_term(rng, 2, false), *rng.choice(Network::ALL).unwrap());
        let (source, options) =
            (filled(&marked, &[]), Options { network, ..Options::default() });
        let size = match read(&source).repair(None, &options) {
            Err(RepairError::Realizable | RepairError::Unknown) => return,
            found => found
                .unwrap_or_else(|error| panic!("{source}\n{network:?}: {error}"))[0]
                .added
                .len(),
        };
        for fewer in 1..size.min(3) {
            let smaller = by_brute_force(&marked, fewer, options);
            assert_eq!(smaller, None, "{network:?}: {size} messages for {source}");
        }
        tally.add(size.min(3));
    });
    tally.require(3, &["1", "2"]);
}

/// A term with families and values, in which `x` is in scope if it `has_value`.
fn term_with_variables(rng: &mut Rng, depth: usize, has_value: bool) -> String {
    let ends = rng.choice(["p -> q", "q -> p", "q -> r", "r -> w[1]"]).unwrap();
    let (kind, label) = (if depth == 0 { 0 } else { rng.u8(1..10) }, rng.usize(..2));
    let mut inner = |has_value| {
        let depth = rng.usize(..depth);
        term_with_variables(rng, depth, has_value)
    };
    match kind {
        0 if has_value => format!("{ends} : v(x)"),
        0 => format!("{ends} : m{label}"),
        1 | 2 if has_value => {
            format!("(if x == 0 then {} else {})", inner(true), inner(true))
        }
        3 if has_value => format!("(if x == 0 then if n > 1 then {})", inner(true)),
        1 | 2 => format!("({ends} : v(x : 0..1) . {})", inner(true)),
        3 => format!("(p picks x : 0..1 . {})", inner(true)),
        4 => format!("for i in 1..n {{ w[i] -> q : {{ a, b . {} }} }}", inner(has_value)),
        5 => format!("(for + i in 1..n {{ w[i] -> p : c }} . {})", inner(has_value)),
        6 => format!("(T(p, r) . {})", inner(has_value)),
        7 => format!("{ends} : {{ m0 . {}, m1 }}", inner(has_value)),
        _ => format!("({} . {})", inner(has_value), inner(has_value)),
    }
}

#[test]
fn a_term_with_families_and_values_is_repaired_on_every_network() {
    let mut tally = Tally::default();
    for_seeds(60, |rng| {
        let (term, network) =
            (term_with_variables(rng, 3, false), *rng.choice(Network::ALL).unwrap());
        let source = format!(
            "const n = 2; protocol T(a, b) = a -> b : {{ t . b -> a : u, s }}; protocol G = {term};"
        );
        let options = Options { network, ..Options::default() };
        let repairs = match read(&source).repair(None, &options) {
            Err(RepairError::Realizable | RepairError::Unknown) => return,
            found => {
                found.unwrap_or_else(|error| panic!("{source}\n{network:?}: {error}"))
            }
        };
        for repair in repairs {
            let text = repair.fix.apply(&source).unwrap();
            assert_eq!(
                check(&text, options).verdict,
                Verdict::Realizable,
                "{network:?} {text}"
            );
            let labels = Vec::from_iter(repair.added.iter().map(|step| &*step.label));
            assert_eq!(words(&text, &labels), words(&source, &[]), "{text}");
            for step in repair.added {
                tally.add(if step.payload.is_empty() { "plain" } else { "value" });
                tally.add(if step.to == "w[i]" { "family" } else { "one" });
            }
        }
    });
    tally.require(3, &["plain", "value", "family"]);
}

/// The words of the last protocol, which has no loop, without the messages with these `labels`.
fn words(source: &str, labels: &[&str]) -> BTreeSet<Vec<String>> {
    let document = read(source);
    let protocol = document.model.protocol(document.model.select(None).unwrap()).unwrap();
    let (dfa, mut words) = (protocol.whole().unwrap(), BTreeSet::new());
    let mut pending = vec![(0, Vec::new())];
    while let Some((state, word)) = pending.pop() {
        for edge in dfa.edges(state) {
            let step = protocol.alphabet.step(edge.letter);
            let kept = (!labels.contains(&&*step.label)).then(|| step.to_string());
            pending.push((edge.to, word.iter().cloned().chain(kept).collect()));
        }
        words.extend(dfa.is_final(state).then_some(word));
    }
    words
}

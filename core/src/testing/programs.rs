//! Random well-typed programs, as source text.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::oracle::{Graph, ROLES};
use super::{generate, read};
use crate::{Document, Selection, Target};

/// Any of the kinds below.
pub fn any(rng: &mut Rng) -> String {
    match rng.u8(..8) {
        0 => interleaved_sessions(rng),
        1 => spawning(rng),
        2..5 => shared_threads(rng),
        _ => skeleton(rng),
    }
}

/// An ill-typed program, in which a thread is written twice so that its endpoints have two
/// holders. There is none if the text cannot be read.
pub fn with_shared_endpoints(rng: &mut Rng) -> Option<String> {
    let source = any(rng);
    let (head, main) = source.rsplit_once(" in").unwrap();
    let main = main.trim_end().trim_end_matches(';');
    let extra = rng.choice(main.split('|').collect::<Vec<_>>()).unwrap();
    let source = format!("{head} in {main} | {extra};");
    (!Document::parse(&source, None).has_errors()).then_some(source)
}

fn small_graph(rng: &mut Rng) -> Graph {
    let (letters, mixed) = (generate::alphabet(rng), rng.u8(..4) == 0);
    generate::graph(rng, &letters, mixed)
}

/// Protocols with a skeleton for the last. Often one label carries values, or an endpoint
/// of another protocol.
pub fn skeleton(rng: &mut Rng) -> String {
    let inner = small_graph(rng);
    let delegated = inner.edges[0].keys().next().unwrap().1;
    let payload = rng
        .choice([
            String::new(),
            "(int, Order)".to_owned(),
            format!("(H@p{delegated})"),
            format!("(bool, H@p{delegated})"),
        ])
        .unwrap();
    let outer = generate::protocol_text(&small_graph(rng))
        .replace("m1]", &format!("m1{payload}]"));
    let protocols =
        generate::protocol_text(&inner).replace("protocol G", "protocol H") + &outer;
    let skeleton = read(&protocols)
        .export(Target::Processes, &Selection::default())
        .unwrap();
    protocols + &skeleton
}

/// Two sessions of one straight protocol, which each thread interleaves in an order of
/// its own.
pub fn interleaved_sessions(rng: &mut Rng) -> String {
    let letters = generate::alphabet(rng);
    let steps: Vec<String> = letters
        .iter()
        .map(|(from, to, label)| format!("p{from} -> p{to} : m{label}"))
        .collect();
    let threads = (0..6).map(|role| {
        let prefixes = |session: &str| -> Vec<String> {
            let own = letters
                .iter()
                .rev()
                .filter(|(from, to, _)| *from == role || *to == role);
            own.map(|(from, to, label)| {
                if *from == role {
                    format!("{session}[p{role}][p{to}]!m{label}")
                } else {
                    format!("{session}[p{role}][p{from}]?m{label}")
                }
            })
            .collect()
        };
        let (mut queues, mut merged) = ([prefixes("s"), prefixes("t")], Vec::new());
        while queues.iter().any(|queue| !queue.is_empty()) {
            merged.extend(queues[usize::from(rng.u8(..5) == 0)].pop());
        }
        merged
            .into_iter()
            .chain(["0".to_owned()])
            .collect::<Vec<String>>()
            .join(" . ")
    });
    format!(
        "protocol G = {};\nprocess Main = new s : G in new t : G in {};",
        steps.join(" . "),
        threads.collect::<Vec<String>>().join(" | ")
    )
}

/// A small protocol that is optional, starred, endless or none of these.
fn awkward_graph(rng: &mut Rng) -> Graph {
    let letters = [(0, 1, 0), (0, 1, 1), (1, 0, 0), (1, 2, 0), (2, 3, 0)];
    let letters = &letters[..rng.usize(1..=letters.len())];
    let mixed = rng.bool();
    let mut graph = generate::graph(rng, letters, mixed);
    let last = graph.edges.iter().position(BTreeMap::is_empty);
    match (rng.u8(..4), last) {
        (0, _) => _ = graph.finals.insert(0),
        (kind @ (1 | 2), Some(last)) => {
            graph.edges[last] = graph.edges[0].clone();
            graph.finals.insert(0);
            graph.finals.retain(|_| kind == 1);
        }
        _ => {}
    }
    graph
}

/// Declarations, and a process over one or two sessions. Its endpoints are dealt out to
/// threads, and a thread that has several serves them in an order of its own.
fn dealt_out(rng: &mut Rng) -> (String, String) {
    let graph = awkward_graph(rng);
    let locals = graph.project().0;
    let mut text = generate::protocol_text(&graph);
    // A type for each local state. The projections' own need not be minimal.
    let active = || (0..ROLES).filter(|role| !locals[*role].edges[0].is_empty());
    for role in active() {
        for state in 0..locals[role].edges.len() {
            let body = generate::automaton_text(&locals[role], Some(role))
                .replace("initial 0;", &format!("initial {state};"));
            text += &format!("type T{role}_{state} = p{role} : {body};\n");
        }
    }
    let sessions = &["s", "t"][..rng.usize(1..=2)];
    let mut endpoints: Vec<(&str, usize)> = sessions
        .iter()
        .flat_map(|name| active().map(move |role| (*name, role)))
        .collect();
    rng.shuffle(&mut endpoints);
    let mut threads = Vec::new();
    while !endpoints.is_empty() {
        let held = endpoints.split_off(endpoints.len().saturating_sub(rng.usize(1..=2)));
        let number = threads.len();
        let mut pending = vec![vec![0; held.len()]];
        let mut seen = pending.clone();
        let offers = |states: &[usize], at: usize| &locals[held[at].1].edges[states[at]];
        let call = |states: &[usize], values: Vec<String>| {
            if (0..held.len()).all(|at| offers(states, at).is_empty()) {
                return "0".to_owned();
            }
            let states: Vec<String> = states.iter().map(usize::to_string).collect();
            format!("D{number}_{}({})", states.join("_"), values.join(", "))
        };
        let values = held.iter().map(|(name, role)| format!("{name}[p{role}]"));
        threads.push(call(&pending[0], values.collect()));
        while let Some(states) = pending.pop() {
            let ready = (0..held.len()).filter(|at| !offers(&states, *at).is_empty());
            let Some(at) = rng.choice(ready.collect::<Vec<usize>>()) else { continue };
            let mut branches = Vec::new();
            for ((from, to, label), target) in offers(&states, at) {
                let mut next = states.clone();
                next[at] = *target;
                let rest =
                    call(&next, (0..held.len()).map(|at| format!("x{at}")).collect());
                let (peer, sign) =
                    if *from == held[at].1 { (to, '!') } else { (from, '?') };
                branches.push(format!("x{at}[p{peer}]{sign}m{label} . {rest}"));
                if !seen.contains(&next) {
                    seen.push(next.clone());
                    pending.push(next);
                }
            }
            let parameters = (0..held.len())
                .map(|at| format!("x{at} : T{}_{}", held[at].1, states[at]));
            let head = call(&states, parameters.collect());
            text += &format!("def {head} = {};\n", branches.join(" + "));
        }
    }
    let opening: String =
        sessions.iter().map(|name| format!("new {name} : G in ")).collect();
    (text, opening + &threads.join(" | "))
}

pub fn shared_threads(rng: &mut Rng) -> String {
    let (declarations, process) = dealt_out(rng);
    format!("{declarations}process Main = {process};")
}

/// A loop that may or may not stop. Each round starts sessions beside it, and perhaps a
/// second copy of the loop.
pub fn spawning(rng: &mut Rng) -> String {
    let (declarations, process) = dealt_out(rng);
    let again = "new l : L in A(l[a]) | B(l[b])";
    let fork = if rng.bool() { format!("| ({again})") } else { String::new() };
    let [stop, send, receive] = if rng.u8(..4) > 0 {
        ["+ a -> b : stop", "+ x[b]!stop", "+ x[a]?stop"]
    } else {
        [""; 3]
    };
    format!(
        "{declarations}protocol L = rec X . a -> b : go . X {stop};
        def A(x : L@a) = x[b]!go . (A(x) {fork} | {process}) {send};
        def B(x : L@b) = x[a]?go . B(x) {receive};
        process Main = {again};"
    )
}

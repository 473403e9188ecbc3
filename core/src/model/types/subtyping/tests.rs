//! Holds subtyping against a naive simulation, and duality against subtyping.

use std::collections::BTreeSet;

use fastrand::Rng;

use crate::testing::oracle::{Graph, Message};
use crate::testing::{Tally, for_seeds, generate, read};
use crate::{Options, Verdict};

/// Types of `p0`. Each differs from an earlier one by one edge.
fn family(rng: &mut Rng, letters: &[Message]) -> Vec<Graph> {
    let mut all = vec![generate::graph(rng, letters, true)];
    for _ in 0..3 {
        let mut next = rng.choice(&all).unwrap().clone();
        let (state, letter) =
            (rng.usize(..next.edges.len()), *rng.choice(letters).unwrap());
        let edges = &mut next.edges[state];
        match edges.values().next().copied() {
            Some(_) if edges.len() > 1 && edges.contains_key(&letter) => {
                _ = edges.remove(&letter)
            }
            Some(to) => _ = edges.entry(letter).or_insert(to),
            None => {}
        }
        all.push(next);
    }
    all
}

/// The greatest simulation, by striking out pairs of a type and a state. Type `t` carries
/// type `carried[t]` on its label 1.
fn naive(types: &[Graph], carried: &[usize]) -> BTreeSet<[(usize, usize); 2]> {
    let states: Vec<(usize, usize)> = (0..types.len())
        .flat_map(|t| (0..types[t].edges.len()).map(move |s| (t, s)))
        .collect();
    let mut pairs: BTreeSet<_> =
        states.iter().flat_map(|a| states.iter().map(|b| [*a, *b])).collect();
    loop {
        let holds = |[(t, a), (u, b)]: &[(usize, usize); 2]| {
            let (own, other) = (&types[*t].edges[*a], &types[*u].edges[*b]);
            let [channels, others] = [own, other].map(|edges| {
                BTreeSet::from_iter(edges.keys().map(|(from, to, _)| (*from, *to)))
            });
            let needed = own
                .keys()
                .filter(|(from, _, _)| *from == 0)
                .chain(other.keys().filter(|(_, to, _)| *to == 0));
            let fits = |message: &Message| {
                let payloads = if message.0 == 0 {
                    [carried[*u], carried[*t]]
                } else {
                    [carried[*t], carried[*u]]
                };
                own.get(message)
                    .zip(other.get(message))
                    .is_some_and(|(a, b)| pairs.contains(&[(*t, *a), (*u, *b)]))
                    && (message.2 != 1
                        || pairs.contains(&payloads.map(|payload| (payload, 0))))
            };
            types[*t].finals.contains(a) == types[*u].finals.contains(b)
                && channels == others
                && needed.into_iter().all(fits)
        };
        let kept: BTreeSet<_> = pairs.iter().copied().filter(holds).collect();
        if kept.len() == pairs.len() {
            return kept;
        }
        pairs = kept;
    }
}

/// For each two of the four types, whether `claim` holds of their numbers.
fn table(declarations: &str, claim: impl Fn(usize, usize) -> String) -> Vec<Vec<bool>> {
    let claims = (0..16).map(|at| format!("claim C{at} = {};\n", claim(at / 4, at % 4)));
    let report = read(&(declarations.to_owned() + &claims.collect::<String>()))
        .check(&Options::default());
    report
        .items
        .chunks(4)
        .map(|row| row.iter().map(|item| item.verdict == Verdict::Holds).collect())
        .collect()
}

#[test]
fn subtyping_is_a_preorder_that_agrees_with_a_naive_simulation() {
    let mut tally = Tally::default();
    for_seeds(300, |rng| {
        let letters = [(0, 1, 0), (0, 1, 1), (1, 0, 0), (1, 0, 1), (0, 2, 0), (2, 0, 1)];
        let size = rng.usize(2..=letters.len());
        let types = family(rng, &letters[..size]);
        let carried: Vec<usize> = (0..4).map(|_| rng.usize(..2)).collect();
        let declare = |(at, graph)| {
            format!(
                "type T{at} = p0 : {};\n",
                generate::automaton_text(graph, Some(0))
                    .replace("m1]", &format!("m1(T{})]", carried[at]))
            )
        };
        let source: String = types.iter().enumerate().map(declare).collect();
        let (found, expected) =
            (table(&source, |a, b| format!("T{a} <: T{b}")), naive(&types, &carried));
        for (a, b) in (0..16).map(|at| (at / 4, at % 4)) {
            assert_eq!(
                found[a][b],
                expected.contains(&[(a, 0), (b, 0)]),
                "T{a} <: T{b} in\n{source}"
            );
            assert!(
                found[a][a]
                    && (0..4).all(|c| found[a][c] || !found[a][b] || !found[b][c]),
                "{source}"
            );
            tally.add(format!("{} {}", found[a][b], found[b][a]));
        }
    });
    tally.require(100, &["true true", "true false", "false false"]);
}

#[test]
fn duality_reverses_subtyping() {
    let mut tally = Tally::default();
    for_seeds(200, |rng| {
        let types = family(rng, &[(0, 1, 0), (0, 1, 1), (1, 0, 0), (1, 0, 1)]);
        let declare = |(at, graph)| {
            let text = generate::automaton_text(graph, Some(0))
                .replace("p1!", "⊕")
                .replace("p1?", "&");
            format!(
                "type T{at} = {};\n",
                text.replace("m1]", &format!("m1(T{})]", rng.usize(..2)))
            )
        };
        let source: String = types.iter().enumerate().map(declare).collect();
        let subtypes = table(&source, |a, b| format!("T{a} <: T{b}"));
        assert_eq!(
            subtypes,
            table(&source, |a, b| format!("dual(T{b}) <: dual(T{a})")),
            "{source}"
        );
        let duals = table(&source, |a, b| format!("T{a} dual dual(T{b})"));
        for (a, b) in (0..16).map(|at| (at / 4, at % 4)) {
            assert_eq!(
                duals[a][b],
                subtypes[a][b] && subtypes[b][a],
                "T{a}, T{b} in\n{source}"
            );
            tally.add(format!("{} {}", subtypes[a][b], duals[a][b]));
        }
    });
    tally.require(50, &["true true", "true false", "false false"]);
}

#[test]
fn each_value_is_matched_with_itself() {
    let source = "type Few = ⊕m(x : 0..998) . &n(x); type Many = ⊕m(x : 0..999) . &n(x);
        claim Fits = Few <: Many; claim Exceeds = Many <: Few; claim Dual = Many dual dual(Many);";
    let report = read(source).check(&Options::default());
    let verdicts = Vec::from_iter(report.items.iter().map(|item| item.verdict));
    assert_eq!(verdicts, [Verdict::Holds, Verdict::Fails, Verdict::Holds]);
    let reason = &report.items[1].witness.as_ref().unwrap().explanation[0];
    assert!(reason.contains("may do `!m(999)`, which `Few` does not allow"), "{reason}");
}

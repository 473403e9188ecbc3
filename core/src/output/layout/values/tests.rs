//! Checks merging and folding against their definitions, on random automata with values.

use std::collections::BTreeSet;

use super::*;
use crate::base::automata::State;
use crate::model::document::Document;
use crate::output::layout::folding::fold_values;
use crate::testing::for_seeds;

fn with_machine(source: &str, check: impl FnOnce(&Model, Machine)) {
    let document = Document::parse(source, None);
    assert!(!document.has_errors(), "{source}");
    let protocol = document.model.protocol(document.model.select(None).unwrap()).unwrap();
    check(&document.model, protocol.machine(&protocol.parts[0]));
}

fn random_protocol(rng: &mut fastrand::Rng) -> String {
    let mut text = "automaton { initial s0; final s1; s3 [p -> q : d] s0;".to_owned();
    let mut used = BTreeSet::new();
    for edge in 0..rng.usize(20..60) {
        let (from, to) = ((edge % 4).min(rng.usize(..5)), rng.usize(..4));
        let message = match rng.usize(..3) {
            0 => format!("a({})", rng.usize(..5)),
            1 => format!("b({}, {})", rng.usize(..3), rng.bool()),
            _ => "c(int)".to_owned(),
        };
        if used.insert((from, message.clone())) {
            text += &format!(" s{from} [p -> q : {message}] s{to};");
        }
    }
    format!(
        "protocol G = {text} s0 [p -> q : d] s1; s1 [p -> q : d] s2; s2 [p -> q : d] s3; }};"
    )
}

/// All the payloads that a merged one reads as.
fn spelt_out(payload: &[Sort]) -> BTreeSet<Vec<String>> {
    let values = |piece: &str| match piece.split_once("..") {
        Some((low, high)) => {
            let range = low.parse::<i64>().unwrap()..=high.parse().unwrap();
            Vec::from_iter(range.map(|number| number.to_string()))
        }
        None => vec![piece.to_owned()],
    };
    payload.iter().fold(BTreeSet::from([Vec::new()]), |starts, sort| {
        let set = Vec::from_iter(sort.plain().split('|').flat_map(values));
        let longer = |start: &Vec<String>| {
            Vec::from_iter(
                set.iter()
                    .map(|value| [&start[..], std::slice::from_ref(value)].concat()),
            )
        };
        starts.iter().flat_map(longer).collect()
    })
}

#[test]
fn a_merged_edge_reads_as_just_the_edges_that_it_replaces() {
    let mut saved = 0;
    for_seeds(100, |rng| {
        with_machine(&random_protocol(rng), |model, original| {
            let read = |Machine { dfa, alphabet, .. }: Machine| {
                let mut all = Vec::new();
                for (from, edge) in dfa.all_edges() {
                    let Message { label, payload, .. } = alphabet.message(edge.letter);
                    let payloads = spelt_out(payload).into_iter();
                    all.extend(
                        payloads.map(|values| (from, label.clone(), values, edge.to)),
                    );
                }
                all.sort();
                all
            };
            let merged = MergedMachine::new(model, original);
            assert_eq!(read(merged.machine()), read(original));
            saved += original.dfa.size() - merged.dfa.size();
        });
    });
    assert!(saved > 100, "{saved}");
}

#[test]
fn values_are_merged_and_types_are_not() {
    for (message, expected) in [
        ("m(x : -2..11)", "m(-2..11)"),
        ("m(x : 0..5 where x != 3)", "m(0..2|4..5)"),
        ("m(x : 0..99 where x % 2 == 0)", "m(0|2|4|…|98)"),
        ("m(x : { red, green }, int, y : bool)", "m(green|red, int, false|true)"),
        ("m(x : 0..1, y : 0..1 where y <= x)", "m(0, 0) m(1, 0..1)"),
        ("{ m(int), m(bool) }", "m(bool) m(int)"),
    ] {
        with_machine(&format!("p -> q : {message}"), |model, original| {
            let merged = MergedMachine::new(model, original);
            let label = |edge: &Edge| merged.alphabet.label(edge.letter);
            let labels = BTreeSet::from_iter(merged.dfa.edges(0).iter().map(label));
            assert_eq!(Vec::from_iter(labels).join(" "), expected);
        });
    }
}

#[test]
fn a_folded_automaton_has_every_run_and_no_new_order_of_labels() {
    const DEPTH: usize = 4;
    for_seeds(60, |rng| {
        with_machine(&random_protocol(rng), |model, machine| {
            let Some(folded) = fold_values(model, machine) else { return };
            // The labels of each short path, with where they can lead.
            let paths = |dfa: &Dfa| {
                let mut all = BTreeSet::from([(String::new(), 0 as State)]);
                for _ in 0..DEPTH {
                    for (labels, state) in all.clone() {
                        all.extend(dfa.edges(state).iter().map(|edge| {
                            let label = &machine.alphabet.message(edge.letter).label;
                            (labels.clone() + label, edge.to)
                        }));
                    }
                }
                let words = all.iter().filter(|(_, state)| dfa.is_final(*state));
                let labels = |(labels, _): &(String, State)| labels.clone();
                [BTreeSet::from_iter(all.iter().map(labels)), words.map(labels).collect()]
            };
            assert_eq!(paths(&folded), paths(machine.dfa));
            let (mut state, mut node) = (0, 0);
            for _ in 0..4 * DEPTH {
                let Some(edge) = rng.choice(machine.dfa.edges(state)) else { break };
                (state, node) = (edge.to, folded.step(node, edge.letter).unwrap());
            }
        });
    });
}

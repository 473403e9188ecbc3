//! Holds elaboration against an interpreter that keeps every value, and the verdicts on
//! what it unfolds against the oracle.

use std::collections::{BTreeMap, BTreeSet};

use crate::model::protocol::Protocol;
use crate::testing::oracle::{Graph, Judge};
use crate::testing::valued::{Stop, Valued, message_of};
use crate::testing::{Tally, check, first_protocol, for_seeds, read};
use crate::{Document, Options};

/// The oracle's products are too slow for protocols with more states than this.
const MOST_JUDGED_STATES: usize = 25;

/// Panics unless the two have the same paths and words.
fn assert_same(protocol: &Protocol, expected: &Graph, source: &str) {
    let dfa = protocol.whole().unwrap();
    let (mut seen, mut pending) = (BTreeSet::new(), vec![(0, 0)]);
    while let Some((own, theirs)) = pending.pop() {
        if seen.insert((own, theirs)) {
            let edges = dfa.edges(own).iter();
            let edges =
                BTreeMap::from_iter(edges.map(|edge| {
                    (message_of(&protocol.alphabet.step(edge.letter)), edge.to)
                }));
            assert!(edges.keys().eq(expected.edges[theirs].keys()), "{source}");
            assert_eq!(dfa.is_final(own), expected.finals.contains(&theirs), "{source}");
            pending.extend(
                edges.into_values().zip(expected.edges[theirs].values().copied()),
            );
        }
    }
}

#[test]
fn the_unfolding_has_the_words_and_the_errors_of_the_interpreter() {
    let mut tally = Tally::default();
    for_seeds(1500, |rng| {
        let valued = Valued::random(rng, true);
        let source = valued.to_string();
        match valued.run() {
            Err(Stop::TooLarge) => {}
            Err(stop) => {
                assert!(
                    Document::parse(&source, None).has_errors(),
                    "{stop:?}: {source}"
                );
                tally.add(format!("{stop:?}"));
            }
            Ok(expected) => {
                assert_same(first_protocol(&read(&source)), &expected, &source);
                tally.add(if expected.ends() { "ending" } else { "endless" });
            }
        }
    });
    tally.require(5, &["ending", "endless", "NoWayOn", "OutsideDomain", "SelfMessage"]);
}

#[test]
fn verdicts_on_values_agree_with_the_oracle() {
    let mut tally = Tally::default();
    for_seeds(600, |rng| {
        let has_picks = rng.bool();
        let valued = Valued::random(rng, has_picks);
        let small = valued
            .run()
            .ok()
            .filter(|graph| graph.edges.len() <= MOST_JUDGED_STATES);
        let Some(protocol) = &small else { return };
        let (source, judge) = (
            valued.to_string(),
            Judge { protocol, product: protocol.project().product() },
        );
        let report = check(&source, Options::default());
        match report.witness {
            None => assert_eq!(judge.short_stray_run(), None, "{source}"),
            Some(witness) => judge.verify(&witness, &source),
        }
        tally.add(format!("{:?}", report.verdict));
    });
    tally.require(30, &["Realizable", "Unrealizable"]);
}

/// Typing would be unsound if the erasure lacked a run, with types for its values.
#[test]
fn the_erasure_has_every_run_of_the_unfolding() {
    let mut tally = Tally::default();
    for_seeds(600, |rng| {
        let valued = Valued::random(rng, true);
        let (Ok(_), source) = (valued.run(), valued.to_string()) else { return };
        let document = read(&source);
        let exact = first_protocol(&document);
        let Some(erased) = document.model.erased().protocol(Default::default()) else {
            // Only a loop of nothing but picks has no erasure.
            return assert!(source.contains("picks") && !exact.ends(), "{source}");
        };
        let (own, theirs) = (exact.whole().unwrap(), erased.whole().unwrap());
        let (mut seen, mut pending) = (BTreeSet::new(), vec![(0, 0)]);
        while let Some(pair @ (state, other)) = pending.pop() {
            assert!(!own.is_final(state) || theirs.is_final(other), "{source}");
            for edge in own.edges(state).iter().filter(|_| !seen.contains(&pair)) {
                let mut step = exact.alphabet.step(edge.letter);
                step.payload.fill("int".to_owned());
                let same = theirs
                    .edges(other)
                    .iter()
                    .find(|edge| erased.alphabet.step(edge.letter) == step);
                let next =
                    if step.from == step.to { other } else { same.expect(&source).to };
                pending.push((edge.to, next));
            }
            seen.insert(pair);
        }
        tally.add(if theirs.len() < own.len() { "smaller" } else { "as large" });
    });
    tally.require(30, &["smaller", "as large"]);
}

//! Holds `claim C = G == H;` against the oracle's words, and types against their languages.

use fastrand::Rng;

use crate::testing::oracle::{Graph, Word, independent, message_of};
use crate::testing::{Tally, for_seeds, generate, read};
use crate::{Options, Verdict};

/// How many messages the oracle's paths have at most.
const LENGTH: usize = 6;

/// A copy of `graph` with one change, which is often a swap of two independent messages.
fn altered(rng: &mut Rng, graph: &Graph) -> Graph {
    let (mut next, state) = (graph.clone(), rng.usize(..graph.edges.len()));
    let Some((&first, &middle)) = rng.choice(&graph.edges[state]) else { return next };
    match rng.u8(..6) {
        0 if !next.finals.insert(state) => _ = next.finals.remove(&state),
        0 => {}
        1 => _ = next.edges[state].insert(first, rng.usize(..graph.edges.len())),
        _ => {
            let Some((&second, &last)) = rng.choice(&graph.edges[middle]) else {
                return next;
            };
            if !graph.edges[state].contains_key(&second) {
                if graph.edges[middle].len() == 1 || !independent(first, second) {
                    next.edges[state].remove(&first);
                }
                next.edges[state].insert(second, graph.edges.len());
                next.edges.push([(first, last)].into());
            }
        }
    }
    let moves = |state: &usize| next.edges[*state].clone().into_iter().collect();
    Graph::explore(0, moves, |state| next.finals.contains(state))
}

#[test]
fn protocols_are_equal_just_if_the_oracle_finds_no_difference() {
    let mut tally = Tally::default();
    for_seeds(400, |rng| {
        let letters = if rng.bool() {
            generate::transitive_alphabet(rng)
        } else {
            generate::alphabet(rng)
        };
        let mixed = rng.bool();
        let first = generate::graph(rng, &letters, mixed);
        let graphs = [altered(rng, &first), first];
        let [g, h] = graphs.each_ref().map(|graph| generate::automaton_text(graph, None));
        let source = format!("protocol G = {g}; protocol H = {h}; claim C = G == H;");
        let options = Options { budget: 400_000, ..Options::default() };
        let report = read(&source).check_item("C", &options).items.remove(0);
        match report.verdict {
            Verdict::Holds => {
                for (own, other) in [(&graphs[0], &graphs[1]), (&graphs[1], &graphs[0])] {
                    for (word, state) in own.paths(LENGTH) {
                        assert!(
                            other.allows(&word, own.finals.contains(&state)),
                            "{source}"
                        );
                    }
                }
            }
            Verdict::Fails => {
                let witness = report.witness.unwrap();
                let run: Word = witness.run.iter().map(message_of).collect();
                let text = &witness.explanation[0];
                let is_ending = text.contains("may end");
                let side = usize::from(text.find("`H`") < text.find("`G`"));
                let (own, other) = (&graphs[side], &graphs[1 - side]);
                assert!(own.allows(&run, is_ending), "{source}{text}");
                assert!(!other.allows(&run, is_ending), "{source}{text}");
                let common = &run[..run.len() - usize::from(!is_ending)];
                assert!(other.allows(common, false), "{source}{text}");
                tally.add(if is_ending { "ending" } else { "step" });
            }
            _ => {}
        }
        let is_reordered = graphs[0]
            .paths(LENGTH)
            .iter()
            .any(|(word, _)| graphs[1].run(word).is_none());
        let kind = if graphs[0].ends() { "ends" } else { "endless" };
        tally.add(format!("{:?} {kind}", report.verdict));
        tally.add(format!("{:?} {is_reordered}", report.verdict));
    });
    let outcomes =
        ["Holds true", "Holds endless", "Fails endless", "Fails ends", "ending", "step"];
    tally.require(10, &outcomes);
}

#[test]
fn types_are_equal_just_if_they_have_the_same_paths() {
    let mut tally = Tally::default();
    for_seeds(300, |rng| {
        let first =
            generate::graph(rng, &[(0, 1, 0), (0, 1, 1), (1, 0, 0), (2, 0, 0)], true);
        let graphs = [altered(rng, &first), first];
        let [t, u] = graphs
            .each_ref()
            .map(|graph| generate::automaton_text(graph, Some(0)));
        let source = format!("type T = p0 : {t}; type U = p0 : {u}; claim C = T == U;");
        let differs = |&(a, b): &(usize, usize)| {
            graphs[0].finals.contains(&a) != graphs[1].finals.contains(&b)
                || graphs[0].edges[a].keys().ne(graphs[1].edges[b].keys())
        };
        let moves = |&(a, b): &(usize, usize)| {
            let both = graphs[0].edges[a].iter().filter_map(|(message, to)| {
                Some((*message, (*to, *graphs[1].edges[b].get(message)?)))
            });
            both.collect()
        };
        let is_equal = Graph::explore((0, 0), moves, differs).finals.is_empty();
        let verdict = read(&source).check(&Options::default()).items[0].verdict;
        assert_eq!(
            verdict,
            if is_equal { Verdict::Holds } else { Verdict::Fails },
            "{source}"
        );
        tally.add(is_equal);
    });
    tally.require(50, &["true", "false"]);
}

//! Checks each step of a layout against its definition, on random graphs.

use super::*;
use crate::testing::{Tally, for_seeds};

/// The number of states, and the edges. Most states lead to the next, so that there are runs.
fn random_graph(rng: &mut fastrand::Rng) -> (usize, Vec<(usize, usize)>) {
    let count = rng.usize(1..12);
    let mut edges: Vec<_> = (1..count).map(|to| (to - 1, to)).collect();
    edges.retain(|_| rng.usize(..8) > 0);
    edges.extend((0..rng.usize(..5)).map(|_| (rng.usize(..count), rng.usize(..count))));
    rng.shuffle(&mut edges);
    (count, edges)
}

#[test]
fn merged_edges_keep_the_order_of_their_transitions() {
    let merged = merge_parallel([(0, 2, 'a'), (0, 1, 'b'), (2, 0, 'c'), (0, 2, 'd')]);
    let merged = merged.into_iter().map(|edge| (edge.from, edge.to, edge.labels));
    assert_eq!(
        Vec::from_iter(merged),
        [(0, 2, vec!['a', 'd']), (0, 1, vec!['b']), (2, 0, vec!['c'])]
    );
}

#[test]
fn chains_hold_each_edge_once_and_hide_just_the_states_that_are_passed_through() {
    let mut tally = Tally::default();
    for_seeds(300, |rng| {
        let (count, ends) = random_graph(rng);
        let link = |&(from, to)| Link { from, to, has_alternatives: rng.usize(..8) == 0 };
        let edges: Vec<Link> = ends.iter().map(link).collect();
        let is_kept: Vec<bool> = (0..count).map(|_| rng.usize(..6) == 0).collect();
        let is_passed = |state: usize| {
            let touching =
                edges.iter().filter(|edge| [edge.from, edge.to].contains(&state));
            !is_kept[state]
                && touching.clone().all(|edge| !edge.has_alternatives)
                && touching.clone().filter(|edge| edge.from == state).count() == 1
                && touching.filter(|edge| edge.to == state).count() == 1
        };
        let longest = [2, usize::MAX][rng.usize(..2)];
        let found = chains(&edges, &is_kept, longest);
        for chain in &found {
            for pair in chain.windows(2) {
                let state = edges[pair[0]].to;
                assert!(state == edges[pair[1]].from && is_passed(state));
            }
            let (from, to) = (edges[chain[0]].from, edges[chain[chain.len() - 1]].to);
            assert!(chain.len() <= longest);
            assert!(longest < usize::MAX || from == to || !is_passed(to));
            tally.add(chain.len() > 1);
        }
        let mut all = found.concat();
        all.sort_unstable();
        assert!(all.into_iter().eq(0..edges.len()));
    });
    tally.require(50, &["true", "false"]);
}

#[test]
fn a_rank_is_the_longest_way_forward_and_only_loops_lead_back() {
    let mut tally = Tally::default();
    for_seeds(300, |rng| {
        let (count, edges) = random_graph(rng);
        let Ranking { order, ranks } = Ranking::new(count, edges.clone(), 0..count);
        let place = |state| order.iter().position(|other| *other == state).unwrap();
        let leads = |start: usize, goal: usize| {
            let mut is_reached = vec![false; count];
            is_reached[start] = true;
            for &(from, to) in edges.iter().cycle().take(count * edges.len()) {
                is_reached[to] |= is_reached[from];
            }
            is_reached[goal]
        };
        for (state, rank) in ranks.iter().enumerate() {
            let sources =
                edges.iter().filter(|(_, to)| *to == state).map(|(from, _)| *from);
            let (earlier, later): (Vec<usize>, Vec<usize>) =
                sources.partition(|from| place(*from) < place(state));
            assert_eq!(
                *rank,
                earlier.iter().map(|from| ranks[*from] + 1).max().unwrap_or(0)
            );
            assert!(
                later.iter().all(|from| leads(state, *from) && ranks[*from] >= *rank)
            );
            tally.add(later.is_empty());
        }
    });
    tally.require(50, &["true", "false"]);
}

#[test]
fn a_label_goes_where_it_sticks_out_least() {
    let size = |along, across| Pair { along, across };
    let label = |size, choices: &[usize]| Label { size, choices: choices.to_vec() };
    let layers = || vec![size(4.0, 1.0), size(2.0, 5.0), size(4.0, 1.0)];
    // The second layer would grow both ways, and the other two are equally good.
    let free = || label(size(3.0, 2.0), &[1, 2, 0]);
    assert_eq!(choose_layers(&[free()], layers(), 1.0), [2]);
    // A label with no choice fills its layer first, and so does a larger one.
    assert_eq!(
        choose_layers(&[free(), label(size(1.0, 3.0), &[2])], layers(), 1.0),
        [0, 2]
    );
    assert_eq!(
        choose_layers(&[free(), label(size(3.0, 4.0), &[2, 0])], layers(), 1.0),
        [0, 2]
    );
}

#[test]
fn turning_a_size_can_be_undone() {
    for style in Style::USUAL {
        let turned = style.turned((3.0, 2.0));
        assert_eq!(turned.along, if style.runs_down { 2.0 } else { 3.0 });
        assert_eq!(style.upright(turned), (3.0, 2.0));
    }
}

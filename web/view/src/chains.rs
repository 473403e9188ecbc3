//! Straight runs of messages, which a drawing may fold into one edge each.

use crate::Graph;

/// A longer run is folded into several edges of about the same length.
const LONGEST_CHAIN: usize = 8;

impl Graph {
    /// All the edges, as chains in which each edge leads to the next. A state inside a
    /// chain has one message in and one out, and is neither initial nor final.
    pub fn chains(&self) -> Vec<Vec<usize>> {
        let onward: Vec<Option<usize>> =
            (0..self.nodes.len()).map(|node| self.way_through(node)).collect();
        let edges = 0..self.edges.len();
        let firsts = edges.clone().filter(|at| onward[self.edges[*at].from].is_none());
        let (mut chains, mut is_used) = (Vec::new(), vec![false; self.edges.len()]);
        // What the first edges do not lead to is a cycle that nothing enters.
        for first in firsts.chain(edges) {
            let run: Vec<usize> =
                std::iter::successors(Some(first), |at| onward[self.edges[*at].to])
                    .take_while(|at| !std::mem::replace(&mut is_used[*at], true))
                    .collect();
            let parts = run.len().div_ceil(LONGEST_CHAIN);
            let cut = |part: usize| part * run.len() / parts;
            chains.extend((0..parts).map(|part| run[cut(part)..cut(part + 1)].to_vec()));
        }
        chains
    }

    /// The edge that leaves a node, if there is nothing to do there but pass through.
    fn way_through(&self, node: usize) -> Option<usize> {
        let only = |end: fn(&crate::Edge) -> usize| {
            let mut found = self.edges.iter().zip(0..).filter(|(it, _)| end(it) == node);
            let (edge, at) = found.next()?;
            (found.next().is_none() && edge.labels.len() == 1).then_some(at)
        };
        let it = &self.nodes[node];
        if it.state == 0 || it.is_final || it.is_cut {
            return None;
        }
        only(|edge| edge.to).and(only(|edge| edge.from))
    }
}

#[cfg(test)]
mod tests {
    use crate::tests::frame;
    use crate::{Graph, Node, View};

    /// The protocol's chains, each as its labels.
    fn chains(source: &str) -> Vec<String> {
        let graph = &frame(source, View::Automata).globals[0];
        let labels = |at: &usize| {
            let labels = graph.edges[*at].labels.iter().map(|it| &*it.step.label);
            labels.collect::<Vec<&str>>().join("|")
        };
        let mut chains: Vec<String> = graph
            .chains()
            .iter()
            .map(|it| it.iter().map(labels).collect())
            .collect();
        chains.sort();
        chains
    }

    #[test]
    fn a_chain_ends_at_a_choice_and_where_ways_meet() {
        let source = "p -> q : a . q -> p : b . rec X . p -> q : {
            c . q -> p : d . X, e . q -> p : f . p -> q : g }";
        assert_eq!(chains(source), ["ab", "cd", "efg"]);
    }

    #[test]
    fn a_final_state_and_alternatives_stay_in_sight() {
        assert_eq!(chains("p -> q : a . (end + p -> q : b . p -> q : c)"), ["a", "bc"]);
        assert_eq!(
            chains("p -> q : a . p -> q : { b, c } . p -> q : d"),
            ["a", "b|c", "d"]
        );
        assert_eq!(chains("rec X . p -> q : a . p -> q : b . X"), ["ab"]);
    }

    #[test]
    fn a_long_run_is_cut_evenly() {
        assert_eq!(chains(&["p -> q : a"; 9].join(" . ")), ["aaaa", "aaaaa"]);
    }

    #[test]
    fn a_cycle_that_nothing_enters_is_a_chain_too() {
        let graph = frame("rec X . p -> q : a . p -> q : b . X", View::Automata);
        let nodes = vec![Node { state: 1, ..Node::default() }; 2];
        assert_eq!(Graph { nodes, ..graph.globals[0].clone() }.chains(), [[0, 1]]);
    }
}

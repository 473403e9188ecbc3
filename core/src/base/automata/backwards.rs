//! Finds the nodes of a graph that can reach a goal, by walking backwards from it.

use super::Node;

/// The edges of a graph, sorted so that they can be followed backwards.
pub struct Backwards {
    size: usize,
    /// Each edge as its target and then its source.
    edges: Vec<(Node, Node)>,
}

impl Backwards {
    /// A graph of `size` nodes. Each edge is its source and then its target.
    pub fn new(size: usize, edges: impl IntoIterator<Item = (Node, Node)>) -> Self {
        let mut edges: Vec<_> = edges.into_iter().map(|(from, to)| (to, from)).collect();
        edges.sort_unstable();
        Backwards { size, edges }
    }

    /// For each node, whether it can reach one that satisfies `is_goal`.
    pub fn can_reach(&self, is_goal: impl Fn(usize) -> bool) -> Vec<bool> {
        let sources = |node: Node| {
            let first = self.edges.partition_point(|(to, _)| *to < node);
            let entering = self.edges[first..].iter();
            entering.take_while(move |(to, _)| *to == node).map(|(_, from)| *from)
        };
        spread_backwards((0..self.size).map(is_goal).collect(), sources)
    }
}

/// Marks every node that can reach a marked one. `sources` gives the nodes with an edge to
/// a node.
pub(super) fn spread_backwards<Sources: Iterator<Item = u32>>(
    mut is_marked: Vec<bool>,
    sources: impl Fn(u32) -> Sources,
) -> Vec<bool> {
    let mut pending: Vec<u32> = (0..is_marked.len() as u32)
        .filter(|node| is_marked[*node as usize])
        .collect();
    while let Some(node) = pending.pop() {
        for from in sources(node) {
            if !std::mem::replace(&mut is_marked[from as usize], true) {
                pending.push(from);
            }
        }
    }
    is_marked
}

//! Finds the nodes of a graph that can reach a goal, by walking backwards from it.

use super::Node;

const NO_EDGE: u32 = u32::MAX;

/// The edges of a graph, chained so that they can be followed backwards.
pub struct Backwards {
    /// For each node, the last edge that enters it.
    latest: Vec<u32>,
    /// For each edge, its source and the edge before it with the same target.
    edges: Vec<(Node, u32)>,
}

impl Backwards {
    /// A graph of `size` nodes. Each edge is its source and then its target. Those that lead
    /// out of the graph are left out.
    pub fn new(size: usize, edges: impl IntoIterator<Item = (Node, Node)>) -> Self {
        let mut graph = Backwards { latest: vec![NO_EDGE; size], edges: Vec::new() };
        for (from, to) in edges {
            if let Some(latest) = graph.latest.get_mut(to as usize) {
                let earlier = std::mem::replace(latest, graph.edges.len() as u32);
                graph.edges.push((from, earlier));
            }
        }
        graph
    }

    /// For each node, whether it can reach one that satisfies `is_goal`.
    pub fn can_reach(&self, is_goal: impl Fn(usize) -> bool) -> Vec<bool> {
        let sources = |node: Node| {
            let last = self.edges.get(self.latest[node as usize] as usize);
            std::iter::successors(last, |(_, earlier)| self.edges.get(*earlier as usize))
                .map(|(from, _)| *from)
        };
        spread_backwards((0..self.latest.len()).map(is_goal).collect(), sources)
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

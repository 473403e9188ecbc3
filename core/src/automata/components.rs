//! Strongly connected components, by Kosaraju's two passes, without recursion.

/// The component of each of `size` nodes, named by one of its members.
pub fn components(size: usize, edges: impl Iterator<Item = (u32, u32)>) -> Vec<u32> {
    let mut forward: Vec<(u32, u32)> = edges.collect();
    let mut backward: Vec<(u32, u32)> =
        forward.iter().map(|&(from, to)| (to, from)).collect();
    forward.sort_unstable();
    backward.sort_unstable();

    let mut finished = Vec::with_capacity(size);
    let mut seen = vec![false; size];
    let mut stack: Vec<(u32, bool)> =
        (0..size as u32).map(|node| (node, false)).collect();
    while let Some((node, leaving)) = stack.pop() {
        if leaving {
            finished.push(node);
        } else if !std::mem::replace(&mut seen[node as usize], true) {
            stack.push((node, true));
            stack.extend(neighbours(&forward, node).map(|to| (to, false)));
        }
    }

    let mut component = vec![u32::MAX; size];
    let mut stack = Vec::new();
    for root in finished.into_iter().rev() {
        stack.push(root);
        while let Some(node) = stack.pop() {
            if component[node as usize] == u32::MAX {
                component[node as usize] = root;
                stack.extend(neighbours(&backward, node));
            }
        }
    }
    component
}

fn neighbours(sorted: &[(u32, u32)], node: u32) -> impl Iterator<Item = u32> {
    let start = sorted.partition_point(|(from, _)| *from < node);
    sorted[start..]
        .iter()
        .take_while(move |(from, _)| *from == node)
        .map(|(_, to)| *to)
}

//! Strongly connected components, by Tarjan's algorithm, without recursion.

const UNSEEN: u32 = u32::MAX;

/// The component of each of `size` nodes. They are numbered from 0, so that no edge leads
/// to a greater one.
pub fn components(size: usize, edges: impl Iterator<Item = (u32, u32)>) -> Vec<u32> {
    // Each node's edges are chained through `links`, and used up as the search goes.
    let (mut unused, mut links) =
        (vec![UNSEEN; size], Vec::with_capacity(edges.size_hint().0));
    for (from, to) in edges {
        let earlier = std::mem::replace(&mut unused[from as usize], links.len() as u32);
        links.push((to as usize, earlier));
    }
    let (mut lowest, mut component) = (vec![UNSEEN; size], vec![UNSEEN; size]);
    let (mut path, mut open, mut count) =
        (Vec::with_capacity(size), Vec::with_capacity(size), 0);
    for root in 0..size {
        let mut entering = (lowest[root] == UNSEEN).then_some(root);
        loop {
            if let Some(node) = entering.take() {
                lowest[node] = open.len() as u32;
                path.push((node, open.len()));
                open.push(node);
            }
            let Some(&(node, depth)) = path.last() else { break };
            match links.get(unused[node] as usize) {
                // The edge is looked at again once its target has been searched.
                Some(&(to, _)) if lowest[to] == UNSEEN => entering = Some(to),
                Some(&(to, earlier)) => {
                    unused[node] = earlier;
                    if component[to] == UNSEEN {
                        lowest[node] = lowest[node].min(lowest[to]);
                    }
                }
                None => {
                    path.pop();
                    if lowest[node] as usize == depth {
                        open.drain(depth..).for_each(|member| component[member] = count);
                        count += 1;
                    }
                }
            }
        }
    }
    component
}

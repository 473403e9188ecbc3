//! Puts states in ranks, and frames in the layers between them. Graphviz would choose
//! ranks without regard to sizes, and frames are large.
//!
//! Layer `n` lies between the ranks `n` and `n + 1`.

use rendez::playground::layout::{Label, Pair, Ranking, choose_layers};

use super::{Chain, Sketch};

pub struct Layers {
    /// The rank of each state, by its number in the graph.
    pub ranks: Vec<usize>,
    /// The layer of each chain's frame.
    pub frames: Vec<usize>,
}

/// Ranks the states and chooses a layer for each frame. Of the layers that are equally good,
/// a frame takes the nearest to where its edge starts.
pub fn assign(sketch: &Sketch) -> Layers {
    let states = sketch.states.iter().map(|(state, _)| *state);
    let count = states.clone().max().map_or(0, |last| last + 1);
    let edges = sketch.chains.iter().map(|chain| (chain.from, chain.to));
    let ranks = Ranking::new(count, edges, states).ranks;
    let label = |chain: &Chain| {
        let (from, to) = (ranks[chain.from], ranks[chain.to]);
        let mut choices = Vec::from_iter(match from == to {
            true => from.saturating_sub(1)..from + 1,
            false => from.min(to)..from.max(to),
        });
        choices.sort_by_cached_key(|layer| (2 * layer + 1).abs_diff(2 * from));
        Label { size: sketch.style.turned(chain.size()), choices }
    };
    let labels = Vec::from_iter(sketch.chains.iter().map(label));
    let frames = choose_layers(&labels, vec![Pair::default(); sketch.states.len()], 0.0);
    Layers { ranks, frames }
}

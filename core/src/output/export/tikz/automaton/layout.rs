//! Gives each layer its thickness and each lane its position, so that nothing overlaps.
//! All lengths are in centimetres, `along` the direction of reading or `across` it.

use std::collections::BTreeMap;

use super::graph::{Arrow, FoldedGraph};
use super::lanes::Lanes;
use crate::output::layout::{Label, Pair, choose_layers};

/// How far a loop stands out from its state.
pub const LOOP: f64 = 0.55;
/// The room for the tip of an arrow.
pub const TIP: f64 = 0.27;
/// The room between neighbours in a layer.
const CLEARANCE: f64 = 0.45;
/// The room between two layers, if no line slants there.
const GAP: f64 = 0.2;
/// The moves that settling the lanes may take.
const MOST_WORK: usize = 400_000;

pub struct Sizes {
    pub states: Vec<Pair>,
    pub labels: Vec<Pair>,
    /// The arrow into the initial state, with its text.
    pub start: Pair,
    /// Where a label goes if either side of its line would do: 1 or -1.
    pub usual_side: f64,
}

pub struct Layout {
    pub lanes: Vec<f64>,
    pub layers: Vec<Layer>,
    /// Each arrow's label: its layer, and the side of its line or loop that it is on.
    pub labels: Vec<(usize, f64)>,
}

#[derive(Clone, Default)]
pub struct Layer {
    pub start: f64,
    pub thickness: f64,
    /// What the layer holds, in the order of the lanes.
    pub items: Vec<Item>,
}

/// A state or a line, and how far it reaches to each side of its lane with its label.
#[derive(Clone)]
pub struct Item {
    pub lane: usize,
    pub reach: [f64; 2],
    pub is_state: bool,
}

impl Layer {
    pub fn end(&self) -> f64 {
        self.start + self.thickness
    }

    pub fn middle(&self) -> f64 {
        self.start + self.thickness / 2.0
    }
}

impl Layout {
    pub fn new(graph: &FoldedGraph, lanes: &Lanes, sizes: &Sizes) -> Layout {
        let mut layout = Layout {
            lanes: vec![0.0; lanes.count],
            layers: vec![Layer::default(); graph.layer_count()],
            labels: vec![(0, 0.0); graph.arrows.len()],
        };
        layout.fill_layers(graph, lanes, sizes);
        layout.place_labels(graph, lanes, sizes);
        layout.settle_lanes(graph, lanes);
        layout.stack_layers(graph, lanes, sizes);
        layout
    }

    /// How far an item reaches on each side, from the picture's axis.
    pub fn extent(&self, item: &Item) -> [f64; 2] {
        let lane = self.lanes[item.lane];
        [lane - item.reach[0], lane + item.reach[1]]
    }

    fn fill_layers(&mut self, graph: &FoldedGraph, lanes: &Lanes, sizes: &Sizes) {
        for (state, size) in sizes.states.iter().enumerate() {
            let (layer, lane) =
                (&mut self.layers[graph.layer(state)], lanes.of_state[state]);
            layer.thickness = layer.thickness.max(size.along);
            layer.items.push(Item {
                lane,
                reach: [size.across / 2.0; 2],
                is_state: true,
            });
        }
        for (arrow, &lane) in graph.arrows.iter().zip(&lanes.of_arrow) {
            for layer in graph.passage(arrow) {
                self.layers[layer].items.push(Item {
                    lane,
                    reach: [0.0; 2],
                    is_state: false,
                });
            }
        }
        for layer in &mut self.layers {
            layer.items.sort_by_cached_key(|item| item.lane);
        }
    }

    /// Chooses a layer and a side for each label. The outermost lines have their labels
    /// outside.
    fn place_labels(&mut self, graph: &FoldedGraph, lanes: &Lanes, sizes: &Sizes) {
        let label = |(arrow, size): (&Arrow, &Pair)| match arrow.is_loop() {
            true => Label {
                size: Pair { across: size.across + LOOP, ..*size },
                choices: vec![graph.layer(arrow.from)],
            },
            false => Label {
                size: *size,
                choices: graph.passage(arrow).step_by(2).collect(),
            },
        };
        let labels = Vec::from_iter(graph.arrows.iter().zip(&sizes.labels).map(label));
        let filled = self.layers.iter().map(|layer| Pair {
            along: layer.thickness,
            across: CLEARANCE * layer.items.len() as f64,
        });
        for (number, chosen) in
            choose_layers(&labels, filled.collect(), GAP).into_iter().enumerate()
        {
            let size = labels[number].size;
            let layer = &mut self.layers[chosen];
            let at =
                layer.items.partition_point(|item| item.lane < lanes.of_arrow[number]);
            let side = match (at == 0, at + 1 == layer.items.len()) {
                (true, false) => -1.0,
                (false, true) => 1.0,
                _ => sizes.usual_side,
            };
            layer.items[at].reach[usize::from(side > 0.0)] += size.across;
            layer.thickness = layer.thickness.max(size.along);
            self.labels[number] = (chosen, side);
        }
    }

    /// Finds the position of each lane by relaxation. Arrows pull their ends into line,
    /// more gently in each round, and neighbours push each other apart.
    fn settle_lanes(&mut self, graph: &FoldedGraph, lanes: &Lanes) {
        let mut distances = BTreeMap::new();
        for pair in self.layers.iter().flat_map(|layer| layer.items.windows(2)) {
            let least = distances.entry((pair[0].lane, pair[1].lane)).or_insert(0.0f64);
            *least = least.max(pair[0].reach[1] + CLEARANCE + pair[1].reach[0]);
        }
        let pulls =
            graph.arrows.iter().zip(&lanes.of_arrow).flat_map(|(arrow, own)| {
                arrow.ends().map(|end| (lanes.of_state[end], *own))
            });
        let pulls: Vec<(usize, usize)> = pulls.filter(|(a, b)| a != b).collect();
        let rounds = (MOST_WORK / (1 + pulls.len() + distances.len())).min(600);
        let at = &mut self.lanes;
        for round in 0..rounds {
            let strength = 0.3 * (1.0 - round as f64 / rounds as f64).powi(3);
            for &(a, b) in &pulls {
                let pull = strength * (at[b] - at[a]);
                (at[a], at[b]) = (at[a] + pull, at[b] - pull);
            }
            for (&(a, b), least) in &distances {
                let push = (least - (at[b] - at[a])).max(0.0) / 2.0;
                (at[a], at[b]) = (at[a] - push, at[b] + push);
            }
        }
        for (&(a, b), least) in &distances {
            at[b] = at[b].max(at[a] + least);
        }
    }

    /// Sets where each layer starts. The further a line has to go across between two
    /// layers, the wider the gap between them.
    fn stack_layers(&mut self, graph: &FoldedGraph, lanes: &Lanes, sizes: &Sizes) {
        let mut slants = vec![0.0f64; self.layers.len()];
        for (arrow, own) in graph.arrows.iter().zip(&lanes.of_arrow) {
            let passage = graph.passage(arrow);
            for (end, next) in arrow.ends().into_iter().zip([passage.start, passage.end])
            {
                if !arrow.is_loop() {
                    let slant = self.lanes[lanes.of_state[end]] - self.lanes[*own];
                    slants[next] = slants[next].max(slant.abs());
                }
            }
        }
        let spare = (self.layers[0].thickness - sizes.states[0].along) / 2.0;
        let mut end = (sizes.start.along - spare).max(0.0) - GAP;
        for (layer, slant) in self.layers.iter_mut().zip(slants) {
            let gap =
                if slant > 0.0 { TIP + 0.05 + (0.06 * slant).min(0.5) } else { GAP };
            layer.start = end + gap;
            end = layer.end();
        }
    }
}

//! Asks Graphviz where things go. It sees only numbered boxes of the right sizes, never
//! the user's text.
//!
//! As in a textbook, labels stand beside edges that run across, if none can then be taken
//! for a neighbour's. Otherwise each gets a frame, and its edge runs through that frame.
//! A straight run of messages can share one frame, and so one edge.

mod clearance;
mod dot;
mod layers;
mod read;

use std::rc::Rc;

use rendez::playground::layout::Style;
use rendez_view::Graph;
use rustc_hash::FxHashMap;

use crate::edge_label::{self, OR};
use crate::jobs::Drawing;
use crate::text_metrics::half_width;

/// The gaps within and between ranks, in inches, with which labels are tried beside their
/// edges. The last are for self-loops, for whose labels Graphviz keeps no room.
const GAPS: [(f64, f64); 2] = [(0.25, 0.16), (0.4, 0.16)];
const LOOP_GAPS: [(f64, f64); 3] = [(0.3, 0.45), (0.3, 0.8), (0.3, 1.3)];
const MOST_REMEMBERED: usize = 1_000;
/// The room inside a frame, around its labels.
const INSET: f64 = 2.0;
/// The room in a frame for the states of a folded run.
const RAIL: f64 = 15.0;

/// What Graphviz draws as one edge: an edge of the graph, or a straight run of them.
#[derive(Debug)]
struct Chain {
    from: usize,
    to: usize,
    links: Vec<ChainEdge>,
}

#[derive(Debug)]
struct ChainEdge {
    edge: usize,
    to: usize,
    /// The size of its label.
    size: (f64, f64),
    has_alternatives: bool,
}

impl Chain {
    /// The room to the left of its labels.
    fn rail(&self) -> f64 {
        if self.links.len() > 1 { RAIL } else { 0.0 }
    }

    /// The size of its frame.
    fn size(&self) -> (f64, f64) {
        let sizes = self.links.iter().map(|link| link.size);
        let (width, height) =
            sizes.fold((0.0, 0.0), |all, size| (size.0.max(all.0), size.1 + all.1));
        let or = if self.links[0].has_alternatives { OR } else { 0.0 };
        (self.rail() + or + width + 2.0 * INSET, height + 2.0 * INSET)
    }
}

/// All that a layout depends on.
#[derive(Debug)]
struct Sketch {
    /// The number in the graph and the width of each state that is not folded away.
    states: Vec<(usize, f64)>,
    initial: Option<usize>,
    chains: Vec<Chain>,
    style: Style,
}

impl Sketch {
    fn new(graph: &Graph, style: Style) -> Sketch {
        let is_stacked = style.is_stacked && graph.role.is_none();
        let link = |&at: &usize| {
            let edge = &graph.edges[at];
            let entries = edge_label::entries(graph.role.as_deref(), edge, is_stacked);
            let (size, has_alternatives) =
                (edge_label::size(&entries), entries.len() > 1);
            ChainEdge { edge: at, to: edge.to, size, has_alternatives }
        };
        let mut chains = match style.is_folded {
            true => graph.chains(),
            false => (0..graph.edges.len()).map(|at| vec![at]).collect(),
        };
        chains.sort_unstable();
        let inner = chains.iter().flat_map(|chain| &chain[1..]);
        let folded: Vec<usize> = inner.map(|at| graph.edges[*at].from).collect();
        let chain = |edges: &Vec<usize>| Chain {
            from: graph.edges[edges[0]].from,
            to: graph.edges[edges[edges.len() - 1]].to,
            links: edges.iter().map(link).collect(),
        };
        let widths = graph.nodes.iter().map(|node| 2.0 * half_width(node));
        Sketch {
            states: widths.enumerate().filter(|(at, _)| !folded.contains(at)).collect(),
            initial: graph.nodes.iter().position(|node| node.state == 0),
            chains: chains.iter().map(chain).collect(),
            // Whether anything is folded shows in the chains. So if nothing is, the sketch
            // equals the unfolded one, and the two share a drawing.
            style: Style { is_stacked, is_folded: false, ..style },
        }
    }

    fn has_loop(&self) -> bool {
        self.chains.iter().any(|chain| chain.from == chain.to)
    }

    fn draw(&self, graphviz: impl Fn(&str) -> Option<String>) -> Option<Drawing> {
        if !self.style.runs_down && self.chains.iter().all(|chain| chain.links.len() == 1)
        {
            for gaps in GAPS.iter().chain(LOOP_GAPS.iter().filter(|_| self.has_loop())) {
                let output = read::Output::parse(&graphviz(&dot::plain(self, *gaps))?)?;
                if clearance::labels_are_clear(self, &output) {
                    return read::plain(self, &output);
                }
            }
        }
        read::framed(self, &read::Output::parse(&graphviz(&dot::framed(self))?)?)
    }
}

/// The drawings made so far, by their sketches. They are kept because most edits leave
/// most automata as they were.
#[derive(Default)]
pub struct Layouts(FxHashMap<String, Option<Rc<Drawing>>>);

impl Layouts {
    pub fn draw(
        &mut self,
        graph: &Graph,
        style: Style,
        graphviz: impl Fn(&str) -> Option<String>,
    ) -> Option<Rc<Drawing>> {
        if self.0.len() > MOST_REMEMBERED {
            self.0.clear();
        }
        let sketch = Sketch::new(graph, style);
        let entry = self.0.entry(format!("{sketch:?}"));
        entry.or_insert_with(|| sketch.draw(graphviz).map(Rc::new)).clone()
    }
}

//! Makes a drawing of Graphviz's answer.

use std::collections::BTreeMap;
use std::fmt::Write;

use rustc_hash::FxHashMap;
use serde::Deserialize;

use super::{Chain, INSET, Sketch};
use crate::jobs::{Arrow, Drawing, Place, PlacedEdge, Point, Rect};
use crate::text_metrics::{RADIUS, arrowhead};

const MARGIN: f64 = 6.0;

/// Graphviz's answer, in pixels from the top left.
pub struct Output {
    width: f64,
    height: f64,
    nodes: FxHashMap<String, Point>,
    edges: FxHashMap<String, Spline>,
}

pub struct Spline {
    /// The control points of a chain of cubic Bézier curves.
    pub controls: Vec<Point>,
    /// The tip of the arrowhead beyond the last of them, if there is one.
    tip: Option<Point>,
    /// The centre of the label beside it.
    pub label: Option<Point>,
}

#[derive(Deserialize)]
struct Json {
    bb: String,
    objects: Vec<GraphvizObject>,
    #[serde(default)]
    edges: Vec<GraphvizObject>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct GraphvizObject {
    name: String,
    id: String,
    pos: String,
    lp: String,
}

impl Output {
    pub fn parse(json: &str) -> Option<Output> {
        let Json { bb, objects, edges } = serde_json::from_str(json).ok()?;
        let numbers = |text: &str| -> Vec<f64> {
            text.split([',', ' '])
                .filter_map(|number| number.parse().ok())
                .collect()
        };
        let [left, bottom, right, top] = numbers(&bb)[..] else { return None };
        let points = |text: &str| -> Vec<Point> {
            let place = |pair: &[f64]| (pair[0] - left + MARGIN, top - pair[1] + MARGIN);
            numbers(text).chunks_exact(2).map(place).collect()
        };
        // An edge's position starts with its tip, marked `s` or `e` for the start or end.
        let spline = |edge: GraphvizObject| {
            let mut controls = points(&edge.pos);
            let has_tip = edge.pos.starts_with(['s', 'e']) && !controls.is_empty();
            let tip = has_tip.then(|| controls.remove(0));
            if edge.pos.starts_with('s') {
                controls.reverse();
            }
            (edge.id, Spline { controls, tip, label: points(&edge.lp).pop() })
        };
        let node = |node: GraphvizObject| Some((node.name, points(&node.pos).pop()?));
        Some(Output {
            width: (right - left + 2.0 * MARGIN).ceil(),
            height: (top - bottom + 2.0 * MARGIN).ceil(),
            nodes: objects.into_iter().filter_map(node).collect(),
            edges: edges.into_iter().map(spline).collect(),
        })
    }

    pub fn arrow(&self, chain: usize) -> Option<&Spline> {
        self.edges.get(&format!("arrow{chain}"))
    }
}

impl Spline {
    fn to_arrow(&self) -> Option<Arrow> {
        let [(x, y), ref rest @ ..] = self.controls[..] else { return None };
        let mut path = format!("M{x:.1} {y:.1}C");
        rest.iter().for_each(|(x, y)| _ = write!(path, " {x:.1} {y:.1}"));
        let end = *rest.last()?;
        Some(Arrow {
            path,
            head: self.tip.map(|tip| arrowhead(end, tip)),
        })
    }
}

pub fn plain(sketch: &Sketch, output: &Output) -> Option<Drawing> {
    let mut builder = DrawingBuilder::default();
    for (number, chain) in sketch.chains.iter().enumerate() {
        let (spline, link) = (output.arrow(number)?, &chain.links[0]);
        let label = Rect::around(spline.label?, link.size);
        let edge = PlacedEdge { arrow: spline.to_arrow()?, label, is_listed: false };
        builder.edges.insert(link.edge, edge);
    }
    builder.finish(sketch, output)
}

pub fn framed(sketch: &Sketch, output: &Output) -> Option<Drawing> {
    let mut builder = DrawingBuilder::default();
    for (number, chain) in sketch.chains.iter().enumerate() {
        let centre = *output.nodes.get(&format!("frame{number}"))?;
        let frame = Rect::around(centre, chain.size());
        let (lead, arrow) =
            (output.edges.get(&format!("lead{number}"))?, output.arrow(number)?);
        let is_round = sketch.states.contains(&(chain.from, 2.0 * RADIUS));
        let is_straight = lead.controls.len() == 4 && arrow.controls.len() == 4;
        let (lead, arrow) = if chain.from == chain.to && is_round && is_straight {
            let state = *output.nodes.get(&chain.from.to_string())?;
            let [lead, arrow] = open_loop(state, frame, sketch.style.runs_down);
            (lead.to_arrow()?, arrow.to_arrow()?)
        } else {
            (lead.to_arrow()?, arrow.to_arrow()?)
        };
        builder.add_frame(chain, frame, lead, arrow);
    }
    builder.finish(sketch, output)
}

/// The ways from a state to its loop's frame and back, well apart. Graphviz draws the two
/// almost on top of each other.
fn open_loop(state: Point, frame: Rect, runs_down: bool) -> [Spline; 2] {
    let within = |at: f64, start: f64, length: f64, inset: f64| {
        at.min(start + length - inset).max(start + inset)
    };
    let spread =
        (if runs_down { frame.width } else { frame.height } / 2.0 - 4.0).min(17.0);
    let (dx, dy) = if runs_down { (spread, 0.0) } else { (0.0, spread) };
    let nearest = (
        within(state.0, frame.x, frame.width, 1.25 * dx),
        within(state.1, frame.y, frame.height, 1.25 * dy),
    );
    let angle_to = |(x, y): Point| (y - state.1).atan2(x - state.0);
    let way = |side: f64| {
        let foot = (nearest.0 + side * dx, nearest.1 + side * dy);
        let turn = (angle_to(foot) - angle_to(nearest)).sin().signum();
        let angle = angle_to(nearest) + 0.55 * turn;
        let out = |length: f64| {
            (state.0 + length * angle.cos(), state.1 + length * angle.sin())
        };
        (foot, out(RADIUS + 9.0), out(RADIUS + 1.0))
    };
    let ((start, bend, rim), (foot, neck, tip)) = (way(-1.0), way(1.0));
    [
        Spline {
            controls: vec![start, start, bend, rim],
            tip: None,
            label: None,
        },
        Spline {
            controls: vec![foot, foot, neck, neck],
            tip: Some(tip),
            label: None,
        },
    ]
}

/// The nodes and edges that have been placed so far, by their numbers in the graph.
#[derive(Default)]
struct DrawingBuilder {
    nodes: BTreeMap<usize, Place>,
    edges: BTreeMap<usize, PlacedEdge>,
    frames: Vec<Rect>,
}

impl DrawingBuilder {
    /// Places the edges of a chain in its frame. The line to the frame belongs to the
    /// chain's first edge, and the arrow from it to the last. In a folded run, each edge
    /// also has its stretch of a vertical line in the frame, the rail, on which the
    /// folded states are drawn as dots.
    fn add_frame(&mut self, chain: &Chain, frame: Rect, lead: Arrow, arrow: Arrow) {
        let (left, rail) = (frame.x + INSET + chain.rail(), frame.x + 9.0);
        let (width, mut y) = (frame.x + frame.width - INSET - left, frame.y + INSET);
        for (at, link) in chain.links.iter().enumerate() {
            let (is_first, is_last) = (at == 0, at + 1 == chain.links.len());
            let label = Rect { x: left, y, width, height: link.size.1 };
            y += label.height;
            let mut path = if is_first { lead.path.clone() } else { String::new() };
            if chain.links.len() > 1 {
                let top = label.y + if is_first { 3.0 } else { 0.0 };
                let bottom = y - if is_last { 3.0 } else { 0.0 };
                _ = write!(path, "M{rail:.1} {top:.1}V{bottom:.1}");
                path += if is_last { "m-3 -4l3 4l3 -4" } else { "" };
            }
            if is_last {
                path += &arrow.path;
            } else {
                self.nodes
                    .insert(link.to, Place { centre: (rail, y), is_folded: true });
            }
            let arrow = Arrow { path, head: arrow.head.clone().filter(|_| is_last) };
            let is_listed = chain.links.len() > 1 || link.has_alternatives;
            self.edges.insert(link.edge, PlacedEdge { arrow, label, is_listed });
        }
        self.frames.push(frame);
    }

    fn finish(mut self, sketch: &Sketch, output: &Output) -> Option<Drawing> {
        for (number, _) in &sketch.states {
            let centre = *output.nodes.get(&number.to_string())?;
            self.nodes.insert(*number, Place { centre, is_folded: false });
        }
        Some(Drawing {
            width: output.width,
            height: output.height,
            is_stacked: sketch.style.is_stacked,
            nodes: self.nodes.into_values().collect(),
            edges: self.edges.into_values().collect(),
            frames: self.frames,
            entry: output.edges.get("entry").and_then(Spline::to_arrow),
        })
    }
}

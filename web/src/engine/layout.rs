//! Asks Graphviz where things go. It sees only numbered boxes of the right sizes, never
//! the user's text.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::rc::Rc;

use rendez_view::{Edge, Graph};
use serde::Deserialize;

use crate::jobs::{Curve, Drawing, Point};
use crate::text_metrics::{
    LINE, Line, RADIUS, arrowhead, half_width, has_long_label, lines,
};

const MARGIN: f64 = 6.0;
/// In inches.
const RANK_GAPS: [f64; 6] = [0.16, 0.45, 0.8, 1.3, 2.2, 4.0];
const MOST_REMEMBERED: usize = 500;

/// The drawings made so far, by their DOT text, and whether their labels are clear. Most
/// edits leave most automata as they were.
#[derive(Default)]
pub struct Layouts(BTreeMap<String, Option<(Rc<Drawing>, bool)>>);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    Across,
    /// Across, with narrower global labels of two lines.
    Stacked,
    Down,
}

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
        let is_stacked =
            graph.role.is_none() && (style == Style::Stacked || has_long_label(graph));
        let direction = if style == Style::Down { "TB" } else { "LR" };
        // Graphviz keeps no room between ranks for a self-loop's label, so the ranks are
        // spread until it is clear.
        let mut drawing = None;
        for gap in RANK_GAPS {
            let entry = self.0.entry(dot(graph, direction, gap, is_stacked));
            drawing = entry
                .or_insert_with_key(|dot| read(&graphviz(dot)?, graph, is_stacked))
                .clone();
            if drawing.as_ref().is_none_or(|(_, is_clear)| *is_clear) {
                break;
            }
        }
        drawing.map(|(drawing, _)| drawing)
    }
}

fn label_size(graph: &Graph, edge: &Edge, is_stacked: bool) -> (f64, f64) {
    let lines = lines(graph.role.as_deref(), edge, is_stacked);
    (
        lines.iter().map(Line::width).fold(0.0, f64::max) + 10.0,
        LINE * lines.len() as f64 + 4.0,
    )
}

fn dot(graph: &Graph, direction: &str, gap: f64, is_stacked: bool) -> String {
    let inches = |pixels: f64| pixels / 72.0;
    let mut text = format!(
        "digraph {{ rankdir={direction}; nodesep=0.25; ranksep={gap}; edge [arrowsize=0.75]; node [fixedsize=true, label=\"\", height={}];\n",
        inches(2.0 * RADIUS + 2.0)
    );
    for (number, node) in graph.nodes.iter().enumerate() {
        _ = writeln!(text, "{number} [width={}];", inches(2.0 * half_width(node) + 2.0));
    }
    for (number, edge) in graph.edges.iter().enumerate() {
        let (width, height) = label_size(graph, edge, is_stacked);
        let table = format!(
            "<table border=\"0\" fixedsize=\"true\" width=\"{width:.0}\" height=\"{height:.0}\"><tr><td></td></tr></table>"
        );
        _ = writeln!(
            text,
            "{} -> {} [id={number}, label=<{table}>];",
            edge.from, edge.to
        );
    }
    if let Some(initial) = graph.nodes.iter().position(|node| node.state == 0) {
        _ = writeln!(
            text,
            "entry [shape=point, width=0.01, height=0.01]; entry -> {initial} [id={}, weight=9];",
            graph.edges.len()
        );
    }
    text + "}"
}

#[derive(Deserialize)]
struct Output {
    bb: String,
    objects: Vec<Placed>,
    #[serde(default)]
    edges: Vec<Placed>,
}

#[derive(Deserialize)]
struct Placed {
    pos: String,
    #[serde(default)]
    id: String,
    #[serde(default)]
    lp: String,
}

fn read(json: &str, graph: &Graph, is_stacked: bool) -> Option<(Rc<Drawing>, bool)> {
    let Output { bb, objects, mut edges } = serde_json::from_str(json).ok()?;
    let numbers = |text: &str| -> Vec<f64> {
        text.split([',', ' '])
            .filter_map(|number| number.parse().ok())
            .collect()
    };
    let [left, bottom, right, top] = numbers(&bb)[..] else { return None };
    let points = |text: &str| -> Vec<Point> {
        numbers(text)
            .chunks_exact(2)
            .map(|it| (it[0] - left + MARGIN, top - it[1] + MARGIN))
            .collect()
    };
    edges.sort_by_key(|edge| edge.id.parse::<usize>().ok());
    // An edge's position is the tip of its arrow, and then the control points of its
    // curve.
    let curve = |edge: &Placed| {
        let [tip, start, ref controls @ ..] = points(&edge.pos)[..] else { return None };
        let path = controls
            .iter()
            .fold(format!("M{:.1} {:.1}C", start.0, start.1), |path, (x, y)| {
                format!("{path} {x:.1} {y:.1}")
            });
        Some(Curve {
            path,
            head: arrowhead(*controls.last()?, tip),
            label: points(&edge.lp).pop().unwrap_or(tip),
        })
    };
    let drawing = Drawing {
        width: (right - left + 2.0 * MARGIN).ceil(),
        height: (top - bottom + 2.0 * MARGIN).ceil(),
        is_stacked,
        nodes: objects
            .iter()
            .take(graph.nodes.len())
            .map(|node| points(&node.pos).pop())
            .collect::<Option<_>>()?,
        edges: edges.iter().map(curve).collect::<Option<_>>()?,
    };
    let curves: Vec<Vec<Point>> = edges.iter().map(|edge| points(&edge.pos)).collect();
    let is_clear = loop_labels_are_clear(graph, &drawing, &curves);
    Some((Rc::new(drawing), is_clear))
}

/// Whether no self-loop's label touches another label, or lies on another edge.
fn loop_labels_are_clear(
    graph: &Graph,
    drawing: &Drawing,
    curves: &[Vec<Point>],
) -> bool {
    let boxes: Vec<(Point, Point)> = graph
        .edges
        .iter()
        .zip(&drawing.edges)
        .map(|(edge, curve)| (curve.label, label_size(graph, edge, drawing.is_stacked)))
        .collect();
    let touch = |(a, a_size): (Point, Point), (b, b_size): (Point, Point)| {
        2.0 * (a.0 - b.0).abs() < a_size.0 + b_size.0 + 6.0
            && 2.0 * (a.1 - b.1).abs() < a_size.1 + b_size.1 - 6.0
    };
    let mut loops =
        (0..boxes.len()).filter(|at| graph.edges[*at].from == graph.edges[*at].to);
    loops.all(|own| {
        let mut others = (0..boxes.len()).filter(|other| *other != own);
        others.all(|other| {
            !touch(boxes[own], boxes[other])
                && !samples(&curves[other][1..])
                    .any(|it| touch(boxes[own], (it, (0.0, 0.0))))
        })
    })
}

/// Points along a chain of cubic Bézier curves.
fn samples(controls: &[Point]) -> impl Iterator<Item = Point> {
    controls.windows(4).step_by(3).flat_map(|points| {
        (0..=10).map(move |step| {
            let (t, u) = (f64::from(step) / 10.0, 1.0 - f64::from(step) / 10.0);
            let weights = [u * u * u, 3.0 * u * u * t, 3.0 * u * t * t, t * t * t];
            points.iter().zip(weights).fold((0.0, 0.0), |sum, (point, weight)| {
                (sum.0 + weight * point.0, sum.1 + weight * point.1)
            })
        })
    })
}

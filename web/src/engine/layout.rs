//! Asks Graphviz where things go. It sees only numbered boxes of the right sizes, never the user's text.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::rc::Rc;

use rendez::stage::Graph;
use serde::Deserialize;

use crate::jobs::{Curve, Drawing, Point};
use crate::lettering::{LINE, Line, RADIUS, arrowhead, half_width, lines};

const MARGIN: f64 = 6.0;
const MOST_REMEMBERED: usize = 500;

/// The drawings made so far, by their DOT text. Most edits leave most automata as they were.
#[derive(Default)]
pub struct Layouts(BTreeMap<String, Option<Rc<Drawing>>>);

impl Layouts {
    /// Left to right as in a textbook, or top to bottom if only that fits `width`.
    pub fn draw(
        &mut self,
        graph: &Graph,
        width: f64,
        graphviz: impl Fn(&str) -> String,
    ) -> Option<Rc<Drawing>> {
        if self.0.len() > MOST_REMEMBERED {
            self.0.clear();
        }
        let mut draw = |direction: &str| {
            self.0
                .entry(dot(graph, direction))
                .or_insert_with_key(|dot| read(&graphviz(dot), graph.nodes.len()).map(Rc::new))
                .clone()
        };
        let across = draw("LR")?;
        if across.width <= width {
            return Some(across);
        }
        draw("TB").filter(|down| down.width < across.width).or(Some(across))
    }
}

fn dot(graph: &Graph, direction: &str) -> String {
    let inches = |pixels: f64| pixels / 72.0;
    let mut text = format!(
        "digraph {{ rankdir={direction}; nodesep=0.2; ranksep=0.16; edge [arrowsize=0.75]; node [fixedsize=true, label=\"\", height={}];\n",
        inches(2.0 * RADIUS + 2.0)
    );
    for (number, node) in graph.nodes.iter().enumerate() {
        _ = writeln!(text, "{number} [width={}];", inches(2.0 * half_width(node) + 2.0));
    }
    for (number, edge) in graph.edges.iter().enumerate() {
        let lines = lines(graph, edge);
        let (width, height) =
            (lines.iter().map(Line::width).fold(0.0, f64::max) + 10.0, LINE * lines.len() as f64 + 4.0);
        let room = format!(
            "<table border=\"0\" fixedsize=\"true\" width=\"{width:.0}\" height=\"{height:.0}\"><tr><td></td></tr></table>"
        );
        _ = writeln!(text, "{} -> {} [id={number}, label=<{room}>];", edge.from, edge.to);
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

fn read(json: &str, nodes: usize) -> Option<Drawing> {
    let Output { bb, objects, mut edges } = serde_json::from_str(json).ok()?;
    let numbers = |text: &str| -> Vec<f64> {
        text.split([',', ' ']).filter_map(|number| number.parse().ok()).collect()
    };
    let [left, bottom, right, top] = numbers(&bb)[..] else { return None };
    let points = |text: &str| -> Vec<Point> {
        numbers(text).chunks_exact(2).map(|it| (it[0] - left + MARGIN, top - it[1] + MARGIN)).collect()
    };
    edges.sort_by_key(|edge| edge.id.parse::<usize>().ok());
    // An edge's position is the tip of its arrow, and then the control points of its curve.
    let curve = |edge: &Placed| {
        let [tip, start, ref controls @ ..] = points(&edge.pos)[..] else { return None };
        let path = controls
            .iter()
            .fold(format!("M{:.1} {:.1}C", start.0, start.1), |path, (x, y)| format!("{path} {x:.1} {y:.1}"));
        Some(Curve {
            path,
            head: arrowhead(*controls.last()?, tip),
            label: points(&edge.lp).pop().unwrap_or(tip),
        })
    };
    Some(Drawing {
        width: (right - left + 2.0 * MARGIN).ceil(),
        height: (top - bottom + 2.0 * MARGIN).ceil(),
        nodes: objects.iter().take(nodes).map(|node| points(&node.pos).pop()).collect::<Option<_>>()?,
        edges: edges.iter().map(curve).collect::<Option<_>>()?,
    })
}

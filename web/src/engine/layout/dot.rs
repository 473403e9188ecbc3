//! Writes a sketch in Graphviz's language. States are named by their numbers, and the
//! frame of chain `n` is `frameN`. The chain's arrow is `arrowN`, and the line that leads
//! to its frame is `leadN`.

use std::fmt::Write;

use super::{Sketch, layers};
use crate::text_metrics::RADIUS;

fn inches(pixels: f64) -> f64 {
    pixels / 72.0
}

/// Writes the sketch with each label beside its edge.
pub fn plain(sketch: &Sketch, gaps: (f64, f64)) -> String {
    let mut text = states(sketch, gaps);
    for (number, chain) in sketch.chains.iter().enumerate() {
        let (width, height) = chain.links[0].size;
        let (width, height) = (width + 4.0, height + 4.0);
        _ = writeln!(
            text,
            "{} -> {} [id=arrow{number}, label=<<table border=\"0\" fixedsize=\"true\" \
             width=\"{width:.0}\" height=\"{height:.0}\"><tr><td></td></tr></table>>];",
            chain.from, chain.to
        );
    }
    text + &entry(sketch)
}

/// Writes the sketch with each label in a frame, which to Graphviz is one more node.
pub fn framed(sketch: &Sketch) -> String {
    let mut text = states(sketch, (0.17, if sketch.has_loop() { 0.28 } else { 0.22 }));
    // This asks for the narrowest ranks. Nothing is scaled, since only positions are read.
    text += "ratio=compress; size=\"0.5,0.5\";\n";
    let layers = layers::assign(sketch);
    for (number, (chain, layer)) in sketch.chains.iter().zip(&layers.frames).enumerate() {
        let (frame, (width, height)) = (format!("frame{number}"), chain.size());
        let (width, height) = (inches(width), inches(height));
        _ = writeln!(text, "{frame} [shape=box, width={width}, height={height}];");
        for (state, kind) in [(chain.from, "lead"), (chain.to, "arrow")] {
            // Every edge is given in the direction of the ranks, and with its exact length.
            let (own, frames) = (2 * layers.ranks[state], 2 * layer + 1);
            let (ends, towards_state) = match own < frames {
                true => (format!("{state} -> {frame}"), "back"),
                false => (format!("{frame} -> {state}"), "forward"),
            };
            let head = if kind == "arrow" { towards_state } else { "none" };
            let length = own.abs_diff(frames);
            _ = writeln!(
                text,
                "{ends} [id={kind}{number}, dir={head}, minlen={length}];"
            );
        }
    }
    text + &entry(sketch)
}

fn states(sketch: &Sketch, (node_gap, rank_gap): (f64, f64)) -> String {
    let direction = if sketch.style.runs_down { "TB" } else { "LR" };
    let mut text = format!(
        "digraph {{ rankdir={direction}; nodesep={node_gap}; ranksep={rank_gap}; \
         edge [arrowsize=0.75]; node [fixedsize=true, label=\"\", height={}];\n",
        inches(2.0 * RADIUS + 2.0)
    );
    for (number, width) in &sketch.states {
        // A state with a long name has straight sides, which an ellipse would cut.
        let shape = if *width > 3.0 * RADIUS { "box" } else { "ellipse" };
        _ = writeln!(text, "{number} [shape={shape}, width={}];", inches(width + 2.0));
    }
    text
}

fn entry(sketch: &Sketch) -> String {
    let arrow = sketch.initial.map(|initial| {
        format!(
            "entry [shape=point, width=0.01, height=0.01]; \
             entry -> {initial} [id=entry, weight=9];"
        )
    });
    arrow.unwrap_or_default() + "}"
}

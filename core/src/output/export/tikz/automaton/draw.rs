//! Writes a laid-out automaton as TikZ. An arrow is straight within the layers and bends
//! only between them, so it crosses no label.

use std::fmt::Write;

use super::bands::Bands;
use super::layout::{LOOP, TIP};
use super::{Plan, label_lines, state_size};
use crate::model::protocol::decompile::Machine;
use crate::output::export::tikz::Drawn;
use crate::output::export::tikz::text::escape;
use crate::output::layout::Pair;

/// The sizes are fixed, so that the layout holds in a document with another font size.
const STYLES: &str = "font=\\fontsize{9}{10.5}\\selectfont\\frenchspacing, initial distance=4mm,\n    \
    every state/.style={minimum size=6.5mm, inner sep=1.5pt},\n    \
    message/.style={align=left, inner sep=2.5pt}";

pub struct Pen<'a> {
    pub machine: Machine<'a>,
    pub plan: &'a Plan<'a>,
    pub bands: &'a Bands,
}

impl Pen<'_> {
    pub fn picture(&self, scale: f64) -> Drawn {
        let Machine { alphabet, owner, .. } = self.machine;
        let title = escape(owner.map_or("", |owner| alphabet.name(owner)))?;
        let scaling = match scale < 1.0 {
            true => format!("scale={scale:.2}, transform shape, "),
            false => String::new(),
        };
        let mut text = format!(
            "\\begin{{tikzpicture}}[{scaling}>={{Stealth}}, semithick, \
             initial text={{{title}}},\n    {STYLES}]\n"
        );
        for state in 0..self.plan.graph.states.len() {
            text += &self.state(state)?;
        }
        for arrow in 0..self.plan.graph.arrows.len() {
            text += &self.arrow(arrow)?;
        }
        Ok(text + "\\end{tikzpicture}\n")
    }

    fn state(&self, place: usize) -> Drawn {
        let state = self.plan.graph.states[place];
        let name = self.machine.names.of(state);
        let (width, height) = state_size(&name);
        let shape = if width > height { ", rectangle, rounded corners=3mm" } else { "" };
        let initial = match (state, self.plan.style.runs_down) {
            (0, true) if self.plan.sizes.start.along > 0.0 => ", initial above",
            (0, _) => ", initial",
            _ => "",
        };
        let accepting = if self.machine.dfa.is_final(state) { ", accepting" } else { "" };
        Ok(format!(
            "  \\node[state{shape}{initial}{accepting}] (q{state}) at {} {{{}}};\n",
            self.point(self.centre(place)),
            escape(&name)?
        ))
    }

    fn arrow(&self, number: usize) -> Drawn {
        let Plan { graph, lanes, layout, sizes, style } = self.plan;
        let (arrow, (layer, side)) = (&graph.arrows[number], layout.labels[number]);
        let [first, last] = arrow.ends().map(|end| graph.states[end]);
        let mut across = layout.lanes[lanes.of_arrow[number]];
        let path = if arrow.is_loop() {
            let radius = sizes.states[arrow.from].across / 2.0;
            across += side * (radius + LOOP);
            self.self_loop(arrow.from, side, radius)
        } else {
            self.path(number)
        };
        let tip = if arrow.from <= arrow.to { "->" } else { "<-" };
        let anchor = match (style.runs_down, side > 0.0) {
            (true, true) => "right",
            (true, false) => "left",
            (false, true) => "below",
            (false, false) => "above",
        };
        let alignment = if style.is_stacked { ", align=center" } else { "" };
        let mut lines = Vec::new();
        for line in label_lines(self.machine, arrow, *style) {
            lines.push(format!("{{{}}}", escape(&line)?));
        }
        Ok(format!(
            "  \\draw[{tip}] (q{first}){path} (q{last});\n  \
             \\node[message, {anchor}{alignment}] at {} {{{}}};\n",
            self.point(self.bands.place(layer, layout.layers[layer].middle(), across)),
            lines.join(r"\\")
        ))
    }

    /// The TikZ path of a loop on one side of a state.
    fn self_loop(&self, state: usize, side: f64, radius: f64) -> String {
        let centre = self.centre(state);
        // A cubic curve gets three quarters of the way to its control points.
        let across = centre.across + side * (radius + LOOP / 0.75);
        let control = |along: f64| Pair { along: centre.along + along, across };
        self.curve([control(-0.45), control(0.45)])
    }

    /// The TikZ path between the names of an arrow's two ends.
    fn path(&self, number: usize) -> String {
        let Plan { graph, lanes, layout, .. } = self.plan;
        let (arrow, lane) = (&graph.arrows[number], lanes.of_arrow[number]);
        let ([first, last], passage) = (arrow.ends(), graph.passage(arrow));
        let at =
            |layer: usize, along: f64| self.bands.place(layer, along, layout.lanes[lane]);
        let entry = at(passage.start, layout.layers[passage.start].start);
        let exit = at(passage.end, layout.layers[passage.end - 1].end());

        let mut text = String::new();
        if let Some((bend, controls)) = self.turn(first, lane, entry) {
            text +=
                &bend.map_or(String::new(), |bend| format!(" -- {}", self.point(bend)));
            _ = write!(text, "{} {}", self.curve(controls), self.point(entry));
        }
        let layers = passage.start..=passage.end;
        for corners in layers.filter_map(|layer| self.bands.detour(layout, layer, lane)) {
            let corners = corners.map(|corner| self.point(corner)).join(" -- ");
            _ = write!(text, " [rounded corners=2mm] -- {corners} [sharp corners]");
        }
        let Some((bend, [near, far])) = self.turn(last, lane, exit) else {
            return text + " --";
        };
        _ = write!(text, " -- {}{}", self.point(exit), self.curve([far, near]));
        text + &bend.map_or(String::new(), |bend| format!(" {} --", self.point(bend)))
    }

    /// How a line gets from a state to the point `to` of another lane: the control points
    /// of a curve, and before it a point at the layer's edge if something is in the way.
    fn turn(
        &self,
        state: usize,
        lane: usize,
        to: Pair,
    ) -> Option<(Option<Pair>, [Pair; 2])> {
        let Plan { graph, lanes, layout, sizes, .. } = self.plan;
        let (centre, own) = (self.centre(state), lanes.of_state[state]);
        let (ahead, aside) = (to.along - centre.along, to.across - centre.across);
        if own == lane {
            return None;
        }
        let layer = &layout.layers[graph.layer(state)];
        let radius = sizes.states[state].across / 2.0;
        let is_hemmed_in = layer.items.iter().any(|item| {
            if item.lane == own {
                return item.reach[usize::from(aside > 0.0)] > radius + LOOP / 2.0;
            }
            item.is_state && (own < item.lane) == (item.lane < lane) && item.lane != lane
        });
        let offset = |along: f64, across: f64| Pair {
            along: centre.along + along,
            across: centre.across + across,
        };
        if !is_hemmed_in {
            // The first control point must leave room for an arrow's tip.
            let sideways = (0.7 * aside / (radius + TIP)).powi(2).min(1.0);
            let clear = (sizes.states[state].along / 2.0 + TIP) * (1.0 - sideways).sqrt();
            let first = clear.max(0.45 * ahead.abs()).copysign(ahead);
            let second = first + 0.2 * (ahead - first);
            return Some((None, [offset(first, 0.7 * aside), offset(second, aside)]));
        }
        let edge = (layer.thickness / 2.0).max(sizes.states[state].along / 2.0 + 0.15);
        let edge = edge.copysign(ahead);
        let (rest, out) = (ahead - edge, (radius + 0.4) * aside / (aside.abs() + 1.5));
        let controls = [
            offset(edge + 0.7 * rest, out * (1.0 + 0.7 * rest / edge)),
            offset(edge + 0.2 * rest, aside),
        ];
        Some((Some(offset(edge, out)), controls))
    }

    fn curve(&self, [first, second]: [Pair; 2]) -> String {
        format!(" .. controls {} and {} ..", self.point(first), self.point(second))
    }

    fn centre(&self, state: usize) -> Pair {
        let Plan { graph, lanes, layout, .. } = self.plan;
        let (layer, lane) = (graph.layer(state), lanes.of_state[state]);
        self.bands
            .place(layer, layout.layers[layer].middle(), layout.lanes[lane])
    }

    fn point(&self, at: Pair) -> String {
        let (x, y) = self.plan.style.upright(at);
        format!("({x:.2},{:.2})", -y)
    }
}

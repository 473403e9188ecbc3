//! Draws an automaton so that it fits a slide. It is laid out in layers, across or down,
//! with its straight runs folded or not, and in one band or several. Each layout gets a
//! score, which is higher the plainer it is and the less it must be scaled down. The best
//! is drawn, but never so small that it cannot be read.

mod bands;
mod draw;
mod graph;
mod lanes;
mod layout;

use bands::Bands;
use draw::Pen;
use graph::{Arrow, FoldedGraph};
use lanes::Lanes;
use layout::{Layout, Sizes};

use super::text::{escape, measure};
use super::{Drawn, Excess, MOST_BYTES, check_sides};
use crate::model::protocol::decompile::Machine;
use crate::output::layout::{Pair, Style};

/// The most messages on one arrow.
pub const MOST_LINES: usize = 200;

/// Low estimates of the bytes of code for one edge of the automaton, and for each state and
/// arrow that is drawn.
const LEAST_EDGE_BYTES: usize = 8;
const STATE_BYTES: usize = 40;
const ARROW_BYTES: usize = 70;

/// The room under the title of a 4:3 and of a 16:9 slide, in centimetres, each with the
/// score of a picture that needs it.
const SLIDES: [(f64, f64, f64); 2] = [(11.8, 7.8, 1.0), (15.0, 7.8, 0.8)];

/// At this scale the text has 6.3 points, a little more than a slide's `\tiny`.
const LEAST_SCALE: f64 = 0.7;

/// The longest runs to fold into one arrow, each with the score of doing so.
const FOLDS: [(usize, f64); 5] =
    [(1, 1.0), (16, 0.82), (8, 0.81), (4, 0.8), (MOST_LINES, 0.79)];

/// The score of each of the usual styles.
const PREFERENCES: [f64; 3] = [1.0, 0.98, 0.96];

/// The height of a line of a label, what a label takes besides its text, and the least
/// size of a state.
const LINE: f64 = 0.37;
const PADDING: f64 = 0.18;
const STATE: f64 = 0.7;

struct Plan<'a> {
    graph: &'a FoldedGraph,
    lanes: &'a Lanes,
    style: Style,
    sizes: Sizes,
    layout: Layout,
}

pub fn picture(machine: Machine) -> Drawn {
    // Each edge takes some bytes of code, so an automaton with more edges than this could
    // not be written whatever its layout.
    if LEAST_EDGE_BYTES * machine.dfa.all_edges().count() > MOST_BYTES {
        return Err(Excess::Contents);
    }
    for letter in machine.dfa.letters() {
        escape(&machine.alphabet.show(letter, machine.owner))?;
    }
    let (mut best, mut sizes_tried) = ((f64::MIN, Err(Excess::Contents)), Vec::new());
    for (longest, score) in FOLDS {
        if best.0 >= score {
            break;
        }
        let graph = FoldedGraph::new(machine, longest);
        if sizes_tried.contains(&graph.states.len()) {
            continue;
        }
        sizes_tried.push(graph.states.len());
        let lines = graph
            .arrows
            .iter()
            .map(|arrow| arrow.words.iter().flatten().count())
            .max();
        match lines.filter(|lines| *lines > MOST_LINES) {
            Some(lines) if longest == 1 => return Err(Excess::Lines(lines)),
            None if STATE_BYTES * graph.states.len()
                + ARROW_BYTES * graph.arrows.len()
                <= MOST_BYTES =>
            {
                try_layouts(machine, &graph, score, &mut best);
            }
            _ => {}
        }
    }
    best.1
}

/// Replaces `best` by each picture of `graph` that has more score.
fn try_layouts(
    machine: Machine,
    graph: &FoldedGraph,
    score: f64,
    best: &mut (f64, Drawn),
) {
    let lanes = Lanes::new(graph);
    for (style, preference) in Style::USUAL.into_iter().zip(PREFERENCES) {
        if best.0 >= score * preference {
            return;
        }
        let sizes = sizes(machine, graph, style);
        let layout = Layout::new(graph, &lanes, &sizes);
        let plan = Plan { graph, lanes: &lanes, style, sizes, layout };
        let sides = |bands: &Bands| style.upright(bands.size);
        let choices = [1, 2, 3, 4, 5, 6, 8, 12, 20].map(|count| {
            let bands = Bands::new(&plan.layout, &plan.sizes, count);
            let simplicity = if bands.count() > 1 { 0.78 } else { 1.0 };
            let (score, scale) = fit(sides(&bands), score * preference * simplicity);
            (score, scale, bands)
        });
        // `max_by` takes the last of equals, so reversing prefers the fewest bands.
        let chosen = choices.into_iter().rev().max_by(|a, b| a.0.total_cmp(&b.0));
        let Some((score, scale, bands)) = chosen.filter(|(score, ..)| *score > best.0)
        else {
            continue;
        };
        let (width, height) = sides(&bands);
        let picture = check_sides(width, height).and_then(|()| {
            let pen = Pen { machine, plan: &plan, bands: &bands };
            let remark = match scale {
                Some(_) => String::new(),
                None => format!("% At {width:.0} by {height:.0} cm, this is too large to be read on a slide.\n"),
            };
            Ok(remark + &pen.picture(scale.unwrap_or(1.0))?)
        });
        *best = (score, picture);
    }
}

/// The score of a picture with these sides, and the scale at which it fits a slide. If it
/// fits none, its score is below zero.
fn fit((width, height): (f64, f64), score: f64) -> (f64, Option<f64>) {
    let scale = |(most_width, most_height, _): (f64, f64, f64)| {
        (most_width / width).min(most_height / height).min(1.0)
    };
    let legible = SLIDES.into_iter().filter(|slide| scale(*slide) >= LEAST_SCALE);
    let fits = legible.map(|slide| {
        (score * slide.2 * scale(slide), Some((100.0 * scale(slide)).floor() / 100.0))
    });
    let oversize = (-1.0 / (score * scale(SLIDES[1])), None);
    fits.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or(oversize)
}

fn sizes(machine: Machine, graph: &FoldedGraph, style: Style) -> Sizes {
    let label = |arrow: &Arrow| {
        let lines = label_lines(machine, arrow, style);
        let width = lines.iter().map(|line| measure(line)).fold(0.3, f64::max);
        style.turned((width + PADDING, LINE * lines.len() as f64 + PADDING / 2.0))
    };
    let state = |state: &_| style.turned(state_size(&machine.names.of(*state)));
    let title = machine
        .owner
        .map_or(0.0, |owner| measure(machine.alphabet.name(owner)));
    let mut start = style.turned((title + 0.25, if title > 0.0 { 0.55 } else { 0.25 }));
    start.along += 0.4;
    // Height is scarcer than width, so the arrow comes from the left if that is free.
    let is_entered = graph.arrows.iter().any(|arrow| arrow.to == 0);
    if style.runs_down && machine.owner.is_none() && !is_entered {
        let across = state(&0).across + 2.0 * start.along;
        start = Pair { along: 0.0, across };
    }
    Sizes {
        states: graph.states.iter().map(state).collect(),
        labels: graph.arrows.iter().map(label).collect(),
        start,
        usual_side: if style.runs_down { 1.0 } else { -1.0 },
    }
}

/// The width and height of a state. One with a long name is wider than high, and is drawn
/// as a box.
fn state_size(name: &str) -> (f64, f64) {
    (STATE.max(measure(name) + 0.22), STATE)
}

/// The lines of an arrow's label. As in a term, a dot means "and then", and a plus "or".
fn label_lines(machine: Machine, arrow: &Arrow, style: Style) -> Vec<String> {
    let Machine { alphabet, owner, .. } = machine;
    let mut lines = Vec::new();
    for (number, word) in arrow.words.iter().enumerate() {
        for (at, letter) in word.iter().enumerate() {
            let before = if number > 0 && at == 0 { "+ " } else { "" };
            let after = if at + 1 < word.len() { " ." } else { "" };
            if style.is_stacked && owner.is_none() && !alphabet.is_pick(*letter) {
                let [from, to] = alphabet.ends(*letter).map(|role| alphabet.name(role));
                lines.push(format!("{before}{from} → {to} :"));
                lines.push(format!("{}{after}", alphabet.label(*letter)));
            } else {
                lines.push(format!("{before}{}{after}", alphabet.show(*letter, owner)));
            }
        }
    }
    lines
}

//! The text and shapes in diagrams, and their sizes. The worker reserves room by them,
//! and the page draws by them.
//!
//! Diagrams use a monospaced font, so no text has to be measured.

use rendez_view::{Edge, Graph, Node};

use crate::jobs::Point;

pub const CHARACTER: f64 = 8.45;
pub const LINE: f64 = 17.0;
pub const RADIUS: f64 = 15.0;
const LONGEST_NAME: usize = 48;
/// If a global label is longer than this, all take two lines.
const LONGEST_LINE: usize = 14;

/// One line of an edge's label.
#[derive(Debug, PartialEq)]
pub struct Line {
    /// Which of the edge's labels it belongs to.
    pub label: Option<usize>,
    pub pieces: Vec<Piece>,
}

/// Some text, and the participant that it names, if any.
pub type Piece = (String, Option<String>);

pub fn shorten(text: &str) -> String {
    match text.char_indices().nth(LONGEST_NAME) {
        Some((cut, _)) => format!("{}…", &text[..cut]),
        None => text.to_owned(),
    }
}

/// East Asian scripts and emoji take two cells.
pub fn width(text: &str) -> f64 {
    text.chars()
        .map(|character| if character < '\u{2e80}' { CHARACTER } else { 2.0 * CHARACTER })
        .sum()
}

/// Half the width of a state, which is a circle unless its name is long.
pub fn half_width(node: &Node) -> f64 {
    RADIUS.max(width(&shorten(&node.name)) / 2.0 + 6.0)
}

pub fn has_long_label(graph: &Graph) -> bool {
    let mut labels = graph.edges.iter().flat_map(|edge| &edge.labels);
    labels.any(|label| label.step.to_string().chars().count() > LONGEST_LINE)
}

/// `owner` is whose automaton the edge is in, unless it is a global one.
pub fn lines(owner: Option<&str>, edge: &Edge, is_stacked: bool) -> Vec<Line> {
    let role = |name: &str| (shorten(name), Some(name.to_owned()));
    let plain = |text: String| (text, None);
    let (mut lines, mut pair) = (Vec::new(), None);
    for (at, label) in edge.labels.iter().enumerate() {
        let (from, to, message) =
            (&label.step.from, &label.step.to, shorten(&label.step.message()));
        let arrow = vec![role(from), plain("→".to_owned()), role(to)];
        let pieces = match owner {
            Some(owner) if owner == from => vec![role(to), plain(format!("!{message}"))],
            Some(_) => vec![role(from), plain(format!("?{message}"))],
            None if !is_stacked => [arrow, vec![plain(format!(": {message}"))]].concat(),
            None => {
                if pair.replace((from, to)) != Some((from, to)) {
                    lines.push(Line { label: Some(at), pieces: arrow });
                }
                vec![plain(message)]
            }
        };
        lines.push(Line { label: Some(at), pieces });
    }
    lines.extend((edge.omitted > 0).then(|| Line {
        label: None,
        pieces: vec![plain(format!("… {} more", edge.omitted))],
    }));
    lines
}

impl Line {
    pub fn width(&self) -> f64 {
        self.pieces.iter().map(|(text, _)| width(text)).sum()
    }
}

/// The points of a triangle whose tip is at `tip`, pointing away from `from`.
pub fn arrowhead(from: Point, tip: Point) -> String {
    const LENGTH: f64 = 9.0;
    let distance = (tip.0 - from.0).hypot(tip.1 - from.1).max(0.01);
    let (dx, dy) =
        (LENGTH * (tip.0 - from.0) / distance, LENGTH * (tip.1 - from.1) / distance);
    let corner = |side: f64| {
        format!("{:.1},{:.1}", tip.0 - dx + side * dy, tip.1 - dy - side * dx)
    };
    format!("{:.1},{:.1} {} {}", tip.0, tip.1, corner(0.4), corner(-0.4))
}

//! The text and shapes in diagrams, and their sizes. The worker reserves room by them,
//! and the page draws by them.
//!
//! Diagrams use the site's monospaced font, so no text has to be measured.

use rendez_view::Node;

use crate::jobs::Point;

/// The code font advances by 1233/2048 of its size of 14 pixels. This is rounded up.
pub const CHARACTER: f64 = 8.45;
pub const LINE: f64 = 17.0;
pub const RADIUS: f64 = 15.0;
const LONGEST_NAME: usize = 48;
/// The code font lacks these, and the font of symbols draws them wider than a cell.
const WIDE_SYMBOLS: [char; 3] = ['⋮', '⩽', '⩾'];

pub fn shorten(text: &str) -> String {
    match text.char_indices().nth(LONGEST_NAME) {
        Some((cut, _)) => format!("{}…", &text[..cut]),
        None => text.to_owned(),
    }
}

/// East Asian scripts, emoji and a few symbols take two cells.
pub fn width(text: &str) -> f64 {
    let is_wide =
        |character| character >= '\u{2e80}' || WIDE_SYMBOLS.contains(&character);
    text.chars()
        .map(|character| if is_wide(character) { 2.0 * CHARACTER } else { CHARACTER })
        .sum()
}

/// Half the width of a state, which is a circle unless its name is long.
pub fn half_width(node: &Node) -> f64 {
    RADIUS.max(width(&shorten(&node.name)) / 2.0 + 6.0)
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

//! A run as a sequence chart. A long one goes on over several pages.

use std::fmt::Write;

use super::text::{escape, width};
use super::{Drawn, check_sides};
use crate::model::run::chart::{Arrow, Chart, loose_ends};

/// The height of a step, in centimetres.
const ROW: f64 = 0.75;

/// A page has as many rows as fit on a sheet of A4.
const ROWS_PER_PAGE: usize = 32;

pub fn pages(chart: &Chart) -> impl Iterator<Item = Drawn> {
    let names = chart.lifelines.iter().map(|lifeline| width(&lifeline.to_string()));
    let labels = chart.arrows.iter().map(|arrow| width(&arrow.label));
    let pitch = 1.2 + names.chain(labels).fold(0.85, f64::max);
    let (mut waiting, mut shown) = (chart.arrows.iter().peekable(), Vec::<&Arrow>::new());
    (0..chart.rows.max(1)).step_by(ROWS_PER_PAGE).map(move |first| {
        let end = chart.rows.min(first + ROWS_PER_PAGE);
        shown.retain(|arrow| arrow.received.is_some_and(|row| row >= first));
        shown.extend(std::iter::from_fn(|| waiting.next_if(|arrow| arrow.sent < end)));
        page(chart, &shown, pitch, first, end)
    })
}

/// Draws the rows from `first` up to `end`, with the `arrows` that pass through them.
fn page(chart: &Chart, arrows: &[&Arrow], pitch: f64, first: usize, end: usize) -> Drawn {
    let x = |column: usize| pitch * column as f64;
    let y = |row: f64| -0.35 - ROW * (row - first as f64 + 1.0);
    check_sides(x(chart.lifelines.len()), 0.0)?;
    let mut text = "\\begin{tikzpicture}[>={Stealth}, semithick]\n".to_owned();
    for (column, lifeline) in chart.lifelines.iter().enumerate() {
        let (name, x) = (escape(&lifeline.to_string())?, x(column));
        let style = "draw, rounded corners=2pt, minimum height=6mm";
        _ = writeln!(text, "  \\node[{style}] (p{column}) at ({x:.2}, 0) {{{name}}};");
        _ = writeln!(
            text,
            "  \\draw[gray] (p{column}) -- ({x:.2}, {:.2});",
            y(end as f64)
        );
    }
    for (arrow, loose_end) in arrows.iter().zip(loose_ends(arrows.iter().copied())) {
        let (from, to, sent) = (x(arrow.from), x(arrow.to), arrow.sent as f64);
        if arrow.is_note() {
            let (style, label) =
                ("draw=gray, fill=white, font=\\small", escape(&arrow.label)?);
            _ = writeln!(
                text,
                "  \\node[{style}] at ({from:.2}, {:.2}) {{{label}}};",
                y(sent)
            );
            continue;
        }
        // Where an arrow crosses to another page, it is cut half a row beyond this one.
        let cut = |row: f64, received: usize| {
            (from + (to - from) * (row - sent) / (received as f64 - sent), y(row))
        };
        let start = match arrow.received {
            Some(row) if arrow.sent < first => cut(first as f64 - 0.5, row),
            _ => (from, y(sent)),
        };
        let (style, stop) = match arrow.received {
            Some(row) if row >= end => ("-", cut(end as f64 - 0.5, row)),
            Some(row) => ("->", (to, y(row as f64))),
            // The message is still on its way when the run ends, so its arrow goes to the
            // bottom and crosses those of all that overtake it.
            None => (
                "-{Circle[open]}, dashed",
                (to - 0.25 * (to - from).signum(), y(end as f64 - 0.7 + 0.7 * loose_end)),
            ),
        };
        // Slanted arrows may cross anywhere, so their labels stand behind their starts.
        let (behind, beyond) =
            if from < to { ("left", "right") } else { ("right", "left") };
        let place = match arrow.received == Some(arrow.sent) {
            true => "sloped, above".to_owned(),
            false => format!("at start, {behind}=1pt"),
        };
        let label = format!(
            "node[{place}, fill=white, inner sep=1pt, outer sep=1pt, font=\\small] {{{}}}",
            escape(&arrow.label)?
        );
        _ = writeln!(
            text,
            "  \\draw[{style}] ({:.2}, {:.2}) -- {label} ({:.2}, {:.2});",
            start.0, start.1, stop.0, stop.1
        );
        if let Some(other) = arrow.overtakes.as_ref().filter(|_| style == "->") {
            let style = "fill=white, inner sep=1pt, font=\\footnotesize\\itshape";
            _ = writeln!(
                text,
                "  \\node[{beyond}=2pt, {style}] at ({:.2}, {:.2}) {{overtakes {}}};",
                stop.0,
                stop.1,
                escape(other)?
            );
        }
    }
    Ok(text + "\\end{tikzpicture}\n")
}

//! A whole protocol as a sequence diagram. A long one goes on over several pages.

use std::fmt::Write;
use std::ops::Range;

use super::text::{escape, width};
use super::{Drawn, check_sides};
use crate::output::diagram::{Diagram, Enclosure, Operator, Row};

/// How far a box lies inside the one round it, in centimetres.
const INSET: f64 = 0.15;

/// How far an arrow from a lifeline to itself reaches out, in centimetres.
const HOOK: f64 = 0.25;

/// A page is as high as fits on a sheet of A4, in centimetres.
const PAGE_HEIGHT: f64 = 23.0;

const STYLES: &str = "[>={Stealth}, semithick, font=\\footnotesize,
    tag/.style={draw=gray, fill=black!6, anchor=north west, inner sep=2.5pt},
    said/.style={above, fill=white, inner sep=1pt, outer sep=1pt},
    place/.style={draw, rounded corners=4pt, fill=white, inner sep=2.5pt}]";

struct Sheet<'a> {
    diagram: &'a Diagram,
    columns: Vec<f64>,
    boxes: Vec<Enclosure>,
    /// For each row, the words of the `else` that starts there.
    sections: Vec<Option<String>>,
    /// The top of each row, and then the bottom of the last.
    tops: Vec<f64>,
    /// The sides of the outermost box.
    sides: [f64; 2],
}

pub fn pages(diagram: &Diagram) -> impl Iterator<Item = Drawn> {
    let sheet = Sheet::new(diagram);
    let mut first = Some(0);
    std::iter::from_fn(move || {
        let start = first?;
        let end = sheet
            .tops
            .partition_point(|top| *top <= sheet.tops[start] + PAGE_HEIGHT)
            - 1;
        first = (end < diagram.rows.len()).then_some(end);
        Some(sheet.page(start..end))
    })
}

impl<'a> Sheet<'a> {
    fn new(diagram: &'a Diagram) -> Self {
        let room = |label: &str| 0.85 * width(label) + 0.4;
        let columns = diagram.columns(|name| 0.9 * width(name) + 0.45, room);
        let (boxes, sections, mut tops) =
            (diagram.enclosures(), diagram.sections(), vec![0.0]);
        for (at, row) in diagram.rows.iter().enumerate() {
            let height = match row {
                Row::Divider(_) if sections[at].is_some() => 0.56,
                Row::Open(Operator::Edges, _) | Row::Divider(_) | Row::Close => 0.16,
                Row::Message(_) | Row::Open(..) | Row::State(..) | Row::Jump(..) => 0.56,
            };
            tops.push(tops[at] + height);
        }
        let margin = 0.2
            + INSET
                * boxes.iter().map(|enclosure| enclosure.depth).max().unwrap_or(0) as f64;
        let titles = diagram.rows.iter().filter_map(|row| match row {
            Row::Open(_, title) => Some(width(title)),
            Row::State(place, arguments) | Row::Jump(place, arguments) => {
                Some(width(&diagram.places[*place]) + width(arguments))
            }
            _ => None,
        });
        let least = titles
            .chain(sections.iter().flatten().map(|words| width(words)))
            .map(|width| width + 1.2)
            .fold(0.0, f64::max);
        let right = columns
            .last()
            .map_or(0.0, |last| least.max(last + diagram.overhang(room)));
        Sheet {
            diagram,
            columns,
            boxes,
            sections,
            tops,
            sides: [-margin, right + margin],
        }
    }

    fn page(&self, rows: Range<usize>) -> Drawn {
        check_sides(self.sides[1] - self.sides[0], 0.0)?;
        // The height of `offset` below a row's top. What is on another page is cut off.
        let y = |row: usize, offset: f64| {
            let depth = (self.tops[row] + offset)
                .clamp(self.tops[rows.start], self.tops[rows.end]);
            self.tops[rows.start] - depth - 0.4
        };
        let mut text = format!("\\begin{{tikzpicture}}{STYLES}\n");
        for (column, (name, x)) in
            self.diagram.lifelines.iter().zip(&self.columns).enumerate()
        {
            let style = "draw, rounded corners=2pt, minimum height=5.5mm";
            _ = writeln!(
                text,
                "  \\node[{style}] (p{column}) at ({x:.2}, 0) {{{}}};",
                escape(name)?
            );
            _ = writeln!(
                text,
                "  \\draw[lightgray] (p{column}) -- ({x:.2}, {:.2});",
                y(rows.end, 0.0) - 0.15
            );
        }
        if self.columns.is_empty() {
            text += "  \\node[place] {end};\n";
        }
        for enclosure in &self.boxes {
            self.frame(enclosure, &rows, &y, &mut text)?;
        }
        let middle = (self.sides[0] + self.sides[1]) / 2.0;
        for (at, row) in
            self.diagram.rows.iter().enumerate().take(rows.end).skip(rows.start)
        {
            let place = |start: &str, place: usize, arguments: &str| -> Drawn {
                let name = escape(&format!("{}{arguments}", self.diagram.places[place]))?;
                Ok(format!(
                    "  \\node[place] at ({middle:.2}, {:.2}) {{{start}\\textbf{{{name}}}}};\n",
                    y(at, 0.3)
                ))
            };
            text += &match row {
                Row::Message(arrow) if arrow.from == arrow.to => {
                    let (x, high, low) =
                        (self.columns[arrow.from], y(at, 0.18), y(at, 0.46));
                    let label = escape(&arrow.message())?;
                    format!(
                        "  \\draw[->] ({x:.2}, {high:.2}) -- ++({HOOK}, 0) |- node[said, pos=0.25, right] {{{label}}} ({x:.2}, {low:.2});\n"
                    )
                }
                Row::Message(arrow) => {
                    let ([from, to], y) = (
                        [arrow.from, arrow.to].map(|end| self.columns[end]),
                        y(at, 0.46),
                    );
                    let label = escape(&arrow.message())?;
                    format!(
                        "  \\draw[->] ({from:.2}, {y:.2}) -- node[said] {{{label}}} ({to:.2}, {y:.2});\n"
                    )
                }
                Row::State(state, arguments) => place("", *state, arguments)?,
                Row::Jump(target, arguments) => place("go to ", *target, arguments)?,
                Row::Open(..) | Row::Divider(_) | Row::Close => continue,
            };
        }
        Ok(text + "\\end{tikzpicture}\n")
    }

    /// Draws the part of a box that lies on the page.
    fn frame(
        &self,
        enclosure: &Enclosure,
        rows: &Range<usize>,
        y: &impl Fn(usize, f64) -> f64,
        text: &mut String,
    ) -> Drawn<()> {
        let Enclosure { operator, borders, depth } = enclosure;
        let (top, bottom) = (borders[0], borders[borders.len() - 1]);
        if bottom < rows.start || top >= rows.end {
            return Ok(());
        }
        let (left, right) = (
            self.sides[0] + INSET * *depth as f64,
            self.sides[1] - INSET * *depth as f64,
        );
        let (high, low) = (y(top, 0.08), y(bottom, 0.08));
        _ = writeln!(
            text,
            "  \\draw[gray] ({left:.2}, {high:.2}) -- ({left:.2}, {low:.2}) ({right:.2}, {high:.2}) -- ({right:.2}, {low:.2});"
        );
        for border in borders.iter().filter(|border| rows.contains(border)) {
            let (style, y) = (
                if [top, bottom].contains(border) { "" } else { ", dashed" },
                y(*border, 0.08),
            );
            _ = writeln!(
                text,
                "  \\draw[gray{style}] ({left:.2}, {y:.2}) -- ({right:.2}, {y:.2});"
            );
            if let Some(words) = &self.sections[*border] {
                let words = escape(words)?;
                _ = writeln!(text, "  \\node[tag] at ({left:.2}, {y:.2}) {{{words}}};");
            }
        }
        if let (Row::Open(_, title), true) =
            (&self.diagram.rows[top], rows.contains(&top) && *operator != Operator::Edges)
        {
            let tag =
                format!("\\textbf{{{}}} {}", escape(operator.keyword())?, escape(title)?);
            _ = writeln!(
                text,
                "  \\node[tag] at ({left:.2}, {high:.2}) {{{}}};",
                tag.trim_end()
            );
        }
        Ok(())
    }
}

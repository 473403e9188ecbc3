//! Automata, runs, types and derivations as LaTeX documents that compile alone. Each
//! picture can be copied out of one. What TeX could not hold is refused.

mod automaton;
mod chart;
pub mod formulas;
mod text;
mod whole;

use super::{ExportError, Exported};
use crate::base::prose::count;
use crate::model::document::Model;
use crate::model::protocol::decompile::Machine;
use crate::model::run::chart::Chart;
use crate::output::diagram::Diagram;
use crate::output::layout::{MergedMachine, compact};

/// The longest side of a picture, in centimetres. TeX's lengths end at 575, and the pages
/// that PDF readers show at 508.
const LONGEST_SIDE: f64 = 450.0;

/// The most bytes in one `tikzpicture`, all of which TeX keeps in its fixed memory.
const MOST_BYTES: usize = 200_000;

const PREAMBLE: &str = r"\documentclass[tikz,border=6pt]{standalone}
\usepackage{iftex}
\ifPDFTeX\usepackage[T1]{fontenc}\usepackage{lmodern}\else\usepackage{fontspec}\fi
\usetikzlibrary{arrows.meta,automata}
";

const END_OF_PICTURE: &str = r"\end{tikzpicture}";

/// A folded picture no longer shows how one value depends on another, so it says that it is one.
const FOLDED_CAPTION: &str = "  \\node[below, font=\\scriptsize] at (current bounding box.south) {values folded};\n";

pub fn automata(model: &Model, machines: &[Machine]) -> Exported {
    let draw = |machine: Machine| {
        automaton::picture(MergedMachine::new(model, machine).machine())
    };
    let pictures = machines.iter().map(|machine| {
        let Some(dfa) = compact(model, *machine) else { return draw(*machine) };
        let folded = Machine { dfa: &dfa, names: &Default::default(), ..*machine };
        Ok(draw(folded)?
            .replace(END_OF_PICTURE, &format!("{FOLDED_CAPTION}{END_OF_PICTURE}")))
    });
    document(pictures).map_err(|excess| excess.explain("Export it as DOT instead."))
}

pub fn run(chart: &Chart) -> Exported {
    document(chart::pages(chart))
        .map_err(|excess| excess.explain("Export it for Mermaid or PlantUML instead."))
}

pub fn whole(diagram: &Diagram) -> Exported {
    document(whole::pages(diagram))
        .map_err(|excess| excess.explain("Export it for Mermaid or PlantUML instead."))
}

/// The limit that a document would pass, so that it is refused.
enum Excess {
    Side(f64),
    Contents,
    Text(String),
    Lines(usize),
    Type,
    Derivation,
}

type Drawn<T = String> = Result<T, Excess>;

impl Excess {
    fn explain(self, advice: &str) -> ExportError {
        let cause = match self {
            Excess::Side(length) => format!(
                "the picture would be {length:.0} cm long, \
                 and the limit is {LONGEST_SIDE} cm"
            ),
            Excess::Contents => {
                format!(
                    "the picture's code passes the limit of {}",
                    count(MOST_BYTES, "byte")
                )
            }
            Excess::Text(text) => format!(
                "{} passes the limit of {}",
                crate::base::prose::code(text),
                count(text::LONGEST, "character")
            ),
            Excess::Lines(lines) => format!(
                "one arrow has {}, and the limit is {}",
                count(lines, "message"),
                automaton::MOST_LINES
            ),
            Excess::Type => {
                format!(
                    "a type passes the limit of {}",
                    count(formulas::MOST_PARTS, "message")
                )
            }
            Excess::Derivation => format!(
                "the derivation passes the limit of {}",
                count(formulas::MOST_PARTS, "line")
            ),
        };
        ExportError(format!("This is too large for LaTeX: {cause}. {advice}"))
    }
}

fn check_sides(width: f64, height: f64) -> Drawn<()> {
    let side = width.max(height);
    if side > LONGEST_SIDE { Err(Excess::Side(side.ceil())) } else { Ok(()) }
}

fn check_bytes(picture: &str) -> Drawn<()> {
    if text::weight(picture) > MOST_BYTES { Err(Excess::Contents) } else { Ok(()) }
}

/// A document with each picture on a page of its own.
fn document(pictures: impl Iterator<Item = Drawn>) -> Drawn {
    let mut body = String::new();
    for picture in pictures {
        let picture = picture?;
        check_bytes(&picture)?;
        body += &picture;
    }
    let stand_ins = text::stand_ins(&body);
    Ok(format!("{PREAMBLE}{stand_ins}\\begin{{document}}\n{body}\\end{{document}}\n"))
}

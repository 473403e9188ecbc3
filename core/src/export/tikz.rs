//! Automata and runs as LaTeX documents that compile alone. Each `tikzpicture` can be
//! copied out of one.

use std::fmt::Write;

use super::merged_edges;
use crate::automata::{Dfa, State};
use crate::chart::Chart;
use crate::protocol::decompile::Machine;

const PREAMBLE: &str = r"% Names in scripts other than Latin need lualatex, and a font that has them.
\documentclass[tikz,border=6pt]{standalone}
\usepackage{iftex}
\ifPDFTeX\usepackage[T1]{fontenc}\usepackage{lmodern}\else\usepackage{fontspec}\fi
\usetikzlibrary{arrows.meta,automata}
\begin{document}
";

/// About the width of one character of a label, in centimetres.
const CHARACTER: f64 = 0.17;

pub fn automata(machines: &[Machine]) -> String {
    machines
        .iter()
        .fold(PREAMBLE.to_owned(), |text, machine| text + &automaton(*machine))
        + "\\end{document}\n"
}

fn automaton(machine: Machine) -> String {
    let Machine { dfa, alphabet, owner, names } = machine;
    let edges = merged_edges(machine);
    let columns = columns(dfa);
    let column_count = columns.iter().max().map_or(1, |last| last + 1);
    let (mut widths, mut heights) =
        (vec![2.4f64; column_count], vec![0usize; column_count]);
    for (from, edge) in dfa.all_edges() {
        let width = &mut widths[columns[from as usize]];
        *width = width.max(
            1.7 + CHARACTER * alphabet.show(edge.letter, owner).chars().count() as f64,
        );
    }
    let mut rows = Vec::new();
    for column in &columns {
        rows.push(heights[*column]);
        heights[*column] += 1;
    }
    let lefts: Vec<f64> = widths
        .iter()
        .scan(0.0, |x, width| Some(std::mem::replace(x, *x + width)))
        .collect();
    let row_height = 1.6
        + 0.4
            * edges.iter().map(|(_, _, letters)| letters.len()).max().unwrap_or(1) as f64;
    let y = |state: State| {
        row_height
            * ((heights[columns[state as usize]] - 1) as f64 / 2.0
                - rows[state as usize] as f64)
    };

    let title = owner.map(|owner| escape(alphabet.name(owner))).unwrap_or_default();
    let mut text = format!(
        "\\begin{{tikzpicture}}[>={{Stealth}}, semithick, initial text={{{title}}},\n    every state/.style={{minimum size=8mm, inner sep=2pt}}, message/.style={{font=\\small, align=center, inner sep=2pt}}]\n"
    );
    for state in dfa.states() {
        let style = [
            ("state", true),
            ("initial", state == 0),
            ("accepting", dfa.is_final(state)),
        ];
        let style: Vec<&str> = style
            .into_iter()
            .filter(|(_, applies)| *applies)
            .map(|(name, _)| name)
            .collect();
        let (x, name) = (lefts[columns[state as usize]], escape(&names.of(state)));
        _ = writeln!(
            text,
            "  \\node[{}] (q{state}) at ({x:.2}, {:.2}) {{{name}}};",
            style.join(", "),
            y(state)
        );
    }
    // Long edges arch away from the middle. On the middle line, those that go back pass
    // below.
    let arches_below = |from: State, to: State| {
        let height = y(from) + y(to);
        height < 0.0 || (height == 0.0 && columns[to as usize] <= columns[from as usize])
    };
    let is_covered = |state: State, below: bool| {
        edges.iter().any(|(from, to, _)| {
            let [start, end, own] = [*from, *to, state].map(|it| columns[it as usize]);
            from != to
                && end != start + 1
                && (start.min(end)..=start.max(end)).contains(&own)
                && arches_below(*from, *to) == below
        })
    };
    for &(from, to, ref letters) in &edges {
        let label: Vec<String> = letters
            .iter()
            .map(|letter| format!("{{{}}}", escape(&alphabet.show(*letter, owner))))
            .collect();
        let span = columns[to as usize] as i64 - columns[from as usize] as i64;
        let is_low = y(from) + y(to) < 0.0;

        let (path, side) = match span {
            _ if from == to => (
                if is_low != is_covered(from, is_low) {
                    "loop below"
                } else {
                    "loop above"
                }
                .to_owned(),
                "",
            ),
            1 => (
                String::new(),
                if y(to) < y(from) && is_low {
                    ", sloped, below"
                } else {
                    ", sloped, above"
                },
            ),
            2.. if is_low => ("bend right=35".to_owned(), ", sloped, below"),
            2.. => ("bend left=35".to_owned(), ", sloped, above"),
            _ if !arches_below(from, to) => {
                (format!("bend right={}", (75 + 10 * span).max(45)), ", sloped, above")
            }
            _ => (
                format!(
                    "bend left={}",
                    if is_low { (75 + 10 * span).max(45) } else { 30 }
                ),
                ", sloped, below",
            ),
        };
        _ = writeln!(
            text,
            "  \\path[->] (q{from}) edge[{path}] node[message{side}] {{{}}} (q{to});",
            label.join(r"\\")
        );
    }
    text + "\\end{tikzpicture}\n"
}

/// Each state's column: its longest distance from the start, leaving out the edges that
/// close a loop.
fn columns(dfa: &Dfa) -> Vec<usize> {
    let order = dfa.postorder();
    let mut rank = vec![0; dfa.len()];
    order
        .iter()
        .enumerate()
        .for_each(|(at, state)| rank[*state as usize] = at);
    let mut columns = vec![0; dfa.len()];
    for from in order.into_iter().rev() {
        for edge in dfa
            .edges(from)
            .iter()
            .filter(|edge| rank[edge.to as usize] < rank[from as usize])
        {
            columns[edge.to as usize] =
                columns[edge.to as usize].max(columns[from as usize] + 1);
        }
    }
    columns
}

pub fn chart(chart: &Chart) -> String {
    const ROW: f64 = 0.75;
    let texts = chart
        .lifelines
        .iter()
        .map(ToString::to_string)
        .chain(chart.arrows.iter().map(|arrow| arrow.label.clone()));
    let pitch = 1.2
        + CHARACTER
            * texts.map(|text| text.chars().count()).max().unwrap_or(0).max(5) as f64;
    let (x, y) = (
        |column: usize| pitch * column as f64,
        |row: usize| -0.35 - ROW * (row + 1) as f64,
    );
    let mut text =
        format!("{PREAMBLE}\\begin{{tikzpicture}}[>={{Stealth}}, semithick]\n");
    for (column, lifeline) in chart.lifelines.iter().enumerate() {
        let name = escape(&lifeline.to_string());
        _ = writeln!(
            text,
            "  \\node[draw, rounded corners=2pt, minimum height=6mm] (p{column}) at ({:.2}, 0) {{{name}}};",
            x(column)
        );
        _ = writeln!(
            text,
            "  \\draw[gray] (p{column}) -- ({:.2}, {:.2});",
            x(column),
            y(chart.rows)
        );
    }
    for arrow in &chart.arrows {
        let (style, end) = match arrow.received {
            Some(row) => ("->", (x(arrow.to), y(row))),
            None => (
                "-{Circle[open]}, dashed",
                (0.2 * x(arrow.from) + 0.8 * x(arrow.to), y(arrow.sent) - ROW / 2.0),
            ),
        };
        let label = format!(
            "node[sloped, above, fill=white, inner sep=1pt, outer sep=1pt, font=\\small] {{{}}}",
            escape(&arrow.label)
        );
        _ = writeln!(
            text,
            "  \\draw[{style}] ({:.2}, {:.2}) -- {label} ({:.2}, {:.2});",
            x(arrow.from),
            y(arrow.sent),
            end.0,
            end.1
        );
    }
    text + "\\end{tikzpicture}\n\\end{document}\n"
}

fn escape(text: &str) -> String {
    const GREEK: [&str; 25] = [
        "alpha",
        "beta",
        "gamma",
        "delta",
        "varepsilon",
        "zeta",
        "eta",
        "theta",
        "iota",
        "kappa",
        "lambda",
        "mu",
        "nu",
        "xi",
        "mathit{o}",
        "pi",
        "rho",
        "varsigma",
        "sigma",
        "tau",
        "upsilon",
        "varphi",
        "chi",
        "psi",
        "omega",
    ];
    let escape = |character: char| match character {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!("\\{character}"),
        '\\' => r"\textbackslash{}".to_owned(),
        '^' => r"\textasciicircum{}".to_owned(),
        '~' => r"\textasciitilde{}".to_owned(),
        '<' => r"\textless{}".to_owned(),
        '>' => r"\textgreater{}".to_owned(),
        '|' => r"\textbar{}".to_owned(),
        '"' => r"\textquotedbl{}".to_owned(),
        '\'' => r"\textquotesingle{}".to_owned(),
        '`' => r"\textasciigrave{}".to_owned(),
        // These would join a neighbour in a ligature.
        '-' | ',' => format!("{character}{{}}"),
        '→' => r"$\to$".to_owned(),
        'α'..='ω' => format!("$\\{}$", GREEK[character as usize - 'α' as usize]),
        _ if character.is_control() => " ".to_owned(),
        _ => character.to_string(),
    };
    text.chars().map(escape).collect()
}

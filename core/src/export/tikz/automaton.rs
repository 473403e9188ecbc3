//! An automaton in columns from left to right. A wide one turns round, and goes on in a
//! band below, at places that only one arrow crosses.

use std::fmt::Write;

use super::text::{escape, width};
use super::{Drawn, Excess, MOST_BYTES, check_bytes, check_sides};
use crate::automata::{Dfa, Letter, State};
use crate::export::merged_edges;
use crate::protocol::decompile::Machine;

/// The most messages on one arrow.
pub const MOST_LINES: usize = 200;

/// A band turns round when it is this wide, in centimetres.
const BAND: f64 = 24.0;

/// TikZ's `bend` overflows at 36 cm, so a longer arch is given by its control points.
const LONGEST_BEND: f64 = 30.0;

/// A state with a wider name is a box. TikZ's circles overflow too.
const WIDEST_CIRCLE: f64 = 2.5;

const STYLES: &str = "every state/.style={minimum size=8mm, inner sep=2pt}, \
    message/.style={font=\\small, align=center, inner sep=2pt}";

/// The messages from one state to another.
type Arrow = (State, State, Vec<Letter>);

pub fn picture(machine: Machine) -> Drawn {
    let Machine { dfa, alphabet, owner, names } = machine;
    let arrows = merged_edges(machine);
    // Each takes a line of at least this length, so a larger layout would be in vain.
    if 32 * (dfa.len() + arrows.len()) > MOST_BYTES {
        return Err(Excess::Contents);
    }
    let layout = Layout::new(machine, &arrows)?;
    let title = escape(owner.map_or("", |owner| alphabet.name(owner)))?;
    let mut text = format!(
        "\\begin{{tikzpicture}}[>={{Stealth}}, semithick, \
         initial text={{{title}}},\n    {STYLES}]\n"
    );
    for state in dfa.states() {
        let initial = if state == 0 { ", initial" } else { "" };
        let accepting = if dfa.is_final(state) { ", accepting" } else { "" };
        let is_long = width(&names.of(state)) > WIDEST_CIRCLE;
        let shape = if is_long { ", rectangle, rounded corners=3mm" } else { "" };
        let ((x, y), name) = (layout.position(state), escape(&names.of(state))?);
        _ = writeln!(
            text,
            "  \\node[state{shape}{initial}{accepting}] (q{state}) \
             at ({x:.2}, {y:.2}) {{{name}}};"
        );
    }
    for (from, to, letters) in &arrows {
        let mut lines = Vec::new();
        for letter in letters {
            lines.push(format!("{{{}}}", escape(&alphabet.show(*letter, owner))?));
        }
        let (path, side) = layout.route(*from, *to, &arrows);
        _ = writeln!(
            text,
            "  \\path[->] (q{from}) edge[{path}] node[message{side}] {{{}}} (q{to});",
            lines.join(r"\\")
        );
        if text.len() > MOST_BYTES {
            break;
        }
    }
    check_bytes(&text)?;
    Ok(text + "\\end{tikzpicture}\n")
}

struct Layout {
    /// Each state's column, and its height above the middle of its band.
    places: Vec<(usize, f64)>,
    columns: Vec<Column>,
    /// The height of each band's middle. The odd ones run from right to left.
    middles: Vec<f64>,
}

#[derive(Clone, Default)]
struct Column {
    x: f64,
    band: usize,
    states: usize,
    /// The widest of its states, and of the messages that leave them.
    diameter: f64,
    label: f64,
    /// How many arrows pass between it and the next.
    crossings: usize,
}

impl Layout {
    fn new(machine: Machine, arrows: &[Arrow]) -> Drawn<Layout> {
        let Machine { dfa, alphabet, owner, names } = machine;
        let numbers = column_numbers(dfa);
        let mut columns =
            vec![Column::default(); numbers.iter().max().map_or(1, |it| it + 1)];
        let mut rows = Vec::new();
        for state in dfa.states() {
            let column = &mut columns[numbers[state as usize]];
            rows.push(column.states);
            column.states += 1;
            column.diameter = column.diameter.max(0.8).max(0.2 + width(&names.of(state)));
        }
        for (from, to, letters) in arrows {
            let [from, to] = [from, to].map(|state| numbers[*state as usize]);
            let widths =
                letters.iter().map(|letter| width(&alphabet.show(*letter, owner)));
            columns[from].label = widths.fold(columns[from].label, f64::max);
            columns[from.min(to)..from.max(to)]
                .iter_mut()
                .for_each(|it| it.crossings += 1);
        }
        let lines = arrows.iter().map(|(_, _, letters)| letters.len()).max().unwrap_or(1);
        if lines > MOST_LINES {
            return Err(Excess::Lines(lines));
        }
        let diameter = columns.iter().map(|it| it.diameter).fold(0.8, f64::max);
        let row_height = 0.8 + diameter.min(0.2 + WIDEST_CIRCLE) + 0.4 * lines as f64;
        let places = numbers.iter().zip(rows).map(|(column, row)| {
            (
                *column,
                row_height * ((columns[*column].states - 1) as f64 / 2.0 - row as f64),
            )
        });
        let mut layout = Layout {
            places: places.collect(),
            columns,
            middles: Vec::new(),
        };
        layout.place_columns();
        let height = layout.stack_bands(arrows, row_height);
        let reach = |sign: f64| {
            let edges = layout
                .columns
                .iter()
                .map(|it| sign * it.x + it.diameter.max(it.label) / 2.0);
            edges.fold(0.0, f64::max)
        };
        check_sides(reach(1.0) + reach(-1.0), height).map(|()| layout)
    }

    fn place_columns(&mut self) {
        let gap = |pair: &[Column]| {
            (0.9 + pair[0].label).max(1.6) + (pair[0].diameter + pair[1].diameter) / 2.0
        };
        let is_wide = self.columns.windows(2).map(gap).sum::<f64>() > 1.5 * BAND;
        for next in 1..self.columns.len() {
            let pair = &self.columns[next - 1..=next];
            let Column { x, band, crossings, .. } = pair[0];
            let (step, is_full) = match band % 2 {
                0 => (gap(pair), x + gap(pair) > BAND),
                _ => (-gap(pair), x - gap(pair) < -0.01),
            };
            let is_narrow = crossings == 1 && pair.iter().all(|it| it.states == 1);
            let is_first = next < 2 || self.columns[next - 2].band != band;
            let turns = is_wide && is_full && is_narrow && !is_first;
            (self.columns[next].x, self.columns[next].band) =
                if turns { (x, band + 1) } else { (x + step, band) };
        }
    }

    /// Puts each band below the one before, and gives the height of them all.
    fn stack_bands(&mut self, arrows: &[Arrow], row_height: f64) -> f64 {
        let mut reaches = vec![0.0f64; self.columns.last().map_or(1, |it| it.band + 1)];
        for (from, to, _) in arrows {
            let arch = match self.span(*from, *to) {
                _ if from == to => 1.0 + row_height / 2.0,
                1 => 0.0,
                _ => arch_height(self.length(*from, *to)),
            };
            let reach = &mut reaches[self.column(*from).band];
            *reach =
                reach.max(self.height(*from).abs().max(self.height(*to).abs()) + arch);
        }
        let mut bottom = reaches[0] + row_height / 2.0;
        for reach in &reaches {
            self.middles.push(bottom - reach - row_height / 2.0);
            bottom -= 2.0 * reach + row_height;
        }
        reaches[0] + row_height / 2.0 - bottom
    }

    fn column(&self, state: State) -> &Column {
        &self.columns[self.places[state as usize].0]
    }

    fn height(&self, state: State) -> f64 {
        self.places[state as usize].1
    }

    fn position(&self, state: State) -> (f64, f64) {
        let column = self.column(state);
        let middle = self.middles.get(column.band).copied().unwrap_or(0.0);
        (column.x, middle + self.height(state))
    }

    /// How many columns an arrow goes forward.
    fn span(&self, from: State, to: State) -> i64 {
        self.places[to as usize].0 as i64 - self.places[from as usize].0 as i64
    }

    fn length(&self, from: State, to: State) -> f64 {
        (self.column(to).x - self.column(from).x)
            .hypot(self.height(to) - self.height(from))
    }

    /// Long arrows arch away from the middle. On the middle line, those that go back pass
    /// below.
    fn arches_below(&self, from: State, to: State) -> bool {
        let height = self.height(from) + self.height(to);
        height < 0.0 || (height == 0.0 && self.span(from, to) <= 0)
    }

    /// Whether an arch passes `state` on the side that `below` says.
    fn is_covered(&self, state: State, below: bool, arrows: &[Arrow]) -> bool {
        arrows.iter().any(|&(from, to, _)| {
            from != to
                && self.span(from, to) != 1
                && self.span(from, state) * self.span(state, to) >= 0
                && self.arches_below(from, to) == below
        })
    }

    /// The options of an arrow, and those of its label.
    fn route(&self, from: State, to: State, arrows: &[Arrow]) -> (String, &'static str) {
        let sloped =
            |below: bool| if below { ", sloped, below" } else { ", sloped, above" };
        let (span, is_low) =
            (self.span(from, to), self.height(from) + self.height(to) < 0.0);
        let is_mirrored = self.column(from).band % 2 == 1;
        if from == to {
            let below = is_low != self.is_covered(from, is_low, arrows);
            return (if below { "loop below" } else { "loop above" }.to_owned(), "");
        }
        if self.column(from).band != self.column(to).band {
            return (String::new(), if is_mirrored { ", left" } else { ", right" });
        }
        if span == 1 {
            return (
                String::new(),
                sloped(is_low && self.height(to) < self.height(from)),
            );
        }
        let (below, length) = (self.arches_below(from, to), self.length(from, to));
        if length > LONGEST_BEND {
            // A cubic curve gets three quarters of the way to its control points.
            let rise = arch_height(length) / if below { -0.75 } else { 0.75 };
            let run = (self.column(to).x - self.column(from).x) / 10.0;
            return (controls(run, rise), sloped(below));
        }
        let angle = match span {
            2.. => 35,
            _ if below && !is_low => 30,
            _ => (75 + 10 * span).max(45),
        };
        let turns_left = ((span > 1) != below) != is_mirrored;
        (
            format!("bend {}={angle}", if turns_left { "left" } else { "right" }),
            sloped(below),
        )
    }
}

/// A curve that leaves in this direction, and arrives from its mirror image.
fn controls(run: f64, rise: f64) -> String {
    format!("controls={{+({run:.2}, {rise:.2}) and +({:.2}, {rise:.2})}}", -run)
}

/// About how far an arch of this length stands out, at most.
fn arch_height(length: f64) -> f64 {
    (0.25 * length).min(5.5 + 0.06 * length)
}

/// Each state's column: its longest distance from the start, leaving out the edges that
/// close a loop.
fn column_numbers(dfa: &Dfa) -> Vec<usize> {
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

//! The run so far, as a sequence chart.

use std::rc::Rc;

use rendez::playground::{Arrow, loose_ends};
use rendez_view::{Frame, Offer, key};
use yew::prelude::*;

use super::diagram::Diagram;
use super::overtaking::{self, Shaft};
use super::{Shared, px, use_shared};
use crate::jobs::{DrawnFrame, FaultPlace, Point};
use crate::messages::Pointer;
use crate::text_metrics::{arrowhead, shorten, width};

const ROW: f64 = 36.0;
/// The height of a row over queues. A send and its receive each take a row, so the rows
/// are shorter.
const QUEUED_ROW: f64 = 32.0;
/// The space below the last row in which the arrows of messages in flight end.
const IN_FLIGHT: f64 = 26.0;
/// The extra room on each side of a chart of two lifelines over queues, for the note that
/// one message overtakes another.
const NOTE_MARGIN: f64 = 13.0;
const HEAD: f64 = 26.0;
/// The margin in which the steps are numbered.
const NUMBERS: f64 = 22.0;
const LEAST_WIDTH: f64 = 236.0;
/// Rows keep their coordinates while earlier ones drop out, so that a step changes few
/// elements. The coordinates start again after this many rows, since browsers hold them
/// with little precision.
const ROWS_PER_ORIGIN: usize = 1_000;

/// Where the lifelines and the rows go.
struct Grid<'a> {
    frame: &'a Frame,
    columns: Vec<f64>,
    width: f64,
    /// The top of the lifelines' names.
    top: f64,
    row: f64,
    /// How much of a row lies below the start of its arrow.
    below: f64,
    /// This is [`IN_FLIGHT`] if any message is in flight, and otherwise zero.
    in_flight: f64,
    /// Whether a row below the run says that the fault is there.
    has_gap: bool,
}

impl<'a> Grid<'a> {
    fn new(frame: &'a Frame, fault: Option<FaultPlace>) -> Self {
        let lifelines = &frame.chart.lifelines;
        let has_margins = lifelines.len() == 2 && !frame.queues.is_empty();
        let margin = if has_margins { NOTE_MARGIN } else { 0.0 };
        let left = NUMBERS + margin + if frame.chart.rows > 99 { 14.0 } else { 0.0 };
        let widths: Vec<f64> = lifelines
            .iter()
            .map(|lifeline| width(&shorten(frame.heading(&lifeline.role))) + 16.0)
            .collect();
        let longest = frame
            .chart
            .arrows
            .iter()
            .map(|arrow| {
                width(&caption_of(arrow))
                    + if arrow.from == arrow.to { 24.0 } else { 12.0 }
            })
            .fold(LEAST_WIDTH, f64::max);
        let slack =
            (longest - widths.iter().sum::<f64>()).max(0.0) / widths.len().max(1) as f64;
        let ends: Vec<f64> = widths
            .iter()
            .scan(left, |x, width| {
                Some(std::mem::replace(x, *x + width + slack) + width + slack)
            })
            .collect();
        let columns = ends
            .iter()
            .zip(&widths)
            .map(|(end, width)| end - (width + slack) / 2.0)
            .collect();
        let top = if lifelines.iter().any(|lifeline| lifeline.session.is_some()) {
            24.0
        } else {
            4.0
        };
        let (row, below) = if frame.queues.is_empty()
            && frame
                .chart
                .arrows
                .iter()
                .all(|arrow| arrow.received == Some(arrow.sent))
        {
            (ROW, 11.0)
        } else {
            (QUEUED_ROW, 15.5)
        };
        let is_quiet = frame.chart.arrows.iter().all(|arrow| arrow.received.is_some());
        Grid {
            has_gap: fault == Some(FaultPlace::AfterRun) && frame.offers.is_empty(),
            in_flight: if is_quiet { 0.0 } else { IN_FLIGHT },
            frame,
            columns,
            width: ends.last().unwrap_or(&LEAST_WIDTH).ceil() + 4.0 + margin,
            top,
            row,
            below,
        }
    }

    /// How far the group that holds the rows is moved up.
    fn lift(&self) -> f64 {
        self.row * (self.frame.first_row % ROWS_PER_ORIGIN) as f64
    }

    /// The vertical position of a row's arrow, within the group that holds the rows.
    fn y(&self, row: usize) -> f64 {
        let skipped = if self.frame.first_row > 0 { ROW } else { 0.0 };
        let handovers = self.frame.handovers.iter().filter(|(at, ..)| *at < row).count();
        self.top
            + HEAD
            + ROW
            + skipped
            + self.row * row.saturating_sub(self.frame.first_row) as f64
            + self.lift()
            + HEAD * handovers as f64
            + if row == self.frame.chart.rows { 8.0 + self.in_flight } else { 0.0 }
    }

    fn bottom(&self) -> f64 {
        (self.y(self.frame.chart.rows) - self.lift()
            + ROW * (self.frame.offers.len() + usize::from(self.has_gap)) as f64
            - 12.0)
            .max(self.top + HEAD + 3.0 * ROW)
    }

    /// Where a message's arrow starts and ends.
    fn shaft(&self, message: &Arrow, loose_end: f64) -> Shaft {
        let (from, to) = (self.columns[message.from], self.columns[message.to]);
        // A message that was sent before the first row comes in from above, with no label.
        let is_old = message.sent < self.frame.first_row;
        let start = (from, self.y(message.sent) - if is_old { 24.0 } else { 0.0 });
        // A message in flight falls past every later step, so that it meets those that
        // cross or overtake it, and stops short of its receiver.
        let end = match message.received {
            Some(row) => (to, self.y(row)),
            None => (
                to - 9.0 * (to - from).signum(),
                self.y(self.frame.chart.rows - 1) + 10.0 + IN_FLIGHT * loose_end,
            ),
        };
        (start, end)
    }

    /// A centre for `text` near `x` that keeps it inside the picture.
    fn inside(&self, x: f64, text: &str) -> f64 {
        let half = width(text) / 2.0 + 4.0;
        x.min(self.width - half).max(NUMBERS + half)
    }
}

#[derive(Properties)]
pub struct Props {
    pub drawn: Rc<DrawnFrame>,
    /// Where a failed goal has its fault, if the run is at it.
    pub fault: Option<FaultPlace>,
}

impl PartialEq for Props {
    fn eq(&self, other: &Props) -> bool {
        Rc::ptr_eq(&self.drawn, &other.drawn) && self.fault == other.fault
    }
}

#[component]
pub fn ChartView(Props { drawn, fault }: &Props) -> Html {
    let (shared, frame) = (use_shared(), &drawn.frame);
    let (grid, arrows) = (Grid::new(frame, *fault), &frame.chart.arrows);
    let height = grid.bottom() + 4.0;
    let shafts: Vec<Shaft> = (arrows.iter().zip(loose_ends(arrows.iter())))
        .map(|(arrow, loose_end)| grid.shaft(arrow, loose_end))
        .collect();
    let overtakes = |(arrow, shaft): (&Arrow, &Shaft)| {
        let other = arrow.overtakes.as_ref().filter(|_| arrow.received.is_some())?;
        Some(overtaking::note(other, *shaft, &shafts, [NUMBERS, grid.width - 4.0]))
    };
    let lifelines = grid.columns.iter().zip(&frame.chart.lifelines);
    let wrong_step =
        Some(frame.chart.rows).filter(|_| *fault == Some(FaultPlace::LastStep));
    let lost = wrong_step
        .or(frame.lost_after)
        .and_then(|step| step.checked_sub(1))
        .filter(|row| *row >= frame.first_row);
    let note =
        lost.map(|row| html! { <strong class="trouble">{ format!("goes wrong at step {}", row + 1) }</strong> });
    html! {
        <Diagram title="Sequence chart" {note} description={describe(frame)} class="chart" width={grid.width} {height}>
            { for lifelines.clone().map(|(x, line)| html! {
                <g class={classes!("lifeline", shared.colour(&line.role))}><path d={format!("M{x:.1} {:.1}V{:.1}", grid.top + HEAD, grid.bottom())} /></g>
            }) }
            if frame.chart.lifelines.is_empty() {
                <text class="aside" x={px(grid.width / 2.0)} y="60">{ "Nobody has moved yet." }</text>
            }
            if frame.first_row > 0 {
                <text class="aside" x={px(grid.width / 2.0)} y={px(grid.top + HEAD + 26.0)}>{ format!("… {} earlier steps", frame.first_row) }</text>
            }
            <g transform={format!("translate(0 {})", -grid.lift())}>
                <g>{ for (frame.first_row..frame.chart.rows).map(|row| html! {
                    <text key={row} class="number" x={px(if frame.chart.rows > 99 { 32.0 } else { 18.0 })} y={px(grid.y(row) + 4.0)}>{ row + 1 }</text>
                }) }</g>
                <g>{ for arrows.iter().zip(&shafts).map(|(arrow, shaft)| message(&shared, &grid, arrow, *shaft)) }</g>
                { for arrows.iter().zip(&shafts).filter_map(overtakes) }
                { for frame.handovers.iter().map(|(row, column, thread)| handover(&shared, &grid, *row, *column, *thread)) }
                { for frame.offers.iter().enumerate().map(|(at, pending)| offer(&grid, pending, grid.y(frame.chart.rows) + ROW * at as f64)) }
                if grid.has_gap { { gap(&grid) } }
                { for lost.map(|row| html! { <rect class="lost" x="1" y={px(grid.y(row) - grid.row + grid.below)} width={px(grid.width - 2.0)} height={px(grid.row)} rx="6" /> }) }
                { last_step(&grid) }
            </g>
            <g class="heads">
                <rect class="backing" width={px(grid.width)} height={px(grid.top + HEAD)} />
                { sessions(&grid) }
                { for lifelines.map(|(x, line)| head(&shared, &grid, *x, &line.role)) }
            </g>
        </Diagram>
    }
}

/// Marks what the viewport keeps in view: the last step and, if there is room, all below it.
fn last_step(grid: &Grid) -> Html {
    let chart = &grid.frame.chart;
    let is_last = |row: usize| row + 1 == chart.rows;
    let last = chart
        .arrows
        .iter()
        .find(|arrow| is_last(arrow.received.unwrap_or(arrow.sent)));
    let ends =
        last.map_or([0.0; 2], |arrow| [arrow.from, arrow.to].map(|at| grid.columns[at]));
    let (x, width) = (px(ends[0].min(ends[1])), px((ends[0] - ends[1]).abs() + 1.0));
    let top = grid.y(chart.rows.saturating_sub(1)) - grid.row + grid.below;
    let foot = grid.bottom() + grid.lift();
    html! {
        <>
            <rect class="target sequel" x={x.clone()} y={px(foot)} width={width.clone()} height="4" />
            <rect class="target focus" {x} y={px(top)} {width} height={px(grid.row)} />
        </>
    }
}

fn sessions(grid: &Grid) -> Html {
    let lifelines: Vec<_> =
        grid.frame.chart.lifelines.iter().zip(&grid.columns).collect();
    let groups = lifelines.chunk_by(|a, b| a.0.session == b.0.session).filter_map(|group| {
        let (name, first, last) = (group[0].0.session.as_ref()?, *group[0].1, *group[group.len() - 1].1);
        let ends: Option<Vec<&str>> = group.iter().map(|(line, _)| line.end.as_deref()).collect();
        let name = &ends.map_or_else(|| name.clone(), |ends| ends.join(" "));
        Some(html! {
            <g class="session">
                <path d={format!("M{first:.1} 23v-4H{last:.1}v4")} />
                <text class="aside" x={px(first.midpoint(last))} y="14">{ format!("session {}", shorten(name)) }</text>
            </g>
        })
    });
    groups.collect()
}

fn head(shared: &Shared, grid: &Grid, x: f64, role: &str) -> Html {
    let name = shorten(grid.frame.heading(role));
    html! {
        <g class={classes!("lifeline", shared.colour(role))}>
            <rect x={px(x - width(&name) / 2.0 - 6.0)} y={px(grid.top)} width={px(width(&name) + 12.0)} height={px(HEAD)} rx="6" />
            <text x={px(x)} y={px(grid.top + 17.5)}>{ &name }</text>
        </g>
    }
}

fn arrow(start: Point, end: Point) -> Html {
    // The shaft stops inside the head.
    let share = 1.0 - 3.0 / (end.0 - start.0).hypot(end.1 - start.1).max(3.0);
    let (x, y) =
        (start.0 + share * (end.0 - start.0), start.1 + share * (end.1 - start.1));
    html! {
        <>
            <path class="shaft" d={format!("M{:.1} {:.1}L{x:.1} {y:.1}", start.0, start.1)} />
            <polygon class="head" points={arrowhead(start, end)} />
        </>
    }
}

/// An arrow from a lifeline back to itself, on the right if `side` is 1 and on the left if
/// it is -1.
pub fn own_arrow((x, y): Point, side: f64) -> Html {
    const DROP: f64 = 10.0;
    let (out, back, bend) = (side * 18.0, side * -15.0, side * 8.0);
    html! {
        <>
            <path class="shaft" d={format!("M{x:.1} {y:.1}h{out}c{bend} 0 {bend} {DROP} 0 {DROP}h{back}")} />
            <polygon class="head" points={arrowhead((x + out, y + DROP), (x, y + DROP))} />
        </>
    }
}

/// A label that hides any lifeline behind it.
fn caption(x: f64, y: f64, text: &str) -> Html {
    html! {
        <>
            <rect class="backing" x={px(x - width(text) / 2.0 - 2.0)} y={px(y - 13.0)} width={px(width(text) + 4.0)} height="17" rx="4" />
            <text x={px(x)} y={px(y)}>{ text }</text>
        </>
    }
}

/// The text on an arrow, shortened if it is long. Of a note, only the condition is
/// shortened, so that its truth value stays in view.
fn caption_of(arrow: &Arrow) -> String {
    match &arrow.condition {
        Some((condition, truth)) => format!("{} is {truth}", shorten(condition)),
        None => shorten(&arrow.label),
    }
}

/// How an `if` went or that a session opens, on the lifeline of whoever took the step.
fn note(shared: &Shared, grid: &Grid, note: &Arrow) -> Html {
    let (text, y) = (caption_of(note), grid.y(note.sent) - 6.0);
    let (x, half) =
        (grid.inside(grid.columns[note.from], &text), width(&text) / 2.0 + 3.0);
    html! {
        <g key={note.sent} class={classes!("condition", shared.colour(&grid.frame.chart.lifelines[note.from].role), (note.sent + 1 == grid.frame.chart.rows).then_some("latest"))}>
            <rect x={px(x - half)} y={px(y - 11.0)} width={px(2.0 * half)} height="22" rx="3" />
            <text x={px(x)} y={px(y + 4.5)}>{ text }</text>
        </g>
    }
}

fn message(shared: &Shared, grid: &Grid, message: &Arrow, (start, end): Shaft) -> Html {
    if message.is_note() && grid.frame.chart.lifelines[message.from].session.is_some()
        || message.condition.is_some()
    {
        return note(shared, grid, message);
    }
    let (frame, label) = (grid.frame, caption_of(message));
    let (from, to) = (grid.columns[message.from], grid.columns[message.to]);
    let is_old = message.sent < frame.first_row;
    let is_level = message.received == Some(message.sent);
    let is_pick = message.from == message.to;
    let side = if 2.0 * from > grid.width + NUMBERS { -1.0 } else { 1.0 };
    let centre = if is_pick {
        from + side * (width(&label) / 2.0 + 5.0)
    } else if is_level {
        from.midpoint(to)
    } else {
        from + (to - from).signum() * (width(&label) / 2.0 + 7.0)
    };
    let (x, y) =
        (grid.inside(centre, &label), start.1 - if is_level { 7.0 } else { 4.0 });
    // A pick's arrow is taller than a line, so its label stands a little higher.
    let y = if is_pick { y - 2.0 } else { y };
    let key = key(
        &frame.chart.lifelines[message.from].role,
        &frame.chart.lifelines[message.to].role,
        &message.name,
    );
    let (onpointerenter, onpointerleave) = shared.pointing(Pointer::Message(key.clone()));
    let is_latest = message.received.unwrap_or(message.sent) + 1 == frame.chart.rows;
    let flight = message.received.is_none().then_some("in-flight");
    let unread = frame.unread.contains(&message.sent).then_some("unread");
    html! {
        <g key={message.sent} class={classes!("message", is_latest.then_some("latest"), flight, unread, shared.lit(&key))} {onpointerenter} {onpointerleave}>
            if !is_old { { caption(x, y, &label) } }
            if is_pick { { own_arrow((from, start.1 - 4.0), side) } } else { { arrow(start, end) } }
            if !is_level && !is_old { <circle class="head" cx={px(start.0)} cy={px(start.1)} r="2.5" /> }
        </g>
    }
}

fn handover(
    shared: &Shared,
    grid: &Grid,
    row: usize,
    column: usize,
    thread: u32,
) -> Html {
    let (text, y) = (format!("now thread {thread}"), grid.y(row) + 22.0);
    let x = grid.inside(grid.columns[column], &text);
    html! {
        <g class={classes!("handover", shared.colour(&grid.frame.chart.lifelines[column].role))}>
            <rect x={px(x - width(&text) / 2.0)} y={px(y - 11.0)} width={px(width(&text))} height="20" rx="10" />
            <text x={px(x)} y={px(y + 3.5)}>{ text }</text>
        </g>
    }
}

/// The row that stands for what should come next, and does not.
fn gap(grid: &Grid) -> Html {
    let y = grid.y(grid.frame.chart.rows);
    html! {
        <g class="message offer">
            <rect class="lost" x="1" y={px(y - ROW / 2.0 - 4.0)} width={px(grid.width - 2.0)} height={px(ROW)} rx="6" />
            { caption(grid.width / 2.0, y, "the fault is here") }
        </g>
    }
}

/// A dashed arrow that does not arrive: out from a sender, or in to a receiver.
fn offer(grid: &Grid, offer: &Offer, y: f64) -> Html {
    let (own, other) = (grid.columns[offer.owner], grid.columns[offer.partner]);
    let (near, far) = ((own, y), (other - 12.0 * (other - own).signum(), y));
    let label =
        format!("{}{}", if offer.sends { '!' } else { '?' }, shorten(&offer.label));
    html! {
        <g class="message offer">
            { if offer.sends { arrow(near, far) } else { arrow(far, near) } }
            <circle class="head" cx={px(own)} cy={px(y)} r="3.5" />
            { caption(grid.inside(own.midpoint(other), &label), y - 7.0, &label) }
        </g>
    }
}

/// The chart in words, for screen readers.
fn describe(frame: &Frame) -> String {
    let name = |column: usize| {
        frame.heading(&frame.chart.lifelines[column].to_string()).to_owned()
    };
    let messages = frame.chart.arrows.iter().map(|arrow| {
        if arrow.condition.is_some() {
            return format!(
                " {}: {} finds that {}.",
                arrow.sent + 1,
                name(arrow.from),
                arrow.label
            );
        }
        if arrow.from == arrow.to {
            return format!(" {}: {} {}.", arrow.sent + 1, name(arrow.from), arrow.label);
        }
        let flight = if arrow.received.is_none() { ", still in flight" } else { "" };
        let passing: String =
            [("crossing", &arrow.crosses), ("overtaking", &arrow.overtakes)]
                .into_iter()
                .filter_map(|(verb, other)| Some(format!(", {verb} {}", other.as_ref()?)))
                .collect();
        format!(
            " {}: {} sends {} to {}{passing}{flight}.",
            arrow.sent + 1,
            name(arrow.from),
            arrow.label,
            name(arrow.to)
        )
    });
    let offers = frame.offers.iter().map(|offer| match offer.sends {
        true => format!(
            " {} waits to send {} to {}.",
            name(offer.owner),
            offer.label,
            name(offer.partner)
        ),
        false => format!(
            " {} waits for {} from {}.",
            name(offer.owner),
            offer.label,
            name(offer.partner)
        ),
    });
    format!(
        "Sequence chart after {} steps.{}",
        frame.chart.rows,
        messages.chain(offers).collect::<String>()
    )
}

//! The words in the run's chart that say which message another overtakes, since arrows
//! from different senders need not cross when that happens.

use yew::prelude::*;

use super::px;
use crate::jobs::{Point, Rect};
use crate::text_metrics::{shorten, width};

/// The size of the note's text, relative to a label's.
const SCALE: f64 = 12.0 / 14.0;
const LINE: f64 = 13.0;
/// How far a line's baseline lies below its top.
const ASCENT: f64 = 10.5;
/// The space between the note and the head of its arrow.
const GAP: f64 = 5.0;
/// The distance between the places that are tried.
const STEP: f64 = 4.0;
/// How many pixels further from its arrow a note may go, to avoid having two lines, to
/// avoid standing under the arrow, and to avoid being crossed by any arrow.
const TWO_LINES: f64 = 1.0;
const UNDER: f64 = 20.0;
const CROSSED: f64 = 10_000.0;

/// An arrow's start and its head.
pub type Shaft = (Point, Point);

/// Says that the arrow `own` overtakes the message `other`. The note goes in the row of
/// the arrow's head and between the `sides`, at the nearest place that no shaft crosses.
pub fn note(other: &str, own: Shaft, shafts: &[Shaft], sides: [f64; 2]) -> Html {
    let ((start, head), other) = (own, shorten(other));
    let (whole, direction) = (format!("overtakes {other}"), (head.0 - start.0).signum());
    let (one_line, two_lines) = ([&*whole], ["overtakes", &*other]);
    let forms: [(&[&str], bool, f64); 3] = [
        (&one_line, false, 0.0),
        (&two_lines, false, TWO_LINES),
        (&one_line, true, UNDER),
    ];
    let is_crossed = |room: Rect| shafts.iter().any(|shaft| crosses(*shaft, room));
    let places = forms.into_iter().flat_map(|(lines, is_under, price)| {
        let size = (
            SCALE * lines.iter().map(|line| width(line)).fold(0.0, f64::max),
            LINE * lines.len() as f64,
        );
        let half = size.0 / 2.0;
        let best = match is_under {
            true => (head.0, head.1 + LINE / 2.0 + 2.0),
            false => (head.0 + direction * (half + GAP), head.1),
        };
        let others = (0..)
            .map(move |at| sides[0] + STEP * f64::from(at))
            .take_while(move |x| *x < sides[1]);
        others.chain([best.0]).map(move |x| {
            let x = x.min(sides[1] - half).max(sides[0] + half);
            let room = Rect::around((x, best.1), size);
            let crossing = if is_crossed(room) { CROSSED } else { 0.0 };
            (price + crossing + (x - best.0).abs(), lines, room)
        })
    });
    let cheapest = places.min_by(|a, b| a.0.total_cmp(&b.0));
    let Some((_, lines, room)) = cheapest else { return Html::default() };
    html! {
        <g class="overtaking">
            // In a row that is full of arrows, they pass behind the note.
            if is_crossed(room) {
                <rect class="backing" x={px(room.x)} y={px(room.y)} width={px(room.width)} height={px(room.height)} rx="4" />
            }
            { for lines.iter().enumerate().map(|(at, line)| html! {
                <text class="aside" x={px(room.x + room.width / 2.0)} y={px(room.y + ASCENT + LINE * at as f64)}>{ *line }</text>
            }) }
        </g>
    }
}

/// Whether a shaft, which never rises, passes through `room` or touches it.
fn crosses((start, end): Shaft, room: Rect) -> bool {
    const CLEARANCE: f64 = 2.0;
    let (top, bottom) = (room.y.max(start.1), (room.y + room.height).min(end.1));
    let x_at = |y: f64| start.0 + (end.0 - start.0) * (y - start.1) / (end.1 - start.1);
    let (a, b) =
        if end.1 > start.1 { (x_at(top), x_at(bottom)) } else { (start.0, end.0) };
    top <= bottom
        && a.min(b) < room.x + room.width + CLEARANCE
        && a.max(b) > room.x - CLEARANCE
}

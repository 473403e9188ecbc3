//! Where the parts of the whole protocol's diagram go.

use std::cmp::Reverse;

use rendez::playground::{Diagram, Enclosure, Operator, Row};

use crate::text_metrics::{shorten, width};

/// The height of the participants' names, with the room round them.
pub const HEADS: f64 = 34.0;
/// How far a box lies inside the one round it.
const INSET: f64 = 6.0;
const LANE: f64 = 8.0;
const LEAST_WIDTH: f64 = 236.0;

pub struct Layout {
    pub columns: Vec<f64>,
    /// The top of each row, and then the bottom of the last.
    pub tops: Vec<f64>,
    pub boxes: Vec<Enclosure>,
    /// For each row, how many boxes it lies in. A box's own lines do not lie in it.
    pub depths: Vec<usize>,
    /// For each row, what it says, unless it is a message or only a line.
    pub captions: Vec<Option<String>>,
    pub routes: Vec<Route>,
    pub width: f64,
    /// The sides of the outermost box.
    sides: [f64; 2],
}

/// The lines in the right margin that lead to one place.
#[derive(Debug, PartialEq)]
pub struct Route {
    pub target: usize,
    /// The rows of the jumps.
    pub sources: Vec<usize>,
    /// The lane in the margin, counted outwards. Routes in one lane have no row in
    /// common.
    pub lane: usize,
}

impl Layout {
    pub fn new(diagram: &Diagram) -> Layout {
        let (boxes, routes) = (diagram.enclosures(), routes(diagram));
        let (mut tops, mut depths, mut depth) = (vec![HEADS], Vec::new(), 0);
        let sections = diagram.rows.iter().zip(diagram.sections());
        let captions: Vec<Option<String>> = sections
            .map(|(row, section)| {
                section.as_deref().map(shorten).or_else(|| caption(diagram, row))
            })
            .collect();
        let mut widest: f64 = 0.0;
        for (at, row) in diagram.rows.iter().enumerate() {
            depth -= usize::from(*row == Row::Close);
            depths.push(depth - usize::from(matches!(row, Row::Divider(_))));
            depth += usize::from(matches!(row, Row::Open(..)));
            widest =
                widest.max(captions[at].as_ref().map_or(0.0, |text| width(text) + 30.0));
            tops.push(
                tops[at]
                    + match row {
                        Row::Message(_) => 26.0,
                        Row::Open(Operator::Edges, _) | Row::Close => 8.0,
                        Row::Divider(_) if captions[at].is_none() => 10.0,
                        Row::Open(..) | Row::Divider(_) | Row::Jump(..) => 24.0,
                        Row::State(..) => 30.0,
                    },
            );
        }
        let room = |text: &str| width(&shorten(text));
        let mut columns =
            diagram.columns(|name| room(name) + 16.0, |label| room(label) + 16.0);
        let span = columns.last().copied().unwrap_or(0.0);
        let margin = 4.0 + INSET * depths.iter().max().map_or(0.0, |depth| *depth as f64);
        let half =
            |name: Option<&String>| name.map_or(0.0, |name| room(name) / 2.0 + 8.0);
        let lanes = routes
            .iter()
            .map(|route| 8.0 + LANE * (route.lane + 1) as f64)
            .fold(0.0, f64::max);
        let left = half(diagram.lifelines.first()).max(margin + 2.0);
        let overhang = diagram.overhang(|label| room(label) + 16.0);
        let right = half(diagram.lifelines.last()).max(overhang + margin + lanes + 2.0);
        let slack = (widest.max(LEAST_WIDTH - left - right) - span).max(0.0);
        let gaps = columns.len().saturating_sub(1).max(1) as f64;
        for (number, column) in columns.iter_mut().enumerate() {
            *column += left + slack * number as f64 / gaps;
        }
        let width = (left + span + slack + right).ceil();
        Layout {
            columns,
            tops,
            boxes,
            depths,
            captions,
            routes,
            width,
            sides: [2.0, width - lanes - 2.0],
        }
    }

    /// The sides of a box that lies in `depth` others.
    pub fn sides(&self, depth: usize) -> [f64; 2] {
        [self.sides[0] + INSET * depth as f64, self.sides[1] - INSET * depth as f64]
    }

    pub fn lane(&self, route: &Route) -> f64 {
        self.sides[1] + 6.0 + LANE * (route.lane + 1) as f64
    }

    pub fn bottom(&self) -> f64 {
        self.tops[self.tops.len() - 1] + 8.0
    }
}

fn caption(diagram: &Diagram, row: &Row) -> Option<String> {
    match row {
        Row::Message(_)
        | Row::Open(Operator::Edges, _)
        | Row::Divider(_)
        | Row::Close => None,
        Row::Open(operator, title) => Some(
            format!("{} {}", operator.keyword(), shorten(title))
                .trim_end()
                .to_owned(),
        ),
        Row::State(place, arguments) => {
            Some(shorten(&format!("{}{arguments}", diagram.places[*place])))
        }
        Row::Jump(place, arguments) => Some(format!(
            "to {}",
            shorten(&format!("{}{arguments}", diagram.places[*place]))
        )),
    }
}

/// The routes of all jumps. Short routes take the inner lanes, so that few lines cross.
fn routes(diagram: &Diagram) -> Vec<Route> {
    let route = |target| Route { target, sources: Vec::new(), lane: 0 };
    let mut routes: Vec<Route> = diagram.targets().into_iter().map(route).collect();
    for (at, row) in diagram.rows.iter().enumerate() {
        if let Row::Jump(place, _) = row {
            routes[*place].sources.push(at);
        }
    }
    routes.retain(|route| !route.sources.is_empty());
    let rows = |route: &Route| {
        (
            route.target.min(route.sources[0]),
            route.target.max(route.sources[route.sources.len() - 1]),
        )
    };
    routes.sort_by_cached_key(|route| {
        (rows(route).1 - rows(route).0, Reverse(route.target))
    });
    let mut lanes: Vec<Vec<(usize, usize)>> = Vec::new();
    for route in &mut routes {
        let (first, last) = rows(route);
        let is_free = |lane: &Vec<(usize, usize)>| {
            lane.iter().all(|&(top, bottom)| bottom < first || last < top)
        };
        route.lane = lanes.iter().position(is_free).unwrap_or(lanes.len());
        lanes.resize_with(lanes.len().max(route.lane + 1), Vec::new);
        lanes[route.lane].push((first, last));
    }
    routes
}

//! The whole protocol as a sequence diagram, with the run marked in it.

mod exchange;
mod layout;

use rendez::playground::{self as model, Enclosure, Operator, Row};
use rendez_view::{MOST_DIAGRAM_ROWS, Mark, key};
use yew::prelude::*;

use self::exchange::Exchange;
use self::layout::{HEADS, Layout, Route};
use super::diagram::Diagram;
use super::{FrameProps, Shared, px, use_shared};
use crate::text_metrics::{arrowhead, shorten, width};

#[component]
pub fn ProtocolView(FrameProps { drawn }: &FrameProps) -> Html {
    let shared = use_shared();
    let chart = drawn.frame.protocol.as_ref();
    let Some((diagram, marks)) =
        chart.and_then(|chart| Some((chart.diagram.as_ref()?, &chart.marks)))
    else {
        let notice = format!(
            "This diagram has more than {MOST_DIAGRAM_ROWS} rows. Export has all of it."
        );
        return html! { <p class="placeholder">{ notice }</p> };
    };
    let layout = Layout::new(diagram);
    let painter = Painter { shared: &shared, diagram, layout: &layout };
    let latest = marks.iter().position(|mark| mark.is_latest);
    let focus = latest.or_else(|| marks.iter().position(|mark| mark.enabled.is_some()));
    let rows = diagram
        .rows
        .iter()
        .zip(marks)
        .enumerate()
        .map(|(at, (row, mark))| painter.row(at, row, *mark, focus == Some(at)));
    let lifelines = diagram.lifelines.iter().zip(&layout.columns);
    html! {
        <Diagram title="Sequence diagram" note={None::<Html>} description={describe(diagram, marks)} class="chart protocol" width={layout.width} height={layout.bottom() + 4.0}>
            { for layout.boxes.iter().map(|enclosure| painter.enclosure(enclosure)) }
            { for lifelines.clone().map(|(role, x)| html! {
                <g class={classes!("lifeline", painter.colour(role))}><path d={format!("M{x:.1} 4V{:.1}", layout.bottom())} /></g>
            }) }
            { for layout.routes.iter().map(|route| painter.route(route)) }
            { for rows }
            <g class="heads">
                <rect class="backing" width={px(layout.width)} height={px(HEADS - 3.0)} />
                { for lifelines.map(|(role, x)| painter.head(role, *x)) }
            </g>
            if diagram.lifelines.is_empty() {
                <text class="aside" x={px(layout.width / 2.0)} y="24">{ "It has no messages." }</text>
            }
        </Diagram>
    }
}

struct Painter<'a> {
    shared: &'a Shared,
    diagram: &'a model::Diagram,
    layout: &'a Layout,
}

impl Painter<'_> {
    /// A lifeline such as `w[i]` has the colour of the first of its family.
    fn colour(&self, lifeline: &str) -> &'static str {
        let roles = &self.shared.outline.roles;
        let family = lifeline
            .split_inclusive('[')
            .next()
            .filter(|family| family.ends_with('['));
        let own = roles.iter().find(|role| *role == lifeline);
        let role = own.or_else(|| {
            roles
                .iter()
                .find(|role| family.is_some_and(|family| role.starts_with(family)))
        });
        role.map_or("", |role| self.shared.colour(role))
    }

    fn head(&self, role: &str, x: f64) -> Html {
        let name = shorten(role);
        html! {
            <g class={classes!("lifeline", self.colour(role))}>
                <rect x={px(x - width(&name) / 2.0 - 6.0)} y="4" width={px(width(&name) + 12.0)} height="26" rx="6" />
                <text x={px(x)} y="21.5">{ name }</text>
            </g>
        }
    }

    /// Draws a box. Each edge out of a state gets a frame of its own, and any other box
    /// is one frame with dividers.
    fn enclosure(&self, Enclosure { operator, borders, depth }: &Enclosure) -> Html {
        let [left, right] = self.layout.sides(*depth);
        let y = |row: &usize| self.layout.tops[*row] + 4.0;
        let frame = |top: f64, bottom: f64| {
            html! { <rect x={px(left)} y={px(top)} width={px(right - left)} height={px(bottom - top)} rx="5" /> }
        };
        html! {
            <g class={classes!("box", (*operator == Operator::Par).then_some("box-par"))}>
                if *operator == Operator::Edges {
                    { for borders.windows(2).map(|pair| frame(y(&pair[0]) + 1.0, y(&pair[1]) - 3.0)) }
                } else {
                    { frame(y(&borders[0]), y(&borders[borders.len() - 1])) }
                    { for borders[1..borders.len() - 1].iter().map(|row| html! { <path d={format!("M{left:.1} {:.1}H{right:.1}", y(row) + 1.0)} /> }) }
                }
            </g>
        }
    }

    /// The point at the middle of the right end of a row's caption.
    fn anchor(&self, at: usize) -> (f64, f64) {
        let (row, top) = (&self.diagram.rows[at], self.layout.tops[at]);
        let ([left, right], room) =
            (self.layout.sides(self.layout.depths[at]), self.room(at));
        match row {
            Row::Jump(..) => (right, top + 13.0),
            Row::State(..) => (left.midpoint(right) + room / 2.0, top + 17.0),
            Row::Divider(_) => (left + room, top + 14.0),
            _ => (left + room, top + 13.0),
        }
    }

    fn room(&self, at: usize) -> f64 {
        self.layout.captions[at]
            .as_ref()
            .map_or(0.0, |text| 0.93 * width(text) + 14.0)
    }

    fn route(&self, route: &Route) -> Html {
        let (lane, (x, y)) = (self.layout.lane(route), self.anchor(route.target));
        // A loop is entered at its frame.
        let tip = match self.diagram.rows[route.target] {
            Row::State(..) => x,
            _ => self.layout.sides(self.layout.depths[route.target])[1],
        };
        let line = |source: &usize| {
            let (from, level) = self.anchor(*source);
            let turn = 5.0 * (y - level).signum();
            format!(
                "M{from:.1} {level:.1}H{:.1}q5 0 5 {turn}V{:.1}q0 {turn} -5 {turn}H{:.1}",
                lane - 5.0,
                y - turn,
                tip + 3.0
            )
        };
        html! {
            <g class="route">
                <path class="shaft" d={route.sources.iter().map(line).collect::<String>()} />
                <polygon class="head" points={arrowhead((lane, y), (tip, y))} />
            </g>
        }
    }

    fn row(&self, at: usize, row: &Row, mark: Mark, has_focus: bool) -> Html {
        let (class, height, corner) = match row {
            Row::Message(arrow) => {
                let ends = [arrow.from, arrow.to];
                let [from, to] = ends.map(|column| &self.diagram.lifelines[column]);
                return html! {
                    <Exchange
                        message={key(from, to, &arrow.label)}
                        label={shorten(&arrow.message())}
                        span={arrow.span}
                        ends={ends.map(|column| self.layout.columns[column])}
                        top={self.layout.tops[at]}
                        {mark}
                        {has_focus}
                    />
                };
            }
            Row::State(..) => ("waypoint", 22.0, "11"),
            Row::Jump(..) => ("jump", 18.0, "9"),
            _ => ("tag", 18.0, "5"),
        };
        let ((right, y), room) = (self.anchor(at), self.room(at));
        html! {
            <g {class}>
                if let Some(text) = self.layout.captions[at].clone() {
                    <title>{ meaning(self.diagram, row) }</title>
                    <rect x={px(right - room)} y={px(y - height / 2.0)} width={px(room)} height={px(height)} rx={corner} />
                    <text x={px(right - room / 2.0)} y={px(y + 4.5)}>{ text }</text>
                }
            </g>
        }
    }
}

/// A row in a student's words.
fn meaning(diagram: &model::Diagram, row: &Row) -> String {
    match row {
        Row::Open(Operator::Alt | Operator::Opt | Operator::Break, guard)
            if !guard.is_empty() =>
        {
            format!("This, if {guard}")
        }
        Row::Message(arrow) if arrow.from == arrow.to => {
            format!("{} {}", diagram.lifelines[arrow.from], arrow.message())
        }
        Row::Message(arrow) => {
            let [from, to] =
                [arrow.from, arrow.to].map(|column| &diagram.lifelines[column]);
            format!("{from} sends {} to {to}", arrow.message())
        }
        Row::Open(Operator::Alt | Operator::Edges, _) => "One of these".to_owned(),
        Row::Open(Operator::Opt, _) => "This, or nothing".to_owned(),
        Row::Open(Operator::Loop, _) => "This, any number of times".to_owned(),
        Row::Open(Operator::Par, _) => "All of these, in any order among them".to_owned(),
        Row::Open(Operator::Break, _) => "Perhaps this, in place of the rest".to_owned(),
        Row::Open(Operator::Rec(_), name) => {
            format!("This, and again at each jump to {name}")
        }
        Row::Open(Operator::Ref, name) => format!("The protocol {name}"),
        Row::Open(Operator::If { .. }, condition) => format!("This, if {condition}"),
        Row::Open(Operator::ForEach, range) => format!("This for each {range}, in turn"),
        Row::Open(Operator::ForAll, range) => {
            format!("This for each {range}, in any order among them")
        }
        Row::Open(Operator::ForOne, range) => format!("This for one {range}"),
        Row::Divider(condition) if condition.is_empty() => "Next section".to_owned(),
        Row::Divider(condition) => format!("Otherwise this, if {condition}"),
        Row::Close => "End of the box".to_owned(),
        Row::State(place, arguments) => {
            format!("The state {}{arguments}", diagram.places[*place])
        }
        Row::Jump(place, arguments) => {
            format!("Go on at {}{arguments}", diagram.places[*place])
        }
    }
}

/// The diagram in words, for screen readers.
fn describe(diagram: &model::Diagram, marks: &[Mark]) -> String {
    let rows = diagram.rows.iter().zip(marks).map(|(row, mark)| {
        format!(
            " {}{}.",
            meaning(diagram, row),
            if mark.is_latest { " (the last step)" } else { "" }
        )
    });
    format!("The whole protocol.{}", rows.collect::<String>())
}

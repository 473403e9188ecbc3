//! Close-ups of the participants who matter at this step, for a pane that cannot show
//! their automata. Each has the current state and the edges that leave it.

use rendez::Action;
use rendez_view::{Frame, Graph, step_key};
use yew::prelude::*;

use super::automaton::trouble;
use super::{Shared, code};
use crate::edge_label::entries;
use crate::messages::{Pointer, StepCommand};
use crate::text_metrics::shorten;

const MOST_LINES: usize = 3;

/// The participants who are stuck, then those who took the last step, and then those who
/// can take the next. They are indices of the frame's local automata.
pub fn involved(frame: &Frame) -> Vec<usize> {
    let chart = &frame.chart;
    let is_last = |row: usize| row + 1 == chart.rows;
    let last = chart.arrows.iter().flat_map(|arrow| {
        let sender = is_last(arrow.sent).then_some(arrow.from);
        sender
            .into_iter()
            .chain(arrow.received.is_some_and(is_last).then_some(arrow.to))
    });
    let last = last.map(|column| &chart.lifelines[column].role);
    let next = frame.moves.iter().flat_map(|step| match step.action {
        Some(Action::Send) => vec![&step.from],
        Some(Action::Receive) => vec![&step.to],
        None => vec![&step.from, &step.to],
    });
    let stuck = frame.locals.iter().filter(|graph| graph.in_trouble);
    let mut found = Vec::new();
    for role in stuck.flat_map(|graph| &graph.role).chain(last).chain(next) {
        let at = frame
            .locals
            .iter()
            .position(|graph| graph.role.as_ref() == Some(role));
        found.extend(at.filter(|at| !found.contains(at)));
    }
    found
}

/// The row of close-ups, with `room` for so many. It takes a second row if more than that
/// are stuck. Other participants fill what is left, and all keep their usual order.
pub fn row(shared: &Shared, frame: &Frame, room: usize) -> Html {
    let mut shown = involved(frame);
    let others: Vec<usize> =
        (0..frame.locals.len()).filter(|at| !shown.contains(at)).collect();
    shown.extend(others);
    let stuck = frame.locals.iter().filter(|graph| graph.in_trouble).count();
    shown.truncate(stuck.clamp(room, 2 * room));
    shown.sort_unstable();
    // Screen readers have all of this in the automata's descriptions.
    html! {
        <div class={classes!("close-ups", format!("of-{room}"))} aria-hidden="true">
            { for shown.into_iter().map(|at| close_up(shared, &frame.locals[at])) }
        </div>
    }
}

fn close_up(shared: &Shared, graph: &Graph) -> Html {
    let Some(current) = graph.nodes.iter().position(|node| node.is_current) else {
        return Html::default();
    };
    let drawn = graph
        .edges
        .iter()
        .filter(|edge| edge.from == current && graph.offered.is_none());
    let (state, edges) = (&graph.nodes[current], drawn.chain(&graph.offered));
    let total: usize = edges.clone().map(|edge| edge.labels.len() + edge.omitted).sum();
    let mut offers: Vec<_> = edges
        .flat_map(|edge| {
            edge.labels.iter().zip(entries(graph.role.as_deref(), edge, false))
        })
        .collect();
    offers.sort_by_cached_key(|(label, _)| label.enabled.is_none());
    offers.truncate(if total > MOST_LINES { MOST_LINES - 1 } else { MOST_LINES });
    let lines = offers.iter().map(|(label, entry)| {
        let key = step_key(&label.step);
        let class = classes!(label.enabled.map(|_| "enabled"), shared.lit(&key));
        let (onpointerenter, onpointerleave) = shared.pointing(Pointer::Message(key));
        let onclick = (label.enabled)
            .map(|moves| shared.on::<MouseEvent, _>(move || StepCommand::Take(moves)));
        html! {
            <li {class} {onclick} {onpointerenter} {onpointerleave}>
                { for entry.lines.iter().flatten().map(|(text, role)| html! {
                    <span class={role.as_ref().map(|role| classes!("role", shared.colour(role)))}>{ code::tokens(text) }</span>
                }) }
            </li>
        }
    });
    let colour = graph.role.as_ref().map(|role| shared.colour(role));
    html! {
        <div key={graph.title.clone()} class={classes!("close-up", colour, graph.in_trouble.then_some("in-trouble"))}>
            <p>
                <span class="role">{ shorten(&graph.title) }</span>
                { for trouble(graph).map(|text| html! { <strong>{ text }</strong> }) }
            </p>
            <span class={classes!("now", state.is_final.then_some("final"))}>{ shorten(&state.name) }</span>
            <ul>
                { for lines }
                if total > offers.len() { <li class="rest">{ format!("{} more", total - offers.len()) }</li> }
                if total == 0 && state.is_final { <li class="rest done">{ "done" }</li> }
            </ul>
        </div>
    }
}

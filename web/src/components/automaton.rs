//! An automaton, drawn as in a textbook. Each edge and state is a component, so a step
//! redraws only a few.

use std::rc::Rc;

use rendez_view::{Edge, Graph, Node};
use yew::prelude::*;

use super::diagram::Diagram;
use super::{px, use_shared};
use crate::jobs::{Curve, Drawing, Point};
use crate::messages::{Pointer, StepCommand};
use crate::text_metrics::{LINE, Line, RADIUS, half_width, lines, shorten};

#[derive(Properties, PartialEq)]
pub struct Props {
    pub graph: Graph,
    pub drawing: Rc<Drawing>,
    /// Its place among the global graphs, if it is one.
    pub number: Option<usize>,
}

#[component]
pub fn Automaton(Props { graph, drawing, number }: &Props) -> Html {
    let shared = use_shared();
    let trouble = graph.in_trouble.then_some(match graph.role {
        None => "the run has left it",
        Some(_) if graph.has_only_unread => "unread message",
        Some(_) => "stuck",
    });
    let extent = (graph.nodes.len() < graph.total)
        .then(|| format!("showing {} of {} states", graph.nodes.len(), graph.total));
    let note = html! { <>{ for trouble.map(|text| html! { <strong class="trouble">{ text }</strong> }) }{ for extent }</> };
    let class = classes!(
        "automaton",
        graph.role.as_ref().map_or("global", |_| "local"),
        graph.role.as_ref().map(|role| shared.colour(role)),
        graph.in_trouble.then_some("in-trouble")
    );
    let known: &[usize] = match &shared.pointer {
        Some(Pointer::Knowledge(home, states)) if Some(*home) == *number => states,
        _ => &[],
    };
    html! {
        <Diagram title={graph.title.clone()} {note} description={describe(graph)} {class} width={drawing.width} height={drawing.height}>
            { for drawing.edges.get(graph.edges.len()).map(|entry| html! { <g class="edge">{ arrow(entry) }</g> }) }
            { for graph.edges.iter().zip(&drawing.edges).map(|(edge, curve)| html! {
                <EdgeView edge={edge.clone()} curve={curve.clone()} owner={graph.role.clone()} is_stacked={drawing.is_stacked} />
            }) }
            { for graph.nodes.iter().zip(&drawing.nodes).map(|(node, centre)| html! {
                <StateView node={node.clone()} centre={*centre} home={graph.home} is_known={known.contains(&node.state)} />
            }) }
        </Diagram>
    }
}

fn arrow(curve: &Curve) -> Html {
    html! { <><path class="shaft" d={curve.path.clone()} /><polygon class="head" points={curve.head.clone()} /></> }
}

#[derive(Properties, PartialEq)]
struct EdgeProps {
    edge: Edge,
    curve: Curve,
    owner: Option<String>,
    is_stacked: bool,
}

#[component]
fn EdgeView(EdgeProps { edge, curve, owner, is_stacked }: &EdgeProps) -> Html {
    let (shared, lines) = (use_shared(), lines(owner.as_deref(), edge, *is_stacked));
    let take =
        |number: usize| shared.on::<MouseEvent, _>(move || StepCommand::Take(number));
    let enabled = edge.labels.iter().find_map(|label| label.enabled);

    let top = curve.label.1 - LINE * lines.len() as f64 / 2.0;
    let line = |(row, line): (usize, &Line)| {
        let (label, y) = (line.label.map(|at| &edge.labels[at]), top + LINE * row as f64);
        let (key, enabled) = (
            label
                .map(|label| rendez_view::step_key(&label.step))
                .unwrap_or_default(),
            label.and_then(|label| label.enabled),
        );
        let (onpointerenter, onpointerleave) =
            shared.pointing(Pointer::Message(key.clone()));
        html! {
            <g class={classes!("label", enabled.map(|_| "enabled"), shared.lit(&key))} onclick={enabled.map(take)} {onpointerenter} {onpointerleave}>
                <rect class="target" x={px(curve.label.0 - line.width() / 2.0 - 3.0)} y={px(y)} width={px(line.width() + 6.0)} height={px(LINE)} rx="4" />
                <text x={px(curve.label.0)} y={px(y + 13.0)}>
                    { for line.pieces.iter().map(|(text, role)| html! {
                        <tspan class={role.as_ref().map(|role| classes!("role", shared.colour(role)))}>{ text }</tspan>
                    }) }
                </text>
            </g>
        }
    };
    let is_taken = edge.labels.iter().any(|label| label.is_taken);
    let lit = edge
        .labels
        .iter()
        .find_map(|label| shared.lit(&rendez_view::step_key(&label.step)));
    html! {
        <g class={classes!("edge", enabled.map(|_| "enabled"), is_taken.then_some("taken"), lit)}>
            <path class="target" d={curve.path.clone()} onclick={enabled.map(take)} />
            { arrow(curve) }
            { for lines.iter().enumerate().map(line) }
        </g>
    }
}

#[derive(Properties, PartialEq)]
struct StateProps {
    node: Node,
    centre: Point,
    /// The global graph that its `knows` refer to.
    home: usize,
    is_known: bool,
}

#[component]
fn StateView(StateProps { node, centre, home, is_known }: &StateProps) -> Html {
    let (shared, (x, y)) = (use_shared(), *centre);
    let ring = |class: &'static str, inset: f64| {
        let (half, radius) = (half_width(node) - inset, RADIUS - inset);
        html! { <rect {class} x={px(x - half)} y={px(y - radius)} width={px(2.0 * half)} height={px(2.0 * radius)} rx={px(radius)} /> }
    };
    let (onpointerenter, onpointerleave) =
        shared.pointing(Pointer::Knowledge(*home, node.knows.clone()));
    let class = classes!(
        "state",
        node.is_current.then_some("current focus"),
        node.is_cut.then_some("cut"),
        is_known.then_some("lit")
    );
    html! {
        <g {class} {onpointerenter} {onpointerleave}>
            { ring("target", -5.0) }
            { ring("outline", 0.0) }
            if node.is_final { { ring("inner", 3.5) } }
            <text x={px(x)} y={px(y + 4.7)}>{ shorten(&node.name) }</text>
        </g>
    }
}

/// The text alternative.
fn describe(graph: &Graph) -> String {
    let names = |keep: fn(&Node) -> bool| {
        graph
            .nodes
            .iter()
            .filter(|it| keep(it))
            .map(|it| &*it.name)
            .collect::<Vec<&str>>()
            .join(", ")
    };
    let facts = [
        ("Now in state", names(|node| node.is_current)),
        ("Final states:", names(|node| node.is_final)),
    ];
    let facts = facts
        .into_iter()
        .filter(|(_, names)| !names.is_empty())
        .map(|(what, names)| format!(" {what} {names}."));
    let transitions = graph.edges.iter().flat_map(|edge| {
        let [from, to] = [edge.from, edge.to].map(|at| &graph.nodes[at].name);
        edge.labels.iter().map(move |it| {
            format!(
                " From {from} to {to}, {} sends {} to {}.",
                it.step.from,
                it.step.message(),
                it.step.to
            )
        })
    });
    format!(
        "{}: an automaton with {} states.{}",
        graph.title,
        graph.total,
        facts.chain(transitions).collect::<String>()
    )
}

//! An automaton, drawn as in a textbook. Each edge and state is a component, so a step
//! redraws only a few.

use std::rc::Rc;

use rendez_view::{Edge, Graph, Moves, Node};
use yew::prelude::*;

use super::diagram::Diagram;
use super::{px, use_shared};
use crate::edge_label::{Entry, OR, PADDING, entries};
use crate::glossary;
use crate::jobs::{Arrow, Drawing, Place, PlacedEdge, Rect};
use crate::messages::{Pointer, StepCommand};
use crate::text_metrics::{LINE, RADIUS, half_width, shorten};

/// The radius of a state inside a folded run.
const BEAD: f64 = 3.0;

#[derive(Properties, PartialEq)]
pub struct Props {
    pub graph: Graph,
    pub drawing: Rc<Drawing>,
    /// The graph's index among the global graphs, if it is one of them.
    pub number: Option<usize>,
}

#[component]
pub fn Automaton(Props { graph, drawing, number }: &Props) -> Html {
    let shared = use_shared();
    let extent = (graph.nodes.len() < graph.total)
        .then(|| format!("showing {} of {} states", graph.nodes.len(), graph.total));
    let note = html! {
        <>
            { for trouble(graph).map(|text| html! { <strong class="trouble">{ text }</strong> }) }
            if let Some(deadlocks) = &graph.deadlocks {
                <strong class="trouble">{ format!("✕ {deadlocks}") }</strong>
            }
            { for extent }
            if let Some(states) = graph.unfolded { { folded(Some(states)) } }
        </>
    };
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
            { for drawing.frames.iter().map(|frame| rect("frame", *frame, 6.0)) }
            { for drawing.entry.iter().map(|entry| html! { <g class="edge">{ arrow(entry) }</g> }) }
            { for graph.edges.iter().zip(&drawing.edges).map(|(edge, placed)| html! {
                <EdgeView edge={edge.clone()} placed={placed.clone()} owner={graph.role.clone()} is_stacked={drawing.is_stacked} />
            }) }
            { for graph.nodes.iter().zip(&drawing.nodes).map(|(node, place)| html! {
                <StateView node={node.clone()} place={*place} home={graph.home} is_known={known.contains(&node.state)} />
            }) }
        </Diagram>
    }
}

/// The note on a picture or a type in which values are folded together.
pub fn folded(states: Option<usize>) -> Html {
    let size = states.map(|states| format!(" Unfolded, it has {states} states."));
    let tip = glossary::FOLDED.tip() + &size.unwrap_or_default();
    html! { <dfn tabindex="0" data-tip={tip}>{ "values folded" }</dfn> }
}

/// What is wrong in the automaton, in a word or two.
pub fn trouble(graph: &Graph) -> Option<&'static str> {
    graph.in_trouble.then_some(match graph.role {
        _ if graph.differs => "differs here",
        None => "the run has left it",
        Some(_) if graph.has_only_unread => "unread message",
        Some(_) => "stuck",
    })
}

fn rect(class: &'static str, Rect { x, y, width, height }: Rect, radius: f64) -> Html {
    html! { <rect {class} x={px(x)} y={px(y)} width={px(width)} height={px(height)} rx={px(radius)} /> }
}

fn arrow(Arrow { path, head }: &Arrow) -> Html {
    html! {
        <>
            <path class="shaft" d={path.clone()} />
            if let Some(head) = head { <polygon class="head" points={head.clone()} /> }
        </>
    }
}

#[derive(Properties, PartialEq)]
struct EdgeProps {
    edge: Edge,
    placed: PlacedEdge,
    owner: Option<String>,
    is_stacked: bool,
}

#[component]
fn EdgeView(EdgeProps { edge, placed, owner, is_stacked }: &EdgeProps) -> Html {
    let (shared, entries) = (use_shared(), entries(owner.as_deref(), edge, *is_stacked));
    let take =
        |moves: Moves| shared.on::<MouseEvent, _>(move || StepCommand::Take(moves));
    let room = placed.label;
    let x = match placed.is_listed {
        true if entries.len() > 1 => room.x + PADDING + OR,
        true => room.x + PADDING,
        false => room.x + room.width / 2.0,
    };
    let entry = |(at, entry): (usize, &Entry)| {
        let y = room.y + entries[..at].iter().map(Entry::height).sum::<f64>();
        let baseline = |line: usize| px(y + 13.0 + LINE * line as f64);
        let label = entry.label.map(|at| &edge.labels[at]);
        let key = label
            .map(|label| rendez_view::step_key(&label.step))
            .unwrap_or_default();
        let enabled = label.and_then(|label| label.enabled);
        let (onpointerenter, onpointerleave) =
            shared.pointing(Pointer::Message(key.clone()));
        let class = classes!(
            "label",
            placed.is_listed.then_some("listed"),
            enabled.map(|_| "enabled"),
            shared.lit(&key)
        );
        html! {
            <g {class} onclick={enabled.map(take)} {onpointerenter} {onpointerleave}>
                { rect("target", Rect { y, height: entry.height(), ..room }, 4.0) }
                if at > 0 && placed.is_listed { <text class="or" x={px(room.x + PADDING)} y={baseline(0)}>{ "or" }</text> }
                { for entry.lines.iter().enumerate().map(|(line, pieces)| html! {
                    <text x={px(x)} y={baseline(line)}>
                        { for pieces.iter().map(|(text, role)| html! {
                            <tspan class={role.as_ref().map(|role| classes!("role", shared.colour(role)))}>{ text }</tspan>
                        }) }
                    </text>
                }) }
            </g>
        }
    };
    let enabled = edge.labels.iter().find_map(|label| label.enabled);
    let is_taken = edge.labels.iter().any(|label| label.is_taken);
    let lit = edge
        .labels
        .iter()
        .find_map(|label| shared.lit(&rendez_view::step_key(&label.step)));
    html! {
        <g class={classes!("edge", enabled.map(|_| "enabled"), is_taken.then_some("taken"), lit)}>
            <path class="target" d={placed.arrow.path.clone()} onclick={enabled.map(take)} />
            { arrow(&placed.arrow) }
            { for entries.iter().enumerate().map(entry) }
        </g>
    }
}

#[derive(Properties, PartialEq)]
struct StateProps {
    node: Node,
    place: Place,
    /// The index of the global graph whose states `node.knows` lists.
    home: usize,
    is_known: bool,
}

#[component]
fn StateView(StateProps { node, place, home, is_known }: &StateProps) -> Html {
    let (shared, Place { centre: (x, y), is_folded }) = (use_shared(), *place);
    let (half, radius) =
        if is_folded { (BEAD, BEAD) } else { (half_width(node), RADIUS) };
    let ring = |class: &'static str, inset: f64| {
        let size = (2.0 * (half - inset), 2.0 * (radius - inset));
        rect(class, Rect::around((x, y), size), radius - inset)
    };
    let (onpointerenter, onpointerleave) =
        shared.pointing(Pointer::Knowledge(*home, node.knows.clone()));
    let class = classes!(
        "state",
        node.is_current.then_some("current focus"),
        node.is_cut.then_some("cut"),
        node.is_deadlock.then_some("deadlock"),
        is_folded.then_some("folded"),
        is_known.then_some("lit")
    );
    html! {
        <g {class} {onpointerenter} {onpointerleave}>
            { ring("target", -5.0) }
            { ring("outline", 0.0) }
            if node.is_final { { ring("inner", 3.5) } }
            if is_folded {
                <title>{ format!("State {}", node.name) }</title>
            } else {
                <text x={px(x)} y={px(y + 4.7)}>{ shorten(&node.name) }</text>
            }
            if node.is_deadlock {
                <g class="cross" transform={format!("translate({} {})", px(x + half - 2.0), px(y - 13.0))}>
                    <title>{ "Deadlock" }</title>
                    <circle r="7" />
                    <path d="M-2.7 -2.7l5.4 5.4m0 -5.4l-5.4 5.4" />
                </g>
            }
        </g>
    }
}

/// The automaton in words, for screen readers.
fn describe(graph: &Graph) -> String {
    let names = |keep: fn(&Node) -> bool| {
        graph
            .nodes
            .iter()
            .filter(|node| keep(node))
            .map(|node| &*node.name)
            .collect::<Vec<&str>>()
            .join(", ")
    };
    let facts = [
        ("Now in state", names(|node| node.is_current)),
        ("Final states:", names(|node| node.is_final)),
        ("Deadlocks:", names(|node| node.is_deadlock)),
    ];
    let facts = facts
        .into_iter()
        .filter(|(_, names)| !names.is_empty())
        .map(|(what, names)| format!(" {what} {names}."));
    let transitions = graph.edges.iter().flat_map(|edge| {
        let [from, to] = [edge.from, edge.to].map(|at| &graph.nodes[at].name);
        edge.labels.iter().map(move |label| {
            if label.step.is_pick() {
                return format!(" From {from} to {to}, {}.", label.step);
            }
            format!(
                " From {from} to {to}, {} sends {} to {}.",
                label.step.from,
                label.step.message(),
                label.step.to
            )
        })
    });
    format!(
        "{}: an automaton with {} states{}.{}",
        graph.title,
        graph.total,
        if graph.unfolded.is_some() { ", once its values are folded" } else { "" },
        facts.chain(transitions).collect::<String>()
    )
}

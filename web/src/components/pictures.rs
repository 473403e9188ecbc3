//! The main pane and its tabs.

use std::rc::Rc;

use rendez::{Format, ItemKind, Target};
use rendez_view::View;
use web_sys::HtmlSelectElement;
use yew::prelude::*;

use super::automaton::Automaton;
use super::constants::constants;
use super::derivation::Derivation;
use super::local_types::local_types;
use super::merging::merging;
use super::terms;
use super::threads::threads;
use super::{close_ups, use_cues, use_properties, use_shared};
use crate::browser;
use crate::jobs::DrawnFrame;
use crate::messages::{DocumentMsg, Export, ExportMsg, Purpose};
use crate::status::Marks;

#[derive(Properties, PartialEq)]
pub struct TabsProps {
    pub item: Option<String>,
    pub kind: Option<ItemKind>,
    pub view: View,
    pub is_binary: bool,
    pub is_lone_type: bool,
    pub is_window: bool,
    /// Whether the projections may be added to the document.
    pub can_project: bool,
    /// Why a system's protocol cannot be added, if that is known.
    pub protocol_obstacle: Option<&'static str>,
}

#[component]
pub fn Tabs(
    TabsProps {
        item,
        kind,
        view,
        is_binary,
        is_lone_type,
        is_window,
        can_project,
        protocol_obstacle,
    }: &TabsProps,
) -> Html {
    let shared = use_shared();
    let views: &[(View, &str)] = match kind {
        Some(ItemKind::Process) => {
            &[(View::Automata, "Threads"), (View::Derivation, "Derivation")]
        }
        Some(ItemKind::Claim) => &[(View::Automata, "Side by side")],
        _ if *is_lone_type => &[(View::Automata, "Type")],
        _ if *is_binary => &[(View::Automata, "Type and dual")],
        _ => &[
            (View::Automata, "Automata"),
            (View::LocalTypes, "Local types"),
            (View::Product, "Product"),
        ],
    };
    let current =
        if views.iter().any(|(other, _)| other == view) { *view } else { View::Automata };
    let option = |(name, written, kind): &(String, String, ItemKind)| {
        let kind = match kind {
            _ if shared.outline.binary_types.contains(name) => "type",
            ItemKind::Claim => "claim",
            ItemKind::Protocol => "protocol",
            ItemKind::System => "system",
            _ => "process",
        };
        html! { <option key={format!("{name} {item:?}")} value={name.clone()} selected={Some(name) == item.as_ref()}>{ format!("{kind} {written}") }</option> }
    };
    let is_ours = shared.outline.format == Format::Rdv;
    let purpose = if is_ours { Purpose::Append } else { Purpose::ConvertAndAppend };
    let append = |target: Target, name: &str, title: &'static str| {
        let obstacle = protocol_obstacle.filter(|_| target == Target::Protocol);
        let start = shared.on(move || ExportMsg::Start(Export::of(target), purpose));
        html! {
            <button
                class="quiet"
                title={obstacle.is_none().then_some(title)}
                aria-disabled={obstacle.map(|_| "true")}
                aria-description={obstacle}
                data-tip={obstacle}
                onclick={obstacle.is_none().then_some(start)}
            >
                { name }
            </button>
        }
    };
    let is_served =
        item.as_ref().is_some_and(|item| shared.outline.served.contains(item));
    let can_append = is_ours
        && (!is_binary || is_served)
        && *can_project
        && matches!(kind, Some(ItemKind::Protocol | ItemKind::System));
    let is_system = *kind == Some(ItemKind::System) && !is_binary;
    html! {
        <div class="tabs">
            if shared.outline.items.len() > 1 {
                <select aria-label="Item to show" onchange={shared.send.callback(|event: Event| DocumentMsg::Select(event.target_unchecked_into::<HtmlSelectElement>().value()))}>
                    { for shared.outline.items.iter().map(option) }
                </select>
            }
            <div class="views" role="group" aria-label="View">
                { for views.iter().map(|&(view, name)| html! {
                    <button aria-pressed={(view == current).to_string()} data-tip={terms::tip(name)} onclick={shared.on(move || DocumentMsg::SetView(view))}>{ name }</button>
                }) }
            </div>
            if *is_window {
                <span class="window-note" data-tip="There are too many values to draw them all. A fault that these few show is a real one.">{ "some values only" }</span>
            }
            { constants(&shared) }
            if can_append || is_system {
                <div class="appends">
                    if *kind == Some(ItemKind::Protocol) && !is_window {
                        { append(Target::System, "+ System", "Add the projections to the document, as a system to edit") }
                    }
                    if is_system {
                        { append(Target::Protocol, "+ Protocol", "Add a protocol that this system implements to the document") }
                    }
                    if can_append {
                        { append(Target::Processes, "+ Processes", "Add well-typed processes to the document") }
                    }
                </div>
            }
        </div>
    }
}

#[derive(Properties)]
pub struct Props {
    pub drawn: Rc<DrawnFrame>,
    /// The verdicts on the networks, if the pictures show them.
    pub marks: Option<Marks>,
}

impl PartialEq for Props {
    fn eq(&self, other: &Props) -> bool {
        Rc::ptr_eq(&self.drawn, &other.drawn) && self.marks == other.marks
    }
}

#[component]
pub fn Pictures(Props { drawn, marks }: &Props) -> Html {
    let (shared, frame, node) = (use_shared(), &drawn.frame, use_node_ref());
    let [globals, locals] = drawn.heights;
    use_properties(
        &node,
        [
            ("--scale", drawn.scale),
            ("--globals-height", globals),
            ("--locals-height", locals),
        ],
    );
    use_effect_with((node.clone(), drawn.wanted_width), |(node, width)| {
        node.cast().inspect(|pane| browser::want_width(pane, *width));
    });
    let involved = close_ups::involved(frame);
    let step =
        (frame.item.clone(), frame.position, frame.standing, frame.local_types.len());
    use_effect_with((node.clone(), involved, step), |(node, involved, _)| {
        node.cast()
            .inspect(|pane| browser::follow_run(pane, involved.clone()));
    });
    let cues = use_cues(&node, browser::cue_cards);
    let mut automata = frame.globals.iter().chain(&frame.locals).zip(&drawn.drawings).enumerate().map(|(at, (graph, drawing))| {
        let (key, number) = (graph.title.clone(), Some(at).filter(|at| *at < frame.globals.len()));
        match drawing.clone() {
            Some(drawing) => html! { <Automaton {key} graph={graph.clone()} {drawing} {number} /> },
            None => html! { <p {key} class="placeholder">{ format!("{} could not be laid out.", graph.title) }</p> },
        }
    });
    let globals: Vec<Html> = automata.by_ref().take(frame.globals.len()).collect();
    html! {
        <>
        <div class={classes!("cards", drawn.beside.then_some("beside"))} ref={node} tabindex="0" role="group" aria-label="Pictures">
            { for frame.notice.iter().map(|notice| html! { <p class="placeholder">{ notice }</p> }) }
            <div class="shelves texts">
                { threads(&shared, frame) }
                { for frame.derivation.iter().map(|derivation| html! { <Derivation key={format!("{} {}", frame.item, derivation.inferences.len())} {drawn} /> }) }
                if let Some((working, marks)) = frame.merging.as_ref().zip(*marks) {
                    { merging(&shared, frame, working, marks) }
                } else {
                    { local_types(&shared, frame) }
                }
            </div>
            <div class="shelves globals">{ for globals }</div>
            <div class="shelves locals">{ for automata }</div>
            if frame.omitted > 0 {
                <button class="show-more" onclick={shared.on(|| DocumentMsg::ShowMore)}>{ format!("Show more ({} not shown)", frame.omitted) }</button>
            }
        </div>
        <div class="cues" ref={cues} />
        if drawn.close_ups > 0 { { close_ups::row(&shared, frame, drawn.close_ups) } }
        </>
    }
}

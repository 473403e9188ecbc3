//! The moves on offer, each with a choice of value if it has several, and the offers that
//! cannot be taken.

use rendez::playground::binary_suffix;
use rendez::{Action, Step};
use rendez_view::{Frame, Moves, step_key};
use web_sys::HtmlSelectElement;
use yew::prelude::*;

use super::Shared;
use super::code::words;
use crate::messages::{Pointer, StepCommand};

/// The offers that cannot be taken are listed only if they and the moves together have no
/// more characters than this, which fit on one line.
const SHORT_LINE: usize = 44;
/// How many of the sends that only the bound holds back stay in view. They are no part of a
/// fault, and would otherwise seem to have vanished.
const SHOWN_AT_BOUND: usize = 2;
/// How many buttons have a key.
const KEYS: usize = 9;

/// `chosen` has the steps whose values the user has chosen.
pub fn moves(shared: &Shared, frame: &Frame, chosen: &[Step], is_enabled: bool) -> Html {
    let buttons = frame.buttons();
    let offer = |(number, moves): (usize, &Moves)| {
        let selected = frame.chosen(*moves, chosen);
        let button = button(shared, frame, number, selected, is_enabled);
        match moves.count {
            1 => button,
            _ => html! {
                <span class="valued">{ button }{ values(shared, frame, *moves, selected, is_enabled) }</span>
            },
        }
    };
    let blocked = |(step, reason): &(Step, String)| html! { <span class="blocked"><span class="code">{ words(&step.to_string()) }</span>{ format!(" ({reason})") }</span> };
    let (shown, more) = frame.at_bound.split_at(frame.at_bound.len().min(SHOWN_AT_BOUND));
    let folded = [more, &frame.blocked].concat();
    let steps = buttons.iter().map(|moves| &frame.moves[moves.first]);
    let texts = (steps.chain(shown.iter().chain(&folded).map(|(step, _)| step)))
        .map(Step::to_string)
        .chain(folded.iter().map(|(_, reason)| reason.clone()));
    let is_short = texts.map(|text| text.chars().count()).sum::<usize>() <= SHORT_LINE;
    html! {
        <div class="moves" role="group" aria-label="Next moves" tabindex="0">
            { for buttons.iter().enumerate().map(offer) }
            if frame.more_moves { <span class="blocked">{ "and more moves" }</span> }
            { for shown.iter().map(blocked) }
            if is_short {
                { for folded.iter().map(blocked) }
            } else if !folded.is_empty() {
                <details><summary>{ format!("{} blocked", folded.len()) }</summary>{ for folded.iter().map(blocked) }</details>
            }
        </div>
    }
}

/// The button at `place` in the row, which takes the move `number`.
fn button(
    shared: &Shared,
    frame: &Frame,
    place: usize,
    number: usize,
    is_enabled: bool,
) -> Html {
    let step = &frame.moves[number];
    let (onpointerenter, onpointerleave) =
        shared.pointing(Pointer::Message(step_key(step)));
    let onclick = shared.on(move || StepCommand::Take(Moves::one(number)));
    let key = (place < KEYS).then(|| (place + 1).to_string());
    html! {
        <button class={classes!("move", shared.lit(&step_key(step)))} disabled={!is_enabled} aria-keyshortcuts={key.clone()} {onclick} {onpointerenter} {onpointerleave}>
            { for key.map(|key| html! { <kbd aria-hidden="true">{ key }</kbd> }) }
            <span class="hanging">{ frame.move_names.get(number).map_or_else(|| spell(shared, step), Html::from) }</span>
        </button>
    }
}

/// The list of a move's values. Choosing one only changes the button, so that the arrow
/// keys can pass over the others. Enter takes the move.
fn values(
    shared: &Shared,
    frame: &Frame,
    moves: Moves,
    selected: usize,
    is_enabled: bool,
) -> Html {
    let number_in = move |event: &Event| {
        let list = event.target_unchecked_into::<HtmlSelectElement>();
        moves.first + list.selected_index().max(0) as usize
    };
    let onchange = shared
        .send
        .callback(move |event: Event| StepCommand::Choose(number_in(&event)));
    let send = shared.send.clone();
    let onkeydown = move |event: KeyboardEvent| {
        if event.key() == "Enter" {
            event.prevent_default();
            send.emit(StepCommand::Take(Moves::one(number_in(&event))));
        }
    };
    let step = &frame.moves[selected];
    let label = match &*step.label {
        "" => "Value".to_owned(),
        label => format!("Value of {label}"),
    };
    let texts = moves.numbers().map(|number| frame.moves[number].payload.join(", "));
    html! {
        <ValueList {label} texts={Vec::from_iter(texts)} selected={selected - moves.first} {is_enabled} {onchange} {onkeydown} />
    }
}

#[derive(Properties, PartialEq)]
struct ListProps {
    label: String,
    texts: Vec<String>,
    selected: usize,
    is_enabled: bool,
    onchange: Callback<Event>,
    onkeydown: Callback<KeyboardEvent>,
}

#[component]
fn ValueList(props: &ListProps) -> Html {
    let (node, selected) = (use_node_ref(), props.selected);
    // Once the user has touched a list, its options' attributes no longer move it.
    let list = node.clone();
    use_effect(move || {
        if let Some(list) = list.cast::<HtmlSelectElement>() {
            list.set_selected_index(selected as i32);
        }
    });
    html! {
        <select ref={node} aria-label={props.label.clone()} disabled={!props.is_enabled} onchange={&props.onchange} onkeydown={&props.onkeydown}>
            { for props.texts.iter().enumerate().map(|(at, text)| html! { <option selected={at == selected}>{ text }</option> }) }
        </select>
    }
}

fn spell(shared: &Shared, step: &Step) -> Html {
    let ends = [&*step.from, &step.to];
    let suffix = step.session.as_ref().and_then(|session| binary_suffix(session, ends));
    let [from, to] = ends.map(|role| html! { <>{ shared.role(role) }{ for suffix }</> });
    let session = step.session.iter().filter(|_| suffix.is_none());
    let session: Html = session.map(|session| format!("{session}: ")).collect();
    let message = step.message();
    match step.action {
        _ if step.condition.is_some() => {
            html! { <>{ from }{ format!(" finds that {message}") }</> }
        }
        _ if step.service.is_some() => step.to_string().into(),
        _ if step.is_pick() => html! { <>{ from }{ format!(" picks {message}") }</> },
        Some(Action::Send) => {
            html! { <>{ session }{ from }{ format!(" sends {message} to ") }{ to }</> }
        }
        Some(Action::Receive) => {
            html! { <>{ session }{ to }{ format!(" receives {message} from ") }{ from }</> }
        }
        None => {
            html! { <>{ session }{ from }{ " → " }{ to }{ format!(" : {message}") }</> }
        }
    }
}

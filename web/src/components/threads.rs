//! A running process: its threads as code, and the typing context beside them.

use rendez_view::{Binding, Frame, Holding, Line, Standing, ThreadCard};
use yew::prelude::*;

use super::code::words;
use super::terms::Explainer;
use super::{Shared, prose, rules};
use crate::messages::{Msg, Pointer, StepCommand};

pub fn threads(shared: &Shared, frame: &Frame) -> Html {
    if frame.threads.is_empty() && frame.context.is_empty() || frame.derivation.is_some()
    {
        return Html::default();
    }
    html! {
        <>
            <section class={classes!("card", "threads", (frame.standing == Standing::Deadlock).then_some("in-trouble"))}>
                <h2>{ "Threads" }</h2>
                { for frame.threads.iter().map(|card| thread(shared, card)) }
                if frame.threads.is_empty() { <p class="code">{ "0" }</p> }
                if !frame.rules.is_empty() {
                    <ul class="rules">{ for frame.rules.iter().map(|rule| html! { <li>{ rules::sentence(rule) }</li> }) }</ul>
                }
            </section>
            if !frame.context.is_empty() {
                <section class="card context">
                    <h2>{ Explainer::new(shared).prose("Typing context") }</h2>
                    <table>{ for frame.context.iter().map(|entry| binding(shared, entry)) }</table>
                </section>
            }
        </>
    }
}

fn thread(shared: &Shared, thread: &ThreadCard) -> Html {
    let holding = |held: &Holding| {
        html! {
            <span class={classes!("holding", shared.colour(&held.role), held.came_from.map(|_| "arrived"))}>
                { &held.endpoint }
                { for held.came_from.map(|from| format!(" from thread {from}")) }
            </span>
        }
    };
    html! {
        <div class="thread">
            <h3>{ format!("Thread {}", thread.id) }{ for thread.holds.iter().map(holding) }</h3>
            { for thread.branches.iter().enumerate().map(|(at, line)| branch(shared, line, (at > 0).then_some("+"))) }
            { for thread.stopped.iter().map(|why| html! { <p class="trouble stopped">{ prose(why) }</p> }) }
        </div>
    }
}

fn branch(shared: &Shared, line: &Line, sign: Option<&str>) -> Html {
    let (onpointerenter, onpointerleave) =
        shared.pointing(Pointer::Message(line.key.clone()));
    let class = classes!("prefix", shared.lit(&line.key));
    html! {
        <p class="code">
            <span class="sign">{ sign }</span>
            if let Some(number) = line.enabled {
                <button {class} {onpointerenter} {onpointerleave} onclick={shared.on(move || Msg::Step(StepCommand::Take(rendez_view::Moves::one(number))))}>{ words(&line.prefix) }</button>
            } else {
                <span {class} {onpointerenter} {onpointerleave}>{ words(&line.prefix) }</span>
            }
            <span class="rest">{ words(&line.rest) }</span>
        </p>
    }
}

fn binding(shared: &Shared, binding: &Binding) -> Html {
    let (state, offers) = binding
        .kind
        .as_ref()
        .map_or(("?", "has left its type"), |(state, offers)| (state, offers));
    html! {
        <tr class={binding.has_moved.then_some("moved")}>
            <th scope="row" class={classes!("role", shared.colour(&binding.role))}>{ &binding.endpoint }</th>
            <td class="hanging">{ format!(": {state} ") }<span class="rest">{ words(offers) }</span></td>
        </tr>
    }
}

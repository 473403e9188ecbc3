//! The messages in flight, in the queues of the chosen network, and the bound on those.

use rendez::Step;
use rendez_view::{Queue, QueueKind, step_key};
use web_sys::HtmlInputElement;
use yew::prelude::*;

use super::Shared;
use crate::messages::{DocumentMsg, Pointer};

pub fn queues(shared: &Shared, queues: &[Queue], bound: u32) -> Html {
    let onchange = shared.send.callback(|event: Event| {
        let number = event.target_unchecked_into::<HtmlInputElement>().value_as_number();
        DocumentMsg::SetBound((number as u32).max(1))
    });
    html! {
        <div class="queues">
            <ul aria-label="Queues" tabindex="0">
                { for queues.iter().map(|contents| queue(shared, contents)) }
                if queues.is_empty() { <li class="quiet">{ "No message is on its way." }</li> }
            </ul>
            <label title="The stepper offers no send into a queue that holds this many. Verdicts on protocols and processes are for queues of any length.">
                { "Bound" }<input type="number" min="1" value={bound.to_string()} {onchange} />
            </label>
        </div>
    }
}

fn queue(
    shared: &Shared,
    Queue { session, kind, to, messages, omitted }: &Queue,
) -> Html {
    let to = shared.role(to);
    let (class, name) = match kind {
        QueueKind::Channel(from) => {
            ("ordered", html! { <>{ shared.role(from) }{ " → " }{ to }</> })
        }
        QueueKind::Mailbox => ("ordered", html! { <>{ to }{ "'s mailbox" }</> }),
        QueueKind::Bag => ("bag", html! { <>{ to }{ "'s bag" }</> }),
    };
    let message = |step: &Step| {
        let key = step_key(step);
        let class = classes!("queued", shared.lit(&key));
        let (onpointerenter, onpointerleave) = shared.pointing(Pointer::Message(key));
        html! {
            <span {class} {onpointerenter} {onpointerleave}>
                { step.message() }
                if !matches!(kind, QueueKind::Channel(_)) { <small>{ format!(" from {}", step.from) }</small> }
            </span>
        }
    };
    html! {
        <li>
            { for session.iter().map(|session| format!("{session}: ")) }
            { name }
            <span class={classes!("queue", class)}>
                { for messages.iter().map(message) }
                if messages.is_empty() { { "empty" } }
                if *omitted > 0 { { format!("and {omitted} more") } }
            </span>
        </li>
    }
}

//! One message of the sequence diagram. It is a component, so that a step redraws only
//! the messages whose marks change.

use rendez::Span;
use rendez_view::Mark;
use yew::prelude::*;

use crate::components::{px, use_shared};
use crate::messages::{Msg, Pointer, ScreenMsg, StepCommand};
use crate::text_metrics::{arrowhead, width};

/// How far an arrow from a lifeline to itself reaches out.
const HOOK: f64 = 13.0;

#[derive(Properties, PartialEq)]
pub struct Props {
    /// The message's key, by which it lights up together with its other mentions.
    pub message: String,
    pub label: String,
    pub span: Span,
    /// Where the sender's and the receiver's lifelines are.
    pub ends: [f64; 2],
    pub top: f64,
    pub mark: Mark,
    pub has_focus: bool,
}

/// A click takes a message that is on offer, and shows any other in the source.
#[component]
pub fn Exchange(props: &Props) -> Html {
    let Props {
        ref message,
        ref label,
        span,
        ends: [from, to],
        top,
        mark,
        has_focus,
    } = *props;
    let shared = use_shared();
    let (onpointerenter, onpointerleave) =
        shared.pointing(Pointer::Message(message.clone()));
    // A message of a printed automaton has an empty span, so the first place where the
    // text mentions the message is used.
    let span = Some(span).filter(|span| span.start < span.end).or_else(|| {
        let mention = shared.outline.mentions.iter().find(|(_, key)| key == message);
        mention.map(|(span, _)| *span)
    });
    let onclick = shared.on(move || match mark.enabled {
        Some(moves) => Msg::Step(StepCommand::Take(moves)),
        None => span.map_or(ScreenMsg::Point(None), ScreenMsg::Reveal).into(),
    });
    let states = [
        (mark.is_taken, "taken"),
        (mark.is_in_flight, "in-flight"),
        (mark.is_latest, "latest"),
        (mark.enabled.is_some(), "enabled"),
    ];
    let states: Classes = states
        .into_iter()
        .filter_map(|(holds, class)| holds.then_some(class))
        .collect();
    let (mut middle, mut baseline, y) = (from.midpoint(to), top + 16.0, top + 22.0);
    let (left, mut length, mut tail) = (from.min(to), (to - from).abs(), from);
    let mut shaft = format!("M{from:.1} {y:.1}H{:.1}", to - 3.0 * (to - from).signum());
    // A pick is a hook, with its words beside it.
    if from == to {
        (tail, length) = (from + HOOK, HOOK + width(label) + 3.0);
        (middle, baseline) = (tail + 3.0 + width(label) / 2.0, top + 19.0);
        shaft = format!("M{from:.1} {:.1}H{tail:.1}V{y:.1}H{:.1}", top + 8.0, to + 3.0);
    }
    html! {
        <g class={classes!("exchange", states, shared.lit(message))} {onclick} {onpointerenter} {onpointerleave}>
            <rect class={classes!("target", has_focus.then_some("focus"))} x={px(left - 3.0)} y={px(top + 1.0)} width={px(length + 6.0)} height="26" rx="5" />
            <rect class="backing" x={px(middle - width(label) / 2.0 - 2.0)} y={px(baseline - 13.0)} width={px(width(label) + 4.0)} height="17" rx="4" />
            <text x={px(middle)} y={px(baseline)}>{ label }</text>
            <path class="shaft" d={shaft} />
            <polygon class="head" points={arrowhead((tail, y), (to, y))} />
        </g>
    }
}

//! The controls for the run, the moves on offer, and a line on where it stands.

use std::rc::Rc;

use rendez::{Action, ItemReport, Network, Step, WitnessKind};
use rendez_view::{Channel, Frame, Standing};
use web_sys::HtmlInputElement;
use yew::prelude::*;

use super::{Shared, icons, prose, use_shared};
use crate::jobs::DrawnFrame;
use crate::messages::{DocumentMsg, Msg, Pointer, StepCommand};

const MOST_BLOCKED: usize = 2;

#[derive(Properties, PartialEq)]
pub struct Props {
    pub drawn: Option<Rc<DrawnFrame>>,
    /// The report, if the run is at the end of its counterexample.
    pub reached: Option<Rc<ItemReport>>,
    pub last: Option<Step>,
    pub is_playing: bool,
    pub is_enabled: bool,
    /// Whether the network can be chosen, and if it is FIFO, the bound.
    pub bound: Option<Option<u32>>,
}

#[component]
pub fn Stepper(props: &Props) -> Html {
    let (shared, nothing) = (use_shared(), Frame::default());
    let frame = props.drawn.as_ref().map_or(&nothing, |drawn| &drawn.frame);
    let control = |can: bool, icon, label: &'static str, command: StepCommand| {
        icons::button_if(
            can && props.is_enabled,
            icon,
            label,
            shared.on(move || Msg::Step(command)),
        )
    };
    let (can_go_back, can_go_on) = (frame.position > 0, !frame.moves.is_empty());
    let (play_icon, play_label) =
        if props.is_playing { (icons::PAUSE, "Pause") } else { (icons::PLAY, "Play") };
    let run_status = run_status(frame, props.reached.as_deref());
    let step = props.last.as_ref().map_or("At the start.".to_owned(), |step| {
        format!("Step {}: {step}.", frame.position)
    });
    let announcement = run_status.iter().flat_map(|(_, title, sentences)| {
        [(*title).to_owned(), sentences.join(" ").replace('`', "")]
    });
    html! {
        <section class="stepper" aria-label="Stepper">
            <p class="unseen" aria-live="polite">{ announcement.fold(step, |text, more| text + " " + &more) }</p>
            if let Some((tone, title, sentences)) = &run_status {
                <p class={classes!("run-status", *tone)}><strong>{ title }</strong>{ for sentences.iter().map(|it| html! { <>{ " " }{ prose(it) }</> }) }</p>
            }
            if !frame.channels.is_empty() {
                <ul class="channels" aria-label="Channels">{ for frame.channels.iter().map(|it| channel(&shared, it)) }</ul>
            }
            <div class="controls">
                { control(can_go_back, icons::RESET, "Reset", StepCommand::Reset) }
                { control(can_go_back, icons::BACK, "Back", StepCommand::Back) }
                { control(can_go_on, icons::FORWARD, "Forward", StepCommand::Forward) }
                { control(can_go_on || props.is_playing, play_icon, play_label, StepCommand::TogglePlay) }
                { control(can_go_on, icons::DICE, "Random step", StepCommand::Random) }
                <span class="position">
                    { format!("Step {}", frame.position) }
                    { for (frame.length > frame.position).then(|| format!(" of {}", frame.length)) }
                </span>
            </div>
            { moves(&shared, frame, props.is_enabled) }
            { for props.bound.map(|bound| network(&shared, bound)) }
        </section>
    }
}

/// The tone, the headline and the sentences.
fn run_status<'a>(
    frame: &'a Frame,
    reached: Option<&'a ItemReport>,
) -> Option<(&'static str, &'static str, &'a [String])> {
    if let Some(witness) = reached.and_then(|report| report.witness.as_ref()) {
        let title = match witness.kind {
            WitnessKind::Deadlock => "Deadlock.",
            WitnessKind::Livelock => "Livelock.",
            WitnessKind::Missing => "A run is missing.",
            _ => "Forbidden.",
        };
        return Some(("bad", title, &witness.explanation));
    }
    let (tone, title) = match frame.standing {
        Standing::Deadlock => ("bad", "Deadlock."),
        Standing::Forbidden if frame.lost_after.is_some() => {
            ("bad", "The run has left the protocol.")
        }
        Standing::Forbidden => ("caution", "Too early to stop."),
        Standing::Finished => ("good", "Complete."),
        Standing::Running => ("caution", "Waiting."),
    };
    // Before the first step there is nothing to tell, unless there can be no step.
    let has_begun = frame.position > 0 || frame.moves.is_empty();
    (has_begun && (frame.standing != Standing::Running || !frame.explanation.is_empty()))
        .then_some((tone, title, &frame.explanation))
}

fn spell(shared: &Shared, step: &Step) -> Html {
    let (from, to, message) =
        (shared.role(&step.from), shared.role(&step.to), step.message());
    match step.action {
        Some(Action::Send) => {
            html! { <>{ from }{ format!(" sends {message} to ") }{ to }</> }
        }
        Some(Action::Receive) => {
            html! { <>{ to }{ format!(" receives {message} from ") }{ from }</> }
        }
        None => {
            html! { <>{ for step.session.iter().map(|it| format!("{it}: ")) }{ from }{ " → " }{ to }{ format!(" : {message}") }</> }
        }
    }
}

fn moves(shared: &Shared, frame: &Frame, is_enabled: bool) -> Html {
    let button = |(number, step): (usize, &Step)| {
        let (onpointerenter, onpointerleave) =
            shared.pointing(Pointer::Message(rendez_view::step_key(&step)));
        let (onclick, key) = (
            shared.on(move || Msg::Step(StepCommand::Take(number))),
            (number < 9).then(|| (number + 1).to_string()),
        );
        html! {
            <button class={classes!("move", shared.lit(&rendez_view::step_key(&step)))} disabled={!is_enabled} aria-keyshortcuts={key.clone()} {onclick} {onpointerenter} {onpointerleave}>
                { for key.map(|key| html! { <kbd aria-hidden="true">{ key }</kbd> }) }
                <span>{ spell(shared, step) }</span>
            </button>
        }
    };
    let blocked = |(step, reason): &(Step, String)| html! { <span class="blocked"><span class="code">{ step.to_string() }</span>{ format!(" ({reason})") }</span> };
    // Those that someone refuses come first, and say the most. The rest are a click away.
    let (listed, unlisted) = frame.blocked.split_at(
        frame
            .blocked
            .len()
            .min(MOST_BLOCKED.min(4usize.saturating_sub(frame.moves.len()))),
    );
    html! {
        <div class="moves" role="group" aria-label="Next moves" tabindex="0">
            { for frame.moves.iter().enumerate().map(button) }
            if frame.more_moves { <span class="blocked">{ "and more moves" }</span> }
            { for listed.iter().map(blocked) }
            if !unlisted.is_empty() {
                <details><summary>{ format!("{}{} blocked", unlisted.len(), if listed.is_empty() { "" } else { " more" }) }</summary>{ for unlisted.iter().map(blocked) }</details>
            }
        </div>
    }
}

fn network(shared: &Shared, bound: Option<u32>) -> Html {
    let choice = |network: Network, name: &str| {
        let is_on = bound.is_some() == (network == Network::Fifo);
        html! { <button aria-pressed={is_on.to_string()} onclick={shared.on(move || DocumentMsg::SetNetwork(network))}>{ name }</button> }
    };
    let onchange = shared.send.callback(|event: Event| {
        DocumentMsg::SetBound(
            (event.target_unchecked_into::<HtmlInputElement>().value_as_number() as u32)
                .max(1),
        )
    });
    html! {
        <div class="network">
            if let Some(bound) = bound {
                <label title="How many messages a channel holds">{ "Bound" }<input type="number" min="1" value={bound.to_string()} {onchange} /></label>
            }
            <div class="switch" role="group" aria-label="Network">{ choice(Network::Rendezvous, "Rendezvous") }{ choice(Network::Fifo, "FIFO") }</div>
        </div>
    }
}

fn channel(shared: &Shared, channel: &Channel) -> Html {
    html! {
        <li>
            { shared.role(&channel.from) }{ " → " }{ shared.role(&channel.to) }
            <span class="queue">
                { for channel.messages.iter().map(|message| html! { <span>{ message }</span> }) }
                if channel.messages.is_empty() { { "empty" } }
            </span>
        </li>
    }
}

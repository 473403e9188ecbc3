//! The controls for the run, the moves on offer, and a line on where it stands.

use std::rc::Rc;

use rendez::{ItemReport, Network, Step, WitnessKind};
use rendez_view::{Frame, Standing};
use yew::prelude::*;

use super::moves::moves;
use super::networks::{self, NetworkSwitch};
use super::queues::queues;
use super::terms::Explainer;
use super::{Shared, icons, prose, use_shared};
use crate::browser;
use crate::jobs::DrawnFrame;
use crate::messages::{Msg, StepCommand};

#[derive(Properties, PartialEq)]
pub struct Props {
    pub drawn: Option<Rc<DrawnFrame>>,
    /// The report, if the run is at the end of its counterexample.
    pub reached: Option<Rc<ItemReport>>,
    /// A headline and a sentence, if the run is the one against a property.
    pub refuted: Option<(String, String)>,
    pub last: Option<Step>,
    /// The steps whose values the user has chosen.
    pub chosen: Vec<Step>,
    pub is_playing: bool,
    pub is_enabled: bool,
    /// Whether Forward leads anywhere.
    pub has_next: bool,
    /// The switch of networks, unless the network cannot be chosen.
    pub switch: Option<networks::Props>,
    pub bound: u32,
}

#[component]
pub fn Stepper(props: &Props) -> Html {
    let (shared, nothing) = (use_shared(), Frame::default());
    let frame = props.drawn.as_ref().map_or(&nothing, |drawn| &drawn.frame);
    let network = props.switch.as_ref().map(|switch| switch.chosen);
    let node = use_steady_height(&shared, &frame.item, network);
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
    let run_status = match &props.refuted {
        Some((title, text)) => Some(("bad", &**title, std::slice::from_ref(text))),
        None => run_status(frame, props.reached.as_deref()),
    };
    let step = props.last.as_ref().map_or("At the start.".to_owned(), |step| {
        format!("Step {}: {}.", frame.position, frame.step_name(step))
    });
    let announcement = run_status.iter().flat_map(|(_, title, sentences)| {
        [(*title).to_owned(), sentences.join(" ").replace('`', "")]
    });
    html! {
        <section class="stepper" aria-label="Stepper" ref={node}>
            <p class="unseen" aria-live="polite">{ announcement.fold(step, |text, more| text + " " + &more) }</p>
            if let Some((tone, title, sentences)) = &run_status {
                <p class={classes!("run-status", *tone)}><strong>{ Explainer::new(&shared).prose(title) }</strong>{ for sentences.iter().map(|sentence| html! { <>{ " " }{ prose(sentence) }</> }) }</p>
            }
            if props.switch.as_ref().is_some_and(|switch| switch.chosen.has_queues()) && !frame.is_in_step {
                { queues(&shared, &frame.queues, props.bound) }
            }
            <div class="controls">
                { control(can_go_back, icons::RESET, "Reset", StepCommand::Reset) }
                { control(can_go_back, icons::BACK, "Back", StepCommand::Back) }
                { control(props.has_next, icons::FORWARD, "Forward", StepCommand::Forward) }
                { control(can_go_on || props.is_playing, play_icon, play_label, StepCommand::TogglePlay) }
                { control(can_go_on, icons::DICE, "Random step", StepCommand::Random) }
                <span class="position">
                    { format!("Step {}", frame.position) }
                    { for (frame.length > frame.position).then(|| format!(" of {}", frame.length)) }
                </span>
            </div>
            { moves(&shared, frame, &props.chosen, props.is_enabled) }
            if let Some(switch) = props.switch.clone() { <NetworkSwitch ..switch /> }
        </section>
    }
}

/// Gives the node of an element that does not shrink until the text, the item or the
/// network changes.
#[hook]
fn use_steady_height(shared: &Shared, item: &str, network: Option<Network>) -> NodeRef {
    let node = use_node_ref();
    // Each text has an outline of its own, so `Shared` changes whenever the text does.
    let subject = (Shared { pointer: None, ..shared.clone() }, item.to_owned(), network);
    use_memo(subject, |_| _ = node.cast().inspect(browser::release_height));
    node.cast().inspect(browser::hold_height);
    node
}

/// The CSS class, the headline and the sentences that say how the run stands, if there is
/// anything to say.
fn run_status<'a>(
    frame: &'a Frame,
    reached: Option<&'a ItemReport>,
) -> Option<(&'static str, &'static str, &'a [String])> {
    let stuck = if frame.threads.iter().any(|thread| thread.stopped.is_some()) {
        "Run-time error."
    } else {
        "Deadlock."
    };
    if let Some(witness) = reached.and_then(|report| report.witness.as_ref()) {
        let title = match witness.kind {
            WitnessKind::Deadlock | WitnessKind::Failure => stuck,
            WitnessKind::Difference => "They differ.",
            WitnessKind::Livelock => "Livelock.",
            WitnessKind::Missing => "A run is missing.",
            WitnessKind::Unread => "Never read.",
            _ => "Forbidden.",
        };
        return Some(("bad", title, &witness.explanation));
    }
    let (tone, title) = match frame.standing {
        Standing::Deadlock => ("bad", stuck),
        Standing::Different => ("bad", "They differ."),
        Standing::Forbidden if frame.lost_after.is_some() => {
            ("bad", "The run has left the protocol.")
        }
        Standing::Forbidden => ("caution", "Too early to stop."),
        Standing::Unread => ("bad", "Never read."),
        Standing::Finished => ("good", "Complete."),
        Standing::Running => ("caution", "Waiting."),
    };
    // Before the first step there is nothing to tell, unless there can be no step.
    let has_begun = frame.position > 0 || frame.moves.is_empty();
    (has_begun && (frame.standing != Standing::Running || !frame.explanation.is_empty()))
        .then_some((tone, title, &frame.explanation))
}

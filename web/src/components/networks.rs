//! The choice of network, with the verdict on each.

use rendez::{Network, Verdict};
use yew::prelude::*;

use super::{icons, use_shared};
use crate::jobs::Answer;
use crate::messages::DocumentMsg;
use crate::networks::{NETWORKS, Wording};
use crate::status::{Marks, NetworkMark};

#[derive(Clone, Properties, PartialEq)]
pub struct Props {
    pub chosen: Network,
    pub marks: Marks,
}

#[component]
pub fn NetworkSwitch(Props { chosen, marks }: &Props) -> Html {
    let shared = use_shared();
    let choice = |(wording, mark): (&Wording, &NetworkMark)| {
        let Wording { network, name, over, meaning } = *wording;
        let (tone, icon, words, upshot) = match *mark {
            NetworkMark::Found(answer) => look(answer),
            NetworkMark::Outdated(answer) => ("waiting", look(answer).1, "Checking", ""),
            NetworkMark::Pending => ("waiting", icons::WAIT, "Checking", ""),
            NetworkMark::Unchecked => ("waiting", icons::MINUS, "Not checked", ""),
            NetworkMark::Withheld => ("waiting", "", "Run it", ""),
        };
        let tip = format!("{words} {over}{upshot}. {meaning}");
        html! {
            <button
                class={tone}
                data-tip={tip.clone()}
                aria-description={tip}
                aria-pressed={(network == *chosen).to_string()}
                onclick={shared.on(move || DocumentMsg::SetNetwork(network))}
            >
                { name }{ icons::icon(icon) }
            </button>
        }
    };
    html! {
        <div class="network switch" role="group" aria-label="Network">
            { for NETWORKS.iter().zip(marks).map(choice) }
        </div>
    }
}

/// The CSS class and the icon that show a verdict, its name, and what that comes to.
fn look(
    Answer { verdict, strands }: Answer,
) -> (&'static str, &'static str, &'static str, &'static str) {
    let (holds, name, upshot) = match verdict {
        Verdict::Realizable => {
            (true, "Realizable", ": the protocol works on this network")
        }
        Verdict::Implements => {
            (true, "Implements its protocol", ": the system has just its runs")
        }
        Verdict::DeadlockFree => (true, "Deadlock-free", ": no run gets stuck"),
        Verdict::Unrealizable => {
            (false, "Not realizable", ": the protocol can go wrong on this network")
        }
        Verdict::Violates => {
            (false, "Does not implement its protocol", ": their runs differ")
        }
        Verdict::IllTyped => {
            (false, "Ill-typed", ": typing is the same on every network")
        }
        Verdict::WellTyped => {
            (false, "Can fail", ": some run comes to an expression with no value")
        }
        Verdict::Deadlocks => (false, "Deadlocks", ": some run gets stuck"),
        Verdict::Holds => (true, "Holds", ": the claim is true"),
        Verdict::Fails => (false, "Fails", ": the two sides differ"),
        _ => {
            return (
                "caution",
                icons::QUESTION,
                "Unknown",
                ": the check could not settle it",
            );
        }
    };
    match (holds, strands) {
        (true, true) => (
            "caution",
            icons::ALERT,
            name,
            ", but a participant or a message can be left waiting for ever",
        ),
        (true, false) => ("good", icons::CHECK, name, upshot),
        (false, _) => ("bad", icons::CROSS, name, upshot),
    }
}

//! "Why?": the reasons for a verdict, and the protocol's place on a map of the classes.

use std::rc::Rc;

use rendez::{Class, ItemReport, Method, Network};
use yew::prelude::*;

use super::{icons, prose};
use crate::networks::wording;

#[derive(Properties, PartialEq)]
pub struct Props {
    pub report: Rc<ItemReport>,
    pub network: Network,
}

/// Each class, its name, and what it means.
const CLASSES: [(Class, &str, &str); 9] = [
    (Class::Directed, "Directed", "Each choice has one sender and one receiver."),
    (Class::SenderDriven, "Sender-driven", "Each choice has one sender."),
    (
        Class::NoMixedChoice,
        "No mixed choice",
        "Any two options of a choice share a participant.",
    ),
    (Class::Unambiguous, "Unambiguous", "No two of its runs differ only in order."),
    (
        Class::CommutationClosed,
        "Commutation-closed",
        "It lists every order of independent messages.",
    ),
    (
        Class::LoopConnected,
        "Loop-connected",
        "The participants of each loop are all linked by its messages.",
    ),
    (
        Class::Transitive,
        "Transitive",
        "Two messages independent of a third are independent of each other.",
    ),
    (Class::SinkFinal, "Sink-final", "Once it may end, nothing can follow."),
    (Class::Ending, "Ending", "From every state it can still end."),
];

fn mark(answer: Option<bool>) -> Html {
    let (class, icon, word) = match answer {
        Some(true) => ("yes", icons::CHECK, "yes"),
        Some(false) => ("no", icons::CROSS, "no"),
        None => ("open", icons::QUESTION, "not determined"),
    };
    html! { <span class={classes!("answer", class)}>{ icons::icon(icon) }{ word }</span> }
}

fn region(
    report: &ItemReport,
    class: Class,
    procedure: Option<(&str, Method, &str)>,
    inner: Html,
) -> Html {
    let name = CLASSES
        .iter()
        .find(|(other, ..)| *other == class)
        .map_or("", |(_, name, _)| name);
    html! {
        <div class={classes!("region", (report.is_in(class) == Some(true)).then_some("inside"))}>
            <p><strong>{ name }</strong>{ mark(report.is_in(class)) }</p>
            if let Some((complexity, method, how)) = procedure {
                <p class="cost">
                    { format!("{complexity}, by {how}") }
                    if report.method == Some(method) { <span class="answered">{ "answered" }</span> }
                </p>
            }
            { inner }
        </div>
    }
}

#[component]
pub fn Why(Props { report, network }: &Props) -> Html {
    let nothing = Html::default;
    let sender_driven = region(
        report,
        Class::SenderDriven,
        None,
        region(report, Class::Directed, None, nothing()),
    );
    let no_mixed_choice = region(
        report,
        Class::NoMixedChoice,
        Some(("PSPACE", Method::Follow, "following")),
        sender_driven,
    );
    html! {
        <div class="why">
            <p class="lead">{ prose(&report.summary) }</p>
            if report.fifo.is_some() {
                <p class="muted">{ format!("{}: {}", wording(*network).name, wording(*network).meaning) }</p>
            }
            { for report.witness.iter().flat_map(|it| &it.explanation).chain(&report.reasons).map(|it| html! { <p>{ prose(it) }</p> }) }
            if !report.classes.is_empty() {
                <div class="map" role="group" aria-label="Map of the classes">
                    <p>
                        <strong>{ "All protocols" }</strong>
                        <span class="cost">{ "undecidable under rendezvous, but decidable inside each box" }</span>
                        if report.method == Some(Method::Search) { <span class="answered">{ "a search answered" }</span> }
                    </p>
                    { region(report, Class::Unambiguous, Some(("EXPTIME if ending", Method::Counting, "counting")), no_mixed_choice) }
                    <div class="stack">
                        { region(report, Class::CommutationClosed, Some(("PSPACE", Method::Inclusion, "inclusion")), nothing()) }
                        { region(report, Class::LoopConnected, Some(("EXPSPACE", Method::Gaps, "reading with gaps")), nothing()) }
                        { region(report, Class::Transitive, Some(("2-EXPTIME if ending", Method::Parikh, "Parikh images")), nothing()) }
                    </div>
                </div>
                <table>
                    { for CLASSES.map(|(class, name, meaning)| html! {
                        <tr>
                            <th scope="row">{ name }</th>
                            <td>{ mark(report.is_in(class)) }</td>
                            <td>{ prose(report.evidence_against(class).map_or(meaning, |evidence| &evidence.text)) }</td>
                        </tr>
                    }) }
                </table>
            }
            if let Some(fifo) = &report.fifo {
                <details>
                    <summary>{ "Theory: the paper's reduction to FIFO" }</summary>
                    <p>{ "The paper carries a verdict from rendezvous to FIFO channels under two conditions. No verdict here depends on them." }</p>
                    { for fifo.theory.iter().map(|it| html! { <p>{ prose(it) }</p> }) }
                </details>
            }
        </div>
    }
}

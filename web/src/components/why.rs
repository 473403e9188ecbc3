//! "Why?": the reasons for a verdict, and the protocol's place on a map of the classes.

use std::rc::Rc;

use rendez::{ItemReport, Method};
use yew::prelude::*;

use super::{icons, prose};

#[derive(Properties, PartialEq)]
pub struct Props {
    pub report: Rc<ItemReport>,
}

/// Each class's key in the report, its name, and what it means.
const CLASSES: [(&str, &str, &str); 9] = [
    ("directed", "Directed", "Each choice has one sender and one receiver."),
    ("sender_driven", "Sender-driven", "Each choice has one sender."),
    (
        "mixed_choice",
        "No mixed choice",
        "Any two options of a choice share a participant.",
    ),
    ("unambiguous", "Unambiguous", "No two of its runs differ only in order."),
    (
        "commutation_closed",
        "Commutation-closed",
        "It lists every order of independent messages.",
    ),
    (
        "loop_connected",
        "Loop-connected",
        "The participants of each loop are all linked by its messages.",
    ),
    (
        "transitive",
        "Transitive",
        "Two messages independent of a third are independent of each other.",
    ),
    ("sink_final", "Sink-final", "Once it may end, nothing can follow."),
    ("ending", "Ending", "From every state it can still end."),
];

/// Whether the protocol is in a class. The map speaks of having *no* mixed choice.
fn is_in(report: &ItemReport, key: &str) -> Option<bool> {
    report
        .classes
        .get(key)
        .copied()
        .flatten()
        .map(|answer| answer != (key == "mixed_choice"))
}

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
    key: &str,
    procedure: Option<(&str, Method, &str)>,
    inner: Html,
) -> Html {
    let name = CLASSES
        .iter()
        .find(|(other, ..)| *other == key)
        .map_or("", |(_, name, _)| name);
    html! {
        <div class={classes!("region", (is_in(report, key) == Some(true)).then_some("inside"))}>
            <p><strong>{ name }</strong>{ mark(is_in(report, key)) }</p>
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
pub fn Why(Props { report }: &Props) -> Html {
    let nothing = Html::default;
    let sender_driven = region(
        report,
        "sender_driven",
        None,
        region(report, "directed", None, nothing()),
    );
    let no_mixed_choice = region(
        report,
        "mixed_choice",
        Some(("PSPACE", Method::Follow, "following")),
        sender_driven,
    );
    html! {
        <div class="why">
            <p class="lead">{ prose(&report.summary) }</p>
            { for report.witness.iter().flat_map(|it| &it.explanation).chain(&report.reasons).map(|it| html! { <p>{ prose(it) }</p> }) }
            if !report.classes.is_empty() {
                <div class="map" role="group" aria-label="Map of the classes">
                    <p>
                        <strong>{ "All protocols" }</strong>
                        <span class="cost">{ "undecidable under rendezvous, but decidable inside each box" }</span>
                        if report.method == Some(Method::Search) { <span class="answered">{ "a search answered" }</span> }
                    </p>
                    { region(report, "unambiguous", Some(("EXPTIME if ending", Method::Counting, "counting")), no_mixed_choice) }
                    <div class="stack">
                        { region(report, "commutation_closed", Some(("PSPACE", Method::Inclusion, "inclusion")), nothing()) }
                        { region(report, "loop_connected", Some(("EXPSPACE", Method::Gaps, "reading with gaps")), nothing()) }
                        { region(report, "transitive", Some(("2-EXPTIME if ending", Method::Parikh, "Parikh images")), nothing()) }
                    </div>
                </div>
                <table>
                    { for CLASSES.map(|(key, name, meaning)| html! {
                        <tr>
                            <th scope="row">{ name }</th>
                            <td>{ mark(is_in(report, key)) }</td>
                            <td>{ prose(report.evidence.get(key).map_or(meaning, |evidence| &evidence.text)) }</td>
                        </tr>
                    }) }
                </table>
            }
        </div>
    }
}

//! A protocol's place on a map of the classes. To be outside one is no fault, so nothing
//! here is ticked, crossed, green or red.

use rendez::{Class, ItemReport, Method};
use yew::prelude::*;

use super::prose;
use crate::glossary;

/// Each class, its name, and what it means.
const CLASSES: [(Class, &str, &str); 9] = [
    (Class::Directed, "Directed", glossary::DIRECTED.meaning),
    (Class::SenderDriven, "Sender-driven", glossary::SENDER_DRIVEN.meaning),
    (Class::NoMixedChoice, "No mixed choice", glossary::NO_MIXED_CHOICE.meaning),
    (Class::Unambiguous, "Unambiguous", glossary::UNAMBIGUOUS.meaning),
    (
        Class::CommutationClosed,
        "Commutation-closed",
        glossary::COMMUTATION_CLOSED.meaning,
    ),
    (Class::LoopConnected, "Loop-connected", glossary::LOOP_CONNECTED.meaning),
    (Class::Transitive, "Transitive", glossary::TRANSITIVE.meaning),
    (Class::SinkFinal, "Sink-final", glossary::SINK_FINAL.meaning),
    (Class::Ending, "Ending", glossary::ENDING.meaning),
];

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
    let is_in = report.is_in(class);
    html! {
        <div class={classes!("region", (is_in == Some(true)).then_some("inside"))}>
            <p>
                <strong>{ name }</strong>
                if is_in == Some(true) { <span class="here">{ "this protocol" }</span> }
                if is_in.is_none() { <span class="cost">{ "not determined" }</span> }
            </p>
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

fn definition(report: &ItemReport, (class, name, meaning): (Class, &str, &str)) -> Html {
    let place = match report.is_in(class) {
        Some(true) => "This one lies inside. ",
        Some(false) => "This one lies outside. ",
        None => "Where this one lies was not determined. ",
    };
    let evidence = report.evidence_against(class).map(|evidence| prose(&evidence.text));
    html! {
        <tr>
            <th scope="row">{ name }</th>
            <td>{ meaning }{ " " }<span class="muted">{ place }{ for evidence }</span></td>
        </tr>
    }
}

pub fn map(report: &ItemReport) -> Html {
    let leaf = |class, procedure| region(report, class, procedure, Html::default());
    let sender_driven =
        region(report, Class::SenderDriven, None, leaf(Class::Directed, None));
    let no_mixed_choice = region(
        report,
        Class::NoMixedChoice,
        Some(("PSPACE", Method::Follow, "following")),
        sender_driven,
    );
    html! {
        <details>
            <summary>{ "The map of classes" }</summary>
            <p>{ "A class is a shape that a protocol may have. It bears on how hard the check is, and lying outside one is no fault." }</p>
            <div class="map" role="group" aria-label="Map of the classes">
                <p>
                    <strong>{ "All protocols" }</strong>
                    <span class="cost">{ "undecidable under rendezvous, but decidable inside each box" }</span>
                    if report.method == Some(Method::Search) { <span class="answered">{ "a search answered" }</span> }
                </p>
                { region(report, Class::Unambiguous, Some(("EXPTIME if ending", Method::Counting, "counting")), no_mixed_choice) }
                <div class="stack">
                    { leaf(Class::CommutationClosed, Some(("PSPACE", Method::Inclusion, "inclusion"))) }
                    { leaf(Class::LoopConnected, Some(("EXPSPACE", Method::Gaps, "reading with gaps"))) }
                    { leaf(Class::Transitive, Some(("2-EXPTIME if ending", Method::Parikh, "Parikh images"))) }
                </div>
            </div>
            <table>{ for CLASSES.map(|class| definition(report, class)) }</table>
        </details>
    }
}

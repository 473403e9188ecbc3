//! "Why?": the cause of a verdict, then its cure. Theory comes last, folded.

use std::rc::Rc;

use rendez::{Diagnostic, ItemReport, Network, Verdict};
use yew::prelude::*;

use super::terms::Explainer;
use super::{advice, class_map, prose, repair, use_shared};
use crate::networks::wording;
use crate::properties::Property;
use crate::repairs::Repairs;

#[derive(Properties, PartialEq)]
pub struct Props {
    pub report: Rc<ItemReport>,
    pub network: Network,
    pub repairs: Repairs,
    pub diagnostics: Rc<Vec<Diagnostic>>,
}

fn paragraphs<'a>(
    explainer: &mut Explainer,
    sentences: impl IntoIterator<Item = &'a String>,
) -> Html {
    sentences
        .into_iter()
        .map(|sentence| html! { <p>{ explainer.prose(sentence) }</p> })
        .collect()
}

#[component]
pub fn Why(Props { report, network, repairs, diagnostics }: &Props) -> Html {
    let shared = use_shared();
    let is_ill_typed = report.verdict == Verdict::IllTyped;
    let first_error = report.process.as_ref().and_then(|process| process.first_error);
    let error = diagnostics
        .iter()
        .find(|error| error.type_error && Some(error.label.span) == first_error);
    let hint = error.and_then(|error| error.hint.as_ref());
    let witness = report
        .witness
        .as_ref()
        .filter(|witness| !witness.explanation.is_empty());
    let mut explainer = Explainer::new(&shared);
    html! {
        <div class="why">
            <p class="lead">{ explainer.prose(&report.summary) }</p>
            if report.fifo.is_some() {
                <p class="muted">{ format!("{}: {}", wording(*network).name, wording(*network).meaning) }</p>
            }
            if report.verdict == Verdict::Realizable {
                <p>{ "Each participant can follow its own automaton, and needs to know only what it has sent and received itself." }</p>
                { paragraphs(&mut explainer, &report.uninformed) }
            }
            if let Some(witness) = witness {
                <h3>{ if is_ill_typed { "What it leads to" } else { "The cause" } }</h3>
                { for witness.blame.iter().map(|blame| html! { <p class="blame">{ prose(&blame.text) }</p> }) }
                { paragraphs(&mut explainer, &witness.explanation) }
            }
            if report.verdict == Verdict::Unrealizable {
                <h3>{ "The cure" }</h3>
                if report.needs.as_ref().is_some_and(|needs| !needs.is_empty()) {
                    <p>{ prose("Draw a message that tells each of them. If they know by other means, say so with `known`: the buttons below the editor add it.") }</p>
                }
                <div aria-live="polite">{ repair::brief(&shared, repairs) }</div>
            } else if let Some(advice) = advice::advice(report) {
                <h3>{ "What to do" }</h3>
                { paragraphs(&mut explainer, hint) }
                <p>{ explainer.prose(advice) }</p>
                { for error.map(|error| advice::lesson_button(&shared, error)) }
            }
            if !report.reasons.is_empty() {
                <h3>{ "How it was checked" }</h3>
                { paragraphs(&mut explainer, &report.reasons) }
            }
            if report.properties.is_some() {
                <h3>{ "Safe, live and terminating" }</h3>
                { for Property::ALL.map(|one| property(report, one)) }
            }
            if let Some(fifo) = report.fifo.as_ref().filter(|fifo| !fifo.theory.is_empty()) {
                <details>
                    <summary>{ "Theory: the paper's reduction to FIFO" }</summary>
                    <p>{ "The paper carries a verdict from rendezvous to FIFO channels under two conditions. No verdict here depends on them." }</p>
                    { paragraphs(&mut explainer, &fifo.theory) }
                </details>
            }
            if !report.classes.is_empty() { { class_map::map(report) } }
        </div>
    }
}

fn property(report: &ItemReport, property: Property) -> Html {
    let name = property.name();
    let answer = match property.holds(report) {
        Some(true) => format!("It is {name}. "),
        Some(false) => format!("It is not {name}. "),
        None => format!("It may or may not be {name}, which means: "),
    };
    let text = report
        .evidence
        .get(name)
        .map_or(property.meaning(), |evidence| &evidence.text);
    html! { <p><strong>{ answer }</strong>{ prose(text) }</p> }
}

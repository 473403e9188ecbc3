//! The verdict: one sentence with an icon, and what can be done about it.

use std::rc::Rc;

use rendez::playground::{Quoted, code};
use rendez::{Diagnostic, ItemKind, ItemReport, Status, Verdict};
use rendez_view::Outline;
use yew::prelude::*;

use super::properties::properties;
use super::terms::Explainer;
use super::{Shared, icons, use_shared};
use crate::messages::{AnalysisMsg, Dialog, DocumentMsg, Msg, ScreenMsg, StepCommand};
use crate::properties::first_stranded;
use crate::status::{CheckState, Pace};

#[derive(Properties, PartialEq)]
pub struct Props {
    pub report: Option<Rc<ItemReport>>,
    pub state: CheckState,
    pub can_repair: bool,
    pub has_editor: bool,
    /// The selected item, if it is a declared binary type.
    pub binary_type: Option<String>,
    pub is_lone_type: bool,
    /// The error that keeps the text from having a verdict.
    pub error: Option<Diagnostic>,
}

#[derive(Clone, Copy, PartialEq)]
enum Tone {
    Good,
    Bad,
    Caution,
    /// The verdict holds, but somebody or something can be left waiting for ever.
    Stranded,
    Error,
    Waiting,
    /// A type alone, which gets no verdict.
    Binary,
}

impl Tone {
    fn class(self) -> &'static str {
        match self {
            Tone::Good => "good",
            Tone::Bad => "bad",
            Tone::Caution | Tone::Stranded => "caution",
            Tone::Error => "error",
            Tone::Waiting => "waiting",
            Tone::Binary => "binary",
        }
    }
}

#[component]
pub fn VerdictBar(props: &Props) -> Html {
    let shared = use_shared();
    let is_running = props.state.is_running();
    let is_waiting = props.state == CheckState::Pending(Pace::Slow);
    let report = props.report.as_ref().filter(|_| props.error.is_none() && !is_waiting);
    let uncompared = props
        .binary_type
        .as_deref()
        .and_then(|name| uncompared(&shared.outline, name));
    let (tone, icon, sentence) = match (&props.error, report, props.state) {
        (Some(error), ..) => (
            Tone::Error,
            icons::ALERT,
            format!("Line {}: {}", error.label.line, error.label.message),
        ),
        (_, None, CheckState::Done) if props.binary_type.is_some() => {
            let name = code(props.binary_type.as_deref().unwrap_or_default());
            let sentence = match uncompared {
                Some([first, second]) => format!(
                    "Not compared yet: nothing here says whether {} and {} fit together.",
                    code(first),
                    code(second)
                ),
                None => format!("A binary type: {name} describes one end of a channel, and has no verdict on its own."),
            };
            (Tone::Binary, icons::FORWARD, sentence)
        }
        (_, None, CheckState::Done) if props.is_lone_type => (
            Tone::Binary,
            icons::FORWARD,
            "One participant's type. It gets a verdict in a `system`, with its partners' types.".to_owned(),
        ),
        (_, None, CheckState::Done) if shared.outline.template.is_some() => {
            let name = shared.outline.template.as_deref().unwrap_or_default();
            let call = code(format!("{name}(…)"));
            let sentence = format!("Nothing to check yet: {} takes values, so call it from another item, as {call}.", code(name));
            (Tone::Binary, icons::FORWARD, sentence)
        }
        (_, Some(report), _) => match report.status() {
            Status::Holds if first_stranded(report).is_some() => {
                (Tone::Stranded, icons::ALERT, report.summary.clone())
            }
            Status::Holds => (Tone::Good, icons::CHECK, report.summary.clone()),
            Status::Unknown if is_running => (
                Tone::Caution,
                icons::WAIT,
                "Unknown so far: a quick check found neither a proof nor a counterexample.".to_owned(),
            ),
            Status::Unknown => (Tone::Caution, icons::QUESTION, report.summary.clone()),
            Status::Fails | Status::BadInput => {
                (Tone::Bad, icons::CROSS, report.summary.clone())
            }
        },
        (.., CheckState::Cancelled) => {
            (Tone::Caution, icons::QUESTION, "Unknown: the check was cancelled.".to_owned())
        }
        (.., CheckState::Crashed) => (
            Tone::Caution,
            icons::QUESTION,
            "Unknown: the check stopped before it had an answer.".to_owned(),
        ),
        (.., CheckState::Done) => (
            Tone::Waiting,
            icons::WAIT,
            "Nothing to check yet: write a protocol, a system or a process.".to_owned(),
        ),
        _ => (Tone::Waiting, icons::WAIT, "Checking…".to_owned()),
    };
    // The first clause is set in bold.
    let cut = sentence
        .find([':', ','])
        .or(sentence.find('.'))
        .map_or(sentence.len(), |at| at + 1);
    let (head, tail) = sentence.split_at(cut);
    let mut explainer = Explainer::new(&shared);
    let [head, tail] = [head, tail].map(|part| explainer.prose(part));
    let has_run_to_show = report.is_some_and(|report| {
        report.witness.is_some() || first_stranded(report).is_some()
    });
    html! {
        <section class={classes!("verdict", tone.class(), props.state.is_pending().then_some("stale"))} aria-label="Verdict">
            <span class="badge">{ icons::icon(icon) }</span>
            <p role="status"><strong>{ head }</strong>{ tail }</p>
            { for report.map(|report| properties(&shared, report)) }
            <div class="actions">
                if props.state.pace() == Some(Pace::Slow) && matches!(tone, Tone::Waiting | Tone::Caution) {
                    <progress aria-label="Checking" />
                    <button onclick={shared.on(|| AnalysisMsg::CancelCheck)}>{ "Cancel" }</button>
                } else if tone == Tone::Caution && !is_running && report.is_none_or(|report| report.budget_ran_out) {
                    <button onclick={shared.on(|| AnalysisMsg::SearchLonger)}>{ "Search longer" }</button>
                }
                if let Some(pair) = uncompared.filter(|_| tone == Tone::Binary && props.has_editor) {
                    { comparisons(&shared, pair) }
                }
                if has_run_to_show {
                    <button class="primary" onclick={shared.on(|| Msg::Step(StepCommand::ShowMe))}>{ "Show me" }</button>
                }
                if props.can_repair && report.is_some_and(|report| report.verdict == Verdict::Unrealizable) {
                    <button onclick={shared.on(|| ScreenMsg::Dialog(Some(Dialog::Repair)))}>{ "Repair" }</button>
                }
                if report.is_some() {
                    <button onclick={shared.on(|| ScreenMsg::Dialog(Some(Dialog::Why)))}>{ "Why?" }</button>
                }
            </div>
        </section>
    }
}

/// The binary type `name` and its neighbour, in the order of the text, unless the document
/// has a claim already.
fn uncompared<'a>(outline: &'a Outline, name: &str) -> Option<[&'a str; 2]> {
    let has_claim = outline.items.iter().any(|(.., kind)| *kind == ItemKind::Claim);
    let pair = outline
        .binary_types
        .windows(2)
        .find(|pair| pair.iter().any(|other| other == name))?;
    (!has_claim).then(|| [&*pair[0], &*pair[1]])
}

/// The buttons that each add a claim about two types. The later type is taken for the one
/// that is to replace the earlier.
fn comparisons(shared: &Shared, pair: [&str; 2]) -> Html {
    let [first, second] = pair.map(Quoted);
    let button = |class: Option<&'static str>, name: &str, claim: String| {
        let tip = format!("Adds the claim {claim} to the document.");
        html! { <button {class} data-tip={tip} onclick={shared.on(move || DocumentMsg::AddClaim(claim.clone()))}>{ name }</button> }
    };
    html! {
        <>
            { button(Some("primary"), "Check duality", format!("{first} dual {second}")) }
            { button(None, "Check subtyping", format!("{second} <: {first}")) }
        </>
    }
}

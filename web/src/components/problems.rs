//! Below the editor: the diagnostics, and the format of the text.

use std::rc::Rc;

use rendez::{Diagnostic, Format, ItemReport, Label, Severity, Status, Target};
use web_sys::HtmlSelectElement;
use yew::prelude::*;

use super::advice::lesson_button;
use super::blame::Cause;
use super::needs::needs;
use super::{prose, use_shared};
use crate::messages::{DocumentMsg, Export, ExportMsg, Purpose, ScreenMsg};

const FORMATS: [(Format, &str); 10] = [
    (Format::Rdv, "Rendez"),
    (Format::Scribble, "Scribble"),
    (Format::MpstkGlobal, "mpstk global"),
    (Format::MpstkContext, "mpstk context"),
    (Format::Kmc, "kmc"),
    (Format::Sprout, "Sprout"),
    (Format::Dot, "DOT"),
    (Format::Mermaid, "Mermaid"),
    (Format::Plantuml, "PlantUML"),
    (Format::Markdown, "Markdown"),
];

#[derive(Properties, PartialEq)]
pub struct Props {
    pub diagnostics: Rc<Vec<Diagnostic>>,
    pub chosen: Option<Format>,
    pub report: Option<Rc<ItemReport>>,
    /// Whether the report is of the text as it stands, so that its fixes fit.
    pub is_fresh: bool,
    pub source: Rc<str>,
}

#[component]
pub fn Problems(Props { diagnostics, chosen, report, is_fresh, source }: &Props) -> Html {
    let shared = use_shared();
    let place = |label: &Label| {
        let span = label.span;
        html! { <button class="place" onclick={shared.on(move || ScreenMsg::Reveal(span))}>{ format!("{}:{}", label.line, label.column) }</button> }
    };
    let problem = |diagnostic: &Diagnostic| {
        let (class, word) = match diagnostic.severity {
            Severity::Error => ("error", "Error "),
            Severity::Warning => ("warning", "Warning "),
            _ => ("remark", "Note "),
        };
        html! {
            <li {class}>
                <p><strong>{ word }</strong>{ place(&diagnostic.label) }{ prose(&diagnostic.label.message) }</p>
                { for diagnostic.hint.iter().map(|hint| html! { <p class="hint">{ prose(hint) }</p> }) }
                { for diagnostic.related.iter().map(|related| html! { <p class="hint">{ place(related) }{ prose(&related.message) }</p> }) }
                if let Some(fix) = diagnostic.fix.clone() {
                    <button class="fix" onclick={shared.on({ let fix = fix.clone(); move || DocumentMsg::ApplyFix(fix.clone()) })}><span>{ prose(&fix.title) }</span></button>
                }
                { lesson_button(&shared, diagnostic) }
            </li>
        }
    };
    // Notes are kept apart so that they can be folded away. Several would crowd out the
    // editor, and none needs acting on.
    let (notes, faults): (Vec<&Diagnostic>, _) = diagnostics
        .iter()
        .partition(|diagnostic| diagnostic.severity == Severity::Note);
    let list = |name: &'static str, diagnostics: &[&Diagnostic]| {
        html! { if !diagnostics.is_empty() { <ul aria-label={name}>{ for diagnostics.iter().copied().map(problem) }</ul> } }
    };
    let blame = report
        .as_ref()
        .and_then(|report| report.witness.as_ref()?.blame.clone());
    let assumed = report.as_ref().and_then(|report| report.needs.as_deref());
    let assumed = assumed.filter(|needs| !needs.is_empty());
    let standing = match report.as_ref().map(|report| report.status()) {
        _ if blame.is_some() || assumed.is_some() || !faults.is_empty() => "",
        Some(Status::Fails | Status::BadInput) => "The check fails",
        _ if diagnostics.is_empty() => "No problems",
        _ => "",
    };
    let format = shared.outline.format;
    let detected = FORMATS
        .iter()
        .find(|(other, _)| *other == format && chosen.is_none())
        .map(|(_, name)| format!("{name} (detected)"));
    let onchange = shared.send.callback(|event: Event| {
        let index = event.target_unchecked_into::<HtmlSelectElement>().selected_index();
        // The first option asks for detection, and the formats follow it in their order.
        let entry = usize::try_from(index - 1).ok().and_then(|at| FORMATS.get(at));
        DocumentMsg::SetFormat(entry.map(|(format, _)| *format))
    });
    html! {
        <div class="problems">
            <div class="listing">
                { for assumed.map(|assumed| needs(&shared, assumed, *is_fresh)) }
                { list("Problems", &faults) }
                if let Some(blame) = blame.filter(|_| assumed.is_none()) { <Cause {blame} source={source.clone()} /> }
                if notes.len() > 1 {
                    <details><summary>{ format!("{} notes", notes.len()) }</summary>{ list("Notes", &notes) }</details>
                } else {
                    { list("Notes", &notes) }
                }
            </div>
            <div class="footing">
                <span>{ standing }</span>
                <span class="spring" />
                if format != Format::Rdv {
                    <button onclick={shared.on(|| ExportMsg::Start(Export::of(Target::Rdv), Purpose::Replace))}>{ "Convert to .rdv" }</button>
                }
                <>{ for [html! {
                    <select key={format!("{chosen:?}")} aria-label="Format" {onchange}>
                        <option selected={chosen.is_none()}>{ detected.unwrap_or_else(|| "Detect".to_owned()) }</option>
                        { for FORMATS.map(|(format, name)| html! { <option selected={*chosen == Some(format)}>{ name }</option> }) }
                    </select>
                }] }</>
            </div>
        </div>
    }
}

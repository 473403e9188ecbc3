//! The exports: choose one, see it, and copy or save it.

use std::rc::Rc;

use rendez::Target;
use yew::prelude::*;

use super::saving::SaveList;
use super::{prose, use_shared};
use crate::browser;
use crate::messages::{Export, ExportMsg, Purpose};

/// An export's name on its button, its file extension, and what it writes.
type Choice = (&'static str, &'static str, Export);

/// The exports, in groups that each have a heading.
const EXPORTS: [(&str, &[Choice]); 8] = [
    ("Document", &[(".rdv", "rdv", Export::FIRST)]),
    (
        "Automaton",
        &[
            ("DOT", "dot", Export::of(Target::Dot)),
            ("TikZ", "tex", Export::of(Target::Tikz)),
        ],
    ),
    (
        "Projections",
        &[
            ("Local types", "rdv", Export::of(Target::LocalTypes)),
            ("LaTeX", "tex", Export::of(Target::LatexTypes)),
            ("DOT", "dot", Export { projections: true, ..Export::of(Target::Dot) }),
            ("TikZ", "tex", Export { projections: true, ..Export::of(Target::Tikz) }),
            ("Promela", "pml", Export::of(Target::Promela)),
        ],
    ),
    (
        "Whole protocol",
        &[
            ("Mermaid", "mmd", Export::whole(Target::Mermaid)),
            ("PlantUML", "puml", Export::whole(Target::Plantuml)),
            ("TikZ", "tex", Export::whole(Target::TikzRun)),
            ("Scribble", "scr", Export::of(Target::Scribble)),
            ("nuscr", "nuscr", Export::of(Target::Nuscr)),
        ],
    ),
    ("From a system", &[("Protocol", "rdv", Export::of(Target::Protocol))]),
    (
        "Program",
        &[("Go", "go", Export::of(Target::Go)), ("Rust", "rs", Export::of(Target::Rust))],
    ),
    (
        "Run",
        &[
            ("Mermaid", "mmd", Export::of(Target::Mermaid)),
            ("PlantUML", "puml", Export::of(Target::Plantuml)),
            ("TikZ", "tex", Export::of(Target::TikzRun)),
        ],
    ),
    ("Derivation", &[("LaTeX", "tex", Export::of(Target::LatexDerivation))]),
];

pub fn offered() -> impl Iterator<Item = Export> {
    EXPORTS
        .iter()
        .flat_map(|(_, group)| *group)
        .map(|(.., export)| *export)
}

#[derive(Properties, PartialEq)]
pub struct Props {
    pub item: String,
    pub export: Export,
    pub preview: Option<Rc<Result<String, String>>>,
    /// The exports that do not apply, each with the reason.
    pub refusals: Vec<(Export, String)>,
}

#[component]
pub fn ExportSheet(Props { item, export, preview, refusals }: &Props) -> Html {
    let shared = use_shared();
    let choice = |&(name, _, other): &Choice| {
        let refusal = refusals.iter().find(|(refused, _)| *refused == other);
        let reason = refusal.map(|(_, reason)| reason.replace('`', ""));
        let choose = shared.on(move || ExportMsg::Start(other, Purpose::Preview));
        html! {
            <button
                aria-pressed={(other == *export).to_string()}
                aria-disabled={refusal.map(|_| "true")}
                aria-description={reason.clone()}
                data-tip={reason}
                onclick={refusal.is_none().then_some(choose)}
            >
                { name }
            </button>
        }
    };
    let text = preview.as_deref().and_then(|result| result.as_ref().ok()).cloned();
    let file = file_name(item, export, text.as_deref().unwrap_or_default());
    let (to_copy, to_save) =
        (text.clone().unwrap_or_default(), text.clone().unwrap_or_default());
    html! {
        <div class="export">
            <div class="choices">
                { for EXPORTS.map(|(heading, group)| html! {
                    <div role="group" aria-label={heading}><h3>{ heading }</h3><div class="switch">{ for group.iter().map(choice) }</div></div>
                }) }
            </div>
            <p class="hint">{ "An export that does not apply is grey. Point at it or tap it to see why." }</p>
            if let Some(Err(problem)) = preview.as_deref() {
                <p class="warning">{ prose(problem) }</p>
            } else {
                <textarea readonly=true rows="13" wrap="off" aria-label="Exported text" value={text.clone().unwrap_or_default()} />
            }
            <div class="actions">
                <button disabled={text.is_none()} onclick={shared.on(move || ExportMsg::Copy(to_copy.clone()))}>{ "Copy" }</button>
                <button class="primary" disabled={text.is_none()} onclick={{ let file = file.clone(); move |_| browser::download(&file, &to_save) }}>{ format!("Save {file}") }</button>
            </div>
            <SaveList />
        </div>
    }
}

/// The name under which `text`, the export of `item`, is saved.
fn file_name(item: &str, export: &Export, text: &str) -> String {
    let extension = EXPORTS
        .iter()
        .flat_map(|(_, group)| *group)
        .find(|(.., other)| other == export)
        .map_or("txt", |(_, extension, _)| extension);
    let module = || {
        text.lines()
            .find_map(|line| line.strip_prefix("module ")?.strip_suffix(';'))
    };
    let stem = match export.target {
        // Scribble refuses a file that has another name than its module.
        Target::Scribble => match module() {
            Some(module) => return format!("{module}.{extension}"),
            None => item.to_owned(),
        },
        Target::LocalTypes => format!("{item} local"),
        Target::Protocol => format!("{item} global"),
        Target::LatexTypes => format!("{item} types"),
        Target::LatexDerivation => format!("{item} derivation"),
        _ => item.to_owned(),
    };
    browser::file_name(&stem, extension)
}

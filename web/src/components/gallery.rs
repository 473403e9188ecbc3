//! The user's own drafts, the examples by group and the problem sheets, with a search through all.

use std::rc::Rc;

use web_sys::HtmlInputElement;
use yew::prelude::*;

use super::drafts::{self, Drafts};
use super::homework::Shelf;
use super::terms::Explainer;
use super::{Shared, use_shared};
use crate::browser;
use crate::catalog::{self, Entry};
use crate::messages::{DocumentMsg, Opening};
use crate::search::Search;
use crate::status::Draft;

/// Older drafts are listed only on request, so that the examples stay in view.
const NEWEST_DRAFTS: usize = 5;

const SHEETS: &str = "Problem sheets";

#[derive(Properties, PartialEq)]
pub struct Props {
    pub drafts: Rc<Vec<Draft>>,
    /// Whether to leave out the groups and the notices, which tell the examples' verdicts.
    pub is_verdict_withheld: bool,
}

#[component]
pub fn Gallery(Props { drafts, is_verdict_withheld }: &Props) -> Html {
    let (shared, query, shows_all) =
        (use_shared(), use_state(String::new), use_state(|| false));
    let search = Search::new(&query);
    let examples: Vec<Entry> = catalog::examples()
        .filter(|example| finds(&search, *example))
        .collect();
    let mut drafts: Vec<Draft> = (drafts.iter())
        .filter(|draft| search.finds([&*drafts::name(&draft.link), &draft.link.source]))
        .cloned()
        .collect();
    let sheets: Vec<Html> = catalog::problem_sheets()
        .filter(|sheet| search.finds([SHEETS, "homework exercises", sheet.text()]))
        .map(|sheet| {
            card(
                sheet.field("group"),
                sheet.field("notice").into(),
                shared.on(move || Opening::Sheet(sheet.text().to_owned())),
            )
        })
        .collect();
    let has_nothing = examples.is_empty() && drafts.is_empty() && sheets.is_empty();
    let older = if *shows_all { 0 } else { drafts.len().saturating_sub(NEWEST_DRAFTS) };
    drafts.truncate(drafts.len() - older);
    let oninput = {
        let query = query.setter();
        move |event: InputEvent| {
            query.set(event.target_unchecked_into::<HtmlInputElement>().value())
        }
    };
    // On a touch screen the keyboard would cover the examples.
    let autofocus = browser::matches_media("(pointer: fine)");
    html! {
        <div class="gallery">
            <div class="finder">
                <input type="search" aria-label="Search" placeholder="Search" {autofocus} value={(*query).clone()} {oninput} />
                <button
                    data-tip="Rendez, Mermaid, PlantUML, Scribble, mpstk, kmc, Sprout or DOT. You can also paste or drop one."
                    onclick={shared.on(|| DocumentMsg::ChooseFile)}
                >
                    { "Open a file…" }
                </button>
            </div>
            <p class="no-match" aria-live="polite">
                if has_nothing { { format!("No example or draft has “{}”.", query.trim()) } }
            </p>
            if !drafts.is_empty() {
                <section>
                    <h3>{ "Your drafts" }</h3>
                    <div><Drafts drafts={Rc::new(drafts)} /></div>
                    if older > 0 {
                        <button class="quiet" onclick={move |_| shows_all.set(true)}>{ format!("Show {older} more") }</button>
                    }
                </section>
            }
            { groups(&shared, &examples, *is_verdict_withheld) }
            if !sheets.is_empty() { { section(SHEETS, sheets.into_iter().collect()) } }
            <Shelf {search} />
        </div>
    }
}

/// Whether the search finds an example by what is said of it, or by its text.
fn finds(search: &Search, example: Entry) -> bool {
    let said = ["title", "group", "notice", "claim"]
        .into_iter()
        .flat_map(|key| example.fields(key));
    search.finds(said.chain([example.id(), example.source()]))
}

fn groups(shared: &Shared, examples: &[Entry], is_verdict_withheld: bool) -> Html {
    let heading = |example: &Entry| match is_verdict_withheld {
        true => "Examples",
        false => example.field("group"),
    };
    let mut explainer = Explainer::in_buttons();
    let mut example_card = |&example: &Entry| {
        let notice =
            (!is_verdict_withheld).then(|| explainer.prose(example.field("notice")));
        let open = shared.on(move || Opening::Example(example));
        card(example.field("title"), notice.unwrap_or_default(), open)
    };
    let group = |members: &[Entry]| {
        section(heading(&members[0]), members.iter().map(&mut example_card).collect())
    };
    examples
        .chunk_by(|one, next| heading(one) == heading(next))
        .map(group)
        .collect()
}

fn card(title: &str, notice: Html, onclick: Callback<MouseEvent>) -> Html {
    html! { <button {onclick}><strong>{ title }</strong><span>{ notice }</span></button> }
}

fn section(heading: &str, cards: Html) -> Html {
    html! { <section><h3>{ heading }</h3><div>{ cards }</div></section> }
}

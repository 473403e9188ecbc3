//! The examples by group, and the user's own drafts.

use rendez::Link;
use yew::prelude::*;

use super::{prose, use_shared};
use crate::app::{Msg, Opening};
use crate::browser::storage;
use crate::catalog::{self, Entry};

#[component]
pub fn Gallery() -> Html {
    let (shared, drafts) = (use_shared(), use_memo((), |()| storage::drafts()));
    let examples: Vec<Entry> = catalog::examples().collect();
    let example = |example: &Entry| {
        let example = *example;
        html! {
            <button onclick={shared.on(move || Msg::Open(Opening::Example(example)))}>
                <strong>{ example.field("title") }</strong><span>{ prose(example.field("notice")) }</span>
            </button>
        }
    };
    let draft = |draft: &Link| {
        let code = draft
            .source
            .lines()
            .filter(|line| !line.trim_start().starts_with("//"))
            .flat_map(str::split_whitespace);
        let (opening, draft) =
            (code.take(40).collect::<Vec<&str>>().join(" "), draft.clone());
        html! { <button class="draft" onclick={shared.on(move || Msg::Open(Opening::Draft(draft.clone())))}>{ if opening.is_empty() { "(comments only)" } else { &opening } }</button> }
    };
    html! {
        <div class="gallery">
            { for examples.chunk_by(|a, b| a.field("group") == b.field("group")).map(|group| html! {
                <section><h3>{ group[0].field("group") }</h3><div>{ for group.iter().map(example) }</div></section>
            }) }
            <section>
                <h3>{ "Your files and drafts" }</h3>
                <div>
                    <button onclick={shared.on(|| Msg::ChooseFile)}>
                        <strong>{ "Open a file…" }</strong><span>{ "Rendez, Scribble, nuscr, mpstk or DOT. You can also paste or drop one." }</span>
                    </button>
                    { for drafts.iter().map(draft) }
                </div>
            </section>
        </div>
    }
}

//! The examples by group, and the user's own drafts.

use yew::prelude::*;

use super::drafts::{Drafts, Props};
use super::{prose, use_shared};
use crate::catalog::{self, Entry};
use crate::messages::{DocumentMsg, Msg, Opening};

#[component]
pub fn Gallery(Props { drafts }: &Props) -> Html {
    let shared = use_shared();
    let examples: Vec<Entry> = catalog::examples().collect();
    let example = |example: &Entry| {
        let example = *example;
        html! {
            <button onclick={shared.on(move || Msg::Open(Opening::Example(example)))}>
                <strong>{ example.field("title") }</strong><span>{ prose(example.field("notice")) }</span>
            </button>
        }
    };
    html! {
        <div class="gallery">
            { for examples.chunk_by(|a, b| a.field("group") == b.field("group")).map(|group| html! {
                <section><h3>{ group[0].field("group") }</h3><div>{ for group.iter().map(example) }</div></section>
            }) }
            <section>
                <h3>{ "Your files and drafts" }</h3>
                <div>
                    <button onclick={shared.on(|| DocumentMsg::ChooseFile)}>
                        <strong>{ "Open a file…" }</strong><span>{ "Rendez, Mermaid, PlantUML, Scribble, mpstk, kmc or DOT. You can also paste or drop one." }</span>
                    </button>
                    <Drafts drafts={drafts.clone()} />
                </div>
            </section>
            <super::homework::Shelf />
        </div>
    }
}

//! Setting homework, handing it in, and grading it.

pub mod author;
pub mod copy;
pub mod grading;
pub mod hand_in;

use web_sys::HtmlTextAreaElement;
use yew::prelude::*;

use super::{Shared, use_shared};
use crate::browser::{self, address, storage};
use crate::messages::{Dialog, ExportMsg, HomeworkDialog, Opening, ScreenMsg};
use crate::search::Search;
use crate::sheets;

pub(super) fn opens(shared: &Shared, dialog: HomeworkDialog) -> Callback<MouseEvent> {
    shared.on(move || ScreenMsg::Dialog(Some(Dialog::Homework(dialog))))
}

fn saves(stem: &str, extension: &str, text: String) -> Callback<MouseEvent> {
    let name = browser::file_name(stem, extension);
    (move |_| browser::download(&name, &text)).into()
}

/// A link to `text`, and the same as a file.
fn link_or_file(shared: &Shared, stem: &str, text: String) -> Html {
    let fragment = rendez::Link::new(&*text).encode();
    let link = address::base() + &fragment;
    let onfocus =
        |event: FocusEvent| event.target_unchecked_into::<HtmlTextAreaElement>().select();
    html! {
        <>
            <textarea readonly=true rows="3" aria-label="Link" value={link.clone()} {onfocus} />
            <div class="row">
                <button class="primary" onclick={shared.on(move || ExportMsg::Copy(link.clone()))}>{ "Copy link" }</button>
                <button onclick={saves(stem, "rdv", text)}>{ "Save as a file" }</button>
            </div>
            if fragment.len() > super::share::SAFE_LENGTH {
                <p class="warning">{ "This link is long, and some programs may cut it. The file is safer." }</p>
            }
        </>
    }
}

#[derive(Properties, PartialEq)]
pub struct ShelfProps {
    pub search: Search,
}

/// The gallery's way to a new exercise, and back to the sheets that have been worked on.
#[component]
pub fn Shelf(ShelfProps { search }: &ShelfProps) -> Html {
    let (shared, kept) = (use_shared(), use_memo((), |()| storage::sheets()));
    let card = |text: &String| {
        let all = sheets::exercises(text)?;
        let titles: Vec<&str> = all
            .iter()
            .map(|exercise| exercise.value("title"))
            .filter(|title| !title.is_empty())
            .collect();
        let title = rendez::playground::shorten(&titles.join(", "), 60);
        let text = text.clone();
        Some(html! {
            <button onclick={shared.on(move || Opening::Sheet(text.clone()))}>
                <strong>{ if title.is_empty() { "An exercise" } else { &title } }</strong><span>{ "Go on with your work." }</span>
            </button>
        })
    };
    let (heading, title, about) = (
        "Homework",
        "Write an exercise",
        "Set a task, share it as a link, and grade the answers.",
    );
    let is_writing_found = search.finds([heading, title, about]);
    let found = kept.iter().filter(|text| search.finds([heading, text]));
    let cards: Vec<Html> = found.filter_map(card).collect();
    html! {
        if is_writing_found || !cards.is_empty() {
            <section>
                <h3>{ heading }</h3>
                <div>
                    if is_writing_found {
                        <button onclick={shared.on(|| Opening::Writing(sheets::TEMPLATE.to_owned()))}>
                            <strong>{ title }</strong><span>{ about }</span>
                        </button>
                    }
                    { for cards }
                </div>
            </section>
        }
    }
}

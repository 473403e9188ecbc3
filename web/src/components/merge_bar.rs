//! The switch between Rendez's own projection and the textbook's two merges.

use rendez::Merge;
use yew::prelude::*;

use super::Shared;
use crate::glossary;
use crate::messages::DocumentMsg;

/// `current` is `None` while Rendez's own projection is chosen.
pub fn merge_bar(shared: &Shared, current: Option<Merge>) -> Html {
    let choices = [
        (None, "Exact", "Rendez's own projection, which works whenever any does."),
        (Some(Merge::Plain), "Plain merge", glossary::PLAIN_MERGE.meaning),
        (Some(Merge::Full), "Full merge", glossary::FULL_MERGE.meaning),
    ];
    let meaning = choices
        .iter()
        .find(|(merge, ..)| *merge == current)
        .map(|(.., meaning)| *meaning);
    html! {
        <div class="notation projection">
            <div class="switch" role="group" aria-label="Projection">
                { for choices.into_iter().map(|(merge, name, meaning)| html! {
                    <button data-tip={meaning} aria-pressed={(merge == current).to_string()} onclick={shared.on(move || DocumentMsg::SetMerge(merge))}>{ name }</button>
                }) }
            </div>
            <p>{ meaning }</p>
        </div>
    }
}

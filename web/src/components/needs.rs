//! What a sequence diagram assumes, shown below the editor with a fix beside each need.

use rendez::Need;
use yew::prelude::*;

use super::{Shared, prose};
use crate::messages::{DocumentMsg, ScreenMsg};

pub fn needs(shared: &Shared, needs: &[Need], can_fix: bool) -> Html {
    let item = |need: &Need| {
        let (span, fix) = (need.span, need.fix.clone());
        html! {
            <li class="error">
                <p>
                    <strong>{ "Assumed " }</strong>
                    <button class="place" onclick={shared.on(move || ScreenMsg::Reveal(span))}>{ format!("{}:{}", need.line, need.column) }</button>
                    { prose(&need.text) }
                </p>
                <p class="hint">{ "Draw one, or say that it knows by other means." }</p>
                <button class="fix" disabled={!can_fix} onclick={shared.on(move || DocumentMsg::ApplyFix(fix.clone()))}><span>{ prose(&need.fix.title) }</span></button>
            </li>
        }
    };
    html! { <ul aria-label="Needs">{ for needs.iter().map(item) }</ul> }
}

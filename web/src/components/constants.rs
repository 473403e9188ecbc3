//! The − and + of each `const`, for when the editor, which has its own, is out of sight.

use yew::prelude::*;

use super::Shared;
use crate::messages::DocumentMsg;

pub fn constants(shared: &Shared) -> Html {
    let constant = |(name, value): &(String, String)| {
        let button = |verb: &str, sign: &str, change: i32| {
            let (label, name) = (format!("{verb} {name}"), name.clone());
            let onclick = shared.on(move || DocumentMsg::Adjust(name.clone(), change));
            html! { <button aria-label={label} {onclick}>{ sign }</button> }
        };
        html! {
            <div class="constant">
                <code aria-live="polite">{ format!("{name} = {value}") }</code>
                { button("Decrease", "−", -1) }{ button("Increase", "+", 1) }
            </div>
        }
    };
    shared.outline.constants.iter().map(constant).collect()
}

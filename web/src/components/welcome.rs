//! The line that says what the page is, and points a first visit to the tour.

use yew::prelude::*;

use super::{icons, use_shared};
use crate::browser::storage;
use crate::messages::Opening;
use crate::{catalog, glossary};

#[derive(Properties, PartialEq)]
pub struct Props {
    pub is_touring: bool,
}

#[component]
pub fn Welcome(&Props { is_touring }: &Props) -> Html {
    let (shared, is_new) = (use_shared(), use_state_eq(storage::is_first_visit));
    // The hint goes once the user has found the tour. That is stored only if they follow
    // or hide the hint itself.
    use_effect_with((is_touring, is_new.setter()), |(is_touring, is_new)| {
        if *is_touring {
            is_new.set(false);
        }
    });
    let answer = |is_taken: bool| {
        let (send, is_new) = (shared.send.clone(), is_new.setter());
        Callback::from(move |_: MouseEvent| {
            storage::store_welcomed();
            is_new.set(false);
            if let Some(first) = catalog::lessons().next().filter(|_| is_taken) {
                send.emit(Opening::Lesson(first));
            }
        })
    };
    html! {
        <div class="welcome">
            <p>{ "A " }<dfn tabindex="0" data-tip={glossary::SESSION_TYPE.tip()}>{ "session types" }</dfn>{ " playground" }<span>{ ": write a protocol, see if it works" }</span></p>
            if *is_new && !is_touring {
                <button class="quiet" onclick={answer(true)}>{ "New? Take the tour" }</button>
                { icons::button(icons::CROSS, "Hide this hint", answer(false)) }
            }
        </div>
    }
}

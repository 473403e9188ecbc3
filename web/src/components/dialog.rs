//! A modal dialog. The browser's own keeps the focus inside, and closes on Escape.

use web_sys::HtmlDialogElement;
use yew::prelude::*;

use super::{icons, use_shared};
use crate::messages::ScreenMsg;

#[derive(Properties, PartialEq)]
pub struct Props {
    pub title: AttrValue,
    pub children: Html,
}

#[component]
pub fn Modal(props: &Props) -> Html {
    let (shared, node) = (use_shared(), use_node_ref());
    use_effect_with(node.clone(), |node| {
        _ = node.cast::<HtmlDialogElement>().map(|dialog| dialog.show_modal())
    });
    // Closing it natively gives the focus back to the button that opened it.
    let close = |only_from_backdrop: bool| {
        let node = node.clone();
        Callback::from(move |event: MouseEvent| {
            let is_backdrop = event.target_dyn_into::<HtmlDialogElement>().is_some();
            node.cast::<HtmlDialogElement>()
                .filter(|_| is_backdrop || !only_from_backdrop)
                .inspect(|dialog| dialog.close());
        })
    };
    html! {
        <dialog ref={node.clone()} aria-labelledby="dialog-title" onclose={shared.on(|| ScreenMsg::Dialog(None))} onclick={close(true)}>
            <div class="dialog-bar">
                <h2 id="dialog-title">{ &props.title }</h2>
                { icons::button(icons::CROSS, "Close", close(false)) }
            </div>
            <div class="dialog-body" tabindex="0">{ props.children.clone() }</div>
        </dialog>
    }
}

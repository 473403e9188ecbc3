//! A border between two panes, which can be moved.

use wasm_bindgen::prelude::Closure;
use yew::prelude::*;

use super::use_shared;
use crate::browser;
use crate::messages::ScreenMsg;

#[derive(Properties, PartialEq)]
pub struct Props {
    /// The ID of the pane whose width it sets.
    pub pane: &'static str,
    pub label: &'static str,
}

#[component]
pub fn Border(&Props { pane, label }: &Props) -> Html {
    let (send, node) = (use_shared().send, use_node_ref());
    use_effect_with(node.clone(), move |node| {
        let sends = |message: fn() -> ScreenMsg| {
            let send = send.clone();
            Closure::<dyn Fn()>::new(move || send.emit(message())).into_js_value()
        };
        if let Some(border) = node.cast() {
            let on_toggle = sends(|| ScreenMsg::ToggleEditor);
            browser::make_movable(&border, sends(|| ScreenMsg::Resized), on_toggle);
        }
    });
    html! {
        <div
            class="border"
            role="separator"
            tabindex="0"
            aria-label={label}
            aria-controls={pane}
            aria-orientation="vertical"
            aria-valuenow="0"
            title="Drag to resize. Double-click for the usual width."
            ref={node}
        />
    }
}

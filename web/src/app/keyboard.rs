//! The page's keys. A presenter's clicker sends the arrows or Page Up and Page Down.

use wasm_bindgen::JsCast;
use web_sys::{Element, KeyboardEvent};

use crate::browser;
use crate::messages::{Dialog, Msg, ScreenMsg, StepCommand};

fn meaning(key: &str) -> Option<Msg> {
    Some(Msg::Step(match key {
        "ArrowRight" | "PageDown" => StepCommand::Next,
        "ArrowLeft" | "PageUp" => StepCommand::Previous,
        "Home" => StepCommand::Reset,
        "End" => StepCommand::End,
        "r" => StepCommand::Random,
        "p" => StepCommand::TogglePlay,
        "s" => StepCommand::ShowMe,
        "v" | "V" => return Some(ScreenMsg::ToggleVerdict.into()),
        "?" | "F1" => return Some(ScreenMsg::Dialog(Some(Dialog::Guide)).into()),
        "Escape" => return Some(ScreenMsg::Present(false).into()),
        digit => StepCommand::Press(digit.parse::<usize>().ok()?.checked_sub(1)?),
    }))
}

/// The message that a key press stands for, unless the key belongs to whatever has the
/// focus.
pub fn claim(event: &KeyboardEvent) -> Option<Msg> {
    let key = event.key();
    let inside = |selector: &str| {
        event
            .target()
            .and_then(|target| target.dyn_ref::<Element>()?.closest(selector).ok()?)
            .is_some()
    };
    // The event's target is the editor as a whole, even if a button in it has the focus.
    let origin = event.composed_path().get(0);
    let is_on_button = origin
        .dyn_ref::<Element>()
        .is_some_and(|origin| origin.local_name() == "button");
    let is_typing = inside(".editor, input, select, textarea")
        && !is_on_button
        && !matches!(&*key, "F1" | "Escape");
    // A list of values keeps the focus after a choice, and a clicker must still work then.
    let is_typing = is_typing && !(inside(".valued") && key.starts_with("Page"));
    let is_panning = inside(".diagram.zoomed .viewport") && key.starts_with("Arrow");
    let is_modified = event.ctrl_key() || event.meta_key() || event.alt_key();
    // An open dialog is looked for in the whole page, since the focus leaves a dialog
    // when the button that had it is removed.
    let has_dialog =
        matches!(browser::document().query_selector("dialog[open]"), Ok(Some(_)));
    if is_typing || is_panning || is_modified || event.default_prevented() || has_dialog {
        return None;
    }
    meaning(&key).inspect(|_| event.prevent_default())
}

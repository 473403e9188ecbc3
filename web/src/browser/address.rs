//! The address bar.

use wasm_bindgen::JsValue;

use super::window;

/// The page's address without its query and fragment.
pub fn base() -> String {
    let address = window().location().href().unwrap_or_default();
    address.split(['?', '#']).next().unwrap_or_default().to_owned()
}

/// The address from `#` on, which is empty if it has no fragment.
pub fn fragment() -> String {
    window().location().hash().unwrap_or_default()
}

/// The value of a parameter of the query, which is empty if it has none.
fn parameter(name: &str) -> Option<String> {
    let query = window().location().search().unwrap_or_default();
    query.trim_start_matches('?').split('&').find_map(|parameter| {
        let (key, value) = parameter.split_once('=').unwrap_or((parameter, ""));
        (key == name).then(|| value.to_owned())
    })
}

pub fn is_embedded() -> bool {
    parameter("embed").is_some()
}

/// The list of panes, if the address asks for a presentation.
pub fn presented_panes() -> Option<String> {
    parameter("present")
}

/// The address of `fragment`, in a presentation if that has a list of panes.
pub fn of(panes: Option<&str>, fragment: &str) -> String {
    let query = panes.map(|panes| format!("?present={panes}")).unwrap_or_default();
    format!("{}{query}{fragment}", base())
}

pub fn replace(fragment: &str) {
    write(&of(presented_panes().as_deref(), fragment));
}

pub fn replace_panes(panes: Option<&str>) {
    if panes != presented_panes().as_deref() {
        write(&of(panes, &fragment()));
    }
}

/// Changes the address without adding to the history. A refusal by the browser is
/// ignored, since no work is lost by it.
fn write(address: &str) {
    _ = window().history().and_then(|history| {
        history.replace_state_with_url(&JsValue::NULL, "", Some(address))
    });
}

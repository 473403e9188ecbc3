//! The page's contact with the browser: the shims, the editor, the workers, storage and
//! the address.

pub mod address;
pub mod editor;
pub mod storage;
pub mod worker;

use wasm_bindgen::prelude::{JsValue, wasm_bindgen};
use web_sys::HtmlElement;

#[wasm_bindgen(js_namespace = rendez)]
extern "C" {
    #[wasm_bindgen(js_name = chooseFile)]
    pub fn choose_file(limit: usize, on_file: &JsValue);
    #[wasm_bindgen(js_name = onFileDrop)]
    pub fn on_file_drop(limit: usize, on_file: &JsValue);
    pub fn download(name: &str, text: &str);
    pub fn copy(text: &str, on_done: JsValue);
    #[wasm_bindgen(js_name = pictureTitles)]
    pub fn picture_titles() -> Vec<String>;
    #[wasm_bindgen(js_name = savePicture)]
    pub fn save_picture(
        title: &str,
        file_name: &str,
        has_highlights: bool,
        on_failure: JsValue,
    );
    #[wasm_bindgen(js_name = keepInView)]
    pub fn keep_in_view(viewport: &HtmlElement);
    #[wasm_bindgen(js_name = followRun)]
    pub fn follow_run(pane: &HtmlElement, involved: Vec<usize>);
    #[wasm_bindgen(js_name = wantWidth)]
    pub fn want_width(pane: &HtmlElement, width: Option<f64>);
    #[wasm_bindgen(js_name = cuePicture)]
    pub fn cue_picture(viewport: &HtmlElement, row: &HtmlElement);
    #[wasm_bindgen(js_name = cueCards)]
    pub fn cue_cards(pane: &HtmlElement, row: &HtmlElement);
    #[wasm_bindgen(js_name = holdHeight)]
    pub fn hold_height(stepper: &HtmlElement);
    #[wasm_bindgen(js_name = releaseHeight)]
    pub fn release_height(stepper: &HtmlElement);
    #[wasm_bindgen(js_name = makeMovable)]
    pub fn make_movable(border: &HtmlElement, on_move: JsValue, on_toggle: JsValue);
    #[wasm_bindgen(js_name = keepOffline)]
    pub fn keep_offline(on_update: JsValue);
    #[wasm_bindgen(js_name = persistStorage)]
    pub fn persist_storage();
    #[wasm_bindgen(js_name = setFullScreen)]
    pub fn set_full_screen(on: bool);
    #[wasm_bindgen(js_name = startWorker)]
    fn start_worker(draws: bool) -> web_sys::Worker;
}

pub fn window() -> web_sys::Window {
    web_sys::window().expect("the page runs in a window")
}

pub fn document() -> web_sys::Document {
    window().document().expect("a window has a document")
}

pub fn matches_media(query: &str) -> bool {
    window()
        .match_media(query)
        .ok()
        .flatten()
        .is_some_and(|query| query.matches())
}

/// A name that any file system takes.
pub fn file_name(stem: &str, extension: &str) -> String {
    let words: Vec<&str> = stem
        .split(|character: char| !character.is_alphanumeric() && character != '_')
        .filter(|word| !word.is_empty())
        .collect();
    let stem: String = words.join("-").chars().take(60).collect();
    format!("{}.{extension}", if stem.is_empty() { "rendez" } else { &stem })
}

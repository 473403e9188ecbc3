//! The playground. One wasm module serves both the page (`start`) and its workers
//! (`Engine`).
//!
//! The page computes no verdict: parsing, checking, stepping and layout are jobs for the
//! workers.

mod app;
mod browser;
mod catalog;
mod components;
mod engine;
mod jobs;
mod text_metrics;

use wasm_bindgen::prelude::wasm_bindgen;

#[wasm_bindgen]
pub fn start() {
    console_error_panic_hook::set_once();
    let root = browser::document()
        .get_element_by_id("root")
        .expect("index.html has a root element");
    yew::Renderer::<app::App>::with_root(root).render();
}

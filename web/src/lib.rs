//! The playground. One wasm module serves both the page (`start`) and its workers
//! (`Engine`).
//!
//! The page computes no verdict: parsing, checking, stepping and layout are jobs for the
//! workers.

mod app;
mod browser;
mod catalog;
mod colours;
mod components;
mod diff;
mod edge_label;
mod engine;
mod glossary;
mod jobs;
mod messages;
mod networks;
mod panes;
mod properties;
mod repairs;
mod search;
mod sheets;
mod status;
mod text_metrics;
mod withheld;
mod worker;

use wasm_bindgen::prelude::wasm_bindgen;

#[wasm_bindgen]
pub fn start() {
    console_error_panic_hook::set_once();
    let root = browser::document()
        .get_element_by_id("root")
        .expect("index.html has a root element");
    yew::Renderer::<app::App>::with_root(root).render();
}

#[cfg(test)]
mod tests {
    use std::path::{Path, PathBuf};

    fn sources(folder: &Path) -> Vec<PathBuf> {
        let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
        paths
            .flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] })
            .collect()
    }

    fn has_word(path: &Path, word: &str) -> bool {
        let text = std::fs::read_to_string(path).unwrap();
        let code = text.lines().filter(|line| !line.trim_start().starts_with("//"));
        code.flat_map(|line| {
            line.split(|character: char| !character.is_alphanumeric() && character != '_')
        })
        .any(|token| token == word)
    }

    #[test]
    fn no_component_imports_the_app_and_no_part_reaches_into_it() {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
        let mut found: Vec<String> = sources(&root)
            .iter()
            .map(|path| (path, path.strip_prefix(&root).unwrap()))
            .filter(|(path, name)| {
                has_word(path, if name.starts_with("app") { "App" } else { "app" })
            })
            .map(|(_, name)| name.to_string_lossy().replace('\\', "/"))
            .collect();
        found.sort();
        assert_eq!(found, ["app/mod.rs", "app/update.rs", "app/view.rs", "lib.rs"]);
    }
}

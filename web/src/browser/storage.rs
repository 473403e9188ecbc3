//! What the browser keeps for the user. Storage may be blocked or full, and the page
//! works on without it.
//!
//! | key | holds |
//! |---|---|
//! | `rendez.v1.drafts` | the edited documents, newest first, each as the JSON of a link |
//! | `rendez.v1.lessons` | each lesson's text, and whether it is solved |
//! | `rendez.v1.theme` | `"light"` or `"dark"` |
//! | `rendez.v1.tab` | in session storage: this tab's state, which may be newer than its address |

use std::collections::BTreeMap;

use rendez::Link;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use web_sys::Storage;

use super::window;

const MOST_DRAFTS: usize = 30;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Progress {
    pub source: Option<String>,
    pub solved: bool,
}

pub type Lessons = BTreeMap<String, Progress>;

#[derive(Serialize, Deserialize)]
pub struct Tab {
    /// The address that the tab had when this was stored.
    pub fragment: String,
    pub link: Link,
    pub lesson: Option<String>,
}

fn local() -> Option<Storage> {
    window().local_storage().ok()?
}

fn session() -> Option<Storage> {
    window().session_storage().ok()?
}

fn load<T: DeserializeOwned>(storage: Option<Storage>, key: &str) -> Option<T> {
    serde_json::from_str(&storage?.get_item(&format!("rendez.v1.{key}")).ok()??).ok()
}

/// Says whether the value was stored.
fn store<T: Serialize>(storage: Option<Storage>, key: &str, value: &T) -> bool {
    let text = serde_json::to_string(value).ok();
    storage.zip(text).is_some_and(|(storage, text)| {
        storage.set_item(&format!("rendez.v1.{key}"), &text).is_ok()
    })
}

pub fn drafts() -> Vec<Link> {
    load(local(), "drafts").unwrap_or_default()
}

/// Stores `draft` in place of the one whose text was `replaces`. All other drafts stay,
/// so neither another tab nor an edited link can overwrite one.
pub fn store_draft(draft: Link, replaces: Option<&str>) -> bool {
    store(local(), "drafts", &with_draft(drafts(), draft, replaces))
}

fn with_draft(mut drafts: Vec<Link>, draft: Link, replaces: Option<&str>) -> Vec<Link> {
    drafts.retain(|old| Some(&*old.source) != replaces && old.source != draft.source);
    drafts.insert(0, draft);
    drafts.truncate(MOST_DRAFTS);
    drafts
}

pub fn lessons() -> Lessons {
    load(local(), "lessons").unwrap_or_default()
}

pub fn store_lesson(id: &str, progress: &Progress) -> bool {
    let mut all = lessons();
    all.insert(id.to_owned(), progress.clone());
    store(local(), "lessons", &all)
}

pub fn theme() -> Option<String> {
    load(local(), "theme")
}

pub fn store_theme(theme: &str) {
    store(local(), "theme", &theme);
}

pub fn tab() -> Option<Tab> {
    load(session(), "tab")
}

/// A state that does not fit must not leave an older one behind.
pub fn store_tab(tab: &Tab) {
    if !store(session(), "tab", tab) {
        store(session(), "tab", &());
    }
}

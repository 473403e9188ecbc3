//! What the browser keeps for the user. Storage may be blocked or full, and the page
//! works on without it. Other tabs share it, so each change is made to what is stored at
//! that moment, and leaves all other entries as they are, readable or not.
//!
//! | key | holds |
//! |---|---|
//! | `rendez.v1.drafts` | the edited documents, newest first, each as the JSON of a link with the time of its last edit |
//! | `rendez.v1.lessons` | each lesson's text, whether it is solved, and whether its solution was shown |
//! | `rendez.v1.sheets` | the sheets of exercises that have been worked on, newest first. The work is among the lessons |
//! | `rendez.v1.theme` | `"light"` or `"dark"` |
//! | `rendez.v1.welcomed` | `true`, once the pointer to the tour was followed or hidden |
//! | `rendez.v1.tab` | in session storage: this tab's state, which may be newer than its address |

use std::collections::BTreeMap;

use rendez::Link;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::value::{RawValue, to_raw_value};
use web_sys::Storage;

use super::window;

const MOST_DRAFTS: usize = 30;
const MOST_SHEETS: usize = 30;

/// Why something was not stored.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Refusal {
    Blocked,
    Full,
}

/// An edited document.
#[derive(Clone, PartialEq, Serialize)]
pub struct StoredDraft {
    #[serde(flatten)]
    pub link: Link,
    /// When it was last edited, in milliseconds since 1970. Older releases stored no time.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub edited: Option<f64>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Progress {
    /// The text, unless it is the one that the lesson starts with.
    pub source: Option<String>,
    pub solved: bool,
    /// Whether "Show solution" was ever pressed.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub shown: bool,
}

pub type Lessons = BTreeMap<String, Progress>;

/// The work of one tab that is not in storage.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Unsaved {
    pub has_draft: bool,
    pub lessons: BTreeMap<String, LessonChange>,
    pub refusal: Option<Refusal>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct LessonChange {
    pub text: Option<TextChange>,
    pub solves: bool,
    #[serde(default)]
    pub shows_solution: bool,
}

/// A lesson's text before and after a change, each in the form of [`Progress::source`].
#[derive(Clone, Serialize, Deserialize)]
pub struct TextChange {
    pub from: Option<String>,
    pub to: Option<String>,
}

#[derive(Serialize, Deserialize)]
pub struct Tab {
    /// The address that the tab had when this was stored.
    pub fragment: String,
    pub link: Link,
    pub lesson: Option<String>,
    /// The sheet that the lesson is on, if it is not of the tour.
    pub sheet: Option<String>,
    /// The tab's work that storage has not taken. If this is missing, it is not known
    /// whether the text is in storage.
    pub unsaved: Option<Unsaved>,
}

impl LessonChange {
    pub fn apply(&self, progress: &mut Progress) {
        progress.solved |= self.solves;
        progress.shown |= self.shows_solution;
        if let Some(text) = &self.text {
            progress.source.clone_from(&text.to);
        }
    }
}

type RawEntry = Box<RawValue>;

fn read<T: DeserializeOwned>(entry: &RawEntry) -> Option<T> {
    serde_json::from_str(entry.get()).ok()
}

fn entry(value: &impl Serialize) -> RawEntry {
    to_raw_value(value).expect("what is stored holds only strings and numbers")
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

fn store(
    storage: Option<Storage>,
    key: &str,
    value: &impl Serialize,
) -> Result<(), Refusal> {
    storage
        .ok_or(Refusal::Blocked)?
        .set_item(&format!("rendez.v1.{key}"), entry(value).get())
        .map_err(|_| Refusal::Full)
}

fn draft_entries() -> Vec<RawEntry> {
    load(local(), "drafts").unwrap_or_default()
}

pub fn drafts() -> Vec<StoredDraft> {
    // The time is read apart from the link, so that a draft opens whatever stands there.
    #[derive(Deserialize)]
    struct Dated {
        edited: f64,
    }
    let draft = |entry: &RawEntry| {
        let edited = read::<Dated>(entry).map(|dated| dated.edited);
        Some(StoredDraft { link: read(entry)?, edited })
    };
    draft_entries().iter().filter_map(draft).collect()
}

/// Removes the draft with this text, and says whether there was one.
fn remove_draft(entries: &mut Vec<RawEntry>, source: &str) -> bool {
    let before = entries.len();
    entries
        .retain(|entry| read::<Link>(entry).is_none_or(|draft| draft.source != source));
    entries.len() < before
}

/// Stores `draft` as the newest, in place of the one whose text was `replaces`. Says
/// whether it ran into another draft, which had the same text.
pub fn store_draft(draft: &Link, replaces: Option<&str>) -> Result<bool, Refusal> {
    let mut entries = draft_entries();
    if let Some(source) = replaces {
        remove_draft(&mut entries, source);
    }
    let has_met_another = remove_draft(&mut entries, &draft.source);
    entries.insert(
        0,
        entry(&StoredDraft {
            link: draft.clone(),
            edited: Some(js_sys::Date::now()),
        }),
    );
    entries.truncate(MOST_DRAFTS);
    store(local(), "drafts", &entries).map(|()| has_met_another)
}

pub fn delete_draft(source: &str) -> Result<(), Refusal> {
    let mut entries = draft_entries();
    remove_draft(&mut entries, source);
    store(local(), "drafts", &entries)
}

/// Puts a deleted draft back after `newer` others. No draft is dropped to make room for
/// it.
pub fn restore_draft(draft: &StoredDraft, newer: usize) -> Result<(), Refusal> {
    let mut entries = draft_entries();
    remove_draft(&mut entries, &draft.link.source);
    entries.insert(newer.min(entries.len()), entry(draft));
    store(local(), "drafts", &entries)
}

fn lesson_entries() -> BTreeMap<String, RawEntry> {
    load(local(), "lessons").unwrap_or_default()
}

pub fn lessons() -> Lessons {
    lesson_entries()
        .into_iter()
        .filter_map(|(id, entry)| Some((id, read(&entry)?)))
        .collect()
}

/// Stores a change to a lesson. If another tab has stored a text that the change does not
/// start from, that text is kept as a draft. Says whether that happened.
pub fn store_lesson(id: &str, change: &LessonChange) -> Result<bool, Refusal> {
    let mut entries = lesson_entries();
    let mut progress: Progress = entries.get(id).and_then(read).unwrap_or_default();
    let is_displaced = change
        .text
        .as_ref()
        .is_some_and(|text| progress.source != text.from && progress.source != text.to);
    let displaced = progress.source.as_deref().filter(|_| is_displaced).map(Link::new);
    if let Some(draft) = &displaced {
        store_draft(draft, None)?;
    }
    change.apply(&mut progress);
    entries.insert(id.to_owned(), entry(&progress));
    store(local(), "lessons", &entries).map(|()| displaced.is_some())
}

pub fn sheets() -> Vec<String> {
    load::<Vec<RawEntry>>(local(), "sheets")
        .unwrap_or_default()
        .iter()
        .filter_map(read)
        .collect()
}

/// Stores a sheet as the newest. A refusal is ignored: the sheet can still be opened by
/// its link, and the work on it is stored with the lessons.
pub fn store_sheet(text: String) {
    let mut entries: Vec<RawEntry> = load(local(), "sheets").unwrap_or_default();
    let is_same =
        |stored: &RawEntry| read::<String>(stored).is_some_and(|sheet| sheet == text);
    if !entries.first().is_some_and(is_same) {
        entries.retain(|stored| !is_same(stored));
        entries.insert(0, entry(&text));
        entries.truncate(MOST_SHEETS);
        _ = store(local(), "sheets", &entries);
    }
}

pub fn theme() -> Option<String> {
    load(local(), "theme")
}

pub fn store_theme(theme: &str) {
    _ = store(local(), "theme", &theme);
}

/// Whether storage holds no sign of an earlier visit.
pub fn is_first_visit() -> bool {
    let has = |key: &str| load::<RawEntry>(local(), key).is_some();
    !["welcomed", "lessons", "drafts"].into_iter().any(has)
}

pub fn store_welcomed() {
    _ = store(local(), "welcomed", &true);
}

pub fn tab() -> Option<Tab> {
    load(session(), "tab")
}

/// Stores the tab's state. If it does not fit, the older state is cleared, so that a
/// reload does not go back to that.
pub fn store_tab(tab: &Tab) {
    _ = store(session(), "tab", tab).or_else(|_| store(session(), "tab", &()));
}

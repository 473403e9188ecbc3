//! Keeps the user's work: drafts, each lesson's text and tick, and the tab's state for a
//! reload. Viewing writes nothing that outlasts the tab. What storage refuses stays with
//! the tab, and is offered again at the next change.

use std::rc::Rc;

use gloo_timers::callback::Timeout;
use rendez::Link;

use super::document::OpenDocument;
use crate::browser::storage::{
    self, Lessons, Refusal, StoredDraft, Tab, TextChange, Unsaved,
};
use crate::browser::{self, address};
use crate::catalog::{self, Entry};
use crate::messages::{Notice, ScreenMsg, Sender, StorageMsg};
use crate::sheets;
use crate::status::Draft;

const ADDRESS_DELAY_MS: u32 = 1_000;
/// A longer document is not kept in the address bar, though Share still makes a link of
/// it.
const LONGEST_IN_ADDRESS: usize = 100_000;

const LESSON_DISPLACED: &str =
    "Another tab had changed this lesson. Its text is now a draft, under Examples.";
const CANNOT_RESTORE: &str = "There is no room to bring this draft back. \
    Delete another, or open this one and export it.";
const CANNOT_DELETE: &str = "The browser refused to delete this draft.";

pub struct Saver {
    /// What is stored, with this tab's unsaved changes.
    progress: Rc<Lessons>,
    /// The drafts as last listed, with those deleted in this tab in their places.
    drafts: Rc<Vec<Draft>>,
    unsaved: Unsaved,
    /// The text that the next edit continues, and may replace in storage.
    continues: Option<Rc<str>>,
    /// The last draft that found no room. It is still unsaved if it is opened again.
    refused: Option<Rc<str>>,
    /// An embedded page stores nothing.
    is_embedded: bool,
    address_timer: Option<Timeout>,
    /// The address's fragment as the page last read or wrote it. The browser reports a new
    /// one only some time after it is in the address.
    fragment: String,
    send: Sender,
}

impl Saver {
    pub fn new(send: &Sender) -> Saver {
        Saver {
            progress: Rc::default(),
            drafts: Rc::default(),
            unsaved: Unsaved::default(),
            continues: None,
            refused: None,
            is_embedded: address::is_embedded(),
            address_timer: None,
            fragment: address::fragment(),
            send: send.clone(),
        }
    }

    pub fn progress(&self) -> &Rc<Lessons> {
        &self.progress
    }

    pub fn drafts(&self) -> &Rc<Vec<Draft>> {
        &self.drafts
    }

    pub fn is_saved(&self, lesson: Entry) -> bool {
        !self.unsaved.lessons.contains_key(lesson.id())
    }

    /// Why the work on the screen is not in storage, if it is not.
    pub fn refusal(&self, document: &OpenDocument) -> Option<Refusal> {
        self.unsaved.refusal.filter(|_| match document.lesson() {
            Some(_) => !self.unsaved.lessons.is_empty(),
            None => self.unsaved.has_draft,
        })
    }

    pub fn read_progress(&mut self) {
        let mut progress = storage::lessons();
        for (id, change) in &self.unsaved.lessons {
            change.apply(progress.entry(id.clone()).or_default());
        }
        self.progress = Rc::new(progress);
    }

    pub fn read_drafts(&mut self) {
        let mut drafts: Vec<Draft> = storage::drafts()
            .into_iter()
            .map(|StoredDraft { link, edited }| Draft {
                link: Rc::new(link),
                edited,
                is_deleted: false,
            })
            .collect();
        for (at, old) in
            self.drafts.iter().enumerate().filter(|(_, draft)| draft.is_deleted)
        {
            if drafts.iter().all(|draft| draft.link.source != old.link.source) {
                drafts.insert(at.min(drafts.len()), old.clone());
            }
        }
        self.drafts = Rc::new(drafts);
    }

    pub fn newest_draft(&self) -> Option<Link> {
        Some(storage::drafts().into_iter().next()?.link).filter(|_| !self.is_embedded)
    }

    /// The lesson with the newest text that any tab has given it.
    pub fn lesson_link(&mut self, lesson: Entry) -> Link {
        self.read_progress();
        let mut link = lesson.link();
        let kept = self
            .progress
            .get(lesson.id())
            .and_then(|progress| progress.source.clone());
        link.source = kept.unwrap_or(link.source);
        link
    }

    /// The text of each exercise on the open sheet.
    pub fn work(&self, document: &OpenDocument) -> Vec<String> {
        let text = |lesson: Entry| match self
            .progress
            .get(lesson.id())
            .and_then(|progress| progress.source.clone())
        {
            _ if document.lesson() == Some(lesson) => document.source().to_string(),
            kept => kept.unwrap_or_else(|| lesson.link().source),
        };
        document
            .lesson()
            .into_iter()
            .flat_map(Entry::siblings)
            .map(text)
            .collect()
    }

    /// Gives `link`, or the lesson's newest text if another tab has changed that since.
    pub fn up_to_date(&mut self, link: Link, lesson: Option<Entry>) -> Link {
        let newest = lesson.map(|lesson| self.lesson_link(lesson));
        newest.filter(|newest| newest.source != link.source).unwrap_or(link)
    }

    /// What the tab showed before a reload, unless its address has changed since.
    pub fn resume_tab(&mut self) -> Option<OpenDocument> {
        let Tab { link, lesson, sheet, unsaved, .. } = storage::tab()
            .filter(|tab| tab.fragment == address::fragment() && !self.is_embedded)?;
        let lesson = lesson.and_then(|id| match sheet {
            Some(text) => {
                catalog::entries_on(sheets::open(&text)?).find(|entry| entry.id() == id)
            }
            None => catalog::lesson(&id),
        });
        let is_accounted_for = unsaved.is_some();
        self.unsaved = unsaved.unwrap_or_default();
        self.read_progress();
        self.refused = self.unsaved.has_draft.then(|| link.source.as_str().into());
        let link = self.up_to_date(link, lesson.filter(|_| is_accounted_for));
        Some(OpenDocument::new(link, lesson))
    }

    /// Notes that edits now continue this document.
    pub fn opened(&mut self, document: &OpenDocument) {
        self.continues = Some(document.source().clone());
        self.unsaved.has_draft =
            document.lesson().is_none() && self.refused == self.continues;
    }

    /// Keeps the text as the lesson's, or as a draft. A text that `replaced` all of the old
    /// one is a new document, which must not take the place of the old one's draft.
    pub fn keep_text(&mut self, document: &OpenDocument, replaced: bool) {
        let source = document.source();
        if let Some(lesson) = document.lesson() {
            if let Some(sheet) = lesson.sheet().filter(|_| !self.is_embedded) {
                storage::store_sheet(sheet.public());
            }
            let first = lesson.handed_in().unwrap_or(lesson.source());
            let own = |text: &str| (text != first).then(|| text.to_owned());
            let shown = self.continues.replace(source.clone());
            let change = self.unsaved.lessons.entry(lesson.id().to_owned()).or_default();
            let from = match change.text.take() {
                Some(earlier) => earlier.from,
                None => shown.as_deref().and_then(own),
            };
            change.text = Some(TextChange { from, to: own(source) });
        } else {
            self.continues.take_if(|_| replaced);
            self.unsaved.has_draft = !source.trim().is_empty();
        }
        self.save(document);
    }

    /// Notes that the lesson's solution is shown. That is stored along with its text.
    pub fn note_solution_shown(&mut self, lesson: Entry) {
        let change = self.unsaved.lessons.entry(lesson.id().to_owned()).or_default();
        change.shows_solution = true;
    }

    /// Whether the text is the lesson's solution, and the page has shown that.
    pub fn is_shown_solution(&self, document: &OpenDocument) -> bool {
        document.lesson().is_some_and(|lesson| {
            self.progress.get(lesson.id()).is_some_and(|progress| progress.shown)
                && lesson.is_solution(document.source())
        })
    }

    /// Marks the lesson as solved, unless the text is a solution that was shown, or was
    /// handed in with the lesson.
    pub fn keep_solved(&mut self, document: &OpenDocument) {
        if let Some(lesson) = document.lesson()
            && !self.is_shown_solution(document)
            && lesson.handed_in() != Some(document.source())
            && !self.progress.get(lesson.id()).is_some_and(|progress| progress.solved)
        {
            self.unsaved.lessons.entry(lesson.id().to_owned()).or_default().solves = true;
            self.save(document);
        }
    }

    /// Deletes the draft, or brings it back if it is deleted.
    pub fn toggle_draft(&mut self, link: &Link, document: &OpenDocument) {
        let drafts = Rc::make_mut(&mut self.drafts);
        let Some(at) = drafts.iter().position(|draft| draft.link.source == link.source)
        else {
            return;
        };
        let newer = drafts[..at].iter().filter(|draft| !draft.is_deleted).count();
        let stored = StoredDraft { link: link.clone(), edited: drafts[at].edited };
        let problem = match drafts[at].is_deleted {
            true => storage::restore_draft(&stored, newer).err().map(|_| CANNOT_RESTORE),
            false => storage::delete_draft(&link.source).err().map(|_| CANNOT_DELETE),
        };
        drafts[at].is_deleted ^= problem.is_none();
        self.send.emit(ScreenMsg::Notify(problem.map(Notice::problem)));
        self.save(document);
        self.read_drafts();
    }

    /// Makes sure that a reload comes back to this state: at once in the tab, and soon in
    /// the address.
    pub fn remember(&mut self, document: &OpenDocument) {
        if !self.is_embedded {
            self.store_tab(document);
            let start = || self.send.after(ADDRESS_DELAY_MS, StorageMsg::WriteAddress);
            self.address_timer.get_or_insert_with(start);
        }
    }

    /// Gives the address's fragment, which from now on may be written over.
    pub fn read_address(&mut self) -> String {
        self.fragment = address::fragment();
        self.fragment.clone()
    }

    /// Writes the document into the address, unless a link is waiting there to be opened.
    pub fn write_address(&mut self, document: &OpenDocument) {
        self.address_timer = None;
        if address::fragment() != self.fragment {
            return;
        }
        address::replace(&document.fragment(LONGEST_IN_ADDRESS));
        self.fragment = address::fragment();
        self.store_tab(document);
    }

    fn store_tab(&self, document: &OpenDocument) {
        storage::store_tab(&Tab {
            fragment: self.fragment.clone(),
            link: document.link(),
            lesson: document.lesson().map(|lesson| lesson.id().to_owned()),
            sheet: document
                .lesson()
                .and_then(Entry::sheet)
                .map(|sheet| sheet.text().to_owned()),
            unsaved: Some(self.unsaved.clone()),
        });
    }

    /// Stores all that is unsaved, as far as there is room.
    fn save(&mut self, document: &OpenDocument) {
        let has_draft = std::mem::take(&mut self.unsaved.has_draft);
        let lessons = std::mem::take(&mut self.unsaved.lessons);
        if self.is_embedded {
            return;
        }
        // Some browsers ask the user before they make storage persistent, so the request
        // waits until there is work to lose.
        if has_draft || !lessons.is_empty() {
            browser::persist_storage();
        }
        if has_draft {
            self.save_draft(document);
        }
        for (id, change) in lessons {
            match storage::store_lesson(&id, &change) {
                Ok(false) => {}
                Ok(true) => self.send.notify(Notice::problem(LESSON_DISPLACED)),
                Err(refusal) => {
                    self.unsaved.lessons.insert(id, change);
                    self.unsaved.refusal = Some(refusal);
                }
            }
        }
        if document.lesson().is_some() {
            self.read_progress();
        }
        self.remember(document);
    }

    fn save_draft(&mut self, document: &OpenDocument) {
        let (mut draft, source) = (document.link(), document.source());
        (draft.run, draft.position) = (Vec::new(), None);
        match storage::store_draft(&draft, self.continues.as_deref()) {
            // If the text now equals that of another draft, the next edit starts a new
            // draft. Otherwise typing would overwrite the other one.
            Ok(has_met_another) => {
                self.continues = (!has_met_another).then(|| source.clone());
                self.refused.take_if(|text| text == source);
            }
            Err(refusal) => {
                (self.unsaved.has_draft, self.unsaved.refusal) = (true, Some(refusal));
                self.refused = Some(source.clone());
            }
        }
    }
}

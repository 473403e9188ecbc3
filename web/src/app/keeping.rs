//! Keeps the user's work: drafts, and each lesson's text and tick. Viewing writes
//! nothing. What storage refuses stays with the tab, and is offered again at the next
//! change.

use std::rc::Rc;

use rendez::Link;

use super::{App, Mode, Notice};
use crate::browser::storage::{self, Lessons, Refusal, TextChange, Unsaved};
use crate::catalog::Entry;

#[derive(Default)]
pub struct Keeping {
    /// What is stored, with this tab's unsaved changes.
    pub progress: Rc<Lessons>,
    /// The drafts as last listed, with those deleted in this tab in their places.
    pub drafts: Rc<Vec<Draft>>,
    pub unsaved: Unsaved,
    /// The text that the next edit continues, and may replace in storage.
    pub continues: Option<Rc<str>>,
    /// The last draft that found no room. It is still unsaved if it is opened again.
    pub refused: Option<Rc<str>>,
}

#[derive(Clone, PartialEq)]
pub struct Draft {
    pub link: Rc<Link>,
    pub is_deleted: bool,
}

impl Keeping {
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
            .map(|link| Draft { link: Rc::new(link), is_deleted: false })
            .collect();
        for (at, old) in self.drafts.iter().enumerate().filter(|(_, it)| it.is_deleted) {
            if drafts.iter().all(|draft| draft.link.source != old.link.source) {
                drafts.insert(at.min(drafts.len()), old.clone());
            }
        }
        self.drafts = Rc::new(drafts);
    }

    /// The lesson with the newest text that any tab has given it.
    pub fn lesson_link(&mut self, lesson: Entry) -> Link {
        self.read_progress();
        let mut link = lesson.link();
        let kept = self.progress.get(lesson.id()).and_then(|it| it.source.clone());
        link.source = kept.unwrap_or(link.source);
        link
    }
}

impl App {
    /// Why the work on the screen is not in storage, if it is not.
    pub(super) fn refusal(&self) -> Option<Refusal> {
        let unsaved = &self.keeping.unsaved;
        unsaved.refusal.filter(|_| match self.documents.lesson {
            Some(_) => !unsaved.lessons.is_empty(),
            None => unsaved.has_draft,
        })
    }

    /// Keeps the text as the lesson's, or as a draft.
    pub(super) fn keep_text(&mut self) {
        let Keeping { unsaved, continues, .. } = &mut self.keeping;
        if let Some(lesson) = self.documents.lesson {
            let own = |text: &str| (text != lesson.source()).then(|| text.to_owned());
            let shown = continues.replace(self.source.clone());
            let change = unsaved.lessons.entry(lesson.id().to_owned()).or_default();
            let from = match change.text.take() {
                Some(earlier) => earlier.from,
                None => shown.as_deref().and_then(own),
            };
            change.text = Some(TextChange { from, to: own(&self.source) });
        } else {
            unsaved.has_draft = !self.source.trim().is_empty();
        }
        self.save();
    }

    pub(super) fn keep_solved(&mut self) {
        let Some(lesson) = self.documents.lesson else { return };
        let Keeping { unsaved, progress, .. } = &mut self.keeping;
        if !progress.get(lesson.id()).is_some_and(|it| it.solved) {
            unsaved.lessons.entry(lesson.id().to_owned()).or_default().solves = true;
            self.save();
        }
    }

    /// Stores all that is unsaved, as far as there is room.
    fn save(&mut self) {
        let has_draft = std::mem::take(&mut self.keeping.unsaved.has_draft);
        let lessons = std::mem::take(&mut self.keeping.unsaved.lessons);
        if self.mode == Mode::Embedded {
            return;
        }
        if has_draft {
            self.save_draft();
        }
        for (id, change) in lessons {
            match storage::store_lesson(&id, &change) {
                Ok(false) => {}
                Ok(true) => self.notify(Some(Notice::problem(
                    "Another tab had changed this lesson. Its text is now a draft, under Examples.",
                ))),
                Err(refusal) => {
                    self.keeping.unsaved.lessons.insert(id, change);
                    self.keeping.unsaved.refusal = Some(refusal);
                }
            }
        }
        if self.documents.lesson.is_some() {
            self.keeping.read_progress();
        }
        self.remember();
    }

    fn save_draft(&mut self) {
        let mut draft = self.link();
        (draft.run, draft.position) = (Vec::new(), None);
        let Keeping { unsaved, continues, refused, .. } = &mut self.keeping;
        match storage::store_draft(&draft, continues.as_deref()) {
            // Typing that passes through the text of another draft must not use it up.
            Ok(has_met_another) => {
                *continues = (!has_met_another).then(|| self.source.clone());
                refused.take_if(|text| *text == self.source);
            }
            Err(refusal) => {
                (unsaved.has_draft, unsaved.refusal) = (true, Some(refusal));
                *refused = Some(self.source.clone());
            }
        }
    }

    /// Deletes the draft, or brings it back if it is deleted.
    pub(super) fn toggle_draft(&mut self, link: &Link) {
        let drafts = Rc::make_mut(&mut self.keeping.drafts);
        let Some(at) = drafts.iter().position(|it| it.link.source == link.source) else {
            return;
        };
        let newer = drafts[..at].iter().filter(|it| !it.is_deleted).count();
        let problem = if drafts[at].is_deleted {
            storage::restore_draft(link, newer).err().map(|_| {
                "There is no room to bring this draft back. Delete another, or open this one and export it."
            })
        } else {
            storage::delete_draft(&link.source)
                .err()
                .map(|_| "The browser refused to delete this draft.")
        };
        drafts[at].is_deleted ^= problem.is_none();
        self.notify(problem.map(Notice::problem));
        self.save();
        self.keeping.read_drafts();
    }
}

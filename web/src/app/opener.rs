//! Where the document comes from: examples, lessons, files, links, drafts and the address
//! bar. Opening stores nothing, and can be undone.

use rendez::Link;
use rendez::limits::MAX_FILE_BYTES;
use wasm_bindgen::prelude::Closure;
use wasm_bindgen::{JsCast, JsValue};

use super::document::OpenDocument;
use super::files;
use super::saver::Saver;
use crate::browser::{self, address};
use crate::catalog::{self, Entry};
use crate::messages::{Notice, Opening, Sender};
use crate::sheets;

pub struct Opener {
    /// What was open before the last opening or rewriting, which Undo goes back to.
    previous: Option<Previous>,
    /// What was open before the tour, which leaving the tour goes back to.
    before_tour: Option<Link>,
    /// The lessons that a clicker has gone on from, each as it was left.
    passed: Vec<(Entry, Link)>,
    on_file: JsValue,
    send: Sender,
}

struct Previous {
    link: Link,
    lesson: Option<Entry>,
    /// Whether the document's text was rewritten, as opposed to another document being
    /// opened.
    was_rewritten: bool,
}

/// The result of an [`Opening`].
pub enum Opened {
    /// Another document, and the words by which a notice names it if it needs announcing.
    Document(OpenDocument, Option<String>),
    LessonText(&'static str),
    /// The lesson in hand as it was before a rewriting. That counts as an edit.
    RestoredLesson(OpenDocument),
}

impl Opener {
    pub fn new(send: &Sender) -> Opener {
        let to_page = send.clone();
        let on_file =
            Closure::<dyn Fn(js_sys::Array)>::new(move |files: js_sys::Array| {
                let files = files.iter().map(|file| {
                    let file = js_sys::Array::from(&file);
                    let bytes = file.get(1).dyn_into::<js_sys::Uint8Array>().ok();
                    (
                        file.get(0).as_string().unwrap_or_default(),
                        bytes.map(|bytes| bytes.to_vec()),
                    )
                });
                to_page.emit(Opening::Files(files.collect()))
            });
        let on_file = on_file.into_js_value();
        if !address::is_embedded() {
            browser::on_file_drop(MAX_FILE_BYTES + 1, &on_file);
        }
        Opener {
            previous: None,
            before_tour: None,
            passed: Vec::new(),
            on_file,
            send: send.clone(),
        }
    }

    pub fn choose_file(&self) {
        browser::choose_file(MAX_FILE_BYTES + 1, &self.on_file);
    }

    /// The document to start with. It is the first that exists of the tab's own state
    /// before a reload, the address, the newest draft and the first example.
    pub fn first(&self, saver: &mut Saver) -> OpenDocument {
        saver.resume_tab().unwrap_or_else(|| {
            let (link, lesson) = self.read_address(saver).unwrap_or_else(|| {
                let example = || catalog::examples().next().map(Entry::link);
                (saver.newest_draft().or_else(example).unwrap_or_default(), None)
            });
            OpenDocument::new(link, lesson)
        })
    }

    /// Works out what `opening` leads to. If a link or a file cannot be opened, it tells
    /// the user why and gives nothing.
    pub fn open(
        &mut self,
        opening: Opening,
        current: &OpenDocument,
        saver: &mut Saver,
    ) -> Option<Opened> {
        let (link, lesson, what) = match opening {
            Opening::Address => {
                let (link, lesson) = self.read_address(saver)?;
                (link, lesson, Some("the link".to_owned()))
            }
            Opening::Example(example) => {
                (example.link(), None, Some(format!("“{}”", example.field("title"))))
            }
            Opening::Lesson(lesson) => (saver.lesson_link(lesson), Some(lesson), None),
            Opening::Next(lesson) => {
                self.passed
                    .extend(current.lesson().map(|left| (left, current.link())));
                (saver.lesson_link(lesson), Some(lesson), None)
            }
            Opening::Earlier(lesson) => {
                let link = match self.passed.pop_if(|(left, _)| *left == lesson) {
                    Some((_, link)) => saver.up_to_date(link, Some(lesson)),
                    None => saver.lesson_link(lesson),
                };
                (link, Some(lesson), None)
            }
            Opening::LessonText(text) => return Some(Opened::LessonText(text)),
            Opening::Solution => {
                let lesson = current.lesson()?;
                saver.note_solution_shown(lesson);
                return lesson.solution().map(Opened::LessonText);
            }
            Opening::LeaveLesson => {
                (self.before_tour.take().unwrap_or_else(|| current.link()), None, None)
            }
            Opening::Sheet(text) => {
                let (link, lesson) = as_exercise(Link::new(text), saver);
                (link, lesson, None)
            }
            Opening::Writing(text) => {
                let first = sheets::exercises(&text).map(|mut all| all.remove(0));
                let mut link = Link::new(text);
                link.network = first
                    .and_then(|exercise| catalog::network(exercise.value("network")));
                (link, None, None)
            }
            Opening::Draft(draft) => (draft, None, Some("the draft".to_owned())),
            Opening::Files(chosen) => {
                let (link, what) = self.or_notify(files::read(&chosen))?;
                let (link, lesson) = as_exercise(link, saver);
                (link, lesson, Some(what))
            }
            Opening::Previous => {
                let Previous { link, lesson, was_rewritten } = self.previous.take()?;
                if was_rewritten && lesson.is_some() {
                    return Some(Opened::RestoredLesson(OpenDocument::new(link, lesson)));
                }
                (saver.up_to_date(link, lesson), lesson, None)
            }
        };
        if lesson.is_some() && current.lesson().is_none() {
            self.before_tour = Some(current.link());
        }
        self.note_previous(current, false);
        Some(Opened::Document(OpenDocument::new(link, lesson), what))
    }

    /// Notes what Undo goes back to.
    pub fn note_previous(&mut self, document: &OpenDocument, was_rewritten: bool) {
        let (link, lesson) = (document.link(), document.lesson());
        self.previous = Some(Previous { link, lesson, was_rewritten });
    }

    fn read_address(&self, saver: &mut Saver) -> Option<(Link, Option<Entry>)> {
        let fragment = saver.read_address();
        self.or_notify(match fragment.split_once('=') {
            _ if fragment.is_empty() => return None,
            Some(("#example", id)) => catalog::examples()
                .find(|example| example.id() == id)
                .map(|example| (example.link(), None))
                .ok_or(format!("There is no example called `{id}`.")),
            Some(("#lesson", id)) => catalog::lesson(id)
                .map(|lesson| (saver.lesson_link(lesson), Some(lesson)))
                .ok_or(format!("There is no lesson called `{id}`.")),
            Some(("#sheet", id)) => catalog::problem_sheets()
                .find(|sheet| sheet.id() == id)
                .map(|sheet| as_exercise(Link::new(sheet.text()), saver))
                .ok_or(format!("There is no sheet called `{id}`.")),
            _ => Link::decode(&fragment)
                .map(|link| as_exercise(link, saver))
                .map_err(|error| error.to_string()),
        })
    }

    fn or_notify<T>(&self, result: Result<T, String>) -> Option<T> {
        result
            .map_err(|problem| self.send.notify(Notice::problem(problem)))
            .ok()
    }
}

/// A document with a lesson's header opens as its first exercise.
fn as_exercise(link: Link, saver: &mut Saver) -> (Link, Option<Entry>) {
    let first =
        sheets::open(&link.source).and_then(|sheet| catalog::entries_on(sheet).next());
    (first.map_or(link, |exercise| saver.lesson_link(exercise)), first)
}

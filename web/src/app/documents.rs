//! Where the document comes from: examples, lessons, files, links, drafts and the address
//! bar. Opening stores nothing, and can be undone.

use gloo_timers::callback::Timeout;
use rendez::limits::MAX_FILE_BYTES;
use rendez::{Format, Link, Options};
use rendez_view::{Request, View};
use wasm_bindgen::JsValue;
use wasm_bindgen::prelude::Closure;
use yew::html::Scope;

use super::{App, Mode, Msg, Notice, Pane, Remedy};
use crate::browser::storage::{self, Tab};
use crate::browser::{self, address};
use crate::catalog::{self, Entry};

const ADDRESS_DELAY_MS: u32 = 1_000;
/// A longer document is not kept in the address bar, though Share still makes a link of
/// it.
const LONGEST_IN_ADDRESS: usize = 100_000;
const VIEWS: [(View, &str); 3] = [
    (View::LocalTypes, "local-types"),
    (View::Product, "product"),
    (View::Derivation, "derivation"),
];

pub enum Opening {
    Address,
    Example(Entry),
    Lesson(Entry),
    /// Other text for the lesson in hand: its start, or its solution.
    LessonText(&'static str),
    LeaveLesson,
    Draft(Link),
    File(String, Option<Vec<u8>>),
    Previous,
}

pub struct Documents {
    pub lesson: Option<Entry>,
    /// What was open before the last opening or rewriting, and before the tour.
    previous: Option<Previous>,
    before_tour: Option<Link>,
    keeps_offline: bool,
    address_timer: Option<Timeout>,
    on_file: JsValue,
}

struct Previous {
    link: Link,
    lesson: Option<Entry>,
    /// Whether its text was changed, and not just left for another.
    was_rewritten: bool,
}

impl Documents {
    pub fn new(scope: &Scope<App>) -> Documents {
        let scope = scope.clone();
        let on_file =
            Closure::<dyn Fn(String, Option<Vec<u8>>)>::new(move |name, bytes| {
                scope.send_message(Msg::Open(Opening::File(name, bytes)))
            });
        let on_file = on_file.into_js_value();
        if !address::is_embedded() {
            browser::on_file_drop(MAX_FILE_BYTES + 1, &on_file);
        }
        let (lesson, previous, before_tour, address_timer) = Default::default();
        Documents {
            lesson,
            previous,
            before_tour,
            keeps_offline: false,
            address_timer,
            on_file,
        }
    }

    pub fn choose_file(&self) {
        browser::choose_file(MAX_FILE_BYTES + 1, &self.on_file);
    }

    /// Starts keeping the site offline. That waits for the first pictures, so as not to
    /// compete with them.
    pub fn settle(&mut self, scope: &Scope<App>, mode: Mode) {
        if !std::mem::replace(&mut self.keeps_offline, true) {
            let notice = Notice {
                remedy: Some(Remedy::Reload),
                ..Notice::plain("A new version of Rendez is ready.")
            };
            let notify = scope.callback(move |()| {
                Msg::Notify(Some(notice.clone()).filter(|_| mode != Mode::Embedded))
            });
            browser::keep_offline(
                Closure::<dyn Fn()>::new(move || notify.emit(())).into_js_value(),
            );
        }
    }
}

impl App {
    /// All that affects what is shown.
    pub(super) fn link(&self) -> Link {
        let (Request { item, options, run, position, view, .. }, usual) =
            (&self.request, Options::default());
        let mut link = Link::new(&*self.source);
        (link.format, link.item, link.run) = (self.format, item.clone(), run.clone());
        link.position = Some(*position).filter(|position| *position < run.len());
        link.view = VIEWS
            .iter()
            .find(|(other, _)| other == view)
            .map(|(_, name)| (*name).to_owned());
        link.network = Some(options.network).filter(|it| *it != usual.network);
        link.bound = Some(options.bound).filter(|it| *it != usual.bound);
        link.budget = Some(options.budget).filter(|it| *it != usual.budget);
        link
    }

    fn load(&mut self, link: Link, lesson: Option<Entry>) {
        let mut options = Options::default();
        options.network = link.network.unwrap_or(options.network);
        options.bound = link.bound.unwrap_or(options.bound).max(1);
        options.budget = link.budget.unwrap_or(options.budget);
        let view = VIEWS
            .iter()
            .find(|(_, name)| Some(*name) == link.view.as_deref())
            .map(|(view, _)| *view);
        let position = link.position.unwrap_or(usize::MAX).min(link.run.len());
        self.request = Request {
            item: link.item,
            options,
            run: link.run,
            position,
            view: view.unwrap_or_default(),
            more: 0,
        };
        // The editor has one kind of line end, and spans must count as it does.
        self.source = link.source.replace("\r\n", "\n").replace('\r', "\n").into();
        self.format = link.format;
        let old_lesson = std::mem::replace(&mut self.documents.lesson, lesson);
        self.pane = if lesson.is_some() { Pane::Source } else { Pane::Global };
        self.keeping.continues = Some(self.source.clone());
        self.keeping.unsaved.has_draft =
            lesson.is_none() && self.keeping.refused.as_ref() == Some(&self.source);
        // Each lesson keeps its own text, so an undo must not carry one into another.
        match &self.editor {
            Some(editor) if old_lesson != lesson => editor.reset(&self.source),
            Some(editor) => editor.set_text(&self.source, 0),
            None => {}
        }
        (
            self.analysis.drawn,
            self.analysis.report,
            self.analysis.grade,
            self.analysis.is_broken,
        ) = (None, None, None, false);
        self.analyse();
    }

    /// The tab's own state after a reload, else the address, else the newest draft, else
    /// the first example.
    pub(super) fn open_first(&mut self) {
        if let Some(tab) = storage::tab().filter(|tab| {
            tab.fragment == address::fragment() && self.mode != Mode::Embedded
        }) {
            return self.resume(tab);
        }
        let (link, lesson) = self.read_address().unwrap_or_else(|| {
            let draft = storage::drafts()
                .into_iter()
                .next()
                .filter(|_| self.mode != Mode::Embedded);
            (
                draft
                    .or_else(|| catalog::examples().next().map(Entry::link))
                    .unwrap_or_default(),
                None,
            )
        });
        self.load(link, lesson);
    }

    fn resume(&mut self, Tab { link, lesson, unsaved, .. }: Tab) {
        let lesson = lesson.as_deref().and_then(catalog::lesson);
        let is_accounted_for = unsaved.is_some();
        self.keeping.unsaved = unsaved.unwrap_or_default();
        self.keeping.read_progress();
        self.keeping.refused =
            self.keeping.unsaved.has_draft.then(|| link.source.as_str().into());
        let link = self.up_to_date(link, lesson.filter(|_| is_accounted_for));
        self.load(link, lesson);
    }

    /// `link`, unless it is of a lesson whose text another tab has changed since.
    fn up_to_date(&mut self, link: Link, lesson: Option<Entry>) -> Link {
        lesson
            .map(|lesson| self.keeping.lesson_link(lesson))
            .filter(|newest| newest.source != link.source)
            .unwrap_or(link)
    }

    fn read_address(&mut self) -> Option<(Link, Option<Entry>)> {
        let fragment = address::fragment();
        let found = match fragment.split_once('=') {
            _ if fragment.is_empty() => return None,
            Some(("#example", id)) => catalog::examples()
                .find(|it| it.id() == id)
                .map(|it| (it.link(), None))
                .ok_or(format!("There is no example called `{id}`.")),
            Some(("#lesson", id)) => catalog::lesson(id)
                .map(|it| (self.keeping.lesson_link(it), Some(it)))
                .ok_or(format!("There is no lesson called `{id}`.")),
            _ => Link::decode(&fragment)
                .map(|link| (link, None))
                .map_err(|error| error.to_string()),
        };
        found
            .map_err(|problem| self.notify(Some(Notice::problem(problem))))
            .ok()
    }

    pub(super) fn open(&mut self, opening: Opening) {
        let (link, lesson, what) = match opening {
            Opening::Address => {
                let Some((link, lesson)) = self.read_address() else { return };
                (link, lesson, Some("the link".to_owned()))
            }
            Opening::Example(example) => {
                (example.link(), None, Some(format!("“{}”", example.field("title"))))
            }
            Opening::Lesson(lesson) => {
                (self.keeping.lesson_link(lesson), Some(lesson), None)
            }
            Opening::LessonText(text) => {
                self.switch_network(
                    self.documents
                        .lesson
                        .and_then(|it| it.link().network)
                        .unwrap_or_default(),
                );
                return self.rewrite(text.to_owned(), 0, "Replaced the text.");
            }
            Opening::LeaveLesson => (
                self.documents.before_tour.take().unwrap_or_else(|| self.link()),
                None,
                None,
            ),
            Opening::Draft(draft) => (draft, None, Some("the draft".to_owned())),
            Opening::File(name, bytes) => match read_file(&name, bytes.as_deref()) {
                Ok((link, what)) => (link, None, Some(what)),
                Err(problem) => return self.notify(Some(Notice::problem(problem))),
            },
            Opening::Previous => {
                let Some(Previous { link, lesson, was_rewritten }) =
                    self.documents.previous.take()
                else {
                    return;
                };
                if was_rewritten && lesson.is_some() {
                    return self.restore_lesson_text(link);
                }
                (self.up_to_date(link, lesson), lesson, None)
            }
        };
        if lesson.is_some() && self.documents.lesson.is_none() {
            self.documents.before_tour = Some(self.link());
        }
        self.note_previous(false);
        self.dialog = None;
        self.notify(
            what.filter(|_| self.mode != Mode::Embedded)
                .map(|what| undoable(format!("Opened {what}."))),
        );
        self.load(link, lesson);
    }

    fn note_previous(&mut self, was_rewritten: bool) {
        let (link, lesson) = (self.link(), self.documents.lesson);
        self.documents.previous = Some(Previous { link, lesson, was_rewritten });
    }

    /// Undoes a rewriting of the lesson in hand, which counts as an edit.
    fn restore_lesson_text(&mut self, link: Link) {
        let rewritten = self.keeping.continues.take();
        self.notify(None);
        self.load(link, self.documents.lesson);
        self.keeping.continues = rewritten;
        self.keep_text();
    }

    /// Replaces the text on the user's behalf, and shows the place `at`.
    pub(super) fn rewrite(&mut self, text: String, at: usize, what: &str) {
        self.note_previous(true);
        self.editor.iter().for_each(|editor| editor.set_text(&text, at));
        self.request = Request {
            options: self.request.options,
            ..Request::default()
        };
        self.take_text(text, true);
        self.analyse();
        self.notify(Some(undoable(what.to_owned())));
        self.keep_text();
    }

    pub(super) fn edited(&mut self, text: String, replaced: bool) {
        self.take_text(text, replaced);
        self.analyse_soon();
        self.keep_text();
    }

    fn take_text(&mut self, text: String, replaced: bool) {
        self.source = text.into();
        self.request.options.budget = Options::default().budget;
        if replaced {
            self.format = None;
            // This is a new document, which must not take the place of the old one's
            // draft.
            self.keeping.continues.take_if(|_| self.documents.lesson.is_none());
        }
    }

    /// Makes sure that a reload comes back to this state: at once in the tab, and soon in
    /// the address.
    pub(super) fn remember(&mut self) {
        if self.mode == Mode::Embedded {
            return;
        }
        self.store_tab();
        if self.documents.address_timer.is_none() {
            self.documents.address_timer =
                Some(self.later(ADDRESS_DELAY_MS, Msg::WriteAddress));
        }
    }

    fn store_tab(&self) {
        let lesson = self.documents.lesson.map(|lesson| lesson.id().to_owned());
        storage::store_tab(&Tab {
            fragment: address::fragment(),
            link: self.link(),
            lesson,
            unsaved: Some(self.keeping.unsaved.clone()),
        });
    }

    pub(super) fn write_address(&mut self) {
        self.documents.address_timer = None;
        let link = self.link();
        address::replace(&match (
            self.documents.lesson,
            catalog::examples().find(|example| example.link() == link),
        ) {
            (Some(lesson), _) => format!("#lesson={}", lesson.id()),
            (None, Some(example)) => format!("#example={}", example.id()),
            _ if link.source.len() > LONGEST_IN_ADDRESS => String::new(),
            _ => link.encode(),
        });
        self.store_tab();
    }
}

fn undoable(text: String) -> Notice {
    Notice { remedy: Some(Remedy::Undo), ..Notice::plain(text) }
}

/// The file as a document, and how to speak of it.
fn read_file(name: &str, bytes: Option<&[u8]>) -> Result<(Link, String), String> {
    let bytes = bytes.ok_or_else(|| format!("`{name}` could not be read."))?;
    let (source, note) = rendez::decode(bytes)
        .map_err(|error| format!("`{name}` was not opened. {}", error.label.message))?;
    let mut link = Link::new(source);
    link.format = Format::from_file_name(name)
        .filter(|format| *format != Format::detect(&link.source));
    Ok((
        link,
        format!(
            "`{name}`{}",
            note.map(|note| format!(". {}", note.label.message.trim_end_matches('.')))
                .unwrap_or_default()
        ),
    ))
}

//! The page's state, and the one place where it changes. Each submodule handles one kind
//! of message.

mod analysis;
mod documents;
mod exporting;
mod keeping;
mod keyboard;
mod prefetch;
mod stepping;
mod view;

use std::rc::Rc;

pub use analysis::{Analysis, Checking};
pub use documents::Opening;
pub use exporting::{Export, Purpose};
use gloo_events::{EventListener, EventListenerOptions};
use gloo_timers::callback::Timeout;
pub use keeping::Draft;
use rendez::{Format, Link, Network, Span};
use rendez_view::{Request, View};
pub use stepping::StepCommand;
use wasm_bindgen::JsCast;
use yew::html::Scope;
use yew::prelude::*;

use crate::browser::editor::Editor;
use crate::browser::worker::Signal;
use crate::browser::{self, address, storage};
use crate::components::Pointer;

pub struct App {
    scope: Scope<App>,
    /// One callback for all components, so that their properties stay equal from one
    /// render to the next.
    send: Callback<Msg>,
    source: Rc<str>,
    /// The format, if it was chosen and not left to be detected.
    format: Option<Format>,
    /// What is selected, and the run with the position in it.
    request: Request,
    analysis: Analysis,
    documents: documents::Documents,
    keeping: keeping::Keeping,
    stepping: stepping::Stepping,
    exporting: exporting::Exporting,

    pointer: Option<Pointer>,
    dialog: Option<Dialog>,
    notice: Option<Notice>,
    mode: Mode,
    /// The one pane that a narrow screen shows, and those that a presentation leaves out.
    pane: Pane,
    hidden: Vec<Pane>,
    is_dark: bool,
    editor: Option<Editor>,
    editor_host: NodeRef,
    pictures: NodeRef,
    notice_timer: Option<Timeout>,
    _listeners: Vec<EventListener>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Editing,
    Presenting,
    Embedded,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pane {
    Source,
    Verdict,
    Global,
    Participants,
    Chart,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialog {
    Gallery,
    Drafts,
    Share,
    Export,
    Guide,
    Why,
}

/// A passing message, with something to do about it.
#[derive(Clone, PartialEq)]
pub struct Notice {
    pub text: String,
    pub remedy: Option<Remedy>,
    pub is_problem: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Remedy {
    Undo,
    Reload,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Thread {
    Stage,
    Checker,
    Exporter,
}

pub enum Msg {
    /// The new text, and whether it replaced all of the old.
    Edited(String, bool),
    Open(Opening),
    ChooseFile,
    SetFormat(Option<Format>),
    Remember,
    WriteAddress,
    /// Deletes a draft, or undoes that.
    ToggleDraft(Rc<Link>),
    /// Another tab has written to storage.
    StorageChanged,

    TypingPaused,
    Worker(Thread, Signal),
    CheckIsSlow,
    CancelCheck,
    SearchLonger,
    Select(String),
    SetView(View),
    SetNetwork(Network),
    SetBound(u32),
    ShowMore,

    Step(StepCommand),
    GuessNext,
    Export(Export, Purpose),
    SavePicture(String, &'static str),
    Copy(String),

    Point(Option<Pointer>),
    Reveal(Span),
    Dialog(Option<Dialog>),
    Notify(Option<Notice>),
    Present(bool),
    ShowPane(Pane),
    TogglePane(Pane),
    ToggleTheme,
    Resized,
}

impl Notice {
    pub fn plain(text: impl Into<String>) -> Notice {
        Notice { text: text.into(), remedy: None, is_problem: false }
    }

    pub fn problem(text: impl Into<String>) -> Notice {
        Notice { is_problem: true, ..Notice::plain(text) }
    }
}

impl Component for App {
    type Message = Msg;
    type Properties = ();

    fn create(context: &Context<Self>) -> Self {
        let scope = context.link().clone();
        let listen = |target: &web_sys::EventTarget,
                      name: &'static str,
                      message: fn(&Event) -> Option<Msg>| {
            let scope = scope.clone();
            let options = EventListenerOptions::enable_prevent_default();
            EventListener::new_with_options(target, name, options, move |event| {
                scope.send_message_batch(Vec::from_iter(message(event)))
            })
        };
        let window = browser::window();
        let listeners = vec![
            listen(&window, "keydown", |event| keyboard::claim(event.dyn_ref()?)),
            listen(&window, "hashchange", |_| Some(Msg::Open(Opening::Address))),
            listen(&window, "storage", |_| Some(Msg::StorageChanged)),
            listen(&window, "resize", |_| Some(Msg::Resized)),
            listen(&window, "fullscreenchange", |_| {
                browser::document()
                    .fullscreen_element()
                    .is_none()
                    .then_some(Msg::Present(false))
            }),
        ];
        let prefers_dark = window
            .match_media("(prefers-color-scheme: dark)")
            .ok()
            .flatten()
            .is_some_and(|query| query.matches());
        let mut app = App {
            send: scope.callback(|message| message),
            source: "".into(),
            format: None,
            request: Request::default(),
            analysis: Analysis::new(&scope),
            documents: documents::Documents::new(&scope),
            keeping: Default::default(),
            stepping: Default::default(),
            exporting: exporting::Exporting::new(&scope),
            pointer: None,
            dialog: None,
            notice: None,
            mode: if address::is_embedded() { Mode::Embedded } else { Mode::Editing },
            pane: Pane::Global,
            hidden: vec![Pane::Source],
            is_dark: storage::theme().map_or(prefers_dark, |theme| theme == "dark"),
            editor: None,
            editor_host: NodeRef::default(),
            pictures: NodeRef::default(),
            notice_timer: None,
            _listeners: listeners,
            scope,
        };
        app.apply_theme();
        app.open_first();
        app
    }

    fn update(&mut self, _: &Context<Self>, message: Msg) -> bool {
        match message {
            Msg::Edited(text, replaced) => self.edited(text, replaced),
            Msg::Open(opening) => self.open(opening),
            Msg::ChooseFile => self.documents.choose_file(),
            Msg::SetFormat(format) => self.reconsider(|app| app.format = format),
            Msg::Remember => {
                self.remember();
                return false;
            }
            Msg::WriteAddress => {
                self.write_address();
                return false;
            }
            Msg::ToggleDraft(draft) => self.toggle_draft(&draft),
            Msg::StorageChanged => {
                self.keeping.read_progress();
                self.list_drafts();
            }
            Msg::TypingPaused => self.typing_paused(),
            Msg::Worker(Thread::Exporter, signal) => self.exported(signal),
            Msg::Worker(thread, signal) => return self.answered(thread, signal),
            // The message may have been on its way when the check ended.
            Msg::CheckIsSlow => {
                self.analysis.is_slow = self.analysis.checking.is_running()
            }
            Msg::CancelCheck => self.analysis.cancel(),
            Msg::SearchLonger => self.search_longer(),
            Msg::Select(item) => self.reconsider(|app| {
                app.request = Request {
                    item: Some(item),
                    options: app.request.options,
                    ..Request::default()
                }
            }),
            Msg::SetNetwork(network) => {
                self.reconsider(|app| app.switch_network(network))
            }
            Msg::SetBound(bound) => {
                self.reconsider(|app| app.request.options.bound = bound)
            }
            Msg::SetView(view) => self.redraw(|request| request.view = view),
            Msg::ShowMore => self.redraw(|request| request.more = 2 * request.more + 1),
            Msg::Step(command) => self.step(command),
            Msg::GuessNext => {
                self.guess_next();
                return false;
            }
            Msg::Export(export, purpose) => self.export(export, purpose),
            Msg::SavePicture(title, extension) => self.save_picture(&title, extension),
            Msg::Copy(text) => self.copy(&text),
            Msg::Point(pointer) if pointer == self.pointer => return false,
            Msg::Point(pointer) => self.point(pointer),
            Msg::Reveal(span) => self
                .editor
                .iter()
                .for_each(|editor| editor.select(&self.source, span)),
            Msg::Dialog(dialog) => self.show_dialog(dialog),
            Msg::Notify(notice) => self.notify(notice),
            Msg::Present(on) => self.present(on),
            Msg::ShowPane(pane) => self.pane = pane,
            Msg::TogglePane(pane) => match self.hidden.contains(&pane) {
                true => self.hidden.retain(|other| *other != pane),
                false => self.hidden.push(pane),
            },
            Msg::ToggleTheme => {
                self.is_dark = !self.is_dark;
                storage::store_theme(self.apply_theme());
            }
            Msg::Resized => {}
        }
        true
    }

    fn view(&self, _: &Context<Self>) -> Html {
        view::page(self)
    }

    fn rendered(&mut self, _: &Context<Self>, is_first: bool) {
        if let Some(host) = self.editor_host.cast().filter(|_| is_first) {
            let on_edit =
                self.scope.callback(|(text, replaced)| Msg::Edited(text, replaced));
            let on_point = self
                .scope
                .callback(|key: Option<String>| Msg::Point(key.map(Pointer::Message)));
            self.editor = Some(Editor::mount(&host, &self.source, on_edit, on_point));
        }
        self.fit_pictures();
    }
}

impl App {
    fn later(&self, milliseconds: u32, message: Msg) -> Timeout {
        let scope = self.scope.clone();
        Timeout::new(milliseconds, move || scope.send_message(message))
    }

    /// A problem stays until it is dismissed, and anything else for a few seconds.
    fn notify(&mut self, notice: Option<Notice>) {
        let passes = notice
            .as_ref()
            .is_some_and(|it| !it.is_problem && it.remedy != Some(Remedy::Reload));
        self.notice_timer = passes.then(|| self.later(8_000, Msg::Notify(None)));
        self.notice = notice;
    }

    fn point(&mut self, pointer: Option<Pointer>) {
        let key =
            if let Some(Pointer::Message(key)) = &pointer { Some(&**key) } else { None };
        self.editor.iter().for_each(|editor| {
            editor.light(key.filter(|_| self.analysis.outline_is_fresh))
        });
        self.pointer = pointer;
    }

    fn show_dialog(&mut self, dialog: Option<Dialog>) {
        self.dialog = dialog;
        self.notify(None);
        self.list_drafts();
        if dialog == Some(Dialog::Export) {
            self.export(Export::FIRST, Purpose::Preview);
        }
    }

    fn list_drafts(&mut self) {
        if matches!(self.dialog, Some(Dialog::Gallery | Dialog::Drafts)) {
            self.keeping.read_drafts();
        }
    }

    fn present(&mut self, on: bool) {
        if self.mode != Mode::Embedded {
            self.mode = if on { Mode::Presenting } else { Mode::Editing };
            // A lesson is part of the source pane.
            self.hidden
                .retain(|pane| *pane != Pane::Source || self.documents.lesson.is_none());
            self.notify(None);
            browser::set_full_screen(on);
        }
    }

    fn apply_theme(&self) -> &'static str {
        let theme = if self.is_dark { "dark" } else { "light" };
        _ = browser::document()
            .document_element()
            .map(|root| root.set_attribute("data-theme", theme));
        theme
    }
}

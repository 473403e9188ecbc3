//! What the screen shows apart from the document: the mode, the panes, the theme, the
//! dialog, the notice, and what is pointed at.

use gloo_timers::callback::Timeout;
use wasm_bindgen::prelude::Closure;
use web_sys::HtmlElement;
use yew::NodeRef;

use crate::browser::{self, address, storage};
use crate::jobs::PaneSize;
use crate::messages::{Dialog, Notice, Pane, Pointer, Remedy, ScreenMsg, Sender};
use crate::panes;

const NOTICE_MS: u32 = 8_000;
const USUAL_CODE_SIZE: f64 = 13.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Editing,
    Presenting,
    Embedded,
}

pub struct Screen {
    pub pointer: Option<Pointer>,
    pub dialog: Option<Dialog>,
    /// The one pane that a narrow screen shows.
    pub pane: Pane,
    /// The panes that a presentation leaves out.
    hidden: Vec<Pane>,
    /// Whether the verdict is in view only until the next document opens.
    is_revealed: bool,
    /// Whether the editor is folded away, outside a presentation.
    is_folded: bool,
    mode: Mode,
    is_dark: bool,
    /// The notice, and the timer that dismisses it.
    notice: Option<(Notice, Option<Timeout>)>,
    pictures: NodeRef,
    keeps_offline: bool,
    send: Sender,
}

impl Screen {
    pub fn new(send: &Sender) -> Screen {
        let prefers_dark = browser::matches_media("(prefers-color-scheme: dark)");
        let screen = Screen {
            pointer: None,
            dialog: None,
            pane: Pane::Global,
            hidden: vec![Pane::Source],
            is_revealed: false,
            is_folded: false,
            mode: if address::is_embedded() { Mode::Embedded } else { Mode::Editing },
            is_dark: storage::theme().map_or(prefers_dark, |theme| theme == "dark"),
            notice: None,
            pictures: NodeRef::default(),
            keeps_offline: false,
            send: send.clone(),
        };
        screen.apply_theme();
        screen
    }

    pub fn mode(&self) -> Mode {
        self.mode
    }

    pub fn hidden(&self) -> &[Pane] {
        match self.mode {
            Mode::Presenting => &self.hidden,
            Mode::Editing if self.is_folded => &[Pane::Source],
            Mode::Editing | Mode::Embedded => &[],
        }
    }

    pub fn is_dark(&self) -> bool {
        self.is_dark
    }

    pub fn notice(&self) -> Option<&Notice> {
        self.notice.as_ref().map(|(notice, _)| notice)
    }

    /// The element that holds the automata.
    pub fn pictures(&self) -> &NodeRef {
        &self.pictures
    }

    /// Shows a notice, or takes it away. A problem or an offer to reload stays until it
    /// is dismissed, and anything else for a few seconds.
    pub fn notify(&mut self, notice: Option<Notice>) {
        self.notice = notice.map(|notice| {
            let passes = !notice.is_problem && notice.remedy != Some(Remedy::Reload);
            (notice, passes.then(|| self.send.after(NOTICE_MS, ScreenMsg::Notify(None))))
        });
    }

    /// Starts a presentation if the address asks for one. A browser lets it fill the screen
    /// only after a click.
    pub fn follow_address(&mut self, has_lesson: bool) {
        if let Some(list) =
            address::presented_panes().filter(|_| self.mode == Mode::Editing)
        {
            self.mode = Mode::Presenting;
            match panes::left_out(&list) {
                Some(hidden) => self.hidden = hidden,
                None => self.make_room_for_lesson(has_lesson),
            }
        }
    }

    pub fn present(&mut self, on: bool, has_lesson: bool) {
        if self.mode != Mode::Embedded {
            self.mode = if on { Mode::Presenting } else { Mode::Editing };
            self.make_room_for_lesson(on && has_lesson);
            self.conceal_again();
            self.notify(None);
            self.write_address();
            browser::set_full_screen(on);
        }
    }

    /// A lesson is shown in the source pane, so a presentation of one starts with that.
    fn make_room_for_lesson(&mut self, has_lesson: bool) {
        self.hidden.retain(|pane| *pane != Pane::Source || !has_lesson);
    }

    /// The panes that a presentation leaves out whenever a document opens.
    pub fn left_out(&self) -> Vec<Pane> {
        let revealed = self.is_revealed.then_some(Pane::Verdict);
        self.hidden.iter().copied().chain(revealed).collect()
    }

    /// Shows or hides a pane of the presentation, which need not have begun.
    pub fn toggle_pane(&mut self, pane: Pane) {
        self.is_revealed &= pane != Pane::Verdict;
        match self.hidden.contains(&pane) {
            true => self.hidden.retain(|other| *other != pane),
            false => self.hidden.push(pane),
        }
        self.write_address();
    }

    /// Hides the verdict of a presentation, or reveals it for the open document alone.
    pub fn toggle_verdict(&mut self) {
        if self.mode == Mode::Presenting {
            self.toggle_pane(Pane::Verdict);
            self.is_revealed = !self.hidden.contains(&Pane::Verdict);
            self.write_address();
        }
    }

    /// Hides a verdict that was revealed, so that the next question is open again.
    pub fn conceal_again(&mut self) {
        self.hidden = self.left_out();
        self.is_revealed = false;
    }

    /// Makes a reload come back to the presentation as it is, or to none.
    fn write_address(&self) {
        let list = (self.mode == Mode::Presenting).then(|| panes::list(&self.left_out()));
        address::replace_panes(list.as_deref());
    }

    pub fn toggle_editor(&mut self) {
        self.is_folded = !self.is_folded;
    }

    /// Brings the editor back, for something that happens in it.
    pub fn unfold(&mut self) {
        self.is_folded = false;
    }

    pub fn toggle_theme(&mut self) {
        self.is_dark = !self.is_dark;
        storage::store_theme(self.apply_theme());
    }

    /// The space that there is for the automata.
    pub fn measure(&self) -> Option<PaneSize> {
        let (page, pictures) =
            (browser::document().body()?, self.pictures.cast::<HtmlElement>()?);
        let width = Some(pictures.offset_width()).filter(|width| *width > 0);
        let width = f64::from(width.unwrap_or_else(|| page.offset_width()));
        let style = browser::window().get_computed_style(&pictures).ok()??;
        let number = |name| {
            style
                .get_property_value(name)
                .ok()?
                .trim()
                .trim_end_matches("px")
                .parse::<f64>()
                .ok()
        };
        // The height is reckoned from the page's, so that nothing jumps when the stepper
        // grows to explain a run.
        let height = f64::from(page.offset_height()) - number("--bars").unwrap_or(0.0);
        let coarse = |length: f64| (length / 10.0).floor() * 10.0;
        Some(PaneSize {
            width: coarse(width - 6.0),
            height: coarse(height),
            magnification: number("--magnification").unwrap_or(1.0),
            code_size: number("--code-size").unwrap_or(USUAL_CODE_SIZE),
            close_ups: number("--close-ups").unwrap_or(0.0),
            shows_globals: !self.hidden().contains(&Pane::Global),
            shows_locals: !self.hidden().contains(&Pane::Participants),
        })
    }

    /// Starts keeping the site offline, unless that has begun, and offers each new
    /// release.
    pub fn keep_offline(&mut self) {
        if std::mem::replace(&mut self.keeps_offline, true) {
            return;
        }
        let notice =
            Notice::plain("A new version of Rendez is ready.").with(Remedy::Reload);
        let notice = Some(notice).filter(|_| self.mode != Mode::Embedded);
        let send = self.send.clone();
        let on_update = move || send.emit(ScreenMsg::Notify(notice.clone()));
        browser::keep_offline(Closure::<dyn Fn()>::new(on_update).into_js_value());
    }

    fn apply_theme(&self) -> &'static str {
        let theme = if self.is_dark { "dark" } else { "light" };
        if let Some(root) = browser::document().document_element() {
            _ = root.set_attribute("data-theme", theme);
        }
        theme
    }
}

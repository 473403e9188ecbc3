//! The page's state. Each part has a file, owns its fields, and knows nothing of [`App`].
//! `update` passes each message to the parts that it concerns, and `view` shows them.

mod analysis;
mod clicker;
mod document;
mod exporter;
mod files;
mod grader;
mod halves;
mod keyboard;
mod opener;
mod player;
mod repairer;
mod saver;
mod screen;
mod update;
mod view;

use std::rc::Rc;

use analysis::Analysis;
use clicker::Clicker;
use document::OpenDocument;
use exporter::Exporter;
use gloo_events::{EventListener, EventListenerOptions};
use grader::Grader;
use opener::Opener;
use player::{Cursor, Player};
use rendez::{ItemReport, Verdict, WitnessKind};
use rendez_view::Frame;
use repairer::Repairer;
use saver::Saver;
use screen::Screen;
use wasm_bindgen::JsCast;
use yew::prelude::*;

use crate::browser;
use crate::browser::editor::Editor;
use crate::messages::{
    DocumentMsg, Msg, Opening, Pointer, ScreenMsg, Sender, StorageMsg,
};

pub struct App {
    document: OpenDocument,
    opener: Opener,
    saver: Saver,
    analysis: Analysis,
    repairer: Repairer,
    player: Player,
    clicker: Clicker,
    exporter: Exporter,
    grader: Grader,
    screen: Screen,
    /// The editor. There is none before the first render, or in an embedded page.
    editor: Option<Editor>,
    editor_host: NodeRef,
    send: Sender,
    _listeners: [EventListener; 5],
}

impl Component for App {
    type Message = Msg;
    type Properties = ();

    fn create(context: &Context<Self>) -> Self {
        let send = Sender(context.link().callback(|message: Msg| message));
        let mut app = App {
            document: OpenDocument::default(),
            opener: Opener::new(&send),
            saver: Saver::new(&send),
            analysis: Analysis::new(&send),
            repairer: Repairer::new(&send),
            player: Player::new(&send),
            clicker: Clicker::default(),
            exporter: Exporter::new(&send),
            grader: Grader::new(&send),
            screen: Screen::new(&send),
            editor: None,
            editor_host: NodeRef::default(),
            _listeners: listeners(&send),
            send,
        };
        let first = app.opener.first(&mut app.saver);
        app.screen.follow_address(first.lesson().is_some());
        app.open(first);
        app.withhold();
        app
    }

    fn update(&mut self, _: &Context<Self>, message: Msg) -> bool {
        let has_changed = self.handle(message);
        self.withhold();
        self.repairer.follow(&self.document, &self.analysis, &self.screen);
        has_changed
    }

    fn view(&self, _: &Context<Self>) -> Html {
        view::page(self)
    }

    fn rendered(&mut self, _: &Context<Self>, is_first: bool) {
        if let Some(host) = self.editor_host.cast().filter(|_| is_first) {
            let on_edit = self
                .send
                .callback(|(text, replaced)| DocumentMsg::Edited(text, replaced));
            let on_point = self.send.callback(|key: Option<String>| {
                ScreenMsg::Point(key.map(Pointer::Message))
            });
            self.editor =
                Some(Editor::mount(&host, self.document.source(), on_edit, on_point));
        }
        if let Some(size) = self.screen.measure()
            && self.analysis.drawer.resize(size, &self.document)
        {
            // The new size has started a drawing job. This message renders the page
            // again, so that it shows that it is busy.
            self.send.emit(ScreenMsg::Resized);
        }
    }
}

/// The last frame that could be drawn.
fn frame(analysis: &Analysis) -> Option<&Frame> {
    analysis.drawer.drawn().map(|drawn| &drawn.frame)
}

/// Why the participants of the item on the screen are not shown, if they would be the
/// answer to an exercise.
fn answer_withheld(analysis: &Analysis, document: &OpenDocument) -> Option<&'static str> {
    document
        .withheld()
        .reason(analysis.drawer.kind(), frame(analysis)?.is_binary)
}

/// Why the selected system gets no protocol, if that is known without looking for one.
fn protocol_obstacle(
    analysis: &Analysis,
    document: &OpenDocument,
) -> Option<&'static str> {
    let deadlocks = |report: &&Rc<ItemReport>| match &report.fifo {
        Some(queued) => queued.rendezvous == Verdict::Deadlocks,
        None => report
            .witness
            .as_ref()
            .is_some_and(|run| run.kind == WitnessKind::Deadlock),
    };
    document
        .protocol_withheld()
        .or_else(|| {
            match frame(analysis)?.is_window {
        true => Some("This system has too many values to write its protocol."),
        false => analysis.report().filter(deadlocks).map(|_| {
            "This system deadlocks under rendezvous, so it implements no protocol."
        }),
    }
        })
}

/// Where the run stands. There is no cursor while the text gives no frame.
fn cursor<'a>(analysis: &'a Analysis, document: &'a OpenDocument) -> Option<Cursor<'a>> {
    Some(Cursor {
        frame: frame(analysis).filter(|_| !analysis.drawer.is_broken())?,
        run: &document.request().run,
        report: analysis.fresh_report().map(|report| &**report),
    })
}

fn listeners(send: &Sender) -> [EventListener; 5] {
    let listen = |name: &'static str, message: fn(&Event) -> Option<Msg>| {
        let (send, options) =
            (send.clone(), EventListenerOptions::enable_prevent_default());
        EventListener::new_with_options(&browser::window(), name, options, move |event| {
            message(event).into_iter().for_each(|message| send.emit(message))
        })
    };
    [
        listen("keydown", |event| keyboard::claim(event.dyn_ref()?)),
        listen("hashchange", |_| Some(Opening::Address.into())),
        listen("storage", |_| Some(StorageMsg::Changed.into())),
        listen("resize", |_| Some(ScreenMsg::Resized.into())),
        listen("fullscreenchange", |_| {
            let has_left = browser::document().fullscreen_element().is_none();
            has_left.then(|| ScreenMsg::Present(false).into())
        }),
    ]
}

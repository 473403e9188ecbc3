//! All that can happen on the page, by subject. Components send these, and know nothing
//! of the app that handles them.

use std::rc::Rc;

use gloo_timers::callback::Timeout;
use rendez::playground::typeset::Notation;
use rendez::{Fix, Format, Link, Merge, Network, Span, Target};
use rendez_view::{Moves, View};
use yew::Callback;

use crate::catalog::Entry;
use crate::properties::Property;
use crate::worker::{Failure, Signal};

macro_rules! subjects {
    ($($subject:ident($message:ty),)*) => {
        pub enum Msg {
            $($subject($message),)*
        }

        $(impl From<$message> for Msg {
            fn from(message: $message) -> Msg {
                Msg::$subject(message)
            }
        })*
    };
}

subjects! {
    Document(DocumentMsg),
    Open(Opening),
    Analysis(AnalysisMsg),
    Repair(RepairMsg),
    Step(StepCommand),
    Storage(StorageMsg),
    Export(ExportMsg),
    Homework(HomeworkMsg),
    Screen(ScreenMsg),
}

/// Changes to the text, and to what is selected in it.
pub enum DocumentMsg {
    /// The new text, and whether it replaced all of the old.
    Edited(String, bool),
    ApplyFix(Fix),
    /// Appends a claim, which is given as what follows its `=`.
    AddClaim(String),
    /// Adds a number to the `const` of this name.
    Adjust(String, i32),
    ChooseFile,
    SetFormat(Option<Format>),
    Select(String),
    SetView(View),
    SetChart(ChartTab),
    SetNotation(Notation),
    SetMerge(Option<Merge>),
    SetNetwork(Network),
    SetBound(u32),
    ShowMore,
}

/// The tabs of the chart pane.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum ChartTab {
    #[default]
    Protocol,
    Run,
}

pub enum Opening {
    Address,
    Example(Entry),
    Lesson(Entry),
    /// The lesson that a clicker goes on to.
    Next(Entry),
    /// The lesson that a clicker goes back to, with the run that it was left with.
    Earlier(Entry),
    /// Other text for the lesson in hand: its start, or what was handed in.
    LessonText(&'static str),
    /// The solution of the lesson in hand.
    Solution,
    LeaveLesson,
    /// A sheet of exercises, to work on or to write.
    Sheet(String),
    Writing(String),
    Draft(Link),
    /// Each file's name, and its bytes if they could be read.
    Files(Vec<(String, Option<Vec<u8>>)>),
    Previous,
}

pub enum AnalysisMsg {
    TypingPaused,
    Drawer(Signal),
    Checker(Signal),
    CheckIsSlow,
    CancelCheck,
    SearchLonger,
    Prefetch,
}

pub enum RepairMsg {
    Worker(Signal),
    Cancel,
    SearchAgain,
    SearchLonger,
    /// Applies the repair on offer that has this index.
    Apply(usize),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum StepCommand {
    /// Takes one of these moves on offer: that whose value was chosen, or else the first.
    Take(Moves),
    /// Does what the button of the stepper does that has this index.
    Press(usize),
    /// Chooses the value of the move on offer that has this index, without taking it.
    Choose(usize),
    /// Takes the next step of the run. At the run's end, it follows the counterexample or
    /// else takes the first move.
    Forward,
    Back,
    /// These two are a clicker's. They step forward and back, but in a presentation they go
    /// on from the end of a run to the next lesson, and from its start to the one before.
    Next,
    Previous,
    Reset,
    End,
    Random,
    TogglePlay,
    ShowMe,
    /// Plays the run that shows that a system lacks the property.
    Refute(Property),
    /// The next step of what is playing.
    Tick,
}

pub enum StorageMsg {
    Remember,
    WriteAddress,
    /// Deletes a draft, or undoes that.
    ToggleDraft(Rc<Link>),
    /// Another tab has written to storage.
    Changed,
}

pub enum ExportMsg {
    Start(Export, Purpose),
    Worker(Signal),
    /// A signal from the worker that tries every export.
    Trier(Signal),
    SavePicture(PictureFile),
    Copy(String),
}

pub enum HomeworkMsg {
    /// Plays the run that makes a goal fail.
    ShowRun,
    Review,
    /// A sheet, and a list of links to grade by it.
    Grade(Rc<str>, String),
    Cancel,
    Worker(Signal),
}

pub enum ScreenMsg {
    Point(Option<Pointer>),
    Reveal(Span),
    Dialog(Option<Dialog>),
    Notify(Option<Notice>),
    Present(bool),
    ShowPane(Pane),
    /// Shows or hides a pane of the presentation.
    TogglePane(Pane),
    /// Folds the editor away or brings it back. In a presentation it is one of the panes.
    ToggleEditor,
    /// Reveals the verdict of a presentation for this document, or hides it.
    ToggleVerdict,
    ToggleTheme,
    Resized,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Export {
    pub target: Target,
    /// Whether to export a protocol's projections, in place of its global automaton.
    pub projections: bool,
    /// Whether to export the whole protocol, in place of a run.
    pub whole: bool,
}

/// A picture to save, and how.
#[derive(Clone)]
pub struct PictureFile {
    pub title: String,
    pub extension: &'static str,
    /// Whether it shows where the run stands.
    pub has_highlights: bool,
}

/// What becomes of an export.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Preview,
    Append,
    Replace,
    /// The document is in another notation, so it is converted, and the export is appended
    /// to the result.
    ConvertAndAppend,
}

/// What is being pointed at.
#[derive(Clone, PartialEq)]
pub enum Pointer {
    /// A message, by its key. A place in the text may stand for several, one on each line.
    Message(String),
    /// A state of a participant. It is given as the index of a global graph, and the
    /// states of that graph that the participant cannot tell apart.
    Knowledge(usize, Vec<usize>),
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
    Homework(HomeworkDialog),
    Guide,
    Why,
    Repair,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum HomeworkDialog {
    Header,
    HandIn,
    Grading,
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

/// Whether the message with this `key` is among those that are `pointed` at.
pub fn is_pointed_at(pointed: &str, key: &str) -> bool {
    pointed == key || pointed.lines().any(|line| line == key)
}

impl Export {
    pub const FIRST: Export = Export::of(Target::Rdv);

    pub const fn of(target: Target) -> Export {
        Export { target, projections: false, whole: false }
    }

    pub const fn whole(target: Target) -> Export {
        Export { whole: true, ..Export::of(target) }
    }

    /// Whether it writes nothing of a protocol's projections, or of a binary type's dual.
    pub fn is_global(self, is_binary: bool) -> bool {
        match self.target {
            Target::Dot | Target::Tikz => !self.projections && !is_binary,
            Target::Rdv | Target::Scribble | Target::Nuscr => true,
            Target::Mermaid | Target::Plantuml | Target::TikzRun => true,
            _ => false,
        }
    }
}

impl Notice {
    pub fn plain(text: impl Into<String>) -> Notice {
        Notice { text: text.into(), remedy: None, is_problem: false }
    }

    pub fn problem(text: impl Into<String>) -> Notice {
        Notice { is_problem: true, ..Notice::plain(text) }
    }

    pub fn with(self, remedy: Remedy) -> Notice {
        Notice { remedy: Some(remedy), ..self }
    }
}

/// Where messages go. One that is sent while another is handled comes next, before the
/// page is drawn.
#[derive(Clone)]
pub struct Sender(pub Callback<Msg>);

impl Sender {
    pub fn emit(&self, message: impl Into<Msg>) {
        self.0.emit(message.into());
    }

    pub fn notify(&self, notice: Notice) {
        self.emit(ScreenMsg::Notify(Some(notice)));
    }

    pub fn callback<E, M: Into<Msg>>(
        &self,
        message: impl Fn(E) -> M + 'static,
    ) -> Callback<E> {
        self.0.reform(move |event| message(event).into())
    }

    /// Sends the message later, unless the timer is dropped first.
    pub fn after(&self, milliseconds: u32, message: impl Into<Msg>) -> Timeout {
        let (send, message) = (self.0.clone(), message.into());
        Timeout::new(milliseconds, move || send.emit(message))
    }
}

impl From<Failure> for Notice {
    fn from(failure: Failure) -> Notice {
        match failure {
            Failure::Died => Notice::problem(
                "The work on this document stopped, most likely for lack of memory. \
                 Your text is safe.",
            ),
            Failure::NotLoaded => {
                Notice::problem("Part of Rendez could not be loaded. Your text is safe.")
                    .with(Remedy::Reload)
            }
        }
    }
}

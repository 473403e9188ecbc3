//! What the page asks of its workers, and what they answer.

use std::rc::Rc;

use rendez::{Format, Network, Options, Report, Selection, Step, Target, Verdict};
use rendez_view::{Frame, Outline, Request};
use serde::{Deserialize, Serialize};

use crate::repairs::{NoRepair, Proposal};
use crate::withheld::Withheld;

#[derive(Clone, Serialize, Deserialize)]
pub struct Job {
    pub source: Rc<str>,
    pub format: Option<Format>,
    /// Whether the text answers an exercise that refuses a change of the typing rules.
    pub has_fixed_rules: bool,
    pub task: Task,
}

#[derive(Clone, Serialize, Deserialize)]
pub enum Task {
    Show {
        request: Request,
        pane: PaneSize,
        with_outline: bool,
        withheld: Withheld,
    },
    Check {
        item: Option<String>,
        options: Options,
        /// The file of the exercise to grade by.
        lesson: Option<String>,
        effort: Effort,
    },
    /// The bare verdict on every network.
    Compare {
        item: Option<String>,
        options: Options,
        effort: Effort,
    },
    Repair {
        item: String,
        options: Options,
    },
    /// This task and the next are about a sheet of exercises, and not about the job's
    /// document.
    Review(String),
    GradeLinks {
        sheet: String,
        list: String,
    },
    Export {
        target: Target,
        selection: Selection,
    },
    /// Which of these exports cannot be written, and why.
    TryExports(Vec<(Target, Selection)>),
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Effort {
    /// The job runs under a small budget, whatever the options allow.
    Quick,
    Full,
}

/// The verdict on one network.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Answer {
    pub verdict: Verdict,
    /// Whether a participant or a message can be left waiting for ever, although the
    /// verdict holds.
    pub strands: bool,
}

/// How an exercise stands. The error says what is still to do.
pub type LessonGrade = Result<(), ToDo>;

/// Why an exercise is not solved, with a run of one of its items that shows it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ToDo {
    pub reason: String,
    pub item: Option<String>,
    /// The network of the run. Without one, the run is of whole messages, and goes with
    /// any network.
    pub network: Option<Network>,
    /// It ends at the fault.
    pub run: Vec<Step>,
    pub place: FaultPlace,
}

/// Where the fault is at the end of a run.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum FaultPlace {
    LastStep,
    /// The fault is in what can or cannot come next.
    AfterRun,
}

/// What the writer of an exercise should know of it.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Review {
    pub title: String,
    /// How its solution fares, if it has one.
    pub solution: Option<Result<(), String>>,
    /// A way to pass without solving it.
    pub loophole: Option<String>,
}

/// A list of answers, each with a name and, if it can be opened, its link.
#[derive(PartialEq, Serialize, Deserialize)]
pub struct Graded {
    pub rows: Vec<(String, rendez::Grade)>,
    pub fragments: Vec<Option<String>>,
    pub exercises: usize,
    pub csv: String,
}

#[derive(Serialize, Deserialize)]
pub enum Reply {
    Shown {
        outline: Option<Outline>,
        drawn: Option<Rc<DrawnFrame>>,
    },
    /// Only a final report comes with a grade.
    Checked {
        report: Report,
        is_final: bool,
        grade: Option<LessonGrade>,
    },
    /// The verdict on each network. Under the quick budget, those that more steps might
    /// change are left out.
    Compared(Vec<(Network, Answer)>),
    Repaired(Result<Vec<Proposal>, NoRepair>),
    Reviewed(Result<Vec<Review>, String>),
    Graded(Result<Graded, String>),
    Exported(Result<String, String>),
    /// For each export that was tried, why it cannot be written, if it cannot.
    Refusals(Vec<Option<String>>),
}

/// A frame, with a drawing for each of its global graphs and then each of its local ones.
#[derive(PartialEq, Serialize, Deserialize)]
pub struct DrawnFrame {
    pub frame: Frame,
    pub drawings: Vec<Option<Rc<Drawing>>>,
    /// The scale at which they all fit, and whether the protocol stands beside the
    /// participants.
    pub scale: f64,
    pub beside: bool,
    /// The heights that the global and the local cards fill at that scale.
    pub heights: [f64; 2],
    /// How many close-ups of participants stand in a row below the pane. There are none
    /// unless most of the automata are out of view.
    pub close_ups: usize,
    /// The width in which the automata would be at ease, if the pane holds nothing else.
    /// The chart may have the rest.
    pub wanted_width: Option<f64>,
}

/// The size of the pane for the automata, and how much larger than usual its text should
/// be.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct PaneSize {
    pub width: f64,
    pub height: f64,
    pub magnification: f64,
    /// The size of the text of types and processes.
    pub code_size: f64,
    /// The height of a row of close-ups, or zero if the page shows none.
    pub close_ups: f64,
    /// A presentation may leave either kind of automata out.
    pub shows_globals: bool,
    pub shows_locals: bool,
}

impl PaneSize {
    /// How many characters of code fit across a card.
    pub fn columns(self) -> usize {
        const CHARACTER: f64 = 0.602;
        // This is the room for a card's frame and a scroll bar.
        const MARGINS: f64 = 44.0;
        ((self.width - MARGINS) / (CHARACTER * self.code_size)) as usize
    }
}

/// Where the parts of a graph go, in pixels from the top left.
#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Drawing {
    pub width: f64,
    pub height: f64,
    /// Whether global labels have their participants on a line of their own.
    pub is_stacked: bool,
    pub nodes: Vec<Place>,
    pub edges: Vec<PlacedEdge>,
    /// The frames around labels that stand on their edges.
    pub frames: Vec<Rect>,
    /// The arrow to the initial state, if that is shown.
    pub entry: Option<Arrow>,
}

pub type Point = (f64, f64);

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Place {
    pub centre: Point,
    /// Whether the state is inside a folded run, and so only a bead.
    pub is_folded: bool,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct PlacedEdge {
    pub arrow: Arrow,
    pub label: Rect,
    /// Whether the label is part of a list, and so set flush left.
    pub is_listed: bool,
}

/// An SVG path, and the points of the arrowhead at its end.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Arrow {
    pub path: String,
    pub head: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Rect {
    pub x: f64,
    pub y: f64,
    pub width: f64,
    pub height: f64,
}

impl Rect {
    pub fn around((x, y): Point, (width, height): (f64, f64)) -> Rect {
        Rect {
            x: x - width / 2.0,
            y: y - height / 2.0,
            width,
            height,
        }
    }
}

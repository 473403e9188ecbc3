//! What the page asks of its workers, and what they answer.

use std::rc::Rc;

use rendez::{Format, Network, Options, Report, Selection, Target, Verdict};
use rendez_view::{Frame, Outline, Request};
use serde::{Deserialize, Serialize};

#[derive(Clone, Serialize, Deserialize)]
pub struct Job {
    pub source: Rc<str>,
    pub format: Option<Format>,
    pub task: Task,
}

#[derive(Clone, Serialize, Deserialize)]
pub enum Task {
    Show {
        request: Request,
        pane: PaneSize,
        with_outline: bool,
    },
    Check {
        item: Option<String>,
        options: Options,
        lesson: Option<String>,
        effort: Effort,
    },
    /// The bare verdict on every network.
    Compare {
        item: Option<String>,
        options: Options,
        effort: Effort,
    },
    Export {
        target: Target,
        selection: Selection,
    },
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Effort {
    /// Under a small budget, whatever the options allow.
    Quick,
    Full,
}

/// How an exercise stands. The error says what is still to do.
pub type Grade = Result<(), String>;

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
        grade: Option<Grade>,
    },
    /// Under the quick budget, it leaves out what is unknown.
    Compared(Vec<(Network, Verdict)>),
    Exported(Result<String, String>),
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
}

/// The size of the pane for the automata, and how much larger than usual its text should
/// be.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct PaneSize {
    pub width: f64,
    pub height: f64,
    pub magnification: f64,
}

impl PaneSize {
    /// How many characters of code fit across a card.
    pub fn columns(self) -> usize {
        const CHARACTER: f64 = 13.0 * 0.602;
        // A card's frame, and a scroll bar.
        const MARGINS: f64 = 44.0;
        ((self.width - MARGINS) / (CHARACTER * self.magnification)) as usize
    }
}

/// Where the parts of a graph go, in pixels from the top left.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Drawing {
    pub width: f64,
    pub height: f64,
    /// Whether global labels have their participants on a line of their own.
    pub is_stacked: bool,
    pub nodes: Vec<Point>,
    /// The graph's edges, then the entry arrow if the initial state is shown.
    pub edges: Vec<Curve>,
}

pub type Point = (f64, f64);

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Curve {
    /// An SVG path, and the points of the arrowhead at its end.
    pub path: String,
    pub head: String,
    /// The centre of the label.
    pub label: Point,
}

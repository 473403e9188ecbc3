//! A whole protocol as a sequence diagram, for the page and the exports alike.
//!
//! It is a list of rows, read from the top. Unless it is schematic, it has the protocol's
//! words exactly: a box means what it does to the readers in `syntax::sequence`.

mod build;
mod graph;
#[cfg(feature = "playground")]
mod instances;
mod layout;

use serde::{Deserialize, Serialize};

pub use self::build::of_protocol;
#[cfg(feature = "playground")]
pub use self::instances::{Instance, Instances};
pub use self::layout::Enclosure;
use crate::base::diagnostic::Span;

/// A protocol's messages, boxes and jumps.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Diagram {
    pub lifelines: Vec<String>,
    pub rows: Vec<Row>,
    /// The names of the places that can be jumped to. No two are alike.
    pub places: Vec<String>,
    /// Whether it has variables, so that one arrow may stand for many messages.
    pub is_schematic: bool,
    /// What its arrows stand for. Only the worker that marks a run needs that.
    #[cfg(feature = "playground")]
    #[serde(skip)]
    pub instances: Instances,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Row {
    Message(Arrow),
    /// The top of a box, with a title that may be empty.
    Open(Operator, String),
    /// The line between two sections of the innermost box, with the condition of the next
    /// section if that has one.
    Divider(String),
    Close,
    /// One of [`Diagram::places`], such as a state of an automaton. A protocol
    /// with parameters has the arguments of its first call, in brackets.
    State(usize, String),
    /// The run goes on at one of [`Diagram::places`], likewise with any arguments.
    Jump(usize, String),
}

/// A message. A pick, or the local work of a sequence diagram, goes from a lifeline to itself.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Arrow {
    pub from: usize,
    pub to: usize,
    pub label: String,
    pub payload: Vec<String>,
    /// Where it is written.
    pub span: Span,
    /// An arrow that has these stands for the messages that its text unfolds to. Each is the
    /// participant or the family at one end, unless that may be anyone.
    pub stems: Option<[Option<String>; 2]>,
}

/// What a box does with its sections.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Operator {
    /// One of two or more sections runs.
    Alt,
    /// Its contents run, or are skipped.
    Opt,
    /// Its contents run any number of times.
    Loop,
    /// All the sections run, interleaved.
    Par,
    /// Its contents are skipped, or else run in place of the rest of the innermost loop.
    Break,
    /// Its contents run. Its top is one of [`Diagram::places`], to which they may jump
    /// back.
    Rec(usize),
    /// Its contents run, which are those of another protocol.
    Ref,
    /// One of a state's edges is taken. Each is a small chart that ends in a jump.
    Edges,
    /// The first section whose condition holds runs, if there is one.
    If {
        /// Whether the last section has no condition.
        has_else: bool,
    },
    /// Its contents run once for each value, one round after another.
    ForEach,
    /// Its contents run once for each value, and the rounds are interleaved.
    ForAll,
    /// Its contents run for one of the values.
    ForOne,
}

impl Arrow {
    /// The label with its payload, as in `order(int)`.
    pub fn message(&self) -> String {
        crate::base::prose::message(&self.label, &self.payload)
    }
}

impl Operator {
    /// The word in its box's corner.
    pub fn keyword(self) -> &'static str {
        match self {
            Operator::Alt => "alt",
            Operator::Opt => "opt",
            Operator::Loop | Operator::Rec(_) => "loop",
            Operator::Par => "par",
            Operator::Break => "break",
            Operator::Ref => "ref",
            Operator::Edges => "",
            Operator::If { .. } => "if",
            Operator::ForEach => "for",
            Operator::ForAll => "for ||",
            Operator::ForOne => "for +",
        }
    }

    /// The words at the top of a section after the first, which has this `condition`.
    pub fn section(self, condition: &str) -> Option<String> {
        match (self, condition) {
            (Operator::If { .. }, "") => Some("else".to_owned()),
            (Operator::If { .. }, _) => Some(format!("else if {condition}")),
            (_, "") => None,
            _ => Some(format!("else {condition}")),
        }
    }
}

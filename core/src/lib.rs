//! Multiparty session types under rendezvous communication, after Elaine Li and Felix
//! Stutz, *Global Protocols under Rendezvous Synchrony: From Realizability to Type
//! Checking*.
//!
//! Read a [`Document`], then [check](Document::check) or [export](Document::export) it.
//!
//! ```
//! use rendez::{Document, Options, Verdict, WitnessKind};
//!
//! let document = Document::parse("p -> q : a . r -> t : a + p -> q : b . r -> t : b", None);
//! let report = document.check(&Options::default());
//! assert_eq!(report.items[0].verdict, Verdict::Unrealizable);
//! assert_eq!(report.items[0].witness.as_ref().unwrap().kind, WitnessKind::Forbidden);
//! ```
//!
//! To work with what it compiled to, take a [`Protocol`], a [`System`], a [`Claim`] or a
//! [`Process`] from it. Walk an [`Automaton`], step a [`Simulator`] on any [`Network`], or
//! step a [`Reducer`]. A [`ProtocolBuilder`] makes a document without text, and a [`Sheet`]
//! grades homework.

// With the feature, the page's crate can reach internals, which need no more
// documentation than the rest.
#![cfg_attr(
    not(feature = "playground"),
    warn(missing_docs, missing_debug_implementations)
)]

mod analysis;
mod api;
mod base;
mod model;
mod output;
mod syntax;
#[cfg(test)]
mod testing;

pub use analysis::check::Options;
pub use analysis::realizability::{Method, WitnessKind};
pub use api::builder::{BuildError, ProtocolBuilder};
pub use api::exercise::{Exercise, ExerciseGrade, Grade, Sheet, SheetError, Unmet};
pub use api::handles::{
    Automaton, Claim, Edge, ForeignHandle, KnowledgeError, LimitError, Message,
    Participant, Process, Product, Protocol, Relation, StateId, System,
};
pub use api::link::{Link, LinkError};
pub use api::simulator::{
    Blocked, IllegalMove, Move, Obstacle, Progress, Queue, Reducer, RunStatus, Simulator,
    Standing,
};
pub use base::diagnostic::{Diagnostic, Edit, Fix, Label, Severity, Span};
pub use base::limits;
pub use model::document::{Document, ItemKind, UnknownConstant};
pub use model::projection::merge::Merge;
pub use model::protocol::classify::Class;
pub use model::run::{Action, Network, Step};
pub use output::export::{ExportError, MergeError, Selection, Target};
pub use output::report::repair::{Repair, RepairError};
pub use output::report::{
    Blame, Evidence, FifoReport, ItemReport, Limit, MergeReport, Need, ProcessReport,
    Properties, Report, Status, Stranded, Stranding, Verdict, Witness,
};
pub use syntax::decode::decode;
pub use syntax::turing::turing_protocol;
pub use syntax::{Format, with_imports};

#[cfg(feature = "cli")]
#[doc(hidden)]
pub use api::command_line;
#[cfg(feature = "playground")]
#[doc(hidden)]
pub use api::playground;

//! Types, processes and derivations as a textbook sets them: lines of classified pieces,
//! broken by their structure. The page colours them, and the export writes them as LaTeX.

mod abbreviations;
mod derivation;
mod local;
mod loops;
mod process;
mod proof;
#[cfg(test)]
mod tests;
mod text;
#[cfg(feature = "playground")]
mod thread;
mod unfold;

pub use derivation::derivation;
pub use local::Notation;
#[cfg(feature = "playground")]
pub use local::{Branch, LocalType, Place};
#[cfg(feature = "playground")]
pub use loops::name_loops;
#[cfg(feature = "playground")]
pub use proof::Tree;
pub use proof::{Derivation, Inference, Premise, Room};
pub use text::{Kind, Line, Piece};
#[cfg(feature = "playground")]
pub use text::{Mark, Text};
#[cfg(feature = "playground")]
pub use thread::ThreadText;
pub use unfold::{local_type, state_type, state_type_within};

//! Runs as plain data, apart from any automaton.

pub mod chart;
mod step;

#[cfg(feature = "playground")]
pub use step::halves;
pub use step::{Action, Step, binary_suffix};

pub use crate::syntax::Network;

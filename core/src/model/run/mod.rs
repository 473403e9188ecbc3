//! Runs as plain data, apart from any automaton.

pub mod chart;
mod step;

pub use step::{Action, Step, binary_suffix, halves};

pub use crate::syntax::Network;

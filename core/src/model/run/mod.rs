//! Runs as plain data, apart from any automaton.

pub mod chart;
mod network;
mod step;

pub use network::Network;
pub use step::{Action, Step, binary_suffix};

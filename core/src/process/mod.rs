//! π-calculus processes with mixed choice and delegation: their names, types, reductions
//! and deadlocks.

mod brackets;
pub mod code;
mod errors;
pub mod explore;
mod program;
pub mod progress;
pub mod reduce;
#[cfg(test)]
mod tests;
pub mod typing;

pub use program::{Program, Slot};

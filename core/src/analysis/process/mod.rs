//! π-calculus processes with mixed choice and delegation: their types, reductions
//! and deadlocks.

mod brackets;
mod clusters;
mod deadlock;
mod endless;
pub mod evaluate;
pub mod explore;
#[cfg(any(test, feature = "playground"))]
mod preservation;
pub mod progress;
pub mod reduce;
mod relevance;
mod seats;
#[cfg(test)]
mod tests;
pub mod typing;
mod waits;
pub mod watch;

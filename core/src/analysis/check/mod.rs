//! Asks the right questions of each item, and gives typed outcomes with their causes.
//! Nothing here is worded.

pub mod counterexample;
pub mod merge;
pub mod process;
pub mod system;
#[cfg(test)]
mod tests;
pub mod window;

pub use super::options::Options;

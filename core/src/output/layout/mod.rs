//! The steps of laying out an automaton that do not depend on what draws it.
//!
//! Parallel transitions are merged into one edge, straight runs of edges are folded into
//! chains, states are put in ranks, and each label goes in the layer where the picture grows
//! least, in whichever style it is drawn. States and edges are known only by their numbers.
//! The coordinates are left to the caller: the page asks Graphviz for them, and the export
//! to TikZ works them out itself. `docs/architecture.md` says why.

mod chains;
mod labels;
mod merge;
mod ranks;
mod style;
#[cfg(test)]
mod tests;

pub use chains::{Link, chains};
pub use labels::{Label, choose_layers};
pub use merge::merge_parallel;
pub use ranks::Ranking;
pub use style::{Pair, Style};

//! The steps of laying out an automaton that do not depend on what draws it.
//!
//! Messages that differ only in value become one, and parallel transitions one edge. Straight
//! runs of edges are folded into chains, states are put in ranks, and each label goes in the
//! layer where the picture grows least, in whichever style it is drawn. Only the steps about
//! values look at messages, and the others know states and edges by their numbers.
//! The coordinates are left to the caller: the page asks Graphviz for them, and the export
//! to TikZ works them out itself. `docs/architecture.md` says why.

mod chains;
mod folding;
mod labels;
mod merge;
mod ranks;
mod style;
#[cfg(test)]
mod tests;
mod values;

pub use chains::{Link, chains};
pub use folding::compact;
pub use labels::{Label, choose_layers};
pub use merge::merge_parallel;
pub use ranks::Ranking;
pub use style::{Pair, Style};
pub use values::MergedMachine;
#[cfg(feature = "playground")]
pub use values::{ValueGroup, merge_values, shape};

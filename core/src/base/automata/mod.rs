//! Finite automata over numbered letters, and the searches that the other modules build
//! on.

mod backwards;
mod components;
mod determinize;
mod dfa;
mod fold;
pub mod grammar;
mod minimize;
mod search;
mod stubborn;

pub use backwards::Backwards;
pub use components::components;
pub use determinize::{Nfa, Nondeterministic, determinize, shuffle};
pub use dfa::{Dfa, Edge, Incoming, Letter, State};
pub use fold::fold;
pub use search::{Node, Search, Table};
pub use stubborn::stubborn_group;

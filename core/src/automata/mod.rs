//! Finite automata over numbered letters, and the searches that the other modules build
//! on.

mod components;
mod determinize;
mod dfa;
mod minimize;
mod search;

pub use components::components;
pub use determinize::{Nfa, Nondeterministic, determinize, shuffle};
pub use dfa::{Dfa, Edge, Incoming, Letter, State};
pub use search::{Node, Search, Table};

//! What knows nothing of session types: automata, budgets, diagnostics and limits.

pub mod automata;
pub mod budget;
pub mod diagnostic;
pub mod ids;
pub mod limits;
pub mod normal_form;
pub mod prose;

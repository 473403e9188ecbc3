//! The questions that can be asked of a document. Their answers are typed values, which
//! `output` puts into words.

pub mod check;
pub mod equivalence;
pub mod explain;
pub mod needs;
pub mod options;
pub mod process;
pub mod realizability;
pub mod repair;
pub mod synthesis;

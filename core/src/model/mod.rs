//! What a document means: the paper's definitions of protocols, systems, networks, types
//! and processes, and how a syntax tree is compiled to them.

pub mod document;
pub mod elaboration;
pub mod network;
pub mod program;
pub mod projection;
pub mod protocol;
pub mod run;
pub mod system;
pub mod types;

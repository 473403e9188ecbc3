//! What programs and the page call: handles on items, a builder of protocols, the
//! steppers, links and homework.

pub mod builder;
#[cfg(feature = "cli")]
pub mod command_line;
pub mod exercise;
pub mod handles;
pub mod link;
#[cfg(feature = "playground")]
pub mod playground;
pub mod simulator;

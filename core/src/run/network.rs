//! The choice of network. What each one does is in [`crate::network`].

use serde::{Deserialize, Serialize};

/// How messages travel.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Network {
    /// Sender and receiver act together
    #[default]
    Rendezvous,
    /// Each ordered pair of participants has a queue
    Fifo,
}

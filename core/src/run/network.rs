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
impl Network {
    #[cfg(test)]
    pub(crate) const ALL: [Network; 2] = [Network::Rendezvous, Network::Fifo];

    /// Whether a message is sent in one step and received in another.
    pub fn has_queues(self) -> bool {
        match self {
            Network::Rendezvous => false,
            Network::Fifo => true,
        }
    }
}

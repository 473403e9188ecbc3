//! The choice of network. What each one does is in `model::network`.

use serde::{Deserialize, Serialize};

/// How messages travel.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Network {
    /// Sender and receiver act together
    #[default]
    Rendezvous,
    /// Each ordered pair of participants has a queue
    Fifo,
    /// Each receiver has one queue, for all its senders
    Mailbox,
    /// Any message may overtake any other
    Unordered,
}
impl Network {
    /// Every network. Later releases may add more.
    pub const ALL: &[Network] =
        &[Network::Rendezvous, Network::Fifo, Network::Mailbox, Network::Unordered];

    /// The words that name it after a verb, with a space before them. Rendezvous is the
    /// default, and gets none.
    pub(crate) fn over(self) -> &'static str {
        match self {
            Network::Rendezvous => "",
            Network::Fifo => " over FIFO channels",
            Network::Mailbox => " over mailboxes",
            Network::Unordered => " over unordered delivery",
        }
    }

    /// Whether a message is sent in one step and received in another.
    pub fn has_queues(self) -> bool {
        match self {
            Network::Rendezvous => false,
            Network::Fifo | Network::Mailbox | Network::Unordered => true,
        }
    }
}

//! The settings of a check.

use serde::{Deserialize, Serialize};

use crate::base::limits::{DEFAULT_BOUND, DEFAULT_BUDGET};
use crate::model::run::Network;
use crate::syntax::tree::Drawing;

/// How to check. Start from [`Options::default`] and set fields.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Options {
    /// The network to check on.
    pub network: Network,
    /// How many messages a queue holds at first, in the search of a system with no protocol.
    /// The search raises it while the budget lasts, and every verdict on a protocol, a
    /// system or a process is for queues of any length.
    pub bound: u32,
    /// The steps that deciding one item may take.
    pub budget: u64,
    /// Whether `network` also counts for a sequence diagram that names its own. Any network
    /// but the default does so anyway.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub overrides_diagrams: bool,
}

impl Options {
    /// The same with the network that a diagram is checked on.
    pub(crate) fn for_diagram(&self, drawing: &Drawing) -> Options {
        let is_chosen = self.overrides_diagrams || self.network != Network::default();
        let own = drawing.network.filter(|_| !is_chosen);
        Options { network: own.unwrap_or(self.network), ..*self }
    }
}

impl Default for Options {
    fn default() -> Self {
        Options {
            network: Network::Rendezvous,
            bound: DEFAULT_BOUND,
            budget: DEFAULT_BUDGET,
            overrides_diagrams: false,
        }
    }
}

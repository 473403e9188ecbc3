//! From a protocol to its participants' automata, which form its *canonical system*.

mod coarse;
mod knowledge;
pub mod merge;
mod subset;

use std::sync::OnceLock;

pub use knowledge::knowledge;

use crate::base::budget::Bounded;
use crate::model::protocol::Protocol;
use crate::model::system::System;

/// A protocol with its canonical system, which is computed on first use.
pub struct Projected {
    protocol: Protocol,
    canonical: OnceLock<Bounded<System>>,
    coarse: OnceLock<Bounded<System>>,
}

impl Projected {
    pub fn new(protocol: Protocol) -> Projected {
        Projected {
            protocol,
            canonical: OnceLock::new(),
            coarse: OnceLock::new(),
        }
    }

    pub fn canonical(&self) -> Bounded<&System> {
        let canonical = self
            .canonical
            .get_or_init(|| subset::canonical_system(&self.protocol));
        canonical.as_ref().map_err(|exhausted| *exhausted)
    }

    /// A system that can run every path of the protocol, and may realize it. There is none
    /// if this too passes the limit on compiling.
    pub fn coarse(&self) -> Option<&System> {
        self.coarse.get_or_init(|| coarse::coarse_system(self)).as_ref().ok()
    }
}

impl std::ops::Deref for Projected {
    type Target = Protocol;

    fn deref(&self) -> &Protocol {
        &self.protocol
    }
}

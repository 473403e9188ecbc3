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
    without_picks: OnceLock<Bounded<Box<Projected>>>,
}

impl Projected {
    pub fn new(protocol: Protocol) -> Projected {
        Projected {
            protocol,
            canonical: OnceLock::new(),
            coarse: OnceLock::new(),
            without_picks: OnceLock::new(),
        }
    }

    /// The protocol as written systems and local types see it, since they cannot pick.
    pub fn without_picks(&self) -> Bounded<&Projected> {
        if !self.alphabet.has_picks() {
            return Ok(self);
        }
        let erase = || Ok(Box::new(Projected::new(self.erase_picks()?)));
        self.without_picks
            .get_or_init(erase)
            .as_deref()
            .map_err(|exhausted| *exhausted)
    }

    /// The projections as local types, which have no picks.
    pub fn local_types(&self) -> Bounded<&System> {
        self.without_picks()?.canonical()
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

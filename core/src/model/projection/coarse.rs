//! A system for a protocol whose projections are too large.
//!
//! A projection remembers all that its participant could deduce, such as which secrets fit
//! the hints so far, and the participant may need none of it. Here one whose projection
//! grows out of hand forgets instead. That is only a guess at an implementation: if it
//! realizes the protocol, the protocol is realizable, and otherwise nothing follows.

use crate::base::automata::{determinize, fold};
use crate::base::budget::{Bounded, Budget, cost};
use crate::base::limits::MAX_COMPILE_STEPS;
use crate::model::protocol::{Erasure, Protocol};
use crate::model::system::System;

/// The steps that a projection may take for each state and edge of the protocol.
const STEPS_PER_ITEM: u64 = 64;

pub fn coarse_system(protocol: &Protocol) -> Bounded<System> {
    let mut budget = Budget::new(MAX_COMPILE_STEPS);
    let alphabet = &protocol.alphabet;
    let locals = alphabet.roles().zip(protocol.part_of_role()).map(|(role, part)| {
        let view = Erasure { global: &protocol.parts[part], alphabet, role };
        let size = view.global.size();
        let exact = budget
            .slice(STEPS_PER_ITEM * size as u64, |slice| determinize(&view, &[0], slice));
        budget.spend(cost::LOOKUP * size)?;
        Ok(exact.map_or_else(|_| fold(&view), |subsets| subsets.dfa).minimized())
    });
    Ok(System::new(alphabet.clone(), locals.collect::<Bounded<_>>()?))
}

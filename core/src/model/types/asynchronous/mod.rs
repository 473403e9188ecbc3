//! Subtyping over FIFO channels, where a subtype may send early.
//!
//! The subtype T is run against partners that do just what the supertype U expects of
//! them: each receive of U puts a message on its way to T, and each send of U takes one
//! that T has sent. `T <: U` holds if no message is refused, none stays unread for ever,
//! and nobody waits in vain. With one partner, that is the relation of Bravetti, Carbone,
//! Lange, Yoshida and Zavattaro, *A Sound Algorithm for Asynchronous Session Subtyping*.
//! Each further partner has queues of its own, so a step may pass those with others, as in
//! Ghilezan, Pantović, Prokić, Scalas and Yoshida, *Precise Subtyping for Asynchronous
//! Multiparty Sessions*.
//!
//! The relation is undecidable. A search of the positions finds faults, and proves the
//! claim if it ends. Where a queue grows without end, an abstraction may still prove it.

mod abstraction;
mod pair;
mod position;
mod schedule;
mod search;
mod starvation;
#[cfg(test)]
mod tests;

pub use self::pair::{Pair, SUBTYPE, SUPERTYPE, Sent};
use self::position::Move;
pub use self::position::{Fault, Position};
use self::search::{Finding, prove, search};
use super::{Claim, Declarations, Endpoint};
use crate::base::budget::{Bounded, Budget, Exhausted};

/// The most steps of the first search, which settles most claims.
const FIRST_SEARCH_STEPS: u64 = 50_000;

/// How many messages of each queue the abstraction keeps, in the order of its attempts.
const KEPT_MESSAGES: [usize; 3] = [1, 2, 4];

/// Each attempt of the abstraction may take the steps that are left, divided by this.
const ABSTRACTION_DIVISOR: u64 = 8;

/// The answer to a claim of subtyping over FIFO channels.
pub enum Outcome<'d> {
    Holds(Proof),
    Fails(Box<Pair<'d>>, Refutation),
    Unknown(Unsettled),
}

#[derive(Debug, Clone, Copy)]
pub struct Unsettled {
    pub open: Open,
    /// Whether some attempt ran out of steps, so that a larger budget might give an answer.
    pub ran_out: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Proof {
    /// It holds under rendezvous.
    InStep,
    /// Every position was visited.
    Search,
    Abstraction,
}

/// A run from the start, and what is wrong with the position that it leads to.
#[derive(Debug)]
pub struct Refutation {
    pub run: Vec<Move>,
    pub position: Position,
    pub fault: Fault,
}

/// Why there is no answer.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Open {
    /// The types are out of step at these states. One of them is a choice between sending
    /// and receiving, or between partners, whose outcome depends on timing.
    Race([Endpoint; 2]),
    /// It is not settled which receive, if any, takes the payload of a message.
    Payload,
    /// More steps were passed than the limit allows.
    Passed,
    Limit(Exhausted),
}

impl Claim {
    /// Decides the claim, which must be one of subtyping, over FIFO channels.
    pub fn over_fifo<'d>(
        self,
        declarations: &'d impl Declarations,
        budget: &mut Budget,
    ) -> Outcome<'d> {
        decide(self, declarations, &[], budget)
    }
}

/// `assumed` are the claims in whose payloads this one came up. They are taken to hold,
/// which makes the relation coinductive.
fn decide<'d>(
    claim: Claim,
    declarations: &'d impl Declarations,
    assumed: &[Claim],
    budget: &mut Budget,
) -> Outcome<'d> {
    let mut attempt = || -> Bounded<Outcome<'d>> {
        if claim.mismatch(declarations, budget)?.is_none() {
            return Ok(Outcome::Holds(Proof::InStep));
        }
        let pair = Pair::new(claim, declarations, assumed, budget)?;
        let mut ran_out = pair.payloads_ran_out;
        Ok(match settle(&pair, &mut ran_out, budget) {
            Ok(proof) => Outcome::Holds(proof),
            Err(Finding::Fault(found)) => Outcome::Fails(Box::new(pair), found),
            Err(Finding::Open(open)) => Outcome::Unknown(Unsettled { open, ran_out }),
        })
    };
    attempt().unwrap_or_else(|limit| {
        let ran_out = limit == Exhausted::Steps;
        Outcome::Unknown(Unsettled { open: Open::Limit(limit), ran_out })
    })
}

/// Each method is tried with either side in the lead. Letting the supertype lead is the
/// same as asking whether `dual(U) <: dual(T)`, whose queues may be simpler. `ran_out` is
/// set if an attempt that more steps might help has used up its share.
fn settle(
    pair: &Pair,
    ran_out: &mut bool,
    budget: &mut Budget,
) -> Result<Proof, Finding> {
    let search_with = |leader: usize, budget: &mut Budget| {
        search(pair, leader, budget).map(|()| Proof::Search)
    };
    let steps = FIRST_SEARCH_STEPS.min(budget.quarter());
    let mut open = match budget.slice(steps, |budget| search_with(SUBTYPE, budget)) {
        Err(Finding::Open(open)) => open,
        settled => return settled,
    };
    for kept in KEPT_MESSAGES {
        for leader in [SUBTYPE, SUPERTYPE] {
            let steps = budget.left() / ABSTRACTION_DIVISOR;
            let (is_proved, left) = budget.slice(steps, |budget| {
                (prove(pair, leader, kept, budget), budget.left())
            });
            if is_proved {
                return Ok(Proof::Abstraction);
            }
            // The abstraction covers the real positions, so it would meet their race too.
            *ran_out |= left == 0 && !matches!(open, Open::Race(_) | Open::Payload);
        }
    }
    for leader in [SUBTYPE, SUPERTYPE] {
        let steps = budget.half_unless_last(leader == SUPERTYPE);
        let (found, left) =
            budget.slice(steps, |budget| (search_with(leader, budget), budget.left()));
        *ran_out |= left == 0;
        match found {
            Err(Finding::Open(later)) if matches!(open, Open::Limit(_)) => open = later,
            Err(Finding::Open(_)) => {}
            settled => return settled,
        }
    }
    Err(Finding::Open(open))
}

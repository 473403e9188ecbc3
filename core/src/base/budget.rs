//! Budgets, which bound the work of a computation. Work is counted in steps, never in
//! seconds, so a verdict is the same on every machine.

use crate::base::limits::{MAX_SEARCH_BYTES, MAX_STATES};

/// The steps that a computation may still take. One step is about one look at a
/// transition.
#[derive(Debug)]
pub struct Budget {
    left: u64,
}

/// What the kinds of work that recur are charged, in steps. A cost that only one file
/// needs is a constant in that file.
///
/// These are rough weights. Changing one changes which checks finish within a budget, and
/// so can turn a verdict into `unknown`.
pub mod cost {
    /// Looking something up in a set or a map, as a search does to see whether it has
    /// been somewhere before.
    pub const LOOKUP: usize = 4;

    /// Copying, sorting or indexing one edge or state of a graph, or one branch of a
    /// choice.
    pub const EDGE: usize = 8;

    /// Building or unpacking one node of a search, apart from what depends on its size.
    pub const NODE: usize = 8;

    /// Building or copying one node of a global or local type.
    pub const TERM: usize = 32;

    /// Finding out whether a move that a participant offers can happen on the network.
    pub const OFFER: usize = 2;

    /// How many neighbouring entries of a list are read or copied in one step. A length
    /// is divided by this.
    pub const READS_PER_STEP: usize = 4;
}

/// Why a computation stopped before it had an answer.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Exhausted {
    Steps,
    States,
    Memory,
}

pub type Bounded<T> = Result<T, Exhausted>;

/// The steps for a job that the verdict does not need, such as a class test or one search
/// for a better witness, when the check itself has `steps`.
pub fn side_share(steps: u64) -> u64 {
    const SIDE_DIVISOR: u64 = 10;
    steps / SIDE_DIVISOR
}

impl Budget {
    pub fn new(steps: u64) -> Self {
        Budget { left: steps }
    }

    pub fn left(&self) -> u64 {
        self.left
    }

    /// The share of a quick attempt, which leaves most of the steps to what follows.
    pub fn quarter(&self) -> u64 {
        self.left / 4
    }

    /// The share of an attempt that is as likely to succeed as what follows.
    pub fn half(&self) -> u64 {
        self.left / 2
    }

    /// The share of a search whose results need a little more work afterwards.
    pub fn three_quarters(&self) -> u64 {
        self.quarter() * 3
    }

    /// The share of one in a row of jobs, of which most are expected to be cheap. The last
    /// may use all that is left.
    pub fn half_unless_last(&self, is_last: bool) -> u64 {
        if is_last { self.left } else { self.half() }
    }

    #[inline]
    pub fn spend(&mut self, steps: usize) -> Bounded<()> {
        let affordable = steps as u64 <= self.left;
        self.left = self.left.saturating_sub(steps as u64);
        if affordable { Ok(()) } else { Err(Exhausted::Steps) }
    }

    /// Runs `work` on at most `steps` of this budget, and charges what it used.
    pub fn slice<T>(&mut self, steps: u64, work: impl FnOnce(&mut Budget) -> T) -> T {
        let granted = steps.min(self.left);
        let mut slice = Budget::new(granted);
        let result = work(&mut slice);
        self.left -= granted - slice.left;
        result
    }
}

impl Exhausted {
    /// The limit that was reached, as a noun phrase. `steps` is the size of the budget in
    /// force.
    pub fn limit(self, steps: u64) -> String {
        match self {
            Exhausted::Steps => {
                format!(
                    "the budget of {} step{}",
                    grouped(steps),
                    if steps == 1 { "" } else { "s" }
                )
            }
            Exhausted::States => {
                format!("the limit of {} states", grouped(MAX_STATES as u64))
            }
            Exhausted::Memory => {
                format!("the limit of {} MiB for one search", MAX_SEARCH_BYTES >> 20)
            }
        }
    }
}

/// `1234567` as `1,234,567`.
pub fn grouped(number: u64) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

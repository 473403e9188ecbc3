//! Support for the property tests: seeded generators, and an oracle written from the
//! definitions alone.

pub mod computing;
pub mod findings;
pub mod generate;
pub mod oracle;
pub mod programs;
pub mod queues;
pub mod reducer;
pub mod services;
pub mod valued;

use fastrand::Rng;

use crate::model::projection::Projected;
use crate::model::system::System;
use crate::syntax::tree::ItemId;
use crate::{Document, ItemReport, Options};

/// Runs `test` on seeds `0..cases`. Set `RENDEZ_CASES` to a factor to run more.
pub fn for_seeds(cases: u64, mut test: impl FnMut(&mut Rng)) {
    let factor =
        std::env::var("RENDEZ_CASES").map_or(1, |factor| factor.parse().unwrap());
    for seed in 0..cases * factor {
        test(&mut Rng::with_seed(seed));
    }
}

pub fn read(source: &str) -> Document {
    let document = Document::parse(source, None);
    assert!(!document.has_errors(), "{source}\n{:#?}", document.diagnostics());
    document
}

pub fn first_protocol(document: &Document) -> &Projected {
    document.model.protocol(ItemId(0)).unwrap()
}

/// The last item's system, written or projected.
pub fn last_system(document: &Document) -> &System {
    document.model.system(document.model.select(None).unwrap()).unwrap()
}

/// The report on the last item, under a budget that keeps undecided cases quick.
pub fn check(source: &str, mut options: Options) -> ItemReport {
    options.budget = options.budget.min(2_000_000);
    let document = read(source);
    document
        .check_item(document.items().last().unwrap(), &options)
        .items
        .remove(0)
}

/// Counts outcomes, so that a test can show that its generator reached each of them.
#[derive(Default, Debug)]
pub struct Tally(std::collections::BTreeMap<String, usize>);

impl Tally {
    pub fn add(&mut self, outcome: impl ToString) {
        *self.0.entry(outcome.to_string()).or_default() += 1;
    }

    pub fn require(&self, at_least: usize, outcomes: &[&str]) {
        println!("{self:?}");
        for outcome in outcomes {
            assert!(
                self.0.get(*outcome).is_some_and(|count| *count >= at_least),
                "too few of {outcome}: {self:?}"
            );
        }
    }
}

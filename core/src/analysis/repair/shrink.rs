//! Looks for a smaller repair than the plans have given, by trying one message at every site.
//! It often takes the place of several, as one at the head of a loop does for one in each
//! branch.

use super::RepairSearch;
use super::plans::{Addition, Plan};
use crate::base::budget::Bounded;
use crate::base::limits::MAX_REPAIRS;

/// How many candidates are tried as a repair of one message, and again in place of two or
/// more messages of a longer repair.
const MOST_TRIALS: usize = 400;

/// How many candidates may stay undecided, each of which uses up its whole budget.
const MOST_UNDECIDED: usize = 3;

impl RepairSearch<'_> {
    pub(super) fn shrink(&mut self) -> Bounded<()> {
        let (planner, limit) = (self.planner, self.undecided + MOST_UNDECIDED);
        let size = self.smallest().map(|plan| planner.size(plan));
        if size == Some((1, 0)) {
            return Ok(());
        }
        let singles = || planner.pairs().flat_map(|ends| planner.anywhere(ends));
        // The smallest repair can be a subtle one, so the plainer ones stay on offer beside it.
        let wanted = if size.is_some() { self.found.len() + 1 } else { MAX_REPAIRS };
        let is_smaller =
            |single: &Addition| size.is_none_or(|size| planner.size(&[*single]) < size);
        for single in singles().take(MOST_TRIALS).filter(is_smaller) {
            if self.undecided >= limit || self.found.len() == wanted {
                break;
            }
            self.attempt(vec![single], false)?;
        }
        let mut trials = 0..MOST_TRIALS;
        while let Some(best) = self.smallest().filter(|plan| plan.len() > 2).cloned() {
            // The new message is most likely between the same two as one that goes.
            let likely = removals(&best).flat_map(|(rest, removed)| {
                let mut pairs =
                    Vec::from_iter(removed.iter().map(|gone| [gone.from, gone.to]));
                pairs.dedup();
                let singles = pairs.into_iter().flat_map(|ends| planner.anywhere(ends));
                singles.map(move |single| [&rest[..], &[single]].concat())
            });
            let others = removals(&best).flat_map(|(rest, _)| {
                singles().map(move |single| [&rest[..], &[single]].concat())
            });
            for (plan, _) in likely.chain(others).zip(&mut trials) {
                if self.undecided >= limit || self.attempt(plan, false)? {
                    break;
                }
            }
            if self.smallest() == Some(&best) {
                break;
            }
        }
        Ok(())
    }

    fn smallest(&self) -> Option<&Plan> {
        self.found.iter().min_by_key(|plan| self.planner.size(plan))
    }
}

/// The ways to take several messages out of `plan`, each as what stays and what goes. First
/// come all the messages between one pair, and then any two.
fn removals(plan: &Plan) -> impl Iterator<Item = (Plan, Plan)> {
    let ends = |addition: &Addition| [addition.from, addition.to];
    let mut pairs = Vec::from_iter(plan.iter().map(ends));
    pairs.sort_unstable();
    pairs.dedup();
    let by_pair = pairs
        .into_iter()
        .map(move |pair| plan.iter().partition(|addition| ends(addition) != pair));
    let twos = (0..plan.len())
        .flat_map(|second| (0..second).rev().map(move |first| (first, second)));
    let by_two = twos.map(|(first, second)| {
        let rest =
            [&plan[..first], &plan[first + 1..second], &plan[second + 1..]].concat();
        (rest, vec![plan[first], plan[second]])
    });
    by_pair
        .filter(|(_, removed): &(Plan, Plan)| removed.len() > 2)
        .chain(by_two)
}

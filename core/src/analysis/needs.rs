//! What a sequence diagram assumes: who must know the outcome of which box for it to be
//! realizable.
//!
//! The search first tells everyone everything that concerns them. If that makes the diagram
//! realizable, it takes tellings away for as long as it stays so. Each trial is a whole
//! check, so the result is exact: it suffices, and it does not without any one of its
//! members. It need not be the smallest such list.

use std::cmp::Reverse;

use super::check::{Options, system};
use crate::base::budget::{Bounded, Budget, Exhausted, side_share};
use crate::base::limits::MAX_HIDDEN_MESSAGES;
use crate::model::document::{Model, ONLY_ITEM};
use crate::syntax::tree::{Drawing, ItemId, Telling};

/// The steps that a trial is charged for each participant, and each state and edge.
const TRIAL_COST: usize = 4;

/// The steps of a trial whose answer matters only if it is yes.
const QUICK_STEPS: u64 = 200_000;

/// The budget pays for fewer than this many trials that each get all of it.
const LONG_TRIALS: u64 = 3;

#[derive(Default)]
pub struct Needs {
    /// In the order of the text. There are none if telling does not help.
    pub tellings: Vec<Telling>,
    /// Whether `known`, with no names, above each of their boxes does as well.
    pub is_known_enough: bool,
}

struct Trials<'a> {
    model: &'a Model,
    item: ItemId,
    options: Options,
    budget: Budget,
}

/// The needs of the diagram `item`, which must not be realizable as it is.
pub fn needs(
    model: &Model,
    item: ItemId,
    drawing: &Drawing,
    options: &Options,
) -> Bounded<Needs> {
    let sections = drawing.decisions.iter().map(|decision| decision.guards.len());
    if sections.sum::<usize>().saturating_mul(drawing.participants.len())
        > MAX_HIDDEN_MESSAGES
    {
        return Err(Exhausted::States);
    }
    let mut trials = Trials {
        model,
        item,
        options: *options,
        budget: Budget::new(options.budget),
    };
    let everything = candidates(drawing);
    let mut concerned = everything.clone();
    concerned.retain(|telling| drawing.concerns(*telling));
    let start = if trials.suffices(&concerned)? {
        concerned.clone()
    } else if everything != concerned && trials.suffices(&everything)? {
        everything
    } else {
        return Ok(Needs::default());
    };
    let mut tellings = trials.shrunk(start)?;
    let mut known = concerned;
    known.retain(|one| tellings.iter().any(|need| need.decision == one.decision));
    let is_known_enough = trials.suffices(&known) == Ok(true);
    tellings.sort_by_cached_key(|telling| {
        (drawing.decisions[telling.decision].keyword.span.start, telling.participant)
    });
    Ok(Needs { tellings, is_known_enough })
}

/// Every telling that is not declared yet, box by box. Within a box, those come first that
/// are best done without: whoever starts by receiving, or comes in late, can often learn
/// the outcome from the others.
fn candidates(drawing: &Drawing) -> Vec<Telling> {
    let mut all = Vec::new();
    for (number, decision) in drawing.decisions.iter().enumerate() {
        let is_untold = |participant: &usize| {
            decision.decider != Some(*participant) && !decision.told.contains(participant)
        };
        let mut untold =
            Vec::from_iter((0..drawing.participants.len()).filter(is_untold));
        untold.sort_by_cached_key(|participant| {
            let first = drawing.participants[*participant].first_part(decision.reach);
            first.map(|part| (!part.is_receive, Reverse(part.at)))
        });
        let telling = |participant| Telling { decision: number, participant };
        all.extend(untold.into_iter().map(telling));
    }
    all
}

impl Trials<'_> {
    /// Whether the diagram is realizable with these `tellings`, if a check with so many
    /// `steps` settles that.
    fn attempt(&mut self, tellings: &[Telling], steps: u64) -> Bounded<Option<bool>> {
        if tellings.is_empty() {
            return Ok(Some(false));
        }
        let model = self.model.informed(self.item, tellings).ok_or(Exhausted::States)?;
        let protocol = model.protocol(ONLY_ITEM).ok_or(Exhausted::States)?;
        let size: usize = protocol.parts.iter().map(|part| part.size()).sum();
        self.budget
            .spend(TRIAL_COST * size * protocol.alphabet.role_count())?;
        let options = Options { budget: steps, ..self.options };
        Ok(system::check(&model, ONLY_ITEM, &options)
            .decided?
            .holds_on(options.network))
    }

    /// Whether the diagram is realizable with these `tellings`. The rare check that needs all
    /// of a verdict's steps is charged for, so that there are only a few.
    fn suffices(&mut self, tellings: &[Telling]) -> Bounded<bool> {
        let steps = self.options.budget;
        if let Some(holds) = self.attempt(tellings, side_share(steps))? {
            return Ok(holds);
        }
        self.budget
            .spend(usize::try_from(steps / LONG_TRIALS).unwrap_or(usize::MAX))?;
        self.attempt(tellings, steps)?.ok_or(Exhausted::Steps)
    }

    /// Takes away from `kept`, which suffices, until nothing more can go.
    fn shrunk(&mut self, mut kept: Vec<Telling>) -> Bounded<Vec<Telling>> {
        let all = kept.clone();
        self.thin_out(&mut kept, &all)?;
        // A telling can be needed only for the sake of another, which may go later.
        loop {
            let before = kept.clone();
            for telling in &before {
                let fewer = without(&kept, &[*telling]);
                if self.suffices(&fewer)? {
                    kept = fewer;
                }
            }
            if kept == before {
                return Ok(kept);
            }
        }
    }

    /// Takes from `kept` those of `some` that a quick check shows to be needless, as many at
    /// once as it can. Showing that a telling is needed takes far longer, and is left for the end.
    fn thin_out(&mut self, kept: &mut Vec<Telling>, some: &[Telling]) -> Bounded<()> {
        let (fewer, steps) = (without(kept, some), side_share(self.options.budget));
        if self.attempt(&fewer, steps.min(QUICK_STEPS))? == Some(true) {
            *kept = fewer;
        } else if some.len() > 1 {
            let (first, second) = some.split_at(some.len() / 2);
            self.thin_out(kept, first)?;
            self.thin_out(kept, second)?;
        }
        Ok(())
    }
}

fn without(all: &[Telling], some: &[Telling]) -> Vec<Telling> {
    all.iter()
        .copied()
        .filter(|telling| !some.contains(telling))
        .collect()
}

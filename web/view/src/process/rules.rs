//! The rule that a step of a process uses.

use rendez::Step;
use rendez::playground::{Reduction, code};

use crate::RuleUse;

/// The rule that makes `reduction`, and what it did.
pub fn first_rule(reduction: &Reduction, step: &Step) -> RuleUse {
    let (thread, message) = (reduction.places()[0].0.0, code(step.message()));
    match reduction {
        Reduction::If(_) => RuleUse::new(
            "R-if",
            format!(
                "{} is {}, so thread {thread} goes on after {}.",
                code(step.condition.as_deref().unwrap_or_default()),
                step.label == "then",
                code(&step.label)
            ),
        ),
        Reduction::Exchange([_, (receiver, _)]) => RuleUse::new(
            "PR-exc",
            format!("thread {thread} sends {message} to thread {}.", receiver.0),
        ),
        Reduction::Open(_) => {
            RuleUse::new("R-open", format!("{step}, and each gets its endpoint."))
        }
        Reduction::Send(_) => RuleUse::new(
            "R-send",
            format!("thread {thread} leaves {message} in its queue."),
        ),
        Reduction::Receive(..) => RuleUse::new(
            "R-recv",
            format!("thread {thread} takes {message} from its queue."),
        ),
    }
}

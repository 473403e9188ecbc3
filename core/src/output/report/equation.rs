//! Words the verdict on a claim that two protocols are equal.

use super::types::sides;
use super::{ItemReport, Verdict, Witness};
use crate::analysis::equivalence::Surplus;
use crate::analysis::realizability::WitnessKind;
use crate::base::budget::Bounded;
use crate::base::prose::code;
use crate::model::document::{ItemKind, Model};
use crate::model::projection::Projected;
use crate::model::run::Step;
use crate::syntax::tree::ItemId;

const RULE: &str = "Two protocols are the same if they have the same words and endless runs, up to the order of independent messages.";

const UNDECIDABLE: &str = "That is undecidable in general. Rendez proves it if no message has moved by more than 64 places, or if both are realizable and have the same projections.";

pub fn word(
    model: &Model,
    item: ItemId,
    protocols: [&Projected; 2],
    found: Bounded<Option<Surplus>>,
    steps: u64,
) -> ItemReport {
    let (_, names) = sides(model, item);
    let [first, second] = names.each_ref().map(code);
    let (verdict, summary) = match &found {
        Ok(None) => {
            (Verdict::Holds, format!("Holds: {first} and {second} have the same runs."))
        }
        Ok(Some(Surplus { side, .. })) => {
            let [own, other] = [*side, 1 - side].map(|side| code(&names[side]));
            (Verdict::Fails, format!("Fails: {own} has a run that {other} lacks."))
        }
        Err(limit) => (
            Verdict::Unknown,
            format!(
                "Unknown: the check found no difference before {}.",
                limit.limit(steps)
            ),
        ),
    };
    let mut report =
        ItemReport::new(ItemKind::Claim, &model.name(item).text, verdict, summary);
    report.reasons.push(RULE.to_owned());
    if let Err(limit) = found {
        report.reasons.push(UNDECIDABLE.to_owned());
        report.stop_at(limit);
    }
    report.witness = found.ok().flatten().map(|Surplus { side, run, is_ending }| {
        let run = protocols[side].alphabet.steps(&run);
        Witness {
            kind: WitnessKind::Difference,
            explanation: vec![surplus(&names, side, &run, is_ending)],
            run,
            lost_after: None,
            blame: None,
        }
    });
    report
}

/// Says that only the protocol `side` can end after `run`, or can take its last step.
pub fn surplus(
    names: &[String; 2],
    side: usize,
    run: &[Step],
    is_ending: bool,
) -> String {
    let [own, other] = [side, 1 - side].map(|side| code(&names[side]));
    let (before, fault) = match run.split_last().filter(|_| !is_ending) {
        Some((last, before)) => {
            (before, format!("allows {}, and {other} does not", code(last)))
        }
        None => (run, format!("may end, and {other} may not")),
    };
    match before {
        [] => format!("At the start, {own} {fault}."),
        [only] => format!("After {}, {own} {fault}.", code(only)),
        _ => format!("After step {}, {own} {fault}.", before.len()),
    }
}

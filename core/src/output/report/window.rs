//! Words the outcome for an item of which only a part has been unfolded.

use super::outcome::{Ending, describe, over, witness};
use super::{FifoReport, ItemReport, Limit, MergeReport, Verdict};
use crate::analysis::check::Options;
use crate::analysis::check::counterexample::Counterexample;
use crate::analysis::check::window::WindowCheck;
use crate::analysis::realizability::Method;
use crate::base::budget::Exhausted;
use crate::base::prose::code;
use crate::model::document::Model;
use crate::model::elaboration::{Partial, Tried, Window};
use crate::model::run::Network;
use crate::syntax::tree::ItemId;

/// The most variables whose values a report lists.
const MOST_VARIABLES: usize = 12;

/// The most numbers, ranges and samples that are listed for one variable.
const MOST_VALUES: usize = 8;

pub fn word(check: &WindowCheck, options: &Options) -> ItemReport {
    let (model, item, network) = (check.model, check.item, options.network);
    let (name, over) =
        (&model.name(item).text, over(network).map(|words| format!(" {words}")));
    let mut report =
        ItemReport::new(model.kind(item), name, Verdict::Unknown, String::new());
    let (found, over) =
        (Counterexample::of_window(check, network), over.unwrap_or_default());
    let protocol = model.protocol(item);
    match (found, protocol, model.partial(item)) {
        (Ok(Some(found)), Some(protocol), _) => {
            let how = Ending::of(&found).clause(&protocol.alphabet);
            (report.verdict, report.method) =
                (Verdict::Unrealizable, Some(Method::Window));
            report.summary = format!("Not realizable{over}: {how}.");
            report.reasons.push(describe(Method::Window).to_owned());
            report.witness = Some(witness(&found, &protocol.alphabet, model, item));
        }
        (found, Some(_), Some(Partial::Window(window))) => {
            report.summary = format!(
                "Unknown{over}: no fault shows with the values that were tried, and there are more."
            );
            report.reasons.extend(extent(window));
            report.stopped_at = Some(Limit::Size);
            if let Err(limit) = found {
                report.stop_at(limit);
                report.reasons.push(match limit {
                    Exhausted::Steps => "The budget ran out before all the runs with those values were tried.".to_owned(),
                    _ => format!("The search stopped at {}.", limit.limit(options.budget)),
                });
            }
            report.reasons.push(ADVICE.to_owned());
        }
        _ => {
            report.summary = format!("Unknown: {}.", why_partial(model, item));
            report.reasons.push(ADVICE.to_owned());
            report.stopped_at = Some(Limit::Size);
        }
    }
    report.merge = protocol.map(|_| MergeReport { plain: None, full: None });
    report.fifo =
        (network.has_queues() && model.alphabet(item).is_some()).then(|| FifoReport {
            bound: options.bound.max(1),
            rendezvous: if check.is_refuted(Network::Rendezvous) {
                Verdict::Unrealizable
            } else {
                Verdict::Unknown
            },
            exhaustive: None,
            immediately_acknowledging: None,
            condition_x: None,
            condition_x_configuration: Default::default(),
            theory: vec![
                "Neither is determined, since only some values were tried.".to_owned(),
            ],
        });
    report
}

const ADVICE: &str = "A few values can show a fault in a protocol, but can prove nothing. For an exact verdict, give each value a range such as `0..9`.";

/// The report on a Scribble protocol whose refinements are refuted. `plain` is the one on
/// its messages alone.
pub fn of_refinements(
    plain: &ItemReport,
    model: &Model,
    item: ItemId,
    options: &Options,
) -> Option<ItemReport> {
    if plain.verdict == Verdict::Unrealizable {
        return None;
    }
    let mut report =
        word(&WindowCheck::of_refinements(model, item, options.budget)?, options);
    let cause = match plain.verdict {
        Verdict::Realizable => {
            "The messages alone are realizable. The fault shows once the refinements count."
        }
        _ => "The fault shows once the refinements count.",
    };
    report.reasons.insert(0, cause.to_owned());
    (report.verdict == Verdict::Unrealizable).then_some(report)
}

/// Why the automata of `item`, which must be partial, are not all of it, as a clause.
pub fn why_partial(model: &Model, item: ItemId) -> String {
    let name = |item: ItemId| code(&model.name(item).text);
    match model.partial(item) {
        Some(Partial::Through(other)) if *other != item => {
            format!(
                "{} rests on {}, which cannot be unfolded in full",
                name(item),
                name(*other)
            )
        }
        Some(Partial::Window(Window { tried, .. })) if !tried.is_empty() => {
            format!(
                "{} cannot be unfolded in full, since {} has too many values",
                name(item),
                code(&tried[0].name)
            )
        }
        _ => format!("{} cannot be unfolded in full", name(item)),
    }
}

/// Sentences on what the window has.
fn extent(Window { tried, is_cut, .. }: &Window) -> impl Iterator<Item = String> {
    let given = tried
        .iter()
        .filter(|each| each.integers.len() + each.others.len() > 0);
    let mut variables = Vec::from_iter(given.take(MOST_VARIABLES + 1).map(values));
    if let Some(last) = variables.get_mut(MOST_VARIABLES) {
        *last = "a few values of each other name".to_owned();
    }
    let values = variables.pop().map(|last| match variables.is_empty() {
        true => format!("Rendez tried {last}."),
        false => format!("Rendez tried {} and {last}.", variables.join(", ")),
    });
    let cut = is_cut.then(|| {
        "Long runs were cut short, since they lead to ever more states.".to_owned()
    });
    values.into_iter().chain(cut)
}

/// As in `x in { 0..3, 7 }`.
fn values(Tried { name, integers, others, .. }: &Tried) -> String {
    let runs =
        integers
            .chunk_by(|a, b| a.checked_add(1) == Some(*b))
            .map(|run| match run {
                [first, .., last] => format!("{first}..{last}"),
                _ => run[0].to_string(),
            });
    let mut shown =
        Vec::from_iter(runs.chain(others.iter().cloned()).take(MOST_VALUES + 1));
    if let Some(last) = shown.get_mut(MOST_VALUES) {
        *last = "…".to_owned();
    }
    format!("`{name} in {{ {} }}`", shown.join(", "))
}

//! Judges the goals `allows` and `forbids`. The item runs on the exercise's network.

use super::Unmet;
use super::goal::Goal;
use super::judge::{Finding, Judge, after, spelt};
use super::reading::has_values;
use super::runs::{RunPattern, is_alike};
use crate::analysis::check::process::Typed;
use crate::base::budget::{Budget, Exhausted, side_share};
use crate::base::prose::code;
use crate::model::document::Meaning;
use crate::model::protocol::Alphabet;
use crate::model::run::{Action, Step};
use crate::syntax::tree::{ItemId, Sort};

impl Judge<'_> {
    pub(super) fn runs(
        &self,
        name: &str,
        runs: &[Vec<Step>],
        is_allowed: bool,
        budget: &mut Budget,
    ) -> Finding {
        let model = &self.answer.model;
        let found = model
            .select(Some(name))
            .filter(|item| !matches!(model.meanings[*item], Meaning::Claim));
        let Some(item) = found else { return self.needs_item("", name) };
        let network = self.exercise.network;
        let mentioned: Vec<&Step> = (self.goals())
            .flat_map(
                |goal| if let Goal::Runs { runs, .. } = goal { &runs[..] } else { &[] },
            )
            .flatten()
            .collect();
        let counts_as = self.counting(item, &mentioned);
        let unmet = |reason: String, steps: Vec<Step>| Unmet {
            network: network.has_queues().then_some(network),
            ..Unmet::new(reason).shown(name, steps)
        };
        let (over, mut nearest) = (network.over(), None);
        for run in runs {
            let pattern = RunPattern {
                run,
                counts_as: &counts_as,
                is_loose: true,
                network,
            };
            let mut matched = None;
            let (is_possible, steps) = if let Some(protocol) = model.protocol(item) {
                let found = pattern.in_protocol(protocol, budget)?;
                let nearest = || {
                    let system = is_allowed.then(|| protocol.canonical().ok())??;
                    let budget = &mut Budget::new(side_share(self.steps));
                    let attempt = pattern.in_system(system, budget).ok()?;
                    matched = Some(attempt.matched);
                    Some(attempt.shown(&pattern))
                };
                (found.is_some(), found.or_else(nearest))
            } else {
                let attempt = match model.system(item) {
                    Some(system) => pattern.in_system(system, budget)?,
                    None => {
                        let typed = Typed::new(self.answer).or(Err(Exhausted::Steps))?;
                        // A session of the student's own copy of a protocol can violate
                        // `forbids`, but cannot satisfy `allows`.
                        let required = if is_allowed {
                            self.required_sessions(name)
                        } else {
                            Vec::new()
                        };
                        pattern.in_process(&typed, item, &required, budget)?
                    }
                };
                matched = Some(attempt.matched);
                (attempt.finishes, Some(attempt.shown(&pattern)))
            };
            let steps = steps.unwrap_or_else(|| run.clone());
            if is_possible {
                let reason = format!(
                    "{} can still finish with a run that includes {}, which must not be possible{over}.",
                    code(name),
                    spelt(run)
                );
                let is_part = |step: &Step| {
                    counts_as(step).is_some() && step.action != Some(Action::Receive)
                };
                return Ok((!is_allowed).then(|| unmet(reason, steps).at_last(is_part)));
            }
            nearest.get_or_insert((steps, obstacle(name, run, matched)));
        }
        let all = Vec::from_iter(runs.iter().map(|run| spelt(run))).join(" or ");
        Ok(nearest.filter(|_| is_allowed).map(|(steps, obstacle)| {
            unmet(format!("This run must be possible{over}: {all}. {obstacle}"), steps)
        }))
    }

    /// Says what a step of `item` counts as, if a goal has `mentioned` its message. A pick
    /// whose variable was renamed gets its old name back, and a message that passes on
    /// more values than the goals give it loses those.
    fn counting(
        &self,
        item: ItemId,
        mentioned: &[&Step],
    ) -> impl Fn(&Step) -> Option<Step> {
        let (model, given) = (&self.answer.model, &self.written.given.model);
        let old = given.find(&model.name(item).text).and_then(|old| given.alphabet(old));
        let mut old = picks(old);
        old.extend(
            mentioned
                .iter()
                .filter(|step| step.is_pick())
                .map(|step| (*step).clone()),
        );
        let renamed = renamed_picks(&picks(model.alphabet(item)), &old);
        let knows_values = has_values(given);
        move |step| {
            let mut step = step.clone();
            if let Some((_, old)) = renamed.iter().find(|(new, _)| is_alike(new, &step)) {
                step.label.clone_from(&old.label);
            }
            let alike = mentioned.iter().filter(|other| is_alike(other, &step));
            let length = alike.map(|other| other.payload.len()).max()?;
            let is_value =
                |text: &String| model.type_of_value(&Sort::Named(text.clone())).is_some();
            if knows_values && step.payload.iter().skip(length).all(is_value) {
                step.payload.truncate(length);
            }
            Some(step)
        }
    }
}

fn picks(alphabet: Option<&Alphabet>) -> Vec<Step> {
    let steps = alphabet
        .into_iter()
        .flat_map(|alphabet| alphabet.letters().map(|letter| alphabet.step(letter)));
    steps.filter(Step::is_pick).collect()
}

/// Pairs each participant's picks whose variables only `new` has with those whose variables
/// only `old` has, in the order of the text.
fn renamed_picks(new: &[Step], old: &[Step]) -> Vec<(Step, Step)> {
    let has =
        |steps: &[Step], step: &Step| steps.iter().any(|other| is_alike(other, step));
    let mut pairs: Vec<(Step, Step)> = Vec::new();
    let lost = Vec::from_iter(old.iter().filter(|step| !has(new, step)));
    for fresh in new.iter().filter(|step| !has(old, step)) {
        let partner = lost.iter().find(|lost| {
            let is_taken =
                |(a, b): &(Step, Step)| is_alike(a, fresh) || is_alike(b, lost);
            lost.from == fresh.from && !pairs.iter().any(is_taken)
        });
        if let Some(partner) = partner {
            pairs.push((fresh.clone(), (*partner).clone()));
        }
    }
    pairs
}

/// What keeps the item `name` from `run`, of which it can take no more than `matched` steps.
fn obstacle(name: &str, run: &[Step], matched: Option<usize>) -> String {
    match matched.filter(|matched| *matched < run.len()) {
        Some(at) => format!(
            "{}, {} cannot go on with {}.",
            after(&run[..at]),
            code(name),
            spelt(&run[at..=at])
        ),
        None => format!("{} cannot do that and then finish.", code(name)),
    }
}

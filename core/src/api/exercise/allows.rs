//! Judges the goals `allows` and `forbids`. A protocol or a system runs on the exercise's
//! network, and a process runs under rendezvous.

use super::Unmet;
use super::goal::Goal;
use super::judge::{Finding, Judge, after, needs, over, spelt};
use super::runs::{RunPattern, is_alike};
use crate::analysis::check::process::Typed;
use crate::base::budget::{Budget, Exhausted, side_share};
use crate::base::prose::code;
use crate::model::document::Meaning;
use crate::model::run::{Action, Network, Step};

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
        let Some(item) = found else { return needs("", name) };
        let network = match model.alphabet(item) {
            Some(_) => self.exercise.network,
            None => Network::Rendezvous,
        };
        let mentioned: Vec<&Step> = (self.goals())
            .flat_map(
                |goal| if let Goal::Runs { runs, .. } = goal { &runs[..] } else { &[] },
            )
            .flatten()
            .collect();
        let counts = |step: &Step| mentioned.iter().any(|other| is_alike(other, step));
        let unmet = |reason: String, steps: Vec<Step>| Unmet {
            network: network.has_queues().then_some(network),
            ..Unmet::new(reason).shown(name, steps)
        };
        let (over, mut nearest) = (over(network), None);
        for run in runs {
            let pattern = RunPattern { run, counts: &counts, is_loose: true, network };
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
                    "{} can still finish with the run {}, which must not be possible{over}.",
                    code(name),
                    spelt(run)
                );
                let is_part =
                    |step: &Step| counts(step) && step.action != Some(Action::Receive);
                return Ok((!is_allowed).then(|| unmet(reason, steps).at_last(is_part)));
            }
            nearest.get_or_insert((steps, obstacle(name, run, matched)));
        }
        let all = Vec::from_iter(runs.iter().map(|run| spelt(run))).join(" or ");
        Ok(nearest.filter(|_| is_allowed).map(|(steps, obstacle)| {
            unmet(format!("This run must be possible{over}: {all}. {obstacle}"), steps)
        }))
    }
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

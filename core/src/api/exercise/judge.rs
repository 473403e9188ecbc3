//! Checks an answer against one goal, and puts what is wrong into words.

use super::goal::{Goal, WrittenGoal, with_item};
use super::shape::parsed_claim;
use super::{Exercise, Unmet};
use crate::analysis::check::Options;
use crate::base::budget::{Bounded, Budget, Exhausted};
use crate::base::prose::code;
use crate::model::document::{Document, Meaning};
use crate::model::projection::merge::Merge;
use crate::model::run::{Network, Step};
use crate::output::export::{MergeFailure, Selection};
use crate::output::report::window::why_partial;
use crate::output::report::{ItemReport, Status, Stranding, Verdict};
use crate::syntax::tree::ItemId;

pub struct Judge<'a> {
    pub exercise: &'a Exercise,
    pub answer: &'a Document,
    pub written: &'a WrittenGoal,
    pub steps: u64,
}

/// The result of checking a goal. It is `Ok(None)` if the goal is met.
pub type Finding = Bounded<Option<Unmet>>;

pub fn unmet(reason: String) -> Finding {
    Ok(Some(Unmet::new(reason)))
}

pub fn needs(what: &str, name: &str) -> Finding {
    unmet(format!("The document still needs {what}{}.", code(name)))
}

/// Writes a run between backticks. The middle of a long run is left out.
pub fn spelt(run: &[Step]) -> String {
    const EACH_END: usize = 5;
    let mut steps: Vec<String> = run.iter().map(Step::to_string).collect();
    if run.len() > 2 * EACH_END + 1 {
        steps.splice(EACH_END..run.len() - EACH_END, ["…".to_owned()]);
    }
    format!("`{}`", if run.is_empty() { "end".to_owned() } else { steps.join(" . ") })
}

/// The words that start a sentence about the point after `run`.
pub fn after(run: &[Step]) -> String {
    if run.is_empty() {
        "At the start".to_owned()
    } else {
        format!("After {}", spelt(run))
    }
}

/// Reports that someone can wait for ever while others go on. An endless loop elsewhere
/// keeps such a fault from being a deadlock, so a goal of deadlock freedom forbids it
/// too.
fn stranded(item: &str, stranding: Stranding, network: Option<Network>) -> Unmet {
    let (shown, over) = (code(item), network.map_or("", Network::over));
    match stranding.found.into_iter().next() {
        Some(first) => {
            let reason = format!(
                "Nothing in {shown} may be left waiting for ever{over}. {}",
                first.text
            );
            Unmet {
                network,
                ..Unmet::new(reason).shown(item, first.run)
            }
        }
        None => {
            let reason = format!(
                "Whether something in {shown} can be left waiting for ever{over} is unknown."
            );
            Unmet { undecided: true, ..Unmet::new(reason) }
        }
    }
}

/// What stands between an item and the verdict that is wanted.
fn shortfall(report: &ItemReport) -> String {
    let witness = report
        .witness
        .as_ref()
        .filter(|_| report.verdict != Verdict::IllTyped);
    let cause = witness.and_then(|witness| match &witness.blame {
        Some(blame) => Some(&blame.text),
        None if witness.lost_after.is_some() => witness.explanation.last(),
        None => witness.explanation.first(),
    });
    match cause {
        Some(cause) => cause.clone(),
        None => format!("So far the verdict is: {}", report.summary),
    }
}

impl Judge<'_> {
    /// Why the goal cannot be judged, if it would compare automata that are only a window.
    fn undecidable(&self) -> Option<Unmet> {
        fn named<'d>(
            document: &'d Document,
            name: &str,
        ) -> Option<(&'d Document, ItemId)> {
            let item = document.model.find(name)?;
            document.model.partial(item).map(|_| (document, item))
        }
        fn any(document: &Document) -> Option<(&Document, ItemId)> {
            Some((document, document.model.first_partial()?))
        }
        let (document, item) = match &self.written.goal {
            Goal::Verdict { about: None, .. }
            | Goal::Without { .. }
            | Goal::Threads { .. } => None,
            Goal::Verdict { item, .. }
            | Goal::Merge { item, .. }
            | Goal::Property { item, .. }
            | Goal::Runs { item, .. } => named(self.answer, item),
            Goal::Unchanged { item, given } => {
                named(self.answer, item).or(named(given, item))
            }
            Goal::Words { item, given, wanted, .. } => {
                named(self.answer, item).or(named(given, &given.model.name(*wanted).text))
            }
            Goal::Projection { given, .. } => any(self.answer).or(any(given)),
            _ => any(self.answer),
        }?;
        let why = why_partial(&document.model, item);
        let reason = format!(
            "{why}, so this goal cannot be checked. Give each value a range such as `0..9`."
        );
        Some(Unmet { undecided: true, ..Unmet::new(reason) })
    }

    pub fn unmet(&self) -> Option<Unmet> {
        let budget = &mut Budget::new(self.steps);
        let partial = self.undecidable();
        let found = match &self.written.goal {
            _ if partial.is_some() => Ok(partial),
            Goal::Verdict { item, verdict, network, about } => {
                self.verdict(item, *verdict, *network, about.as_deref(), budget)
            }
            Goal::Unchanged { item, given } => self.unchanged(item, given, budget),
            Goal::Words { item, given, wanted, may_add } => {
                self.words(item, &given.model, *wanted, *may_add, budget)
            }
            Goal::Projection { sort, given, wanted } => {
                self.projection(sort, &given.model, *wanted, budget)
            }
            Goal::Claim { text, holds } => self.claim(text, *holds),
            Goal::Merge { item, merge } => self.merge(item, *merge),
            Goal::Property { item, name } => self.property(item, name),
            Goal::Keeps(text) => self.keeps(text, budget),
            Goal::Without { item, construct } => {
                self.without(item.as_deref(), *construct)
            }
            Goal::Threads { item, most } => self.threads(item, *most, budget),
            Goal::Runs { item, runs, is_allowed, .. } => {
                self.runs(item, runs, *is_allowed, budget)
            }
        };
        let goal = &self.written.text;
        let found = found.unwrap_or_else(|limit| {
            let (goal, limit) =
                (code(goal.split(" =").next().unwrap_or(goal)), limit.limit(self.steps));
            let reason = format!("The goal {goal} was not decided within {limit}.");
            Some(Unmet { undecided: true, ..Unmet::new(reason) })
        });
        found.map(|problem| Unmet { goal: Some(goal.clone()), ..problem })
    }

    /// The goals that the current one may take into account. A goal that students see
    /// must not depend on the secret ones.
    pub fn goals(&self) -> impl Iterator<Item = &Goal> {
        let all = self.exercise.goals.iter();
        all.filter(|other| self.written.is_secret || !other.is_secret)
            .map(|other| &other.goal)
    }

    /// The complaint that the answer has no item `name` of the kind that a goal is about.
    pub fn needs_item(&self, what: &str, name: &str) -> Finding {
        let model = &self.answer.model;
        match model.find(name).map(|item| &model.meanings[item]) {
            Some(Meaning::Template) => unmet(format!(
                "{} must not take values. Give those to another item, and let this one call it.",
                code(name)
            )),
            _ => needs(what, name),
        }
    }

    pub fn options(&self, network: Network) -> Options {
        Options { network, budget: self.steps, ..Options::default() }
    }

    fn verdict(
        &self,
        name: &str,
        wanted: Verdict,
        network: Network,
        about: Option<&str>,
        budget: &mut Budget,
    ) -> Finding {
        let (model, shown) = (&self.answer.model, code(name));
        let is_process = matches!(wanted, Verdict::WellTyped | Verdict::IllTyped);
        let mut namesakes =
            model.checkable().filter(|item| model.name(*item).text == name);
        let found = namesakes
            .find(|item| matches!(model.meanings[*item], Meaning::Code) == is_process);
        let Some(item) = found else { return self.needs_item("", name) };
        let (goal, about) = (
            serde_json::to_string(&wanted).unwrap_or_default(),
            about.unwrap_or_default(),
        );
        let given = &self.written.given.model;
        let claimed = || given.find(name).and_then(|claim| parsed_claim(given, claim));
        let goal = match wanted {
            Verdict::Implements | Verdict::Violates
                if model.name(model.specifying(item)).text != about =>
            {
                return unmet(format!(
                    "{shown} has to say {}.",
                    code(format!("implements {about}"))
                ));
            }
            Verdict::Holds | Verdict::Fails if parsed_claim(model, item) != claimed() => {
                return unmet(format!("{shown} has to claim {}.", code(about)));
            }
            Verdict::Implements => format!("implement {}", code(about)),
            Verdict::Violates => format!("violate {}", code(about)),
            Verdict::Deadlocks => "be able to deadlock".to_owned(),
            Verdict::Holds => "hold".to_owned(),
            Verdict::Fails => "fail".to_owned(),
            _ => format!("be {}", goal.trim_matches('"').replace("well-", "well ")),
        };
        if is_process && let Some(system) = self.dropped_session(item, network, budget)? {
            return unmet(format!("{shown} has to open a session of {}.", code(system)));
        }
        let has_network = model.alphabet(item).is_some()
            || is_process
            || network == Network::Fifo && model.claim(item).is_some();
        let over = match network {
            _ if !has_network => "",
            // In an exercise on queues, rendezvous does not go without saying.
            Network::Rendezvous if self.exercise.network.has_queues() => {
                " under rendezvous"
            }
            _ => network.over(),
        };
        // Typing is the same on every network.
        let typed_over = if is_process { "" } else { over };
        let key = model.key(item);
        let report = self.answer.check_item(&key, &self.options(network)).items.pop();
        let Some(report) = report else {
            return unmet(format!("{shown} has to {goal}{typed_over}."));
        };
        let (reason, undecided) = match (report.verdict, report.status()) {
            (Verdict::Unknown, _) => {
                (format!("{shown} has to {goal}{over}. {}", report.summary), true)
            }
            (verdict, _) if verdict != wanted => (
                format!("{shown} has to {goal}{typed_over}. {}", shortfall(&report)),
                false,
            ),
            (Verdict::WellTyped, Status::Fails) => (
                format!("{shown} can still get stuck{over}. {}", shortfall(&report)),
                false,
            ),
            (Verdict::WellTyped, Status::Unknown) => {
                (format!("Whether {shown} can get stuck{over} is unknown."), true)
            }
            (Verdict::DeadlockFree | Verdict::WellTyped, _) => {
                let network = has_network.then_some(network);
                return Ok(report.stranded.map(|found| stranded(&key, found, network)));
            }
            _ => return Ok(None),
        };
        let found = Unmet { undecided, ..Unmet::new(reason) };
        Ok(Some(match report.witness {
            Some(witness) => Unmet {
                network: has_network.then_some(network),
                wrong_step: witness.lost_after,
                ..found.shown(&key, witness.run)
            },
            None => found,
        }))
    }

    fn claim(&self, text: &str, holds: bool) -> Finding {
        let verb = if holds { "hold" } else { "fail" };
        let has_network = !self.exercise.section.value("network").is_empty();
        let under = if has_network { " under rendezvous" } else { "" };
        let goal = format!("{} has to {verb}{under}.", code(text));
        let (document, item) =
            match with_item(&self.answer.source_as_set(), "claim", text) {
                Ok(found) => found,
                Err(problem) => return unmet(format!("{goal} {problem}")),
            };
        let report = document
            .check_item(&document.model.key(item), &self.options(Network::Rendezvous));
        match report.items.into_iter().next() {
            Some(ItemReport { verdict: Verdict::Unknown, .. }) => Err(Exhausted::Steps),
            Some(checked) if (checked.verdict == Verdict::Holds) == holds => Ok(None),
            Some(ItemReport { witness: Some(witness), .. }) => {
                let (model, said) =
                    (&self.answer.model, parsed_claim(&document.model, item));
                let own =
                    model.checkable().find(|claim| parsed_claim(model, *claim) == said);
                let found =
                    Unmet::new(format!("{goal} {}", witness.explanation.join(" ")));
                Ok(Some(Unmet {
                    item: own.map(|claim| model.key(claim)),
                    run: Some(witness.run),
                    ..found
                }))
            }
            _ => unmet(goal),
        }
    }

    fn property(&self, name: &str, property: &str) -> Finding {
        let report = self.answer.check_item(name, &self.options(Network::Rendezvous));
        let Some(ItemReport { properties: Some(found), mut evidence, .. }) =
            report.items.into_iter().next()
        else {
            return needs("the system ", name);
        };
        let answers = [
            ("safe", found.safe),
            ("live", found.live),
            ("terminating", found.terminating),
        ];
        if answers
            .iter()
            .find(|(key, _)| *key == property)
            .and_then(|(_, answer)| *answer)
            .ok_or(Exhausted::Steps)?
        {
            return Ok(None);
        }
        let (why, run) = evidence
            .remove(property)
            .map(|evidence| {
                (format!(" {}", evidence.text), evidence.words.into_iter().next())
            })
            .unwrap_or_default();
        let found = Unmet::new(format!("{} has to be {property}.{why}", code(name)));
        Ok(Some(Unmet {
            network: Some(Network::Rendezvous),
            ..found.shown(name, run.unwrap_or_default())
        }))
    }

    fn merge(&self, name: &str, merge: Merge) -> Finding {
        let selection = Selection {
            item: Some(name.to_owned()),
            ..Selection::default()
        };
        let kind = if merge == Merge::Plain { "plain" } else { "full" };
        let (error, undecided) = match self.answer.merged_types(merge, &selection) {
            Ok(_) => return Ok(None),
            Err(MergeFailure::Selection(_)) => return needs("the protocol ", name),
            Err(MergeFailure::Fails(error)) => (error, false),
            Err(MergeFailure::TooLarge(error)) => (error, true),
        };
        let message = &error.label.message;
        let reason = format!("{} has to project by {kind} merge. {message}", code(name));
        Ok(Some(Unmet { undecided, ..Unmet::new(reason) }))
    }
}

//! What a check found, as plain data. The command line prints it as JSON, and the page
//! shows it.

mod blame;
mod branches;
pub(crate) mod claims;
mod classes;
mod definitions;
mod document;
mod drawing;
pub(crate) mod equation;
pub(crate) mod explanation;
mod fixes;
pub(crate) mod merge;
pub(crate) mod outcome;
pub(crate) mod process;
mod properties;
mod queues;
pub(crate) mod repair;
mod services;
mod stranded;
pub(crate) mod trial;
pub(crate) mod type_errors;
pub(crate) mod types;
mod untold;
mod verdicts;
pub(crate) mod window;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::analysis::realizability::{Method, WitnessKind};
use crate::base::budget::Exhausted;
use crate::base::diagnostic::{Diagnostic, Fix, Span};
use crate::model::document::ItemKind;
use crate::model::protocol::classify::Class;
use crate::model::run::{Network, Step};

/// What [`Document::check`](crate::Document::check) found. It serializes to the JSON of `rendez check --json`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report {
    /// The version of this format.
    pub version: u32,
    /// Errors first, and then in the order of the source.
    pub diagnostics: Vec<Diagnostic>,
    /// One for each item that could be read, in order.
    pub items: Vec<ItemReport>,
}

/// The sum of a report. A greater one overrides a lesser.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    /// Everything holds.
    Holds,
    /// Nothing fails, but something was not decided.
    Unknown,
    /// A check fails.
    Fails,
    /// Part of the document could not be read.
    BadInput,
}

/// The verdict on one item, and the reasons for it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ItemReport {
    /// What the item is.
    pub kind: ItemKind,
    /// Its name in the document.
    pub name: String,
    /// For a sequence diagram, its title, or in Markdown the heading above it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub title: Option<String>,
    /// For a sequence diagram, the name that it draws for each ID. Prose uses these names,
    /// and all other fields have the IDs.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub names: BTreeMap<String, String>,
    /// For a sequence diagram that names a network, the one that it was checked on.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub network: Option<Network>,
    /// For a sequence diagram that is not realizable, what it assumes. With all of these it
    /// would be realizable, and none can be left out. The list is empty if telling does not
    /// help.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub needs: Option<Vec<Need>>,
    /// The answer.
    pub verdict: Verdict,
    /// The verdict in one sentence. Here and in all other prose, code stands between
    /// backticks.
    pub summary: String,
    /// More sentences on why.
    pub reasons: Vec<String>,
    /// For a protocol that is realizable, checked under rendezvous: how those who are not
    /// told of a choice keep in step all the same, with one text for each of the first few.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub uninformed: Vec<String>,
    /// The limit that left the [status](Self::status) unknown, if one did.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub stopped_at: Option<Limit>,
    /// Whether some search ran out of steps, so that a larger budget might settle the
    /// verdict or a side question.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub budget_ran_out: bool,
    /// The procedure that decided a protocol or a system.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub method: Option<Method>,
    /// Each class of the protocol: yes, no, or not determined.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub classes: BTreeMap<String, Option<bool>>,
    /// Why the protocol is outside a class, or why it has mixed choice; and what speaks
    /// against each of a system's [`Properties`].
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub evidence: BTreeMap<String, Evidence>,
    /// The counterexample, if a check fails and a run can show it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub witness: Option<Witness>,
    /// Who or what can be left waiting for ever while others go on. There is none if
    /// nobody can, or if there is a witness.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub stranded: Option<Stranding>,
    /// More facts, if it was checked on a network with queues.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fifo: Option<FifoReport>,
    /// For a protocol, whether the textbook's projection takes it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub merge: Option<MergeReport>,
    /// More facts, if it is a written system. They are about the chosen network.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub properties: Option<Properties>,
    /// More facts, if it is a process.
    #[serde(flatten)]
    pub process: Option<ProcessReport>,
}

/// The answer for one item.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Verdict {
    /// Some system realizes the protocol, and then its projections do.
    Realizable,
    /// No system realizes the protocol.
    Unrealizable,
    /// The system realizes the protocol that it names.
    Implements,
    /// The system does not realize the protocol that it names.
    Violates,
    /// No run of the system, which names no protocol, gets stuck.
    DeadlockFree,
    /// Some run of the system, which names no protocol, gets stuck.
    Deadlocks,
    /// The process is well typed. It may still deadlock.
    WellTyped,
    /// The process, or a definition that it may call, has a type error.
    IllTyped,
    /// A limit was reached first. The summary says which.
    Unknown,
    /// The claim is true.
    Holds,
    /// The claim is false.
    Fails,
}

/// What can stop a check before it has an answer.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Limit {
    /// [`Options::budget`](crate::Options::budget).
    Budget,
    /// [`Options::bound`](crate::Options::bound). No check gives this any more, since the
    /// searches raise their bound until another limit stops them.
    Bound,
    /// One of the fixed [`limits`](crate::limits).
    Size,
}

/// Whether every participant has a projection by each [`Merge`](crate::Merge). There is
/// no answer if the term is not classical.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct MergeReport {
    /// It implies `full`.
    pub plain: Option<bool>,
    /// It implies that the protocol is realizable over FIFO channels.
    pub full: Option<bool>,
}

/// What holds in every configuration that a system can reach, where the budget settled
/// it. No verdict depends on these.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Properties {
    /// Whoever listens to a sender accepts all that it offers. Over queues, it accepts the
    /// sender's oldest message, if that is first in its queue.
    pub safe: Option<bool>,
    /// Whoever is not done can still do each send that it offers or, if it only receives,
    /// some receive. There is no deadlock. Over queues, every message can still be
    /// received too.
    pub live: Option<bool>,
    /// There is no deadlock, and no endless run.
    pub terminating: Option<bool>,
}

/// What shows that a protocol is outside a [`Class`], or a system lacks a property.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Evidence {
    /// In one sentence.
    pub text: String,
    /// The path to the state concerned, if any, and then the letters or words that the
    /// text names.
    pub words: Vec<Vec<Step>>,
}

/// That a participant of a sequence diagram must know the outcome of a box.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Need {
    /// The participant's ID.
    pub participant: String,
    /// The text after the box's keyword, which may be empty.
    pub guard: String,
    /// The line of the box's keyword, from 1.
    pub line: usize,
    /// The column of the box's keyword, from 1 and in characters.
    pub column: usize,
    /// The box's keyword.
    pub span: Span,
    /// The need, in two sentences.
    pub text: String,
    /// What to do about it.
    pub hint: String,
    /// The change that declares the outcome known.
    pub fix: Fix,
}

/// A counterexample, which has been replayed.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Witness {
    /// What the run shows.
    pub kind: WitnessKind,
    /// The steps, which a [`Simulator`](crate::Simulator) can take, or for a process a
    /// [`Reducer`](crate::Reducer).
    pub run: Vec<Step>,
    /// The number of the step, from 1, after which the run could no longer be saved.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lost_after: Option<usize>,
    /// What went wrong, in the protocol's own words.
    pub explanation: Vec<String>,
    /// For a protocol, who lacks which knowledge.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub blame: Option<Blame>,
}

/// Why the participants of a protocol go wrong in a [`Witness`].
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Blame {
    /// Who does not know what, in one sentence.
    pub text: String,
    /// The first few places where the message concerned is written.
    pub places: Vec<Span>,
}

/// The participants, threads and messages that can be stranded. Each also gets a warning.
/// No verdict depends on them.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Stranding {
    /// Those that were found.
    pub found: Vec<Stranded>,
    /// Whether the search covered every run. If not, there may be more.
    pub exhaustive: bool,
}

/// A participant or thread that can never move again, or a message that is never read.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Stranded {
    /// The participant's name, or a thread as in `thread 3`. For a message, its receiver.
    pub who: String,
    /// The message, if it is one that is stranded.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unread: Option<Step>,
    /// A run after which it is so, as in a [`Witness`].
    pub run: Vec<Step>,
    /// The same in one sentence.
    pub text: String,
}

/// More facts about a check on a network with queues.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FifoReport {
    /// The bound of the [`Options`](crate::Options).
    pub bound: u32,
    /// The verdict of the same check under rendezvous.
    pub rendezvous: Verdict,
    /// Unless the check fails: whether the bound can never hold a send back, if a short
    /// search settles that. A protocol's verdict does not depend on it.
    pub exhaustive: Option<bool>,
    /// Whether every message is answered at once by the same message, if determined.
    pub immediately_acknowledging: Option<bool>,
    /// Condition (X). It is undetermined unless the system is immediately acknowledging.
    pub condition_x: Option<bool>,
    /// Each participant's state where Condition (X) fails.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub condition_x_configuration: BTreeMap<String, String>,
    /// Those two conditions of the paper's, in sentences. No verdict depends on them.
    #[serde(default)]
    pub theory: Vec<String>,
}

/// More facts about a process.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ProcessReport {
    /// Whether the progress theorem applies.
    pub progress: bool,
    /// Whether exploration found a deadlock, if it finished within the budget.
    pub deadlock: Option<bool>,
    /// Whether the witness ends at an expression that has no value.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub failure: bool,
    /// The place of the type error that the summary quotes, if it is ill-typed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub first_error: Option<Span>,
}

impl Report {
    /// The report for input that could not be had at all.
    pub fn of_error(message: impl Into<String>) -> Report {
        Report {
            version: 1,
            diagnostics: vec![Diagnostic::error(Default::default(), message)],
            items: Vec::new(),
        }
    }

    /// The worst of its diagnostics and items, which the command line exits with.
    pub fn status(&self) -> Status {
        let of_diagnostic =
            |problem: &Diagnostic| match (problem.is_input_error(), problem.type_error) {
                (true, _) => Status::BadInput,
                (_, true) => Status::Fails,
                _ => Status::Holds,
            };
        self.diagnostics
            .iter()
            .map(of_diagnostic)
            .chain(self.items.iter().map(ItemReport::status))
            .max()
            .unwrap_or(Status::Holds)
    }
}

impl ItemReport {
    fn new(kind: ItemKind, name: &str, verdict: Verdict, summary: String) -> ItemReport {
        let (reasons, method, classes, evidence, witness, fifo, process) =
            Default::default();
        ItemReport {
            kind,
            name: name.to_owned(),
            title: None,
            names: BTreeMap::new(),
            network: None,
            needs: None,
            verdict,
            summary,
            reasons,
            method,
            classes,
            evidence,
            witness,
            fifo,
            uninformed: Vec::new(),
            stopped_at: None,
            budget_ran_out: false,
            stranded: None,
            merge: None,
            properties: None,
            process,
        }
    }

    /// Records that `limit` stopped the search for the verdict.
    fn stop_at(&mut self, limit: Exhausted) {
        self.stopped_at =
            Some(if limit == Exhausted::Steps { Limit::Budget } else { Limit::Size });
        self.leave_open(limit);
    }

    /// Records that `limit` stopped some search.
    fn leave_open(&mut self, limit: Exhausted) {
        self.budget_ran_out |= limit == Exhausted::Steps;
    }

    /// Whether the item's protocol is in `class`, if it has one and that was determined.
    pub fn is_in(&self, class: Class) -> Option<bool> {
        let answer = self.classes.get(classes::key(class)).copied().flatten()?;
        Some(answer != classes::is_negated(class))
    }

    /// What shows that the item's protocol is not in `class`.
    pub fn evidence_against(&self, class: Class) -> Option<&Evidence> {
        self.evidence.get(classes::key(class))
    }

    /// A well-typed process that can deadlock fails, as does one that can come to an
    /// expression with no value. One whose exploration ran out is unknown, unless the
    /// progress theorem covers it.
    pub fn status(&self) -> Status {
        match (self.verdict, &self.process) {
            (
                Verdict::Unrealizable
                | Verdict::Violates
                | Verdict::Deadlocks
                | Verdict::IllTyped
                | Verdict::Fails,
                _,
            ) => Status::Fails,
            (_, Some(ProcessReport { deadlock: Some(true), .. })) => Status::Fails,
            (_, Some(_)) if self.witness.is_some() => Status::Fails,
            (Verdict::Unknown, _)
            | (_, Some(ProcessReport { deadlock: None, progress: false, .. })) => {
                Status::Unknown
            }
            _ => Status::Holds,
        }
    }
}

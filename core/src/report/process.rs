//! Type-checks and explores processes, and words the outcome.

use rustc_hash::FxHashMap;

use super::{ItemKind, ItemReport, Options, ProcessReport, Verdict, Witness};
use crate::budget::Budget;
use crate::diagnostic::Diagnostic;
use crate::document::{Document, Meaning};
use crate::explain::MOST_SUBJECTS;
use crate::process::Program;
use crate::process::code::Printer;
use crate::process::progress::Unmet;
use crate::process::reduce::{Running, Thread};
use crate::process::typing::Typing;
use crate::prose::{code, count, list};
use crate::realizability::WitnessKind;
use crate::syntax::tree::{Direction, ProcessKind};

/// A document's definitions and processes, type-checked.
pub struct Processes<'a> {
    pub program: Program<'a>,
    pub typings: FxHashMap<usize, Typing<'a>>,
}

impl<'a> Processes<'a> {
    /// Gives nothing if the processes are too large to check.
    pub fn check(
        document: &'a Document,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<Self> {
        let model = &document.model;
        let program =
            Program::new(model).map_err(|error| diagnostics.push(*error)).ok()?;
        let items = (0..model.meanings.len())
            .filter(|item| matches!(model.meanings[*item], Meaning::Code));
        let mut typings: FxHashMap<usize, Typing> =
            items.map(|item| (item, program.check(item, false))).collect();
        let counts = typings.iter().map(|(item, typing)| (*item, typing.errors.len()));
        for (item, errors) in
            program.forgotten_brackets(document, counts.filter(|it| it.1 > 0))
        {
            typings.entry(item).or_default().errors = errors;
        }
        diagnostics
            .extend(typings.values().flat_map(|typing| typing.errors.iter().cloned()));
        Some(Processes { program, typings })
    }

    /// The type errors in `item` and the definitions that it uses, unless it rests on
    /// something that could not be read, so that nothing can be said.
    pub fn errors(&self, item: usize) -> Option<Vec<&Diagnostic>> {
        let (model, (items, terms)) = (self.program.model, self.program.reachable(item));
        let opens_broken = |term: &usize| match self.program.term(*term) {
            ProcessKind::New { system, .. } => model
                .find(&system.text)
                .is_some_and(|it| matches!(model.meanings[it], Meaning::Broken)),
            _ => false,
        };
        let typings: Vec<&Typing> = items
            .iter()
            .map(|item| self.typings.get(item))
            .collect::<Option<_>>()?;
        let mut errors: Vec<&Diagnostic> =
            typings.iter().flat_map(|typing| &typing.errors).collect();
        errors.sort_by_key(|error| error.label.span);
        let is_readable = !terms.iter().any(opens_broken)
            && errors.iter().all(|error| error.type_error);
        (is_readable
            && !(errors.is_empty()
                && typings.iter().any(|typing| typing.met_unknown_type)))
        .then_some(errors)
    }

    pub fn report(&self, item: usize, options: &Options) -> Option<ItemReport> {
        let (program, errors) = (&self.program, self.errors(item)?);
        let is_well_typed = errors.is_empty();
        let unmet =
            program.unmet_premises(item, is_well_typed, &mut Budget::new(options.budget));
        let exploration =
            program.deadlock(item, is_well_typed, &mut Budget::new(options.budget));
        let summary = match (errors.first(), &exploration) {
            (Some(first), _) if errors.len() == 1 => {
                format!("Ill-typed: {}", first.label.message)
            }
            (Some(first), _) => format!(
                "Ill-typed, with {}. The first: {}",
                count(errors.len(), "error"),
                first.label.message
            ),
            (None, Ok(Some(_))) => "Well typed, and yet it can deadlock.".to_owned(),
            (None, _) if unmet.is_empty() => {
                "Well typed, and the progress theorem rules out deadlock.".to_owned()
            }
            (None, Ok(None)) => "Well typed, and no run deadlocks.".to_owned(),
            (None, Err(_)) => {
                "Well typed. Whether it can deadlock is unknown.".to_owned()
            }
        };
        let verdict = if is_well_typed { Verdict::WellTyped } else { Verdict::IllTyped };
        let mut report = ItemReport::new(
            ItemKind::Process,
            &program.model.name(item).text,
            verdict,
            summary,
        );
        report.process = Some(ProcessReport {
            progress: unmet.is_empty(),
            deadlock: exploration.as_ref().ok().map(Option::is_some),
        });
        report.reasons.push(match &unmet[..] {
            [] => "The progress theorem applies: there is one session, one thread per participant and no inner `new`, and the system is sink-final and deadlock-free.".to_owned(),
            _ => format!("The progress theorem does not apply: {}.", unmet.iter().map(premise).collect::<Vec<_>>().join("; ")),
        });
        report.reasons.push(match &exploration {
            Ok(None) => "Exploring all its reductions found no deadlock.".to_owned(),
            Ok(Some(run)) => {
                format!(
                    "Exploring its reductions found a deadlock after {}.",
                    count(run.len(), "step")
                )
            }
            Err(limit) => format!(
                "Exploring its reductions found no deadlock, but stopped at {}.",
                limit.limit(options.budget)
            ),
        });
        if let Ok(Some(run)) = exploration {
            let (mut running, _) = program.start(item);
            for step in &run {
                let (exchange, _) =
                    running.steps(program).find(|(_, other)| other == step)?;
                running.reduce(exchange, program);
            }
            let explanation = who_waits(&running, program);
            report.witness = Some(Witness {
                kind: WitnessKind::Deadlock,
                run,
                lost_after: None,
                explanation,
            });
        }
        Some(report)
    }
}

fn premise(unmet: &Unmet) -> String {
    match unmet {
        Unmet::IllTyped => "the process is not well typed".to_owned(),
        Unmet::Sessions(sessions) => {
            format!(
                "it needs exactly one session, and this process starts with {sessions}"
            )
        }
        Unmet::InnerSession(name) => {
            format!("the session {} is opened later, by an inner `new`", code(name))
        }
        Unmet::SharedThread([a, b]) => {
            format!(
                "it needs one thread per participant, and one thread plays both {a} and {b}"
            )
        }
        Unmet::NotSinkFinal { system, role } => {
            format!("{} is not sink-final, as {role} may stop or go on", code(system))
        }
        Unmet::SystemDeadlocks(system) => {
            format!("the system {} itself can deadlock", code(system))
        }
        Unmet::SystemUndecided(system) => {
            format!(
                "whether {} is deadlock-free was not settled within the budget",
                code(system)
            )
        }
    }
}

/// For each thread of a program that has no step, what it waits for and who holds the
/// other end.
pub fn who_waits<'a>(running: &Running<'a>, program: &Program<'a>) -> Vec<String> {
    let sentence = |thread: &Thread<'a>| {
        let waits = thread.branches(program).iter().map(|branch| {
            let Some((session, _)) = thread.subject(branch, program) else {
                return format!(
                    "to use {}, which is no endpoint",
                    code(&branch.endpoint)
                );
            };
            let holds = |other: &&Thread<'a>| {
                other
                    .endpoints(program)
                    .any(|held| held == (session, &*branch.peer.text))
            };
            let holder = match running.threads.iter().find(holds) {
                Some(other) if other.id == thread.id => {
                    "which it holds itself".to_owned()
                }
                Some(other) => format!("held by thread {}", other.id),
                None => "which nobody holds".to_owned(),
            };
            let printer = Printer { program, value: &|_| None };
            let (label, peer) = (
                code(printer.message(branch)),
                code(format!(
                    "{}[{}]",
                    running.session(session).name(),
                    branch.peer.text
                )),
            );
            match branch.direction {
                Direction::Send(_) => format!("to send {label} to {peer} ({holder})"),
                Direction::Receive(_) => format!("for {label} from {peer} ({holder})"),
            }
        });
        match list(waits, "or") {
            waits if waits.is_empty() => {
                format!("Thread {} makes a call that reaches no definition.", thread.id)
            }
            waits => format!("Thread {} waits {waits}.", thread.id),
        }
    };
    running.threads.iter().take(2 * MOST_SUBJECTS).map(sentence).collect()
}

//! Words the outcome for a process.

use super::{
    ItemReport, ProcessReport, Status, Stranded, Verdict, Witness, stranded, type_errors,
};
use crate::analysis::check::Options;
use crate::analysis::check::process::{ProcessCheck, StrandedThread};
use crate::analysis::explain::threads::{Offer, Wait};
use crate::analysis::process::evaluate::EvalError;
use crate::analysis::process::progress::Unmet;
use crate::analysis::realizability::WitnessKind;
use crate::base::diagnostic::Diagnostic;
use crate::base::prose::{code, count, list};
use crate::model::document::{Document, ItemKind};
use crate::syntax::tree::ItemId;

pub fn word(
    document: &Document,
    item: ItemId,
    found: ProcessCheck,
    options: &Options,
    diagnostics: &mut Vec<Diagnostic>,
) -> ItemReport {
    let ProcessCheck { errors, unmet, deadlock: exploration, failure, .. } = &found;
    let fault = exploration.iter().flatten().chain(failure).next();
    let error = fault.and_then(|(_, waits)| Some(waits.first()?.failure.as_ref()?.0));
    let first = errors.first().map(|error| type_errors::word(document, error));
    let first_error = first.as_ref().map(|error| error.label.span);
    let summary = match (first, exploration) {
        (Some(first), _) if errors.len() == 1 => {
            format!("Ill-typed: {}", first.label.message)
        }
        (Some(first), _) => format!(
            "Ill-typed, with {}. The first: {}",
            count(errors.len(), "error"),
            first.label.message
        ),
        (None, _) if error == Some(EvalError::WrongKind) => {
            "Well typed, and yet a value of the wrong kind can arrive.".to_owned()
        }
        (None, _) if error.is_some() => {
            "Well typed, and yet its arithmetic can fail.".to_owned()
        }
        (None, Ok(Some(_))) => "Well typed, and yet it can deadlock.".to_owned(),
        (None, _) if unmet.is_empty() && found.overlooked.failure => {
            "Well typed, and the progress theorem rules out deadlock unless its arithmetic fails, which was not settled.".to_owned()
        }
        (None, _) if unmet.is_empty() => {
            "Well typed, and the progress theorem rules out deadlock.".to_owned()
        }
        (None, Ok(None)) => "Well typed, and no run deadlocks.".to_owned(),
        (None, Err(_)) => "Well typed. Whether it can deadlock is unknown.".to_owned(),
    };
    let verdict = if errors.is_empty() { Verdict::WellTyped } else { Verdict::IllTyped };
    let mut report = ItemReport::new(
        ItemKind::Process,
        &document.model.name(item).text,
        verdict,
        summary,
    );
    report.process = Some(ProcessReport {
        progress: unmet.is_empty(),
        deadlock: exploration.as_ref().ok().map(Option::is_some),
        failure: error.is_some(),
        first_error,
    });
    let is_open = |premise: &Unmet| {
        matches!(
            premise,
            Unmet::SystemUndecided(_) | Unmet::Unsafe { is_settled: false, .. }
        )
    };
    report.budget_ran_out = found.overlooked.overflow || unmet.iter().any(is_open);
    let watch_limit = found.overlooked.stranding.map(|(limit, _)| limit);
    for limit in exploration.as_ref().err().copied().into_iter().chain(watch_limit) {
        report.leave_open(limit);
    }
    report.reasons.push(match &unmet[..] {
        [] => format!(
            "The progress theorem applies: there is one session, one thread per participant and no inner `new`, and the system is sink-final{} and deadlock-free.",
            if document.model.tree.uses_subtyping { ", safe" } else { "" }
        ),
        _ => format!(
            "The progress theorem does not apply: {}.",
            unmet.iter().map(premise).collect::<Vec<_>>().join("; ")
        ),
    });
    report.reasons.push(match exploration {
        _ if failure.is_some() => format!(
            "Exploring its reductions found an expression with no value after {}.",
            count(fault.map_or(0, |(run, _)| run.len()), "step")
        ),
        Ok(None) if found.overlooked.overflow => {
            "Exploring its reductions found no deadlock. Values that no condition tests were followed only part of the way, so one of them might still overflow.".to_owned()
        }
        Ok(None) => "Exploring all its reductions found no deadlock.".to_owned(),
        Ok(Some((run, _))) => {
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
    report.witness = fault.map(|(run, waits)| Witness {
        kind: if failure.is_some() {
            WitnessKind::Failure
        } else {
            WitnessKind::Deadlock
        },
        run: run.clone(),
        lost_after: None,
        blame: None,
        explanation: waits.iter().map(wait).collect(),
    });
    if let (Err(limit), Status::Unknown) = (exploration, report.status()) {
        report.stop_at(*limit);
    }
    let threads = found.stranded.iter().map(|thread| (describe(thread), thread.span));
    let gap = found
        .overlooked
        .stranding
        .map(|(limit, steps)| format!("within {}", limit.limit(steps)));
    stranded::record(&mut report, threads.collect(), gap, diagnostics);
    report
}

fn describe(StrandedThread { run, wait: waiting, .. }: &StrandedThread) -> Stranded {
    let (number, when) = (waiting.thread.0, stranded::after(run));
    Stranded {
        who: format!("thread {number}"),
        unread: None,
        run: run.clone(),
        text: format!(
            "Thread {number} can never move again {when}. It {}.",
            predicate(waiting)
        ),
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
        Unmet::Unsafe { system, is_settled: true } => format!(
            "with subtyping it needs a safe system, and {} is not safe",
            code(system)
        ),
        Unmet::Unsafe { system, .. } => {
            format!("whether {} is safe was not settled within the budget", code(system))
        }
        Unmet::Failure => "it assumes that every expression has a value".to_owned(),
        Unmet::SystemUndecided(system) => {
            format!(
                "whether {} is deadlock-free was not settled within the budget",
                code(system)
            )
        }
    }
}

pub fn wait(waiting: &Wait) -> String {
    format!("Thread {} {}.", waiting.thread.0, predicate(waiting))
}

fn predicate(Wait { thread, offers, failure }: &Wait) -> String {
    if let Some((error, expression)) = failure {
        let cause = match error {
            EvalError::Overflow => "overflows the 64 bits of an `int`",
            EvalError::DivisionByZero => "divides by zero",
            EvalError::WrongKind => "has a value of the wrong kind",
        };
        return format!("has stopped: {} {cause}", code(expression));
    }
    let phrases = offers.iter().map(|offer| match offer {
        Offer::NoEndpoint(name) => format!("to use {}, which is no endpoint", code(name)),
        Offer::NoPartner(name) => {
            format!("to use {} without naming a partner", code(name))
        }
        Offer::Message { sends, message, peer, holder } => {
            let holder = match holder {
                Some(holder) if holder == thread => "which it holds itself".to_owned(),
                Some(holder) => format!("held by thread {}", holder.0),
                None => "which nobody holds".to_owned(),
            };
            let (verb, way) = if *sends { ("to send", "to") } else { ("for", "from") };
            format!("{verb} {} {way} {} ({holder})", code(message), code(peer))
        }
    });
    match offers[..] {
        [] => "makes a call that reaches no definition".to_owned(),
        _ => format!("waits {}", list(phrases, "or")),
    }
}

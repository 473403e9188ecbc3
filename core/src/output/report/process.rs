//! Words the outcome for a process.

use super::explanation::others_stuck;
use super::{
    ItemReport, ProcessReport, Status, Stranded, Verdict, Witness, stranded, type_errors,
};
use crate::analysis::check::Options;
use crate::analysis::check::process::{LeftWaiting, ProcessCheck, Waiting};
use crate::analysis::explain::threads::{Offer, Standstill, Unread, Wait, Whereabouts};
use crate::analysis::process::evaluate::EvalError;
use crate::analysis::process::progress::Unmet;
use crate::analysis::realizability::WitnessKind;
use crate::base::diagnostic::Diagnostic;
use crate::base::prose::{code, count, list};
use crate::model::document::{Document, ItemKind};
use crate::syntax::tree::{ItemId, JoinWord};

pub fn word(
    document: &Document,
    item: ItemId,
    found: ProcessCheck,
    options: &Options,
    diagnostics: &mut Vec<Diagnostic>,
) -> ItemReport {
    let ProcessCheck { errors, unmet, deadlock: exploration, failure, .. } = &found;
    let fault = exploration.iter().flatten().chain(failure).next();
    let error = fault.and_then(|(_, end)| Some(end.waits.first()?.failure.as_ref()?.0));
    let first = errors.first().map(|error| type_errors::word(document, error));
    let first_error = first.as_ref().map(|error| error.label.span);
    let over = options.network.over();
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
            format!("Well typed, and yet a value of the wrong kind can arrive{over}.")
        }
        (None, _) if error.is_some() => {
            format!("Well typed, and yet its arithmetic can fail{over}.")
        }
        (None, Ok(Some(_))) => format!("Well typed, and yet it can deadlock{over}."),
        (None, _) if unmet.is_empty() && found.overlooked.failure => {
            format!(
                "Well typed, and the progress theorem rules out deadlock{over} unless its arithmetic fails, which was not settled."
            )
        }
        (None, _) if unmet.is_empty() => {
            format!("Well typed, and the progress theorem rules out deadlock{over}.")
        }
        (None, Ok(None)) => format!("Well typed, and no run deadlocks{over}."),
        (None, Err(_)) => {
            format!("Well typed. Whether it can deadlock{over} is unknown.")
        }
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
            Unmet::SystemUndecided(_)
                | Unmet::Unsafe { is_settled: false, .. }
                | Unmet::Confusable { is_settled: false, .. }
        )
    };
    report.budget_ran_out = found.overlooked.overflow || unmet.iter().any(is_open);
    let watch_limit = found.overlooked.stranding.map(|(limit, _)| limit);
    for limit in exploration.as_ref().err().copied().into_iter().chain(watch_limit) {
        report.leave_open(limit);
    }
    report.reasons.push(match &unmet[..] {
        [] => format!(
            "The progress theorem applies: there is one session, one thread per participant and no inner `new`, and the system is sink-final{} and deadlock-free{over}.",
            if document.model.tree.uses_subtyping && !options.network.has_queues() { ", safe" } else { "" }
        ),
        _ => format!(
            "The progress theorem does not apply: {}.",
            unmet.iter().map(|unmet| premise(unmet, over)).collect::<Vec<_>>().join("; ")
        ),
    });
    report.reasons.push(match exploration {
        _ if failure.is_some() => format!(
            "Exploring its reductions{over} found an expression with no value after {}.",
            count(fault.map_or(0, |(run, _)| run.len()), "step")
        ),
        Ok(None) if found.overlooked.overflow => {
            format!("Exploring its reductions{over} found no deadlock. Values that no condition tests were followed only part of the way, so one of them might still overflow.")
        }
        Ok(None) => format!("Exploring all its reductions{over} found no deadlock."),
        Ok(Some((run, _))) => {
            format!(
                "Exploring its reductions{over} found a deadlock after {}.",
                count(run.len(), "step")
            )
        }
        Err(limit) => format!(
            "Exploring its reductions{over} found no deadlock, but stopped at {}.",
            limit.limit(options.budget)
        ),
    });
    report.witness = fault.map(|(run, end)| Witness {
        kind: if failure.is_some() {
            WitnessKind::Failure
        } else {
            WitnessKind::Deadlock
        },
        run: run.clone(),
        lost_after: None,
        blame: None,
        explanation: sentences(end),
    });
    if let (Err(limit), Status::Unknown) = (exploration, report.status()) {
        report.stop_at(*limit);
    }
    let threads = found.stranded.iter().map(|thread| (describe(thread), thread.span));
    let gap = found
        .overlooked
        .stranding
        .map(|(limit, steps)| format!("within {}", limit.limit(steps)));
    let warnings = stranded::record(&mut report, threads.collect(), gap);
    diagnostics.extend(warnings.into_iter().map(|warning| warning.diagnostic));
    report
}

fn describe(LeftWaiting { run, what, .. }: &LeftWaiting) -> Stranded {
    let when = stranded::after(run);
    let (who, unread, text) = match what {
        Waiting::Thread(waiting) => {
            let (number, what) = (waiting.thread.0, predicate(waiting));
            let text = format!("Thread {number} can never move again {when}. It {what}.");
            (format!("thread {number}"), None, text)
        }
        Waiting::Message(left) => {
            let text =
                format!("{}, which is left in its queue {when}.", never_read(left));
            (left.message.to.clone(), Some(left.message.clone()), text)
        }
    };
    Stranded { who, unread, run: run.clone(), text }
}

fn never_read(Unread { message, ends: [from, to] }: &Unread) -> String {
    format!("{} never reads {} from {}", code(to), code(message.message()), code(from))
}

/// A sentence on each thread and each message that is left.
pub fn sentences(Standstill { waits, others, unread }: &Standstill) -> Vec<String> {
    let unread = unread.iter().map(|left| format!("{}.", never_read(left)));
    let others = (*others > 0).then(|| others_stuck(*others, "thread"));
    waits.iter().map(wait).chain(others).chain(unread).collect()
}

fn premise(unmet: &Unmet, over: &str) -> String {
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
        Unmet::Service(name) => {
            format!(
                "it needs one session that is open from the start, and this process uses the service {}",
                code(name)
            )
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
            format!("the system {} itself can deadlock{over}", code(system))
        }
        Unmet::Unsafe { system, is_settled: true } => format!(
            "with subtyping it needs a safe system, and {} is not safe{over}",
            code(system)
        ),
        Unmet::Unsafe { system, .. } => {
            format!(
                "whether {} is safe{over} was not settled within the budget",
                code(system)
            )
        }
        Unmet::Confusable { system, is_settled: true } => format!(
            "in {}, a receive can take a message with values of other types for its own{over}",
            code(system)
        ),
        Unmet::Confusable { system, .. } => format!(
            "whether a receive in {} can take a message with values of other types for its own{over} was not settled within the budget",
            code(system)
        ),
        Unmet::Failure => "it assumes that every expression has a value".to_owned(),
        Unmet::SystemUndecided(system) => {
            format!(
                "whether {} is deadlock-free{over} was not settled within the budget",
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
        Offer::Join { service, missing, .. } if missing.is_empty() => {
            format!(
                "to join a session of {}, which cannot be opened as it asks",
                code(service)
            )
        }
        Offer::Join { service, role: Some(role), missing, .. } => format!(
            "to join a session of {} as {role} (no thread offers to be {})",
            code(service),
            list(missing, "or")
        ),
        Offer::Join { word: JoinWord::Request, service, .. } => {
            format!("to request {} (no thread accepts it)", code(service))
        }
        Offer::Join { service, .. } => {
            format!("to accept {} (no thread requests it)", code(service))
        }
        Offer::NoPartner(name) => {
            format!("to use {} without naming a partner", code(name))
        }
        Offer::Message { message, peer, behind: Some(first), .. } => {
            let sender = match &first.ends[0] {
                sender if sender == peer => String::new(),
                sender => format!(" from {}", code(sender)),
            };
            let first = code(first.message.message());
            format!(
                "for {} from {} ({first}{sender} comes first)",
                code(message),
                code(peer)
            )
        }
        Offer::Message { sends, message, peer, holder, behind: None } => {
            let holder = match holder {
                Whereabouts::Thread(holder) if holder == thread => {
                    "which it holds itself".to_owned()
                }
                Whereabouts::Thread(holder) => format!("held by thread {}", holder.0),
                Whereabouts::InFlight => "which is itself in a queue".to_owned(),
                Whereabouts::Nobody => "which nobody holds".to_owned(),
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

//! Words the outcome over FIFO channels, and how it differs from the one under
//! rendezvous.

use super::explanation::Wording;
use super::verdicts::{answer, describe, witness};
use super::{FifoReport, ItemReport, Verdict};
use crate::check::Options;
use crate::check::system::{Decided, Decision, Question};
use crate::document::Model;
use crate::prose::{code, count, list};
use crate::protocol::Role;
use crate::realizability::fifo::{FifoOutcome, Findings, Premise};
use crate::realizability::{Method, WitnessKind};
use crate::system::System;

/// Rewrites `report`, which holds the outcome under rendezvous, if another network was
/// asked for.
pub fn word(
    report: &mut ItemReport,
    (question, model): (Question, &Model),
    decided: &Decided,
    options: &Options,
) {
    let Decided {
        system,
        rendezvous,
        over_queues: Some((findings, counterexample)),
        ..
    } = decided
    else {
        return;
    };
    let (alphabet, bound) = (&system.alphabet, options.bound.max(1) as usize);
    let (earlier, earlier_witness) = (report.verdict, report.witness.take());
    report.witness = counterexample.as_ref().map(|it| witness(it, alphabet));
    report.reasons.clear();
    let mut exhaustive = None;
    let contrast = match (
        rendezvous,
        earlier_witness.as_ref().map(|witness| witness.kind),
    ) {
        (_, Some(WitnessKind::Deadlock)) => {
            " Under rendezvous it deadlocks, because a sender must wait for its receiver."
        }
        (Decision::Fails(..), _) => " It fails under rendezvous.",
        _ => "",
    };
    (report.verdict, report.method, report.summary) = match &findings.outcome {
        FifoOutcome::Holds => {
            let method = if !matches!(question, Question::DeadlockFree) {
                Method::Acknowledgement
            } else {
                Method::FifoSearch
            };
            let (verdict, opening) = answer(question, true, model);
            let too = if matches!(rendezvous, Decision::Holds(_)) {
                ", as under rendezvous"
            } else {
                ""
            };
            exhaustive = Some(true);
            (
                verdict,
                Some(method),
                format!("{opening} over FIFO channels{too}.{contrast}"),
            )
        }
        FifoOutcome::Fails(WitnessKind::Missing, _) => {
            (report.verdict, report.method, std::mem::take(&mut report.summary))
        }
        FifoOutcome::Fails(kind, run) => {
            let (verdict, opening) = answer(question, false, model);
            let summary = if matches!(rendezvous, Decision::Holds(_)) {
                let wording = Wording { alphabet, moves: run };
                let cause = counterexample
                    .as_ref()
                    .and_then(|it| wording.cause(&it.explanation.findings))
                    .unwrap_or("a sender no longer waits for its receiver");
                format!(
                    "{opening} over FIFO channels, though it works under rendezvous: {cause}."
                )
            } else if *kind == WitnessKind::Deadlock {
                format!("{opening} over FIFO channels: a run can get stuck.")
            } else {
                format!(
                    "{opening} over FIFO channels: the participants can do something that the protocol forbids."
                )
            };
            (verdict, Some(Method::FifoSearch), summary)
        }
        FifoOutcome::NothingFound { exhaustive: is_exhaustive, lacking } => {
            exhaustive = Some(*is_exhaustive);
            report.reasons.push(unproved(*lacking).to_owned());
            let extent = if *is_exhaustive { "an exhaustive" } else { "a bounded" };
            let limit = count(bound, "message");
            let summary = format!(
                "Unknown over FIFO channels: {extent} search, with up to {limit} per channel, found nothing wrong."
            );
            (Verdict::Unknown, None, summary + contrast)
        }
        FifoOutcome::Unknown(limit) => {
            let (limit, bound) = (limit.limit(options.budget), count(bound, "message"));
            (
                Verdict::Unknown,
                None,
                format!(
                    "Unknown over FIFO channels: the search, with up to {bound} per channel, stopped at {limit}."
                ),
            )
        }
    };
    report
        .reasons
        .extend(report.method.map(|method| describe(method).to_owned()));
    let mut facts = FifoReport {
        bound: bound as u32,
        rendezvous: earlier,
        exhaustive,
        immediately_acknowledging: findings
            .unacknowledged
            .as_ref()
            .ok()
            .map(Option::is_none),
        condition_x: findings
            .veto
            .as_ref()
            .and_then(|veto| veto.as_ref().ok())
            .map(Option::is_none),
        condition_x_configuration: Default::default(),
    };
    conditions(findings, system, &mut facts, &mut report.reasons);
    report.fifo = Some(facts);
}

fn unproved(premise: Premise) -> &'static str {
    match premise {
        Premise::Rendezvous => {
            "Rendez proves a protocol right over FIFO channels only if it is right under rendezvous."
        }
        Premise::Acknowledging => {
            "The question is undecidable in general. Rendez says yes only if every message is acknowledged at once, as `<->` does."
        }
        Premise::SinkFinal => {
            "Rendez says yes only if no participant can go on after it may have stopped."
        }
        Premise::Exhaustive => {
            "The bound held a send back, so runs with fuller channels were not explored."
        }
        Premise::Orderly => {
            "Two messages can cross, or one can stay unread for ever, so a run need not match any rendezvous run."
        }
    }
}

fn conditions(
    findings: &Findings,
    system: &System,
    facts: &mut FifoReport,
    reasons: &mut Vec<String>,
) {
    let alphabet = &system.alphabet;
    reasons.push(match &findings.unacknowledged {
        Ok(None) => "Immediately acknowledging: yes.".to_owned(),
        Ok(Some(path)) => {
            let last = code(alphabet.show_word(&path[path.len() - 1..]));
            format!("Immediately acknowledging: no, {last} is not always answered at once by the same message. So Condition (X) does not apply.")
        }
        Err(_) => "Immediately acknowledging: not determined within the budget.".to_owned(),
    });
    reasons.extend(findings.veto.as_ref().map(|veto| match veto {
        Ok(None) => "Condition (X) holds: no receiver relies on refusing a message.".to_owned(),
        Err(_) => "Condition (X): not determined within the budget.".to_owned(),
        Ok(Some(veto)) => {
            let state = |role: Role| system.state_names[role.index()].of(veto.configuration[role.index()]);
            facts.condition_x_configuration =
                alphabet.roles().map(|role| (alphabet.name(role).to_owned(), state(role))).collect();
            let states = list(
                alphabet.roles().map(|role| format!("{} in {}", alphabet.name(role), state(role))),
                "and",
            );
            let when = if veto.run.is_empty() {
                "at the start".to_owned()
            } else {
                format!("after `{}`", alphabet.show_word(&veto.run))
            };
            let [from, to] = alphabet.ends(veto.letter).map(|role| alphabet.name(role));
            format!(
                "Condition (X) fails {when}, with {states}: {from} offers {}, and {to} may refuse it.",
                code(alphabet.label(veto.letter))
            )
        }
    }));
}

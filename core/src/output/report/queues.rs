//! Words the outcome on a network with queues, and how it differs from the one under
//! rendezvous.

use super::outcome::{self, Ending, answer, describe, witness};
use super::{FifoReport, ItemReport, Limit, Verdict, explanation};
use crate::analysis::check::Options;
use crate::analysis::check::system::{Decided, Decision, Question, QueueFacts};
use crate::analysis::explain::Cause;
use crate::analysis::realizability::queues::Open;
use crate::analysis::realizability::{Undecided, WitnessKind};
use crate::base::prose::{code, count, list};
use crate::model::document::Model;
use crate::model::network::acknowledging::Veto;
use crate::model::protocol::Role;
use crate::model::system::System;
use crate::syntax::tree::ItemId;

/// Rewrites `report`, which words the outcome under rendezvous. `over` names the network.
/// It gives the sentence about rendezvous that is to end the summary, if there is one.
pub fn word(
    report: &mut ItemReport,
    (question, model, item): (Question, &Model, ItemId),
    (decided, rendezvous, decision): (&Decided, &Decision<Undecided>, &Decision<Open>),
    over: &str,
    options: &Options,
) -> &'static str {
    let alphabet = &decided.system.alphabet;
    let facts = decided.queue_facts(options.network, decision);
    report.fifo = Some(describe_facts(&facts, decided.system, report.verdict, options));
    let under_rendezvous = match rendezvous {
        Decision::Holds(_) => " It works under rendezvous.",
        Decision::Fails(_, found) if found.kind == WitnessKind::Deadlock => {
            " Under rendezvous it deadlocks, because a sender must wait for its receiver."
        }
        Decision::Fails(..) => " It fails under rendezvous.",
        Decision::Unknown(_) => "",
    };
    report.budget_ran_out |=
        facts.unacknowledged.is_err() || matches!(facts.veto, Some(Err(_)));
    (report.method, report.witness, report.stopped_at) = (None, None, None);
    let reasons = std::mem::take(&mut report.reasons);
    (report.verdict, report.summary) = match decision {
        Decision::Holds(method) => {
            let (verdict, opening) = answer(question, true, model);
            report.method = Some(*method);
            match rendezvous {
                Decision::Holds(_) => {
                    (verdict, format!("{opening} {over}, as under rendezvous."))
                }
                _ => (verdict, format!("{opening} {over}.")),
            }
        }
        Decision::Fails(method, found) => {
            let (verdict, opening) = answer(question, false, model);
            (report.method, report.witness) =
                (Some(*method), Some(witness(found, alphabet, model, item)));
            let ending = Ending::of(found);
            let how = ending.clause(alphabet);
            let cause = Cause::of(&found.explanation.findings, &found.moves);
            let summary = match rendezvous {
                Decision::Holds(_) => format!(
                    "{opening} {over}, though it works under rendezvous: {}.",
                    cause.map(explanation::cause).unwrap_or(&how)
                ),
                Decision::Fails(_, theirs) if Ending::of(theirs) == ending => {
                    format!("{opening} {over}, as under rendezvous: {how}.")
                }
                Decision::Fails(_, theirs) => format!(
                    "{opening} {over}: {how}. It fails under rendezvous too, where {}.",
                    Ending::of(theirs).clause(alphabet)
                ),
                Decision::Unknown(_) => format!("{opening} {over}: {how}."),
            };
            (verdict, summary)
        }
        Decision::Unknown(Open::Rendezvous) => {
            if let Decision::Unknown(undecided) = rendezvous {
                let clause = outcome::undecided(*undecided, options.budget);
                report.reasons.push(format!("Under rendezvous: {clause}."));
                report.stop_at(undecided.limit);
            }
            report.reasons.extend(reasons);
            (
                Verdict::Unknown,
                format!(
                    "Unknown {over}: the queues add no new run, but the verdict under rendezvous is unknown."
                ),
            )
        }
        Decision::Unknown(Open::Bound(bound, limit)) => {
            report.reasons.push(
                "With no protocol, the question is undecidable once messages can cross. If the queues cannot grow without end, a large enough budget settles it.".to_owned(),
            );
            report.stop_at(*limit);
            let (bound, limit) = (count(*bound, "message"), limit.limit(options.budget));
            (
                Verdict::Unknown,
                format!(
                    "Unknown {over}: the search found no deadlock with up to {bound} per queue, and with longer queues it stopped at {limit}."
                ),
            )
        }
        Decision::Unknown(Open::Unprojected) => {
            report.stopped_at = Some(Limit::Size);
            let cause = "its projections are too large, and the smaller system that was tried in their place fails there";
            (Verdict::Unknown, format!("Unknown {over}: {cause}."))
        }
        Decision::Unknown(Open::Limit(limit)) => {
            report.stop_at(*limit);
            let limit = limit.limit(options.budget);
            (Verdict::Unknown, format!("Unknown {over}: the check stopped at {limit}."))
        }
    };
    report
        .reasons
        .extend(report.method.map(|method| describe(method).to_owned()));
    match (decision, rendezvous) {
        (Decision::Holds(_), Decision::Holds(_)) => "",
        (
            Decision::Holds(_) | Decision::Unknown(Open::Limit(_) | Open::Unprojected),
            _,
        ) => under_rendezvous,
        _ => "",
    }
}

fn describe_facts(
    found: &QueueFacts,
    system: &System,
    rendezvous: Verdict,
    options: &Options,
) -> FifoReport {
    let mut facts = FifoReport {
        bound: options.bound.max(1),
        rendezvous,
        exhaustive: found.stays_within_bound,
        immediately_acknowledging: found
            .unacknowledged
            .as_ref()
            .ok()
            .map(Option::is_none),
        condition_x: found
            .veto
            .as_ref()
            .and_then(|veto| veto.as_ref().ok())
            .map(Option::is_none),
        condition_x_configuration: Default::default(),
        theory: Vec::new(),
    };
    let alphabet = &system.alphabet;
    facts.theory.push(match &found.unacknowledged {
        Ok(None) => "Immediately acknowledging: yes.".to_owned(),
        Ok(Some(path)) => format!(
            "Immediately acknowledging: no, {} is not always answered at once by the same message. So Condition (X) does not apply.",
            code(alphabet.show_word(&path[path.len() - 1..]))
        ),
        Err(_) => "Immediately acknowledging: not determined within the budget.".to_owned(),
    });
    facts.theory.extend(found.veto.as_ref().map(|veto| match veto {
        Ok(None) => {
            "Condition (X) holds: no receiver relies on refusing a message.".to_owned()
        }
        Err(_) => "Condition (X): not determined within the budget.".to_owned(),
        Ok(Some(veto)) => describe_veto(veto, system),
    }));
    if let Some(Ok(Some(veto))) = &found.veto {
        facts.condition_x_configuration = states(veto, system).collect();
    }
    facts
}

/// Each participant's name, and the name of its state.
fn states(veto: &Veto, system: &System) -> impl Iterator<Item = (String, String)> {
    let state = |role: Role| {
        system.state_names[role.index()].of(veto.configuration[role.index()])
    };
    system
        .alphabet
        .roles()
        .map(move |role| (system.alphabet.name(role).to_owned(), state(role)))
}

fn describe_veto(veto: &Veto, system: &System) -> String {
    let alphabet = &system.alphabet;
    let states = states(veto, system).map(|(role, state)| format!("{role} in {state}"));
    let when = match veto.run[..] {
        [] => "at the start".to_owned(),
        _ => format!("after `{}`", alphabet.show_word(&veto.run)),
    };
    let [from, to] = alphabet.ends(veto.letter).map(|role| alphabet.name(role));
    format!(
        "Condition (X) fails {when}, with {}: {from} offers {}, and {to} may refuse it.",
        list(states, "and"),
        code(alphabet.label(veto.letter))
    )
}

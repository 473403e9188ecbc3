//! Words the outcome for a protocol or a system.

use super::outcome::{self, Ending, answer, describe, witness};
use super::{
    ItemReport, Limit, Status, Verdict, classes, explanation, properties, queues,
    stranded,
};
use crate::analysis::check::Options;
use crate::analysis::check::system::{Decision, Question, SystemCheck};
use crate::analysis::realizability::Method;
use crate::base::diagnostic::Diagnostic;
use crate::base::limits::MAX_COMPILE_STEPS;
use crate::model::document::Model;
use crate::syntax::tree::ItemId;

pub fn word(
    model: &Model,
    item: ItemId,
    SystemCheck { question, protocol, decided }: SystemCheck,
    options: &Options,
    diagnostics: &mut Vec<Diagnostic>,
) -> ItemReport {
    let mut report = ItemReport::new(
        model.kind(item),
        &model.name(item).text,
        Verdict::Unknown,
        String::new(),
    );
    if let Some((protocol, classes)) = &protocol {
        (report.classes, report.evidence) = classes::describe(protocol, classes);
        report.budget_ran_out = report.classes.values().any(Option::is_none);
    }
    let decided = match decided {
        Ok(decided) => decided,
        Err(limit) => {
            report.summary = format!(
                "Unknown: projecting the protocol passes {}.",
                limit.limit(MAX_COMPILE_STEPS)
            );
            report.stopped_at = Some(Limit::Size);
            return report;
        }
    };
    let alphabet = &decided.system.alphabet;
    let mut announce = |holds: bool, how: &str, method: Method| {
        let (verdict, opening) = answer(question, holds, model);
        (report.verdict, report.summary) = (verdict, format!("{opening}: {how}."));
        (report.method, report.reasons) =
            (Some(method), vec![describe(method).to_owned()]);
    };
    let rendezvous = decided.rendezvous();
    match &rendezvous {
        Decision::Holds(method) if protocol.is_none() => {
            announce(true, "somebody can always move unless all are done", *method)
        }
        Decision::Holds(method) => announce(
            true,
            "together, the participants do exactly what the protocol says",
            *method,
        ),
        Decision::Fails(method, counterexample) => {
            announce(false, &Ending::of(counterexample).clause(alphabet), *method);
            report.witness = Some(witness(counterexample, alphabet, model, item));
        }
        Decision::Unknown(undecided) => {
            let is_decidable =
                protocol.as_ref().is_none_or(|(_, classes)| classes.is_decidable());
            report.summary =
                format!("Unknown: {}.", outcome::undecided(*undecided, options.budget));
            report.reasons.push(prospect(is_decidable).to_owned());
            report.stop_at(undecided.limit);
        }
    }
    let over = outcome::over(options.network);
    let over_queues = over.map(|_| decided.over(options.network));
    let afterword = over.zip(over_queues.as_ref()).map_or("", |(over, decision)| {
        queues::word(
            &mut report,
            (question, model, item),
            (&decided, &rendezvous, decision),
            over,
            options,
        )
    });
    if report.verdict == Verdict::Realizable && over.is_none() {
        let sentence = |found| explanation::uninformed(&found, alphabet);
        report.uninformed = decided.uninformed().into_iter().map(sentence).collect();
    }
    if let Some(limit) = decided.unprojected {
        report.reasons.push(format!(
            "Projecting the protocol passes {}. So Rendez checked a smaller system, in which participants forget what they could deduce.",
            limit.limit(MAX_COMPILE_STEPS)
        ));
    }
    let holds = report.status() == Status::Holds && decided.unprojected.is_none();
    let stranding = (holds || (protocol.is_none() && report.verdict == Verdict::Unknown))
        .then(|| decided.stranding(options.network));
    let mut warnings = Vec::new();
    if let Some(stranding) = &stranding {
        if holds && protocol.is_none() && over.is_none() && stranding.is_ruled_out() {
            report.summary = "Deadlock-free: nobody can get stuck.".to_owned();
        }
        warnings = stranded::word(&mut report, (model, item), stranding, options);
    }
    if let Some(decision) =
        over_queues.filter(|_| !matches!(question, Question::Realizable))
    {
        let found = decided.properties(options.network, &decision, stranding);
        properties::word_over_queues(
            &mut report,
            (model, item),
            found,
            options,
            &mut warnings,
        );
    }
    diagnostics.extend(stranded::one_for_each(warnings));
    report.summary += afterword;
    report
}

/// Whether more steps would help.
fn prospect(is_decidable: bool) -> &'static str {
    match is_decidable {
        true => {
            "This question is decidable, so a large enough budget settles it, memory permitting."
        }
        false => {
            "The protocol is not known to lie in a decidable class. Outside them no procedure can always answer, though a larger budget may."
        }
    }
}

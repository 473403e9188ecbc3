//! The report on a sequence diagram, in its author's terms.

use std::collections::BTreeMap;

use super::{ItemReport, Limit, Need, Verdict};
use crate::analysis::check::Options;
use crate::analysis::needs::{Needs, needs};
use crate::base::budget::Exhausted;
use crate::base::diagnostic::{Edit, Fix};
use crate::base::limits::MAX_COMPILE_STEPS;
use crate::base::prose::{code, list};
use crate::model::document::{Document, ItemKind, Model};
use crate::model::network::Move;
use crate::model::protocol::Alphabet;
use crate::model::run::Step;
use crate::syntax::tree::{Decision, Drawing, ItemId, Outcome, Telling};

/// The report on the diagram `item`. `check` gives the report on a protocol.
pub fn word(
    document: &Document,
    item: ItemId,
    drawing: &Drawing,
    options: &Options,
    check: &mut dyn FnMut(&Model, ItemId, &Options) -> ItemReport,
) -> ItemReport {
    let (model, options) = (&document.model, &options.for_diagram(drawing));
    let mut report = match model.judged(item) {
        Some((judged, item)) => check(judged, item, options),
        None => too_large(&model.name(item).text),
    };
    let participants = drawing.participants.iter();
    report.names = participants.map(|one| (one.id.clone(), one.name.clone())).collect();
    report.title = drawing.title.clone();
    report.network = drawing.network.map(|_| options.network);
    if drawing.has_hidden_steps() {
        forget_theory(&mut report);
    }
    if !model.tree.uses_drawn_names {
        restore_ids(&mut report);
    }
    if report.verdict == Verdict::Unrealizable {
        let found = needs(model, item, drawing, options).unwrap_or_else(|limit| {
            let limit_reached = limit.limit(options.budget);
            report.reasons.push(format!(
                "The search for what the diagram assumes stopped at {limit_reached}."
            ));
            report.leave_open(limit);
            Needs::default()
        });
        add_needs(&mut report, &found, (drawing, document.source()), options);
    }
    report
}

fn too_large(name: &str) -> ItemReport {
    let summary = format!(
        "Unknown: with what its directives make known, the diagram passes {}.",
        Exhausted::States.limit(MAX_COMPILE_STEPS)
    );
    ItemReport {
        stopped_at: Some(Limit::Size),
        ..ItemReport::new(ItemKind::Protocol, name, Verdict::Unknown, summary)
    }
}

/// Drops the side remarks that quote paths of the protocol, in which hidden steps would show.
fn forget_theory(report: &mut ItemReport) {
    report.evidence.clear();
    report.uninformed.clear();
    if let Some(fifo) = &mut report.fifo {
        fifo.theory.clear();
        fifo.condition_x_configuration.clear();
    }
}

/// Puts IDs in place of the drawn names, in all but prose.
fn restore_ids(report: &mut ItemReport) {
    let names = report.names.iter();
    let ids = BTreeMap::from_iter(names.map(|(id, name)| (name.clone(), id.clone())));
    let restore = |name: &mut String| *name = ids.get(name).unwrap_or(name).clone();
    let restore_step = |step: &mut Step| {
        restore(&mut step.from);
        restore(&mut step.to);
    };
    let words = report.evidence.values_mut().flat_map(|evidence| &mut evidence.words);
    let run = report.witness.as_mut().map(|witness| &mut witness.run);
    words.chain(run).flatten().for_each(restore_step);
    for stranded in report.stranded.iter_mut().flat_map(|all| &mut all.found) {
        restore(&mut stranded.who);
        stranded
            .run
            .iter_mut()
            .chain(&mut stranded.unread)
            .for_each(restore_step);
    }
    if let Some(fifo) = &mut report.fifo {
        for (mut name, state) in std::mem::take(&mut fifo.condition_x_configuration) {
            restore(&mut name);
            fifo.condition_x_configuration.insert(name, state);
        }
    }
}

fn add_needs(
    report: &mut ItemReport,
    found: &Needs,
    (drawing, source): (&Drawing, &str),
    options: &Options,
) {
    let name = if drawing.is_nameless { "This diagram" } else { &report.name };
    let subject = drawing.title.as_deref().unwrap_or(name);
    let need = |telling: &Telling| {
        let decision = &drawing.decisions[telling.decision];
        let (participant, span) =
            (&drawing.participants[telling.participant], decision.keyword.span);
        let directive = match (found.is_known_enough, &participant.id) {
            (true, _) => "known".to_owned(),
            (false, id) if id.contains(',') => format!("known to \"{id}\""),
            (false, id) => format!("known to {id}"),
        };
        let comment = format!("{} rendez: {directive}", drawing.comment());
        let receives = participant.parts.iter().any(|part| {
            part.is_receive
                && (decision.reach.start..decision.reach.end).contains(&part.at)
        });
        let surely = if receives { " for certain" } else { "" };
        Need {
            participant: participant.id.clone(),
            guard: decision.guards[0].clone(),
            line: drawing.lines.line(span.start),
            column: drawing.lines.before(span.start, source).chars().count() + 1,
            span,
            text: format!(
                "{subject} works only if {}. No message tells it{surely}.",
                clause(drawing, *telling)
            ),
            hint: format!(
                "Add one (`rendez repair --keep-format`), or put `{comment}` above the {}.",
                code(&decision.keyword.text)
            ),
            fix: Fix {
                title: format!("Add `{comment}`"),
                edits: vec![line_above(decision, &comment, drawing, source)],
            },
        }
    };
    report.needs = Some(found.tellings.iter().map(need).collect());
    if !found.tellings.is_empty() {
        let clauses = found.tellings.iter().map(|telling| clause(drawing, *telling));
        report.summary = format!(
            "Not realizable{}: it works only if {}.",
            options.network.over(),
            list(clauses, "and")
        );
    }
}

/// As in "Record store knows “known” from “unknown”".
fn clause(drawing: &Drawing, Telling { decision, participant }: Telling) -> String {
    let Decision { keyword, guards, is_loop, .. } = &drawing.decisions[decision];
    let keyword = code(&keyword.text);
    let quoted = guards.iter().map(|guard| format!("“{guard}”"));
    let what = match &Vec::from_iter(guards.iter().map(String::as_str))[..] {
        [""] if *is_loop => format!("when the {keyword} ends"),
        [guard] if *is_loop => format!("when the loop “{guard}” ends"),
        _ if *is_loop => format!("how the {keyword} goes on each time"),
        [""] => format!("whether the {keyword} is taken"),
        [guard] | [guard, ""] if !guard.is_empty() => format!("whether “{guard}” holds"),
        all if all.contains(&"") => format!("which section of the {keyword} is taken"),
        [first, second] => format!("“{first}” from “{second}”"),
        _ => format!("which of {} holds", list(quoted, "and")),
    };
    format!("{} knows {what}", drawing.participants[participant].name)
}

/// The edit that puts `comment` on a line above a box, with the box's indentation and the
/// text's own line end.
fn line_above(
    decision: &Decision,
    comment: &str,
    drawing: &Drawing,
    source: &str,
) -> Edit {
    let at = decision.statement;
    let before = drawing.lines.before(at, source);
    let rest = before.trim_start_matches([' ', '\t', '>']);
    let (indentation, above) =
        (&before[..before.len() - rest.len()], &source[..at - before.len()]);
    let end = ["\r\n", "\r"].into_iter().find(|end| above.ends_with(end));
    Edit::insert(at, format!("{comment}{}{indentation}", end.unwrap_or("\n")))
}

/// A sentence on how the boxes go by the hidden steps among `moves`, if there are any.
pub fn decisions(
    drawing: &Drawing,
    alphabet: &Alphabet,
    moves: &[Move],
) -> Option<String> {
    let made = moves.iter().filter(|step| !matches!(step, Move::Receive(_)));
    let mut outcomes: Vec<Outcome> = made
        .filter_map(|step| alphabet.message(step.letter()).hidden)
        .collect();
    outcomes.dedup();
    let clause = |outcome: &Outcome| {
        let decision = &drawing.decisions[outcome.decision as usize];
        let how = match drawing.guard(*outcome) {
            None if decision.is_loop => "leaves".to_owned(),
            None => "skips".to_owned(),
            Some(_) if decision.is_loop => "goes round".to_owned(),
            Some("") => format!("takes section {} of", outcome.section + 1),
            Some(guard) => format!("takes the section “{guard}” of"),
        };
        Some(format!(
            "{} {how} the {} on line {}",
            drawing.participants[decision.decider?].name,
            code(&decision.keyword.text),
            drawing.lines.line(decision.keyword.span.start)
        ))
    };
    let clauses = list(outcomes.iter().filter_map(clause), "and then");
    (!clauses.is_empty()).then(|| format!("In this run, {clauses}."))
}

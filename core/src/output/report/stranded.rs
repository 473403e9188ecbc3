//! Words who can be left waiting for ever, and which messages can be left unread.

use super::{ItemReport, Status, Stranded, Stranding, outcome};
use crate::analysis::check::Options;
use crate::base::budget::side_share;
use crate::base::diagnostic::{Diagnostic, Span};
use crate::base::prose::{code, count, list};
use crate::model::document::Model;
use crate::model::network::stranded;
use crate::model::network::{Move, Run, Semantics};
use crate::model::protocol::Alphabet;
use crate::model::run::Step;
use crate::syntax::tree::{ItemId, ItemKind};

/// A warning, and the participant who does not move or read.
pub struct Warning {
    pub who: String,
    pub diagnostic: Diagnostic,
}

/// For a protocol or a system.
pub fn word(
    report: &mut ItemReport,
    (model, item): (&Model, ItemId),
    stranding: &stranded::Stranding,
    options: &Options,
) -> Vec<Warning> {
    let Some(alphabet) = model.alphabet(item) else { return Vec::new() };
    let found = stranding.found.iter().map(|(what, moves)| {
        let mut shown = moves.clone();
        shown.retain(|step| !alphabet.is_hidden(step.letter()));
        let mut stranded = describe(*what, &shown, alphabet);
        let system = model.drawing(item).and_then(|_| model.system(item));
        let semantics = system.map(|system| Semantics::new(system, options.network));
        if let Some(run) = semantics.and_then(|semantics| Run::of(semantics, moves)) {
            stranded.run = outcome::steps(model, item, &run, moves.len());
        }
        (stranded, place(*what, model, item, alphabet))
    });
    let gap = (stranding.gap)
        .map(|limit| format!("within {}", limit.limit(side_share(options.budget))));
    if let Some(limit) = stranding.gap {
        report.leave_open(limit);
    }
    record(report, found.collect(), gap)
}

/// Says so in the summary, and gives a warning of each at its place, with those of unread
/// messages first. `gap` says how far a search got that did not cover every run.
pub fn record(
    report: &mut ItemReport,
    found: Vec<(Stranded, Span)>,
    gap: Option<String>,
) -> Vec<Warning> {
    let holds = report.status() == Status::Holds;
    let (mut warnings, mut unread) = (Vec::new(), 0);
    for (stranded, span) in &found {
        let warning = Diagnostic::warning(*span, &stranded.text);
        let diagnostic = match holds {
            true => warning.hint("The others go on for ever, so this is no deadlock."),
            false => warning,
        };
        let place = if stranded.unread.is_some() { unread } else { warnings.len() };
        unread += usize::from(stranded.unread.is_some());
        warnings.insert(place, Warning { who: stranded.who.clone(), diagnostic });
        report.reasons.push(stranded.text.clone());
    }
    report.reasons.extend(gap.iter().map(|gap| {
        let who = if found.is_empty() { "somebody" } else { "somebody else" };
        format!("Whether {who} can wait for ever while the others go on was not settled {gap}.")
    }));
    let found: Vec<Stranded> = found.into_iter().map(|(stranded, _)| stranded).collect();
    if holds && !found.is_empty() {
        let verdict = report.summary.trim_end_matches('.');
        report.summary = format!("{verdict}, but {}.", in_short(&found));
    }
    if gap.is_some() || !found.is_empty() {
        report.stranded = Some(Stranding { found, exhaustive: gap.is_none() });
    }
    warnings
}

/// Keeps the first warning about each participant. Refusing a message, leaving it unread
/// and never moving again are mostly one fault, so the later ones become its related places.
pub fn one_for_each(warnings: Vec<Warning>) -> Vec<Diagnostic> {
    let (mut kept, mut subjects): (Vec<Diagnostic>, Vec<String>) = Default::default();
    for Warning { who, diagnostic } in warnings {
        let Some(at) = subjects.iter().position(|other| *other == who) else {
            subjects.push(who);
            kept.push(diagnostic);
            continue;
        };
        let first = &mut kept[at];
        first.hint = diagnostic.hint;
        if diagnostic.label.span != first.label.span {
            first.related.push(diagnostic.label);
        }
    }
    kept
}

/// As in "q can wait for ever, and p's `a` can be left unread".
fn in_short(found: &[Stranded]) -> String {
    let waiting = found.iter().filter(|one| one.unread.is_none()).map(|one| &one.who);
    let unread = found.iter().filter_map(|one| one.unread.as_ref());
    let unread = unread.map(|step| format!("{}'s {}", step.from, code(step.message())));
    let clauses = [
        (list(waiting, "and"), "can wait for ever"),
        (list(unread, "and"), "can be left unread"),
    ];
    let clauses = clauses.iter().filter(|(subjects, _)| !subjects.is_empty());
    let clauses = clauses.map(|(subjects, predicate)| format!("{subjects} {predicate}"));
    clauses.collect::<Vec<String>>().join(", and ")
}

pub fn describe(
    what: stranded::Stranded,
    moves: &[Move],
    alphabet: &Alphabet,
) -> Stranded {
    let run: Vec<Step> = moves.iter().map(|step| step.step(alphabet)).collect();
    let when = match moves {
        [Move::Exchange(_), ..] => {
            let word: Vec<_> = moves.iter().map(|step| step.letter()).collect();
            format!("after {}", code(alphabet.show_word(&word)))
        }
        _ => after(&run),
    };
    match what {
        stranded::Stranded::Participant(role) => {
            let who = alphabet.name(role).to_owned();
            let text =
                format!("{} is not done, but can never move again {when}.", code(&who));
            Stranded { who, unread: None, run, text }
        }
        stranded::Stranded::Message(letter) => {
            let message = alphabet.step(letter);
            let text = format!(
                "{} never reads {} from {}, which is left in its queue {when}.",
                message.to,
                code(message.message()),
                message.from
            );
            Stranded {
                who: message.to.clone(),
                unread: Some(message),
                run,
                text,
            }
        }
    }
}

/// As in "after p sends a to q". A long run is told by its last steps.
pub fn after(run: &[Step]) -> String {
    const MOST_STEPS: usize = 4;
    let skipped = run.len().saturating_sub(MOST_STEPS);
    let steps: Vec<String> = run[skipped..].iter().map(code).collect();
    match (run, skipped) {
        ([], _) => "from the very start".to_owned(),
        (_, 0) => format!("after {}", list(steps, "and")),
        _ => format!(
            "after a run of {} that ends with {}",
            count(run.len(), "step"),
            list(steps, "and")
        ),
    }
}

/// Where a system defines the participant. Failing that, where the item first writes the
/// message, or a message of the participant.
fn place(
    what: stranded::Stranded,
    model: &Model,
    item: ItemId,
    alphabet: &Alphabet,
) -> Span {
    let defined = match (what, &model.tree.items[item].kind) {
        (stranded::Stranded::Participant(role), ItemKind::System { roles, .. }) => roles
            .iter()
            .map(|(name, _)| name)
            .find(|name| name.text == alphabet.name(role)),
        _ => None,
    };
    let mention = model.mentions[item].iter().find(|(letter, _)| match what {
        stranded::Stranded::Participant(role) => alphabet.involves(*letter, role),
        stranded::Stranded::Message(unread) => *letter == unread,
    });
    let written = defined.map(|name| name.span).or(mention.map(|(_, span)| *span));
    written.unwrap_or(model.name(item).span)
}

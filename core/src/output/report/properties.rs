//! Words whether a system is safe, live and terminating.

use super::{Evidence, ItemReport, Properties, Verdict, stranded};
use crate::analysis::check::Options;
use crate::base::automata::Letter;
use crate::base::budget::{Bounded, side_share};
use crate::base::diagnostic::Diagnostic;
use crate::base::prose::{code, count, list};
use crate::model::document::Model;
use crate::model::network::Move;
use crate::model::network::properties::QueueProperties;
use crate::model::protocol::Alphabet;
use crate::model::run::Step;
use crate::model::system::properties::{self, Lasso, Refusal, Starvation};
use crate::syntax::tree::ItemId;

/// What speaks against a property, if anything does.
type Against = Bounded<Option<Evidence>>;

/// Under rendezvous.
pub fn word(
    report: &mut ItemReport,
    model: &Model,
    item: ItemId,
    found: properties::Properties,
    steps: u64,
    diagnostics: &mut Vec<Diagnostic>,
) {
    let Some(alphabet) = model.alphabet(item) else { return };
    if let (Ok(Some(found)), Verdict::DeadlockFree) = (&found.safe, report.verdict) {
        let warning =
            unsafe_warning((model, item), found.letter, &refusal(found, alphabet));
        diagnostics
            .push(warning.hint("It does not deadlock, because under rendezvous the receiver's refusal leaves the sender its other choices."));
    }
    let evidence = |text: String, words: [&[Letter]; 2]| Evidence {
        text,
        words: words.map(|word| alphabet.steps(word)).to_vec(),
    };
    let against = [
        worded(found.safe, |found| {
            evidence(refusal(found, alphabet), [&found.run, &[found.letter]])
        }),
        worded(found.live, |found| {
            evidence(starvation(found, alphabet), [&found.run, &found.letters])
        }),
        worded(found.terminating, |found| {
            evidence(lasso(found, alphabet), [&found.run, &found.cycle])
        }),
    ];
    record(report, against, steps);
}

/// If the system is not safe, the warning of that goes before the other `warnings`.
pub fn word_over_queues(
    report: &mut ItemReport,
    (model, item): (&Model, ItemId),
    found: QueueProperties,
    options: &Options,
    warnings: &mut Vec<stranded::Warning>,
) {
    let Some(alphabet) = model.alphabet(item) else { return };
    let steps_of = |moves: &[Move]| -> Vec<Step> {
        moves.iter().map(|step| step.step(alphabet)).collect()
    };
    let safe = worded(found.safe, |Refusal { run, letter }| {
        let (run, message) = (steps_of(run), alphabet.step(*letter));
        let Step { from, to, .. } = &message;
        let text = format!(
            "{to} listens to {from}, but refuses {}, which is first in its queue {}.",
            code(message.message()),
            stranded::after(&run)
        );
        if report.verdict == Verdict::DeadlockFree {
            let diagnostic = unsafe_warning((model, item), *letter, &text);
            warnings.insert(0, stranded::Warning { who: to.clone(), diagnostic });
        }
        Evidence { text, words: vec![run, vec![message]] }
    });
    let live = worded(found.live, |(what, run)| {
        let found = stranded::describe(*what, run, alphabet);
        Evidence {
            text: found.text,
            words: vec![found.run, Vec::from_iter(found.unread)],
        }
    });
    let terminating = worded(found.terminating, |Lasso { run, cycle }| {
        let (run, cycle) = (steps_of(run), steps_of(cycle));
        Evidence {
            text: endless(&run, &cycle),
            words: vec![run, cycle],
        }
    });
    record(report, [safe, live, terminating], side_share(options.budget));
}

fn worded<Fault>(
    found: Bounded<Option<Fault>>,
    word: impl FnOnce(&Fault) -> Evidence,
) -> Against {
    found.map(|fault| fault.as_ref().map(word))
}

/// Records what speaks against safety, liveness and termination. Each search had `steps`.
fn record(report: &mut ItemReport, [safe, live, terminating]: [Against; 3], steps: u64) {
    let mut holds = |name: &str, against: Against| match against {
        Ok(None) => Some(true),
        Ok(Some(evidence)) => {
            report.evidence.insert(name.to_owned(), evidence);
            Some(false)
        }
        Err(limit) => {
            report.leave_open(limit);
            report.reasons.push(format!(
                "Whether it is {name} was not settled within {}.",
                limit.limit(steps)
            ));
            None
        }
    };
    let properties = Properties {
        safe: holds("safe", safe),
        live: holds("live", live),
        terminating: holds("terminating", terminating),
    };
    report.properties = Some(properties);
}

/// The warning at the first place of a message that is refused.
fn unsafe_warning(
    (model, item): (&Model, ItemId),
    refused: Letter,
    why: &str,
) -> Diagnostic {
    let mention = model.mentions[item].iter().find(|(letter, _)| *letter == refused);
    let span = mention.map_or(model.name(item).span, |(_, span)| *span);
    Diagnostic::warning(span, format!("This system is not safe. {why}"))
}

/// Why a system does not terminate over queues.
fn endless(run: &[Step], cycle: &[Step]) -> String {
    if cycle.is_empty() {
        return format!(
            "Nobody can move {}, and the run is not complete.",
            stranded::after(run)
        );
    }
    let when = match run.len() {
        0 => "From the start".to_owned(),
        length => format!("After {}", count(length, "step")),
    };
    format!(
        "{when}, this can be repeated for ever: {}.",
        list(cycle.iter().map(code), "and")
    )
}

fn when(run: &[Letter], alphabet: &Alphabet) -> String {
    if run.is_empty() {
        "At the start".to_owned()
    } else {
        format!("After {}", code(alphabet.show_word(run)))
    }
}

pub fn refusal(Refusal { run, letter }: &Refusal, alphabet: &Alphabet) -> String {
    let [from, to] = alphabet.ends(*letter).map(|role| alphabet.name(role));
    format!(
        "{}, {to} listens to {from}, but would refuse {}, which {from} offers.",
        when(run, alphabet),
        code(alphabet.label(*letter))
    )
}

fn starvation(
    Starvation { run, role, letters }: &Starvation,
    alphabet: &Alphabet,
) -> String {
    if letters.is_empty() {
        let (when, name) = (when(run, alphabet), alphabet.name(*role));
        return format!("{when}, nobody can move, and {name} is not done.");
    }
    let offers = list(
        letters.iter().map(|letter| code(alphabet.show(*letter, Some(*role)))),
        "or",
    );
    format!(
        "{}, {} offers {offers}, which can never happen.",
        when(run, alphabet),
        alphabet.name(*role)
    )
}

fn lasso(Lasso { run, cycle }: &Lasso, alphabet: &Alphabet) -> String {
    match cycle[..] {
        [] => {
            format!("{}, nobody can move, and not everyone is done.", when(run, alphabet))
        }
        _ => format!(
            "{}, {} can be repeated for ever.",
            when(run, alphabet),
            code(alphabet.show_word(cycle))
        ),
    }
}

//! Checks a protocol or a system, and words the outcome.

use super::explanation::Wording;
use super::{ItemReport, Network, Options, Verdict, Witness, classes, fifo};
use crate::budget::Budget;
use crate::diagnostic::Diagnostic;
use crate::document::{Meaning, Model};
use crate::explain::{self, Explainer, Explanation};
use crate::limits::MAX_COMPILE_STEPS;
use crate::network::{Run, Semantics};
use crate::projection::Projected;
use crate::prose::{code, count, list};
use crate::realizability::{self, Classified, Doubt, Method, Outcome, WitnessKind};
use crate::syntax::tree;
use crate::system::System;

/// What is being asked of an item.
#[derive(Clone, Copy)]
pub enum Question<'a> {
    Realizable,
    Implements(&'a str),
    DeadlockFree,
}

#[derive(Clone, Copy)]
pub struct Scene<'a> {
    pub protocol: Option<&'a Projected>,
    pub system: &'a System,
    pub steps: u64,
}

pub fn report(
    model: &Model,
    item: usize,
    options: &Options,
    diagnostics: &mut Vec<Diagnostic>,
) -> ItemReport {
    let (name, steps) = (&model.name(item).text, options.budget);
    let protocol = model.specification(item);
    let question = match &model.meanings[item] {
        Meaning::System(written) => {
            written.implements.map_or(Question::DeadlockFree, |it| {
                Question::Implements(&model.name(it).text)
            })
        }
        _ => Question::Realizable,
    };
    let mut report =
        ItemReport::new(model.kind(item), name, Verdict::Unknown, String::new());
    let classified = protocol.map(|protocol| Classified::new(protocol, steps));
    if let Some(classified) = &classified {
        (report.classes, report.evidence) = classes::describe(classified);
    }
    let Some(system) = model.system(item) else {
        let limit = protocol
            .and_then(|protocol| protocol.canonical().err())
            .map(|limit| limit.limit(MAX_COMPILE_STEPS));
        report.summary = format!(
            "Unknown: projecting the protocol passes {}.",
            limit.unwrap_or_default()
        );
        return report;
    };
    let outcome = match (&classified, question) {
        (Some(classified), Question::Realizable) => {
            classified.realizability(system, steps)
        }
        (Some(classified), _) => classified.verification(system, steps),
        (None, _) => realizability::deadlock_freedom(system, steps),
    };
    let scene = Scene { protocol, system, steps };
    word(&mut report, question, &outcome, scene);
    if options.network == Network::Fifo {
        fifo::word(&mut report, question, &outcome, scene, options.bound);
    } else if report.verdict == Verdict::DeadlockFree {
        warn_of_stranded(
            &mut report,
            &model.tree.items[item],
            system,
            steps,
            diagnostics,
        );
    }
    report
}

impl Question<'_> {
    /// The verdict and the words that announce it.
    pub fn answer(self, holds: bool) -> (Verdict, String) {
        match (self, holds) {
            (Question::Realizable, true) => {
                (Verdict::Realizable, "Realizable".to_owned())
            }
            (Question::Realizable, false) => {
                (Verdict::Unrealizable, "Not realizable".to_owned())
            }
            (Question::Implements(name), true) => {
                (Verdict::Implements, format!("Implements {name}"))
            }
            (Question::Implements(name), false) => {
                (Verdict::Violates, format!("Does not implement {name}"))
            }
            (Question::DeadlockFree, true) => {
                (Verdict::DeadlockFree, "Deadlock-free".to_owned())
            }
            (Question::DeadlockFree, false) => {
                (Verdict::Deadlocks, "Deadlocks".to_owned())
            }
        }
    }
}

fn word(report: &mut ItemReport, question: Question, outcome: &Outcome, scene: Scene) {
    let (method, holds, how) = match outcome {
        Outcome::Unknown(doubt) => return word_doubt(report, *doubt, scene),
        Outcome::Holds(method) if scene.protocol.is_none() => {
            (*method, true, "nobody can get stuck".to_owned())
        }
        Outcome::Holds(method) => (
            *method,
            true,
            "together, the participants do exactly what the protocol says".to_owned(),
        ),
        Outcome::Fails(method, realizability::Witness { kind, run }) => {
            let alphabet = &scene.system.alphabet;
            let semantics = Semantics::new(scene.system, Network::Rendezvous);
            let moves = semantics.embed(run);
            let Explanation { lost_after, findings } = match Run::of(semantics, &moves) {
                Some(run) if *kind != WitnessKind::Missing => Explainer {
                    protocol: scene.protocol,
                    run: &run,
                    works_under_rendezvous: false,
                    steps: scene.steps,
                }
                .explain(*kind),
                _ => Explanation {
                    lost_after: None,
                    findings: vec![explain::missing(scene.system, run)],
                },
            };
            let explanation = Wording { alphabet, moves: &moves }.sentences(&findings);
            report.witness = Some(Witness {
                kind: *kind,
                run: alphabet.steps(run),
                lost_after,
                explanation,
            });
            let end = scene.system.run(run).unwrap_or_else(|| scene.system.initial());
            let stuck = list(
                explain::waiting(scene.system, &end)
                    .into_iter()
                    .map(|role| alphabet.name(role)),
                "and",
            );
            let how = match kind {
                WitnessKind::Deadlock => format!("{stuck} can get stuck"),
                WitnessKind::Forbidden if scene.system.is_final(&end) => {
                    "the participants can finish a run that the protocol forbids"
                        .to_owned()
                }
                WitnessKind::Forbidden => {
                    "the participants can do something that the protocol forbids"
                        .to_owned()
                }
                WitnessKind::Livelock => {
                    "the participants can go on with no way left to finish".to_owned()
                }
                WitnessKind::Missing => {
                    "the system lacks a run that the protocol has".to_owned()
                }
            };
            (*method, false, how)
        }
    };
    let (verdict, opening) = question.answer(holds);
    (report.verdict, report.summary, report.method) =
        (verdict, format!("{opening}: {how}."), Some(method));
    report.reasons.push(describe(method).to_owned());
}

fn word_doubt(
    report: &mut ItemReport,
    Doubt { limit, clean_up_to }: Doubt,
    scene: Scene,
) {
    let limit = limit.limit(scene.steps);
    report.summary = match clean_up_to {
        Some(length) => format!(
            "Unknown: no counterexample up to {}, and no proof within {limit}.",
            count(length, "message")
        ),
        None => format!("Unknown: the check stopped at {limit}."),
    };
    let is = |class: &str, wanted: bool| report.classes.get(class) == Some(&Some(wanted));
    let is_decidable = is("mixed_choice", false)
        || is("commutation_closed", true)
        || is("loop_connected", true)
        || (is("ending", true) && (is("unambiguous", true) || is("transitive", true)));
    let reason = match scene.protocol.is_none() || is_decidable {
        true => {
            "This question is decidable, so a large enough budget settles it, memory permitting."
        }
        false => {
            "The protocol is not known to lie in a decidable class. Outside them no procedure can always answer, though a larger budget may."
        }
    };
    report.reasons.push(reason.to_owned());
}

pub fn describe(method: Method) -> &'static str {
    match method {
        Method::Follow => {
            "Decided by following the protocol: at each of its states, Rendez looked at everything else that the participants could do."
        }
        Method::Inclusion => {
            "Decided by automaton inclusion: the protocol lists every order of its independent messages, so the participants must follow it step by step."
        }
        Method::Search => {
            "Decided by trying the participants' runs one by one, shortest first."
        }
        Method::Counting => {
            "Decided by counting: Rendez compared how many runs of each length the protocol and the participants have."
        }
        Method::Gaps => {
            "Decided by reading with gaps: each run of the participants was matched against the protocol piece by piece."
        }
        Method::Parikh => {
            "Decided by Parikh images: among independent messages only their numbers matter, and those were compared exactly."
        }
        Method::Paths => "Decided by running the protocol's own paths in the system.",
        Method::Exploration => {
            "Decided by exploring the configurations that the participants can reach."
        }
        Method::FifoSearch => {
            "Decided by exploring the participants' states together with the contents of their channels."
        }
        Method::Acknowledgement => {
            "Every message is acknowledged at once, and an exhaustive search found no deadlock and no crossing messages, so the channels add no new runs."
        }
    }
}

fn warn_of_stranded(
    report: &mut ItemReport,
    item: &tree::Item,
    system: &System,
    steps: u64,
    diagnostics: &mut Vec<Diagnostic>,
) {
    let tree::ItemKind::System { roles, .. } = &item.kind else { return };
    let stranded = match system.stranded(&mut Budget::new(steps)) {
        Ok(stranded) => stranded,
        Err(limit) => {
            let reason = format!(
                "Whether somebody can wait for ever while the others go on was not settled within {}.",
                limit.limit(steps)
            );
            return report.reasons.push(reason);
        }
    };
    for (role, run) in stranded {
        let name = system.alphabet.name(role);
        let span = roles
            .iter()
            .find(|(role, _)| role.text == name)
            .map_or(item.name.span, |(role, _)| role.span);
        let when = match run.is_empty() {
            true => "from the very start".to_owned(),
            false => format!("after {}", code(system.alphabet.show_word(&run))),
        };
        let message =
            format!("{} is not done, but can never move again {when}.", code(name));
        report.reasons.push(message.clone());
        diagnostics.push(
            Diagnostic::warning(span, message)
                .hint("The others go on for ever, so this is no deadlock."),
        );
    }
}

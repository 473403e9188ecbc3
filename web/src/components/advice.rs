//! What to do about a verdict, in a student's words.

use rendez::{Diagnostic, ItemReport, Status, Verdict, WitnessKind};
use yew::prelude::*;

use super::Shared;
use crate::catalog;
use crate::messages::Opening;

/// The button that opens the lesson on a problem, if there is one. Leaving the tour brings
/// the document back.
pub fn lesson_button(shared: &Shared, diagnostic: &Diagnostic) -> Html {
    let lesson = diagnostic.lesson.as_deref().and_then(catalog::lesson);
    html! {
        if let Some(lesson) = lesson {
            <button class="fix quiet" onclick={shared.on(move || Opening::Lesson(lesson))}>
                { format!("Lesson: {}", lesson.field("title")) }
            </button>
        }
    }
}

/// The advice for a report. There is none if all is well, or if the protocol is
/// unrealizable, for which the page offers a repair.
pub fn advice(report: &ItemReport) -> Option<&'static str> {
    let kind = report.witness.as_ref().map(|witness| witness.kind);
    Some(match (report.status(), report.verdict) {
        (Status::Holds, _) | (_, Verdict::Unrealizable) => return None,
        (Status::Unknown, _) => {
            "Nothing has been found wrong, and nothing proved. The button beside the \
             verdict looks further. A smaller version of the same idea is often settled \
             at once."
        }
        (_, Verdict::Violates) if kind == Some(WitnessKind::Missing) => {
            "Give the participants the sends and receives that this run needs, and let \
             them stop where the protocol may stop."
        }
        (_, Verdict::Violates) => {
            "Select the protocol. If it is realizable, its projections are a system that \
             works: compare yours with them along this run. If it is not, no system will \
             do, and the protocol has to change first."
        }
        (_, Verdict::Deadlocks) => {
            "Every send needs a receive that is ready for it, and whoever waits needs a \
             sender. Add the one that is missing where this run ends, or take away the \
             branch that leads there."
        }
        (_, Verdict::IllTyped) => {
            "The editor underlines each error, and the list below it says what was \
             expected there. Start with the first."
        }
        (_, Verdict::WellTyped)
            if report.process.as_ref().is_some_and(|facts| facts.failure) =>
        {
            "Types do not follow values, so they do not rule this out. Find where the value \
             in this run comes from, and change it or test it with a condition first."
        }
        (_, Verdict::WellTyped) => {
            "Types check each endpoint on its own, so they do not rule this out. The \
             progress theorem does, and the lines below say which of its conditions this \
             process has yet to meet."
        }
        (_, Verdict::Fails) => {
            "Change one of the two sides at the place where they part, or change the claim."
        }
        _ => return None,
    })
}

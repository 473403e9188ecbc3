//! What the writer of an exercise sees: how it stands, help for its header, and the link
//! for students.

use rendez::playground::{Field, Part};
use yew::prelude::*;

use super::{link_or_file, opens, saves};
use crate::components::{Shared, icons, prose};
use crate::jobs::Review;
use crate::messages::{Dialog, HomeworkDialog, Opening, ScreenMsg};
use crate::sheets::{self, ShownPart};

const KEYS: [(&str, &str); 7] = [
    ("title: Who knows what", "Starts an exercise. Write several for a sheet."),
    ("text: A paragraph.", "Says more. There may be several."),
    ("try: The task.", "Says what to do."),
    ("network: fifo", "Or `mailbox`, or `unordered`."),
    ("repair: allowed", "Lets students use “Repair”."),
    ("subtyping: allowed", "Lets them add `use subtyping;`."),
    (
        "solution",
        "Starts your solution. It stays out of the students' link, as do goals that you write under it.",
    ),
];

const GOALS: [(&str, &str); 15] = [
    (
        "verdict: G realizable",
        "Or `implements G`, `deadlock-free`, `well-typed`, or their opposites.",
    ),
    ("verdict: G unrealizable over fifo", "The same, on one network."),
    ("unchanged: G", "`G` must stay as you gave it."),
    ("extends: G", "`G` may gain messages. With those erased, it has its old words."),
    ("words: G = p -> q : a . q -> p : b", "`G` has just these words."),
    (
        "projection: T = G@p",
        "`T` is the projection of your `G` on p. `G@p = q!a` works too.",
    ),
    ("holds: T <: U", "The claim holds. `fails:` is the opposite."),
    ("merge: G full", "`G` projects by that merge, or by `plain`."),
    ("property: A safe", "The system is `safe`, `live` or `terminating`."),
    (
        "allows: G p -> q : a . r -> t : b",
        "This run is possible on the network, perhaps with new messages in between.",
    ),
    ("forbids: G r -> t : b . p -> q : a", "It is not."),
    ("keeps: if n < 3 then", "This stays where it is, and a run comes to it."),
    (
        "without: Server dual(…)",
        "`Server` is written without it. Or `G@p`, `rec`, `*`, `||`, `automaton`, `if`, `def`, `for`, `picks`, `where`, `name`.",
    ),
    ("threads: Main 2", "The process never has more threads at once."),
    ("for: n in 2..5", "Every goal must be met for each of these values of `const n`."),
];

/// Whether a finding is good news, a fault, or something to look at.
enum Tone {
    Good,
    Bad,
    Caution,
}

fn finding(tone: Tone, text: &str) -> Html {
    let (class, icon) = match tone {
        Tone::Good => ("good", icons::CHECK),
        Tone::Bad => ("bad", icons::CROSS),
        Tone::Caution => ("caution", icons::ALERT),
    };
    html! { <li {class}>{ icons::icon(icon) }<span>{ prose(text) }</span></li> }
}

fn findings(Review { title, solution, loophole }: &Review, is_one_of_many: bool) -> Html {
    let name = if is_one_of_many { format!("{title}: ") } else { String::new() };
    let (tone, text) = match solution {
        Some(Ok(())) => (Tone::Good, "The solution passes.".to_owned()),
        Some(Err(reason)) => (Tone::Bad, format!("The solution does not pass. {reason}")),
        None => (
            Tone::Caution,
            "There is no solution to try. Write one under `//! solution`.".to_owned(),
        ),
    };
    html! {
        <>
            { finding(tone, &format!("{name}{text}")) }
            { for loophole.iter().map(|loophole| finding(Tone::Caution, &format!("{name}{loophole}"))) }
        </>
    }
}

/// The card above the editor, which tells the writer how each exercise stands.
pub fn card(
    shared: &Shared,
    sheet: &std::rc::Rc<str>,
    shown: &ShownPart,
    reviews: Option<&Result<Vec<Review>, String>>,
) -> Html {
    let count = reviews.and_then(|reviews| reviews.as_ref().ok()).map_or(1, Vec::len);
    let is_lecture = count == 0;
    let part = match shown.part {
        Part::Start => "the starting text",
        Part::Solution => "the solution",
        Part::Answer => "the answer",
    };
    let of = if count > 1 {
        format!(" of exercise {}", shown.exercise + 1)
    } else if is_lecture {
        format!(" of document {}", shown.exercise + 1)
    } else {
        String::new()
    };
    let sheet = sheet.clone();
    html! {
        <section class="lesson author" aria-label="Your exercise">
            <div class="lesson-bar">
                <h2>{ if is_lecture { "Your lecture" } else if count > 1 { "Your sheet" } else { "Your exercise" } }</h2>
                <button class="quiet" onclick={opens(shared, HomeworkDialog::Header)}>{ "Header help" }</button>
            </div>
            <div class="lesson-text" tabindex="0" role="group" aria-label="Review" aria-live="polite">
                <ul class="findings">
                    { match reviews {
                        Some(Ok(_)) if is_lecture => html! { <li>{ "There are no goals, so nothing is graded. In Present, a clicker goes from one document to the next." }</li> },
                        Some(Ok(all)) => all.iter().map(|review| findings(review, count > 1)).collect(),
                        Some(Err(problem)) => finding(Tone::Bad, problem),
                        None => html! { <li>{ "Trying the solution…" }</li> },
                    } }
                </ul>
            </div>
            <p class="grade">{ format!("The pictures follow your edits, and show {part}{of}.") }</p>
            <div class="lesson-bar">
                <button class="quiet" onclick={shared.on(move || Opening::Sheet(sheet.to_string()))}>{ "Try it" }</button>
                if !is_lecture {
                    <button class="quiet" onclick={opens(shared, HomeworkDialog::Grading)}>{ "Grade answers" }</button>
                }
                <span class="spring" />
                <button class="primary" onclick={shared.on(|| ScreenMsg::Dialog(Some(Dialog::Share)))}>{ "Hand out" }</button>
            </div>
        </section>
    }
}

pub fn header_help() -> Html {
    let table = |rows: &[(&str, &str)]| {
        html! {
            <dl>{ for rows.iter().map(|(line, meaning)| html! {
                <><dt><code>{ format!("//! {line}") }</code></dt><dd>{ prose(meaning) }</dd></>
            }) }</dl>
        }
    };
    html! {
        <div class="homework header-help">
            <h3>{ "The task" }</h3>
            { table(&KEYS) }
            <h3>{ "The goals, which an answer must all meet" }</h3>
            { table(&GOALS) }
        </div>
    }
}

/// The dialog that hands a sheet out. It takes the place of Share, whose link would hold
/// the solution.
pub fn hand_out(
    shared: &Shared,
    sheet: &str,
    reviews: Option<&Result<Vec<Review>, String>>,
) -> Html {
    let all = sheets::exercises(sheet).unwrap_or_default();
    let title = all.first().map_or("", |exercise| exercise.value("title"));
    let fails = |review: &Review| matches!(review.solution, Some(Err(_)));
    let warning = match reviews {
        Some(Err(problem)) => Some(format!("The header has a mistake. {problem}")),
        Some(Ok(all)) if all.iter().any(fails) => {
            Some("A solution does not pass yet.".to_owned())
        }
        _ => None,
    };
    // A header line with no key, or whose key starts with "sol", may be a mistyped `//!
    // solution`. The solution would then be in the starting text, which students get.
    let is_unclear = |field: &&Field| {
        field.part == Part::Start
            && (field.key.is_empty() || field.key.to_lowercase().starts_with("sol"))
    };
    let unclear = all.iter().flat_map(|exercise| &exercise.fields).find(is_unclear);
    let holds = match all.iter().all(|exercise| exercise.solution.is_some()) {
        true => "The task, the starting text and the goals, without your solution.",
        false => {
            "The task, the goals, and all the text that is not under a line `//! solution`. That line is missing, so check that the text gives nothing away."
        }
    };
    html! {
        <div class="homework">
            { for warning.map(|warning| html! { <p class="warning">{ prose(&warning) }</p> }) }
            <h3>{ "For students" }</h3>
            if let Some(Field { line, .. }) = unclear {
                <p>{ prose(&format!("There is no link until line {line} is mended. If it is meant to be `//! solution`, students would get your solution.")) }</p>
            } else {
                <p>{ prose(holds) }{ " Students can read these goals, so put any that would give it away under the solution." }</p>
                { link_or_file(shared, title, sheets::for_students(sheet).unwrap_or_default()) }
            }
            <h3>{ "For you" }</h3>
            <p>{ "All of it, with the solution. Keep it to grade with." }</p>
            <div class="row">
                <button onclick={saves(&format!("{title} with solution"), "rdv", sheet.to_owned())}>{ "Save with the solution" }</button>
            </div>
        </div>
    }
}

//! Grades an exercise by the goals in its header.
//!
//! | goal | holds when |
//! |---|---|
//! | `verdict: ITEM VERDICT` | the item gets that verdict, and passes its check |
//! | `unchanged: ITEM` | the item still means what it did |
//! | `keeps: TEXT` | the document still says this, whatever its spacing |
//! | `merge: ITEM MERGE` | the protocol has a projection by the `plain` or the `full` merge |
//! | `property: ITEM PROPERTY` | the system is `safe`, `live` or `terminating` |
//! | `allows: ITEM RUN` | the item can finish after these messages, with any new ones in between; `or` parts runs of which one is enough |
//! | `forbids: ITEM RUN` | it cannot |
//!
//! A message is new if no goal mentions it. So a repair may add messages, but not lose
//! the original runs.

use std::collections::BTreeSet;

use rendez::playground::{Analysis, TokenClass, highlight};
use rendez::{Document, Format, Options, Selection, Status, Step, Target};
use rendez_view::{Request, Standing};

use crate::catalog::Entry;
use crate::networks::wording;
use crate::properties::Property;

/// The error says what is still to do.
pub fn grade(exercise: Entry, analysis: &Analysis) -> Result<(), String> {
    let document = analysis.document;
    if document.has_errors() {
        return Err("The text has an error.".to_owned());
    }
    let goals = |key| {
        exercise
            .fields(key)
            .map(|goal| goal.split_once(' ').unwrap_or((goal, "")))
    };
    let items = document.items();
    if let Some((item, _)) = goals("verdict")
        .chain(goals("unchanged"))
        .find(|(item, _)| !items.iter().any(|it| it == item))
    {
        return Err(format!("The document still needs `{item}`."));
    }
    let original = Document::parse(exercise.source(), None);
    if let Some((item, _)) = goals("unchanged")
        .find(|(item, _)| meaning(document, item) != meaning(&original, item))
    {
        return Err(format!("Leave `{item}` as it was."));
    }
    let written = without_spacing(document.source());
    if let Some(text) = exercise
        .fields("keeps")
        .find(|it| !written.contains(&without_spacing(it)))
    {
        return Err(format!("Leave this as it was: `{text}`"));
    }
    let mut options = Options::default();
    (options.network, options.budget) =
        (exercise.link().network.unwrap_or_default(), options.budget / 10);
    for (item, verdict) in goals("verdict") {
        let report = analysis.check_item(item, &options).items.pop();
        let has_verdict = report.as_ref().is_some_and(|it| {
            serde_json::to_string(&it.verdict)
                .is_ok_and(|it| it.trim_matches('"') == verdict)
        });
        if !has_verdict && verdict == "holds" {
            return Err(format!("`{item}` has to hold."));
        }
        if !has_verdict {
            let goal = if verdict == "implements" {
                "a match for its protocol"
            } else {
                verdict
            };
            let over = match options.network.has_queues() {
                true => format!(" {}", wording(options.network).over),
                false => String::new(),
            };
            let goal = goal.replace("well-", "well ");
            return Err(format!("`{item}` has to be {goal}{over}."));
        }
        if report.is_some_and(|report| report.status() != Status::Holds) {
            return Err(format!("`{item}` can still deadlock."));
        }
    }
    let report = |item: &str| analysis.check_item(item, &options).items.pop();
    for (item, merge) in goals("merge").filter(|(_, merge)| !merge.is_empty()) {
        let found = report(item).and_then(|it| it.merge);
        if found.and_then(|it| if merge == "plain" { it.plain } else { it.full })
            != Some(true)
        {
            return Err(format!("The {merge} merge has to project `{item}`."));
        }
    }
    for (item, name) in goals("property") {
        let property = Property::ALL.into_iter().find(|it| it.name() == name);
        if property.and_then(|it| it.holds(&report(item)?)) != Some(true) {
            return Err(format!("`{item}` has to be {name}."));
        }
    }
    let keys = |run: &str| -> Vec<String> {
        run.split(" . ")
            .map(|message| message.replace("->", "→").replace(' ', ""))
            .collect()
    };
    let known: BTreeSet<String> = goals("allows")
        .chain(goals("forbids"))
        .flat_map(|(_, runs)| runs.split(" or ").flat_map(keys))
        .collect();
    if let Some((_, run)) = goals("allows").find(|(item, runs)| {
        !runs
            .split(" or ")
            .any(|run| can_run(analysis, item, &keys(run), &known))
    }) {
        return Err(format!("This run must be possible: `{run}`."));
    }
    match goals("forbids").find(|(item, run)| can_run(analysis, item, &keys(run), &known))
    {
        Some((_, run)) => Err(format!("This run must not be possible: `{run}`.")),
        None => Ok(()),
    }
}

/// The text without its comments and white space.
fn without_spacing(source: &str) -> String {
    let (mut code, mut copied) = (String::new(), 0);
    for (span, class) in highlight(source, Format::Rdv) {
        if class == TokenClass::Comment {
            code += &source[std::mem::replace(&mut copied, span.end)..span.start];
        }
    }
    (code + &source[copied..]).split_whitespace().collect()
}

fn meaning(document: &Document, item: &str) -> Option<String> {
    let mut selection = Selection::default();
    selection.item = Some(item.to_owned());
    document.export(Target::Dot, &selection).ok()
}

fn can_run(
    analysis: &Analysis,
    item: &str,
    wanted: &[String],
    known: &BTreeSet<String>,
) -> bool {
    const MOST_STATES: usize = 1_000;
    let (mut seen, mut pending) = (BTreeSet::new(), vec![(Vec::<Step>::new(), 0)]);
    while let Some((run, matched)) = pending.pop().filter(|_| seen.len() < MOST_STATES) {
        let request = Request {
            item: Some(item.to_owned()),
            position: run.len(),
            run,
            ..Request::default()
        };
        let Some(frame) = rendez_view::frame(analysis, &request) else { return false };
        if matched == wanted.len() && frame.standing == Standing::Finished {
            return true;
        }
        let states: Vec<usize> = frame
            .locals
            .iter()
            .flat_map(|it| &it.nodes)
            .filter(|it| it.is_current)
            .map(|it| it.state)
            .collect();
        // An `if` moves no automaton.
        let conditions: Vec<String> =
            frame.moves.iter().filter_map(|it| it.condition.clone()).collect();
        if seen.insert((states, conditions, matched)) {
            for step in frame.moves {
                let is_next = wanted.get(matched) == Some(&rendez_view::step_key(&step));
                if is_next || !known.contains(&rendez_view::step_key(&step)) {
                    pending.push((
                        [&request.run[..], &[step]].concat(),
                        matched + usize::from(is_next),
                    ));
                }
            }
        }
    }
    false
}

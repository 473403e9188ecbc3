//! A lesson of the tour, or an exercise of a sheet, above the editor.

use std::rc::Rc;

use rendez::Network;
use web_sys::HtmlSelectElement;
use yew::prelude::*;

use super::homework::{copy, opens};
use super::terms::Explainer;
use super::{icons, use_shared};
use crate::browser::storage::Lessons;
use crate::catalog::Entry;
use crate::jobs::LessonGrade;
use crate::messages::{HomeworkDialog, HomeworkMsg, Msg, Opening};

#[derive(Properties, PartialEq)]
pub struct Props {
    pub lesson: Entry,
    pub progress: Rc<Lessons>,
    pub is_saved: bool,
    pub grade: Option<LessonGrade>,
    pub network: Network,
    pub is_as_handed_in: bool,
    /// Whether the text is the solution, and the page has shown that.
    pub is_shown_solution: bool,
}

#[component]
pub fn LessonCard(
    Props {
        lesson,
        progress,
        is_saved,
        grade,
        network,
        is_as_handed_in,
        is_shown_solution,
    }: &Props,
) -> Html {
    let (shared, lesson) = (use_shared(), *lesson);
    let (all, sheet) = (lesson.siblings(), lesson.sheet());
    let (at, (previous, next)) = (lesson.place(), lesson.neighbours());
    let go = |to: Option<Entry>| {
        shared.on(move || Msg::Open(to.map_or(Opening::LeaveLesson, Opening::Lesson)))
    };
    let text = |text: &'static str, name: &str| html! { <button class="quiet" onclick={shared.on(move || Msg::Open(Opening::LessonText(text)))}>{ name }</button> };
    let option = |(number, other): (usize, &Entry)| {
        let mark = if progress.get(other.id()).is_some_and(|kept| kept.solved) {
            " ✓"
        } else {
            ""
        };
        let name = format!("{}. {}{mark}", number + 1, other.field("title"));
        html! { <option key={format!("{number} {at}")} value={other.id()} selected={*other == lesson}>{ name }</option> }
    };
    let onchange = shared.send.callback(move |event: Event| {
        let id = event.target_unchecked_into::<HtmlSelectElement>().value();
        let chosen = lesson.siblings().into_iter().find(|sibling| sibling.id() == id);
        Msg::Open(chosen.map_or(Opening::LeaveLesson, Opening::Lesson))
    });
    let [name, back, leave] = match sheet {
        Some(_) => ["Exercise", "Previous exercise", "Leave the exercise"],
        None => ["Lesson", "Previous lesson", "Leave the tour"],
    };
    let is_solved = *grade == Some(Ok(()));
    let is_own_network = *network == lesson.link().network.unwrap_or_default();
    let elsewhere = if is_own_network { "" } else { ", on the lesson's own network" };
    let has_tick = progress.get(lesson.id()).is_some_and(|kept| kept.solved);
    let unsaved = if *is_saved { "" } else { ", but not saved" };
    let mut explainer = Explainer::new(&shared);
    let paragraphs =
        Vec::from_iter(lesson.fields("text").map(|text| explainer.prose(text)));
    let task = lesson.fields("try").next().map(|task| explainer.prose(task));
    html! {
        <section class="lesson" aria-label={name}>
            <div class="lesson-bar">
                if all.len() == 1 {
                    <h2>{ lesson.fields("title").next().unwrap_or(name) }</h2>
                } else {
                    <select aria-label={name} {onchange}>{ for all.iter().enumerate().map(option) }</select>
                    { icons::button_if(previous.is_some(), icons::BACK, back, go(previous)) }
                    { for sheet.map(|_| icons::button_if(next.is_some(), icons::FORWARD, "Next exercise", go(next))) }
                }
                { icons::button(icons::CROSS, leave, go(None)) }
            </div>
            <div class="lesson-text" tabindex="0" role="group" aria-label="Lesson text">
                { for paragraphs.into_iter().map(|paragraph| html! { <p>{ paragraph }</p> }) }
                if let Some(task) = task {
                    <p class="task"><strong>{ if lesson.is_exercise() { "Exercise. " } else { "Try it. " } }</strong>{ task }</p>
                }
            </div>
            if lesson.handed_in().is_some() {
                <p class="handed-in">
                    { "Handed in" }{ for sheet.and_then(|sheet| sheet.student()).map(|student| format!(" by {student}")) }
                    { if *is_as_handed_in { ". The result is by the goals that came with it." } else { ", and changed here since." } }
                </p>
            }
            <p class={classes!("grade", is_solved.then_some("solved"))} aria-live="polite">
                { match grade {
                    Some(Ok(())) if *is_shown_solution && !has_tick => html! {
                        <span><strong>{ "This is the solution. " }</strong>{ "It was shown, so it earns no tick." }</span>
                    },
                    Some(Ok(())) => html! { <>{ icons::icon(icons::CHECK) }<strong>{ format!("Solved{elsewhere}{unsaved}.") }</strong></> },
                    Some(Err(to_do)) => html! {
                        <span>
                            <strong>{ "Not yet. " }</strong>{ explainer.prose(&to_do.reason) }
                            if !to_do.run.is_empty() {
                                { " " }<button class="quiet" onclick={shared.on(|| HomeworkMsg::ShowRun)}>{ "Play the run" }</button>
                            }
                        </span>
                    },
                    None => Html::default(),
                } }
            </p>
            if *is_saved {
                { copy::reminder(lesson, progress) }
            }
            <div class="lesson-bar">
                { lesson.handed_in().map_or_else(|| text(lesson.source(), "Start over"), |answer| text(answer, "As handed in")) }
                if lesson.solution().is_some() {
                    <button class="quiet" onclick={shared.on(|| Opening::Solution)}>{ "Show solution" }</button>
                }
                if let Some(sheet) = sheet {
                    <button class="quiet at-desk" onclick={shared.on(move || Opening::Writing(sheet.editable()))}>{ "Edit task" }</button>
                }
                <span class="spring" />
                if sheet.is_some() {
                    <button class={classes!("at-desk", is_solved.then_some("primary"))} onclick={opens(&shared, HomeworkDialog::HandIn)}>{ "Hand in" }</button>
                } else {
                <button class={(is_solved || !lesson.is_exercise()).then_some("primary")} onclick={go(next)}>
                    { if next.is_some() { "Next lesson" } else { "Finish" } }
                </button>
                }
            </div>
        </section>
    }
}

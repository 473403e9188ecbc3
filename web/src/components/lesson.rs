//! A lesson of the tour, above the editor.

use std::rc::Rc;

use rendez::Network;
use web_sys::HtmlSelectElement;
use yew::prelude::*;

use super::{icons, prose, use_shared};
use crate::browser::storage::Lessons;
use crate::catalog::{self, Entry};
use crate::messages::{Msg, Opening};

#[derive(Properties, PartialEq)]
pub struct Props {
    pub lesson: Entry,
    pub progress: Rc<Lessons>,
    pub is_saved: bool,
    pub grade: Option<Result<(), String>>,
    pub network: Network,
}

#[component]
pub fn LessonCard(Props { lesson, progress, is_saved, grade, network }: &Props) -> Html {
    let (shared, lesson) = (use_shared(), *lesson);
    let all: Vec<Entry> = catalog::lessons().collect();
    let at = all.iter().position(|other| *other == lesson).unwrap_or(0);
    let (previous, next) =
        (at.checked_sub(1).map(|at| all[at]), all.get(at + 1).copied());
    let go = |to: Option<Entry>| {
        shared.on(move || Msg::Open(to.map_or(Opening::LeaveLesson, Opening::Lesson)))
    };
    let text = |text: &'static str, name: &str| html! { <button class="quiet" onclick={shared.on(move || Msg::Open(Opening::LessonText(text)))}>{ name }</button> };
    let option = |(number, other): (usize, &Entry)| {
        let mark = if progress.get(other.id()).is_some_and(|it| it.solved) {
            " ✓"
        } else {
            ""
        };
        let name = format!("{}. {}{mark}", number + 1, other.field("title"));
        html! { <option key={format!("{number} {at}")} value={other.id()} selected={*other == lesson}>{ name }</option> }
    };
    let onchange = shared.send.callback(|event: Event| {
        Msg::Open(
            catalog::lesson(&event.target_unchecked_into::<HtmlSelectElement>().value())
                .map_or(Opening::LeaveLesson, Opening::Lesson),
        )
    });
    let is_solved = *grade == Some(Ok(()));
    let is_own_network = *network == lesson.link().network.unwrap_or_default();
    let elsewhere = if is_own_network { "" } else { ", on the lesson's own network" };
    let unsaved = if *is_saved { "" } else { ", but not saved" };
    html! {
        <section class="lesson" aria-label="Lesson">
            <div class="lesson-bar">
                <select aria-label="Lesson" {onchange}>{ for all.iter().enumerate().map(option) }</select>
                { icons::button_if(previous.is_some(), icons::BACK, "Previous lesson", go(previous)) }
                { icons::button(icons::CROSS, "Leave the tour", go(None)) }
            </div>
            <div class="lesson-text" tabindex="0" role="group" aria-label="Lesson text">
                { for lesson.fields("text").map(|paragraph| html! { <p>{ prose(paragraph) }</p> }) }
                <p class="task"><strong>{ if lesson.is_exercise() { "Exercise. " } else { "Try it. " } }</strong>{ prose(lesson.field("try")) }</p>
            </div>
            <p class={classes!("grade", is_solved.then_some("solved"))} aria-live="polite">
                { match grade {
                    Some(Ok(())) => html! { <>{ icons::icon(icons::CHECK) }<strong>{ format!("Solved{elsewhere}{unsaved}.") }</strong></> },
                    Some(Err(to_do)) => html! { <span><strong>{ "Not yet. " }</strong>{ prose(to_do) }</span> },
                    None => Html::default(),
                } }
            </p>
            <div class="lesson-bar">
                { text(lesson.source(), "Start over") }
                { for lesson.solution().map(|solution| text(solution, "Show solution")) }
                <span class="spring" />
                <button class={(is_solved || !lesson.is_exercise()).then_some("primary")} onclick={go(next)}>
                    { if next.is_some() { "Next lesson" } else { "Finish" } }
                </button>
            </div>
        </section>
    }
}

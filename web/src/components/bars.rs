//! The bars around the panes: the header in each mode, a phone's pane switch, and
//! notices.

use yew::prelude::*;

use super::welcome::Welcome;
use super::{Shared, icons, prose, use_shared};
use crate::catalog::Entry;
use crate::messages::{
    Dialog, DocumentMsg, Msg, Notice, Opening, Pane, Remedy, ScreenMsg,
};
use crate::panes::PANES;
use crate::{browser, catalog};

fn brand() -> Html {
    html! {
        <h1>
            <svg viewBox="0 0 32 22" aria-hidden="true">
                <circle class="r0" cx="11" cy="11" r="8.5" /><circle class="r1" cx="21" cy="11" r="8.5" />
            </svg>
            <span>{ "Rendez" }</span>
        </h1>
    }
}

fn theme(shared: &Shared, is_dark: bool) -> Html {
    let (icon, label) =
        if is_dark { (icons::SUN, "Light theme") } else { (icons::MOON, "Dark theme") };
    icons::button(icon, label, shared.on(|| ScreenMsg::ToggleTheme))
}

#[derive(Properties, PartialEq)]
pub struct HeaderProps {
    pub is_dark: bool,
    pub is_touring: bool,
    /// Whether the editor is folded away.
    pub is_folded: bool,
}

#[component]
pub fn Header(&HeaderProps { is_dark, is_touring, is_folded }: &HeaderProps) -> Html {
    let shared = &use_shared();
    let opens = |dialog: Dialog| shared.on(move || ScreenMsg::Dialog(Some(dialog)));
    let tour = shared.on(move || {
        Msg::Open(
            catalog::lessons()
                .next()
                .filter(|_| !is_touring)
                .map_or(Opening::LeaveLesson, Opening::Lesson),
        )
    });
    let (icon, label) = match is_folded {
        true => (icons::UNFOLD, "Show the editor"),
        false => (icons::FOLD, "Fold the editor away"),
    };
    html! {
        <header>
            { brand() }
            <button onclick={opens(Dialog::Gallery)}>{ "Examples" }</button>
            <button onclick={tour} aria-pressed={is_touring.to_string()}>{ "Tour" }</button>
            <button class="wide-only" onclick={shared.on(|| DocumentMsg::ChooseFile)}>{ "Open" }</button>
            <Welcome {is_touring} />
            <span class="spring" />
            <button onclick={opens(Dialog::Share)}>{ "Share" }</button>
            <button onclick={opens(Dialog::Export)}>{ "Export" }</button>
            <button class="wide-only" onclick={shared.on(|| ScreenMsg::Present(true))}>{ "Present" }</button>
            <span class="folder">{ icons::button(icon, label, shared.on(|| ScreenMsg::ToggleEditor)) }</span>
            { theme(shared, is_dark) }
            { icons::button(icons::QUESTION, "Notation guide", opens(Dialog::Guide)) }
        </header>
    }
}

pub fn presenter(
    shared: &Shared,
    is_dark: bool,
    hidden: &[Pane],
    lesson: Option<Entry>,
) -> Html {
    html! {
        <header>
            { brand() }
            <button onclick={shared.on(|| ScreenMsg::Dialog(Some(Dialog::Gallery)))}>{ "Examples" }</button>
            { for lesson.map(|lesson| pager(shared, lesson)) }
            <span class="spring" />
            if hidden.contains(&Pane::Verdict) {
                <button class="reveal" aria-keyshortcuts="v" onclick={shared.on(|| ScreenMsg::ToggleVerdict)}>
                    { "Reveal the verdict" }<kbd aria-hidden="true">{ "V" }</kbd>
                </button>
            }
            { pane_choice(shared, hidden) }
            <span class="fill">{ icons::button(icons::ENLARGE, "Fill the screen", Callback::from(|_| browser::set_full_screen(true))) }</span>
            { theme(shared, is_dark) }
            { icons::button(icons::CROSS, "Stop presenting", shared.on(|| ScreenMsg::Present(false))) }
        </header>
    }
}

/// Where a presentation is in its sheet or in the tour, and the ways on and back.
fn pager(shared: &Shared, lesson: Entry) -> Html {
    let (previous, next) = lesson.neighbours();
    let button = |icon, label: &'static str, to: Option<Entry>| {
        let onclick = shared.on(move || Opening::Lesson(to.unwrap_or(lesson)));
        icons::button_if(to.is_some(), icon, label, onclick)
    };
    html! {
        if previous.or(next).is_some() {
            <nav class="pager" aria-label="Documents">
                { button(icons::BACK, "Previous document", previous) }
                <span aria-live="polite">{ format!("{} of {}", lesson.place() + 1, lesson.siblings().len()) }</span>
                { button(icons::FORWARD, "Next document", next) }
            </nav>
        }
    }
}

/// The switch that chooses the panes of a presentation.
pub fn pane_choice(shared: &Shared, hidden: &[Pane]) -> Html {
    html! {
        <div class="pane-choice switch" role="group" aria-label="Panes to show">
            { for PANES.map(|(pane, name)| html! {
                <button aria-pressed={(!hidden.contains(&pane)).to_string()} onclick={shared.on(move || ScreenMsg::TogglePane(pane))}>{ name }</button>
            }) }
        </div>
    }
}

pub fn embedded(address: String) -> Html {
    html! {
        <header>
            { brand() }
            <span class="spring" />
            <a href={address} target="_blank" rel="noopener">{ "Open in Rendez" }</a>
        </header>
    }
}

pub fn panes(shared: &Shared, current: Pane, is_touring: bool) -> Html {
    html! {
        <div class="panes switch" role="group" aria-label="Pane to show">
            { for [(Pane::Source, if is_touring { "Lesson" } else { "Source" }), (Pane::Global, "Automata"), (Pane::Chart, "Chart")].map(|(pane, name)| html! {
                <button aria-pressed={(pane == current).to_string()} onclick={shared.on(move || ScreenMsg::ShowPane(pane))}>{ name }</button>
            }) }
        </div>
    }
}

pub fn notice(shared: &Shared, notice: Option<&Notice>) -> Html {
    let remedy = |remedy: Remedy| match remedy {
        Remedy::Undo => {
            html! { <button onclick={shared.on(|| Msg::Open(Opening::Previous))}>{ "Undo" }</button> }
        }
        Remedy::Reload => {
            html! { <button onclick={|_| _ = browser::window().location().reload()}>{ "Reload" }</button> }
        }
    };
    html! {
        <aside class="notices" aria-label="Notices" aria-live="polite">
            if let Some(notice) = notice {
                <div class={classes!("notice", notice.is_problem.then_some("problem"))} role={notice.is_problem.then_some("alert")}>
                    <p>{ prose(&notice.text) }</p>
                    { for notice.remedy.map(remedy) }
                    { icons::button(icons::CROSS, "Dismiss", shared.on(|| ScreenMsg::Notify(None))) }
                </div>
            }
        </aside>
    }
}

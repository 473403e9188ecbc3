//! Arranges the components, and gives each its share of the state.

use std::rc::Rc;

use rendez::{ItemKind, Network};
use yew::prelude::*;

use super::{App, Checking, Dialog, Mode, Pane};
use crate::browser::address;
use crate::components::chart::ChartView;
use crate::components::dialog::Modal;
use crate::components::export::ExportSheet;
use crate::components::gallery::Gallery;
use crate::components::guide::Guide;
use crate::components::lesson::LessonCard;
use crate::components::pictures::{Pictures, Tabs};
use crate::components::problems::Problems;
use crate::components::share::ShareSheet;
use crate::components::stepper::Stepper;
use crate::components::verdict::VerdictBar;
use crate::components::why::Why;
use crate::components::{Shared, bars, drafts};

pub fn page(app: &App) -> Html {
    let analysis = &app.analysis;
    let shared = Shared {
        send: app.send.clone(),
        outline: analysis.outline.clone(),
        pointer: app.pointer.clone(),
    };
    let is_hidden =
        |pane: Pane| app.mode == Mode::Presenting && app.hidden.contains(&pane);
    let classes = classes!(
        "app",
        match app.mode {
            Mode::Editing => "editing",
            Mode::Presenting => "presenting",
            Mode::Embedded => "embedded",
        },
        match app.pane {
            Pane::Source => "at-source",
            Pane::Chart => "at-chart",
            _ => "at-pictures",
        },
        is_hidden(Pane::Source).then_some("no-source"),
        is_hidden(Pane::Verdict).then_some("no-verdict"),
        is_hidden(Pane::Global).then_some("no-global"),
        is_hidden(Pane::Participants).then_some("no-participants"),
        is_hidden(Pane::Chart).then_some("no-chart"),
        analysis.is_broken.then_some("broken"),
    );
    // The browser tests and the benchmark wait on these.
    let is_answered = analysis.is_settled() && analysis.checking != Checking::Pending;
    let is_busy = !analysis.is_settled() || analysis.checking.is_running();
    html! {
        <ContextProvider<Shared> context={shared.clone()}>
            <div class={classes} data-busy={is_busy.to_string()} data-answered={is_answered.to_string()}>
                { match app.mode {
                    Mode::Editing => html! { <bars::Header is_dark={app.is_dark} is_touring={app.documents.lesson.is_some()} /> },
                    Mode::Presenting => bars::presenter(&shared, app.is_dark, &app.hidden),
                    Mode::Embedded => bars::embedded(address::base() + &app.link().encode()),
                } }
                <main>
                    { bars::panes(&shared, app.pane, app.documents.lesson.is_some()) }
                    if app.mode != Mode::Embedded { { source(app, &shared) } }
                    { stage(app) }
                    // Always one node: Yew would rebuild the editor's host if its
                    // siblings came and went.
                    <div class="overlay">{ app.dialog.map_or_else(|| bars::notice(&shared, app.notice.as_ref()), |it| dialog(app, it, &shared)) }</div>
                </main>
            </div>
        </ContextProvider<Shared>>
    }
}

fn source(app: &App, shared: &Shared) -> Html {
    let analysis = &app.analysis;
    html! {
        <section class="source" aria-label="Source">
            <div>{ for app.refusal().map(|refusal| drafts::warning(shared, refusal, app.documents.lesson.is_some())) }</div>
            <div class="lesson-slot">
                if let Some(lesson) = app.documents.lesson {
                    <LessonCard {lesson} progress={app.keeping.progress.clone()} is_saved={!app.keeping.unsaved.lessons.contains_key(lesson.id())} grade={analysis.grade.clone()} network={app.request.options.network} />
                }
            </div>
            <div class="editor" ref={app.editor_host.clone()} />
            <Problems diagnostics={analysis.diagnostics.clone()} chosen={app.format} />
        </section>
    }
}

fn stage(app: &App) -> Html {
    let (analysis, options) = (&app.analysis, app.request.options);
    let item = analysis.drawn.as_ref().map(|drawn| &drawn.frame.item);
    let kind = analysis
        .outline
        .items
        .iter()
        .find(|(name, _)| Some(name) == item)
        .map(|(_, kind)| *kind);
    let is_process = kind.map_or(
        analysis.drawn.as_ref().is_some_and(|it| !it.frame.context.is_empty()),
        |it| it == ItemKind::Process,
    );
    // The counterexample, once the run has gone as far along it as it can.
    let reached = analysis
        .fresh_report()
        .zip(app.witness_ahead())
        .zip(analysis.drawn.as_ref())
        .and_then(|((report, ahead), drawn)| {
            ahead
                .first()
                .is_none_or(|next| {
                    !drawn.frame.moves.contains(next) && !drawn.frame.more_moves
                })
                .then(|| Rc::clone(report))
        });
    let error = analysis
        .diagnostics
        .iter()
        .find(|it| it.is_input_error())
        .filter(|_| analysis.is_broken || analysis.report.is_none());
    html! {
        <>
            <VerdictBar
                report={analysis.report.clone()}
                checking={analysis.checking}
                is_slow={analysis.is_slow}
                error={error.cloned()}
            />
            <section class="pictures" aria-label="Automata" ref={app.pictures.clone()}>
                <Tabs item={item.cloned()} {kind} view={app.request.view} />
                if let Some(drawn) = &analysis.drawn {
                    <Pictures drawn={drawn.clone()} />
                } else {
                    <p class="placeholder">{ if analysis.is_broken { "The automata will appear here." } else { "Drawing…" } }</p>
                }
            </section>
            <section class="run" aria-label="Run">
                if let Some(drawn) = &analysis.drawn {
                    <ChartView drawn={drawn.clone()} />
                }
            </section>
            <Stepper
                drawn={analysis.drawn.clone()}
                {reached}
                last={analysis.drawn.as_ref().and_then(|it| app.request.run.get(it.frame.position.checked_sub(1)?).cloned())}
                is_playing={app.stepping.playing.is_some()}
                is_enabled={!analysis.is_broken}
                bound={(!is_process && !analysis.is_broken).then_some((options.network == Network::Fifo).then_some(options.bound))}
            />
        </>
    }
}

fn dialog(app: &App, dialog: Dialog, shared: &Shared) -> Html {
    let item = app
        .analysis
        .drawn
        .as_ref()
        .map(|drawn| drawn.frame.item.clone())
        .unwrap_or_default();
    let (title, content) = match dialog {
        Dialog::Gallery => {
            ("Examples", html! { <Gallery drafts={app.keeping.drafts.clone()} /> })
        }
        Dialog::Drafts => ("Your drafts", drafts::sheet(&app.keeping.drafts)),
        Dialog::Share => {
            ("Share", html! { <ShareSheet fragment={app.link().encode()} /> })
        }
        Dialog::Export => (
            "Export",
            html! { <ExportSheet {item} export={app.exporting.export} preview={app.exporting.preview.clone()} /> },
        ),
        Dialog::Guide => ("Notation", html! { <Guide /> }),
        Dialog::Why => (
            "Why this verdict",
            html! { { for app.analysis.report.clone().map(|report| html! { <Why {report} /> }) } },
        ),
    };
    html! { <Modal key={title} {title}>{ content }{ bars::notice(shared, app.notice.as_ref()) }</Modal> }
}

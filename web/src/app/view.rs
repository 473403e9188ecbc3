//! Arranges the components, and gives each its share of the state.

use rendez::ItemKind;
use yew::prelude::*;

use super::screen::Mode;
use super::{App, answer_withheld, cursor, frame, protocol_obstacle, repairer};
use crate::browser::address;
use crate::components::border::Border;
use crate::components::dialog::Modal;
use crate::components::export::ExportSheet;
use crate::components::gallery::Gallery;
use crate::components::guide::Guide;
use crate::components::homework::author;
use crate::components::homework::grading::Grading;
use crate::components::homework::hand_in::HandIn;
use crate::components::lesson::LessonCard;
use crate::components::pictures::{Pictures, Tabs};
use crate::components::problems::Problems;
use crate::components::share::ShareSheet;
use crate::components::stepper::Stepper;
use crate::components::verdict::VerdictBar;
use crate::components::why::Why;
use crate::components::{Shared, bars, charts, drafts, networks, repair};
use crate::messages::{Dialog, HomeworkDialog, Pane};
use crate::repairs::Repairs;

pub fn page(app: &App) -> Html {
    let App { analysis, screen, document, .. } = app;
    let shared = Shared {
        send: app.send.clone(),
        outline: analysis.drawer.outline().clone(),
        pointer: screen.pointer.clone(),
    };
    let (is_dark, is_touring) = (screen.is_dark(), document.lesson().is_some());
    let is_folded = screen.hidden().contains(&Pane::Source);
    let header = match screen.mode() {
        Mode::Editing => {
            let is_touring =
                document.lesson().is_some_and(|lesson| lesson.sheet().is_none());
            html! { <bars::Header {is_dark} {is_touring} {is_folded} /> }
        }
        Mode::Presenting => {
            bars::presenter(&shared, is_dark, screen.hidden(), document.lesson())
        }
        Mode::Embedded => bars::embedded(address::base() + &document.link().encode()),
    };
    let overlay = match screen.dialog {
        Some(open) => dialog(app, open, &shared),
        None => bars::notice(&shared, screen.notice()),
    };
    // The browser tests and the benchmark wait on these two, which the page shows as
    // attributes.
    let is_answered = analysis.is_settled() && !analysis.checker.state().is_pending();
    let is_busy = !analysis.is_settled()
        || analysis.checker.state().is_running()
        || app.grader.is_busy()
        || *app.repairer.repairs() == Repairs::Searching;
    html! {
        <ContextProvider<Shared> context={shared.clone()}>
            <div
                class={page_classes(app)}
                data-busy={is_busy.to_string()}
                data-answered={is_answered.to_string()}
            >
                { header }
                <main>
                    { bars::panes(&shared, screen.pane, is_touring) }
                    if screen.mode() != Mode::Embedded { { source(app, &shared) } }
                    { results(app, &shared) }
                    // The overlay is always one node, since Yew would rebuild the
                    // editor's host if its siblings came and went.
                    <div class="overlay">{ overlay }</div>
                </main>
            </div>
        </ContextProvider<Shared>>
    }
}

fn page_classes(App { screen, analysis, .. }: &App) -> Classes {
    let hidden = screen.hidden().iter().map(|pane| match pane {
        Pane::Source => "no-source",
        Pane::Verdict => "no-verdict",
        Pane::Global => "no-global",
        Pane::Participants => "no-participants",
        Pane::Chart => "no-chart",
    });
    classes!(
        "app",
        match screen.mode() {
            Mode::Editing => "editing",
            Mode::Presenting => "presenting",
            Mode::Embedded => "embedded",
        },
        match screen.pane {
            Pane::Source => "at-source",
            Pane::Chart => "at-chart",
            _ => "at-pictures",
        },
        Classes::from_iter(hidden),
        analysis.drawer.is_broken().then_some("broken"),
    )
}

fn source(app: &App, shared: &Shared) -> Html {
    let App { analysis, saver, document, .. } = app;
    let warning = |refusal| drafts::warning(shared, refusal, document.lesson());
    html! {
        <>
            <section id="source" class="source" aria-label="Source">
                <div>{ for saver.refusal(document).map(warning) }</div>
                <div class="lesson-slot">
                    // A lesson's title, text and grade all tell of the verdict.
                    if analysis.drawer.withheld().verdict {
                    } else if let Some(lesson) = document.lesson() {
                        <LessonCard
                            {lesson}
                            progress={saver.progress().clone()}
                            is_saved={saver.is_saved(lesson)}
                            grade={analysis.checker.grade().cloned()}
                            network={document.request().options.network}
                            is_as_handed_in={lesson.handed_in() == Some(document.source())}
                            is_shown_solution={saver.is_shown_solution(document)}
                        />
                    } else if let Some(shown) = document.shown() {
                        { author::card(shared, document.source(), shown, app.grader.reviews().map(|reviews| &**reviews)) }
                    }
                </div>
                <div class="editor" ref={app.editor_host.clone()} />
                <Problems
                    diagnostics={analysis.diagnostics()}
                    chosen={document.format()}
                    report={analysis.report().cloned()}
                    is_fresh={analysis.fresh_report().is_some()}
                    source={document.source().clone()}
                />
            </section>
            <Border pane="source" label="Width of the editor" />
        </>
    }
}

/// The stepper, the verdict and the pictures. The stepper comes first, although it is shown
/// last, so that it is only a few tab stops from the editor.
fn results(
    App { analysis, document, player, screen, .. }: &App,
    shared: &Shared,
) -> Html {
    let (request, frame) = (document.request(), frame(analysis));
    let (drawn, is_broken) = (analysis.drawer.drawn(), analysis.drawer.is_broken());
    let (item, kind) = (frame.map(|frame| &frame.item), analysis.drawer.kind());
    let binary_type =
        item.filter(|name| analysis.drawer.outline().binary_types.contains(name));
    let is_lone_type = !is_broken && frame.is_some_and(|frame| frame.is_lone_type);
    let has_network = match kind {
        Some(kind) => {
            matches!(
                kind,
                ItemKind::Protocol
                    | ItemKind::System
                    | ItemKind::Claim
                    | ItemKind::Process
            ) && binary_type.is_none()
        }
        None => !is_lone_type,
    };
    // The tour shows the switch from the lesson that explains it. A stored tab may be on
    // another network already, and then needs the way back.
    let is_too_early = !request.options.network.has_queues()
        && document.lesson().is_some_and(|lesson| lesson.precedes("network"));
    let switch = (has_network && !is_broken && !is_too_early).then(|| networks::Props {
        chosen: request.options.network,
        marks: analysis.marks(),
    });
    let cursor = cursor(analysis, document);
    let is_reached = cursor.as_ref().is_some_and(|cursor| cursor.is_at_witness_end());
    let last = frame.and_then(|frame| request.run.get(frame.position.checked_sub(1)?));
    let report = analysis.report();
    let failure = frame.and_then(|frame| document.reached_failure(frame));
    let refuted = match failure {
        Some(failure) => Some(("Not yet.".to_owned(), failure.reason.clone())),
        None => cursor.as_ref().and_then(|cursor| player.finding(cursor)),
    };
    let diagnostics = analysis.diagnostics();
    let error = diagnostics.iter().find(|diagnostic| diagnostic.is_input_error());
    html! {
        <>
            <Stepper
                drawn={drawn.cloned()}
                reached={report.filter(|_| is_reached).cloned()}
                {refuted}
                last={last.cloned()}
                chosen={player.chosen.clone()}
                is_playing={player.is_playing()}
                is_enabled={!is_broken}
                has_next={cursor.is_some_and(|cursor| cursor.has_next())}
                {switch}
                bound={request.options.bound}
            />
            if !analysis.drawer.withheld().verdict {
            <VerdictBar
                report={report.cloned()}
                state={analysis.checker.state()}
                can_repair={repairer::obstacle(document, screen).is_none()}
                has_editor={screen.mode() != Mode::Embedded}
                binary_type={binary_type.filter(|_| !is_broken).cloned()}
                {is_lone_type}
                error={error.filter(|_| is_broken || report.is_none()).cloned()}
            />
            }
            <section class="pictures" aria-label="Automata" ref={screen.pictures()}>
                <Tabs item={item.cloned()} {kind} view={request.view} is_binary={frame.is_some_and(|frame| frame.is_binary)} {is_lone_type} is_window={frame.is_some_and(|frame| frame.is_window)} can_project={answer_withheld(analysis, document).is_none()} protocol_obstacle={protocol_obstacle(analysis, document)} />
                if let Some(drawn) = drawn {
                    <Pictures drawn={drawn.clone()} marks={frame.and_then(|frame| frame.merging.as_ref()).map(|_| analysis.marks())} />
                } else if is_broken {
                    <p class="placeholder">{ "The automata will appear here." }</p>
                } else {
                    <p class="placeholder">{ "Drawing…" }</p>
                }
            </section>
            <Border pane="run" label="Width of the chart" />
            <section id="run" class="run" aria-label="Run">
                if let Some(drawn) = drawn { { charts::pane(shared, drawn, document.chart(), failure.map(|failure| failure.place)) } }
            </section>
        </>
    }
}

fn dialog(app: &App, dialog: Dialog, shared: &Shared) -> Html {
    let App { analysis, saver, exporter, .. } = app;
    let (title, content) = match dialog {
        Dialog::Gallery => (
            "Examples",
            html! { <Gallery drafts={saver.drafts().clone()} is_verdict_withheld={analysis.drawer.withheld().verdict} /> },
        ),
        Dialog::Drafts => ("Your drafts", drafts::sheet(saver.drafts())),
        Dialog::Share if app.document.shown().is_some() => {
            let reviews = app.grader.reviews().map(|reviews| &**reviews);
            ("Hand out", author::hand_out(shared, app.document.source(), reviews))
        }
        Dialog::Homework(dialog) => homework(app, dialog),
        Dialog::Share => {
            let (fragment, lecture) =
                (app.document.link().encode(), app.document.fragment(usize::MAX));
            (
                "Share",
                html! { <ShareSheet {fragment} {lecture} hidden={app.screen.left_out()} /> },
            )
        }
        Dialog::Export => {
            let item =
                frame(analysis).map(|frame| frame.item.clone()).unwrap_or_default();
            let (export, preview) = (exporter.export(), exporter.preview().cloned());
            (
                "Export",
                html! { <ExportSheet {item} {export} {preview} refusals={exporter.refusals()} /> },
            )
        }
        Dialog::Repair => {
            let network = app.document.request().options.network;
            ("Repair", repair::sheet(shared, app.repairer.repairs(), network))
        }
        Dialog::Guide => ("Notation", html! { <Guide /> }),
        Dialog::Why => {
            let report = analysis.report().cloned();
            let network = app.document.request().options.network;
            let (repairs, diagnostics) =
                (app.repairer.repairs().clone(), analysis.diagnostics());
            (
                "Why this verdict",
                html! { if let Some(report) = report { <Why {report} {network} {repairs} {diagnostics} /> } },
            )
        }
    };
    html! {
        <Modal key={title} {title}>
            { content }
            { bars::notice(shared, app.screen.notice()) }
        </Modal>
    }
}

fn homework(
    App { document, grader, saver, .. }: &App,
    dialog: HomeworkDialog,
) -> (&'static str, Html) {
    let graded = grader.graded().cloned();
    match dialog {
        HomeworkDialog::Header => ("The header of an exercise", author::header_help()),
        HomeworkDialog::HandIn => {
            let (sheet, work) = (
                document.lesson().and_then(|lesson| lesson.sheet()),
                saver.work(document),
            );
            (
                "Hand in",
                html! { if let Some(sheet) = sheet { <HandIn {sheet} {work} {graded} /> } },
            )
        }
        HomeworkDialog::Grading => {
            let (sheet, is_grading) = (document.source().clone(), grader.is_grading());
            (
                "Grade answers",
                html! { <Grading list={grader.list().clone()} {sheet} {graded} {is_grading} /> },
            )
        }
    }
}

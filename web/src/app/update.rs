//! Handles each message, by calling on the parts of the app that it concerns. A handler
//! that gives a `bool` says whether the page may have changed.

use rendez::Fix;

use super::analysis::{Update, works_ahead};
use super::clicker::Clicker;
use super::document::OpenDocument;
use super::exporter::Rewrite;
use super::opener::Opened;
use super::player::Fault;
use super::screen::Mode;
use super::{App, answer_withheld, cursor, frame};
use crate::components::export;
use crate::messages::{
    AnalysisMsg, Dialog, DocumentMsg, Export, ExportMsg, HomeworkMsg, Msg, Notice,
    Opening, Pane, Pointer, Purpose, Remedy, RepairMsg, ScreenMsg, StepCommand,
    StorageMsg,
};
use crate::status::{CheckState, Pace};
use crate::withheld::Withheld;

impl App {
    pub(super) fn handle(&mut self, message: Msg) -> bool {
        match message {
            Msg::Document(message) => self.on_document(message),
            Msg::Open(opening) => self.on_open(opening),
            Msg::Export(message) => self.on_export(message),
            Msg::Repair(message) => self.on_repair(message),
            Msg::Homework(message) => self.on_homework(message),
            Msg::Step(command) => {
                self.player.enqueue(command);
                self.resume_stepping();
            }
            Msg::Analysis(message) => return self.on_analysis(message),
            Msg::Storage(message) => return self.on_storage(message),
            Msg::Screen(message) => return self.on_screen(message),
        }
        true
    }

    fn on_document(&mut self, message: DocumentMsg) {
        match message {
            DocumentMsg::Edited(text, replaced) => {
                // The offer to undo is withdrawn, since undoing would now lose this edit
                // too.
                if self
                    .screen
                    .notice()
                    .is_some_and(|notice| notice.remedy == Some(Remedy::Undo))
                {
                    self.screen.notify(None);
                }
                self.document.set_text(text, replaced);
                self.player.stop();
                self.clicker = Clicker::default();
                self.analysis.edited(&self.document);
                self.grader.follow(&self.document);
                self.saver.keep_text(&self.document, replaced);
            }
            DocumentMsg::ApplyFix(fix) => self.apply_fix(&fix),
            DocumentMsg::AddClaim(claim) => {
                self.rewrite(Rewrite::with_claim(self.document.source(), &claim))
            }
            DocumentMsg::Adjust(name, change) => {
                self.editor.iter().for_each(|editor| editor.adjust(&name, change))
            }
            DocumentMsg::ChooseFile => self.opener.choose_file(),
            DocumentMsg::SetFormat(format) => {
                self.recheck(|document| document.set_format(format))
            }
            DocumentMsg::Select(item) => self.recheck(|document| {
                document.keeping_merge(|document| document.select(Some(item)))
            }),
            DocumentMsg::SetNetwork(network) => {
                let outline = self.analysis.drawer.outline().clone();
                self.recheck(|document| document.set_network(network, &outline))
            }
            DocumentMsg::SetBound(bound) => {
                self.recheck(|document| document.set_bound(bound))
            }
            DocumentMsg::SetView(view) => self.redraw(|document| document.set_view(view)),
            DocumentMsg::SetChart(chart) => {
                self.document.set_chart(chart);
                self.saver.remember(&self.document);
            }
            DocumentMsg::SetNotation(notation) => {
                self.redraw(|document| document.set_notation(notation))
            }
            DocumentMsg::SetMerge(merge) => {
                self.redraw(|document| document.set_merge(merge))
            }
            DocumentMsg::ShowMore => self.redraw(OpenDocument::show_more),
        }
    }

    fn on_open(&mut self, opening: Opening) {
        match self.opener.open(opening, &self.document, &mut self.saver) {
            Some(Opened::Document(document, what)) => {
                let what = what.filter(|_| self.screen.mode() != Mode::Embedded);
                self.screen.conceal_again();
                // An example's title may tell its verdict.
                let is_nameless = self.screen.hidden().contains(&Pane::Verdict);
                let what = what
                    .map(|what| if is_nameless { "a document".to_owned() } else { what });
                let notice = what.map(|what| Notice::plain(format!("Opened {what}.")));
                self.screen.dialog = None;
                self.screen.notify(notice.map(|notice| notice.with(Remedy::Undo)));
                self.open(document);
            }
            Some(Opened::LessonText(text)) => {
                let network =
                    self.document.lesson().and_then(|lesson| lesson.link().network);
                self.document.set_network(
                    network.unwrap_or_default(),
                    self.analysis.drawer.outline(),
                );
                self.rewrite(Rewrite {
                    text: text.to_owned(),
                    at: 0,
                    what: "Replaced the text.",
                });
            }
            Some(Opened::RestoredLesson(document)) => {
                self.screen.notify(None);
                self.show(document);
                self.saver.keep_text(&self.document, true);
            }
            None => {}
        }
    }

    fn on_homework(&mut self, message: HomeworkMsg) {
        match message {
            HomeworkMsg::ShowRun => {
                if let Some(Err(to_do)) = self.analysis.checker.grade().cloned() {
                    self.screen.pane = Pane::Chart;
                    let outline = self.analysis.drawer.outline().clone();
                    self.recheck(|document| document.show_failure(to_do, &outline));
                    self.player.play_run(&self.document.request().run);
                }
            }
            HomeworkMsg::Review => self.grader.review(),
            HomeworkMsg::Grade(sheet, list) => self.grader.grade(&sheet, list),
            HomeworkMsg::Cancel => self.grader.cancel(),
            HomeworkMsg::Worker(signal) => self.grader.handle(signal),
        }
    }

    fn on_analysis(&mut self, message: AnalysisMsg) -> bool {
        match message {
            AnalysisMsg::TypingPaused if works_ahead(&self.document) => {
                self.analysis.release();
                self.collect();
            }
            AnalysisMsg::TypingPaused => self.analyse(),
            AnalysisMsg::Drawer(signal) => {
                if self.analysis.drawer.handle(signal) {
                    self.prefetch();
                }
                return self.collect();
            }
            AnalysisMsg::Checker(signal) => {
                self.analysis.checker.handle(signal);
                return self.collect();
            }
            AnalysisMsg::CheckIsSlow => {
                self.analysis.checker.set_pace(Pace::Slow);
                return self.analysis.checker.drop_outdated_marks()
                    || self.analysis.checker.state().is_running();
            }
            AnalysisMsg::CancelCheck => self.analysis.checker.cancel(),
            AnalysisMsg::SearchLonger => match self.analysis.checker.state() {
                CheckState::Done => self.recheck(OpenDocument::raise_budget),
                _ => self.analyse(),
            },
            AnalysisMsg::Prefetch => {
                self.prefetch();
                return false;
            }
        }
        true
    }

    fn on_repair(&mut self, message: RepairMsg) {
        match message {
            RepairMsg::Worker(signal) => self.repairer.handle(signal),
            // The search for repairs has not begun while the check is pending, so Cancel
            // stops the check.
            RepairMsg::Cancel if self.analysis.checker.state().is_pending() => {
                self.analysis.checker.cancel();
                self.screen.dialog = None;
            }
            RepairMsg::Cancel => self.repairer.cancel(),
            RepairMsg::SearchAgain => self.repairer.forget(),
            RepairMsg::SearchLonger => {
                self.repairer.forget();
                self.recheck(OpenDocument::raise_budget);
            }
            RepairMsg::Apply(number) => {
                if let Some(rewrite) = self.repairer.apply(number, self.document.source())
                {
                    self.screen.dialog = None;
                    self.rewrite_in_place(rewrite);
                }
            }
        }
    }

    fn on_storage(&mut self, message: StorageMsg) -> bool {
        let is_visible =
            !matches!(message, StorageMsg::Remember | StorageMsg::WriteAddress);
        match message {
            StorageMsg::Remember => self.saver.remember(&self.document),
            StorageMsg::WriteAddress => self.saver.write_address(&self.document),
            StorageMsg::ToggleDraft(draft) => {
                self.saver.toggle_draft(&draft, &self.document)
            }
            StorageMsg::Changed => {
                self.saver.read_progress();
                self.list_drafts();
            }
        }
        is_visible
    }

    fn on_export(&mut self, message: ExportMsg) {
        let frame = frame(&self.analysis);
        match message {
            ExportMsg::Start(export, purpose) => {
                self.exporter.start(export, purpose, &self.document, frame)
            }
            ExportMsg::Worker(signal) => {
                if let Some(rewrite) =
                    self.exporter.handle(signal, self.document.source())
                {
                    self.rewrite(rewrite);
                }
            }
            ExportMsg::Trier(signal) => self.exporter.handle_trial(signal),
            ExportMsg::SavePicture(file) => self
                .exporter
                .save_picture(frame.map_or("", |frame| &frame.item), &file),
            ExportMsg::Copy(text) => self.exporter.copy(&text),
        }
    }

    fn on_screen(&mut self, message: ScreenMsg) -> bool {
        match message {
            ScreenMsg::Point(pointer) if pointer == self.screen.pointer => return false,
            ScreenMsg::Point(pointer) => self.point(pointer),
            ScreenMsg::Reveal(span) => self
                .editor
                .iter()
                .for_each(|editor| editor.select(self.document.source(), span)),
            ScreenMsg::Dialog(dialog) => {
                self.screen.dialog = dialog;
                self.screen.notify(None);
                self.list_drafts();
                self.exporter.stop_trying();
                if dialog == Some(Dialog::Export) {
                    let (analysis, document) = (&self.analysis, &self.document);
                    let withheld = answer_withheld(analysis, document);
                    self.exporter.try_all(
                        export::offered(),
                        withheld,
                        document,
                        frame(analysis),
                    );
                    self.on_export(ExportMsg::Start(Export::FIRST, Purpose::Preview));
                }
            }
            ScreenMsg::Notify(notice) => self.screen.notify(notice),
            ScreenMsg::Present(on) => {
                // A sheet that is being written shows its solutions, so it is presented as
                // students see it.
                if let Some(exercise) = self.document.edited_exercise().filter(|_| on) {
                    self.on_open(Opening::Lesson(exercise));
                }
                self.screen.present(on, self.document.lesson().is_some())
            }
            ScreenMsg::ShowPane(pane) => self.screen.pane = pane,
            ScreenMsg::TogglePane(pane) => self.screen.toggle_pane(pane),
            ScreenMsg::ToggleEditor if self.screen.mode() == Mode::Presenting => {
                self.screen.toggle_pane(Pane::Source)
            }
            ScreenMsg::ToggleEditor => self.screen.toggle_editor(),
            ScreenMsg::ToggleVerdict => self.screen.toggle_verdict(),
            ScreenMsg::ToggleTheme => self.screen.toggle_theme(),
            ScreenMsg::Resized => {}
        }
        true
    }

    pub(super) fn open(&mut self, document: OpenDocument) {
        self.saver.opened(&document);
        self.show(document);
    }

    /// Keeps out of sight what the exercise asks for, and a verdict that a presentation
    /// leaves out.
    pub(super) fn withhold(&mut self) {
        let verdict = self.screen.hidden().contains(&Pane::Verdict);
        let withheld = Withheld { verdict, ..self.document.withheld() };
        if self.analysis.drawer.withhold(withheld, &self.document) {
            self.underline();
        }
    }

    /// Underlines the problems in the editor, and the message at fault.
    fn underline(&self) {
        let (source, analysis) = (self.document.source(), &self.analysis);
        self.editor.iter().for_each(|editor| {
            editor.set_diagnostics(source, &analysis.diagnostics(), analysis.blame())
        });
    }

    fn show(&mut self, document: OpenDocument) {
        let (source, lesson) = (document.source(), document.lesson());
        let has_card = lesson.is_some() || document.shown().is_some();
        self.screen.pane = if has_card { Pane::Source } else { Pane::Global };
        if has_card {
            self.screen.unfold();
        }
        // Each lesson keeps its own text, so an undo must not carry one into another.
        match &self.editor {
            Some(editor) if lesson != self.document.lesson() => editor.reset(source),
            Some(editor) => editor.set_text(source, 0),
            None => {}
        }
        self.analysis.clear();
        self.recheck(|shown| *shown = document);
    }

    /// Applies a fix, unless it was offered for an earlier text.
    fn apply_fix(&mut self, fix: &Fix) {
        if self.analysis.drawer.has_outline()
            && let Some(text) = fix.apply(self.document.source())
        {
            let at = fix.edits.first().map_or(0, |edit| edit.span.start);
            self.rewrite_in_place(Rewrite { text, at, what: "Applied the fix." });
        }
    }

    /// Marks in the editor the choices that do not merge, while the steps of the merge
    /// are shown.
    fn mark_faults(&self) {
        let frame = frame(&self.analysis).filter(|_| !self.analysis.drawer.is_broken());
        let faults = frame
            .and_then(|frame| Some(frame.merging.as_ref()?.faults()))
            .unwrap_or_default();
        self.editor
            .iter()
            .for_each(|editor| editor.mark(self.document.source(), &faults));
    }

    /// Replaces the text on the user's behalf.
    fn rewrite(&mut self, Rewrite { text, at, what }: Rewrite) {
        self.screen.unfold();
        self.opener.note_previous(&self.document, true);
        self.editor.iter().for_each(|editor| editor.set_text(&text, at));
        self.document.keeping_merge(|document| document.select(None));
        self.recheck(|document| document.set_text(text, true));
        self.screen.notify(Some(Notice::plain(what).with(Remedy::Undo)));
        self.saver.keep_text(&self.document, true);
    }

    /// The same, and the selected item stays selected.
    fn rewrite_in_place(&mut self, rewrite: Rewrite) {
        let item = self.document.request().item.clone();
        self.rewrite(rewrite);
        if item.is_some() {
            self.recheck(|document| {
                document.keeping_merge(|document| document.select(item))
            });
        }
    }

    /// Makes a change that bears on the verdict.
    fn recheck(&mut self, change: impl FnOnce(&mut OpenDocument)) {
        change(&mut self.document);
        self.analyse();
    }

    /// Makes a change that bears only on what is shown.
    fn redraw(&mut self, change: impl FnOnce(&mut OpenDocument)) {
        change(&mut self.document);
        self.analysis.drawer.draw(&self.document);
        self.saver.remember(&self.document);
    }

    fn analyse(&mut self) {
        self.clicker = Clicker::default();
        self.player.stop();
        self.grader.follow(&self.document);
        self.analysis.start(&self.document);
        self.analysis.release();
        self.saver.remember(&self.document);
    }

    /// Takes in the workers' answers.
    fn collect(&mut self) -> bool {
        let updates = self.analysis.collect();
        let is_drawn = updates.iter().any(|update| matches!(update, Update::Frame));
        let drawn = frame(&self.analysis)
            .filter(|_| is_drawn && !self.analysis.drawer.is_broken());
        let directed = drawn.map(|frame| frame.network);
        for update in &updates {
            let (document, analysis) = (&self.document, &self.analysis);
            match update {
                Update::Outline => self.editor.iter().for_each(|editor| {
                    let outline = analysis.drawer.outline();
                    editor.describe(document.source(), document.format(), outline)
                }),
                Update::Diagnostics(_) => self.underline(),
                Update::Frame => {
                    self.mark_faults();
                    self.point(None);
                    self.resume_stepping();
                    // The site is stored for offline use only after the first pictures,
                    // so that the download does not delay them.
                    self.screen.keep_offline();
                }
                Update::Verdict if analysis.checker.is_solved() => {
                    self.saver.keep_solved(document)
                }
                Update::Verdict | Update::OtherVerdicts => {}
                Update::Failed(failure) => self.screen.notify(Some((*failure).into())),
            }
        }
        if directed.is_some_and(|network| self.document.follow_directive(network)) {
            self.analyse();
        }
        !updates.is_empty()
    }

    fn resume_stepping(&mut self) {
        while self.analysis.is_settled()
            && let Some(command) = self.player.dequeue()
        {
            self.step(command);
        }
        self.player.prefetch_soon();
    }

    /// Opens the next or the previous lesson of a presentation, if the command leads there
    /// from the end or the start of the run. Says whether it does.
    fn turn_page(&mut self, command: StepCommand) -> bool {
        let is_presenting = self.screen.mode() == Mode::Presenting;
        let Some(lesson) = self.document.lesson().filter(|_| is_presenting) else {
            return false;
        };
        let cursor = cursor(&self.analysis, &self.document);
        let is_at_start = cursor.as_ref().is_none_or(|cursor| cursor.frame.position == 0);
        let is_at_end = cursor.is_none_or(|cursor| self.clicker.has_ended(&cursor));
        match (command, lesson.neighbours()) {
            (StepCommand::Next, (_, Some(next))) if is_at_end => {
                self.on_open(Opening::Next(next))
            }
            (StepCommand::Previous, (Some(previous), _)) if is_at_start => {
                self.on_open(Opening::Earlier(previous));
                self.clicker = Clicker::returning_to(self.document.request().run.clone());
            }
            _ => return false,
        }
        true
    }

    fn step(&mut self, command: StepCommand) {
        if self.turn_page(command) {
            return;
        }
        let Some(cursor) = cursor(&self.analysis, &self.document) else { return };
        let asked = match command {
            StepCommand::ShowMe => Some(Fault::OfVerdict),
            StepCommand::Refute(property) => Some(Fault::Lacks(property)),
            _ => None,
        };
        if let Some(run) = asked.and_then(|fault| fault.run(cursor.report?)) {
            self.player.asked = asked;
            if self.screen.pane == Pane::Source {
                self.screen.pane = Pane::Global;
            }
            self.player.play_run(&run);
            self.redraw(|document| document.set_run(run));
        } else if let Some(change) = self.player.carry_out(command, &cursor) {
            self.document.change_run(&change);
            if self.analysis.drawer.follow(&change, &self.document) {
                self.point(None);
            }
        }
    }

    fn prefetch(&mut self) {
        if self.analysis.is_settled()
            && works_ahead(&self.document)
            && let Some(cursor) = cursor(&self.analysis, &self.document)
        {
            let likely = cursor.likely_changes();
            self.analysis.drawer.prefetch(likely.into_iter(), &self.document);
        }
    }

    fn point(&mut self, pointer: Option<Pointer>) {
        let key = match &pointer {
            Some(Pointer::Message(key)) if self.analysis.drawer.has_outline() => {
                Some(&**key)
            }
            _ => None,
        };
        self.editor.iter().for_each(|editor| editor.light(key));
        self.screen.pointer = pointer;
    }

    fn list_drafts(&mut self) {
        if matches!(self.screen.dialog, Some(Dialog::Gallery | Dialog::Drafts)) {
            self.saver.read_drafts();
        }
    }
}

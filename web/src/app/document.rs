//! The open document: its text, what is selected in it, and the run.

use std::rc::Rc;

use rendez::playground::typeset::Notation;
use rendez::{Format, Link, Merge, Network, Options, Step};
use rendez_view::{Frame, Outline, Request, View};

use super::halves;
use crate::catalog::{self, Entry};
use crate::jobs::{Job, Task, ToDo};
use crate::messages::ChartTab;
use crate::sheets::{self, ShownPart};
use crate::withheld::Withheld;

const VIEWS: [(View, &str); 3] = [
    (View::LocalTypes, "local-types"),
    (View::Product, "product"),
    (View::Derivation, "derivation"),
];
const CHARTS: [(ChartTab, &str); 2] =
    [(ChartTab::Protocol, "protocol"), (ChartTab::Run, "run")];
const TEXTBOOK: &str = "textbook";
/// By how much "Search longer" multiplies the budget.
const LONGER: u64 = 10;
/// The largest budget. A budget reaches the workers as a JavaScript number, which is
/// exact up to here.
const MOST_STEPS: u64 = (1 << 53) - 1;

#[derive(Default)]
pub struct OpenDocument {
    source: Rc<str>,
    /// The format, if it was chosen and not left to be detected.
    format: Option<Format>,
    request: Request,
    chart: ChartTab,
    lesson: Option<Entry>,
    /// What the lesson asks the student to work out.
    withheld: Withheld,
    /// If the text is a sheet of exercises, the part of it that was edited last.
    shown: Option<ShownPart>,
    /// The failed goal whose run was asked for last, with its item, network and run as the
    /// request had them. An edit drops it.
    failure: Option<ToDo>,
    /// The network that the selected sequence diagram names, when it was last drawn.
    directed: Option<Network>,
    /// Whether the link named a network, and the document has not been drawn yet.
    has_linked_network: bool,
}

/// A move to a position in the run. If it has a new step, that step leads to the position
/// and replaces the rest of the old run.
#[derive(Clone, PartialEq)]
pub struct RunChange {
    pub position: usize,
    pub new_step: Option<Step>,
}

impl RunChange {
    pub fn apply(&self, request: &mut Request) {
        if let Some(step) = &self.new_step {
            request.run.truncate(self.position - 1);
            request.run.push(step.clone());
        }
        request.position = self.position;
    }
}

impl OpenDocument {
    pub fn new(mut link: Link, lesson: Option<Entry>) -> OpenDocument {
        halves::update(&mut link);
        let mut options = Options::default();
        options.network = link.network.unwrap_or(options.network);
        options.overrides_diagrams = link.network == Some(Network::default());
        options.bound = link.bound.unwrap_or(options.bound).max(1);
        options.budget = link.budget.unwrap_or(options.budget).min(MOST_STEPS);
        let view = VIEWS.iter().find(|(_, name)| Some(*name) == link.view.as_deref());
        let chart = CHARTS.iter().find(|(_, name)| Some(*name) == link.chart.as_deref());
        let chart = chart.map_or(usual_chart(&link.run), |(chart, _)| *chart);
        let request = Request {
            item: link.item,
            options,
            position: link.position.unwrap_or(usize::MAX).min(link.run.len()),
            run: link.run,
            view: view.map(|(view, _)| *view).unwrap_or_default(),
            merge: link.merge,
            notation: match link.notation.as_deref() {
                Some(TEXTBOOK) => Notation::Textbook,
                _ => Notation::Rendez,
            },
            ..Request::default()
        };
        // The editor turns every line end into `\n`. The text must do the same, or spans
        // would not match places in the editor.
        let source: Rc<str> =
            link.source.replace("\r\n", "\n").replace('\r', "\n").into();
        OpenDocument {
            shown: lesson.is_none().then(|| sheets::shown(&source, 0)).flatten(),
            source,
            format: link.format,
            request,
            chart,
            failure: None,
            directed: None,
            has_linked_network: link.network.is_some(),
            lesson,
            withheld: lesson
                .map(|lesson| Withheld::by_exercise(lesson.text()))
                .unwrap_or_default(),
        }
    }

    /// A link that holds everything that affects what is shown.
    pub fn link(&self) -> Link {
        let Request { item, options, run, position, view, .. } = &self.request;
        let (mut link, usual) = (Link::new(&*self.source), Options::default());
        (link.format, link.item, link.run) = (self.format, item.clone(), run.clone());
        link.position = Some(*position).filter(|position| *position < run.len());
        let view = VIEWS.iter().find(|(other, _)| other == view);
        link.view = view.map(|(_, name)| (*name).to_owned());
        let chart = CHARTS
            .iter()
            .find(|(tab, _)| *tab == self.chart && *tab != usual_chart(run));
        link.chart = chart.map(|(_, name)| (*name).to_owned());
        link.notation =
            (self.request.notation == Notation::Textbook).then(|| TEXTBOOK.to_owned());
        link.merge = self.request.merge;
        // A run is of one network, so with a run the link names that of a diagram too.
        let implied = match self.directed {
            Some(directed) => run.is_empty().then_some(directed),
            None => Some(usual.network),
        };
        link.network = Some(options.network).filter(|network| Some(*network) != implied);
        link.bound = Some(options.bound).filter(|bound| *bound != usual.bound);
        link.budget = Some(options.budget).filter(|budget| *budget != usual.budget);
        link
    }

    pub fn source(&self) -> &Rc<str> {
        &self.source
    }

    pub fn format(&self) -> Option<Format> {
        self.format
    }

    pub fn request(&self) -> &Request {
        &self.request
    }

    pub fn chart(&self) -> ChartTab {
        self.chart
    }

    pub fn set_chart(&mut self, chart: ChartTab) {
        self.chart = chart;
    }

    pub fn lesson(&self) -> Option<Entry> {
        self.lesson
    }

    pub fn withheld(&self) -> Withheld {
        self.withheld
    }

    pub fn shown(&self) -> Option<&ShownPart> {
        self.shown.as_ref()
    }

    /// The exercise that was edited last, if the text is a sheet that is being written.
    pub fn edited_exercise(&self) -> Option<Entry> {
        let exercise = self.shown.as_ref()?.exercise;
        catalog::entries_on(sheets::open(&self.source)?).nth(exercise)
    }

    /// The fragment that opens the lesson, the sheet or the example, or else the text. It
    /// is empty if it would have to hold more than `longest` bytes of text.
    pub fn fragment(&self, longest: usize) -> String {
        let sheet = self.lesson.and_then(Entry::sheet);
        let link = sheet.map_or_else(|| self.link(), |sheet| Link::new(sheet.public()));
        let example = catalog::examples().find(|example| example.link() == link);
        match (self.lesson.filter(|_| sheet.is_none()), example) {
            // An address is easily passed on, and must not hold a solution.
            _ if self.shown.is_some() => String::new(),
            (Some(lesson), _) => format!("#lesson={}", lesson.id()),
            (None, Some(example)) => format!("#example={}", example.id()),
            _ if link.source.len() > longest => String::new(),
            _ => link.encode(),
        }
    }

    /// The text that the verdict and the pictures are of.
    pub fn analysed(&self) -> Rc<str> {
        self.shown
            .as_ref()
            .map_or_else(|| self.source.clone(), |shown| shown.padded.as_str().into())
    }

    pub fn job(&self, task: Task) -> Job {
        let source = match (&task, &self.shown) {
            (Task::Export { .. } | Task::TryExports(_), Some(shown)) => {
                shown.alone.as_str().into()
            }
            _ => self.analysed(),
        };
        Job {
            source,
            format: self.format,
            has_fixed_rules: !self.allows("subtyping"),
            task,
        }
    }

    /// Takes in an edited text. `replaced` says that nothing is left of the old text.
    pub fn set_text(&mut self, text: String, replaced: bool) {
        let kept = text.bytes().zip(self.source.bytes()).take_while(|(a, b)| a == b);
        let at = if replaced { 0 } else { kept.count() };
        let before = self.exercise_network();
        self.shown = self.lesson.is_none().then(|| sheets::shown(&text, at)).flatten();
        (self.source, self.failure) = (text.into(), None);
        let now = self.exercise_network();
        if now != before {
            self.set_network(now.unwrap_or_default(), &Outline::default());
        }
        self.request.options.budget = Options::default().budget;
        self.format.take_if(|_| replaced);
    }

    /// A value in the header of the exercise that is being written.
    pub fn setting(&self, key: &str) -> Option<String> {
        let exercise = self.shown.as_ref()?.exercise;
        Some(sheets::exercises(&self.source)?.get(exercise)?.value(key).to_owned())
    }

    /// Whether the help that a header's `key` names may be offered. An exercise is the
    /// student's to solve, unless its header says `//! key: allowed`.
    pub fn allows(&self, key: &'static str) -> bool {
        self.lesson
            .is_none_or(|lesson| !lesson.is_exercise() || lesson.field(key) == "allowed")
            && self.setting(key).is_none_or(|value| value == "allowed")
    }

    /// Why no protocol is written for a system, if that could be an exercise's answer.
    pub fn protocol_withheld(&self) -> Option<&'static str> {
        let reason = "In an exercise, Rendez does not write the protocol for you.";
        self.lesson.is_some_and(Entry::is_exercise).then_some(reason)
    }

    fn exercise_network(&self) -> Option<Network> {
        catalog::network(&self.setting("network")?)
    }

    /// Makes `change`. If the steps of a projection by merging were in view, they stay in
    /// view.
    pub fn keeping_merge(&mut self, change: impl FnOnce(&mut Self)) {
        let Request { view, merge, .. } = self.request;
        change(self);
        if view == View::LocalTypes && merge.is_some() {
            (self.request.view, self.request.merge) = (view, merge);
        }
    }

    pub fn set_format(&mut self, format: Option<Format>) {
        self.format = format;
    }

    /// Selects `item`, or the last item if none is given, and resets the run and the
    /// view. Only the options and the notation stay.
    pub fn select(&mut self, item: Option<String>) {
        self.request = Request {
            item,
            options: self.request.options,
            notation: self.request.notation,
            ..Request::default()
        };
    }

    pub fn set_view(&mut self, view: View) {
        self.request.view = view;
    }

    pub fn set_notation(&mut self, notation: Notation) {
        self.request.notation = notation;
    }

    pub fn set_merge(&mut self, merge: Option<Merge>) {
        self.request.merge = merge;
    }

    pub fn show_more(&mut self) {
        self.request.more = 2 * self.request.more + 1;
    }

    pub fn set_bound(&mut self, bound: u32) {
        self.request.options.bound = bound;
    }

    pub fn raise_budget(&mut self) {
        self.request.options.budget =
            (self.request.options.budget * LONGER).min(MOST_STEPS);
    }

    pub fn change_run(&mut self, change: &RunChange) {
        change.apply(&mut self.request);
    }

    /// Replaces the run, goes to its start, and brings its chart into view.
    pub fn set_run(&mut self, run: Vec<Step>) {
        (self.request.run, self.request.position) = (run, 0);
        self.chart = ChartTab::Run;
    }

    /// Selects the item on which a goal fails, and goes to the start of the run that
    /// shows the failure.
    pub fn show_failure(&mut self, failure: ToDo, outline: &Outline) {
        let ToDo { item, network, run, .. } = failure.clone();
        let wanted = network.unwrap_or(self.request.options.network);
        self.select(item);
        self.request.options.network = network.unwrap_or_default();
        (self.request.position, self.request.run) = (run.len(), run);
        self.set_network(wanted, outline);
        let run = std::mem::take(&mut self.request.run);
        self.failure = Some(ToDo { network: Some(wanted), run: run.clone(), ..failure });
        self.set_run(run);
    }

    /// The failed goal whose run `frame` has come to the end of.
    pub fn reached_failure(&self, frame: &Frame) -> Option<&ToDo> {
        let Request { item, options, run, .. } = &self.request;
        let is_played = |failure: &&ToDo| {
            (&failure.item, failure.network, &failure.run)
                == (item, Some(options.network), run)
        };
        self.failure
            .as_ref()
            .filter(is_played)
            .filter(|_| frame.position == frame.length)
    }

    /// Moves the switch to the network that the selected diagram names, whenever that changes.
    /// A link's own network counts for more. It says whether the switch has moved.
    pub fn follow_directive(&mut self, directed: Option<Network>) -> bool {
        let is_linked = std::mem::take(&mut self.has_linked_network);
        let is_new = std::mem::replace(&mut self.directed, directed) != directed;
        let before = self.request.options.network;
        if is_new {
            self.request.options.overrides_diagrams = directed.is_some();
        }
        if is_new && !is_linked {
            self.set_network(directed.unwrap_or_default(), &Outline::default());
        }
        before != self.request.options.network
    }

    /// Switches the network, and keeps the steps taken so far as far as the new network
    /// can take them. The `outline` tells which items take whole messages there.
    pub fn set_network(&mut self, network: Network, outline: &Outline) {
        let request = &mut self.request;
        let old = std::mem::replace(&mut request.options.network, network);
        if old == network {
            return;
        }
        request.run.truncate(request.position);
        // The worker drops what the new network does not allow.
        request.run = match outline.has_queues(request.item.as_deref(), network) {
            true => halves::split(&request.run),
            false => halves::joined(&request.run),
        };
        request.position = request.run.len();
    }
}

/// The chart tab for a link that names none. If the link has a run, it is meant to show
/// that run.
fn usual_chart(run: &[Step]) -> ChartTab {
    if run.is_empty() { ChartTab::Protocol } else { ChartTab::Run }
}

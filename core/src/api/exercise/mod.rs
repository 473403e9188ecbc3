//! Exercises, and the grading of answers.
//!
//! Only the lecturer's text sets goals, and all that an answer is compared with comes
//! from it. Each goal is decided exactly, on the compiled automata, or is reported as
//! undecided.

mod allows;
mod compare;
mod constants;
mod construct;
mod difference;
mod excerpt;
mod goal;
mod grade;
mod items;
mod judge;
mod keeps;
mod livelock;
mod order;
mod processes;
mod reach;
mod reading;
mod runs;
mod same;
mod shape;
mod sizes;
#[cfg(test)]
mod tests;
mod without;

use std::sync::Arc;

use self::goal::{Goal, WrittenGoal};
pub use self::grade::{ExerciseGrade, Grade, Unmet};
use self::judge::Judge;
use crate::api::link::enclosed;
use crate::base::prose::code;
use crate::model::document::Document;
use crate::model::run::Network;
use crate::syntax::sheet::{Field, Part, Section, sections};
use crate::syntax::tree;

/// One or more exercises. Each is a document under a header of `//! key: value` lines,
/// which `docs/homework.md` in the repository lists.
///
/// ```
/// use rendez::limits::DEFAULT_BUDGET;
///
/// let sheet = rendez::Sheet::parse(concat!(
///     "//! title: Tell r\n",
///     "//! verdict: G realizable\n",
///     "//! extends: G\n",
///     "protocol G = p -> q : a . r -> t : a + p -> q : b . r -> t : b;\n",
/// ))?;
/// let answer = "protocol G = p -> q : { a . q -> r : a . r -> t : a, b . q -> r : b . r -> t : b };";
/// assert!(sheet.grade(answer, DEFAULT_BUDGET).passed);
/// assert!(!sheet.grade("protocol G = end;", DEFAULT_BUDGET).passed);
/// # Ok::<(), rendez::SheetError>(())
/// ```
pub struct Sheet {
    exercises: Vec<Exercise>,
    /// The values that the constants of each answer are given.
    settings: Vec<(String, i64)>,
}

/// One task of a [`Sheet`], with its goals.
pub struct Exercise {
    section: Section,
    start: Arc<Document>,
    network: Network,
    goals: Vec<WrittenGoal>,
    /// If there are any, an answer is graded against these in place of `goals`.
    sizes: Vec<sizes::Size>,
}

/// Why a text is no [`Sheet`].
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct SheetError {
    /// The line at fault, from 1, if there is one.
    pub line: Option<usize>,
    /// What is wrong.
    pub message: String,
}

impl Sheet {
    /// Reads a sheet, or a link to one. A line of a header that is not understood is an
    /// error, since it may be meant as a goal.
    pub fn parse(text: &str) -> Result<Sheet, SheetError> {
        let text = match text.lines().any(|line| line.starts_with("//!")) {
            true => text.to_owned(),
            false => {
                enclosed(text, |_| false)
                    .map_err(|error| SheetError {
                        line: None,
                        message: error.to_string(),
                    })?
                    .source
            }
        };
        let mut exercises: Vec<Exercise> = Vec::new();
        for section in sections(&text) {
            if exercises
                .iter()
                .any(|exercise| exercise.title() == section.value("title"))
            {
                let title = section.fields.first().map(|field| field.line);
                let message = "Two exercises have this title.".to_owned();
                return Err(SheetError { line: title, message });
            }
            exercises.push(Exercise::new(section)?);
        }
        Ok(Sheet { settings: Vec::new(), exercises })
    }

    /// The sheet's exercises, of which there is at least one.
    pub fn exercises(&self) -> &[Exercise] {
        &self.exercises
    }

    /// The text to give to students. It lacks the solutions, and the goals that stand
    /// under them.
    pub fn for_students(&self) -> String {
        self.exercises
            .iter()
            .map(|exercise| exercise.section.write(&[]))
            .collect()
    }

    /// Grades a document, what the page's "Hand in" gives, or a link to either. It may
    /// stand among other words, in a saved mail or in HTML. The answer's own header only
    /// tells which work is for which exercise. Deciding one goal may take `budget` steps.
    pub fn grade(&self, answer: &str, budget: u64) -> Grade {
        match enclosed(answer, |text| self.is_untouched(text)) {
            Ok(link) => self.grade_sections(&sections(&link.source), budget),
            Err(problem) => Grade::of_error(problem.to_string()),
        }
    }

    /// Whether `text` is this sheet with no work on it.
    fn is_untouched(&self, text: &str) -> bool {
        let given = sections(text);
        let starts = self.exercises.iter().map(|exercise| exercise.start().trim());
        starts.eq(given.iter().map(|section| section.start.trim()))
    }

    fn grade_sections(&self, given: &[Section], budget: u64) -> Grade {
        let graded = |(at, exercise): (usize, &Exercise)| match self.work(at, given) {
            Some(work) => exercise
                .grade(&self.read(work.answer.as_ref().unwrap_or(&work.start)), budget),
            None => ExerciseGrade::new(
                exercise.title(),
                vec![Unmet::new("The answer has no work on this exercise.")],
            ),
        };
        let student = given
            .iter()
            .flat_map(|section| section.values("student"))
            .find(|name| !name.is_empty());
        Grade::new(student, self.exercises.iter().enumerate().map(graded).collect())
    }

    /// The section of an answer that holds the work on exercise number `at`. It is the
    /// one with the exercise's title. Failing that, it is the one in the same position,
    /// or the only one, unless that has the title of another exercise.
    fn work<'s>(&self, at: usize, given: &'s [Section]) -> Option<&'s Section> {
        let is_for = |section: &Section, exercise: &Exercise| {
            section.value("title") == exercise.title()
        };
        let placed = match given {
            [only] => Some(only),
            _ => given.get(at).filter(|_| given.len() == self.exercises.len()),
        };
        let is_free = |section: &&Section| {
            !self.exercises.iter().any(|other| is_for(section, other))
        };
        given
            .iter()
            .find(|section| is_for(section, &self.exercises[at]))
            .or(placed.filter(is_free))
    }
}

impl Exercise {
    fn new(section: Section) -> Result<Exercise, SheetError> {
        let read = |text: &str| Arc::new(Document::parse(text, None));
        let (start, solution) =
            (read(&section.start), section.solution.as_deref().map(read));
        let fields = || section.fields.iter().filter(|field| field.part != Part::Answer);
        let at = |field: &Field| {
            let line = Some(field.line);
            move |message| SheetError { line, message }
        };
        let mut network = None;
        for field in fields().filter(|field| field.key == "network") {
            if field.part == Part::Solution || network.is_some() {
                let message = "An exercise has one network, in its header. A goal can name another, as in `verdict: G realizable over fifo`.";
                return Err(at(field)(message.to_owned()));
            }
            network = Some(goal::network(&field.value).map_err(at(field))?);
        }
        let (network, mut goals) = (network.unwrap_or(Network::Rendezvous), Vec::new());
        for field in fields() {
            let is_secret = field.part == Part::Solution;
            let given = solution.as_ref().filter(|_| is_secret).unwrap_or(&start);
            if field.is_goal() {
                let goal = Goal::read(field, given, network).map_err(at(field))?;
                let text = format!("{}: {}", field.key, field.value);
                goals.push(WrittenGoal { goal, text, is_secret, given: given.clone() });
            } else {
                goal::check_setting(field).map_err(at(field))?;
            }
        }
        if goals.is_empty() {
            return Err(SheetError {
                line: section.fields.first().map(|field| field.line),
                message: "This exercise has no goal. Add one, such as `//! verdict: G realizable`."
                    .to_owned(),
            });
        }
        // A change to an item that had to stay unchanged explains other failures, so such
        // goals are reported first.
        goals.sort_by_cached_key(|written| {
            !matches!(written.goal, Goal::Unchanged { .. })
        });
        let sizes = sizes::sizes(&section, &start)?;
        Ok(Exercise { section, start, network, goals, sizes })
    }

    /// The exercise's title, which is empty if the header gives none.
    pub fn title(&self) -> &str {
        self.section.value("title")
    }

    /// The text that a student starts from.
    pub fn start(&self) -> &str {
        &self.section.start
    }

    /// The text under `//! solution`.
    pub fn solution(&self) -> Option<&str> {
        self.section.solution.as_deref()
    }

    /// Checks a document against each goal. Deciding one goal may take `budget` steps.
    pub fn grade(&self, answer: &Document, budget: u64) -> ExerciseGrade {
        let unmet = match self.sizes.is_empty() || answer.has_errors() {
            true => self.unmet(answer, budget),
            false => self.unmet_at_some_size(answer, budget),
        };
        ExerciseGrade::new(self.title(), unmet)
    }

    fn unmet(&self, answer: &Document, budget: u64) -> Vec<Unmet> {
        let obstacle = match answer
            .diagnostics()
            .iter()
            .find(|diagnostic| diagnostic.is_input_error())
        {
            Some(error) => {
                Some(format!("The text has an error. {}", error.label.message))
            }
            None => self.changed_rules(answer).or_else(|| self.changed_constant(answer)),
        };
        let mut unmet: Vec<Unmet> = obstacle.into_iter().map(Unmet::new).collect();
        if unmet.is_empty() {
            for written in &self.goals {
                let compared = written.goal.compared();
                let respelt = compared.and_then(|given| same::respelt(answer, given));
                let answer = respelt.as_ref().unwrap_or(answer);
                let judge = Judge { exercise: self, answer, written, steps: budget };
                let found = judge.unmet();
                unmet.extend(found.filter(|new| {
                    unmet.iter().all(|earlier| earlier.reason != new.reason)
                }));
            }
        }
        unmet
    }

    /// The complaint if the answer adds or removes `use subtyping;` without permission.
    /// Adding it could make a process well typed without any work on it.
    /// Likewise `with` would hand a student the projections, so it is only for exercises
    /// whose starting text has it.
    fn changed_rules(&self, answer: &Document) -> Option<String> {
        let replaces = |document: &Document| {
            let mut kinds = document.model.tree.items.iter().map(|item| &item.kind);
            kinds.any(|kind| matches!(kind, tree::ItemKind::System { base: Some(_), .. }))
        };
        if replaces(answer) && !replaces(&self.start) {
            return Some("This exercise is to be solved without `with`.".to_owned());
        }
        let uses = |document: &Document| document.model.tree.uses_subtyping;
        let is_free = self.section.value("subtyping") == "allowed";
        let verb = if uses(answer) { "is to be solved without" } else { "needs" };
        (uses(answer) != uses(&self.start) && !is_free)
            .then(|| format!("This exercise {verb} {}.", code("use subtyping;")))
    }

    /// A document that has the solution's items with empty bodies. A sound exercise does
    /// not accept it.
    #[cfg(feature = "playground")]
    #[doc(hidden)]
    pub fn emptied(&self) -> String {
        use crate::syntax::print::Quoted;
        use crate::syntax::tree::ItemKind;
        let solved = Document::parse(self.solution().unwrap_or(self.start()), None);
        let (tree, mut text) = (&solved.model.tree, String::new());
        text.extend(tree.uses_subtyping.then_some("use subtyping;\n"));
        for (name, value) in solved.constants() {
            text += &format!("const {name} = {value};\n");
        }
        for item in &tree.items {
            let name = Quoted(&item.name.text);
            text += &match &item.kind {
                ItemKind::Protocol(_) => format!("protocol {name} = end;\n"),
                ItemKind::System { implements, .. } => {
                    let target = implements.iter().map(|protocol| {
                        format!(" implements {}", Quoted(&protocol.text))
                    });
                    format!(
                        "system {name}{} {{ p = end; }}\n",
                        target.collect::<String>()
                    )
                }
                ItemKind::Type { role, .. } => {
                    format!("type {name} = {} : end;\n", Quoted(&role.text))
                }
                ItemKind::Binary { is_declared: true, .. } => {
                    format!("type {name} = end;\n")
                }
                ItemKind::Claim { .. } => {
                    format!(
                        "claim {name} = {};\n",
                        same::claim_text(&item.kind).unwrap_or_default()
                    )
                }
                ItemKind::Process(_) => format!("process {name} = 0;\n"),
                ItemKind::Binary { .. }
                | ItemKind::Def { .. }
                | ItemKind::Service(_)
                | ItemKind::Template
                | ItemKind::Broken => {
                    continue;
                }
            };
        }
        text
    }
}

impl std::fmt::Display for SheetError {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.line.iter().try_for_each(|line| write!(out, "Line {line}: "))?;
        out.write_str(&self.message)
    }
}

impl std::error::Error for SheetError {}

impl std::fmt::Debug for Sheet {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_tuple("Sheet").field(&self.exercises).finish()
    }
}

impl std::fmt::Debug for Exercise {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_tuple("Exercise").field(&self.title()).finish()
    }
}

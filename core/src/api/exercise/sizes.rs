//! What an exercise demands of an answer's constants. A line `for: n in 2..5` has the goals
//! checked at each of those values, and the other constants must keep theirs.

use std::collections::{BTreeMap, BTreeSet};

use super::{Exercise, SheetError, Unmet};
use crate::base::prose::{code, list};
use crate::model::document::Document;
use crate::syntax::sheet::{Part, Section};

/// The most combinations of values at which one exercise is checked.
const MOST_SIZES: usize = 64;

/// An exercise with particular values for the constants that its `for` lines name.
pub struct Size {
    values: Vec<(String, i64)>,
    exercise: Exercise,
}

fn borrowed(values: &[(String, i64)]) -> Vec<(&str, i64)> {
    values.iter().map(|(name, value)| (&**name, *value)).collect()
}

/// The words that start a sentence about one size.
fn with(values: &[(String, i64)]) -> String {
    let equations = values.iter().map(|(name, value)| code(format!("{name} = {value}")));
    format!("With {}", list(equations, "and"))
}

/// Reads `n in 2..5` or `n in { 2, 7 }`. A range is cut short once it is past the limit.
fn read(line: &str) -> Option<(&str, Vec<i64>)> {
    let (name, domain) = line.split_once(" in ")?;
    let number = |text: &str| text.trim().parse::<i64>().ok();
    let values: Vec<i64> = match domain.split_once("..") {
        Some((low, high)) => {
            (number(low)?..=number(high)?).take(MOST_SIZES + 1).collect()
        }
        None => {
            let members = domain.trim().strip_prefix('{')?.strip_suffix('}')?;
            members.split(',').map(number).collect::<Option<_>>()?
        }
    };
    (!values.is_empty()).then_some((name.trim(), values))
}

/// The sizes that the `for` lines of `section` ask for. There are none if it has no such
/// line. A constant's value in the starting text always counts too.
pub fn sizes(section: &Section, start: &Document) -> Result<Vec<Size>, SheetError> {
    let mut domains: BTreeMap<&str, BTreeSet<i64>> = BTreeMap::new();
    let lines = section.fields.iter().filter(|field| field.part != Part::Answer);
    for field in lines.filter(|field| field.key == "for") {
        let error = |message: String| SheetError { line: Some(field.line), message };
        let (name, values) = read(&field.value).ok_or_else(|| {
            error(
                "Write this line as in `for: n in 2..5` or `for: n in { 2, 7 }`."
                    .to_owned(),
            )
        })?;
        let own = value_of(start, name).ok_or_else(|| {
            error(format!("The starting text has no constant called {}.", code(name)))
        })?;
        domains
            .entry(name)
            .or_default()
            .extend(values.into_iter().chain([own]));
        if domains.values().map(BTreeSet::len).product::<usize>() > MOST_SIZES {
            return Err(error(format!(
                "This asks for more than {MOST_SIZES} combinations of values, which is the limit."
            )));
        }
    }
    let mut combinations = Vec::from_iter((!domains.is_empty()).then(Vec::new));
    for (name, domain) in domains {
        let longer = combinations.iter().flat_map(|values: &Vec<(String, i64)>| {
            domain
                .iter()
                .map(move |value| [&values[..], &[(name.to_owned(), *value)]].concat())
        });
        combinations = longer.collect();
    }
    combinations
        .into_iter()
        .map(|values| Size::new(section, values))
        .collect()
}

fn value_of(document: &Document, name: &str) -> Option<i64> {
    let mut constants = document.constants().into_iter();
    constants.find(|(own, _)| *own == name).map(|(_, value)| value)
}

impl Size {
    fn new(section: &Section, values: Vec<(String, i64)>) -> Result<Size, SheetError> {
        let mut section = section.clone();
        section.fields.retain(|field| field.key != "for");
        for text in section.solution.iter_mut().chain([&mut section.start]) {
            let document = Document::parse(text, None);
            *text = document.with_known_constants(&borrowed(&values)).source_as_set();
        }
        match Exercise::new(section) {
            Ok(exercise) => Ok(Size { values, exercise }),
            Err(SheetError { line, message }) => Err(SheetError {
                line,
                message: format!("{}: {message}", with(&values)),
            }),
        }
    }

    /// Whether the answer is written with these very values.
    fn is_that_of(&self, answer: &Document) -> bool {
        self.values
            .iter()
            .all(|(name, value)| value_of(answer, name) == Some(*value))
    }

    fn unmet(&self, answer: &Document, budget: u64) -> Vec<Unmet> {
        if self.is_that_of(answer) {
            return self.exercise.unmet(answer, budget);
        }
        let resized = answer.with_known_constants(&borrowed(&self.values));
        // A run at this size could not be played in the answer as it is written.
        let explained = |found: Unmet| Unmet {
            goal: found.goal,
            undecided: found.undecided,
            ..Unmet::new(format!("{}: {}", with(&self.values), found.reason))
        };
        self.exercise
            .unmet(&resized, budget)
            .into_iter()
            .map(explained)
            .collect()
    }
}

impl Exercise {
    /// What is wrong at the first size that fails, or else at the first that is undecided.
    /// The answer's own size is tried first.
    pub(super) fn unmet_at_some_size(
        &self,
        answer: &Document,
        budget: u64,
    ) -> Vec<Unmet> {
        let mut names = self.sizes.iter().take(1).flat_map(|size| &size.values);
        if let Some((name, _)) = names.find(|(name, _)| value_of(answer, name).is_none())
        {
            return vec![Unmet::new(format!(
                "Keep {}, since your answer has to work for other values of it too.",
                code(format!("const {name}"))
            ))];
        }
        let (mut sizes, mut undecided) = (Vec::from_iter(&self.sizes), Vec::new());
        sizes.sort_by_cached_key(|size| !size.is_that_of(answer));
        for size in sizes {
            let found = size.unmet(answer, budget);
            if found.iter().any(|unmet| !unmet.undecided) {
                return found;
            } else if undecided.is_empty() {
                undecided = found;
            }
        }
        undecided
    }

    /// The complaint if the answer gives a constant of the starting text another value,
    /// without permission. Most faults go away if there are few enough participants.
    pub(super) fn changed_constant(&self, answer: &Document) -> Option<String> {
        if self.section.value("constants") == "allowed" {
            return None;
        }
        let mut given = self.start.model.tree.constants.iter();
        let changed = given.find(|given| {
            value_of(answer, &given.name.text).is_some_and(|value| value != given.value)
        })?;
        let written = &self.start.source()[changed.span.start..changed.span.end];
        Some(format!(
            "Leave {} as it was.",
            code(format!("const {} = {written};", changed.name.text))
        ))
    }
}

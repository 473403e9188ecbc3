//! The examples, the lessons and the problem sheets, from `static/`.
//!
//! A file is a document under a header of `//! key: value` lines. A lesson's solution
//! follows a `//! solution` line. The file's name is its place in the order, a dash, and
//! its ID.

use rendez::playground::{Field, sections};
use rendez::{Link, Network};

use crate::sheets::OpenSheet;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Entry {
    stem: &'static str,
    text: &'static str,
    /// The sheet that it is on, if it is not the site's own.
    sheet: Option<&'static OpenSheet>,
}

const EXAMPLES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/examples.rs"));
const LESSONS: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/lessons.rs"));
const SHEETS: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/sheets.rs"));
const SOLUTION: &str = "\n//! solution\n";

pub fn examples() -> impl Iterator<Item = Entry> {
    EXAMPLES.iter().map(|&(stem, text)| Entry { stem, text, sheet: None })
}

pub fn lessons() -> impl Iterator<Item = Entry> {
    LESSONS.iter().map(|&(stem, text)| Entry { stem, text, sheet: None })
}

/// The site's problem sheets. The fields of each are those of its first exercise.
pub fn problem_sheets() -> impl Iterator<Item = Entry> {
    SHEETS.iter().map(|&(stem, text)| Entry { stem, text, sheet: None })
}

/// The exercises on a sheet, each as a lesson.
pub fn entries_on(sheet: &'static OpenSheet) -> impl Iterator<Item = Entry> {
    sheet
        .files()
        .iter()
        .map(move |(stem, text)| Entry { stem, text, sheet: Some(sheet) })
}

pub fn lesson(id: &str) -> Option<Entry> {
    lessons().find(|lesson| lesson.id() == id)
}

/// The network that links and the command line know by this name.
pub fn network(name: &str) -> Option<Network> {
    named(name)
}

/// The value, such as a network or a merge, that has this name in JSON.
fn named<T: serde::de::DeserializeOwned>(name: &str) -> Option<T> {
    T::deserialize(serde::de::value::StrDeserializer::<serde::de::value::Error>::new(
        name,
    ))
    .ok()
}

fn without_header(text: &str) -> &str {
    let header = text.split_inclusive('\n').take_while(|line| line.starts_with("//!"));
    &text[header.map(str::len).sum()..]
}

impl Entry {
    pub fn sheet(self) -> Option<&'static OpenSheet> {
        self.sheet
    }

    /// The lessons of the tour, or the exercises of its sheet.
    pub fn siblings(self) -> Vec<Entry> {
        self.sheet
            .map_or_else(|| lessons().collect(), |sheet| entries_on(sheet).collect())
    }

    /// The siblings before and after it.
    pub fn neighbours(self) -> (Option<Entry>, Option<Entry>) {
        let (all, at) = (self.siblings(), self.place());
        (at.checked_sub(1).map(|before| all[before]), all.get(at + 1).copied())
    }

    /// Its index among its siblings.
    pub fn place(self) -> usize {
        self.siblings().iter().position(|other| *other == self).unwrap_or(0)
    }

    /// The answer that came with the exercise, if its sheet is a hand-in.
    pub fn handed_in(self) -> Option<&'static str> {
        self.sheet?.answer(self.stem)
    }

    /// The entry's whole file, with its header and its solution.
    pub fn text(self) -> &'static str {
        self.text
    }

    pub fn id(self) -> &'static str {
        self.stem.split_once('-').map_or(self.stem, |(_, id)| id)
    }

    pub fn fields(self, key: &'static str) -> impl Iterator<Item = &'static str> {
        let header = self.text.lines().map_while(|line| line.strip_prefix("//! "));
        header.filter_map(move |line| line.strip_prefix(key)?.strip_prefix(": "))
    }

    pub fn field(self, key: &'static str) -> &'static str {
        self.fields(key).next().unwrap_or_default()
    }

    pub fn source(self) -> &'static str {
        without_header(self.text.find(SOLUTION).map_or(self.text, |at| &self.text[..=at]))
    }

    pub fn solution(self) -> Option<&'static str> {
        Some(without_header(self.text.split_once(SOLUTION)?.1))
    }

    /// Whether `text` is the solution, apart from its spacing and its `//` comments.
    pub fn is_solution(self, text: &str) -> bool {
        let essence = |text: &str| -> String {
            let code = text.lines().filter_map(|line| line.split("//").next());
            code.flat_map(str::split_whitespace).collect()
        };
        self.solution()
            .is_some_and(|solution| essence(solution) == essence(text))
    }

    /// Whether the entry is an exercise. Every entry on a sheet is, since all its goals
    /// may be hidden from students.
    pub fn is_exercise(self) -> bool {
        self.sheet.is_some() || self.has_goals()
    }

    pub fn has_goals(self) -> bool {
        sections(self.text)[0].fields.iter().any(Field::is_goal)
    }

    /// Whether it is a lesson of the tour that comes before the first with this key in its
    /// header. The page leaves out what that lesson has yet to explain.
    pub fn precedes(self, key: &'static str) -> bool {
        lessons()
            .take_while(|lesson| lesson.field(key).is_empty())
            .any(|lesson| lesson == self)
    }

    /// A link to the entry's text, with the network, the chart and the merge that its
    /// header names.
    pub fn link(self) -> Link {
        let mut link = Link::new(self.handed_in().unwrap_or(self.source()));
        link.network = network(self.field("network"));
        link.chart = self.fields("chart").next().map(str::to_owned);
        link.merge = named(self.field("merge"));
        link.view = link.merge.map(|_| "local-types".to_owned());
        link
    }
}

//! The examples and the lessons, from `static/`.
//!
//! A file is a document under a header of `//! key: value` lines. A lesson's solution
//! follows a `//! solution` line. The file's name is its place in the order, a dash, and
//! its ID.

use rendez::{Link, Network};

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Entry {
    stem: &'static str,
    text: &'static str,
}

const EXAMPLES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/examples.rs"));
const LESSONS: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/lessons.rs"));
const SOLUTION: &str = "//! solution\n";

pub fn examples() -> impl Iterator<Item = Entry> {
    EXAMPLES.iter().map(|&(stem, text)| Entry { stem, text })
}

pub fn lessons() -> impl Iterator<Item = Entry> {
    LESSONS.iter().map(|&(stem, text)| Entry { stem, text })
}

pub fn lesson(id: &str) -> Option<Entry> {
    lessons().find(|lesson| lesson.id() == id)
}

/// The network that links and the command line know by this name.
pub fn network(name: &str) -> Option<Network> {
    serde_json::from_value(name.into()).ok()
}

impl Entry {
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
        let header: usize = self
            .text
            .split_inclusive('\n')
            .take_while(|line| line.starts_with("//!"))
            .map(str::len)
            .sum();
        self.text[header..].split(SOLUTION).next().unwrap_or_default()
    }

    pub fn solution(self) -> Option<&'static str> {
        Some(self.text.split_once(SOLUTION)?.1)
    }

    pub fn is_exercise(self) -> bool {
        self.fields("verdict").next().is_some()
    }

    /// The entry as it opens.
    pub fn link(self) -> Link {
        let mut link = Link::new(self.source());
        link.network = network(self.field("network"));
        link.merge = serde_json::from_value(self.field("merge").into()).ok();
        link.view = link.merge.map(|_| "local-types".to_owned());
        link
    }
}

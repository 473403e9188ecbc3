//! Sheets of exercises that are not the site's own. An open one is a list of lessons, each
//! with an ID under which its work is kept.

use std::cell::RefCell;

use rendez::playground::{Field, Part, Section, sections};

/// What "Write an exercise" starts with.
pub const TEMPLATE: &str = include_str!("../../static/exercise.rdv");

#[derive(Debug, PartialEq)]
pub struct OpenSheet {
    text: String,
    sections: Vec<Section>,
    /// Each exercise as a lesson's file: its name, and its text.
    files: Vec<(String, String)>,
}

thread_local! {
    /// Like the site's own lessons, a sheet lasts as long as the page, once it is opened.
    static OPENED: RefCell<Vec<&'static OpenSheet>> = const { RefCell::new(Vec::new()) };
}

/// The exercises in `text`, if its header sets a task. The header of an example sets
/// none.
pub fn exercises(text: &str) -> Option<Vec<Section>> {
    let all = text.contains("//!").then(|| sections(text))?;
    let is_task =
        |field: &Field| field.is_goal() || ["try", "text"].contains(&&*field.key);
    all.iter()
        .flat_map(|section| &section.fields)
        .any(is_task)
        .then_some(all)
}

/// Whether a sheet only shows its documents, and sets no task.
pub fn is_lecture(text: &str) -> bool {
    const KEYS: [&str; 6] = ["title", "text", "network", "merge", "repair", "subtyping"];
    let only_shows = |field: &Field| KEYS.contains(&&*field.key) && !field.is_goal();
    let all = sections(text);
    all.len() > 1
        && all.iter().all(|section| {
            section.solution.is_none() && section.fields.iter().all(only_shows)
        })
}

/// `text` without its solutions, secret goals and answers, if it is a sheet.
pub fn for_students(text: &str) -> Option<String> {
    Some(write(&exercises(text)?, &[]))
}

fn write(sections: &[Section], later: &[Part]) -> String {
    sections.iter().map(|section| section.write(later)).collect()
}

pub fn open(text: &str) -> Option<&'static OpenSheet> {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let sections = exercises(&text)?;
    OPENED.with_borrow_mut(|opened| {
        if opened.iter().all(|sheet| sheet.text != text) {
            let file = |section: &Section| {
                (
                    format!("0-sheet:{:016x}", key(section)),
                    section.write(&[Part::Solution]),
                )
            };
            let files = sections.iter().map(file).collect();
            opened.push(Box::leak(Box::new(OpenSheet {
                text: text.clone(),
                sections,
                files,
            })));
        }
        opened.iter().find(|sheet| sheet.text == text).copied()
    })
}

/// The hash under which the work on an exercise is stored, which must therefore never
/// change. It is FNV-1a of the title and the starting text, so that correcting a task or
/// a goal loses no work. A handed-in answer and its student count too, so that a hand-in
/// never takes the place of the reader's own work.
fn key(section: &Section) -> u64 {
    let own = [section.value("title"), section.start.trim()];
    let handed_in = section
        .answer
        .iter()
        .flat_map(|answer| [section.value("student"), answer.trim()]);
    let bytes = own
        .into_iter()
        .chain(handed_in)
        .flat_map(|text| text.bytes().chain([0]));
    bytes.fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
    })
}

impl OpenSheet {
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Each exercise as a lesson's file: the file's name, and its text.
    pub fn files(&self) -> &[(String, String)] {
        &self.files
    }

    /// What was handed in for the exercise whose file has this name.
    pub fn answer(&self, stem: &str) -> Option<&str> {
        self.sections[self.files.iter().position(|(other, _)| other == stem)?]
            .answer
            .as_deref()
    }

    pub fn student(&self) -> Option<&str> {
        self.sections
            .iter()
            .flat_map(|section| section.values("student"))
            .next()
    }

    /// The sheet's text without its solutions.
    pub fn public(&self) -> String {
        write(&self.sections, &[Part::Answer])
    }

    /// The sheet's text without the answers that were handed in.
    pub fn editable(&self) -> String {
        match self.sections.iter().any(|section| section.answer.is_some()) {
            true => write(&self.sections, &[Part::Solution]),
            false => self.text.clone(),
        }
    }

    /// The text of a hand-in: the sheet's tasks, each with the `work` on it.
    pub fn hand_in(&self, student: &str, work: &[String]) -> String {
        let mut sections = self.sections.clone();
        for (section, work) in sections.iter_mut().zip(work) {
            section.answer = Some(work.clone());
            section.fields.retain(|field| field.part != Part::Answer);
        }
        if !student.trim().is_empty() {
            let (key, value) = ("student".to_owned(), student.trim().to_owned());
            sections[0]
                .fields
                .push(Field { key, value, line: 0, part: Part::Answer });
        }
        write(&sections, &[Part::Answer])
    }
}

/// The one text of a sheet that the page shows while the sheet is being written.
pub struct ShownPart {
    pub exercise: usize,
    pub part: Part,
    /// The sheet with all else blanked out, so that places in it are places in the sheet.
    pub padded: String,
    pub alone: String,
}

/// The starting text, solution or answer that the byte `at` is in, or else the next one.
pub fn shown(sheet: &str, at: usize) -> Option<ShownPart> {
    let all = exercises(sheet)?;
    let lines = || {
        (0..).zip(&all).flat_map(|(number, section)| {
            section.lines.iter().map(move |line| (number, line))
        })
    };
    let found = lines()
        .find(|(_, (_, range))| at < range.end)
        .or_else(|| lines().last());
    let (exercise, part) =
        found.map_or((0, Part::Start), |(number, (part, _))| (number, *part));
    let (mut padded, mut alone) = (String::new(), String::new());
    let pad = |padded: &mut String, end: usize| {
        let gap = sheet[padded.len()..end].bytes();
        padded.extend(gap.map(|byte| if byte == b'\n' { '\n' } else { ' ' }));
    };
    for (_, range) in all[exercise].lines.iter().filter(|(other, _)| *other == part) {
        pad(&mut padded, range.start);
        padded += &sheet[range.clone()];
        alone += &sheet[range.clone()];
    }
    Some(ShownPart { exercise, part, padded, alone })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::{Entry, entries_on};

    const SHEET: &str = include_str!("../../core/tests/frozen/sheet-v1.txt");

    #[test]
    fn a_hand_in_has_the_work_whatever_it_says_and_no_solution() {
        let work =
            ["//! title: Mine\n//! solution\nprotocol G = end;", ""].map(String::from);
        let text = open(SHEET).unwrap().hand_in(" Zoë\n", &work);
        assert!(!text.contains("secret"));
        let (handed_in, own) = (open(&text).unwrap(), open(SHEET).unwrap());
        let texts: Vec<String> =
            entries_on(handed_in).map(|entry| entry.link().source).collect();
        assert_eq!(texts, [" //! title: Mine\n //! solution\nprotocol G = end;\n", ""]);
        assert_eq!(handed_in.student(), Some("Zoë"));
        assert!(
            entries_on(handed_in)
                .zip(entries_on(own))
                .all(|(a, b)| a.id() != b.id() && a.source() == b.source())
        );
    }

    #[test]
    fn work_outlasts_a_corrected_header() {
        let ids = |text: &str| {
            entries_on(open(text).unwrap()).map(Entry::id).collect::<Vec<_>>()
        };
        assert_eq!(
            ids(SHEET),
            ids(&for_students(SHEET).unwrap().replace("Add messages", "Add some"))
        );
    }

    #[test]
    fn an_empty_start_does_not_show_the_solution() {
        let sheet =
            open("//! try: Write G.\n//! solution\n//! words: G\nprotocol G = end;\n")
                .unwrap();
        let entry = entries_on(sheet).next().unwrap();
        assert_eq!((entry.source(), entry.solution()), ("", Some("protocol G = end;\n")));
    }

    #[test]
    fn the_shown_text_keeps_its_place_in_the_sheet() {
        let sheet = SHEET.replace("Tell r", "Tell ŕ");
        let at = sheet.find("type T").unwrap();
        let ShownPart { exercise, part, padded, alone } = shown(&sheet, at).unwrap();
        assert_eq!(
            (exercise, part, padded.find("type T")),
            (1, Part::Solution, Some(at))
        );
        assert_eq!(padded.trim(), alone.trim());
        assert!(shown("//! title: An example\np -> q : m", 0).is_none());
    }
}

//! Grades a sheet with other values for its constants.

use super::{Exercise, Sheet, SheetError};
use crate::model::document::{Document, UnknownConstant};

impl Sheet {
    /// The same sheet, in whose texts and answers these `const`s have these values. Each name
    /// must be a constant of some exercise.
    pub fn with_constants(&self, values: &[(&str, i64)]) -> Result<Sheet, SheetError> {
        let mut known = Vec::new();
        let mut set = |text: &mut String| {
            let document = Document::parse(text, None).with_known_constants(values);
            known.extend(document.constants().iter().map(|(name, _)| (*name).to_owned()));
            *text = document.source_as_set();
        };
        let exercises = self.exercises.iter().map(|exercise| {
            let mut section = exercise.section.clone();
            section
                .solution
                .iter_mut()
                .chain([&mut section.start])
                .for_each(&mut set);
            Exercise::new(section)
        });
        let exercises = exercises.collect::<Result<_, _>>()?;
        known.sort();
        known.dedup();
        let known = Vec::from_iter(known.iter().map(String::as_str));
        if let Some((name, _)) = values.iter().find(|(name, _)| !known.contains(name)) {
            let message = UnknownConstant::new(name, &known).to_string();
            return Err(SheetError { line: None, message });
        }
        let added = values.iter().map(|(name, value)| ((*name).to_owned(), *value));
        Ok(Sheet {
            exercises,
            settings: self.settings.iter().cloned().chain(added).collect(),
        })
    }

    /// Reads an answer. The values are written into its text, as they are into the
    /// exercise's, since some goals compare the two texts.
    pub(super) fn read(&self, answer: &str) -> Document {
        let document = Document::parse(answer, None);
        if self.settings.is_empty() {
            return document;
        }
        let values =
            Vec::from_iter(self.settings.iter().map(|(name, value)| (&**name, *value)));
        document.edited(document.with_known_constants(&values).source_as_set())
    }
}

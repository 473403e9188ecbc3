//! Reads a document again with other values for its `const`s.

use super::Document;
use crate::base::diagnostic::{Edit, Fix, closest};
use crate::base::prose::{code, list};

/// A name that was given a value, and is no `const` of the document.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct UnknownConstant {
    /// The name that was given.
    pub name: String,
    known: Vec<String>,
}

impl Document {
    /// The name and the value of each `const`, in the order of the text.
    pub fn constants(&self) -> Vec<(&str, i64)> {
        let constants = self.model.tree.constants.iter();
        constants.map(|each| (&*each.name.text, each.value)).collect()
    }

    /// The same text, read as if these `const`s had these values. Constants that are defined
    /// in terms of them follow suit. The [source](Document::source) does not change, so
    /// diagnostics keep their lines and columns. Of two values for one name, the later counts.
    ///
    /// ```
    /// let ring = "const n = 3; for i in 1..n { w[i] -> w[i % n + 1] : token }";
    /// let document = rendez::Document::parse(ring, None);
    /// assert_eq!(document.with_constants(&[("n", 5)])?.constants(), [("n", 5)]);
    /// assert!(document.with_constants(&[("n", 1)])?.has_errors());
    /// assert!(document.with_constants(&[("m", 5)]).is_err());
    /// # Ok::<(), rendez::UnknownConstant>(())
    /// ```
    pub fn with_constants(
        &self,
        values: &[(&str, i64)],
    ) -> Result<Document, UnknownConstant> {
        let document = self.with_known_constants(values);
        let known =
            Vec::from_iter(document.constants().into_iter().map(|(name, _)| name));
        match values.iter().find(|(name, _)| !known.contains(name)) {
            None => Ok(document),
            Some((name, _)) => Err(UnknownConstant::new(name, &known)),
        }
    }

    /// As [`Document::with_constants`], but it passes over names that the document lacks.
    pub(crate) fn with_known_constants(&self, values: &[(&str, i64)]) -> Document {
        let mut settings = self.settings.clone();
        settings.extend(values.iter().map(|(name, value)| ((*name).to_owned(), *value)));
        let (source, note) = (self.source.clone(), self.encoding_note.clone());
        Document::read(source, Some(self.format), note, settings)
    }

    /// Reads another `text` in this document's format, and with the values that it was given.
    pub(crate) fn edited(&self, text: String) -> Document {
        Document::read(text, Some(self.format), None, self.settings.clone())
    }

    /// The source, with the values that its constants were given written into it.
    pub(crate) fn source_as_set(&self) -> String {
        let constants = self.model.tree.constants.iter();
        let edits = constants
            .filter(|each| self.settings.contains_key(&each.name.text))
            .map(|each| Edit { span: each.span, text: each.value.to_string() });
        let fix = Fix { title: String::new(), edits: edits.collect() };
        fix.apply(&self.source).unwrap_or_default()
    }
}

impl UnknownConstant {
    pub(crate) fn new(name: &str, known: &[&str]) -> UnknownConstant {
        let known = known.iter().map(|name| (*name).to_owned()).collect();
        UnknownConstant { name: name.to_owned(), known }
    }
}

impl std::fmt::Display for UnknownConstant {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "There is no constant called {}. ", code(&self.name))?;
        let known = || self.known.iter().map(String::as_str);
        match closest(&self.name, known()) {
            _ if self.known.is_empty() => out.write_str("The document has no `const`."),
            Some(meant) if meant.len() > 1 => {
                write!(out, "Did you mean {}?", code(meant))
            }
            _ => write!(out, "The document has {}.", list(known().map(code), "and")),
        }
    }
}

impl std::error::Error for UnknownConstant {}

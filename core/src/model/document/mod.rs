//! A parsed and compiled document: the entry point of the library.

mod build;
mod constants;
mod drawings;
mod erasure;
mod model;
mod occurrences;
mod partial;
mod replacement;
mod shuffles;
mod sorts;
mod warnings;
mod widening;

pub use constants::UnknownConstant;
pub(crate) use drawings::ONLY_ITEM;
pub(crate) use model::{Meaning, Model};
pub(crate) use occurrences::Clue;
pub(crate) use sorts::{unknown_role, unknown_system, unprojectable};

use std::sync::atomic::{AtomicU64, Ordering};

use serde::{Deserialize, Serialize};

use crate::base::diagnostic::{self, Diagnostic};

use crate::syntax::{self, Format, Settings};

/// A document that has been read and compiled. Reading never fails: what is wrong is in
/// [`Document::diagnostics`], and the items that could be read can still be checked.
pub struct Document {
    source: String,
    format: Format,
    diagnostics: Vec<Diagnostic>,
    /// What there is to say about the encoding of the file that it came from.
    encoding_note: Option<Diagnostic>,
    pub(crate) settings: Settings,
    pub(crate) model: Model,
    /// A number that no other document of this program has, even one that is gone.
    pub(crate) serial: u64,
}

fn next_serial() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

/// The kinds of item that get a verdict.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ItemKind {
    /// A global protocol.
    Protocol,
    /// One written automaton for each participant.
    System,
    /// A π-calculus program.
    Process,
    /// That one type is a subtype, or the dual, of another.
    Claim,
}

impl Document {
    /// Reads `source`. With no format given, it is detected from the content.
    pub fn parse(source: &str, format: Option<Format>) -> Document {
        Document::read(source.to_owned(), format, None, Settings::default())
    }

    /// Reads a file's bytes, in UTF-8, UTF-16, UTF-32 or Windows-1252, with any line
    /// ends.
    pub fn from_bytes(bytes: &[u8], format: Option<Format>) -> Document {
        match syntax::decode::decode(bytes) {
            Ok((source, note)) => {
                Document::read(source, format, note, Settings::default())
            }
            Err(error) => {
                let (source, format) = (String::new(), format.unwrap_or_default());
                Document {
                    source,
                    format,
                    diagnostics: vec![*error],
                    encoding_note: None,
                    settings: Settings::default(),
                    model: Model::default(),
                    serial: next_serial(),
                }
            }
        }
    }

    fn read(
        source: String,
        format: Option<Format>,
        encoding_note: Option<Diagnostic>,
        settings: Settings,
    ) -> Document {
        Document::read_naming(source, format, encoding_note, settings, false)
    }

    /// As [`Document::parse`], but a diagram's participants go by the names that it draws.
    #[cfg(feature = "playground")]
    pub(crate) fn parse_as_drawn(source: &str, format: Option<Format>) -> Document {
        Document::read_naming(source.to_owned(), format, None, Settings::default(), true)
    }

    /// The same document with its diagrams' participants going by their drawn names, or else
    /// by their IDs. There is none if that would change nothing.
    pub(crate) fn renamed(&self, uses_drawn_names: bool) -> Option<Document> {
        let (tree, settings) = (&self.model.tree, self.settings.clone());
        let has_aliases = tree.drawings.iter().flatten().any(|one| one.has_aliases());
        (has_aliases && tree.uses_drawn_names != uses_drawn_names).then(|| {
            let (source, note) = (self.source.clone(), self.encoding_note.clone());
            Document::read_naming(
                source,
                Some(self.format),
                note,
                settings,
                uses_drawn_names,
            )
        })
    }

    fn read_naming(
        source: String,
        format: Option<Format>,
        encoding_note: Option<Diagnostic>,
        settings: Settings,
        uses_drawn_names: bool,
    ) -> Document {
        let mut diagnostics = Vec::from_iter(encoding_note.clone());
        let format = format.unwrap_or_else(|| Format::detect(&source));
        let mut tree = syntax::parse(&source, format, &settings, &mut diagnostics);
        tree.uses_drawn_names = uses_drawn_names;
        let model = Model::build(tree, format, &mut diagnostics);
        diagnostic::finish(&mut diagnostics, &source);
        Document {
            source,
            format,
            diagnostics,
            encoding_note,
            settings,
            model,
            serial: next_serial(),
        }
    }

    /// The text that spans refer to.
    pub fn source(&self) -> &str {
        &self.source
    }

    /// The format that it was read in, given or detected.
    pub fn format(&self) -> Format {
        self.format
    }

    /// What was found while reading. Type errors are found by [`Document::check`].
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// Whether some of the document could not be read.
    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_input_error)
    }

    /// The names of the protocols, systems, processes and claims that could be read, in
    /// order. A process that shares its name with a protocol or system goes by `Name
    /// (process)`.
    pub fn items(&self) -> Vec<String> {
        self.model.checkable().map(|item| self.model.key(item)).collect()
    }

    /// Those of [`Document::items`] that are of one kind.
    pub fn items_of(&self, kind: ItemKind) -> Vec<String> {
        self.model
            .checkable()
            .filter(|item| self.model.kind(*item) == kind)
            .map(|item| self.model.key(item))
            .collect()
    }
}

/// It shows the items, and leaves out the text and what that compiled to.
impl std::fmt::Debug for Document {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Document")
            .field("format", &self.format)
            .field("items", &self.items())
            .field("diagnostics", &self.diagnostics)
            .finish_non_exhaustive()
    }
}

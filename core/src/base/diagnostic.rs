//! Errors, warnings and notes, each tied to a place in the source.

use serde::{Deserialize, Serialize};

use crate::base::budget::Exhausted;
use crate::base::limits::MAX_DIAGNOSTICS;

/// A range of bytes in the UTF-8 source.
#[derive(
    Debug,
    Clone,
    Copy,
    Default,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    Serialize,
    Deserialize,
)]
pub struct Span {
    /// The offset of its first byte.
    pub start: usize,
    /// The offset after its last byte.
    pub end: usize,
}

/// How much a [`Diagnostic`] matters.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Severity {
    /// Part of the document cannot be read, or is ill-typed.
    Error,
    /// It is allowed, but more likely a slip than intended.
    Warning,
    /// It is fine, and may be surprising.
    Note,
}

/// Something to tell the author about a document.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Diagnostic {
    /// How much it matters.
    pub severity: Severity,
    /// What it says, and where.
    #[serde(flatten)]
    pub label: Label,
    /// What to do about it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub hint: Option<String>,
    /// The other places involved.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub related: Vec<Label>,
    /// A type error fails a check. Any other error means that the input could not be
    /// read.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub type_error: bool,
    /// A change to the text that most likely cures it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fix: Option<Fix>,
    /// The ID of a lesson in the page's tour that teaches what is needed here.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lesson: Option<String>,
    #[serde(skip)]
    pub(crate) cause: Aside<Option<Cause>>,
}

/// The lesson on `def`, and on the types of its parameters.
pub(crate) const DEFINITIONS_LESSON: &str = "definitions";

/// The lesson on services, and on the replicated `accept` that serves one.
pub(crate) const SERVERS_LESSON: &str = "servers";

/// Why there is an error, for the few that code has to tell apart. Code looks at this, and
/// never at the message.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Cause {
    /// The text passes one of the fixed limits on its size or nesting.
    Limit,
    /// Compiling it takes too much work.
    Exhausted(Exhausted),
    /// This participant sends a message to itself.
    SelfMessage(String),
    /// More can follow a jump back to the loop of this name.
    NonTailJump(String),
    /// A loop has neither a message nor a way out.
    EmptyLoop,
    /// A text in a format for sequence diagrams has none.
    NoDiagram,
}

/// A value that comparisons pass over. The JSON leaves a diagnostic's cause out, and one
/// that is read back must still equal the original.
#[derive(Debug, Clone, Default)]
pub(crate) struct Aside<T>(pub T);

impl<T> PartialEq for Aside<T> {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl<T> Eq for Aside<T> {}

impl<T> std::hash::Hash for Aside<T> {
    fn hash<H: std::hash::Hasher>(&self, _: &mut H) {}
}

/// Where each line of a text starts, but for the first.
#[derive(Debug, Default)]
pub(crate) struct Lines(Vec<usize>);

impl Lines {
    pub fn of(source: &str) -> Lines {
        let ends = source.match_indices(['\n', '\r']).map(|(at, _)| at);
        let ends = ends.filter(|at| !source[*at..].starts_with("\r\n"));
        Lines(ends.map(|at| at + 1).collect())
    }

    /// The number of the line, from 1, that has the offset `at`.
    pub fn line(&self, at: usize) -> usize {
        self.0.partition_point(|start| *start <= at) + 1
    }

    /// What comes before the offset `at` in its line of `source`.
    pub fn before<'a>(&self, at: usize, source: &'a str) -> &'a str {
        match self.0[..self.line(at) - 1].last() {
            Some(start) => &source[*start..at],
            None => source[..at].trim_start_matches('\u{feff}'),
        }
    }
}

/// A change to a document's text.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Fix {
    /// What it does, in a few words. A diagnostic's fix quotes what it writes.
    pub title: String,
    /// The edits, in the order of the source. No two overlap.
    pub edits: Vec<Edit>,
}

/// New text in place of some old text, either of which may be empty.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Edit {
    /// The old text.
    pub span: Span,
    /// The new text.
    pub text: String,
}

impl Fix {
    /// `source` with the edits made, or `None` if an edit's span does not fit `source`.
    pub fn apply(&self, source: &str) -> Option<String> {
        let (mut text, mut copied) = (String::new(), 0);
        for edit in &self.edits {
            text.extend([source.get(copied..edit.span.start)?, &edit.text]);
            copied = edit.span.end;
        }
        Some(text + source.get(copied..)?)
    }
}

impl Edit {
    pub(crate) fn insert(at: usize, text: impl Into<String>) -> Edit {
        Edit { span: Span::new(at, at), text: text.into() }
    }
}

/// A message and its place. Lines and columns count from 1, columns in characters.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Label {
    /// One or two sentences, with code between backticks.
    pub message: String,
    /// The line on which the span starts.
    pub line: usize,
    /// The column at which the span starts.
    pub column: usize,
    /// The text that it is about.
    pub span: Span,
}

/// A result whose error is a diagnostic. The error is boxed, so that the recursive
/// parsers' stack frames stay small.
pub(crate) type Fallible<T> = Result<T, Box<Diagnostic>>;

impl Span {
    pub(crate) fn new(start: usize, end: usize) -> Span {
        Span { start, end }
    }

    pub(crate) fn to(self, other: Span) -> Span {
        Span::new(self.start.min(other.start), self.end.max(other.end))
    }
}

impl Label {
    fn new(span: Span, message: impl Into<String>) -> Label {
        Label { message: message.into(), line: 1, column: 1, span }
    }
}

impl Diagnostic {
    fn new(severity: Severity, span: Span, message: impl Into<String>) -> Self {
        let label = Label::new(span, message);
        Diagnostic {
            severity,
            label,
            hint: None,
            related: Vec::new(),
            type_error: false,
            fix: None,
            cause: Aside(None),
            lesson: None,
        }
    }

    pub(crate) fn error(span: Span, message: impl Into<String>) -> Self {
        Self::new(Severity::Error, span, message)
    }

    pub(crate) fn warning(span: Span, message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, span, message)
    }

    pub(crate) fn note(span: Span, message: impl Into<String>) -> Self {
        Self::new(Severity::Note, span, message)
    }

    pub(crate) fn because(self, cause: Cause) -> Self {
        Diagnostic { cause: Aside(Some(cause)), ..self }
    }

    pub(crate) fn cause(&self) -> Option<&Cause> {
        self.cause.0.as_ref()
    }

    pub(crate) fn hint(self, hint: impl Into<String>) -> Self {
        Diagnostic { hint: Some(hint.into()), ..self }
    }

    /// Adds a sentence to the hint.
    pub(crate) fn hint_too(self, more: impl Into<String>) -> Self {
        let hint =
            Vec::from_iter(self.hint.clone().into_iter().chain([more.into()])).join(" ");
        self.hint(hint)
    }

    pub(crate) fn fix(self, title: impl Into<String>, edits: Vec<Edit>) -> Self {
        Diagnostic {
            fix: Some(Fix { title: title.into(), edits }),
            ..self
        }
    }

    pub(crate) fn lesson(self, id: &str) -> Self {
        Diagnostic { lesson: Some(id.to_owned()), ..self }
    }

    pub(crate) fn also(mut self, span: Span, message: impl Into<String>) -> Self {
        self.related.push(Label::new(span, message));
        self
    }

    /// Replaces the hint with "did you mean", if one of `known` is close to `name`.
    pub(crate) fn suggest<'a>(
        self,
        name: &str,
        known: impl IntoIterator<Item = &'a str>,
    ) -> Self {
        match closest(name, known) {
            Some(candidate) => self
                .hint(format!("Did you mean `{candidate}`?"))
                .respell(name, candidate),
            None => self,
        }
    }

    /// Drops the fix. This is needed when the marked text is not the misspelt name
    /// itself.
    pub(crate) fn without_fix(self) -> Self {
        Diagnostic { fix: None, ..self }
    }

    /// Offers the right spelling, if it is just the wrong name that is marked.
    pub(crate) fn respell(self, wrong: &str, right: &str) -> Self {
        let span = self.label.span;
        let is_plain = right
            .chars()
            .all(|character| character.is_alphanumeric() || "_'".contains(character));
        match is_plain
            && is_respelling(wrong, right)
            && span.end - span.start == wrong.len()
        {
            true => self.fix(
                format!("Write `{right}`"),
                vec![Edit { span, text: right.to_owned() }],
            ),
            false => self,
        }
    }

    pub(crate) fn fail<T>(self) -> Fallible<T> {
        Err(Box::new(self))
    }

    /// Whether this makes the document bad input, as opposed to failing a check.
    pub fn is_input_error(&self) -> bool {
        self.severity == Severity::Error && !self.type_error
    }
}

/// The name among `known` that `name` is most likely a misspelling of.
pub(crate) fn closest<'a>(
    name: &str,
    known: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    const LONGEST_NAME: usize = 64;
    const MOST_CANDIDATES: usize = 500;
    if name.len() > LONGEST_NAME {
        return None;
    }
    let folded = name.to_lowercase();
    known
        .into_iter()
        .take(MOST_CANDIDATES)
        .filter(|candidate| *candidate != name && candidate.len() <= LONGEST_NAME)
        .map(|candidate| {
            (strsim::osa_distance(&folded, &candidate.to_lowercase()), candidate)
        })
        .filter(|(distance, _)| *distance <= (name.chars().count() / 3).max(1))
        .min()
        .map(|(_, candidate)| candidate)
}

/// Whether `right`, which is close to `wrong`, keeps something of it. Any two names of one
/// letter are close, so putting one for the other would be no more than a guess.
pub(crate) fn is_respelling(wrong: &str, right: &str) -> bool {
    let right = right.to_lowercase();
    wrong.to_lowercase().chars().any(|letter| right.contains(letter))
}

/// One diagnostic, with its lines and columns.
pub(crate) fn placed(diagnostic: Diagnostic, source: &str) -> Diagnostic {
    let mut one = vec![diagnostic];
    finish(&mut one, source);
    one.swap_remove(0)
}

/// Orders the diagnostics, drops repeats and any surplus, and fills in lines and columns.
pub(crate) fn finish(diagnostics: &mut Vec<Diagnostic>, source: &str) {
    let rank = |diagnostic: &Diagnostic| {
        (diagnostic.severity, diagnostic.type_error, diagnostic.label.span)
    };
    diagnostics.sort_by(|a, b| {
        rank(a)
            .cmp(&rank(b))
            .then_with(|| a.label.message.cmp(&b.label.message))
    });
    diagnostics.dedup_by(|a, b| {
        a.label.span == b.label.span && a.label.message == b.label.message
    });
    if diagnostics.len() > MAX_DIAGNOSTICS {
        let span = diagnostics[MAX_DIAGNOSTICS].label.span;
        diagnostics.truncate(MAX_DIAGNOSTICS);
        diagnostics.push(Diagnostic::note(
            span,
            format!("Only the first {MAX_DIAGNOSTICS} problems are shown."),
        ));
    }
    let mut labels: Vec<&mut Label> = diagnostics
        .iter_mut()
        .flat_map(|diagnostic| {
            std::iter::once(&mut diagnostic.label).chain(&mut diagnostic.related)
        })
        .collect();
    labels.sort_by_cached_key(|label| label.span.start);
    let mut characters = source.char_indices().peekable();
    let (mut line, mut column) = (1, 1);
    for label in labels {
        while let Some((at, character)) =
            characters.next_if(|(at, _)| *at < label.span.start)
        {
            match character {
                '\r' if source[at..].starts_with("\r\n") => {}
                '\n' | '\r' => (line, column) = (line + 1, 1),
                '\u{feff}' if at == 0 => {}
                _ => column += 1,
            }
        }
        (label.line, label.column) = (line, column);
    }
}

//! A protocol's projections by merging.

use super::{ExportError, Selection, Subject, notation};
use crate::analysis::check::merge::classical;
use crate::base::budget::Budget;
use crate::base::diagnostic::{self, Diagnostic};
use crate::base::limits::MAX_MERGE_STEPS;
use crate::base::prose::code;
use crate::model::document::Document;
use crate::model::projection::merge::{Flaw, Merge, Merged, Obstacle};
use crate::model::protocol::decompile::unplaced;
use crate::output::report::merge as wording;

/// Why [`Document::project_by_merging`] has no types to give.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum MergeError {
    /// The selection names no protocol or participant.
    Selection(ExportError),
    /// The protocol is not classical, or two of its branches do not merge.
    Fails(Box<Diagnostic>),
}

/// A [`MergeError`] that tells a reached limit from a real failure. Grading needs the
/// difference, since an answer that reaches a limit may yet be right.
pub(crate) enum MergeFailure {
    Selection(ExportError),
    Fails(Box<Diagnostic>),
    TooLarge(Box<Diagnostic>),
}

impl Document {
    /// The textbook's projections of the selected protocol, as
    /// [`Target::LocalTypes`](super::Target::LocalTypes) writes Rendez's own.
    ///
    /// ```
    /// use rendez::{Document, Merge, Selection};
    ///
    /// let document = Document::parse("p -> q : { a . q -> r : a, b . q -> r : b }", None);
    /// assert!(document.project_by_merging(Merge::Plain, &Selection::default()).is_err());
    /// let types = document.project_by_merging(Merge::Full, &Selection::default())?;
    /// assert!(types.contains("r = q?{ a . end, b . end };"));
    /// # Ok::<(), rendez::MergeError>(())
    /// ```
    pub fn project_by_merging(
        &self,
        merge: Merge,
        selection: &Selection,
    ) -> Result<String, MergeError> {
        self.merged_types(merge, selection).map_err(|failure| match failure {
            MergeFailure::Selection(error) => MergeError::Selection(error),
            MergeFailure::Fails(error) | MergeFailure::TooLarge(error) => {
                MergeError::Fails(error)
            }
        })
    }

    /// Does what [`Document::project_by_merging`] does, with a more exact error.
    pub(crate) fn merged_types(
        &self,
        merge: Merge,
        selection: &Selection,
    ) -> Result<String, MergeFailure> {
        let item = self
            .exported_item(selection.item.as_deref(), |item| {
                self.model.alphabet(*item).is_some()
            })
            .map_err(MergeFailure::Selection)?;
        let (subject, budget) = (
            Subject {
                document: self,
                model: &self.model,
                item,
                selection,
            },
            &mut Budget::new(MAX_MERGE_STEPS),
        );
        let Some((form, alphabet)) =
            classical(&self.model, item, budget).zip(self.model.alphabet(item))
        else {
            let message = format!(
                "{} is no protocol, so it has no projection.",
                code(subject.name())
            );
            return Err(MergeFailure::Selection(ExportError(message)));
        };
        let (roles, place) = (
            subject.roles().map_err(MergeFailure::Selection)?,
            self.model.name(item).span,
        );
        let placed = |error| Box::new(diagnostic::placed(error, self.source()));
        let fails = |error| MergeFailure::Fails(placed(error));
        let too_large = || MergeFailure::TooLarge(placed(wording::too_large(place)));
        let form = form.map_err(|obstacle| match obstacle {
            Obstacle(Flaw::TooLarge, _) => too_large(),
            _ => fails(wording::obstacle(obstacle, place, alphabet)),
        })?;
        let bodies = roles.into_iter().map(|role| {
            let merged = Merged::new(&form, alphabet, role, merge, budget)
                .map_err(|_| too_large())?;
            let id = merged.result().map_err(|failure| {
                fails(wording::failure(&merged, failure, merge, place))
            })?;
            Ok((
                unplaced(alphabet.name(role)),
                merged.to_body(id, budget).map_err(|_| too_large())?,
            ))
        });
        notation::declaration(subject, bodies.collect::<Result<_, _>>()?, false)
            .map_err(MergeFailure::Selection)
    }
}

impl std::fmt::Display for MergeError {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            MergeError::Selection(error) => error.fmt(out),
            MergeError::Fails(error) => out.write_str(&error.label.message),
        }
    }
}

impl std::error::Error for MergeError {}

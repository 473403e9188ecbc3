//! The handle on a process.

use std::fmt;

use crate::analysis::check::Options;
use crate::analysis::check::process::Typed;
use crate::base::diagnostic::{self, Diagnostic};
use crate::model::document::{Document, ItemKind};
use crate::output::report::{ItemReport, trial};
use crate::syntax::tree::ItemId;

/// A `process` of a [`Document`], with the definitions that it may call. A
/// [`Reducer`](crate::Reducer) steps it.
///
/// ```
/// use rendez::{Document, Options, Verdict};
///
/// let document = Document::parse("process P = new x y : !int in x!(true) | y?(n);", None);
/// let process = document.process("P").unwrap();
/// assert_eq!(process.check(&Options::default()).verdict, Verdict::IllTyped);
/// assert_eq!(process.type_errors()[0].label.message, "This is a `bool`, but an `int` is needed.");
/// ```
#[derive(Clone, Copy)]
pub struct Process<'d> {
    pub(crate) document: &'d Document,
    pub(crate) item: ItemId,
    pub(crate) is_well_typed: bool,
}

impl Document {
    /// The process of this name, if it and all that it uses could be read. This
    /// type-checks the document.
    pub fn process(&self, name: &str) -> Option<Process<'_>> {
        let model = &self.model;
        let mut processes = model
            .checkable()
            .filter(|item| model.kind(*item) == ItemKind::Process);
        let item = processes
            .find(|item| model.name(*item).text == name || model.key(*item) == name)?;
        let is_well_typed = Typed::new(self).ok()?.errors(item)?.is_empty();
        Some(Process { document: self, item, is_well_typed })
    }
}

impl<'d> Process<'d> {
    /// Its name in the document.
    pub fn name(self) -> &'d str {
        &self.document.model.name(self.item).text
    }

    /// The type errors in it and in the definitions that it may call, in the order of the
    /// source.
    pub fn type_errors(self) -> Vec<Diagnostic> {
        let typed = Typed::new(self.document);
        let errors = typed.iter().flat_map(|typed| typed.errors(self.item)).flatten();
        let errors: Vec<_> = errors.collect();
        let mut worded = trial::worded(self.document, &errors, &trial::errors(&typed));
        diagnostic::finish(&mut worded, self.document.source());
        worded
    }

    /// Whether it is well typed, and whether it can deadlock or fail.
    pub fn check(self, options: &Options) -> ItemReport {
        self.document
            .report_on(self.item, options)
            .expect("a process that was read has a report")
    }
}

impl fmt::Debug for Process<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_tuple("Process").field(&self.name()).finish()
    }
}

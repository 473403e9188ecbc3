//! Type-checks and explores processes.

use rustc_hash::FxHashMap;

use crate::analysis::explain::threads::{Wait, wait, waits};
use crate::analysis::process::explore::{Exploration, Overlooked};
use crate::analysis::process::progress::Unmet;
use crate::analysis::process::typing::Typing;
use crate::base::budget::{Bounded, Budget};
use crate::base::diagnostic::Span;
use crate::model::document::{Document, Meaning};
use crate::model::program::error::TypeError;
use crate::model::program::{Program, Term};
use crate::model::run::Step;
use crate::syntax::tree::ItemId;

/// A document's definitions and processes, type-checked.
pub struct Typed<'a> {
    pub program: Program<'a>,
    pub typings: FxHashMap<ItemId, Typing<'a>>,
}

pub struct ProcessCheck<'t> {
    pub errors: Vec<&'t TypeError>,
    /// The premises of the progress theorem that the process does not meet.
    pub unmet: Vec<Unmet>,
    /// A run into a deadlock, and what the threads then wait for.
    pub deadlock: Bounded<Option<(Vec<Step>, Vec<Wait>)>>,
    /// If no deadlock was found, a run after which these threads have stopped at
    /// expressions that have no value.
    pub failure: Option<(Vec<Step>, Vec<Wait>)>,
    /// If there is neither a deadlock nor a failure, the threads that can be left waiting
    /// for ever.
    pub stranded: Vec<StrandedThread>,
    pub overlooked: Overlooked,
}

pub struct StrandedThread {
    pub run: Vec<Step>,
    pub wait: Wait,
    /// Where the first prefix of the thread is written.
    pub span: Span,
}

impl<'a> Typed<'a> {
    /// Fails if the processes are too large to check.
    pub fn new(document: &'a Document) -> Result<Self, Box<TypeError>> {
        let (model, program) = (&document.model, Program::new(&document.model)?);
        let items = model
            .items()
            .filter(|item| matches!(model.meanings[*item], Meaning::Code));
        let mut typings: FxHashMap<ItemId, Typing> =
            items.map(|item| (item, program.check(item, false))).collect();
        let counts = typings.iter().map(|(item, typing)| (*item, typing.errors.len()));
        for (item, errors) in
            program.forgotten_brackets(document, counts.filter(|(_, errors)| *errors > 0))
        {
            typings.entry(item).or_default().errors = errors;
        }
        for (item, typing) in &mut typings {
            program.mark_cured_by_subtyping(*item, &mut typing.errors);
        }
        Ok(Typed { program, typings })
    }

    /// The type errors in `item` and in the definitions that it uses. Returns `None` if
    /// nothing can be said, because the item depends on something that could not be read
    /// or was too large to check.
    pub fn errors(&self, item: ItemId) -> Option<Vec<&TypeError>> {
        let (model, (items, terms)) = (self.program.model, self.program.reachable(item));
        let opens_broken = terms.into_iter().any(|term| match self.program.term(term) {
            Term::New { system, .. } => model
                .find(&system.text)
                .is_some_and(|opened| matches!(model.meanings[opened], Meaning::Broken)),
            _ => false,
        });
        let typings: Vec<&Typing> = items
            .iter()
            .map(|item| self.typings.get(item))
            .collect::<Option<_>>()?;
        let mut errors: Vec<&TypeError> =
            typings.iter().flat_map(|typing| &typing.errors).collect();
        errors.sort_by_key(|error| error.span);
        let is_conclusive = match errors[..] {
            [] => !typings.iter().any(|typing| typing.met_unknown_type),
            _ => errors.iter().all(|error| error.fault.is_conclusive()),
        };
        (is_conclusive && !opens_broken).then_some(errors)
    }

    pub fn check(&self, item: ItemId, steps: u64) -> Option<ProcessCheck<'_>> {
        let (program, errors) = (&self.program, self.errors(item)?);
        let is_well_typed = errors.is_empty();
        let mut unmet =
            program.unmet_premises(item, is_well_typed, &mut Budget::new(steps));
        let Exploration { deadlock, watched, overlooked } =
            program.explore(item, is_well_typed, steps);
        let mut faults = deadlock.iter().flatten().chain(&watched.failure);
        let fails = is_well_typed && faults.any(|(_, end)| end.has_failure());
        unmet.extend(fails.then_some(Unmet::Failure));
        let deadlock =
            deadlock.map(|found| found.map(|(run, end)| (run, waits(&end, program))));
        let failure = watched.failure.map(|(run, end)| {
            let waits = waits(&end, program).into_iter();
            (run, waits.filter(|wait| wait.failure.is_some()).collect())
        });
        let stranded = watched.stranded.into_iter().map(|(id, (run, end))| {
            let thread = end.thread(id);
            let first = thread.branches(program).first();
            let span = first.map_or(program.span(thread.term), |prefix| prefix.span);
            StrandedThread { run, wait: wait(thread, &end, program), span }
        });
        Some(ProcessCheck {
            errors,
            unmet,
            deadlock,
            failure,
            stranded: stranded.collect(),
            overlooked,
        })
    }
}

//! Type-checks and explores processes.

use rustc_hash::FxHashMap;

use super::Options;
use crate::analysis::explain::threads::{
    Standstill, Unread, Wait, standstill, unread, wait,
};
use crate::analysis::process::explore::{Exploration, Guarantees, Overlooked};
use crate::analysis::process::progress::Unmet;
use crate::analysis::process::typing::Typing;
use crate::analysis::process::watch::Subject;
use crate::base::budget::Bounded;
use crate::base::diagnostic::Span;
use crate::model::document::{Document, Meaning};
use crate::model::program::error::TypeError;
use crate::model::program::{Program, Term};
use crate::model::run::Step;
use crate::model::types::{Declarations, Type};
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
    pub deadlock: Bounded<Option<(Vec<Step>, Standstill)>>,
    /// If no deadlock was found, a run after which these threads have stopped at
    /// expressions that have no value.
    pub failure: Option<(Vec<Step>, Standstill)>,
    /// If there is neither a deadlock nor a failure, the threads and messages that can be
    /// left waiting for ever.
    pub stranded: Vec<LeftWaiting>,
    pub overlooked: Overlooked,
}

pub struct LeftWaiting {
    pub run: Vec<Step>,
    pub what: Waiting,
    /// Where the first prefix of the thread, or the send of the message, is written.
    pub span: Span,
}

pub enum Waiting {
    Thread(Wait),
    Message(Box<Unread>),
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
            // With no seat, either an error here says why, or the service is broken.
            Term::Join { written, seat: None, .. } => {
                model.find_service(&written.service.text).is_some_and(|service| {
                    model
                        .served(service)
                        .and_then(|served| model.system(served))
                        .is_none()
                })
            }
            _ => false,
        });
        let typings: Vec<&Typing> = items
            .iter()
            .map(|item| self.typings.get(item))
            .collect::<Option<_>>()?;
        let mut errors: Vec<&TypeError> =
            typings.iter().flat_map(|typing| &typing.errors).collect();
        errors.sort_by_cached_key(|error| error.span);
        let is_conclusive = match errors[..] {
            [] => !typings.iter().any(|typing| typing.met_unknown_type),
            _ => errors.iter().all(|error| error.fault.is_conclusive()),
        };
        (is_conclusive && !opens_broken).then_some(errors)
    }

    /// Whether some system that `item` opens has two messages that only their payloads
    /// tell apart, and one of those carries an endpoint.
    fn may_confuse_endpoints(&self, item: ItemId) -> bool {
        let (model, opened) = (self.program.model, self.program.opened_systems(item));
        opened
            .into_iter()
            .filter_map(|system| model.alphabet(system))
            .any(|alphabet| {
                let letters = alphabet.payload_variants().into_iter().flatten();
                let mut sorts =
                    letters.flat_map(|letter| &alphabet.message(letter).payload);
                sorts.any(|sort| matches!(model.type_of(sort), Type::Endpoint(_)))
            })
    }

    pub fn check(&self, item: ItemId, options: &Options) -> Option<ProcessCheck<'_>> {
        let (program, errors) = (&self.program, self.errors(item)?);
        let is_well_typed = errors.is_empty();
        let mut used = program.reachable(item).0.into_iter();
        let may_add_receives = used.any(|used| self.typings[&used].may_add_receives);
        let keeps_to_types =
            is_well_typed && !may_add_receives && !self.may_confuse_endpoints(item);
        let mut unmet =
            program.unmet_premises(item, is_well_typed, may_add_receives, options);
        let Exploration { deadlock, watched, overlooked } =
            program.explore(item, Guarantees { is_well_typed, keeps_to_types }, options);
        let mut faults = deadlock.iter().flatten().chain(&watched.failure);
        let fails = is_well_typed && faults.any(|(_, end)| end.has_failure());
        unmet.extend(fails.then_some(Unmet::Failure));
        let deadlock = deadlock
            .map(|found| found.map(|(run, end)| (run, standstill(&end, program))));
        let failure = watched.failure.map(|(run, end)| {
            let mut waits = standstill(&end, program).waits;
            waits.retain(|wait| wait.failure.is_some());
            (run, Standstill { waits, others: 0, unread: Vec::new() })
        });
        let stranded =
            watched.stranded.into_iter().filter_map(|(subject, (run, end))| {
                let (what, span) = match subject {
                    Subject::Thread(id) => {
                        let thread = end.thread(id);
                        (
                            Waiting::Thread(wait(thread, &end, program)),
                            program.head(thread.term),
                        )
                    }
                    Subject::Message(id) => {
                        let (session, posted) = end.message(id)?;
                        (
                            Waiting::Message(Box::new(unread(session, posted, &end))),
                            posted.span,
                        )
                    }
                };
                Some(LeftWaiting { run, what, span })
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

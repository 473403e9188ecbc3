//! The paper's typing rules, and the textbook's for `if` and subtyping. The checker keeps
//! its own stack, so a long process costs no recursion, and it carries on after an error
//! with the types that it can still trust.

mod choice;
mod numbers;
mod services;
mod values;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::automata::Letter;
use crate::base::budget::Budget;
use crate::base::diagnostic::Span;
use crate::base::limits::{MAX_COMPILE_STEPS, MAX_DIAGNOSTICS};
use crate::model::program::error::{ActionMismatch, Demand, Fault, TypeError};
use crate::model::program::{Operand, Program, Slot, Term};
use crate::model::system::System;
use crate::model::types::{Base, Claim, Declarations, Endpoint, Equalities, Type};
use crate::syntax::tree::{ItemId, JoinWord, ProcessId};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Rule {
    Definition,
    Call,
    Zero,
    End,
    Parallel,
    Choice,
    Restriction,
    Join(JoinWord),
    If,
}

/// One rule's conclusion. A derivation lists them from the root, each before its
/// premises.
pub struct Judgement<'a> {
    pub rule: Rule,
    pub parent: Option<usize>,
    pub context: Vec<(Slot<'a>, Type)>,
    pub term: ProcessId,
    pub failed: bool,
}

#[derive(Default)]
pub struct Typing<'a> {
    pub errors: Vec<TypeError>,
    pub derivation: Vec<Judgement<'a>>,
    /// Where each prefix is written, with the item and the letter that it was matched to.
    pub mentions: Vec<(Span, ItemId, Letter)>,
    /// Whether some type was unknown. With no error here, its cause is elsewhere in the
    /// document.
    pub met_unknown_type: bool,
    /// Whether subtyping may have let it offer a receive that its session's system lacks.
    pub may_add_receives: bool,
}

#[derive(Clone, Default)]
struct Context<'a> {
    /// The type of each slot in scope, sorted by slot.
    held: Vec<(Slot<'a>, Type)>,
    given_away: Vec<(Slot<'a>, Span)>,
    /// The endpoints that the body of their `new` never mentions.
    fresh: Vec<Slot<'a>>,
    /// Whether an error on the way here may be why an endpoint looks unfinished.
    follows_error: bool,
    /// Whether this is in a branch that subtyping allows and the type never takes.
    /// Nothing is known there of its endpoint, and nothing need be.
    is_unreachable: bool,
}

struct TypeChecker<'a, 'p> {
    program: &'p Program<'a>,
    typing: Typing<'a>,
    keeps_derivation: bool,
    has_subtyping: bool,
    equalities: Equalities,
    /// The claims of subtyping that are known to hold.
    subtypes: FxHashSet<Claim>,
    /// The budget for comparing types.
    budget: Budget,
    /// The goals still to be proved, the next one last.
    goals: Vec<(ProcessId, Context<'a>, Option<usize>)>,
    /// The judgement that new goals are premises of.
    current: Option<usize>,
}

impl<'a> Program<'a> {
    /// Checks one definition or process.
    pub fn check(&self, item: ItemId, keeps_derivation: bool) -> Typing<'a> {
        self.check_by(item, TypeChecker::new(self, keeps_derivation))
    }

    /// Marks those of `item`'s errors that `use subtyping;` would cure.
    pub fn mark_cured_by_subtyping(&self, item: ItemId, errors: &mut [TypeError]) {
        if !self.model.tree.uses_subtyping && !errors.is_empty() {
            let left = self
                .check_by(
                    item,
                    TypeChecker {
                        has_subtyping: true,
                        ..TypeChecker::new(self, false)
                    },
                )
                .errors;
            for error in errors.iter_mut().filter(|error| {
                matches!(
                    error.fault,
                    Fault::Mismatched {
                        how: ActionMismatch::MissingBranches(_)
                            | ActionMismatch::ExtraBranch { .. },
                        ..
                    } | Fault::WrongValue { .. }
                        | Fault::WrongOperand { .. }
                )
            }) {
                let overlaps = |other: &TypeError| {
                    other.span.start < error.span.end && error.span.start < other.span.end
                };
                error.needs_subtyping =
                    left.len() <= MAX_DIAGNOSTICS && !left.iter().any(overlaps);
            }
        }
    }

    fn check_by(&self, item: ItemId, mut checker: TypeChecker<'a, '_>) -> Typing<'a> {
        let Some(definition) = self.definitions.get(&item) else {
            return Typing::default();
        };

        let context = Context {
            held: definition.parameters.clone(),
            ..Context::default()
        };
        if self.model.find_definition(&self.model.name(item).text) == Some(item) {
            checker.conclude(Rule::Definition, definition.body, &context);
        }
        checker.typing.errors.clone_from(&definition.errors);
        checker.run(definition.body, context)
    }

    /// Checks a term in a given context, as re-typing a running thread does.
    #[cfg(any(test, feature = "playground"))]
    pub fn check_under(
        &self,
        term: ProcessId,
        held: Vec<(Slot<'a>, Type)>,
    ) -> Typing<'a> {
        TypeChecker::new(self, false).run(term, Context { held, ..Context::default() })
    }
}

impl<'a> Context<'a> {
    fn position(&self, slot: Slot) -> Result<usize, usize> {
        self.held.binary_search_by(|(other, _)| other.cmp(&slot))
    }

    fn set(&mut self, slot: Slot<'a>, kind: Type) {
        match self.position(slot) {
            Ok(at) => self.held[at].1 = kind,
            Err(at) => self.held.insert(at, (slot, kind)),
        }
    }
}

impl<'a, 'p> TypeChecker<'a, 'p> {
    fn new(program: &'p Program<'a>, keeps_derivation: bool) -> Self {
        let (equalities, budget) =
            (Equalities::default(), Budget::new(MAX_COMPILE_STEPS));
        TypeChecker {
            program,
            equalities,
            has_subtyping: program.model.tree.uses_subtyping,
            subtypes: FxHashSet::default(),
            budget,
            typing: Typing::default(),
            keeps_derivation,
            goals: Vec::new(),
            current: None,
        }
    }

    fn run(mut self, term: ProcessId, context: Context<'a>) -> Typing<'a> {
        self.goals.push((term, context, self.current));
        while let Some((term, mut context, parent)) = self
            .goals
            .pop()
            .filter(|_| self.typing.errors.len() <= MAX_DIAGNOSTICS)
        {
            self.current = parent;
            self.typing.may_add_receives |= context.is_unreachable;
            self.typing.met_unknown_type |= !context.is_unreachable
                && context.held.iter().any(|(_, kind)| *kind == Type::Unknown);
            let earlier = self.goals.len();
            self.drop_unused(term, &mut context);
            match self.program.term(term) {
                Term::Zero => self.conclude(Rule::Zero, term, &context),
                Term::Call { item, arguments, .. } => {
                    self.call(term, *item, arguments, context)
                }
                Term::Parallel(threads) => self.parallel(term, threads, context),
                Term::New { session, system, item, body } => {
                    self.conclude(Rule::Restriction, term, &context);
                    if let Some(item) = item {
                        self.open(*session, (*item, system.span), *body, &mut context);
                    }
                    self.goals.push((*body, context, self.current));
                }
                Term::Join { written, seat, variable } => {
                    self.join(term, written, (*seat, *variable), context)
                }
                Term::Choice(branches) => self.choice(term, branches, context),
                Term::If { condition, branches } => {
                    self.conclude(Rule::If, term, &context);
                    self.require(*condition, None, Base::Bool, &context);
                    self.goals.extend(
                        branches.map(|branch| (branch, context.clone(), self.current)),
                    );
                }
            }
            self.goals[earlier..].reverse();
        }
        self.typing.may_add_receives |= !self.subtypes.is_empty();
        self.typing
    }

    fn conclude(&mut self, rule: Rule, term: ProcessId, context: &Context<'a>) {
        if self.keeps_derivation {
            let judgement = Judgement {
                rule,
                parent: self.current,
                context: context.held.clone(),
                term,
                failed: false,
            };
            self.current = Some(self.typing.derivation.len());
            self.typing.derivation.push(judgement);
        }
    }

    fn report_mismatch(
        &mut self,
        span: Span,
        (slot, endpoint): (Slot, Endpoint),
        how: ActionMismatch,
    ) {
        let fault = Fault::Mismatched { name: slot.to_string(), endpoint, how };
        self.report(fault.between(span, self.program.binders[slot.binder]));
    }

    fn report(&mut self, error: TypeError) {
        self.typing.errors.push(error);
        if let Some(current) = self.current {
            self.typing.derivation[current].failed = true;
        }
    }

    /// Removes from the context what `term` does not mention. For an endpoint, that is
    /// rule PT-end. An unfinished endpoint is kept until the thread ends or splits,
    /// because an error is easiest to understand there.
    fn drop_unused(&mut self, term: ProcessId, context: &mut Context<'a>) {
        let program = self.program;
        let used: Vec<Slot> = program.free(term).map(|(slot, _)| slot).collect();
        let is_used = |slot: &Slot| used.binary_search(slot).is_ok();
        context.given_away.retain(|(slot, _)| is_used(slot));
        context
            .held
            .retain(|(slot, kind)| matches!(kind, Type::Endpoint(_)) || is_used(slot));
        let goes_on = matches!(
            program.term(term),
            Term::Choice(_) | Term::New { .. } | Term::If { .. } | Term::Join { .. }
        ) && !program.is_replicated(term);
        let is_over = |endpoint: &Endpoint| program.model.edges(*endpoint).is_empty();
        let is_dropped = |slot: &Slot, endpoint: &Endpoint| {
            !is_used(slot) && (!goes_on || is_over(endpoint))
        };
        let dropped: Vec<(Slot<'a>, Endpoint)> = (context.held.iter())
            .filter_map(|(slot, kind)| {
                if let Type::Endpoint(endpoint) = kind {
                    Some((*slot, *endpoint))
                } else {
                    None
                }
            })
            .filter(|(slot, endpoint)| is_dropped(slot, endpoint))
            .collect();
        if !dropped.is_empty() {
            self.conclude(Rule::End, term, context);
        }
        let is_excused = context.follows_error || program.is_unresolved[term];
        for (slot, endpoint) in dropped
            .iter()
            .filter(|(_, endpoint)| !is_over(endpoint) && !is_excused)
            .take(MAX_DIAGNOSTICS)
        {
            let is_unused = matches!(program.term(term), Term::Parallel(_))
                || context.fresh.contains(slot);
            let span = if context.fresh.contains(slot) {
                program.binders[slot.binder]
            } else {
                program.span(term)
            };
            self.report_mismatch(
                span,
                (*slot, *endpoint),
                ActionMismatch::Unfinished { is_unused },
            );
        }
        context.held.retain(|(slot, kind)| match kind {
            Type::Endpoint(endpoint) => !is_dropped(slot, endpoint),
            Type::Base(_) | Type::Unknown => true,
        });
    }

    fn parallel(&mut self, term: ProcessId, threads: &[ProcessId], context: Context<'a>) {
        self.conclude(Rule::Parallel, term, &context);
        let mut owners: FxHashMap<Slot, Span> = FxHashMap::default();
        for thread in threads {
            let mut own = Context {
                held: Vec::new(),
                fresh: Vec::new(),
                given_away: context.given_away.clone(),
                ..context
            };
            for (slot, span) in self.program.free(*thread) {
                let Ok(at) = context.position(slot) else { continue };
                let mut kind = context.held[at].1.clone();
                if let Some(first) = owners.get(&slot) {
                    self.report(Fault::Shared(slot.to_string()).between(span, *first));
                    kind = Type::Unknown;
                } else if matches!(kind, Type::Endpoint(_)) {
                    owners.insert(slot, span);
                }
                own.held.push((slot, kind));
            }
            self.goals.push((*thread, own, self.current));
        }
    }

    /// The system of `item`, which is named at `written`, if processes can follow it.
    fn followed(&mut self, item: ItemId, written: Span) -> Option<&'a System> {
        let system @ System { alphabet, .. } = self.program.model.system(item)?;
        // The paper gives each label one payload. Where there is no label, or the type is
        // binary, it is enough that the two can never be mixed up.
        let variants = alphabet.payload_variants();
        let is_labelled = |letters: &&[Letter; 2]| {
            !alphabet.is_binary() && !alphabet.message(letters[0]).label.is_empty()
        };
        let confusable = || {
            system
                .confusable(&mut self.budget)
                .unwrap_or(variants.first().copied())
        };
        let Some(letters) =
            variants.iter().find(is_labelled).copied().or_else(confusable)
        else {
            return Some(system);
        };
        self.report(Fault::PayloadClash { system: item, letters }.at(written));
        None
    }

    /// Adds an endpoint for each participant of a new session.
    fn open(
        &mut self,
        session: Slot<'a>,
        (item, written): (ItemId, Span),
        body: ProcessId,
        context: &mut Context<'a>,
    ) {
        let Some(System { alphabet, .. }) = self.followed(item, written) else { return };
        let used: Vec<Slot> = self.program.free(body).map(|(slot, _)| slot).collect();
        for role in alphabet.roles() {
            let slot = session.endpoint(alphabet.name(role));
            context
                .fresh
                .extend(used.binary_search(&slot).is_err().then_some(slot));
            context.set(slot, Type::Endpoint(Endpoint { item, role, state: 0 }));
        }
    }

    fn call(
        &mut self,
        term: ProcessId,
        item: Option<ItemId>,
        arguments: &[Operand<'a>],
        mut context: Context<'a>,
    ) {
        self.conclude(Rule::Call, term, &context);
        let Some((definition, callee)) =
            item.zip(self.program.callee(self.program.term(term)))
        else {
            return;
        };
        for (position, (argument, (_, wanted))) in
            arguments.iter().zip(&callee.parameters).enumerate()
        {
            let demand = Demand::Parameter { definition, position };
            self.give(*argument, Some((wanted, demand)), &mut context);
        }
    }
}

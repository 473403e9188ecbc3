//! The paper's typing rules. The checker keeps its own stack, so a long process costs no
//! recursion, and it carries on after an error with the types that it can still trust.

use rustc_hash::FxHashMap;

use super::error::{Demand, Disobedience, Excess, Fault, TypeError};
use super::program::{shape_of, type_of_constant};
use super::{Operand, Prefix, Program, Slot, Term, Use};
use crate::automata::{Edge, Letter};
use crate::budget::Budget;
use crate::diagnostic::Span;
use crate::limits::{MAX_COMPILE_STEPS, MAX_DIAGNOSTICS};
use crate::syntax::tree::{ItemId, ProcessId};
use crate::types::{Comparison, Declarations, Endpoint, Equalities, Type, compare};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Rule {
    Definition,
    Call,
    Zero,
    End,
    Parallel,
    Choice,
    Restriction,
}

/// One rule's conclusion. A derivation lists them from the root, each before its
/// premises.
#[cfg_attr(
    not(feature = "playground"),
    expect(dead_code, reason = "only the page shows it")
)]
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
}

#[derive(Clone, Default)]
struct Context<'a> {
    /// In the slots' order.
    held: Vec<(Slot<'a>, Type)>,
    given_away: Vec<(Slot<'a>, Span)>,
    /// The endpoints that the body of their `new` never mentions.
    fresh: Vec<Slot<'a>>,
    /// Whether an error on the way here may be why an endpoint looks unfinished.
    is_shaky: bool,
}

struct Checker<'a, 'p> {
    program: &'p Program<'a>,
    typing: Typing<'a>,
    keeps_derivation: bool,
    equalities: Equalities,
    /// For comparing types.
    budget: Budget,
    /// The goals still to be proved, the next one last.
    goals: Vec<(ProcessId, Context<'a>, Option<usize>)>,
    /// The judgement that new goals are premises of.
    current: Option<usize>,
}

impl<'a> Program<'a> {
    /// Checks one definition or process.
    pub fn check(&self, item: ItemId, keeps_derivation: bool) -> Typing<'a> {
        let Some(definition) = self.definitions.get(&item) else {
            return Typing::default();
        };
        let mut checker = Checker::new(self, keeps_derivation);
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
        Checker::new(self, false).run(term, Context { held, ..Context::default() })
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

impl<'a, 'p> Checker<'a, 'p> {
    fn new(program: &'p Program<'a>, keeps_derivation: bool) -> Self {
        let (equalities, budget) =
            (Equalities::default(), Budget::new(MAX_COMPILE_STEPS));
        Checker {
            program,
            equalities,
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
            self.typing.met_unknown_type |=
                context.held.iter().any(|(_, kind)| *kind == Type::Unknown);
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
                Term::Choice(branches) => self.choice(term, branches, context),
            }
            self.goals[earlier..].reverse();
        }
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

    fn disobeys(
        &mut self,
        span: Span,
        (slot, endpoint): (Slot, Endpoint),
        how: Disobedience,
    ) {
        let fault = Fault::Disobeys { name: slot.to_string(), endpoint, how };
        self.report(fault.between(span, self.program.binders[slot.binder]));
    }

    fn report(&mut self, error: TypeError) {
        self.typing.errors.push(error);
        if let Some(current) = self.current {
            self.typing.derivation[current].failed = true;
        }
    }

    /// Forgets what `term` does not mention. For an endpoint that is rule PT-end, and it
    /// waits until the thread ends or splits, where an error is easiest to understand.
    fn drop_unused(&mut self, term: ProcessId, context: &mut Context<'a>) {
        let program = self.program;
        let used: Vec<Slot> = program.free(term).map(|(slot, _)| slot).collect();
        let is_used = |slot: &Slot| used.binary_search(slot).is_ok();
        context.given_away.retain(|(slot, _)| is_used(slot));
        context
            .held
            .retain(|(slot, kind)| matches!(kind, Type::Endpoint(_)) || is_used(slot));
        let goes_on = matches!(program.term(term), Term::Choice(_) | Term::New { .. });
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
        let is_excused = context.is_shaky || program.is_unresolved[term];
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
            self.disobeys(
                span,
                (*slot, *endpoint),
                Disobedience::Unfinished { is_unused },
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

    /// Adds an endpoint for each participant of a new session.
    fn open(
        &mut self,
        session: Slot<'a>,
        (item, written): (ItemId, Span),
        body: ProcessId,
        context: &mut Context<'a>,
    ) {
        let Some(alphabet) = self.program.model.alphabet(item) else { return };
        if let Some(&letters) = alphabet.twins().first() {
            return self
                .report(Fault::PayloadClash { system: item, letters }.at(written));
        }
        let used: Vec<Slot> = self.program.free(body).map(|(slot, _)| slot).collect();
        for role in alphabet.roles() {
            let slot = Slot { role: Some(alphabet.name(role)), ..session };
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

    fn look_up(
        &mut self,
        mention: Use<'a>,
        context: &Context<'a>,
    ) -> Option<(Slot<'a>, Type)> {
        let slot = mention.slot?;
        if let Some((_, sent)) =
            context.given_away.iter().find(|(other, _)| *other == slot)
        {
            self.report(
                Fault::UsedAfterSending(slot.to_string())
                    .between(mention.written.span, *sent),
            );
        }
        let kind = context
            .position(slot)
            .map_or(Type::Unknown, |at| context.held[at].1.clone());
        Some((slot, kind))
    }

    /// Hands `operand` over where a type is wanted, if that is known. An endpoint leaves
    /// the context.
    fn give(
        &mut self,
        operand: Operand<'a>,
        wanted: Option<(&Type, Demand)>,
        context: &mut Context<'a>,
    ) {
        let (slot, found) = match operand {
            Operand::Constant(constant, _) => (None, type_of_constant(constant)),
            Operand::Use(mention) => self
                .look_up(mention, context)
                .map_or((None, Type::Unknown), |(slot, kind)| (Some(slot), kind)),
        };
        let wanted = wanted.filter(|(kind, _)| **kind != Type::Unknown);
        self.typing.met_unknown_type |= wanted.is_none();
        context.is_shaky |= found == Type::Unknown;
        if let Some(slot) = slot.filter(|_| matches!(found, Type::Endpoint(_))) {
            context.held.retain(|(other, _)| *other != slot);
            context.given_away.push((slot, operand.span()));
        }
        let Some((wanted, wanted_by)) = wanted else { return };
        let fault = match compare(
            self.program.model,
            [&found, wanted],
            &mut self.equalities,
            &mut self.budget,
        ) {
            Ok(Comparison::Equal) => return,
            Err(limit) => Fault::TooLarge(Excess::Comparing(limit)),
            Ok(comparison) => {
                context.is_shaky |= matches!(wanted, Type::Endpoint(_));
                Fault::WrongValue {
                    types: [found, wanted.clone()],
                    comparison,
                    wanted_by,
                }
            }
        };
        self.report(fault.at(operand.span()));
    }

    /// The one endpoint that all the branches are on.
    fn subject(
        &mut self,
        branches: &[Prefix<'a>],
        context: &Context<'a>,
    ) -> Option<(Slot<'a>, Endpoint)> {
        let first = branches[0].subject;
        let known = self.look_up(first, context);
        let is_other = |it: &Use| it.slot.zip(first.slot).is_some_and(|(a, b)| a != b);
        let error = match (branches.iter().map(|it| it.subject).find(is_other), known?) {
            (Some(other), _) => {
                Fault::TwoEndpoints([first, other].map(|it| it.written.to_string()))
                    .between(other.written.span, first.written.span)
            }
            (None, (slot, Type::Base(base))) => {
                Fault::NotAnEndpoint(slot.to_string(), base)
                    .between(first.written.span, self.program.binders[slot.binder])
            }
            (None, (slot, Type::Endpoint(endpoint))) => return Some((slot, endpoint)),
            (None, (_, Type::Unknown)) => return None,
        };
        self.report(error);
        None
    }

    fn choice(
        &mut self,
        term: ProcessId,
        branches: &[Prefix<'a>],
        mut context: Context<'a>,
    ) {
        self.conclude(Rule::Choice, term, &context);
        let Some(subject @ (_, endpoint)) = self.subject(branches, &context) else {
            context.is_shaky = true;
            context
                .given_away
                .retain(|(slot, _)| Some(*slot) != branches[0].subject.slot);
            return branches.iter().for_each(|it| self.blind_branch(it, context.clone()));
        };
        let model = self.program.model;
        let (machine, edges) = (model.machine(endpoint), model.edges(endpoint));
        let positions: FxHashMap<_, usize> = edges
            .iter()
            .map(|edge| shape_of(machine, edge.letter))
            .zip(0..)
            .collect();
        let position = |branch: &Prefix<'a>| positions.get(&branch.shape()).copied();
        let mut is_offered = vec![false; edges.len()];
        branches
            .iter()
            .filter_map(position)
            .for_each(|at| is_offered[at] = true);
        let missing: Vec<Letter> = edges
            .iter()
            .zip(is_offered)
            .filter(|(_, offered)| !offered)
            .map(|(edge, _)| edge.letter)
            .collect();
        // A branch with a wrong label is one mistake, not an extra branch and a missing
        // one.
        if missing.len()
            > branches.iter().filter(|branch| position(branch).is_none()).count()
        {
            let span = branches[0].span.to(branches[branches.len() - 1].span);
            self.disobeys(span, subject, Disobedience::MissingBranches(missing.clone()));
        }
        for branch in branches {
            match position(branch) {
                Some(at) => self.branch(branch, edges[at], subject, context.clone()),
                None if self.typing.errors.len() > MAX_DIAGNOSTICS => {}
                None => {
                    let how = Disobedience::ExtraBranch {
                        sends: branch.sends(),
                        peer: branch.peer.to_owned(),
                        label: branch.label.to_owned(),
                        missing: missing.clone(),
                    };
                    self.disobeys(branch.span, subject, how);
                    self.blind_branch(branch, context.clone());
                }
            }
        }
    }

    fn branch(
        &mut self,
        branch: &Prefix<'a>,
        Edge { letter, to }: Edge,
        subject @ (slot, endpoint): (Slot<'a>, Endpoint),
        mut context: Context<'a>,
    ) {
        let model = self.program.model;
        let payload = &model.machine(endpoint).alphabet.message(letter).payload;
        self.typing.mentions.push((branch.span, endpoint.item, letter));
        let given = branch.arity();
        let types: Vec<Type> = if given == payload.len() {
            payload.iter().map(|sort| model.type_of(sort)).collect()
        } else {
            self.disobeys(
                branch.span,
                subject,
                Disobedience::PayloadCount { letter, given },
            );
            context.is_shaky = true;
            vec![Type::Unknown; given]
        };
        for (operand, wanted) in branch.operands().iter().zip(&types) {
            if matches!(operand, Operand::Use(mention) if mention.slot == Some(slot)) {
                let fault = Fault::SentOverItself(slot.to_string());
                self.report(fault.between(operand.span(), branch.subject.written.span));
            } else {
                let demand = Demand::Payload { endpoint, letter };
                self.give(*operand, Some((wanted, demand)), &mut context);
            }
        }
        for (variable, kind) in branch.variables().iter().zip(types) {
            context.set(*variable, kind);
        }
        context.set(slot, Type::Endpoint(Endpoint { state: to, ..endpoint }));
        self.goals.push((branch.next, context, self.current));
    }

    /// Goes on past a prefix that could not be typed, knowing nothing more of what it
    /// touches.
    fn blind_branch(&mut self, branch: &Prefix<'a>, mut context: Context<'a>) {
        for operand in branch.operands() {
            self.give(*operand, None, &mut context);
        }
        for slot in branch.subject.slot.iter().chain(branch.variables()) {
            context.set(*slot, Type::Unknown);
        }
        self.goals.push((branch.next, context, self.current));
    }
}

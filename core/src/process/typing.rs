//! The paper's typing rules. The checker keeps its own stack, so a long process costs no
//! recursion, and it carries on after an error with the types that it can still trust.

use rustc_hash::FxHashMap;

use super::errors::{self, Against};
use super::program::{Program, Slot, bound_by, sent_by};
use crate::automata::{Edge, Letter};
use crate::budget::Budget;
use crate::diagnostic::{Diagnostic, Span};
use crate::document::{Comparison, Endpoint, Equalities, Type};
use crate::limits::{MAX_COMPILE_STEPS, MAX_DIAGNOSTICS};
use crate::syntax::tree::{
    Branch, Direction, Name, ProcessId, ProcessKind, Reference, Value,
};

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
pub struct Judgement<'a> {
    pub rule: Rule,
    pub parent: Option<usize>,
    pub context: Vec<(Slot<'a>, Type)>,
    pub term: ProcessId,
    pub failed: bool,
}

#[derive(Default)]
pub struct Typing<'a> {
    pub errors: Vec<Diagnostic>,
    pub derivation: Vec<Judgement<'a>>,
    /// Where each prefix is written, with the item and the letter that it was matched to.
    pub mentions: Vec<(Span, usize, Letter)>,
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
    pub fn check(&self, item: usize, keeps_derivation: bool) -> Typing<'a> {
        let Some((parameters, body)) = self.code(item) else { return Typing::default() };
        let held = parameters
            .iter()
            .map(|(name, written)| (variable(name), self.model.type_of(&written.sort)));
        let mut checker = Checker::new(self, keeps_derivation);
        let context = Context { held: held.collect(), ..Context::default() };
        if self.model.find_definition(&self.model.name(item).text) == Some(item) {
            checker.conclude(Rule::Definition, body, &context);
        }
        checker.typing.errors.extend(self.errors[&item].iter().cloned());
        checker.run(body, context)
    }

    /// Checks a term in a given context, as re-typing a running thread does.
    pub fn check_under(
        &self,
        term: ProcessId,
        held: Vec<(Slot<'a>, Type)>,
    ) -> Typing<'a> {
        Checker::new(self, false).run(term, Context { held, ..Context::default() })
    }
}

fn variable(name: &Name) -> Slot<'_> {
    Slot { binder: name.span, name: &name.text, role: None }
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
                ProcessKind::Zero => self.conclude(Rule::Zero, term, &context),
                ProcessKind::Call { name, arguments } => {
                    self.call(term, name, arguments, context)
                }
                ProcessKind::Parallel(threads) => self.parallel(term, threads, context),
                ProcessKind::New { session, system, body } => {
                    self.restriction(term, [session, system], *body, context)
                }
                ProcessKind::Choice(branches) => self.choice(term, branches, context),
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

    fn report(&mut self, error: Diagnostic) {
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
        let goes_on = matches!(
            program.term(term),
            ProcessKind::Choice(_) | ProcessKind::New { .. }
        );
        let is_over = |endpoint: &Endpoint| {
            program.model.machine(*endpoint).dfa.edges(endpoint.state).is_empty()
        };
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
        let is_excused = context.is_shaky || program.is_shaky[term];
        for (slot, endpoint) in dropped
            .iter()
            .filter(|(_, endpoint)| !is_over(endpoint) && !is_excused)
            .take(MAX_DIAGNOSTICS)
        {
            let is_unused = matches!(program.term(term), ProcessKind::Parallel(_))
                || context.fresh.contains(slot);
            let span = if context.fresh.contains(slot) {
                slot.binder
            } else {
                program.span(term)
            };
            self.report(
                Against {
                    model: program.model,
                    slot: *slot,
                    endpoint: *endpoint,
                }
                .unfinished(span, is_unused),
            );
        }
        context
            .held
            .retain(|(slot, kind)| !matches!(kind, Type::Endpoint(endpoint) if is_dropped(slot, endpoint)));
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
                    self.report(errors::shared(slot, span, *first));
                    kind = Type::Unknown;
                } else if matches!(kind, Type::Endpoint(_)) {
                    owners.insert(slot, span);
                }
                own.held.push((slot, kind));
            }
            self.goals.push((*thread, own, self.current));
        }
    }

    fn restriction(
        &mut self,
        term: ProcessId,
        [session, system]: [&'a Name; 2],
        body: ProcessId,
        mut context: Context<'a>,
    ) {
        self.conclude(Rule::Restriction, term, &context);
        let model = self.program.model;
        if let Some((item, alphabet)) = self
            .program
            .session_item(system)
            .and_then(|item| Some((item, model.alphabet(item)?)))
        {
            let twins = alphabet.twins().into_iter().next();
            if let Some(letters) = twins {
                let clash = alphabet
                    .payload_clashes(&model.mentions[item])
                    .into_iter()
                    .find(|(found, _)| *found == letters);
                let places =
                    clash.map_or([model.name(item).span; 2], |(_, places)| places);
                self.report(errors::payload_clash(
                    system,
                    letters.map(|letter| alphabet.label(letter)),
                    places,
                ));
            }
            let used: Vec<Slot> = self.program.free(body).map(|(slot, _)| slot).collect();
            for role in alphabet.roles().filter(|_| twins.is_none()) {
                let slot = Slot {
                    role: Some(alphabet.name(role)),
                    ..variable(session)
                };
                context
                    .fresh
                    .extend(used.binary_search(&slot).is_err().then_some(slot));
                context.set(slot, Type::Endpoint(Endpoint { item, role, state: 0 }));
            }
        }
        self.goals.push((body, context, self.current));
    }

    fn call(
        &mut self,
        term: ProcessId,
        name: &Name,
        arguments: &'a [Value],
        mut context: Context<'a>,
    ) {
        self.conclude(Rule::Call, term, &context);
        let Some((parameters, _)) = self.program.callee(name, arguments) else { return };
        for (argument, (parameter, written)) in arguments.iter().zip(parameters) {
            let place = (
                written.span,
                format!("The parameter `{}` asks for it here.", parameter.text),
            );
            self.give(
                argument,
                &self.program.model.type_of(&written.sort),
                || place,
                &mut context,
            );
        }
    }

    fn look_up(
        &mut self,
        reference: &'a Reference,
        context: &Context<'a>,
    ) -> Option<(Slot<'a>, Type)> {
        let slot = self.program.slot(reference)?;
        if let Some((_, sent)) =
            context.given_away.iter().find(|(other, _)| *other == slot)
        {
            self.report(errors::used_after_sending(slot, reference.span, *sent));
        }
        Some((
            slot,
            context
                .position(slot)
                .map_or(Type::Unknown, |at| context.held[at].1.clone()),
        ))
    }

    /// Hands `value` over where `wanted` is needed. An endpoint leaves the context.
    fn give(
        &mut self,
        value: &'a Value,
        wanted: &Type,
        place: impl FnOnce() -> (Span, String),
        context: &mut Context<'a>,
    ) {
        let (slot, found) = match value {
            Value::Literal { sort, .. } => (None, Type::Base(sort.clone())),
            Value::Reference(reference) => self
                .look_up(reference, context)
                .map_or((None, Type::Unknown), |(slot, kind)| (Some(slot), kind)),
        };
        let model = self.program.model;
        let types = [&found, wanted];
        match model.compare_types(types, &mut self.equalities, &mut self.budget) {
            Err(limit) => self.report(errors::incomparable(value.span(), limit)),
            Ok(Comparison::Equal) => {}
            Ok(comparison) => {
                self.report(errors::wrong_value(
                    model,
                    value.span(),
                    types,
                    comparison,
                    place(),
                ));
                context.is_shaky |= matches!(wanted, Type::Endpoint(_));
            }
        }
        context.is_shaky |= found == Type::Unknown;
        self.typing.met_unknown_type |= *wanted == Type::Unknown;
        if let Some(slot) = slot.filter(|_| matches!(found, Type::Endpoint(_))) {
            context.held.retain(|(other, _)| *other != slot);
            context.given_away.push((slot, value.span()));
        }
    }

    fn choice(
        &mut self,
        term: ProcessId,
        branches: &'a [Branch],
        mut context: Context<'a>,
    ) {
        self.conclude(Rule::Choice, term, &context);
        let (program, subject) = (self.program, &branches[0].endpoint);
        let known = self.look_up(subject, &context);
        let is_other = |branch: &&Branch| {
            program
                .slot(&branch.endpoint)
                .zip(program.slot(subject))
                .is_some_and(|(a, b)| a != b)
        };
        let stranger = branches.iter().find(is_other);
        let against = match (known, stranger) {
            (_, Some(stranger)) => {
                self.report(errors::two_endpoints(subject, &stranger.endpoint));
                None
            }
            (Some((slot, Type::Endpoint(endpoint))), None) => {
                Some(Against { model: program.model, slot, endpoint })
            }
            (Some((slot, Type::Base(sort))), None) => {
                self.report(errors::not_an_endpoint(
                    program.model,
                    slot,
                    &sort,
                    subject.span,
                ));
                None
            }
            _ => None,
        };
        let Some(against) = against else {
            context.is_shaky = true;
            context
                .given_away
                .retain(|(slot, _)| Some(*slot) != program.slot(subject));
            return branches
                .iter()
                .for_each(|branch| self.blind_branch(branch, context.clone()));
        };

        let machine = program.model.machine(against.endpoint);
        let edges = machine.dfa.edges(against.endpoint.state);
        let shape = |edge: &Edge| {
            let (message, role) =
                (machine.alphabet.message(edge.letter), against.endpoint.role);
            (
                message.from == role,
                machine.alphabet.name(machine.alphabet.partner(edge.letter, role)),
                &*message.label,
            )
        };
        let positions: FxHashMap<(bool, &str, &str), usize> =
            edges.iter().map(shape).zip(0..).collect();
        let position = |it: &Branch| {
            positions
                .get(&(
                    matches!(it.direction, Direction::Send(_)),
                    &*it.peer.text,
                    &*it.label.text,
                ))
                .copied()
        };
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
            self.report(against.missing_branches(span, &missing));
        }
        for branch in branches {
            match position(branch) {
                Some(at) => self.branch(branch, edges[at], &against, context.clone()),
                None if self.typing.errors.len() > MAX_DIAGNOSTICS => {}
                None => {
                    self.report(against.extra_branch(branch, &missing));
                    self.blind_branch(branch, context.clone());
                }
            }
        }
    }

    fn branch(
        &mut self,
        branch: &'a Branch,
        edge: Edge,
        against: &Against<'a>,
        mut context: Context<'a>,
    ) {
        let model = self.program.model;
        let payload =
            &model.machine(against.endpoint).alphabet.message(edge.letter).payload;
        self.typing
            .mentions
            .push((branch.span, against.endpoint.item, edge.letter));
        let given = sent_by(branch).len() + bound_by(branch).len();
        if given != payload.len() {
            self.report(against.payload_count(branch, edge.letter, given));
            context.is_shaky = true;
        }
        let types = payload.iter().map(|sort| {
            if given == payload.len() { model.type_of(sort) } else { Type::Unknown }
        });
        let mut types = types.chain(std::iter::repeat(Type::Unknown));
        for (value, wanted) in sent_by(branch).iter().zip(&mut types) {
            match value {
                Value::Reference(reference)
                    if self.program.slot(reference) == Some(against.slot) =>
                {
                    self.report(errors::sent_over_itself(
                        against.slot,
                        reference.span,
                        branch.endpoint.span,
                    ));
                }
                _ => self.give(
                    value,
                    &wanted,
                    || against.payload_place(edge.letter),
                    &mut context,
                ),
            }
        }
        bound_by(branch)
            .iter()
            .zip(types)
            .for_each(|(name, kind)| context.set(variable(name), kind));
        context.set(
            against.slot,
            Type::Endpoint(Endpoint { state: edge.to, ..against.endpoint }),
        );
        self.goals.push((branch.next, context, self.current));
    }

    /// Goes on past a prefix that could not be typed, knowing nothing more of what it
    /// touches.
    fn blind_branch(&mut self, branch: &'a Branch, mut context: Context<'a>) {
        for value in sent_by(branch) {
            self.give(value, &Type::Unknown, Default::default, &mut context);
        }
        let touched = self
            .program
            .slot(&branch.endpoint)
            .into_iter()
            .chain(bound_by(branch).iter().map(variable));
        touched.for_each(|slot| context.set(slot, Type::Unknown));
        self.goals.push((branch.next, context, self.current));
    }
}

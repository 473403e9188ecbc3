//! Name resolution: from the syntax tree to the resolved form.

use rustc_hash::FxHashMap;

use super::error::{Excess, Fault, TypeError};
use super::{
    BinderId, Definition, Operand, OperationId, Prefix, Program, Seat, Slot, Term,
    Transfer, Use,
};
use crate::base::diagnostic::{Span, closest};
use crate::base::limits::{MAX_DIAGNOSTICS, MAX_LIVE_NAMES};
use crate::model::document::{Meaning, Model};
use crate::model::protocol::Role;
use crate::model::types::Declarations;
use crate::syntax::tree::{
    Branch, Constant, Direction, ItemId, ItemKind, Join, JoinWord, Name, ProcessId,
    ProcessKind, Reference, Value, WrittenSort,
};

/// What a name is bound to: its slot and, if it is a session, the name and the item of
/// its system.
type Binding<'a> = (Slot<'a>, Option<(&'a Name, Option<ItemId>)>);

enum Task<'a> {
    Term(ProcessId),
    Bind(Binding<'a>),
    Unbind(&'a str),
}

struct Resolver<'a> {
    program: Program<'a>,
    /// For each term, the first binder that it or a part of it holds.
    first_binders: Vec<BinderId>,
    scope: FxHashMap<&'a str, Vec<Binding<'a>>>,
    visits: Vec<Task<'a>>,
    errors: Vec<TypeError>,
}

impl<'a> Program<'a> {
    pub fn new(model: &'a Model) -> Result<Self, Box<TypeError>> {
        let model = model.erased();
        let size = model.tree.processes.len();
        let mut resolver = Resolver {
            program: Program {
                model,
                definitions: FxHashMap::default(),
                terms: (0..size).map(|_| Term::Zero).collect(),
                operations: Vec::new(),
                binders: Vec::new(),
                free: Vec::with_capacity(size),
                is_unresolved: Vec::with_capacity(size),
            },
            first_binders: vec![BinderId::default(); size],
            scope: FxHashMap::default(),
            visits: Vec::new(),
            errors: Vec::new(),
        };
        for (item, written) in model.items().zip(&model.tree.items) {
            let definition = match &written.kind {
                ItemKind::Def { parameters, body } => {
                    resolver.definition(parameters, *body)
                }
                ItemKind::Process(body) => resolver.definition(&[], *body),
                _ => continue,
            };
            resolver.program.definitions.insert(item, definition);
        }
        let (mut program, mut total) = (resolver.program, 0);
        for (term, first_binder) in (0..).map(ProcessId).zip(resolver.first_binders) {
            program.summarise(term, first_binder);
            total += program.free[term].len();
            if total > MAX_LIVE_NAMES {
                return Err(Box::new(
                    Fault::TooLarge(Excess::LiveNames).at(program.span(term)),
                ));
            }
        }
        Ok(program)
    }

    /// Works out what is free in `term`, from its children, which come before it.
    fn summarise(&mut self, term: ProcessId, first_binder: BinderId) {
        let (own, children) = (self.term(term), self.children(term));
        let mut uses: Vec<Use> = self.uses(self.operands(term)).collect();
        if let Term::Choice(branches) = own {
            uses.extend(branches.iter().map(|branch| branch.subject));
        }
        let is_unresolved = (matches!(own, Term::Call { .. })
            && self.callee(own).is_none())
            || matches!(own, Term::Join { seat: None, .. })
            || uses.iter().any(|mention| mention.slot.is_none())
            || children.iter().any(|child| self.is_unresolved[*child]);
        let mut free: Vec<(Slot, Span)> = uses
            .into_iter()
            .filter_map(|mention| Some((mention.slot?, mention.written.span)))
            .chain(children.iter().flat_map(|child| self.free(*child)))
            .filter(|(slot, _)| slot.binder < first_binder)
            .collect();
        free.sort_unstable();
        free.dedup_by_key(|(slot, _)| *slot);
        self.free.push(free);
        self.is_unresolved.push(is_unresolved);
    }
}

impl<'a> Resolver<'a> {
    fn definition(
        &mut self,
        parameters: &'a [(Name, WrittenSort)],
        body: ProcessId,
    ) -> Definition<'a> {
        let model = self.program.model;
        let slots = self.variables(parameters.iter().map(|(name, _)| name), body);
        while let Some(visit) = self.visits.pop() {
            match visit {
                Task::Bind(binding) => {
                    self.scope.entry(binding.0.name).or_default().push(binding)
                }
                Task::Unbind(name) => _ = self.scope.entry(name).or_default().pop(),
                Task::Term(term) => {
                    self.first_binders[term] =
                        BinderId(self.program.binders.len() as u32);
                    self.program.terms[term] = self.term(term);
                }
            }
        }
        self.scope.clear();
        let types = parameters.iter().map(|(_, written)| model.type_of(&written.sort));
        Definition {
            parameters: slots.into_iter().zip(types).collect(),
            body,
            errors: std::mem::take(&mut self.errors),
        }
    }

    fn report(&mut self, error: TypeError) {
        if self.errors.len() <= MAX_DIAGNOSTICS {
            self.errors.push(error);
        }
    }

    fn binder(&mut self, name: &'a Name) -> Slot<'a> {
        let binder = BinderId(self.program.binders.len() as u32);
        self.program.binders.push(name.span);
        Slot {
            binder,
            name: &name.text,
            role: None,
            is_binary: false,
        }
    }

    /// Makes binders for `names`, and plans to visit `body` in their scope.
    fn variables(
        &mut self,
        names: impl Iterator<Item = &'a Name> + Clone,
        body: ProcessId,
    ) -> Vec<Slot<'a>> {
        let mut seen = FxHashMap::default();
        let repeat = names.clone().find_map(|name| {
            let first = seen.insert(&name.text, name.span)?;
            Some(Fault::BoundTwice(name.text.clone()).between(name.span, first))
        });
        repeat.into_iter().for_each(|error| self.report(error));
        let slots: Vec<Slot> = names.map(|name| self.binder(name)).collect();
        self.visits.extend(slots.iter().map(|slot| Task::Unbind(slot.name)));
        self.visits.push(Task::Term(body));
        self.visits.extend(slots.iter().map(|slot| Task::Bind((*slot, None))));
        slots
    }

    fn term(&mut self, term: ProcessId) -> Term<'a> {
        match &self.program.model.tree.processes[term].kind {
            ProcessKind::Zero => Term::Zero,
            ProcessKind::Choice(branches) => {
                Term::Choice(branches.iter().map(|branch| self.prefix(branch)).collect())
            }
            ProcessKind::Parallel(threads) => {
                self.visits.extend(threads.iter().copied().map(Task::Term));
                Term::Parallel(threads)
            }
            ProcessKind::If { condition, branches } => {
                self.visits.extend(branches.iter().rev().copied().map(Task::Term));
                Term::If {
                    condition: self.operand(condition),
                    branches: *branches,
                }
            }
            ProcessKind::New { session, ends: Some(ends), system, body } => {
                let (session, model) = (
                    Slot { is_binary: true, ..self.binder(session) },
                    self.program.model,
                );
                self.visits.extend(ends.iter().map(|end| Task::Unbind(&end.text)));
                self.visits.push(Task::Term(*body));
                self.visits.extend(
                    ends.iter()
                        .map(|end| Task::Bind((session.endpoint(&end.text), None))),
                );
                let item = model
                    .find(&system.text)
                    .filter(|item| matches!(model.meanings[*item], Meaning::Binary(_)));
                Term::New { session, system, item, body: *body }
            }
            ProcessKind::New { session, ends: None, system, body } => {
                let (session, item) = (self.binder(session), self.system(system));
                self.visits.extend([
                    Task::Unbind(session.name),
                    Task::Term(*body),
                    Task::Bind((session, Some((system, item)))),
                ]);
                Term::New { session, system, item, body: *body }
            }
            ProcessKind::Join(written) => {
                let seat = self.seat(written).map_err(|error| self.report(*error));
                let variable =
                    self.variables([&written.variable].into_iter(), written.next)[0];
                Term::Join { written, seat: seat.ok().flatten(), variable }
            }
            ProcessKind::Call { name, arguments } => {
                let arguments = self.operands(arguments);
                let item = self.callee(name, arguments.len(), self.program.span(term));
                Term::Call { name, item, arguments }
            }
        }
    }

    fn prefix(&mut self, branch: &'a Branch) -> Prefix<'a> {
        Prefix {
            subject: self.mention(&branch.endpoint),
            peer: branch.peer.as_ref().map(|peer| &*peer.text),
            label: &branch.label.text,
            transfer: match &branch.direction {
                Direction::Receive(names) => {
                    Transfer::Receive(self.variables(names.iter(), branch.next))
                }
                Direction::Send(values) => {
                    self.visits.push(Task::Term(branch.next));
                    Transfer::Send(self.operands(values))
                }
            },
            next: branch.next,
            span: branch.span,
            end: branch.end,
        }
    }

    fn operands(&mut self, values: &'a [Value]) -> Vec<Operand<'a>> {
        values.iter().map(|value| self.operand(value)).collect()
    }

    fn operand(&mut self, value: &'a Value) -> Operand<'a> {
        match value {
            Value::Reference(reference) => match self.constant(reference) {
                Some(constant) => Operand::Constant(constant, reference.span),
                None => Operand::Use(self.mention(reference)),
            },
            Value::Constant(constant, span) => Operand::Constant(constant, *span),
            Value::Operation(operator, operands, _) => {
                let operands = self.operands(operands);
                self.program.operations.push((*operator, operands));
                Operand::Operation(
                    OperationId(self.program.operations.len() as u32 - 1),
                    value,
                )
            }
        }
    }

    /// The value of the `const` that `written` names, unless a variable hides it.
    fn constant(&self, written: &Reference) -> Option<&'a Constant> {
        let name = &*written.name.text;
        let is_hidden = self.scope.get(name).is_some_and(|bindings| !bindings.is_empty());
        self.program
            .model
            .constants
            .get(name)
            .filter(|_| written.role.is_none() && !is_hidden)
    }

    fn mention(&mut self, written: &'a Reference) -> Use<'a> {
        let slot = self.slot(written).map_err(|error| self.report(*error)).ok();
        Use { slot, written }
    }

    fn slot(&self, written: &'a Reference) -> Result<Slot<'a>, Box<TypeError>> {
        let name = &written.name.text;
        let Some(&(slot, session)) =
            self.scope.get(&**name).and_then(|bindings| bindings.last())
        else {
            let model = self.program.model;
            if model
                .find_service(name)
                .and_then(|service| model.served(service))
                .is_some()
            {
                return Err(Box::new(
                    Fault::ServiceAsValue(name.clone()).at(written.name.span),
                ));
            }
            let bound = self.scope.iter().filter(|(_, bindings)| !bindings.is_empty());
            let known = bound
                .map(|(name, _)| *name)
                .take_while(|_| self.errors.len() <= MAX_DIAGNOSTICS);
            let fault = Fault::UnknownName {
                name: name.clone(),
                is_session: written.role.is_some(),
                closest: closest(name, known).map(str::to_owned),
            };
            return Err(Box::new(fault.at(written.name.span)));
        };
        let binder = self.program.binders[slot.binder];
        let lacks = |item: ItemId, role: &Name| {
            self.program
                .model
                .alphabet(item)
                .is_some_and(|alphabet| alphabet.role(&role.text).is_none())
        };
        Err(Box::new(match (session, &written.role) {
            (None, Some(_)) => {
                Fault::VariableWithRole(name.clone()).between(written.span, binder)
            }
            (Some(_), None) => {
                Fault::SessionWithoutRole(name.clone()).between(written.span, binder)
            }
            (Some((system, Some(item))), Some(role)) if lacks(item, role) => {
                Fault::UnknownRole { role: role.text.clone(), system: item }
                    .between(role.span, system.span)
            }
            (_, role) => {
                return Ok(Slot {
                    role: role.as_ref().map(|role| &*role.text).or(slot.role),
                    ..slot
                });
            }
        }))
    }

    fn system(&mut self, name: &Name) -> Option<ItemId> {
        let model = self.program.model;
        let fault = match model.find(&name.text).map(|item| (item, &model.meanings[item]))
        {
            Some((item, Meaning::System(_))) => return Some(item),
            Some((item, Meaning::Protocol(protocol))) => match protocol.canonical() {
                Ok(_) => return Some(item),
                Err(limit) => Fault::TooLarge(Excess::Projecting(item, limit)),
            },
            Some((_, Meaning::Broken | Meaning::Template)) => return None,
            _ => Fault::UnknownSystem(name.text.clone()),
        };
        self.report(fault.at(name.span));
        None
    }

    /// The seat that `join` offers to take. There is none if its service has an error of its
    /// own.
    fn seat(&self, join: &Join) -> Result<Option<Seat>, Box<TypeError>> {
        let (model, name) = (self.program.model, &join.service);
        let Some(service) = model.find_service(&name.text) else {
            return Err(Box::new(Fault::UnknownService(name.text.clone()).at(name.span)));
        };
        let served = model
            .served(service)
            .and_then(|item| Some((item, model.system(item)?)));
        let Some((system, served)) = served else { return Ok(None) };
        let declared = model.name(service).span;
        let role = match (&join.role, served.alphabet.is_binary()) {
            (None, true) => Ok(Role(u32::from(join.word == JoinWord::Request))),
            (Some(role), false) => served.alphabet.role(&role.text).ok_or_else(|| {
                Fault::UnknownRole { role: role.text.clone(), system }
                    .between(role.span, declared)
            }),
            (Some(role), true) => {
                Err(Fault::SeatWithRole(service).between(role.span, declared))
            }
            (None, false) => {
                Err(Fault::SeatWithoutRole(service, join.word)
                    .between(name.span, declared))
            }
        };
        Ok(Some(Seat { service, system, role: role? }))
    }

    fn callee(&mut self, name: &Name, given: usize, call: Span) -> Option<ItemId> {
        let model = self.program.model;
        let Some(definition) = model.find_definition(&name.text) else {
            self.report(Fault::UnknownDefinition(name.text.clone()).at(name.span));
            return None;
        };
        if let ItemKind::Def { parameters, .. } = &model.tree.items[definition].kind
            && parameters.len() != given
        {
            self.report(
                Fault::ArgumentCount { definition, wanted: parameters.len(), given }
                    .at(call),
            );
        }
        Some(definition)
    }
}

//! Name resolution. A binder is known by the place where it is written, so no two clash
//! and substitution can capture nothing.

use rustc_hash::{FxHashMap, FxHashSet};

use super::errors;
use crate::diagnostic::{Diagnostic, Fallible, Span};
use crate::document::{Meaning, Model, unprojectable};
use crate::limits::{MAX_DIAGNOSTICS, MAX_LIVE_NAMES};
use crate::prose::count;
use crate::syntax::tree::{
    Branch, Direction, ItemKind, Name, ProcessId, ProcessKind, Reference, Value,
    WrittenSort,
};

/// A variable, or one participant's endpoint of a session.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slot<'a> {
    pub binder: Span,
    pub name: &'a str,
    pub role: Option<&'a str>,
}

/// The definitions and processes of a document, with their names resolved.
pub struct Program<'a> {
    pub model: &'a Model,
    /// The binder of each reference that has one, by the reference's place.
    binders: FxHashMap<Span, Span>,
    /// For each term, the first reference to each slot that is free in it, in the slots'
    /// order.
    free: Vec<Vec<&'a Reference>>,
    /// For each term, whether a name in it could not be resolved.
    pub is_shaky: Vec<bool>,
    /// The errors in each item's names.
    pub errors: FxHashMap<usize, Vec<Diagnostic>>,
}

pub type Parameters<'a> = &'a [(Name, WrittenSort)];

/// What a name is bound to: a variable, or with `Some` a session of the system so named.
type Binding<'a> = (&'a Name, Option<&'a Name>);

enum Visit<'a> {
    Term(ProcessId),
    Bind(Binding<'a>),
    Unbind(&'a Name),
}

impl<'a> Program<'a> {
    pub fn new(model: &'a Model) -> Fallible<Self> {
        let size = model.tree.processes.len();
        let (binders, errors) = Default::default();
        let mut program = Program {
            model,
            binders,
            free: Vec::with_capacity(size),
            is_shaky: vec![false; size],
            errors,
        };
        for (item, written) in model.tree.items.iter().enumerate() {
            match &written.kind {
                ItemKind::Def { parameters, body } => {
                    program.resolve(item, parameters, *body)
                }
                ItemKind::Process(body) => program.resolve(item, &[], *body),
                _ => {}
            }
        }
        let mut total = 0;
        for term in 0..size {
            program.summarise(term);
            total += program.free[term].len();
            if total > MAX_LIVE_NAMES {
                let limit = count(MAX_LIVE_NAMES, "live name");
                return Diagnostic::error(
                    program.span(term),
                    format!("This process passes the limit of {limit}."),
                )
                .fail();
            }
        }
        Ok(program)
    }

    pub fn term(&self, term: ProcessId) -> &'a ProcessKind {
        &self.model.tree.processes[term].kind
    }

    pub fn span(&self, term: ProcessId) -> Span {
        self.model.tree.processes[term].span
    }

    /// The parameters and body of a definition or a process.
    pub fn code(&self, item: usize) -> Option<(Parameters<'a>, ProcessId)> {
        match &self.model.tree.items[item].kind {
            ItemKind::Def { parameters, body } => Some((parameters, *body)),
            ItemKind::Process(body) => Some((&[], *body)),
            _ => None,
        }
    }

    /// The definition that a call reaches, if it has the right number of arguments.
    pub fn callee(
        &self,
        name: &Name,
        arguments: &[Value],
    ) -> Option<(Parameters<'a>, ProcessId)> {
        self.code(self.model.find_definition(&name.text)?)
            .filter(|(parameters, _)| parameters.len() == arguments.len())
    }

    /// The protocol or system after `new s :`.
    pub fn session_item(&self, system: &Name) -> Option<usize> {
        self.model
            .find(&system.text)
            .filter(|item| self.model.system(*item).is_some())
    }

    pub fn slot(&self, reference: &'a Reference) -> Option<Slot<'a>> {
        let binder = *self.binders.get(&reference.span)?;
        Some(Slot {
            binder,
            name: &reference.name.text,
            role: reference.role.as_ref().map(|role| &*role.text),
        })
    }

    /// The slots that are free in `term`, in order, each with its first use.
    pub fn free(&self, term: ProcessId) -> impl Iterator<Item = (Slot<'a>, Span)> {
        self.free[term]
            .iter()
            .filter_map(|reference| Some((self.slot(reference)?, reference.span)))
    }

    pub fn children(&self, term: ProcessId) -> Vec<ProcessId> {
        match self.term(term) {
            ProcessKind::Zero | ProcessKind::Call { .. } => Vec::new(),
            ProcessKind::Choice(branches) => {
                branches.iter().map(|branch| branch.next).collect()
            }
            ProcessKind::Parallel(threads) => threads.clone(),
            ProcessKind::New { body, .. } => vec![*body],
        }
    }

    /// `item` and the definitions that it may call, and all their terms.
    pub fn reachable(&self, item: usize) -> (Vec<usize>, Vec<ProcessId>) {
        let (mut items, mut seen, mut terms) =
            (vec![item], FxHashSet::from_iter([item]), Vec::new());
        let mut pending: Vec<ProcessId> =
            self.code(item).map(|(_, body)| body).into_iter().collect();
        while let Some(term) = pending.pop() {
            terms.push(term);
            pending.extend(self.children(term));
            if let ProcessKind::Call { name, .. } = self.term(term)
                && let Some(callee) = self
                    .model
                    .find_definition(&name.text)
                    .filter(|callee| seen.insert(*callee))
            {
                items.push(callee);
                pending.extend(self.code(callee).map(|(_, body)| body));
            }
        }
        (items, terms)
    }

    fn resolve(&mut self, item: usize, parameters: Parameters<'a>, body: ProcessId) {
        let mut scope: FxHashMap<&'a str, Vec<Binding<'a>>> = FxHashMap::default();
        let mut found = repeats(parameters.iter().map(|(name, _)| name));
        let mut stack = vec![Visit::Term(body)];
        stack.extend(parameters.iter().map(|(name, _)| Visit::Bind((name, None))));
        while let Some(visit) = stack.pop() {
            let term = match visit {
                Visit::Term(term) => term,
                Visit::Bind(binding) => {
                    scope.entry(&binding.0.text).or_default().push(binding);
                    continue;
                }
                Visit::Unbind(name) => {
                    scope.entry(&name.text).or_default().pop();
                    continue;
                }
            };
            for reference in references(self.term(term)) {
                let binding =
                    scope.get(&*reference.name.text).and_then(|bindings| bindings.last());
                match binding.map(|binding| {
                    self.check_use(reference, *binding).map(|()| binding.0.span)
                }) {
                    Some(Ok(binder)) => _ = self.binders.insert(reference.span, binder),
                    _ if found.len() > MAX_DIAGNOSTICS => {}
                    Some(Err(error)) => found.push(*error),
                    None => {
                        let known = scope
                            .iter()
                            .filter(|(_, bindings)| !bindings.is_empty())
                            .map(|(name, _)| *name);
                        found.push(errors::unknown_name(reference, known));
                    }
                }
            }
            match self.term(term) {
                ProcessKind::Choice(branches) => {
                    for branch in branches {
                        found.extend(repeats(bound_by(branch).iter()));
                        stack.extend(bound_by(branch).iter().map(Visit::Unbind));
                        stack.push(Visit::Term(branch.next));
                        stack.extend(
                            bound_by(branch).iter().map(|name| Visit::Bind((name, None))),
                        );
                    }
                }
                ProcessKind::New { session, system, body } => {
                    found.extend(
                        self.check_system(system)
                            .filter(|_| found.len() <= MAX_DIAGNOSTICS),
                    );
                    stack.extend([
                        Visit::Unbind(session),
                        Visit::Term(*body),
                        Visit::Bind((session, Some(system))),
                    ]);
                }
                ProcessKind::Call { name, arguments }
                    if found.len() <= MAX_DIAGNOSTICS =>
                {
                    found.extend(self.check_call(name, arguments, self.span(term)));
                }
                _ => stack.extend(self.children(term).into_iter().map(Visit::Term)),
            }
        }
        self.errors.insert(item, found);
    }

    fn check_use(
        &self,
        reference: &Reference,
        (binder, system): Binding,
    ) -> Fallible<()> {
        match (system, &reference.role) {
            (None, None) => Ok(()),
            (None, Some(_)) => errors::variable_with_role(reference, binder).fail(),
            (Some(_), None) => errors::session_without_role(reference, binder).fail(),
            (Some(system), Some(role)) => {
                match self.session_item(system).and_then(|item| self.model.alphabet(item))
                {
                    Some(alphabet) if alphabet.role(&role.text).is_none() => {
                        errors::unknown_role(role, system, alphabet).fail()
                    }
                    _ => Ok(()),
                }
            }
        }
    }

    fn check_system(&self, system: &Name) -> Option<Diagnostic> {
        match self.model.find(&system.text).map(|item| &self.model.meanings[item]) {
            Some(Meaning::System(_) | Meaning::Broken) => None,
            Some(Meaning::Protocol(protocol)) => {
                // Nothing is known of the process then, so this is no type error.
                protocol
                    .canonical()
                    .err()
                    .map(|limit| unprojectable(&system.text, system.span, limit))
            }
            _ => Some(errors::unknown_system(system, self.model)),
        }
    }

    fn check_call(
        &self,
        name: &Name,
        arguments: &[Value],
        span: Span,
    ) -> Option<Diagnostic> {
        let Some(item) = self.model.find_definition(&name.text) else {
            return Some(errors::unknown_definition(name, self.model));
        };
        let (parameters, _) = self
            .code(item)
            .filter(|(parameters, _)| parameters.len() != arguments.len())?;
        Some(errors::argument_count(
            self.model.name(item),
            parameters.len(),
            arguments.len(),
            span,
        ))
    }

    /// Works out what is free in `term`, from its children, which come before it.
    fn summarise(&mut self, term: ProcessId) {
        let mut free = references(self.term(term));
        let is_lost_call = matches!(self.term(term), ProcessKind::Call { name, arguments } if self.callee(name, arguments).is_none());
        let children = self.children(term);
        self.is_shaky[term] = is_lost_call
            || free.iter().any(|it| self.slot(it).is_none())
            || children.iter().any(|child| self.is_shaky[*child]);
        free.extend(children.iter().flat_map(|child| &self.free[*child]));
        // A binder's scope is inside the term that holds it, so exactly the binders
        // written earlier are free.
        let start = self.span(term).start;
        free.retain(|reference| {
            self.slot(reference).is_some_and(|slot| slot.binder.start < start)
        });
        free.sort_by_cached_key(|reference| (self.slot(reference), reference.span));
        free.dedup_by_key(|reference| self.slot(reference));
        self.free.push(free);
    }
}

pub fn bound_by(branch: &Branch) -> &[Name] {
    if let Direction::Receive(variables) = &branch.direction { variables } else { &[] }
}

pub fn sent_by(branch: &Branch) -> &[Value] {
    if let Direction::Send(values) = &branch.direction { values } else { &[] }
}

/// The references at the top of a term, not in its continuations.
fn references(term: &ProcessKind) -> Vec<&Reference> {
    fn among(values: &[Value]) -> impl Iterator<Item = &Reference> {
        values.iter().filter_map(|value| {
            if let Value::Reference(reference) = value { Some(reference) } else { None }
        })
    }
    match term {
        ProcessKind::Choice(branches) => branches
            .iter()
            .flat_map(|branch| {
                std::iter::once(&branch.endpoint).chain(among(sent_by(branch)))
            })
            .collect(),
        ProcessKind::Call { arguments, .. } => among(arguments).collect(),
        _ => Vec::new(),
    }
}

fn repeats<'n>(names: impl Iterator<Item = &'n Name>) -> Vec<Diagnostic> {
    let mut seen = FxHashMap::default();
    names
        .filter_map(|name| {
            Some(errors::bound_twice(name, seen.insert(&name.text, name.span)?))
        })
        .take(1)
        .collect()
}

impl std::fmt::Display for Slot<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.role {
            Some(role) => write!(out, "{}[{role}]", self.name),
            None => out.write_str(self.name),
        }
    }
}

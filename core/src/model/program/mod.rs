//! The resolved form of processes, which the type checker and the reducer share.
//!
//! Each name has been traced to its binder, so no two clash and substitution can capture
//! nothing. Each call knows its definition, and each `new` its system.

pub mod error;
mod resolve;

use rustc_hash::{FxHashMap, FxHashSet};

use self::error::TypeError;
use crate::base::automata::Letter;
use crate::base::diagnostic::Span;
use crate::base::ids::id;
use crate::model::document::Model;
use crate::model::protocol::Role;
use crate::model::protocol::decompile::Machine;
use crate::model::types::{Base, Type};
use crate::syntax::operator::Operator;
use crate::syntax::tree::{
    Constant, ItemId, Join, JoinWord, Name, ProcessId, Reference, Value,
};

id! {
    /// A parameter, a received variable or a session. An inner one has the greater ID.
    BinderId
}

id! {
    /// An operator with its operands.
    OperationId
}

/// A variable or a session, or with a `role` that participant's endpoint of a session.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slot<'a> {
    pub binder: BinderId,
    pub name: &'a str,
    pub role: Option<&'a str>,
    /// Whether it is of a binary session, whose ends go by their own names.
    pub is_binary: bool,
}

/// A mention of a slot. It has none if the name could not be resolved.
#[derive(Debug, Clone, Copy)]
pub struct Use<'a> {
    pub slot: Option<Slot<'a>>,
    pub written: &'a Reference,
}

/// A payload or an argument.
#[derive(Debug, Clone, Copy)]
pub enum Operand<'a> {
    Use(Use<'a>),
    Constant(&'a Constant, Span),
    Operation(OperationId, &'a Value),
}

pub enum Transfer<'a> {
    Send(Vec<Operand<'a>>),
    Receive(Vec<Slot<'a>>),
}

/// One branch of a choice.
pub struct Prefix<'a> {
    pub subject: Use<'a>,
    pub peer: Option<&'a str>,
    pub label: &'a str,
    pub transfer: Transfer<'a>,
    pub next: ProcessId,
    /// Where the prefix alone is written. `end` is the offset at which its continuation
    /// ends.
    pub span: Span,
    pub end: usize,
}

/// Whether a message is sent, its partner, and its label.
pub type Shape<'a> = (bool, &'a str, &'a str);

/// One participant's place in the sessions of a service.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Seat {
    pub service: ItemId,
    /// The protocol, system or binary type that the sessions follow.
    pub system: ItemId,
    pub role: Role,
}

pub enum Term<'a> {
    Zero,
    Choice(Vec<Prefix<'a>>),
    Parallel(&'a [ProcessId]),
    If {
        condition: Operand<'a>,
        branches: [ProcessId; 2],
    },
    /// It has an `item` if the system's name stands for one that can be run.
    New {
        session: Slot<'a>,
        system: &'a Name,
        item: Option<ItemId>,
        body: ProcessId,
    },
    /// An `accept` or a `request`. It has a `seat` if its names could be resolved.
    Join {
        written: &'a Join,
        seat: Option<Seat>,
        variable: Slot<'a>,
    },
    Call {
        name: &'a Name,
        item: Option<ItemId>,
        arguments: Vec<Operand<'a>>,
    },
}

/// A `def`, or a `process`, which has no parameters.
pub struct Definition<'a> {
    pub parameters: Vec<(Slot<'a>, Type)>,
    pub body: ProcessId,
    /// The errors in its names.
    pub errors: Vec<TypeError>,
}

/// The definitions and processes of a document.
pub struct Program<'a> {
    pub model: &'a Model,
    pub definitions: FxHashMap<ItemId, Definition<'a>>,
    pub(crate) terms: Vec<Term<'a>>,
    pub(crate) operations: Vec<(Operator, Vec<Operand<'a>>)>,
    /// Where each binder is written.
    pub(crate) binders: Vec<Span>,
    /// For each term, the slots that are free in it, in order, each with its first use.
    pub(crate) free: Vec<Vec<(Slot<'a>, Span)>>,
    /// For each term, whether a name in it could not be resolved.
    pub(crate) is_unresolved: Vec<bool>,
}

impl<'a> Program<'a> {
    pub fn term(&self, term: ProcessId) -> &Term<'a> {
        &self.terms[term]
    }

    pub fn span(&self, term: ProcessId) -> Span {
        self.model.tree.processes[term].span
    }

    /// Where the first prefix of a term is written, or the whole term if it has none.
    pub fn head(&self, term: ProcessId) -> Span {
        match self.term(term) {
            Term::Choice(branches) => branches[0].span,
            Term::Join { written, .. } => written.span,
            _ => self.span(term),
        }
    }

    pub fn free(&self, term: ProcessId) -> impl Iterator<Item = (Slot<'a>, Span)> {
        self.free[term].iter().copied()
    }

    /// Whether a term is a `*accept`.
    pub fn is_replicated(&self, term: ProcessId) -> bool {
        matches!(self.term(term), Term::Join { written, .. } if written.word == JoinWord::Replicated)
    }

    /// The seat that a term offers to take, if it is an `accept` or a `request`.
    pub fn seat(&self, term: ProcessId) -> Option<Seat> {
        if let Term::Join { seat, .. } = self.term(term) { *seat } else { None }
    }

    /// All the seats of the service that `seat` belongs to, in order.
    pub fn table(&self, seat: Seat) -> impl Iterator<Item = Seat> {
        let roles = self
            .model
            .alphabet(seat.system)
            .into_iter()
            .flat_map(|all| all.roles());
        roles.map(move |role| Seat { role, ..seat })
    }

    /// The name of the participant that takes `seat`.
    pub fn participant(&self, seat: Seat) -> &'a str {
        self.model
            .alphabet(seat.system)
            .map_or("", |alphabet| alphabet.name(seat.role))
    }

    /// The definition that a call reaches, if it has the right number of arguments.
    pub fn callee(&self, call: &Term) -> Option<&Definition<'a>> {
        let Term::Call { item, arguments, .. } = call else { return None };
        let definition = self.definitions.get(item.as_ref()?)?;
        (definition.parameters.len() == arguments.len()).then_some(definition)
    }

    pub fn children(&self, term: ProcessId) -> Vec<ProcessId> {
        match self.term(term) {
            Term::Zero | Term::Call { .. } => Vec::new(),
            Term::Choice(branches) => branches.iter().map(|branch| branch.next).collect(),
            Term::Parallel(threads) => threads.to_vec(),
            Term::If { branches, .. } => branches.to_vec(),
            Term::New { body, .. } => vec![*body],
            Term::Join { written, .. } => vec![written.next],
        }
    }

    /// What a term can go on as: its children, or the body of the definition that it calls.
    pub fn continuations(&self, term: ProcessId) -> Vec<ProcessId> {
        let callee = self.callee(self.term(term));
        callee.map_or_else(|| self.children(term), |callee| vec![callee.body])
    }

    /// For each term, those of `terms` that can go on as it.
    pub fn users(&self, terms: &[ProcessId]) -> FxHashMap<ProcessId, Vec<ProcessId>> {
        let mut users: FxHashMap<ProcessId, Vec<ProcessId>> = FxHashMap::default();
        for term in terms {
            for next in self.continuations(*term) {
                users.entry(next).or_default().push(*term);
            }
        }
        users
    }

    /// The values at the top of a term, not in its continuations.
    pub fn operands(&self, term: ProcessId) -> Vec<Operand<'a>> {
        match self.term(term) {
            Term::Choice(branches) => {
                branches.iter().flat_map(Prefix::operands).copied().collect()
            }
            Term::Call { arguments, .. } => arguments.clone(),
            Term::If { condition, .. } => vec![*condition],
            Term::Zero | Term::Parallel(_) | Term::New { .. } | Term::Join { .. } => {
                Vec::new()
            }
        }
    }

    /// `operands`, and all their parts.
    pub fn parts(
        &self,
        mut operands: Vec<Operand<'a>>,
    ) -> impl Iterator<Item = Operand<'a>> {
        std::iter::from_fn(move || {
            let next = operands.pop()?;
            if let Operand::Operation(id, _) = next {
                operands.extend(&self.operations[id].1);
            }
            Some(next)
        })
    }

    /// The names in `operands`.
    pub fn uses(&self, operands: Vec<Operand<'a>>) -> impl Iterator<Item = Use<'a>> {
        self.parts(operands).filter_map(|part| {
            if let Operand::Use(mention) = part { Some(mention) } else { None }
        })
    }

    /// `operand`, with each name as `name` writes it.
    pub fn show(&self, operand: Operand<'a>, name: &dyn Fn(Use<'a>) -> String) -> String {
        match operand {
            Operand::Use(mention) => name(mention),
            Operand::Constant(constant, _) => constant.to_string(),
            Operand::Operation(id, _) => {
                let (operator, operands) = &self.operations[id];
                let inner = |part: &Operand| {
                    if let Operand::Operation(_, written) = part {
                        written.operator()
                    } else {
                        None
                    }
                };
                operator.write(
                    operands.iter().map(|part| (self.show(*part, name), inner(part))),
                )
            }
        }
    }

    /// The protocols, systems and binary types that `item` may open sessions of, each once.
    pub fn opened_systems(&self, item: ItemId) -> Vec<ItemId> {
        let terms = self.reachable(item).1.into_iter();
        let opened = terms.filter_map(|term| match self.term(term) {
            Term::New { item, .. } => *item,
            Term::Join { seat, .. } => seat.map(|seat| seat.system),
            _ => None,
        });
        let mut seen = FxHashSet::default();
        opened.filter(|system| seen.insert(*system)).collect()
    }

    /// `item` and the definitions that it may call, and all their terms.
    pub fn reachable(&self, item: ItemId) -> (Vec<ItemId>, Vec<ProcessId>) {
        let body =
            |item: &ItemId| self.definitions.get(item).map(|definition| definition.body);
        let (mut items, mut seen) = (vec![item], FxHashSet::from_iter([item]));
        let (mut pending, mut terms) = (Vec::from_iter(body(&item)), Vec::new());
        while let Some(term) = pending.pop() {
            terms.push(term);
            pending.extend(self.children(term));
            if let Term::Call { item: Some(callee), .. } = self.term(term)
                && seen.insert(*callee)
            {
                items.push(*callee);
                pending.extend(body(callee));
            }
        }
        (items, terms)
    }
}

impl<'a> Prefix<'a> {
    pub fn sends(&self) -> bool {
        matches!(self.transfer, Transfer::Send(_))
    }

    /// The shape of this prefix on an endpoint of `machine`. If the prefix names no
    /// partner, the automaton must have just one other participant, who is then meant.
    pub fn shape(&self, machine: Machine<'a>) -> Option<Shape<'a>> {
        let other = machine.alphabet.roles().find(|role| Some(*role) != machine.owner);
        let implied = other
            .filter(|_| machine.alphabet.role_count() == 2)
            .map(|role| machine.identity(role));
        Some((self.sends(), self.peer.or(implied)?, self.label))
    }

    pub fn operands(&self) -> &[Operand<'a>] {
        if let Transfer::Send(operands) = &self.transfer { operands } else { &[] }
    }

    pub fn variables(&self) -> &[Slot<'a>] {
        if let Transfer::Receive(variables) = &self.transfer { variables } else { &[] }
    }

    /// Its label, with its variables or with its operands as `show` writes them.
    pub fn message(&self, show: impl Fn(Operand<'a>) -> String) -> String {
        let operands = self.operands().iter().map(|operand| show(*operand));
        let payload: Vec<String> =
            operands.chain(self.variables().iter().map(Slot::to_string)).collect();
        crate::base::prose::message(self.label, &payload)
    }

    /// How many values it sends or receives.
    pub fn arity(&self) -> usize {
        self.operands().len() + self.variables().len()
    }
}

/// The shape of the prefixes that take `letter` in a participant's automaton.
pub fn shape_of(machine: Machine<'_>, letter: Letter) -> Shape<'_> {
    let message = machine.alphabet.message(letter);
    let sends = machine.owner == Some(message.from);
    (
        sends,
        machine.identity(if sends { message.to } else { message.from }),
        &message.label,
    )
}

pub fn type_of_constant(constant: &Constant) -> Type {
    Type::Base(match constant {
        Constant::Int(_) => Base::Int,
        Constant::Bool(_) => Base::Bool,
        Constant::String(_) => Base::String,
        Constant::Any { sort, .. } => Base::named(sort),
    })
}

impl Operand<'_> {
    pub fn span(self) -> Span {
        match self {
            Operand::Use(mention) => mention.written.span,
            Operand::Constant(_, span) => span,
            Operand::Operation(_, written) => written.span(),
        }
    }
}

impl<'a> Slot<'a> {
    /// One participant's endpoint of this session.
    pub fn endpoint(self, role: &'a str) -> Slot<'a> {
        Slot {
            name: if self.is_binary { role } else { self.name },
            role: Some(role),
            ..self
        }
    }

    /// Its name, and any role that is written after that.
    pub fn spelling(self) -> (&'a str, Option<&'a str>) {
        (self.name, self.role.filter(|_| !self.is_binary))
    }
}

impl std::fmt::Display for Slot<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.spelling().1 {
            Some(role) => write!(out, "{}[{role}]", self.name),
            None => out.write_str(self.name),
        }
    }
}

impl std::fmt::Display for Operand<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Operand::Use(mention) => mention.written.fmt(out),
            Operand::Constant(constant, _) => constant.fmt(out),
            Operand::Operation(_, written) => written.fmt(out),
        }
    }
}

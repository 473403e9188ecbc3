//! The resolved form of processes, which the type checker and the reducer share.
//!
//! Each name has been traced to its binder, so no two clash and substitution can capture
//! nothing. Each call knows its definition, and each `new` its system.

use rustc_hash::{FxHashMap, FxHashSet};

use super::error::TypeError;
use crate::automata::Letter;
use crate::diagnostic::Span;
use crate::document::Model;
use crate::ids::id;
use crate::protocol::decompile::Machine;
use crate::syntax::tree::{Constant, ItemId, Name, ProcessId, Reference};
use crate::types::{Base, Type};

id! {
    /// A parameter, a received variable or a session. An inner one has the greater ID.
    BinderId
}

/// A variable or a session, or with a `role` that participant's endpoint of a session.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slot<'a> {
    pub binder: BinderId,
    pub name: &'a str,
    pub role: Option<&'a str>,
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
}

pub enum Transfer<'a> {
    Send(Vec<Operand<'a>>),
    Receive(Vec<Slot<'a>>),
}

/// One branch of a choice.
pub struct Prefix<'a> {
    pub subject: Use<'a>,
    pub peer: &'a str,
    pub label: &'a str,
    pub transfer: Transfer<'a>,
    pub next: ProcessId,
    /// The prefix alone, and where its continuation ends.
    pub span: Span,
    pub end: usize,
}

/// Whether a message is sent, its partner, and its label.
pub type Shape<'a> = (bool, &'a str, &'a str);

pub enum Term<'a> {
    Zero,
    Choice(Vec<Prefix<'a>>),
    Parallel(&'a [ProcessId]),
    /// It has an `item` if the system's name stands for one that can be run.
    New {
        session: Slot<'a>,
        system: &'a Name,
        item: Option<ItemId>,
        body: ProcessId,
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
    pub(super) terms: Vec<Term<'a>>,
    /// Where each binder is written.
    pub(super) binders: Vec<Span>,
    /// For each term, the slots that are free in it, in order, each with its first use.
    pub(super) free: Vec<Vec<(Slot<'a>, Span)>>,
    /// For each term, whether a name in it could not be resolved.
    pub(super) is_unresolved: Vec<bool>,
}

impl<'a> Program<'a> {
    pub fn term(&self, term: ProcessId) -> &Term<'a> {
        &self.terms[term]
    }

    pub fn span(&self, term: ProcessId) -> Span {
        self.model.tree.processes[term].span
    }

    pub fn free(&self, term: ProcessId) -> impl Iterator<Item = (Slot<'a>, Span)> {
        self.free[term].iter().copied()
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
            Term::New { body, .. } => vec![*body],
        }
    }

    /// `item` and the definitions that it may call, and all their terms.
    pub fn reachable(&self, item: ItemId) -> (Vec<ItemId>, Vec<ProcessId>) {
        let body = |item: &ItemId| self.definitions.get(item).map(|it| it.body);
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

    pub fn shape(&self) -> Shape<'a> {
        (self.sends(), self.peer, self.label)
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
        crate::prose::message(self.label, &payload)
    }

    /// How many values it sends or receives.
    pub fn arity(&self) -> usize {
        self.operands().len() + self.variables().len()
    }
}

/// The shape of the prefixes that take `letter` in a participant's automaton.
pub fn shape_of(
    Machine { alphabet, owner, .. }: Machine<'_>,
    letter: Letter,
) -> Shape<'_> {
    let message = alphabet.message(letter);
    let sends = owner == Some(message.from);
    (sends, alphabet.name(if sends { message.to } else { message.from }), &message.label)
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
        }
    }
}

impl std::fmt::Display for Slot<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.role {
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
        }
    }
}

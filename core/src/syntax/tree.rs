//! The syntax tree that every input format is read into.

use std::fmt;

use super::print::{Quoted, quote};
use crate::diagnostic::Span;
use crate::ids::id;

#[derive(Debug, Default)]
pub struct Tree {
    pub items: Vec<Item>,
    /// Every process term, children before parents. A flat table keeps long chains of
    /// prefixes off the stack.
    pub processes: Vec<Process>,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Debug)]
pub struct Item {
    pub name: Name,
    pub kind: ItemKind,
}

#[derive(Debug)]
pub enum ItemKind {
    Protocol(Body),
    System {
        implements: Option<Name>,
        roles: Vec<(Name, Body)>,
    },
    Type {
        role: Name,
        body: Body,
    },
    Def {
        parameters: Vec<(Name, WrittenSort)>,
        body: ProcessId,
    },
    Process(ProcessId),
    /// An item whose error has been reported. Using its name is no second error.
    Broken,
}

#[derive(Debug)]
pub enum Body {
    Term(Term),
    Automaton(Automaton),
}

#[derive(Debug)]
pub struct Automaton {
    pub initial: Name,
    pub finals: Vec<Name>,
    /// States that have no way on and yet are not final.
    pub idle: Vec<Name>,
    /// Most carry one message.
    pub edges: Vec<(Name, Term, Name)>,
}

#[derive(Debug, Clone)]
pub struct Term {
    pub kind: TermKind,
    pub span: Span,
}

#[derive(Debug, Clone)]
pub enum TermKind {
    End,
    Action(Box<Action>),
    Sequence(Vec<Term>),
    Choice(Vec<Term>),
    Shuffle(Vec<Term>),
    Star(Box<Term>),
    Rec(Name, Box<Term>),
    /// A recursion variable, another item, or `idle`.
    Name(Name),
    /// A place, and a jump to it that abandons whatever would have followed. Only
    /// sequence diagrams have them.
    Label(Name),
    Jump(Name),
}

/// One message. In a local type, the owner's side is `None`.
#[derive(Debug, Clone)]
pub struct Action {
    pub from: Option<Name>,
    pub to: Option<Name>,
    pub label: String,
    pub payload: Vec<WrittenSort>,
    pub span: Span,
}

#[derive(Debug, Clone)]
pub struct WrittenSort {
    pub sort: Sort,
    pub span: Span,
}

/// The type of a payload or a parameter.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Sort {
    /// `int`, `bool`, `string`, a `type` item, or an opaque sort.
    Named(String),
    /// A participant's initial state in a protocol or system.
    Endpoint { system: String, role: String },
}

id! {
    /// A place in [`Tree::items`].
    ItemId
}

id! {
    /// A place in [`Tree::processes`].
    ProcessId
}

#[derive(Debug)]
pub struct Process {
    pub kind: ProcessKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ProcessKind {
    Zero,
    Choice(Vec<Branch>),
    Parallel(Vec<ProcessId>),
    New { session: Name, system: Name, body: ProcessId },
    Call { name: Name, arguments: Vec<Value> },
}

#[derive(Debug)]
pub struct Branch {
    pub endpoint: Reference,
    pub peer: Name,
    pub label: Name,
    pub direction: Direction,
    pub next: ProcessId,
    /// The prefix alone.
    pub span: Span,
    /// Where its continuation ends, with any brackets round that.
    pub end: usize,
}

#[derive(Debug)]
pub enum Direction {
    Send(Vec<Value>),
    Receive(Vec<Name>),
}

#[derive(Debug)]
pub enum Value {
    Reference(Reference),
    Constant(Constant, Span),
}

#[derive(Debug, PartialEq, Eq)]
pub enum Constant {
    /// Its digits, after any sign.
    Int(String),
    Bool(bool),
    String(String),
    /// Some value of the sort, written `Sort()`.
    Any {
        sort: String,
        spelling: String,
    },
}

/// A variable, or the endpoint `name[role]`.
#[derive(Debug)]
pub struct Reference {
    pub name: Name,
    pub role: Option<Name>,
    pub span: Span,
}

impl Name {
    pub fn new(text: impl Into<String>, span: Span) -> Name {
        Name { text: text.into(), span }
    }
}

impl ItemKind {
    pub fn parameters(&self) -> &[(Name, WrittenSort)] {
        if let ItemKind::Def { parameters, .. } = self { parameters } else { &[] }
    }

    pub fn bodies(&self) -> Vec<&Body> {
        match self {
            ItemKind::Protocol(body) | ItemKind::Type { body, .. } => vec![body],
            ItemKind::System { roles, .. } => {
                roles.iter().map(|(_, body)| body).collect()
            }
            ItemKind::Def { .. } | ItemKind::Process(_) | ItemKind::Broken => Vec::new(),
        }
    }
}

impl Body {
    /// The term that it is, or those on its edges.
    pub fn terms(&self) -> Vec<&Term> {
        match self {
            Body::Term(term) => vec![term],
            Body::Automaton(written) => {
                written.edges.iter().map(|(_, term, _)| term).collect()
            }
        }
    }

    /// The messages, in the order in which they are written.
    pub fn actions(&self) -> Vec<&Action> {
        let (mut pending, mut actions) = (self.terms(), Vec::new());
        pending.reverse();
        while let Some(term) = pending.pop() {
            pending.extend(term.children().iter().rev());
            if let TermKind::Action(action) = &term.kind {
                actions.push(&**action);
            }
        }
        actions
    }
}

impl Term {
    pub fn end(span: Span) -> Term {
        Term { kind: TermKind::End, span }
    }

    pub fn action(action: Action) -> Term {
        Term {
            span: action.span,
            kind: TermKind::Action(Box::new(action)),
        }
    }

    pub fn name(name: Name) -> Term {
        Term { span: name.span, kind: TermKind::Name(name) }
    }

    pub fn rec(variable: Name, body: Term) -> Term {
        Term {
            span: variable.span.to(body.span),
            kind: TermKind::Rec(variable, Box::new(body)),
        }
    }

    /// Joins `terms` with an operator. One term stands for itself, and none for `end`.
    pub fn join(operator: fn(Vec<Term>) -> TermKind, mut terms: Vec<Term>) -> Term {
        match terms.as_slice() {
            [] => Term::end(Span::default()),
            [_] => terms.swap_remove(0),
            [first, .., last] => Term {
                span: first.span.to(last.span),
                kind: operator(terms),
            },
        }
    }

    /// Joins `terms` in sequence, flattening sequences among them and dropping each
    /// `end`.
    pub fn sequence(terms: impl IntoIterator<Item = Term>) -> Term {
        let mut flat = Vec::new();
        for term in terms {
            match term.kind {
                TermKind::End => {}
                TermKind::Sequence(inner) => flat.extend(inner),
                _ => flat.push(term),
            }
        }
        Term::join(TermKind::Sequence, flat)
    }

    pub fn has_labels(&self) -> bool {
        matches!(self.kind, TermKind::Label(_))
            || self.children().iter().any(Term::has_labels)
    }

    pub fn children(&self) -> &[Term] {
        match &self.kind {
            TermKind::End
            | TermKind::Action(_)
            | TermKind::Name(_)
            | TermKind::Label(_)
            | TermKind::Jump(_) => &[],
            TermKind::Sequence(terms)
            | TermKind::Choice(terms)
            | TermKind::Shuffle(terms) => terms,
            TermKind::Star(body) | TermKind::Rec(_, body) => std::slice::from_ref(body),
        }
    }
}

impl Sort {
    /// As it is displayed, but without quotes.
    pub fn plain(&self) -> String {
        match self {
            Sort::Named(name) => name.clone(),
            Sort::Endpoint { system, role } => format!("{system}@{role}"),
        }
    }
}

impl fmt::Display for Sort {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Sort::Named(name) => write!(out, "{}", Quoted(name)),
            Sort::Endpoint { system, role } => {
                write!(out, "{}@{}", Quoted(system), Quoted(role))
            }
        }
    }
}

impl fmt::Display for Constant {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Constant::Int(digits) => out.write_str(digits),
            Constant::Bool(truth) => write!(out, "{truth}"),
            Constant::String(text) => out.write_str(&quote(text)),
            Constant::Any { spelling, .. } => write!(out, "{spelling}()"),
        }
    }
}

impl fmt::Display for Reference {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.role {
            Some(role) => write!(out, "{}[{}]", self.name.text, Quoted(&role.text)),
            None => out.write_str(&self.name.text),
        }
    }
}

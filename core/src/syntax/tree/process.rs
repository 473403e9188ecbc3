//! The syntax of processes, and of the values in them.

use super::Name;
use crate::base::diagnostic::Span;
use crate::base::ids::id;
use crate::syntax::operator::Operator;

id! {
    /// An index into [`Tree::processes`](super::Tree::processes).
    ProcessId
}

#[derive(Debug, Clone)]
pub struct Process {
    pub kind: ProcessKind,
    pub span: Span,
}

#[derive(Debug, Clone)]
pub enum ProcessKind {
    Zero,
    Choice(Vec<Branch>),
    Parallel(Vec<ProcessId>),
    /// In `new x y : S`, the `system` is a binary type with these `ends`.
    New {
        session: Name,
        ends: Option<[Name; 2]>,
        system: Name,
        body: ProcessId,
    },
    Join(Box<Join>),
    If {
        condition: Value,
        branches: [ProcessId; 2],
    },
    Call {
        name: Name,
        arguments: Vec<Value>,
    },
}

/// `accept a(x) . P` or `request a[p](x) . P`, which offers to join a session of a service.
#[derive(Debug, Clone)]
pub struct Join {
    pub word: JoinWord,
    pub service: Name,
    /// A service of a binary type has no participants to name.
    pub role: Option<Name>,
    pub variable: Name,
    pub next: ProcessId,
    /// The span of the prefix, without its continuation.
    pub span: Span,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum JoinWord {
    Accept,
    Request,
    /// `*accept`, which stays after each session that it joins.
    Replicated,
}

impl JoinWord {
    pub fn spelling(self) -> &'static str {
        match self {
            JoinWord::Accept => "accept",
            JoinWord::Request => "request",
            JoinWord::Replicated => "*accept",
        }
    }
}

#[derive(Debug, Clone)]
pub struct Branch {
    pub endpoint: Reference,
    /// The partner, which may be left out in a session of two participants.
    pub peer: Option<Name>,
    pub label: Name,
    pub direction: Direction,
    pub next: ProcessId,
    /// The span of the prefix, without its continuation.
    pub span: Span,
    /// The offset at which the continuation ends, after any brackets round it.
    pub end: usize,
}

#[derive(Debug, Clone)]
pub enum Direction {
    Send(Vec<Value>),
    Receive(Vec<Name>),
}

#[derive(Debug, Clone)]
pub enum Value {
    Reference(Reference),
    Constant(Constant, Span),
    Operation(Operator, Vec<Value>, Span),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Constant {
    /// An integer as it is written, which is an optional `-` and then digits.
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
#[derive(Debug, Clone)]
pub struct Reference {
    pub name: Name,
    pub role: Option<Name>,
    pub span: Span,
}

impl ProcessKind {
    /// The values that it sends, tests or passes on.
    pub fn values(&self) -> Vec<&Value> {
        match self {
            ProcessKind::Choice(branches) => {
                let sent = branches.iter().flat_map(|branch| match &branch.direction {
                    Direction::Send(values) => &values[..],
                    Direction::Receive(_) => &[],
                });
                sent.collect()
            }
            ProcessKind::If { condition, .. } => vec![condition],
            ProcessKind::Call { arguments, .. } => arguments.iter().collect(),
            ProcessKind::Zero
            | ProcessKind::Parallel(_)
            | ProcessKind::New { .. }
            | ProcessKind::Join(_) => Vec::new(),
        }
    }
}

impl Value {
    pub fn integer(number: i64, span: Span) -> Value {
        Value::Constant(Constant::Int(number.to_string()), span)
    }

    /// The variable with this name.
    pub fn named(name: Name) -> Value {
        Value::Reference(Reference { span: name.span, name, role: None })
    }

    pub fn span(&self) -> Span {
        match self {
            Value::Reference(reference) => reference.span,
            Value::Constant(_, span) | Value::Operation(.., span) => *span,
        }
    }

    /// The names that it mentions, from left to right.
    pub fn names(&self) -> Vec<&Name> {
        match self {
            Value::Reference(reference) => vec![&reference.name],
            Value::Constant(..) => Vec::new(),
            Value::Operation(_, operands, _) => {
                operands.iter().flat_map(Value::names).collect()
            }
        }
    }

    pub fn operator(&self) -> Option<Operator> {
        if let Value::Operation(operator, ..) = self { Some(*operator) } else { None }
    }
}

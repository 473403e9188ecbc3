//! What can be wrong with a process. `report` words it.

use crate::base::automata::Letter;
use crate::base::budget::Exhausted;
use crate::base::diagnostic::Span;
use crate::model::types::{Base, Comparison, Endpoint, Mismatch, Type};
use crate::syntax::operator::Operator;
use crate::syntax::tree::{ItemId, JoinWord};

#[derive(Debug, Clone)]
pub struct TypeError {
    pub span: Span,
    /// The other place in the process that is involved, as each fault says.
    pub other: Option<Span>,
    pub fault: Fault,
    /// Whether `use subtyping;` would cure it.
    pub needs_subtyping: bool,
}

/// The kinds of type error. Names are given as they are written.
#[derive(Debug, Clone)]
pub enum Fault {
    UnknownName {
        name: String,
        is_session: bool,
        closest: Option<String>,
    },
    /// The other place is the system's name after `new`.
    UnknownRole {
        role: String,
        system: ItemId,
    },
    UnknownSystem(String),
    UnknownDefinition(String),
    UnknownService(String),
    /// A service is used as an endpoint or a value.
    ServiceAsValue(String),
    /// In these two, the other place is the service's declaration. Its type is binary in the
    /// first, and has participants in the second.
    SeatWithRole(ItemId),
    SeatWithoutRole(ItemId, JoinWord),
    /// What follows a `*accept`, which is the other place, uses this endpoint from outside.
    Replicated(String),
    ArgumentCount {
        definition: ItemId,
        wanted: usize,
        given: usize,
    },
    /// In these four, the other place is the name's binder.
    BoundTwice(String),
    VariableWithRole(String),
    SessionWithoutRole(String),
    NotAnEndpoint(String, Base),
    /// The subjects of the first branch, which is the other place, and of this one.
    TwoEndpoints([String; 2]),
    /// In these three, the other place is the endpoint's other use.
    UsedAfterSending(String),
    SentOverItself(String),
    Shared(String),
    /// The endpoint does not do what its state says. The other place is its binder.
    Mismatched {
        name: String,
        endpoint: Endpoint,
        how: ActionMismatch,
    },
    /// A value has the wrong type. `types` holds the one that was found, and then the one
    /// that was wanted.
    WrongValue {
        types: [Type; 2],
        comparison: Comparison,
        wanted_by: Demand,
    },
    /// The type that was wanted is no subtype of the endpoint's own.
    NoSubtype {
        mismatch: Mismatch,
        wanted_by: Demand,
    },
    /// An operator, or an `if` when `operator` is `None`, is given a value of the type
    /// `found`. `wanted` is `None` for `==` and `!=`, which accept several types.
    WrongOperand {
        operator: Option<Operator>,
        found: Type,
        wanted: Option<Base>,
    },
    /// The system gives one label these two payloads.
    PayloadClash {
        system: ItemId,
        letters: [Letter; 2],
    },
    ForgottenBrackets,
    /// A limit was passed, so nothing is known of the process.
    TooLarge(Excess),
}

#[derive(Debug, Clone)]
pub enum ActionMismatch {
    /// The endpoint is dropped while its type still has something to do.
    Unfinished {
        is_unused: bool,
    },
    /// `missing` are the state's letters that no branch offers.
    ExtraBranch {
        sends: bool,
        peer: Option<String>,
        label: String,
        missing: Vec<Letter>,
    },
    MissingBranches(Vec<Letter>),
    /// With subtyping, the choice offers none of these sends, which are all to one
    /// partner. It needs at least one.
    NoSend(Vec<Letter>),
    PayloadCount {
        letter: Letter,
        given: usize,
    },
}

/// What asks for a value of some type.
#[derive(Debug, Clone, Copy)]
pub enum Demand {
    Parameter { definition: ItemId, position: usize },
    Payload { endpoint: Endpoint, letter: Letter },
}

#[derive(Debug, Clone, Copy)]
pub enum Excess {
    Projecting(ItemId, Exhausted),
    Comparing(Exhausted),
    LiveNames,
}

impl Fault {
    pub fn at(self, span: Span) -> TypeError {
        TypeError {
            span,
            other: None,
            fault: self,
            needs_subtyping: false,
        }
    }

    pub fn between(self, span: Span, other: Span) -> TypeError {
        TypeError {
            span,
            other: Some(other),
            fault: self,
            needs_subtyping: false,
        }
    }

    /// Whether it shows that the process is ill-typed.
    pub fn is_conclusive(&self) -> bool {
        !matches!(self, Fault::TooLarge(_))
    }
}

//! The types of values and endpoints, and the relations between them.

pub mod asynchronous;
mod equality;
mod subtyping;
#[cfg(test)]
mod tests;

pub use equality::{
    Comparison, Difference, Equalities, PayloadClasses, compare, representatives,
};

pub use subtyping::{Cause, Claim, Mismatch};

use crate::base::automata::{Edge, State};
use crate::model::protocol::Role;
use crate::model::protocol::decompile::Machine;
use crate::syntax::tree::{ItemId, Sort};

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Type {
    Base(Base),
    Endpoint(Endpoint),
    /// The type of something whose error has been reported. It fits everywhere.
    Unknown,
}

/// The type of a value that may be copied and dropped.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Base {
    Int,
    Bool,
    String,
    Opaque(String),
}

/// A state of one participant's automaton in a protocol, system or `type` item.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Endpoint {
    pub item: ItemId,
    pub role: Role,
    pub state: State,
}

/// What the names of types stand for.
pub trait Declarations {
    fn type_of(&self, sort: &Sort) -> Type;

    /// The automaton that an endpoint's state belongs to.
    fn machine(&self, endpoint: Endpoint) -> Machine<'_>;

    fn payload_classes(&self) -> &PayloadClasses;

    fn edges(&self, endpoint: Endpoint) -> &[Edge] {
        self.machine(endpoint).dfa.edges(endpoint.state)
    }
}

impl Base {
    pub const BUILT_IN: [&str; 3] = ["int", "bool", "string"];

    pub fn named(name: &str) -> Base {
        match name {
            "int" => Base::Int,
            "bool" => Base::Bool,
            "string" => Base::String,
            _ => Base::Opaque(name.to_owned()),
        }
    }

    /// Whether a value of this type may stand where `wanted` is expected, with subtyping.
    pub fn fits(&self, wanted: &Base) -> bool {
        self == wanted
            || self.rank().zip(wanted.rank()).is_some_and(|(own, other)| own < other)
    }

    pub fn nat() -> Base {
        Base::named("nat")
    }

    pub fn real() -> Base {
        Base::named("real")
    }

    pub fn is_number(&self) -> bool {
        self.rank().is_some()
    }

    /// Its place among the numbers, each of which is a subtype of the later ones. Without
    /// subtyping, `nat` and `real` are opaque sorts like any other.
    fn rank(&self) -> Option<usize> {
        ["nat", "int", "real"].iter().position(|name| *name == self.name())
    }

    pub fn name(&self) -> &str {
        match self {
            Base::Int => "int",
            Base::Bool => "bool",
            Base::String => "string",
            Base::Opaque(name) => name,
        }
    }
}

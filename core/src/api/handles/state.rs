//! States, which remember the automaton that they are of.

use std::fmt;

use super::index::known_by_index;
use crate::base::automata::State;
use crate::model::document::Document;

/// A state of one [`Automaton`](crate::Automaton). It compares by its
/// [`index`](Self::index).
///
/// The methods whose names start with `try_` refuse a state of another automaton. The others
/// go by its index alone, and may panic.
#[derive(Clone, Copy)]
pub struct StateId {
    pub(super) number: State,
    pub(super) origin: Origin,
}

/// Tells one automaton from every other. All handles on the same automaton have the same.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Origin {
    document: u64,
    address: usize,
}

impl Origin {
    /// `source` is the automaton, or what it is built from if the document does not keep
    /// it. It lies on the heap, so it stays where it is when the document moves.
    pub(super) fn new<T>(document: &Document, source: &T) -> Origin {
        Origin {
            document: document.serial,
            address: std::ptr::from_ref(source).addr(),
        }
    }

    pub(super) fn state(self, number: State) -> StateId {
        StateId { number, origin: self }
    }
}

impl StateId {
    /// Its place among [`Automaton::states`](crate::Automaton::states), from 0.
    pub fn index(self) -> usize {
        self.number as usize
    }
}

known_by_index!(StateId);

impl fmt::Debug for StateId {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_tuple("StateId").field(&self.number).finish()
    }
}

//! Keeps what the page shows of values small: messages that differ only in value as one,
//! and automata without the states that values multiply.

use crate::api::handles::{Automaton, Message, System};
use crate::model::document::Model;
pub use crate::output::layout::ValueGroup;
use crate::output::layout::{compact, merge_values, shape};

/// Knows which payloads of a document are values, and which are types.
#[derive(Clone, Copy)]
pub struct Values<'d>(&'d Model);

impl<'d> Values<'d> {
    pub fn of_automaton(automaton: &Automaton<'d>) -> Self {
        Values(&automaton.document.model)
    }

    pub fn of_system(system: System<'d>) -> Self {
        Values(&system.document.model)
    }

    /// Merges those messages of one item that have the same number beside them, and
    /// differ only in value.
    pub fn merge(self, messages: &[(usize, Message)]) -> Vec<ValueGroup> {
        let entries = messages.iter().map(|(kind, message)| (*kind, inner(*message)));
        merge_values(self.0, &Vec::from_iter(entries))
    }

    /// What two messages of one item share if they differ only in value.
    pub fn shape(self, message: Message) -> impl std::hash::Hash + Eq + use<> {
        shape(self.0, inner(message))
    }
}

/// `automaton` with one state for all that differ only in the values that led to them, if
/// that saves enough. Every run of the original can be followed in the result.
pub fn folded<'d>(automaton: &Automaton<'d>) -> Option<Automaton<'d>> {
    let dfa = compact(&automaton.document.model, automaton.machine())?;
    Some(automaton.with_dfa(dfa))
}

fn inner(message: Message<'_>) -> &crate::model::protocol::Message {
    message.alphabet.message(message.letter)
}

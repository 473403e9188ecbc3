//! Participants and messages.

use std::fmt;

use super::index::known_by_index;
use crate::base::automata::Letter;
use crate::model::protocol::{Alphabet, Role};
use crate::model::run::Step;
use crate::syntax::tree::Sort;

/// A participant of one protocol or system. It compares by its [`index`](Self::index), so
/// compare those of different items by name.
#[derive(Clone, Copy)]
pub struct Participant<'d> {
    pub(crate) role: Role,
    pub(crate) alphabet: &'d Alphabet,
}

/// A letter `p -> q : m` of one protocol or system. It compares by its
/// [`index`](Self::index), which a system shares with the protocol that it implements.
#[derive(Clone, Copy)]
pub struct Message<'d> {
    pub(crate) letter: Letter,
    pub(crate) alphabet: &'d Alphabet,
}

impl<'d> Participant<'d> {
    pub(crate) fn all(alphabet: &'d Alphabet) -> impl ExactSizeIterator<Item = Self> {
        alphabet.roles().map(move |role| Participant { role, alphabet })
    }

    /// Its name, without quotes.
    pub fn name(self) -> &'d str {
        self.alphabet.name(self.role)
    }

    /// Its place among the item's participants, from 0.
    pub fn index(self) -> usize {
        self.role.index()
    }
}

impl<'d> Message<'d> {
    /// Who sends it.
    pub fn sender(self) -> Participant<'d> {
        Participant {
            role: self.alphabet.ends(self.letter)[0],
            alphabet: self.alphabet,
        }
    }

    /// Who receives it.
    pub fn receiver(self) -> Participant<'d> {
        Participant {
            role: self.alphabet.ends(self.letter)[1],
            alphabet: self.alphabet,
        }
    }

    /// Its label, without the payload.
    pub fn label(self) -> &'d str {
        &self.alphabet.message(self.letter).label
    }

    /// The names of its payload's types, such as `int` or `G@p`.
    pub fn payload(self) -> Vec<String> {
        self.alphabet
            .message(self.letter)
            .payload
            .iter()
            .map(Sort::plain)
            .collect()
    }

    /// Whether it is no message, but a private decision, as in `p picks x : bool`. Then
    /// its sender and its receiver are whoever decides, its label is the variable, and
    /// its payload is the value.
    pub fn is_pick(self) -> bool {
        self.alphabet.is_pick(self.letter)
    }

    /// Whether the two share no participant, so that their order cannot be observed.
    pub fn is_independent_of(self, other: Message) -> bool {
        let names =
            |message: Message<'d>| [message.sender().name(), message.receiver().name()];
        let own = names(self);
        !own.contains(&other.sender().name()) && !own.contains(&other.receiver().name())
    }

    /// Its place among the item's messages, from 0.
    pub fn index(self) -> usize {
        self.letter.index()
    }

    /// The message by name, as a report has it.
    pub fn to_step(self) -> Step {
        self.alphabet.step(self.letter)
    }
}

impl fmt::Display for Participant<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}

/// As in `p → q : order(int)`.
impl fmt::Display for Message<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.alphabet.show(self.letter, None))
    }
}

known_by_index!(Participant<'_>);
known_by_index!(Message<'_>);

impl fmt::Debug for Participant<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "Participant({self})")
    }
}

impl fmt::Debug for Message<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "Message({self})")
    }
}

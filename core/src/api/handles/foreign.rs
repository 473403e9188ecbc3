//! The error for a handle that is given to something that it does not belong to.

use std::fmt;

use super::{Message, Participant};
use crate::base::automata::Letter;
use crate::model::document::Document;
use crate::model::protocol::{self, Alphabet, Role};

/// A message, a participant or a state was used where it does not belong.
///
/// ```
/// use rendez::{Document, ForeignHandle};
///
/// let [first, second] = ["p -> q : a", "x -> y : b"].map(|text| Document::parse(text, None));
/// let automaton = first.protocol("Main").unwrap().automaton()?;
/// let other = second.protocol("Main").unwrap().automaton()?;
/// let message = other.all_edges().next().unwrap().message;
/// let stepped = automaton.try_step(automaton.initial(), message);
/// assert!(matches!(stepped, Err(ForeignHandle::Message(_))));
/// # Ok::<(), rendez::LimitError>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum ForeignHandle {
    /// This message is of another document.
    Message(String),
    /// This participant is of another document, or has no part in the item.
    Participant(String),
    /// The state with this index is of another automaton.
    State(usize),
}

impl Message<'_> {
    /// The letter of `alphabet` with the same participants, label and payload.
    pub(crate) fn letter_in(self, alphabet: &Alphabet) -> Option<Letter> {
        if std::ptr::eq(self.alphabet, alphabet) {
            return Some(self.letter);
        }
        let (from, to) = (
            alphabet.role(self.sender().name())?,
            alphabet.role(self.receiver().name())?,
        );
        alphabet.letter(&protocol::Message {
            from,
            to,
            ..self.alphabet.message(self.letter).clone()
        })
    }

    /// As `letter_in`, where `alphabet` is of `document`, and the message must be too.
    pub(crate) fn letter_of(
        self,
        document: &Document,
        alphabet: &Alphabet,
    ) -> Result<Option<Letter>, ForeignHandle> {
        match std::ptr::eq(self.alphabet, alphabet) || owns(document, self.alphabet) {
            true => Ok(self.letter_in(alphabet)),
            false => Err(ForeignHandle::Message(self.to_string())),
        }
    }
}

impl Participant<'_> {
    /// Its role in `alphabet`, which is of `document`.
    pub(crate) fn role_of(
        self,
        document: &Document,
        alphabet: &Alphabet,
    ) -> Result<Role, ForeignHandle> {
        let is_at_home =
            std::ptr::eq(self.alphabet, alphabet) || owns(document, self.alphabet);
        let role = alphabet.role(self.name()).filter(|_| is_at_home);
        role.ok_or_else(|| ForeignHandle::Participant(self.name().to_owned()))
    }

    /// The role of its name in `alphabet`, for the methods that cannot return an error.
    #[track_caller]
    pub(crate) fn expect_role_in(self, alphabet: &Alphabet) -> Role {
        if std::ptr::eq(self.alphabet, alphabet) {
            return self.role;
        }
        let Some(role) = alphabet.role(self.name()) else {
            panic!("{}", ForeignHandle::Participant(self.name().to_owned()))
        };
        role
    }
}

fn owns(document: &Document, alphabet: &Alphabet) -> bool {
    let model = &document.model;
    model
        .items()
        .filter_map(|item| model.alphabet(item))
        .any(|own| std::ptr::eq(own, alphabet))
}

impl fmt::Display for ForeignHandle {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            ForeignHandle::Message(message) => {
                write!(out, "The message {message} is of another document.")
            }
            ForeignHandle::Participant(name) => {
                write!(out, "The participant {name} is of another document or item.")
            }
            ForeignHandle::State(index) => {
                write!(out, "The state {index} is of another automaton.")
            }
        }
    }
}

impl std::error::Error for ForeignHandle {}

//! What the states of a participant's automaton know of the protocol.

use std::fmt;

use super::{Automaton, LimitError, Message, StateId};
use crate::base::budget::Budget;
use crate::model::projection::knowledge;
use crate::model::protocol::{Alphabet, Role};

/// Why [`Automaton::try_knowledge`] has no answer.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum KnowledgeError {
    /// The automaton that was asked is not a participant's.
    NoOwner,
    /// The other automaton is not of the protocol that the participant follows.
    OtherProtocol,
    /// The budget ran out.
    Limit(LimitError),
}

impl Automaton<'_> {
    /// What a participant knows: for each state of this local automaton, by its index,
    /// the states of `protocol` that it cannot tell apart there, in order. It may take
    /// `budget` steps.
    ///
    /// `protocol` is the whole, or one part, of the protocol that this automaton is
    /// projected from or implements. The product of its own system will do too.
    ///
    /// ```
    /// use rendez::{Document, KnowledgeError};
    ///
    /// let document = Document::parse("p -> q : a . q -> r : b", None);
    /// let protocol = document.protocol("Main").unwrap();
    /// let (global, system) = (protocol.automaton()?, protocol.projections()?);
    /// let r = system.try_automaton(system.participant("r").unwrap())?;
    ///
    /// // Until it hears from q, r cannot tell whether p has spoken.
    /// assert_eq!(r.try_knowledge(&global, 1_000)?[0].len(), 2);
    /// assert_eq!(global.try_knowledge(&r, 1_000), Err(KnowledgeError::NoOwner));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn try_knowledge(
        &self,
        protocol: &Automaton,
        budget: u64,
    ) -> Result<Vec<Vec<StateId>>, KnowledgeError> {
        let role = self.owner.ok_or(KnowledgeError::NoOwner)?;
        if protocol.owner.is_some() || !self.follows(protocol.alphabet) {
            return Err(KnowledgeError::OtherProtocol);
        }
        self.known_states(role, protocol, budget)
            .map_err(KnowledgeError::Limit)
    }

    /// As [`try_knowledge`](Self::try_knowledge), but it can take a similar protocol for
    /// the right one.
    ///
    /// # Panics
    ///
    /// If this automaton has no [`owner`](Self::owner), or if `protocol` has other messages
    /// than the protocol that it is projected from or implements.
    #[deprecated(note = "use `try_knowledge`, which refuses any other protocol")]
    pub fn knowledge(
        &self,
        protocol: &Automaton,
        budget: u64,
    ) -> Result<Vec<Vec<StateId>>, LimitError> {
        let role = self.owner.expect("only a participant knows something");
        let mut shared = protocol.alphabet.letters().take(self.alphabet.letter_count());
        let is_related = std::ptr::eq(protocol.alphabet, self.alphabet)
            || shared.all(|letter| {
                Message { letter, alphabet: protocol.alphabet }.letter_in(self.alphabet)
                    == Some(letter)
            });
        assert!(is_related, "this participant has no part in that protocol");
        self.known_states(role, protocol, budget)
    }

    /// Whether `alphabet` is that of this automaton's own item, or of the protocol that the
    /// item implements.
    fn follows(&self, alphabet: &Alphabet) -> bool {
        let model = &self.document.model;
        let has = |item, wanted: &Alphabet| {
            model.alphabet(item).is_some_and(|own| std::ptr::eq(own, wanted))
        };
        std::ptr::eq(self.alphabet, alphabet)
            || model.items().any(|item| {
                has(item, self.alphabet) && has(model.specifying(item), alphabet)
            })
    }

    fn known_states(
        &self,
        role: Role,
        protocol: &Automaton,
        budget: u64,
    ) -> Result<Vec<Vec<StateId>>, LimitError> {
        let steps = &mut Budget::new(budget);
        let known = knowledge(&protocol.dfa, &self.dfa, self.alphabet, role, steps)
            .map_err(LimitError::of("Listing what each state knows", budget))?;
        let ids = |states: Vec<_>| {
            states.into_iter().map(|number| protocol.state_id(number)).collect()
        };
        Ok(known.into_iter().map(ids).collect())
    }
}

impl fmt::Display for KnowledgeError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            KnowledgeError::NoOwner => {
                out.write_str("Only a participant's automaton knows something.")
            }
            KnowledgeError::OtherProtocol => {
                out.write_str("This is not the protocol that the participant follows.")
            }
            KnowledgeError::Limit(error) => error.fmt(out),
        }
    }
}

impl std::error::Error for KnowledgeError {}

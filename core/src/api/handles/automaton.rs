//! Automata, to walk state by state.

use std::borrow::Cow;
use std::fmt;

use super::{ForeignHandle, LimitError, Message, Participant};
use crate::base::automata::{Dfa, State};
use crate::base::budget::Budget;
use crate::model::document::Document;
use crate::model::projection::knowledge;
use crate::model::protocol::decompile::Machine;
use crate::model::protocol::{Alphabet, Role, StateNames};
use crate::model::system::{self, explore};
use crate::syntax::print;

/// A state of one [`Automaton`]. A method of another automaton may panic if given it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StateId(pub(crate) State);

/// A transition.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Edge<'d> {
    /// The state that it leaves.
    pub from: StateId,
    /// What is sent. A participant's automaton has the whole message, whichever side it
    /// is on.
    pub message: Message<'d>,
    /// The state that it enters.
    pub to: StateId,
}

/// A deterministic automaton over messages: a protocol, one participant's type, or a
/// product. Every state is reachable. It displays in Rendez's notation.
///
/// ```
/// let document = rendez::Document::parse("p -> q : { yes . q -> r : go, no }", None);
/// let automaton = document.protocol("Main").unwrap().automaton()?;
///
/// let mut state = automaton.initial();
/// while let Some(edge) = automaton.edges(state).next() {
///     println!("{}", edge.message);
///     state = edge.to;
/// }
/// assert!(automaton.is_final(state));
/// # Ok::<(), rendez::LimitError>(())
/// ```
#[derive(Debug, Clone)]
pub struct Automaton<'d> {
    pub(crate) document: &'d Document,
    dfa: Cow<'d, Dfa>,
    alphabet: &'d Alphabet,
    owner: Option<Role>,
    names: &'d StateNames,
}

/// The synchronous product of a [`System`](super::System). A state that is not final and
/// has no edge is a deadlock.
pub struct Product<'d> {
    pub(super) document: &'d Document,
    pub(super) inner: explore::Product,
    pub(super) system: &'d system::System,
}

impl StateId {
    /// Its place among [`Automaton::states`], from 0.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl<'d> Automaton<'d> {
    pub(crate) fn new(
        document: &'d Document,
        Machine { dfa, alphabet, owner, names }: Machine<'d>,
    ) -> Self {
        Automaton {
            document,
            dfa: Cow::Borrowed(dfa),
            alphabet,
            owner,
            names,
        }
    }

    pub(super) fn global(
        document: &'d Document,
        dfa: Cow<'d, Dfa>,
        alphabet: &'d Alphabet,
        names: &'d StateNames,
    ) -> Self {
        Automaton { document, dfa, alphabet, owner: None, names }
    }

    pub(crate) fn machine(&self) -> Machine<'_> {
        let Automaton { ref dfa, alphabet, owner, names, .. } = *self;
        Machine { dfa, alphabet, owner, names }
    }

    /// The participant whose automaton it is, unless it is global.
    pub fn owner(&self) -> Option<Participant<'d>> {
        self.owner.map(|role| Participant { role, alphabet: self.alphabet })
    }

    /// The state that it starts in, which is the first.
    pub fn initial(&self) -> StateId {
        StateId(0)
    }

    /// All its states, in order.
    pub fn states(&self) -> impl ExactSizeIterator<Item = StateId> + use<> {
        self.dfa.states().map(StateId)
    }

    /// Whether it may stop in `state`.
    pub fn is_final(&self, state: StateId) -> bool {
        self.dfa.is_final(state.0)
    }

    /// The name that an `automaton` block gave to `state`, or else its number.
    pub fn state_name(&self, state: StateId) -> String {
        self.names.of(state.0)
    }

    /// The edges out of `from`, in the order of their messages.
    pub fn edges(&self, from: StateId) -> impl ExactSizeIterator<Item = Edge<'d>> {
        self.dfa.edges(from.0).iter().map(move |edge| Edge {
            from,
            message: Message { letter: edge.letter, alphabet: self.alphabet },
            to: StateId(edge.to),
        })
    }

    /// The edges out of all its states.
    pub fn all_edges(&self) -> impl Iterator<Item = Edge<'d>> {
        self.states().flat_map(|state| self.edges(state))
    }

    /// Where `message` leads from `state`, if it has that edge. A message of another item
    /// goes by its participants, label and payload.
    #[deprecated(
        note = "use `try_step`, which tells another document's message from a missing edge"
    )]
    pub fn step(&self, state: StateId, message: Message) -> Option<StateId> {
        self.dfa.step(state.0, message.letter_in(self.alphabet)?).map(StateId)
    }

    /// Where `message` leads from `state`, if it has that edge. The message may be of any
    /// item of the same document.
    ///
    /// ```
    /// let document = rendez::Document::parse("p -> q : a . q -> r : b", None);
    /// let protocol = document.protocol("Main").unwrap();
    /// let (global, system) = (protocol.automaton()?, protocol.projections()?);
    /// let first = global.edges(global.initial()).next().unwrap().message;
    ///
    /// let [q, r] = ["q", "r"].map(|name| system.automaton(system.participant(name).unwrap()));
    /// assert!(q.try_step(q.initial(), first)?.is_some());
    /// assert!(r.try_step(r.initial(), first)?.is_none());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn try_step(
        &self,
        state: StateId,
        message: Message,
    ) -> Result<Option<StateId>, ForeignHandle> {
        if state.index() >= self.dfa.len() {
            return Err(ForeignHandle::State(state.index()));
        }
        let letter = message.letter_of(self.document, self.alphabet)?;
        Ok(letter.and_then(|letter| self.dfa.step(state.0, letter)).map(StateId))
    }

    /// What a participant knows: for each state of this local automaton, by its index,
    /// the states of `protocol` that it cannot tell apart there, in order. It may take
    /// `budget` steps.
    ///
    /// # Panics
    ///
    /// If this automaton has no [`owner`](Self::owner), or if `protocol` is not of the
    /// protocol that it is projected from or implements.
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
        let known = knowledge(
            &protocol.dfa,
            &self.dfa,
            self.alphabet,
            role,
            &mut Budget::new(budget),
        )
        .map_err(LimitError::of("Listing what each state knows", budget))?;
        Ok(known
            .into_iter()
            .map(|states| states.into_iter().map(StateId).collect())
            .collect())
    }
}

/// As a term, or as an `automaton` block where a term would be long or deep.
impl fmt::Display for Automaton<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&print::body(&self.machine().to_body(), 0))
    }
}

impl Product<'_> {
    /// Its states and edges. The states go by number.
    pub fn automaton(&self) -> Automaton<'_> {
        Automaton::global(
            self.document,
            Cow::Borrowed(&self.inner.dfa),
            &self.system.alphabet,
            StateNames::NONE,
        )
    }

    /// Each participant's own state in `state`, in the participants' order.
    pub fn configuration(
        &self,
        state: StateId,
    ) -> impl ExactSizeIterator<Item = StateId> {
        self.inner.configuration(state.0).iter().copied().map(StateId)
    }

    /// The names of those states, with commas between them.
    pub fn state_name(&self, state: StateId) -> String {
        self.system.configuration_name(self.inner.configuration(state.0))
    }
}

impl fmt::Debug for Product<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_tuple("Product").field(&self.automaton()).finish()
    }
}

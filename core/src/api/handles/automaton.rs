//! Automata, to walk state by state.

use std::borrow::Cow;
use std::fmt;

use super::state::Origin;
use super::{ForeignHandle, Message, Participant, StateId};
use crate::base::automata::{Dfa, State};
use crate::model::document::Document;
use crate::model::protocol::decompile::Machine;
use crate::model::protocol::{Alphabet, Role, StateNames};
use crate::model::system::{self, explore};
use crate::syntax::print;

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
    origin: Origin,
    pub(super) dfa: Cow<'d, Dfa>,
    pub(super) alphabet: &'d Alphabet,
    pub(super) owner: Option<Role>,
    names: &'d StateNames,
}

/// The synchronous product of a [`System`](super::System). A state that is not final and
/// has no edge is a deadlock.
pub struct Product<'d> {
    pub(super) document: &'d Document,
    pub(super) inner: explore::Product,
    pub(super) system: &'d system::System,
}

impl<'d> Automaton<'d> {
    pub(crate) fn new(
        document: &'d Document,
        Machine { dfa, alphabet, owner, names }: Machine<'d>,
    ) -> Self {
        Automaton {
            document,
            origin: Origin::new(document, dfa),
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
        // A shuffle of parts is built afresh each time, so its own address will not do.
        let origin = match dfa {
            Cow::Borrowed(kept) => Origin::new(document, kept),
            Cow::Owned(_) => Origin::new(document, alphabet),
        };
        Automaton {
            document,
            origin,
            dfa,
            alphabet,
            owner: None,
            names,
        }
    }

    /// Another automaton over the same messages, whose states go by number.
    #[cfg(feature = "playground")]
    pub(crate) fn with_dfa(&self, dfa: Dfa) -> Self {
        let names = StateNames::NONE;
        let global =
            Automaton::global(self.document, Cow::Owned(dfa), self.alphabet, names);
        Automaton { owner: self.owner, ..global }
    }

    pub(crate) fn state_id(&self, number: State) -> StateId {
        self.origin.state(number)
    }

    /// `state`, if it is one of this automaton's.
    fn own(&self, state: StateId) -> Result<StateId, ForeignHandle> {
        match state.origin == self.origin {
            true => Ok(state),
            false => Err(ForeignHandle::State(state.index())),
        }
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
        self.state_id(0)
    }

    /// All its states, in order.
    pub fn states(&self) -> impl ExactSizeIterator<Item = StateId> + use<> {
        let origin = self.origin;
        self.dfa.states().map(move |number| origin.state(number))
    }

    /// Whether it may stop in `state`.
    pub fn is_final(&self, state: StateId) -> bool {
        self.dfa.is_final(state.number)
    }

    /// The name that an `automaton` block gave to `state`, or else its number.
    pub fn state_name(&self, state: StateId) -> String {
        self.names.of(state.number)
    }

    /// The edges out of `from`, in the order of their messages.
    pub fn edges(&self, from: StateId) -> impl ExactSizeIterator<Item = Edge<'d>> {
        self.dfa.edges(from.number).iter().map(move |edge| Edge {
            from,
            message: Message { letter: edge.letter, alphabet: self.alphabet },
            to: self.state_id(edge.to),
        })
    }

    /// As [`is_final`](Self::is_final), but a state of another automaton is an error.
    ///
    /// ```
    /// let document = rendez::Document::parse("protocol G = p -> q : a; protocol H = end;", None);
    /// let [g, h] = ["G", "H"].map(|name| document.protocol(name).unwrap().automaton().unwrap());
    /// assert_eq!(g.try_is_final(g.initial()), Ok(false));
    /// assert!(g.try_is_final(h.initial()).is_err());
    /// ```
    pub fn try_is_final(&self, state: StateId) -> Result<bool, ForeignHandle> {
        Ok(self.is_final(self.own(state)?))
    }

    /// As [`state_name`](Self::state_name), but a state of another automaton is an error.
    pub fn try_state_name(&self, state: StateId) -> Result<String, ForeignHandle> {
        Ok(self.state_name(self.own(state)?))
    }

    /// As [`edges`](Self::edges), but a state of another automaton is an error.
    pub fn try_edges(
        &self,
        from: StateId,
    ) -> Result<impl ExactSizeIterator<Item = Edge<'d>>, ForeignHandle> {
        Ok(self.edges(self.own(from)?))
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
        Some(
            self.state_id(
                self.dfa.step(state.number, message.letter_in(self.alphabet)?)?,
            ),
        )
    }

    /// Where `message` leads from `state`, if it has that edge. The message may be of any
    /// item of the same document, but the state must be of this automaton.
    ///
    /// ```
    /// let document = rendez::Document::parse("p -> q : a . q -> r : b", None);
    /// let protocol = document.protocol("Main").unwrap();
    /// let (global, system) = (protocol.automaton()?, protocol.projections()?);
    /// let first = global.edges(global.initial()).next().unwrap().message;
    ///
    /// let [q, r] = ["q", "r"].map(|name| system.participant(name).unwrap());
    /// let (q, r) = (system.try_automaton(q)?, system.try_automaton(r)?);
    /// assert!(q.try_step(q.initial(), first)?.is_some());
    /// assert!(r.try_step(r.initial(), first)?.is_none());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn try_step(
        &self,
        state: StateId,
        message: Message,
    ) -> Result<Option<StateId>, ForeignHandle> {
        let state = self.own(state)?;
        let letter = message.letter_of(self.document, self.alphabet)?;
        let next = letter.and_then(|letter| self.dfa.step(state.number, letter));
        Ok(next.map(|number| self.state_id(number)))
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
        Automaton {
            document: self.document,
            origin: Origin::new(self.document, self.system),
            dfa: Cow::Borrowed(&self.inner.dfa),
            alphabet: &self.system.alphabet,
            owner: None,
            names: StateNames::NONE,
        }
    }

    /// Each participant's own state in `state`, in the participants' order.
    pub fn configuration(
        &self,
        state: StateId,
    ) -> impl ExactSizeIterator<Item = StateId> {
        let states =
            self.inner.configuration(state.number).iter().zip(&self.system.locals);
        states.map(|(number, local)| Origin::new(self.document, local).state(*number))
    }

    /// As [`configuration`](Self::configuration), but a state that is not of the product
    /// is an error.
    pub fn try_configuration(
        &self,
        state: StateId,
    ) -> Result<impl ExactSizeIterator<Item = StateId>, ForeignHandle> {
        Ok(self.configuration(self.automaton().own(state)?))
    }

    /// The names of those states, with commas between them.
    pub fn state_name(&self, state: StateId) -> String {
        self.system.configuration_name(self.inner.configuration(state.number))
    }

    /// As [`state_name`](Self::state_name), but a state that is not of the product is an
    /// error.
    pub fn try_state_name(&self, state: StateId) -> Result<String, ForeignHandle> {
        Ok(self.state_name(self.automaton().own(state)?))
    }
}

impl fmt::Debug for Product<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_tuple("Product").field(&self.automaton()).finish()
    }
}

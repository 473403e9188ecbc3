//! Read-only handles on a document's protocols, systems, claims, processes and
//! automata.
//!
//! They wrap the library's own structures, which stay free to change.

mod automaton;
mod claim;
mod foreign;
mod index;
mod knowledge;
mod message;
mod process;
mod state;

pub use automaton::{Automaton, Edge, Product};
pub use claim::{Claim, Relation};
pub use foreign::ForeignHandle;
pub use knowledge::KnowledgeError;
pub use message::{Message, Participant};
pub use process::Process;
pub use state::StateId;

use crate::analysis::check::Options;
use crate::base::budget::{Budget, Exhausted};
use crate::base::limits::MAX_COMPILE_STEPS;
use crate::model::document::Document;
use crate::model::projection::Projected;
use crate::model::protocol::Role;
use crate::model::system;
use crate::output::report::ItemReport;
use crate::syntax::tree::ItemId;

/// A global protocol of a [`Document`].
///
/// ```
/// let document = rendez::Document::parse("protocol G = (p -> q : more)* . p -> q : done;", None);
/// let protocol = document.protocol("G").unwrap();
/// assert_eq!(protocol.automaton()?.states().len(), 2);
///
/// let system = protocol.projections()?;
/// let q = system.try_automaton(system.participant("q").unwrap())?;
/// let accepted: Vec<&str> = q.edges(q.initial()).map(|edge| edge.message.label()).collect();
/// assert_eq!(accepted, ["more", "done"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy)]
pub struct Protocol<'d> {
    pub(crate) document: &'d Document,
    item: ItemId,
    pub(crate) inner: &'d Projected,
}

/// One automaton for each participant: a written system, or a protocol's projections.
///
/// ```
/// let source = "system A { p = q!ping . q?pong; q = p?ping . p!pong; }";
/// let document = rendez::Document::parse(source, None);
/// let product = document.system("A").unwrap().product(1_000_000)?;
/// assert_eq!(product.automaton().states().len(), 3);
/// # Ok::<(), rendez::LimitError>(())
/// ```
#[derive(Clone, Copy)]
pub struct System<'d> {
    pub(crate) document: &'d Document,
    pub(crate) item: ItemId,
    pub(crate) inner: &'d system::System,
}

/// A construction passed its budget, or one of the [`limits`](crate::base::limits).
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct LimitError {
    task: &'static str,
    limit: Exhausted,
    steps: u64,
}

impl Document {
    /// The protocol of this name, if it could be read. A bare term is called `Main`.
    pub fn protocol(&self, name: &str) -> Option<Protocol<'_>> {
        Protocol::of(self, self.model.find(name)?)
    }

    /// The written system of this name, if it could be read. A protocol's own system is
    /// [`Protocol::projections`].
    pub fn system(&self, name: &str) -> Option<System<'_>> {
        let item = self
            .model
            .find(name)
            .filter(|item| self.model.protocol(*item).is_none())?;
        System::of(self, item)
    }
}

impl<'d> Protocol<'d> {
    fn of(document: &'d Document, item: ItemId) -> Option<Self> {
        Some(Protocol {
            document,
            item,
            inner: document.model.protocol(item)?,
        })
    }

    /// Its name in the document.
    pub fn name(self) -> &'d str {
        &self.document.model.name(self.item).text
    }

    /// Whether it is realizable on the network of the `options`, and why.
    ///
    /// ```
    /// use rendez::{Document, Network, Options, Verdict};
    ///
    /// let document = Document::parse("p -> q : hello + q -> p : hi", None);
    /// let (protocol, mut options) = (document.protocol("Main").unwrap(), Options::default());
    /// assert_eq!(protocol.check(&options).verdict, Verdict::Realizable);
    /// options.network = Network::Fifo;
    /// assert_eq!(protocol.check(&options).verdict, Verdict::Unrealizable);
    /// ```
    pub fn check(self, options: &Options) -> ItemReport {
        self.document
            .report_on(self.item, options)
            .expect("a protocol always has a report")
    }

    /// Whether it reads values of an endless domain such as `int`, so that its automaton,
    /// its parts and its projections have only some of its runs.
    ///
    /// ```
    /// let document = rendez::Document::parse("p -> q : m(x : int) . q -> p : n(x + 1)", None);
    /// assert!(document.protocol("Main").unwrap().is_partial());
    /// ```
    pub fn is_partial(self) -> bool {
        self.document.model.partial(self.item).is_some()
    }

    /// Its participants, in the order in which the source first mentions them.
    pub fn participants(self) -> impl ExactSizeIterator<Item = Participant<'d>> {
        Participant::all(&self.inner.alphabet)
    }

    /// Its automaton, which is minimal unless it was written as an `automaton`. This can
    /// only fail by shuffling too many [`parts`](Protocol::parts).
    pub fn automaton(self) -> Result<Automaton<'d>, LimitError> {
        let whole = self
            .inner
            .whole()
            .map_err(LimitError::of("The shuffle of `||`", MAX_COMPILE_STEPS))?;
        Ok(Automaton::global(
            self.document,
            whole,
            &self.inner.alphabet,
            &self.inner.state_names,
        ))
    }

    /// The operands of a top-level `||` that share no participant. Most protocols are one
    /// part.
    pub fn parts(self) -> impl ExactSizeIterator<Item = Automaton<'d>> {
        let parts = self.inner.parts.iter();
        parts.map(move |part| Automaton::new(self.document, self.inner.machine(part)))
    }

    /// Its projection on each participant: the messages of others erased, determinised
    /// and minimised. If any system realizes the protocol, this one does.
    pub fn projections(self) -> Result<System<'d>, LimitError> {
        let inner = self
            .inner
            .canonical()
            .map_err(LimitError::of("Projecting", MAX_COMPILE_STEPS))?;
        Ok(System { document: self.document, item: self.item, inner })
    }
}

impl<'d> System<'d> {
    pub(crate) fn of(document: &'d Document, item: ItemId) -> Option<Self> {
        Some(System {
            document,
            item,
            inner: document.model.system(item)?,
        })
    }

    /// Its item, if its automata are only a part of that, or are judged by only a part of
    /// their protocol.
    pub(crate) fn partial_item(self) -> Option<ItemId> {
        let model = &self.document.model;
        model.partial(self.item)?;
        std::ptr::eq(model.system(self.item)?, self.inner).then_some(self.item)
    }

    /// The same with types in place of values, as processes have it.
    #[cfg(feature = "playground")]
    pub(crate) fn erased(document: &'d Document, item: ItemId) -> Option<Self> {
        Some(System {
            document,
            item,
            inner: document.model.erased().system(item)?,
        })
    }

    /// Its name in the document, or that of the protocol that it is projected from.
    pub fn name(self) -> &'d str {
        &self.document.model.name(self.item).text
    }

    /// Whether it implements its protocol or, with none, is free of deadlock. For a
    /// protocol's projections this is [`Protocol::check`].
    ///
    /// ```
    /// use rendez::{Document, Options, Verdict};
    ///
    /// let document = Document::parse("system A { p = q?a . q!b; q = p?b . p!a; }", None);
    /// let report = document.system("A").unwrap().check(&Options::default());
    /// assert_eq!(report.verdict, Verdict::Deadlocks);
    /// ```
    pub fn check(self, options: &Options) -> ItemReport {
        self.document
            .report_on(self.item, options)
            .expect("a system always has a report")
    }

    /// Whether it, or its protocol, has only been unfolded in part, as
    /// [`Protocol::is_partial`] describes.
    pub fn is_partial(self) -> bool {
        self.partial_item().is_some()
    }

    /// The protocol that it is projected from, or says that it implements. A written
    /// system cannot pick, so its protocol is given without picks.
    pub fn protocol(self) -> Option<Protocol<'d>> {
        let model = &self.document.model;
        let whole = Protocol::of(self.document, model.specifying(self.item))?;
        if model.protocol(self.item).is_some_and(|own| {
            own.canonical().is_ok_and(|own| std::ptr::eq(own, self.inner))
        }) {
            return Some(whole);
        }
        Some(Protocol { inner: whole.inner.without_picks().ok()?, ..whole })
    }

    /// Its participants. Those of its protocol come first, and are equal to the
    /// protocol's.
    pub fn participants(self) -> impl ExactSizeIterator<Item = Participant<'d>> {
        Participant::all(&self.inner.alphabet)
    }

    /// The participant of this name.
    pub fn participant(self, name: &str) -> Option<Participant<'d>> {
        let alphabet = &self.inner.alphabet;
        Some(Participant { role: alphabet.role(name)?, alphabet })
    }

    /// One participant's automaton.
    ///
    /// # Panics
    ///
    /// If it has no participant of that name. [`System::try_automaton`] gives an error.
    #[deprecated(
        note = "use `try_automaton`, which refuses another document's participant, or `automata`"
    )]
    #[track_caller]
    pub fn automaton(self, participant: Participant) -> Automaton<'d> {
        self.local(participant.expect_role_in(&self.inner.alphabet))
    }

    /// Each participant with its automaton, in order.
    ///
    /// ```
    /// let document = rendez::Document::parse("system A { p = q!a; q = p?a; }", None);
    /// let automata = document.system("A").unwrap().automata();
    /// let lines: Vec<_> = automata.map(|(owner, local)| format!("{owner} = {local}")).collect();
    /// assert_eq!(lines, ["p = q!a", "q = p?a"]);
    /// ```
    pub fn automata(
        self,
    ) -> impl ExactSizeIterator<Item = (Participant<'d>, Automaton<'d>)> {
        self.participants().map(move |owner| (owner, self.local(owner.role)))
    }

    pub(crate) fn local(self, role: Role) -> Automaton<'d> {
        Automaton::new(self.document, self.inner.machine(role))
    }

    /// One participant's automaton, or an error if the participant is of another document
    /// or has no part in this system.
    ///
    /// ```
    /// let document = rendez::Document::parse("protocol G = p -> q : a; protocol H = q -> r : b;", None);
    /// let [g, h] = ["G", "H"].map(|name| document.protocol(name).unwrap().projections().unwrap());
    /// assert!(g.try_automaton(h.participant("q").unwrap()).is_ok());
    /// assert!(g.try_automaton(h.participant("r").unwrap()).is_err());
    /// ```
    pub fn try_automaton(
        self,
        participant: Participant,
    ) -> Result<Automaton<'d>, ForeignHandle> {
        let role = participant.role_of(self.document, &self.inner.alphabet)?;
        Ok(self.local(role))
    }

    /// All that the participants can do together under rendezvous. It can be
    /// exponentially large, so building it may take at most `budget` steps.
    pub fn product(self, budget: u64) -> Result<Product<'d>, LimitError> {
        let product = self.inner.product(&mut Budget::new(budget));
        Ok(Product {
            inner: product.map_err(LimitError::of("The product", budget))?,
            document: self.document,
            system: self.inner,
        })
    }
}

impl LimitError {
    fn of(task: &'static str, steps: u64) -> impl FnOnce(Exhausted) -> LimitError {
        move |limit| LimitError { task, limit, steps }
    }
}

impl std::fmt::Display for LimitError {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{} passes {}.", self.task, self.limit.limit(self.steps))
    }
}

impl std::error::Error for LimitError {}

impl std::fmt::Debug for Protocol<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_tuple("Protocol").field(&self.name()).finish()
    }
}

impl std::fmt::Debug for System<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_tuple("System").field(&self.name()).finish()
    }
}

//! The handle on a claim about two types or two protocols.

use std::fmt;

use super::Automaton;
use crate::analysis::check::Options;
use crate::model::document::Document;
use crate::model::types::{self, Declarations};
use crate::output::report::ItemReport;
use crate::syntax::tree::{self, ItemId};

/// A claim of a [`Document`], that two types are in a [`Relation`], or that two protocols
/// are equal.
///
/// ```
/// use rendez::{Document, Options, Relation, Verdict};
///
/// let document = Document::parse("claim Fewer = (⊕{ a }) <: (⊕{ a, b });", None);
/// let claim = document.claim("Fewer").unwrap();
/// assert_eq!(claim.relation(), Relation::Subtype);
/// assert_eq!(claim.types().map(|side| side.all_edges().count()), [1, 2]);
/// assert_eq!(claim.check(&Options::default()).verdict, Verdict::Holds);
/// ```
#[derive(Clone, Copy)]
pub struct Claim<'d> {
    document: &'d Document,
    item: ItemId,
    /// There is none if the claim is about protocols.
    inner: Option<types::Claim>,
}

/// What a [`Claim`] says of its two types.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Relation {
    /// `T <: U`: code that behaves as the first may stand where the second is expected.
    Subtype,
    /// `T dual U`: each receives just what the other sends.
    Dual,
    /// `T == U`: they behave alike. Two protocols have the same words and endless runs, up
    /// to the order of independent messages.
    Equal,
}

impl Document {
    /// The claim of this name, if it and its two sides could be read, and their automata
    /// are within the limits.
    pub fn claim(&self, name: &str) -> Option<Claim<'_>> {
        let item = self.model.find(name)?;
        let claim = Claim {
            document: self,
            item,
            inner: self.model.claim(item),
        };
        (claim.inner.is_some() || claim.protocols().is_some()).then_some(claim)
    }
}

impl<'d> Claim<'d> {
    /// Its name in the document.
    pub fn name(self) -> &'d str {
        &self.document.model.name(self.item).text
    }

    /// What it says of its two types.
    pub fn relation(self) -> Relation {
        match self.inner.map_or(tree::Relation::Equal, |inner| inner.relation) {
            tree::Relation::Subtype => Relation::Subtype,
            tree::Relation::Dual => Relation::Dual,
            tree::Relation::Equal => Relation::Equal,
        }
    }

    /// The automata of its two types or protocols, in the order in which they are written.
    pub fn types(self) -> [Automaton<'d>; 2] {
        let automaton =
            |side| Automaton::new(self.document, self.document.model.machine(side));
        let types = self.inner.map(|inner| inner.types.map(automaton));
        types
            .or_else(|| self.protocols())
            .expect("a claim that was read has two sides")
    }

    fn protocols(self) -> Option<[Automaton<'d>; 2]> {
        let [first, second] = self.document.model.equated(self.item)?.map(|protocol| {
            let (whole, names) = (protocol.whole().ok()?, &protocol.state_names);
            Some(Automaton::global(self.document, whole, &protocol.alphabet, names))
        });
        Some([first?, second?])
    }

    /// Whether it holds. If not, the witness is a run to where two types differ,
    /// or a run that only one of two protocols has. Over
    /// [`Network::Fifo`](crate::Network::Fifo), a subtype may send early.
    ///
    /// ```
    /// use rendez::{Document, Network, Options, Verdict};
    ///
    /// let document = Document::parse("claim Early = (!int . ?bool) <: (?bool . !int);", None);
    /// let (claim, mut options) = (document.claim("Early").unwrap(), Options::default());
    /// assert_eq!(claim.check(&options).verdict, Verdict::Fails);
    /// options.network = Network::Fifo;
    /// assert_eq!(claim.check(&options).verdict, Verdict::Holds);
    /// ```
    pub fn check(self, options: &Options) -> ItemReport {
        self.document
            .report_on(self.item, options)
            .expect("a claim that was read has a report")
    }
}

impl fmt::Debug for Claim<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_tuple("Claim").field(&self.name()).finish()
    }
}

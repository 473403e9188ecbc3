//! The places in a protocol's text where messages can be put in, and what stands there.

use std::ops::Range;

use super::cast::{Cast, Scope, VariableId, Who};
use crate::base::diagnostic::Edit;

/// An index into [`Sites::places`].
pub type Site = usize;

pub struct Place {
    pub offset: usize,
    pub scope: Vec<VariableId>,
    pub spot: Spot,
}

/// What a site is to someone who reads the protocol.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Spot {
    /// Just before a message. Some other site comes to the same.
    Before,
    /// Just after this exchange.
    After(usize),
    /// The start of this branch of this fork.
    Branch(usize, usize),
    /// The head of a `rec` or a `for`.
    Round,
    /// The start of any other term, or the end of one in brackets or braces.
    Other,
}

/// A message as it is written. With `<->` or several receivers, it stands for more.
pub struct WrittenExchange {
    pub label: String,
    pub is_pick: bool,
    /// The sender of the first message that it stands for, and the receiver of the last.
    pub ends: [Who; 2],
    /// The site before the message. A label between braces has none, because that site
    /// belongs to the whole choice.
    pub before: Option<Site>,
    pub after: Site,
}

/// A choice, an `if`, a starred loop, or a state with several edges.
pub struct Fork {
    pub branches: Vec<Branch>,
    pub kind: ForkKind,
    /// Its first message, if it has one of its own.
    pub opening: Option<usize>,
    /// The site before a choice between braces.
    pub before: Option<Site>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum ForkKind {
    Choice,
    Loop,
    /// An `if`, with its condition.
    If(String),
}

pub struct Branch {
    /// A word that names the branch, such as its first label.
    pub name: String,
    /// The site at the start of the branch. A branch between braces has none.
    pub start: Option<Site>,
    /// The exchange that it is certain to start with.
    pub first: Option<usize>,
}

/// A value that is sent or picked, or the variable of a `for +`.
pub struct Binding {
    pub variable: VariableId,
    /// The first site at which it has been decided.
    pub site: Site,
    /// Who decides it, and who else knows it by then. They may be the same.
    pub knowers: [Who; 2],
}

/// What to write at an offset.
pub enum Insertion {
    /// The site's messages, each followed by a dot.
    Before(Site),
    /// The site's messages, each after a dot.
    After(Site),
    /// The site's messages as the `else` of an `if` that has none.
    Else(Site),
    /// A bracket, if one of these sites has a message.
    Bracket(char, Vec<Range<Site>>),
}

pub struct Sites {
    pub places: Vec<Place>,
    pub exchanges: Vec<WrittenExchange>,
    pub forks: Vec<Fork>,
    pub bindings: Vec<Binding>,
    pub cast: Cast,
    /// In the order of their offsets.
    pub slots: Vec<(usize, Insertion)>,
}

impl Sites {
    pub fn scope(&self, site: Site) -> &Scope {
        &self.places[site].scope
    }

    /// The edits that put in these messages, each at its site, in order.
    pub fn edits(&self, mut messages: Vec<(Site, String)>) -> Vec<Edit> {
        messages.sort_by_cached_key(|(site, _)| *site);
        let within = |sites: &Range<Site>| {
            let [start, end] = [sites.start, sites.end]
                .map(|bound| messages.partition_point(|(site, _)| *site < bound));
            messages[start..end].iter().map(|(_, text)| text)
        };
        let texts = self.slots.chunk_by(|a, b| a.0 == b.0).map(|slots| {
            let pieces = slots.iter().map(|(_, slot)| match slot {
                Insertion::Before(site) => {
                    within(&(*site..site + 1)).map(|text| format!("{text} . ")).collect()
                }
                Insertion::After(site) => {
                    within(&(*site..site + 1)).map(|text| format!(" . {text}")).collect()
                }
                Insertion::Else(site) => {
                    let joints = [" else "].into_iter().chain(std::iter::repeat(" . "));
                    let steps = joints.zip(within(&(*site..site + 1)));
                    steps.map(|(joint, text)| format!("{joint}{text}")).collect()
                }
                Insertion::Bracket(bracket, sites) => sites
                    .iter()
                    .flat_map(within)
                    .take(1)
                    .map(|_| bracket)
                    .collect::<String>(),
            });
            Edit::insert(slots[0].0, pieces.collect::<String>())
        });
        texts.filter(|edit| !edit.text.is_empty()).collect()
    }
}

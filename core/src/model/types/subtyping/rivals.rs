//! Finds the edges that might match a message, among those with its partner and label.
//! Each value makes a message of its own, so there can be thousands of those.

use rustc_hash::FxHashMap;

use crate::base::automata::Edge;
use crate::model::types::{Declarations, Endpoint, Type};
use crate::syntax::tree::Sort;

/// A payload's base types and values, with a gap for each endpoint and each sort of
/// numbers. Two payloads can fit only if these are the same.
pub type Bases<'a> = Vec<Option<&'a Sort>>;

/// The bases of an edge of `owner`. There are none if a type in it is unknown, and so
/// fits everything.
pub fn bases(
    declarations: &impl Declarations,
    owner: Endpoint,
    edge: Edge,
) -> Option<Bases<'_>> {
    let payload = &declarations.machine(owner).alphabet.message(edge.letter).payload;
    let places = payload.iter().map(|sort| match declarations.type_of(sort) {
        Type::Base(base) => Some((!base.is_number()).then_some(sort)),
        Type::Endpoint(_) => Some(None),
        Type::Unknown => None,
    });
    places.collect()
}

/// The edges of one state that have the same partner, direction and label.
#[derive(Default)]
pub struct Rivals<'a> {
    pub all: Vec<Edge>,
    by_bases: FxHashMap<Option<Bases<'a>>, Vec<Edge>>,
}

impl<'a> Rivals<'a> {
    pub fn add(&mut self, edge: Edge, bases: Option<Bases<'a>>) {
        self.all.push(edge);
        self.by_bases.entry(bases).or_default().push(edge);
    }

    /// Those whose payloads might fit one that has these `bases`.
    pub fn fitting(&self, bases: Option<Bases<'a>>) -> &[Edge] {
        if bases.is_none() || self.by_bases.contains_key(&None) {
            return &self.all;
        }
        self.by_bases.get(&bases).map_or(&[], Vec::as_slice)
    }
}

//! Two protocols of one document, as the claim `G == H` compares them.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::{PickLabels, difference, is_realizable, relabelled};
use crate::base::automata::{Dfa, Letter, Search};
use crate::base::budget::{Bounded, Budget, side_share};
use crate::model::document::Model;
use crate::model::projection::Projected;
use crate::model::protocol::Alphabet;
use crate::model::protocol::membership::{Extent, Views, first_loss};
use crate::model::types::{Declarations, Type, representatives};
use crate::syntax::tree::Sort;

/// Two protocols over one shared alphabet. In it, picks that differ only in their variables
/// are one letter, and so are messages whose payloads are equal types.
pub struct Pair<'a> {
    /// Each protocol's automaton, in its own letters.
    pub wholes: [Cow<'a, Dfa>; 2],
    /// For each protocol, the shared letter of each of its own.
    pub letters: [Vec<Option<Letter>>; 2],
    alphabet: Alphabet,
    shared: [Dfa; 2],
}

/// A run that only one of two protocols has.
pub struct Surplus {
    /// The protocol that has it, with 0 for the first.
    pub side: usize,
    /// The run, in that protocol's letters.
    pub run: Vec<Letter>,
    /// Whether the other can take all its steps, and only cannot end there. Otherwise it
    /// can take all but the last.
    pub is_ending: bool,
}

/// For each session type in a payload of these alphabets, the first that is equal to it.
fn equal_types<'a>(
    model: &Model,
    alphabets: [&'a Alphabet; 2],
) -> FxHashMap<&'a Sort, &'a Sort> {
    let sorts = alphabets.into_iter().flat_map(|alphabet| {
        alphabet
            .letters()
            .flat_map(|letter| &alphabet.message(letter).payload)
    });
    let typed = Vec::from_iter(sorts.filter_map(|sort| match model.type_of(sort) {
        Type::Endpoint(endpoint) => Some((sort, endpoint)),
        Type::Base(_) | Type::Unknown => None,
    }));
    let classes = representatives(model, typed.iter().map(|(_, endpoint)| *endpoint));
    let mut firsts = FxHashMap::default();
    (typed.into_iter())
        .map(|(sort, endpoint)| (sort, *firsts.entry(classes[&endpoint]).or_insert(sort)))
        .collect()
}

impl<'a> Pair<'a> {
    pub fn new(
        model: &Model,
        protocols: [&'a Projected; 2],
        budget: &mut Budget,
    ) -> Bounded<Self> {
        let sources = protocols.map(|protocol| &*protocol.alphabet);
        let (labels, types) = (PickLabels::new(sources), equal_types(model, sources));
        let mut alphabet = Alphabet::default();
        let letters = sources.map(|source| {
            source.names().for_each(|name| _ = alphabet.add_role(name));
            Vec::from_iter(source.letters().map(|letter| {
                let mut message = labels.message(letter, source, &alphabet)?;
                for sort in &mut message.payload {
                    *sort = types.get(sort).copied().unwrap_or(sort).clone();
                }
                Some(alphabet.add_letter(message))
            }))
        });
        let wholes = [protocols[0].whole()?, protocols[1].whole()?];
        let mut share = |side: usize| relabelled(&wholes[side], &letters[side], budget);
        let shared = [share(0)?, share(1)?];
        Ok(Pair { wholes, letters, alphabet, shared })
    }

    /// A run that only one of the protocols has, cut off where the other gives out.
    pub fn surplus(&self, budget: &mut Budget) -> Bounded<Option<Surplus>> {
        let steps = side_share(budget.left());
        let are_realizable = || {
            self.shared
                .iter()
                .all(|dfa| is_realizable(dfa, &self.alphabet, steps))
        };
        let found =
            difference(self.shared.each_ref(), &self.alphabet, are_realizable, budget)?;
        let Some((side, extra)) = found else { return Ok(None) };
        let lost = first_loss(extra.word.len(), |length| {
            Ok(self
                .find(1 - side, &extra.word[..length], Extent::Prefix, budget)?
                .is_none())
        })?;
        let (word, is_ending) =
            (&extra.word[..lost.unwrap_or(extra.word.len())], lost.is_none());
        let run = self.in_own_letters(side, word, is_ending, budget)?;
        Ok(Some(Surplus { side, run, is_ending }))
    }

    /// A path of one protocol, in its own letters, that has the shared `word` in some
    /// order.
    #[cfg(feature = "playground")]
    pub fn path(
        &self,
        side: usize,
        word: &[Letter],
        extent: Extent,
        budget: &mut Budget,
    ) -> Bounded<Option<Vec<Letter>>> {
        let found = self.find(side, word, extent, budget)?;
        found
            .map(|path| self.in_own_letters(side, &path, extent == Extent::Whole, budget))
            .transpose()
    }

    fn find(
        &self,
        side: usize,
        word: &[Letter],
        extent: Extent,
        budget: &mut Budget,
    ) -> Bounded<Option<Vec<Letter>>> {
        let views = Views::of_word(&self.alphabet, word);
        let found = views.find_in(&self.shared[side], &self.alphabet, extent, budget)?;
        Ok(found.map(|path| path.into_iter().map(|(letter, _)| letter).collect()))
    }

    /// The path of one protocol that has these shared letters, in this very order.
    fn in_own_letters(
        &self,
        side: usize,
        path: &[Letter],
        must_end: bool,
        budget: &mut Budget,
    ) -> Bounded<Vec<Letter>> {
        let (whole, mut key) = (&self.wholes[side], Vec::new());
        let mut search = Search::new(&[0, 0], budget)?;
        while let Some(node) = search.next(&mut key) {
            let due = path.get(key[1] as usize).copied();
            if due.is_none() && (!must_end || whole.is_final(key[0])) {
                return Ok(search.path_to(node));
            }
            for edge in whole.edges(key[0]) {
                if self.letters[side][edge.letter.index()] == due {
                    search.reach(node, edge.letter, &[edge.to, key[1] + 1], budget)?;
                }
            }
        }
        unreachable!("the shared automaton has only the protocol's paths")
    }
}

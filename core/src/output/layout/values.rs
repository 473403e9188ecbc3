//! Merges the messages that differ only in their values, so that `m(0)` to `m(3)` can be
//! drawn as `m(0..3)`.
//!
//! A merged payload stands for exactly the messages that went into it. Where it has several
//! sets of values, every combination of them is among those messages.

#[cfg(test)]
mod tests;

use std::hash::Hash;

use rustc_hash::FxHashMap;

use crate::base::automata::{Dfa, Edge, Letter};
use crate::model::document::Model;
use crate::model::protocol::decompile::Machine;
use crate::model::protocol::{Alphabet, Message};
use crate::syntax::tree::Sort;

/// The most ranges and single values that are written for one set. The middle of a longer
/// list is left out.
const MOST_PIECES: usize = 5;

/// Messages that are drawn as one.
pub struct ValueGroup {
    /// A type, a value, or a set of values such as `0..3` or `red|green`, for each place.
    pub payload: Vec<String>,
    /// The positions of the messages in the list that was merged, in order.
    pub members: Vec<usize>,
}

/// `message` without its values. Messages differ only in value if these are equal.
pub fn shape(model: &Model, message: &Message) -> Message {
    let blank = |sort: &Sort| match model.type_of_value(sort) {
        Some(_) => Sort::Named(String::new()),
        None => sort.clone(),
    };
    let payload = message.payload.iter().map(blank).collect();
    Message { payload, ..message.clone() }
}

/// Divides `messages` into groups, in the order of their first members. Each message comes
/// with a number, such as the state that it leads to, and only equal numbers are merged.
pub fn merge_values(model: &Model, messages: &[(usize, &Message)]) -> Vec<ValueGroup> {
    let shapes = messages.iter().map(|(kind, message)| (*kind, shape(model, message)));
    let mut groups = Vec::new();
    for alike in classes(shapes) {
        let single = |at: &usize| Combinations {
            sets: messages[*at]
                .1
                .payload
                .iter()
                .map(|sort| vec![sort.plain()])
                .collect(),
            members: vec![*at],
        };
        let places = (0..messages[alike[0]].1.payload.len()).rev();
        let merged = places.fold(alike.iter().map(single).collect(), merge_place);
        groups.extend(merged.into_iter().map(|Combinations { sets, members }| {
            let payload = sets.iter().map(|set| written(set)).collect();
            ValueGroup { payload, members }
        }));
    }
    groups.iter_mut().for_each(|group| group.members.sort_unstable());
    groups.sort_by_cached_key(|group| group.members[0]);
    groups
}

/// All the payloads that have one value of each set.
struct Combinations {
    sets: Vec<Vec<String>>,
    members: Vec<usize>,
}

/// Joins the combinations that differ only at `place`.
fn merge_place(all: Vec<Combinations>, place: usize) -> Vec<Combinations> {
    let others = all.iter().map(|each| (&each.sets[..place], &each.sets[place + 1..]));
    let join = |class: Vec<usize>| {
        let parts = || class.iter().map(|at| &all[*at]);
        let mut set = Vec::from_iter(parts().flat_map(|part| part.sets[place].clone()));
        set.sort_by_cached_key(|value| (value.parse::<i64>().ok(), value.clone()));
        set.dedup();
        let mut sets = all[class[0]].sets.clone();
        sets[place] = set;
        let members = parts().flat_map(|part| part.members.clone()).collect();
        Combinations { sets, members }
    };
    classes(others).into_iter().map(join).collect()
}

/// The positions of equal keys, in the order in which each key first comes.
fn classes<K: Hash + Eq>(keys: impl Iterator<Item = K>) -> Vec<Vec<usize>> {
    let (mut classes, mut numbers) = (Vec::<Vec<usize>>::new(), FxHashMap::default());
    for (at, key) in keys.enumerate() {
        let number = *numbers.entry(key).or_insert(classes.len());
        classes.resize_with(classes.len().max(number + 1), Vec::new);
        classes[number].push(at);
    }
    classes
}

/// A sorted set of values, with consecutive numbers as ranges.
fn written(set: &[String]) -> String {
    let follows = |low: &String, high: &String| {
        let next = low.parse::<i64>().ok().and_then(|low| low.checked_add(1));
        next.is_some() && next == high.parse().ok()
    };
    let mut pieces = Vec::from_iter(set.chunk_by(follows).map(|range| match range {
        [low, .., high] => format!("{low}..{high}"),
        single => single.concat(),
    }));
    if pieces.len() > MOST_PIECES {
        pieces.splice(MOST_PIECES - 2..pieces.len() - 1, ["…".to_owned()]);
    }
    pieces.join("|")
}

/// An automaton in which the edges between two states that differ only in value are one.
pub struct MergedMachine<'a> {
    original: Machine<'a>,
    dfa: Dfa,
    /// The original letters, and after them one for each merged payload.
    alphabet: Alphabet,
    /// For each letter, the original ones that it stands for.
    members: Vec<Vec<Letter>>,
}

impl<'a> MergedMachine<'a> {
    pub fn new(model: &Model, original: Machine<'a>) -> Self {
        let mut alphabet = original.alphabet.clone();
        let mut members = Vec::from_iter(alphabet.letters().map(|letter| vec![letter]));
        let (mut dfa, mut known) = (Dfa::default(), FxHashMap::default());
        for state in original.dfa.states() {
            let edges = original.dfa.edges(state);
            let entry =
                |edge: &Edge| (edge.to as usize, original.alphabet.message(edge.letter));
            let groups = merge_values(model, &Vec::from_iter(edges.iter().map(entry)));
            let merged = groups.into_iter().map(|group| {
                let first = edges[group.members[0]];
                if group.members.len() == 1 {
                    return first;
                }
                let letters =
                    Vec::from_iter(group.members.iter().map(|at| edges[*at].letter));
                let letter = *known.entry(letters).or_insert_with_key(|letters| {
                    let mut message = original.alphabet.message(first.letter).clone();
                    message.payload =
                        group.payload.into_iter().map(Sort::Named).collect();
                    members.push(letters.clone());
                    alphabet.add_copy(message)
                });
                Edge { letter, ..first }
            });
            dfa.push_state(original.dfa.is_final(state), merged);
        }
        MergedMachine { original, dfa, alphabet, members }
    }

    pub fn machine(&self) -> Machine<'_> {
        Machine {
            dfa: &self.dfa,
            alphabet: &self.alphabet,
            ..self.original
        }
    }

    /// The original letters that `letter` stands for.
    pub fn members(&self, letter: Letter) -> &[Letter] {
        &self.members[letter.index()]
    }
}

//! Moves and automata with values, made small enough to show.

use std::ops::Range;

use rendez::playground::{Values, folded};
use rendez::{Action, Automaton, Message, Move, Step};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::MOST_MOVES;

/// The most values to choose from for one move.
const MOST_VALUES: usize = 1_000;

/// Some of a frame's moves, which follow one another and differ only in value.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Moves {
    pub first: usize,
    pub count: usize,
}

impl Moves {
    pub fn one(first: usize) -> Moves {
        Moves { first, count: 1 }
    }

    /// The first of these moves, with as many of the others as follow it without a gap.
    pub(crate) fn among(numbers: impl Iterator<Item = usize>) -> Option<Moves> {
        let mut numbers = Vec::from_iter(numbers);
        numbers.sort_unstable();
        let unbroken = numbers.chunk_by(|low, high| low + 1 == *high).next()?;
        Some(Moves { first: unbroken[0], count: unbroken.len() })
    }

    pub fn numbers(self) -> Range<usize> {
        self.first..self.first + self.count
    }
}

/// The moves to offer, with those that differ only in value side by side.
pub(crate) struct Offered<T> {
    pub moves: Vec<T>,
    pub buttons: Vec<Moves>,
    /// Whether some were left out.
    pub has_more: bool,
}

impl<T> Offered<T> {
    pub fn new<'d>(
        values: Values,
        moves: Vec<T>,
        describe: impl Fn(&T) -> (Option<Action>, Message<'d>),
    ) -> Self {
        let (total, mut numbers) = (moves.len(), FxHashMap::default());
        let mut groups: Vec<Vec<T>> = Vec::new();
        for next in moves {
            let (action, message) = describe(&next);
            // The moves of a claim can come from two items, which number their roles apart.
            let ends = [message.sender(), message.receiver()].map(|role| role.name());
            let key = (action, ends, values.shape(message));
            let number = *numbers.entry(key).or_insert(groups.len());
            groups.resize_with(groups.len().max(number + 1), Vec::new);
            groups[number].push(next);
        }
        let (mut moves, mut buttons) = (Vec::new(), Vec::new());
        for mut group in groups.into_iter().take(MOST_MOVES) {
            group.sort_by_cached_key(|next| {
                let payload = describe(next).1.payload();
                Vec::from_iter(payload.iter().map(|value| value.parse::<i64>().ok()))
            });
            group.truncate(MOST_VALUES);
            buttons.push(Moves { first: moves.len(), count: group.len() });
            moves.extend(group);
        }
        Offered { has_more: moves.len() < total, moves, buttons }
    }
}

/// The steps of `moves`, with those that differ only in value and have equal tags as one.
pub(crate) fn merged_steps<'d, T: PartialEq + Clone>(
    values: Values,
    moves: impl Iterator<Item = (Move<'d>, T)>,
) -> Vec<(Step, T)> {
    let (moves, mut kinds) = (Vec::from_iter(moves), Vec::new());
    let entries = Vec::from_iter(moves.iter().map(|(next, tag)| {
        let kind = (next.action(), tag);
        let known = kinds.iter().rposition(|other| *other == kind);
        kinds.extend(known.is_none().then_some(kind));
        (known.unwrap_or(kinds.len() - 1), next.message())
    }));
    let steps = values.merge(&entries).into_iter().map(|group| {
        let (first, tag) = &moves[group.members[0]];
        let mut step = first.to_step();
        step.payload = group.payload;
        (step, tag.clone())
    });
    steps.collect()
}

/// The automaton to show for `automaton`, and if that is a folded one, how many states it
/// stands for.
pub(crate) fn compact<'d>(automaton: &Automaton<'d>) -> (Automaton<'d>, Option<usize>) {
    let size = automaton.states().len();
    match folded(automaton) {
        Some(small) => (small, Some(size)),
        None => (automaton.clone(), None),
    }
}

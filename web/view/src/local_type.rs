//! A local type as lines to show, marked with where a run stands in it.

use rendez::playground::is_binary;
use rendez::playground::typeset::{Branch, Line, LocalType, Mark, Notation, Place};
use rendez::{Automaton, Message, Step};
use serde::{Deserialize, Serialize};

use crate::{Moves, key};

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct WrittenType {
    pub lines: Vec<Line>,
    /// The place that the run has come to, unless that was left out.
    pub current: Option<usize>,
    /// The branch by which the run came there.
    pub last: Option<Mark>,
    /// For each place, its branches.
    pub branches: Vec<Vec<WrittenBranch>>,
    /// Whether the run has come to an `end`, which may not be written.
    pub is_over: bool,
    /// Whether some of its equations were left out.
    pub is_cut: bool,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct WrittenBranch {
    pub key: String,
    /// The moves that take it, if it is enabled.
    pub enabled: Option<Moves>,
}

impl WrittenType {
    /// The type of `owner` before any step, on lines of `width` characters.
    pub fn new(local: &LocalType, owner: &str, notation: Notation, width: usize) -> Self {
        let branch = |Branch { sends, partner, label, .. }: &Branch| WrittenBranch {
            key: if *sends {
                key(owner, partner, label)
            } else {
                key(partner, owner, label)
            },
            enabled: None,
        };
        let places = 0..local.places.len();
        WrittenType {
            lines: local.texts(notation).flat_map(|text| text.lines(width)).collect(),
            branches: places
                .map(|place| local.branches(place).iter().map(branch).collect())
                .collect(),
            is_cut: local.roots.len() < local.equations,
            ..WrittenType::default()
        }
    }

    /// Follows the messages of `path`, by their indices. What a choice leads to may be
    /// written more than once, and only the copy that the path comes to is marked.
    /// `enabled` gives the move that takes a message from there.
    pub fn follow(
        &mut self,
        local: &LocalType,
        path: impl Iterator<Item = usize>,
        enabled: impl Fn(usize) -> Option<usize>,
    ) {
        let messages = |branch: &Branch| {
            let merged = local.merged.get(&branch.message);
            merged.cloned().unwrap_or_else(|| vec![branch.message])
        };
        self.current = local.roots.first().copied();
        for message in path {
            let step = self.current.and_then(|place| {
                let at = local
                    .branches(place)
                    .iter()
                    .position(|branch| messages(branch).contains(&message))?;
                Some((place, at))
            });
            self.last = step.map(|(place, at)| Mark::Branch(place, at));
            self.current = step
                .and_then(|(place, at)| local.resolve(local.branches(place)[at].next));
        }
        let Some(place) = self.current else { return };
        for (written, branch) in
            self.branches[place].iter_mut().zip(local.branches(place))
        {
            written.enabled =
                Moves::among(messages(branch).into_iter().filter_map(&enabled));
        }
        self.is_over = matches!(&local.places[place],
            Place::Choice { branches, may_stop: true, .. } if branches.is_empty());
    }
}

/// A message as the automaton's owner writes it.
pub fn action(automaton: &Automaton, message: Message) -> String {
    let (step, sends) = (message.to_step(), automaton.owner() == Some(message.sender()));
    match sends {
        _ if is_binary(automaton) => binary_action(sends, &step),
        true => format!("{}!{}", step.to, step.message()),
        false => format!("{}?{}", step.from, step.message()),
    }
}

/// As in `!m` or `?int`.
pub fn binary_action(sends: bool, step: &Step) -> String {
    let sign = if sends { '!' } else { '?' };
    match &step.payload[..] {
        [sort] if step.label.is_empty() && sort.chars().all(char::is_alphanumeric) => {
            format!("{sign}{sort}")
        }
        _ => format!("{sign}{}", step.message()),
    }
}

/// The notation and the line length for one of two types that stand side by side.
pub fn paired(is_binary: bool, request: &crate::Request) -> (Notation, usize) {
    const GAP: usize = 4;
    const NARROWEST: usize = 28;
    let notation = if is_binary { Notation::Textbook } else { request.notation };
    let half = request.width() / 2 - GAP;
    (notation, if half < NARROWEST { request.width() } else { half })
}

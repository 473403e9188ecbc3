//! Says which of the lecturer's messages each message of an answer stands for.
//!
//! Mostly that is the very same message. But an answer may have renamed the variable of a
//! pick, and an extension may pass on a value by adding it to a message that is there
//! already. The text does not say which was meant, so every reading is tried. An answer
//! is right if it is right under one of them.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::equivalence::PickLabels;
use crate::base::automata::{Dfa, Letter, State};
use crate::model::document::Model;
use crate::model::protocol::{Alphabet, Message, Role};
use crate::model::run::Step;
use crate::syntax::tree::{Body, Sort};

/// The letters of an answer and of the wanted protocol, in one alphabet.
pub struct Reading {
    pub alphabet: Alphabet,
    /// What each letter of the answer counts as. A new message has no entry.
    pub own: Vec<Option<Letter>>,
    /// What each letter of the wanted protocol counts as.
    pub wanted: Vec<Option<Letter>>,
}

/// Where an answer may have put more values into a payload.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Padding {
    Nowhere,
    After,
    Before,
}

/// An answer's protocol and the wanted one, each with its document.
pub struct Pairing<'a> {
    pub own: (&'a Model, &'a Alphabet),
    pub wanted: (&'a Model, &'a Alphabet),
    pub may_add: bool,
}

/// A message with its values left out.
type Outline = ([Role; 2], String, Vec<Option<Sort>>);

fn outline(model: &Model, message: &Message) -> Outline {
    let sorts = message.payload.iter();
    let sorts =
        sorts.map(|sort| model.type_of_value(sort).is_none().then(|| sort.clone()));
    ([message.from, message.to], message.label.clone(), sorts.collect())
}

/// Whether a message of the document sends a variable or an expression, or is a pick. In
/// a document that has none, `m(1)` and `m(2)` are just two messages.
pub fn has_values(model: &Model) -> bool {
    let bodies = model.tree.items.iter().flat_map(|item| item.kind.bodies());
    bodies.flat_map(Body::actions).any(|action| action.has_values)
}

impl Pairing<'_> {
    /// The different readings with these `paddings`, the likeliest first.
    pub fn readings(&self, paddings: &[Padding]) -> Vec<Reading> {
        let knows_values = has_values(self.wanted.0);
        let labels =
            [PickLabels::default(), PickLabels::new([self.own.1, self.wanted.1])];
        let mut all: Vec<Reading> = Vec::new();
        for &padding in paddings {
            for labels in &labels {
                let new = self.reading(labels, knows_values.then_some(padding));
                let is_known =
                    |old: &Reading| old.own == new.own && old.wanted == new.wanted;
                if !all.iter().any(is_known) {
                    all.push(new);
                }
            }
        }
        all.sort_by_cached_key(|reading| {
            let own: FxHashSet<_> = reading.own.iter().collect();
            reading.wanted.iter().filter(|letter| !own.contains(letter)).count()
        });
        all
    }

    /// With a `padding`, a given message with another value is no new message.
    fn reading(&self, labels: &PickLabels, padding: Option<Padding>) -> Reading {
        let ((model, own), (given, wanted)) = (self.own, self.wanted);
        let mut alphabet = wanted.clone();
        if !self.may_add {
            own.names().for_each(|name| _ = alphabet.add_role(name));
        }
        let mut outlines = FxHashSet::default();
        let theirs = wanted.letters().map(|letter| {
            let message = labels.message(letter, wanted, &alphabet)?;
            outlines.insert(outline(given, &message));
            Some(alphabet.add_letter(message))
        });
        let theirs = theirs.collect();
        let ours = own.letters().map(|letter| {
            let mut message = labels.message(letter, own, &alphabet)?;
            if !self.may_add {
                return Some(alphabet.add_letter(message));
            }
            let Some(padding) = padding else { return alphabet.letter(&message) };
            while !outlines.contains(&outline(model, &message)) {
                let last = message.payload.len().checked_sub(1);
                let at = match padding {
                    Padding::Nowhere => return alphabet.letter(&message),
                    Padding::After => last?,
                    Padding::Before => last.map(|_| 0)?,
                };
                model.type_of_value(&message.payload.remove(at))?;
            }
            Some(alphabet.add_letter(message))
        });
        let own = ours.collect();
        Reading { alphabet, own, wanted: theirs }
    }
}

impl Reading {
    /// What each step of the answer counts as. `own` is the answer's alphabet.
    pub fn steps(&self, own: &Alphabet) -> FxHashMap<Step, Step> {
        let pairs = own.letters().zip(&self.own);
        pairs
            .filter_map(|(letter, old)| {
                Some((own.step(letter), self.alphabet.step((*old)?)))
            })
            .collect()
    }

    /// A participant who picks in the wanted protocol, and not in the answer.
    pub fn dropped_pick(&self) -> Option<Role> {
        let pickers = |letters: &[Option<Letter>]| -> Vec<Role> {
            let picks = letters
                .iter()
                .flatten()
                .filter(|letter| self.alphabet.is_pick(**letter));
            picks.map(|letter| self.alphabet.ends(*letter)[0]).collect()
        };
        let own: FxHashSet<Role> = pickers(&self.own).into_iter().collect();
        pickers(&self.wanted).into_iter().find(|role| !own.contains(role))
    }

    /// Finds a state of `own` that offers a given pick with fewer values than `wanted` ever
    /// does. A new message then settles what was a private decision, and erasing that
    /// message hides it. `alphabet` is that of `wanted`.
    pub fn narrowed_pick(
        &self,
        own: &Dfa,
        wanted: &Dfa,
        alphabet: &Alphabet,
    ) -> Option<(State, Role)> {
        let mut choices: FxHashSet<Vec<Letter>> = FxHashSet::default();
        for state in wanted.states() {
            let mut picks: FxHashMap<_, Vec<Letter>> = FxHashMap::default();
            for edge in wanted
                .edges(state)
                .iter()
                .filter(|edge| alphabet.is_pick(edge.letter))
            {
                let Message { from, label, .. } = alphabet.message(edge.letter);
                picks
                    .entry((from, label))
                    .or_default()
                    .extend(self.wanted[edge.letter.index()]);
            }
            choices.extend(picks.into_values());
        }
        own.states().find_map(|state| {
            let offered: FxHashSet<Letter> = (own.edges(state).iter())
                .filter_map(|edge| self.own[edge.letter.index()])
                .filter(|letter| self.alphabet.is_pick(*letter))
                .collect();
            let whole = choices
                .iter()
                .filter(|choice| choice.iter().all(|letter| offered.contains(letter)));
            let free: FxHashSet<&Letter> = whole.flatten().collect();
            let forced = offered.iter().filter(|letter| !free.contains(letter)).min()?;
            Some((state, self.alphabet.ends(*forced)[0]))
        })
    }
}

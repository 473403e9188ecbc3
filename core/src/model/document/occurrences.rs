//! Which of the places where a message is written a run has come to.
//!
//! A protocol's automaton has forgotten its text. So the protocol, and those that it
//! uses, are compiled once more with a letter of its own for each place of that one
//! message. The run is then matched against this automaton.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Model;
use crate::base::automata::{Dfa, Letter, Search};
use crate::base::budget::{Bounded, Budget};
use crate::base::diagnostic::{Diagnostic, Span};
use crate::base::limits::MAX_BLAME_STEPS;
use crate::model::protocol::compile::{CompileContext, Compiler, Within};
use crate::model::protocol::membership::Views;
use crate::model::protocol::{Alphabet, Message, Role};
use crate::syntax::tree::{Action, ItemId, ItemKind, Name, Sort};

/// Some of what the participants have seen, in which one message is singled out.
pub struct Clue {
    pub views: Views,
    /// The message is the one at `index` in the view of `role`.
    pub role: Role,
    pub index: usize,
}

/// A view of the document in which each message with the given label also has its offset
/// in its label, so that each place gets a letter of its own.
struct Marked<'m> {
    model: &'m Model,
    label: &'m str,
    compiled: FxHashMap<ItemId, (Alphabet, Vec<Dfa>)>,
}

/// What a marked letter is in the protocol, and the number of its place if it has one.
type Origin = (Letter, Option<u32>);

impl Model {
    /// The places where the protocol `item` has a message with the label and the
    /// participants of `letter`, in order.
    pub fn places_of(&self, item: ItemId, letter: Letter) -> Vec<Span> {
        let Some(alphabet) = self.alphabet(item) else { return Vec::new() };
        let (message, items) = (alphabet.message(letter), self.inlined_by(item));
        let role = |name: &Option<Name>| alphabet.role(&name.as_ref()?.text);
        let bodies = items.iter().flat_map(|item| self.tree.items[*item].kind.bodies());
        let mut places: Vec<Span> = bodies
            .flat_map(|body| body.actions())
            .filter(|action| {
                action.label == message.label
                    && role(&action.from) == Some(message.from)
                    && role(&action.to) == Some(message.to)
            })
            .map(|action| action.span)
            .collect();
        places.sort_unstable();
        places.dedup();
        places
    }

    /// The places of `letter` that a path of the protocol `item` can be at, according to
    /// the first of the `clues` that some path agrees with. The list is empty if the
    /// search passes its limit.
    pub fn occurrences(&self, item: ItemId, letter: Letter, clues: &[Clue]) -> Vec<Span> {
        let places = self.places_of(item, letter);
        let Some(alphabet) = self.alphabet(item).filter(|_| places.len() > 1) else {
            return places;
        };
        let (message, items) = (alphabet.message(letter), self.inlined_by(item));
        let budget = &mut Budget::new(MAX_BLAME_STEPS);
        let marked = Marked {
            model: self,
            label: &message.label,
            compiled: FxHashMap::default(),
        };
        let Some((marked, parts)) = marked.compile(&items, budget) else {
            return Vec::new();
        };
        let Some(origins) = origins(&marked, alphabet, &places) else {
            return Vec::new();
        };
        let has_letter = |part: &&Dfa| {
            part.all_edges()
                .any(|(_, edge)| origins[edge.letter.index()].0 == letter)
        };
        let Some(part) = parts.iter().find(has_letter) else { return Vec::new() };
        let reached = clues
            .iter()
            .map(|clue| reached(part, &origins, alphabet, clue, budget));
        let numbers = reached.map_while(Result::ok).find(|numbers| !numbers.is_empty());
        numbers
            .into_iter()
            .flatten()
            .map(|number| places[number as usize])
            .collect()
    }

    /// The protocols that `item` rests on, each after those that it uses, and then itself.
    fn inlined_by(&self, item: ItemId) -> Vec<ItemId> {
        let (mut needed, mut order) =
            (FxHashSet::from_iter([item]), self.order(&mut Vec::new()));
        for user in order.iter().rev() {
            if needed.contains(user) {
                let uses = self.tree.items[*user].kind.uses();
                needed.extend(uses.into_iter().filter_map(|name| self.find(&name.text)));
            }
        }
        order.retain(|item| needed.contains(item));
        order
    }
}

impl Marked<'_> {
    /// Compiles each of `items`, and gives the last.
    fn compile(
        mut self,
        items: &[ItemId],
        budget: &mut Budget,
    ) -> Option<(Alphabet, Vec<Dfa>)> {
        for item in items {
            let ItemKind::Protocol(body) = &self.model.tree.items[*item].kind else {
                return None;
            };
            let ignored = &mut Vec::new();
            let mut compiler = Compiler::new(Alphabet::default(), &self, budget, ignored);
            let (parts, _) = compiler.global(body);
            let alphabet = (!compiler.failed).then_some(compiler.alphabet)?;
            self.compiled.insert(*item, (alphabet, parts));
        }
        self.compiled.remove(items.last()?)
    }
}

impl CompileContext for Marked<'_> {
    fn inline(
        &self,
        name: &Name,
        _: Within,
    ) -> Result<(&Alphabet, &[Dfa]), Option<Box<Diagnostic>>> {
        let found = self.model.find(&name.text).and_then(|item| self.compiled.get(&item));
        found.map(|(alphabet, parts)| (alphabet, &parts[..])).ok_or(None)
    }

    fn declares(&self, name: &str) -> bool {
        self.model.declares(name)
    }

    fn representative(&self, sort: &Sort) -> Sort {
        self.model.representative(sort)
    }

    /// Every label gets a prefix, so that a marked one cannot be taken for a user's.
    fn label(&self, action: &Action) -> String {
        match action.label == self.label {
            true => format!("{}:{}", action.span.start, action.label),
            false => format!(":{}", action.label),
        }
    }

    fn allows_nondeterminism(&self) -> bool {
        self.model.allows_nondeterminism()
    }

    fn allows_unguarded_loops(&self) -> bool {
        self.model.allows_unguarded_loops()
    }
}

/// The origin of each letter of `marked`.
fn origins(
    marked: &Alphabet,
    alphabet: &Alphabet,
    places: &[Span],
) -> Option<Vec<Origin>> {
    let origin = |letter| {
        let message = marked.message(letter);
        let (start, label) = message.label.split_once(':')?;
        let [from, to] = marked.ends(letter).map(|role| alphabet.role(marked.name(role)));
        let payload = message.payload.clone();
        let plain = Message {
            from: from?,
            to: to?,
            label: label.to_owned(),
            payload,
        };
        let number =
            |start: usize| places.binary_search_by_key(&start, |span| span.start).ok();
        Some((
            alphabet.letter(&plain)?,
            start.parse().ok().and_then(number).map(|at| at as u32),
        ))
    };
    marked.letters().map(origin).collect()
}

/// The numbers of the places that the clue's message has in the paths that agree with it.
fn reached(
    part: &Dfa,
    origins: &[Origin],
    alphabet: &Alphabet,
    clue: &Clue,
    budget: &mut Budget,
) -> Bounded<Vec<u32>> {
    const NO_PLACE: u32 = u32::MAX;
    // What the participants of other parts have seen is left aside.
    let mut views: Vec<&[Letter]> = vec![&[]; alphabet.role_count()];
    for role in part
        .all_edges()
        .flat_map(|(_, edge)| alphabet.ends(origins[edge.letter.index()].0))
    {
        views[role.index()] = clue.views.of(role);
    }
    // A key is the position in each view, then the state, and then the place.
    let (state_at, place_at) = (views.len(), views.len() + 1);
    let mut key = [vec![0; views.len() + 1], vec![NO_PLACE]].concat();
    let (mut search, mut numbers) = (Search::new(&key, budget)?, Vec::new());
    while let Some(node) = search.next(&mut key) {
        budget.spend(key.len() + part.edges(key[state_at]).len())?;
        if views
            .iter()
            .zip(&key)
            .all(|(view, seen)| view.len() == *seen as usize)
        {
            numbers.extend(Some(key[place_at]).filter(|number| *number != NO_PLACE));
            continue;
        }
        for edge in part.edges(key[state_at]) {
            let (letter, place) = origins[edge.letter.index()];
            let unseen = |role: Role| views[role.index()].get(key[role.index()] as usize);
            let ends = alphabet.ends(letter);
            if ends
                .iter()
                .any(|role| unseen(*role).is_some_and(|next| *next != letter))
            {
                continue;
            }
            let mut next = key.clone();
            next[state_at] = edge.to;
            for role in
                alphabet.participants(letter).filter(|role| unseen(*role).is_some())
            {
                if role == clue.role && key[role.index()] as usize == clue.index {
                    next[place_at] = place.unwrap_or(NO_PLACE);
                }
                next[role.index()] += 1;
            }
            search.reach(node, (), &next, budget)?;
        }
    }
    numbers.sort_unstable();
    numbers.dedup();
    Ok(numbers)
}

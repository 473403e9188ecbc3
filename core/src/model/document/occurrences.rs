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
use crate::model::network::Run;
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

/// A view of the document in which each message with the given label, or with none every
/// message, also has its offset in its label, so that each place gets a letter of its own.
struct Marked<'m> {
    model: &'m Model,
    label: Option<&'m str>,
    compiled: FxHashMap<ItemId, (Alphabet, Vec<Dfa>)>,
}

/// What a marked letter is in the protocol, and the number of its place if it has one.
type Origin = (Letter, Option<u32>);

/// A protocol that names no other, with a letter of its own for each place of each message.
struct Placed<'m> {
    alphabet: &'m Alphabet,
    parts: Vec<Dfa>,
    origins: Vec<Origin>,
    places: Vec<Span>,
    budget: Budget,
}

/// Matches the paths of a marked part against what its participants have seen. A key of the
/// search starts with the position in each view, and then has the state.
struct Matching<'a> {
    part: &'a Dfa,
    origins: &'a [Origin],
    alphabet: &'a Alphabet,
    views: Vec<&'a [Letter]>,
}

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
            label: Some(&message.label),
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
        let reached = clues.iter().map(|clue| {
            Matching::new(part, &origins, alphabet, &clue.views).reached(clue, budget)
        });
        let numbers = reached.map_while(Result::ok).find(|numbers| !numbers.is_empty());
        numbers
            .into_iter()
            .flatten()
            .map(|number| places[number as usize])
            .collect()
    }

    /// For each step of a `run` of the protocol `item`, the place of its message. The first
    /// `lawful` steps must agree with a path, and get their places on it. A later step gets
    /// the place where its sender believes itself to be.
    pub fn places_along(
        &self,
        item: ItemId,
        run: &Run,
        lawful: usize,
    ) -> Vec<Option<Span>> {
        let alphabet = run.semantics.alphabet();
        let (mut firsts, mut is_repeated) = (vec![None; alphabet.letter_count()], false);
        for (letter, span) in &self.mentions[item] {
            is_repeated |= firsts[letter.index()].get_or_insert(*span) != span;
        }
        let mut placed = is_repeated.then(|| Placed::new(self, item)).flatten();
        let mut follow =
            |views: &Views| placed.as_mut().map(|placed| placed.follow(views));
        let on_path = follow(&run.views(|step| step < lawful));
        let (views, mut alone) = (run.views(|_| true), vec![None; alphabet.role_count()]);
        let (mut places, mut seen) = (Vec::new(), vec![0; alphabet.role_count()]);
        for (step, taken) in run.moves().iter().enumerate() {
            let sender = alphabet.ends(taken.letter())[0];
            let place_in = |found: &Option<Vec<Vec<Span>>>| {
                found.as_ref()?[sender.index()].get(seen[sender.index()]).copied()
            };
            let place = run.send_of(step).map(|send| places[send]).unwrap_or_else(|| {
                place_in(&on_path).or_else(|| {
                    let own = views.of(sender).iter().map(|letter| (sender, *letter));
                    let believed = || follow(&Views::of_events(alphabet, own));
                    place_in(alone[sender.index()].get_or_insert_with(believed))
                })
            });
            places.push(place.or(firsts[taken.letter().index()]));
            taken.actors(alphabet).for_each(|role| seen[role.index()] += 1);
        }
        places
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

impl<'m> Placed<'m> {
    fn new(model: &'m Model, item: ItemId) -> Option<Self> {
        let (alphabet, mut budget) =
            (model.alphabet(item)?, Budget::new(MAX_BLAME_STEPS));
        let mut places =
            Vec::from_iter(model.mentions[item].iter().map(|(_, span)| *span));
        places.sort_unstable();
        places.dedup();
        let marked = Marked { model, label: None, compiled: FxHashMap::default() };
        let (marked, parts) = marked.compile(&[item], &mut budget)?;
        let origins = origins(&marked, alphabet, &places)?;
        Some(Placed { alphabet, parts, origins, places, budget })
    }

    /// For each participant, the places of its messages on a shortest path that agrees with
    /// the `views`. The list is empty if there is no such path within the budget.
    fn follow(&mut self, views: &Views) -> Vec<Vec<Span>> {
        let Placed { alphabet, parts, origins, places, budget } = self;
        let mut found = vec![Vec::new(); alphabet.role_count()];
        for part in parts.iter() {
            let matching = Matching::new(part, origins, alphabet, views);
            for (letter, place) in matching.path(budget).unwrap_or_default() {
                for role in alphabet.participants(letter) {
                    found[role.index()].extend(place.map(|at| places[at as usize]));
                }
            }
        }
        for (role, own) in alphabet.roles().zip(&mut found) {
            own.truncate(views.of(role).len());
        }
        found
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
        match self.label.is_none_or(|label| action.label == label) {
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
            hidden: message.hidden,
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

impl<'a> Matching<'a> {
    fn new(
        part: &'a Dfa,
        origins: &'a [Origin],
        alphabet: &'a Alphabet,
        seen: &'a Views,
    ) -> Self {
        // What the participants of other parts have seen is left aside.
        let mut views: Vec<&[Letter]> = vec![&[]; alphabet.role_count()];
        for role in part
            .all_edges()
            .flat_map(|(_, edge)| alphabet.ends(origins[edge.letter.index()].0))
        {
            views[role.index()] = seen.of(role);
        }
        Matching { part, origins, alphabet, views }
    }

    fn is_done(&self, key: &[u32]) -> bool {
        self.views
            .iter()
            .zip(key)
            .all(|(view, seen)| view.len() == *seen as usize)
    }

    /// Each edge that can come next, with the key after it.
    fn successors(
        &self,
        key: &[u32],
        budget: &mut Budget,
    ) -> Bounded<Vec<(Origin, Vec<u32>)>> {
        let (state_at, mut successors) = (self.views.len(), Vec::new());
        let edges = self.part.edges(key[state_at]);
        budget.spend(key.len() + edges.len())?;
        let unseen =
            |role: Role| self.views[role.index()].get(key[role.index()] as usize);
        for edge in edges {
            let origin @ (letter, _) = self.origins[edge.letter.index()];
            let roles = self.alphabet.participants(letter);
            if roles
                .clone()
                .all(|role| unseen(role).is_none_or(|next| *next == letter))
            {
                let mut next = key.to_vec();
                next[state_at] = edge.to;
                roles.for_each(|role| {
                    next[role.index()] += u32::from(unseen(role).is_some())
                });
                successors.push((origin, next));
            }
        }
        Ok(successors)
    }

    /// A shortest path that agrees with the views. It is empty if there is none.
    fn path(&self, budget: &mut Budget) -> Bounded<Vec<Origin>> {
        let mut key = vec![0; self.views.len() + 1];
        let mut search = Search::new(&key, budget)?;
        while let Some(node) = search.next(&mut key) {
            if self.is_done(&key) {
                return Ok(search.path_to(node));
            }
            for (origin, next) in self.successors(&key, budget)? {
                search.reach(node, origin, &next, budget)?;
            }
        }
        Ok(Vec::new())
    }

    /// The numbers of the places that the clue's message has in the paths that agree with it.
    fn reached(&self, clue: &Clue, budget: &mut Budget) -> Bounded<Vec<u32>> {
        const NO_PLACE: u32 = u32::MAX;
        // Here a key ends with the place.
        let (place_at, own) = (self.views.len() + 1, clue.role.index());
        let mut key = [vec![0; place_at], vec![NO_PLACE]].concat();
        let (mut search, mut numbers) = (Search::new(&key, budget)?, Vec::new());
        while let Some(node) = search.next(&mut key) {
            if self.is_done(&key) {
                numbers.extend(Some(key[place_at]).filter(|number| *number != NO_PLACE));
                continue;
            }
            for (origin @ (_, place), mut next) in self.successors(&key, budget)? {
                if key[own] as usize == clue.index && next[own] > key[own] {
                    next[place_at] = place.unwrap_or(NO_PLACE);
                }
                search.reach(node, origin, &next, budget)?;
            }
        }
        numbers.sort_unstable();
        numbers.dedup();
        Ok(numbers)
    }
}

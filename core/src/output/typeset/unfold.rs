//! Unfolds a participant's automaton into a local type.
//!
//! A textbook's type has no sequencing, so what follows a choice is repeated in each
//! branch. Where that would be long or deep, the states where paths join get equations.

use rustc_hash::FxHashMap;

use super::local::{Branch, LocalType, Notation, Place};
use super::loops::name_loops;
use super::text::Text;
use crate::base::automata::State;
use crate::model::document::Model;
use crate::model::protocol::decompile::Machine;
use crate::model::types::{Declarations, Endpoint};
use crate::syntax::tree::Sort;

/// One term may have this many branches for each edge of the automaton, and a few more.
const MOST_GROWTH: usize = 2;
/// How deep the choices of one term may nest.
const DEEPEST: usize = 6;
/// An equation ends after this many messages in a row.
const LONGEST: usize = 100;

/// The type of an automaton, with at most `room` branches. The equations that do not fit
/// are left out.
pub fn local_type(machine: Machine, notation: Notation, room: usize) -> LocalType {
    let dfa = machine.dfa;
    let most = room.min(MOST_GROWTH * (dfa.size() - dfa.len()) + 8);
    if let Some(term) = term(machine, 0, notation, most, &mut |_| None) {
        return term;
    }
    let incoming = dfa.incoming();
    let (mut named, mut numbers) = (vec![0], FxHashMap::from_iter([(0, 0)]));
    let mut unfolder = Unfolder::new(machine, notation, room);
    while let Some(&state) = named.get(unfolder.local.roots.len()) {
        let mut name = |Arrival { state, ways, is_far }| {
            let is_join = state == 0 || incoming.of(state).len() > ways;
            (is_join || is_far).then(|| {
                *numbers.entry(state).or_insert_with(|| {
                    named.push(state);
                    named.len() - 1
                })
            })
        };
        let Some(root) = unfolder.place(state, 0, 0, &mut name) else { break };
        unfolder.local.roots.push(root);
    }
    LocalType { equations: named.len(), ..unfolder.local }
}

/// The type of an endpoint on one line, as a document would have it, unless it is long.
pub fn state_type(model: &Model, endpoint: Endpoint) -> Option<String> {
    const MOST_BRANCHES: usize = 16;
    state_type_within(model, endpoint, MOST_BRANCHES)
}

/// The type of an endpoint on one line, if it has at most `room` branches.
pub fn state_type_within(
    model: &Model,
    endpoint: Endpoint,
    room: usize,
) -> Option<String> {
    let (machine, mut text) = (model.machine(endpoint), Text::default());
    let mut local = term(machine, endpoint.state, Notation::Rendez, room, &mut |_| None)?;
    name_loops(&mut local, model, machine);
    local.write(Notation::Rendez, &mut text);
    let width = text.length();
    Some(text.lines(width).iter().map(ToString::to_string).collect())
}

/// The type of `state` as one term, if that has at most `room` branches. It stops at each
/// later state for which `name` gives the number of an equation.
pub fn term(
    machine: Machine,
    state: State,
    notation: Notation,
    room: usize,
    name: &mut dyn FnMut(Arrival) -> Option<usize>,
) -> Option<LocalType> {
    let mut unfolder = Unfolder::new(machine, notation, room);
    let root = unfolder.place(state, 0, 0, name)?;
    Some(LocalType { roots: vec![root], ..unfolder.local })
}

/// A state that the unfolding has reached, and that has edges of its own.
pub struct Arrival {
    pub state: State,
    /// How many branches of the choice before it lead there together.
    ways: usize,
    /// Whether the term has become so deep or so long that it should end here with a
    /// name.
    pub is_far: bool,
}

struct Unfolder<'a> {
    machine: Machine<'a>,
    notation: Notation,
    local: LocalType,
    /// The places of the states on the way here.
    open: FxHashMap<State, usize>,
    room: usize,
}

impl<'a> Unfolder<'a> {
    fn new(machine: Machine<'a>, notation: Notation, room: usize) -> Self {
        let local = LocalType {
            is_binary: machine.alphabet.is_binary(),
            ..LocalType::default()
        };
        let open = FxHashMap::default();
        Unfolder { machine, notation, local, open, room }
    }

    /// Adds the term for `state`, which `ways` branches lead to. Only a choice recurses.
    fn place(
        &mut self,
        mut state: State,
        mut ways: usize,
        depth: usize,
        name: &mut dyn FnMut(Arrival) -> Option<usize>,
    ) -> Option<usize> {
        let (dfa, first) = (self.machine.dfa, self.local.places.len());
        let mut passed = Vec::new();
        loop {
            let (edges, place) = (dfa.edges(state), self.local.places.len());
            let is_far = depth == DEEPEST || passed.len() == LONGEST;
            let arrival = (ways > 0 && !edges.is_empty()).then_some(Arrival {
                state,
                ways,
                is_far,
            });
            if let Some(number) = arrival.and_then(&mut *name) {
                self.local.places.push(Place::Name(number));
                break;
            }
            if let Some(&start) = self.open.get(&state) {
                if let Place::Choice { starts_loop, .. } = &mut self.local.places[start] {
                    *starts_loop = true;
                }
                self.local.places.push(Place::Jump(start));
                break;
            }
            self.room =
                self.room.checked_sub(edges.len()).filter(|_| depth <= DEEPEST)?;
            self.open.insert(state, place);
            passed.push(state);
            self.local.places.push(self.choice(state, place + 1));
            let may_share = edges.len() == 1 || self.notation == Notation::Rendez;
            if let Some(edge) =
                edges.first().filter(|_| may_share && !dfa.is_final(state))
                && edges.iter().all(|other| other.to == edge.to)
            {
                (state, ways) = (edge.to, edges.len());
                continue;
            }
            for (at, edge) in edges.iter().enumerate() {
                let next = self.place(edge.to, 1, depth + 1, name)?;
                if let Place::Choice { branches, .. } = &mut self.local.places[place] {
                    branches[at].next = next;
                }
            }
            break;
        }
        for state in passed {
            self.open.remove(&state);
        }
        Some(first)
    }

    /// The choice at `state`, with all its branches going on at `next`.
    fn choice(&self, state: State, next: usize) -> Place {
        let Machine { dfa, alphabet, owner, .. } = self.machine;
        let branches = dfa.edges(state).iter().map(|edge| {
            let message = alphabet.message(edge.letter);
            let sends = owner == Some(message.from);
            Branch {
                sends,
                partner: alphabet
                    .name(if sends { message.to } else { message.from })
                    .to_owned(),
                label: message.label.clone(),
                payload: message.payload.iter().map(Sort::plain).collect(),
                message: edge.letter.index(),
                next,
            }
        });
        Place::Choice {
            branches: branches.collect(),
            may_stop: dfa.is_final(state),
            starts_loop: false,
        }
    }
}

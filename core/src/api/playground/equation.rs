//! Steps through the two protocols of a claim `G == H` together. They need not take a run's
//! messages in the same order, so each is asked afresh whether it has the run so far.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Analysis;
use crate::analysis::equivalence::Pair;
use crate::api::handles::{Automaton, Message, StateId};
use crate::base::automata::{Letter, State};
use crate::base::budget::{Bounded, Budget};
use crate::base::limits::MAX_SIMULATOR_STEPS;
use crate::model::projection::Projected;
use crate::model::protocol::membership::{Extent, first_loss};
use crate::model::run::Step;
use crate::output::report::{equation, types};
use crate::syntax::tree::ItemId;

/// Where a run has brought two protocols that are claimed to be equal.
pub struct EquationRun<'d> {
    /// How many steps of the requested run are possible. It stops after the first that
    /// only one protocol has.
    pub length: usize,
    pub sides: [EquationSide<'d>; 2],
    /// The messages that at least one of them can take next, each with its shared number.
    pub moves: Vec<(Message<'d>, usize)>,
    /// Whether there may be more of those.
    pub more_moves: bool,
    /// How the two differ just here, if they do.
    pub difference: Option<String>,
    /// Whether both may end here.
    pub is_finished: bool,
}

pub struct EquationSide<'d> {
    pub name: String,
    pub automaton: Automaton<'d>,
    /// Its state, unless it does not have the run. It may have got there through messages
    /// that the run has yet to take.
    pub state: Option<StateId>,
    /// The edges that lead there, each as its source and the index of its message.
    pub taken: Vec<(StateId, usize)>,
    /// For each of its messages, a number that the same message of the other shares.
    pub shared: Vec<usize>,
    /// Whether it lacks what the other has here.
    pub falls_short: bool,
}

/// For each of the two protocols, a path that has a word, if there is one.
type Paths = [Option<Vec<Letter>>; 2];

struct Stepper<'d> {
    protocols: [&'d Projected; 2],
    pair: Pair<'d>,
}

impl<'d> Analysis<'d> {
    /// The claim `item` after at most `position` steps of `run`.
    /// There is none unless it is about two protocols, and within the limits.
    pub fn equation(
        &self,
        item: ItemId,
        run: &[Step],
        position: usize,
    ) -> Option<EquationRun<'d>> {
        let (model, budget) =
            (&self.document.model, &mut Budget::new(MAX_SIMULATOR_STEPS));
        // A window lacks some of its protocol's runs, so it cannot show a difference.
        let protocols = model.equated(item).filter(|_| model.partial(item).is_none())?;
        let stepper = Stepper {
            protocols,
            pair: Pair::new(model, protocols, budget).ok()?,
        };
        let mut word = stepper.possible(run, budget).ok()?;
        let length = word.len();
        word.truncate(position);
        let paths = stepper.paths(&word, Extent::Prefix, budget).ok()?;
        let endings = stepper.paths(&word, Extent::Whole, budget).ok()?;
        let only = |paths: &Paths| {
            (0..2).find(|side| paths[*side].is_some() && paths[1 - side].is_none())
        };
        let surplus = only(&paths)
            .map(|side| (side, false))
            .or(only(&endings).map(|side| (side, true)));
        let (moves, more_moves) = match only(&paths) {
            Some(_) => (Vec::new(), false),
            None => stepper.moves(&word, &paths, budget),
        };
        let names = types::sides(model, item).1;
        let automata = self.document.claim(&model.name(item).text)?.types();
        let sides = [0, 1].map(|side| {
            let (automaton, path) = (automata[side].clone(), paths[side].as_deref());
            let states = path.map(|path| stepper.states(side, path)).unwrap_or_default();
            let states =
                Vec::from_iter(states.into_iter().map(|state| automaton.state_id(state)));
            let letters = path.unwrap_or_default().iter().map(|letter| letter.index());
            let shared = stepper.pair.letters[side].iter().flatten();
            EquationSide {
                name: names[side].clone(),
                state: states.last().copied(),
                taken: states.into_iter().zip(letters).collect(),
                shared: shared.map(|letter| letter.index()).collect(),
                falls_short: surplus.is_some_and(|(richer, _)| richer != side),
                automaton,
            }
        });
        Some(EquationRun {
            length,
            sides,
            moves,
            more_moves,
            difference: surplus.map(|(side, is_ending)| {
                equation::surplus(&names, side, &run[..word.len()], is_ending)
            }),
            is_finished: endings.iter().all(Option::is_some),
        })
    }
}

impl<'d> Stepper<'d> {
    fn paths(
        &self,
        word: &[Letter],
        extent: Extent,
        budget: &mut Budget,
    ) -> Bounded<Paths> {
        Ok([
            self.pair.path(0, word, extent, budget)?,
            self.pair.path(1, word, extent, budget)?,
        ])
    }

    /// The states along a path of one protocol, from its initial one.
    fn states(&self, side: usize, path: &[Letter]) -> Vec<State> {
        let mut letters = path.iter();
        let next = |state: &State| self.pair.wholes[side].step(*state, *letters.next()?);
        std::iter::successors(Some(0), next).collect()
    }

    /// The shared letters of as much of `run` as can be played.
    fn possible(&self, run: &[Step], budget: &mut Budget) -> Bounded<Vec<Letter>> {
        let mut known: FxHashMap<Step, Letter> = FxHashMap::default();
        for (protocol, shared) in self.protocols.iter().zip(&self.pair.letters) {
            let steps = protocol
                .alphabet
                .letters()
                .map(|letter| protocol.alphabet.step(letter));
            known.extend(
                steps
                    .zip(shared)
                    .filter_map(|(step, shared)| Some((step, (*shared)?))),
            );
        }
        let mut word =
            Vec::from_iter(run.iter().map_while(|step| known.get(step).copied()));
        let lost = first_loss(word.len(), |length| {
            Ok(self.paths(&word[..length], Extent::Prefix, budget)?.contains(&None))
        })?;
        word.truncate(lost.unwrap_or(word.len()));
        if self.paths(&word, Extent::Prefix, budget)? == [None, None] {
            word.pop();
        }
        Ok(word)
    }

    /// The messages that can follow `word`, each with its shared letter, and whether the
    /// budget cut the list short. Those at the ends of the `paths` come first.
    fn moves(
        &self,
        word: &[Letter],
        paths: &Paths,
        budget: &mut Budget,
    ) -> (Vec<(Message<'d>, usize)>, bool) {
        // What leaves the end of a path that has no message besides the word's needs no search.
        let nearest = (0..2).flat_map(|side| {
            let (whole, path) = (&self.pair.wholes[side], paths[side].as_ref());
            let exact = path.filter(|path| path.len() == word.len());
            let state = exact.and_then(|path| whole.run(0, path));
            let edges = state.into_iter().flat_map(|state| whole.edges(state));
            edges.map(move |edge| (side, edge.letter, true))
        });
        let others = (0..2).flat_map(|side| {
            self.protocols[side]
                .alphabet
                .letters()
                .map(move |letter| (side, letter, false))
        });
        let (mut moves, mut tried) = (Vec::new(), FxHashSet::default());
        for (side, letter, is_sure) in nearest.chain(others) {
            let shared = self.pair.letters[side][letter.index()];
            let Some(shared) = shared.filter(|shared| tried.insert(*shared)) else {
                continue;
            };
            if !is_sure {
                match self.paths(&[word, &[shared]].concat(), Extent::Prefix, budget) {
                    Ok([None, None]) => continue,
                    Ok(_) => {}
                    Err(_) => return (moves, true),
                }
            }
            let alphabet = &self.protocols[side].alphabet;
            moves.push((Message { letter, alphabet }, shared.index()));
        }
        (moves, false)
    }
}

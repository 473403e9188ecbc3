//! The classes that a protocol belongs to, each with the evidence against it where it
//! does not.

mod ambiguity;
mod loops;

use rustc_hash::FxHashMap;

use super::{Alphabet, Protocol, Role};
use crate::base::automata::{Dfa, Edge, Letter, State};
use crate::base::budget::{Bounded, Budget, cost};

/// So many edges of a state can be looked at for each edge that leads to it, with no budget.
const FEW_EDGES: usize = 8;

/// `Ok(None)` is a yes, `Ok(Some(evidence))` a no, and an error means that the test ran
/// out of budget.
pub type Test = Bounded<Option<Evidence>>;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Evidence {
    /// Two letters out of the state that `path` leads to.
    Choice { path: Vec<Letter>, letters: [Letter; 2] },
    /// After `path`, these independent letters may come in this order, but swapping them
    /// changes the future.
    Swap { path: Vec<Letter>, letters: [Letter; 2] },
    /// A closed walk whose letters fall into independent groups.
    Loop { path: Vec<Letter>, walk: Vec<Letter> },
    /// Two accepted words of one trace.
    Words([Vec<Letter>; 2]),
    /// The middle letter is independent of the others, which depend on each other.
    Letters([Letter; 3]),
    /// The state that this path leads to.
    State(Vec<Letter>),
}

/// A class of protocols.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Class {
    /// Each state's messages have one sender and one receiver.
    Directed,
    /// Each state's messages have one sender.
    SenderDriven,
    /// Any two messages of one state share a participant.
    NoMixedChoice,
    /// Swapping independent messages keeps every path and its future.
    CommutationClosed,
    /// No closed walk's messages fall into two independent groups.
    LoopConnected,
    /// No two accepted words differ only in the order of independent messages.
    Unambiguous,
    /// Independence is transitive on the distinct messages that occur.
    Transitive,
    /// No final state has a way on.
    SinkFinal,
    /// Every state can reach a final one.
    Ending,
}

#[derive(Debug, Clone)]
pub struct Classes {
    pub directed: Test,
    pub sender_driven: Test,
    pub no_mixed_choice: Test,
    pub commutation_closed: Test,
    pub loop_connected: Test,
    pub unambiguous: Test,
    pub transitive: Test,
    pub sink_final: Test,
    pub ending: Test,
}

pub fn holds(test: &Test) -> bool {
    matches!(test, Ok(None))
}

impl Classes {
    pub fn all(&self) -> [(Class, &Test); 9] {
        [
            (Class::Directed, &self.directed),
            (Class::SenderDriven, &self.sender_driven),
            (Class::NoMixedChoice, &self.no_mixed_choice),
            (Class::CommutationClosed, &self.commutation_closed),
            (Class::LoopConnected, &self.loop_connected),
            (Class::Unambiguous, &self.unambiguous),
            (Class::Transitive, &self.transitive),
            (Class::SinkFinal, &self.sink_final),
            (Class::Ending, &self.ending),
        ]
    }

    /// Whether one of the procedures is known to be exact for the protocol.
    pub fn is_decidable(&self) -> bool {
        holds(&self.no_mixed_choice)
            || holds(&self.commutation_closed)
            || holds(&self.loop_connected)
            || (holds(&self.ending)
                && (holds(&self.unambiguous) || holds(&self.transitive)))
    }

    /// Each test that can blow up may take `steps`.
    pub fn of_part(dfa: &Dfa, alphabet: &Alphabet, steps: u64) -> Classes {
        let no_mixed_choice =
            Ok(choice(dfa, |letters| independent_pair(letters, alphabet)));
        let differ = |letters: &[Letter], sides: usize| {
            let key = |letter: Letter| alphabet.ends(letter).into_iter().take(sides);
            Some([
                *letters.first()?,
                *letters.iter().find(|other| key(**other).ne(key(letters[0])))?,
            ])
        };
        Classes {
            directed: Ok(choice(dfa, |letters| differ(letters, 2))),
            sender_driven: Ok(choice(dfa, |letters| differ(letters, 1))),
            commutation_closed: commutation_closed(
                dfa,
                alphabet,
                &mut Budget::new(steps),
            ),
            loop_connected: loops::disconnected_loop(
                dfa,
                alphabet,
                &mut Budget::new(steps),
            ),
            unambiguous: match holds(&no_mixed_choice) {
                true => Ok(None),
                false => ambiguity::test(dfa, alphabet, &mut Budget::new(steps)),
            },
            no_mixed_choice,
            transitive: transitive(&dfa.letters(), alphabet, &mut Budget::new(steps)),
            sink_final: Ok(dfa
                .open_final_state()
                .map(|state| Evidence::State(dfa.path_to(state)))),
            ending: Ok(dfa
                .endless_state()
                .map(|state| Evidence::State(dfa.path_to(state)))),
        }
    }

    /// The classes of the shuffle of a protocol's parts, worked out from theirs without
    /// building it.
    pub fn of_whole(protocol: &Protocol, of_parts: &[Classes], steps: u64) -> Classes {
        let parts = &protocol.parts;
        let [first, second, ..] = &parts[..] else { return of_parts[0].clone() };
        let worst = |class: fn(&Classes) -> &Test| {
            let failing = of_parts
                .iter()
                .map(class)
                .enumerate()
                .filter(|(_, test)| !holds(test));
            failing
                .min_by_key(|(_, test)| test.is_err())
                .map_or((0, Ok(None)), |(at, test)| (at, test.clone()))
        };
        let finish_others = |except: usize| -> Vec<Letter> {
            let others = parts.iter().enumerate().filter(|(at, _)| *at != except);
            others
                .flat_map(|(_, part)| part.path_to_end(0).unwrap_or_default())
                .collect()
        };
        let at_start = Ok(Some(Evidence::Choice {
            path: Vec::new(),
            letters: [first, second].map(|part| part.edges(0)[0].letter),
        }));
        let mut loops = parts.iter().filter_map(loops::some_loop);
        let mut words = parts.iter().enumerate().filter_map(|(at, part)| {
            let finishing = part
                .edges(0)
                .iter()
                .find_map(|edge| Some((edge.letter, part.path_to_end(edge.to)?)));
            finishing.map(|(first, rest)| (at, [vec![first], rest].concat()))
        });
        let mut letters: Vec<Letter> = parts.iter().flat_map(Dfa::letters).collect();
        letters.sort_unstable();
        Classes {
            directed: at_start.clone(),
            sender_driven: at_start.clone(),
            no_mixed_choice: at_start,
            commutation_closed: worst(|classes| &classes.commutation_closed).1,
            loop_connected: match (loops.next(), loops.next()) {
                (Some(a), Some(b)) => Ok(Some(Evidence::Loop {
                    path: [a.0, b.0].concat(),
                    walk: [a.1, b.1].concat(),
                })),
                _ => worst(|classes| &classes.loop_connected).1,
            },
            // With at most one part that has a non-empty word, the others add nothing to
            // any accepted word.
            unambiguous: match (words.next(), words.next()) {
                (Some((a, one)), Some((b, other))) => {
                    let rest =
                        parts.iter().enumerate().filter(|(at, _)| *at != a && *at != b);
                    let rest: Vec<Letter> = rest
                        .flat_map(|(_, part)| part.path_to_end(0).unwrap_or_default())
                        .collect();
                    Ok(Some(Evidence::Words([
                        [&one[..], &other, &rest].concat(),
                        [other, one, rest].concat(),
                    ])))
                }
                _ => worst(|classes| &classes.unambiguous).1,
            },
            transitive: transitive(&letters, &protocol.alphabet, &mut Budget::new(steps)),
            sink_final: match worst(|classes| &classes.sink_final) {
                (at, Ok(Some(Evidence::State(path)))) => {
                    Ok(Some(Evidence::State([path, finish_others(at)].concat())))
                }
                (_, test) => test,
            },
            ending: worst(|classes| &classes.ending).1,
        }
    }
}

/// The first state among whose letters `find` picks two.
fn choice(
    dfa: &Dfa,
    find: impl Fn(&[Letter]) -> Option<[Letter; 2]>,
) -> Option<Evidence> {
    let mut letters = Vec::new();
    dfa.states()
        .filter(|state| dfa.edges(*state).len() > 1)
        .find_map(|state| {
            letters.clear();
            letters.extend(dfa.edges(state).iter().map(|edge| edge.letter));
            find(&letters)
                .map(|letters| Evidence::Choice { path: dfa.path_to(state), letters })
        })
}

/// One letter for each pair of participants that talk, with a second letter of that pair
/// if there is one.
fn by_pair(letters: &[Letter], alphabet: &Alphabet) -> Vec<(Letter, Option<Letter>)> {
    let pair = |letter: &Letter| {
        let [from, to] = alphabet.ends(*letter);
        (from.min(to), from.max(to))
    };
    let mut sorted = letters.to_vec();
    sorted.sort_by_cached_key(pair);
    sorted
        .chunk_by(|a, b| pair(a) == pair(b))
        .map(|group| (group[0], group.get(1).copied()))
        .collect()
}

fn independent_pair(letters: &[Letter], alphabet: &Alphabet) -> Option<[Letter; 2]> {
    let first = alphabet.ends(*letters.first()?);
    if letters.iter().all(|letter| alphabet.ends(*letter) == first) {
        return None;
    }
    // If a pair shares a participant with each of four other pairs, which all share one
    // with each other, then it contains the participant that those four have in common.
    // So it is enough to try the first four pairs.
    let pairs = by_pair(letters, alphabet);
    let independent_of = |a: Letter| {
        pairs
            .iter()
            .find(|(b, _)| alphabet.independent(a, *b))
            .map(|(b, _)| [a, *b])
    };
    pairs.iter().take(4).find_map(|(a, _)| independent_of(*a))
}

/// The diamond property of the minimal automaton.
fn commutation_closed(dfa: &Dfa, alphabet: &Alphabet, budget: &mut Budget) -> Test {
    // Minimising is only worth it if there is something to swap.
    let may_swap = |(_, first): (State, Edge)| {
        let next = dfa.edges(first.to);
        next.len() > FEW_EDGES
            || next
                .iter()
                .any(|second| alphabet.independent(first.letter, second.letter))
    };
    if !dfa.all_edges().any(may_swap) {
        return Ok(None);
    }
    let minimal = dfa.minimized();
    for (state, first) in minimal.all_edges() {
        budget.spend(1 + minimal.edges(first.to).len() / cost::READS_PER_STEP)?;
        for second in minimal
            .edges(first.to)
            .iter()
            .filter(|edge| alphabet.independent(first.letter, edge.letter))
        {
            if minimal.run(state, &[second.letter, first.letter]) != Some(second.to) {
                return Ok(Some(Evidence::Swap {
                    path: minimal.path_to(state),
                    letters: [first.letter, second.letter],
                }));
            }
        }
    }
    Ok(None)
}

fn transitive(letters: &[Letter], alphabet: &Alphabet, budget: &mut Budget) -> Test {
    let pairs = by_pair(letters, alphabet);
    let mut holders: FxHashMap<Role, Letter> = FxHashMap::default();
    for (middle, _) in &pairs {
        budget.spend(pairs.len())?;
        holders.clear();
        for (letter, same_pair) in pairs
            .iter()
            .filter(|(letter, _)| alphabet.independent(*letter, *middle))
        {
            let rival = same_pair.or_else(|| {
                alphabet
                    .participants(*letter)
                    .find_map(|role| holders.insert(role, *letter))
            });
            if let Some(rival) = rival {
                return Ok(Some(Evidence::Letters([
                    *letter.min(&rival),
                    *middle,
                    *letter.max(&rival),
                ])));
            }
        }
    }
    Ok(None)
}

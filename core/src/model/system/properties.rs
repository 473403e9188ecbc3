//! Whether a system is safe, live and terminating under rendezvous, after Scalas and
//! Yoshida's *Less Is More*. Each search gives a run against its property.
//!
//! Safety and termination need only stubborn sets. Liveness follows from them where every
//! choice of a send is directed; otherwise it takes the whole product of each group of
//! participants that talk to each other.

use rustc_hash::{FxHashMap, FxHashSet};

use super::System;
use crate::base::automata::{Dfa, Edge, Letter, Search, State, components};
use crate::base::budget::{Bounded, Budget, cost};
use crate::model::protocol::Role;

/// A violation of safety. After the run, the receiver of `letter` listens to its sender,
/// but refuses `letter`, which the sender may send or, over queues, has sent.
#[derive(Debug, Clone, PartialEq)]
pub struct Refusal<Step = Letter> {
    pub run: Vec<Step>,
    pub letter: Letter,
}

/// After the run, none of these offers of one participant can ever happen. If there are
/// none, the participant is idle and the run is a deadlock.
#[derive(Debug, Clone, PartialEq)]
pub struct Starvation {
    pub run: Vec<Letter>,
    pub role: Role,
    pub letters: Vec<Letter>,
}

/// A violation of termination. After the run, the cycle can be repeated for ever. If the
/// cycle is empty, the run ends in a deadlock.
#[derive(Debug, Clone, PartialEq)]
pub struct Lasso<Step = Letter> {
    pub run: Vec<Step>,
    pub cycle: Vec<Step>,
}

/// What speaks against each property, if anything does.
pub struct Properties {
    pub safe: Bounded<Option<Refusal>>,
    pub live: Bounded<Option<Starvation>>,
    pub terminating: Bounded<Option<Lasso>>,
}

/// The configurations that some of the moves reach. Those beyond the budget have no
/// edges.
struct Explored {
    dfa: Dfa,
    search: Search<Letter>,
    is_whole: Bounded<()>,
}

impl Explored {
    /// The run into a `deadlock` if there is one, or else an endless run.
    fn lasso(&self, deadlock: Option<Vec<Letter>>) -> Bounded<Option<Lasso>> {
        if let Some(run) = deadlock {
            return Ok(Some(Lasso { run, cycle: Vec::new() }));
        }
        let Explored { dfa, search, is_whole } = self;
        let Some((node, cycle)) = dfa.first_cycle() else {
            return is_whole.map(|()| None);
        };
        Ok(Some(Lasso { run: search.path_to(node), cycle }))
    }
}

impl System {
    /// Decides the three properties. Each search may take `steps`.
    pub fn properties(&self, steps: u64) -> Properties {
        let safe = self.refusal(&mut Budget::new(steps));
        let (terminating, deadlock) = match self.stubborn_graph(&mut Budget::new(steps)) {
            Ok((explored, stuck)) => {
                let run = stuck.map(|node| explored.search.path_to(node));
                let is_settled = run.is_some() || explored.is_whole.is_ok();
                (explored.lasso(run.clone()), is_settled.then_some(run))
            }
            Err(limit) => (Err(limit), None),
        };
        // In a safe and terminating system with directed sends, everyone moves in the end
        // and could take any of its sends when it does. So the system is live.
        let is_implied =
            safe == Ok(None) && terminating == Ok(None) && self.sends_are_directed();
        let live =
            if is_implied { Ok(None) } else { self.starvation(&mut Budget::new(steps)) };
        let live = match live {
            Ok(None) if is_implied || !self.can_be_idle() => live,
            Ok(Some(_)) => live,
            // An idle participant starves nobody, but with it a system can deadlock.
            Ok(None) | Err(_) => {
                // The search for termination has usually settled whether it does.
                let search = || self.deadlock(self.initial(), &mut Budget::new(steps));
                match deadlock.map_or_else(search, Ok) {
                    Ok(Some(run)) => Ok(self.starved_at_deadlock(run)),
                    Ok(None) => live,
                    Err(limit) => Err(limit),
                }
            }
        };
        Properties { safe, live, terminating }
    }

    fn can_be_idle(&self) -> bool {
        self.locals.iter().any(|local| {
            local
                .states()
                .any(|state| !local.is_final(state) && local.edges(state).is_empty())
        })
    }

    /// Someone who waits in vain after `run`, or else someone who is idle.
    fn starved_at_deadlock(&self, run: Vec<Letter>) -> Option<Starvation> {
        let end = self.run(&run)?;
        let (role, letters) = self
            .starved(&end, self.alphabet.roles(), |_| false)
            .or_else(|| Some((self.unfinished(&end).next()?, Vec::new())))?;
        Some(Starvation { run, role, letters })
    }

    pub fn refusal(&self, budget: &mut Budget) -> Bounded<Option<Refusal>> {
        let mut pairs: Vec<[Role; 2]> = self
            .alphabet
            .letters()
            .map(|letter| self.alphabet.ends(letter))
            .collect();
        pairs.sort_unstable();
        pairs.dedup();
        let mut best: Option<Refusal> = None;
        for pair in pairs {
            match self.refusal_between(pair, budget) {
                Ok(found) => {
                    best = best
                        .into_iter()
                        .chain(found)
                        .min_by_key(|refusal| refusal.run.len())
                }
                Err(limit) => return best.map(Some).ok_or(limit),
            }
        }
        Ok(best)
    }

    fn refusal_between(
        &self,
        pair: [Role; 2],
        budget: &mut Budget,
    ) -> Bounded<Option<Refusal>> {
        if self
            .may_reach(pair, budget, |states| self.refused(pair, states))?
            .is_none()
        {
            return Ok(None);
        }
        let refused =
            |now: &[State]| self.refused(pair, pair.map(|role| now[role.index()]));
        // A refusal can only arise when one of the two moves, so the moves that cannot
        // affect them are put off.
        let run = self.reduced_search(self.initial(), budget, |now, budget| {
            let mut moves = self.moves_around(now, pair[0], budget)?;
            moves.extend(self.moves_around(now, pair[1], budget)?);
            Ok(refused(now).is_none().then_some(moves))
        })?;
        Ok(run.and_then(|run| Some(Refusal { letter: refused(&self.run(&run)?)?, run })))
    }

    /// A message from `pair[0]` that `pair[1]` refuses in these states, although it
    /// accepts another from the same sender.
    fn refused(&self, pair: [Role; 2], [sender, receiver]: [State; 2]) -> Option<Letter> {
        let between = |role: Role, state| {
            let letters = self.local(role).edges(state).iter().map(|edge| edge.letter);
            letters.filter(move |letter| self.alphabet.ends(*letter) == pair)
        };
        between(pair[1], receiver).next()?;
        between(pair[0], sender)
            .find(|letter| self.local(pair[1]).step(receiver, *letter).is_none())
    }

    /// Two messages that differ only in their payloads, and that could be on offer at
    /// once.
    pub fn confusable(&self, budget: &mut Budget) -> Bounded<Option<[Letter; 2]>> {
        let mut pairs: Vec<[Role; 2]> = self
            .alphabet
            .payload_variants()
            .iter()
            .map(|letters| self.alphabet.ends(letters[0]))
            .collect();
        pairs.sort_unstable();
        pairs.dedup();
        let variants = |pair: [Role; 2], states: [State; 2]| {
            let offers = [0, 1]
                .into_iter()
                .flat_map(|side| self.local(pair[side]).edges(states[side]));
            let mut firsts = FxHashMap::default();
            let mut letters = offers
                .map(|edge| edge.letter)
                .filter(|letter| self.alphabet.ends(*letter) == pair);
            letters.find_map(|letter| {
                Some([
                    letter,
                    *firsts.entry(&self.alphabet.message(letter).label).or_insert(letter),
                ])
                .filter(|[a, b]| a != b)
            })
        };
        let found = pairs
            .into_iter()
            .map(|pair| self.may_reach(pair, budget, |states| variants(pair, states)));
        found.filter_map(Result::transpose).next().transpose()
    }

    /// The first thing that `goal` finds in the states that `pair` could reach together,
    /// if all other participants accepted and sent whatever the two wanted.
    fn may_reach<T>(
        &self,
        pair: [Role; 2],
        budget: &mut Budget,
        goal: impl Fn([State; 2]) -> Option<T>,
    ) -> Bounded<Option<T>> {
        let (mut pending, mut seen) = (vec![[0, 0]], FxHashSet::from_iter([[0, 0]]));
        while let Some(states) = pending.pop() {
            if let Some(found) = goal(states) {
                return Ok(Some(found));
            }
            for (own, other) in [(0, 1), (1, 0)] {
                for edge in self.local(pair[own]).edges(states[own]) {
                    budget.spend(cost::NODE)?;
                    let follows = match self.alphabet.involves(edge.letter, pair[other]) {
                        true => self.local(pair[other]).step(states[other], edge.letter),
                        false => Some(states[other]),
                    };
                    let next = follows
                        .map(|to| if own == 0 { [edge.to, to] } else { [to, edge.to] });
                    pending.extend(next.filter(|pair| seen.insert(*pair)));
                }
            }
        }
        Ok(None)
    }

    /// Explores by stubborn sets, which keep every deadlock, and some endless run if there
    /// is one. It stops at the first deadlock, and gives its node.
    fn stubborn_graph(&self, budget: &mut Budget) -> Bounded<(Explored, Option<State>)> {
        let mut stuck = None;
        let explored = self.graph(budget, |node, now, budget| {
            let moves = self.fewest_moves(now, budget)?;
            stuck = (moves.is_empty() && !self.is_final(now)).then_some(node);
            Ok(stuck.is_none().then_some(moves))
        })?;
        Ok((explored, stuck))
    }

    fn sends_are_directed(&self) -> bool {
        self.alphabet.roles().all(|role| {
            let local = self.local(role);
            local.states().filter(|state| !local.is_final(*state)).all(|state| {
                let mut ends =
                    local.edges(state).iter().map(|edge| self.alphabet.ends(edge.letter));
                let send = ends.clone().find(|[from, _]| *from == role);
                send.is_none_or(|send| ends.all(|other| other == send))
            })
        })
    }

    fn starvation(&self, budget: &mut Budget) -> Bounded<Option<Starvation>> {
        let links = self
            .alphabet
            .letters()
            .map(|letter| self.alphabet.ends(letter))
            .flat_map(|[a, b]| [(a.0, b.0), (b.0, a.0)]);
        let group_of = components(self.locals.len(), links);
        for group in 0..group_of.iter().max().map_or(0, |last| last + 1) {
            let members: Vec<Role> = self
                .alphabet
                .roles()
                .filter(|role| group_of[role.index()] == group)
                .collect();
            let Explored { dfa, search, is_whole } =
                self.graph(budget, |_, now, budget| {
                    self.enabled(now, budget).map(|mut moves| {
                        moves.retain(|letter| {
                            group_of[self.alphabet.ends(*letter)[0].index()] == group
                        });
                        Some(moves)
                    })
                })?;
            is_whole?;
            let (component, ahead) =
                letters_ahead(&dfa, self.alphabet.letter_count(), budget)?;
            for node in dfa.states() {
                budget.spend(members.len())?;
                let bits = &ahead[component[node as usize] as usize];
                let can_happen = |letter: Letter| {
                    bits[letter.index() / 64] >> (letter.index() % 64) & 1 == 1
                };
                if let Some((role, letters)) =
                    self.starved(search.key(node), members.iter().copied(), can_happen)
                {
                    return Ok(Some(Starvation {
                        run: search.path_to(node),
                        role,
                        letters,
                    }));
                }
            }
        }
        Ok(None)
    }

    /// One of `roles` that is not done, with a send that cannot happen, or with nothing
    /// but such receives.
    fn starved(
        &self,
        now: &[State],
        roles: impl Iterator<Item = Role>,
        can_happen: impl Fn(Letter) -> bool,
    ) -> Option<(Role, Vec<Letter>)> {
        roles.filter(|role| !self.is_done(now, *role)).find_map(|role| {
            let offers = self.offers(now, role).iter().map(|edge| edge.letter);
            let mut sends = offers
                .clone()
                .filter(|letter| self.alphabet.ends(*letter)[0] == role)
                .peekable();
            let letters: Vec<Letter> = match sends.peek() {
                Some(_) => Vec::from_iter(sends.find(|letter| !can_happen(*letter))),
                None if offers.clone().any(&can_happen) => Vec::new(),
                None => offers.collect(),
            };
            (!letters.is_empty()).then_some((role, letters))
        })
    }

    /// Explores the configurations. `next` gives the moves to try from one, or `None` to
    /// stop the search.
    fn graph(
        &self,
        budget: &mut Budget,
        mut next: impl FnMut(State, &[State], &mut Budget) -> Bounded<Option<Vec<Letter>>>,
    ) -> Bounded<Explored> {
        let (mut now, mut dfa) = (self.initial(), Dfa::default());
        let mut search = Search::new(&now, budget)?;
        let mut explore = || {
            while let Some(node) = search.next(&mut now) {
                let Some(moves) = next(node, &now, budget)? else { break };
                let edges = moves.into_iter().map(|letter| {
                    budget.spend(cost::NODE)?;
                    Ok(Edge {
                        letter,
                        to: search
                            .reach(node, letter, &self.after(&now, letter), budget)?
                            .0,
                    })
                });
                dfa.push_state(false, edges.collect::<Bounded<Vec<Edge>>>()?);
            }
            Ok(())
        };
        let is_whole = explore();
        (dfa.len()..search.len()).for_each(|_| dfa.push_state(false, []));
        Ok(Explored { dfa, search, is_whole })
    }
}

/// Each state's component, and for each component the set of the letters on some path
/// from it.
fn letters_ahead(
    dfa: &Dfa,
    letters: usize,
    budget: &mut Budget,
) -> Bounded<(Vec<u32>, Vec<Vec<u64>>)> {
    let words = letters.div_ceil(64);
    budget.spend(dfa.size().saturating_mul(words))?;
    let component =
        components(dfa.len(), dfa.all_edges().map(|(from, edge)| (from, edge.to)));
    let mut states: Vec<State> = dfa.states().collect();
    states.sort_by_cached_key(|state| component[*state as usize]);
    let mut ahead: Vec<Vec<u64>> = Vec::new();
    for members in
        states.chunk_by(|a, b| component[*a as usize] == component[*b as usize])
    {
        let mut bits = vec![0; words];
        for Edge { letter, to } in members.iter().flat_map(|state| dfa.edges(*state)) {
            bits[letter.index() / 64] |= 1 << (letter.index() % 64);
            let further =
                ahead.get(component[*to as usize] as usize).into_iter().flatten();
            bits.iter_mut().zip(further).for_each(|(own, other)| *own |= other);
        }
        ahead.push(bits);
    }
    Ok((component, ahead))
}

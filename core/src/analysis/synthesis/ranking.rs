//! The part of a system's product that is left when, in each configuration, only the first
//! participant of a ranking who can send does so.
//!
//! That alone would lose runs in three ways, so some moves of others are kept too: those
//! that race with a kept move, those that can happen if the first participants stop for
//! good, and those that an endless loop would never let happen.

use crate::base::automata::{Dfa, Edge, Letter, Node, Search, State, components};
use crate::base::budget::{Bounded, Budget, cost};
use crate::model::protocol::{Role, RoleSet};
use crate::model::system::System;

/// The most participants that are each tried in the first place.
const MOST_LEADERS: usize = 8;

/// The participants in the order of the text or against it, from one of them round to the
/// one before it.
pub struct Ranking {
    leader: usize,
    is_reversed: bool,
    /// Whether it also keeps the moves that may only later lead to a race. That loses no
    /// run, but often lists more orders than are needed.
    is_cautious: bool,
}

/// The configurations that have been reached, and the moves that are kept of each.
struct Walk<'a> {
    system: &'a System,
    search: Search<Letter>,
    edges: Vec<Vec<Edge>>,
}

impl Ranking {
    /// A few rankings of this many participants. The first is the order of the text.
    pub fn samples(roles: usize) -> Vec<Ranking> {
        let (leaders, mut rankings) = (roles.min(MOST_LEADERS), Vec::new());
        for is_cautious in [false, true] {
            for number in 0..2 * leaders {
                rankings.push(Ranking {
                    leader: number % leaders * roles / leaders,
                    is_reversed: number >= leaders,
                    is_cautious,
                });
            }
        }
        rankings
    }

    /// The minimal automaton of the moves that it keeps.
    pub fn protocol(&self, system: &System, budget: &mut Budget) -> Bounded<Dfa> {
        let mut configuration = system.initial();
        let search = Search::new(&configuration, budget)?;
        let mut walk = Walk { system, search, edges: Vec::new() };
        loop {
            while let Some(node) = walk.search.next(&mut configuration) {
                walk.edges.push(Vec::new());
                let enabled = system.enabled(&configuration, budget)?;
                self.keep(&mut walk, node, enabled, budget)?;
            }
            let dfa = walk.automaton();
            match walk.starved(&dfa, budget)? {
                Some((node, moves)) => self.keep(&mut walk, node, moves, budget)?,
                None => return Ok(dfa.minimized()),
            }
        }
    }

    /// Keeps the moves of the first sender among `moves`, with their rivals. If all who
    /// take part in those may stop, it goes on to the next sender.
    fn keep(
        &self,
        walk: &mut Walk,
        node: Node,
        mut moves: Vec<Letter>,
        budget: &mut Budget,
    ) -> Bounded<()> {
        let (system, configuration) = (walk.system, walk.search.key(node).to_vec());
        let alphabet = &system.alphabet;
        let rank = |letter: &Letter| self.rank(alphabet.ends(*letter)[0], system);
        while let Some(first) = moves.iter().copied().min_by_key(rank) {
            let sender = alphabet.ends(first)[0];
            let kept = match self.is_cautious {
                true => system.moves_around(&configuration, sender, budget)?,
                false => rivals(system, sender, &moves, budget)?,
            };
            let mut may_stop = true;
            for letter in &kept {
                walk.add(node, *letter, &system.after(&configuration, *letter), budget)?;
                let ends = alphabet.ends(*letter);
                may_stop &= ends.iter().all(|role| system.is_done(&configuration, *role));
            }
            budget.spend(moves.len())?;
            moves.retain(|letter| may_stop && !kept.contains(letter));
        }
        Ok(())
    }

    fn rank(&self, role: Role, system: &System) -> usize {
        let roles = system.locals.len();
        let place =
            if self.is_reversed { roles - 1 - role.index() } else { role.index() };
        (place + roles - self.leader) % roles
    }
}

/// The `moves` of `sender`, and all that are linked to them by shared participants.
fn rivals(
    system: &System,
    sender: Role,
    moves: &[Letter],
    budget: &mut Budget,
) -> Bounded<Vec<Letter>> {
    let (alphabet, mut kept) = (&system.alphabet, Vec::new());
    let mut group = RoleSet::empty(alphabet).with([sender; 2]);
    loop {
        let known = kept.len();
        budget.spend(moves.len())?;
        kept.clear();
        for letter in moves {
            if !group.avoids(alphabet.ends(*letter)) {
                group = group.with(alphabet.ends(*letter));
                kept.push(*letter);
            }
        }
        if kept.len() == known {
            return Ok(kept);
        }
    }
}

impl Walk<'_> {
    fn add(
        &mut self,
        node: Node,
        letter: Letter,
        next: &[State],
        budget: &mut Budget,
    ) -> Bounded<()> {
        let edges = &mut self.edges[node as usize];
        budget.spend(cost::NODE + edges.len() / cost::READS_PER_STEP)?;
        let (to, _) = self.search.reach(node, letter, next, budget)?;
        let edge = Edge { letter, to };
        if !edges.contains(&edge) {
            edges.push(edge);
        }
        Ok(())
    }

    fn automaton(&self) -> Dfa {
        let mut dfa = Dfa::default();
        for (node, edges) in (0..).zip(&self.edges) {
            let is_final = self.system.is_final(self.search.key(node));
            dfa.push_state(is_final, edges.iter().copied());
        }
        dfa
    }

    /// The first state of a loop that has no way out, with the moves there whose
    /// participants have no part in that loop.
    fn starved(
        &self,
        dfa: &Dfa,
        budget: &mut Budget,
    ) -> Bounded<Option<(Node, Vec<Letter>)>> {
        budget.spend(cost::EDGE * dfa.size())?;
        let alphabet = &self.system.alphabet;
        let loops =
            components(dfa.len(), dfa.all_edges().map(|(from, edge)| (from, edge.to)));
        // Who takes part in each loop. One that has a way out gets no entry.
        let mut actors = vec![Some(RoleSet::empty(alphabet)); dfa.len()];
        for (from, edge) in dfa.all_edges() {
            let own = loops[from as usize];
            let roles = actors[own as usize].take();
            actors[own as usize] = roles
                .filter(|_| own == loops[edge.to as usize])
                .map(|roles| roles.with(alphabet.ends(edge.letter)));
        }
        for state in dfa.states() {
            if let Some(roles) = actors[loops[state as usize] as usize].take() {
                let mut moves = self.system.enabled(self.search.key(state), budget)?;
                moves.retain(|letter| roles.avoids(alphabet.ends(*letter)));
                if !moves.is_empty() {
                    return Ok(Some((state, moves)));
                }
            }
        }
        Ok(None)
    }
}

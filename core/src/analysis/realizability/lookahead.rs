//! Where a protocol can get to without involving certain participants.

use crate::base::automata::{Dfa, Incoming, Letter, State};
use crate::base::budget::{Bounded, Budget};
use crate::model::protocol::{Alphabet, Role, RoleSet};

pub struct Lookahead<'a> {
    protocol: &'a Dfa,
    alphabet: &'a Alphabet,
    incoming: Incoming,
    sources: Vec<(Letter, State)>,
    /// For each letter asked about, the states at which it may come early, in order.
    early: Vec<Option<Vec<State>>>,
    visited: Vec<u32>,
    round: u32,
}

impl<'a> Lookahead<'a> {
    pub fn new(protocol: &'a Dfa, alphabet: &'a Alphabet) -> Self {
        let mut sources: Vec<(Letter, State)> =
            protocol.all_edges().map(|(from, edge)| (edge.letter, from)).collect();
        sources.sort_unstable();
        let (early, visited) =
            (vec![None; alphabet.letter_count()], vec![0; protocol.len()]);
        Lookahead {
            protocol,
            alphabet,
            incoming: protocol.incoming(),
            sources,
            early,
            visited,
            round: 0,
        }
    }

    /// Whether letters that involve neither participant in `still` lead from `state` to
    /// `letter`. One backward search is cached for all states, so a letter must always be
    /// asked about with the same two participants.
    pub fn leads_to(
        &mut self,
        letter: Letter,
        still: [Role; 2],
        state: State,
        budget: &mut Budget,
    ) -> Bounded<bool> {
        if self.early[letter.index()].is_none() {
            let mut states = self.states_before(letter, still, budget)?;
            states.sort_unstable();
            self.early[letter.index()] = Some(states);
        }
        Ok(self.early[letter.index()]
            .as_ref()
            .is_some_and(|states| states.binary_search(&state).is_ok()))
    }

    /// Whether the others can make a choice after which `role` can no longer take part in
    /// `letter` next, though it could before.
    pub fn can_be_withdrawn(
        &mut self,
        letter: Letter,
        role: Role,
        budget: &mut Budget,
    ) -> Bounded<bool> {
        let states = self.states_before(letter, [role; 2], budget)?;
        let mut edges = states.iter().flat_map(|state| self.protocol.edges(*state));
        Ok(edges.any(|edge| {
            self.visited[edge.to as usize] != self.round
                && !self.alphabet.involves(edge.letter, role)
        }))
    }

    /// The states from which letters that involve nobody in `still` lead to `letter`. Just
    /// those are then visited in this round.
    fn states_before(
        &mut self,
        letter: Letter,
        still: [Role; 2],
        budget: &mut Budget,
    ) -> Bounded<Vec<State>> {
        self.round += 1;
        let first = self.sources.partition_point(|(other, _)| *other < letter);
        let sources =
            self.sources[first..].iter().take_while(|(other, _)| *other == letter);
        let mut states = Vec::from_iter(sources.map(|(_, from)| *from));
        states
            .iter()
            .for_each(|state| self.visited[*state as usize] = self.round);
        let mut done = 0;
        while let Some(state) = states.get(done) {
            let incoming = self.incoming.of(*state);
            budget.spend(incoming.len())?;
            for (before, from) in incoming {
                let visited = &mut self.visited[*from as usize];
                if *visited != self.round
                    && !still.iter().any(|role| self.alphabet.involves(*before, *role))
                {
                    *visited = self.round;
                    states.push(*from);
                }
            }
            done += 1;
        }
        Ok(states)
    }

    /// Whether letters that avoid `touched` lead from `state` to one of the `minimal`
    /// letters.
    pub fn reaches(
        &mut self,
        state: State,
        touched: &RoleSet,
        minimal: &[u32],
        budget: &mut Budget,
    ) -> Bounded<bool> {
        self.round += 1;
        let mut stack = vec![state];
        while let Some(state) = stack.pop() {
            if std::mem::replace(&mut self.visited[state as usize], self.round)
                == self.round
            {
                continue;
            }
            let edges = self.protocol.edges(state);
            budget.spend(1 + edges.len())?;
            if edges.iter().any(|edge| minimal.contains(&edge.letter.0)) {
                return Ok(true);
            }
            stack.extend(
                edges
                    .iter()
                    .filter(|edge| touched.avoids(self.alphabet.ends(edge.letter)))
                    .map(|edge| edge.to),
            );
        }
        Ok(false)
    }
}

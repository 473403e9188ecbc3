//! Compiles an `automaton` block. The block keeps its states and their names, and is
//! determinised only if it must be.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Compiler, too_large};
use crate::base::automata::{Dfa, Nfa, Nondeterministic, State, determinize};
use crate::base::budget::{Exhausted, cost};
use crate::base::diagnostic::{Diagnostic, Fallible};
use crate::base::limits::MAX_STATES;
use crate::base::prose::code;
use crate::model::protocol::StateNames;
use crate::syntax::tree::{Automaton, Name, Term, TermKind};

impl Compiler<'_> {
    pub(super) fn automaton(
        &mut self,
        written: &Automaton,
    ) -> Fallible<(Dfa, StateNames)> {
        let mut nfa = Nfa::default();
        let (mut names, mut numbers) =
            (Vec::<&Name>::new(), FxHashMap::<&str, State>::default());
        let ends = written.edges.iter().flat_map(|(from, _, to)| [from, to]);
        for name in std::iter::once(&written.initial)
            .chain(ends)
            .chain(&written.finals)
            .chain(&written.idle)
        {
            numbers.entry(&name.text).or_insert_with(|| {
                names.push(name);
                nfa.add_state()
            });
        }
        let number = |name: &Name| numbers[&*name.text];
        written.finals.iter().for_each(|name| nfa.set_final(number(name)));
        let mut first_edges = FxHashMap::default();
        let mut spelt: Vec<String> = names.iter().map(|name| name.text.clone()).collect();
        let mut inner_counts = vec![0; names.len()];
        for (from, term, to) in &written.edges {
            let TermKind::Action(action) = &term.kind else {
                self.term_edge([number(from), number(to)], term, &mut nfa)?;
                let count = &mut inner_counts[number(from) as usize];
                spelt.resize_with(nfa.state_count(), || {
                    *count += 1;
                    format!("{}.{count}", from.text)
                });
                continue;
            };
            let letter = self.letter(action);
            nfa.add_move(number(from), Some(letter), number(to));
            let (target, first) = *first_edges
                .entry((number(from), letter))
                .or_insert((number(to), action.span));
            if target != number(to) {
                self.note_alike(letter, action.span, first);
            }
        }
        let idle: FxHashSet<State> = written
            .idle
            .iter()
            .filter(|_| self.owner.is_some())
            .map(number)
            .collect();
        self.check_states(&nfa, &names, &idle);

        let subsets = determinize(&nfa, &[0], self.budget);
        let subsets = subsets.map_err(|limit| {
            too_large(written.initial.span, "the subset construction", limit)
        })?;
        self.refuse_dead_ends(&subsets.dfa, written.initial.span);
        let mut taken = FxHashSet::default();
        let state_names = subsets.dfa.states().map(|state| {
            let members = subsets
                .members
                .key(state)
                .iter()
                .map(|member| &*spelt[*member as usize]);
            let mut name = match members.collect::<Vec<&str>>()[..] {
                [] => written.idle.first().map_or("idle", |name| &name.text).to_owned(),
                ref members => members.join("+"),
            };
            while !taken.insert(name.clone()) {
                name.push('\'');
            }
            name
        });
        let state_names = StateNames(state_names.collect());
        Ok((subsets.dfa, state_names))
    }

    /// Joins two states by a whole term. Its own states are left out where those two can
    /// stand for them.
    fn term_edge(
        &mut self,
        [from, to]: [State; 2],
        term: &Term,
        nfa: &mut Nfa,
    ) -> Fallible<()> {
        let dfa = self.closed_term(term)?;
        let cost = if nfa.state_count() + dfa.len() > MAX_STATES {
            Err(Exhausted::States)
        } else {
            self.budget.spend(cost::EDGE * dfa.size())
        };
        cost.map_err(|limit| too_large(term.span, "the automaton", limit))?;
        let is_last = |state: State| dfa.is_final(state) && dfa.edges(state).is_empty();
        let mut places: Vec<Option<State>> = vec![None; dfa.len()];
        for (_, edge) in dfa.all_edges() {
            places[edge.to as usize].get_or_insert_with(|| {
                if is_last(edge.to) { to } else { nfa.add_state() }
            });
        }
        let inner = dfa
            .states()
            .filter(|state| !is_last(*state))
            .filter_map(|state| Some((state, places[state as usize]?)));
        for (state, place) in inner.chain([(0, from)]) {
            for edge in dfa.edges(state) {
                nfa.add_move(
                    place,
                    Some(edge.letter),
                    places[edge.to as usize].unwrap_or(to),
                );
            }
            if dfa.is_final(state) {
                nfa.add_move(place, None, to);
            }
        }
        Ok(())
    }

    fn check_states(&mut self, nfa: &Nfa, names: &[&Name], idle: &FxHashSet<State>) {
        let mut reached = vec![false; nfa.state_count()];
        let mut stack = vec![0];
        while let Some(state) = stack.pop() {
            if !std::mem::replace(&mut reached[state as usize], true) {
                stack.extend(nfa.moves(state).map(|(_, to)| to));
            }
        }
        for (state, name) in (0..).zip(names) {
            let shown = || code(&name.text);
            if !reached[state as usize] {
                self.report(Diagnostic::warning(
                    name.span,
                    format!("The state {} can never be reached.", shown()),
                ));
            } else if nfa.moves(state).next().is_none()
                && !nfa.is_final(state)
                && !idle.contains(&state)
            {
                self.report(no_way_on(name));
            }
        }
    }
}

pub fn no_way_on(state: &Name) -> Diagnostic {
    let message =
        format!("The state {} has no way on, but is not final.", code(&state.text));
    Diagnostic::error(state.span, message).hint("Mark it as final, or give it an edge.")
}

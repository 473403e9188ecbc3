//! An `automaton` block keeps its states and their names. It is determinised only if it
//! must be.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Compiler, too_large};
use crate::automata::{Dfa, Nfa, Nondeterministic, State, determinize};
use crate::diagnostic::{Diagnostic, Fallible};
use crate::prose::code;
use crate::protocol::StateNames;
use crate::syntax::tree::{Automaton, Name};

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
        for (from, action, to) in &written.edges {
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
        let mut taken = FxHashSet::default();
        let state_names = subsets.dfa.states().map(|state| {
            let members = subsets
                .members
                .key(state)
                .iter()
                .map(|member| &*names[*member as usize].text);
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

    fn check_states(&mut self, nfa: &Nfa, names: &[&Name], idle: &FxHashSet<State>) {
        let mut reached = vec![false; names.len()];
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
                let error = Diagnostic::error(
                    name.span,
                    format!("The state {} has no way on, but is not final.", shown()),
                );
                self.report(error.hint("Mark it as final, or give it an edge."));
            }
        }
    }
}

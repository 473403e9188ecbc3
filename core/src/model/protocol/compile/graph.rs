//! Compiles the graph that elaboration makes of a term with values or calls.

use super::{Compiler, too_large};
use crate::base::automata::{Dfa, Letter, Nfa, State};
use crate::base::budget::cost;
use crate::base::diagnostic::{Fallible, Span};
use crate::syntax::tree::{Graph, TermKind};

/// A step is compiled once, however many edges carry it.
enum Step {
    Letter(Letter),
    Automaton(Dfa),
}

impl Compiler<'_> {
    /// Puts `graph` between two states of `nfa`.
    pub(super) fn graph(
        &mut self,
        graph: &Graph,
        span: Span,
        [entry, exit]: [State; 2],
        nfa: &mut Nfa,
    ) -> Fallible<()> {
        let too_large = |limit| too_large(span, "the unfolding", limit);
        self.budget.spend(cost::EDGE * graph.edges.len()).map_err(too_large)?;
        let mut steps = Vec::new();
        for step in &graph.steps {
            steps.push(match &step.kind {
                TermKind::Action(action) => Step::Letter(self.letter(action)),
                _ => Step::Automaton(self.closed_term(step)?),
            });
        }
        let states: Vec<State> = (0..graph.node_count).map(|_| nfa.add_state()).collect();
        nfa.add_move(entry, None, states[Graph::ENTRY as usize]);
        nfa.add_move(states[Graph::EXIT as usize], None, exit);
        for edge in &graph.edges {
            let [from, to] = [edge.from, edge.to].map(|node| states[node as usize]);
            match edge.step.map(|step| &steps[step as usize]) {
                None => nfa.add_move(from, None, to),
                Some(Step::Letter(letter)) => nfa.add_move(from, Some(*letter), to),
                Some(Step::Automaton(dfa)) => {
                    let base = nfa.embed(dfa, self.budget).map_err(too_large)?;
                    nfa.add_move(from, None, base);
                    for state in dfa.states().filter(|state| dfa.is_final(*state)) {
                        nfa.add_move(base + state, None, to);
                    }
                }
            }
        }
        Ok(())
    }
}

//! Draws a protocol that is written as an `automaton`. It is drawn as its printed term if
//! that is readable, and otherwise as a graph of small charts.

use rustc_hash::{FxHashMap, FxHashSet};

use super::build::{Builder, Drawn};
use super::{Operator, Row};
use crate::model::protocol::Protocol;
use crate::output::layout::{Link, chains};
use crate::syntax::tree::{Automaton, Body, Term, TermKind};

/// A printed term is readable if its boxes nest no deeper than this, and it has at most a
/// third more messages than the automaton.
const DEEPEST: usize = 5;

/// The terms along a run of edges with no way in or out, and the state after them unless
/// the protocol is over.
type Chart<'a> = (Vec<&'a Term>, Option<&'a str>);

impl Builder<'_> {
    pub fn automaton(&mut self, written: &Automaton, protocol: &Protocol) -> Drawn {
        let count: usize = written.edges.iter().map(|(_, term, _)| messages(term)).sum();
        match protocol.parts.first().map(|dfa| protocol.machine(dfa).to_body()) {
            Some(Body::Term(term))
                if depth(&term) <= DEEPEST && messages(&term) <= count + count / 3 =>
            {
                self.term(&term)
            }
            _ => self.graph(written),
        }
    }

    /// Draws each state in turn, with a chart for each way on from it.
    pub fn graph(&mut self, written: &Automaton) -> Drawn {
        let states = charts(written);
        let mut places: FxHashMap<Option<&str>, usize> = FxHashMap::default();
        for (state, _) in &states {
            places.insert(Some(state), self.place(state));
        }
        let ends = states
            .iter()
            .flat_map(|(_, charts)| charts)
            .any(|(_, to)| to.is_none());
        let end = ends.then(|| self.place("end"));
        places.extend(end.map(|end| (None, end)));
        for (state, charts) in &states {
            self.diagram
                .rows
                .push(Row::State(places[&Some(*state)], String::new()));
            self.enclose(Operator::Edges, "", charts, |this, (terms, to)| {
                terms.iter().try_for_each(|term| this.term(term))?;
                this.diagram.rows.push(Row::Jump(places[to], String::new()));
                Ok(())
            })?;
        }
        self.diagram
            .rows
            .extend(end.map(|end| Row::State(end, String::new())));
        Ok(())
    }
}

/// The states where runs branch or meet, in breadth-first order, each with its charts.
fn charts(written: &Automaton) -> Vec<(&str, Vec<Chart<'_>>)> {
    let finals: FxHashSet<&str> = written.finals.iter().map(|name| &*name.text).collect();
    let outgoing = runs(written, &finals);
    let mut states = vec![(&*written.initial.text, Vec::new())];
    let (mut seen, mut next) = (FxHashSet::from_iter([states[0].0]), 0);
    while let Some(&(state, _)) = states.get(next) {
        for (terms, to) in outgoing.get(state).into_iter().flatten() {
            let to = Some(*to).filter(|to| outgoing.contains_key(to));
            states[next].1.push((terms.clone(), to));
            states.extend(to.filter(|to| seen.insert(to)).map(|to| (to, Vec::new())));
        }
        states[next]
            .1
            .extend(finals.contains(state).then(|| (Vec::new(), None)));
        next += 1;
    }
    states
}

/// The straight runs of edges by the states where they start, each as its terms and the
/// state where it ends.
fn runs<'a>(
    written: &'a Automaton,
    finals: &FxHashSet<&str>,
) -> FxHashMap<&'a str, Vec<(Vec<&'a Term>, &'a str)>> {
    let (mut numbers, mut is_kept) = (FxHashMap::default(), Vec::new());
    let mut number = |state: &'a str| {
        *numbers.entry(state).or_insert_with(|| {
            is_kept.push(state == written.initial.text || finals.contains(state));
            is_kept.len() - 1
        })
    };
    let edges = &written.edges;
    let links = Vec::from_iter(edges.iter().map(|(from, _, to)| Link {
        from: number(&from.text),
        to: number(&to.text),
        has_alternatives: false,
    }));
    let mut runs: FxHashMap<&str, Vec<_>> = FxHashMap::default();
    for chain in chains(&links, &is_kept, usize::MAX) {
        let ((from, ..), (.., to)) = (&edges[chain[0]], &edges[chain[chain.len() - 1]]);
        let terms = chain.iter().map(|edge| &edges[*edge].1).collect();
        runs.entry(&from.text).or_default().push((terms, &*to.text));
    }
    runs
}

fn messages(term: &Term) -> usize {
    let own = matches!(term.kind, TermKind::Action(_));
    usize::from(own) + term.children().iter().map(messages).sum::<usize>()
}

fn depth(term: &Term) -> usize {
    let is_box = matches!(term.kind, TermKind::Choice(_) | TermKind::Rec(..));
    usize::from(is_box) + term.children().iter().map(depth).max().unwrap_or(0)
}

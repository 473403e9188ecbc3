//! The states and arrows to draw, with straight runs of messages folded into one arrow.

use crate::base::automata::{Letter, State};
use crate::model::protocol::decompile::Machine;
use crate::output::layout::{Link, Ranking, chains, merge_parallel};

pub struct FoldedGraph {
    /// The states that are drawn, with the initial state first. An arrow leads to a later
    /// one unless it closes a loop.
    pub states: Vec<State>,
    /// Each state's longest distance from the start, without the arrows that close a
    /// loop.
    pub ranks: Vec<usize>,
    /// The arrows, in the order of their sources. At most one leads from a state to
    /// itself.
    pub arrows: Vec<Arrow>,
}

pub struct Arrow {
    /// The ends, as indices into [`FoldedGraph::states`].
    pub from: usize,
    pub to: usize,
    /// The sequences of messages on the arrow, which are alternatives.
    pub words: Vec<Vec<Letter>>,
}

impl FoldedGraph {
    /// Folds straight runs so that no word on an arrow is longer than `longest`.
    pub fn new(machine: Machine, longest: usize) -> FoldedGraph {
        let dfa = machine.dfa;
        let mut arrows = folded_arrows(machine, longest);
        arrows.sort_by_cached_key(|arrow| arrow.words[0][0]);
        let ends = arrows.iter().map(|arrow| (arrow.from, arrow.to));
        let Ranking { order, ranks } = Ranking::new(dfa.len(), ends, [0]);
        let mut places = vec![0; dfa.len()];
        for (place, state) in order.iter().enumerate() {
            places[*state] = place;
        }
        for arrow in &mut arrows {
            (arrow.from, arrow.to) = (places[arrow.from], places[arrow.to]);
        }
        arrows.sort_by_cached_key(|arrow| (arrow.from, !arrow.is_loop()));
        arrows.dedup_by(|next, first| {
            let are_loops = [next.to, first.from, first.to] == [next.from; 3];
            if are_loops {
                first.words.append(&mut next.words);
            }
            are_loops
        });
        FoldedGraph {
            states: order.iter().map(|state| *state as State).collect(),
            ranks: order.iter().map(|state| ranks[*state]).collect(),
            arrows,
        }
    }

    /// States lie in the even layers, and the labels of arrows in the odd ones.
    pub fn layer(&self, state: usize) -> usize {
        2 * self.ranks[state]
    }

    pub fn layer_count(&self) -> usize {
        2 * self.ranks.iter().max().unwrap_or(&0) + 1
    }

    /// The layers strictly between an arrow's ends.
    pub fn passage(&self, arrow: &Arrow) -> std::ops::Range<usize> {
        let [first, last] = arrow.ends();
        self.layer(first) + 1..self.layer(last)
    }
}

impl Arrow {
    /// The end in the earlier layer, and the other.
    pub fn ends(&self) -> [usize; 2] {
        [self.from.min(self.to), self.from.max(self.to)]
    }

    pub fn is_loop(&self) -> bool {
        self.from == self.to
    }
}

/// An arrow for each chain of edges. Its ends are still the automaton's own states.
fn folded_arrows(Machine { dfa, .. }: Machine, longest: usize) -> Vec<Arrow> {
    let transitions = dfa.all_edges();
    let edges = merge_parallel(
        transitions.map(|(from, edge)| (from as usize, edge.to as usize, edge.letter)),
    );
    let links = Vec::from_iter(edges.iter().map(|edge| Link {
        from: edge.from,
        to: edge.to,
        has_alternatives: edge.labels.len() > 1,
    }));
    let is_kept =
        Vec::from_iter(dfa.states().map(|state| state == 0 || dfa.is_final(state)));
    let arrow = |chain: Vec<usize>| {
        let (first, last) = (&edges[chain[0]], &edges[chain[chain.len() - 1]]);
        let rest = chain[1..].iter().map(|edge| edges[*edge].labels[0]);
        let word =
            |letter: &Letter| std::iter::once(*letter).chain(rest.clone()).collect();
        Arrow {
            from: first.from,
            to: last.to,
            words: first.labels.iter().map(word).collect(),
        }
    };
    chains(&links, &is_kept, longest).into_iter().map(arrow).collect()
}

//! The textbook's form of a term with calls, which elaboration has made a graph. A call
//! that comes back to where it has been becomes a `rec`, just as a reader would write it.

use rustc_hash::FxHashMap;

use super::{Converter, DEEPEST, Flaw, Global, Obstacle, Variable};
use crate::base::budget::cost;
use crate::base::diagnostic::Span;
use crate::syntax::tree::{Graph, GraphEdge, TermKind};

struct Walk<'g> {
    graph: &'g Graph,
    span: Span,
    edges: FxHashMap<u32, &'g [GraphEdge]>,
    heads: FxHashMap<u32, &'g str>,
    /// The heads on the way to the current node, and whether each has been jumped to.
    open: FxHashMap<u32, (Variable, bool)>,
    /// The results that jump to no open head, and so are the same from everywhere.
    finished: FxHashMap<u32, usize>,
    /// The least variable of an open head that the current node has jumped to so far.
    least_jump: Variable,
}

impl Converter<'_> {
    pub(super) fn graph(
        &mut self,
        graph: &Graph,
        span: Span,
        next: usize,
    ) -> Result<usize, Obstacle> {
        let mut steps = graph.steps.iter();
        if let Some(step) = steps.find(
            |step| matches!(&step.kind, TermKind::Action(action) if action.has_values),
        ) {
            return self.term(step, next);
        }
        let edges = graph.edges.chunk_by(|a, b| a.from == b.from);
        let mut walk = Walk {
            graph,
            span,
            edges: edges.map(|edges| (edges[0].from, edges)).collect(),
            heads: graph.heads.iter().map(|(node, name)| (*node, &**name)).collect(),
            open: FxHashMap::default(),
            finished: FxHashMap::from_iter([(Graph::EXIT, next)]),
            least_jump: Variable::MAX,
        };
        self.rest_from(Graph::ENTRY, &mut walk)
    }

    fn rest_from(&mut self, node: u32, walk: &mut Walk) -> Result<usize, Obstacle> {
        if let Some(finished) = walk.finished.get(&node) {
            return Ok(*finished);
        }
        if let Some((variable, is_used)) = walk.open.get_mut(&node) {
            *is_used = true;
            walk.least_jump = walk.least_jump.min(*variable);
            return Ok(self.form.add(Global::Variable(*variable)));
        }
        self.depth += 1;
        if self.depth > DEEPEST || self.budget.spend(cost::TERM).is_err() {
            return Err(Obstacle(Flaw::TooLarge, walk.span));
        }
        let first_own = self.form.variables.len() as Variable;
        let earlier_jump = std::mem::replace(&mut walk.least_jump, Variable::MAX);
        if let Some(name) = walk.heads.get(&node) {
            walk.open.insert(node, (self.variable(name), false));
        }
        let (mut branches, mut span) = (Vec::new(), None);
        for edge in walk.edges.get(&node).copied().unwrap_or_default() {
            let rest = self.rest_from(edge.to, walk)?;
            let branch = match edge.step {
                Some(step) => self.term(&walk.graph.steps[step as usize], rest)?,
                None => rest,
            };
            if let Global::Choice(_, written) = self.form.nodes[branch] {
                span.get_or_insert(written);
            }
            branches.push(branch);
        }
        let mut result = match branches[..] {
            [only] => only,
            _ => self.choice(&branches, span.unwrap_or(walk.span))?,
        };
        if let Some((variable, true)) = walk.open.remove(&node) {
            result = self.form.add(Global::Rec(variable, result));
        }
        if walk.least_jump >= first_own {
            walk.finished.insert(node, result);
            walk.least_jump = Variable::MAX;
        }
        walk.least_jump = walk.least_jump.min(earlier_jump);
        self.depth -= 1;
        Ok(result)
    }
}

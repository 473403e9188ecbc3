//! Unfolds places into terms. A term with only constants, indices, `for` and `if` keeps
//! its shape, so that it compiles just as if it had been written out. One with binders or
//! calls becomes a graph, which the child module builds.

mod graph;
mod size;

use rustc_hash::FxHashMap;

use self::size::Size;
use super::places::{Kind, Message, PlaceId, Text, VariableId};
use super::values::{Computed, Datum, Endless, Fault, Valuation};
use crate::base::budget::{Budget, cost};
use crate::base::diagnostic::{Diagnostic, Fallible, Span};
use crate::base::limits::MAX_NESTING;
use crate::base::prose::list;
use crate::syntax::cursor::too_deep;
use crate::syntax::tree::{
    Automaton, Body, Graph, GraphEdge, Joint, Name, Term, TermKind,
};

/// How deep the unfolded terms may nest. One pair of brackets can hold four levels: a
/// choice, a shuffle, a sequence and a star. Only calls within `||` can go further.
const DEEPEST: usize = 4 * MAX_NESTING + 8;

/// How many levels a graph counts for, since building one takes more of the stack.
const GRAPH_DEPTH: usize = 3;

pub struct Unfolder<'t, 'a> {
    pub valuation: Valuation<'t, 'a>,
    size: Size,
    depth: usize,
    /// The variables of the families and `for`s that are being written out.
    pub open: Vec<VariableId>,
}

impl<'t, 'a> Unfolder<'t, 'a> {
    pub fn new(text: &'a Text<'t>, budget: &'a mut Budget) -> Self {
        Unfolder {
            valuation: Valuation::new(text, budget),
            size: Size::default(),
            depth: 0,
            open: Vec::new(),
        }
    }

    /// Forgets the item that was unfolded last.
    pub fn reset(&mut self) {
        (self.size, self.depth, self.valuation.owner) = (Size::default(), 0, None);
        self.open.clear();
        self.valuation.endless = Endless::default();
    }

    /// Unfolds the body at `entry`. An `automaton` stays one, and keeps its states' names.
    pub fn body(&mut self, entry: PlaceId) -> Fallible<Body> {
        let places = &self.valuation.text.places;
        let Kind::Entry(_, body) = places[entry].kind else {
            unreachable!("a part starts at an entry")
        };
        let Kind::Automaton(written, edges) = &places[body].kind else {
            return self.term(entry).map(Body::Term);
        };
        let edges = written.edges.iter().zip(self.all(edges)?);
        Ok(Body::Automaton(Automaton {
            initial: written.initial.clone(),
            finals: written.finals.clone(),
            idle: written.idle.clone(),
            edges: edges
                .map(|((from, _, to), term)| (from.clone(), term, to.clone()))
                .collect(),
        }))
    }

    fn term(&mut self, id: PlaceId) -> Fallible<Term> {
        let place = &self.valuation.text.places[id];
        let is_graph =
            place.needs_graph && !self.is_closed(id) && !self.leads_to_closed(id);
        let levels = if is_graph { GRAPH_DEPTH } else { 1 };
        self.depth += levels;
        if self.depth > DEEPEST {
            return too_deep(place.span).fail();
        }
        self.at(id, |this| Ok(this.valuation.budget.spend(cost::TERM)?))?;
        let term = if is_graph { self.graph(id) } else { self.same_shape(id) };
        self.depth -= levels;
        term
    }

    /// Whether nothing inside the place can jump out of it. In a graph it is one step.
    fn is_closed(&self, id: PlaceId) -> bool {
        match &self.valuation.text.places[id].kind {
            Kind::Shuffle(_) | Kind::Dual(_) | Kind::Automaton(..) | Kind::Name(_) => {
                true
            }
            Kind::For(each) => each.joint == Joint::Shuffle,
            _ => false,
        }
    }

    fn leads_to_closed(&self, id: PlaceId) -> bool {
        matches!(self.valuation.text.places[id].kind, Kind::Entry(_, body) if self.is_closed(body))
    }

    fn same_shape(&mut self, id: PlaceId) -> Fallible<Term> {
        let text = self.valuation.text;
        let span = text.places[id].span;
        let name = |variable: &VariableId| text.variables[*variable].name.clone();
        let kind = match &text.places[id].kind {
            Kind::End => TermKind::End,
            Kind::Message(..) | Kind::Then(..) => return self.sequence(id),
            Kind::Entry(_, body) => return self.term(*body),
            Kind::If(..) => return self.conditional(id),
            Kind::For(_) => return self.rounds(id),
            Kind::Choice(branches) => TermKind::Choice(self.all(branches)?),
            Kind::Shuffle(operands) => TermKind::Shuffle(self.all(operands)?),
            Kind::Star(body) => TermKind::Star(Box::new(self.term(*body)?)),
            Kind::Dual(body) => TermKind::Dual(Box::new(self.term(*body)?)),
            Kind::Rec(variable, body) => {
                TermKind::Rec(name(variable), Box::new(self.term(*body)?))
            }
            Kind::Jump(variable) => TermKind::Name(Name { span, ..name(variable) }),
            Kind::Name(name) => TermKind::Name((*name).clone()),
            Kind::Automaton(written, edges) => {
                TermKind::Graph(Box::new(as_graph(written, self.all(edges)?)))
            }
            Kind::Call(..) | Kind::Round(_) => {
                unreachable!("these are only met in a graph")
            }
        };
        Ok(Term { kind, span })
    }

    fn all(&mut self, places: &[PlaceId]) -> Fallible<Vec<Term>> {
        let mut terms = Vec::new();
        for place in places {
            terms.push(self.term(*place)?);
        }
        Ok(terms)
    }

    fn sequence(&mut self, start: PlaceId) -> Fallible<Term> {
        let places = &self.valuation.text.places;
        let (mut steps, mut rest) = (Vec::new(), Some(start));
        while let Some(id) = rest {
            let (step, next) = match &places[id].kind {
                Kind::Message(message, next) => {
                    (self.at(id, |this| this.only_message(id, message))?, *next)
                }
                Kind::Then(first, next) => (self.term(*first)?, Some(*next)),
                _ => (self.term(id)?, None),
            };
            steps.push(step);
            rest = next;
        }
        Ok(joined(Joint::Sequence, steps, places[start].span))
    }

    /// The one message of a place that has no binder.
    fn only_message(&mut self, id: PlaceId, message: &Message<'t>) -> Computed<Term> {
        self.size.add_message(id)?;
        let mut instance = self.valuation.ends(message)?;
        for field in &message.fields {
            instance.extend(self.valuation.candidates(field)?);
        }
        let action = self.valuation.action(message, &instance);
        Ok(action.map_or(Term::end(message.written.span), Term::action))
    }

    fn conditional(&mut self, id: PlaceId) -> Fallible<Term> {
        let place = &self.valuation.text.places[id];
        let Kind::If(condition, branches) = &place.kind else {
            unreachable!("the caller has looked")
        };
        match self.at(id, |this| this.valuation.test(condition))? {
            Some(holds) => self.term(branches[usize::from(!holds)]),
            None => Ok(joined(Joint::Choice, self.all(branches)?, place.span)),
        }
    }

    fn rounds(&mut self, id: PlaceId) -> Fallible<Term> {
        let place = &self.valuation.text.places[id];
        let Kind::For(each) = &place.kind else { unreachable!("the caller has looked") };
        let mut rounds = Vec::new();
        self.open.push(each.variable);
        for datum in self.at(id, |this| this.valuation.values(&each.domain))? {
            self.valuation.data[each.variable] = datum;
            self.at(each.round, |this| this.size.add_edge(each.round))?;
            rounds.push(self.term(each.body)?);
        }
        self.open.pop();
        Ok(joined(each.joint, rounds, place.span))
    }

    /// Does some `work` at a place. A fault in it becomes an error with the values there.
    pub fn at<T>(
        &mut self,
        id: PlaceId,
        work: impl FnOnce(&mut Self) -> Computed<T>,
    ) -> Fallible<T> {
        work(self).map_err(|fault| Box::new(self.word(*fault, id)))
    }

    /// Counts one more participant of a family.
    pub fn add_member(&mut self, entry: PlaceId) -> Computed<()> {
        self.size.add_message(entry)
    }

    fn word(&self, fault: Fault, id: PlaceId) -> Diagnostic {
        let text = self.valuation.text;
        let (span, sentence, hint, reads) = match fault {
            Fault::TooLarge(limit) => {
                return self.size.error(text, &self.open, limit, id);
            }
            Fault::Error { span, text, hint, reads } => (span, text, hint, reads),
        };
        let mut variables = [&text.places[id].reads[..], &self.open, &reads].concat();
        // A `for` whose range is at fault has no value yet.
        variables.retain(|variable| {
            reads.contains(variable) || !text.places[id].kind.binds().contains(variable)
        });
        variables.sort_unstable();
        variables.dedup();
        let error = match &self.valuation.equations(&variables)[..] {
            [] => Diagnostic::error(span, format!("{sentence}.")),
            known => Diagnostic::error(
                span,
                format!("{sentence}, when {}.", list(known, "and")),
            ),
        };
        hint.into_iter().fold(error, Diagnostic::hint)
    }

    /// The values that can still be read at a place.
    fn live(&self, id: PlaceId) -> Vec<Datum<'t>> {
        let reads = self.valuation.text.places[id].reads.iter();
        reads.map(|variable| self.valuation.data[*variable]).collect()
    }
}

/// The rounds of a `for`, or the steps of a sequence, as one term. None gives `end`.
fn joined(joint: Joint, terms: Vec<Term>, span: Span) -> Term {
    let term = match joint {
        Joint::Sequence => Term::sequence(terms),
        Joint::Shuffle => Term::join(TermKind::Shuffle, terms),
        Joint::Choice => Term::join(TermKind::Choice, terms),
    };
    if matches!(term.kind, TermKind::Action(_)) { term } else { Term { span, ..term } }
}

/// An `automaton` block as a part of a larger term. `steps` are what its edges carry.
fn as_graph(written: &Automaton, steps: Vec<Term>) -> Graph {
    let mut heads = vec![(Graph::ENTRY, written.initial.text.clone())];
    let mut nodes = FxHashMap::from_iter([(written.initial.text.clone(), Graph::ENTRY)]);
    let mut node = |state: &Name| {
        *nodes.entry(state.text.clone()).or_insert_with(|| {
            heads.push((heads.len() as u32 + Graph::ENTRY, state.text.clone()));
            heads.len() as u32
        })
    };
    let mut edges = Vec::new();
    for (step, (from, _, to)) in (0..).zip(&written.edges) {
        edges.push(GraphEdge { from: node(from), step: Some(step), to: node(to) });
    }
    for state in &written.finals {
        edges.push(GraphEdge { from: node(state), step: None, to: Graph::EXIT });
    }
    edges.sort_by_cached_key(|edge| edge.from);
    Graph {
        steps,
        edges,
        node_count: heads.len() + 1,
        heads,
        is_window: false,
    }
}

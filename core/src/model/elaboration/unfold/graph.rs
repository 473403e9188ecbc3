//! Unfolds a term with binders or calls into a graph.
//!
//! A node is a place, the values that can still be read there, and the node at which to go
//! on once that place is finished. A value that nothing will read is not part of the node,
//! so branches that differ only in such values meet again. A call that is the last step of
//! its branch goes on where its caller does, so a circle of calls becomes a cycle.
//!
//! Nodes are expanded depth first, and only once an edge leads to them. So an error is
//! only ever reported for values that can occur.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::super::places::{Field, For, Kind, Message, PlaceId};
use super::super::values::{Computed, Datum, Instance, Values};
use super::Unfolder;
use crate::base::budget::cost;
use crate::base::diagnostic::{Diagnostic, Fallible};
use crate::base::prose::code;
use crate::syntax::print::on_one_line;
use crate::syntax::tree::{Graph, GraphEdge, Joint, Term, TermKind};

/// How many of the last steps of the way to an error are shown.
const LONGEST_TRAIL: usize = 4;

#[derive(Clone, PartialEq, Eq, Hash)]
struct Node<'t> {
    place: PlaceId,
    live: Vec<Datum<'t>>,
    exit: u32,
}

struct GraphBuilder<'t, 'a, 'u> {
    unfolder: &'u mut Unfolder<'t, 'a>,
    graph: Graph,
    /// The nodes from [`Graph::ENTRY`] on, each with whether an edge leads to it yet.
    nodes: Vec<(Node<'t>, bool)>,
    numbers: FxHashMap<Node<'t>, u32>,
    steps: FxHashMap<(PlaceId, Instance<'t>), Option<u32>>,
    pending: Vec<u32>,
    /// The node that is being expanded, and the place that the work has got to.
    current: u32,
    place: PlaceId,
    /// The nodes whose message has no value.
    blocked: Vec<u32>,
}

impl<'t> Unfolder<'t, '_> {
    pub(super) fn graph(&mut self, start: PlaceId) -> Fallible<Term> {
        let span = self.valuation.text.places[start].span;
        let mut builder = Box::new(GraphBuilder {
            unfolder: self,
            graph: Graph::default(),
            nodes: Vec::new(),
            numbers: FxHashMap::default(),
            steps: FxHashMap::default(),
            pending: Vec::new(),
            current: Graph::ENTRY,
            place: start,
            blocked: Vec::new(),
        });
        builder.build(start).map_err(|error| builder.with_trail(*error))?;
        let mut graph = Box::new(builder.graph);
        Ok(match is_one_step(&graph) {
            true => graph.steps.swap_remove(0),
            false => Term { kind: TermKind::Graph(graph), span },
        })
    }

    fn load(&mut self, place: PlaceId, live: &[Datum<'t>]) {
        for (variable, datum) in self.valuation.text.places[place].reads.iter().zip(live)
        {
            self.valuation.data[*variable] = *datum;
        }
    }
}

/// Whether the graph is a single line with one step on it. Leaving the graph out then
/// lets a `||` that is reached through a call fall apart as a written one does.
fn is_one_step(graph: &Graph) -> bool {
    graph.edges.iter().filter(|edge| edge.step.is_some()).count() == 1
        && graph.edges.windows(2).all(|pair| pair[0].to == pair[1].from)
        && graph.edges.windows(2).all(|pair| pair[0].from != pair[1].from)
        && graph.edges.last().is_some_and(|edge| edge.to == Graph::EXIT)
}

impl<'t> GraphBuilder<'t, '_, '_> {
    fn build(&mut self, start: PlaceId) -> Fallible<()> {
        self.attempt(|this| this.node(start, Graph::EXIT))?;
        self.nodes[0].1 = true;
        self.pending.push(Graph::ENTRY);
        while let Some(number) = self.pending.pop() {
            let (Node { place, exit, .. }, before) =
                (self.visit(number), self.pending.len());
            if self.unfolder.is_closed(place) {
                self.closed(place, exit)?;
            } else {
                self.attempt(|this| this.expand(place, exit))?;
            }
            // The first branch is expanded first, so that participants and messages are
            // numbered in the order of the text.
            self.pending[before..].reverse();
        }
        self.graph.node_count = self.nodes.len() + 1;
        self.refuse_dead_ends()
    }

    /// Makes a node the current one, and gives the variables its values.
    fn visit(&mut self, number: u32) -> Node<'t> {
        let node = self.nodes[(number - Graph::ENTRY) as usize].0.clone();
        self.unfolder.load(node.place, &node.live);
        (self.current, self.place) = (number, node.place);
        node
    }

    fn attempt<T>(&mut self, work: impl FnOnce(&mut Self) -> Computed<T>) -> Fallible<T> {
        work(self).map_err(|fault| Box::new(self.unfolder.word(*fault, self.place)))
    }

    /// The node for `place` with the values at hand.
    fn node(&mut self, place: PlaceId, exit: u32) -> Computed<u32> {
        let node = Node { place, live: self.unfolder.live(place), exit };
        self.unfolder.valuation.budget.spend(cost::NODE + node.live.len())?;
        if let Some(number) = self.numbers.get(&node) {
            return Ok(*number);
        }
        let sequel = exit
            .checked_sub(Graph::ENTRY)
            .map(|at| self.nodes[at as usize].0.place);
        self.unfolder.size.add_node(place, sequel)?;
        let number = self.nodes.len() as u32 + Graph::ENTRY;
        self.numbers.insert(node.clone(), number);
        self.nodes.push((node, false));
        Ok(number)
    }

    /// As `node`, for a place that is known to be reached. What needs no node of its own
    /// is passed over: an `end`, a jump, and an `if` whose condition is known.
    fn enter(&mut self, mut place: PlaceId, exit: u32) -> Computed<u32> {
        let (valuation, outer) = (&mut self.unfolder.valuation, self.place);
        loop {
            match &valuation.text.places[place].kind {
                Kind::End => return Ok(exit),
                Kind::Jump(variable) => match valuation.data[*variable] {
                    Datum::Loop(head) => return Ok(head),
                    _ => unreachable!("a `rec` has bound it"),
                },
                Kind::If(condition, branches) => {
                    self.place = place;
                    let holds = valuation.test(condition)?;
                    self.place = outer;
                    let Some(holds) = holds else { break };
                    place = branches[usize::from(!holds)];
                }
                _ => break,
            }
        }
        self.node(place, exit)
    }

    fn add_edge(&mut self, step: Option<u32>, to: u32) -> Computed<()> {
        self.unfolder.size.add_edge(self.place)?;
        self.graph.edges.push(GraphEdge { from: self.current, step, to });
        let target =
            to.checked_sub(Graph::ENTRY).map(|at| &mut self.nodes[at as usize].1);
        if target.is_some_and(|is_reached| !std::mem::replace(is_reached, true)) {
            self.pending.push(to);
        }
        Ok(())
    }

    /// Adds a silent edge to `place`.
    fn go(&mut self, place: PlaceId, exit: u32) -> Computed<()> {
        let target = self.enter(place, exit)?;
        self.add_edge(None, target)
    }

    /// Marks the current node as one at which a loop can start.
    fn name_head(&mut self, name: &str) {
        self.graph.heads.push((self.current, name.to_owned()));
    }

    /// Adds the edges of the current node, which is at `place`.
    fn expand(&mut self, place: PlaceId, exit: u32) -> Computed<()> {
        let text = self.unfolder.valuation.text;
        match &text.places[place].kind {
            Kind::End | Kind::Jump(_) => self.go(place, exit),
            Kind::Message(message, next) => self.messages(message, *next, exit),
            Kind::Then(first, rest) => {
                let rest = self.node(*rest, exit)?;
                self.go(*first, rest)
            }
            Kind::Choice(branches) => {
                branches.iter().try_for_each(|branch| self.go(*branch, exit))
            }
            Kind::If(condition, branches) => {
                match self.unfolder.valuation.test(condition)? {
                    Some(holds) => self.go(branches[usize::from(!holds)], exit),
                    None => branches.iter().try_for_each(|branch| self.go(*branch, exit)),
                }
            }
            Kind::Star(body) => {
                self.name_head("X");
                self.go(*body, self.current)?;
                self.add_edge(None, exit)
            }
            Kind::Rec(variable, body) => {
                self.name_head(&text.variables[*variable].name.text);
                self.unfolder.valuation.data[*variable] = Datum::Loop(self.current);
                self.go(*body, exit)
            }
            Kind::Entry(name, body) => {
                self.name_head(&name.text);
                self.go(*body, exit)
            }
            Kind::Call(callee, arguments) => {
                self.unfolder.valuation.pass(
                    *callee,
                    arguments,
                    text.places[place].span,
                )?;
                self.go(text.definitions[*callee].parts[0].entry, exit)
            }
            Kind::For(each) => self.for_each(each, exit),
            Kind::Round(whole) => {
                let Kind::For(each) = &text.places[*whole].kind else {
                    unreachable!("it has rounds")
                };
                self.round(each, exit)
            }
            Kind::Shuffle(_) | Kind::Dual(_) | Kind::Automaton(..) | Kind::Name(_) => {
                unreachable!("these are closed")
            }
        }
    }

    fn for_each(&mut self, each: &For<'t>, exit: u32) -> Computed<()> {
        let mut values = self.unfolder.valuation.values(&each.domain)?.peekable();
        if values.peek().is_none() {
            return self.add_edge(None, exit);
        }
        let (start, count) = match each.joint {
            Joint::Choice => (each.body, usize::MAX),
            Joint::Sequence | Joint::Shuffle => (each.round, 1),
        };
        self.place = each.round;
        values.take(count).try_for_each(|datum| {
            self.unfolder.valuation.data[each.variable] = datum;
            self.go(start, exit)
        })
    }

    fn round(&mut self, each: &For<'t>, exit: u32) -> Computed<()> {
        let valuation = &mut self.unfolder.valuation;
        let own = valuation.data[each.variable];
        let rest = match valuation.values(&each.domain)?.after(own) {
            Some(next) => {
                valuation.data[each.variable] = next;
                self.node(each.round, exit)?
            }
            None => exit,
        };
        self.unfolder.valuation.data[each.variable] = own;
        self.go(each.body, rest)
    }

    /// Adds an edge for each way to give the message's binders their values.
    fn messages(
        &mut self,
        message: &Message<'t>,
        next: Option<PlaceId>,
        exit: u32,
    ) -> Computed<()> {
        let (mut instance, edges) =
            (self.unfolder.valuation.ends(message)?, self.graph.edges.len());
        let ends = instance.len();
        // For each field that has a value, and for the next, the values left to try.
        let mut untried: Vec<Values> = Vec::new();
        loop {
            match message.fields.get(untried.len()) {
                Some(field) => untried.push(self.unfolder.valuation.candidates(field)?),
                None => {
                    let step = self.step(message, &instance)?;
                    let target = next.map_or(Ok(exit), |next| self.enter(next, exit))?;
                    self.add_edge(step, target)?;
                }
            }
            let datum = loop {
                let Some(field) = untried.len().checked_sub(1) else {
                    self.blocked.extend(
                        (self.graph.edges.len() == edges).then_some(self.current),
                    );
                    return Ok(());
                };
                match untried[field].next() {
                    Some(datum) if self.bind(&message.fields[field], datum)? => {
                        break datum;
                    }
                    Some(_) => self.unfolder.size.add_edge(self.place)?,
                    None => _ = untried.pop(),
                }
            };
            instance.truncate(ends + untried.len() - 1);
            instance.push(datum);
        }
    }

    /// Gives the field's variable this value, and says whether its `where` may allow that.
    fn bind(&mut self, field: &Field<'t>, datum: Datum<'t>) -> Computed<bool> {
        let Field::Binder(binder) = field else { return Ok(true) };
        self.unfolder.valuation.may_bind(binder, datum)
    }

    fn step(
        &mut self,
        message: &Message<'t>,
        instance: &Instance<'t>,
    ) -> Computed<Option<u32>> {
        let key = (self.place, instance.clone());
        self.unfolder.valuation.budget.spend(cost::LOOKUP + instance.len())?;
        if let Some(step) = self.steps.get(&key) {
            return Ok(*step);
        }
        self.unfolder.size.add_message(self.place)?;
        let action = self.unfolder.valuation.action(message, instance);
        let step = action.map(|action| self.add_step(Term::action(action)));
        self.steps.insert(key, step);
        Ok(step)
    }

    fn add_step(&mut self, step: Term) -> u32 {
        self.graph.steps.push(step);
        self.graph.steps.len() as u32 - 1
    }

    /// Adds the one edge of a place that nothing can jump out of.
    fn closed(&mut self, place: PlaceId, exit: u32) -> Fallible<()> {
        let key = (place, self.unfolder.live(place));
        let step = match self.steps.get(&key) {
            Some(step) => *step,
            None => {
                let term = self.unfolder.term(place)?;
                Some(self.add_step(term))
            }
        };
        self.steps.insert(key, step);
        self.attempt(|this| this.add_edge(step, exit))
    }

    /// Reports a message that has no value, if a path can come to a point at which that
    /// is the only way on.
    fn refuse_dead_ends(&mut self) -> Fallible<()> {
        if self.blocked.is_empty() {
            return Ok(());
        }
        let (edges, size) = (&self.graph.edges, self.graph.node_count);
        let (mut forwards, mut backwards) =
            (vec![Vec::new(); size], vec![Vec::new(); size]);
        for edge in edges.iter().filter(|edge| edge.step.is_none()) {
            forwards[edge.from as usize].push(edge.to);
            backwards[edge.to as usize].push(edge.from);
        }
        let stepping = edges.iter().filter(|edge| edge.step.is_some());
        let can_go_on = reached(
            &backwards,
            stepping.clone().map(|edge| edge.from).chain([Graph::EXIT]),
        );
        let arrivals = stepping.map(|edge| edge.to).chain([Graph::ENTRY]);
        let is_dead =
            reached(&forwards, arrivals.filter(|node| !can_go_on[*node as usize]));
        let Some(&dead) = self.blocked.iter().find(|node| is_dead[**node as usize])
        else {
            return Ok(());
        };
        let (place, text) = (self.visit(dead).place, self.unfolder.valuation.text);
        let Kind::Message(message, _) = &text.places[place].kind else {
            unreachable!("it is blocked")
        };
        self.unfolder.word(message.no_value(text), place).fail()
    }

    /// Adds to an error's hint a shortest way to the current node.
    fn with_trail(&self, error: Diagnostic) -> Box<Diagnostic> {
        let mut leaving: FxHashMap<u32, Vec<&GraphEdge>> = FxHashMap::default();
        self.graph
            .edges
            .iter()
            .for_each(|edge| leaving.entry(edge.from).or_default().push(edge));
        let mut parents = FxHashMap::from_iter([(Graph::ENTRY, None)]);
        let mut queue = VecDeque::from([Graph::ENTRY]);
        while let Some(node) = queue.pop_front() {
            for edge in leaving.get(&node).into_iter().flatten() {
                parents.entry(edge.to).or_insert_with(|| {
                    queue.push_back(edge.to);
                    Some(**edge)
                });
            }
        }
        let parent = |node: u32| parents.get(&node).copied().flatten();
        let back = std::iter::successors(parent(self.current), |edge| parent(edge.from));
        let steps = back.filter_map(|edge| Some(&self.graph.steps[edge.step? as usize]));
        let mut shown = Vec::from_iter(steps.take(LONGEST_TRAIL + 1).map(on_one_line));
        if let Some(earliest) = shown.get_mut(LONGEST_TRAIL) {
            *earliest = "…".to_owned();
        }
        shown.reverse();
        Box::new(match shown.is_empty() || error.cause().is_some() {
            true => error,
            false => error
                .hint_too(format!("It comes to this after {}.", code(shown.join(" . ")))),
        })
    }
}

/// Which nodes can be reached from `starts`.
fn reached(successors: &[Vec<u32>], starts: impl Iterator<Item = u32>) -> Vec<bool> {
    let (mut is_reached, mut pending) =
        (vec![false; successors.len()], Vec::from_iter(starts));
    while let Some(node) = pending.pop() {
        if !std::mem::replace(&mut is_reached[node as usize], true) {
            pending.extend(&successors[node as usize]);
        }
    }
    is_reached
}

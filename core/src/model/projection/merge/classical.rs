//! A term in the textbook's form: `end`, variables, `rec`, and choices of one sender
//! among distinct labels for one receiver.
//!
//! Names are inlined, sequences are pushed into branches, and `A* . B` is read as `rec X
//! . A . X + B`. Branches share what follows them, so a chain of choices stays linear.

mod graph;

use rustc_hash::FxHashSet;

use crate::base::automata::Letter;
use crate::base::budget::{Budget, cost};
use crate::base::diagnostic::Span;
use crate::model::protocol::Protocol;
use crate::syntax::tree::{Action, Body, Name, Sort, Term, TermKind};

/// How deep terms may nest once their names are written out.
const DEEPEST: usize = 1_000;

/// A recursion variable, which has exactly one binder. A variable that is free in a `rec`
/// has a smaller number than the one which that `rec` binds.
pub type Variable = u32;

/// A node of a global type. Its children are given by the indices of earlier nodes.
pub enum Global {
    End,
    Variable(Variable),
    Rec(Variable, usize),
    Choice(Vec<(Letter, usize)>, Span),
    Unclassical(Obstacle),
}

/// Why a protocol has no such form, and where.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Obstacle(pub Flaw, pub Span);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Flaw {
    Shuffle,
    /// Two branches start with these messages, which have different participants.
    Participants([Letter; 2]),
    RepeatedLabel(Letter),
    /// A branch starts with `end`, a variable or a loop.
    NoMessage,
    /// The protocol is an automaton that has no readable term.
    Tangled,
    /// A message carries a value that is chosen or computed, or is a pick.
    Values,
    TooLarge,
}

/// What the names in a term stand for.
pub trait Definitions {
    fn protocol_named(&self, name: &str) -> Option<(&Body, &Protocol)>;
    fn payload(&self, sort: &Sort) -> Sort;
}

pub struct Classical {
    pub nodes: Vec<Global>,
    /// The nodes that the whole term has, each after its parts, branch by branch.
    pub order: Vec<usize>,
    pub variables: Vec<String>,
    /// For each node, its least free variable.
    pub least_free: Vec<Option<Variable>>,
}

struct Converter<'a> {
    definitions: &'a dyn Definitions,
    protocol: &'a Protocol,
    form: Classical,
    scope: Vec<(String, Variable)>,
    depth: usize,
    budget: &'a mut Budget,
}

impl Classical {
    pub fn new(
        body: &Body,
        protocol: &Protocol,
        definitions: &dyn Definitions,
        budget: &mut Budget,
    ) -> Result<Classical, Obstacle> {
        let form = Classical {
            nodes: vec![Global::End],
            order: Vec::new(),
            variables: Vec::new(),
            least_free: vec![None],
        };
        let mut converter = Converter {
            definitions,
            protocol,
            form,
            scope: Vec::new(),
            depth: 0,
            budget,
        };
        let root = converter.body(body, protocol, 0)?;
        let mut form = converter.form;
        form.order = form.postorder(root, |_| true);
        let obstacle = form.order.iter().find_map(|node| match form.nodes[*node] {
            Global::Unclassical(obstacle) => Some(obstacle),
            _ => None,
        });
        obstacle.map_or(Ok(form), Err)
    }

    pub fn root(&self) -> usize {
        self.order[self.order.len() - 1]
    }

    /// The nodes from `root` on that satisfy `enters`, each after its parts.
    pub fn postorder(&self, root: usize, enters: impl Fn(usize) -> bool) -> Vec<usize> {
        let (mut order, mut seen, mut stack) =
            (Vec::new(), vec![false; self.nodes.len()], vec![(root, false)]);
        while let Some((node, is_left)) = stack.pop() {
            if is_left {
                order.push(node);
            } else if enters(node) && !std::mem::replace(&mut seen[node], true) {
                stack.push((node, true));
                match &self.nodes[node] {
                    Global::Rec(_, body) => stack.push((*body, false)),
                    Global::Choice(branches, _) => stack
                        .extend(branches.iter().rev().map(|(_, next)| (*next, false))),
                    Global::End | Global::Variable(_) | Global::Unclassical(_) => {}
                }
            }
        }
        order
    }

    fn add(&mut self, node: Global) -> usize {
        self.least_free.push(match &node {
            Global::End | Global::Unclassical(_) => None,
            Global::Variable(variable) => Some(*variable),
            Global::Rec(variable, body) => {
                self.least_free[*body].filter(|free| free < variable)
            }
            Global::Choice(branches, _) => {
                branches.iter().filter_map(|(_, next)| self.least_free[*next]).min()
            }
        });
        self.nodes.push(node);
        self.nodes.len() - 1
    }
}

/// Each method gives the node for its argument followed by the node `next`.
impl Converter<'_> {
    fn body(
        &mut self,
        body: &Body,
        protocol: &Protocol,
        next: usize,
    ) -> Result<usize, Obstacle> {
        let outer = std::mem::take(&mut self.scope);
        let printed;
        let term = match (body, &protocol.parts[..]) {
            (Body::Term(term), _) if !term.is_foreign() => Ok(term),
            (_, [dfa]) => {
                printed = protocol.machine(dfa).to_body();
                if let Body::Term(term) = &printed {
                    Ok(term)
                } else {
                    Err(Flaw::Tangled)
                }
            }
            _ => Err(Flaw::Shuffle),
        };
        let node = match term {
            Ok(term) => self.term(term, next)?,
            Err(flaw) => {
                self.form.add(Global::Unclassical(Obstacle(flaw, Span::default())))
            }
        };
        self.scope = outer;
        Ok(node)
    }

    fn term(&mut self, term: &Term, next: usize) -> Result<usize, Obstacle> {
        let too_large = Obstacle(Flaw::TooLarge, term.span);
        self.depth += 1;
        if self.depth > DEEPEST || self.budget.spend(cost::TERM).is_err() {
            return Err(too_large);
        }
        let node = match &term.kind {
            TermKind::End => next,
            TermKind::Action(action) if action.has_values => {
                self.form.add(Global::Unclassical(Obstacle(Flaw::Values, term.span)))
            }
            TermKind::Graph(graph) if graph.is_window => {
                self.form.add(Global::Unclassical(Obstacle(Flaw::Values, term.span)))
            }
            TermKind::Graph(graph) => self.graph(graph, term.span, next)?,
            TermKind::Action(action) => self.action(action, next).ok_or(too_large)?,
            TermKind::Sequence(steps) => {
                let mut node = next;
                for step in steps.iter().rev() {
                    node = self.term(step, node)?;
                }
                node
            }
            TermKind::Choice(branches) => {
                let mut nodes = Vec::new();
                for branch in branches {
                    nodes.push(self.term(branch, next)?);
                }
                self.choice(&nodes, term.span)?
            }
            TermKind::Star(body) => {
                let variable = self.variable("X");
                let again = self.form.add(Global::Variable(variable));
                let round = self.term(body, again)?;
                let choice = self.choice(&[round, next], term.span)?;
                self.form.add(Global::Rec(variable, choice))
            }
            TermKind::Rec(name, body) => {
                let variable = self.variable(&name.text);
                self.scope.push((name.text.clone(), variable));
                let body = self.term(body, next)?;
                self.scope.pop();
                self.form.add(Global::Rec(variable, body))
            }
            TermKind::Name(name) => {
                match self.scope.iter().rfind(|(bound, _)| *bound == name.text) {
                    Some((_, variable)) => self.form.add(Global::Variable(*variable)),
                    None => {
                        let (body, protocol) = self
                            .definitions
                            .protocol_named(&name.text)
                            .ok_or(too_large)?;
                        self.body(body, protocol, next)?
                    }
                }
            }
            TermKind::Shuffle(_)
            | TermKind::Dual(_)
            | TermKind::For(_)
            | TermKind::If(_)
            | TermKind::Call(_)
            | TermKind::Label(_)
            | TermKind::Jump(_) => {
                self.form.add(Global::Unclassical(Obstacle(Flaw::Shuffle, term.span)))
            }
        };
        self.depth -= 1;
        Ok(node)
    }

    fn action(&mut self, action: &Action, next: usize) -> Option<usize> {
        let alphabet = &self.protocol.alphabet;
        let role = |end: &Option<Name>| alphabet.role(&end.as_ref()?.text);
        let (from, to) = (role(&action.from)?, role(&action.to)?);
        let sorts = action.payload.iter().map(|written| &written.sort);
        let payload: Vec<Sort> =
            sorts.map(|sort| self.definitions.payload(sort)).collect();
        let letter =
            alphabet.find((from, to, &action.label, &payload, action.outcome))?;
        Some(self.form.add(Global::Choice(vec![(letter, next)], action.span)))
    }

    fn variable(&mut self, name: &str) -> Variable {
        self.form.variables.push(name.to_owned());
        self.form.variables.len() as Variable - 1
    }

    /// Joins `nodes` into one choice. A flaw becomes a node instead of an error, because
    /// it counts only if the whole term turns out to reach it.
    fn choice(&mut self, nodes: &[usize], span: Span) -> Result<usize, Obstacle> {
        let (alphabet, mut labels) = (&self.protocol.alphabet, FxHashSet::default());
        let (mut all, mut flaw) = (Vec::<(Letter, usize)>::new(), None);
        for node in nodes {
            match &self.form.nodes[*node] {
                Global::Choice(branches, _) => all.extend(branches),
                Global::Unclassical(_) => return Ok(*node),
                _ => flaw = Some(Flaw::NoMessage),
            }
        }
        self.budget
            .spend(cost::EDGE * all.len())
            .map_err(|_| Obstacle(Flaw::TooLarge, span))?;
        let flaw = flaw.or_else(|| {
            all.iter().find_map(|(letter, _)| {
                match alphabet.ends(*letter) == alphabet.ends(all[0].0) {
                    true => (!labels.insert(&alphabet.message(*letter).label))
                        .then_some(Flaw::RepeatedLabel(*letter)),
                    false => Some(Flaw::Participants([all[0].0, *letter])),
                }
            })
        });
        Ok(self.form.add(flaw.map_or(Global::Choice(all, span), |flaw| {
            Global::Unclassical(Obstacle(flaw, span))
        })))
    }
}

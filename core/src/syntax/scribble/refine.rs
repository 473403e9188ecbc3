//! Turns Scribble's protocols into terms with values, refinements and all.
//!
//! It expands each `do` just as `inline` does. Each loop and each expansion then becomes a
//! protocol of its own, which takes every value in scope as a parameter. Leaving a
//! refinement out could add a fault as well as hide one. So a protocol is refined only if
//! all of its refinements can be read, and each function here gives `None` otherwise.

use super::inline::{Inliner, Instance, Target};
use super::refinements::{Declared, Groups, Refinements};
use super::{Block, Protocol, Signature, Statement};
use crate::base::diagnostic::Span;
use crate::base::limits::MAX_VARIABLES;
use crate::syntax::operator::Operator;
use crate::syntax::tree::{
    Action, Argument, Binder, Body, Call, Domain, Field, Header, If, Item, ItemId,
    ItemKind, Name, Parameter, Party, Sort, Term, TermKind, Tree, Value,
};

/// The most statements and parameters in the refined protocols of one file.
const LARGEST: usize = 100_000;

/// A value in scope.
#[derive(Clone)]
struct Variable {
    written: String,
    /// A name that no other value in scope has, so that hidden ones can be passed on.
    own: Name,
    sort: String,
}

/// A loop or an expansion that is open.
struct Head<'a> {
    target: Target<'a>,
    item: Name,
    /// How many values were in scope before it.
    outer: usize,
    /// The roles under which it declares its variables, and how many variables those are.
    roles: Vec<Option<String>>,
    count: usize,
}

pub struct Refiner<'i, 'a> {
    inliner: &'i Inliner<'a>,
    refinements: Refinements<'a>,
    pub tree: Tree,
    scope: Vec<Variable>,
    open: Vec<Head<'a>>,
    size: usize,
    is_refined: bool,
}

impl<'i, 'a> Refiner<'i, 'a> {
    pub fn new(inliner: &'i Inliner<'a>, text: &'a str) -> Self {
        let tree = Tree {
            has_parameters: true,
            allows_dead_ends: true,
            needs_windows: true,
            ..Tree::default()
        };
        let (scope, open, refinements) = (Vec::new(), Vec::new(), Refinements::new(text));
        Refiner {
            inliner,
            refinements,
            tree,
            scope,
            open,
            size: 0,
            is_refined: false,
        }
    }

    /// Adds `protocol` to the tree, if it has refinements. It must have been inlined without
    /// an error.
    pub fn add(&mut self, protocol: &'a Protocol) {
        // With a parameter, a loop's protocol is no item to be checked on its own.
        let own = Name::new("#", protocol.name.span);
        self.scope = vec![Variable {
            written: String::new(),
            own,
            sort: "int".to_owned(),
        }];
        (self.open, self.is_refined) = (Vec::new(), false);
        let before = self.tree.items.len();
        match self.enter(Instance::of(protocol), None).filter(|_| self.is_refined) {
            Some(term) => {
                let kind = ItemKind::Protocol(Body::Term(term));
                self.tree.items.push(Item { name: protocol.name.clone(), kind });
            }
            None => {
                for item in before..self.tree.items.len() {
                    self.tree.headers.remove(&ItemId(item as u32));
                }
                self.tree.items.truncate(before);
            }
        }
    }

    fn enter(&mut self, instance: Instance<'a>, call: Option<Span>) -> Option<Term> {
        let (name, body) =
            (&instance.protocol.name, instance.protocol.body.as_ref().ok()?);
        let term =
            self.head(Target::Call(instance.clone()), name.span, call, body, &instance)?;
        (!self.refinements.has_unread(name.span)).then_some(term)
    }

    /// Makes a protocol of the `body` that is named at `name`, and gives the first `call`.
    fn head(
        &mut self,
        target: Target<'a>,
        name: Span,
        call: Option<Span>,
        body: &'a Block,
        within: &Instance<'a>,
    ) -> Option<Term> {
        let Groups { roles, members } = self.refinements.declared(name)?;
        self.spend(1)?;
        let item = Name::new(format!("#{}", self.size), name);
        let head = Head {
            target,
            item: item.clone(),
            outer: self.scope.len(),
            roles,
            count: members.len(),
        };
        let given = call.map(|span| self.refinements.arguments(span));
        let given = match given {
            Some(given)
                if given.as_ref().is_none_or(|given| !given.members.is_empty()) =>
            {
                given?
            }
            _ => Groups {
                roles: head.roles.clone(),
                members: members.iter().map(|each| each.initial.clone()).collect(),
            },
        };
        let first = self.call(&head, given, call.unwrap_or(name))?;
        for Declared { name, sort, .. } in members {
            self.bind(name, sort.text)?;
        }
        let parameters = self.scope.iter().map(|Variable { own, sort, .. }| Parameter {
            name: own.clone(),
            domain: Some(Domain::of_sort(sort, own.span)),
        });
        let header = Header {
            parameters: parameters.collect(),
            families: Vec::new(),
        };
        self.open.push(head);
        let body = self.block(body, within)?;
        self.scope.truncate(self.open.pop()?.outer);
        self.tree.headers.insert(ItemId(self.tree.items.len() as u32), header);
        self.tree.items.push(Item {
            name: item,
            kind: ItemKind::Protocol(Body::Term(body)),
        });
        self.size += self.scope.len();
        Some(first)
    }

    fn spend(&mut self, size: usize) -> Option<()> {
        self.size += size;
        (self.size <= LARGEST).then_some(())
    }

    fn call(&self, head: &Head, given: Groups<Value>, span: Span) -> Option<Term> {
        let is_aligned =
            given.roles == head.roles || given.roles.len().max(head.roles.len()) <= 1;
        if !is_aligned || given.members.len() != head.count {
            return None;
        }
        let outer = self.scope[1..head.outer]
            .iter()
            .map(|variable| Some(Value::named(variable.own.clone())));
        let own = given.members.iter().map(|value| self.renamed(value));
        let values = [Some(Value::integer(0, span))].into_iter().chain(outer).chain(own);
        let arguments = values
            .map(|value| value.map(Argument::Value))
            .collect::<Option<_>>()?;
        Some(Term {
            kind: TermKind::Call(Box::new(Call { name: head.item.clone(), arguments })),
            span,
        })
    }

    /// The call that goes back to the innermost open head that `is_wanted`.
    fn again(&mut self, is_wanted: impl Fn(&Target) -> bool, span: Span) -> Option<Term> {
        self.spend(self.scope.len())?;
        let given = self.refinements.arguments(span)?;
        self.call(self.open.iter().rfind(|head| is_wanted(&head.target))?, given, span)
    }

    fn bind(&mut self, name: Name, sort: String) -> Option<Name> {
        let mut own = name.clone();
        while self.scope.iter().any(|other| other.own.text == own.text) {
            own.text.push('\'');
        }
        self.scope
            .push(Variable { written: name.text, own: own.clone(), sort });
        (self.scope.len() < MAX_VARIABLES).then_some(own)
    }

    fn renamed(&self, value: &Value) -> Option<Value> {
        Some(match value {
            Value::Reference(reference) if reference.role.is_none() => {
                let variable = self
                    .scope
                    .iter()
                    .rfind(|other| other.written == reference.name.text)?;
                Value::named(Name::new(&variable.own.text, reference.span))
            }
            // The tools do not agree with Rendez on how these round.
            Value::Reference(_)
            | Value::Operation(Operator::Divide | Operator::Remainder, ..) => {
                return None;
            }
            Value::Constant(..) => value.clone(),
            Value::Operation(operator, operands, span) => {
                let operands = operands.iter().map(|operand| self.renamed(operand));
                Value::Operation(*operator, operands.collect::<Option<_>>()?, *span)
            }
        })
    }

    fn block(&mut self, block: &'a Block, within: &Instance<'a>) -> Option<Term> {
        let (outer, mut steps) = (self.scope.len(), Vec::new());
        self.spend(block.len())?;
        for statement in block {
            match statement {
                Statement::Message { signature, from, to, span } => {
                    steps.extend(self.messages(signature, (from, to), *span, within)?)
                }
                _ => steps.push(self.statement(statement, within)?),
            }
        }
        self.scope.truncate(outer);
        Some(Term::join(TermKind::Sequence, steps))
    }

    fn statement(
        &mut self,
        statement: &'a Statement,
        within: &Instance<'a>,
    ) -> Option<Term> {
        let (operator, blocks): (fn(Vec<Term>) -> TermKind, _) = match statement {
            Statement::Choice { branches, .. } => (TermKind::Choice, branches),
            Statement::Par(parts) => (TermKind::Shuffle, parts),
            Statement::Rec(name, body) => {
                return self.head(
                    Target::Loop(&name.text),
                    name.span,
                    None,
                    body,
                    within,
                );
            }
            Statement::Continue { variable, span } => {
                return self.again(|target| matches!(target, Target::Loop(name) if *name == variable.text), *span);
            }
            Statement::Do(call) => {
                let instance = self.inliner.instance(call, within).ok()?;
                let is_same = |target: &Target| matches!(target, Target::Call(open) if open.is(&instance));
                return match self.open.iter().any(|head| is_same(&head.target)) {
                    true => self.again(is_same, call.span),
                    false => self.enter(instance, Some(call.span)),
                };
            }
            Statement::Message { .. } => unreachable!("a block takes these itself"),
        };
        let mut terms = Vec::new();
        for block in blocks {
            terms.push(self.block(block, within)?);
        }
        // Even a lone branch stays apart, so that its values end with it.
        Some(Term { span: terms.first()?.span, kind: operator(terms) })
    }

    /// A message to each receiver. The first binds the values, and the others pass them on.
    fn messages(
        &mut self,
        signature: &Signature,
        (from, to): (&Name, &[Name]),
        span: Span,
        within: &Instance<'a>,
    ) -> Option<Vec<Term>> {
        let (label, sorts) = self.inliner.signature(signature, within).ok()?;
        self.spend(to.len() * (1 + sorts.len()))?;
        let (mut binders, mut conditions) = (Vec::new(), Vec::new());
        for (at, sort) in sorts.into_iter().enumerate() {
            let Sort::Named(sort) = sort else { return None };
            let written = signature.payload.as_ref().and_then(|payload| payload.get(at));
            let name = written.and_then(|payload| payload.variable.clone());
            let domain = Domain::of_sort(&sort, span);
            let name = self.bind(name.unwrap_or(Name::new("_", span)), sort)?;
            let condition = match written.and_then(|payload| payload.refinement) {
                Some(span) => Some(self.renamed(&self.refinements.of_payload(span)?)?),
                None => None,
            };
            self.is_refined |= condition.is_some();
            binders.push(Binder { name, domain, condition });
        }
        for condition in self.refinements.of_message(span)? {
            conditions.push(self.renamed(&condition)?);
            self.is_refined = true;
        }
        if let Some(last) = binders.last_mut() {
            let all = last.condition.take().into_iter().chain(conditions.drain(..));
            last.condition =
                all.reduce(|a, b| Value::Operation(Operator::And, vec![a, b], span));
        }
        let passed_on = Vec::from_iter(
            binders
                .iter()
                .map(|binder| Field::Value(Value::named(binder.name.clone()))),
        );
        let mut fields =
            Vec::from_iter(binders.into_iter().map(Box::new).map(Field::Binder));
        let mut steps = Vec::new();
        for receiver in to {
            let ends =
                [within.role(from).ok()?, within.role(receiver).ok()?].map(Party::plain);
            let fields = std::mem::replace(&mut fields, passed_on.clone());
            let message =
                Term::action(Action::templated(ends, label.clone(), fields, span));
            // Where its condition fails, a message with no payload is a choice of nothing.
            steps.push(match conditions.pop() {
                Some(condition) => {
                    let branches =
                        [message, Term { kind: TermKind::Choice(Vec::new()), span }];
                    Term {
                        kind: TermKind::If(Box::new(If { condition, branches })),
                        span,
                    }
                }
                None => message,
            });
        }
        Some(steps)
    }
}

//! The shape of protocols and types, with their parameters, families and values.

use super::{Builder, Layout, Naming, NodeId, Site, parsed_sort};
use crate::base::diagnostic::Span;
use crate::syntax::scalar::Scalar;
use crate::syntax::tree::{
    Action, Argument, Binder, Body, Domain, DomainKind, Field, Header, Name, Party, Sort,
    Term, TermKind, Value, WrittenSort,
};

/// Where a keyword or a bracket counts as written, if it leads to what is at `span`.
fn just_before(span: Span) -> Span {
    Span::new(span.start.saturating_sub(1), span.start)
}

impl<'a> Builder<'a> {
    /// Brings an item's parameters into scope, and gives a text for each.
    pub(super) fn parameters(&mut self, header: Option<&'a Header>) -> Vec<String> {
        self.parties.clear();
        let all = header.into_iter().flat_map(|header| &header.parameters);
        let texts = all.enumerate().map(|(at, parameter)| match &parameter.domain {
            Some(domain) => {
                self.range(&parameter.name, domain, format!("parameter {at}"))
            }
            None => {
                self.parties.insert(&parameter.name.text, at);
                String::new()
            }
        });
        texts.collect()
    }

    /// A text for the participant or the family at `position` in an item. The indices of a
    /// family come into scope.
    pub(super) fn owner(
        &mut self,
        role: &Name,
        header: Option<&'a Header>,
        position: usize,
    ) -> String {
        let mut families = header.into_iter().flat_map(|header| &header.families);
        let Some(family) = families.find(|family| family.position == position) else {
            return self.participant(&role.text);
        };
        let ranges = family.ranges.iter();
        let ranges = Vec::from_iter(
            ranges.map(|(name, domain)| self.range(name, domain, "index".to_owned())),
        );
        format!("{} {ranges:?}", self.party(&family.party))
    }

    /// Brings `name` into scope, and gives a text for it and its domain.
    fn range(&mut self, name: &'a Name, domain: &Domain, origin: String) -> String {
        let text = format!("{} in {}", self.binder_name(name), self.domain(domain));
        self.bind_value(name, origin);
        text
    }

    fn bind_value(&mut self, name: &'a Name, origin: String) {
        self.bound.push(&name.text);
        self.bind(&name.text, origin, false);
    }

    /// Ends the scope of all but the first `count` values.
    pub(super) fn unbind_to(&mut self, count: usize) {
        for name in self.bound.split_off(count).into_iter().rev() {
            self.unbind(name);
        }
    }

    fn binder_name<'n>(&self, name: &'n Name) -> &'n str {
        if self.naming == Naming::AsWritten { &name.text } else { "" }
    }

    pub(super) fn body(&mut self, parent: NodeId, body: &'a Body) {
        let automaton = match body {
            Body::Term(term) => return self.branches(parent, term),
            Body::Automaton(automaton) => automaton,
        };
        let [finals, idle] = [&automaton.finals, &automaton.idle].map(|states| {
            let mut names: Vec<&str> = states.iter().map(|state| &*state.text).collect();
            names.sort_unstable();
            names
        });
        let head = format!("automaton {:?} {finals:?} {idle:?}", automaton.initial.text);
        let node = self.add(Some(parent), head, Layout::Unordered, None);
        for (from, term, to) in &automaton.edges {
            let head = format!("edge {:?} {:?}", from.text, to.text);
            let edge = self.add_fixed(node, head, from.span);
            self.branches(edge, term);
        }
    }

    /// Adds `term` as a choice between sequences, even if there is only one of each. So a
    /// pattern still fits when a branch or a step has been added.
    fn branches(&mut self, parent: NodeId, term: &'a Term) {
        let choice = self.joint(parent, "+", Layout::Unordered);
        let mut steps = Vec::new();
        flatten(term, &mut steps);
        if let [Term { kind: TermKind::Choice(branches), .. }] = steps[..] {
            return branches.iter().for_each(|branch| self.branches(choice, branch));
        }
        let end = steps.is_empty().then_some(term.span);
        let sequence = self.add(Some(choice), ".", Layout::Sequence, end);
        let leaf =
            std::iter::successors(Some(term), |term| term.children().first()).last();
        self.shape.nodes[sequence].site = end.and(leaf).map(|leaf| Site::Term(leaf.span));
        let outer = self.bound.len();
        self.step(sequence, term);
        self.unbind_to(outer);
    }

    /// Adds the steps of `term` to the sequence `parent`.
    fn step(&mut self, parent: NodeId, term: &'a Term) {
        let (first, outer) = (self.shape.nodes.len(), self.bound.len());
        let (head, written) = match &term.kind {
            TermKind::End => return,
            TermKind::Sequence(steps) => {
                steps.iter().for_each(|step| self.step(parent, step));
                // Brackets end the scope of a value, but `p -> { q, r } : m(x : D)` does not.
                if steps.iter().any(|step| step.span != steps[0].span) {
                    self.unbind_to(outer);
                }
                return;
            }
            TermKind::Choice(_) => return self.branches(parent, term),
            TermKind::Shuffle(operands) => {
                let node = self.add(Some(parent), "||", Layout::Unordered, None);
                return operands.iter().for_each(|operand| self.branches(node, operand));
            }
            TermKind::Action(action) => {
                self.message(parent, action);
                return self.set_sites(first, term);
            }
            TermKind::Star(body) => {
                ("*".to_owned(), Span::new(body.span.end, body.span.end + 1))
            }
            TermKind::Dual(body) => ("dual".to_owned(), just_before(body.span)),
            TermKind::Rec(variable, body) => {
                let node = self.add_fixed(parent, "rec", variable.span);
                self.loops.push(&variable.text);
                self.branches(node, body);
                self.loops.pop();
                return;
            }
            TermKind::Name(name) => {
                let depth = self.loops.iter().rev().position(|open| *open == name.text);
                match depth.filter(|_| self.naming == Naming::ByOrigin) {
                    Some(depth) => (format!("loop {depth}"), name.span),
                    None => (format!("name {:?}", name.text), name.span),
                }
            }
            TermKind::For(each) => {
                let head =
                    format!("for {:?} {}", each.joint, self.binder_name(&each.variable));
                let node = self.add_fixed(parent, head, each.variable.span);
                self.add_fixed(node, self.domain(&each.domain), each.domain.span);
                self.set_sites(first, term);
                self.bind_value(&each.variable, "round".to_owned());
                self.branches(node, &each.body);
                return self.unbind_to(outer);
            }
            TermKind::If(conditional) => {
                let keyword = just_before(conditional.condition.span());
                let node = self.add_fixed(parent, "if", keyword);
                self.value(node, &conditional.condition);
                self.set_sites(first, term);
                return term
                    .children()
                    .iter()
                    .for_each(|child| self.branches(node, child));
            }
            TermKind::Call(call) => {
                let arguments =
                    call.arguments.iter().map(|argument| self.argument(argument));
                let head =
                    format!("call {:?} {:?}", call.name.text, Vec::from_iter(arguments));
                let last = call.arguments.last().map(|argument| match argument {
                    Argument::Party(party) => party.name.span,
                    Argument::Value(value) => value.span(),
                });
                (head, last.into_iter().fold(call.name.span, Span::to))
            }
            TermKind::Graph(_) => unreachable!("no written term is a graph"),
            TermKind::Label(name) => (format!("label {:?}", name.text), name.span),
            TermKind::Jump(name) => (format!("jump {:?}", name.text), name.span),
        };
        let node = self.add_fixed(parent, head, written);
        match term.children() {
            [] => self.set_sites(first, term),
            children => children.iter().for_each(|child| self.branches(node, child)),
        }
    }

    /// Makes `term` the site of the nodes from `first` on.
    fn set_sites(&mut self, first: NodeId, term: &Term) {
        for node in &mut self.shape.nodes[first..] {
            node.site = Some(Site::Term(term.span));
        }
    }

    /// A message whose payload has only types and fixed values is one node. Any other has
    /// a child for each place of its payload, so that a `where` can be kept on its own.
    fn message(&mut self, parent: NodeId, action: &'a Action) {
        let (ends, fields) = match &action.template {
            Some(template) => (
                template
                    .ends
                    .each_ref()
                    .map(|end| end.as_ref().map(|party| self.party(party))),
                &template.fields[..],
            ),
            None => (
                [&action.from, &action.to]
                    .map(|end| end.as_ref().map(|name| self.participant(&name.text))),
                &[][..],
            ),
        };
        let label = (!action.is_pick).then_some(&action.label);
        let is_variable = |written: &WrittenSort| matches!(&written.sort, Sort::Named(name) if self.binding(name).is_some());
        if fields.iter().all(|field| matches!(field, Field::Sort(_)))
            && !action.payload.iter().any(is_variable)
        {
            let payload =
                Vec::from_iter(action.payload.iter().map(|sort| self.place(sort)));
            self.add_fixed(
                parent,
                format!("{ends:?} {label:?} {payload:?}"),
                action.span,
            );
            return;
        }
        let payload = match fields.first() {
            Some(Field::Binder(binder)) => binder.name.span,
            Some(Field::Value(value)) => value.span(),
            Some(Field::Endpoint(system, _)) => system.span,
            Some(Field::Sort(_)) | None => action.payload[0].span,
        };
        let head = Span::new(action.span.start, payload.start);
        let node = self.add_fixed(parent, format!("{ends:?} {label:?}"), head);
        for (at, sort) in action.payload.iter().enumerate() {
            match fields.get(at) {
                // The receiver is no part of the origin, since a value may come to be
                // sent to somebody else first.
                Some(Field::Binder(binder)) => {
                    self.binder(
                        node,
                        binder,
                        format!("value {at} of {:?} {label:?}", ends[0]),
                    );
                }
                Some(Field::Value(value)) => self.value(node, value),
                Some(Field::Endpoint(system, party)) => {
                    let head = format!("{:?}@{}", system.text, self.party(party));
                    self.add_fixed(node, head, system.span.to(party.name.span));
                }
                Some(Field::Sort(_)) | None => {
                    self.add_fixed(node, self.place(sort), sort.span);
                }
            }
        }
    }

    fn binder(&mut self, parent: NodeId, binder: &'a Binder, origin: String) {
        let head = format!("binder {}", self.binder_name(&binder.name));
        let node = self.add_fixed(parent, head, binder.name.span);
        self.add_fixed(node, self.domain(&binder.domain), binder.domain.span);
        self.bind_value(&binder.name, origin);
        if let Some(condition) = &binder.condition {
            let test = self.add_fixed(node, "where", just_before(condition.span()));
            self.value(test, condition);
        }
    }

    /// A text for a place of a payload that is one name.
    fn place(&self, WrittenSort { sort, .. }: &WrittenSort) -> String {
        match sort {
            Sort::Named(name)
                if self.binding(name).is_some() || self.constant(name).is_some() =>
            {
                self.named(name, None)
            }
            Sort::Named(name) if Scalar::of_literal(name).is_some() => {
                format!("constant {name}")
            }
            _ => parsed_sort(self.model, sort),
        }
    }

    fn participant(&self, name: &str) -> String {
        match self.parties.get(name).filter(|_| self.naming == Naming::ByOrigin) {
            Some(at) => format!("participant {at}"),
            None => format!("{name:?}"),
        }
    }

    fn party(&self, Party { name, indices }: &Party) -> String {
        let indices = indices.iter().map(|index| format!("[{}]", self.expression(index)));
        std::iter::once(self.participant(&name.text)).chain(indices).collect()
    }

    fn argument(&self, argument: &Argument) -> String {
        match argument {
            Argument::Party(party) => self.party(party),
            Argument::Value(Value::Reference(bare))
                if self.parties.contains_key(&*bare.name.text) =>
            {
                self.participant(&bare.name.text)
            }
            Argument::Value(value) => self.expression(value),
        }
    }

    fn domain(&self, domain: &Domain) -> String {
        match &domain.kind {
            DomainKind::Range(ends) => {
                ends.each_ref().map(|end| self.expression(end)).join("..")
            }
            DomainKind::Set(members) => {
                format!(
                    "{:?}",
                    Vec::from_iter(members.iter().map(|each| self.expression(each)))
                )
            }
            DomainKind::Sort(written) => written.sort.to_string(),
        }
    }

    fn expression(&self, value: &Value) -> String {
        match value {
            Value::Reference(reference) => self.reference(reference),
            Value::Constant(constant, _) => format!("constant {constant}"),
            Value::Operation(operator, operands, _) => {
                let operands =
                    Vec::from_iter(operands.iter().map(|each| self.expression(each)));
                format!("{operator:?}({})", operands.join(", "))
            }
        }
    }
}

/// Collects the steps of a sequence, without its brackets and its `end`s.
fn flatten<'t>(term: &'t Term, steps: &mut Vec<&'t Term>) {
    match &term.kind {
        TermKind::End => {}
        TermKind::Sequence(inner) => inner.iter().for_each(|step| flatten(step, steps)),
        _ => steps.push(term),
    }
}

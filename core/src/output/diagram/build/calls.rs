//! Draws the protocols that a term names. Most are written out in a frame. Those that name
//! each other in a circle are each drawn once, with jumps between them.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::super::{Operator, Row};
use super::{Builder, Drawn, Undrawable};
use crate::base::automata::components;
use crate::model::document::Model;
use crate::syntax::tree::{
    Argument, Body, Constant, ItemId, Name, Parameter, Party, Term, TermKind, Value,
};

/// A participant as the diagram has it.
#[derive(Clone)]
pub struct Lifeline {
    pub name: String,
    /// The participant or the family that it stands for, unless it may be anyone.
    pub stem: Option<String>,
}

/// An item, with the arguments that it is first called with.
struct Entry {
    item: ItemId,
    parties: FxHashMap<String, Lifeline>,
    /// The arguments in brackets, or nothing if there are none.
    arguments: String,
}

/// The members of a circle that have been met, and those of them that are yet to be drawn.
#[derive(Default)]
pub struct Circle {
    places: FxHashMap<ItemId, usize>,
    waiting: VecDeque<Entry>,
}

/// Which items are on a circle together.
#[derive(Default)]
pub struct Circles {
    groups: Vec<u32>,
    /// For each group, how many items it has if it is a circle, and otherwise 0.
    sizes: Vec<usize>,
}

impl Circles {
    pub fn new(model: &Model) -> Circles {
        let uses = model.items().flat_map(|user| {
            let used = model.written(user).kind.uses().into_iter();
            used.filter_map(move |name| Some((user.0, model.find(&name.text)?.0)))
        });
        let uses: Vec<(u32, u32)> = uses.collect();
        let groups = components(model.tree.items.len(), uses.iter().copied());
        let mut sizes = vec![0; groups.len()];
        for item in model.items() {
            sizes[groups[item] as usize] += 1;
        }
        let mut is_circle = vec![false; groups.len()];
        for (user, used) in uses {
            let group = groups[user as usize];
            is_circle[group as usize] |= group == groups[used as usize];
        }
        let sizes = sizes.into_iter().zip(is_circle);
        let sizes = sizes.map(|(size, is_circle)| if is_circle { size } else { 0 });
        Circles { groups, sizes: sizes.collect() }
    }

    /// How many items the circle through `item` has, which is 0 if there is none.
    pub fn size(&self, item: ItemId) -> usize {
        self.groups
            .get(item.0 as usize)
            .map_or(0, |group| self.sizes[*group as usize])
    }
}

impl<'m> Builder<'m> {
    /// Draws the protocol that the diagram is about.
    pub fn root(&mut self, item: ItemId) -> Drawn {
        let own = self
            .parameters(item)
            .iter()
            .map(|parameter| Argument::Party(Party::plain(parameter.name.clone())));
        let entry = self.entry(item, &Vec::from_iter(own));
        if self.circles.size(item) == 0 { self.enter(entry) } else { self.circle(entry) }
    }

    pub fn call(&mut self, name: &Name, arguments: &[Argument]) -> Drawn {
        let item = self.model.find(&name.text).ok_or(Undrawable)?;
        let entry = self.entry(item, arguments);
        self.diagram.is_schematic |= !arguments.is_empty();
        if self.is_on_circle(item) {
            let place = self.circle.places.get(&item).copied().unwrap_or_else(|| {
                let place = self.place(&name.text);
                self.circle.places.insert(item, place);
                self.circle.waiting.push_back(entry);
                place
            });
            let shown = arguments.iter().zip(self.parameters(item));
            let shown = shown
                .map(|(argument, parameter)| self.argument(argument, parameter).name);
            self.diagram.rows.push(Row::Jump(place, bracketed(shown.collect())));
            return Ok(());
        }
        if self.circles.size(item) > 0 {
            return self.circle(entry);
        }
        let title = name.text.clone() + &entry.arguments;
        self.enclose(Operator::Ref, &title, [entry], Self::enter)
    }

    /// Whether `item` is on the circle that is being drawn.
    fn is_on_circle(&self, item: ItemId) -> bool {
        let groups = &self.circles.groups;
        self.circles.size(item) > 0
            && self.item.is_some_and(|own| groups[own] == groups[item])
    }

    fn parameters(&self, item: ItemId) -> &'m [Parameter] {
        self.model
            .tree
            .headers
            .get(&item)
            .map_or(&[], |header| &header.parameters)
    }

    fn entry(&self, item: ItemId, arguments: &[Argument]) -> Entry {
        let (mut parties, mut shown) = (FxHashMap::default(), Vec::new());
        for (argument, parameter) in arguments.iter().zip(self.parameters(item)) {
            let (mut given, name) =
                (self.argument(argument, parameter), &parameter.name.text);
            if parameter.domain.is_some() && given.name != *name {
                given.name = format!("{name} = {}", given.name);
            }
            shown.push(given.name.clone());
            if parameter.domain.is_none() {
                // A later call round the circle may give the parameter to someone else.
                given.stem = given.stem.filter(|_| self.circles.size(item) == 0);
                parties.insert(name.clone(), given);
            }
        }
        Entry { item, parties, arguments: bracketed(shown) }
    }

    /// An argument as it is shown. Only that of a participant has a stem.
    fn argument(&self, argument: &Argument, parameter: &Parameter) -> Lifeline {
        match (argument, &parameter.domain) {
            (Argument::Party(party), _) => {
                self.lifeline(&party.name.text, &party.indices)
            }
            (Argument::Value(Value::Reference(reference)), None) => {
                self.lifeline(&reference.name.text, &[])
            }
            (Argument::Value(Value::Constant(Constant::String(name), _)), None) => {
                self.lifeline(name, &[])
            }
            (Argument::Value(value), _) => {
                Lifeline { name: value.to_string(), stem: None }
            }
        }
    }

    /// The participant `name[indices]`, where the name may be that of a parameter.
    pub fn lifeline(&self, name: &str, indices: &[Value]) -> Lifeline {
        let suffix = |indices: &[Value]| {
            String::from_iter(indices.iter().map(|index| format!("[{index}]")))
        };
        if let Some(given) = self.parties.get(name) {
            return Lifeline {
                name: given.name.clone() + &suffix(indices),
                ..given.clone()
            };
        }
        let is_plain_number = |index: &&Value| {
            let text = index.to_string();
            text.parse().is_ok_and(|number: i64| number.to_string() == text)
        };
        let known = indices.iter().take_while(is_plain_number).count();
        Lifeline {
            name: name.to_owned() + &suffix(indices),
            stem: Some(name.to_owned() + &suffix(&indices[..known])),
        }
    }

    fn enter(&mut self, Entry { item, parties, .. }: Entry) -> Drawn {
        let outer =
            (self.item.replace(item), std::mem::replace(&mut self.parties, parties));
        self.body(item)?;
        (self.item, self.parties) = outer;
        Ok(())
    }

    /// Draws the circle that is entered at `first`.
    fn circle(&mut self, first: Entry) -> Drawn {
        let outer = std::mem::take(&mut self.circle);
        let place = self.place(&self.model.name(first.item).text);
        self.circle.places.insert(first.item, place);
        if self.circles.size(first.item) == 1 {
            let title = self.diagram.places[place].clone() + &first.arguments;
            self.enclose(Operator::Rec(place), &title, [first], Self::enter)?;
        } else {
            self.circle.waiting.push_back(first);
            self.states()?;
        }
        self.circle = outer;
        Ok(())
    }

    /// Draws the members of a circle one below the other. A call round a circle is the last
    /// step of its branch, so the whole circle is over as soon as one member is.
    fn states(&mut self) -> Drawn {
        let mut end = None;
        while let Some(entry) = self.circle.waiting.pop_front() {
            let item = entry.item;
            let place = self.circle.places[&item];
            self.diagram.rows.push(Row::State(place, entry.arguments.clone()));
            self.enter(entry)?;
            let may_end = self.model.written(item).kind.bodies().into_iter().any(
                |body| match body {
                    Body::Term(term) => self.may_end(term, item),
                    Body::Automaton(_) => true,
                },
            );
            if may_end && !self.circle.waiting.is_empty() {
                let end = *end.get_or_insert_with(|| self.place("end"));
                self.diagram.rows.push(Row::Jump(end, String::new()));
            }
        }
        self.diagram
            .rows
            .extend(end.map(|end| Row::State(end, String::new())));
        Ok(())
    }

    /// It is false only if every branch of `term`, which ends `item`, calls round the circle.
    fn may_end(&self, term: &Term, item: ItemId) -> bool {
        let leaves = |name: &Name| {
            let groups = &self.circles.groups;
            self.model
                .find(&name.text)
                .is_none_or(|used| groups[used] != groups[item])
        };
        match &term.kind {
            TermKind::Name(name) => leaves(name),
            TermKind::Call(call) => leaves(&call.name),
            TermKind::Sequence(steps) => {
                steps.last().is_none_or(|last| self.may_end(last, item))
            }
            TermKind::Choice(_) | TermKind::If(_) => {
                term.children().iter().any(|branch| self.may_end(branch, item))
            }
            _ => true,
        }
    }
}

fn bracketed(arguments: Vec<String>) -> String {
    if arguments.is_empty() {
        String::new()
    } else {
        format!("({})", arguments.join(", "))
    }
}

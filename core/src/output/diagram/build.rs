//! Turns the term of a protocol, as it is written, into the rows of a diagram.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Arrow, Diagram, Operator, Row};
use crate::model::document::Model;
use crate::model::protocol::compile::CompileContext;
use crate::model::protocol::{Alphabet, Protocol};
use crate::syntax::sequence::EXIT;
use crate::syntax::tree::{Action, Body, ItemId, Name, Term, TermKind};

/// A term that nests deeper, or that grows by more rows as its names are written out, is
/// drawn from its automaton.
const DEEPEST: usize = 100;
const MOST_GROWTH: usize = 100_000;

/// The term as written passes one of those limits, or has a `dual`, for which there is no
/// box.
pub(super) struct Undrawable;

pub(super) type Drawn = Result<(), Undrawable>;

/// The diagram of `item`, if that is a protocol.
pub fn of_protocol(model: &Model, item: ItemId) -> Option<Diagram> {
    let protocol = model.protocol(item)?;
    let mut builder = Builder::new(model, &protocol.alphabet);
    if builder.item(item).is_err() {
        builder = Builder::new(model, &protocol.alphabet);
        builder.parts(protocol).ok()?;
    }
    Some(builder.diagram)
}

pub(super) struct Builder<'m> {
    model: &'m Model,
    alphabet: &'m Alphabet,
    pub diagram: Diagram,
    /// The recursion variables in scope, each with its place.
    variables: Vec<(String, usize)>,
    /// The places that a diagram's notes name.
    labels: FxHashMap<String, usize>,
    /// The names of the places, and how often each has been asked for.
    taken: FxHashMap<String, usize>,
    /// The protocols that have been written out. `growth` is the size of all further
    /// copies of them.
    seen: FxHashSet<ItemId>,
    growth: usize,
    depth: usize,
}

impl<'m> Builder<'m> {
    fn new(model: &'m Model, alphabet: &'m Alphabet) -> Self {
        let lifelines = alphabet.names().map(str::to_owned).collect();
        Builder {
            model,
            alphabet,
            diagram: Diagram { lifelines, ..Diagram::default() },
            variables: Vec::new(),
            labels: FxHashMap::default(),
            taken: FxHashMap::default(),
            seen: FxHashSet::default(),
            growth: 0,
            depth: 0,
        }
    }

    fn item(&mut self, item: ItemId) -> Drawn {
        let (model, outer) = (self.model, std::mem::take(&mut self.variables));
        for body in model.tree.items[item].kind.bodies() {
            if !self.seen.insert(item) {
                self.growth += body.terms().into_iter().map(size).sum::<usize>();
            }
            match (body, model.protocol(item)) {
                _ if self.growth > MOST_GROWTH => return Err(Undrawable),
                (Body::Term(term), _) => self.term(term)?,
                (Body::Automaton(written), Some(protocol)) => {
                    self.automaton(written, protocol)?
                }
                (Body::Automaton(_), None) => return Err(Undrawable),
            }
        }
        self.variables = outer;
        Ok(())
    }

    /// Draws the protocol from its compiled automata, whatever it was written as.
    fn parts(&mut self, protocol: &Protocol) -> Drawn {
        let graph =
            |this: &mut Self, dfa| this.graph(&protocol.machine(dfa).to_automaton());
        match &protocol.parts[..] {
            [only] => graph(self, only),
            parts => self.enclose(Operator::Par, "", parts, graph),
        }
    }

    pub fn term(&mut self, term: &Term) -> Drawn {
        self.depth += 1;
        match &term.kind {
            _ if self.depth > DEEPEST => return Err(Undrawable),
            TermKind::Dual(_)
            | TermKind::For(_)
            | TermKind::If(_)
            | TermKind::Call(_)
            | TermKind::Graph(_) => return Err(Undrawable),
            TermKind::End => {}
            TermKind::Action(action) => self.message(action),
            TermKind::Sequence(steps) => self.steps(steps)?,
            TermKind::Choice(branches) => {
                self.choice(branches.iter().map(steps_of).collect())?
            }
            TermKind::Shuffle(operands) => {
                self.enclose(Operator::Par, "", operands, Self::term)?
            }
            TermKind::Star(body) => {
                self.enclose(Operator::Loop, "", [&**body], Self::term)?
            }
            TermKind::Rec(variable, body) => self.recursion(variable, body)?,
            TermKind::Name(name) => self.name(name)?,
            // A jump out of a loop needs no row, because its `break` box says where it
            // leads.
            TermKind::Label(name) | TermKind::Jump(name)
                if name.text.starts_with(EXIT) => {}
            TermKind::Label(name) => {
                let place = self.label(name);
                self.diagram.rows.push(Row::State(place));
            }
            TermKind::Jump(name) => {
                let place = self.label(name);
                self.diagram.rows.push(Row::Jump(place));
            }
        }
        self.depth -= 1;
        Ok(())
    }

    fn steps(&mut self, steps: &[Term]) -> Drawn {
        steps.iter().try_for_each(|step| self.term(step))
    }

    fn message(&mut self, action: &Action) {
        let column =
            |name: &Option<Name>| Some(self.alphabet.role(&name.as_ref()?.text)?.index());
        let payload = action
            .payload
            .iter()
            .map(|written| self.model.representative(&written.sort).plain());
        let arrow =
            column(&action.from).zip(column(&action.to)).map(|(from, to)| Arrow {
                from,
                to,
                label: action.label.clone(),
                payload: payload.collect(),
                span: action.span,
            });
        self.diagram.rows.extend(arrow.map(Row::Message));
    }

    /// Draws a choice, each branch of which is given as its steps.
    fn choice(&mut self, mut branches: Vec<&[Term]>) -> Drawn {
        let count = branches.len();
        branches.retain(|steps| !steps.is_empty());
        let leaves = |step: &Term| matches!(&step.kind, TermKind::Jump(to) if to.text.starts_with(EXIT));
        match branches[..] {
            [] => Ok(()),
            [only] if count == 1 => self.steps(only),
            [only] if only.last().is_some_and(leaves) => {
                self.enclose(Operator::Break, "", [only], Self::steps)
            }
            _ if branches.len() < count => {
                self.enclose(Operator::Opt, "", [branches], Self::choice)
            }
            _ => self.enclose(Operator::Alt, "", branches, Self::steps),
        }
    }

    fn recursion(&mut self, variable: &Name, body: &Term) -> Drawn {
        if !mentions(body, variable) {
            return self.term(body);
        }
        if let Some((rounds, exits)) = as_loop(variable, body) {
            self.enclose(Operator::Loop, &variable.text, [rounds], Self::choice)?;
            return self.choice(exits);
        }
        let place = self.place(&variable.text);
        let title = self.diagram.places[place].clone();
        self.variables.push((variable.text.clone(), place));
        self.enclose(Operator::Rec(place), &title, [body], Self::term)?;
        self.variables.pop();
        Ok(())
    }

    fn name(&mut self, name: &Name) -> Drawn {
        if let Some((_, place)) =
            self.variables.iter().rfind(|(bound, _)| *bound == name.text)
        {
            self.diagram.rows.push(Row::Jump(*place));
            return Ok(());
        }
        let item = self.model.find(&name.text).ok_or(Undrawable)?;
        self.enclose(Operator::Ref, &name.text, [item], Self::item)
    }

    /// Draws a box, with a section for each of `sections`.
    pub fn enclose<T>(
        &mut self,
        operator: Operator,
        title: &str,
        sections: impl IntoIterator<Item = T>,
        draw: impl Fn(&mut Self, T) -> Drawn,
    ) -> Drawn {
        self.diagram.rows.push(Row::Open(operator, title.to_owned()));
        for (number, section) in sections.into_iter().enumerate() {
            self.diagram.rows.extend((number > 0).then_some(Row::Divider));
            draw(self, section)?;
        }
        self.diagram.rows.push(Row::Close);
        Ok(())
    }

    /// Adds a place to jump to. Its name gets a number if `wanted` is taken.
    pub fn place(&mut self, wanted: &str) -> usize {
        let mut name = wanted.to_owned();
        while name.is_empty() || self.taken.contains_key(&name) {
            let count = self.taken.entry(wanted.to_owned()).or_default();
            *count += 1;
            name = format!("{wanted}_{count}");
        }
        self.taken.insert(name.clone(), 1);
        self.diagram.places.push(name);
        self.diagram.places.len() - 1
    }

    fn label(&mut self, name: &Name) -> usize {
        self.labels.get(&name.text).copied().unwrap_or_else(|| {
            let place = self.place(&name.text);
            self.labels.insert(name.text.clone(), place);
            place
        })
    }
}

fn steps_of(term: &Term) -> &[Term] {
    match &term.kind {
        TermKind::End => &[],
        TermKind::Sequence(steps) => steps,
        _ => std::slice::from_ref(term),
    }
}

fn size(term: &Term) -> usize {
    1 + term.children().iter().map(size).sum::<usize>()
}

fn mentions(term: &Term, variable: &Name) -> bool {
    match &term.kind {
        TermKind::Name(name) => name.text == variable.text,
        TermKind::Rec(inner, _) if inner.text == variable.text => false,
        _ => term.children().iter().any(|child| mentions(child, variable)),
    }
}

type Branches<'t> = Vec<&'t [Term]>;

/// `rec X . (A . X + B)` is `A* . B`, which a plain `loop` box can say. This gives each
/// `A` and each `B`.
fn as_loop<'t>(variable: &Name, body: &'t Term) -> Option<(Branches<'t>, Branches<'t>)> {
    let TermKind::Choice(branches) = &body.kind else { return None };
    let (mut rounds, mut exits) = (Vec::new(), Vec::new());
    for steps in branches.iter().map(steps_of) {
        match steps.iter().position(|step| mentions(step, variable)) {
            None => exits.push(steps),
            Some(at)
                if at + 1 == steps.len()
                    && matches!(steps[at].kind, TermKind::Name(_)) =>
            {
                rounds.push(&steps[..at])
            }
            Some(_) => return None,
        }
    }
    (!exits.is_empty()).then_some((rounds, exits))
}

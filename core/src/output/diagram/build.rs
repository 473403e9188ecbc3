//! Turns the term of a protocol, as it is written, into the rows of a diagram.

mod calls;

use rustc_hash::{FxHashMap, FxHashSet};

use self::calls::{Circle, Circles, Lifeline};
use super::{Arrow, Diagram, Operator, Row};
use crate::model::document::Model;
use crate::model::protocol::Protocol;
use crate::model::protocol::compile::CompileContext;
use crate::syntax::tree::{
    Action, Body, Drawing, EXIT, Field, For, If, ItemId, Joint, Name, Sort, Term,
    TermKind,
};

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
    let mut builder = Builder::new(model, protocol, model.is_elaborated());
    let drawn = match model.drawing(item) {
        Some(drawing) => builder.drawing(drawing, protocol),
        None => builder.root(item),
    };
    if drawn.is_err() {
        builder = Builder::new(model, protocol, false);
        builder.parts(protocol).ok()?;
    }
    Some(builder.diagram)
}

pub(super) struct Builder<'m> {
    pub model: &'m Model,
    pub diagram: Diagram,
    /// Whether the terms may have variables. The lifelines are then those that the text has,
    /// such as `w[i]`, and otherwise the protocol's participants.
    has_variables: bool,
    columns: FxHashMap<String, usize>,
    /// The sequence diagram that is being drawn again, if the item is one.
    drawing: Option<&'m Drawing>,
    /// The item that is being drawn, and who its parameters stand for.
    pub item: Option<ItemId>,
    pub parties: FxHashMap<String, Lifeline>,
    pub circles: Circles,
    pub circle: Circle,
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
    fn new(model: &'m Model, protocol: &Protocol, has_variables: bool) -> Self {
        let names = protocol.alphabet.names().filter(|_| !has_variables);
        let lifelines: Vec<String> = names.map(str::to_owned).collect();
        Builder {
            model,
            has_variables,
            columns: lifelines.iter().cloned().zip(0..).collect(),
            diagram: Diagram { lifelines, ..Diagram::default() },
            drawing: None,
            item: None,
            parties: FxHashMap::default(),
            circles: if has_variables { Circles::new(model) } else { Circles::default() },
            circle: Circle::default(),
            variables: Vec::new(),
            labels: FxHashMap::default(),
            taken: FxHashMap::default(),
            seen: FxHashSet::default(),
            growth: 0,
            depth: 0,
        }
    }

    /// Draws a sequence diagram with its guards and its messages to oneself.
    fn drawing(&mut self, drawing: &'m Drawing, protocol: &Protocol) -> Drawn {
        self.drawing = Some(drawing);
        let mut senders = FxHashSet::default();
        let mut pending = vec![&drawing.term];
        while let Some(term) = pending.pop() {
            pending.extend(term.children());
            if let TermKind::Action(action) = &term.kind {
                senders.extend(action.from.as_ref().map(|from| &*from.text));
            }
        }
        for one in &drawing.participants {
            let lifelines = &mut self.diagram.lifelines;
            let role = protocol.alphabet.role(&one.id);
            self.columns.insert(
                one.id.clone(),
                role.map_or(lifelines.len(), |role| role.index()),
            );
            // One who only works alone is no participant of the protocol.
            if role.is_none() && senders.contains(&*one.id) {
                let name =
                    if self.model.tree.uses_drawn_names { &one.name } else { &one.id };
                lifelines.push(name.clone());
            }
        }
        self.term(&drawing.term)
    }

    /// The guard of the section that has these `steps`. There is none if they only mark that
    /// a box is skipped.
    fn guard(&self, steps: &[Term]) -> Option<&'m str> {
        match self.drawing.zip(steps.first().and_then(Term::outcome)) {
            Some((drawing, outcome)) => drawing.guard(outcome),
            None => Some(""),
        }
    }

    /// Draws a box whose sections are given as their steps, each under its guard.
    fn guarded(&mut self, operator: Operator, sections: &[&[Term]]) -> Drawn {
        for (number, steps) in sections.iter().enumerate() {
            let guard = self.guard(steps).unwrap_or_default().to_owned();
            self.diagram.rows.push(match number {
                0 => Row::Open(operator, guard),
                _ => Row::Divider(guard),
            });
            self.steps(steps)?;
        }
        self.diagram.rows.push(Row::Close);
        Ok(())
    }

    pub fn body(&mut self, item: ItemId) -> Drawn {
        let (model, outer) = (self.model, std::mem::take(&mut self.variables));
        for body in model.written(item).kind.bodies() {
            if !self.seen.insert(item) {
                self.growth += body.terms().into_iter().map(size).sum::<usize>();
            }
            match (body, model.protocol(item)) {
                _ if self.growth > MOST_GROWTH => return Err(Undrawable),
                (Body::Term(term), _) => self.term(term)?,
                (Body::Automaton(written), Some(protocol))
                    if !self.has_variables || self.is_plain(item, body) =>
                {
                    self.automaton(written, protocol)?
                }
                (Body::Automaton(written), _) => self.graph(written)?,
            }
        }
        self.variables = outer;
        Ok(())
    }

    /// Whether the `body` of `item` has only messages with no index or variable.
    fn is_plain(&self, item: ItemId, body: &Body) -> bool {
        let is_plain = |term: &&Term| matches!(&term.kind, TermKind::Action(action) if action.template.is_none());
        !self.model.tree.headers.contains_key(&item) && body.terms().iter().all(is_plain)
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
            TermKind::Dual(_) | TermKind::Graph(_) => return Err(Undrawable),
            TermKind::For(each) => self.for_each(each)?,
            TermKind::If(conditional) => self.conditional(conditional)?,
            TermKind::Call(call) => self.call(&call.name, &call.arguments)?,
            TermKind::End => {}
            TermKind::Action(action) => self.message(action),
            TermKind::Sequence(steps) => self.steps(steps)?,
            TermKind::Choice(branches) => {
                self.choice(branches.iter().map(steps_of).collect())?
            }
            TermKind::Shuffle(operands) => {
                self.enclose(Operator::Par, "", operands, Self::term)?
            }
            TermKind::Star(body) => self.guarded(Operator::Loop, &[steps_of(body)])?,
            TermKind::Rec(variable, body) => self.recursion(variable, body)?,
            TermKind::Name(name) => self.name(name)?,
            // A jump out of a loop needs no row, because its `break` box says where it
            // leads.
            TermKind::Label(name) | TermKind::Jump(name)
                if name.text.starts_with(EXIT) => {}
            TermKind::Label(name) => {
                let place = self.label(name);
                self.diagram.rows.push(Row::State(place, String::new()));
            }
            TermKind::Jump(name) => {
                let place = self.label(name);
                self.diagram.rows.push(Row::Jump(place, String::new()));
            }
        }
        self.depth -= 1;
        Ok(())
    }

    fn steps(&mut self, steps: &[Term]) -> Drawn {
        steps.iter().try_for_each(|step| self.term(step))
    }

    fn message(&mut self, action: &Action) {
        let ends = [0, 1].map(|side| match &action.template {
            Some(template) => {
                let party = template.ends[side].as_ref()?;
                Some(self.lifeline(&party.name.text, &party.indices))
            }
            None => {
                Some(self.lifeline(&[&action.from, &action.to][side].as_ref()?.text, &[]))
            }
        });
        let [Some(sender), Some(receiver)] = ends else { return };
        let (Some(from), Some(to)) =
            (self.column(&sender.name), self.column(&receiver.name))
        else {
            return;
        };
        // A message that was printed from an automaton has no place in the text.
        let is_written = self.has_variables && action.span.start < action.span.end;
        let stems = is_written.then_some([sender.stem, receiver.stem]);
        let (mut label, mut payload) = (action.label.clone(), self.payload(action));
        self.diagram.is_schematic |= action.is_pick || is_written && self.is_open(action);
        if action.is_pick && is_written {
            label = format!("picks {}", std::mem::take(&mut payload).concat());
        }
        let arrow = Arrow { from, to, label, payload, span: action.span, stems };
        self.diagram.rows.push(Row::Message(arrow));
    }

    fn column(&mut self, name: &str) -> Option<usize> {
        if self.has_variables && !self.columns.contains_key(name) {
            self.columns.insert(name.to_owned(), self.diagram.lifelines.len());
            self.diagram.lifelines.push(name.to_owned());
        }
        self.columns.get(name).copied()
    }

    fn payload(&self, action: &Action) -> Vec<String> {
        let plain = |sort: &Sort| self.model.representative(sort).plain();
        let Some(template) = &action.template else {
            return action.payload.iter().map(|written| plain(&written.sort)).collect();
        };
        let fields = template.fields.iter().map(|field| match field {
            Field::Sort(written) => plain(&written.sort),
            _ => field.to_string(),
        });
        fields.collect()
    }

    /// Whether the message has anything to work out, and so is not itself one of a run.
    fn is_open(&self, action: &Action) -> bool {
        let is_constant = |sort: &Sort| self.model.constants.contains_key(&sort.plain());
        action.template.is_some()
            || action.payload.iter().any(|written| is_constant(&written.sort))
    }

    fn for_each(&mut self, each: &For) -> Drawn {
        let operator = match each.joint {
            Joint::Sequence => Operator::ForEach,
            Joint::Shuffle => Operator::ForAll,
            Joint::Choice => Operator::ForOne,
        };
        self.diagram.is_schematic = true;
        let title = format!("{} in {}", each.variable.text, each.domain);
        self.enclose(operator, &title, [&each.body], Self::term)
    }

    /// Draws an `if`, with each `else if` as a further section of the same box.
    fn conditional(&mut self, first: &If) -> Drawn {
        let chain =
            std::iter::successors(Some(first), |outer| match &outer.branches[1].kind {
                TermKind::If(inner) => Some(&**inner),
                _ => None,
            });
        let chain: Vec<&If> = chain.collect();
        let otherwise = &chain[chain.len() - 1].branches[1];
        let has_else = !matches!(otherwise.kind, TermKind::End);
        self.diagram.is_schematic = true;
        for (number, If { condition, branches }) in chain.into_iter().enumerate() {
            self.diagram.rows.push(match number {
                0 => Row::Open(Operator::If { has_else }, condition.to_string()),
                _ => Row::Divider(condition.to_string()),
            });
            self.term(&branches[0])?;
        }
        self.diagram
            .rows
            .extend(has_else.then(|| Row::Divider(String::new())));
        self.term(otherwise)?;
        self.diagram.rows.push(Row::Close);
        Ok(())
    }

    /// Draws a choice, each branch of which is given as its steps.
    fn choice(&mut self, mut branches: Vec<&[Term]>) -> Drawn {
        let count = branches.len();
        branches.retain(|steps| !steps.is_empty() && self.guard(steps).is_some());
        let leaves = |step: &Term| matches!(&step.kind, TermKind::Jump(to) if to.text.starts_with(EXIT));
        match branches[..] {
            [] => Ok(()),
            [only] if count == 1 => self.steps(only),
            [only] if only.last().is_some_and(leaves) => {
                self.guarded(Operator::Break, &[only])
            }
            [only] => self.guarded(Operator::Opt, &[only]),
            _ if branches.len() < count => {
                self.enclose(Operator::Opt, "", [branches], Self::choice)
            }
            _ => self.guarded(Operator::Alt, &branches),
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
            self.diagram.rows.push(Row::Jump(*place, String::new()));
            return Ok(());
        }
        self.call(name, &[])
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
            self.diagram
                .rows
                .extend((number > 0).then(|| Row::Divider(String::new())));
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

//! Turns the written items into places, and reports all that is wrong with them whatever
//! the values are.

use rustc_hash::{FxHashMap, FxHashSet};

use super::circles::{self, CircularCall, Uses};
use super::flow;
use super::places::{
    Argument, Definition, For, Kind, Message, Part, PlaceId, Text, VariableId,
};
use super::scope::Scope;
use crate::base::diagnostic::{Diagnostic, Fallible, Span};
use crate::base::prose::{self, code, count};
use crate::model::protocol::compile::{no_way_on, non_tail_jump, unguarded_jump};
use crate::syntax::defined_twice;
use crate::syntax::tree::{
    self, Automaton, Body, Constant, Header, ItemId, ItemKind, Joint, Name, Term,
    TermKind, Tree, Value,
};

struct Resolver<'t, 'a> {
    tree: &'t Tree,
    uses: &'a Uses<'t>,
    scope: Scope<'t>,
    item: ItemId,
    /// The `rec` variables in scope, outermost first.
    loops: Vec<(&'t Name, VariableId)>,
    circular: Vec<CircularCall>,
}

/// Where a term stands among the loops round it. Level 0 is the item itself, to which a
/// call round a circle comes back, and level `n + 1` is the loop `loops[n]`.
#[derive(Clone, Copy, Default)]
struct Position {
    /// A jump to a lower level than this would have something after it.
    first_in_tail: usize,
    /// The levels from this one on have had no message since their start.
    first_unguarded: usize,
}

/// A place, and whether every way through it has a message. For another item or a `for`
/// that is assumed. If it turns out false, the worst result is a silent loop, which the
/// compiler deals with.
type Resolved = Fallible<(PlaceId, bool)>;

/// A step of a sequence. A message gets its place only together with the rest.
enum Step<'t> {
    Message(Box<Message<'t>>),
    Other(PlaceId),
}

pub fn resolve<'t>(
    tree: &'t Tree,
    uses: &Uses<'t>,
    diagnostics: &mut Vec<Diagnostic>,
) -> Text<'t> {
    let scope = Scope::new(tree, flow::words(tree));
    let mut resolver = Resolver {
        tree,
        uses,
        scope,
        item: ItemId(0),
        loops: Vec::new(),
        circular: Vec::new(),
    };
    let mut broken = Vec::new();
    for (number, item) in (0..).zip(&tree.items) {
        let first_place = resolver.scope.text.places.len();
        let definition = resolver
            .item(ItemId(number))
            .map_err(|error| diagnostics.push(*error));
        diagnostics.extend(resolver.doubtful_names(first_place));
        broken.push(definition.is_err() || matches!(item.kind, ItemKind::Broken));
        resolver.scope.text.definitions.push(definition.unwrap_or_default());
    }
    for (item, error) in circles::check(tree, uses, &resolver.circular) {
        broken[item] = true;
        diagnostics.push(error);
    }
    let mut text = resolver.scope.text;
    let mut valued =
        Vec::from_iter(text.definitions.iter().map(|definition| definition.has_values));
    uses.spread(&mut broken);
    uses.spread(&mut valued);
    for ((definition, is_broken), has_values) in
        text.definitions.iter_mut().zip(broken).zip(valued)
    {
        (definition.is_broken, definition.has_values) = (is_broken, has_values);
    }
    flow::mark(&mut text);
    text
}

impl<'t> Resolver<'t, '_> {
    fn item(&mut self, item: ItemId) -> Fallible<Definition<'t>> {
        let (written, header) = (&self.tree.items[item], self.tree.headers.get(&item));
        self.item = item;
        self.loops.clear();
        self.scope.values.clear();
        self.scope.participants.clear();
        self.scope.opaque.clear();
        self.scope.hiding.clear();
        (self.scope.is_plain, self.scope.has_values) = (header.is_none(), false);
        let (mut parameters, mut firsts) = (Vec::new(), FxHashMap::default());
        for tree::Parameter { name, domain } in
            header.iter().flat_map(|header| &header.parameters)
        {
            if let Some(first) = firsts.insert(&name.text, name.span) {
                return defined_twice(name, first).fail();
            }
            let domain =
                domain.as_ref().map(|domain| self.scope.domain(domain)).transpose()?;
            let variable = if domain.is_some() {
                self.scope.has_values = true;
                self.scope.bind(name)?
            } else {
                let variable = self.scope.text.add_variable(name);
                self.scope.participants.push((&name.text, variable));
                variable
            };
            parameters.push((variable, domain));
        }
        let owners: Vec<Option<&Name>> = match &written.kind {
            ItemKind::System { roles, .. } => {
                roles.iter().map(|(role, _)| Some(role)).collect()
            }
            ItemKind::Type { role, .. } => vec![Some(role)],
            _ => vec![None],
        };
        let parts = owners.into_iter().zip(written.kind.bodies()).enumerate();
        let parts = parts
            .map(|(position, (owner, body))| self.part(header, position, owner, body));
        let parts = parts.collect::<Fallible<_>>()?;
        let Scope { is_plain, has_values, .. } = self.scope;
        Ok(Definition {
            parameters,
            parts,
            is_plain,
            has_values,
            is_broken: false,
        })
    }

    fn part(
        &mut self,
        header: Option<&'t Header>,
        position: usize,
        owner: Option<&'t Name>,
        body: &'t Body,
    ) -> Fallible<Part<'t>> {
        let (item, outer) = (&self.tree.items[self.item], self.scope.values.len());
        let family = header.and_then(|header| {
            let at = header
                .families
                .binary_search_by_key(&position, |family| family.position);
            Some(&header.families[at.ok()?])
        });
        let mut ranges = Vec::new();
        for (name, domain) in family.iter().flat_map(|family| &family.ranges) {
            if item.kind.is_type() {
                return Diagnostic::error(
                    name.span.to(domain.span),
                    "A type belongs to one participant.",
                )
                .hint("Give the type a parameter, as in `type T(i : 1..n) = w[i] : …`.")
                .fail();
            }
            let domain = self.scope.domain(domain)?;
            ranges.push((self.scope.bind(name)?, domain));
        }
        let owner = match family {
            Some(family) => {
                Some(self.scope.party(&family.party.name, &family.party.indices))
            }
            None => owner.map(|name| self.scope.party(name, &[])),
        };
        let owner = owner.transpose()?;
        let place = match body {
            Body::Term(term) => self.term(term, Position::default())?.0,
            Body::Automaton(written) => self.automaton(written)?,
        };
        self.scope.values.truncate(outer);
        let span = self.scope.text.places[place].span;
        let head = self.add(Kind::End, span);
        Ok(Part {
            owner,
            ranges,
            head,
            entry: self.add(Kind::Entry(&item.name, place), span),
        })
    }

    /// Warns of each payload that was taken for a type, although the item has a value of
    /// that name elsewhere, and of each value that hides another. Its places start at `first`.
    fn doubtful_names(&self, first: usize) -> Vec<Diagnostic> {
        let places = self.scope.text.places[first..].iter();
        let binders =
            places.filter(|place| matches!(place.kind, Kind::Message(..) | Kind::For(_)));
        let bound = binders.flat_map(|place| place.kind.binds());
        let names: FxHashMap<&str, Span> = bound
            .map(|variable| self.scope.text.variables[variable].name)
            .map(|name| (&*name.text, name.span))
            .collect();
        let lapsed = self.scope.opaque.iter().filter_map(|(name, span)| {
            let message = format!(
                "No value called {} is in scope here, so this is the name of a type.",
                code(name)
            );
            let warning = Diagnostic::warning(*span, message).hint(
                "A value lasts only to the end of the sequence in which it is sent.",
            );
            Some(warning.also(*names.get(name)?, "The value is named here."))
        });
        let hiding = self.scope.hiding.iter().map(|(name, hidden)| {
            let shown = code(&name.text);
            Diagnostic::warning(
                name.span,
                format!("This chooses a new value, which hides the earlier {shown}."),
            )
            .also(
                self.scope.text.variables[*hidden].name.span,
                "The earlier one is named here.",
            )
            .hint(format!("To pass that one on, write just {shown}, without a domain."))
        });
        lapsed.chain(hiding).collect()
    }

    fn add(&mut self, kind: Kind<'t>, span: Span) -> PlaceId {
        self.scope.text.add(kind, span)
    }

    /// `position`, for a term that something follows.
    fn followed(&self, position: Position) -> Position {
        Position { first_in_tail: self.loops.len() + 1, ..position }
    }

    fn term(&mut self, term: &'t Term, position: Position) -> Resolved {
        let (inner, span) = (self.followed(position), term.span);
        let (kind, guards) = match &term.kind {
            TermKind::End => (Kind::End, false),
            TermKind::Action(_) => {
                return self.sequence(std::slice::from_ref(term), position);
            }
            TermKind::Sequence(steps) => return self.sequence(steps, position),
            TermKind::For(each) => return self.for_each(each, span, position),
            TermKind::Choice(branches) => {
                let (places, guards) = self.all(branches, position)?;
                (Kind::Choice(places), !guards.contains(&false))
            }
            TermKind::Shuffle(operands) => {
                let (places, guards) = self.all(operands, inner)?;
                (Kind::Shuffle(places), guards.contains(&true))
            }
            TermKind::If(conditional) => {
                let condition = self.scope.expression(&conditional.condition)?;
                let (places, guards) = self.all(&conditional.branches, position)?;
                (Kind::If(condition, [places[0], places[1]]), !guards.contains(&false))
            }
            TermKind::Star(body) => (Kind::Star(self.term(body, inner)?.0), false),
            TermKind::Dual(body) => {
                let (body, guards) = self.term(body, inner)?;
                (Kind::Dual(body), guards)
            }
            TermKind::Rec(name, body) => {
                let variable = self.scope.text.add_variable(name);
                self.loops.push((name, variable));
                let (body, guards) = self.term(body, position)?;
                self.loops.pop();
                (Kind::Rec(variable, body), guards)
            }
            TermKind::Name(name) => (self.name(name, position)?, true),
            TermKind::Call(call) => {
                (self.call(&call.name, &call.arguments, span, position)?, true)
            }
            TermKind::Label(_) | TermKind::Jump(_) | TermKind::Graph(_) => {
                unreachable!("no reader with parameters gives these")
            }
        };
        Ok((self.add(kind, span), guards))
    }

    fn all(
        &mut self,
        terms: &'t [Term],
        position: Position,
    ) -> Fallible<(Vec<PlaceId>, Vec<bool>)> {
        // A plain loop takes less of the stack than `collect`, and this recurses.
        let (mut places, mut guarded) = (Vec::new(), Vec::new());
        for term in terms {
            let (place, has_message) = self.term(term, position)?;
            places.push(place);
            guarded.push(has_message);
        }
        Ok((places, guarded))
    }

    fn sequence(&mut self, written: &'t [Term], position: Position) -> Resolved {
        // `p -> { q, r } : m(x : D)` is a sequence of its own, but x outlasts it.
        let steps = written.iter().flat_map(|step| match &step.kind {
            TermKind::Sequence(inner)
                if inner.iter().all(|each| each.span == inner[0].span) =>
            {
                &inner[..]
            }
            _ => std::slice::from_ref(step),
        });
        let steps: Vec<&Term> = steps.collect();
        let (outer, mut here, mut guards) =
            (self.scope.values.len(), self.followed(position), false);
        let mut resolved = Vec::new();
        for (at, step) in steps.iter().enumerate() {
            if at + 1 == steps.len() {
                here.first_in_tail = position.first_in_tail;
            }
            resolved.push(if let TermKind::Action(action) = &step.kind {
                guards = true;
                Step::Message(Box::new(self.scope.message(action)?))
            } else {
                let (place, is_guard) = self.term(step, here)?;
                guards |= is_guard;
                Step::Other(place)
            });
            if guards {
                here.first_unguarded = self.loops.len() + 1;
            }
        }
        self.scope.values.truncate(outer);
        let (mut rest, end) = (None, steps[steps.len() - 1].span);
        for (step, written) in resolved.into_iter().zip(steps).rev() {
            rest = Some(match (step, rest) {
                (Step::Message(message), _) => {
                    self.add(Kind::Message(message, rest), written.span.to(end))
                }
                (Step::Other(first), Some(rest)) => {
                    self.add(Kind::Then(first, rest), written.span.to(end))
                }
                (Step::Other(last), None) => last,
            });
        }
        Ok((rest.unwrap_or_default(), guards))
    }

    fn for_each(
        &mut self,
        written: &'t tree::For,
        span: Span,
        position: Position,
    ) -> Resolved {
        let (joint, domain) = (written.joint, self.scope.domain(&written.domain)?);
        let variable = self.scope.bind(&written.variable)?;
        let inner =
            if joint == Joint::Choice { position } else { self.followed(position) };
        let (body, guards) = self.term(&written.body, inner)?;
        self.scope.values.pop();
        let each = For {
            joint,
            variable,
            domain,
            body,
            round: PlaceId::default(),
        };
        Ok((self.scope.text.add_for(each, span), guards))
    }

    fn automaton(&mut self, written: &'t Automaton) -> Fallible<PlaceId> {
        let position = self.followed(Position::default());
        let edges = written
            .edges
            .iter()
            .map(|(_, term, _)| Ok(self.term(term, position)?.0));
        let edges = edges.collect::<Fallible<_>>()?;
        // The compiler checks this too, but never sees an item that takes values.
        if self.tree.headers.contains_key(&self.item) {
            let sources = written.edges.iter().map(|(from, ..)| from);
            let open = sources.chain(&written.finals).chain(&written.idle);
            let open: FxHashSet<&str> = open.map(|state| &*state.text).collect();
            let mut states =
                written.edges.iter().map(|(.., to)| to).chain([&written.initial]);
            if let Some(state) = states.find(|state| !open.contains(&*state.text)) {
                return no_way_on(state).fail();
            }
        }
        Ok(self.add(Kind::Automaton(written, edges), written.initial.span))
    }

    fn name(&mut self, name: &'t Name, position: Position) -> Fallible<Kind<'t>> {
        if let Some(at) =
            self.loops.iter().rposition(|(bound, _)| bound.text == name.text)
        {
            let ((start, variable), level) = (self.loops[at], at + 1);
            return if level < position.first_in_tail {
                non_tail_jump(&name.text, name.span, start.span).fail()
            } else if level >= position.first_unguarded {
                unguarded_jump(&name.text, name.span, start.span).fail()
            } else {
                Ok(Kind::Jump(variable))
            };
        }
        match self.uses.find(&name.text) {
            Some(item)
                if self.uses.closes_circle(self.item, item)
                    || !self.parameters(item).is_empty() =>
            {
                self.call(name, &[], name.span, position)
            }
            _ => Ok(Kind::Name(name)),
        }
    }

    fn parameters(&self, item: ItemId) -> &'t [tree::Parameter] {
        self.tree.headers.get(&item).map_or(&[], |header| &header.parameters)
    }

    fn call(
        &mut self,
        name: &'t Name,
        written: &'t [tree::Argument],
        span: Span,
        position: Position,
    ) -> Fallible<Kind<'t>> {
        self.scope.is_plain = false;
        let Some(callee) = self.callee(name)? else { return Ok(Kind::Name(name)) };
        let parameters = self.parameters(callee);
        if parameters.len() != written.len() {
            let names = Vec::from_iter(
                parameters.iter().map(|parameter| parameter.name.text.clone()),
            );
            let message = format!(
                "{} takes {}, and is given {}.",
                code(&name.text),
                count(parameters.len(), "argument"),
                written.len()
            );
            let head = prose::message(&name.text, &names);
            return Diagnostic::error(span, message)
                .also(
                    self.tree.items[callee].name.span,
                    format!("It is defined as {}.", code(head)),
                )
                .fail();
        }
        if self.uses.closes_circle(self.item, callee) {
            let (is_last, is_guarded) =
                (position.first_in_tail == 0, position.first_unguarded > 0);
            self.circular.push(CircularCall {
                caller: self.item,
                callee,
                span,
                is_last,
                is_guarded,
            });
        }
        let arguments = written
            .iter()
            .zip(parameters)
            .map(|(argument, parameter)| self.argument(argument, parameter));
        Ok(Kind::Call(callee, arguments.collect::<Fallible<_>>()?))
    }

    /// The item that a call names, or `None` if that has an error of its own.
    fn callee(&self, name: &Name) -> Fallible<Option<ItemId>> {
        let (shown, own) = (code(&name.text), &self.tree.items[self.item].kind);
        let wanted = match own {
            ItemKind::Protocol(_) => "protocol",
            ItemKind::Binary { .. } => "binary type",
            _ => "type",
        };
        if let Some((start, _)) =
            self.loops.iter().rfind(|(bound, _)| bound.text == name.text)
        {
            return Diagnostic::error(name.span, format!("The loop {shown} takes no arguments."))
                .hint(format!("To carry a value round a loop, make it a {wanted} with a parameter, as in `Count(k : 0..3)`."))
                .also(start.span, "The loop starts here.")
                .fail();
        }
        let Some(callee) = self.uses.find(&name.text) else {
            return Diagnostic::error(
                name.span,
                format!("There is no {wanted} called {shown}."),
            )
            .suggest(&name.text, self.uses.names())
            .fail();
        };
        let item = &self.tree.items[callee];
        match (own, &item.kind) {
            (_, ItemKind::Broken) => Ok(None),
            (ItemKind::Protocol(_), ItemKind::Protocol(_))
            | (ItemKind::Binary { .. }, ItemKind::Binary { .. })
            | (ItemKind::Type { .. } | ItemKind::System { .. }, ItemKind::Type { .. }) => {
                Ok(Some(callee))
            }
            // Where a type is expected, `T(2)` may be any participant's.
            (
                ItemKind::Binary { is_declared: false, body: Body::Term(term), .. },
                ItemKind::Type { .. },
            ) if matches!(term.kind, TermKind::Call(_)) => Ok(Some(callee)),
            (ItemKind::Binary { is_declared: false, .. }, ItemKind::Protocol(_)) => {
                Diagnostic::error(
                    name.span,
                    format!("The protocol {shown} cannot be called here."),
                )
                .hint(format!(
                    "Give the call a name, as in `protocol Main = {}(…);`.",
                    name.text
                ))
                .fail()
            }
            _ => Diagnostic::error(name.span, format!("{shown} is not a {wanted}."))
                .also(item.name.span, "It is defined here.")
                .fail(),
        }
    }

    fn argument(
        &mut self,
        written: &'t tree::Argument,
        parameter: &tree::Parameter,
    ) -> Fallible<Argument<'t>> {
        let mismatch = |span: Span, wanted: &str| {
            let message =
                format!("The parameter {} needs {wanted}.", code(&parameter.name.text));
            let hint = "A parameter with a domain, such as `k : 0..3`, is a value. One without is a participant.";
            Diagnostic::error(span, message)
                .hint(hint)
                .also(parameter.name.span, "It is defined here.")
                .fail()
        };
        match (written, parameter.domain.is_some()) {
            (tree::Argument::Value(value), true) => {
                self.scope.expression(value).map(Argument::Value)
            }
            (tree::Argument::Party(party), true) => {
                mismatch(party.name.span, "a value, and this is a participant")
            }
            (tree::Argument::Party(party), false) => {
                self.scope.party(&party.name, &party.indices).map(Argument::Party)
            }
            (tree::Argument::Value(Value::Reference(reference)), false) => {
                self.scope.party(&reference.name, &[]).map(Argument::Party)
            }
            (
                tree::Argument::Value(Value::Constant(Constant::String(name), span)),
                false,
            ) => Ok(Argument::Party(self.scope.bare_party(name, *span))),
            (tree::Argument::Value(value), false) => {
                mismatch(value.span(), "a participant, and this is a value")
            }
        }
    }
}

//! Resolves names and compiles the items, each after those that it uses.

use rustc_hash::FxHashMap;

use super::{sorts, warnings};
use crate::automata::{Dfa, Letter};
use crate::budget::Budget;
use crate::diagnostic::{Diagnostic, Span};
use crate::limits::MAX_COMPILE_STEPS;
use crate::projection::Projected;
use crate::prose::code;
use crate::protocol::compile::{Compiler, Surroundings};
use crate::protocol::{Alphabet, Protocol, Role};
use crate::syntax::tree::{
    Body, Item, ItemId, ItemKind, Name, Sort, Term, TermKind, Tree,
};
use crate::syntax::{Format, defined_twice};
use crate::system::System;
use crate::types::{Base, PayloadClasses};

#[derive(Default)]
pub struct Model {
    pub tree: Tree,
    /// What each item of the tree compiled to.
    pub meanings: Vec<Meaning>,
    /// For each item, where each of its letters is written.
    pub mentions: Vec<Vec<(Letter, Span)>>,
    /// The item that each name stands for. Definitions and processes each have a
    /// namespace of their own.
    names: FxHashMap<(Namespace, String), ItemId>,
    /// Payload types that behave like another, and are therefore replaced by it in every
    /// letter.
    aliases: FxHashMap<Sort, Sort>,
    pub(super) payload_classes: PayloadClasses,
    format: Format,
}

pub enum Meaning {
    Protocol(Projected),
    System(WrittenSystem),
    Type(LocalType),
    /// A definition or a process, which needs no compiling.
    Code,
    Broken,
}

pub struct WrittenSystem {
    pub system: System,
    pub implements: Option<ItemId>,
}

pub struct LocalType {
    pub alphabet: Alphabet,
    pub role: Role,
    pub dfa: Dfa,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Namespace {
    Types,
    Definitions,
    Processes,
}

impl Model {
    pub fn build(tree: Tree, format: Format, diagnostics: &mut Vec<Diagnostic>) -> Model {
        let mut model = Model { tree, format, ..Model::default() };
        model.declare(diagnostics);
        let order = model.order(diagnostics);
        let mut budget = Budget::new(MAX_COMPILE_STEPS);
        // Payload types that behave alike make one letter, which takes compiling again.
        let found = loop {
            let found = model.compile(&order, &mut budget);
            let alphabets: Vec<&Alphabet> =
                model.items().filter_map(|item| model.alphabet(item)).collect();
            let aliases = PayloadClasses::new(&model, &alphabets, &mut budget)
                .map(|classes| (classes.aliases(&alphabets), classes))
                .map(|(aliases, classes)| {
                    model.payload_classes = classes;
                    aliases
                });
            match aliases {
                Ok(new) if new.is_empty() => break found,
                Ok(new) => {
                    model
                        .aliases
                        .values_mut()
                        .for_each(|old| *old = new.get(old).unwrap_or(old).clone());
                    model.aliases.extend(new);
                }
                Err(limit) => {
                    model.meanings.fill_with(|| Meaning::Broken);
                    let message = format!(
                        "Comparing the payload types passes {}.",
                        limit.limit(MAX_COMPILE_STEPS)
                    );
                    break vec![Diagnostic::error(Span::default(), message)];
                }
            }
        };
        diagnostics.extend(found);
        sorts::check(&model, diagnostics);
        model
    }

    /// The protocol, system or type called `name`.
    pub fn find(&self, name: &str) -> Option<ItemId> {
        self.names.get(&(Namespace::Types, name.to_owned())).copied()
    }

    /// Whether `name` stands for an item that did not compile.
    pub fn is_broken(&self, name: &str) -> bool {
        self.find(name)
            .is_some_and(|item| matches!(self.meanings[item], Meaning::Broken))
    }

    pub fn find_definition(&self, name: &str) -> Option<ItemId> {
        self.names.get(&(Namespace::Definitions, name.to_owned())).copied()
    }

    /// The names of the items whose kind satisfies `keep`.
    pub fn names_of(
        &self,
        keep: impl Fn(&ItemKind) -> bool,
    ) -> impl Iterator<Item = &str> {
        self.tree
            .items
            .iter()
            .filter(move |item| keep(&item.kind))
            .map(|item| &*item.name.text)
    }

    pub fn name(&self, item: ItemId) -> &Name {
        &self.tree.items[item].name
    }

    pub fn items(&self) -> impl DoubleEndedIterator<Item = ItemId> + use<> {
        (0..self.tree.items.len() as u32).map(ItemId)
    }

    /// The items that get a verdict.
    pub fn checkable(&self) -> impl DoubleEndedIterator<Item = ItemId> {
        self.items().filter(|item| match &self.meanings[*item] {
            Meaning::Protocol(_) | Meaning::System(_) => true,
            Meaning::Code => matches!(self.tree.items[*item].kind, ItemKind::Process(_)),
            Meaning::Type(_) | Meaning::Broken => false,
        })
    }

    /// The kind of a checkable item.
    pub fn kind(&self, item: ItemId) -> super::ItemKind {
        match self.meanings[item] {
            Meaning::Protocol(_) => super::ItemKind::Protocol,
            Meaning::System(_) => super::ItemKind::System,
            _ => super::ItemKind::Process,
        }
    }

    /// A name for `item` that no other checkable item has.
    pub fn key(&self, item: ItemId) -> String {
        let name = &self.name(item).text;
        let is_shadowed =
            matches!(self.meanings[item], Meaning::Code) && self.find(name).is_some();
        if is_shadowed { format!("{name} (process)") } else { name.clone() }
    }

    /// The checkable item with this key, or with none given the last.
    pub fn select(&self, key: Option<&str>) -> Option<ItemId> {
        self.checkable()
            .rev()
            .find(|item| key.is_none_or(|key| self.key(*item) == key))
    }

    pub fn protocol(&self, item: ItemId) -> Option<&Projected> {
        if let Meaning::Protocol(protocol) = &self.meanings[item] {
            Some(protocol)
        } else {
            None
        }
    }

    /// The protocol that `item` is, or that it implements.
    pub fn specification(&self, item: ItemId) -> Option<&Projected> {
        self.protocol(self.specifying(item))
    }

    /// The item that a system implements. Any other stands for itself.
    pub fn specifying(&self, item: ItemId) -> ItemId {
        match &self.meanings[item] {
            Meaning::System(written) => written.implements.unwrap_or(item),
            _ => item,
        }
    }

    /// A written system, or a protocol's canonical one if it is within the limits.
    pub fn system(&self, item: ItemId) -> Option<&System> {
        match &self.meanings[item] {
            Meaning::Protocol(protocol) => protocol.canonical().ok(),
            Meaning::System(written) => Some(&written.system),
            _ => None,
        }
    }

    pub fn alphabet(&self, item: ItemId) -> Option<&Alphabet> {
        match &self.meanings[item] {
            Meaning::Protocol(protocol) => Some(&protocol.alphabet),
            Meaning::System(written) => Some(&written.system.alphabet),
            Meaning::Type(local) => Some(&local.alphabet),
            Meaning::Code | Meaning::Broken => None,
        }
    }

    fn declare(&mut self, diagnostics: &mut Vec<Diagnostic>) {
        for (number, Item { name, kind }) in self.items().zip(&self.tree.items) {
            let namespace = match kind {
                ItemKind::Def { .. } => Namespace::Definitions,
                ItemKind::Process(_) => Namespace::Processes,
                ItemKind::Broken => continue,
                _ => Namespace::Types,
            };
            if namespace == Namespace::Types && Base::BUILT_IN.contains(&&*name.text) {
                diagnostics.push(Diagnostic::error(
                    name.span,
                    format!("{} is the name of a built-in type.", code(&name.text)),
                ));
                continue;
            }
            let first =
                *self.names.entry((namespace, name.text.clone())).or_insert(number);
            if first != number {
                diagnostics.push(defined_twice(name, self.tree.items[first].name.span));
            }
        }
        // A broken item may have been of any kind.
        for (number, item) in self
            .items()
            .zip(&self.tree.items)
            .filter(|(_, it)| matches!(it.kind, ItemKind::Broken))
        {
            for namespace in [Namespace::Types, Namespace::Definitions] {
                self.names
                    .entry((namespace, item.name.text.clone()))
                    .or_insert(number);
            }
        }
    }

    /// The items in an order that puts each after those that it inlines or implements.
    fn order(&self, diagnostics: &mut Vec<Diagnostic>) -> Vec<ItemId> {
        let items = &self.tree.items;
        let (mut order, mut entered, mut left) =
            (Vec::new(), vec![false; items.len()], vec![false; items.len()]);
        let mut stack: Vec<(ItemId, bool)> =
            self.items().rev().map(|item| (item, false)).collect();
        while let Some((item, leaving)) = stack.pop() {
            if leaving {
                left[item] = true;
                order.push(item);
            } else if !std::mem::replace(&mut entered[item], true) {
                stack.push((item, true));
                for (name, used) in uses(&items[item].kind)
                    .into_iter()
                    .filter_map(|name| Some((name, self.find(&name.text)?)))
                {
                    if entered[used] && !left[used] {
                        let error = Diagnostic::error(
                            name.span,
                            format!(
                                "{} is defined in terms of itself.",
                                code(&name.text)
                            ),
                        );
                        diagnostics.push(error.hint(
                            "Write a loop with `rec`, as in `rec X . p -> q : m . X`.",
                        ));
                    }
                    stack.push((used, false));
                }
            }
        }
        order
    }

    fn compile(&mut self, order: &[ItemId], budget: &mut Budget) -> Vec<Diagnostic> {
        let mut diagnostics = Vec::new();
        self.meanings = self.tree.items.iter().map(|_| Meaning::Broken).collect();
        self.mentions = vec![Vec::new(); order.len()];
        for &item in order {
            let mut compiler =
                Compiler::new(Alphabet::default(), self, budget, &mut diagnostics);
            let meaning = self.compile_item(&self.tree.items[item], &mut compiler);
            if !compiler.failed {
                (self.mentions[item], self.meanings[item]) = (compiler.mentions, meaning);
            }
        }
        diagnostics
    }

    fn compile_item(&self, item: &Item, compiler: &mut Compiler) -> Meaning {
        match &item.kind {
            ItemKind::Protocol(body) => {
                let (parts, names) = compiler.global(body);
                warnings::warn(compiler);
                let alphabet = std::mem::take(&mut compiler.alphabet);
                Meaning::Protocol(Projected::new(Protocol::new(alphabet, parts, names)))
            }
            ItemKind::Type { role, body } => {
                let role = compiler.role(role);
                let (dfa, _) = compiler.local(role, body);
                Meaning::Type(LocalType {
                    alphabet: std::mem::take(&mut compiler.alphabet),
                    role,
                    dfa,
                })
            }
            ItemKind::System { implements, roles } => {
                self.compile_system(&item.name, implements.as_ref(), roles, compiler)
            }
            ItemKind::Def { .. } | ItemKind::Process(_) => Meaning::Code,
            ItemKind::Broken => Meaning::Broken,
        }
    }

    fn compile_system(
        &self,
        name: &Name,
        target: Option<&Name>,
        roles: &[(Name, Body)],
        compiler: &mut Compiler,
    ) -> Meaning {
        if let Some(target) = target.filter(|target| !self.declares(&target.text)) {
            let error = Diagnostic::error(
                target.span,
                format!("There is no protocol called {}.", code(&target.text)),
            );
            compiler.report(error.suggest(
                &target.text,
                self.names_of(|kind| matches!(kind, ItemKind::Protocol(_))),
            ));
            return Meaning::Broken;
        }
        match target.map(|target| self.inline(target, None)) {
            Some(Ok((alphabet, _))) => compiler.alphabet = alphabet.clone(),
            Some(Err(Some(error))) => compiler.report(error),
            Some(Err(None)) => compiler.failed = true,
            None => {}
        }
        let mut defined: FxHashMap<Role, Span> = FxHashMap::default();
        for (role, _) in roles {
            if let Some(first) = defined.insert(compiler.role(role), role.span) {
                compiler.report(defined_twice(role, first));
            }
        }
        let mut locals = FxHashMap::default();
        for (role, body) in roles {
            let role = compiler.role(role);
            locals.insert(role, compiler.local(role, body));
        }
        warnings::warn(compiler);
        for role in compiler.alphabet.roles().filter(|role| !defined.contains_key(role)) {
            let (span, absent) = (
                compiler.role_spans.get(&role).unwrap_or(&name.span),
                compiler.alphabet.name(role),
            );
            let error = Diagnostic::error(
                *span,
                format!(
                    "The system {} does not define {}.",
                    code(&name.text),
                    code(absent)
                ),
            );
            let error = error.hint(format!("Add a line such as `{absent} = end;`."));
            let others = roles
                .iter()
                .map(|(role, _)| &*role.text)
                .filter(|other| absent.len() > 1 || other.eq_ignore_ascii_case(absent));
            compiler.report(error.suggest(absent, others));
        }
        let alphabet = std::mem::take(&mut compiler.alphabet);
        let (locals, state_names) =
            alphabet.roles().filter_map(|role| locals.remove(&role)).unzip();
        let system = System { alphabet: alphabet.into(), locals, state_names };
        Meaning::System(WrittenSystem {
            system,
            implements: target.and_then(|target| self.find(&target.text)),
        })
    }
}

impl Surroundings for Model {
    fn inline(
        &self,
        name: &Name,
        owner: Option<&str>,
    ) -> Result<(&Alphabet, &[Dfa]), Option<Diagnostic>> {
        let (shown, wanted) =
            (code(&name.text), if owner.is_some() { "type" } else { "protocol" });
        let Some(item) = self.find(&name.text) else {
            let fitting = self.names_of(|kind| {
                matches!(
                    (kind, owner),
                    (ItemKind::Protocol(_), None) | (ItemKind::Type { .. }, Some(_))
                )
            });
            let error = Diagnostic::error(
                name.span,
                format!("There is no {wanted} called {shown}, and no `rec` for it here."),
            )
            .hint(format!(
                "A loop is written `rec {0} . … . {0}`, and `end` finishes.",
                name.text
            ));
            return Err(Some(error.suggest(&name.text, fitting.chain(["end"]))));
        };
        let problem = match (&self.meanings[item], owner) {
            (Meaning::Protocol(protocol), None) => {
                return Ok((&protocol.alphabet, &protocol.parts));
            }
            (Meaning::Type(local), Some(owner))
                if local.alphabet.name(local.role) == owner =>
            {
                return Ok((&local.alphabet, std::slice::from_ref(&local.dfa)));
            }
            (Meaning::Type(local), Some(owner)) => {
                format!(
                    "{shown} is a type of {}, not of {}.",
                    code(local.alphabet.name(local.role)),
                    code(owner)
                )
            }
            (Meaning::Broken, _) => return Err(None),
            _ => format!("{shown} is not a {wanted}."),
        };
        Err(Some(
            Diagnostic::error(name.span, problem)
                .also(self.name(item).span, "It is defined here."),
        ))
    }

    fn declares(&self, name: &str) -> bool {
        self.find(name).is_some()
    }

    fn representative(&self, sort: &Sort) -> Sort {
        self.aliases.get(sort).unwrap_or(sort).clone()
    }

    fn allows_unguarded_loops(&self) -> bool {
        self.format == Format::Scribble
    }
}

/// The names in an item that are not bound by a `rec`.
fn uses(kind: &ItemKind) -> Vec<&Name> {
    fn free<'t>(term: &'t Term, bound: &mut Vec<&'t str>, found: &mut Vec<&'t Name>) {
        let depth = bound.len();
        match &term.kind {
            TermKind::Name(name) if !bound.contains(&&*name.text) => found.push(name),
            TermKind::Rec(variable, _) => bound.push(&variable.text),
            _ => {}
        }
        term.children().iter().for_each(|child| free(child, bound, found));
        bound.truncate(depth);
    }
    let mut found = Vec::new();
    if let ItemKind::System { implements, .. } = kind {
        found.extend(implements);
    }
    for term in kind.bodies().into_iter().flat_map(Body::terms) {
        free(term, &mut Vec::new(), &mut found);
    }
    found
}

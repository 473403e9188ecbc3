//! A document's items: their names, and what each compiled to.

use std::sync::OnceLock;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::automata::{Dfa, Letter};
use crate::base::diagnostic::{Diagnostic, Span};
use crate::base::prose::code;
use crate::model::elaboration::{Origins, Partial};
use crate::model::projection::Projected;
use crate::model::protocol::{Alphabet, Role};
use crate::model::system::System;
use crate::model::types::{Base, Claim, Declarations, PayloadClasses, Type};
use crate::syntax::scalar::Scalar;
use crate::syntax::tree::{
    Body, Constant, Item, ItemId, ItemKind, Name, Relation, Sort, TermKind, Tree,
};
use crate::syntax::{Format, defined_twice};

#[derive(Default)]
pub struct Model {
    /// The items as they are compiled, with all parameters, families and values unfolded.
    pub tree: Tree,
    /// The items as they are written, if that is any different.
    pub(super) written: Option<Vec<Item>>,
    /// The same document with types in place of values, if it has any values.
    pub(super) erased: Option<Box<Model>>,
    /// The names that are values, such as `red` in `{ red, green }`.
    pub(super) words: FxHashSet<String>,
    /// The items whose automata are not all of them.
    pub(super) partial: FxHashMap<ItemId, Partial>,
    /// The whole tree as it is written, if any item is partial.
    pub(super) source: Option<Box<Tree>>,
    /// What [`Tree::refined`] compiles to, once it has been asked for.
    pub(super) refined: OnceLock<Box<Model>>,
    /// For each diagram, the model that [`Model::judged`] gives, once it has been asked for.
    pub(super) judged: Vec<OnceLock<Option<Box<Model>>>>,
    /// Where the values in messages come from.
    pub origins: Origins,
    /// The value of each `const`, in the form that a process has it.
    pub constants: FxHashMap<String, Constant>,
    /// What each item of the tree compiled to.
    pub meanings: Vec<Meaning>,
    /// For each item, where each of its letters is written.
    pub mentions: Vec<Vec<(Letter, Span)>>,
    /// The item that each name stands for. Definitions, processes and services each
    /// have a namespace of their own.
    pub(super) names: FxHashMap<(Namespace, String), ItemId>,
    /// Payload types that behave like another, and are therefore replaced by it in every
    /// letter.
    pub(super) aliases: FxHashMap<Sort, Sort>,
    pub(super) payload_classes: PayloadClasses,
    pub(super) format: Format,
}

pub enum Meaning {
    Protocol(Projected),
    System(WrittenSystem),
    Type(LocalType),
    /// A binary type, and its dual.
    Binary(System),
    /// A claim, which needs no compiling.
    Claim,
    /// A definition, a process or a service, which needs no compiling.
    Code,
    /// A protocol or a type that takes values, and so has a meaning only where it is
    /// called.
    Template,
    Broken,
}

pub struct WrittenSystem {
    pub system: System,
    pub implements: Option<ItemId>,
    /// Whether it accepts more than its text says, as payloads were matched by subtyping.
    pub is_widened: bool,
}

pub struct LocalType {
    pub alphabet: Alphabet,
    pub role: Role,
    pub dfa: Dfa,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Namespace {
    Types,
    Definitions,
    Processes,
    Services,
}

impl Model {
    /// The item as it is written, before elaboration.
    pub fn written(&self, item: ItemId) -> &Item {
        &self.written.as_ref().unwrap_or(&self.tree.items)[item]
    }

    /// Whether its items are compiled in another form than they are written in.
    pub fn is_elaborated(&self) -> bool {
        self.written.is_some()
    }

    /// `item`, and then the items that it names, directly or through others.
    pub fn with_used(&self, item: ItemId) -> Vec<ItemId> {
        let (mut pending, mut seen) = (vec![item], FxHashSet::from_iter([item]));
        let mut found = Vec::new();
        while let Some(item) = pending.pop() {
            found.push(item);
            let names = self.written(item).kind.uses().into_iter();
            let used = names.filter_map(|name| self.find(&name.text));
            pending.extend(used.filter(|used| seen.insert(*used)));
        }
        found
    }

    /// The document as typing sees it: values have become their types, each `if` that
    /// tests one is a choice, and picks are gone. Its items have the same numbers.
    pub fn erased(&self) -> &Model {
        self.erased.as_deref().unwrap_or(self)
    }

    /// The type of the value that `sort` stands for in a payload, if it is a value.
    pub fn type_of_value(&self, sort: &Sort) -> Option<&'static str> {
        let Sort::Named(name) = sort else { return None };
        // A window's samples, such as `Title#1`, count as strings.
        let is_sample = !self.partial.is_empty() && name.contains('#');
        let word =
            (is_sample || self.words.contains(name)).then_some(Scalar::String(name));
        Scalar::of_literal(name).or(word).map(Scalar::sort)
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

    pub fn find_service(&self, name: &str) -> Option<ItemId> {
        self.names.get(&(Namespace::Services, name.to_owned())).copied()
    }

    /// The protocol, system or binary type whose sessions `service` opens.
    pub fn served(&self, service: ItemId) -> Option<ItemId> {
        let ItemKind::Service(system) = &self.tree.items[service].kind else {
            return None;
        };
        self.find(&system.text)
    }

    /// The declared item that `service` names as its type, if it just names one.
    pub fn type_named_by(&self, service: ItemId) -> Option<ItemId> {
        let served = self.served(service)?;
        match &self.written(served).kind {
            ItemKind::Binary { body: Body::Term(term), .. } => match &term.kind {
                TermKind::Name(name) => self.find(&name.text),
                _ => None,
            },
            _ => Some(served),
        }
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
            Meaning::Claim => {
                self.claim(*item).is_some() || self.equated(*item).is_some()
            }
            Meaning::Type(_)
            | Meaning::Binary(_)
            | Meaning::Template
            | Meaning::Broken => false,
        })
    }

    /// The kind of a checkable item.
    pub fn kind(&self, item: ItemId) -> super::ItemKind {
        match self.meanings[item] {
            Meaning::Protocol(_) => super::ItemKind::Protocol,
            Meaning::System(_) | Meaning::Binary(_) => super::ItemKind::System,
            Meaning::Claim => super::ItemKind::Claim,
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

    /// What a diagram is known by, if it has a title or stands under a heading.
    pub fn title(&self, item: ItemId) -> Option<&str> {
        self.drawing(item)?.title.as_deref()
    }

    /// The checkable item with this key or title or, if none is given, the last one.
    pub fn select(&self, key: Option<&str>) -> Option<ItemId> {
        self.checkable()
            .rev()
            .find(|item| key.is_none_or(|key| self.key(*item) == key))
            .or_else(|| self.checkable().find(|item| self.title(*item) == key))
    }

    pub fn protocol(&self, item: ItemId) -> Option<&Projected> {
        if let Meaning::Protocol(protocol) = &self.meanings[item] {
            Some(protocol)
        } else {
            None
        }
    }

    /// The protocol that `item` is, or that it implements. A system implements a protocol
    /// without its picks.
    pub fn specification(&self, item: ItemId) -> Option<&Projected> {
        let implemented = || self.protocol(self.specifying(item))?.without_picks().ok();
        self.protocol(item).or_else(implemented)
    }

    /// The protocol that `item` implements, if it is a system that names one, and
    /// otherwise `item` itself.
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
            Meaning::Binary(system) => Some(system),
            _ => None,
        }
    }

    /// As `system`, but a protocol's projections have no picks.
    pub fn local_types(&self, item: ItemId) -> Option<&System> {
        match self.protocol(item) {
            Some(protocol) => protocol.local_types().ok(),
            None => self.system(item),
        }
    }

    pub fn alphabet(&self, item: ItemId) -> Option<&Alphabet> {
        match &self.meanings[item] {
            Meaning::Protocol(protocol) => Some(&protocol.alphabet),
            Meaning::System(written) => Some(&written.system.alphabet),
            Meaning::Type(local) => Some(&local.alphabet),
            Meaning::Binary(system) => Some(&system.alphabet),
            Meaning::Claim | Meaning::Code | Meaning::Template | Meaning::Broken => None,
        }
    }

    /// The claim that `item` makes. Returns `None` unless it is a claim whose two sides
    /// are types of endpoints.
    pub fn claim(&self, item: ItemId) -> Option<Claim> {
        let ItemKind::Claim { relation, types } = &self.tree.items[item].kind else {
            return None;
        };
        match types.each_ref().map(|written| self.type_of(&written.sort)) {
            [Type::Endpoint(a), Type::Endpoint(b)] => {
                Some(Claim::written(self, *relation, [a, b]))
            }
            _ => None,
        }
    }

    /// The two protocols that `item` claims to be equal, if it is such a claim.
    pub fn equated(&self, item: ItemId) -> Option<[&Projected; 2]> {
        let ItemKind::Claim { relation: Relation::Equal, types } =
            &self.tree.items[item].kind
        else {
            return None;
        };
        let [first, second] =
            types.each_ref().map(|written| self.protocol_named(&written.sort));
        Some([first?, second?])
    }

    /// The protocol whose name `sort` is.
    pub(super) fn protocol_named(&self, sort: &Sort) -> Option<&Projected> {
        let Sort::Named(name) = sort else { return None };
        self.protocol(self.find(name)?)
    }

    pub(super) fn declare(&mut self, diagnostics: &mut Vec<Diagnostic>) {
        for (number, Item { name, kind }) in self.items().zip(&self.tree.items) {
            let namespace = match kind {
                ItemKind::Def { .. } => Namespace::Definitions,
                ItemKind::Process(_) => Namespace::Processes,
                ItemKind::Service(_) => Namespace::Services,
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
            .filter(|(_, item)| matches!(item.kind, ItemKind::Broken))
        {
            for namespace in
                [Namespace::Types, Namespace::Definitions, Namespace::Services]
            {
                self.names
                    .entry((namespace, item.name.text.clone()))
                    .or_insert(number);
            }
        }
    }
}

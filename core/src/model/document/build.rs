//! Compiles the items, each after those that it uses.

use rustc_hash::{FxHashMap, FxHashSet};

use super::model::{LocalType, Meaning, Model, WrittenSystem};
use super::{replacement, sorts, warnings, widening};
use crate::base::automata::Dfa;
use crate::base::budget::Budget;
use crate::base::diagnostic::{Cause, Diagnostic, Span};
use crate::base::limits::MAX_COMPILE_STEPS;
use crate::base::prose::code;
use crate::model::elaboration::{Elaborated, elaborate};
use crate::model::projection::Projected;
use crate::model::protocol::compile::{CompileContext, Compiler, Within};
use crate::model::protocol::threads::Sections;
use crate::model::protocol::{Alphabet, Protocol, Role};
use crate::model::system::System;
use crate::model::types::PayloadClasses;
use crate::syntax::tree::{Body, Constant, ItemId, ItemKind, Name, Sort, Tree};
use crate::syntax::{Format, defined_twice};

impl Model {
    pub fn build(
        mut tree: Tree,
        format: Format,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Model {
        let Some(Elaborated { items, erasure, words, partial, origins }) =
            elaborate(&tree, diagnostics)
        else {
            return Model { tree, format, ..Model::default() }.compiled(diagnostics);
        };
        let source = (!partial.is_empty()).then(|| Box::new(tree.clone()));
        let written = Some(std::mem::replace(&mut tree.items, items));
        let mut found = Vec::new();
        let mut model = Model {
            tree,
            written,
            words,
            partial,
            source,
            origins,
            format,
            ..Model::default()
        }
        .compiled(&mut found);
        diagnostics.extend(once_per_place(found));
        model.erased =
            erasure.map(|erasure| Box::new(model.compile_erasure(erasure, diagnostics)));
        model
    }

    /// Compiles the tree, which must have been elaborated.
    pub(super) fn compiled(self, diagnostics: &mut Vec<Diagnostic>) -> Model {
        let mut model = self;
        let constants = model.tree.constants.iter().rev();
        model.constants = constants
            .map(|constant| {
                (constant.name.text.clone(), Constant::Int(constant.value.to_string()))
            })
            .collect();
        let format = model.format;
        model.judged.resize_with(model.tree.drawings.len(), Default::default);
        model.declare(diagnostics);
        let order = model.order(diagnostics);
        let mut budget = Budget::new(MAX_COMPILE_STEPS);
        // Payload types that behave alike must share one letter. So the items are
        // compiled again until no more such types are found.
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
                    break vec![
                        Diagnostic::error(Span::default(), message)
                            .because(Cause::Exhausted(limit)),
                    ];
                }
            }
        };
        diagnostics.extend(if format == Format::Scribble { once(found) } else { found });
        widening::widen(&mut model, &mut budget, diagnostics);
        sorts::check(&model, diagnostics);
        model
    }

    /// The items in an order that puts each after those that it inlines or implements.
    pub(super) fn order(&self, diagnostics: &mut Vec<Diagnostic>) -> Vec<ItemId> {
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
                for (name, used) in items[item]
                    .kind
                    .uses()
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
            let meaning = self.compile_item(item, &mut compiler);
            if !compiler.failed {
                (self.mentions[item], self.meanings[item]) = (compiler.mentions, meaning);
            }
        }
        diagnostics
    }

    fn compile_item(&self, number: ItemId, compiler: &mut Compiler) -> Meaning {
        let item = &self.tree.items[number];
        match &item.kind {
            ItemKind::Protocol(body) => {
                compiler.drawing = self.drawing(number).cloned();
                let (parts, names) = compiler.global(body);
                warnings::warn(compiler, self);
                let mut alphabet = std::mem::take(&mut compiler.alphabet);
                self.add_drawn_names(number, &mut alphabet);
                let mut protocol = Protocol::new(alphabet, parts, names);
                if let (Body::Term(term), true) = (body, self.format.is_for_diagrams()) {
                    protocol.sections = Sections::of(term);
                }
                Meaning::Protocol(Projected::new(protocol))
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
            ItemKind::System { implements, base, roles } => {
                let (target, base) = (implements.as_ref(), base.as_ref());
                self.compile_system(&item.name, target, base, roles, compiler)
            }
            ItemKind::Binary { ends, body, .. } => {
                compiler.alphabet =
                    Alphabet::binary(ends.each_ref().map(|end| &*end.text));
                let (dfa, names) = compiler.local(Role(0), body);
                let alphabet = std::mem::take(&mut compiler.alphabet).into();
                Meaning::Binary(System {
                    alphabet,
                    locals: vec![dfa; 2],
                    state_names: vec![names; 2],
                })
            }
            ItemKind::Claim { .. } => Meaning::Claim,
            ItemKind::Def { .. } | ItemKind::Process(_) | ItemKind::Service(_) => {
                Meaning::Code
            }
            ItemKind::Template => Meaning::Template,
            ItemKind::Broken => Meaning::Broken,
        }
    }

    /// Why the protocol `target` has no meaning without its picks, if it has none.
    fn unimplementable(&self, target: &Name) -> Option<Diagnostic> {
        // A window may stop short after a pick, where its protocol goes on.
        let item =
            self.find(&target.text).filter(|item| self.partial(*item).is_none())?;
        let protocol = self.protocol(item)?;
        let name = code(&target.text);
        match protocol.without_picks() {
            Err(limit) => Some(sorts::unprojectable(&target.text, target.span, limit)),
            Ok(erased) if protocol.alphabet.has_picks() && erased.has_dead_end() => {
                let message = format!(
                    "{name} can come to a loop that has nothing but picks and no way out."
                );
                let hint = "A system has only the messages of its protocol. Put a message into the loop, or let it end.";
                Some(Diagnostic::error(target.span, message).hint(hint))
            }
            Ok(_) => None,
        }
    }

    fn compile_system(
        &self,
        name: &Name,
        target: Option<&Name>,
        base: Option<&Name>,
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
        match target.map(|target| self.inline(target, Within::Protocol)) {
            Some(Ok((alphabet, _))) => compiler.alphabet = alphabet.clone(),
            Some(Err(Some(error))) => compiler.report(*error),
            Some(Err(None)) => compiler.failed = true,
            None => {}
        }
        if let Some(error) = target.and_then(|target| self.unimplementable(target)) {
            compiler.report(error);
        }
        let base = match base.map(|base| replacement::base(self, base, roles, compiler)) {
            Some(None) => return Meaning::Broken,
            found => found.flatten(),
        };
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
        warnings::warn(compiler, self);
        if let Some(base) = base {
            replacement::inherit(base, &mut compiler.alphabet, &mut locals);
        }
        for role in compiler.alphabet.roles().filter(|role| !locals.contains_key(role)) {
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
            compiler.report(error.suggest(absent, others).without_fix());
        }
        let alphabet = std::mem::take(&mut compiler.alphabet);
        let (locals, state_names) =
            alphabet.roles().filter_map(|role| locals.remove(&role)).unzip();
        let system = System { alphabet: alphabet.into(), locals, state_names };
        Meaning::System(WrittenSystem {
            system,
            implements: target.and_then(|target| self.find(&target.text)),
            is_widened: false,
        })
    }
}

impl CompileContext for Model {
    fn inline(
        &self,
        name: &Name,
        within: Within,
    ) -> Result<(&Alphabet, &[Dfa]), Option<Box<Diagnostic>>> {
        let shown = code(&name.text);
        let wanted = match within {
            Within::Protocol => "protocol",
            Within::Local(_) => "type",
            Within::Binary => "binary type",
        };
        let Some(item) = self.find(&name.text) else {
            let fitting = self.names_of(|kind| {
                matches!(
                    (kind, within),
                    (ItemKind::Protocol(_), Within::Protocol)
                        | (ItemKind::Type { .. }, Within::Local(_))
                        | (ItemKind::Binary { is_declared: true, .. }, Within::Binary)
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
            return Err(Some(Box::new(
                error.suggest(&name.text, fitting.chain(["end"])),
            )));
        };
        let problem = match (&self.meanings[item], within) {
            (Meaning::Binary(system), Within::Binary) => {
                return Ok((&system.alphabet, &system.locals[..1]));
            }
            (Meaning::Binary(_), Within::Local(_)) => {
                format!("{shown} is a binary type, which names no partner.")
            }
            (Meaning::Protocol(protocol), Within::Protocol) => {
                return Ok((&protocol.alphabet, &protocol.parts));
            }
            (Meaning::Type(local), Within::Local(owner))
                if local.alphabet.name(local.role) == owner =>
            {
                return Ok((&local.alphabet, std::slice::from_ref(&local.dfa)));
            }
            (Meaning::Type(local), Within::Local(owner)) => {
                format!(
                    "{shown} is a type of {}, not of {}.",
                    code(local.alphabet.name(local.role)),
                    code(owner)
                )
            }
            (Meaning::Broken, _) => return Err(None),
            (Meaning::Template, _) => {
                return Err(Some(Box::new(sorts::takes_values(self, item, name.span))));
            }
            _ => format!("{shown} is not a {wanted}."),
        };
        Err(Some(Box::new(
            Diagnostic::error(name.span, problem)
                .also(self.name(item).span, "It is defined here."),
        )))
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

    fn allows_nondeterminism(&self) -> bool {
        self.format == Format::Kmc
    }
}

/// Keeps the first error, warning and note at each place. Text that is written out several
/// times, as a `for` is, can get one from each copy.
fn once_per_place(mut found: Vec<Diagnostic>) -> Vec<Diagnostic> {
    let mut places = FxHashSet::default();
    found.retain(|next| places.insert((next.severity as u8, next.label.span)));
    found
}

/// Removes the repeats among the diagnostics of a Scribble file. Each `do` compiles a
/// copy of a protocol, so one mistake in the text can be reported once per copy. An error
/// with the same cause at another place becomes a related place of the first.
fn once(found: Vec<Diagnostic>) -> Vec<Diagnostic> {
    let mut kept: Vec<Diagnostic> = Vec::new();
    for next in once_per_place(found) {
        let has_same_cause = |first: &&mut Diagnostic| {
            next.cause().is_some() && first.cause() == next.cause()
        };
        match kept.iter_mut().find(has_same_cause) {
            Some(first) => *first = first.clone().also(next.label.span, "here too"),
            None => kept.push(next),
        }
    }
    kept
}

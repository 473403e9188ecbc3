//! Exports in Rendez's own notation: a converted document, and projections as local
//! types.

use std::fmt::Write;

use super::{ExportError, Exported, Subject, too_large};
use crate::base::budget::Budget;
use crate::base::limits::MAX_COMPILE_STEPS;
use crate::model::document::{Document, Meaning, Model};
use crate::model::projection::knowledge;
use crate::model::protocol::decompile::unplaced;
use crate::model::protocol::{Protocol, Role};
use crate::model::system::System;
use crate::syntax::Format;
use crate::syntax::print::{self, Quoted, RoleName};
use crate::syntax::tree::{Body, Item, ItemId, ItemKind, Name, Term};

const WITHOUT_DIRECTIVES: &str =
    "// These are the diagram's arrows alone, without its `known` and `decided by`.\n";

pub fn document(document: &Document) -> Exported {
    if document.format() == Format::Rdv {
        return Ok(document.source_as_set());
    }
    if let Some(error) = document
        .diagnostics()
        .iter()
        .find(|diagnostic| diagnostic.is_input_error())
    {
        return Err(ExportError(format!(
            "Line {} must be mended first, or part of the document would be lost.",
            error.label.line
        )));
    }
    let model = &document.model;
    if model.tree.has_parameters {
        return with_values(model);
    }
    let mut texts: Vec<String> = model.tree.items.iter().map(print::item).collect();
    // A loop of Scribble may be unguarded and a diagram may jump, neither of which
    // Rendez's notation allows. Such a protocol is written from its automaton.
    let converted = Document::parse(&texts.join("\n"), Some(Format::Rdv));
    let has_labels = |item: ItemId| {
        model.tree.items[item]
            .kind
            .bodies()
            .into_iter()
            .flat_map(Body::terms)
            .any(Term::is_foreign)
    };
    for (item, text) in model.items().zip(&mut texts) {
        if let Meaning::System(written) = &model.meanings[item]
            && written.is_widened
        {
            let system = &written.system;
            let roles = system.alphabet.roles().map(|role| {
                (unplaced(system.alphabet.name(role)), system.machine(role).to_body())
            });
            let kind = ItemKind::System {
                implements: None,
                base: None,
                roles: roles.collect(),
            };
            *text = print::item(&Item { name: model.name(item).clone(), kind });
        }
        let reads_back = converted
            .model
            .find(&model.name(item).text)
            .is_some_and(|found| converted.model.protocol(found).is_some());
        if let Some(protocol) =
            model.protocol(item).filter(|_| !reads_back || has_labels(item))
        {
            let dfa = protocol
                .whole()
                .map_err(|limit| too_large("The shuffle of `par`", limit))?;
            let body = protocol.machine(&dfa).to_body();
            *text = print::item(&Item {
                name: model.name(item).clone(),
                kind: ItemKind::Protocol(body),
            });
        }
        if model.drawing(item).is_some_and(|drawing| drawing.has_hidden_steps()) {
            text.insert_str(0, WITHOUT_DIRECTIVES);
        }
    }
    Ok(texts.join("\n"))
}

/// Another tool's protocols with values, as they were read.
fn with_values(model: &Model) -> Exported {
    let texts = model.items().flat_map(|item| {
        let header = model.tree.headers.get(&item);
        let (written, parameters) =
            (model.written(item), header.map_or(&[][..], |header| &header.parameters));
        let bodies = written.kind.bodies().into_iter();
        bodies.map(move |body| print::protocol(&written.name, parameters, body))
    });
    let text = Vec::from_iter(texts).join("\n");
    let converted = Document::parse(&text, Some(Format::Rdv));
    match converted.diagnostics().iter().find(|found| found.is_input_error()) {
        Some(error) => Err(ExportError(format!(
            "In Rendez's notation it would have an error. {}",
            error.label.message
        ))),
        None => Ok(text),
    }
}

pub fn system(subject: Subject, implements: bool) -> Exported {
    let (system, roles) = (subject.local_types()?, subject.roles()?);
    let (protocol, mut text) = (subject.protocol(), String::new());
    let mut bodies = Vec::new();
    for role in roles {
        let machine = system.machine(role);
        let knowing = protocol.filter(|_| subject.selection.knowledge);
        text += &knowing
            .map_or(Ok(String::new()), |protocol| comments(protocol, system, role))?;
        let body = if knowing.is_some() {
            Body::Automaton(machine.to_automaton())
        } else {
            machine.to_body()
        };
        bodies.push((unplaced(system.alphabet.name(role)), body));
    }
    Ok(text + &declaration(subject, bodies, implements && protocol.is_some())?)
}

/// A `system`, or one participant's `type`.
pub fn declaration(
    subject: Subject,
    mut bodies: Vec<(Name, Body)>,
    implements: bool,
) -> Exported {
    if bodies.is_empty() {
        return Err(ExportError(format!("`{}` has no participants.", subject.name())));
    }
    let (name, kind) = match bodies.pop_if(|_| subject.selection.role.is_some()) {
        Some((role, body)) => {
            (format!("{}_{}", subject.name(), role.text), ItemKind::Type { role, body })
        }
        None => {
            let implements = implements.then(|| unplaced(subject.name()));
            (
                format!("{}_local", subject.name()),
                ItemKind::System { implements, base: None, roles: bodies },
            )
        }
    };
    Ok(print::item(&Item { name: unplaced(subject.fresh_name(name)), kind }))
}

fn comments(protocol: &Protocol, system: &System, role: Role) -> Exported {
    let part = &protocol.parts[protocol.part_of_role()[role.index()]];
    let known = knowledge(
        part,
        system.local(role),
        &system.alphabet,
        role,
        &mut Budget::new(MAX_COMPILE_STEPS),
    );
    let mut text = String::new();
    for (local, states) in known
        .map_err(|limit| too_large("Listing what each state knows", limit))?
        .into_iter()
        .enumerate()
    {
        let states: Vec<String> = states
            .into_iter()
            .map(|state| Quoted(&protocol.state_names.of(state)).to_string())
            .collect();
        _ = writeln!(
            text,
            "// {} in state {local} knows that the protocol is in: {}",
            RoleName(system.alphabet.name(role)),
            states.join(", ")
        );
    }
    Ok(text)
}

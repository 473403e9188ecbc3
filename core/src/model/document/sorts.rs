//! What the types of payloads mean.

use super::{Meaning, Model};

use crate::base::budget::Exhausted;
use crate::base::diagnostic::{Cause, Diagnostic, Span};
use crate::base::limits::MAX_COMPILE_STEPS;
use crate::base::prose::{code, list};
use crate::model::protocol::decompile::Machine;
use crate::model::protocol::{Alphabet, Role, StateNames};
use crate::model::types::{Base, Declarations, Endpoint, PayloadClasses, Type};
use crate::syntax::tree::{ItemId, ItemKind, Name, Relation, Sort, WrittenSort};

impl Declarations for Model {
    fn payload_classes(&self) -> &PayloadClasses {
        &self.payload_classes
    }

    fn type_of(&self, sort: &Sort) -> Type {
        let start =
            |item: ItemId, role: Role| Type::Endpoint(Endpoint { item, role, state: 0 });
        match sort {
            Sort::Named(name) => {
                match self.find(name).map(|item| (item, &self.meanings[item])) {
                    Some((item, Meaning::Type(local))) => start(item, local.role),
                    Some((item, Meaning::Binary(_))) => start(item, Role(0)),
                    Some((_, Meaning::Broken | Meaning::Template)) => Type::Unknown,
                    _ => Type::Base(Base::named(name)),
                }
            }
            Sort::Endpoint { system, role } => {
                let found = self.find(system).and_then(|item| {
                    Some(start(item, self.local_types(item)?.alphabet.role(role)?))
                });
                found.unwrap_or(Type::Unknown)
            }
        }
    }

    fn machine(&self, endpoint: Endpoint) -> Machine<'_> {
        match &self.meanings[endpoint.item] {
            Meaning::Type(local) => Machine {
                dfa: &local.dfa,
                alphabet: &local.alphabet,
                owner: Some(local.role),
                names: StateNames::NONE,
            },
            _ => self
                .local_types(endpoint.item)
                .expect("an endpoint is only made from a system")
                .machine(endpoint.role),
        }
    }
}

/// Reports each `Name@role` that stands for no state, each side of a claim that is no
/// type, and each service that has none.
pub fn check(model: &Model, diagnostics: &mut Vec<Diagnostic>) {
    let is_template = |item: &ItemId| matches!(model.meanings[*item], Meaning::Template);
    let has_templates = model.items().any(|item| is_template(&item));
    if has_templates {
        let opened =
            model.typed_items().into_iter().filter(|(item, _)| is_template(item));
        diagnostics.extend(opened.map(|(item, span)| takes_values(model, item, span)));
    }
    for (number, item) in model.items().zip(&model.tree.items) {
        if let ItemKind::Service(system) = &item.kind {
            diagnostics.extend(unservable(model, system));
        }
        let parameters = item.kind.parameters();
        let payloads = item
            .kind
            .bodies()
            .into_iter()
            .filter(|_| model.alphabet(number).is_none_or(Alphabet::has_payloads))
            .flat_map(|body| body.actions())
            .flat_map(|action| &action.payload);
        let claimed =
            if let ItemKind::Claim { types, .. } = &item.kind { &types[..] } else { &[] };
        let is_equation =
            matches!(item.kind, ItemKind::Claim { relation: Relation::Equal, .. });
        let is_protocol =
            |written: &WrittenSort| model.protocol_named(&written.sort).is_some();
        if is_equation && claimed.iter().any(is_protocol) {
            let others = claimed.iter().filter(|written| {
                !is_protocol(written) && model.type_of(&written.sort) != Type::Unknown
            });
            diagnostics.extend(others.map(|written| no_protocol(model, written)));
        } else {
            let untyped = claimed
                .iter()
                .filter(|written| matches!(model.type_of(&written.sort), Type::Base(_)));
            diagnostics.extend(untyped.map(|written| no_session_type(model, written)));
        }
        for written in
            payloads.chain(parameters.iter().map(|(_, sort)| sort)).chain(claimed)
        {
            let (Sort::Named(name) | Sort::Endpoint { system: name, .. }) = &written.sort;
            if has_templates && let Some(item) = model.find(name).filter(is_template) {
                diagnostics.push(takes_values(model, item, written.span));
                continue;
            }
            let Sort::Endpoint { system, role } = &written.sort else { continue };
            match model
                .find(system)
                .map(|found| (&model.meanings[found], model.alphabet(found)))
            {
                Some((Meaning::Broken, _)) => {}
                Some((Meaning::Protocol(_) | Meaning::System(_), Some(alphabet)))
                    if alphabet.role(role).is_none() =>
                {
                    diagnostics.push(unknown_role(system, role, written.span, alphabet));
                }
                Some((Meaning::Protocol(protocol), _)) => {
                    diagnostics.extend(
                        protocol
                            .local_types()
                            .err()
                            .map(|limit| unprojectable(system, written.span, limit)),
                    );
                }
                Some((Meaning::System(_), _)) => {}
                _ => diagnostics.push(unknown_system(model, system, written.span)),
            }
        }
    }
}

/// The error for a service whose sessions are to follow `system`, if none can.
fn unservable(model: &Model, system: &Name) -> Option<Diagnostic> {
    let Name { text: name, span } = system;
    match model.find(name).map(|item| &model.meanings[item]) {
        Some(Meaning::Protocol(protocol)) => protocol
            .canonical()
            .err()
            .map(|limit| unprojectable(name, *span, limit)),
        Some(
            Meaning::System(_) | Meaning::Binary(_) | Meaning::Template | Meaning::Broken,
        ) => None,
        _ => {
            let message = format!(
                "There is no protocol, system or binary type called {}.",
                code(name)
            );
            let known = model.names_of(|kind| {
                matches!(
                    kind,
                    ItemKind::Protocol(_)
                        | ItemKind::System { .. }
                        | ItemKind::Binary { is_declared: true, .. }
                )
            });
            let hint = "A service has the type of its sessions, as in `service echo : ?int . !int;`.";
            Some(Diagnostic::error(*span, message).hint(hint).suggest(name, known))
        }
    }
}

/// The error for using, at `span`, an item that takes values without giving it any.
pub fn takes_values(model: &Model, item: ItemId, span: Span) -> Diagnostic {
    let name = &model.name(item).text;
    let hint = match model.written(item).kind {
        ItemKind::Protocol(_) => {
            format!("Give one instance a name, as in `protocol Main = {name}(…);`.")
        }
        _ => format!("Give it its arguments, as in `{name}(…)`."),
    };
    Diagnostic::error(
        span,
        format!("{} takes values, and none are given here.", code(name)),
    )
    .hint(hint)
    .also(model.name(item).span, "It is defined here.")
}

fn no_protocol(model: &Model, written: &WrittenSort) -> Diagnostic {
    let name = written.sort.plain();
    let message = format!(
        "{} is no protocol, and the other side of this claim is one.",
        code(&name)
    );
    let error = Diagnostic::error(written.span, message)
        .hint("`==` compares two protocols, or two types. A system says `implements G` instead.");
    match model.type_of(&written.sort) {
        Type::Base(_) if model.find(&name).is_none() => error
            .suggest(&name, model.names_of(|kind| matches!(kind, ItemKind::Protocol(_)))),
        _ => error,
    }
}

fn no_session_type(model: &Model, written: &WrittenSort) -> Diagnostic {
    let name = written.sort.plain();
    let error = Diagnostic::error(
        written.span,
        format!("There is no session type called {}.", code(&name)),
    );
    match model
        .find(&name)
        .and_then(|item| model.alphabet(item)?.names().next())
    {
        Some(role) => {
            error.hint(format!("Name one of its participants, as in `{name}@{role}`."))
        }
        None => error
            .hint(
                "Each side of a claim is a `type`, `G@p`, or a binary type in brackets.",
            )
            .suggest(&name, model.names_of(ItemKind::is_type)),
    }
}

pub fn unknown_role(
    system: &str,
    role: &str,
    span: Span,
    alphabet: &Alphabet,
) -> Diagnostic {
    Diagnostic::error(
        span,
        format!("{} has no participant {}.", code(system), code(role)),
    )
    .hint(format!("Its participants are {}.", list(alphabet.names().map(code), "and")))
}

pub fn unknown_system(model: &Model, name: &str, span: Span) -> Diagnostic {
    let known = model
        .names_of(|kind| matches!(kind, ItemKind::Protocol(_) | ItemKind::System { .. }));
    Diagnostic::error(
        span,
        format!("There is no protocol or system called {}.", code(name)),
    )
    .suggest(name, known)
}

pub fn unprojectable(name: &str, span: Span, limit: Exhausted) -> Diagnostic {
    Diagnostic::error(
        span,
        format!("Projecting {} passes {}.", code(name), limit.limit(MAX_COMPILE_STEPS)),
    )
    .because(Cause::Exhausted(limit))
}

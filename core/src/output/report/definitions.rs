//! Advice for the type errors that come from not knowing how a process loops, or what
//! type a definition's parameter has.

use crate::base::diagnostic::{DEFINITIONS_LESSON, Diagnostic, Edit, Span};
use crate::base::prose::{code, list};
use crate::model::document::{Meaning, Model};
use crate::model::program::error::{ActionMismatch, Demand, Fault};
use crate::model::types::{Base, Declarations, Endpoint, Type};
use crate::output::typeset::state_type;
use crate::syntax::tree::{ItemKind, Sort, WrittenSort};

/// Improves `diagnostic`, the wording of `fault`, if definitions are what it is about.
/// `other` is the fault's other place.
pub fn advise(
    diagnostic: Diagnostic,
    model: &Model,
    fault: &Fault,
    other: Span,
) -> Diagnostic {
    let parameter = |demand: &Demand| match demand {
        Demand::Parameter { definition, position } => {
            Some(&model.tree.items[*definition].kind.parameters()[*position].1)
        }
        Demand::Payload { .. } => None,
    };
    let advised = match fault {
        Fault::NotAnEndpoint(_, Base::Opaque(_)) => {
            let mut all = model.tree.items.iter().flat_map(|item| item.kind.parameters());
            let Some((_, written)) = all.find(|(name, _)| name.span == other) else {
                return diagnostic;
            };
            no_endpoint_type(model, written).unwrap_or_else(|| diagnostic.hint_too(
                "An endpoint's type is `G@p`, for the participant p at the start of `G`, or the name of a `type`.",
            ))
        }
        Fault::WrongValue { types: [Type::Endpoint(found), _], wanted_by, .. } => {
            let Some(written) = parameter(wanted_by) else { return diagnostic };
            no_endpoint_type(model, written)
                .unwrap_or_else(|| with_own_type(diagnostic, model, *found, written))
        }
        Fault::NoSubtype { wanted_by: Demand::Parameter { .. }, .. } => diagnostic,
        Fault::Mismatched { endpoint, how: ActionMismatch::Unfinished { .. }, .. }
            if is_in_loop(model, *endpoint) =>
        {
            diagnostic.hint_too("Its type loops, and a process does that by calling a `def`.")
        }
        Fault::UnknownDefinition(name)
            if model.names_of(|kind| matches!(kind, ItemKind::Process(_))).any(|process| process == name) =>
        {
            diagnostic.without_fix().hint(format!(
                "{} is a `process`, which nothing can call. Put the part that repeats into a `def`.",
                code(name)
            ))
        }
        _ => return diagnostic,
    };
    advised.lesson(DEFINITIONS_LESSON)
}

/// The error for a parameter whose type is the bare name of a participant, a protocol or
/// a system. It stands for all the errors that this causes.
fn no_endpoint_type(model: &Model, written: &WrittenSort) -> Option<Diagnostic> {
    let Type::Base(Base::Opaque(name)) = model.type_of(&written.sort) else {
        return None;
    };
    // A system that implements a protocol has no participants but the protocol's.
    let is_stage = |item: &_| match &model.meanings[*item] {
        Meaning::Protocol(_) => true,
        Meaning::System(system) => {
            system.implements.is_none() || model.name(*item).text == name
        }
        _ => false,
    };
    let stages = model
        .items()
        .filter(is_stage)
        .filter_map(|item| Some((&model.name(item).text, model.alphabet(item)?)));
    let endpoints = stages
        .flat_map(|(system, alphabet)| alphabet.names().map(move |role| (system, role)));
    let meant: Vec<Sort> = endpoints
        .filter(|(system, role)| **system == name || role.eq_ignore_ascii_case(&name))
        .map(|(system, role)| Sort::Endpoint {
            system: system.clone(),
            role: role.to_owned(),
        })
        .collect();
    let what = match model.find(&name) {
        Some(_) => {
            "describes a whole session, and a parameter holds one participant's endpoint"
        }
        None => "names a participant, and is no type",
    };
    let error = Diagnostic::error(written.span, format!("{} {what}.", code(&name))).hint(format!(
        "At the start, the endpoint has the type {}. A later state needs a `type` of its own.",
        list(meant.iter().map(code), "or")
    ));
    match &meant[..] {
        [] => None,
        [only] => {
            let edit = Edit { span: written.span, text: only.to_string() };
            Some(error.fix(format!("Write {}", code(only)), vec![edit]))
        }
        _ => Some(error),
    }
}

/// Shows how to declare the type that `found` has, if the parameter asks for another state
/// of the same automaton.
fn with_own_type(
    diagnostic: Diagnostic,
    model: &Model,
    found: Endpoint,
    written: &WrittenSort,
) -> Diagnostic {
    let start = Type::Endpoint(Endpoint { state: 0, ..found });
    if model.type_of(&written.sort) != start {
        return diagnostic;
    }
    let machine = model.machine(found);
    let owner = match machine.alphabet.is_binary() {
        true => String::new(),
        false => format!(
            "{} : ",
            crate::syntax::print::RoleName(machine.alphabet.name(found.role))
        ),
    };
    diagnostic.hint_too(format!(
        "{} is the type at the start, and the endpoint has moved on. Declare the type that it has here, and give that to the parameter: `type Rest = {owner}{};`.",
        code(&written.sort),
        state_type(model, found).unwrap_or_else(|| "…".to_owned())
    ))
}

fn is_in_loop(model: &Model, endpoint: Endpoint) -> bool {
    let dfa = model.machine(endpoint).dfa;
    let comes_back = dfa.can_reach(|state| state == endpoint.state);
    dfa.edges(endpoint.state)
        .iter()
        .any(|edge| comes_back[edge.to as usize])
}

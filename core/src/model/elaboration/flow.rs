//! Facts about a whole document's values, which no single place shows.

use rustc_hash::FxHashSet;

use super::places::{Argument, DomainKind, Field, Kind, Party, Text, VariableId};
use crate::syntax::tree::{self, Body, Constant, TermKind, Tree, Value};

/// The names that the sets of `tree` list, such as `red` in `{ red, green }`.
pub fn words(tree: &Tree) -> FxHashSet<&str> {
    let mut domains: Vec<&tree::Domain> = Vec::new();
    for header in tree.headers.values() {
        let parameters = header.parameters.iter();
        domains.extend(parameters.filter_map(|parameter| parameter.domain.as_ref()));
        let ranges = header.families.iter().flat_map(|family| &family.ranges);
        domains.extend(ranges.map(|(_, domain)| domain));
    }
    let bodies = tree.items.iter().flat_map(|item| item.kind.bodies());
    let mut pending = Vec::from_iter(bodies.flat_map(Body::terms));
    while let Some(term) = pending.pop() {
        pending.extend(term.children());
        match &term.kind {
            TermKind::For(each) => domains.push(&each.domain),
            TermKind::Action(action) => {
                let fields = action.template.iter().flat_map(|template| &template.fields);
                domains.extend(fields.filter_map(|field| match field {
                    tree::Field::Binder(binder) => Some(&binder.domain),
                    _ => None,
                }));
            }
            _ => {}
        }
    }
    let members = domains.into_iter().flat_map(|domain| match &domain.kind {
        tree::DomainKind::Set(members) => &members[..],
        _ => &[],
    });
    let words = members.filter_map(|member| match member {
        Value::Reference(reference) => Some(&*reference.name.text),
        Value::Constant(Constant::String(word), _) => Some(word),
        _ => None,
    });
    words.collect()
}

/// Finds the variables that are structural, and the binders that are just types.
pub fn mark(text: &mut Text) {
    mark_structural(text);
    mark_types(text);
}

fn mark_structural(text: &mut Text) {
    // For each variable, those that its values are computed from.
    let mut sources: Vec<Vec<VariableId>> = vec![Vec::new(); text.variables.len()];
    let mut pending: Vec<VariableId> = Vec::new();
    for place in &text.places {
        match &place.kind {
            Kind::For(each) => pending.extend(each.domain.reads()),
            Kind::Message(message, _) => {
                pending.extend(message.ends.iter().flatten().flat_map(Party::reads));
                for field in &message.fields {
                    match field {
                        Field::Endpoint(_, party) => pending.extend(party.reads()),
                        Field::Binder(binder) => {
                            sources[binder.variable] = binder.domain.reads()
                        }
                        _ => {}
                    }
                }
            }
            Kind::Call(callee, arguments) => {
                let parameters = &text.definitions[*callee].parameters;
                for (argument, (parameter, _)) in arguments.iter().zip(parameters) {
                    match argument {
                        Argument::Party(party) => pending.extend(party.reads()),
                        Argument::Value(value) => {
                            sources[*parameter].extend(value.reads())
                        }
                    }
                }
            }
            _ => {}
        }
    }
    let parts = text.definitions.iter().flat_map(|definition| &definition.parts);
    pending.extend(parts.flat_map(|part| part.owner.iter().flat_map(Party::reads)));
    while let Some(variable) = pending.pop() {
        text.variables[variable].is_structural = true;
        pending.append(&mut sources[variable]);
    }
}

/// `m(x : int)` is as good as `m(int)` if nothing reads x, since all its values then lead
/// to the same place. That fails only if some other `m` sets some of them apart.
fn mark_types(text: &mut Text) {
    let Text { places, variables, .. } = text;
    let is_bare = |field: &Field| match field {
        Field::Binder(binder) => {
            matches!(binder.domain.kind, DomainKind::Endless(_))
                && binder.condition.is_none()
                && !variables[binder.variable].is_read
        }
        Field::Sort(_) | Field::Endpoint(..) => true,
        Field::Literal(..) | Field::Value(_) => false,
    };
    let mut particular = FxHashSet::default();
    for place in places.iter() {
        let Kind::Message(message, _) = &place.kind else { continue };
        let fields =
            message.fields.iter().enumerate().filter(|(_, field)| !is_bare(field));
        let label = &*message.written.label;
        particular.extend(fields.map(|(position, _)| (label, position)));
    }
    for place in places {
        let Kind::Message(message, _) = &mut place.kind else { continue };
        for (position, field) in message.fields.iter_mut().enumerate() {
            if let Field::Binder(binder) = field {
                binder.is_just_a_type =
                    !particular.contains(&(&*message.written.label, position));
            }
        }
    }
}

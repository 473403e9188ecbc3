//! Gives the loops of a local type the names that the user gave them.
//!
//! An automaton does not remember its `rec`s. So a loop is matched with the `rec` whose
//! body starts with one of its first messages, or failing that has one of them.

use super::local::{Branch, LocalType, Place};
use crate::model::document::Model;
use crate::model::protocol::decompile::Machine;
use crate::syntax::tree::{Action, Body, ItemId, ItemKind, Term, TermKind};

/// At most this many `rec`s, and this many items that they stand in, are looked at.
const MOST_LOOPS: usize = 32;

/// A `rec`, with the messages of one participant in its body.
struct WrittenLoop<'a> {
    name: &'a str,
    messages: Vec<&'a Action>,
}

/// Names the loops of `local`, which is the type of a state of `machine`.
pub fn name_loops(local: &mut LocalType, model: &Model, machine: Machine) {
    let starts_loop = |place: &usize| {
        matches!(local.places[*place], Place::Choice { starts_loop: true, .. })
    };
    let places: Vec<usize> = (0..local.places.len()).filter(starts_loop).collect();
    let is_source = |item: &ItemId| {
        model
            .alphabet(*item)
            .is_some_and(|own| std::ptr::eq(own, machine.alphabet))
    };
    let Some(item) = model.items().find(is_source).filter(|_| !places.is_empty()) else {
        return;
    };
    let owner = machine
        .owner
        .filter(|_| !machine.alphabet.is_binary())
        .map(|role| machine.alphabet.name(role));
    let loops = written_loops(model, item, owner);
    for place in places {
        let is_first = |action: &&Action| {
            let is_alike = |branch: &Branch| {
                branch.label == action.label
                    && branch.payload.len() == action.payload.len()
            };
            local.branches(place).iter().any(is_alike)
        };
        let starting = loops
            .iter()
            .filter(|written| written.messages.first().is_some_and(is_first));
        let holding = loops
            .iter()
            .rev()
            .filter(|written| written.messages.iter().any(is_first));
        let names = starting
            .chain(holding)
            .map(|written| written.name.to_owned())
            .collect();
        local.loop_names.insert(place, names);
    }
}

/// The `rec`s of `item` and of the items that it inlines, as `owner` sees them.
fn written_loops<'a>(
    model: &'a Model,
    item: ItemId,
    owner: Option<&str>,
) -> Vec<WrittenLoop<'a>> {
    let (mut items, mut done, mut loops) = (vec![item], 0, Vec::new());
    while let Some(&item) = items.get(done).filter(|_| done < MOST_LOOPS) {
        let kind = &model.tree.items[item].kind;
        let bodies: Vec<&Body> = match kind {
            ItemKind::System { roles, .. } => roles
                .iter()
                .filter(|(role, _)| Some(&*role.text) == owner)
                .map(|(_, body)| body)
                .collect(),
            _ => kind.bodies(),
        };
        for term in bodies.into_iter().flat_map(Body::terms).flat_map(parts) {
            if let TermKind::Rec(name, body) = &term.kind
                && loops.len() < MOST_LOOPS
            {
                loops.push(WrittenLoop {
                    name: &name.text,
                    messages: messages(body, owner),
                });
            }
        }
        for used in kind.uses().into_iter().filter_map(|name| model.find(&name.text)) {
            if items.len() < MOST_LOOPS && !items.contains(&used) {
                items.push(used);
            }
        }
        done += 1;
    }
    loops
}

/// The term and all its parts, in the order of the text.
fn parts(term: &Term) -> impl Iterator<Item = &Term> {
    let mut pending = vec![term];
    std::iter::from_fn(move || {
        pending
            .pop()
            .inspect(|next| pending.extend(next.children().iter().rev()))
    })
}

fn messages<'a>(body: &'a Term, owner: Option<&str>) -> Vec<&'a Action> {
    let involves = |action: &Action| {
        [&action.from, &action.to].iter().any(|end| {
            end.as_ref().zip(owner).is_none_or(|(end, owner)| end.text == owner)
        })
    };
    let own = |term: &'a Term| match &term.kind {
        TermKind::Action(action) if involves(action) => Some(&**action),
        _ => None,
    };
    parts(body).filter_map(own).collect()
}

//! Makes an item of the graphs that each show one participant's automaton. A single such
//! graph is a type, and several are a system.

use rustc_hash::FxHashSet;

use crate::base::diagnostic::Diagnostic;
use crate::base::limits::MAX_DIAGNOSTICS;
use crate::syntax::mpstk::add_absent_partners;
use crate::syntax::tree::{Body, Item, ItemKind, Name};

pub struct Local {
    pub graph: Name,
    pub owner: Option<Name>,
    pub body: Body,
}

pub fn item(mut locals: Vec<Local>, diagnostics: &mut Vec<Diagnostic>) -> Option<Item> {
    let first = locals.first()?.graph.clone();
    if let Some(Local { graph, owner, body }) =
        locals.pop_if(|local| local.graph == first)
    {
        let note = Diagnostic::note(
            graph.span,
            "This is one participant's automaton, so it is a type, and gets no verdict.",
        );
        diagnostics
            .push(note.hint("To check it with the others' graphs, open the files together, or use `check --together`."));
        let is_partner = partners(&body).contains(&graph.text);
        let role = owner.unwrap_or_else(|| {
            Name::new(
                format!("{}{}", graph.text, if is_partner { "'" } else { "" }),
                graph.span,
            )
        });
        return Some(Item { name: graph, kind: ItemKind::Type { role, body } });
    }
    find_owners(&mut locals);
    let name = Name::new("Main", first.span);
    let mut roles = Vec::new();
    for Local { graph, owner, body } in locals {
        let Some(owner) = owner else {
            let error =
                Diagnostic::error(graph.span, "It is not clear whose automaton this is.");
            diagnostics.push(error.hint(
                "Name the graph after its participant, as in `digraph Client { … }`.",
            ));
            return Some(Item { name, kind: ItemKind::Broken });
        };
        roles.push((owner, body));
    }
    add_absent_partners(&mut roles, diagnostics);
    Some(Item {
        name,
        kind: ItemKind::System { implements: None, base: None, roles },
    })
}

fn partners(body: &Body) -> FxHashSet<String> {
    let names = body
        .actions()
        .into_iter()
        .flat_map(|action| action.from.iter().chain(&action.to));
    names.map(|name| name.text.clone()).collect()
}

/// Finds whose automaton each graph is. A graph that is named after an addressed
/// participant belongs to that one. But nuscr calls every graph `G`. The owner is then a
/// participant whom other graphs address and this one does not, if only one is left.
fn find_owners(locals: &mut [Local]) {
    let addressed: Vec<FxHashSet<String>> =
        locals.iter().map(|local| partners(&local.body)).collect();
    let mut free: FxHashSet<String> = addressed.iter().flatten().cloned().collect();
    for local in &mut *locals {
        local.owner = local
            .owner
            .take()
            .or(free.contains(&local.graph.text).then(|| local.graph.clone()));
    }
    for _ in 0..locals.len().min(MAX_DIAGNOSTICS) {
        locals
            .iter()
            .flat_map(|local| &local.owner)
            .for_each(|owner| _ = free.remove(&owner.text));
        let settled = locals
            .iter_mut()
            .zip(&addressed)
            .filter(|(local, _)| local.owner.is_none())
            .find_map(|(local, own)| {
                let mut candidates = free.difference(own);
                candidates
                    .next()
                    .filter(|_| candidates.next().is_none())
                    .map(|owner| (local, owner))
            });
        let Some((local, owner)) = settled else { break };
        local.owner = Some(Name::new(owner, local.graph.span));
    }
}

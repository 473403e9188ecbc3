//! What an item is made of, and which other items it uses.

use rustc_hash::FxHashSet;

use crate::model::document::Model;
use crate::syntax::tree::{Body, ItemId, ItemKind, ProcessKind, Sort, Term, WrittenSort};

/// The items called `name`. A process or a definition may share its name with another.
pub fn named<'a>(model: &'a Model, name: &'a str) -> impl Iterator<Item = ItemId> {
    model.items().filter(move |item| model.name(*item).text == name)
}

/// The terms of an item as it is written, with all their parts.
pub fn terms(model: &Model, item: ItemId) -> Vec<&Term> {
    let bodies = model.written(item).kind.bodies();
    let mut all: Vec<&Term> = bodies.into_iter().flat_map(Body::terms).collect();
    let mut done = 0;
    while let Some(&term) = all.get(done) {
        all.extend(term.children());
        done += 1;
    }
    all
}

/// The parts of a process or a definition, without those of what it calls.
pub fn code(model: &Model, item: ItemId) -> Vec<&ProcessKind> {
    let (mut pending, mut all) = (Vec::new(), Vec::new());
    if let ItemKind::Def { body, .. } | ItemKind::Process(body) =
        model.tree.items[item].kind
    {
        pending.push(body);
    }
    while let Some(next) = pending.pop() {
        let kind = &model.tree.processes[next].kind;
        match kind {
            ProcessKind::Zero | ProcessKind::Call { .. } => {}
            ProcessKind::Choice(branches) => {
                pending.extend(branches.iter().map(|branch| branch.next));
            }
            ProcessKind::Parallel(threads) => pending.extend(threads),
            ProcessKind::If { branches, .. } => pending.extend(branches),
            ProcessKind::New { body, .. } => pending.push(*body),
            ProcessKind::Join(join) => pending.push(join.next),
        }
        all.push(kind);
    }
    all
}

/// The types of an item's payloads and parameters, or the sides of a claim. Those of its
/// unfolding count too, where `G@w[i]` has become a particular projection.
pub fn sorts(model: &Model, item: ItemId) -> Vec<&WrittenSort> {
    let kind = &model.tree.items[item].kind;
    let written = Some(&model.written(item).kind).filter(|own| !std::ptr::eq(*own, kind));
    let bodies = written.into_iter().chain([kind]).flat_map(ItemKind::bodies);
    let actions = bodies.flat_map(Body::actions);
    let sides = if let ItemKind::Claim { types, .. } = kind { &types[..] } else { &[] };
    (actions.flat_map(|action| &action.payload))
        .chain(kind.parameters().iter().map(|(_, sort)| sort))
        .chain(sides)
        .collect()
}

/// The `item` itself, and every item that it inlines or calls, directly or not.
pub fn inlined_or_called(model: &Model, item: ItemId) -> Vec<ItemId> {
    closure(item, |item| inner(model, item))
}

/// The items of [`inlined_or_called`], and also the types that any of them mention.
pub fn used(model: &Model, item: ItemId) -> Vec<ItemId> {
    closure(item, |item| {
        let types =
            sorts(model, item)
                .into_iter()
                .filter_map(|written| match &written.sort {
                    Sort::Named(name) => model.find(name),
                    Sort::Endpoint { .. } => None,
                });
        let opened = code(model, item).into_iter().filter_map(|kind| match kind {
            ProcessKind::New { ends: Some(_), system, .. } => model.find(&system.text),
            ProcessKind::Join(join) => model.find_service(&join.service.text),
            _ => None,
        });
        let is_binary = |served: &ItemId| {
            matches!(model.tree.items[*served].kind, ItemKind::Binary { .. })
        };
        let opened = opened.chain(model.served(item).filter(is_binary));
        inner(model, item).into_iter().chain(types).chain(opened).collect()
    })
}

/// The items that `item` itself inlines or calls.
pub fn inner(model: &Model, item: ItemId) -> Vec<ItemId> {
    let kind = &model.written(item).kind;
    // A system's first use is the protocol that it implements, which is no part of it.
    let implemented = matches!(kind, ItemKind::System { implements: Some(_), .. });
    let names = kind.uses().into_iter().skip(usize::from(implemented));
    let called = code(model, item).into_iter().filter_map(|kind| match kind {
        ProcessKind::Call { name, .. } => model.find_definition(&name.text),
        _ => None,
    });
    names
        .filter_map(|name| model.find(&name.text))
        .chain(called)
        .collect()
}

fn closure(item: ItemId, next: impl Fn(ItemId) -> Vec<ItemId>) -> Vec<ItemId> {
    let (mut all, mut seen, mut done) = (vec![item], FxHashSet::from_iter([item]), 0);
    while let Some(&item) = all.get(done) {
        all.extend(next(item).into_iter().filter(|other| seen.insert(*other)));
        done += 1;
    }
    all
}

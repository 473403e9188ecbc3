//! Elaboration: unfolds names in circles, parameters, families and values into plain
//! terms, which the compiler and the checkers take as they take any other.
//!
//! `resolve` looks up the names, and finds what is wrong whatever the values are. `unfold`
//! then writes each item out. A value becomes a payload type of its own, which has the
//! value's text as its name: sending 2 is the message `m(2)`. So nothing after this module
//! knows what a variable is, and whether a participant knows a value is just realizability.
//!
//! Typing needs types and not values, so a document that has values is also unfolded a
//! second way, to its *erasure*. An item that has no finite unfolding gets a *window* in
//! its place, which `endless` describes.

mod circles;
mod endless;
mod flow;
mod origins;
mod places;
mod resolve;
mod scope;
#[cfg(test)]
mod tests;
mod unfold;
mod values;

use rustc_hash::{FxHashMap, FxHashSet};

use self::circles::Uses;
use self::endless::Windows;
pub use self::endless::{Follower, Partial, Point, Tried, Window, follow};
pub use self::origins::{Origin, Origins};
use self::places::{Definition, Domain, Part, PlaceId, VariableId};
use self::unfold::Unfolder;
use self::values::Mode;
use crate::base::budget::Budget;
use crate::base::diagnostic::{Diagnostic, Fallible};
use crate::base::limits::MAX_COMPILE_STEPS;
use crate::syntax::tree::{Body, Item, ItemId, ItemKind, Name, Tree};

/// A document's items without parameters. Each keeps its place in the list.
pub struct Elaborated {
    pub items: Vec<Item>,
    /// There is none if the document has no values.
    pub erasure: Option<Erasure>,
    /// The names that are values, such as `red` in `{ red, green }`.
    pub words: FxHashSet<String>,
    /// The items of which only a part could be unfolded.
    pub partial: FxHashMap<ItemId, Partial>,
    pub origins: Origins,
}

/// Unfolds the body that starts at a place.
type Bodies<'b, 't> = dyn FnMut(&mut Unfolder<'t, '_>, PlaceId) -> Fallible<Body> + 'b;

/// The items with types in place of values, `+` in place of `if`, and no picks.
pub struct Erasure {
    pub items: Vec<Item>,
    /// For each item, whether it has any value to erase.
    pub has_values: Vec<bool>,
    /// Why an item that can be unfolded has no erasure.
    pub errors: Vec<Diagnostic>,
}

/// Gives `None` if the tree is plain already.
pub fn elaborate(tree: &Tree, diagnostics: &mut Vec<Diagnostic>) -> Option<Elaborated> {
    if !tree.has_parameters && !tree.has_names {
        return None;
    }
    let uses = Uses::new(tree);
    if !tree.has_parameters && !uses.has_circle() {
        return None;
    }
    let text = resolve::resolve(tree, &uses, diagnostics);
    let mut budget = Budget::new(MAX_COMPILE_STEPS);
    let mut unfolder = Unfolder::new(&text, &mut budget);
    let written = || tree.items.iter().zip(&text.definitions);
    let mut windows = Windows::new(tree, &uses);
    let items = (0..).zip(written()).map(|(number, (item, definition))| {
        let is_forced =
            tree.needs_windows && !definition.is_broken && !definition.takes_values();
        let exact =
            (!is_forced).then(|| unfold(&mut unfolder, item, definition, Mode::Exact));
        let is_final = |exact: &Fallible<ItemKind>| match exact {
            Ok(_) => true,
            Err(error) if error.cause().is_some() => !unfolder.valuation.endless.is_met,
            Err(_) => !tree.allows_dead_ends,
        };
        let kind = exact.filter(is_final);
        let kind = kind.unwrap_or_else(|| windows.build(ItemId(number), &mut unfolder));
        or_broken(item, kind, diagnostics)
    });
    let mut items: Vec<Item> = items.collect();
    for heir in windows.heirs(&text) {
        if !matches!(items[heir].kind, ItemKind::Broken) {
            items[heir] = or_broken(
                &tree.items[heir],
                windows.build(heir, &mut unfolder),
                diagnostics,
            );
        }
    }
    let partial = windows.finish(&items, diagnostics);
    let has_values =
        Vec::from_iter(text.definitions.iter().map(|definition| definition.has_values));
    let erasure = (has_values.contains(&true) && !tree.needs_windows).then(|| {
        let mut errors = Vec::new();
        *unfolder.valuation.budget = Budget::new(MAX_COMPILE_STEPS);
        let erased = written().zip(&items).map(|((item, definition), exact)| {
            if !definition.has_values || matches!(exact.kind, ItemKind::Broken) {
                return exact.clone();
            }
            let kind =
                unfold(&mut unfolder, item, definition, Mode::Erased).or_else(|_| {
                    unfold(&mut unfolder, item, definition, Mode::ErasedMessages)
                });
            or_broken(item, kind, &mut errors)
        });
        Erasure { items: erased.collect(), has_values, errors }
    });
    let words = text.words.iter().map(|word| (*word).to_owned()).collect();
    Some(Elaborated {
        items,
        erasure,
        words,
        partial,
        origins: origins::origins(&text),
    })
}

fn or_broken(
    item: &Item,
    kind: Fallible<ItemKind>,
    errors: &mut Vec<Diagnostic>,
) -> Item {
    let kind = kind.map_err(|error| errors.push(*error));
    Item {
        name: item.name.clone(),
        kind: kind.unwrap_or(ItemKind::Broken),
    }
}

fn unfold<'t>(
    unfolder: &mut Unfolder<'t, '_>,
    item: &Item,
    definition: &Definition<'t>,
    mode: Mode,
) -> Fallible<ItemKind> {
    let has_terms = !item.kind.bodies().is_empty();
    if definition.is_broken {
        return Ok(ItemKind::Broken);
    } else if !has_terms || definition.is_plain && mode == Mode::Exact {
        return Ok(item.kind.clone());
    } else if definition.takes_values() {
        return Ok(ItemKind::Template);
    }
    unfold_parts(unfolder, (item, definition), mode, &mut |unfolder, entry| {
        unfolder.body(entry)
    })
}

fn unfold_parts<'t>(
    unfolder: &mut Unfolder<'t, '_>,
    (item, definition): (&Item, &Definition<'t>),
    mode: Mode,
    bodies: &mut Bodies<'_, 't>,
) -> Fallible<ItemKind> {
    unfolder.reset();
    unfolder.valuation.mode = mode;
    unfolder.valuation.name_participants(definition);
    let mut members = Vec::new();
    for part in &definition.parts {
        unfold_members(unfolder, part, &part.ranges, bodies, &mut members)?;
    }
    if let ItemKind::System { implements, base, .. } = &item.kind {
        let roles = members.into_iter().filter_map(|(role, body)| Some((role?, body)));
        let roles: Vec<(Name, Body)> = roles.collect();
        if roles.is_empty() && base.is_none() {
            let message =
                "This system has no participant, since all its families are empty.";
            return Diagnostic::error(item.name.span, message).fail();
        }
        return Ok(ItemKind::System {
            implements: implements.clone(),
            base: base.clone(),
            roles,
        });
    }
    Ok(match (members.swap_remove(0), &item.kind) {
        ((Some(role), body), _) => ItemKind::Type { role, body },
        ((None, body), ItemKind::Binary { ends, is_declared, .. }) => ItemKind::Binary {
            ends: ends.clone(),
            body,
            is_declared: *is_declared,
        },
        ((None, body), _) => ItemKind::Protocol(body),
    })
}

/// Adds the owner and the body of `part` to `members`, once for each value of `ranges`.
fn unfold_members<'t>(
    unfolder: &mut Unfolder<'t, '_>,
    part: &Part<'t>,
    ranges: &[(VariableId, Domain<'t>)],
    bodies: &mut Bodies<'_, 't>,
    members: &mut Vec<(Option<Name>, Body)>,
) -> Fallible<()> {
    if let [(variable, domain), rest @ ..] = ranges {
        let values = unfolder.at(part.head, |this| this.valuation.values(domain))?;
        unfolder.open.push(*variable);
        for datum in values {
            unfolder.valuation.data[*variable] = datum;
            unfolder.at(part.head, |this| this.add_member(part.head))?;
            unfold_members(unfolder, part, rest, bodies, members)?;
        }
        unfolder.open.pop();
        return Ok(());
    }
    let owner = part
        .owner
        .as_ref()
        .map(|owner| unfolder.at(part.head, |this| this.valuation.participant(owner)));
    unfolder.valuation.owner = owner.transpose()?;
    let body = bodies(unfolder, part.entry)?;
    // A type such as `T(2)` has the owner of the type that it calls.
    let valuation = &unfolder.valuation;
    let span = part
        .owner
        .as_ref()
        .map_or(valuation.text.places[part.entry].span, |owner| owner.span);
    members.push((
        valuation.owner.map(|owner| Name::new(valuation.name(owner), span)),
        body,
    ));
    Ok(())
}

//! Items that have no finite unfolding, since they read values of `int`, `string` or an
//! opaque sort.
//!
//! `bounds` finds the binders that a `where` makes finite after all. Any other item is
//! compiled from a *window*, which `window` builds with the values that `choice` picks. What
//! holds of a window need not hold of its item, so `follow` judges runs against the text.

mod bounds;
mod choice;
mod follow;
mod walk;
mod window;

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use self::choice::Marks;
pub use self::follow::{Follower, follow};
pub use self::walk::Point;
use self::walk::Walk;
use self::window::{Builder, Losses};
use super::circles::{Uses, spread};
use super::places::Text;
use super::unfold::Unfolder;
use super::values::{Datum, Endless, Mode};
use crate::base::budget::Budget;
use crate::base::diagnostic::{Diagnostic, Fallible, Span};
use crate::base::limits::MAX_WINDOW_STEPS;
use crate::base::prose::code;
use crate::syntax::scalar::Scalar;
use crate::syntax::tree::{Body, Item, ItemId, ItemKind, Sort, Term, TermKind, Tree};

/// Why an item's automata are not all of it.
#[derive(Debug, Clone)]
pub enum Partial {
    /// They are a window.
    Window(Window),
    /// It implements this item, or has it as a payload or in a claim, and that is partial.
    Through(ItemId),
}

/// What a window has of its item.
#[derive(Debug, Clone, Default)]
pub struct Window {
    /// The values that were tried under each name, in the order of the text.
    pub tried: Vec<Tried>,
    /// Whether some paths stop short.
    pub is_cut: bool,
    /// A message that was the only way on, and that no value fits.
    pub dead_end: Option<Span>,
}

#[derive(Debug, Clone)]
pub struct Tried {
    pub name: String,
    /// Where the first binder with that name is.
    pub span: Span,
    /// In ascending order.
    pub integers: Vec<i64>,
    pub others: Vec<String>,
}

/// Builds the windows of a document.
pub struct Windows<'t, 'a> {
    tree: &'t Tree,
    uses: &'a Uses<'t>,
    marks: Option<Marks<'t>>,
    built: FxHashMap<ItemId, Window>,
}

impl<'t, 'a> Windows<'t, 'a> {
    pub fn new(tree: &'t Tree, uses: &'a Uses<'t>) -> Self {
        Windows {
            tree,
            uses,
            marks: None,
            built: FxHashMap::default(),
        }
    }

    /// The item with a window in place of each of its bodies.
    pub fn build(
        &mut self,
        item: ItemId,
        unfolder: &mut Unfolder<'t, '_>,
    ) -> Fallible<ItemKind> {
        let (tree, uses, text) = (self.tree, self.uses, unfolder.valuation.text);
        let marks = self.marks.get_or_insert_with(|| Marks::new(text));
        let mut losses = Losses {
            allows_dead_ends: tree.allows_dead_ends,
            ..Losses::default()
        };
        let written = (&tree.items[item], &text.definitions[item]);
        let kind = super::unfold_parts(
            unfolder,
            written,
            Mode::Exact,
            &mut |unfolder, entry| {
                let mut whole =
                    std::mem::replace(unfolder.valuation.budget, Budget::new(0));
                let (graph, place) = whole.slice(MAX_WINDOW_STEPS, |slice| {
                    std::mem::swap(slice, unfolder.valuation.budget);
                    unfolder.valuation.endless = Endless::bounded();
                    let mut walk = Walk::new(tree, uses, item, &mut unfolder.valuation);
                    let built = (
                        Builder::new(&mut walk, marks, &mut losses).build(entry),
                        walk.place,
                    );
                    std::mem::swap(slice, unfolder.valuation.budget);
                    built
                });
                *unfolder.valuation.budget = whole;
                let kind = TermKind::Graph(Box::new(unfolder.at(place, |_| graph)?));
                Ok(Body::Term(Term { kind, span: text.places[entry].span }))
            },
        )?;
        self.built.insert(item, summary(losses, unfolder));
        Ok(kind)
    }

    /// The protocols that have no window yet, but go on with one that has.
    pub fn heirs(&self, text: &Text) -> Vec<ItemId> {
        let mut marks = self.marks_of_built();
        self.uses.spread(&mut marks);
        let is_heir = |item: &ItemId| {
            let definition = &text.definitions[*item];
            marks[*item]
                && !self.built.contains_key(item)
                && !definition.is_broken
                && !definition.takes_values()
                && matches!(self.tree.items[*item].kind, ItemKind::Protocol(_))
        };
        (0..marks.len() as u32).map(ItemId).filter(is_heir).collect()
    }

    fn marks_of_built(&self) -> Vec<bool> {
        let items = (0..self.tree.items.len() as u32).map(ItemId);
        items.map(|item| self.built.contains_key(&item)).collect()
    }

    /// Which of the elaborated `items` are partial, and why. Each window gets a note.
    pub fn finish(
        self,
        items: &[Item],
        diagnostics: &mut Vec<Diagnostic>,
    ) -> FxHashMap<ItemId, Partial> {
        for (item, window) in BTreeMap::from_iter(&self.built) {
            diagnostics.extend(window.remarks(&items[item.0 as usize]));
        }
        if self.built.is_empty() {
            return FxHashMap::default();
        }
        let named = (0..).zip(items).flat_map(|(user, item)| {
            let used = types_in(item).into_iter().filter_map(|name| self.uses.find(name));
            used.map(move |used| (user, used.0))
        });
        let named: Vec<(u32, u32)> = named.collect();
        let (edges, mut marks) =
            ([&named[..], &self.uses.edges].concat(), self.marks_of_built());
        spread(&edges, &mut marks);
        let mut partial = FxHashMap::default();
        for (user, used) in edges.iter().filter(|(_, used)| marks[*used as usize]) {
            partial
                .entry(ItemId(*user))
                .or_insert(Partial::Through(ItemId(*used)));
        }
        // Whether two partial payload types are the same is not known, and so neither is
        // whether two messages are. Such a window cannot be judged.
        let mut is_unsure = vec![false; marks.len()];
        named
            .iter()
            .for_each(|(user, used)| is_unsure[*user as usize] |= marks[*used as usize]);
        spread(&edges, &mut is_unsure);
        let sure = self.built.into_iter().filter(|(item, _)| !is_unsure[*item]);
        partial.extend(sure.map(|(item, window)| (item, Partial::Window(window))));
        partial
    }
}

/// The names of the types that `item` has in its payloads, or makes a claim about.
fn types_in(item: &Item) -> Vec<&str> {
    let actions = item.kind.bodies().into_iter().flat_map(Body::actions);
    let claimed = match &item.kind {
        ItemKind::Claim { types, .. } => &types[..],
        _ => &[],
    };
    let sorts = actions.flat_map(|action| &action.payload).chain(claimed);
    let names = sorts.map(|written| match &written.sort {
        Sort::Named(name) | Sort::Endpoint { system: name, .. } => &**name,
    });
    names.collect()
}

fn summary<'t>(losses: Losses<'t>, unfolder: &Unfolder<'t, '_>) -> Window {
    let (valuation, mut tried) = (&unfolder.valuation, Vec::<Tried>::new());
    let mut positions = FxHashMap::default();
    for (variable, data) in BTreeMap::from_iter(losses.tried) {
        let name = valuation.text.variables[variable].name;
        let position = *positions.entry(&name.text).or_insert(tried.len());
        if position == tried.len() {
            let (integers, others) = Default::default();
            tried.push(Tried {
                name: name.text.clone(),
                span: name.span,
                integers,
                others,
            });
        }
        let Tried { integers, others, .. } = &mut tried[position];
        for datum in data {
            match datum {
                Datum::Scalar(Scalar::Int(number)) => integers.push(number),
                _ => others.push(valuation.plain(datum)),
            }
        }
    }
    for Tried { integers, others, .. } in &mut tried {
        integers.sort_unstable();
        integers.dedup();
        others.sort_unstable();
        others.dedup();
    }
    let dead_end = losses.dead_end.map(|place| valuation.text.places[place].span);
    Window { tried, is_cut: losses.is_cut, dead_end }
}

impl Window {
    /// What the reader of the document is told of the window of `item`.
    fn remarks(&self, item: &Item) -> Vec<Diagnostic> {
        let name = code(&item.name.text);
        let (span, cause) = match self.tried.first() {
            Some(first) => (
                first.span,
                format!("{} has too many values to try them all", code(&first.name)),
            ),
            None => (item.name.span, format!("{name} cannot be unfolded in full")),
        };
        let message = format!(
            "{cause}, so the pictures and the stepper show a window on {name}: some of its runs, with a few values."
        );
        let note = Diagnostic::note(span, message)
            .hint("A window can show a fault, but not that there is none. For an exact verdict, use a range such as `0..9`.");
        let dead_end = self.dead_end.map(|span| {
            Diagnostic::warning(span, "A run can come here with values that no message fits, and then has no way on.")
        });
        std::iter::once(note).chain(dead_end).collect()
    }
}

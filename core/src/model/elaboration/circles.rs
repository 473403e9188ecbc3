//! Items that name each other in a circle, and the two rules for such calls: each is the
//! last step of its branch, and no way round the circle is without a message.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::base::automata::components;
use crate::base::diagnostic::{Diagnostic, Span};
use crate::base::prose::{code, shorten};
use crate::syntax::tree::{ItemId, ItemKind, Tree};

/// The most characters in which an error shows a circle.
const LONGEST_CIRCLE: usize = 200;

/// Which item uses which.
pub struct Uses<'t> {
    items: FxHashMap<&'t str, ItemId>,
    pub edges: Vec<(u32, u32)>,
    /// Items have the same number just if they are on one circle.
    groups: Vec<u32>,
}

/// A call from one item of a circle to the next.
pub struct CircularCall {
    pub caller: ItemId,
    pub callee: ItemId,
    pub span: Span,
    pub is_last: bool,
    /// Whether the caller has had a message by then.
    pub is_guarded: bool,
}

impl<'t> Uses<'t> {
    pub fn new(tree: &'t Tree) -> Self {
        let mut items = FxHashMap::default();
        let is_code = |kind: &ItemKind| {
            matches!(
                kind,
                ItemKind::Def { .. } | ItemKind::Process(_) | ItemKind::Service(_)
            )
        };
        // A broken item may have been of any kind, so any other of its name comes first.
        for is_broken in [false, true] {
            for (number, item) in (0..).zip(&tree.items) {
                if !is_code(&item.kind)
                    && matches!(item.kind, ItemKind::Broken) == is_broken
                {
                    items.entry(&*item.name.text).or_insert(ItemId(number));
                }
            }
        }
        let edges = (0..).zip(&tree.items).flat_map(|(user, item)| {
            let used =
                item.kind.uses().into_iter().filter_map(|name| items.get(&*name.text));
            used.map(move |used| (user, used.0))
        });
        let edges: Vec<(u32, u32)> = edges.collect();
        let groups = components(tree.items.len(), edges.iter().copied());
        Uses { items, edges, groups }
    }

    /// The protocol, system, type or claim called `name`.
    pub fn find(&self, name: &str) -> Option<ItemId> {
        self.items.get(name).copied()
    }

    pub fn names(&self) -> impl Iterator<Item = &'t str> {
        self.items.keys().copied()
    }

    pub fn closes_circle(&self, caller: ItemId, callee: ItemId) -> bool {
        self.groups[caller] == self.groups[callee]
    }

    pub fn has_circle(&self) -> bool {
        self.edges
            .iter()
            .any(|(user, used)| self.closes_circle(ItemId(*user), ItemId(*used)))
    }

    /// Marks each item that uses a marked one, directly or through others.
    pub fn spread(&self, marks: &mut [bool]) {
        spread(&self.edges, marks)
    }
}

/// Marks each item from which `edges` lead to a marked one.
pub fn spread(edges: &[(u32, u32)], marks: &mut [bool]) {
    let mut users = vec![Vec::new(); marks.len()];
    edges
        .iter()
        .for_each(|(user, used)| users[*used as usize].push(*user as usize));
    let mut pending = Vec::from_iter((0..marks.len()).filter(|item| marks[*item]));
    while let Some(item) = pending.pop() {
        let users = users[item].iter();
        pending.extend(users.filter(|user| !std::mem::replace(&mut marks[**user], true)));
    }
}

/// The calls that break a rule, each with its caller. A circle gets one error for each
/// rule.
pub fn check(
    tree: &Tree,
    uses: &Uses,
    calls: &[CircularCall],
) -> Vec<(ItemId, Diagnostic)> {
    let ends = |call: &CircularCall| (call.caller.0, call.callee.0);
    let all: Vec<(u32, u32)> = calls.iter().map(ends).collect();
    let silent: Vec<(u32, u32)> =
        calls.iter().filter(|call| !call.is_guarded).map(ends).collect();
    let silent_groups = components(tree.items.len(), silent.iter().copied());
    let (mut errors, mut reported) = (Vec::new(), rustc_hash::FxHashSet::default());
    for call in calls {
        let is_silent =
            !call.is_guarded && silent_groups[call.caller] == silent_groups[call.callee];
        if call.is_last && !is_silent
            || !reported.insert((uses.groups[call.caller], call.is_last))
        {
            continue;
        }
        let name = code(&tree.items[call.callee].name.text);
        let error = if call.is_last {
            let circle = show(tree, call, &silent);
            let message = format!(
                "The circle {circle} can go round without any message (unguarded recursion)."
            );
            Diagnostic::error(call.span, message)
                .hint("Put a message before one of its calls, so that each round does something.")
        } else {
            let circle = show(tree, call, &all);
            let message = format!(
                "This call of {name} is not the last step of its branch, and it leads round the circle {circle} (non-tail recursion)."
            );
            Diagnostic::error(call.span, message)
                .hint("A finite automaton cannot remember what is left to do. Make the call the last step of its branch, outside any `*`, `||` or `for`.")
        };
        errors.push((call.caller, error));
    }
    errors
}

/// A shortest circle of `edges` through `call`, as in `A → B → A`.
fn show(tree: &Tree, call: &CircularCall, edges: &[(u32, u32)]) -> String {
    let mut callers: FxHashMap<u32, Vec<u32>> = FxHashMap::default();
    edges
        .iter()
        .for_each(|(from, to)| callers.entry(*to).or_default().push(*from));
    // The search goes backwards from the caller, and records each item's next one.
    let mut next = FxHashMap::from_iter([(call.caller.0, None)]);
    let mut queue = VecDeque::from([call.caller.0]);
    while let Some(item) = queue.pop_front() {
        for earlier in callers.get(&item).into_iter().flatten() {
            next.entry(*earlier).or_insert_with(|| {
                queue.push_back(*earlier);
                Some(item)
            });
        }
    }
    let back = std::iter::successors(Some(call.callee.0), |item| *next.get(item)?);
    let names = [call.caller.0]
        .into_iter()
        .chain(back)
        .map(|item| &*tree.items[ItemId(item)].name.text);
    format!("`{}`", shorten(&Vec::from_iter(names).join(" → "), LONGEST_CIRCLE))
}

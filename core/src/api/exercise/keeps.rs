//! Judges the goal `keeps`: the answer must still have a piece of text where it was, and
//! some run must reach it.

use rustc_hash::FxHashSet;

use super::excerpt::Excerpt;
use super::goal::Goal;
use super::items::{inlined_or_called, named, sorts};
use super::judge::{Finding, Judge, unmet};
use super::reach::{Home, is_reached};
use super::same::occurrences;
use super::shape::{Naming, NodeId, Shape};
use crate::base::budget::{Bounded, Budget};
use crate::base::diagnostic::Span;
use crate::base::prose::code;
use crate::model::document::{Document, Model};
use crate::syntax::Format;
use crate::syntax::tree::{Item, ItemId, ItemKind, Sort};

/// A longer text is compared word by word, since matching a pattern recurses.
const LONGEST_PATTERN_BYTES: usize = 2_000;

/// How many places of the text in the lecturer's document are tried.
const MOST_OCCURRENCES: usize = 20;

/// The prefixes and suffixes that are tried round a text that the lecturer's document
/// lacks, to make it parse as a document.
const CONTEXTS: [(&str, &str); 9] = [
    ("", ""),
    ("protocol K = ", ""),
    ("protocol K = ", " end"),
    ("type K = ", ""),
    ("type K = k : ", ""),
    ("system K { ", " }"),
    ("process K = ", ""),
    ("process K = ", " 0 else 0"),
    ("process K = if ", " then 0 else 0"),
];

/// Whether an answer has the text, and whether a run reaches it. A later variant is
/// better.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Presence {
    Missing,
    Unreached,
    Kept,
}

impl Judge<'_> {
    pub(super) fn keeps(&self, text: &str, budget: &mut Budget) -> Finding {
        let given = &self.written.given;
        let places = occurrences(text, given.source());
        let (presence, [missing, unreached]) = match places.is_empty() {
            true => (
                self.has_new(text, budget)?,
                ["Write this", "Put this where a run comes to it"],
            ),
            false => (
                self.has_given(text, &places, budget)?,
                [
                    "Leave this as it was",
                    "Leave this where it was, so that a run comes to it",
                ],
            ),
        };
        match presence {
            Presence::Kept => Ok(None),
            Presence::Missing => unmet(format!("{missing}: {}", code(text))),
            Presence::Unreached => unmet(format!("{unreached}: {}", code(text))),
        }
    }

    /// Looks in the answer for a text that the lecturer's document has at these `places`.
    fn has_given(
        &self,
        text: &str,
        places: &[Span],
        budget: &mut Budget,
    ) -> Bounded<Presence> {
        let given = &self.written.given.model;
        let [old, new] =
            [given, &self.answer.model].map(|model| Shape::new(model, Naming::ByOrigin));
        let mut best = Presence::Missing;
        for place in places.iter().take(MOST_OCCURRENCES) {
            let excerpt = Excerpt::new(&old, *place);
            best =
                best.max(match excerpt.filter(|_| text.len() <= LONGEST_PATTERN_BYTES) {
                    Some(excerpt) => self.has_excerpt(
                        &excerpt,
                        &new,
                        |root| self.homes_of(&old, root),
                        budget,
                    )?,
                    None => {
                        let homes =
                            node_at(&old, *place).map(|node| self.homes_of(&old, node));
                        let homes = homes.unwrap_or_else(|| self.any_home());
                        self.has_words(text, &new, &homes, budget)?
                    }
                });
            if best == Presence::Kept {
                break;
            }
        }
        Ok(best)
    }

    /// Looks in the answer for a text that the student is to write. Out of context the
    /// text may parse as something else, as a label parses as a name. So a match of its
    /// tokens counts too.
    fn has_new(&self, text: &str, budget: &mut Budget) -> Bounded<Presence> {
        let new = Shape::new(&self.answer.model, Naming::AsWritten);
        let mut best = self.has_words(text, &new, &self.any_home(), budget)?;
        for (before, after) in CONTEXTS {
            if best == Presence::Kept || text.len() > LONGEST_PATTERN_BYTES {
                break;
            }
            let alone =
                Document::parse(&format!("{before}{text}{after}"), Some(Format::Rdv));
            // A bare term is an item too, whose name has the place of its first word.
            let is_misread = |item: &Item| {
                matches!(item.kind, ItemKind::Broken) || item.name.span.start == 0
            };
            if alone.model.items().any(|item| is_misread(alone.model.written(item))) {
                continue;
            }
            let shape = Shape::new(&alone.model, Naming::AsWritten);
            let place = Span::new(before.len(), before.len() + text.len());
            if let Some(excerpt) = Excerpt::new(&shape, place) {
                best = best.max(self.has_excerpt(
                    &excerpt,
                    &new,
                    |_| self.any_home(),
                    budget,
                )?);
            }
        }
        Ok(best)
    }

    fn has_excerpt(
        &self,
        excerpt: &Excerpt,
        answer: &Shape,
        homes: impl Fn(NodeId) -> Vec<Home>,
        budget: &mut Budget,
    ) -> Bounded<Presence> {
        let mut worst = Presence::Kept;
        for root in excerpt.roots() {
            let places = excerpt.places(root, answer, budget)?;
            worst = worst.min(self.presence(answer, &places, &homes(root), budget)?);
        }
        Ok(worst)
    }

    /// Looks for the tokens of `text` in the answer. This serves for a text that gives no
    /// pattern.
    fn has_words(
        &self,
        text: &str,
        answer: &Shape,
        homes: &[Home],
        budget: &mut Budget,
    ) -> Bounded<Presence> {
        let mut places = Vec::new();
        for span in occurrences(text, self.answer.source()) {
            budget.spend(answer.nodes.len())?;
            // What stands before all the items, as `use subtyping;` does, is not run.
            let is_first = |node: NodeId| {
                node == 0
                    && answer.nodes[0].written.is_some_and(|name| span.end <= name.start)
            };
            match node_at(answer, span).filter(|node| !is_first(*node)) {
                Some(node) => places.push(node),
                None => return Ok(Presence::Kept),
            }
        }
        self.presence(answer, &places, homes, budget)
    }

    fn presence(
        &self,
        answer: &Shape,
        places: &[NodeId],
        homes: &[Home],
        budget: &mut Budget,
    ) -> Bounded<Presence> {
        Ok(if places.is_empty() {
            Presence::Missing
        } else if is_reached(
            self.answer,
            answer,
            places,
            homes,
            self.exercise.network,
            budget,
        )? {
            Presence::Kept
        } else {
            Presence::Unreached
        })
    }

    /// The items of the answer whose runs must reach the counterpart of `node`, which is
    /// in the lecturer's document. They are chosen in that document. First come the items
    /// that use the node and that a goal is about. Failing those come the processes that
    /// call it, and failing those the node's own item. If that takes values, it has no
    /// runs, and the items that call it stand in for it.
    fn homes_of(&self, old: &Shape, node: NodeId) -> Vec<Home> {
        let (given, own) = (&self.written.given.model, old.nodes[node].item);
        let uses = |item: &ItemId| inlined_or_called(given, *item).contains(&own);
        let is_process =
            |item: &ItemId| matches!(given.tree.items[*item].kind, ItemKind::Process(_));
        let is_run = |item: &ItemId| {
            let kind = &given.tree.items[*item].kind;
            !matches!(kind, ItemKind::Def { .. } | ItemKind::Template)
        };
        let is_template = matches!(given.tree.items[own].kind, ItemKind::Template);
        let choices = [
            self.goal_items(given)
                .into_iter()
                .filter(is_run)
                .filter(uses)
                .collect(),
            given.items().filter(is_process).filter(uses).collect(),
            given
                .items()
                .filter(|_| is_template)
                .filter(is_run)
                .filter(uses)
                .collect(),
            vec![own],
        ];
        let users = choices.into_iter().find(|items: &Vec<ItemId>| !items.is_empty());
        let mut enclosing =
            std::iter::successors(Some(node), |node| old.nodes[*node].parent);
        let roles = enclosing
            .find_map(|node| old.lines.get(&node))
            .cloned()
            .unwrap_or_default();
        let model = &self.answer.model;
        let namesakes = |user: ItemId| {
            let is_code = |kind: &ItemKind| {
                matches!(kind, ItemKind::Process(_) | ItemKind::Def { .. })
            };
            named(model, &given.name(user).text).filter(move |item| {
                is_code(&model.tree.items[*item].kind)
                    == is_code(&given.tree.items[user].kind)
            })
        };
        (users.into_iter().flatten().flat_map(namesakes))
            .map(|item| Home { item, roles: roles.clone() })
            .collect()
    }

    /// The items of the answer that the goals are about, or all if that is not known.
    fn any_home(&self) -> Vec<Home> {
        let model = &self.answer.model;
        let mut items = self.goal_items(model);
        let has_claim = self.goals().any(|goal| matches!(goal, Goal::Claim { .. }));
        if items.is_empty() || has_claim {
            items = model.items().collect();
        }
        // A text that only an unused template has would otherwise count as reached.
        items.retain(|item| !matches!(model.tree.items[*item].kind, ItemKind::Template));
        let claims = items.iter().filter(|item| {
            matches!(model.tree.items[**item].kind, ItemKind::Claim { .. })
        });
        let sides: Vec<ItemId> = (claims.flat_map(|claim| sorts(model, *claim)))
            .filter_map(|written| {
                let (Sort::Named(name) | Sort::Endpoint { system: name, .. }) =
                    &written.sort;
                model.find(name)
            })
            .collect();
        items
            .into_iter()
            .chain(sides)
            .map(|item| Home { item, roles: Vec::new() })
            .collect()
    }

    fn goal_items(&self, model: &Model) -> Vec<ItemId> {
        let names: FxHashSet<&str> = self.goals().filter_map(Goal::item).collect();
        model
            .items()
            .filter(|item| names.contains(&*model.name(*item).text))
            .collect()
    }
}

/// The node whose head is the first to end after the start of `span`.
fn node_at(shape: &Shape, span: Span) -> Option<NodeId> {
    let heads = shape
        .nodes
        .iter()
        .enumerate()
        .filter_map(|(at, node)| Some((at, node.written?)));
    let later = heads.filter(|(_, head)| head.end > span.start);
    later.min_by_key(|(_, head)| head.start).map(|(at, _)| at)
}

//! What the page shows of binary types and merging.

use serde::{Deserialize, Serialize};

use super::Analysis;
use crate::analysis::check::merge::classical;
use crate::api::handles::Automaton;
use crate::base::budget::Budget;
use crate::base::diagnostic::{self, Diagnostic, Span};
use crate::base::limits::MAX_MERGE_STEPS;
use crate::model::document::Meaning;
use crate::model::projection::merge::{Global, Merge, Merged};
use crate::model::types::Endpoint;
use crate::output::report::merge as wording;
use crate::syntax::tree::ItemId;

/// How many messages of one type are written out.
const SHOWN: usize = 40;

/// A protocol's projection by merging, or why merging does not apply to it.
pub type Merging = Result<Vec<Working>, Box<Diagnostic>>;

/// How one participant's type is found. The types are in Rendez's notation, on one line.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Working {
    pub role: String,
    /// The choices that it takes no part in, inner ones first, up to any that fails.
    pub steps: Vec<MergeStep>,
    /// How many earlier ones are left out.
    pub omitted: usize,
    pub result: Result<String, Box<Diagnostic>>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct MergeStep {
    /// Where the choice is written, and its sender and receiver.
    pub span: Span,
    pub ends: [String; 2],
    /// Each branch's label, and the participant's type in it.
    pub branches: Vec<(String, String)>,
    /// Their merge, or the places among the branches of two that have none.
    pub merged: Result<String, [usize; 2]>,
}

impl<'d> Analysis<'d> {
    /// The declared binary types. Each has a [`system`](Analysis::system) of itself and
    /// its dual, and no verdict.
    pub fn binary_types(&self) -> impl Iterator<Item = ItemId> {
        let model = &self.document.model;
        model.items().filter(|item| {
            matches!(model.meanings[*item], Meaning::Binary(_))
                && model.tree.items[*item].kind.is_type()
        })
    }

    /// The last participant's type, if the document has nothing else to show.
    pub fn lone_type(&self) -> Option<(ItemId, Automaton<'d>)> {
        let model = &self.document.model;
        if self.items().next().is_some() || self.binary_types().next().is_some() {
            return None;
        }
        model
            .items()
            .filter_map(|item| match &model.meanings[item] {
                Meaning::Type(local) => Some((
                    item,
                    self.automaton(Endpoint { item, role: local.role, state: 0 }).0,
                )),
                _ => None,
            })
            .last()
    }

    /// Whether `item` is a binary type, declared or bare.
    pub fn is_binary(&self, item: ItemId) -> bool {
        let model = &self.document.model;
        matches!(model.meanings[item], Meaning::Binary(_))
            || model.tree.is_binary && item == ItemId(0)
    }

    /// The last `steps` for each participant. Those that fail come first, and there are
    /// at most `roles`. There is none unless `item` is or implements a protocol.
    pub fn merging(
        &self,
        item: ItemId,
        merge: Merge,
        roles: usize,
        steps: usize,
    ) -> Option<Merging> {
        let (model, budget) = (&self.document.model, &mut Budget::new(MAX_MERGE_STEPS));
        let item = model.specifying(item);
        let (form, alphabet, place) = (
            classical(model, item, budget)?,
            model.alphabet(item)?,
            model.name(item).span,
        );
        let finished =
            |error| Box::new(diagnostic::placed(error, self.document.source()));
        let workings = form
            .map_err(|obstacle| finished(wording::obstacle(obstacle, place, alphabet)))
            .and_then(|form| {
                let (mut failing, mut others) = (Vec::new(), Vec::new());
                for role in alphabet.roles() {
                    let merged = Merged::new(&form, alphabet, role, merge, budget)
                        .map_err(|_| finished(wording::too_large(place)))?;
                    let list =
                        if merged.result().is_ok() { &mut others } else { &mut failing };
                    if list.len() < roles {
                        let (steps, omitted) = working(&merged, place, steps);
                        let result = merged
                            .result()
                            .map(|local| merged.show(local, SHOWN))
                            .map_err(|failure| {
                                finished(wording::failure(&merged, failure, merge, place))
                            });
                        list.push(Working {
                            role: alphabet.name(role).to_owned(),
                            steps,
                            omitted,
                            result,
                        });
                    }
                }
                Ok(failing.into_iter().chain(others).take(roles).collect())
            });
        Some(workings)
    }
}

/// Whether it is the automaton of a binary type, which names no partner.
pub fn is_binary(automaton: &Automaton) -> bool {
    automaton.machine().alphabet.is_binary()
}

fn working(merged: &Merged, place: Span, most: usize) -> (Vec<MergeStep>, usize) {
    let (form, alphabet, mut choices) = (merged.form, merged.alphabet(), Vec::new());
    for node in form.postorder(form.root(), |node| !merged.is_skipped(node)) {
        if let Global::Choice(branches, span) = &form.nodes[node]
            && branches.len() > 1
            && !alphabet.involves(branches[0].0, merged.role())
        {
            choices.push((node, branches, *span));
            if merged.part(node).is_err() {
                break;
            }
        }
    }
    let omitted = choices.len().saturating_sub(most);
    let steps = choices.into_iter().skip(omitted).map(|(node, branches, span)| {
        let position =
            |letter| branches.iter().position(|branch| branch.0 == letter).unwrap_or(0);
        let typed = branches.iter().filter_map(|(letter, next)| {
            Some((alphabet.label(*letter), merged.show(merged.part(*next).ok()?, SHOWN)))
        });
        MergeStep {
            span: wording::placed(span, place),
            ends: alphabet
                .ends(branches[0].0)
                .map(|role| alphabet.name(role).to_owned()),
            branches: typed.collect(),
            merged: merged
                .part(node)
                .map(|local| merged.show(local, SHOWN))
                .map_err(|failure| failure.branches.map(|branch| position(branch.0))),
        }
    });
    (steps.collect(), omitted)
}

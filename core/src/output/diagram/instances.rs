//! The messages that an arrow stands for, so that a run can be marked in a diagram of a
//! term with indices and values.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Arrow, Diagram};
use crate::base::diagnostic::Span;
use crate::model::document::Model;
use crate::model::protocol::compile::CompileContext;
use crate::syntax::tree::ItemId;

/// One message of a run.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Instance {
    /// Its sender and its receiver.
    pub ends: [String; 2],
    pub label: String,
    pub payload: Vec<String>,
}

/// What each written message of a protocol unfolds to.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Instances {
    messages: FxHashMap<Span, FxHashSet<Instance>>,
    ends: FxHashMap<Span, FxHashSet<[String; 2]>>,
}

impl Instances {
    pub fn new(model: &Model, item: ItemId) -> Instances {
        let mut found = Instances::default();
        let items =
            if model.is_elaborated() { model.with_used(item) } else { Vec::new() };
        let bodies = items
            .into_iter()
            .flat_map(|item| model.tree.items[item].kind.bodies());
        for action in bodies.flat_map(|body| body.actions()) {
            let (Some(from), Some(to)) = (&action.from, &action.to) else { continue };
            let ends = [from.text.clone(), to.text.clone()];
            let payload = action
                .payload
                .iter()
                .map(|written| model.representative(&written.sort).plain());
            found.ends.entry(action.span).or_default().insert(ends.clone());
            let instance = Instance {
                ends,
                label: action.label.clone(),
                payload: payload.collect(),
            };
            found.messages.entry(action.span).or_default().insert(instance);
        }
        found
    }
}

impl Diagram {
    /// Whether `message` may be what this `arrow` stands for.
    pub fn stands_for(&self, arrow: &Arrow, message: &Instance) -> bool {
        let Some(stems) = &arrow.stems else {
            return [arrow.from, arrow.to].map(|end| &self.lifelines[end])
                == message.ends.each_ref()
                && (&arrow.label, &arrow.payload) == (&message.label, &message.payload);
        };
        fits(stems, &message.ends)
            && self
                .instances
                .messages
                .get(&arrow.span)
                .is_some_and(|all| all.contains(message))
    }

    /// Whether the `arrow` may stand for a message in which none of `actors` takes part.
    pub fn may_omit(&self, arrow: &Arrow, actors: &[&str]) -> bool {
        let is_other = |name: &String| !actors.contains(&&**name);
        let Some(stems) = &arrow.stems else {
            return [arrow.from, arrow.to]
                .iter()
                .all(|end| is_other(&self.lifelines[*end]));
        };
        let mut all = self.instances.ends.get(&arrow.span).into_iter().flatten();
        all.any(|ends| fits(stems, ends) && ends.iter().all(is_other))
    }
}

fn fits(stems: &[Option<String>; 2], ends: &[String; 2]) -> bool {
    stems.iter().zip(ends).all(|(stem, name)| {
        stem.as_ref().is_none_or(|stem| {
            name.strip_prefix(stem)
                .is_some_and(|rest| rest.is_empty() || rest.starts_with('['))
        })
    })
}

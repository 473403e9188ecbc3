//! What a sequence diagram is checked as.
//!
//! A diagram's item has only its arrows, so that no picture or export shows anything else.
//! Its verdict is that of another model, which has the hidden steps of the directives too,
//! and whose participants go by the names that the diagram draws.

use std::sync::Arc;

use super::Model;
use crate::model::protocol::Alphabet;
use crate::syntax::tree::{Body, Drawing, Item, ItemId, ItemKind, Telling, Tree};

/// The only item of a model that [`Model::informed`] gives.
pub const ONLY_ITEM: ItemId = ItemId(0);

impl Model {
    /// The drawing of `item`, if that is a sequence diagram.
    pub fn drawing(&self, item: ItemId) -> Option<&Arc<Drawing>> {
        self.tree.drawings.get(item.0 as usize)?.as_ref()
    }

    /// The model and the item whose verdict is that of `item`. There is none if the hidden
    /// steps make a diagram too large to compile.
    pub fn judged(&self, item: ItemId) -> Option<(&Model, ItemId)> {
        let differs = |drawing: &&Arc<Drawing>| {
            drawing.has_hidden_steps()
                || (drawing.has_aliases() && !self.tree.uses_drawn_names)
        };
        if self.drawing(item).filter(differs).is_none() {
            return Some((self, item));
        }
        let informed = || self.informed(item, &[]).map(Box::new);
        Some((self.judged[item].get_or_init(informed).as_deref()?, ONLY_ITEM))
    }

    /// A model of the diagram `item` alone, with the hidden steps of its directives and of
    /// the `extra` tellings. There is none if it is too large.
    pub fn informed(&self, item: ItemId, extra: &[Telling]) -> Option<Model> {
        let drawing = self.drawing(item)?;
        let kind = ItemKind::Protocol(Body::Term(drawing.informed(extra)));
        let tree = Tree {
            items: vec![Item { name: self.name(item).clone(), kind }],
            drawings: vec![Some(drawing.clone())],
            uses_drawn_names: true,
            ..Tree::default()
        };
        let model = Model::build(tree, self.format, &mut Vec::new());
        model.protocol(ONLY_ITEM).is_some().then_some(model)
    }

    /// Lets the participants of `item` be found by their drawn names as well as their IDs.
    pub(super) fn add_drawn_names(&self, item: ItemId, alphabet: &mut Alphabet) {
        for one in self.drawing(item).iter().flat_map(|drawing| &drawing.participants) {
            if let Some(role) = alphabet.role(&one.id) {
                alphabet.add_alias(role, &one.name, self.tree.uses_drawn_names);
            }
        }
    }
}

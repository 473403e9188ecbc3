//! The items whose automata are only a window on them, and how to ask about all of one.

use super::Model;
use crate::model::elaboration::{Follower, Partial, follow};
use crate::syntax::tree::ItemId;

impl Model {
    /// Why the automata of `item` are not all of it. What holds of them may then be false
    /// of the item.
    pub fn partial(&self, item: ItemId) -> Option<&Partial> {
        self.partial.get(&item)
    }

    /// The first item that is partial, if any is.
    pub fn first_partial(&self) -> Option<ItemId> {
        self.partial.keys().copied().min()
    }

    /// Calls `work` with a follower of `item`, if that is a protocol with a window.
    pub fn follow<T>(
        &self,
        item: ItemId,
        work: impl FnOnce(&mut Follower) -> T,
    ) -> Option<T> {
        let Partial::Window(_) = self.partial(item)? else { return None };
        let alphabet = &self.protocol(item)?.alphabet;
        follow((self.source.as_ref()?, item), alphabet, &self.aliases, work)
    }

    /// The Scribble protocol `item` with its refinements, if it has some and they can all
    /// be read. It is a window, in a model of its own.
    pub fn refined(&self, item: ItemId) -> Option<(&Model, ItemId)> {
        let tree = self.tree.refined.as_deref()?;
        let build = || Box::new(Model::build(tree.clone(), self.format, &mut Vec::new()));
        let refined = self.refined.get_or_init(build);
        let own = refined.find(&self.name(item).text)?;
        refined.protocol(own).map(|_| (&**refined, own))
    }
}

//! Compiles a document's erasure, which typing, skeletons and programs use.

use super::{Meaning, Model};
use crate::base::diagnostic::{Diagnostic, Span};
use crate::base::prose::code;
use crate::model::elaboration::Erasure;
use crate::syntax::tree::{ItemId, ItemKind, ProcessKind, Sort, Tree};

impl Model {
    pub(super) fn compile_erasure(
        &self,
        erasure: Erasure,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Model {
        let Erasure { items, has_values, mut errors } = erasure;
        let tree = Tree {
            items,
            processes: self.tree.processes.clone(),
            constants: self.tree.constants.clone(),
            headers: self.tree.headers.clone(),
            refined: None,
            drawings: Vec::new(),
            ..self.tree
        };
        let erased =
            Model { tree, format: self.format, ..Model::default() }.compiled(&mut errors);
        // What is wrong with the erasure alone matters only to a process that uses it.
        let typed = self.typed_items();
        let is_lost = |item: ItemId| {
            matches!(erased.meanings[item], Meaning::Broken)
                && !matches!(self.meanings[item], Meaning::Broken)
        };
        if typed.iter().any(|(item, _)| is_lost(*item)) {
            let errors = errors.into_iter().filter(Diagnostic::is_input_error);
            diagnostics.extend(errors.map(|error| error.hint("This comes up when values are left aside, as they are for typing processes.")));
        }
        let first = typed
            .into_iter()
            .filter(|(item, _)| has_values[*item])
            .min_by_key(|(_, span)| *span);
        diagnostics.extend(first.map(|(item, span)| {
            let name = code(&self.name(item).text);
            Diagnostic::note(span, format!("Typing does not check the values of {name}, only their types."))
                .hint("A process may send any value of the right type, and take either branch of an `if`.")
        }));
        erased
    }

    /// The items that processes open sessions of, or take endpoints of, each with the
    /// place where it is named.
    pub(super) fn typed_items(&self) -> Vec<(ItemId, Span)> {
        let opened =
            self.tree.processes.iter().filter_map(|process| match &process.kind {
                ProcessKind::New { system, .. } => Some((&system.text, system.span)),
                _ => None,
            });
        let parameters = self
            .tree
            .items
            .iter()
            .map(|item| &item.kind)
            .flat_map(ItemKind::parameters);
        let taken = parameters.map(|(_, written)| {
            let (Sort::Named(name) | Sort::Endpoint { system: name, .. }) = &written.sort;
            (name, written.span)
        });
        let served = self.tree.items.iter().filter_map(|item| match &item.kind {
            ItemKind::Service(system) => Some((&system.text, system.span)),
            _ => None,
        });
        opened
            .chain(served)
            .chain(taken)
            .filter_map(|(name, span)| Some((self.find(name)?, span)))
            .collect()
    }
}

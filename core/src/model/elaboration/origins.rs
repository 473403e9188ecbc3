//! Where the values in messages come from. Letters know nothing of variables, so an
//! explanation that is to name one looks here.

use rustc_hash::FxHashMap;

use super::places::{Field, Kind, Message, Text, VariableId};
use crate::base::diagnostic::Span;
use crate::syntax::print;
use crate::syntax::tree::Action;

/// The written messages that bind or read a value, by their places. Each unfolded action
/// keeps the place of the message that it came from.
pub type Origins = FxHashMap<Span, Origin>;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Origin {
    /// The label and the payload as written or, for a pick, its binder.
    pub text: String,
    /// For each field, the variable that it binds, if it does, with its name.
    pub binds: Vec<Option<(VariableId, String)>>,
    /// The variables that it mentions.
    pub reads: Vec<VariableId>,
}

pub fn origins(text: &Text) -> Origins {
    let mut origins = Origins::default();
    for place in &text.places {
        let Kind::Message(message, _) = &place.kind else { continue };
        let has_value = |field: &Field| matches!(field, Field::Value(_));
        // The messages of a multicast share one place, and only the first has the binders.
        if message.binders().next().is_some() {
            origins.insert(message.written.span, origin(message, text));
        } else if message.fields.iter().any(has_value) {
            origins
                .entry(message.written.span)
                .or_insert_with(|| origin(message, text));
        }
    }
    origins
}

fn origin(message: &Message, text: &Text) -> Origin {
    let Action { label, payload, template, is_pick, .. } = message.written;
    let bound = |field: &Field| {
        let Field::Binder(binder) = field else { return None };
        Some((binder.variable, text.variables[binder.variable].name.text.clone()))
    };
    Origin {
        text: match template {
            Some(template) if *is_pick => template.fields[0].to_string(),
            Some(template) => print::message(label, template.fields.iter()),
            None => print::message(label, payload.iter().map(|written| &written.sort)),
        },
        binds: message.fields.iter().map(bound).collect(),
        reads: message.reads(),
    }
}

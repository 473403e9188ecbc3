//! The constructs that the goal `without` can forbid, and whether an item has one.

use super::items::{self, sorts, terms};
use crate::model::document::Model;
use crate::syntax::tree::{
    Action, Body, ItemId, ItemKind, Joint, ProcessKind, Sort, TermKind,
};

#[derive(Clone, Copy)]
pub enum Construct {
    Dual,
    /// `G@p`, of any protocol and participant.
    Projection,
    Rec,
    Star,
    Shuffle,
    Automaton,
    If,
    /// A call of a definition.
    Def,
    For,
    Picks,
    Where,
    /// A protocol or a type that is used by its name, with or without arguments.
    Name,
}

impl Construct {
    /// The construct that a header means by `text`.
    pub fn read(text: &str) -> Option<Construct> {
        Some(match text {
            "dual" | "dual()" | "dual(…)" | "dual(...)" => Construct::Dual,
            _ if text.contains('@') && !text.contains(char::is_whitespace) => {
                Construct::Projection
            }
            "rec" => Construct::Rec,
            "*" => Construct::Star,
            "||" => Construct::Shuffle,
            "automaton" => Construct::Automaton,
            "if" => Construct::If,
            "def" => Construct::Def,
            "for" => Construct::For,
            "picks" => Construct::Picks,
            "where" => Construct::Where,
            "name" => Construct::Name,
            _ => return None,
        })
    }

    pub fn shown(self) -> &'static str {
        match self {
            Construct::Dual => "`dual(…)`",
            Construct::Projection => "a projection such as `G@p`",
            Construct::Rec => "`rec`",
            Construct::Star => "`*`",
            Construct::Shuffle => "`||`",
            Construct::Automaton => "`automaton`",
            Construct::If => "`if`",
            Construct::Def => "calling a `def`",
            Construct::For => "`for`",
            Construct::Picks => "`picks`",
            Construct::Where => "`where`",
            Construct::Name => "using a protocol or a type by its name",
        }
    }

    pub fn is_in(self, model: &Model, item: ItemId) -> bool {
        let has_term = |is_wanted: fn(&TermKind) -> bool| {
            terms(model, item).into_iter().any(|term| is_wanted(&term.kind))
        };
        let has_code = |is_wanted: fn(&ProcessKind) -> bool| {
            items::code(model, item).into_iter().any(is_wanted)
        };
        let written = &model.written(item).kind;
        let has_action = |is_wanted: fn(&Action) -> bool| {
            written.bodies().into_iter().flat_map(Body::actions).any(is_wanted)
        };
        match self {
            Construct::Dual => has_term(|kind| matches!(kind, TermKind::Dual(_))),
            Construct::Rec => has_term(|kind| matches!(kind, TermKind::Rec(..))),
            Construct::Star => has_term(|kind| matches!(kind, TermKind::Star(_))),
            Construct::Shuffle => has_term(|kind| match kind {
                TermKind::For(each) => each.joint == Joint::Shuffle,
                _ => matches!(kind, TermKind::Shuffle(_)),
            }),
            Construct::If => {
                has_code(|kind| matches!(kind, ProcessKind::If { .. }))
                    || has_term(|kind| matches!(kind, TermKind::If(_)))
            }
            Construct::For => has_term(|kind| matches!(kind, TermKind::For(_))),
            Construct::Picks => has_action(|action| action.is_pick),
            Construct::Where => has_action(|action| {
                action.binders().any(|binder| binder.condition.is_some())
            }),
            Construct::Name => {
                !matches!(written, ItemKind::Def { .. } | ItemKind::Process(_))
                    && !items::inner(model, item).is_empty()
            }
            Construct::Def => has_code(|kind| matches!(kind, ProcessKind::Call { .. })),
            Construct::Projection => sorts(model, item)
                .into_iter()
                .any(|written| matches!(written.sort, Sort::Endpoint { .. })),
            Construct::Automaton => (written.bodies().into_iter())
                .any(|body| matches!(body, Body::Automaton(_))),
        }
    }
}

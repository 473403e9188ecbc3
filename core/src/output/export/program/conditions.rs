//! The conditions and values that erasure takes out of a protocol, as comments for a program.

use rustc_hash::FxHashMap;

use super::Subject;
use super::names::on_one_line;
use crate::base::automata::Letter;
use crate::base::diagnostic::Span;
use crate::base::prose::shorten;
use crate::model::document::Model;
use crate::model::protocol::compile::CompileContext;
use crate::model::protocol::{Alphabet, Message};
use crate::syntax::print;
use crate::syntax::tree::{Action, Body, Field, ItemKind, Name, Term, TermKind};

/// The most characters of a comment beside a message. The list at the top is never cut.
const LONGEST_NOTE: usize = 200;

/// The most places in the text that are quoted beside one message.
const MOST_NOTES: usize = 8;

const OPENING: [&str; 2] = [
    "// The protocol has values, and this program keeps to their types only.",
    "// It is for your code to keep to these conditions and decisions:",
];

#[derive(Default)]
pub struct Conditions {
    /// The lines of a comment that has each `if`, `where` and pick, if there is any.
    pub summary: Vec<String>,
    /// For a message, a comment for each place where it is sent under an `if`.
    guards: FxHashMap<Letter, Vec<String>>,
    /// For a message, a comment for each place where it is sent with values.
    values: FxHashMap<Letter, Vec<String>>,
}

/// A message as it is written, with the conditions of the `if`s round it.
struct Written<'t> {
    term: &'t Term,
    action: &'t Action,
    guard: String,
}

/// What the written terms say.
#[derive(Default)]
struct Text<'t> {
    messages: FxHashMap<Span, Written<'t>>,
    conditions: Vec<(usize, String)>,
}

impl Conditions {
    /// Finds the conditions of the `subject`, which has been erased and has this `alphabet`.
    pub fn new(subject: Subject, alphabet: &Alphabet) -> Conditions {
        let (model, erased) = (&subject.document.model, subject.model);
        let mut found = Conditions::default();
        if std::ptr::eq(model, erased) {
            return found;
        }
        let (items, mut text) = (model.with_used(subject.item), Text::default());
        let bodies = items.iter().flat_map(|item| model.written(*item).kind.bodies());
        bodies.flat_map(Body::terms).for_each(|term| text.read(term, ""));
        let breaks = subject.document.source().match_indices('\n');
        let breaks = Vec::from_iter(breaks.map(|(at, _)| at));
        let line = |offset: usize| breaks.partition_point(|at| *at < offset) + 1;
        text.conditions.sort();
        text.conditions.dedup();
        if !text.conditions.is_empty() {
            let lines = text.conditions.iter().map(|(offset, words)| {
                on_one_line(&format!("// Line {}: {words}", line(*offset)))
            });
            found.summary = OPENING.map(str::to_owned).into_iter().chain(lines).collect();
        }
        let parts = items
            .iter()
            .flat_map(|item| owned_bodies(&erased.tree.items[*item].kind));
        for (owner, body) in parts {
            for action in body.actions() {
                let Some((letter, written)) = sent(action, owner, erased, alphabet)
                    .zip(text.messages.get(&action.span))
                else {
                    continue;
                };
                let note = |notes: &mut FxHashMap<Letter, Vec<String>>, words: String| {
                    let note = format!("// Line {}: {words}", line(action.span.start));
                    let note = on_one_line(&shorten(&note, LONGEST_NOTE));
                    let notes = notes.entry(letter).or_default();
                    notes.extend(
                        (notes.len() < MOST_NOTES && !notes.contains(&note))
                            .then_some(note),
                    );
                };
                if !written.guard.is_empty() {
                    note(
                        &mut found.guards,
                        format!("{} if {}", action.label, written.guard),
                    );
                }
                let mut payloads = action.payload.iter().zip(&written.action.payload);
                if payloads.any(|(erased, own)| erased.sort != own.sort) {
                    note(&mut found.values, print::on_one_line(written.term));
                }
            }
        }
        found
    }

    /// When the message may be sent.
    pub fn guards(&self, letter: Letter) -> &[String] {
        self.guards.get(&letter).map_or(&[], Vec::as_slice)
    }

    /// What it is to be sent with.
    pub fn values(&self, letter: Letter) -> &[String] {
        self.values.get(&letter).map_or(&[], Vec::as_slice)
    }
}

impl<'t> Text<'t> {
    /// Reads a `term` that is reached if `guard` holds.
    fn read(&mut self, term: &'t Term, guard: &str) {
        match &term.kind {
            TermKind::Action(action) => {
                let mut fields =
                    action.template.iter().flat_map(|template| &template.fields);
                let has_where = fields.any(|field| matches!(field, Field::Binder(binder) if binder.condition.is_some()));
                if action.is_pick || has_where {
                    self.conditions.push((action.span.start, print::on_one_line(term)));
                }
                self.messages.entry(action.span).or_insert_with(|| Written {
                    term,
                    action,
                    guard: guard.to_owned(),
                });
            }
            TermKind::If(conditional) => {
                let condition = &conditional.condition;
                self.conditions
                    .push((condition.span().start, format!("if {condition}")));
                let closed = match condition.operator() {
                    Some(_) => format!("({condition})"),
                    None => condition.to_string(),
                };
                let joint = if guard.is_empty() { "" } else { " and " };
                for (branch, sign) in conditional.branches.iter().zip(["", "not "]) {
                    self.read(
                        branch,
                        &shorten(&format!("{guard}{joint}{sign}{closed}"), LONGEST_NOTE),
                    );
                }
            }
            _ => term.children().iter().for_each(|child| self.read(child, guard)),
        }
    }
}

/// The bodies of an item, each with the participant whose view it is, if there is one.
fn owned_bodies(kind: &ItemKind) -> Vec<(Option<&Name>, &Body)> {
    match kind {
        ItemKind::System { roles, .. } => {
            roles.iter().map(|(role, body)| (Some(role), body)).collect()
        }
        ItemKind::Type { role, body } => vec![(Some(role), body)],
        ItemKind::Binary { ends, body, .. } => vec![(Some(&ends[0]), body)],
        _ => kind.bodies().into_iter().map(|body| (None, body)).collect(),
    }
}

/// The letter of `action`, unless that is the receiving half of a message.
fn sent(
    action: &Action,
    owner: Option<&Name>,
    model: &Model,
    alphabet: &Alphabet,
) -> Option<Letter> {
    let from = alphabet.role(&action.from.as_ref().or(owner)?.text)?;
    let to = alphabet.role(&action.to.as_ref()?.text)?;
    let payload = action
        .payload
        .iter()
        .map(|written| model.representative(&written.sort));
    alphabet.letter(&Message {
        hidden: None,
        from,
        to,
        label: action.label.clone(),
        payload: payload.collect(),
    })
}

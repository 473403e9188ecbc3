//! From a term or an `automaton` block to a deterministic automaton.

mod automaton;
mod graph;
mod reordering;
mod term;

use std::sync::Arc;

use rustc_hash::FxHashMap;

pub use self::automaton::no_way_on;
pub use self::term::{non_tail_jump, unguarded_jump};
use super::{Alphabet, Message, Role, StateNames};
use crate::base::automata::{Dfa, Letter};
use crate::base::budget::{Budget, Exhausted};
use crate::base::diagnostic::{Cause, Diagnostic, Fallible, Span};
use crate::base::limits::{MAX_COMPILE_STEPS, MAX_DIAGNOSTICS, MAX_MESSAGE_BYTES};
use crate::base::prose::{code, count};
use crate::syntax::tree::{Action, Body, Drawing, Name, Sort};

/// The kind of term that is being compiled.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Within<'a> {
    Protocol,
    /// This participant's type.
    Local(&'a str),
    Binary,
}

/// What a compiler needs to know about the rest of the document.
pub trait CompileContext {
    /// The item that `name` stands for inside a term. The error is `None` if it has been
    /// reported already.
    fn inline(
        &self,
        name: &Name,
        within: Within,
    ) -> Result<(&Alphabet, &[Dfa]), Option<Box<Diagnostic>>>;
    fn declares(&self, name: &str) -> bool;
    /// The one spelling that stands for all the types that behave like `sort`.
    fn representative(&self, sort: &Sort) -> Sort;
    /// The label of the letter that `action` stands for.
    fn label(&self, action: &Action) -> String {
        action.label.clone()
    }
    /// Whether a loop may come round without a message, as Scribble's may.
    fn allows_unguarded_loops(&self) -> bool;
    /// Whether the format's own tool lets one message lead to either of two states, as kmc
    /// does. Merging those states then changes the system.
    fn allows_nondeterminism(&self) -> bool;
    /// Whether two messages in one operand of a `||` may change places if they share no
    /// participant, before the operands are interleaved.
    fn reorders_operands(&self) -> bool {
        false
    }
}

/// Compiles the bodies of one item, over one alphabet.
pub struct Compiler<'a> {
    pub alphabet: Alphabet,
    /// Where each letter is written.
    pub mentions: Vec<(Letter, Span)>,
    /// Where each role is first written.
    pub role_spans: FxHashMap<Role, Span>,
    /// Whether an error was found. The automata are then of no use.
    pub failed: bool,
    /// The diagram that is being compiled, if any. Remarks use the names that it draws.
    pub drawing: Option<Arc<Drawing>>,
    /// Whose local type is being compiled, if any.
    owner: Option<Role>,
    context: &'a dyn CompileContext,
    budget: &'a mut Budget,
    diagnostics: &'a mut Vec<Diagnostic>,
}

impl<'a> Compiler<'a> {
    pub fn new(
        alphabet: Alphabet,
        context: &'a dyn CompileContext,
        budget: &'a mut Budget,
        diagnostics: &'a mut Vec<Diagnostic>,
    ) -> Self {
        let (mentions, role_spans) = Default::default();
        Compiler {
            alphabet,
            mentions,
            role_spans,
            failed: false,
            drawing: None,
            owner: None,
            context,
            budget,
            diagnostics,
        }
    }

    /// The independent parts of a protocol.
    pub fn global(&mut self, body: &Body) -> (Vec<Dfa>, StateNames) {
        let result = match body {
            Body::Term(term) => {
                self.parts(term).map(|parts| (parts, StateNames::default()))
            }
            Body::Automaton(written) => {
                self.automaton(written).map(|(dfa, names)| (vec![dfa], names))
            }
        };
        self.recover(result)
    }

    pub fn local(&mut self, owner: Role, body: &Body) -> (Dfa, StateNames) {
        self.owner = Some(owner);
        let result = match body {
            Body::Term(term) => {
                self.closed_term(term).map(|dfa| (dfa, StateNames::default()))
            }
            Body::Automaton(written) => self.automaton(written),
        };
        self.recover(result)
    }

    pub fn role(&mut self, name: &Name) -> Role {
        let role = self.alphabet.add_role(&name.text);
        self.role_spans.entry(role).or_insert(name.span);
        role
    }

    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.failed |= diagnostic.is_input_error();
        let room = if diagnostic.is_input_error() { 4 } else { 2 };
        if self.diagnostics.len() <= room * MAX_DIAGNOSTICS {
            self.diagnostics.push(diagnostic);
        }
    }

    fn recover<T: Default>(&mut self, result: Fallible<T>) -> T {
        result.unwrap_or_else(|error| {
            self.report(*error);
            T::default()
        })
    }

    fn letter(&mut self, action: &Action) -> Letter {
        let mut end = |written: &Option<Name>| {
            let role =
                |name| if self.alphabet.is_binary() { Role(1) } else { self.role(name) };
            written.as_ref().map(role).or(self.owner)
        };
        let [from, to] = [end(&action.from), end(&action.to)]
            .map(|role| role.expect("a global message names both sides"));
        if from == to && !action.is_pick {
            let message = format!(
                "{} sends this message to itself.",
                code(self.alphabet.name(from))
            );
            self.report(
                Diagnostic::error(action.span, message)
                    .because(Cause::SelfMessage(self.alphabet.name(from).to_owned()))
                    .hint("A message needs two different participants."),
            );
        }
        let names = [self.alphabet.name(from), self.alphabet.name(to), &action.label]
            .map(str::len);
        if names
            .into_iter()
            .chain(action.payload.iter().map(|written| written.sort.plain().len()))
            .sum::<usize>()
            > MAX_MESSAGE_BYTES
        {
            let limit = count(MAX_MESSAGE_BYTES, "byte");
            self.report(
                Diagnostic::error(
                    action.span,
                    format!("The names in this message pass the limit of {limit}."),
                )
                .because(Cause::Limit),
            );
        }
        let payload = action
            .payload
            .iter()
            .map(|written| self.context.representative(&written.sort))
            .collect();
        let letter = self.alphabet.add_letter(Message {
            from,
            to,
            label: self.context.label(action),
            payload,
            hidden: action.outcome,
        });
        self.mentions.push((letter, action.span));
        letter
    }
}

#[cold]
fn too_large(span: Span, cause: &str, exhausted: Exhausted) -> Box<Diagnostic> {
    let message = format!(
        "This is too large: {cause} passes {}.",
        exhausted.limit(MAX_COMPILE_STEPS)
    );
    Box::new(Diagnostic::error(span, message).because(Cause::Exhausted(exhausted)))
}

//! Scribble and nuscr. `parser` reads a module, and `inline` turns each protocol into a
//! term.
//!
//! Scribble's own well-formedness rules are not imposed: the question here is
//! realizability.

mod inline;
mod parser;

use super::tree::{Body, Item, ItemKind, Name};
use crate::diagnostic::{Diagnostic, Span};

pub fn parse(source: &str, diagnostics: &mut Vec<Diagnostic>) -> Vec<Item> {
    let module = parser::parse(source, diagnostics);
    let mut inliner = inline::Inliner::new(&module, diagnostics);
    let mut items = Vec::new();
    for protocol in module.protocols.iter().filter(|protocol| !protocol.is_aux) {
        let kind = match inliner.protocol(protocol) {
            Ok(term) => ItemKind::Protocol(Body::Term(term)),
            Err(error) => {
                diagnostics.push(*error);
                ItemKind::Broken
            }
        };
        items.push(Item { name: protocol.name.clone(), kind });
    }
    diagnostics.extend(
        module
            .protocols
            .iter()
            .filter_map(|protocol| protocol.body.as_ref().err())
            .map(|e| (**e).clone()),
    );
    if items.is_empty() && !diagnostics.iter().any(Diagnostic::is_input_error) {
        let error = Diagnostic::error(
            Span::default(),
            "This module has no global protocol to check.",
        );
        diagnostics
            .push(error.hint("Each `global protocol` that is not `aux` is checked."));
    }
    items
}

#[derive(Default)]
struct Module {
    name: String,
    protocols: Vec<Protocol>,
}

struct Protocol {
    name: Name,
    is_aux: bool,
    parameters: Vec<Parameter>,
    roles: Vec<Name>,
    body: crate::diagnostic::Fallible<Block>,
}

struct Parameter {
    name: Name,
    is_signature: bool,
}

type Block = Vec<Statement>;

enum Statement {
    Message { signature: Signature, from: Name, to: Vec<Name>, span: Span },
    Choice { at: Name, branches: Vec<Block> },
    Par(Vec<Block>),
    Rec(Name, Block),
    Continue { variable: Name, span: Span },
    Do(Call),
}

struct Call {
    protocol: Name,
    arguments: Vec<Signature>,
    /// Each role, and the parameter that an `as` binds it to.
    roles: Vec<(Name, Option<Name>)>,
    span: Span,
}

/// `label(payload)`, or a bare name when there are no brackets.
struct Signature {
    label: Name,
    payload: Option<Vec<Payload>>,
}

struct Payload {
    name: Name,
    /// The role of a delegated `Protocol@Role`.
    role: Option<Name>,
}

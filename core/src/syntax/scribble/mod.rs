//! Reads Scribble and nuscr. `parser` reads the modules, and `inline` turns each protocol
//! into a term. `refine` turns it into a second term, which has its refinements too.
//!
//! Scribble's own rules of well-formedness are not imposed, since Rendez decides
//! realizability itself.

mod imports;
mod inline;
mod omissions;
mod parser;
mod refine;
mod refinements;

pub use imports::with_imports;

use self::omissions::Omissions;
use self::refine::Refiner;
use super::tree::{Body, Item, ItemKind, Name, Tree};
use crate::base::diagnostic::{Diagnostic, Span};
use crate::base::limits::MAX_DIAGNOSTICS;
use crate::base::prose::code;

pub fn parse(text: &str, diagnostics: &mut Vec<Diagnostic>) -> Tree {
    let (mut source, omissions) = (parser::parse(text, diagnostics), Omissions::of(text));
    for block in source.protocols.iter_mut().flat_map(|protocol| &mut protocol.body) {
        omissions.review(block, diagnostics);
    }
    let imports = source
        .modules
        .iter()
        .flat_map(|module| &module.imports)
        .take(MAX_DIAGNOSTICS);
    diagnostics.extend(
        imports
            .filter(|import| source.module_named(&import.module).is_none())
            .map(|import| {
                Diagnostic::warning(
                    import.span,
                    format!("The module {} was not found.", code(&import.module)),
                )
                .hint(WHERE_MODULES_GO)
            }),
    );
    let is_own: Vec<bool> = (0..source.modules.len())
        .map(|module| module > MAX_DIAGNOSTICS || !source.is_library(module))
        .collect();
    let own = || source.protocols.iter().filter(|protocol| is_own[protocol.module]);
    let (mut inliner, mut items) =
        (inline::Inliner::new(&source, diagnostics), Vec::new());
    for protocol in own().filter(|protocol| !protocol.is_aux) {
        let kind = match inliner.protocol(protocol) {
            Ok(term) => ItemKind::Protocol(Body::Term(term)),
            Err(error) => {
                diagnostics.push(*error);
                ItemKind::Broken
            }
        };
        items.push(Item { name: protocol.name.clone(), kind });
    }
    let refined = omissions.has_only_refinements().then(|| {
        let mut refiner = Refiner::new(&inliner, text);
        let checked = own().filter(|protocol| !protocol.is_aux).zip(&items);
        let inlined = checked.filter(|(_, item)| !matches!(item.kind, ItemKind::Broken));
        inlined.for_each(|(protocol, _)| refiner.add(protocol));
        Box::new(refiner.tree)
    });
    let refined = refined.filter(|tree| !tree.items.is_empty());
    diagnostics.extend(omissions.warning(refined.is_some()));
    diagnostics.extend(
        own()
            .filter_map(|protocol| protocol.body.as_ref().err())
            .map(|error| (**error).clone()),
    );
    if items.is_empty() && !diagnostics.iter().any(Diagnostic::is_input_error) {
        let error = Diagnostic::error(
            Span::default(),
            "This module has no global protocol to check.",
        );
        diagnostics
            .push(error.hint("Each `global protocol` that is not `aux` is checked."));
    }
    Tree { items, refined, ..Tree::default() }
}

const WHERE_MODULES_GO: &str = "Put its file beside this one or, on the page, open both together. Or paste it in below.";

/// A text's modules, of which there is at least one.
struct Source {
    modules: Vec<Module>,
    protocols: Vec<Protocol>,
}

#[derive(Default)]
struct Module {
    name: String,
    imports: Vec<Import>,
}

struct Import {
    module: String,
    alias: Option<String>,
    span: Span,
}

struct Protocol {
    name: Name,
    /// An index into [`Source::modules`].
    module: usize,
    is_aux: bool,
    parameters: Vec<Parameter>,
    roles: Vec<Name>,
    body: crate::base::diagnostic::Fallible<Block>,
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
    /// The `x` of `x: int`.
    variable: Option<Name>,
    name: Name,
    /// Where its `{ … }` is.
    refinement: Option<Span>,
    /// The role of a delegated `Protocol@Role`.
    role: Option<Name>,
}

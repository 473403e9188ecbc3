//! Reads text in any format into one syntax tree. Parsing always gives a tree, and
//! reports what is wrong as diagnostics.

pub mod cursor;
pub mod decode;
mod detect;
mod dot;
pub mod entities;
mod format;
mod kmc;
pub mod lexer;
mod mpstk;
mod network;
pub mod operator;
pub mod print;
mod rdv;
pub mod scalar;
mod scribble;
pub mod sequence;
pub mod sheet;
mod sprout;
pub mod tree;
pub mod turing;

pub use format::Format;
pub use network::Network;
pub use rdv::ITEM_KEYWORDS;
pub use scribble::with_imports;

use crate::base::diagnostic::Diagnostic;
use crate::base::limits::MAX_SOURCE_BYTES;

/// Values that take the place of those that a document gives its `const`s.
pub type Settings = rustc_hash::FxHashMap<String, i64>;

pub fn parse(
    source: &str,
    format: Format,
    settings: &Settings,
    diagnostics: &mut Vec<Diagnostic>,
) -> tree::Tree {
    let items = match format {
        _ if source.len() > MAX_SOURCE_BYTES => decode::too_large().fail(),
        Format::Mermaid | Format::Plantuml | Format::Markdown => {
            let mut remarks = sequence::Remarks::default();
            let tree = sequence::parse(source, format, &mut remarks);
            diagnostics.extend(remarks.diagnostics);
            return tree;
        }
        _ if lexer::Lexer::new(source, format)
            .all(|token| token.kind == lexer::Kind::Comment) =>
        {
            let empty = Diagnostic::error(Default::default(), "The document is empty.");
            if format == Format::Rdv {
                empty.hint("Start with a message, such as `p -> q : hello`.")
            } else {
                empty
            }
            .fail()
        }
        Format::Rdv => return rdv::parse(source, settings, diagnostics),
        Format::Scribble => return scribble::parse(source, diagnostics),
        Format::Sprout => return sprout::parse(source, diagnostics),
        Format::MpstkGlobal => mpstk::parse_global(source),
        Format::MpstkContext => mpstk::parse_context(source, diagnostics),
        Format::Kmc => kmc::parse(source, diagnostics),
        Format::Dot => Ok(dot::parse(source, diagnostics)),
    };
    let items = items.unwrap_or_else(|error| {
        diagnostics.push(*error);
        Vec::new()
    });
    tree::Tree { items, ..tree::Tree::default() }
}

pub fn defined_twice(
    name: &tree::Name,
    first: crate::base::diagnostic::Span,
) -> Diagnostic {
    Diagnostic::error(
        name.span,
        format!("{} is defined twice.", crate::base::prose::code(&name.text)),
    )
    .also(first, "It is first defined here.")
}

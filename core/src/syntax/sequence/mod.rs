//! Reads sequence diagrams in Mermaid and PlantUML, alone or fenced in Markdown.
//!
//! Each language has a reader for its lines, which passes the messages and boxes to a
//! [`Builder`]. Both readers follow the tools' own grammars.

mod builder;
mod directive;
mod markdown;
pub mod mermaid;
pub mod plantuml;
mod replies;
mod sketch;
mod text;

use std::sync::Arc;

pub use builder::{GO_TO, LABEL};
pub use markdown::has_diagram;

use rustc_hash::{FxHashMap, FxHashSet};

use self::builder::Builder;
use self::sketch::LONGEST_CAPTION;
use self::text::Text;
use super::Format;
use super::tree::{Body, Drawing, Item, ItemKind, Name, Tree};
use crate::base::diagnostic::{Cause, Diagnostic, Lines, Span};
use crate::base::limits::MAX_DIAGNOSTICS;
use crate::base::prose::shorten;

/// What a piece of a diagram's text is, for highlighting.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Highlight {
    Comment,
    Keyword,
    Participant,
    Arrow,
    Label,
}

/// What reading a document finds besides its items.
#[derive(Default)]
pub struct Remarks {
    pub diagnostics: Vec<Diagnostic>,
    pub highlights: Vec<(Span, Highlight)>,
}

impl Remarks {
    fn report(&mut self, diagnostic: Diagnostic) {
        // More errors are kept than other diagnostics, so that many notes cannot hide an
        // error.
        let room = MAX_DIAGNOSTICS * if diagnostic.is_input_error() { 4 } else { 2 };
        if self.diagnostics.len() <= room {
            self.diagnostics.push(diagnostic);
        }
    }
}

/// One diagram of a document.
struct Diagram {
    /// The diagram's own name, which may be empty. Its span is where the diagram starts.
    name: Name,
    reading: Reading,
}

/// What has become of a diagram.
enum Reading {
    Drawn(Box<Drawing>),
    /// It has an error, which has been reported.
    Broken,
    /// A directive says that it is not to be checked.
    Ignored,
}

/// Reads each diagram as a protocol. If there is only one and it has no name, it is
/// called `Main`.
pub fn parse(source: &str, format: Format, remarks: &mut Remarks) -> Tree {
    let lines = || Vec::from_iter(Text::whole(source).lines());
    let diagrams = match format {
        Format::Markdown => markdown::read(source, remarks),
        Format::Plantuml => plantuml::read(&lines(), remarks),
        _ => Vec::from_iter(mermaid::read(&lines(), remarks)),
    };
    if diagrams.is_empty() {
        let error =
            Diagnostic::error(Span::default(), "There is no sequence diagram here.")
                .because(Cause::NoDiagram);
        remarks.diagnostics.push(error.hint(match format {
            Format::Markdown => "Fence one as `mermaid` or `plantuml`. A fence does not count in HTML, or if it is indented by four spaces outside a list.",
            Format::Plantuml => "One stands between `@startuml` and `@enduml`.",
            _ => "One starts with `sequenceDiagram`.",
        }));
    }
    let (is_alone, mut taken) = (diagrams.len() == 1, FxHashSet::default());
    let (mut tree, mut titles) = (Tree::default(), FxHashMap::<String, usize>::default());
    let lines = Arc::new(Lines::of(source));
    for (Diagram { mut name, reading }, number) in diagrams.into_iter().zip(1..) {
        let is_nameless = is_alone && name.text.is_empty();
        if name.text.is_empty() {
            name.text =
                if is_alone { "Main".to_owned() } else { format!("Diagram{number}") };
        }
        while !taken.insert(name.text.clone()) {
            name.text += &format!("_{number}");
        }
        let (kind, drawing) = match reading {
            Reading::Ignored => continue,
            Reading::Broken => (ItemKind::Broken, None),
            Reading::Drawn(mut drawing) => {
                if let Some(title) = &mut drawing.title {
                    let uses = titles.entry(title.clone()).or_default();
                    *uses += 1;
                    title.extend((*uses > 1).then(|| format!(" ({uses})")));
                }
                (drawing.lines, drawing.is_nameless) = (lines.clone(), is_nameless);
                let kind = ItemKind::Protocol(Body::Term(drawing.arrows()));
                (kind, Some(Arc::from(drawing)))
            }
        };
        tree.items.push(Item { name, kind });
        tree.drawings.push(drawing);
    }
    tree
}

impl Diagram {
    fn new(name: Name, builder: Builder) -> Diagram {
        Diagram { name, reading: builder.finish() }
    }

    /// Gives it `heading` as its title, unless it has a name or a title of its own.
    fn under(mut self, heading: Option<&str>) -> Diagram {
        if let Reading::Drawn(drawing) = &mut self.reading
            && self.name.text.is_empty()
            && drawing.title.is_none()
        {
            drawing.title = heading.map(|heading| shorten(heading, LONGEST_CAPTION));
        }
        self
    }
}

//! The input formats, and the file extensions that stand for them.

use serde::{Deserialize, Serialize};

/// A syntax that Rendez reads.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Format {
    /// Rendez's own notation
    #[default]
    Rdv,
    /// Scribble or nuscr
    #[cfg_attr(feature = "cli", value(aliases = ["scr", "nuscr"]))]
    Scribble,
    /// An mpstk global type
    #[cfg_attr(feature = "cli", value(alias = "global"))]
    MpstkGlobal,
    /// An mpstk typing context
    #[cfg_attr(feature = "cli", value(alias = "ctx"))]
    MpstkContext,
    /// Automata in Graphviz's DOT
    Dot,
    /// A Mermaid sequence diagram
    #[cfg_attr(feature = "cli", value(alias = "mmd"))]
    Mermaid,
    /// PlantUML sequence diagrams
    #[cfg_attr(feature = "cli", value(alias = "puml"))]
    Plantuml,
    /// Markdown with such diagrams fenced in it
    #[cfg_attr(feature = "cli", value(alias = "md"))]
    Markdown,
    /// A system for the k-MC checker, as local types or as machines
    Kmc,
    /// A symbolic protocol for the verifier Sprout
    Sprout,
}

impl Format {
    /// Whether it is a notation for sequence diagrams, or Markdown with them in it.
    pub(crate) fn is_for_diagrams(self) -> bool {
        matches!(self, Format::Mermaid | Format::Plantuml | Format::Markdown)
    }

    /// The format that a file's extension stands for.
    pub fn from_file_name(name: &str) -> Option<Format> {
        match name.rsplit_once('.')?.1.to_ascii_lowercase().as_str() {
            "rdv" => Some(Format::Rdv),
            "scr" | "nuscr" => Some(Format::Scribble),
            "global" => Some(Format::MpstkGlobal),
            "ctx" => Some(Format::MpstkContext),
            "dot" | "gv" => Some(Format::Dot),
            "mmd" | "mermaid" => Some(Format::Mermaid),
            "puml" | "plantuml" | "pu" | "iuml" | "wsd" => Some(Format::Plantuml),
            "md" | "markdown" => Some(Format::Markdown),
            _ => None,
        }
    }
}

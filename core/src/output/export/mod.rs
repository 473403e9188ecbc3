//! Writes an item in other notations. Each writer escapes the user's names, so that they
//! stay text.

mod charts;
mod diagrams;
mod dot;
mod merged;
mod notation;
mod program;
mod promela;
mod protocol;
mod scribble;
mod selection;
mod skeleton;
mod subject;
mod tikz;

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use self::diagrams::Dialect;
pub use self::merged::MergeError;
pub(crate) use self::merged::MergeFailure;
pub use self::selection::Selection;
use self::subject::Subject;
use crate::analysis::check::Options;
use crate::analysis::check::process::Typed;
use crate::base::budget::Exhausted;
use crate::base::diagnostic::Span;
use crate::base::limits::MAX_COMPILE_STEPS;
use crate::base::prose::{code, list};
use crate::model::document::{Document, Meaning};
use crate::model::network::Semantics;
use crate::output::report::window::why_partial;
use crate::syntax::tree::ItemId;

/// What [`Document::export`] can write.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Target {
    /// The whole document in Rendez's notation
    Rdv,
    /// Automata for Graphviz
    Dot,
    /// Automata as a LaTeX document
    Tikz,
    /// The system for SPIN, on the chosen network
    Promela,
    /// A protocol's projections as local types
    #[cfg_attr(feature = "cli", value(alias = "local"))]
    LocalTypes,
    /// A protocol's projections as a `system` that implements it, to append to the
    /// document
    System,
    /// Well-typed processes for a protocol, system or service, to append to the document
    Processes,
    /// A run, or a whole protocol, as a Mermaid sequence diagram
    Mermaid,
    /// A run, or a whole protocol, as a PlantUML sequence diagram
    Plantuml,
    /// A run, or a whole protocol, as a sequence diagram in a LaTeX document
    TikzRun,
    /// Local types with ⊕, & and μ, as a LaTeX document
    LatexTypes,
    /// A process's typing derivation, as a LaTeX document
    LatexDerivation,
    /// A protocol that has a classical form, for Scribble
    Scribble,
    /// A Go program with a goroutine for each participant, under rendezvous or over FIFO
    /// channels
    Go,
    /// The same in Rust, with a type for each local state
    Rust,
    /// A protocol that has a classical form, for nuscr
    Nuscr,
    /// A protocol that a system implements under rendezvous, to append to the document
    Protocol,
}

/// Why something cannot be exported.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ExportError(String);

type Exported<T = String> = Result<T, ExportError>;

impl Document {
    /// Writes one item, which errors in other items do not prevent. [`Target::Rdv`]
    /// writes the whole document.
    pub fn export(
        &self,
        target: Target,
        selection: &Selection,
    ) -> Result<String, ExportError> {
        if selection.product && !matches!(target, Target::Dot | Target::Tikz) {
            return Err(ExportError(
                "The product can be written for Graphviz or TikZ only.".to_owned(),
            ));
        }
        let is_chart =
            matches!(target, Target::Mermaid | Target::Plantuml | Target::TikzRun);
        // A picture has the names that a diagram draws. What may be read back has its IDs.
        let is_picture = matches!(target, Target::Tikz | Target::TikzRun)
            || (is_chart && !selection.whole);
        if let Some(renamed) = self.renamed(is_picture) {
            return renamed.export(target, selection);
        }
        if selection.whole && !is_chart {
            return Err(ExportError(
                "The whole protocol is drawn as a sequence diagram for Mermaid, PlantUML or `tikz-run` only.".to_owned(),
            ));
        }
        if target == Target::Rdv {
            return notation::document(self);
        }
        let fits = |item: &ItemId| match target {
            Target::LatexDerivation => {
                matches!(self.model.meanings[*item], Meaning::Code)
            }
            Target::Protocol => matches!(self.model.meanings[*item], Meaning::System(_)),
            _ if matches!(self.model.meanings[*item], Meaning::Claim) => false,
            _ => (is_chart && !selection.whole) || self.model.alphabet(*item).is_some(),
        };
        let item = self.exported_item(selection.item.as_deref(), fits);
        if target == Target::Processes
            && let Some(service) =
                self.exported_service(selection.item.as_deref(), item.as_ref().ok())
        {
            let name = &self.model.name(service).text;
            let item = self
                .model
                .served(service)
                .filter(|served| self.model.system(*served).is_some());
            let item = item.ok_or_else(|| faulty(name))?;
            let subject = Subject {
                document: self,
                model: &self.model,
                item,
                selection,
            };
            return skeleton::write(subject.erased(), Some(name));
        }
        let item = item?;
        let mut selection = selection.clone();
        if let Some(drawing) = self.model.drawing(item) {
            selection.options = selection.options.for_diagram(drawing);
        }
        let selection = &selection;
        let is_erased = matches!(target, Target::Processes | Target::Go | Target::Rust);
        if self.model.partial(item).is_some() && !is_erased && !is_chart {
            let why = why_partial(&self.model, item);
            return Err(ExportError(format!(
                "{why}, so this export would have only some of its runs. Give each value a range such as `0..9`."
            )));
        }
        let subject = Subject {
            document: self,
            model: &self.model,
            item,
            selection,
        };
        if self.model.tree.items[item].kind.is_type()
            && matches!(target, Target::LocalTypes | Target::System | Target::Processes)
        {
            return Err(subject.unfit());
        }
        match target {
            Target::Dot => subject.with_machines(|machines| {
                Ok(dot::write(&self.model, subject.name(), machines))
            }),
            Target::Tikz => {
                subject.with_machines(|machines| tikz::automata(&self.model, machines))
            }
            Target::Promela => {
                let Options { network, bound, .. } = selection.options;
                let semantics = Semantics {
                    system: subject.system()?,
                    network,
                    bound: bound.max(1) as usize,
                };
                promela::write(subject.name(), semantics)
            }
            Target::LocalTypes | Target::System | Target::Rdv => {
                notation::system(subject, target == Target::System)
            }
            Target::Processes => skeleton::write(subject.erased(), None),
            Target::Protocol => protocol::write(subject),
            Target::Scribble => scribble::scribble(subject),
            Target::Nuscr => scribble::nuscr(subject),
            Target::Go => program::go(subject.erased()),
            Target::Rust => program::rust(subject.erased()),
            Target::Mermaid if selection.whole => {
                subject.whole(|name, diagram| Dialect::Mermaid.write(name, diagram))
            }
            Target::Plantuml if selection.whole => {
                subject.whole(|name, diagram| Dialect::Plantuml.write(name, diagram))
            }
            Target::TikzRun if selection.whole => {
                subject.whole(|_, diagram| tikz::whole(diagram))
            }
            Target::Mermaid => Ok(charts::mermaid(&subject.chart()?)),
            Target::Plantuml => Ok(charts::plantuml(&subject.chart()?)),
            Target::TikzRun => tikz::run(&subject.chart()?),
            Target::LatexTypes => tikz::formulas::types(&subject.participants()?),
            Target::LatexDerivation => {
                tikz::formulas::derivation(&subject.program()?, item)
            }
        }
    }

    /// The service that a skeleton is to use: the last one that has the selected `item` as
    /// its type. If no item with automata is selected, it is the one called `name`, or else
    /// the last of all.
    fn exported_service(
        &self,
        name: Option<&str>,
        item: Option<&ItemId>,
    ) -> Option<ItemId> {
        let model = &self.model;
        let mut services =
            model.items().filter(|service| model.served(*service).is_some());
        match item.filter(|item| model.alphabet(**item).is_some()) {
            Some(item) => {
                services.rfind(|service| model.type_named_by(*service) == Some(*item))
            }
            None => services.rfind(|service| {
                name.is_none_or(|name| model.name(*service).text == name)
            }),
        }
    }

    /// The item called `name`, or else the last that fits, of which types come last.
    /// Errors in others do not matter.
    fn exported_item(
        &self,
        name: Option<&str>,
        fits: impl Fn(&ItemId) -> bool,
    ) -> Exported<ItemId> {
        let model = &self.model;
        let types = || {
            model.items().filter(|item| {
                model.tree.items[*item].kind.is_type() && model.alphabet(*item).is_some()
            })
        };
        let found = match name {
            None => types()
                .chain(model.checkable())
                .rfind(fits)
                .or_else(|| model.select(None)),
            Some(name) => model
                .select(Some(name))
                .or_else(|| types().find(|item| model.name(*item).text == name)),
        };
        let items = || list(self.items().into_iter().map(code), "and");
        match (found, name) {
            (Some(item), _) if self.has_error_in(item) => {
                Err(faulty(&model.name(item).text))
            }
            (Some(item), _) => Ok(item),
            (None, Some(name)) if model.is_broken(name) => Err(faulty(name)),
            (None, Some(name)) if !items().is_empty() => Err(ExportError(format!(
                "There is no item called {}. The document has {}.",
                code(name),
                items()
            ))),
            (None, _) => Err(ExportError(
                "The document has no protocol, system or process to export.".to_owned(),
            )),
        }
    }

    /// Whether an item that compiled has an error all the same: in its name, which may be
    /// taken, or in a payload. Only its typing shows that a process uses no broken item.
    fn has_error_in(&self, item: ItemId) -> bool {
        if self.has_errors() && matches!(self.model.meanings[item], Meaning::Code) {
            let typed = Typed::new(self);
            if !typed.is_ok_and(|typed| {
                typed.errors(item).is_some_and(|errors| errors.is_empty())
            }) {
                return true;
            }
        }
        let written = &self.model.tree.items[item];
        let errors = self.diagnostics().iter().filter(|problem| problem.is_input_error());
        let places: FxHashSet<Span> = errors.map(|error| error.label.span).collect();
        let actions = written.kind.bodies().into_iter().flat_map(|body| body.actions());
        let mut payloads = actions.flat_map(|action| &action.payload);
        places.contains(&written.name.span)
            || payloads.any(|payload| places.contains(&payload.span))
    }
}

fn faulty(name: &str) -> ExportError {
    ExportError(format!(
        "{} cannot be exported until the errors in it, or in what it uses, are mended.",
        code(name)
    ))
}

fn too_large(what: &str, limit: Exhausted) -> ExportError {
    ExportError(format!("{what} passes {}.", limit.limit(MAX_COMPILE_STEPS)))
}

impl std::fmt::Display for ExportError {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(&self.0)
    }
}

impl std::error::Error for ExportError {}

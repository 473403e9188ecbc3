//! Writes an item in other notations. Each writer escapes the user's names, so that they
//! stay text.

mod charts;
mod diagrams;
mod dot;
mod identifiers;
mod merged;
mod notation;
mod program;
mod promela;
mod scribble;
mod skeleton;
mod tikz;

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use self::diagrams::Dialect;
pub use self::merged::MergeError;
use crate::automata::Dfa;
use crate::budget::{Budget, Exhausted};
use crate::check::Options;
use crate::check::process::Typed;
use crate::diagnostic::Span;
use crate::diagram::{self, Diagram};
use crate::document::{Document, Meaning};
use crate::limits::MAX_COMPILE_STEPS;
use crate::network::Semantics;
use crate::order::Order;
use crate::process::Program;
use crate::projection::Projected;
use crate::prose::{code, list};
use crate::protocol::decompile::Machine;
use crate::protocol::{Role, StateNames};
use crate::report::type_errors;
use crate::run::Step;
use crate::run::chart::Chart;
use crate::syntax::tree::ItemId;
use crate::system::System;
use crate::types::{Declarations, Endpoint};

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
    /// Well-typed processes for a protocol or system, to append to the document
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
    /// A protocol that has a classical form, for Scribble and nuscr
    Scribble,
    /// A Go program with a goroutine for each participant, under rendezvous or over FIFO
    /// channels
    Go,
    /// The same in Rust, with a type for each local state
    Rust,
}

/// What to export. Start from [`Selection::default`] and set fields.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Selection {
    /// One of [`Document::items`]. The default is the last that the target can be written
    /// of.
    pub item: Option<String>,
    /// Only this participant's automaton.
    pub role: Option<String>,
    /// A protocol's projections in place of its global automaton.
    pub projections: bool,
    /// With [`Target::Dot`] or [`Target::Tikz`], the product of the participants'
    /// automata under rendezvous. It may take the budget of `options`.
    #[serde(default)]
    pub product: bool,
    /// With [`Target::Mermaid`], [`Target::Plantuml`] or [`Target::TikzRun`], the whole
    /// protocol in place of a run. A system stands for the protocol that it implements.
    #[serde(default)]
    pub whole: bool,
    /// With local types, the global states that each local state stands for.
    pub knowledge: bool,
    /// The run to draw. The default is the counterexample, or failing that a short run.
    pub run: Option<Vec<Step>>,
    /// How that counterexample is looked for, and the network of a model for SPIN.
    pub options: Options,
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
        if selection.whole && !is_chart {
            return Err(ExportError("The whole protocol is drawn as a sequence diagram for Mermaid, PlantUML or `tikz-run` only.".to_owned()));
        }
        if target == Target::Rdv {
            return notation::document(self);
        }
        let fits = |item: &ItemId| match target {
            Target::LatexDerivation => {
                matches!(self.model.meanings[*item], Meaning::Code)
            }
            _ if matches!(self.model.meanings[*item], Meaning::Claim) => false,
            _ => (is_chart && !selection.whole) || self.model.alphabet(*item).is_some(),
        };
        let item = self.exported_item(selection.item.as_deref(), fits)?;
        let subject = Subject { document: self, item, selection };
        if self.model.tree.items[item].kind.is_type()
            && matches!(target, Target::LocalTypes | Target::System | Target::Processes)
        {
            return Err(subject.unfit());
        }
        match target {
            Target::Dot => {
                subject.with_machines(|machines| Ok(dot::write(subject.name(), machines)))
            }
            Target::Tikz => subject.with_machines(tikz::automata),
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
            Target::Processes => skeleton::write(subject),
            Target::Scribble => scribble::write(subject),
            Target::Go => program::go(subject),
            Target::Rust => program::rust(subject),
            Target::Mermaid if selection.whole => {
                subject.whole(|name, it| Dialect::Mermaid.write(name, it))
            }
            Target::Plantuml if selection.whole => {
                subject.whole(|name, it| Dialect::Plantuml.write(name, it))
            }
            Target::TikzRun if selection.whole => subject.whole(|_, it| tikz::whole(it)),
            Target::Mermaid => Ok(charts::mermaid(&subject.chart()?)),
            Target::Plantuml => Ok(charts::plantuml(&subject.chart()?)),
            Target::TikzRun => tikz::run(&subject.chart()?),
            Target::LatexTypes => tikz::formulas::types(&subject.participants()?),
            Target::LatexDerivation => {
                tikz::formulas::derivation(&subject.program()?, item)
            }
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
            model.items().filter(|it| {
                model.tree.items[*it].kind.is_type() && model.alphabet(*it).is_some()
            })
        };
        let found = match name {
            None => types()
                .chain(model.checkable())
                .rfind(fits)
                .or_else(|| model.select(None)),
            Some(name) => model
                .select(Some(name))
                .or_else(|| types().find(|it| model.name(*it).text == name)),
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
            if !typed
                .is_ok_and(|typed| typed.errors(item).is_some_and(|it| it.is_empty()))
            {
                return true;
            }
        }
        let written = &self.model.tree.items[item];
        let errors = self.diagnostics().iter().filter(|it| it.is_input_error());
        let places: FxHashSet<Span> = errors.map(|error| error.label.span).collect();
        let actions = written.kind.bodies().into_iter().flat_map(|body| body.actions());
        let mut payloads = actions.flat_map(|action| &action.payload);
        places.contains(&written.name.span)
            || payloads.any(|it| places.contains(&it.span))
    }
}

/// The item being exported.
#[derive(Clone, Copy)]
struct Subject<'a> {
    document: &'a Document,
    item: ItemId,
    selection: &'a Selection,
}

impl<'a> Subject<'a> {
    fn name(self) -> &'a str {
        &self.document.model.name(self.item).text
    }

    fn protocol(self) -> Option<&'a Projected> {
        self.document.model.protocol(self.item)
    }

    fn system(self) -> Exported<&'a System> {
        match &self.document.model.meanings[self.item] {
            Meaning::Protocol(protocol) => {
                protocol.canonical().map_err(|limit| too_large("Projecting", limit))
            }
            Meaning::System(written) => Ok(&written.system),
            Meaning::Binary(system) => Ok(system),
            _ => Err(self.unfit()),
        }
    }

    fn unfit(self) -> ExportError {
        let kind = match self.document.model.meanings[self.item] {
            Meaning::Claim => "claim",
            Meaning::Type(_) | Meaning::Binary(_) => "type",
            _ => "process",
        };
        ExportError(format!(
            "{} is a {kind}. Choose a protocol or a system for this export.",
            code(self.name())
        ))
    }

    fn roles(self) -> Exported<Vec<Role>> {
        let alphabet = self.protocol().map_or_else(
            || self.system().map(|it| &it.alphabet),
            |it| Ok(&it.alphabet),
        )?;
        let Some(name) = &self.selection.role else {
            return Ok(alphabet.roles().collect());
        };
        let known = || list(alphabet.names().map(code), "and");
        let unknown = || {
            ExportError(format!(
                "{} has no participant {}. It has {}.",
                code(self.name()),
                code(name),
                known()
            ))
        };
        alphabet.role(name).map(|role| vec![role]).ok_or_else(unknown)
    }

    fn with_machines(self, write: impl FnOnce(&[Machine]) -> Exported) -> Exported {
        if self.selection.product {
            return self.with_product(write);
        }
        if let Some(protocol) = self
            .protocol()
            .filter(|_| self.selection.role.is_none() && !self.selection.projections)
        {
            let dfa: &Dfa = &*protocol
                .whole()
                .map_err(|limit| too_large("The shuffle of `||`", limit))?;
            return write(&[protocol.machine(dfa)]);
        }
        write(&self.machines()?)
    }

    fn machines(self) -> Exported<Vec<Machine<'a>>> {
        let (model, item) = (&self.document.model, self.item);
        if let Meaning::Type(local) = &model.meanings[item] {
            return Ok(vec![model.machine(Endpoint {
                item,
                role: local.role,
                state: 0,
            })]);
        }
        let system = self.system()?;
        Ok(self.roles()?.into_iter().map(|role| system.machine(role)).collect())
    }

    /// As `machines`, where there must be one.
    fn participants(self) -> Exported<Vec<Machine<'a>>> {
        let none = || ExportError(format!("{} has no participants.", code(self.name())));
        Some(self.machines()?).filter(|it| !it.is_empty()).ok_or_else(none)
    }

    fn program(self) -> Exported<Program<'a>> {
        if !matches!(self.document.model.meanings[self.item], Meaning::Code) {
            return Err(ExportError(format!(
                "{} is not a process, so it has no typing derivation.",
                code(self.name())
            )));
        }
        Program::new(&self.document.model).map_err(|error| {
            ExportError(type_errors::word(self.document, &error).label.message)
        })
    }

    fn with_product(self, write: impl FnOnce(&[Machine]) -> Exported) -> Exported {
        let (system, steps) = (self.system()?, self.selection.options.budget);
        let product = system.product(&mut Budget::new(steps)).map_err(|limit| {
            ExportError(format!("The product passes {}.", limit.limit(steps)))
        })?;
        let name = |state| system.configuration_name(product.configuration(state));
        let mut names = StateNames(product.dfa.states().map(name).collect());
        // Commas in the states' own names can make two alike. All then go by number.
        if names.0.iter().collect::<FxHashSet<&String>>().len() < names.0.len() {
            names.0.clear();
        }
        write(&[Machine {
            dfa: &product.dfa,
            alphabet: &system.alphabet,
            owner: None,
            names: &names,
        }])
    }

    /// `write` is given the protocol's name and its diagram.
    fn whole(self, write: impl FnOnce(&str, &Diagram) -> Exported) -> Exported {
        let model = &self.document.model;
        let protocol = model.specifying(self.item);
        match diagram::of_protocol(model, protocol) {
            Some(diagram) => write(&model.name(protocol).text, &diagram),
            None => Err(ExportError(format!(
                "{} is no protocol and implements none, so only its runs can be drawn.",
                code(self.name())
            ))),
        }
    }

    fn chart(self) -> Exported<Chart> {
        let model = &self.document.model;
        let roles = model
            .alphabet(self.item)
            .into_iter()
            .flat_map(|alphabet| alphabet.names())
            .map(|role| (None, role));
        let run = self.selection.run.clone().or_else(|| {
            let mut report = self
                .document
                .check_item(&model.key(self.item), &self.selection.options);
            Some(report.items.pop()?.witness?.run)
        });
        Ok(Chart::new(roles, &run.map_or_else(|| self.sample_run(), Ok)?))
    }

    /// A shortest run that finishes, or the first steps of one that goes on.
    fn sample_run(self) -> Exported<Vec<Step>> {
        const LENGTH: usize = 12;
        let options = self.selection.options;
        if matches!(self.document.model.meanings[self.item], Meaning::Code) {
            let program = self.program()?;
            let (mut running, _) = program.start(self.item);
            let steps = std::iter::from_fn(|| {
                let (exchange, step) = running.steps(&program).next()?;
                running.reduce(exchange, &program);
                Some(step)
            });
            return Ok(steps.take(4 * LENGTH).collect());
        }
        let (system, mut budget) = (self.system()?, Budget::new(options.budget));
        let shortest = system
            .completion(system.initial(), &mut budget)
            .ok()
            .flatten()
            .filter(|run| !run.is_empty());
        let mut configuration = system.initial();
        let wander = std::iter::from_fn(|| {
            let letter = *system
                .enabled(&configuration, &mut Budget::new(u64::MAX))
                .ok()?
                .first()?;
            system.fire(&mut configuration, letter).then_some(letter)
        });
        let word = shortest.unwrap_or_else(|| wander.take(LENGTH).collect());
        let moves = Semantics::new(system, options.network).embed(&word);
        Ok(moves.into_iter().map(|it| it.step(&system.alphabet)).collect())
    }

    /// `wanted`, with primes added until no item of the document has that name.
    fn fresh_name(self, wanted: String) -> String {
        let taken: FxHashSet<&str> = self.document.model.names_of(|_| true).collect();
        std::iter::successors(Some(wanted), |name| Some(format!("{name}'")))
            .find(|name| !taken.contains(&**name))
            .unwrap_or_default()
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

/// The letters of the edges from one state to another, for each pair of states that has
/// any.
fn merged_edges(machine: Machine) -> Vec<(u32, u32, Vec<crate::automata::Letter>)> {
    let mut edges: Vec<_> = machine
        .dfa
        .all_edges()
        .map(|(from, edge)| (from, edge.to, edge.letter))
        .collect();
    edges.order();
    let groups = edges.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1));
    groups
        .map(|group| (group[0].0, group[0].1, group.iter().map(|edge| edge.2).collect()))
        .collect()
}

impl std::fmt::Display for ExportError {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(&self.0)
    }
}

impl std::error::Error for ExportError {}

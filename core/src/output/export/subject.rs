//! The item being exported, in each form that a writer may ask for.

use rustc_hash::FxHashSet;

use super::{ExportError, Exported, Selection, too_large};
use crate::base::automata::Dfa;
use crate::base::budget::Budget;
use crate::base::prose::{code, list};
use crate::model::document::{Document, Meaning, Model};
use crate::model::network::Semantics;
use crate::model::program::Program;
use crate::model::projection::Projected;
use crate::model::protocol::decompile::Machine;
use crate::model::protocol::{Role, StateNames};
use crate::model::run::chart::Chart;
use crate::model::run::{Action, Step};
use crate::model::system::System;
use crate::model::types::{Declarations, Endpoint};
use crate::output::diagram::{self, Diagram};
use crate::output::report::type_errors;
use crate::syntax::tree::ItemId;

#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub document: &'a Document,
    /// The document's model, or its erasure.
    pub model: &'a Model,
    pub item: ItemId,
    pub selection: &'a Selection,
}

impl<'a> Subject<'a> {
    /// The same item with types in place of values, as processes and programs have it.
    pub fn erased(self) -> Self {
        Subject { model: self.model.erased(), ..self }
    }

    pub fn name(self) -> &'a str {
        &self.model.name(self.item).text
    }

    pub fn protocol(self) -> Option<&'a Projected> {
        self.model.protocol(self.item)
    }

    pub fn system(self) -> Exported<&'a System> {
        match &self.model.meanings[self.item] {
            Meaning::Protocol(protocol) => {
                protocol.canonical().map_err(|limit| too_large("Projecting", limit))
            }
            Meaning::System(written) => Ok(&written.system),
            Meaning::Binary(system) => Ok(system),
            Meaning::Broken => Err(ExportError(format!(
                "{} has no automata once its values are left aside.",
                code(self.name())
            ))),
            _ => Err(self.unfit()),
        }
    }

    /// As `system`, but a protocol's projections have no picks.
    pub fn local_types(self) -> Exported<&'a System> {
        match self.protocol() {
            Some(protocol) => {
                protocol.local_types().map_err(|limit| too_large("Projecting", limit))
            }
            None => self.system(),
        }
    }

    pub fn unfit(self) -> ExportError {
        let kind = match self.model.meanings[self.item] {
            Meaning::Claim => "claim",
            Meaning::Type(_) | Meaning::Binary(_) => "type",
            _ => "process",
        };
        let others = if kind == "claim" {
            "a protocol, a system or a type"
        } else {
            "a protocol or a system"
        };
        ExportError(format!(
            "{} is a {kind}. Choose {others} for this export.",
            code(self.name())
        ))
    }

    pub fn roles(self) -> Exported<Vec<Role>> {
        let alphabet = self.protocol().map_or_else(
            || self.system().map(|system| &system.alphabet),
            |protocol| Ok(&protocol.alphabet),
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

    pub fn with_machines(self, write: impl FnOnce(&[Machine]) -> Exported) -> Exported {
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
        write(&self.machines(Subject::system)?)
    }

    /// The chosen participants' automata, in the system that `of` gives.
    fn machines(
        self,
        of: fn(Self) -> Exported<&'a System>,
    ) -> Exported<Vec<Machine<'a>>> {
        let (model, item) = (self.model, self.item);
        if let Meaning::Type(local) = &model.meanings[item] {
            return Ok(vec![model.machine(Endpoint {
                item,
                role: local.role,
                state: 0,
            })]);
        }
        let system = of(self)?;
        Ok(self.roles()?.into_iter().map(|role| system.machine(role)).collect())
    }

    /// The chosen participants' types. It is an error if there is none.
    pub fn participants(self) -> Exported<Vec<Machine<'a>>> {
        let none = || ExportError(format!("{} has no participants.", code(self.name())));
        Some(self.machines(Subject::local_types)?)
            .filter(|machines| !machines.is_empty())
            .ok_or_else(none)
    }

    pub fn program(self) -> Exported<Program<'a>> {
        if !matches!(self.model.meanings[self.item], Meaning::Code) {
            return Err(ExportError(format!(
                "{} is not a process, so it has no typing derivation.",
                code(self.name())
            )));
        }
        Program::new(self.model).map_err(|error| {
            ExportError(type_errors::word(self.document, &error).label.message)
        })
    }

    pub fn with_product(self, write: impl FnOnce(&[Machine]) -> Exported) -> Exported {
        let (system, steps) = (self.system()?, self.selection.options.budget);
        let product = system.product(&mut Budget::new(steps)).map_err(|limit| {
            ExportError(format!("The product passes {}.", limit.limit(steps)))
        })?;
        let name = |state| system.configuration_name(product.configuration(state));
        let mut names = StateNames(product.dfa.states().map(name).collect());
        // Commas in the states' own names can make two names alike. All states then go by
        // their numbers.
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

    /// Calls `write` with the name and the diagram of the whole protocol.
    pub fn whole(self, write: impl FnOnce(&str, &Diagram) -> Exported) -> Exported {
        let model = self.model;
        let protocol = model.specifying(self.item);
        match diagram::of_protocol(model, protocol) {
            Some(diagram) => write(&model.name(protocol).text, &diagram),
            None if matches!(model.meanings[self.item], Meaning::Claim) => {
                Err(self.unfit())
            }
            None => Err(ExportError(format!(
                "{} is no protocol and implements none, so only its runs can be drawn.",
                code(self.name())
            ))),
        }
    }

    pub fn chart(self) -> Exported<Chart> {
        let model = self.model;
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
        let mut run = run.map_or_else(|| self.sample_run(), Ok)?;
        // A step may call a diagram's participant by its ID or by its drawn name.
        if let Some(alphabet) = model.alphabet(self.item) {
            for end in run.iter_mut().flat_map(|step| [&mut step.from, &mut step.to]) {
                if let Some(role) = alphabet.role(end) {
                    *end = alphabet.name(role).to_owned();
                }
            }
        }
        Ok(Chart::new(roles, &run))
    }

    /// A shortest run that finishes, or the first steps of one that goes on.
    pub fn sample_run(self) -> Exported<Vec<Step>> {
        const LENGTH: usize = 12;
        const MOST_STEPS_TRIED: usize = 1_000;
        let options = self.selection.options;
        if matches!(self.model.meanings[self.item], Meaning::Code) {
            let program = self.program()?;
            let (mut running, _) = program.start(self.item, options.network);
            let steps = std::iter::from_fn(|| {
                // Receives come first, so that the run keeps few messages in flight.
                let is_receive =
                    |(_, step): &(_, Step)| step.action == Some(Action::Receive);
                let receive =
                    running.steps(&program).take(MOST_STEPS_TRIED).find(is_receive);
                let (reduction, step) =
                    receive.or_else(|| running.steps(&program).next())?;
                running.reduce(&reduction, &program);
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
        Ok(moves.into_iter().map(|next| next.step(&system.alphabet)).collect())
    }

    /// `wanted`, with primes added until no item of the document has that name.
    pub fn fresh_name(self, wanted: String) -> String {
        let taken: FxHashSet<&str> = self.model.names_of(|_| true).collect();
        std::iter::successors(Some(wanted), |name| Some(format!("{name}'")))
            .find(|name| !taken.contains(&**name))
            .unwrap_or_default()
    }
}

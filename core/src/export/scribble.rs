//! A classical protocol in Scribble, for Scribble's own tools and for nuscr.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::identifiers::{Case, Identifiers};
use super::{ExportError, Exported, Subject};
use crate::budget::Budget;
use crate::check::merge::classical;
use crate::document::Model;
use crate::limits::MAX_MERGE_STEPS;
use crate::prose::code;
use crate::protocol::compile::Surroundings;
use crate::report::merge::cause;
use crate::syntax::tree::{Action, Body, Term, TermKind};

const KEYWORDS: &str = "module import type data sig protocol global local explicit aux role self accept connect disconnect wrap from to \
    choice at or rec continue do as par and interruptible with by throws catches nested calls new timed within reliable crash";

struct Writer<'a> {
    model: &'a Model,
    identifiers: Identifiers,
    /// By kind and name.
    names: BTreeMap<(&'static str, String), String>,
    text: String,
}

pub fn write(subject: Subject) -> Exported {
    let model = &subject.document.model;
    let item = model.specifying(subject.item);
    let refusal = |cause: &str| {
        ExportError(format!(
            "{} cannot be written in Scribble: {cause}.",
            code(subject.name())
        ))
    };
    let (protocol, form) = model
        .protocol(item)
        .zip(classical(model, item, &mut Budget::new(MAX_MERGE_STEPS)))
        .ok_or(refusal("it is no global protocol"))?;
    form.map_err(|it| refusal(&cause(it.0, &protocol.alphabet)))?;
    let printed = protocol.machine(&protocol.parts[0]).to_body();
    let term = match (model.tree.items[item].kind.bodies()[0], &printed) {
        _ if protocol.alphabet.role_count() == 0 => {
            return Err(refusal("it has no participants"));
        }
        (Body::Term(written), _)
            if is_scribble(written) && model.tree.items[item].kind.uses().is_empty() =>
        {
            written
        }
        (_, Body::Term(term)) => term,
        (_, Body::Automaton(_)) => {
            return Err(refusal("its loops are too tangled to be written out"));
        }
    };
    let mut writer = Writer {
        model,
        identifiers: Identifiers::new(KEYWORDS),
        names: BTreeMap::new(),
        text: String::new(),
    };
    let name = writer.name("Protocol", &model.name(item).text);
    let roles: Vec<String> = protocol
        .alphabet
        .names()
        .map(|it| format!("role {}", writer.name("Role", it)))
        .collect();
    writer.term(term, 1);
    let mut text = format!("module {name};\n\n");
    for ((_, sort), name) in writer.names.iter().filter(|it| it.0.0 == "Type") {
        let class = [("int", "Integer"), ("bool", "Boolean"), ("string", "String")]
            .into_iter()
            .find(|it| it.0 == sort);
        _ = writeln!(
            text,
            "type <java> \"java.lang.{}\" from \"rt.jar\" as {name};",
            class.map_or("Object", |it| it.1)
        );
    }
    Ok(format!(
        "{}\n\nglobal protocol {name}({}) {{\n{}}}\n",
        text.trim_end(),
        roles.join(", "),
        writer.text
    ))
}

/// Whether it has nothing that Scribble lacks, and each branch starts with its message.
fn is_scribble(term: &Term) -> bool {
    let is_own = match &term.kind {
        TermKind::Choice(branches) => branches.iter().all(|it| opening(it).is_some()),
        TermKind::End
        | TermKind::Action(_)
        | TermKind::Sequence(_)
        | TermKind::Rec(..)
        | TermKind::Name(_) => true,
        _ => false,
    };
    is_own && term.children().iter().all(is_scribble)
}

fn opening(term: &Term) -> Option<&Action> {
    match &term.kind {
        TermKind::Action(action) => Some(action),
        TermKind::Sequence(steps) => opening(&steps[0]),
        _ => None,
    }
}

impl Writer<'_> {
    fn name(&mut self, kind: &'static str, name: &str) -> String {
        let entry = self.names.entry((kind, name.to_owned()));
        entry
            .or_insert_with(|| self.identifiers.fresh(name, kind, Case::Kept))
            .clone()
    }

    fn line(&mut self, depth: usize, line: &str) {
        _ = writeln!(self.text, "{}{line}", "  ".repeat(depth));
    }

    fn ends(&mut self, action: &Action) -> [String; 2] {
        [&action.from, &action.to]
            .map(|it| self.name("Role", it.as_ref().map_or("", |it| &it.text)))
    }

    fn term(&mut self, term: &Term, depth: usize) {
        let line = match &term.kind {
            TermKind::Action(action) => {
                let ([from, to], model) = (self.ends(action), self.model);
                let label = if action.label.is_empty() {
                    String::new()
                } else {
                    self.name("m", &action.label)
                };
                let sorts: Vec<String> = action
                    .payload
                    .iter()
                    .map(|it| self.name("Type", &model.representative(&it.sort).plain()))
                    .collect();
                format!("{label}({}) from {from} to {to};", sorts.join(", "))
            }
            TermKind::Name(variable) => {
                format!("continue {};", self.name("Loop", &variable.text))
            }
            TermKind::Rec(variable, body) => {
                let opener = format!("rec {} {{", self.name("Loop", &variable.text));
                self.line(depth, &opener);
                self.term(body, depth + 1);
                "}".to_owned()
            }
            TermKind::Choice(branches) => {
                let [chooser, _] =
                    opening(&branches[0]).map(|it| self.ends(it)).unwrap_or_default();
                for (at, branch) in branches.iter().enumerate() {
                    self.line(
                        depth,
                        &if at == 0 {
                            format!("choice at {chooser} {{")
                        } else {
                            "} or {".to_owned()
                        },
                    );
                    self.term(branch, depth + 1);
                }
                "}".to_owned()
            }
            _ => return term.children().iter().for_each(|step| self.term(step, depth)),
        };
        self.line(depth, &line);
    }
}

//! A system as a program that runs, with a thread for each participant.

mod go;
mod rust;

use std::collections::BTreeMap;

pub use go::write as go;
pub use rust::write as rust;
use rustc_hash::FxHashMap;

use super::identifiers::{Case, Identifiers};
use super::{ExportError, Exported, Subject};
use crate::automata::{Letter, components};
use crate::order::Order;
use crate::prose::{code, count};
use crate::protocol::{Alphabet, Role};
use crate::run::{Action, Network, Step};
use crate::system::System;
use crate::types::{Base, Declarations, Type};

/// The most states and edges of a system that is written as a program.
const LARGEST: usize = 20_000;

/// After how many messages a system with a loop stops, unless its user says otherwise.
const USUAL_LIMIT: usize = 20;

/// What both languages need to know.
struct Program<'a> {
    system: &'a System,
    alphabet: &'a Alphabet,
    has_queues: bool,
    /// By letter, the name of its type and the types of its payload.
    messages: Vec<(String, Vec<Base>)>,
    /// The name of each opaque sort's type.
    sorts: BTreeMap<String, String>,
    /// The pairs that exchange anything.
    pairs: Vec<[Role; 2]>,
    limit: usize,
    identifiers: Identifiers,
}

impl<'a> Program<'a> {
    fn new(subject: Subject<'a>, reserved: &str) -> Exported<Self> {
        let (system, model) = (subject.system()?, &subject.document.model);
        let (alphabet, mut identifiers) = (&*system.alphabet, Identifiers::new(reserved));
        let refusal = |cause: String| {
            ExportError(format!(
                "{} cannot be written as a program: {cause}.",
                code(subject.name())
            ))
        };
        let has_queues = match subject.selection.options.network {
            Network::Rendezvous => false,
            Network::Fifo => true,
            Network::Mailbox | Network::Unordered => {
                return Err(refusal(
                    "channels give rendezvous or FIFO queues, and no other network"
                        .to_owned(),
                ));
            }
        };
        if alphabet.letter_count() == 0 {
            return Err(refusal("it has no messages".to_owned()));
        } else if system.size() > LARGEST {
            return Err(refusal(format!(
                "its automata pass the limit of {}",
                count(LARGEST, "states and edge")
            )));
        }
        let mut uses: FxHashMap<&str, usize> = FxHashMap::default();
        alphabet
            .letters()
            .for_each(|it| *uses.entry(&alphabet.message(it).label).or_default() += 1);
        let (mut sorts, mut messages) = (BTreeMap::new(), Vec::new());
        for letter in alphabet.letters() {
            let (Step { from, to, label, .. }, mut payload) =
                (alphabet.step(letter), Vec::new());
            for sort in &alphabet.message(letter).payload {
                let Type::Base(base) = model.type_of(sort) else {
                    return Err(refusal(format!(
                        "{} delegates an endpoint",
                        code(alphabet.show(letter, None))
                    )));
                };
                if let Base::Opaque(name) = &base {
                    sorts
                        .entry(name.clone())
                        .or_insert_with(|| identifiers.fresh(name, "Sort", Case::Upper));
                }
                payload.push(base);
            }
            let name = if uses[&*label] == 1 && !label.is_empty() {
                label
            } else {
                format!("{from} to {to} {label}")
            };
            messages.push((identifiers.fresh(&name, "Message", Case::Upper), payload));
        }
        let mut pairs: Vec<[Role; 2]> =
            alphabet.letters().map(|it| alphabet.ends(it)).collect();
        pairs.order();
        pairs.dedup();
        let has_loop = system.locals.iter().any(|local| {
            let component = components(
                local.len(),
                local.all_edges().map(|(from, edge)| (from, edge.to)),
            );
            local.all_edges().any(|(from, edge)| {
                component[from as usize] == component[edge.to as usize]
            })
        });
        let limit = if has_loop { USUAL_LIMIT } else { system.size() };
        Ok(Program {
            system,
            alphabet,
            has_queues,
            messages,
            sorts,
            pairs,
            limit,
            identifiers,
        })
    }

    /// Whether everyone is done before anything happens, and nothing can.
    fn is_over_at_once(&self) -> bool {
        let start = self.system.initial();
        let sends = |role: Role| {
            self.system
                .offers(&start, role)
                .iter()
                .any(|it| self.sends(role, it.letter))
        };
        let can_move = if self.has_queues {
            self.alphabet.roles().any(sends)
        } else {
            self.system.can_move(&start)
        };
        self.system.is_final(&start) && !can_move
    }

    fn sends(&self, role: Role, letter: Letter) -> bool {
        self.alphabet.ends(letter)[0] == role
    }

    fn pair_of(&self, letter: Letter) -> usize {
        self.pairs.partition_point(|it| *it < self.alphabet.ends(letter))
    }

    /// What is printed when a message is sent, and when it is received, as literals that
    /// both languages read. A rendezvous is printed once.
    fn lines(&self, letter: Letter) -> [String; 2] {
        let line = |action| Step { action, ..self.alphabet.step(letter) }.to_string();
        let texts = if self.has_queues {
            [Action::Send, Action::Receive].map(|it| line(Some(it)))
        } else {
            [line(None), String::new()]
        };
        texts.map(|text| {
            let is_hidden = |it: char| {
                let is_bidi =
                    matches!(it, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
                it.is_control() || it == '\u{feff}' || is_bidi
            };
            format!(
                "\"{}\"",
                text.replace(is_hidden, " ")
                    .replace('\\', "\\\\")
                    .replace('"', "\\\"")
            )
        })
    }

    fn type_name(&self, base: &Base, [int, bool, string]: [&'static str; 3]) -> &str {
        match base {
            Base::Int => int,
            Base::Bool => bool,
            Base::String => string,
            Base::Opaque(name) => &self.sorts[name],
        }
    }
}

/// Lines of code, each at its depth.
struct Code {
    text: String,
    indent: &'static str,
}

impl Code {
    fn line(&mut self, depth: usize, line: impl AsRef<str>) {
        self.text.extend([
            &self.indent.repeat(if line.as_ref().is_empty() { 0 } else { depth }),
            line.as_ref(),
            "\n",
        ]);
    }
}

//! A system as a program that runs, with a thread for each participant.
//!
//! The participants' code is the user's to edit. Below it goes a runtime, the same for
//! every system, which stands for the network: it learns what each participant offers,
//! and picks one of the moves that the semantics allows. Bare channels would not do,
//! since no participant can tell alone whether the run may stop, or whether the branch
//! that it wants will ever be accepted.

mod conditions;
mod go;
mod names;
mod outline;
mod rust;

use std::collections::{BTreeMap, BTreeSet};

pub use go::write as go;
pub use rust::write as rust;
use rustc_hash::FxHashMap;

use self::conditions::Conditions;
use self::names::{Stem, distinct_literals, literal, stems};
use super::{ExportError, Exported, Subject};
use crate::base::automata::{Dfa, Letter, State};
use crate::base::prose::{code, count};
use crate::model::protocol::{Alphabet, Role};
use crate::model::run::Network;
use crate::model::system::System;
use crate::model::types::{Base, Declarations, Type};

/// The most states and edges of a system that is written as a program.
const LARGEST: usize = 20_000;

/// After how many messages a system with a loop stops, unless its user says otherwise.
const USUAL_LIMIT: usize = 20;

// These comments mark the places that are the user's, alike in both languages.
const LOGIC: &str = "// TODO(logic)";
const VALUES: &str = "// TODO(values): say what to send.";
const GUARD: &str = "// TODO(guard): put a condition in place of true.";
const FIELDS: &str = "// TODO(fields): say what it holds.";

// These comments explain why there is nothing to do.
const SENDER_DECIDES: &str = "// The sender decides.";
const IDLE: &str = "// Nothing more happens here, though the state is not final.";

/// What the writers of Go and of Rust both need to know of a system.
struct Program<'a> {
    system: &'a System,
    alphabet: &'a Alphabet,
    has_queues: bool,
    /// The stem of each participant, indexed by its role.
    roles: Vec<Stem>,
    /// The string literal by which the runtime knows each participant, indexed by its
    /// role.
    role_literals: Vec<String>,
    /// The types of the payload of each message, indexed by its letter.
    payloads: Vec<Vec<Base>>,
    /// The name of each opaque sort's type.
    sorts: BTreeMap<String, String>,
    /// After how many messages it stops by default. With no loop it needs no limit.
    limit: Option<usize>,
    conditions: Conditions,
}

impl<'a> Program<'a> {
    fn new(subject: Subject<'a>) -> Exported<Self> {
        let (system, model) = (subject.system()?, subject.model);
        let alphabet = &*system.alphabet;
        let refusal = |cause: &str| {
            let name = code(subject.name());
            ExportError(format!("{name} cannot be written as a program: {cause}."))
        };
        let has_queues = match subject.selection.options.network {
            Network::Rendezvous => false,
            Network::Fifo => true,
            Network::Mailbox | Network::Unordered => {
                return Err(refusal(
                    "a program has rendezvous or FIFO queues, and no other network",
                ));
            }
        };
        if alphabet.letter_count() == 0 {
            return Err(refusal("it has no messages"));
        } else if system.size() > LARGEST {
            let limit = count(LARGEST, "states and edge");
            return Err(refusal(&format!("its automata pass the limit of {limit}")));
        }
        let payload = |letter: Letter| -> Exported<Vec<Base>> {
            let base = |sort| match model.type_of(sort) {
                Type::Base(base) => Ok(base),
                _ => {
                    let message = code(alphabet.show(letter, None));
                    Err(refusal(&format!("{message} delegates an endpoint")))
                }
            };
            alphabet.message(letter).payload.iter().map(base).collect()
        };
        let payloads = alphabet.letters().map(payload).collect::<Exported<Vec<_>>>()?;
        Ok(Program {
            system,
            alphabet,
            has_queues,
            roles: stems(alphabet.names()),
            role_literals: distinct_literals(alphabet.names()),
            sorts: sort_names(&payloads),
            payloads,
            limit: system.locals.iter().any(Dfa::has_loop).then_some(USUAL_LIMIT),
            conditions: Conditions::new(subject, alphabet),
        })
    }

    fn sends(&self, role: Role, letter: Letter) -> bool {
        self.alphabet.ends(letter)[0] == role
    }

    /// The comments on when `role` may send each message that it can in `state`.
    fn guards(&self, role: Role, state: State) -> impl Iterator<Item = &String> {
        let letters = self.system.local(role).edges(state).iter().map(|edge| edge.letter);
        let sent = letters.filter(move |letter| self.sends(role, *letter));
        sent.flat_map(|letter| self.conditions.guards(letter))
    }

    /// Whether all that `role` can do in `state` is to listen to one sender.
    fn sender_decides(&self, role: Role, state: State) -> bool {
        let edges = self.system.local(role).edges(state);
        let ends = [self.alphabet.partner(edges[0].letter, role), role];
        edges.iter().all(|edge| self.alphabet.ends(edge.letter) == ends)
    }

    /// The messages that bring `role` a value, each of which gets a variable.
    fn received_values(&self, role: Role) -> Vec<Letter> {
        let mut letters = self.system.local(role).letters();
        letters.retain(|letter| {
            !self.sends(role, *letter) && !self.payloads[letter.index()].is_empty()
        });
        letters
    }

    /// A stem for each of `letters`. It is the label, followed by `ends` if the label
    /// alone does not tell the letter from the others.
    fn message_stems(
        &self,
        letters: &[Letter],
        ends: impl Fn([&str; 2]) -> String,
    ) -> Vec<Stem> {
        let label = |letter: Letter| &*self.alphabet.message(letter).label;
        let mut uses: FxHashMap<&str, usize> = FxHashMap::default();
        letters
            .iter()
            .for_each(|letter| *uses.entry(label(*letter)).or_default() += 1);
        stems(letters.iter().map(|&letter| match label(letter) {
            label if uses[label] == 1 && !label.is_empty() => label.to_owned(),
            label => {
                let names = self.alphabet.ends(letter).map(|end| self.alphabet.name(end));
                format!("{label} {}", ends(names))
            }
        }))
    }

    /// A message's sender, receiver and text, as literals with commas between them.
    fn route(&self, letter: Letter) -> String {
        let [from, to] =
            self.alphabet.ends(letter).map(|end| &self.role_literals[end.index()]);
        format!("{from}, {to}, {}", literal(&self.alphabet.step(letter).message()))
    }

    /// Picks, from a language's words for the built-in types, the one for `base`. An
    /// opaque sort gives its type's name, and then `suffix`.
    fn spell(&self, base: &Base, [int, bool, string]: [&str; 3], suffix: &str) -> String {
        match base {
            Base::Int => int.to_owned(),
            Base::Bool => bool.to_owned(),
            Base::String => string.to_owned(),
            Base::Opaque(name) => format!("{}{suffix}", self.sorts[name]),
        }
    }
}

fn sort_names(payloads: &[Vec<Base>]) -> BTreeMap<String, String> {
    let opaque = payloads.iter().flatten().filter_map(|base| match base {
        Base::Opaque(name) => Some(name),
        _ => None,
    });
    let names = BTreeSet::from_iter(opaque);
    let types = stems(names.iter())
        .into_iter()
        .map(|stem| format!("Sort{}", stem.camel));
    names.into_iter().cloned().zip(types).collect()
}

/// Lines of code, which are indented as they are added.
struct Code {
    text: String,
    indent: &'static str,
    depth: usize,
}

impl Code {
    fn new(opening: &str, indent: &'static str) -> Code {
        Code { text: opening.to_owned(), indent, depth: 0 }
    }

    fn line(&mut self, line: impl AsRef<str>) {
        self.text
            .extend([&self.indent.repeat(self.depth), line.as_ref(), "\n"]);
    }

    fn lines<'l>(&mut self, lines: impl IntoIterator<Item = &'l String>) {
        lines.into_iter().for_each(|line| self.line(line.trim_end()));
    }

    /// Adds lines that stand apart from what is before them, if there are any.
    fn paragraph(&mut self, lines: &[String]) {
        if !lines.is_empty() {
            self.gap();
            self.lines(lines);
        }
    }

    /// Adds an empty line, unless this is the start of a block.
    fn gap(&mut self) {
        if !self.text.ends_with("{\n") {
            self.text.push('\n');
        }
    }

    /// Adds a line, and indents those after it.
    fn open(&mut self, line: impl AsRef<str>) {
        self.line(line);
        self.depth += 1;
    }

    /// Ends the indentation, with a closing brace.
    fn close(&mut self) {
        self.depth -= 1;
        self.line("}");
    }
}

//! Writes a system as a Rust program. Each local state is a type, and each step consumes
//! one and gives the next, so a message out of turn does not compile.
//!
//! The prefixes of the user's names are `run_`, `role_`, `send_`, `receive_`, `got_`,
//! `Send`, `Receive` and `Sort`. The runtime is a module that sees none of them. The
//! program compiles in every edition, since a bare `rustc` takes the oldest.

mod logic;
mod states;

use std::collections::BTreeMap;

use super::names::Stem;
use super::outline::Outline;
use super::{Code, Exported, FIELDS, Program, Subject};
use crate::base::automata::{Dfa, Letter};
use crate::base::budget::Budget;
use crate::model::protocol::Role;

const OPENING: &str = "\
//! This program was written by Rendez. Compile it with `rustc`, or as a crate's `main.rs`.
//! Each participant is a thread, and the places marked TODO are yours.
//! A variable whose name starts with `got` holds the values of the latest such message.
";

/// Names from several scripts are the user's choice, and no cause for a warning.
const ALLOW_ANY_SCRIPT: &str =
    "#![allow(confusable_idents, mixed_script_confusables, uncommon_codepoints)]\n";

/// The widths past which rustfmt puts each item of a list on its own line: that of the
/// whole line, and that of the items of a call, a tuple or an array.
const LINE_WIDTH: usize = 100;
const ITEMS_WIDTH: usize = 60;

/// What the two parts of a participant's code, its logic and its states, both need.
struct Participant<'a> {
    program: &'a Program<'a>,
    role: Role,
    local: &'a Dfa,
    outline: Outline,
    /// The stem of each message that it sends or receives.
    messages: BTreeMap<Letter, Stem>,
}

pub fn write(subject: Subject) -> Exported {
    let program = &Program::new(subject)?;
    let budget = &mut Budget::new(subject.selection.options.budget);
    let is_never_refused =
        program.has_queues || program.system.refusal(budget) == Ok(None);
    let roles = program.alphabet.roles();
    let participants = Vec::from_iter(roles.map(|role| Participant::new(program, role)));
    let code = &mut Code::new("", "    ");
    code.paragraph(&program.conditions.summary);
    participants
        .iter()
        .for_each(|participant| participant.write_logic(code));
    for name in program.sorts.values() {
        code.gap();
        code.line("#[derive(Clone, Debug, Default)]");
        code.open(format!("pub struct {name} {{"));
        code.line(FIELDS);
        code.close();
    }
    main(program, code);
    code.gap();
    code.line("// The rest needs no editing.");
    code.gap();
    code.line(
        "/// The protocol's messages, and a type for each state of each participant.",
    );
    code.line("#[allow(dead_code, unused_imports, clippy::enum_variant_names)]");
    code.open("mod protocol {");
    code.line("use super::runtime::{Endpoint, Message, STOP};");
    code.line("use super::*;");
    code.gap();
    code.line("#[rustfmt::skip]");
    code.open("pub const MESSAGES: &[Message] = &[");
    for letter in program.alphabet.letters() {
        code.line(format!("({}),", program.route(letter)));
    }
    code.depth -= 1;
    code.line("];");
    for participant in &participants {
        participant.write_states(code, is_never_refused);
    }
    code.close();
    code.gap();
    let allowance = if code.text.is_ascii() { "" } else { ALLOW_ANY_SCRIPT };
    Ok([OPENING, allowance, &code.text, include_str!("runtime.rs.in")].concat())
}

fn main(program: &Program, code: &mut Code) {
    code.gap();
    code.open("fn main() -> std::process::ExitCode {");
    code.line(format!("let has_queues = {};", program.has_queues));
    code.line("let mut session = runtime::Session::new(protocol::MESSAGES, has_queues);");
    for (stem, name) in program.roles.iter().zip(&program.role_literals) {
        code.line(format!("session.spawn({name}, run_{});", stem.snake));
    }
    code.line(
        "// This is the most messages to send, unless the program is given a number.",
    );
    code.line(format!("session.run({:?})", program.limit));
    code.close();
}

impl<'a> Participant<'a> {
    fn new(program: &'a Program<'a>, role: Role) -> Self {
        let local = program.system.local(role);
        let (sent, received): (Vec<Letter>, Vec<Letter>) = local
            .letters()
            .into_iter()
            .partition(|letter| program.sends(role, *letter));
        let mut stems = program.message_stems(&sent, |[_, to]| format!("to {to}"));
        stems
            .extend(program.message_stems(&received, |[from, _]| format!("from {from}")));
        let messages = sent.into_iter().chain(received).zip(stems).collect();
        Participant {
            program,
            role,
            local,
            outline: Outline::new(local),
            messages,
        }
    }

    fn module(&self) -> String {
        format!("role_{}", self.program.roles[self.role.index()].snake)
    }

    fn sends(&self, letter: Letter) -> bool {
        self.program.sends(self.role, letter)
    }

    /// The name of the method that sends or receives a message.
    fn method(&self, letter: Letter) -> String {
        let verb = if self.sends(letter) { "send" } else { "receive" };
        format!("{verb}_{}", self.messages[&letter].snake)
    }

    /// The name of a message as a branch of a choice.
    fn variant(&self, letter: Letter) -> String {
        let verb = if self.sends(letter) { "Send" } else { "Receive" };
        format!("{verb}{}", self.messages[&letter].camel)
    }

    /// The types of a message's values.
    fn types(&self, letter: Letter) -> Vec<String> {
        let payload = self.program.payloads[letter.index()].iter();
        payload
            .map(|base| self.program.spell(base, ["i64", "bool", "String"], ""))
            .collect()
    }
}

impl Code {
    /// Writes a list between `before` and `after`. It takes a line for each item if the
    /// items are wider than `width`, or the line would be too long.
    fn list(&mut self, before: &str, items: &[String], after: &str, width: usize) {
        let joined = items.join(", ");
        let line = format!("{before}{joined}{after}");
        let indent = self.depth * self.indent.len();
        if items.is_empty() || joined.len() <= width && indent + line.len() <= LINE_WIDTH
        {
            return self.line(line);
        }
        self.open(before);
        items.iter().for_each(|item| self.line(format!("{item},")));
        self.depth -= 1;
        self.line(after);
    }
}

/// A tuple of the parts, except that one part stands for itself.
fn tuple(parts: &[String]) -> String {
    match parts {
        [only] => only.clone(),
        all => format!("({})", all.join(", ")),
    }
}

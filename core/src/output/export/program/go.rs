//! Writes a system as a Go program. Each participant is a function, and each message is a
//! struct.
//!
//! The prefixes of the user's names are `run`, `Msg`, `Sort`, `on` and `got`. No name in
//! `runtime.go` may be one of these followed by a capital or a digit.

use super::names::Stem;
use super::outline::{Block, Ending, Outline, Shape};
use super::{
    Code, Exported, FIELDS, GUARD, IDLE, LOGIC, Program, SENDER_DECIDES, Subject, VALUES,
};
use crate::base::automata::{Letter, State};
use crate::model::protocol::Role;

const OPENING: &str = r#"// This program was written by Rendez. Run it with `go run`.
// Each participant is a goroutine, and the places marked TODO are yours.
// A variable whose name starts with "got" holds the latest such message.
package main

import (
	"flag"
	"fmt"
	"math/rand"
	"os"
	"strings"
	"time"
)
"#;

const DECIDE: &str = "// TODO(decide): put a branch in place of atRandom.";

/// The value of `-messages` that stands for no limit.
const NO_LIMIT: &str = "-1";

struct Writer<'a> {
    program: &'a Program<'a>,
    /// The stem of each message, indexed by its letter.
    messages: Vec<Stem>,
    code: Code,
}

pub fn write(subject: Subject) -> Exported {
    let program = &Program::new(subject)?;
    let letters = Vec::from_iter(program.alphabet.letters());
    let messages =
        program.message_stems(&letters, |[from, to]| format!("{from} to {to}"));
    let mut writer = Writer { program, messages, code: Code::new(OPENING, "\t") };
    writer.code.paragraph(&program.conditions.summary);
    program.alphabet.roles().for_each(|role| writer.participant(role));
    writer.sorts();
    writer.main();
    writer.code.gap();
    writer
        .code
        .line("// The rest needs no editing. First come the protocol's messages.");
    letters.iter().for_each(|letter| writer.message(*letter));
    writer.code.gap();
    Ok(writer.code.text + include_str!("runtime.go"))
}

impl Writer<'_> {
    fn name(&self, letter: Letter) -> String {
        self.messages[letter.index()].camel.clone()
    }

    fn participant(&mut self, role: Role) {
        let Outline { shape, blocks } = Outline::new(self.program.system.local(role));
        let name = &self.program.roles[role.index()].camel;
        self.code.gap();
        self.code.open(format!("func run{name}(me *participant) {{"));
        for letter in self.program.received_values(role) {
            self.code.line(format!("var got{0} Msg{0}", self.name(letter)));
        }
        match shape {
            Shape::Straight => self.block(role, shape, &blocks[&0]),
            Shape::Loop => {
                self.code.open("for {");
                self.block(role, shape, &blocks[&0]);
                self.code.close();
            }
            Shape::Switch => {
                self.code.open("for state := 0; ; {");
                self.code.open("switch state {");
                for (state, block) in &blocks {
                    self.case(&state.to_string());
                    self.block(role, shape, block);
                }
                self.code.close();
                self.code.close();
            }
        }
        self.code.close();
    }

    /// Starts a case, which gofmt sets level with its `switch`.
    fn case(&mut self, value: &str) {
        self.code.depth -= 1;
        self.code.open(format!("case {value}:"));
    }

    fn block(&mut self, role: Role, shape: Shape, block: &Block) {
        block.steps.iter().for_each(|edge| self.step(role, edge.letter));
        let last = block.steps.last();
        if !matches!(block.ending, Ending::Choice { .. })
            && last.is_none_or(|edge| self.program.sends(role, edge.letter))
        {
            self.code.line(LOGIC);
        }
        match &block.ending {
            Ending::Jump(_) if shape == Shape::Loop => {}
            Ending::Jump(state) => self.code.line(format!("state = {state}")),
            Ending::Finish => self.leave(shape, "me.finish()"),
            Ending::Idle => self.leave(shape, IDLE),
            Ending::Choice { state, branches } => {
                self.choice(role, shape, *state, branches)
            }
        }
    }

    /// Writes a participant's last line, and leaves its loop if it has one.
    fn leave(&mut self, shape: Shape, line: &str) {
        self.code.line(line);
        if shape != Shape::Straight {
            self.code.line("return");
        }
    }

    fn step(&mut self, role: Role, letter: Letter) {
        let (program, name) = (self.program, self.name(letter));
        let payload = &program.payloads[letter.index()];
        if program.sends(role, letter) {
            let fields = Vec::from_iter(payload.iter().zip(1..).map(|(base, number)| {
                let zero = program.spell(base, ["0", "false", "\"\""], "{}");
                format!("Value{number}: {zero}")
            }));
            if !fields.is_empty() {
                self.code.line(VALUES);
                self.code.lines(program.conditions.values(letter));
            }
            self.code.line(format!("me.send(Msg{name}{{{}}})", fields.join(", ")));
        } else if payload.is_empty() {
            self.code.line(format!("receive[Msg{name}](me)"));
            self.code.line(LOGIC);
        } else {
            self.code.line(format!("got{name} = receive[Msg{name}](me)"));
            self.code.line(format!("_ = got{name} {LOGIC}"));
        }
    }

    fn choice(&mut self, role: Role, shape: Shape, state: State, branches: &[Block]) {
        let local = self.program.system.local(role);
        let edges = local.edges(state).iter();
        let names =
            Vec::from_iter(edges.map(|edge| format!("on{}", self.name(edge.letter))));
        let stop = local.is_final(state).then_some("stop");
        self.code.line(GUARD);
        self.code.lines(self.program.guards(role, state));
        for name in names.iter().map(String::as_str).chain(stop) {
            self.code.line(format!("me.offer({name}, true)"));
        }
        if self.program.sender_decides(role, state) {
            self.code.line(SENDER_DECIDES);
            self.code.open("switch me.choose(atRandom) {");
        } else {
            self.code.line(DECIDE);
            self.code.line("wish := atRandom");
            self.code.open("switch me.choose(wish) {");
        }
        for (name, branch) in names.iter().zip(branches) {
            self.case(name);
            self.block(role, shape, branch);
        }
        if let Some(stop) = stop {
            self.case(stop);
            self.leave(shape, LOGIC);
        }
        self.code.close();
    }

    fn sorts(&mut self) {
        for name in self.program.sorts.values() {
            self.code.gap();
            self.code.open(format!("type {name} struct {{"));
            self.code.line(FIELDS);
            self.code.close();
        }
    }

    fn main(&mut self) {
        let (program, code) = (self.program, &mut self.code);
        let limit = program.limit.map_or(NO_LIMIT.to_owned(), |limit| limit.to_string());
        code.gap();
        code.open("func main() {");
        code.line(format!(
            "limit := flag.Int(\"messages\", {limit}, \"the most messages to send, or {NO_LIMIT} for no limit\")"
        ));
        code.line("flag.Parse()");
        code.line(format!(
            "s := &session{{hasQueues: {}, limit: *limit}}",
            program.has_queues
        ));
        for (stem, name) in program.roles.iter().zip(&program.role_literals) {
            code.line(format!("s.add({name}, run{})", stem.camel));
        }
        code.open("if !s.run() {");
        code.line("os.Exit(deadlockStatus)");
        code.close();
        code.close();
    }

    fn message(&mut self, letter: Letter) {
        let (program, name) = (self.program, self.name(letter));
        let (payload, code) = (&program.payloads[letter.index()], &mut self.code);
        code.gap();
        if payload.is_empty() {
            code.line(format!("type Msg{name} struct{{}}"));
        } else {
            let width = payload.len().to_string().len();
            code.open(format!("type Msg{name} struct {{"));
            for (base, number) in payload.iter().zip(1..) {
                let kind = program.spell(base, ["int", "bool", "string"], "");
                code.line(format!("Value{number:<width$} {kind}"));
            }
            code.close();
        }
        code.gap();
        code.line(format!("var on{name} = &branch{{{}}}", program.route(letter)));
        code.gap();
        code.open(format!("func (Msg{name}) branch() *branch {{"));
        code.line(format!("return on{name}"));
        code.close();
    }
}

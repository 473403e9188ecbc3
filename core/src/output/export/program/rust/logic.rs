//! A participant's function, which is the part of a Rust program that the user edits.

use super::super::outline::{Block, Ending, Shape};
use super::super::{Code, GUARD, IDLE, LOGIC, SENDER_DECIDES, VALUES};
use super::{ITEMS_WIDTH, Participant, tuple};
use crate::base::automata::{Letter, State};

impl Participant<'_> {
    pub(super) fn write_logic(&self, code: &mut Code) {
        let (shape, blocks) = (self.outline.shape, &self.outline.blocks);
        let (name, module) =
            (&self.program.roles[self.role.index()].snake, self.module());
        let received = self.program.received_values(self.role);
        code.gap();
        if !received.is_empty() {
            code.line("#[allow(unused_variables, unused_assignments)]");
        }
        let parameter = if shape == Shape::Loop { "mut start" } else { "me" };
        code.open(format!("fn run_{name}({parameter}: protocol::{module}::S0) {{"));
        let has_choice = matches!(blocks[&0].ending, Ending::Choice { .. });
        if has_choice || shape == Shape::Switch {
            code.line(format!("use protocol::{module}::*;"));
        }
        for letter in received {
            let name = &self.messages[&letter].snake;
            let (kind, zero) = (tuple(&self.types(letter)), tuple(&self.zeros(letter)));
            code.line(format!("let mut got_{name}: {kind} = {zero};"));
        }
        match shape {
            Shape::Straight => self.block(code, &blocks[&0]),
            Shape::Loop => {
                code.open("loop {");
                code.line("let me = start;");
                self.block(code, &blocks[&0]);
                code.close();
            }
            Shape::Switch => {
                code.line("let mut state = State::S0(me);");
                code.open("loop {");
                code.open("match state {");
                for (state, block) in blocks {
                    code.open(format!("State::S{state}(me) => {{"));
                    self.block(code, block);
                    code.close();
                }
                code.close();
                code.close();
            }
        }
        code.close();
    }

    /// The values that a message has until the user gives it others.
    fn zeros(&self, letter: Letter) -> Vec<String> {
        let zero = |base| {
            self.program
                .spell(base, ["0", "false", "String::new()"], "::default()")
        };
        self.program.payloads[letter.index()].iter().map(zero).collect()
    }

    fn block(&self, code: &mut Code, block: &Block) {
        block.steps.iter().for_each(|edge| self.step(code, edge.letter));
        if !matches!(block.ending, Ending::Choice { .. })
            && block.steps.last().is_none_or(|edge| self.sends(edge.letter))
        {
            code.line(LOGIC);
        }
        match &block.ending {
            Ending::Jump(_) if self.outline.shape == Shape::Loop => {
                code.line("start = me;")
            }
            Ending::Jump(state) => code.line(format!("state = State::S{state}(me);")),
            Ending::Finish => self.leave(code, "me.finish();"),
            Ending::Idle => {
                code.line(IDLE);
                self.leave(code, "drop(me);");
            }
            Ending::Choice { state, branches } => self.choice(code, *state, branches),
        }
    }

    /// Writes a participant's last line, and leaves its loop if it has one.
    fn leave(&self, code: &mut Code, line: &str) {
        code.line(line);
        if self.outline.shape != Shape::Straight {
            code.line("return;");
        }
    }

    fn step(&self, code: &mut Code, letter: Letter) {
        let (method, zeros) = (self.method(letter), self.zeros(letter));
        if self.sends(letter) {
            if !zeros.is_empty() {
                code.line(VALUES);
                code.lines(self.program.conditions.values(letter));
            }
            return code.list(
                &format!("let me = me.{method}("),
                &zeros,
                ");",
                ITEMS_WIDTH,
            );
        }
        if zeros.is_empty() {
            code.line(format!("let me = me.{method}();"));
        } else {
            code.line(format!("let (value, me) = me.{method}();"));
            code.line(format!("got_{} = value;", self.messages[&letter].snake));
        }
        code.line(LOGIC);
    }

    fn choice(&self, code: &mut Code, state: State, branches: &[Block]) {
        let variants = self.variants(state);
        code.line(GUARD);
        code.lines(self.program.guards(self.role, state));
        for variant in &variants {
            code.line(format!("let me = me.guard(Branch{state}::{variant}, true);"));
        }
        if self.program.sender_decides(self.role, state) {
            code.line(SENDER_DECIDES);
            code.open("match me.choose(None) {");
        } else {
            code.line(format!(
                "// TODO(decide): put Some(Branch{state}::...) in place of None, which is random."
            ));
            code.line("let wish = None;");
            code.open("match me.choose(wish) {");
        }
        for (variant, branch) in variants.iter().zip(branches) {
            code.open(format!("Chosen{state}::{variant}(me) => {{"));
            self.block(code, branch);
            code.close();
        }
        if self.local.is_final(state) {
            code.open(format!("Chosen{state}::Stop => {{"));
            self.leave(code, LOGIC);
            code.close();
        }
        code.close();
    }
}

//! Writes a process, whether in a derivation or as a running thread.

use super::local::{Notation, payload};
use super::text::{Kind, Style, Text};
use crate::model::program::{Operand, Prefix, Program, Slot, Term, Transfer, Use};
use crate::syntax::print::Quoted;
use crate::syntax::tree::{Join, ProcessId};

/// The loosest operator that a position admits without brackets.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Level {
    /// Nothing follows, so a `new` may reach to the right.
    Parallel,
    Choice,
    Prefix,
}

/// Gives the text of the value that a name has in a running thread, if it has one yet.
pub type Values<'a, 'w> = &'w dyn Fn(Use<'a>) -> Option<String>;

pub struct Writer<'a, 'w> {
    pub program: &'w Program<'a>,
    pub notation: Notation,
    /// A running thread has values, which are written in place of their names. Since its
    /// text is never parsed, it also has no quotes around labels and the like, and no
    /// brackets around a choice between `then` and `else`.
    pub values: Option<Values<'a, 'w>>,
    /// Gives the abbreviation of a subterm that is not to be written out.
    pub name: &'w mut dyn FnMut(ProcessId) -> Option<String>,
    /// Writing stops once the text is longer, which also bounds the recursion.
    pub room: usize,
}

impl<'a> Writer<'a, '_> {
    pub fn write(&mut self, term: ProcessId, text: &mut Text) {
        text.open(false);
        self.operator(term, Level::Parallel, text);
        text.close();
    }

    /// Writes a subterm or its abbreviation, unless the room is used up.
    pub fn part(&mut self, term: ProcessId, level: Level, text: &mut Text) {
        if text.length() <= self.room {
            match (self.name)(term) {
                Some(name) => text.put(Kind::Variable, name),
                None => self.operator(term, level, text),
            }
        }
    }

    fn operator(&mut self, term: ProcessId, level: Level, text: &mut Text) {
        let style = |own: Level| Style { is_bracketed: own < level, is_spread: false };
        match self.program.term(term) {
            Term::Zero => text.put(Kind::Keyword, "0"),
            Term::Call { name, arguments, .. } => {
                text.put(Kind::Name, self.spelling(&name.text));
                payload(arguments, text, |argument, text| self.operand(argument, text));
            }
            Term::New { session, system, body, .. } => {
                let is_textbook = self.notation == Notation::Textbook;
                let is_bracketed = !is_textbook && level > Level::Parallel;
                if is_textbook || is_bracketed {
                    text.punctuate("(");
                }
                if is_textbook {
                    text.put(Kind::Keyword, "ν");
                } else {
                    text.put(Kind::Keyword, "new");
                    text.punctuate(" ");
                }
                if session.is_binary {
                    // Its type is named by the text `x y : S`.
                    words(&system.text, text);
                } else {
                    self.slot(session, text);
                    text.punctuate(" : ");
                    text.put(Kind::Name, self.spelling(&system.text));
                }
                if is_textbook {
                    text.punctuate(")");
                } else {
                    text.punctuate(" ");
                    text.put(Kind::Keyword, "in");
                }
                text.space(2);
                // A textbook's restriction binds as tightly as a prefix.
                self.part(
                    *body,
                    if is_textbook { Level::Prefix } else { Level::Parallel },
                    text,
                );
                if is_bracketed {
                    text.punctuate(")");
                }
            }
            Term::Join { written, variable, .. } => {
                self.join(written, variable, text);
                self.continuation(written.next, text);
            }
            Term::If { condition, branches } => {
                self.condition(condition, *branches, level > Level::Parallel, text)
            }
            Term::Parallel(threads) => {
                let count = threads.len().min(self.room);
                text.infix("|", count, style(Level::Parallel), |text, at| {
                    text.open(false);
                    self.part(threads[at], Level::Choice, text);
                    text.close();
                });
            }
            Term::Choice(branches) if branches.len() == 1 => {
                self.branch(&branches[0], text)
            }
            Term::Choice(branches) => {
                let count = branches.len().min(self.room);
                text.infix("+", count, style(Level::Choice), |text, at| {
                    text.open(false);
                    self.branch(&branches[at], text);
                    text.close();
                });
            }
        }
    }

    fn condition(
        &mut self,
        condition: &Operand<'a>,
        [yes, no]: [ProcessId; 2],
        is_bracketed: bool,
        text: &mut Text,
    ) {
        text.open(false);
        if is_bracketed {
            text.punctuate("(");
        }
        text.put(Kind::Keyword, "if");
        text.punctuate(" ");
        self.operand(condition, text);
        let middle = if self.values.is_some() { Level::Choice } else { Level::Prefix };
        for (word, branch, level) in [("then", yes, middle), ("else", no, Level::Prefix)]
        {
            text.split(2, true);
            text.open(false);
            text.put(Kind::Keyword, word);
            text.punctuate(" ");
            self.part(branch, level, text);
            text.close();
        }
        if is_bracketed {
            text.punctuate(")");
        }
        text.close();
    }

    fn branch(&mut self, branch: &Prefix<'a>, text: &mut Text) {
        self.prefix(branch, text);
        self.continuation(branch.next, text);
    }

    /// Writes an `accept` or a `request`, without what follows it.
    pub fn join(&self, written: &Join, variable: &Slot<'a>, text: &mut Text) {
        text.put(Kind::Keyword, written.word.spelling());
        text.punctuate(" ");
        text.put(Kind::Name, self.spelling(&written.service.text));
        written.role.iter().for_each(|role| index(&role.text, text));
        payload(&[variable], text, |variable, text| self.slot(variable, text));
    }

    /// Writes the send or receive with which a branch starts.
    pub fn prefix(&self, branch: &Prefix<'a>, text: &mut Text) {
        self.operand(&Operand::Use(branch.subject), text);
        branch.peer.into_iter().for_each(|peer| index(peer, text));
        text.last_resort(4);
        text.put(Kind::Operator, if branch.sends() { "!" } else { "?" });
        if !branch.label.is_empty() {
            text.put(Kind::Label, self.spelling(branch.label));
        }
        match &branch.transfer {
            _ if branch.arity() == 0 && !branch.label.is_empty() => {}
            Transfer::Send(operands) => {
                payload(operands, text, |operand, text| self.operand(operand, text))
            }
            Transfer::Receive(variables) => {
                payload(variables, text, |variable, text| self.slot(variable, text))
            }
        }
    }

    /// Writes what follows a prefix, from its dot on. Only a textbook writes a
    /// last `0`.
    pub fn continuation(&mut self, next: ProcessId, text: &mut Text) {
        let is_last = matches!(self.program.term(next), Term::Zero);
        if !is_last || self.notation == Notation::Textbook {
            text.punctuate(" .");
            text.space(2);
            self.part(next, Level::Prefix, text);
        }
    }

    pub fn operand(&self, operand: &Operand<'a>, text: &mut Text) {
        let value = |mention| self.values.and_then(|values| values(mention));
        match *operand {
            Operand::Constant(constant, _) => {
                text.put(Kind::Literal, constant.to_string())
            }
            Operand::Operation(..) => {
                let name = |mention: Use<'a>| {
                    value(mention).unwrap_or_else(|| mention.written.to_string())
                };
                words(&self.program.show(*operand, &name), text)
            }
            Operand::Use(mention) if self.values.is_some() => {
                let shown = value(mention).unwrap_or_else(|| mention.written.to_string());
                text.put(Kind::Name, shown)
            }
            Operand::Use(mention) => {
                text.put(Kind::Name, self.spelling(&mention.written.name.text));
                mention.written.role.iter().for_each(|role| index(&role.text, text));
            }
        }
    }

    fn slot(&self, bound: &Slot, text: &mut Text) {
        match self.values {
            Some(_) => text.put(Kind::Name, bound.to_string()),
            None => slot(bound, text),
        }
    }

    fn spelling(&self, name: &str) -> String {
        if self.values.is_some() { name.to_owned() } else { Quoted(name).to_string() }
    }
}

/// Writes a variable, a session or an endpoint as a document would have it.
pub fn slot(slot: &Slot, text: &mut Text) {
    text.put(Kind::Name, Quoted(slot.name).to_string());
    slot.spelling().1.into_iter().for_each(|role| index(role, text));
}

/// Adds text as the user wrote it, which may be broken at any space outside a string.
pub fn words(written: &str, text: &mut Text) {
    let (mut is_quoted, mut is_escaped) = (false, false);
    let is_gap = |character: char| {
        is_quoted ^= character == '"' && !is_escaped;
        is_escaped = character == '\\' && !is_escaped;
        character == ' ' && !is_quoted
    };
    for (at, word) in written.split(is_gap).enumerate() {
        if at > 0 {
            text.space(4);
        }
        text.put(Kind::Words, word);
    }
}

fn index(role: &str, text: &mut Text) {
    text.punctuate("[");
    text.put(Kind::Role, role);
    text.punctuate("]");
}

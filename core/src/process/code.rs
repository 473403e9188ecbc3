//! Writes a process term with the values of its free names filled in, cut to a length.

use crate::process::Program;
use crate::prose::message;
use crate::syntax::tree::{Branch, Direction, ProcessId, ProcessKind, Reference, Value};

pub struct Printer<'a, 'p> {
    pub program: &'p Program<'a>,
    /// The text of a reference's value, if it has one yet.
    pub value: &'p dyn Fn(&'a Reference) -> Option<String>,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Parallel,
    Choice,
    Prefix,
}

impl<'a> Printer<'a, '_> {
    pub fn prefix(&self, branch: &'a Branch) -> String {
        let sign = if matches!(branch.direction, Direction::Send(_)) { '!' } else { '?' };
        format!(
            "{}[{}]{sign}{}",
            self.reference(&branch.endpoint),
            branch.peer.text,
            self.message(branch)
        )
    }

    /// A prefix's label, with its values or variables.
    pub fn message(&self, branch: &'a Branch) -> String {
        let payload = match &branch.direction {
            Direction::Send(values) => self.values(values),
            Direction::Receive(names) => {
                names.iter().map(|name| name.text.clone()).collect()
            }
        };
        message(&branch.label.text, &payload)
    }

    /// What follows a prefix, from its dot on.
    pub fn continuation(&self, branch: &'a Branch, room: usize) -> String {
        let mut text = String::new();
        self.after(branch, room, &mut text);
        crate::prose::shorten(&text, room)
    }

    pub fn term(&self, term: ProcessId, room: usize) -> String {
        let mut text = String::new();
        self.write(term, Level::Parallel, room, &mut text);
        crate::prose::shorten(&text, room)
    }

    fn reference(&self, reference: &'a Reference) -> String {
        (self.value)(reference).unwrap_or_else(|| reference.to_string())
    }

    fn values(&self, values: &'a [Value]) -> Vec<String> {
        let text = |value: &'a Value| match value {
            Value::Reference(reference) => self.reference(reference),
            Value::Literal { text, .. } => text.clone(),
        };
        values.iter().map(text).collect()
    }

    fn after(&self, branch: &'a Branch, room: usize, text: &mut String) {
        if !matches!(self.program.term(branch.next), ProcessKind::Zero) {
            *text += " . ";
            self.write(branch.next, Level::Prefix, room, text);
        }
    }

    /// Stops once the text is past `room`, which also bounds the recursion.
    fn write(&self, term: ProcessId, level: Level, room: usize, text: &mut String) {
        if text.chars().count() > room {
            return;
        }
        let own = match self.program.term(term) {
            ProcessKind::Parallel(_) | ProcessKind::New { .. } => Level::Parallel,
            ProcessKind::Choice(branches) if branches.len() > 1 => Level::Choice,
            _ => Level::Prefix,
        };
        *text += if own < level { "(" } else { "" };
        match self.program.term(term) {
            ProcessKind::Zero => *text += "0",
            ProcessKind::Call { name, arguments } => {
                *text += &format!("{}({})", name.text, self.values(arguments).join(", "))
            }
            ProcessKind::New { session, system, body } => {
                *text += &format!("new {} : {} in ", session.text, system.text);
                self.write(*body, Level::Parallel, room, text);
            }
            ProcessKind::Parallel(threads) => {
                for (at, thread) in threads.iter().enumerate().take(room) {
                    *text += if at > 0 { " | " } else { "" };
                    self.write(*thread, Level::Choice, room, text);
                }
            }
            ProcessKind::Choice(branches) => {
                for (at, branch) in branches.iter().enumerate().take(room) {
                    *text += if at > 0 { " + " } else { "" };
                    *text += &self.prefix(branch);
                    self.after(branch, room, text);
                }
            }
        }
        *text += if own < level { ")" } else { "" };
    }
}

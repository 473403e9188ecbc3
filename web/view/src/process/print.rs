//! Writes a process term with the values of its free names filled in, cut to a length.

use rendez::playground::{Operand, Prefix, ProcessId, Program, Term, Use, shorten};

pub struct Printer<'a, 'p> {
    pub program: &'p Program<'a>,
    /// The text of a name's value, if it has one yet.
    pub value: &'p dyn Fn(Use<'a>) -> Option<String>,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Parallel,
    Choice,
    Prefix,
}

impl<'a> Printer<'a, '_> {
    pub fn prefix(&self, branch: &Prefix<'a>) -> String {
        let sign = if branch.sends() { '!' } else { '?' };
        format!(
            "{}{}{sign}{}",
            self.mention(branch.subject),
            branch.peer.map(|it| format!("[{it}]")).unwrap_or_default(),
            self.message(branch)
        )
    }

    /// A prefix's label, with its values or variables.
    pub fn message(&self, branch: &Prefix<'a>) -> String {
        branch.message(|operand| self.operand(operand))
    }

    /// What follows a prefix, from its dot on.
    pub fn continuation(&self, branch: &Prefix<'a>, limit: usize) -> String {
        let mut text = String::new();
        self.after(branch, limit, &mut text);
        shorten(&text, limit)
    }

    /// An `if` with its condition, and its branches. Any other term is all head.
    pub fn head_and_rest(&self, term: ProcessId, limit: usize) -> (String, String) {
        let Term::If { condition, branches } = self.program.term(term) else {
            return (self.term(term, limit), String::new());
        };
        let [yes, no] = branches.map(|branch| {
            let mut text = String::new();
            self.write(branch, Level::Prefix, limit, &mut text);
            shorten(&text, limit)
        });
        let head = format!("if {}", self.operand(*condition));
        (shorten(&head, limit), format!("\n  then {yes}\n  else {no}"))
    }

    fn term(&self, term: ProcessId, limit: usize) -> String {
        let mut text = String::new();
        self.write(term, Level::Parallel, limit, &mut text);
        shorten(&text, limit)
    }

    fn mention(&self, mention: Use<'a>) -> String {
        (self.value)(mention).unwrap_or_else(|| mention.written.to_string())
    }

    fn operand(&self, operand: Operand<'a>) -> String {
        self.program.show(operand, &|it| self.mention(it))
    }

    fn after(&self, branch: &Prefix<'a>, limit: usize, text: &mut String) {
        if !matches!(self.program.term(branch.next), Term::Zero) {
            *text += " . ";
            self.write(branch.next, Level::Prefix, limit, text);
        }
    }

    /// Stops once the text is past `limit`, which also bounds the recursion.
    fn write(&self, term: ProcessId, level: Level, limit: usize, text: &mut String) {
        if text.chars().count() > limit {
            return;
        }
        let own = match self.program.term(term) {
            Term::Parallel(_) | Term::New { .. } | Term::If { .. } => Level::Parallel,
            Term::Choice(branches) if branches.len() > 1 => Level::Choice,
            _ => Level::Prefix,
        };
        *text += if own < level { "(" } else { "" };
        match self.program.term(term) {
            Term::Zero => *text += "0",
            Term::Call { name, arguments, .. } => {
                let arguments: Vec<String> =
                    arguments.iter().map(|it| self.operand(*it)).collect();
                *text += &format!("{}({})", name.text, arguments.join(", "))
            }
            Term::New { session, system, body, .. } => {
                *text += &match session.is_binary {
                    true => format!("new {} in ", system.text),
                    false => format!("new {} : {} in ", session.name, system.text),
                };
                self.write(*body, Level::Parallel, limit, text);
            }
            Term::If { condition, branches } => {
                *text += &format!("if {} then ", self.operand(*condition));
                self.write(branches[0], Level::Choice, limit, text);
                *text += " else ";
                self.write(branches[1], Level::Prefix, limit, text);
            }
            Term::Parallel(threads) => {
                for (at, thread) in threads.iter().enumerate().take(limit) {
                    *text += if at > 0 { " | " } else { "" };
                    self.write(*thread, Level::Choice, limit, text);
                }
            }
            Term::Choice(branches) => {
                for (at, branch) in branches.iter().enumerate().take(limit) {
                    *text += if at > 0 { " + " } else { "" };
                    *text += &self.prefix(branch);
                    self.after(branch, limit, text);
                }
            }
        }
        *text += if own < level { ")" } else { "" };
    }
}

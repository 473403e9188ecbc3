//! The parts of a running thread that the page shows apart, each as plain text on one line.

use super::local::Notation;
use super::process::{Level, Values, Writer};
use super::text::Text;
use crate::base::prose::shorten;
use crate::model::program::{Prefix, Program, Term};
use crate::syntax::tree::ProcessId;

/// Writes a thread with the values of its free names filled in.
pub struct ThreadText<'a, 'p> {
    pub program: &'p Program<'a>,
    pub values: Values<'a, 'p>,
    /// Each part is cut after this many characters.
    pub limit: usize,
}

impl<'a> ThreadText<'a, '_> {
    /// A branch's prefix, and what follows it from the dot on.
    pub fn branch(&self, branch: &Prefix<'a>) -> (String, String) {
        (
            self.line(|writer, text| writer.prefix(branch, text)),
            self.line(|writer, text| writer.continuation(branch.next, text)),
        )
    }

    /// An `if` with its condition, and then its two branches, each on a new line. An
    /// `accept` or a `request` is split as a branch is. Any other term is written whole as the first of the two texts.
    pub fn head_and_rest(&self, term: ProcessId) -> (String, String) {
        if let Term::Join { written, variable, .. } = self.program.term(term) {
            return (
                self.line(|writer, text| writer.join(written, variable, text)),
                self.line(|writer, text| writer.continuation(written.next, text)),
            );
        }
        let Term::If { condition, branches } = self.program.term(term) else {
            return (self.line(|writer, text| writer.write(term, text)), String::new());
        };
        let head = self.line(|writer, text| {
            text.punctuate("if ");
            writer.operand(condition, text);
        });
        let [yes, no] = branches.map(|branch| {
            self.line(|writer, text| writer.part(branch, Level::Prefix, text))
        });
        (head, format!("\n  then {yes}\n  else {no}"))
    }

    fn line(&self, write: impl FnOnce(&mut Writer<'a, '_>, &mut Text)) -> String {
        let mut writer = Writer {
            program: self.program,
            notation: Notation::Rendez,
            values: Some(self.values),
            name: &mut |_| None,
            room: self.limit,
        };
        let mut text = Text::default();
        write(&mut writer, &mut text);
        shorten(&text.lines(usize::MAX)[0].to_string(), self.limit)
    }
}

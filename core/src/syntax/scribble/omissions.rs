//! Finds refinements, clocks and crashes, and warns of them. Scribble's dialects have
//! these, but a verdict is about the messages alone and leaves them out.

use super::{Block, Statement};
use crate::base::diagnostic::{Diagnostic, Fallible, Span};
use crate::base::prose::{code, list};
use crate::syntax::Format;
use crate::syntax::cursor::Cursor;
use crate::syntax::lexer::{Kind, Lexer, Token};

/// The first place at which each kind of omitted feature is written.
#[derive(Default)]
pub struct Omissions {
    refinement: Option<Span>,
    clock: Option<Span>,
    failure: Option<Span>,
}

pub fn skip_brackets(cursor: &mut Cursor, [open, close]: [char; 2]) -> Fallible<()> {
    let (opener, mut depth) = (cursor.span(), usize::from(cursor.eat(open)));
    while depth > 0 {
        if cursor.at_end() {
            return cursor.close(close, opener);
        }
        depth = depth + usize::from(cursor.sees(0, open))
            - usize::from(cursor.sees(0, close));
        cursor.advance();
    }
    Ok(())
}

impl Omissions {
    pub fn of(source: &str) -> Omissions {
        let text = |token: Token| &source[token.span.start..token.span.end];
        let (mut found, mut brackets, mut is_timed) =
            (Omissions::default(), 0usize, false);
        let mut previous: Option<Token> = None;
        for token in Lexer::new(source, Format::Scribble) {
            let (before, span) = (
                previous.map_or("", text),
                previous.map_or(token.span, |last| last.span),
            );
            let (place, span) = match (before, text(token), token.kind) {
                (_, pragma, Kind::Comment)
                    if pragma.starts_with("(*#")
                        && pragma.contains("ErrorHandlingCrashBranch") =>
                {
                    (Some(&mut found.failure), token.span)
                }
                (.., Kind::Comment) => continue,
                ("reliable", "role", _) => (Some(&mut found.failure), span),
                ("timed", "global" | "protocol", _) | ("within", "[", _) => {
                    is_timed = true;
                    (Some(&mut found.clock), span)
                }
                (.., Kind::Annotation) | (")", "(", _) => {
                    (Some(&mut found.refinement), token.span)
                }
                (_, "[", _) if !is_timed => (Some(&mut found.refinement), token.span),
                (_, "{", _) if brackets > 0 => (Some(&mut found.refinement), token.span),
                _ => (None, span),
            };
            place.map(|first| first.get_or_insert(span));
            brackets = (brackets + usize::from(text(token) == "("))
                .saturating_sub(usize::from([")", "]"].contains(&text(token))));
            previous = Some(token);
        }
        found
    }

    pub fn has_only_refinements(&self) -> bool {
        self.refinement.is_some() && self.clock.or(self.failure).is_none()
    }

    /// If some protocol `is_refined`, its refinements can still refute it.
    pub fn warning(&self, is_refined: bool) -> Option<Diagnostic> {
        let all = [
            (
                self.refinement,
                "refinements and annotations",
                "Every branch counts as possible, and nobody learns a choice from a value.",
            ),
            (self.clock, "clocks", "A message may take any time."),
            (
                self.failure,
                "crashes",
                "Nobody fails, and each branch that starts with `crash` is dropped.",
            ),
        ];
        let found = || {
            all.iter()
                .filter_map(|(span, what, meaning)| Some(((*span)?, *what, *meaning)))
        };
        let message = format!(
            "The verdict is about the messages alone: it leaves out {}.",
            list(found().map(|(_, what, _)| what), "and")
        );
        let exception = is_refined.then_some(
            "The one exception is a fault that a few values show in the refinements, and then the report says so.",
        );
        let hint = Vec::from_iter(found().map(|(.., meaning)| meaning).chain(exception))
            .join(" ");
        Some(
            Diagnostic::warning(found().map(|(span, ..)| span).min()?, message)
                .hint(hint),
        )
    }

    /// Drops the branches that handle a crash. It warns of each remaining `crash`, and of
    /// each branch that is started by another role than the one said to choose.
    pub fn review(&self, block: &mut Block, warnings: &mut Vec<Diagnostic>) {
        for statement in block {
            match statement {
                Statement::Choice { at, branches } => {
                    let handles = |branch: &Block| branch.first().is_some_and(is_crash);
                    if self.failure.is_some() && !branches.iter().all(handles) {
                        branches.retain(|branch| !handles(branch));
                    }
                    for starter in branches
                        .iter()
                        .filter_map(|branch| starter(branch))
                        .filter(|role| role.text != at.text)
                    {
                        let message = format!(
                            "{} starts this branch, though the choice is said to be at {}.",
                            code(&starter.text),
                            code(&at.text)
                        );
                        let warning = Diagnostic::warning(starter.span, message)
                            .also(at.span, "It is said here.");
                        warnings.push(warning.hint(
                            "The verdict goes by the messages, so either of them may choose.",
                        ));
                    }
                    branches.iter_mut().for_each(|branch| self.review(branch, warnings));
                }
                Statement::Par(parts) => {
                    parts.iter_mut().for_each(|part| self.review(part, warnings))
                }
                Statement::Rec(_, body) => self.review(body, warnings),
                Statement::Message { signature, span, .. }
                    if signature.label.text == "crash"
                        && (self.failure.is_some() || signature.payload.is_none()) =>
                {
                    let warning = Diagnostic::warning(
                        *span,
                        "This `crash` is taken for a message that is sent, and not for a failure.",
                    );
                    warnings.push(
                        warning.hint(
                            "A failure is left out where it starts one branch of a choice, in a file with a `reliable` role or the pragma `ErrorHandlingCrashBranch`.",
                        ),
                    );
                }
                Statement::Message { .. }
                | Statement::Continue { .. }
                | Statement::Do(_) => {}
            }
        }
    }
}

fn is_crash(statement: &Statement) -> bool {
    matches!(statement, Statement::Message { signature, .. } if signature.label.text == "crash")
}

fn starter(block: &Block) -> Option<&crate::syntax::tree::Name> {
    match block.first()? {
        Statement::Message { from, .. } | Statement::Choice { at: from, .. } => {
            Some(from)
        }
        Statement::Rec(_, body) => starter(body),
        Statement::Par(_) | Statement::Continue { .. } | Statement::Do(_) => None,
    }
}

//! The warning for a choice that seems to lack its brackets.
//!
//! `a . b + c` is read as `(a . b) + c`. That is often meant, so the warning needs a sign
//! that it is not: either the layout, or that `c` has the sender and the receiver of `b`
//! and another sender than `a`.

use std::cell::OnceCell;

use crate::base::diagnostic::{Diagnostic, Edit, Span};
use crate::base::limits::MAX_DIAGNOSTICS;
use crate::base::prose::{code, excerpt};
use crate::syntax::lexer::{Kind, Lexer, is_line_end};
use crate::syntax::tree::{Action, Body, Term, TermKind, Tree};
use crate::syntax::{Format, print};

/// Nothing is taken to be aligned further into a line than this many bytes.
const WIDEST_LAYOUT: usize = 400;

pub fn warn(tree: &Tree, source: &str, diagnostics: &mut Vec<Diagnostic>) {
    let layout = Layout { source, line_starts: OnceCell::new() };
    let bodies = tree.items.iter().flat_map(|item| item.kind.bodies());
    let mut pending: Vec<&Term> = bodies.flat_map(Body::terms).collect();
    while let Some(term) = pending.pop().filter(|_| diagnostics.len() < MAX_DIAGNOSTICS) {
        pending.extend(term.children());
        if let TermKind::Choice(branches) = &term.kind {
            let mut suspects = (1..branches.len()).map(|at| &branches[at - 1..]);
            diagnostics.extend(suspects.find_map(|branches| layout.warning(branches)));
        }
    }
}

struct Layout<'a> {
    source: &'a str,
    line_starts: OnceCell<Vec<usize>>,
}

impl Layout<'_> {
    /// The warning for the `+` between the first two `branches`, if it needs one.
    fn warning(&self, branches: &[Term]) -> Option<Diagnostic> {
        let (left, right) = (&branches[0], &branches[1]);
        let (before, after) = (steps(left), steps(right));
        let plus = self.plus_between(left, right)?;
        let by_layout = self.opening_by_layout(before, right);
        let opening = by_layout.or_else(|| self.opening_by_senders(before, right));
        // The brackets would hold these branches.
        let is_alike = |branch: &&Term| sender(branch) == sender(right);
        let held = branches[1..].iter().take_while(is_alike).count();
        let last = &branches[held];
        let start = before[opening.unwrap_or(0)].span;
        let closing = self.closing_by_layout(start, &branches[..=held]);
        if opening.is_none() && closing.is_none() {
            return None;
        }
        let end = closing.map_or(last.span, |closing| steps(last)[closing].span);
        let grouped = |term: &Term, steps: &[Term]| match steps.len() {
            1 => excerpt(self.text(term.span)),
            _ => format!("({})", excerpt(self.text(term.span))),
        };
        let read = format!("{} + {}", grouped(left, before), grouped(right, after));
        let consequence = match opening {
            Some(opening) => format!(
                "So {} belongs to the first branch only.",
                code(excerpt(self.text(before[0].span.to(before[opening - 1].span))))
            ),
            None => format!(
                "So {} belongs to the last branch only.",
                code(excerpt(self.text(Span::new(
                    steps(last)[closing? + 1].span.start,
                    last.span.end
                ))))
            ),
        };
        let message = format!("`.` binds tighter than `+`, so this is read as `{read}`.");
        let choice = start.to(end);
        Some(
            Diagnostic::warning(plus, message)
                .hint(format!(
                    "{consequence} If you mean that, write the brackets as shown."
                ))
                .fix(
                    format!("Write `({})`", excerpt(self.text(choice))),
                    vec![Edit::insert(choice.start, "("), Edit::insert(choice.end, ")")],
                ),
        )
    }

    /// The step of a branch that the layout shows as the alternative to the branch `right`.
    fn opening_by_layout(&self, steps: &[Term], right: &Term) -> Option<usize> {
        let line = self.line(right.span.start);
        let is_alternative = |at: &usize| {
            let (previous, step) = (steps[at - 1].span, steps[*at].span);
            let starts_shared_line =
                self.line(step.start) == line && self.line(previous.end) < line;
            let is_above = self.are_aligned(step, right.span)
                && !self.are_aligned(steps[0].span, right.span);
            (starts_shared_line || is_above) && sender(&steps[*at]).is_some()
        };
        (1..steps.len())
            .rev()
            .find(is_alternative)
            .filter(|_| sender(right).is_some())
    }

    /// The step of a branch that answers the same question as the branch `right`.
    fn opening_by_senders(&self, before: &[Term], right: &Term) -> Option<usize> {
        let (first, other) = (first_message(&before[0])?, first_message(right)?);
        let is_rival = |at: &usize| {
            first_message(&before[*at])
                .is_some_and(|message| ends(message) == ends(other))
        };
        let rival = (1..before.len()).find(is_rival)?;
        // Two branches that stand one above the other are plainly meant as such.
        let is_laid_out = self.are_aligned(before[0].span, right.span)
            && !self.are_aligned(before[rival].span, right.span);
        // So are two that have the same messages in another order, or mirror each other.
        let messages = |steps| <[Term]>::iter(steps).filter_map(first_message);
        let is_reordered = messages(before).any(|message| {
            ends(message) == ends(other) && spelling(message) == spelling(other)
        });
        let is_mirrored = before.len() == steps(right).len()
            && messages(steps(right)).any(|message| ends(message) == ends(first));
        let is_plain = ends(first)[0] == ends(other)[0]
            || is_laid_out
            || is_reordered
            || is_mirrored;
        (!is_plain).then_some(rival)
    }

    /// The step of the last branch with which the layout ends a choice that begins at
    /// `start`: the choice has one line, and the next line is indented no further.
    fn closing_by_layout(&self, start: Span, branches: &[Term]) -> Option<usize> {
        let (line, steps) = (self.line(start.start), steps(branches.last()?));
        let next = steps.iter().position(|step| self.line(step.span.start) > line)?;
        let is_outdented = self.column(steps[next].span)? <= self.column(start)?;
        // Nothing may follow a jump, so none can be put before the rest.
        let has_jump = branches[..branches.len() - 1]
            .iter()
            .chain(&steps[..next])
            .any(has_name);
        next.checked_sub(1).filter(|_| is_outdented && !has_jump)
    }

    /// The `+` between two branches. Those between braces have none.
    fn plus_between(&self, left: &Term, right: &Term) -> Option<Span> {
        let gap = self.source.get(left.span.end..right.span.start)?;
        let plus =
            Lexer::new(gap, Format::Rdv).find(|token| token.kind == Kind::Symbol('+'))?;
        Some(Span::new(left.span.end + plus.span.start, left.span.end + plus.span.end))
    }

    fn text(&self, span: Span) -> &str {
        &self.source[span.start..span.end]
    }

    fn line_starts(&self) -> &[usize] {
        self.line_starts.get_or_init(|| {
            let breaks = self.source.match_indices(is_line_end);
            [0].into_iter()
                .chain(breaks.map(|(at, end)| at + end.len()))
                .collect()
        })
    }

    fn line(&self, offset: usize) -> usize {
        self.line_starts().partition_point(|start| *start <= offset) - 1
    }

    fn column(&self, span: Span) -> Option<usize> {
        let before = &self.source[self.line_starts()[self.line(span.start)]..span.start];
        (before.len() <= WIDEST_LAYOUT).then(|| before.chars().count())
    }

    fn are_aligned(&self, one: Span, other: Span) -> bool {
        self.column(one)
            .is_some_and(|column| self.column(other) == Some(column))
    }
}

/// The steps that are written with `.` between them and no brackets round them all. Any
/// other term is one step.
fn steps(term: &Term) -> &[Term] {
    match &term.kind {
        TermKind::Sequence(steps)
            if steps[0].span.start == term.span.start
                && steps[0].span.end <= steps[1].span.start =>
        {
            steps
        }
        _ => std::slice::from_ref(term),
    }
}

fn first_message(mut term: &Term) -> Option<&Action> {
    loop {
        match &term.kind {
            TermKind::Action(action) => return Some(action),
            _ => term = term.children().first()?,
        }
    }
}

/// The sender and the receiver. In a local type the owner's side is `None`.
fn ends(message: &Action) -> [Option<&str>; 2] {
    [&message.from, &message.to].map(|end| end.as_ref().map(|name| &*name.text))
}

fn spelling(message: &Action) -> String {
    print::message(&message.label, message.payload.iter().map(|written| &written.sort))
}

/// The sender of the term's first message, if it has one.
fn sender(term: &Term) -> Option<Option<&str>> {
    first_message(term).map(|message| ends(message)[0])
}

fn has_name(term: &Term) -> bool {
    matches!(term.kind, TermKind::Name(_)) || term.children().iter().any(has_name)
}

//! Finds the callers that get a reply in some sections of a box, and in another hear
//! nothing more. Such a caller cannot know whether to wait, even if the diagram is
//! realizable: that only asks that it be ready for either.
//!
//! A call is a solid arrow, and its reply is the next dashed arrow back.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::diagnostic::{Diagnostic, Span};
use crate::base::limits::MAX_DIAGNOSTICS;
use crate::syntax::tree::{Drawing, EXIT, Outcome, Term, TermKind};

/// A caller and whom it calls, by their numbers.
type Call = [usize; 2];

/// What a part of the diagram does about calls.
#[derive(Default)]
struct Summary {
    receivers: FxHashSet<usize>,
    /// The dashed arrows that would answer a call from before this part.
    replies: Vec<(Call, Span)>,
    /// Whether each call that it makes or answers is open at its end.
    is_open: FxHashMap<Call, bool>,
    doubts: Vec<Doubt>,
    /// Whether it has a `go to`, after which anything may still come.
    has_jump: bool,
}

/// A reply that one section has, and that the section `silent` has nothing in place of.
struct Doubt {
    call: Call,
    reply: Span,
    silent: Outcome,
    /// Whether the call has been found.
    is_called: bool,
}

struct Finder<'a> {
    drawing: &'a Drawing,
    dashed: &'a FxHashSet<usize>,
    numbers: FxHashMap<&'a str, usize>,
}

/// A warning for each such caller. `dashed` has the start of each dashed arrow.
pub fn warnings(drawing: &Drawing, dashed: &FxHashSet<usize>) -> Vec<Diagnostic> {
    let numbers = drawing.participants.iter().map(|one| &*one.id).zip(0..).collect();
    let doubts = Finder { drawing, dashed, numbers }.summary(&drawing.term).doubts;
    let called = doubts.iter().filter(|doubt| doubt.is_called);
    called.map(|doubt| warning(drawing, doubt)).collect()
}

fn warning(drawing: &Drawing, doubt: &Doubt) -> Diagnostic {
    let [caller, callee] = doubt.call.map(|end| &drawing.participants[end].name);
    let keyword = &drawing.decisions[doubt.silent.decision as usize].keyword;
    let when = match drawing.guard(doubt.silent) {
        None => "if it is skipped".to_owned(),
        Some("") => format!("in section {}", doubt.silent.section + 1),
        Some(guard) => format!("in the section “{guard}”"),
    };
    let message = format!(
        "{caller} gets a reply from {callee} in this `{}`, but hears nothing more {when}. It cannot know whether to wait.",
        keyword.text
    );
    let hint = format!(
        "Reply in that case too. If {caller} knows by other means, put `{} rendez: known` above the `{}`.",
        drawing.comment(),
        keyword.text
    );
    Diagnostic::warning(keyword.span, message)
        .also(doubt.reply, "The reply is here.")
        .hint(hint)
}

impl Finder<'_> {
    fn summary(&self, term: &Term) -> Summary {
        let mut summary = Summary::default();
        match &term.kind {
            TermKind::Action(action) if !term.is_local_work() => {
                let Some((from, to)) = action.from.as_ref().zip(action.to.as_ref())
                else {
                    return summary;
                };
                let [from, to] = [from, to].map(|end| self.numbers[&*end.text]);
                summary.receivers.insert(to);
                if self.dashed.contains(&action.span.start) {
                    summary.replies.push(([to, from], action.span));
                    summary.is_open.insert([to, from], false);
                } else {
                    summary.is_open.insert([from, to], true);
                }
            }
            TermKind::Jump(name) => summary.has_jump = !name.text.starts_with(EXIT),
            TermKind::Choice(sections) => return self.choice(sections),
            _ => term
                .children()
                .iter()
                .for_each(|next| summary.append(self.summary(next))),
        }
        summary
    }

    fn choice(&self, sections: &[Term]) -> Summary {
        let summaries = Vec::from_iter(sections.iter().map(|one| self.summary(one)));
        let (mut whole, mut answered) = (Summary::default(), FxHashSet::default());
        for &(call, reply) in summaries.iter().flat_map(|one| &one.replies) {
            if !answered.insert(call) {
                continue;
            }
            whole.replies.push((call, reply));
            let is_silent =
                |one: &Summary| !one.has_jump && !one.receivers.contains(&call[0]);
            let silent = summaries.iter().position(is_silent).and_then(|at| {
                sections[at].children().first().unwrap_or(&sections[at]).outcome()
            });
            if let Some(silent) = silent.filter(|silent| !self.knows(call[0], *silent)) {
                whole.doubts.push(Doubt { call, reply, silent, is_called: false });
            }
        }
        for one in summaries {
            for (call, is_open) in one.is_open {
                *whole.is_open.entry(call).or_insert(true) &= is_open;
            }
            whole.receivers.extend(one.receivers);
            whole.doubts.extend(one.doubts);
            whole.has_jump |= one.has_jump;
        }
        whole.doubts.truncate(MAX_DIAGNOSTICS);
        whole
    }

    /// Whether a directive lets `caller` know of `outcome`.
    fn knows(&self, caller: usize, outcome: Outcome) -> bool {
        let decision = &self.drawing.decisions[outcome.decision as usize];
        decision.told.contains(&caller)
            || (decision.is_picked && decision.decider == Some(caller))
    }
}

impl Summary {
    /// Makes this the summary of its own part and then that of `next`.
    fn append(&mut self, next: Summary) {
        self.doubts
            .retain(|doubt| !next.has_jump && !next.receivers.contains(&doubt.call[0]));
        for mut doubt in next.doubts {
            let is_open = self.is_open.get(&doubt.call).copied();
            if doubt.is_called || is_open != Some(false) {
                doubt.is_called |= is_open.is_some();
                self.doubts.push(doubt);
            }
        }
        self.doubts.truncate(MAX_DIAGNOSTICS);
        let replies = next.replies.into_iter();
        self.replies
            .extend(replies.filter(|(call, _)| !self.is_open.contains_key(call)));
        self.is_open.extend(next.is_open);
        self.receivers.extend(next.receivers);
        self.has_jump |= next.has_jump;
    }
}

//! What a sequence diagram says besides its messages: the names and guards that it draws,
//! and who decides and who knows the outcome of each box.

use std::sync::Arc;

use super::{Action, Name, Term, TermKind};
use crate::base::diagnostic::{Lines, Span};
use crate::syntax::{Format, Network};

/// The places that a `break` leads to have names that start with this character, so that
/// they differ from the names in notes.
pub const EXIT: char = '\0';

/// A sequence diagram as its author drew it.
#[derive(Debug, Clone)]
pub struct Drawing {
    /// The diagram's term, with its messages to oneself, and with an action that marks
    /// each [`Outcome`]. It cannot be compiled as it is.
    pub term: Term,
    /// Its own title, or in Markdown the heading above it.
    pub title: Option<String>,
    /// Whether it is alone in its document and has no name, so that its item's name tells
    /// its author nothing.
    pub is_nameless: bool,
    /// Mermaid or PlantUML, even if the document is Markdown.
    pub language: Format,
    /// The network that a directive names.
    pub network: Option<Network>,
    /// In the order in which the text first names them.
    pub participants: Vec<Participant>,
    /// Each comes after those inside it.
    pub decisions: Vec<Decision>,
    /// The lines of the document that it stands in.
    pub(crate) lines: Arc<Lines>,
}

#[derive(Debug, Clone)]
pub struct Participant {
    pub id: String,
    /// What its lifeline is headed with. No other participant has that as its name or ID.
    pub name: String,
    /// Where it has something to do, in the order of the text.
    pub parts: Vec<Part>,
}

/// One place where a participant sends, receives or decides.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Part {
    pub at: usize,
    pub is_receive: bool,
}

/// A box that can go in more than one way.
#[derive(Debug, Clone)]
pub struct Decision {
    pub keyword: Name,
    /// Where the statement that opens it starts.
    pub statement: usize,
    /// The guard of each section, which may be empty.
    pub guards: Vec<String>,
    /// Where the keyword of each section starts, and then where the box's `end` does.
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    pub borders: Vec<usize>,
    pub is_loop: bool,
    /// The text whose running depends on it. That is the box, and what a jump in it skips.
    pub reach: Span,
    /// The number of whoever decides. There is none if the diagram has no message.
    pub decider: Option<usize>,
    /// Whether a directive names the decider.
    pub is_picked: bool,
    /// The numbers of those who know the outcome by a directive.
    pub told: Vec<usize>,
}

/// One way in which a box goes. The section after the last stands for skipping the box,
/// or for leaving the loop.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Outcome {
    pub decision: u32,
    pub section: u32,
}

/// That a participant learns the outcome of a decision. Both are given by number.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Telling {
    pub decision: usize,
    pub participant: usize,
}

impl Participant {
    /// The first thing that it does within `span`.
    pub fn first_part(&self, span: Span) -> Option<Part> {
        let before = self.parts.partition_point(|part| part.at < span.start);
        self.parts.get(before).copied().filter(|part| part.at < span.end)
    }
}

impl Drawing {
    /// What starts a comment in its language.
    pub fn comment(&self) -> &'static str {
        if self.language == Format::Mermaid { "%%" } else { "'" }
    }

    /// Whether a directive says who decides or who knows.
    pub fn has_hidden_steps(&self) -> bool {
        let mut decisions = self.decisions.iter();
        decisions.any(|decision| decision.is_picked || !decision.told.is_empty())
    }

    pub fn has_aliases(&self) -> bool {
        self.participants.iter().any(|one| one.name != one.id)
    }

    /// What the lifeline of the participant `id` is headed with.
    pub fn name_of<'a>(&'a self, id: &'a str) -> &'a str {
        let found = self.participants.iter().find(|one| one.id == id);
        found.map_or(id, |one| &one.name)
    }

    /// The guard of the section that `outcome` stands for, unless it stands for none.
    pub fn guard(&self, outcome: Outcome) -> Option<&str> {
        let guards = &self.decisions[outcome.decision as usize].guards;
        guards.get(outcome.section as usize).map(String::as_str)
    }

    /// Whether the participant has something to do that depends on the decision.
    pub fn concerns(&self, Telling { decision, participant }: Telling) -> bool {
        self.participants[participant]
            .first_part(self.decisions[decision].reach)
            .is_some()
    }

    /// The term of its arrows between two participants.
    pub fn arrows(&self) -> Term {
        rewritten(&self.term, &|_| Vec::new())
    }

    /// The same with hidden steps: a pick for each `decided by`, and a message for all that
    /// the directives or the `extra` tellings make known.
    pub fn informed(&self, extra: &[Telling]) -> Term {
        let mut told =
            Vec::from_iter(self.decisions.iter().map(|decision| decision.told.clone()));
        for Telling { decision, participant } in extra {
            told[*decision].push(*participant);
        }
        for receivers in &mut told {
            receivers.sort_unstable();
            receivers.dedup();
        }
        rewritten(&self.term, &|outcome| {
            self.hidden_steps(outcome, &told[outcome.decision as usize])
        })
    }

    fn hidden_steps(&self, outcome: Outcome, told: &[usize]) -> Vec<Term> {
        let decision = &self.decisions[outcome.decision as usize];
        let (Some(decider), span) = (decision.decider, decision.keyword.span) else {
            return Vec::new();
        };
        let end = |number: usize| Some(Name::new(&self.participants[number].id, span));
        let step = |receiver: usize| {
            Term::action(Action {
                from: end(decider),
                to: end(receiver),
                span,
                is_pick: receiver == decider,
                outcome: Some(outcome),
                ..Action::default()
            })
        };
        let others = told.iter().copied().filter(|receiver| *receiver != decider);
        let pick = decision.is_picked.then_some(decider);
        pick.into_iter().chain(others).map(step).collect()
    }
}

impl Term {
    /// The outcome that it marks, in a [`Drawing`].
    pub fn outcome(&self) -> Option<Outcome> {
        let TermKind::Action(action) = &self.kind else { return None };
        action.outcome
    }

    /// Whether it is a message to oneself, in a [`Drawing`].
    pub fn is_local_work(&self) -> bool {
        let TermKind::Action(action) = &self.kind else { return false };
        let ends = action.from.as_ref().zip(action.to.as_ref());
        ends.is_some_and(|(from, to)| from.text == to.text)
    }
}

/// `term` without its messages to oneself, and with `steps` in place of each mark.
fn rewritten(term: &Term, steps: &dyn Fn(Outcome) -> Vec<Term>) -> Term {
    if let Some(outcome) = term.outcome() {
        return Term::sequence(steps(outcome));
    }
    let rewrite = |child: &Term| rewritten(child, steps);
    let kind = match &term.kind {
        _ if term.is_local_work() => TermKind::End,
        TermKind::Sequence(all) => return Term::sequence(all.iter().map(rewrite)),
        TermKind::Choice(all) => TermKind::Choice(all.iter().map(rewrite).collect()),
        TermKind::Shuffle(all) => {
            let operands = all.iter().filter(|operand| !operand.is_local_work());
            Term::join(TermKind::Shuffle, operands.map(rewrite).collect()).kind
        }
        TermKind::Star(body) => TermKind::Star(Box::new(rewrite(body))),
        other => other.clone(),
    };
    Term { kind, span: term.span }
}

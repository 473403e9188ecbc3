//! The part of the builder that records what a diagram says besides its messages: its names,
//! its title, its guards and its directives.

use super::{BoxKind, Builder, Frame};
use crate::base::diagnostic::Span;
use crate::base::prose::{code, shorten};
use crate::syntax::sequence::sketch::LONGEST_CAPTION;
use crate::syntax::sequence::text::Text;
use crate::syntax::sequence::{Reading, directive, replies};
use crate::syntax::tree::{Action, Decision, Name, Outcome, Term};

impl Builder<'_> {
    /// Declares a participant, whose lifeline may be headed with a `name` other than its ID.
    pub fn declare(&mut self, id: Text, name: Option<&str>) {
        let (id, name) = (self.decode(&id), self.decode(name.unwrap_or_default()));
        self.sketch.rename(&id, &name);
    }

    /// A participant as a remark quotes it, by the name that is drawn.
    pub fn quoted(&self, participant: &Name) -> String {
        code(self.sketch.name_of(&participant.text))
    }

    /// Gives the diagram a title, unless it has one.
    pub fn title(&mut self, title: &str) {
        let title = Some(self.caption(title)).filter(|title| !title.is_empty());
        self.sketch.title = self.sketch.title.take().or(title);
    }

    /// Takes in a comment, without its markers. It counts only if it is a directive.
    pub fn comment(&mut self, text: Text) {
        match directive::parse(text, self.language.decode) {
            Some(Ok(directive)) => self.sketch.direct(directive),
            Some(Err(error)) => self.report(*error),
            None => {}
        }
    }

    /// Starts on a statement, to which the directives directly above it belong.
    pub fn begin(&mut self, statement: Text) {
        self.sketch.begin(statement.span().start);
    }

    pub(super) fn decode(&self, text: &str) -> String {
        (self.language.decode)(text)
    }

    /// A guard or a title as it is shown, without any brackets round it.
    pub(super) fn caption(&self, text: &str) -> String {
        let text = self.decode(text);
        let inside = text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
        let inside = inside.filter(|inside| !inside.contains(']'));
        shorten(inside.unwrap_or(&text).trim(), LONGEST_CAPTION)
    }

    /// Records the decision of a box that has just ended, if it has one, and marks each
    /// section with its outcome. It gives the mark of skipping the box.
    pub(super) fn decide(&mut self, frame: &mut Frame, span: Span) -> Option<Term> {
        let is_whole = self.frames.is_empty();
        for decision in &frame.leaving {
            let reach = &mut self.sketch.decisions[*decision].reach;
            *reach = if is_whole { Span::new(reach.start, usize::MAX) } else { span };
        }
        let decides = match frame.kind {
            BoxKind::Alt | BoxKind::Opt | BoxKind::Loop | BoxKind::Break => true,
            BoxKind::Critical | BoxKind::Group => frame.sections.len() > 1,
            BoxKind::Par => false,
        };
        let number = decides.then_some(self.sketch.decisions.len());
        self.sketch.place(number, std::mem::take(&mut frame.directives));
        let number = number?;
        self.sketch.decisions.push(Decision {
            keyword: frame.keyword.clone(),
            statement: frame.statement,
            guards: std::mem::take(&mut frame.guards),
            borders: std::mem::take(&mut frame.borders),
            is_loop: frame.kind == BoxKind::Loop,
            reach: span,
            decider: None,
            is_picked: false,
            told: Vec::new(),
        });
        let is_break = frame.kind == BoxKind::Break;
        if let Some(depth) = frame.way_out.or(is_break.then(|| self.left_by_break())) {
            self.frames[depth].leaving.push(number);
        }
        let mark = |section: usize| {
            let outcome =
                Some(Outcome { decision: number as u32, section: section as u32 });
            Term::action(Action {
                outcome,
                span: frame.keyword.span,
                ..Action::default()
            })
        };
        for (at, section) in frame.sections.iter_mut().enumerate() {
            *section =
                Term::sequence([mark(at), std::mem::replace(section, Term::end(span))]);
        }
        Some(mark(frame.sections.len()))
    }

    /// The drawing whose term is `term`, unless a directive has an error.
    pub(super) fn drawn(mut self, term: Term) -> Reading {
        // A `go to` can skip or repeat any part of the diagram.
        for decision in
            self.sketch.decisions.iter_mut().filter(|_| !self.labels.is_empty())
        {
            decision.reach = Span::new(0, usize::MAX);
        }
        let drawing = self.sketch.finish(term, self.language.format);
        std::mem::take(&mut self.sketch.errors)
            .into_iter()
            .for_each(|error| self.report(error));
        if self.has_failed {
            return Reading::Broken;
        }
        replies::warnings(&drawing, &self.sketch.dashed)
            .into_iter()
            .for_each(|warning| self.report(warning));
        Reading::Drawn(Box::new(drawing))
    }
}

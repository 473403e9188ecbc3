//! Builds a term from a diagram's messages and boxes, which it is given in order.

mod drawing;

use rustc_hash::FxHashMap;

use super::directive::Directive;
use super::sketch::Sketch;
use super::text::Text;
use super::{Highlight, Reading, Remarks};
use crate::base::diagnostic::{Cause, Diagnostic, Span};
use crate::base::limits::{MAX_DIAGNOSTICS, MAX_NESTING};
use crate::base::prose::code;
use crate::syntax::Format;
use crate::syntax::defined_twice;
use crate::syntax::tree::{Action, EXIT, Name, Sort, Term, TermKind, WrittenSort};

/// A note that starts with `LABEL` names its place, and a note that starts with `GO_TO`
/// jumps to such a place.
pub const LABEL: &str = "label ";
pub const GO_TO: &str = "go to ";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum BoxKind {
    Alt,
    Opt,
    Loop,
    Par,
    Critical,
    Break,
    /// A group only draws a frame. If it has several sections, they are alternatives.
    Group,
}

impl BoxKind {
    pub const ALL: [BoxKind; 7] = [
        BoxKind::Alt,
        BoxKind::Opt,
        BoxKind::Loop,
        BoxKind::Par,
        BoxKind::Critical,
        BoxKind::Break,
        BoxKind::Group,
    ];
}

/// A box that is still open. The outermost frame stands for the whole diagram.
struct Frame {
    kind: BoxKind,
    keyword: Name,
    sections: Vec<Term>,
    steps: Vec<Term>,
    /// The index of the first of `steps` that is drawn in the latest row.
    row: usize,
    /// Whether this box is drawn beside the latest row of the enclosing box.
    is_parallel: bool,
    /// Whether a `break` leaves this box or, if it is a `par`, its latest section.
    is_left: bool,
    /// The guard of each section so far.
    guards: Vec<String>,
    /// Where the keyword of each section starts, and in the end that of the `end`.
    borders: Vec<usize>,
    /// Where the statement that opens it starts, and the directives above that.
    statement: usize,
    directives: Vec<Directive>,
    /// The depth of the box round this one that a `break` in this one leaves.
    way_out: Option<usize>,
    /// The decisions on which it depends whether a `break` leaves this box.
    leaving: Vec<usize>,
}

/// What differs between the two languages.
#[derive(Clone, Copy)]
pub struct Language {
    /// Gives the text that a piece of the source shows.
    pub decode: fn(&str) -> String,
    pub format: Format,
}

/// How an arrow is drawn.
#[derive(Clone, Copy)]
pub struct Style {
    /// Whether it has heads at both ends, so that a second message goes back.
    pub returns: bool,
    pub is_dashed: bool,
}

pub struct Builder<'r> {
    remarks: &'r mut Remarks,
    /// How many diagnostics there were before this diagram.
    earlier_diagnostics: usize,
    language: Language,
    sketch: Sketch,
    frames: Vec<Frame>,
    /// How many boxes are open beyond the limit.
    too_deep: usize,
    labels: FxHashMap<String, Span>,
    has_failed: bool,
}

impl<'r> Builder<'r> {
    pub fn new(start: Span, language: Language, remarks: &'r mut Remarks) -> Self {
        let frames = vec![Frame::new(BoxKind::Group, Name::new("", start))];
        Builder {
            earlier_diagnostics: remarks.diagnostics.len(),
            remarks,
            language,
            sketch: Sketch::default(),
            frames,
            too_deep: 0,
            labels: FxHashMap::default(),
            has_failed: false,
        }
    }

    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.has_failed |= diagnostic.is_input_error();
        self.remarks.report(diagnostic);
    }

    pub fn mark(&mut self, text: Text, highlight: Highlight) {
        self.remarks.highlights.push((text.span(), highlight));
    }

    pub fn participant(&mut self, text: Text) -> Name {
        self.mark(text, Highlight::Participant);
        let id = self.decode(&text);
        self.sketch.participant(&id);
        Name::new(id, text.span())
    }

    /// Adds the message of one arrow. `text` is the label with its payload.
    pub fn message(
        &mut self,
        [from, to]: [&Name; 2],
        Style { returns, is_dashed }: Style,
        text: Text,
        span: Span,
    ) {
        self.mark(text, Highlight::Label);
        let (label, payload) = label_and_payload(text);
        let sort = |written: Text| WrittenSort {
            sort: Sort::Named(self.decode(&written)),
            span: written.span(),
        };
        let (label, payload): (_, Vec<_>) =
            (self.decode(&label), payload.into_iter().map(sort).collect());
        let action = |from: &Name, to: &Name| {
            let (from, to) = (Some(from.clone()), Some(to.clone()));
            Term::action(Action {
                from,
                to,
                label: label.clone(),
                payload: payload.clone(),
                span,
                ..Action::default()
            })
        };
        if from.text == to.text {
            return self.top().add_local_work(action(from, to));
        }
        self.sketch.arrow([from, to], span.start);
        self.sketch
            .dashed
            .extend((is_dashed && !returns).then_some(span.start));
        let both =
            std::iter::once(action(from, to)).chain(returns.then(|| action(to, from)));
        self.top().steps.push(Term::sequence(both));
        if returns {
            let message = format!(
                "An arrow with two heads is read as two messages: to {}, and then back.",
                self.quoted(to)
            );
            self.report(Diagnostic::note(span, message));
        }
    }

    /// How many steps the innermost section has so far.
    pub fn length(&mut self) -> usize {
        self.top().steps.len()
    }

    /// Starts a new row, so that the next step comes after all the steps so far.
    pub fn start_row(&mut self) {
        let frame = self.top();
        frame.row = frame.steps.len();
    }

    /// Lets the steps from `first` on happen at the same time as the rest of their row.
    pub fn join_row(&mut self, first: usize) {
        let Frame { steps, row, .. } = self.top();
        if *row < first && first < steps.len() {
            let latest = Term::sequence(steps.split_off(first));
            let mut operands = match Term::sequence(steps.split_off(*row)) {
                Term { kind: TermKind::Shuffle(operands), .. } => operands,
                other => vec![other],
            };
            operands.push(latest);
            steps.push(Term::join(TermKind::Shuffle, operands));
        }
    }

    /// Adds a label or a jump, if the note's text is one. Any other note is ignored.
    pub fn note(&mut self, text: Text) {
        let name = |prefix| {
            let rest = text.strip_prefix(prefix)?.trim();
            (!rest.contains(char::is_whitespace))
                .then(|| Name::new(self.decode(rest), text.span()))
        };
        let kind = match (name(LABEL), name(GO_TO)) {
            (Some(name), _) => match self.labels.insert(name.text.clone(), name.span) {
                None => TermKind::Label(name),
                Some(first) => return self.report(defined_twice(&name, first)),
            },
            (_, Some(name)) => TermKind::Jump(name),
            (None, None) => return,
        };
        self.top().steps.push(Term { kind, span: text.span() });
    }

    pub fn open(&mut self, kind: BoxKind, keyword: Text, guard: &str) {
        let (span, directives) = (keyword.span(), self.sketch.take_above());
        if self.frames.len() > MAX_NESTING {
            self.too_deep += 1;
            let message = format!(
                "Boxes are nested more than {MAX_NESTING} deep here, which is the limit."
            );
            if self.too_deep == 1 {
                self.report(Diagnostic::error(span, message).because(Cause::Limit));
            }
            return;
        }
        if kind == BoxKind::Critical
            && self.frames.iter().any(|frame| frame.kind == BoxKind::Par)
        {
            let message =
                "The other parts of the `par` may still come between these messages.";
            self.report(
                Diagnostic::warning(span, message)
                    .hint("A protocol has no way to lock them out."),
            );
        }
        self.frames.push(Frame {
            guards: vec![self.caption(guard)],
            statement: self.sketch.statement,
            directives,
            ..Frame::new(kind, Name::new(keyword.as_str(), span))
        });
    }

    /// Opens a box that happens at the same time as what the latest row has so far. A
    /// `break` comes after that all the same, since it decides what follows.
    pub fn open_in_row(&mut self, kind: BoxKind, keyword: Text, guard: &str) {
        let is_parallel = kind != BoxKind::Break && self.top().row < self.length();
        self.open(kind, keyword, guard);
        if self.too_deep == 0 {
            self.top().is_parallel = is_parallel;
        }
    }

    /// Reports that the count is ignored, if a loop's `title` starts with one.
    pub fn note_count(&mut self, title: Text) {
        let title = title.trim();
        if title.starts_with(|character: char| character.is_ascii_digit()) {
            self.report(Diagnostic::note(
                title.span(),
                "This loop is read as any number of times, none included.",
            ));
        }
    }

    /// Starts the next section of the innermost box, which must be one of `kinds`.
    pub fn divide(&mut self, keyword: Text, guard: &str, kinds: &[BoxKind]) {
        let (is_in_box, guard) = (self.frames.len() > 1, self.caption(guard));
        let frame = self.top();
        let opener = frame.keyword.clone();
        if is_in_box && kinds.contains(&frame.kind) {
            frame.end_section();
            frame.guards.push(guard);
            frame.borders.push(keyword.span().start);
            let is_plain =
                matches!(frame.kind, BoxKind::Group | BoxKind::Loop | BoxKind::Break);
            if is_plain && frame.sections.len() == 1 {
                let message = format!(
                    "The sections of this {} are read as alternatives, like those of an `alt`.",
                    code(&opener.text)
                );
                self.report(Diagnostic::note(keyword.span(), message));
            }
            return;
        }
        let error = |place: String| {
            Diagnostic::error(
                keyword.span(),
                format!("{} has no meaning {place}.", code(&*keyword)),
            )
        };
        match self.frames.len() {
            _ if self.too_deep > 0 => {}
            1 => self.report(error("outside a box".to_owned())),
            _ => self.report(
                error(format!("in {}", code(&opener.text)))
                    .also(opener.span, "The box starts here."),
            ),
        }
    }

    pub fn close(&mut self, keyword: Text) {
        if self.too_deep > 0 {
            self.too_deep -= 1;
        } else if self.frames.len() == 1 {
            self.report(Diagnostic::error(
                keyword.span(),
                "There is no box for this `end` to close.",
            ));
        } else if let Some(mut frame) = self.frames.pop() {
            frame.borders.push(keyword.span().start);
            let span = frame.keyword.span.to(keyword.span());
            let (first, is_parallel) = (self.length(), frame.is_parallel);
            let term = self.meaning(frame, span);
            self.top().steps.push(term);
            if is_parallel {
                self.join_row(first);
            }
        }
    }

    /// Closes the boxes that are still open after the diagram's `last` line, as PlantUML
    /// does.
    pub fn close_all(&mut self, last: Text) {
        while self.too_deep == 0 && self.frames.len() > 1 {
            let keyword = self.top().keyword.clone();
            let message = format!(
                "This {} has no `end`, so it goes on to the end of the diagram.",
                code(&keyword.text)
            );
            self.report(Diagnostic::warning(keyword.span, message));
            self.close(last);
        }
    }

    pub(super) fn finish(mut self) -> Reading {
        if self.sketch.is_ignored {
            self.remarks.diagnostics.truncate(self.earlier_diagnostics);
            return Reading::Ignored;
        }
        let unclosed = self.frames.split_off(1).into_iter().take(if self.too_deep > 0 {
            0
        } else {
            MAX_DIAGNOSTICS
        });
        for frame in unclosed {
            let message = format!("This {} has no `end`.", code(&frame.keyword.text));
            self.report(Diagnostic::error(frame.keyword.span, message));
        }
        let Some(whole) = self.frames.pop().filter(|_| !self.has_failed) else {
            return Reading::Broken;
        };
        let span = whole.keyword.span;
        let mut term = self.meaning(whole, span);
        forget_stray_jumps(&mut term, &self.labels);
        self.drawn(term)
    }

    fn top(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("the whole diagram is a frame")
    }

    fn meaning(&mut self, mut frame: Frame, span: Span) -> Term {
        let is_left = frame.is_left;
        frame.end_section();
        let exit = frame.is_left.then(|| frame.exit());
        let mut skip = self.decide(&mut frame, span);
        let Frame { kind, keyword, mut sections, .. } = frame;
        let has_empty_section = match kind {
            BoxKind::Alt if sections.len() == 1 => {
                let message =
                    "This `alt` has no `else`, so it may also be skipped, like an `opt`.";
                self.report(Diagnostic::note(keyword.span, message));
                true
            }
            BoxKind::Break => {
                let jump = self.way_out(keyword.span);
                let contents = Term::join(TermKind::Choice, sections);
                sections = vec![Term::sequence([contents, jump])];
                true
            }
            // A lone section that a `break` leaves must stay in its `par`, to be drawn so.
            BoxKind::Par => sections.len() == 1 && is_left,
            kind => kind == BoxKind::Opt,
        };
        if has_empty_section {
            sections.push(skip.take().unwrap_or(Term::end(span)));
        }
        let last_round = skip.filter(|_| kind == BoxKind::Loop);
        let inner = Term::join(
            if kind == BoxKind::Par { TermKind::Shuffle } else { TermKind::Choice },
            sections,
        );
        let kind = if kind == BoxKind::Loop {
            TermKind::Star(Box::new(inner))
        } else {
            inner.kind
        };
        Term::sequence(std::iter::once(Term { kind, span }).chain(last_round).chain(exit))
    }

    /// The depth of the box that a `break` here leaves.
    fn left_by_break(&self) -> usize {
        let is_boundary = |frame: &Frame| {
            frame.is_parallel || matches!(frame.kind, BoxKind::Loop | BoxKind::Par)
        };
        self.frames.iter().rposition(is_boundary).unwrap_or(0)
    }

    /// The jump out of the innermost loop or parallel section, or else to the diagram's end.
    fn way_out(&mut self, span: Span) -> Term {
        let at = self.left_by_break();
        self.frames[at + 1..]
            .iter_mut()
            .for_each(|inner| inner.way_out = Some(at));
        let frame = &mut self.frames[at];
        frame.is_left = true;
        let (exit, place) = (exit_of(&frame.keyword), frame.keyword.span);
        if at > 0 && frame.kind != BoxKind::Loop {
            let message = "This `break` leaves only its own section. What happens at the same time goes on, and so does what follows.";
            self.report(
                Diagnostic::note(span, message).also(place, "The box starts here."),
            );
        }
        Term { kind: TermKind::Jump(exit), span }
    }
}

impl Frame {
    fn new(kind: BoxKind, keyword: Name) -> Frame {
        Frame {
            kind,
            borders: vec![keyword.span.start],
            keyword,
            sections: Vec::new(),
            steps: Vec::new(),
            row: 0,
            is_parallel: false,
            is_left: false,
            guards: Vec::new(),
            statement: 0,
            directives: Vec::new(),
            way_out: None,
            leaving: Vec::new(),
        }
    }

    /// Adds a message to oneself. It is only drawn, so it starts no row for others to join.
    fn add_local_work(&mut self, work: Term) {
        self.row += usize::from(self.row == self.steps.len());
        self.steps.push(work);
    }

    fn end_section(&mut self) {
        let mut steps = std::mem::take(&mut self.steps);
        if self.kind == BoxKind::Par && std::mem::take(&mut self.is_left) {
            steps.push(self.exit());
        }
        self.sections.push(Term::sequence(steps));
        self.row = 0;
    }

    /// The place that a `break` leads to.
    fn exit(&self) -> Term {
        Term {
            kind: TermKind::Label(exit_of(&self.keyword)),
            span: self.keyword.span,
        }
    }
}

fn exit_of(keyword: &Name) -> Name {
    Name::new(format!("{EXIT}{}{}", keyword.text, keyword.span.start), keyword.span)
}

/// Removes each jump to a place that no note names. Such a "go to" is an ordinary note.
fn forget_stray_jumps(term: &mut Term, labels: &FxHashMap<String, Span>) {
    match &mut term.kind {
        TermKind::Jump(name)
            if !name.text.starts_with(EXIT) && !labels.contains_key(&name.text) =>
        {
            term.kind = TermKind::End
        }
        _ => term
            .children_mut()
            .iter_mut()
            .for_each(|child| forget_stray_jumps(child, labels)),
    }
}

/// Splits a message's text into its label and its payload. It has a payload if it ends in
/// brackets that hold only names, separated by commas.
fn label_and_payload(text: Text) -> (Text, Vec<Text>) {
    let Some((label, inside)) =
        text.as_str().strip_suffix(')').and_then(|rest| rest.rsplit_once('('))
    else {
        return (text, Vec::new());
    };
    let sorts = text.part(inside).split([',']).map(Text::trim);
    let sorts: Vec<Text> = sorts.filter(|_| !inside.trim().is_empty()).collect();
    let is_name = |sort: &Text| {
        !sort.is_empty()
            && !sort
                .contains(|character: char| character.is_whitespace() || character == ')')
    };
    if sorts.iter().all(is_name) {
        (text.part(label).trim(), sorts)
    } else {
        (text, Vec::new())
    }
}

//! Gathers a diagram's participants, decisions and directives while it is read, and then
//! joins them into a [`Drawing`].

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::directive::{Directive, DirectiveKind};
use crate::base::diagnostic::{Cause, Diagnostic, Span};
use crate::base::limits::{MAX_DIAGNOSTICS, MAX_HIDDEN_MESSAGES};
use crate::base::prose::{code, count, list, shorten};
use crate::syntax::tree::{Decision, Drawing, Name, Part, Participant, Telling, Term};
use crate::syntax::{Format, Network};

/// The most characters of a name, a guard or a title that are kept.
pub const LONGEST_CAPTION: usize = 120;

#[derive(Default)]
pub struct Sketch {
    pub title: Option<String>,
    pub is_ignored: bool,
    pub decisions: Vec<Decision>,
    /// Where each dashed arrow starts.
    pub dashed: FxHashSet<usize>,
    pub errors: Vec<Diagnostic>,
    /// Where the statement that is being read starts.
    pub statement: usize,
    network: Option<(Network, Span)>,
    participants: Vec<Participant>,
    /// The number of the participant with each ID.
    numbers: FxHashMap<String, usize>,
    /// Where each arrow between two participants starts, and who sends it.
    senders: Vec<(usize, usize)>,
    /// The directives about boxes that no statement has come after yet.
    waiting: VecDeque<Directive>,
    /// Those that stand directly above the statement that is being read.
    above: Vec<Directive>,
    /// Those that stand above a decision, each with its number.
    placed: Vec<(usize, Directive)>,
    hidden_messages: usize,
}

impl Sketch {
    /// The number of the participant `id`, who is added if it is new.
    pub fn participant(&mut self, id: &str) -> usize {
        *self.numbers.entry(id.to_owned()).or_insert_with(|| {
            let (id, name) = (id.to_owned(), id.to_owned());
            self.participants.push(Participant { id, name, parts: Vec::new() });
            self.participants.len() - 1
        })
    }

    pub fn rename(&mut self, id: &str, name: &str) {
        let number = self.participant(id);
        if !name.is_empty() {
            self.participants[number].name = shorten(name, LONGEST_CAPTION);
        }
    }

    /// The name that the text so far draws for the participant `id`.
    pub fn name_of<'a>(&'a self, id: &'a str) -> &'a str {
        self.numbers
            .get(id)
            .map_or(id, |number| &self.participants[*number].name)
    }

    /// Records an arrow between two participants, which starts `at` this offset.
    pub fn arrow(&mut self, ends: [&Name; 2], at: usize) {
        let [from, to] = ends.map(|end| self.participant(&end.text));
        self.senders.push((at, from));
        self.participants[from].parts.push(Part { at, is_receive: false });
        self.participants[to].parts.push(Part { at, is_receive: true });
    }

    /// Takes in a directive. They must come in the order of the text.
    pub fn direct(&mut self, directive: Directive) {
        match (&directive.kind, self.network) {
            (DirectiveKind::Ignore, _) => self.is_ignored = true,
            (DirectiveKind::Network(network), None) => {
                self.network = Some((*network, directive.span))
            }
            (DirectiveKind::Network(network), Some((other, _))) if *network == other => {}
            (DirectiveKind::Network(_), Some((_, first))) => self.errors.push(
                Diagnostic::error(directive.span, "A diagram has only one network.")
                    .also(first, "Another is named here."),
            ),
            _ => self.waiting.push_back(directive),
        }
    }

    /// Starts on the statement `at` this offset.
    pub fn begin(&mut self, at: usize) {
        let unused = self.take_above();
        self.place(None, unused);
        let before = self.waiting.partition_point(|next| next.span.start < at);
        self.above = self.waiting.drain(..before).collect();
        self.statement = at;
    }

    /// The directives above the statement that is being read.
    pub fn take_above(&mut self) -> Vec<Directive> {
        std::mem::take(&mut self.above)
    }

    /// Gives `directives` to the decision that they stand above. It is an error if there
    /// is none.
    pub fn place(&mut self, decision: Option<usize>, directives: Vec<Directive>) {
        for directive in directives {
            match decision {
                Some(decision) => self.placed.push((decision, directive)),
                None => self.errors.push(
                    Diagnostic::error(
                        directive.span,
                        "This directive is not directly above a box that decides something.",
                    )
                    .hint("Put it on the line before an `alt`, `opt`, `loop` or `break`."),
                ),
            }
        }
    }

    /// The drawing whose marked term is `term`. It is of no use if there are `errors`.
    pub fn finish(&mut self, term: Term, language: Format) -> Drawing {
        // The first call brings the last directives forward, and the second finds them unused.
        self.begin(usize::MAX);
        self.begin(usize::MAX);
        for decision in &mut self.decisions {
            let start = decision.keyword.span.start;
            let before = self.senders.partition_point(|(at, _)| *at < start);
            let first = self.senders.get(before).or(self.senders.last());
            decision.decider = first.map(|(_, sender)| *sender);
        }
        let known_to_all = self.obey_directives();
        for participant in &mut self.participants {
            participant.parts.sort_by_cached_key(|part| part.at);
        }
        self.tell_names_apart();
        let mut drawing = Drawing {
            term,
            title: self.title.take(),
            language,
            is_nameless: false,
            network: self.network.map(|(network, _)| network),
            participants: std::mem::take(&mut self.participants),
            decisions: std::mem::take(&mut self.decisions),
            lines: Default::default(),
        };
        self.tell_all(&mut drawing, known_to_all);
        drawing
    }

    /// Records who decides and who is told by name. It gives the decisions that are known to
    /// everyone, each with the place that says so.
    fn obey_directives(&mut self) -> Vec<(usize, Span)> {
        // An ID counts before a name.
        let drawn = self
            .participants
            .iter()
            .map(|one| one.name.clone())
            .zip(0..self.numbers.len());
        let mut numbers = FxHashMap::from_iter(drawn.rev());
        numbers.extend(self.numbers.clone());
        let mut known_to_all = Vec::new();
        for (number, Directive { kind, span }) in std::mem::take(&mut self.placed) {
            match kind {
                DirectiveKind::Known(names) if names.is_empty() => {
                    known_to_all.push((number, span))
                }
                DirectiveKind::Known(names) => {
                    let sections = self.decisions[number].guards.len();
                    if !self.has_room(names.len().saturating_mul(sections), span) {
                        continue;
                    }
                    for name in names {
                        let told = self.resolve(&name, &numbers);
                        self.decisions[number].told.extend(told);
                    }
                }
                DirectiveKind::DecidedBy(_) if self.decisions[number].is_picked => self
                    .errors
                    .push(Diagnostic::error(span, "This box has a decider already.")),
                DirectiveKind::DecidedBy(name) => {
                    let Some(decider) = self.resolve(&name, &numbers) else { continue };
                    let decision = &mut self.decisions[number];
                    (decision.decider, decision.is_picked) = (Some(decider), true);
                    let at = decision.keyword.span.start;
                    self.participants[decider].parts.push(Part { at, is_receive: false });
                }
                DirectiveKind::Network(_) | DirectiveKind::Ignore => {}
            }
        }
        known_to_all
    }

    fn resolve(
        &mut self,
        name: &Name,
        numbers: &FxHashMap<String, usize>,
    ) -> Option<usize> {
        let found = numbers.get(&name.text).copied();
        if found.is_none() && self.errors.len() <= MAX_DIAGNOSTICS {
            let message =
                format!("This diagram has no participant {}.", code(&name.text));
            let ids = self.participants.iter().map(|one| &*one.id);
            let names = self.participants.iter().map(|one| &*one.name);
            let hint = match list(ids.clone().map(code), "and") {
                all if all.is_empty() => "It has none.".to_owned(),
                all => format!("It has {all}."),
            };
            let error = Diagnostic::error(name.span, message).hint(hint);
            self.errors.push(error.suggest(&name.text, ids.chain(names)));
        }
        found
    }

    /// Tells the outcome of each of the `decisions` to all whom it concerns. Anyone else
    /// could do nothing with it, and would only have a further message to wait for.
    fn tell_all(&mut self, drawing: &mut Drawing, decisions: Vec<(usize, Span)>) {
        for (number, span) in decisions {
            let decision = &drawing.decisions[number];
            if !self.has_room(
                drawing.participants.len().saturating_mul(decision.guards.len()),
                span,
            ) {
                return;
            }
            let mut concerned = Vec::from_iter(0..drawing.participants.len());
            concerned.retain(|&participant| {
                drawing.concerns(Telling { decision: number, participant })
            });
            drawing.decisions[number].told.extend(concerned);
        }
    }

    /// Counts the hidden `messages` of the directive at `span`, and says whether the diagram
    /// is still within the limit. The first directive to pass it gets an error.
    fn has_room(&mut self, messages: usize, span: Span) -> bool {
        let had_room = self.hidden_messages <= MAX_HIDDEN_MESSAGES;
        self.hidden_messages = self.hidden_messages.saturating_add(messages);
        let has_room = self.hidden_messages <= MAX_HIDDEN_MESSAGES;
        if had_room && !has_room {
            let limit = count(MAX_HIDDEN_MESSAGES, "hidden message");
            let message = format!("With this, the diagram passes the limit of {limit}.");
            self.errors
                .push(Diagnostic::error(span, message).because(Cause::Limit));
        }
        has_room
    }

    /// Adds its ID to each drawn name that could be taken for another participant.
    fn tell_names_apart(&mut self) {
        let mut uses = FxHashMap::<String, usize>::default();
        for one in self.participants.iter().filter(|one| one.name != one.id) {
            *uses.entry(one.name.clone()).or_default() += 1;
        }
        for one in self.participants.iter_mut().filter(|one| one.name != one.id) {
            if uses[&one.name] > 1 || self.numbers.contains_key(&one.name) {
                let longer = format!("{} ({})", one.name, one.id);
                let is_free =
                    !self.numbers.contains_key(&longer) && !uses.contains_key(&longer);
                uses.entry(longer.clone()).or_insert(1);
                one.name = if is_free { longer } else { one.id.clone() };
            }
        }
    }
}

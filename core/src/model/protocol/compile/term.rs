//! A term becomes a nondeterministic automaton, which is then determinised and minimised.

use rustc_hash::FxHashMap;

use super::reordering::reordered;
use super::{Compiler, Within, too_large};
use crate::base::automata::{Dfa, Letter, Nfa, State, components, determinize};
use crate::base::budget::{Bounded, Budget};
use crate::base::diagnostic::{Cause, Diagnostic, Fallible, Span};
use crate::base::prose::code;
use crate::model::protocol::{Message, shuffle_all};
use crate::syntax::tree::{Name, Term, TermKind};

/// The steps for adding one letter of an inlined item to the alphabet.
const INLINED_LETTER_COST: usize = 96;

/// The steps for copying one state or edge of an inlined item.
const INLINED_EDGE_COST: usize = 32;

/// The automaton under construction, and the recursion variables in scope, outermost
/// first.
#[derive(Default)]
struct Construction<'t> {
    nfa: Nfa,
    variables: Vec<(&'t Name, State)>,
    /// The state of each label, and the first jump to it for as long as the label has not
    /// been met.
    labels: FxHashMap<&'t str, (State, Option<Span>)>,
}

/// Where a term stands.
#[derive(Clone, Copy)]
struct Place {
    entry: State,
    exit: State,
    /// The variables before this index may not be used here, because something would
    /// follow the jump to them.
    first_in_tail: usize,
    /// The variables from this index on have had no message since their `rec`.
    first_unguarded: usize,
}

/// How a term can begin, and whether anything can come after it.
#[derive(Default)]
struct TermSummary {
    may_be_empty: bool,
    may_end: bool,
    letters: Vec<(Letter, Span)>,
}

impl Compiler<'_> {
    /// Compiles the operands of a top-level `||` apart, and shuffles only those that
    /// share a participant.
    pub(super) fn parts(&mut self, term: &Term) -> Fallible<Vec<Dfa>> {
        let (mut pending, mut operands) = (vec![term], Vec::new());
        while let Some(term) = pending.pop() {
            match &term.kind {
                TermKind::Shuffle(terms) => pending.extend(terms.iter().rev()),
                TermKind::Name(name) => operands.extend(self.inlined(name, &[])?),
                _ => operands.push(self.closed_term(term)?),
            }
        }
        if operands.len() == 1 {
            return Ok(operands);
        }
        let mut links = Vec::new();
        for (number, operand) in operands.iter().enumerate() {
            for role in operand
                .letters()
                .into_iter()
                .flat_map(|letter| self.alphabet.ends(letter))
            {
                let (operand, role) = (number as u32, operands.len() as u32 + role.0);
                links.extend([(operand, role), (role, operand)]);
            }
        }
        let group_of =
            components(operands.len() + self.alphabet.role_count(), links.into_iter());
        let (mut groups, mut positions) = (Vec::<Vec<Dfa>>::new(), FxHashMap::default());
        for (operand, group) in operands
            .into_iter()
            .zip(group_of)
            .filter(|(operand, _)| operand.size() > 1)
        {
            let at = *positions.entry(group).or_insert(groups.len());
            groups.resize_with(groups.len().max(at + 1), Vec::new);
            groups[at].push(operand);
        }
        groups.resize_with(groups.len().max(1), Vec::new);
        groups.iter().map(|group| self.shuffled(group, term.span)).collect()
    }

    pub(super) fn closed_term(&mut self, term: &Term) -> Fallible<Dfa> {
        self.separate_term(term, Vec::new())
    }

    /// Compiles `term` on its own. The `outer` variables are in scope, but a jump to one
    /// of them is an error.
    fn separate_term<'t>(
        &mut self,
        term: &'t Term,
        outer: Vec<(&'t Name, State)>,
    ) -> Fallible<Dfa> {
        let mut construction =
            Construction { variables: outer, ..Construction::default() };
        let (entry, exit) = (construction.nfa.add_state(), construction.nfa.add_state());
        construction.nfa.set_final(exit);
        let barrier = construction.variables.len();
        self.build(
            term,
            Place {
                entry,
                exit,
                first_in_tail: barrier,
                first_unguarded: barrier,
            },
            &mut construction,
        )?;
        for span in construction.labels.values().filter_map(|(_, jump)| *jump) {
            self.report(Diagnostic::error(
                span,
                "A jump cannot lead into or out of one part of a `par`.",
            ));
        }
        let subsets = determinize(&construction.nfa, &[entry], self.budget);
        let dfa = subsets
            .map_err(|limit| too_large(term.span, "the subset construction", limit))?
            .dfa
            .minimized();
        if !matches!(&term.kind, TermKind::Graph(graph) if graph.is_window) {
            self.refuse_dead_ends(&dfa, term.span);
        }
        Ok(dfa)
    }

    pub(super) fn refuse_dead_ends(&mut self, dfa: &Dfa, span: Span) {
        let is_dead_end = |state| dfa.edges(state).is_empty() && !dfa.is_final(state);
        if self.owner.is_none() && !self.failed && dfa.states().any(is_dead_end) {
            let message = "This has a loop that goes round without a message and has no way out (unguarded recursion).";
            self.report(Diagnostic::error(span, message).because(Cause::EmptyLoop));
        }
    }

    fn shuffled(&mut self, operands: &[Dfa], span: Span) -> Fallible<Dfa> {
        let shuffle = |operands: &[Dfa], budget: &mut Budget| {
            if !self.context.reorders_operands() || operands.len() == 1 {
                return shuffle_all(operands, budget);
            }
            let each = operands.iter().map(|dfa| reordered(dfa, &self.alphabet, budget));
            shuffle_all(&each.collect::<Bounded<Vec<Dfa>>>()?, budget)
        };
        shuffle(operands, self.budget)
            .map_err(|limit| too_large(span, "the shuffle of `||`", limit))
    }

    fn build<'t>(
        &mut self,
        term: &'t Term,
        place: Place,
        within: &mut Construction<'t>,
    ) -> Fallible<TermSummary> {
        match &term.kind {
            TermKind::End => {
                within.nfa.add_move(place.entry, None, place.exit);
                Ok(TermSummary {
                    may_be_empty: true,
                    may_end: true,
                    letters: Vec::new(),
                })
            }
            TermKind::Action(action) => {
                let letter = self.letter(action);
                within.nfa.add_move(place.entry, Some(letter), place.exit);
                Ok(TermSummary {
                    may_be_empty: false,
                    may_end: true,
                    letters: vec![(letter, action.span)],
                })
            }
            TermKind::Sequence(steps) => self.sequence(steps, place, within),
            TermKind::Choice(branches) => self.choice(branches, place, within),
            TermKind::Star(body) => {
                let hub = within.nfa.add_state();
                within.nfa.add_move(place.entry, None, hub);
                within.nfa.add_move(hub, None, place.exit);
                let inner = Place {
                    entry: hub,
                    exit: hub,
                    first_in_tail: within.variables.len(),
                    ..place
                };
                Ok(TermSummary {
                    may_be_empty: true,
                    may_end: true,
                    ..self.build(body, inner, within)?
                })
            }
            TermKind::Rec(variable, body) => {
                let head = within.nfa.add_state();
                within.nfa.add_move(place.entry, None, head);
                within.variables.push((variable, head));
                let opening = self.build(body, Place { entry: head, ..place }, within);
                within.variables.pop();
                opening
            }
            TermKind::Shuffle(operands) => {
                let mut compiled = Vec::new();
                for operand in operands {
                    compiled.push(self.separate_term(operand, within.variables.clone())?);
                }
                self.splice(&compiled, term.span, place, within)
            }
            TermKind::Dual(body) => {
                let dfa = self.separate_term(body, within.variables.clone())?;
                let dual = self.reversed(&dfa);
                self.splice(&[dual], term.span, place, within)
            }
            TermKind::Name(name) => self.name(name, place, within),
            TermKind::Graph(graph) => {
                self.graph(graph, term.span, [place.entry, place.exit], &mut within.nfa)?;
                // A graph is never part of a sequence or a choice, which read the summary.
                Ok(TermSummary::default())
            }
            TermKind::For(_) | TermKind::If(_) | TermKind::Call(_) => {
                unreachable!("elaboration has unfolded these")
            }
            TermKind::Label(name) | TermKind::Jump(name) => {
                let is_label = matches!(term.kind, TermKind::Label(_));
                let fresh = || (within.nfa.add_state(), Some(name.span));
                let (state, jump) = within.labels.entry(&name.text).or_insert_with(fresh);
                within.nfa.add_move(place.entry, None, *state);
                if is_label {
                    within.nfa.add_move(*state, None, place.exit);
                    *jump = None;
                }
                // What follows a jump may be reached by another, so it gets no warning.
                Ok(TermSummary {
                    may_be_empty: is_label,
                    may_end: true,
                    letters: Vec::new(),
                })
            }
        }
    }

    /// `dfa` with each message sent the other way.
    fn reversed(&mut self, dfa: &Dfa) -> Dfa {
        let mut opposites = FxHashMap::default();
        for letter in dfa.letters() {
            let message = self.alphabet.message(letter).clone();
            let opposite = Message { from: message.to, to: message.from, ..message };
            opposites.insert(letter, self.alphabet.add_letter(opposite));
        }
        dfa.renamed(|letter| opposites[&letter])
    }

    fn sequence<'t>(
        &mut self,
        steps: &'t [Term],
        place: Place,
        within: &mut Construction<'t>,
    ) -> Fallible<TermSummary> {
        let mut opening = TermSummary {
            may_be_empty: true,
            may_end: true,
            letters: Vec::new(),
        };
        let mut here = Place {
            exit: place.entry,
            first_in_tail: within.variables.len(),
            ..place
        };
        for (at, step) in steps.iter().enumerate() {
            here.entry = here.exit;
            if at + 1 == steps.len() {
                (here.exit, here.first_in_tail) = (place.exit, place.first_in_tail);
            } else {
                here.exit = within.nfa.add_state();
            }
            let next = self.build(step, here, within)?;
            if let Some(unreached) = steps
                .get(at + 1)
                .filter(|_| opening.may_end && !next.may_end && !self.failed)
            {
                self.report(Diagnostic::warning(
                    unreached.span,
                    "This can never be reached: what comes before it never ends.",
                ));
            }
            opening.may_end &= next.may_end;
            if opening.may_be_empty {
                opening.letters.extend(next.letters);
                opening.may_be_empty = next.may_be_empty;
            }
            if !opening.may_be_empty {
                here.first_unguarded = within.variables.len();
            }
        }
        Ok(opening)
    }

    fn choice<'t>(
        &mut self,
        branches: &'t [Term],
        place: Place,
        within: &mut Construction<'t>,
    ) -> Fallible<TermSummary> {
        let mut opening = TermSummary::default();
        let mut earlier: FxHashMap<Letter, Span> = FxHashMap::default();
        let mut alike = None;
        for branch in branches {
            let next = self.build(branch, place, within)?;
            alike = alike.or_else(|| {
                next.letters.iter().find_map(|(letter, span)| {
                    Some((*letter, *span, *earlier.get(letter)?))
                })
            });
            opening.may_be_empty |= next.may_be_empty;
            opening.may_end |= next.may_end;
            opening.letters.extend(
                next.letters
                    .into_iter()
                    .filter(|(letter, span)| earlier.insert(*letter, *span).is_none()),
            );
        }
        if let Some((letter, span, first)) = alike {
            self.note_alike(letter, span, first);
        }
        Ok(opening)
    }

    pub(super) fn note_alike(&mut self, letter: Letter, span: Span, first: Span) {
        let name = |role| {
            let id = self.alphabet.name(role);
            self.drawing
                .as_ref()
                .map_or(id, |drawing| drawing.name_of(id))
                .to_owned()
        };
        let label = self.alphabet.label(letter);
        let shown = code(self.alphabet.spell(letter, self.owner, name, &label));
        let remark = if self.context.allows_nondeterminism() {
            let message = format!(
                "This machine is nondeterministic: two branches start with {shown}. Rendez merges them, which can change what it can do."
            );
            Diagnostic::warning(span, message).hint(
                "The verdict is about a machine that keeps both ways open after that message. Give the branches different labels, to make it choose.",
            )
        } else {
            Diagnostic::note(span, format!("Two branches start with {shown}."))
                .hint("They are merged, so the choice is made later, where they differ.")
        };
        self.report(remark.also(first, "The other one starts here."));
    }

    fn name(
        &mut self,
        name: &Name,
        place: Place,
        within: &mut Construction,
    ) -> Fallible<TermSummary> {
        let Some(at) = within
            .variables
            .iter()
            .rposition(|(variable, _)| variable.text == name.text)
        else {
            if name.text == "idle"
                && self.owner.is_some()
                && !self.context.declares("idle")
            {
                return Ok(TermSummary::default());
            }
            let parts = self.inlined(name, &within.variables)?;
            return self.splice(&parts, name.span, place, within);
        };
        let (variable, head) = within.variables[at];
        // Scribble's reader tells the copies of one loop apart by primes.
        let is_copy = self.context.allows_unguarded_loops();
        let shown = name.text.trim_end_matches(|character| is_copy && character == '\'');
        if at < place.first_in_tail {
            self.report(non_tail_jump(shown, name.span, variable.span));
        } else if at >= place.first_unguarded && !self.context.allows_unguarded_loops() {
            self.report(unguarded_jump(shown, name.span, variable.span));
        } else {
            within.nfa.add_move(place.entry, None, head);
        }
        Ok(TermSummary::default())
    }

    /// The parts of another item, over this item's alphabet.
    fn inlined(
        &mut self,
        name: &Name,
        variables: &[(&Name, State)],
    ) -> Fallible<Vec<Dfa>> {
        let within = match self.owner {
            None => Within::Protocol,
            Some(_) if self.alphabet.is_binary() => Within::Binary,
            Some(owner) => Within::Local(self.alphabet.name(owner)),
        };
        let (alphabet, parts) = match self.context.inline(name, within) {
            Ok(found) => found,
            Err(error) => {
                self.failed = true;
                if let Some(error) = error {
                    self.report(error.suggest(
                        &name.text,
                        variables.iter().map(|(variable, _)| &*variable.text),
                    ));
                }
                return Ok(Vec::new());
            }
        };
        let cost = INLINED_LETTER_COST * alphabet.letter_count()
            + INLINED_EDGE_COST * parts.iter().map(Dfa::size).sum::<usize>();
        self.budget
            .spend(cost)
            .map_err(|limit| too_large(name.span, "inlining", limit))?;
        let renamed = self.alphabet.absorb(alphabet);
        for role in alphabet.names().filter(|_| !alphabet.is_binary()) {
            self.role(&Name::new(role, name.span));
        }
        Ok(parts
            .iter()
            .map(|part| part.renamed(|letter| renamed[letter.index()]))
            .collect())
    }

    /// Puts the shuffle of `parts` at `place`.
    fn splice(
        &mut self,
        parts: &[Dfa],
        span: Span,
        place: Place,
        within: &mut Construction,
    ) -> Fallible<TermSummary> {
        let whole;
        let dfa = match parts {
            [only] => only,
            _ => {
                whole = self.shuffled(parts, span)?;
                &whole
            }
        };
        let base = within
            .nfa
            .embed(dfa, self.budget)
            .map_err(|limit| too_large(span, "inlining", limit))?;
        within.nfa.add_move(place.entry, None, base);
        for state in dfa.states().filter(|state| dfa.is_final(*state)) {
            within.nfa.add_move(base + state, None, place.exit);
        }
        let letters = dfa.edges(0).iter().map(|edge| (edge.letter, span)).collect();
        Ok(TermSummary {
            may_be_empty: dfa.is_final(0) && !parts.is_empty(),
            may_end: dfa.has_final(),
            letters,
        })
    }
}

/// The error for a `jump` to the loop `name`, which has its `start` there.
pub fn non_tail_jump(name: &str, jump: Span, start: Span) -> Diagnostic {
    let message =
        format!("More can follow this jump back to {} (non-tail recursion).", code(name));
    Diagnostic::error(jump, message)
        .because(Cause::NonTailJump(name.to_owned()))
        .hint("A finite automaton cannot remember what is left to do. Make the jump the last step of its branch.")
        .also(start, "The loop starts here.")
}

pub fn unguarded_jump(name: &str, jump: Span, start: Span) -> Diagnostic {
    let message = format!(
        "{} can be reached without any message (unguarded recursion).",
        code(name)
    );
    Diagnostic::error(jump, message)
        .hint("Put a message before it, so that each round does something.")
        .also(start, "The loop starts here.")
}

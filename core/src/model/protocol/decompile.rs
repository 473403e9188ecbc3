//! Writes an automaton back as a term, or as an `automaton` block where a term would be
//! unreadable.
//!
//! Edges that close a loop become recursion variables. Where all branches of a choice
//! meet again, the rest is written once, after the choice, so `n` choices in a row take
//! linear space.

use super::{Alphabet, Role, StateNames};
use crate::base::automata::{Dfa, Letter, State};
use crate::base::diagnostic::Span;
use crate::syntax::tree::{Action, Automaton, Body, Name, Term, TermKind, WrittenSort};

/// A term may repeat parts of the automaton, up to this many times its size.
const MOST_GROWTH: usize = 3;
const DEEPEST: usize = 24;

/// An automaton as a participant, or with no `owner` the whole protocol, sees it.
#[derive(Clone, Copy)]
pub struct Machine<'a> {
    pub dfa: &'a Dfa,
    pub alphabet: &'a Alphabet,
    pub owner: Option<Role>,
    pub names: &'a StateNames,
}

impl<'a> Machine<'a> {
    /// The name by which `role` is compared with the participants of other types. The
    /// ends of all binary types get the same two names, which no participant can have.
    pub fn identity(self, role: Role) -> &'a str {
        match self.alphabet.is_binary() {
            true if Some(role) == self.owner => "\0own",
            true => "\0other",
            false => self.alphabet.name(role),
        }
    }

    pub fn to_body(self) -> Body {
        let mut writer = TermWriter::new(self);
        writer
            .term(0, None, 0)
            .map_or_else(|| Body::Automaton(self.to_automaton()), Body::Term)
    }

    pub fn to_automaton(self) -> Automaton {
        let name = |state: State| unplaced(self.names.of(state));
        let states = |keep: &dyn Fn(State) -> bool| {
            self.dfa.states().filter(|state| keep(*state)).map(name).collect()
        };
        Automaton {
            initial: name(0),
            finals: states(&|state| self.dfa.is_final(state)),
            idle: states(&|state| self.is_idle(state)),
            edges: self
                .dfa
                .all_edges()
                .map(|(from, edge)| {
                    (name(from), Term::action(self.action(edge.letter)), name(edge.to))
                })
                .collect(),
        }
    }

    /// Whether `state` has nothing left to do in a protocol that goes on for ever.
    pub fn is_idle(self, state: State) -> bool {
        !self.dfa.is_final(state) && self.dfa.edges(state).is_empty()
    }

    pub fn action(self, letter: Letter) -> Action {
        let message = self.alphabet.message(letter);
        let is_pick = self.alphabet.is_pick(letter);
        let side = |role: Role| {
            (is_pick || Some(role) != self.owner)
                .then(|| unplaced(self.alphabet.name(role)))
        };
        let payload = message
            .payload
            .iter()
            .map(|sort| WrittenSort { sort: sort.clone(), span: Span::default() });
        let label = message.label.clone();
        Action {
            from: side(message.from),
            to: side(message.to),
            label,
            payload: payload.collect(),
            span: Span::default(),
            is_pick,
            ..Action::default()
        }
    }
}

pub fn unplaced(text: impl Into<String>) -> Name {
    Name::new(text, Span::default())
}

struct TermWriter<'a> {
    machine: Machine<'a>,
    is_loop_head: Vec<bool>,
    /// The first state that all paths from each state pass through before they end or
    /// loop back.
    joins: Vec<Option<State>>,
    /// The loops that are open, and whether each has been jumped to.
    open: Vec<(State, bool)>,
    room: usize,
}

impl<'a> TermWriter<'a> {
    fn new(machine: Machine<'a>) -> Self {
        let dfa = machine.dfa;
        let (mut is_loop_head, mut joins) =
            (vec![false; dfa.len()], vec![None; dfa.len()]);
        // A state's distance from the end along `joins`. It is known once the search has
        // left the state.
        let mut heights: Vec<Option<usize>> = vec![None; dfa.len()];
        for state in dfa.postorder() {
            let height = |state: Option<State>| {
                state.and_then(|state| heights[state as usize]).unwrap_or(0)
            };
            let targets = dfa.edges(state).iter().map(|edge| {
                let loops_back = heights[edge.to as usize].is_none();
                is_loop_head[edge.to as usize] |= loops_back;
                (!loops_back).then_some(edge.to)
            });
            let join = targets.reduce(|mut a, mut b| {
                while a != b {
                    let higher = if height(a) > height(b) { &mut a } else { &mut b };
                    *higher = higher.and_then(|state| joins[state as usize]);
                }
                a
            });
            let join = join.flatten().filter(|_| !dfa.is_final(state));
            (joins[state as usize], heights[state as usize]) =
                (join, Some(height(join) + 1));
        }
        TermWriter {
            machine,
            is_loop_head,
            joins,
            open: Vec::new(),
            room: MOST_GROWTH * dfa.size() + 32,
        }
    }

    /// The paths from `state` up to `stop`, or to their ends. Gives nothing if that takes
    /// too much room.
    fn term(
        &mut self,
        mut state: State,
        stop: Option<State>,
        depth: usize,
    ) -> Option<Term> {
        let mut steps = Vec::new();
        while Some(state) != stop {
            if stop.is_none() && self.is_loop_head[state as usize] {
                steps.push(self.loop_at(state, depth + 1)?);
                break;
            }
            steps.push(self.choice(state, depth + 1)?);
            let Some(join) = self.joins[state as usize] else { break };
            state = join;
        }
        Some(Term::sequence(steps))
    }

    fn loop_at(&mut self, head: State, depth: usize) -> Option<Term> {
        let variable = |level: usize| match ["X", "Y", "Z"].get(level) {
            Some(name) => unplaced(*name),
            None => unplaced(format!("X{level}")),
        };
        if let Some(level) = self.open.iter().position(|(state, _)| *state == head) {
            self.open[level].1 = true;
            return Some(Term::name(variable(level)));
        }
        self.open.push((head, false));
        let mut steps = vec![self.choice(head, depth)?];
        if let Some(join) = self.joins[head as usize] {
            steps.push(self.term(join, None, depth)?);
        }
        let (_, is_used) = self.open.pop()?;
        let body = Term::sequence(steps);
        Some(if is_used { Term::rec(variable(self.open.len()), body) } else { body })
    }

    /// The branches out of `state`, each up to where they all meet.
    fn choice(&mut self, state: State, depth: usize) -> Option<Term> {
        let dfa = self.machine.dfa;
        self.room = self
            .room
            .checked_sub(dfa.edges(state).len())
            .filter(|_| depth <= DEEPEST)?;
        if self.machine.is_idle(state) {
            return Some(Term::name(unplaced("idle")));
        }
        let mut branches = Vec::new();
        for edge in dfa.edges(state) {
            let rest = self.term(edge.to, self.joins[state as usize], depth)?;
            branches.push(Term::sequence([
                Term::action(self.machine.action(edge.letter)),
                rest,
            ]));
        }
        branches.extend(dfa.is_final(state).then(|| Term::end(Span::default())));
        Some(Term::join(TermKind::Choice, branches))
    }
}

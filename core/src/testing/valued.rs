//! Random protocols with parameters and values, and an interpreter for them that is written
//! from the definitions. It never forgets a value, and shares nothing between branches.
//!
//! A message `p[1] -> p[2] : m1(2)` is the oracle's `(1, 2, 12)`. A pick is from a
//! participant to itself.

use std::collections::BTreeSet;
use std::fmt;
use std::rc::Rc;

use fastrand::Rng;

use super::oracle::{Graph, Message};
use crate::Step;

/// The names of values. There are few, so that they often hide each other.
const NAMES: [&str; 3] = ["x", "y", "z"];

/// Each value of a payload or a parameter is below this.
const VALUES: i64 = 3;

/// What stands for no value in the number of a message.
const NO_VALUE: i64 = 9;

/// The interpreter gives up on a protocol with more configurations than this.
const MOST_CONFIGURATIONS: usize = 400;

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Number {
    Literal(i64),
    Name(&'static str),
    /// `(name + offset) % modulus`
    Shifted(&'static str, i64, i64),
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Test(Number, &'static str, Number);

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Payload {
    None,
    Value(Number),
    Binder(&'static str, Number, Option<Test>),
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Term {
    End,
    /// A message, or with one participant a pick, and the rest of its sequence.
    Message(Vec<Number>, i64, Payload, Rc<Term>),
    Then(Rc<Term>, Rc<Term>),
    Choice(Rc<Term>, Rc<Term>),
    Shuffle(Rc<Term>, Rc<Term>),
    Star(Rc<Term>),
    If(Test, Rc<Term>, Rc<Term>),
    /// The operator, the variable, its first and last values, and the body.
    For(&'static str, &'static str, [Number; 2], Rc<Term>),
    Rec(Rc<Term>),
    Jump,
    Call(usize, Number),
}

/// The protocol `G`, and those that it calls, each of which takes the value `x`.
pub struct Valued {
    main: Rc<Term>,
    called: Vec<Rc<Term>>,
}

#[derive(Clone)]
struct Context {
    names: Vec<&'static str>,
    may_jump: bool,
    is_guarded: bool,
    /// Whether a call may stand here, as far as what follows it goes.
    may_call: bool,
    is_main: bool,
    has_picks: bool,
}

impl Valued {
    pub fn random(rng: &mut Rng, has_picks: bool) -> Valued {
        let mut body = |is_main: bool| {
            let names = if is_main { vec![] } else { vec!["x"] };
            let context = Context {
                names,
                may_jump: false,
                is_guarded: is_main,
                may_call: true,
                is_main,
                has_picks,
            };
            let depth = rng.usize(2..=4);
            context.term(rng, depth)
        };
        Valued {
            main: body(true),
            called: vec![body(false), body(false)],
        }
    }

    /// The protocol's automaton, or why it has none.
    pub fn run(&self) -> Result<Graph, Stop> {
        let start = vec![Frame::Term(self.main.clone(), Scope::default())];
        let (mut seen, mut pending) = (BTreeSet::new(), vec![start.clone()]);
        while let Some(stack) = pending.pop() {
            if seen.len() > MOST_CONFIGURATIONS {
                return Err(Stop::TooLarge);
            } else if seen.insert(stack.clone()) {
                pending
                    .extend(self.live(&stack)?.moves.into_iter().map(|(_, next)| next));
            }
        }
        let offers = |stack: &Stack| self.offers(stack).unwrap();
        let moves = |stacks: &BTreeSet<Stack>| {
            let all: Vec<_> =
                stacks.iter().flat_map(|stack| offers(stack).moves).collect();
            let after = |wanted: Message| {
                let fitting = all.iter().filter(|(message, _)| *message == wanted);
                (wanted, fitting.map(|(_, next)| next.clone()).collect())
            };
            BTreeSet::from_iter(all.iter().map(|(message, _)| *message))
                .into_iter()
                .map(after)
                .collect()
        };
        let is_final =
            |stacks: &BTreeSet<Stack>| stacks.iter().any(|stack| offers(stack).may_end);
        Ok(Graph::explore(BTreeSet::from([start]), moves, is_final))
    }

    fn live(&self, stack: &Stack) -> Result<Offers, Stop> {
        let offers = self.offers(stack)?;
        if offers.moves.is_empty() && !offers.may_end {
            Err(Stop::NoWayOn)
        } else {
            Ok(offers)
        }
    }

    fn offers(&self, stack: &Stack) -> Result<Offers, Stop> {
        let (mut offers, mut seen, mut pending) =
            (Offers::default(), BTreeSet::new(), vec![stack.clone()]);
        while let Some(mut stack) = pending.pop() {
            if !seen.insert(stack.clone()) {
                continue;
            }
            let Some(top) = stack.pop() else {
                offers.may_end = true;
                continue;
            };
            let Steps { silent, loud } = match top {
                Frame::Term(term, scope) => self.steps(&term, scope)?,
                Frame::Shuffle(parts) => self.interleave(parts)?,
            };
            let on_top = |frames: Stack| [stack.clone(), frames].concat();
            pending.extend(silent.into_iter().map(on_top));
            offers.moves.extend(
                loud.into_iter().map(|(message, frames)| (message, on_top(frames))),
            );
        }
        Ok(offers)
    }

    fn interleave(&self, parts: Vec<Stack>) -> Result<Steps, Stop> {
        let (mut steps, mut may_end) = (Steps::default(), true);
        for (at, part) in parts.iter().enumerate() {
            let offers = self.live(part)?;
            may_end &= offers.may_end;
            for (message, next) in offers.moves {
                let mut parts = parts.clone();
                parts[at] = next;
                steps.loud.push((message, vec![Frame::Shuffle(parts)]));
            }
        }
        steps.silent.extend(may_end.then(Vec::new));
        Ok(steps)
    }

    fn steps(&self, term: &Rc<Term>, scope: Scope) -> Result<Steps, Stop> {
        let frame = |term: &Rc<Term>| Frame::Term(term.clone(), scope.clone());
        let silent = match &**term {
            Term::Message(ends, label, payload, rest) => {
                return scope.messages(ends, *label, payload, rest);
            }
            Term::End => vec![vec![]],
            Term::Then(first, rest) => vec![vec![frame(rest), frame(first)]],
            Term::Choice(left, right) => vec![vec![frame(left)], vec![frame(right)]],
            Term::Shuffle(left, right) => {
                vec![vec![Frame::Shuffle(vec![vec![frame(left)], vec![frame(right)]])]]
            }
            Term::Star(body) => vec![vec![], vec![frame(term), frame(body)]],
            Term::If(test, yes, no) => {
                vec![vec![frame(if scope.holds(test) { yes } else { no })]]
            }
            Term::For(operator, name, [low, high], body) => {
                let rounds = (scope.value(low)..=scope.value(high)).rev();
                let rounds: Stack = rounds
                    .map(|value| Frame::Term(body.clone(), scope.with(name, value)))
                    .collect();
                let apart = || rounds.iter().map(|round| vec![round.clone()]).collect();
                match *operator {
                    "+" if !rounds.is_empty() => apart(),
                    "||" => vec![vec![Frame::Shuffle(apart())]],
                    _ => vec![rounds],
                }
            }
            Term::Rec(body) => {
                let start = Some(Rc::new(frame(term)));
                vec![vec![Frame::Term(body.clone(), Scope { start, ..scope })]]
            }
            Term::Jump => vec![vec![Frame::clone(scope.start.as_ref().unwrap())]],
            Term::Call(_, argument) if scope.value(argument) >= VALUES => {
                return Err(Stop::OutsideDomain);
            }
            Term::Call(callee, argument) => {
                let scope = Scope::default().with("x", scope.value(argument));
                vec![vec![Frame::Term(self.called[*callee].clone(), scope)]]
            }
        };
        Ok(Steps { silent, loud: Vec::new() })
    }
}

/// Why the interpreter gives no automaton.
#[derive(Debug, PartialEq, Eq)]
pub enum Stop {
    SelfMessage,
    OutsideDomain,
    NoWayOn,
    TooLarge,
}

/// What is left to do, with the next thing last.
type Stack = Vec<Frame>;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Frame {
    Term(Rc<Term>, Scope),
    Shuffle(Vec<Stack>),
}

#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Scope {
    /// Every value that has been named, innermost last.
    values: Vec<(&'static str, i64)>,
    /// The innermost `rec`, as it was at its start.
    start: Option<Rc<Frame>>,
}

#[derive(Default)]
struct Offers {
    moves: Vec<(Message, Stack)>,
    may_end: bool,
}

/// What one frame can be replaced with, without a message or with one.
#[derive(Default)]
struct Steps {
    silent: Vec<Stack>,
    loud: Vec<(Message, Stack)>,
}

impl Scope {
    fn with(&self, name: &'static str, value: i64) -> Scope {
        Scope {
            values: [&self.values[..], &[(name, value)]].concat(),
            ..self.clone()
        }
    }

    fn value(&self, number: &Number) -> i64 {
        match number {
            Number::Literal(value) => *value,
            Number::Name(name) => {
                self.values.iter().rfind(|(bound, _)| bound == name).unwrap().1
            }
            Number::Shifted(name, offset, modulus) => {
                (self.value(&Number::Name(name)) + offset) % modulus
            }
        }
    }

    fn holds(&self, Test(left, operator, right): &Test) -> bool {
        let (left, right) = (self.value(left), self.value(right));
        match *operator {
            "==" => left == right,
            "!=" => left != right,
            "<" => left < right,
            _ => left >= right,
        }
    }

    fn messages(
        &self,
        ends: &[Number],
        label: i64,
        payload: &Payload,
        rest: &Rc<Term>,
    ) -> Result<Steps, Stop> {
        let [from, to] =
            [&ends[0], &ends[ends.len() - 1]].map(|end| self.value(end) as usize);
        if from == to && ends.len() == 2 {
            return Err(Stop::SelfMessage);
        }
        let ways: Vec<(i64, Scope)> = match payload {
            Payload::None => vec![(NO_VALUE, self.clone())],
            Payload::Value(number) => vec![(self.value(number), self.clone())],
            Payload::Binder(name, high, test) => (0..=self.value(high))
                .map(|value| (value, self.with(name, value)))
                .filter(|(_, scope)| test.iter().all(|test| scope.holds(test)))
                .collect(),
        };
        let loud = ways.into_iter().map(|(value, scope)| {
            (
                (from, to, (10 * label + value) as usize),
                vec![Frame::Term(rest.clone(), scope)],
            )
        });
        Ok(Steps { silent: Vec::new(), loud: loud.collect() })
    }
}

/// The oracle's message for a step of a [`Valued`] protocol.
pub fn message_of(step: &Step) -> Message {
    let role = |name: &str| name[2..name.len() - 1].parse().unwrap();
    let picked = NAMES.iter().position(|name| *name == step.label);
    let label = picked.unwrap_or_else(|| step.label[1..].parse().unwrap());
    let value = step
        .payload
        .first()
        .map_or(NO_VALUE as usize, |value| value.parse().unwrap());
    (role(&step.from), role(&step.to), 10 * label + value)
}

impl Context {
    fn number(&self, rng: &mut Rng) -> Number {
        match (rng.choice(&self.names), rng.u8(..6)) {
            (None, _) | (_, 0) => Number::Literal(rng.i64(0..VALUES)),
            (Some(name), 1 | 2) => Number::Shifted(name, rng.i64(1..VALUES), VALUES),
            (Some(name), _) => Number::Name(name),
        }
    }

    fn test(&self, rng: &mut Rng) -> Test {
        Test(
            self.number(rng),
            rng.choice(["==", "!=", "<", ">="]).unwrap(),
            self.number(rng),
        )
    }

    fn with(&self, name: &'static str) -> Context {
        Context {
            names: [&self.names[..], &[name]].concat(),
            ..self.clone()
        }
    }

    /// The context of a term that something follows.
    fn followed(&self) -> Context {
        Context {
            may_jump: false,
            may_call: self.is_main,
            ..self.clone()
        }
    }

    fn term(&self, rng: &mut Rng, depth: usize) -> Rc<Term> {
        let Some(depth) = depth.checked_sub(1) else { return Rc::new(self.leaf(rng)) };
        let (inner, name) = (self.followed(), rng.choice(NAMES).unwrap());
        Rc::new(match rng.u8(..20) {
            0 | 1 => Term::Then(inner.term(rng, depth), self.term(rng, depth)),
            2 => Term::Choice(self.term(rng, depth), self.term(rng, depth)),
            3 => Term::Shuffle(
                inner.term(rng, depth.min(1)),
                inner.term(rng, depth.min(1)),
            ),
            4 => Term::Star(inner.term(rng, depth)),
            5..=7 => {
                Term::If(self.test(rng), self.term(rng, depth), self.term(rng, depth))
            }
            8 | 9 => {
                let operator = rng.choice(["", "||", "+"]).unwrap();
                let bounds = [Number::Literal(rng.i64(0..2)), self.number(rng)];
                let context = if operator == "+" { self } else { &inner };
                Term::For(
                    operator,
                    name,
                    bounds,
                    context.with(name).term(rng, depth.min(1)),
                )
            }
            10 | 11 => Term::Rec(
                Context { may_jump: true, is_guarded: false, ..self.clone() }
                    .term(rng, depth + 1),
            ),
            _ => self.message(rng, name, depth),
        })
    }

    fn message(&self, rng: &mut Rng, name: &'static str, depth: usize) -> Term {
        let sender = rng.i64(0..4);
        let mut ends = match (rng.choice(&self.names), rng.u8(..12)) {
            (Some(_), 0) => vec![self.number(rng), Number::Literal(sender)],
            (Some(name), 1 | 2) => vec![Number::Name(name), Number::Shifted(name, 1, 4)],
            _ => vec![
                Number::Literal(sender),
                Number::Literal((sender + rng.i64(1..4)) % 4),
            ],
        };
        let (mut label, mut rest) =
            (rng.i64(0..2), Context { is_guarded: true, ..self.clone() });
        let payload = match rng.u8(..5) {
            0 => Payload::None,
            1 => Payload::Value(self.number(rng)),
            _ => {
                let high = if rng.u8(..5) == 0 {
                    self.number(rng)
                } else {
                    Number::Literal(rng.i64(1..VALUES))
                };
                rest = rest.with(name);
                if self.has_picks && rng.u8(..3) == 0 {
                    ends.pop();
                    label = NAMES.iter().position(|other| *other == name).unwrap() as i64;
                }
                let test = Test(
                    Number::Name(name),
                    rng.choice(["!=", ">=", "<"]).unwrap(),
                    self.number(rng),
                );
                Payload::Binder(name, high, (rng.u8(..4) == 0).then_some(test))
            }
        };
        Term::Message(ends, label, payload, rest.term(rng, depth))
    }

    fn leaf(&self, rng: &mut Rng) -> Term {
        match rng.u8(..12) {
            0..=6 if self.may_jump && self.is_guarded => Term::Jump,
            7 if self.may_call
                && self.is_guarded
                && rng.u8(..3) == 0
                && !self.names.is_empty() =>
            {
                Term::Call(rng.usize(..2), Number::Shifted(self.names[0], 1, VALUES + 1))
            }
            5..=8 if self.may_call && self.is_guarded => {
                Term::Call(rng.usize(..2), self.number(rng))
            }
            _ => Term::End,
        }
    }
}

impl fmt::Display for Number {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Number::Literal(value) => value.fmt(out),
            Number::Name(name) => name.fmt(out),
            Number::Shifted(name, offset, modulus) => {
                write!(out, "({name} + {offset}) % {modulus}")
            }
        }
    }
}

impl fmt::Display for Test {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} {} {}", self.0, self.1, self.2)
    }
}

impl fmt::Display for Term {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Term::End => out.write_str("end"),
            Term::Message(ends, label, payload, rest) => {
                let payload = match payload {
                    Payload::None => String::new(),
                    Payload::Value(number) => number.to_string(),
                    Payload::Binder(name, high, None) => format!("{name} : 0..{high}"),
                    Payload::Binder(name, high, Some(test)) => {
                        format!("{name} : 0..{high} where {test}")
                    }
                };
                match &ends[..] {
                    [from, to] => write!(
                        out,
                        "(p[{from}] -> p[{to}] : m{label}({payload}) . {rest})"
                    ),
                    _ => write!(out, "(p[{}] picks {payload} . {rest})", ends[0]),
                }
            }
            Term::Then(first, rest) => write!(out, "({first} . {rest})"),
            Term::Choice(left, right) => write!(out, "({left} + {right})"),
            Term::Shuffle(left, right) => write!(out, "({left} || {right})"),
            Term::Star(body) => write!(out, "({body})*"),
            Term::If(test, yes, no) if **no == Term::End => {
                write!(out, "(if {test} then {yes})")
            }
            Term::If(test, yes, no) => write!(out, "(if {test} then {yes} else {no})"),
            Term::For(operator, name, [low, high], body) => {
                write!(out, "for {operator} {name} in {low}..{high} {{ {body} }}")
            }
            Term::Rec(body) => write!(out, "(rec X . {body})"),
            Term::Jump => out.write_str("X"),
            Term::Call(callee, argument) => write!(out, "D{callee}({argument})"),
        }
    }
}

impl fmt::Display for Valued {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "protocol G = {};", self.main)?;
        let mut called = self.called.iter().enumerate();
        called.try_for_each(|(number, body)| {
            writeln!(out, "protocol D{number}(x : 0..{}) = {body};", VALUES - 1)
        })
    }
}

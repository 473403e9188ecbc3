//! Reads the symbolic protocols of Sprout, the verifier of Li, Stutz, Wies and Zufferey.
//!
//! Each state becomes a protocol that takes the registers as parameters, and `Main` calls
//! the first. A message is one integer with no label: its name is a variable.

mod formula;

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use self::formula::Effect;
use super::cursor::Cursor;
use super::lexer::{Kind, Lexer, Token};
use super::rdv::expression_without_constants;
use super::tree::{
    Action, Argument, Automaton, Binder, Body, Call, Domain, Field, Header, Item, ItemId,
    ItemKind, Name, Parameter, Party, Term, TermKind, Tree, Value,
};
use super::{Format, defined_twice};
use crate::base::diagnostic::{Cause, Diagnostic, Fallible, Span};
use crate::base::limits::{MAX_STATES, MAX_VARIABLES};
use crate::base::prose::count;

/// A state's number, and one place where it is written.
type State = (u64, Span);

struct Machine {
    initial: State,
    registers: Vec<(Name, Value)>,
    transitions: Vec<Transition>,
    finals: Vec<State>,
}

struct Transition {
    from: State,
    ends: [Name; 2],
    effect: Effect,
    to: State,
    /// Where the message is written, with its formula.
    span: Span,
}

pub fn parse(source: &str, diagnostics: &mut Vec<Diagnostic>) -> Tree {
    let machine = machine(&mut Cursor::over(source, tokens(source).into_iter()));
    let machine = machine.map_err(|error| diagnostics.push(*error));
    machine.map(|machine| machine.tree(diagnostics)).unwrap_or_default()
}

/// The tokens, with Sprout's connectives as the symbols that Rendez has for them.
fn tokens(source: &str) -> Vec<Token> {
    let (mut lexer, mut tokens) = (Lexer::new(source, Format::Sprout), Vec::new());
    while let Some(mut token) = lexer.next() {
        let (symbol, is_pair) = match &source.as_bytes()[token.span.start..] {
            [b'/', b'\\', ..] => ('∧', true),
            [b'\\', b'/', ..] => ('∨', true),
            [b'!', b'=', ..] => ('≠', true),
            [b'~' | b'!', ..] => ('¬', false),
            _ => {
                tokens.push(token);
                continue;
            }
        };
        if is_pair && let Some(second) = lexer.next() {
            token.span = token.span.to(second.span);
        }
        tokens.push(Token { kind: Kind::Symbol(symbol), ..token });
    }
    tokens
}

fn heading(cursor: &mut Cursor, heading: &str) -> Fallible<()> {
    let start = cursor.at;
    if heading.split(' ').all(|word| cursor.eat_word(word)) && cursor.eat(':') {
        return Ok(());
    }
    cursor.at = start;
    cursor.expected(&format!("`{heading}:`")).fail()
}

fn machine(cursor: &mut Cursor) -> Fallible<Machine> {
    heading(cursor, "Initial state")?;
    let initial = state(cursor)?;
    heading(cursor, "Initial register assignments")?;
    let registers = registers(cursor)?;
    let names = Vec::from_iter(registers.iter().map(|(name, _)| &*name.text));
    let mut transitions = Vec::new();
    while cursor.sees(0, '(') {
        let start = cursor.span();
        transitions.extend(transition(cursor, &names)?);
        if transitions.len() * (1 + names.len()) > MAX_STATES {
            let limit = count(MAX_STATES, "value");
            let message = format!(
                "Here the registers of all the transitions pass the limit of {limit}."
            );
            return Diagnostic::error(start, message).because(Cause::Limit).fail();
        }
    }
    if cursor.word(0) != "Final" {
        return cursor
            .expected("a transition such as `(0) p->q:x{x>0} (1)`, or `Final states:`")
            .fail();
    }
    heading(cursor, "Final states")?;
    let finals = if cursor.at_end() { Vec::new() } else { cursor.separated(state)? };
    if !cursor.at_end() {
        return cursor.expected("`,` or the end of the file").fail();
    }
    Ok(Machine { initial, registers, transitions, finals })
}

fn state(cursor: &mut Cursor) -> Fallible<State> {
    let opener = cursor.span();
    cursor.expect('(', "before a state's number")?;
    let Ok(number) = cursor.word(0).parse() else {
        return cursor.expected("a state's number").fail();
    };
    cursor.advance();
    cursor.close(')', opener).map(|()| (number, cursor.since(opener)))
}

fn variable(cursor: &mut Cursor, what: &str) -> Fallible<Name> {
    let word = cursor.word(0);
    let is_name =
        word.starts_with(|first: char| !first.is_ascii_digit()) && !word.ends_with('\'');
    if is_name { cursor.name(what) } else { cursor.expected(what).fail() }
}

fn registers(cursor: &mut Cursor) -> Fallible<Vec<(Name, Value)>> {
    if !cursor.sees_name(0) || cursor.word(1) == "states" {
        return Ok(Vec::new());
    }
    let registers = cursor.separated(|cursor| {
        let name = variable(cursor, "a register's name")?;
        cursor.expect('=', "and the register's first value")?;
        let (start, sign) = (cursor.span(), if cursor.eat('-') { "-" } else { "" });
        let Ok(number) = format!("{sign}{}", cursor.word(0)).parse() else {
            return cursor.expected("an integer of at most 64 bits").fail();
        };
        Ok((name, Value::integer(number, start.to(cursor.advance()))))
    })?;
    if let Some((name, _)) = registers.get(MAX_VARIABLES - 1) {
        let message = format!(
            "This is one more than the limit of {}.",
            count(MAX_VARIABLES - 1, "register")
        );
        return Diagnostic::error(name.span, message).because(Cause::Limit).fail();
    }
    for (at, (name, _)) in registers.iter().enumerate() {
        if let Some((first, _)) =
            registers[..at].iter().find(|(other, _)| other.text == name.text)
        {
            return defined_twice(name, first.span).fail();
        }
    }
    Ok(registers)
}

/// Reads one transition, and gives one for each way in which it can set the registers.
fn transition(cursor: &mut Cursor, registers: &[&str]) -> Fallible<Vec<Transition>> {
    let (from, sender) = (state(cursor)?, cursor.name("the sender")?);
    if !cursor.eat_kind(Kind::Arrow) {
        return cursor.expected("`->` after the sender").fail();
    }
    let receiver = cursor.name("the receiver")?;
    cursor.expect(':', "after the receiver")?;
    let (sent, opener) =
        (variable(cursor, "a name for the value that is sent")?, cursor.span());
    cursor.expect('{', "and a formula, such as `{True}`")?;
    let formula = expression_without_constants(cursor)?;
    cursor.close('}', opener)?;
    let (span, to) = (cursor.since(sender.span), state(cursor)?);
    let ends = [sender, receiver];
    let effects = formula::effects(&formula, &sent, registers)?.into_iter();
    Ok(effects
        .map(|effect| Transition { from, ends: ends.clone(), effect, to, span })
        .collect())
}

fn state_name((number, span): State) -> Name {
    Name::new(format!("S{number}"), span)
}

impl Transition {
    fn message(&self) -> Term {
        let Effect { sent, guard, .. } = &self.effect;
        let binder = Binder {
            name: sent.clone(),
            domain: Domain::of_sort("int", sent.span),
            condition: guard.clone(),
        };
        let fields = vec![Field::Binder(Box::new(binder))];
        Term::action(Action::templated(
            self.ends.clone().map(Party::plain),
            String::new(),
            fields,
            self.span,
        ))
    }
}

impl Machine {
    fn tree(mut self, diagnostics: &mut Vec<Diagnostic>) -> Tree {
        let mut states: BTreeMap<u64, (Span, Vec<&Transition>)> = BTreeMap::new();
        for transition in &self.transitions {
            let (number, span) = transition.from;
            states.entry(number).or_insert((span, Vec::new())).1.push(transition);
        }
        let mut finals =
            FxHashSet::from_iter(self.finals.iter().map(|(number, _)| *number));
        let targets = self.transitions.iter().map(|transition| transition.to);
        for (number, span) in targets.chain([self.initial]) {
            if states.entry(number).or_insert((span, Vec::new())).1.is_empty()
                && finals.insert(number)
            {
                let message =
                    format!("State {number} has no way on, so it is taken to be final.");
                diagnostics.push(
                    Diagnostic::warning(span, message)
                        .hint("List it after `Final states:`."),
                );
                self.finals.push((number, span));
            }
        }
        let mut tree = Tree {
            has_parameters: true,
            allows_dead_ends: true,
            ..Tree::default()
        };
        let main = if self.registers.is_empty() {
            self.automaton()
        } else {
            let read = self.read_registers();
            for (number, (span, transitions)) in states {
                let branches = transitions.into_iter().map(|transition| {
                    let arguments = self.arguments(transition, &read);
                    Term::sequence([transition.message(), call(transition.to, arguments)])
                });
                let end = finals.contains(&number).then(|| Term::end(span));
                let body = Term::join(TermKind::Choice, branches.chain(end).collect());
                tree.headers.insert(ItemId(tree.items.len() as u32), self.header());
                let kind = ItemKind::Protocol(Body::Term(body));
                tree.items.push(Item { name: state_name((number, span)), kind });
            }
            let values = self.registers.iter().map(|(_, value)| value.clone());
            Body::Term(call(self.initial, values.collect()))
        };
        tree.items.push(Item {
            name: Name::new("Main", self.initial.1),
            kind: ItemKind::Protocol(main),
        });
        tree
    }

    fn header(&self) -> Header {
        let parameters = self.registers.iter().map(|(name, _)| Parameter {
            name: name.clone(),
            domain: Some(Domain::of_sort("int", name.span)),
        });
        Header {
            parameters: parameters.collect(),
            families: Vec::new(),
        }
    }

    /// With no registers, a state's protocol would get a verdict of its own. So the whole
    /// is one `automaton`.
    fn automaton(&self) -> Body {
        let name = |(number, span): State| Name::new(number.to_string(), span);
        let edges = self
            .transitions
            .iter()
            .map(|each| (name(each.from), each.message(), name(each.to)));
        let mut finals = self.finals.clone();
        finals.sort_unstable();
        finals.dedup_by_key(|(number, _)| *number);
        Body::Automaton(Automaton {
            initial: name(self.initial),
            finals: finals.into_iter().map(name).collect(),
            idle: Vec::new(),
            edges: edges.collect(),
        })
    }

    /// Each state with each register whose value there can come to decide something.
    fn read_registers(&self) -> FxHashSet<(u64, usize)> {
        let position = |name: &Name| {
            self.registers.iter().position(|(own, _)| own.text == name.text)
        };
        let reads = |state: State, value: &Value| {
            Vec::from_iter(
                value
                    .names()
                    .into_iter()
                    .filter_map(|name| Some((state.0, position(name)?))),
            )
        };
        let (mut incoming, mut pending) =
            (BTreeMap::<u64, Vec<&Transition>>::new(), Vec::new());
        for transition in &self.transitions {
            incoming.entry(transition.to.0).or_default().push(transition);
            pending.extend(
                transition
                    .effect
                    .guard
                    .iter()
                    .flat_map(|guard| reads(transition.from, guard)),
            );
        }
        let mut read = FxHashSet::default();
        while let Some((state, register)) = pending.pop() {
            if read.insert((state, register)) {
                for Transition { from, effect, .. } in
                    incoming.get(&state).into_iter().flatten()
                {
                    match effect.updates.get(&register) {
                        Some(value) => pending.extend(reads(*from, value)),
                        None => pending.push((from.0, register)),
                    }
                }
            }
        }
        read
    }

    /// The registers after `transition`. One that will not be `read` again gets 0, so that
    /// states which differ only in it are one.
    fn arguments(
        &self,
        transition: &Transition,
        read: &FxHashSet<(u64, usize)>,
    ) -> Vec<Value> {
        let (target, span) = transition.to;
        let values =
            self.registers.iter().enumerate().map(
                |(register, (name, _))| match transition.effect.updates.get(&register) {
                    _ if !read.contains(&(target, register)) => Value::integer(0, span),
                    Some(value) => value.clone(),
                    None => Value::named(Name::new(&name.text, span)),
                },
            );
        values.collect()
    }
}

fn call(state: State, values: Vec<Value>) -> Term {
    let arguments = values.into_iter().map(Argument::Value).collect();
    let call = Call { name: state_name(state), arguments };
    Term {
        kind: TermKind::Call(Box::new(call)),
        span: state.1,
    }
}

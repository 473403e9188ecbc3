//! Writes values, sorts, terms, automata and items in Rendez's notation, so that they read back with the
//! same meaning.

use std::fmt::{self, Write};

use super::lexer::is_word;
use super::scalar::Scalar;
use super::tree::{
    Action, Argument, Automaton, Body, Constant, Domain, DomainKind, Field, Item,
    ItemKind, Joint, Name, Parameter, Party, Reference, Sort, Term, TermKind, Value,
};

/// A term that is longer than this is broken over lines.
const LINE_WIDTH: usize = 64;

/// Displays a name, in quotes unless it is a plain word.
pub struct Quoted<'a>(pub &'a str);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if is_word(self.0) {
            out.write_str(self.0)
        } else {
            out.write_str(&quote(self.0))
        }
    }
}

/// Displays a participant's name as [`Quoted`] does, but leaves `w[1]` bare.
pub struct RoleName<'a>(pub &'a str);

impl fmt::Display for RoleName<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut family = self.0;
        while let Some((rest, index)) =
            family.strip_suffix(']').and_then(|rest| rest.rsplit_once('['))
            && matches!(Scalar::of_literal(index), Some(Scalar::Int(_)))
        {
            family = rest;
        }
        if is_word(family) { out.write_str(self.0) } else { Quoted(self.0).fmt(out) }
    }
}

pub fn quote(text: &str) -> String {
    format!(
        "\"{}\"",
        text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n")
    )
}

impl fmt::Display for Sort {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Sort::Named(name) if Scalar::of_literal(name).is_some() => {
                out.write_str(name)
            }
            Sort::Named(name) => write!(out, "{}", Quoted(name)),
            Sort::Endpoint { system, role } => {
                write!(out, "{}@{}", Quoted(system), RoleName(role))
            }
        }
    }
}

impl fmt::Display for Constant {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Constant::Int(digits) => out.write_str(digits),
            Constant::Bool(truth) => write!(out, "{truth}"),
            Constant::String(text) => out.write_str(&quote(text)),
            Constant::Any { spelling, .. } => write!(out, "{spelling}()"),
        }
    }
}

impl fmt::Display for Reference {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.role {
            Some(role) => write!(out, "{}[{}]", self.name.text, RoleName(&role.text)),
            None => out.write_str(&self.name.text),
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Reference(reference) => reference.fmt(out),
            Value::Constant(constant, _) => constant.fmt(out),
            Value::Operation(operator, operands, _) => out.write_str(
                &operator.write(
                    operands
                        .iter()
                        .map(|operand| (operand.to_string(), operand.operator())),
                ),
            ),
        }
    }
}

impl fmt::Display for Party {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        RoleName(&self.name.text).fmt(out)?;
        self.indices.iter().try_for_each(|index| write!(out, "[{index}]"))
    }
}

impl fmt::Display for Domain {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.kind {
            DomainKind::Range([low, high]) => write!(out, "{low}..{high}"),
            DomainKind::Set(members) => write!(out, "{{ {} }}", commas(members)),
            DomainKind::Sort(written) => written.sort.fmt(out),
        }
    }
}

impl fmt::Display for Field {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Field::Sort(written) => written.sort.fmt(out),
            Field::Value(value) => value.fmt(out),
            Field::Endpoint(system, party) => {
                write!(out, "{}@{party}", Quoted(&system.text))
            }
            Field::Binder(binder) => {
                write!(out, "{} : {}", binder.name.text, binder.domain)?;
                binder
                    .condition
                    .iter()
                    .try_for_each(|condition| write!(out, " where {condition}"))
            }
        }
    }
}

impl fmt::Display for Argument {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Argument::Party(party) => party.fmt(out),
            Argument::Value(value) => value.fmt(out),
        }
    }
}

fn commas(parts: &[impl fmt::Display]) -> String {
    Vec::from_iter(parts.iter().map(ToString::to_string)).join(", ")
}

/// Writes a label with its payload.
pub fn message(label: &str, payload: impl Iterator<Item = impl fmt::Display>) -> String {
    let sorts: Vec<String> = payload.map(|sort| sort.to_string()).collect();
    match (label, sorts.is_empty()) {
        ("", _) => format!("({})", sorts.join(", ")),
        (_, true) => Quoted(label).to_string(),
        (_, false) => format!("{}({})", Quoted(label), sorts.join(", ")),
    }
}

/// Writes a protocol, system or type, with a line break at its end. Any other item gives
/// the empty text, since the readers of other formats produce none.
pub fn item(item: &Item) -> String {
    let name = Quoted(&item.name.text);
    match &item.kind {
        ItemKind::Protocol(protocol) => {
            format!("protocol {name} ={};\n", after_equals(protocol, 0))
        }
        ItemKind::Type { role, body } => {
            format!(
                "type {name} = {} :{};\n",
                RoleName(&role.text),
                after_equals(body, 0)
            )
        }
        ItemKind::System { implements, base, roles } => {
            let target = implements
                .as_ref()
                .map(|target| format!(" implements {}", Quoted(&target.text)));
            let base =
                base.as_ref().map(|base| format!(" = {} with", Quoted(&base.text)));
            let head: String = target.into_iter().chain(base).collect();
            let mut text = format!("system {name}{head} {{\n");
            for (role, body) in roles {
                _ = writeln!(
                    text,
                    "  {} ={};",
                    RoleName(&role.text),
                    after_equals(body, 1)
                );
            }
            text + "}\n"
        }
        _ => String::new(),
    }
}

/// Writes a protocol that takes `parameters`, as [`item`] writes one that takes none.
pub fn protocol(name: &Name, parameters: &[Parameter], body: &Body) -> String {
    let written = parameters.iter().map(|Parameter { name, domain }| match domain {
        Some(domain) => format!("{} : {domain}", name.text),
        None => name.text.clone(),
    });
    let head = message(&name.text, written);
    format!("protocol {head} ={};\n", after_equals(body, 0))
}

pub fn body(body: &Body, depth: usize) -> String {
    match body {
        Body::Term(term) => layout(term, Level::Choice, depth),
        Body::Automaton(written) => automaton(written, depth),
    }
}

pub fn on_one_line(term: &Term) -> String {
    write(term, Level::Choice, None)
}

fn after_equals(written: &Body, depth: usize) -> String {
    match written {
        Body::Term(term) if flat(term, Level::Choice).is_none() => {
            line(depth + 1) + &body(written, depth + 1)
        }
        _ => format!(" {}", body(written, depth)),
    }
}

fn line(depth: usize) -> String {
    format!("\n{}", "  ".repeat(depth))
}

fn automaton(automaton: &Automaton, depth: usize) -> String {
    let line_break = line(depth + 1);
    let mut text =
        format!("automaton {{{line_break}initial {};", Quoted(&automaton.initial.text));
    for (keyword, states) in [("final", &automaton.finals), ("idle", &automaton.idle)] {
        if !states.is_empty() {
            let states: Vec<String> =
                states.iter().map(|state| Quoted(&state.text).to_string()).collect();
            _ = write!(text, "{line_break}{keyword} {};", states.join(", "));
        }
    }
    for (from, term, to) in &automaton.edges {
        _ = write!(
            text,
            "{line_break}{} [{}] {};",
            Quoted(&from.text),
            write(term, Level::Choice, None),
            Quoted(&to.text)
        );
    }
    text + &line(depth) + "}"
}

fn head(action: &Action) -> String {
    let ends = match &action.template {
        Some(template) => {
            template.ends.each_ref().map(|end| end.as_ref().map(Party::to_string))
        }
        None => [&action.from, &action.to]
            .map(|end| end.as_ref().map(|name| RoleName(&name.text).to_string())),
    };
    match ends {
        [Some(picker), _] if action.is_pick => format!("{picker} picks "),
        [Some(from), Some(to)] => format!("{from} -> {to} : "),
        [Some(from), None] => format!("{from}?"),
        [None, to] => format!("{}!", to.unwrap_or_else(|| quote(""))),
    }
}

fn tail(action: &Action) -> String {
    let sorts = Vec::from_iter(action.payload.iter().map(|written| &written.sort));
    match &action.template {
        Some(template) if action.is_pick => commas(&template.fields),
        Some(template) => message(&action.label, template.fields.iter()),
        // One value of a pick is written as a pick that has no other.
        None if action.is_pick => format!("{} : {{ {} }}", action.label, commas(&sorts)),
        None => message(&action.label, sorts.into_iter()),
    }
}

/// Writes a name inside a term. `end`, `rec`, `automaton` and names such as `μX` get
/// quotes, since they would otherwise be read as keywords.
fn reference(name: &Name) -> String {
    let is_keyword = matches!(name.text.as_str(), "end" | "rec" | "automaton")
        || name.text.starts_with('μ');
    if is_keyword { quote(&name.text) } else { Quoted(&name.text).to_string() }
}

/// The loosest operator that a position admits without brackets. `Choice` also means that
/// nothing follows, so a `rec` may reach to the right.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Choice,
    Shuffle,
    Sequence,
    Atom,
}

/// Splits each branch into its first message and the rest, if all those messages have the
/// same sender and receiver. The choice can then be written `p -> q : { a . …, b . … }`.
fn braced(branches: &[Term]) -> Option<Vec<(&Action, &[Term])>> {
    let split: Option<Vec<(&Action, &[Term])>> = branches
        .iter()
        .map(|branch| {
            let steps = if let TermKind::Sequence(steps) = &branch.kind {
                &steps[..]
            } else {
                std::slice::from_ref(branch)
            };
            let TermKind::Action(first) = &steps.first()?.kind else { return None };
            Some((&**first, &steps[1..]))
        })
        .collect();
    split.filter(|split| {
        split
            .iter()
            .all(|(first, _)| !first.is_pick && head(first) == head(split[0].0))
    })
}

/// Writes `term` on one line, if it is small enough to fit.
fn flat(term: &Term, level: Level) -> Option<String> {
    const MOST_NODES: usize = 16;
    let (mut pending, mut nodes) = (vec![term], 0);
    while let Some(next) = pending.pop() {
        nodes += next.children().len();
        if nodes > MOST_NODES {
            return None;
        }
        pending.extend(next.children());
    }
    Some(write(term, level, None)).filter(|text| text.chars().count() <= LINE_WIDTH)
}

fn layout(term: &Term, level: Level, depth: usize) -> String {
    flat(term, level).unwrap_or_else(|| write(term, level, Some(depth)))
}

/// Writes `term` on one line if there is no `depth`. Otherwise it is broken over lines at
/// its top operator, and indented to that depth.
fn write(term: &Term, level: Level, depth: Option<usize>) -> String {
    let child = |term: &Term, level: Level, deeper: usize| match depth {
        Some(depth) => layout(term, level, depth + deeper),
        None => write(term, level, None),
    };
    let gap = |deeper: usize| depth.map_or(" ".to_owned(), |depth| line(depth + deeper));
    let steps = |steps: &[Term], open: bool, deeper: usize| -> Vec<String> {
        let is_open = |at: usize| {
            open && at + 1 == steps.len() && matches!(steps[at].kind, TermKind::Rec(..))
        };
        let level = |at: usize| if is_open(at) { Level::Choice } else { Level::Sequence };
        steps
            .iter()
            .enumerate()
            .map(|(at, step)| child(step, level(at), deeper))
            .collect()
    };
    let infix = |terms: &[Term], operator: &str, level: Level| {
        let operands: Vec<String> =
            terms.iter().map(|term| child(term, level, 1)).collect();
        operands.join(&format!("{}{operator} ", gap(0)))
    };
    let (own, text) = match &term.kind {
        TermKind::End => (Level::Atom, "end".to_owned()),
        TermKind::Name(name) => (Level::Atom, reference(name)),
        // The notation has no jumps. Callers either write such a term from its automaton,
        // or accept that it is cut short here.
        TermKind::Label(_) | TermKind::Jump(_) | TermKind::Graph(_) => {
            (Level::Atom, "…".to_owned())
        }
        TermKind::Call(call) => (
            Level::Atom,
            format!("{}({})", reference(&call.name), commas(&call.arguments)),
        ),
        TermKind::For(each) => {
            let joint = match each.joint {
                Joint::Sequence => "",
                Joint::Shuffle => "|| ",
                Joint::Choice => "+ ",
            };
            let (variable, body) =
                (&each.variable.text, child(&each.body, Level::Choice, 1));
            (
                Level::Atom,
                format!(
                    "for {joint}{variable} in {} {{{}{body}{}}}",
                    each.domain,
                    gap(1),
                    gap(0)
                ),
            )
        }
        TermKind::If(conditional) => {
            let [first, second] = conditional
                .branches
                .each_ref()
                .map(|branch| child(branch, Level::Sequence, 1));
            (
                Level::Choice,
                format!(
                    "if {} then {first}{}else {second}",
                    conditional.condition,
                    gap(0)
                ),
            )
        }
        TermKind::Action(action) => (Level::Sequence, head(action) + &tail(action)),
        TermKind::Dual(body) => {
            (Level::Atom, format!("dual({})", child(body, Level::Choice, 0)))
        }
        TermKind::Star(body) => (Level::Sequence, child(body, Level::Atom, 0) + "*"),
        TermKind::Rec(variable, body) => (
            Level::Choice,
            format!("rec {} . {}", reference(variable), child(body, Level::Choice, 0)),
        ),
        TermKind::Sequence(terms) => (
            Level::Sequence,
            steps(terms, level == Level::Choice, 0).join(&format!(" .{}", gap(0))),
        ),
        TermKind::Shuffle(terms) => (Level::Shuffle, infix(terms, "||", Level::Sequence)),
        TermKind::Choice(branches) => match braced(branches) {
            None => (Level::Choice, infix(branches, "+", Level::Shuffle)),
            Some(split) => {
                let written = split.iter().map(|(first, rest)| {
                    let pieces: Vec<String> = std::iter::once(tail(first))
                        .chain(steps(rest, true, 2))
                        .collect();
                    let joined = pieces.join(" . ");
                    if joined.chars().count() <= LINE_WIDTH {
                        joined
                    } else {
                        pieces.join(&format!(" .{}", gap(2)))
                    }
                });
                let written =
                    written.collect::<Vec<String>>().join(&format!(",{}", gap(1)));
                (
                    Level::Sequence,
                    format!("{}{{{}{written}{}}}", head(split[0].0), gap(1), gap(0)),
                )
            }
        },
    };
    if own < level { format!("({text})") } else { text }
}

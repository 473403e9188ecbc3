//! Turns Scribble's protocols into terms, by expanding each `do`. A call with the same
//! roles and arguments as one that is still being expanded becomes a recursion variable.
//! So a call that permutes its roles is unrolled until the same order recurs.

use rustc_hash::FxHashMap;

use super::{
    Block, Call, Payload, Protocol, Signature, Source, Statement, WHERE_MODULES_GO,
};
use crate::base::diagnostic::{Cause, Diagnostic, Fallible, Span};
use crate::base::limits::{MAX_NESTING, MAX_STATES};
use crate::base::prose::{code, count, list};
use crate::syntax::cursor::too_deep;
use crate::syntax::tree::{Action, Name, Sort, Term, TermKind, WrittenSort};

/// Each this many bytes of a message count as one more statement.
const STATEMENT_BYTES: usize = 128;

/// The bytes that a sort is taken to need besides its name.
const SORT_BYTES: usize = 32;

pub struct Inliner<'a> {
    source: &'a Source,
    protocols: FxHashMap<(usize, &'a str), &'a Protocol>,
    /// The loops and calls that are open, outermost first.
    open: Vec<Binder<'a>>,
    depth: usize,
    statements: usize,
}

/// A protocol with its roles and parameters filled in.
#[derive(Clone)]
pub struct Instance<'a> {
    pub protocol: &'a Protocol,
    roles: Vec<String>,
    /// Each argument as a label and a payload. A type is a label alone.
    arguments: Vec<(String, Vec<Sort>)>,
}

pub enum Target<'a> {
    Loop(&'a str),
    Call(Instance<'a>),
}

struct Binder<'a> {
    target: Target<'a>,
    variable: String,
    is_used: bool,
}

impl<'a> Inliner<'a> {
    pub fn new(source: &'a Source, diagnostics: &mut Vec<Diagnostic>) -> Self {
        let mut protocols = FxHashMap::default();
        for protocol in &source.protocols {
            if let Some(first) =
                protocols.insert((protocol.module, &*protocol.name.text), protocol)
            {
                diagnostics
                    .push(crate::syntax::defined_twice(&protocol.name, first.name.span));
            }
        }
        Inliner {
            source,
            protocols,
            open: Vec::new(),
            depth: 0,
            statements: 0,
        }
    }

    pub fn protocol(&mut self, protocol: &'a Protocol) -> Fallible<Term> {
        (self.open, self.depth) = (Vec::new(), 0);
        self.enter(Instance::of(protocol), protocol.name.span)
    }

    fn enter(&mut self, instance: Instance<'a>, span: Span) -> Fallible<Term> {
        let body = instance.protocol.body.as_ref().map_err(Box::clone)?;
        self.bind(
            Target::Call(instance.clone()),
            Name::new(&instance.protocol.name.text, span),
            body,
            &instance,
        )
    }

    fn bind(
        &mut self,
        target: Target<'a>,
        mut name: Name,
        body: &'a Block,
        within: &Instance<'a>,
    ) -> Fallible<Term> {
        while self.open.iter().any(|binder| binder.variable == name.text) {
            name.text.push('\'');
        }
        self.open.push(Binder {
            target,
            variable: name.text.clone(),
            is_used: false,
        });
        let term = self.block(body, within, name.span)?;
        Ok(if self.open.pop().is_some_and(|binder| binder.is_used) {
            Term::rec(name, term)
        } else {
            term
        })
    }

    fn check_size(&self, span: Span) -> Fallible<()> {
        if self.statements > MAX_STATES {
            let message = format!(
                "Expanding each `do` passes the limit of {}.",
                count(MAX_STATES, "statement")
            );
            return Diagnostic::error(span, message).because(Cause::Limit).fail();
        }
        Ok(())
    }

    fn block(
        &mut self,
        block: &'a Block,
        within: &Instance<'a>,
        span: Span,
    ) -> Fallible<Term> {
        self.depth += 1;
        self.statements += block.len() + 1;
        if self.depth > MAX_NESTING {
            return too_deep(span).fail();
        }
        self.check_size(span)?;
        let mut steps = Vec::new();
        for statement in block {
            steps.push(self.statement(statement, within, span)?);
        }
        self.depth -= 1;
        Ok(Term::sequence(steps))
    }

    fn statement(
        &mut self,
        statement: &'a Statement,
        within: &Instance<'a>,
        span: Span,
    ) -> Fallible<Term> {
        let (operator, blocks, span): (fn(Vec<Term>) -> TermKind, _, _) = match statement
        {
            Statement::Choice { at, branches } => {
                (TermKind::Choice, branches, within.role(at)?.span)
            }
            Statement::Par(parts) => (TermKind::Shuffle, parts, span),
            Statement::Rec(name, body) => {
                return self.bind(Target::Loop(&name.text), name.clone(), body, within);
            }
            Statement::Continue { variable, span } => return self.jump(variable, *span),
            Statement::Message { signature, from, to, span } => {
                return self.message(signature, from, to, *span, within);
            }
            Statement::Do(call) => {
                let instance = self.instance(call, within)?;
                let is_same = |binder: &&mut Binder| matches!(&binder.target, Target::Call(open) if open.is(&instance));
                return match self.open.iter_mut().find(is_same) {
                    Some(binder) => Ok(binder.reference(call.span)),
                    None => self.enter(instance, call.span),
                };
            }
        };
        let mut terms = Vec::new();
        for block in blocks {
            terms.push(self.block(block, within, span)?);
        }
        let joined = Term::join(operator, terms);
        Ok(if blocks.len() > 1 { Term { span, ..joined } } else { joined })
    }

    fn jump(&mut self, variable: &Name, span: Span) -> Fallible<Term> {
        let mut loops = self
            .open
            .iter_mut()
            .rev()
            .take_while(|binder| matches!(binder.target, Target::Loop(_)));
        match loops.find(
            |binder| matches!(binder.target, Target::Loop(name) if name == variable.text),
        ) {
            Some(binder) => Ok(binder.reference(span)),
            None => Diagnostic::error(
                span,
                format!("No `rec {}` encloses this `continue`.", variable.text),
            )
            .fail(),
        }
    }

    fn message(
        &mut self,
        signature: &Signature,
        from: &Name,
        to: &[Name],
        span: Span,
        within: &Instance,
    ) -> Fallible<Term> {
        let (label, sorts) = self.signature(signature, within)?;
        // A long message counts as several, so that the limit also bounds memory.
        let text = label.len()
            + within.roles.iter().map(String::len).max().unwrap_or(0)
            + sorts
                .iter()
                .map(|sort| SORT_BYTES + sort.plain().len())
                .sum::<usize>();
        self.statements += to.len() * (1 + text / STATEMENT_BYTES) - 1;
        self.check_size(span)?;
        let payload: Vec<WrittenSort> =
            sorts.into_iter().map(|sort| WrittenSort { sort, span }).collect();
        let mut steps = Vec::new();
        for receiver in to {
            let (from, to) = (Some(within.role(from)?), Some(within.role(receiver)?));
            steps.push(Term::action(Action {
                from,
                to,
                label: label.clone(),
                payload: payload.clone(),
                span,
                ..Action::default()
            }));
        }
        Ok(Term::sequence(steps))
    }

    pub fn signature(
        &self,
        signature: &Signature,
        within: &Instance,
    ) -> Fallible<(String, Vec<Sort>)> {
        let label = self.member(&signature.label, within).1;
        match &signature.payload {
            None => Ok(within
                .argument(label)
                .cloned()
                .unwrap_or_else(|| (label.to_owned(), Vec::new()))),
            Some(payload) => Ok((
                label.to_owned(),
                payload
                    .iter()
                    .map(|written| self.sort(written, within))
                    .collect::<Fallible<_>>()?,
            )),
        }
    }

    fn sort(&self, payload: &Payload, within: &Instance) -> Fallible<Sort> {
        let name = self.member(&payload.name, within).1;
        let Some(role) = &payload.role else {
            return Ok(Sort::Named(
                within.argument(name).map_or(name, |(sort, _)| sort).to_owned(),
            ));
        };
        let protocol = self.find(&payload.name, within)?;
        protocol.position(role)?;
        // An `aux` or imported protocol is no item, so nothing can be known of its
        // endpoints but their name.
        Ok(match protocol.is_aux || self.source.is_library(protocol.module) {
            true => Sort::Named(format!("{name}@{}", role.text)),
            false => Sort::Endpoint { system: name.to_owned(), role: role.text.clone() },
        })
    }

    /// Splits a qualified name into its module and its name in that module. If the prefix
    /// names no known module, the name stays whole.
    fn member<'n>(&self, name: &'n Name, within: &Instance) -> (Option<usize>, &'n str) {
        let Some((prefix, member)) = name.text.rsplit_once('.') else {
            return (Some(within.protocol.module), &name.text);
        };
        let module = self.source.resolve(within.protocol.module, prefix);
        (module, if module.is_some() { member } else { &name.text })
    }

    fn find(&self, name: &Name, within: &Instance) -> Fallible<&'a Protocol> {
        let (Some(module), own) = self.member(name, within) else {
            let message = format!("{} comes from a missing import.", code(&name.text));
            return Diagnostic::error(name.span, message).hint(WHERE_MODULES_GO).fail();
        };
        self.protocols.get(&(module, own)).copied().ok_or_else(|| {
            let place = if module == within.protocol.module { "this" } else { "that" };
            let error = Diagnostic::error(
                name.span,
                format!("There is no protocol {} in {place} module.", code(own)),
            );
            let known = self
                .source
                .protocols
                .iter()
                .filter(|protocol| protocol.module == module);
            Box::new(error.suggest(own, known.map(|protocol| &*protocol.name.text)))
        })
    }

    pub fn instance(&self, call: &Call, within: &Instance) -> Fallible<Instance<'a>> {
        let protocol = self.find(&call.protocol, within)?;
        protocol.body.as_ref().map_err(Box::clone)?;
        let mismatch = |problem: String| {
            Diagnostic::error(
                call.span,
                format!("{} {problem}.", code(&protocol.name.text)),
            )
            .also(protocol.name.span, "It is declared here.")
            .fail()
        };
        let sizes = [
            (protocol.roles.len(), call.roles.len(), "role"),
            (protocol.parameters.len(), call.arguments.len(), "argument"),
        ];
        if let Some((wanted, given, noun)) =
            sizes.into_iter().find(|(wanted, given, _)| wanted != given)
        {
            return mismatch(format!(
                "takes {}, but this `do` gives {given}",
                count(wanted, noun)
            ));
        }
        let mut roles = vec![None; call.roles.len()];
        for (at, (role, parameter)) in call.roles.iter().enumerate() {
            let at = parameter
                .as_ref()
                .map_or(Ok(at), |parameter| protocol.position(parameter))?;
            roles[at] = Some(within.role(role)?.text);
        }
        let Some(roles) = roles.into_iter().collect() else {
            return mismatch("is given one of its roles twice".to_owned());
        };
        let mut arguments = Vec::new();
        for (parameter, argument) in protocol.parameters.iter().zip(&call.arguments) {
            if !parameter.is_signature && argument.payload.is_some() {
                return mismatch(format!(
                    "takes a type for {}, but this `do` gives a message",
                    code(&parameter.name.text)
                ));
            }
            arguments.push(self.signature(argument, within)?);
        }
        Ok(Instance { protocol, roles, arguments })
    }
}

impl Protocol {
    fn position(&self, role: &Name) -> Fallible<usize> {
        let names = || self.roles.iter().map(|role| &*role.text);
        names().position(|name| name == role.text).ok_or_else(|| {
            let message = format!(
                "The role {} is not declared in {}.",
                code(&role.text),
                code(&self.name.text)
            );
            let hint = format!("Its roles are {}.", list(names().map(code), "and"));
            Box::new(Diagnostic::error(role.span, message).hint(hint))
        })
    }
}

impl<'a> Instance<'a> {
    /// The protocol on its own, with the roles and parameters that it declares.
    pub fn of(protocol: &'a Protocol) -> Self {
        let roles = protocol.roles.iter().map(|role| role.text.clone()).collect();
        let arguments = protocol
            .parameters
            .iter()
            .map(|parameter| (parameter.name.text.clone(), Vec::new()))
            .collect();
        Instance { protocol, roles, arguments }
    }

    pub fn is(&self, other: &Instance) -> bool {
        std::ptr::addr_eq(self.protocol, other.protocol)
            && self.roles == other.roles
            && self.arguments == other.arguments
    }

    pub fn role(&self, role: &Name) -> Fallible<Name> {
        Ok(Name::new(&self.roles[self.protocol.position(role)?], role.span))
    }

    fn argument(&self, name: &str) -> Option<&(String, Vec<Sort>)> {
        Some(
            &self.arguments[self
                .protocol
                .parameters
                .iter()
                .position(|parameter| parameter.name.text == name)?],
        )
    }
}

impl Binder<'_> {
    fn reference(&mut self, span: Span) -> Term {
        self.is_used = true;
        Term::name(Name::new(&self.variable, span))
    }
}

//! Looks up the names in expressions, domains, participants and messages.

use rustc_hash::{FxHashMap, FxHashSet};

use super::places::{
    Binder, Domain, DomainKind, Expression, ExpressionKind, Field, Message, Party, Text,
    VariableId,
};
use crate::base::diagnostic::{Cause, Diagnostic, Fallible, Span};
use crate::base::limits::MAX_VARIABLES;
use crate::base::prose::code;
use crate::model::types::Base;
use crate::syntax::scalar::{EvalError, Scalar};
use crate::syntax::tree::{self, Action, Constant, Name, Sort, Value, WrittenSort};

/// What the names mean at one point of an item.
pub struct Scope<'t> {
    pub text: Text<'t>,
    constants: FxHashMap<&'t str, i64>,
    /// The names that a payload takes for types, even if they look like values.
    types: FxHashSet<&'t str>,
    /// The values and the participants that are in scope, innermost last.
    pub values: Vec<(&'t str, VariableId)>,
    pub participants: Vec<(&'t str, VariableId)>,
    /// The payloads of the current item that were taken for opaque sorts.
    pub opaque: Vec<(&'t str, Span)>,
    /// The values of the current item that are sent or picked under a name that is in use, each
    /// with the value that it hides.
    pub hiding: Vec<(&'t Name, VariableId)>,
    /// Whether the current item has met a parameter, an index or a computed value.
    pub is_plain: bool,
    pub has_values: bool,
}

impl<'t> Scope<'t> {
    pub fn new(tree: &'t tree::Tree, words: FxHashSet<&'t str>) -> Self {
        let constants = tree.constants.iter().rev();
        Scope {
            text: Text { words, ..Text::default() },
            constants: constants.map(|each| (&*each.name.text, each.value)).collect(),
            types: types(tree),
            values: Vec::new(),
            participants: Vec::new(),
            opaque: Vec::new(),
            hiding: Vec::new(),
            is_plain: true,
            has_values: false,
        }
    }

    /// Brings a new value into scope.
    pub fn bind(&mut self, name: &'t Name) -> Fallible<VariableId> {
        if self.values.len() >= MAX_VARIABLES {
            let message = format!(
                "More than {MAX_VARIABLES} values are in scope here, which is the limit."
            );
            return Diagnostic::error(name.span, message)
                .because(Cause::Limit)
                .hint("Put brackets round the steps that use a value, to end its scope.")
                .fail();
        }
        let variable = self.text.add_variable(name);
        self.values.push((&name.text, variable));
        self.is_plain = false;
        Ok(variable)
    }

    pub fn expression(&mut self, value: &'t Value) -> Fallible<Expression<'t>> {
        self.is_plain = false;
        let kind = match value {
            Value::Operation(operator, operands, _) => {
                let operands = operands.iter().map(|operand| self.expression(operand));
                ExpressionKind::Operation(*operator, operands.collect::<Fallible<_>>()?)
            }
            Value::Constant(constant, span) => {
                ExpressionKind::Constant(scalar(constant, *span)?)
            }
            Value::Reference(reference) if reference.role.is_some() => {
                let message = "An expression cannot have a participant or an endpoint.";
                return Diagnostic::error(reference.span, message).fail();
            }
            Value::Reference(reference) => {
                let name = &reference.name;
                let word = self.text.words.get(&*name.text);
                let word =
                    word.map(|word| ExpressionKind::Constant(Scalar::String(word)));
                self.value(&name.text).or(word).ok_or_else(|| self.unknown(name))?
            }
        };
        Ok(Expression { kind, span: value.span() })
    }

    /// The variable or the constant called `name`.
    fn value(&self, name: &str) -> Option<ExpressionKind<'t>> {
        let constant = self.constants.get(name).map(|number| Scalar::Int(*number));
        let variable = find(&self.values, name).map(ExpressionKind::Variable);
        variable.or(constant.map(ExpressionKind::Constant))
    }

    fn unknown(&self, name: &Name) -> Diagnostic {
        let shown = code(&name.text);
        if find(&self.participants, &name.text).is_some() {
            let message =
                format!("{shown} is a participant, and a value is needed here.");
            let hint = format!(
                "A parameter is a value if it has a domain, as in `{} : 0..9`.",
                name.text
            );
            return Diagnostic::error(name.span, message).hint(hint);
        }
        let known = self.values.iter().map(|(name, _)| *name);
        let known = known.chain(self.constants.keys().copied());
        Diagnostic::error(name.span, format!("There is no value called {shown} here."))
            .hint(format!(
                "Declare it with `const {0} = 3;`, or send it as in `m({0} : 0..9)`. A value that is sent lasts to the end of its sequence.",
                name.text
            ))
            .suggest(&name.text, known.filter(|known| known.len() > 1))
    }

    pub fn domain(&mut self, written: &'t tree::Domain) -> Fallible<Domain<'t>> {
        let span = written.span;
        let kind =
            match &written.kind {
                tree::DomainKind::Range([low, high]) => {
                    DomainKind::Range([self.expression(low)?, self.expression(high)?])
                }
                tree::DomainKind::Set(members) => {
                    let members = members.iter().map(|member| self.member(member));
                    DomainKind::Set(members.collect::<Fallible<_>>()?)
                }
                tree::DomainKind::Sort(WrittenSort {
                    sort: Sort::Named(name), ..
                }) if name == "bool" => {
                    let truth = |truth| ExpressionKind::Constant(Scalar::Bool(truth));
                    let both =
                        [false, true].map(|each| Expression { kind: truth(each), span });
                    DomainKind::Set(both.into())
                }
                tree::DomainKind::Sort(WrittenSort {
                    sort: Sort::Named(name), ..
                }) if !self.is_session(name) => DomainKind::Endless(name),
                tree::DomainKind::Sort(_) => {
                    let message =
                        "This is the type of an endpoint, which is no value to name.";
                    return Diagnostic::error(span, message)
                        .hint("To send an endpoint, write just its type, as in `m(G@p)`.")
                        .fail();
                }
            };
        Ok(Domain { kind, span })
    }

    fn is_session(&self, name: &str) -> bool {
        self.types.contains(name) && Scalar::of_literal(name).is_none()
    }

    /// A member of a set. In a message it will be known by its name, so no type may have
    /// that name.
    fn member(&mut self, written: &'t Value) -> Fallible<Expression<'t>> {
        let member = self.expression(written)?;
        match member.kind {
            ExpressionKind::Constant(Scalar::String(word))
                if self.types.contains(word)
                    || Base::BUILT_IN.contains(&word)
                    || Scalar::of_literal(word).is_some() =>
            {
                let message = format!("{} already names a type or a value.", code(word));
                Diagnostic::error(member.span, message)
                    .hint("Choose another name.")
                    .fail()
            }
            _ => Ok(member),
        }
    }

    pub fn party(&mut self, name: &'t Name, indices: &'t [Value]) -> Fallible<Party<'t>> {
        let indices = indices.iter().map(|index| self.expression(index));
        let indices = indices.collect::<Fallible<_>>()?;
        Ok(Party { indices, ..self.bare_party(&name.text, name.span) })
    }

    pub fn bare_party(&self, name: &'t str, span: Span) -> Party<'t> {
        Party {
            name,
            span,
            parameter: find(&self.participants, name),
            indices: Vec::new(),
        }
    }

    /// Resolves a message, and brings its binders into scope.
    pub fn message(&mut self, written: &'t Action) -> Fallible<Message<'t>> {
        let (mut ends, mut fields) = ([None, None], Vec::new());
        let Some(template) = &written.template else {
            for (end, name) in ends.iter_mut().zip([&written.from, &written.to]) {
                *end = name.as_ref().map(|name| self.party(name, &[])).transpose()?;
            }
            let fields = written.payload.iter().map(|sort| self.sort(sort)).collect();
            return Ok(Message { written, ends, fields });
        };
        self.is_plain = false;
        for (end, party) in ends.iter_mut().zip(&template.ends) {
            let party =
                party.as_ref().map(|party| self.party(&party.name, &party.indices));
            *end = party.transpose()?;
        }
        for field in &template.fields {
            fields.push(self.field(field)?);
        }
        Ok(Message { written, ends, fields })
    }

    fn field(&mut self, written: &'t tree::Field) -> Fallible<Field<'t>> {
        Ok(match written {
            tree::Field::Sort(sort) => self.sort(sort),
            tree::Field::Endpoint(system, party) => {
                Field::Endpoint(system, self.party(&party.name, &party.indices)?)
            }
            tree::Field::Value(value) => {
                self.has_values = true;
                Field::Value(self.expression(value)?)
            }
            tree::Field::Binder(binder) => {
                self.has_values = true;
                let domain = self.domain(&binder.domain)?;
                let hidden = find(&self.values, &binder.name.text);
                self.hiding.extend(hidden.map(|hidden| (&binder.name, hidden)));
                let variable = self.bind(&binder.name)?;
                let condition =
                    binder.condition.as_ref().map(|test| self.expression(test));
                let condition = condition.transpose()?;
                Field::Binder(Binder {
                    variable,
                    domain,
                    condition,
                    is_just_a_type: false,
                })
            }
        })
    }

    /// A payload that is one name: a value if there is one of that name, and else a type.
    fn sort(&mut self, written: &'t WrittenSort) -> Field<'t> {
        let (Sort::Named(name), span) = (&written.sort, written.span) else {
            return Field::Sort(written);
        };
        if let Some(kind) = self.value(name) {
            (self.is_plain, self.has_values) = (false, true);
            return Field::Value(Expression { kind, span });
        }
        let word = self.text.words.get(&**name).map(|word| Scalar::String(word));
        match Scalar::of_literal(name).or(word) {
            _ if self.types.contains(&**name) => Field::Sort(written),
            Some(literal) => {
                self.has_values = true;
                Field::Literal(literal, span)
            }
            None => {
                self.opaque.push((name, span));
                Field::Sort(written)
            }
        }
    }
}

fn find(scope: &[(&str, VariableId)], name: &str) -> Option<VariableId> {
    scope
        .iter()
        .rfind(|(bound, _)| *bound == name)
        .map(|(_, variable)| *variable)
}

fn scalar(constant: &Constant, span: Span) -> Fallible<Scalar<'_>> {
    match constant {
        Constant::Bool(truth) => Ok(Scalar::Bool(*truth)),
        Constant::String(text) => Ok(Scalar::String(text)),
        Constant::Int(digits) => digits.parse().map(Scalar::Int).or_else(|_| {
            Diagnostic::error(span, format!("This {}.", EvalError::Overflow.predicate()))
                .fail()
        }),
        Constant::Any { .. } => {
            Diagnostic::error(span, "A protocol needs a particular value here.").fail()
        }
    }
}

/// The names of the document's session types, and the literals that its processes use as
/// the names of opaque sorts, as in `404()`. In a payload those stay sorts, so that such
/// processes stay well typed.
fn types(tree: &tree::Tree) -> FxHashSet<&str> {
    let sessions = tree.items.iter().filter(|item| {
        matches!(item.kind, tree::ItemKind::Type { .. } | tree::ItemKind::Binary { .. })
    });
    let parameters = tree.items.iter().flat_map(|item| item.kind.parameters());
    let declared = parameters.filter_map(|(_, written)| match &written.sort {
        Sort::Named(name) => Some(&**name),
        Sort::Endpoint { .. } => None,
    });
    let values = tree.processes.iter().flat_map(|process| process.kind.values());
    let made = values.filter_map(|value| match value {
        Value::Constant(Constant::Any { sort, .. }, _) => Some(&**sort),
        _ => None,
    });
    let literals = declared.chain(made).filter(|name| Scalar::of_literal(name).is_some());
    sessions.map(|item| &*item.name.text).chain(literals).collect()
}

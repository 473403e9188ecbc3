//! Takes a transition's formula apart, into a condition on the value that is sent and the
//! new value of each register.

use rustc_hash::FxHashMap;

use crate::base::diagnostic::{Cause, Diagnostic, Fallible, Span};
use crate::base::limits::MAX_OPERATORS;
use crate::base::prose::code;
use crate::syntax::operator::Operator;
use crate::syntax::tree::{Constant, Name, Value};

/// The most ways in which one formula may set the registers.
const MOST_CASES: usize = 64;

pub struct Effect {
    pub sent: Name,
    pub guard: Option<Value>,
    /// The new value of each register that has one, by its position.
    pub updates: FxHashMap<usize, Value>,
}

struct Case<'a> {
    sent: &'a Name,
    registers: &'a [&'a str],
    updates: FxHashMap<usize, Value>,
}

/// One effect for each alternative of `formula` that sets the registers in its own way.
pub fn effects(
    formula: &Value,
    sent: &Name,
    registers: &[&str],
) -> Fallible<Vec<Effect>> {
    let effects = cases(formula)?.into_iter().map(|conjuncts| {
        Case { sent, registers, updates: FxHashMap::default() }.effect(formula, conjuncts)
    });
    effects.collect()
}

fn primed(value: &Value) -> impl Iterator<Item = &Name> {
    value.names().into_iter().filter(|name| name.text.ends_with('\''))
}

/// The formula as alternatives, each a list of conditions. A disjunction is split only if
/// it speaks of new values.
fn cases(formula: &Value) -> Fallible<Vec<Vec<&Value>>> {
    let all = match formula {
        Value::Operation(Operator::And, sides, _) => {
            let (left, right) = (cases(&sides[0])?, cases(&sides[1])?);
            let pairs = left
                .iter()
                .flat_map(|one| right.iter().map(|other| [&one[..], other].concat()));
            pairs.collect()
        }
        Value::Operation(Operator::Or, sides, _) if primed(formula).next().is_some() => {
            [cases(&sides[0])?, cases(&sides[1])?].concat()
        }
        _ => vec![vec![formula]],
    };
    if all.len() > MOST_CASES {
        let message = format!(
            "This sets the registers in more than {MOST_CASES} ways, which is the limit."
        );
        return Diagnostic::error(formula.span(), message)
            .because(Cause::Limit)
            .fail();
    }
    Ok(all)
}

impl Case<'_> {
    fn effect(mut self, formula: &Value, mut conjuncts: Vec<&Value>) -> Fallible<Effect> {
        while let Some((at, (register, value))) = conjuncts
            .iter()
            .enumerate()
            .find_map(|(at, one)| Some((at, self.update(one)?)))
        {
            conjuncts.remove(at);
            let value = self.translated(value)?;
            self.updates.insert(register, value);
        }
        // Only a register that the whole formula leaves alone keeps its value.
        for name in primed(formula) {
            self.named(name)?;
        }
        let mut sent = self.sent.clone();
        // A message that is named like a register can only carry that register's value.
        let mut guard = self.registers.contains(&&*sent.text).then(|| {
            sent.text.push('\'');
            let sides = [&sent, self.sent].map(|name| Value::named(name.clone()));
            Value::Operation(Operator::Equal, sides.into(), sent.span)
        });
        for conjunct in conjuncts {
            guard = match (guard, self.translated(conjunct)?) {
                (guard, Value::Constant(Constant::Bool(true), _)) => guard,
                (Some(earlier), next) => {
                    Some(operation(Operator::And, vec![earlier, next], formula.span())?)
                }
                (None, next) => Some(next),
            };
        }
        Ok(Effect { sent, guard, updates: self.updates })
    }

    fn register(&self, primed: &Name) -> Option<usize> {
        let name = primed.text.strip_suffix('\'')?;
        self.registers.iter().position(|register| *register == name)
    }

    /// The register that `conjunct` sets, and to what, if that rests only on what is known.
    fn update<'v>(&self, conjunct: &'v Value) -> Option<(usize, &'v Value)> {
        let Value::Operation(Operator::Equal, sides, _) = conjunct else { return None };
        let is_set = |name: &Name| {
            self.register(name).is_some_and(|at| self.updates.contains_key(&at))
        };
        [(&sides[0], &sides[1]), (&sides[1], &sides[0])].into_iter().find_map(
            |(own, other)| {
                let Value::Reference(own) = own else { return None };
                let is_ready = !is_set(&own.name) && primed(other).all(is_set);
                Some((self.register(&own.name).filter(|_| is_ready)?, other))
            },
        )
    }

    fn named(&self, name: &Name) -> Fallible<Value> {
        let shown = code(&name.text);
        match (&*name.text, self.register(name)) {
            (text @ ("True" | "False"), _) => Ok(Value::Constant(Constant::Bool(text == "True"), name.span)),
            (text, _) if text == self.sent.text || self.registers.contains(&text) => Ok(Value::named(name.clone())),
            (_, Some(register)) => self.updates.get(&register).cloned().ok_or_else(|| {
                let error = Diagnostic::error(name.span, format!("No equation gives {shown} its value here."));
                let hint = format!("Rendez needs one such as `{}={}`, in each alternative of the formula.", name.text, self.sent.text);
                Box::new(error.hint(hint))
            }),
            _ => Diagnostic::error(name.span, format!("{shown} is neither a register nor the value that is sent."))
                .suggest(&name.text, self.registers.iter().copied())
                .fail(),
        }
    }

    /// `value` in Rendez's arithmetic, with no primes.
    fn translated(&self, value: &Value) -> Fallible<Value> {
        match value {
            Value::Reference(reference) if reference.role.is_none() => {
                self.named(&reference.name)
            }
            Value::Constant(Constant::Int(_) | Constant::Bool(_), _) => Ok(value.clone()),
            Value::Operation(operator, operands, span) => {
                let operands = operands.iter().map(|operand| self.translated(operand));
                let operands = operands.collect::<Fallible<Vec<Value>>>()?;
                match operator {
                    Operator::Divide | Operator::Remainder => {
                        euclidean(*operator, &operands, *span)
                    }
                    _ => operation(*operator, operands, *span),
                }
            }
            _ => Diagnostic::error(
                value.span(),
                "A formula has only integers and their names.",
            )
            .fail(),
        }
    }
}

/// A quotient or a remainder as solvers have them: no remainder is negative.
fn euclidean(operator: Operator, operands: &[Value], span: Span) -> Fallible<Value> {
    let apply = |operator, left: &Value, right: &Value| {
        operation(operator, vec![left.clone(), right.clone()], span)
    };
    let (dividend, divisor) = (&operands[0], &operands[1]);
    let positive = match divisor {
        Value::Constant(Constant::Int(digits), _) if !digits.starts_with('-') => {
            divisor.clone()
        }
        _ => apply(Operator::Multiply, divisor, divisor)?,
    };
    let raised =
        apply(Operator::Add, &apply(Operator::Remainder, dividend, divisor)?, &positive)?;
    let remainder = apply(Operator::Remainder, &raised, divisor)?;
    match operator {
        Operator::Remainder => Ok(remainder),
        _ => apply(operator, &apply(Operator::Subtract, dividend, &remainder)?, divisor),
    }
}

fn operation(operator: Operator, operands: Vec<Value>, span: Span) -> Fallible<Value> {
    fn size(value: &Value) -> usize {
        let Value::Operation(_, operands, _) = value else { return 0 };
        1 + operands.iter().map(size).sum::<usize>()
    }
    let whole = Value::Operation(operator, operands, span);
    if size(&whole) > MAX_OPERATORS {
        let message = format!(
            "Written out in full, this has more than {MAX_OPERATORS} operators, which is the limit."
        );
        return Diagnostic::error(span, message).because(Cause::Limit).fail();
    }
    Ok(whole)
}

//! The values of a running program, and how expressions come to them.

use crate::base::diagnostic::Span;
use crate::model::program::{BinderId, Operand, Program, Slot, Use};
use crate::syntax::operator::Operator;
use crate::syntax::scalar::apply;
pub use crate::syntax::scalar::{EvalError, Scalar};
use crate::syntax::tree::Constant;

/// Sessions are numbered in the order in which they are opened.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SessionId(pub(super) u32);

/// What a name stands for in a running program.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Datum<'a> {
    Session(SessionId),
    Endpoint(SessionId, &'a str),
    /// A constant as it was written. It is only converted when an operator needs its
    /// value.
    Constant(&'a Constant),
    Int(i64),
    Bool(bool),
    /// What an unknown name stands for.
    Nothing,
}

/// The values of a term's free names, by binder, in order.
pub type Environment<'a> = Vec<(BinderId, Datum<'a>)>;

/// An expression that has no value, and why.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Failure(pub EvalError, pub Span);

impl<'a> Datum<'a> {
    /// The session that it is, or that it is an endpoint of.
    pub fn session(self) -> Option<SessionId> {
        match self {
            Datum::Session(session) | Datum::Endpoint(session, _) => Some(session),
            _ => None,
        }
    }

    /// `int()`, `bool()` and `string()` are 0, false and the empty string. `nat()` and
    /// `real()` are 0 too.
    pub fn scalar(self) -> Result<Scalar<'a>, EvalError> {
        Ok(match self {
            Datum::Int(number) => Scalar::Int(number),
            Datum::Bool(truth) | Datum::Constant(&Constant::Bool(truth)) => {
                Scalar::Bool(truth)
            }
            Datum::Constant(Constant::Int(digits)) => {
                Scalar::Int(digits.parse().map_err(|_| EvalError::Overflow)?)
            }
            Datum::Constant(Constant::String(text)) => Scalar::String(text),
            Datum::Constant(Constant::Any { sort, .. }) => match &**sort {
                "nat" | "int" | "real" => Scalar::Int(0),
                "bool" => Scalar::Bool(false),
                "string" => Scalar::String(""),
                _ => return Err(EvalError::WrongKind),
            },
            Datum::Session(_) | Datum::Endpoint(..) | Datum::Nothing => {
                return Err(EvalError::WrongKind);
            }
        })
    }
}

pub fn look_up<'a>(slot: Slot<'a>, environment: &Environment<'a>) -> Datum<'a> {
    let found = environment.binary_search_by_key(&slot.binder, |(binder, _)| *binder);
    match (found.map(|at| environment[at].1), slot.role) {
        (Ok(Datum::Session(session)), Some(role)) => Datum::Endpoint(session, role),
        (Ok(datum), _) => datum,
        (Err(_), _) => Datum::Nothing,
    }
}

pub fn value_of<'a>(mention: Use<'a>, environment: &Environment<'a>) -> Datum<'a> {
    mention.slot.map_or(Datum::Nothing, |slot| look_up(slot, environment))
}

impl<'a> Program<'a> {
    pub fn evaluate(
        &self,
        operand: Operand<'a>,
        environment: &Environment<'a>,
    ) -> Result<Datum<'a>, Failure> {
        let (operator, operands) = match operand {
            Operand::Constant(constant, _) => return Ok(Datum::Constant(constant)),
            Operand::Use(mention) => return Ok(value_of(mention, environment)),
            Operand::Operation(id, _) => &self.operations[id],
        };
        let fails = |error| Failure(error, operand.span());
        let scalar = |part: &Operand<'a>| {
            self.evaluate(*part, environment)?.scalar().map_err(fails)
        };
        match (operator, scalar(&operands[0])?) {
            (Operator::And, Scalar::Bool(false)) => Ok(Datum::Bool(false)),
            (Operator::Or, Scalar::Bool(true)) => Ok(Datum::Bool(true)),
            (_, first) => {
                apply(*operator, first, operands.get(1).map(scalar).transpose()?)
                    .map(Datum::from)
                    .map_err(fails)
            }
        }
    }

    /// Evaluates the condition of an `if`.
    pub fn test(
        &self,
        condition: Operand<'a>,
        environment: &Environment<'a>,
    ) -> Result<bool, Failure> {
        match self.evaluate(condition, environment)?.scalar() {
            Ok(Scalar::Bool(truth)) => Ok(truth),
            _ => Err(Failure(EvalError::WrongKind, condition.span())),
        }
    }
}

impl<'a> From<Scalar<'a>> for Datum<'a> {
    /// No operator gives a string.
    fn from(result: Scalar<'a>) -> Self {
        match result {
            Scalar::Int(number) => Datum::Int(number),
            Scalar::Bool(truth) => Datum::Bool(truth),
            Scalar::String(_) => Datum::Nothing,
        }
    }
}

//! What the operators of expressions compute. Processes, constants and protocols with
//! values all use this one arithmetic.

use super::operator::Operator;

/// What an operator can work with.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Scalar<'a> {
    Int(i64),
    Bool(bool),
    String(&'a str),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum EvalError {
    Overflow,
    DivisionByZero,
    WrongKind,
}

impl Scalar<'_> {
    /// The integer or Boolean that prints as exactly this text.
    pub fn of_literal(text: &str) -> Option<Scalar<'static>> {
        match text {
            "true" | "false" => Some(Scalar::Bool(text == "true")),
            _ => {
                let number = text.parse::<i64>().ok();
                number.filter(|number| number.to_string() == text).map(Scalar::Int)
            }
        }
    }

    /// The name of its type.
    pub fn sort(self) -> &'static str {
        match self {
            Scalar::Int(_) => "int",
            Scalar::Bool(_) => "bool",
            Scalar::String(_) => "string",
        }
    }
}

impl std::fmt::Display for Scalar<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Scalar::Int(number) => number.fmt(out),
            Scalar::Bool(truth) => truth.fmt(out),
            Scalar::String(text) => text.fmt(out),
        }
    }
}

impl EvalError {
    /// What the expression does, to follow "This".
    pub fn predicate(self) -> &'static str {
        match self {
            EvalError::Overflow => "does not fit an integer of 64 bits",
            EvalError::DivisionByZero => "divides by zero",
            EvalError::WrongKind => "applies an operator to the wrong kind of value",
        }
    }
}

/// Division rounds towards zero, and a remainder has the sign of what is divided.
pub fn apply(
    operator: Operator,
    first: Scalar,
    second: Option<Scalar>,
) -> Result<Scalar<'static>, EvalError> {
    let int = |number: Option<i64>| number.map(Scalar::Int).ok_or(EvalError::Overflow);
    let truth = match (operator, first, second) {
        (Operator::Equal | Operator::Unequal, a, Some(b))
            if std::mem::discriminant(&a) == std::mem::discriminant(&b) =>
        {
            (a == b) == (operator == Operator::Equal)
        }
        (Operator::Not, Scalar::Bool(a), None) => !a,
        (Operator::And, Scalar::Bool(a), Some(Scalar::Bool(b))) => a && b,
        (Operator::Or, Scalar::Bool(a), Some(Scalar::Bool(b))) => a || b,
        (Operator::Negate, Scalar::Int(a), None) => return int(a.checked_neg()),
        (_, Scalar::Int(a), Some(Scalar::Int(b))) => match operator {
            Operator::Less => a < b,
            Operator::AtMost => a <= b,
            Operator::Greater => a > b,
            Operator::AtLeast => a >= b,
            Operator::Add => return int(a.checked_add(b)),
            Operator::Subtract => return int(a.checked_sub(b)),
            Operator::Multiply => return int(a.checked_mul(b)),
            Operator::Divide | Operator::Remainder if b == 0 => {
                return Err(EvalError::DivisionByZero);
            }
            Operator::Divide => return int(a.checked_div(b)),
            Operator::Remainder => return Ok(Scalar::Int(a.wrapping_rem(b))),
            _ => return Err(EvalError::WrongKind),
        },
        _ => return Err(EvalError::WrongKind),
    };
    Ok(Scalar::Bool(truth))
}

//! Parses the values and expressions in processes and terms.

use super::constants::Constants;
use crate::base::diagnostic::{Cause, Diagnostic, Fallible, Span};
use crate::base::limits::MAX_OPERATORS;
use crate::syntax::cursor::Cursor;
use crate::syntax::lexer::{Kind, unquoted};
use crate::syntax::operator::{Operator, Precedence};
use crate::syntax::tree::{Constant, Name, Reference, Value};

/// Reads an expression. If it `is_angled`, it stands between `<` and `>`, so a comparison
/// or a logical operator needs brackets.
pub fn parse(
    cursor: &mut Cursor,
    is_angled: bool,
    constants: &Constants,
) -> Fallible<Value> {
    Reader { operators: 0, constants }
        .expression(cursor, &|precedence| precedence >= loosest(is_angled))
}

/// Whether an operator that such an expression could go on with stands at `at`.
pub fn has_operator(cursor: &Cursor, at: usize, is_angled: bool) -> bool {
    infix(cursor, at)
        .is_some_and(|(operator, _)| operator.precedence() >= loosest(is_angled))
}

fn loosest(is_angled: bool) -> Precedence {
    if is_angled { Precedence::Sum } else { Precedence::Or }
}

struct Reader<'c> {
    operators: usize,
    constants: &'c Constants,
}

impl Reader<'_> {
    /// Reads an expression, up to the first infix operator whose precedence `takes`
    /// refuses.
    fn expression(
        &mut self,
        cursor: &mut Cursor,
        takes: &dyn Fn(Precedence) -> bool,
    ) -> Fallible<Value> {
        cursor.nested(|cursor| {
            let start = cursor.span();
            let mut left = match prefix(cursor) {
                Some(operator) => {
                    self.count(cursor.advance())?;
                    let operand = self.expression(cursor, &|precedence| {
                        precedence > operator.precedence() && takes(precedence)
                    })?;
                    Value::Operation(operator, vec![operand], cursor.since(start))
                }
                None if cursor.eat('(') => {
                    let inner = self.expression(cursor, &|_| true)?;
                    cursor.close(')', start).map(|()| inner)?
                }
                None => value(cursor, self.constants)?,
            };
            while let Some((operator, tokens)) =
                infix(cursor, 0).filter(|(next, _)| takes(next.precedence()))
            {
                self.count(cursor.span())?;
                cursor.at += tokens;
                let right = self.expression(cursor, &|precedence| {
                    precedence > operator.precedence()
                })?;
                left = Value::Operation(operator, vec![left, right], cursor.since(start));
            }
            Ok(left)
        })
    }

    fn count(&mut self, span: Span) -> Fallible<()> {
        self.operators += 1;
        match self.operators > MAX_OPERATORS {
            true => Diagnostic::error(
                span,
                format!("This expression has more than {MAX_OPERATORS} operators, which is the limit."),
            ).because(Cause::Limit)
            .fail(),
            false => Ok(()),
        }
    }
}

/// The prefix operator that comes next, if any. `not` is an operator only before an
/// operand, and the `-` of `-3` belongs to the constant.
fn prefix(cursor: &Cursor) -> Option<Operator> {
    let is_operand = cursor.sees_name(1)
        && !["and", "or", "then"].contains(&&*cursor.word(1))
        || cursor.sees(1, '(') && !cursor.sees(2, ')');
    match cursor.kind() {
        Kind::Symbol('¬') => Some(Operator::Not),
        Kind::Word if cursor.word(0) == "not" && is_operand => Some(Operator::Not),
        Kind::Symbol('-') if literal_sort(&cursor.word(1)) != Some("int") => {
            Some(Operator::Negate)
        }
        _ => None,
    }
}

/// The operator that is `at` tokens further on, and how many tokens spell it.
fn infix(cursor: &Cursor, at: usize) -> Option<(Operator, usize)> {
    let (first, second) = (cursor.peek(at), cursor.peek(at + 1));
    let operator = match (first.kind, second.kind) {
        (Kind::Symbol('='), Kind::Symbol('=')) => return Some((Operator::Equal, 2)),
        (Kind::Symbol('!'), Kind::Symbol('='))
        | (Kind::Symbol('<'), Kind::Symbol('>')) => return Some((Operator::Unequal, 2)),
        (Kind::Symbol('<'), Kind::Symbol('=')) => return Some((Operator::AtMost, 2)),
        (Kind::Symbol('>'), Kind::Symbol('=')) => return Some((Operator::AtLeast, 2)),
        _ if cursor.text(first.span.to(second.span)) == "&&" => {
            return Some((Operator::And, 2));
        }
        (Kind::Symbol('='), _) => Operator::Equal,
        (Kind::Symbol('≠'), _) => Operator::Unequal,
        (Kind::Symbol('<'), _) => Operator::Less,
        (Kind::Symbol('≤' | '⩽'), _) => Operator::AtMost,
        (Kind::Symbol('>'), _) => Operator::Greater,
        (Kind::Symbol('≥' | '⩾'), _) => Operator::AtLeast,
        (Kind::Symbol('+'), _) => Operator::Add,
        (Kind::Symbol('-'), _) => Operator::Subtract,
        (Kind::Symbol('*' | '×'), _) => Operator::Multiply,
        (Kind::Symbol('/' | '÷'), _) => Operator::Divide,
        (Kind::Symbol('%'), _) => Operator::Remainder,
        (Kind::Symbol('∧'), _) => Operator::And,
        (Kind::Symbol('∨') | Kind::DoubleBar, _) => Operator::Or,
        _ => [Operator::And, Operator::Or]
            .into_iter()
            .find(|operator| cursor.word(at) == operator.symbol())?,
    };
    Some((operator, 1))
}

/// Reads the `[p]` of an endpoint or a partner. The cursor must be at the `[`.
pub fn index(cursor: &mut Cursor, constants: &Constants) -> Fallible<Name> {
    let opener = cursor.advance();
    let role = participant(cursor, "a participant", constants)?;
    cursor.close(']', opener)?;
    Ok(role)
}

/// Reads a participant where no variable is in scope, so that each index, as in `w[n - 1]`,
/// can be worked out at once.
pub fn participant(
    cursor: &mut Cursor,
    what: &str,
    constants: &Constants,
) -> Fallible<Name> {
    let mut name = cursor.name(what)?;
    while cursor.sees(0, '[') {
        let opener = cursor.advance();
        let number = constants.integer(&parse(cursor, false, constants)?)?;
        cursor.close(']', opener)?;
        name = Name::new(format!("{}[{number}]", name.text), cursor.since(name.span));
    }
    Ok(name)
}

/// Reads a name that is no literal. `what` names it in the error.
pub fn variable(cursor: &mut Cursor, what: &str) -> Fallible<Name> {
    let word = cursor.word(0);
    if word.is_empty() || literal_sort(&word).is_some() {
        return cursor.expected(what).fail();
    }
    cursor.name(what)
}

fn literal_sort(word: &str) -> Option<&'static str> {
    match word {
        "true" | "false" => Some("bool"),
        _ if !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit()) => {
            Some("int")
        }
        _ => None,
    }
}

fn value(cursor: &mut Cursor, constants: &Constants) -> Fallible<Value> {
    let start = cursor.span();
    let sign = if literal_sort(&cursor.word(1)) == Some("int") && cursor.eat('-') {
        "-"
    } else {
        ""
    };
    let constant = if let Some(sort) =
        literal_sort(&cursor.word(0)).filter(|_| !cursor.sees(1, '('))
    {
        let text = cursor.name("a value")?.text;
        if sort == "int" {
            Constant::Int(format!("{sign}{text}"))
        } else {
            Constant::Bool(text == "true")
        }
    } else if cursor.sees_name(0) && cursor.sees(1, '(') {
        let sort = cursor.name("a sort")?;
        let opener = cursor.advance();
        cursor.close(')', opener)?;
        Constant::Any {
            spelling: cursor.text(sort.span).to_owned(),
            sort: sort.text,
        }
    } else if cursor.kind() == Kind::Quoted {
        cursor.advance();
        Constant::String(unquoted(cursor.text(start)))
    } else {
        let name = cursor.name(
            "a value, such as `3`, `true`, `\"text\"`, a variable or an endpoint",
        )?;
        let role =
            if cursor.sees(0, '[') { Some(index(cursor, constants)?) } else { None };
        return Ok(Value::Reference(Reference { name, role, span: cursor.since(start) }));
    };
    Ok(Value::Constant(constant, cursor.since(start)))
}

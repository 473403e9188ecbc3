//! The values of the variables while a term is unfolded, and the expressions, domains and
//! participants that are computed from them.

mod calls;
mod messages;
mod words;

use rustc_hash::{FxHashMap, FxHashSet};

use super::places::{
    Binder, Definition, Domain, DomainKind, Expression, ExpressionKind, Message, Party,
    Text, VariableId,
};
use crate::base::budget::{Budget, Exhausted};
use crate::base::diagnostic::Span;
use crate::base::limits::{MAX_EXACT_INTEGERS, MAX_MESSAGE_BYTES, MAX_STATES};
use crate::base::prose::{code, list};
use crate::syntax::operator::Operator;
use crate::syntax::scalar::{EvalError, Scalar, apply};

/// The steps for one operator or operand of an expression.
const OPERAND_COST: usize = 2;

/// The steps for spelling out a participant's name, besides one for each of its bytes.
const NAME_COST: usize = 16;

/// How much of the values an unfolding keeps.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    /// Each value makes a message of its own.
    Exact,
    /// Messages have types in place of values, and picks go. Only the structural variables
    /// have values, and a condition on any other can go either way.
    Erased,
    /// As `Erased`, but every variable with a finite domain has its value. It serves
    /// where a condition that `Erased` forgets is all that keeps an index in bounds.
    ErasedMessages,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Datum<'t> {
    Scalar(Scalar<'t>),
    /// Some value of the type with this name.
    Unknown(&'t str),
    /// One of the values that stand for those of `string` or an opaque sort. Each differs
    /// from the others, and from every constant.
    Sample(&'t str, u8),
    /// A participant, by its number in the [`Valuation`].
    Participant(u32),
    /// The node at which a `rec` started.
    Loop(u32),
}

/// The values of a domain.
#[derive(Clone)]
pub enum Values<'t> {
    Range(std::ops::RangeInclusive<i64>),
    List(std::vec::IntoIter<Datum<'t>>),
}

/// Why a term cannot be unfolded with the values at hand.
#[derive(Debug)]
pub enum Fault {
    /// A sentence without its full stop, so that the values can follow.
    Error {
        span: Span,
        text: String,
        hint: Option<&'static str>,
        reads: Vec<VariableId>,
    },
    TooLarge(Exhausted),
}

pub type Computed<T> = Result<T, Box<Fault>>;

/// One message of a place: its sender and receiver, and then its fields.
pub type Instance<'t> = Vec<Datum<'t>>;

/// What an unfolding has met of endless domains. Too much of it ends the unfolding early,
/// since it is then unlikely to be finite.
#[derive(Default)]
pub struct Endless<'t> {
    pub is_met: bool,
    /// Whether something else bounds the work, so that nothing is counted.
    pub is_bounded: bool,
    arguments: FxHashSet<Datum<'t>>,
    candidates: usize,
}

pub struct Valuation<'t, 'a> {
    pub text: &'a Text<'t>,
    pub mode: Mode,
    pub budget: &'a mut Budget,
    /// The value that each variable has at the place that is being unfolded.
    pub data: Vec<Datum<'t>>,
    /// The participant whose type is being unfolded, if any.
    pub owner: Option<u32>,
    pub endless: Endless<'t>,
    names: Vec<String>,
    numbers: FxHashMap<String, u32>,
}

/// What a variable holds before it is bound, and an [`Instance`] has for a plain type.
const NOTHING: Datum = Datum::Unknown("");

impl<'t> Datum<'t> {
    pub fn integer(number: i64) -> Self {
        Datum::Scalar(Scalar::Int(number))
    }

    /// The sample that prints as `text`, as `Title#1` does.
    pub fn of_sample(text: &'t str) -> Option<Self> {
        let (sort, number) = text.rsplit_once('#')?;
        Some(Datum::Sample(sort, number.parse().ok()?))
    }

    fn sort(self) -> Option<&'t str> {
        match self {
            Datum::Scalar(scalar) => Some(scalar.sort()),
            Datum::Sample(sort, _) => Some(sort),
            _ => None,
        }
    }
}

impl Endless<'_> {
    pub fn bounded() -> Self {
        Endless {
            is_met: true,
            is_bounded: true,
            ..Endless::default()
        }
    }

    fn check(&mut self) -> Computed<()> {
        self.is_met = true;
        let is_passed =
            self.arguments.len() > MAX_EXACT_INTEGERS || self.candidates > MAX_STATES;
        if is_passed && !self.is_bounded { Err(Exhausted::States.into()) } else { Ok(()) }
    }
}

impl Message<'_> {
    /// The fault of being the only way on, with no values that fit.
    pub fn no_value(&self, text: &Text) -> Fault {
        let names = self
            .binders()
            .map(|binder| code(&text.variables[binder.variable].name.text));
        Fault::Error {
            span: self.written.span,
            text: format!(
                "No value of {} fits here, and there is no other way on",
                list(names, "and")
            ),
            hint: Some(
                "Add a branch for this case, or rule it out with an earlier `where`.",
            ),
            reads: Vec::new(),
        }
    }
}

impl<'t> Iterator for Values<'t> {
    type Item = Datum<'t>;

    fn next(&mut self) -> Option<Datum<'t>> {
        match self {
            Values::Range(range) => {
                range.next().map(|number| Datum::Scalar(Scalar::Int(number)))
            }
            Values::List(list) => list.next(),
        }
    }
}

impl<'t> Values<'t> {
    fn one(datum: Datum<'t>) -> Self {
        Values::List(vec![datum].into_iter())
    }

    /// The value that comes after `datum`.
    pub fn after(self, datum: Datum<'t>) -> Option<Datum<'t>> {
        match (self, datum) {
            (Values::Range(range), Datum::Scalar(Scalar::Int(number))) => {
                Values::Range(number..=*range.end()).nth(1)
            }
            (values, _) => values.skip_while(|other| *other != datum).nth(1),
        }
    }

    fn contains(mut self, datum: Datum<'t>) -> bool {
        match (&self, datum) {
            (Values::Range(range), Datum::Scalar(Scalar::Int(number))) => {
                range.contains(&number)
            }
            (Values::Range(_), _) => false,
            (Values::List(_), _) => self.any(|other| other == datum),
        }
    }
}

impl From<Exhausted> for Box<Fault> {
    fn from(limit: Exhausted) -> Self {
        Box::new(Fault::TooLarge(limit))
    }
}

pub fn fault<T>(
    span: Span,
    text: String,
    hint: Option<&'static str>,
    reads: Vec<VariableId>,
) -> Computed<T> {
    Err(Box::new(Fault::Error { span, text, hint, reads }))
}

impl<'t, 'a> Valuation<'t, 'a> {
    pub fn new(text: &'a Text<'t>, budget: &'a mut Budget) -> Self {
        Valuation {
            text,
            mode: Mode::Exact,
            budget,
            data: vec![NOTHING; text.variables.len()],
            owner: None,
            endless: Endless::default(),
            names: Vec::new(),
            numbers: FxHashMap::default(),
        }
    }

    /// On its own, an item's parameters are participants with those very names.
    pub fn name_participants(&mut self, definition: &Definition) {
        for (variable, _) in &definition.parameters {
            let name = self.text.variables[*variable].name.text.clone();
            self.data[*variable] = Datum::Participant(self.number(name));
        }
    }

    pub fn evaluate(&mut self, expression: &Expression<'t>) -> Computed<Datum<'t>> {
        self.budget.spend(OPERAND_COST)?;
        let (operator, operands) = match &expression.kind {
            ExpressionKind::Constant(scalar) => return Ok(Datum::Scalar(*scalar)),
            ExpressionKind::Variable(variable) => return Ok(self.data[*variable]),
            ExpressionKind::Operation(operator, operands) => (*operator, operands),
        };
        // The one value that settles `and`, or `or`, whatever the other operand is.
        let settling = matches!(operator, Operator::And | Operator::Or)
            .then_some(Datum::Scalar(Scalar::Bool(operator == Operator::Or)));
        let first = self.evaluate(&operands[0])?;
        if Some(first) == settling {
            return Ok(first);
        }
        let second = operands.get(1).map(|operand| self.evaluate(operand)).transpose()?;
        let result = match (first, second) {
            (Datum::Scalar(first), None) => apply(operator, first, None),
            (Datum::Scalar(first), Some(Datum::Scalar(second))) => {
                apply(operator, first, Some(second))
            }
            (_, Some(second)) if Some(second) == settling => return Ok(second),
            // All that can be asked of a sample is whether it equals another value.
            _ if first.sort().is_some()
                && second.is_none_or(|other| other.sort().is_some()) =>
            {
                let is_equation = matches!(operator, Operator::Equal | Operator::Unequal);
                match is_equation && first.sort() == second.and_then(Datum::sort) {
                    true => Ok(Scalar::Bool(
                        (Some(first) == second) == (operator == Operator::Equal),
                    )),
                    false => Err(EvalError::WrongKind),
                }
            }
            _ => {
                return Ok(Datum::Unknown(if operator.gives_integer() {
                    "int"
                } else {
                    "bool"
                }));
            }
        };
        result.map(Datum::Scalar).or_else(|error: EvalError| {
            // `int` has larger values too. They are only beyond what can be unfolded.
            if error == EvalError::Overflow && self.endless.is_met {
                return Err(Exhausted::States.into());
            }
            fault(
                expression.span,
                format!("This {}", error.predicate()),
                None,
                expression.reads(),
            )
        })
    }

    /// Whether a condition holds, or `None` if that rests on a value that is not known.
    pub fn test(&mut self, condition: &Expression<'t>) -> Computed<Option<bool>> {
        match self.evaluate(condition)? {
            Datum::Scalar(Scalar::Bool(truth)) => Ok(Some(truth)),
            Datum::Unknown(_) => Ok(None),
            _ => {
                let text =
                    "A condition must be true or false, and this is neither".to_owned();
                fault(
                    condition.span,
                    text,
                    Some("Compare it with something, as in `x > 0`."),
                    condition.reads(),
                )
            }
        }
    }

    /// Gives the binder's variable this value, and says whether its `where` may allow that.
    pub fn may_bind(&mut self, binder: &Binder<'t>, datum: Datum<'t>) -> Computed<bool> {
        self.data[binder.variable] = datum;
        let holds = binder.condition.as_ref().map(|condition| self.test(condition));
        Ok(holds.transpose()?.flatten() != Some(false))
    }

    pub fn integer(&mut self, expression: &Expression<'t>) -> Computed<i64> {
        match self.evaluate(expression)? {
            Datum::Scalar(Scalar::Int(number)) => Ok(number),
            _ => fault(
                expression.span,
                "This is not an integer".to_owned(),
                None,
                expression.reads(),
            ),
        }
    }

    /// The values of a finite domain, in order and without repeats.
    pub fn values(&mut self, domain: &Domain<'t>) -> Computed<Values<'t>> {
        match &domain.kind {
            DomainKind::Range([low, high]) => {
                Ok(Values::Range(self.integer(low)?..=self.integer(high)?))
            }
            DomainKind::Set(members) => {
                let (mut seen, mut list) = (FxHashSet::default(), Vec::new());
                for member in members {
                    let datum = self.evaluate(member)?;
                    list.extend(seen.insert(datum).then_some(datum));
                }
                Ok(Values::List(list.into_iter()))
            }
            DomainKind::Endless(sort) => {
                let text = format!(
                    "{} has no end of values, and each would have to be tried",
                    code(sort)
                );
                fault(
                    domain.span,
                    text,
                    Some(
                        "Write a range such as `0..9`, or a list such as `{ red, green }`.",
                    ),
                    Vec::new(),
                )
            }
        }
    }

    /// Some value of `domain`, of which only the type is known.
    pub fn unknown(&mut self, domain: &Domain<'t>) -> Computed<Datum<'t>> {
        Ok(match &domain.kind {
            DomainKind::Range(_) => Datum::Unknown("int"),
            DomainKind::Endless(sort) => Datum::Unknown(sort),
            DomainKind::Set(members) => {
                match members.first().map(|first| self.evaluate(first)).transpose()? {
                    Some(Datum::Scalar(scalar)) => Datum::Unknown(scalar.sort()),
                    other => other.unwrap_or(Datum::Unknown("int")),
                }
            }
        })
    }

    /// Whether the mode keeps the value of `variable`, whose domain this is.
    fn keeps(&self, variable: VariableId, domain: &Domain) -> bool {
        let is_structural = self.text.variables[variable].is_structural;
        match self.mode {
            Mode::Exact => true,
            Mode::Erased => is_structural,
            Mode::ErasedMessages => {
                is_structural || !matches!(domain.kind, DomainKind::Endless(_))
            }
        }
    }

    pub fn participant(&mut self, party: &Party<'t>) -> Computed<u32> {
        let mut name = match party.parameter.map(|parameter| self.data[parameter]) {
            Some(Datum::Participant(number)) => self.name(number).to_owned(),
            _ => party.name.to_owned(),
        };
        for index in &party.indices {
            name += &format!("[{}]", self.integer(index)?);
        }
        self.budget.spend(NAME_COST + name.len())?;
        if name.len() > MAX_MESSAGE_BYTES {
            let text = format!(
                "This participant's name passes the limit of {MAX_MESSAGE_BYTES} bytes"
            );
            return fault(party.span, text, None, Vec::new());
        }
        Ok(self.number(name))
    }

    pub fn number(&mut self, name: String) -> u32 {
        *self.numbers.entry(name).or_insert_with_key(|name| {
            self.names.push(name.clone());
            self.names.len() as u32 - 1
        })
    }

    pub fn name(&self, participant: u32) -> &str {
        &self.names[participant as usize]
    }

    /// Whether `datum` may be in `domain`, for all that is known of the two.
    pub fn admits(&mut self, domain: &Domain<'t>, datum: Datum<'t>) -> Computed<bool> {
        let is_unknown =
            |variable: &VariableId| matches!(self.data[*variable], Datum::Unknown(_));
        Ok(match (&domain.kind, datum) {
            (_, Datum::Unknown(_)) => true,
            (DomainKind::Endless(sort), _) => Some(*sort) == datum.sort(),
            _ if (self.mode != Mode::Exact || self.endless.is_bounded)
                && domain.reads().iter().any(is_unknown) =>
            {
                true
            }
            _ => self.values(domain)?.contains(datum),
        })
    }
}

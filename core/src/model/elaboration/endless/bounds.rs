//! Which values a `where` leaves to a binder of an endless domain.
//!
//! Each answer has all the values that meet the condition, and may have more. Comparisons
//! that are linear in the binder are solved exactly, and any other allows every value.

use super::super::places::{Binder, DomainKind, Expression, ExpressionKind, VariableId};
use super::super::values::{Computed, Datum, Valuation, Values};
use crate::syntax::operator::Operator;
use crate::syntax::scalar::Scalar;

/// Stands for a missing bound. It is far beyond any number that an expression can have.
const INFINITY: i128 = 1 << 100;

/// A set of integers, as intervals with both their ends, in order and apart.
#[derive(Clone)]
pub struct Intervals(Vec<[i128; 2]>);

impl Intervals {
    fn between(low: i128, high: i128) -> Self {
        Intervals(Vec::from_iter((low <= high).then_some([low, high])))
    }

    fn all_if(holds: bool) -> Self {
        if holds { Self::between(-INFINITY, INFINITY) } else { Intervals(Vec::new()) }
    }

    fn complement(&self) -> Self {
        let lows = self.0.iter().map(|[_, high]| high + 1);
        let highs = self.0.iter().map(|[low, _]| low - 1);
        let gaps = std::iter::once(-INFINITY).chain(lows).zip(highs.chain([INFINITY]));
        Intervals(
            gaps.filter(|(low, high)| low <= high)
                .map(<[i128; 2]>::from)
                .collect(),
        )
    }

    fn and(&self, other: &Self) -> Self {
        let overlaps = self.0.iter().flat_map(|[low, high]| {
            other.0.iter().map(|[from, to]| [*low.max(from), *high.min(to)])
        });
        Intervals(overlaps.filter(|[low, high]| low <= high).collect())
    }

    fn or(&self, other: &Self) -> Self {
        self.complement().and(&other.complement()).complement()
    }

    pub fn contains(&self, number: i64) -> bool {
        self.0
            .iter()
            .any(|[low, high]| (*low..=*high).contains(&number.into()))
    }

    /// Its numbers, if it has no more than `most`, and they all fit 64 bits.
    pub fn listed(&self, most: usize) -> Option<Vec<i64>> {
        let numbers = self.0.iter().flat_map(|[low, high]| *low..=*high);
        let count: i128 = self.0.iter().map(|[low, high]| high - low + 1).sum();
        (count <= most as i128)
            .then(|| numbers.map(|number| number.try_into().ok()).collect())?
    }

    /// The `count` numbers that are nearest to zero on each side of it.
    pub fn near_zero(&self, count: usize) -> impl Iterator<Item = i64> {
        let upwards = self.0.iter().flat_map(|[low, high]| *low.max(&0)..=*high);
        let downwards = self
            .0
            .iter()
            .rev()
            .flat_map(|[low, high]| (*low..=*high.min(&-1)).rev());
        let both = upwards.take(count).chain(downwards.take(count));
        both.filter_map(|number| number.try_into().ok())
    }

    /// The first and last number of each interval, where it has one.
    pub fn ends(&self) -> impl Iterator<Item = i64> {
        self.0.iter().flatten().filter_map(|end| (*end).try_into().ok())
    }
}

impl<'t> Valuation<'t, '_> {
    /// The integers that `binder` may be given, or `None` if its domain is not `int` or a
    /// range.
    pub fn integers(&mut self, binder: &Binder<'t>) -> Computed<Option<Intervals>> {
        let domain = match &binder.domain.kind {
            DomainKind::Endless("int") => Intervals::all_if(true),
            DomainKind::Range([low, high]) => {
                Intervals::between(self.integer(low)?.into(), self.integer(high)?.into())
            }
            DomainKind::Endless(_) | DomainKind::Set(_) => return Ok(None),
        };
        Ok(Some(match &binder.condition {
            Some(condition) => domain.and(&self.solve(condition, binder.variable, true)),
            None => domain,
        }))
    }

    /// The values that `binder` may be given, unless there are more than `most`.
    pub fn few_values(
        &mut self,
        binder: &Binder<'t>,
        most: usize,
    ) -> Computed<Option<Vec<Datum<'t>>>> {
        let listed = match (self.integers(binder)?, &binder.domain.kind) {
            (Some(integers), _) => {
                let numbers = integers.listed(most);
                numbers.map(|all| all.into_iter().map(Datum::integer).collect())
            }
            (None, DomainKind::Endless(_)) => {
                let condition = binder.condition.as_ref();
                let forced =
                    condition.and_then(|test| self.forced(test, binder.variable));
                // A value of another type is an error, which trying any value will report.
                forced.filter(|all| {
                    all.iter()
                        .all(|one| self.admits(&binder.domain, *one).unwrap_or(false))
                })
            }
            (None, _) => Some(self.values(&binder.domain).map(Values::collect)?),
        };
        Ok(listed.filter(|all: &Vec<Datum>| all.len() <= most))
    }

    /// The values of `variable` for which `condition` may come out as `wanted`.
    fn solve(
        &mut self,
        condition: &Expression<'t>,
        variable: VariableId,
        wanted: bool,
    ) -> Intervals {
        if !mentions(condition, variable) {
            let truth = self.test(condition).ok().flatten();
            return Intervals::all_if(truth != Some(!wanted));
        }
        let ExpressionKind::Operation(operator, operands) = &condition.kind else {
            return Intervals::all_if(true);
        };
        match (operator, &operands[..]) {
            (Operator::Not, [inner]) => self.solve(inner, variable, !wanted),
            (Operator::And | Operator::Or, [left, right]) => {
                let [left, right] =
                    [left, right].map(|side| self.solve(side, variable, wanted));
                let needs_both = (*operator == Operator::And) == wanted;
                if needs_both { left.and(&right) } else { left.or(&right) }
            }
            (_, [left, right]) => {
                match self.compare(*operator, [left, right], variable) {
                    Some(holds) if wanted => holds,
                    Some(holds) => holds.complement(),
                    None => Intervals::all_if(true),
                }
            }
            _ => Intervals::all_if(true),
        }
    }

    /// Just the values of `variable` for which a comparison holds, if it is linear.
    fn compare(
        &mut self,
        operator: Operator,
        [left, right]: [&Expression<'t>; 2],
        variable: VariableId,
    ) -> Option<Intervals> {
        let (left, right) = (self.linear(left, variable)?, self.linear(right, variable)?);
        let [slope, offset] =
            [0, 1].map(|at| i128::from(left[at]) - i128::from(right[at]));
        let (at_most, at_least) =
            (not_above_zero(slope, offset), not_above_zero(-slope, -offset));
        match operator {
            Operator::AtMost => Some(at_most),
            Operator::AtLeast => Some(at_least),
            Operator::Greater => Some(at_most.complement()),
            Operator::Less => Some(at_least.complement()),
            Operator::Equal => Some(at_most.and(&at_least)),
            Operator::Unequal => Some(at_most.and(&at_least).complement()),
            _ => None,
        }
    }

    /// The slope and the offset with which `expression` is `slope * variable + offset`.
    fn linear(
        &mut self,
        expression: &Expression<'t>,
        variable: VariableId,
    ) -> Option<[i64; 2]> {
        if !mentions(expression, variable) {
            return Some([0, self.integer(expression).ok()?]);
        }
        let ExpressionKind::Operation(operator, operands) = &expression.kind else {
            return Some([1, 0]);
        };
        let first = self.linear(&operands[0], variable)?;
        let second = match operands.get(1) {
            Some(operand) => self.linear(operand, variable)?,
            None => [0, -1],
        };
        let [slope, offset] = match (operator, first, second) {
            (Operator::Add, ..) => [0, 1].map(|at| first[at].checked_add(second[at])),
            (Operator::Subtract, ..) => {
                [0, 1].map(|at| first[at].checked_sub(second[at]))
            }
            (Operator::Multiply | Operator::Negate, line, [0, factor])
            | (Operator::Multiply, [0, factor], line) => {
                line.map(|number| number.checked_mul(factor))
            }
            _ => return None,
        };
        Some([slope?, offset?])
    }

    /// The values to which the equations of `condition` confine `variable`, if they do.
    fn forced(
        &mut self,
        condition: &Expression<'t>,
        variable: VariableId,
    ) -> Option<Vec<Datum<'t>>> {
        if !mentions(condition, variable) {
            return (self.test(condition).ok()? == Some(false)).then(Vec::new);
        }
        let ExpressionKind::Operation(operator, operands) = &condition.kind else {
            return None;
        };
        let [left, right] = &operands[..] else { return None };
        match operator {
            Operator::And => {
                self.forced(left, variable).or_else(|| self.forced(right, variable))
            }
            Operator::Or => {
                let (mut all, more) =
                    (self.forced(left, variable)?, self.forced(right, variable)?);
                all.retain(|datum| !more.contains(datum));
                Some([all, more].concat())
            }
            Operator::Equal => {
                let (own, other) =
                    if mentions(left, variable) { (left, right) } else { (right, left) };
                let is_solved = matches!(own.kind, ExpressionKind::Variable(_))
                    && !mentions(other, variable);
                match is_solved.then(|| self.evaluate(other).ok())?? {
                    datum @ (Datum::Scalar(Scalar::String(_)) | Datum::Sample(..)) => {
                        Some(vec![datum])
                    }
                    _ => None,
                }
            }
            _ => None,
        }
    }
}

/// The x for which `slope * x + offset <= 0`.
fn not_above_zero(slope: i128, offset: i128) -> Intervals {
    match slope {
        0 => Intervals::all_if(offset <= 0),
        1.. => Intervals::between(-INFINITY, (-offset).div_euclid(slope)),
        _ => Intervals::between(-(-offset).div_euclid(-slope), INFINITY),
    }
}

fn mentions(expression: &Expression, variable: VariableId) -> bool {
    match &expression.kind {
        ExpressionKind::Constant(_) => false,
        ExpressionKind::Variable(other) => *other == variable,
        ExpressionKind::Operation(_, operands) => {
            operands.iter().any(|operand| mentions(operand, variable))
        }
    }
}

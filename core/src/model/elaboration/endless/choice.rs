//! Chooses the few values that a window gives a binder: the smallest that its `where`
//! allows, and then those at which something else may happen.

use rustc_hash::FxHashMap;

use super::super::places::{
    Argument, Binder, DomainKind, Expression, ExpressionKind, Field, Kind, Text,
    VariableId,
};
use super::super::values::{Computed, Datum, Valuation};
use crate::base::automata::components;
use crate::base::limits::MAX_WINDOW_VALUES;
use crate::syntax::operator::{Operator, Precedence};
use crate::syntax::scalar::Scalar;

/// How many of a binder's values are its smallest. The telling ones come after them.
const SMALL_VALUES: usize = MAX_WINDOW_VALUES / 2;

/// How many integers on each side of zero are put to a `where` that cannot be solved.
const SCANNED: usize = 32;

/// The most constants that are remembered for one family of variables.
const MOST_MARKS: usize = 8;

/// For each variable, the constants and the other variables that it may be compared with.
pub struct Marks<'t> {
    /// Variables are of one family if they meet in a comparison or a call.
    families: Vec<u32>,
    /// For each family, values that tell the sides of its comparisons apart.
    compared: FxHashMap<u32, Vec<Scalar<'t>>>,
    /// For each binder, the constants that its receiver can get in its stead.
    rivals: FxHashMap<VariableId, Vec<Scalar<'t>>>,
}

impl<'t> Marks<'t> {
    pub fn new(text: &Text<'t>) -> Self {
        let (mut groups, mut comparisons) = (Vec::new(), Vec::new());
        let mut slots: FxHashMap<_, (Vec<VariableId>, Vec<Scalar>)> =
            FxHashMap::default();
        for place in &text.places {
            match &place.kind {
                Kind::If(condition, _) => find_comparisons(condition, &mut comparisons),
                Kind::Call(callee, arguments) => {
                    let parameters = &text.definitions[*callee].parameters;
                    for (argument, (parameter, _)) in arguments.iter().zip(parameters) {
                        if let Argument::Value(value) = argument {
                            groups.push([value.reads(), vec![*parameter]].concat());
                        }
                    }
                }
                Kind::Message(message, _) => {
                    let ends =
                        message.ends.each_ref().map(|end| Some(end.as_ref()?.name));
                    for (position, field) in message.fields.iter().enumerate() {
                        let slot = (ends, &message.written.label, position);
                        let (binders, constants) = slots.entry(slot).or_default();
                        let first = comparisons.len();
                        match field {
                            Field::Literal(scalar, _) => remember(constants, *scalar),
                            Field::Binder(Binder { variable, condition, .. }) => {
                                binders.push(*variable);
                                for test in condition.iter() {
                                    find_comparisons(test, &mut comparisons);
                                }
                            }
                            _ => {}
                        }
                        let own =
                            comparisons[first..].iter().flat_map(|one| telling(one));
                        own.for_each(|constant| remember(constants, constant));
                    }
                }
                _ => {}
            }
        }
        groups.extend(comparisons.iter().map(|comparison| comparison.reads()));
        let pairs = groups.iter().flat_map(|group| group.windows(2));
        let links =
            pairs.flat_map(|pair| [(pair[0].0, pair[1].0), (pair[1].0, pair[0].0)]);
        let families =
            components(text.variables.len(), Vec::from_iter(links).into_iter());
        let mut compared: FxHashMap<u32, Vec<Scalar>> = FxHashMap::default();
        for comparison in comparisons {
            let Some(variable) = comparison.reads().pop() else { continue };
            let marks = compared.entry(families[variable]).or_default();
            telling(comparison).into_iter().for_each(|mark| remember(marks, mark));
        }
        let rivals = slots.into_values().flat_map(|(binders, constants)| {
            binders.into_iter().map(move |binder| (binder, constants.clone()))
        });
        Marks { families, compared, rivals: rivals.collect() }
    }

    /// What `variable` may be compared or confused with, given the `live` variables.
    fn of(
        &self,
        variable: VariableId,
        live: &[VariableId],
        valuation: &Valuation<'t, '_>,
    ) -> Vec<Datum<'t>> {
        let family = self.families[variable];
        let kin = live.iter().filter(|other| self.families[**other] == family);
        let constants = self.compared.get(&family).into_iter();
        let constants = constants.chain(self.rivals.get(&variable)).flatten();
        let constants = constants.map(|scalar| Datum::Scalar(*scalar));
        constants.chain(kin.map(|other| valuation.data[*other])).collect()
    }

    /// Up to [`MAX_WINDOW_VALUES`] values that `binder` can have, and whether they are all.
    /// The `live` variables are those that can still be read at its message.
    pub fn choose(
        &self,
        binder: &Binder<'t>,
        live: &[VariableId],
        valuation: &mut Valuation<'t, '_>,
    ) -> Computed<(Vec<Datum<'t>>, bool)> {
        let (mut chosen, few) =
            (Vec::new(), valuation.few_values(binder, MAX_WINDOW_VALUES)?);
        let is_all = few.is_some();
        let marks = self.of(binder.variable, live, valuation);
        let (small, telling) = match few {
            Some(all) => (all, Vec::new()),
            None => candidates(binder, marks, valuation)?,
        };
        let rounds = [
            (&small, SMALL_VALUES),
            (&telling, MAX_WINDOW_VALUES),
            (&small, MAX_WINDOW_VALUES),
        ];
        for (candidates, most) in rounds {
            for datum in candidates {
                if chosen.len() < most
                    && !chosen.contains(datum)
                    && valuation.may_bind(binder, *datum)?
                {
                    chosen.push(*datum);
                }
            }
        }
        Ok((chosen, is_all))
    }
}

/// The small values and the telling values of a binder that has many, each best first.
fn candidates<'t>(
    binder: &Binder<'t>,
    marks: Vec<Datum<'t>>,
    valuation: &mut Valuation<'t, '_>,
) -> Computed<(Vec<Datum<'t>>, Vec<Datum<'t>>)> {
    valuation.budget.spend(SCANNED + marks.len())?;
    let Some(integers) = valuation.integers(binder)? else {
        let small = match binder.domain.kind {
            DomainKind::Endless(sort) => (1..=SCANNED as u8)
                .map(|number| Datum::Sample(sort, number))
                .collect(),
            _ => valuation.values(&binder.domain)?.collect(),
        };
        let is_member =
            |mark: &Datum<'t>| valuation.admits(&binder.domain, *mark).unwrap_or(false);
        return Ok((small, marks.into_iter().filter(is_member).collect()));
    };
    let mut small = Vec::from_iter(integers.near_zero(SCANNED));
    // The order is 0, 1, 2, -1, 3, -2, …, since counts and prices are not negative.
    small.sort_by_cached_key(|number| {
        number.unsigned_abs().saturating_add(u64::from(*number < 0))
    });
    let marks = marks.iter().filter_map(|mark| match mark {
        Datum::Scalar(Scalar::Int(number)) => Some(*number),
        _ => None,
    });
    let marks = Vec::from_iter(marks.chain(integers.ends()));
    let shifted = |by: i64| marks.iter().map(move |mark| mark.saturating_add(by));
    let telling = [0, 1, -1].into_iter().flat_map(shifted);
    let telling = telling.filter(|number| integers.contains(*number));
    Ok((
        small.into_iter().map(Datum::integer).collect(),
        telling.map(Datum::integer).collect(),
    ))
}

fn remember<'t>(marks: &mut Vec<Scalar<'t>>, mark: Scalar<'t>) {
    if marks.len() < MOST_MARKS && !marks.contains(&mark) {
        marks.push(mark);
    }
}

fn find_comparisons<'e, 't>(
    expression: &'e Expression<'t>,
    found: &mut Vec<&'e Expression<'t>>,
) {
    match &expression.kind {
        ExpressionKind::Operation(operator, _)
            if operator.precedence() == Precedence::Comparison =>
        {
            found.push(expression)
        }
        ExpressionKind::Operation(_, operands) => {
            operands.iter().for_each(|operand| find_comparisons(operand, found))
        }
        _ => {}
    }
}

/// The constants of a comparison. For an order, each is taken one further from zero, so
/// that it is on the other side from the small values, whether or not the order is strict.
fn telling<'t>(comparison: &Expression<'t>) -> Vec<Scalar<'t>> {
    let is_order = !matches!(
        comparison.kind,
        ExpressionKind::Operation(Operator::Equal | Operator::Unequal, _)
    );
    let (mut pending, mut constants) = (vec![comparison], Vec::new());
    while let Some(expression) = pending.pop() {
        match &expression.kind {
            ExpressionKind::Constant(Scalar::Int(number)) if is_order => {
                constants.push(Scalar::Int(number.saturating_add(number.signum())))
            }
            ExpressionKind::Constant(scalar) => constants.push(*scalar),
            ExpressionKind::Variable(_) => {}
            ExpressionKind::Operation(_, operands) => pending.extend(operands),
        }
    }
    constants
}

//! Works out the values of a document's `const` items.

use rustc_hash::FxHashMap;

use crate::base::automata::components;
use crate::base::diagnostic::{Diagnostic, Fallible};
use crate::base::prose::code;
use crate::syntax::Settings;
use crate::syntax::scalar::{EvalError, Scalar, apply};
use crate::syntax::tree::{Constant, Name, Value};

/// The value of each `const`, or the error that keeps it from having one.
#[derive(Default)]
pub struct Constants {
    values: FxHashMap<String, Fallible<i64>>,
    settings: Settings,
}

impl Constants {
    /// Evaluates each of the `written` constants after those that it uses. Of two with
    /// one name, the first counts.
    pub fn new(written: &[(Name, Value)], settings: &Settings) -> Constants {
        let mut numbers: FxHashMap<&str, u32> = FxHashMap::default();
        for (number, (name, _)) in (0..).zip(written) {
            numbers.entry(&name.text).or_insert(number);
        }
        let computed = (0..)
            .zip(written)
            .filter(|(_, (name, _))| !settings.contains_key(&name.text));
        let uses = computed.flat_map(|(user, (_, value))| {
            let used = value.names().into_iter();
            let used = used.filter_map(|name| numbers.get(&*name.text));
            used.map(move |used| (user, *used))
        });
        let ranks = components(written.len(), uses);
        let mut order: Vec<usize> = numbers.values().map(|at| *at as usize).collect();
        order.sort_by_cached_key(|at| (ranks[*at], *at));
        // Whichever is used before it has been evaluated is on a circle.
        let circular = order.iter().map(|at| {
            let name = &written[*at].0;
            let message = format!("{} is defined in terms of itself.", code(&name.text));
            (name.text.clone(), Diagnostic::error(name.span, message).fail())
        });
        let mut constants = Constants {
            values: circular.collect(),
            settings: settings.clone(),
        };
        for (name, value) in order.into_iter().map(|at| &written[at]) {
            let value = constants.of_item(name, value);
            constants.values.insert(name.text.clone(), value);
        }
        constants
    }

    /// The value that the item `const name = value;` gives, unless another has been set.
    pub fn of_item(&self, name: &Name, value: &Value) -> Fallible<i64> {
        self.settings
            .get(&name.text)
            .map_or_else(|| self.integer(value), |set| Ok(*set))
    }

    pub fn contains(&self, name: &str) -> bool {
        self.values.contains_key(name)
    }

    /// The value of an integer expression that has no names but constants.
    pub fn integer(&self, value: &Value) -> Fallible<i64> {
        match self.scalar(value)? {
            Scalar::Int(number) => Ok(number),
            _ => Diagnostic::error(value.span(), "This must be an integer.").fail(),
        }
    }

    fn scalar(&self, value: &Value) -> Fallible<Scalar<'static>> {
        let fails = |error: EvalError| {
            Diagnostic::error(value.span(), format!("This {}.", error.predicate()))
        };
        match value {
            Value::Constant(Constant::Int(digits), _) => {
                let number = digits.parse().map_err(|_| fails(EvalError::Overflow))?;
                Ok(Scalar::Int(number))
            }
            Value::Constant(Constant::Bool(truth), _) => Ok(Scalar::Bool(*truth)),
            Value::Reference(reference) if reference.role.is_none() => {
                let name = &reference.name;
                let found =
                    self.values.get(&name.text).ok_or_else(|| self.unknown(name))?;
                found.clone().map(Scalar::Int)
            }
            Value::Constant(..) | Value::Reference(_) => {
                Diagnostic::error(value.span(), "This must be an integer.").fail()
            }
            Value::Operation(operator, operands, _) => {
                let first = self.scalar(&operands[0])?;
                let second = operands.get(1).map(|operand| self.scalar(operand));
                Ok(apply(*operator, first, second.transpose()?).map_err(fails)?)
            }
        }
    }

    fn unknown(&self, name: &Name) -> Diagnostic {
        let message = format!("There is no constant called {}.", code(&name.text));
        Diagnostic::error(name.span, message)
            .hint("Only numbers and constants, such as `const n = 3;`, can be used here.")
            .suggest(&name.text, self.values.keys().map(String::as_str))
    }
}

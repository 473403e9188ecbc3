//! Values and domains as text, for payloads and errors.

use super::super::places::{Domain, DomainKind, VariableId};
use super::{Computed, Datum, Valuation, Values};
use crate::base::prose::code;

impl<'t> Valuation<'t, '_> {
    pub fn plain(&self, datum: Datum) -> String {
        match datum {
            Datum::Scalar(scalar) => scalar.to_string(),
            Datum::Unknown(sort) => sort.to_owned(),
            Datum::Sample(sort, number) => format!("{sort}#{number}"),
            Datum::Participant(number) => self.name(number).to_owned(),
            Datum::Loop(_) => String::new(),
        }
    }

    pub(super) fn show(&self, datum: Datum) -> String {
        code(self.plain(datum))
    }

    pub(super) fn show_domain(&mut self, domain: &Domain<'t>) -> Computed<String> {
        if let DomainKind::Endless(sort) = domain.kind {
            return Ok(code(sort));
        }
        Ok(code(match self.values(domain)? {
            Values::Range(range) => format!("{}..{}", range.start(), range.end()),
            list => format!(
                "{{ {} }}",
                Vec::from_iter(list.map(|datum| self.plain(datum))).join(", ")
            ),
        }))
    }

    /// Each of `variables` that has a value or stands for a participant, as in `x = 3`.
    pub fn equations(&self, variables: &[VariableId]) -> Vec<String> {
        let known = variables.iter().filter(|variable| {
            matches!(self.data[**variable], Datum::Scalar(_) | Datum::Participant(_))
        });
        let sides = known.map(|variable| {
            (&self.text.variables[*variable].name.text, self.plain(self.data[*variable]))
        });
        sides
            .filter(|(name, value)| *name != value)
            .map(|(name, value)| format!("{name} = {value}"))
            .collect()
    }
}

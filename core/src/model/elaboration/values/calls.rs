//! Passes a call's arguments to its parameters.

use super::super::places::{Argument, Domain, DomainKind};
use super::{Computed, Datum, Valuation, fault};
use crate::base::diagnostic::Span;
use crate::base::prose::code;
use crate::syntax::tree::ItemId;

impl<'t> Valuation<'t, '_> {
    /// Gives the parameters of `callee` the values of `arguments`.
    pub fn pass(
        &mut self,
        callee: ItemId,
        arguments: &[Argument<'t>],
        span: Span,
    ) -> Computed<()> {
        let (definition, mut data) = (&self.text.definitions[callee], Vec::new());
        for argument in arguments {
            data.push(match argument {
                Argument::Party(party) => Datum::Participant(self.participant(party)?),
                Argument::Value(expression) => self.evaluate(expression)?,
            });
        }
        // A call round a circle overwrites the caller's own values, which an error shows.
        let before = Vec::from_iter(
            definition
                .parameters
                .iter()
                .map(|(variable, _)| (*variable, self.data[*variable])),
        );
        let passed = self.assign(callee, arguments, data, span);
        if passed.is_err() {
            before
                .into_iter()
                .for_each(|(variable, datum)| self.data[variable] = datum);
        }
        passed
    }

    fn assign(
        &mut self,
        callee: ItemId,
        arguments: &[Argument<'t>],
        data: Vec<Datum<'t>>,
        span: Span,
    ) -> Computed<()> {
        let definition = &self.text.definitions[callee];
        for (((variable, domain), argument), datum) in
            definition.parameters.iter().zip(arguments).zip(data)
        {
            self.data[*variable] = match (domain, argument) {
                (Some(domain), _) if !self.keeps(*variable, domain) => {
                    self.unknown(domain)?
                }
                (Some(domain), Argument::Value(expression))
                    if !self.admits(domain, datum)? =>
                {
                    let name = code(&self.text.variables[*variable].name.text);
                    let text = format!(
                        "This gives {name} the value {}, which is not in {}",
                        self.show(datum),
                        self.show_domain(domain)?
                    );
                    return fault(
                        expression.span,
                        text,
                        Some(
                            "Guard the call with an `if`, or widen the parameter's domain.",
                        ),
                        Vec::new(),
                    );
                }
                (Some(Domain { kind: DomainKind::Endless(_), .. }), _) => {
                    self.endless.arguments.insert(datum);
                    self.endless.check().map(|()| datum)?
                }
                _ => datum,
            };
        }
        let Some(owner) = &definition.parts[0].owner else { return Ok(()) };
        let theirs = self.participant(owner)?;
        let own = *self.owner.get_or_insert(theirs);
        if own == theirs {
            return Ok(());
        }
        let text = format!(
            "This is a type of {}, not of {}",
            code(self.name(theirs)),
            code(self.name(own))
        );
        fault(span, text, None, Vec::new())
    }
}

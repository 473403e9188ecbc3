//! The messages that one place of a term stands for, with the values at hand.

use super::super::places::{Binder, DomainKind, Field, Message};
use super::{Computed, Datum, Instance, Mode, NOTHING, Valuation, Values, fault};
use crate::base::budget::Exhausted;
use crate::base::limits::MAX_EXACT_INTEGERS;
use crate::base::prose::code;
use crate::syntax::tree::{Action, Name, Sort, WrittenSort};

impl<'t> Valuation<'t, '_> {
    /// The sender and the receiver of `message`, as the start of an [`Instance`].
    pub fn ends(&mut self, message: &Message<'t>) -> Computed<Instance<'t>> {
        let mut ends = [self.owner; 2];
        for (end, party) in ends.iter_mut().zip(&message.ends) {
            *end = party
                .as_ref()
                .map(|party| self.participant(party))
                .transpose()?
                .or(*end);
        }
        if let [Some(from), Some(to)] = ends
            && from == to
            && !message.written.is_pick
        {
            let text =
                format!("{} would send this message to itself", code(self.name(from)));
            let hint = Some("A message needs two different participants.");
            return fault(message.written.span, text, hint, Vec::new());
        }
        Ok(ends.map(|end| end.map_or(NOTHING, Datum::Participant)).into())
    }

    /// The values that `field` can have, before its `where` is asked.
    pub fn candidates(&mut self, field: &Field<'t>) -> Computed<Values<'t>> {
        Ok(match field {
            Field::Sort(_) => Values::one(NOTHING),
            Field::Literal(scalar, _) => Values::one(Datum::Scalar(*scalar)),
            Field::Value(expression) => Values::one(self.evaluate(expression)?),
            Field::Endpoint(_, party) => {
                Values::one(Datum::Participant(self.participant(party)?))
            }
            Field::Binder(binder @ Binder { variable, domain, is_just_a_type, .. }) => {
                match *is_just_a_type || !self.keeps(*variable, domain) {
                    true => Values::one(self.unknown(domain)?),
                    false if matches!(domain.kind, DomainKind::Endless(_)) => {
                        self.endless.check()?;
                        let few = self.few_values(binder, MAX_EXACT_INTEGERS)?;
                        let few = few.ok_or(Exhausted::States)?;
                        self.endless.candidates += few.len();
                        Values::List(few.into_iter())
                    }
                    false => self.values(domain)?,
                }
            }
        })
    }

    /// The message that `instance` stands for, or `None` if the mode drops it.
    pub fn action(
        &self,
        message: &Message<'t>,
        instance: &[Datum<'t>],
    ) -> Option<Action> {
        let Action { label, span, is_pick, .. } = message.written;
        if *is_pick && self.mode != Mode::Exact {
            return None;
        }
        let [from, to] = [0, 1].map(|side| {
            let party = message.ends[side].as_ref()?;
            Some(Name::new(self.plain(instance[side]), party.span))
        });
        let payload = message.fields.iter().zip(&instance[2..]).map(|(field, datum)| {
            let value = || match datum {
                Datum::Scalar(scalar) if self.mode != Mode::Exact => {
                    Sort::Named(scalar.sort().to_owned())
                }
                _ => Sort::Named(self.plain(*datum)),
            };
            let (sort, span) = match field {
                Field::Sort(written) => (written.sort.clone(), written.span),
                Field::Literal(_, span) => (value(), *span),
                Field::Value(expression) => (value(), expression.span),
                Field::Binder(binder) => (value(), binder.domain.span),
                Field::Endpoint(system, party) => {
                    let sort = Sort::Endpoint {
                        system: system.text.clone(),
                        role: self.plain(*datum),
                    };
                    (sort, system.span.to(party.span))
                }
            };
            WrittenSort { sort, span }
        });
        let is_value = |field: &Field| match field {
            Field::Binder(binder) => !binder.is_just_a_type,
            _ => matches!(field, Field::Value(_)),
        };
        Some(Action {
            from,
            to,
            label: label.clone(),
            payload: payload.collect(),
            span: *span,
            template: None,
            is_pick: *is_pick,
            outcome: None,
            has_values: self.mode == Mode::Exact
                && (*is_pick || message.fields.iter().any(is_value)),
        })
    }
}

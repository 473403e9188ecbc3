//! The types of payloads, arguments and conditions.

use super::{Context, TypeChecker};
use crate::base::budget::Bounded;
use crate::model::program::error::{Demand, Excess, Fault};
use crate::model::program::type_of_constant;
use crate::model::program::{Operand, Slot, Use};
use crate::model::types::{Base, Claim, Comparison, Type, compare};
use crate::syntax::operator::{Operator, Precedence};

impl<'a> TypeChecker<'a, '_> {
    pub(super) fn look_up(
        &mut self,
        mention: Use<'a>,
        context: &Context<'a>,
    ) -> Option<(Slot<'a>, Type)> {
        let slot = mention.slot?;
        if let Some((_, sent)) =
            context.given_away.iter().find(|(other, _)| *other == slot)
        {
            self.report(
                Fault::UsedAfterSending(slot.to_string())
                    .between(mention.written.span, *sent),
            );
        }
        let kind = context
            .position(slot)
            .map_or(Type::Unknown, |at| context.held[at].1.clone());
        Some((slot, kind))
    }

    /// Hands `operand` over where a type is wanted, if that is known. An endpoint leaves
    /// the context.
    pub(super) fn give(
        &mut self,
        operand: Operand<'a>,
        wanted: Option<(&Type, Demand)>,
        context: &mut Context<'a>,
    ) {
        let (slot, found) = self.type_of(operand, context);
        let wanted = wanted.filter(|(kind, _)| **kind != Type::Unknown);
        self.typing.met_unknown_type |= wanted.is_none() && !context.is_unreachable;
        context.follows_error |= found == Type::Unknown;
        if let Some(slot) = slot.filter(|_| matches!(found, Type::Endpoint(_))) {
            context.held.retain(|(other, _)| *other != slot);
            context.given_away.push((slot, operand.span()));
        }
        let Some((wanted, wanted_by)) = wanted else { return };
        if let [Type::Base(found), Type::Base(wanted)] = [&found, wanted]
            && (self.fits(found, wanted)
                || *wanted == Base::nat() && self.is_natural(operand, context))
        {
            return;
        }
        let fault = match self.value_fault([&found, wanted], wanted_by) {
            Ok(None) => return,
            Err(limit) => Fault::TooLarge(Excess::Comparing(limit)),
            Ok(Some(fault)) => {
                context.follows_error |= matches!(wanted, Type::Endpoint(_));
                fault
            }
        };
        self.report(fault.at(operand.span()));
    }

    /// What is wrong with a value of the first type where the second is wanted.
    fn value_fault(
        &mut self,
        types: [&Type; 2],
        wanted_by: Demand,
    ) -> Bounded<Option<Fault>> {
        let model = self.program.model;
        let comparison = compare(model, types, &mut self.equalities, &mut self.budget)?;
        match (&comparison, types) {
            (Comparison::Equal, _) => Ok(None),
            (_, [Type::Endpoint(found), Type::Endpoint(wanted)])
                if self.has_subtyping =>
            {
                let claim = Claim::subtype([*wanted, *found]);
                let mismatch = if self.subtypes.contains(&claim) {
                    None
                } else {
                    claim.mismatch(model, &mut self.budget)?
                };
                self.subtypes.extend(mismatch.is_none().then_some(claim));
                Ok(mismatch.map(|mismatch| Fault::NoSubtype { mismatch, wanted_by }))
            }
            _ => Ok(Some(Fault::WrongValue {
                types: types.map(Type::clone),
                comparison,
                wanted_by,
            })),
        }
    }

    /// The type of `operand`, and its slot if it is just a name.
    fn type_of(
        &mut self,
        operand: Operand<'a>,
        context: &Context<'a>,
    ) -> (Option<Slot<'a>>, Type) {
        let (operator, operands) = match operand {
            Operand::Constant(constant, _) => return (None, type_of_constant(constant)),
            Operand::Use(mention) => {
                return self
                    .look_up(mention, context)
                    .map_or((None, Type::Unknown), |(slot, kind)| (Some(slot), kind));
            }
            Operand::Operation(id, _) => &self.program.operations[id],
        };
        let (wanted, mut result) = match operator.precedence() {
            _ if matches!(operator, Operator::Equal | Operator::Unequal) => {
                match self.type_of(operands[0], context).1 {
                    Type::Base(base @ (Base::Bool | Base::String)) => {
                        self.require(operands[1], Some(*operator), base, context);
                    }
                    Type::Base(base)
                        if self.fits(&base, &self.widest_operand(*operator)) =>
                    {
                        self.require(operands[1], Some(*operator), Base::Int, context);
                    }
                    Type::Unknown => {}
                    found => self.report(
                        Fault::WrongOperand {
                            operator: Some(*operator),
                            found,
                            wanted: None,
                        }
                        .at(operands[0].span()),
                    ),
                }
                return (None, Type::Base(Base::Bool));
            }
            Precedence::Or | Precedence::And | Precedence::Not => {
                (Base::Bool, Base::Bool)
            }
            Precedence::Comparison => (Base::Int, Base::Bool),
            Precedence::Sum | Precedence::Product | Precedence::Sign => {
                (Base::Int, Base::Int)
            }
        };
        for operand in operands {
            let found = self.require(*operand, Some(*operator), wanted.clone(), context);
            if operator.gives_integer() && found == Base::real() {
                result = found;
            }
        }
        (None, Type::Base(result))
    }

    /// Checks an operand of an operator, or with none the condition of an `if`. Where an
    /// `int` is wanted, any number will do that the operator takes. It gives the operand's
    /// type, or after an error `wanted`.
    pub(super) fn require(
        &mut self,
        operand: Operand<'a>,
        operator: Option<Operator>,
        wanted: Base,
        context: &Context<'a>,
    ) -> Base {
        let widest = match operator {
            Some(operator) if wanted == Base::Int => self.widest_operand(operator),
            _ => wanted.clone(),
        };
        match self.type_of(operand, context).1 {
            Type::Base(base) if self.fits(&base, &widest) => return base,
            Type::Unknown => {}
            found => self.report(
                Fault::WrongOperand { operator, found, wanted: Some(wanted.clone()) }
                    .at(operand.span()),
            ),
        }
        wanted
    }
}

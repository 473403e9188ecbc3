//! `nat <: int <: real`, which holds only with subtyping. Without it, the first and the
//! last are opaque sorts, and every number is an `int`.

use super::{Context, TypeChecker};
use crate::model::program::Operand;
use crate::model::types::{Base, Type};
use crate::syntax::operator::Operator;
use crate::syntax::tree::Constant;

impl<'a> TypeChecker<'a, '_> {
    /// Whether a value of the type `found` may stand where `wanted` is expected.
    pub(super) fn fits(&self, found: &Base, wanted: &Base) -> bool {
        found == wanted || self.has_subtyping && found.fits(wanted)
    }

    /// Whether `operand` is known not to be negative, and so is a `nat` too. Typing calls
    /// such a literal, sum or product an `int` until a `nat` is wanted, so that its errors
    /// read the same with and without subtyping.
    pub(super) fn is_natural(&self, operand: Operand<'a>, context: &Context<'a>) -> bool {
        match operand {
            _ if !self.has_subtyping => false,
            Operand::Constant(Constant::Int(digits), _) => !digits.starts_with('-'),
            Operand::Constant(Constant::Any { sort, .. }, _) => {
                Base::named(sort) == Base::nat()
            }
            Operand::Constant(..) => false,
            Operand::Use(mention) => {
                let at = mention.slot.and_then(|slot| context.position(slot).ok());
                at.is_none_or(|at| {
                    [Type::Base(Base::nat()), Type::Unknown].contains(&context.held[at].1)
                })
            }
            Operand::Operation(id, _) => {
                let (operator, operands) = &self.program.operations[id];
                matches!(operator, Operator::Add | Operator::Multiply)
                    && operands.iter().all(|part| self.is_natural(*part, context))
            }
        }
    }

    /// The largest sort of numbers that `operator` takes. Division rounds, so it is only
    /// for integers.
    pub(super) fn widest_operand(&self, operator: Operator) -> Base {
        let rounds = matches!(operator, Operator::Divide | Operator::Remainder);
        if self.has_subtyping && !rounds { Base::real() } else { Base::Int }
    }
}

//! Rules T-acc, T-req and T-rep: a thread that joins a session of a service gets its
//! participant's endpoint. A replicated one may hold no other, since each copy would too.

use super::{Context, Rule, TypeChecker};
use crate::model::program::error::Fault;
use crate::model::program::{Seat, Slot};
use crate::model::types::{Endpoint, Type};
use crate::syntax::tree::{Join, JoinWord, ProcessId};

impl<'a> TypeChecker<'a, '_> {
    pub(super) fn join(
        &mut self,
        term: ProcessId,
        written: &Join,
        (seat, variable): (Option<Seat>, Slot<'a>),
        mut context: Context<'a>,
    ) {
        self.conclude(Rule::Join(written.word), term, &context);
        if written.word == JoinWord::Replicated {
            for (slot, span) in self.program.free(term) {
                if context
                    .position(slot)
                    .is_ok_and(|at| matches!(context.held[at].1, Type::Endpoint(_)))
                {
                    self.report(
                        Fault::Replicated(slot.to_string()).between(span, written.span),
                    );
                    context.set(slot, Type::Unknown);
                }
            }
        }
        let kind = match seat {
            Some(Seat { system: item, role, .. })
                if self.followed(item, written.service.span).is_some() =>
            {
                Type::Endpoint(Endpoint { item, role, state: 0 })
            }
            _ => Type::Unknown,
        };
        context.set(variable, kind);
        self.goals.push((written.next, context, self.current));
    }
}

//! Typing a running program, which by the paper's subject reduction succeeds after every
//! step of a well-typed one.

use rustc_hash::FxHashSet;

use super::evaluate::{Datum, Scalar, look_up};
use super::reduce::{Running, Session};
use crate::model::program::Program;
use crate::model::program::type_of_constant;
use crate::model::types::{Base, Endpoint, Type};

impl<'a> Session<'a> {
    /// The type that the typing context now gives to `role`'s endpoint.
    pub fn type_of(&self, role: &str, program: &Program<'a>) -> Option<Endpoint> {
        let role = self.system(program)?.alphabet.role(role)?;
        Some(Endpoint {
            item: self.item?,
            role,
            state: self.configuration.as_ref()?[role.index()],
        })
    }
}

impl<'a> Running<'a> {
    /// Whether the threads are well typed under the context that the sessions'
    /// configurations give.
    pub fn is_well_typed(&self, program: &Program<'a>) -> bool {
        // An endpoint in flight is held by its message.
        let mut held = FxHashSet::default();
        for datum in self.in_flight().flat_map(|(_, posted)| &posted.values) {
            if let Datum::Endpoint(session, role) = *datum
                && !held.insert((session, role))
            {
                return false;
            }
        }
        for thread in &self.threads {
            let typed = program.free(thread.term).map(|(slot, _)| {
                match look_up(slot, &thread.environment) {
                    Datum::Endpoint(session, role) if held.insert((session, role)) => {
                        Some((
                            slot,
                            Type::Endpoint(self.session(session).type_of(role, program)?),
                        ))
                    }
                    datum if is_natural(datum, program) => {
                        Some((slot, Type::Base(Base::nat())))
                    }
                    Datum::Constant(constant) => Some((slot, type_of_constant(constant))),
                    Datum::Int(_) => Some((slot, Type::Base(Base::Int))),
                    Datum::Bool(_) => Some((slot, Type::Base(Base::Bool))),
                    _ => None,
                }
            });
            let typing = typed
                .collect::<Option<Vec<_>>>()
                .map(|context| program.check_under(thread.term, context));
            if program.is_unresolved[thread.term]
                || typing.is_none_or(|typing| !typing.errors.is_empty())
            {
                return false;
            }
        }
        self.sessions.iter().all(|session| {
            session
                .system(program)
                .zip(session.configuration.as_ref())
                .is_some_and(|(system, now)| {
                    let is_held =
                        |role| held.contains(&(session.id, system.alphabet.name(role)));
                    system
                        .alphabet
                        .roles()
                        .all(|role| is_held(role) || system.offers(now, role).is_empty())
                })
        })
    }
}

/// Whether `datum` is a `nat`, as a number that is not negative is with subtyping.
fn is_natural(datum: Datum, program: &Program) -> bool {
    program.model.tree.uses_subtyping && matches!(datum.scalar(), Ok(Scalar::Int(0..)))
}

//! `system B = G with { p = T; }`: a protocol's projections, or a system, with some
//! participants replaced.

use rustc_hash::FxHashMap;

use super::{Meaning, Model, sorts};
use crate::base::automata::Dfa;
use crate::base::diagnostic::Span;
use crate::model::protocol::compile::Compiler;
use crate::model::protocol::{Alphabet, Role, StateNames};
use crate::model::system::System;
use crate::syntax::tree::{Body, Name};

/// The system that `name` stands for, which must have the participants of `roles`. Its own
/// are added to the alphabet, so that they keep their order. There is none after an error.
pub fn base<'m>(
    model: &'m Model,
    name: &Name,
    roles: &[(Name, Body)],
    compiler: &mut Compiler,
) -> Option<&'m System> {
    let found = match model.find(&name.text).map(|item| (item, &model.meanings[item])) {
        Some((_, Meaning::Broken)) => return None,
        Some((_, Meaning::System(written))) => Ok(&written.system),
        Some((_, Meaning::Protocol(protocol))) => (protocol.local_types())
            .map_err(|limit| sorts::unprojectable(&name.text, name.span, limit)),
        Some((item, Meaning::Template)) => {
            Err(sorts::takes_values(model, item, name.span))
        }
        _ => Err(sorts::unknown_system(model, &name.text, name.span)),
    };
    let system = found.map_err(|error| compiler.report(error)).ok()?;
    let alphabet = &system.alphabet;
    // A participant with no place in the text is one that grading has added.
    let mut written = roles
        .iter()
        .map(|(role, _)| role)
        .filter(|role| role.span != Span::default());
    if let Some(role) = written.find(|role| alphabet.role(&role.text).is_none()) {
        compiler.report(sorts::unknown_role(&name.text, &role.text, role.span, alphabet));
        return None;
    }
    alphabet.names().for_each(|name| _ = compiler.alphabet.add_role(name));
    Some(system)
}

/// Adds to `locals` each participant of `base` that it lacks.
pub fn inherit(
    base: &System,
    alphabet: &mut Alphabet,
    locals: &mut FxHashMap<Role, (Dfa, StateNames)>,
) {
    let letters = alphabet.absorb(&base.alphabet);
    for role in base.alphabet.roles() {
        locals
            .entry(alphabet.add_role(base.alphabet.name(role)))
            .or_insert_with(|| {
                let dfa = base.local(role).renamed(|letter| letters[letter.index()]);
                (dfa, base.state_names[role.index()].clone())
            });
    }
}

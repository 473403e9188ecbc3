//! In mpstk's typing contexts, and in a system with replaced participants, a receive accepts
//! whatever can be used at the type which it asks for. Here that receive is rewritten to
//! name what is sent to it.

use rustc_hash::FxHashMap;

use super::{Meaning, Model};
use crate::base::automata::{Dfa, Letter, Nfa, determinize};
use crate::base::budget::{Bounded, Budget};
use crate::base::diagnostic::{Cause, Diagnostic};
use crate::base::limits::MAX_COMPILE_STEPS;
use crate::model::protocol::{Message, Role};
use crate::model::system::System;
use crate::model::types::{Claim, Declarations, Type};
use crate::syntax::Format;
use crate::syntax::tree::{ItemId, ItemKind};

pub fn widen(model: &mut Model, budget: &mut Budget, diagnostics: &mut Vec<Diagnostic>) {
    for item in model.items() {
        // Asking a protocol for its system would project it, so the cheap test comes first.
        let system = has_subtyping(model, item).then(|| model.system(item)).flatten();
        let Some(system) = system.filter(|system| may_widen(model, system)) else {
            continue;
        };
        let locals: Bounded<Vec<Dfa>> = system
            .alphabet
            .roles()
            .map(|role| widened(model, system, role, budget))
            .collect();
        match (locals, &mut model.meanings[item]) {
            (Ok(locals), Meaning::System(written)) => {
                written.is_widened = true;
                written.system = System::new(written.system.alphabet.clone(), locals);
            }
            (Ok(_), _) => {}
            (Err(limit), meaning) => {
                *meaning = Meaning::Broken;
                let message = format!(
                    "Comparing the payload types passes {}.",
                    limit.limit(MAX_COMPILE_STEPS)
                );
                diagnostics.push(
                    Diagnostic::error(model.name(item).span, message)
                        .because(Cause::Exhausted(limit)),
                );
            }
        }
    }
}

fn has_subtyping(model: &Model, item: ItemId) -> bool {
    model.format == Format::MpstkContext
        || matches!(model.tree.items[item].kind, ItemKind::System { base: Some(_), .. })
}

/// Whether two messages of the system differ only in the types of their payloads.
fn may_widen(model: &Model, System { alphabet, .. }: &System) -> bool {
    let differ_in_type = |letters: &[Letter; 2]| {
        let [own, other] = letters.map(|letter| &alphabet.message(letter).payload);
        own.iter()
            .zip(other)
            .any(|(a, b)| a != b && model.type_of_value(a).is_none())
    };
    alphabet.payload_variants().iter().any(differ_in_type)
}

fn widened(
    model: &Model,
    system: &System,
    role: Role,
    budget: &mut Budget,
) -> Bounded<Dfa> {
    let (alphabet, own) = (&system.alphabet, system.local(role));
    let mut accepted: FxHashMap<Letter, Vec<Letter>> = FxHashMap::default();
    for letter in own
        .letters()
        .into_iter()
        .filter(|letter| alphabet.ends(*letter)[1] == role)
    {
        let sender = system.local(alphabet.ends(letter)[0]);
        budget.spend(sender.size())?;
        for sent in sender.letters() {
            if accepts(model, alphabet.message(letter), alphabet.message(sent), budget)? {
                accepted.entry(letter).or_default().push(sent);
            }
        }
    }
    let letters = |letter| accepted.get(&letter).cloned().unwrap_or(vec![letter]);
    let nfa = Nfa::relabelled(own, |letter| letters(letter).into_iter().map(Some));
    Ok(determinize(&nfa, &[0], budget)?.dfa.minimized())
}

fn accepts(
    model: &Model,
    wanted: &Message,
    sent: &Message,
    budget: &mut Budget,
) -> Bounded<bool> {
    if (wanted.from, wanted.to, &wanted.label, wanted.payload.len())
        != (sent.from, sent.to, &sent.label, sent.payload.len())
    {
        return Ok(false);
    }
    for (wanted, sent) in wanted.payload.iter().zip(&sent.payload) {
        match [wanted, sent].map(|sort| model.type_of(sort)) {
            [Type::Endpoint(a), Type::Endpoint(b)]
                if Claim::subtype([a, b]).mismatch(model, budget)?.is_none() => {}
            [Type::Base(wanted), Type::Base(sent)]
                if model.format == Format::Rdv && sent.fits(&wanted) => {}
            [a, b] if a == b => {}
            _ => return Ok(false),
        }
    }
    Ok(true)
}

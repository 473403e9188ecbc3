//! Writes a protocol that a system implements, or says where the system deadlocks.

use super::{ExportError, Exported, Subject};
use crate::analysis::explain::waiting;
use crate::analysis::synthesis::{Synthesis, synthesize};
use crate::base::automata::{Dfa, Letter};
use crate::base::prose::{code, list};
use crate::model::document::Meaning;
use crate::model::protocol::StateNames;
use crate::model::protocol::decompile::{Machine, unplaced};
use crate::model::system::System;
use crate::syntax::print;
use crate::syntax::tree::{Body, Item, ItemKind, Term, TermKind};

pub fn write(subject: Subject) -> Exported {
    let (name, steps) = (code(subject.name()), subject.selection.options.budget);
    let Meaning::System(written) = &subject.model.meanings[subject.item] else {
        return Err(ExportError(format!(
            "{name} is not a system. Choose a system for this export."
        )));
    };
    match synthesize(&written.system, steps) {
        Ok(Synthesis::Protocol(parts)) => {
            Ok(declaration(subject, &written.system, &parts))
        }
        Ok(Synthesis::Deadlock(run)) => Err(ExportError(format!(
            "{name} deadlocks under rendezvous, so it implements no protocol: {}.",
            deadlock(&written.system, &run)
        ))),
        Err(limit) => Err(ExportError(format!(
            "Finding the protocol of {name} passes {}.",
            limit.limit(steps)
        ))),
    }
}

/// The `||` of the parts. An `automaton` cannot stand in a term, so a part that needs one
/// is declared first, under a name of its own.
fn declaration(subject: Subject, system: &System, parts: &[Dfa]) -> String {
    let name = |suffix: &str| {
        unplaced(subject.fresh_name(format!("{}_{suffix}", subject.name())))
    };
    let item = |name, body| print::item(&Item { name, kind: ItemKind::Protocol(body) });
    let (mut text, mut terms) = (String::new(), Vec::new());
    for dfa in parts {
        let (alphabet, names) = (&*system.alphabet, StateNames::NONE);
        match (Machine { dfa, alphabet, owner: None, names }).to_body() {
            Body::Term(term) => terms.push(term),
            automaton if parts.len() == 1 => return item(name("global"), automaton),
            automaton => {
                let own = name(&format!("part{}", terms.len() + 1));
                text += &item(own.clone(), automaton);
                terms.push(Term::name(own));
            }
        }
    }
    text + &item(name("global"), Body::Term(Term::join(TermKind::Shuffle, terms)))
}

/// Who is stuck at the end of `run`, as a clause.
fn deadlock(system: &System, run: &[Letter]) -> String {
    let end = system.run(run).expect("the search took these moves");
    let stuck = waiting(system, &end)
        .into_iter()
        .map(|role| system.alphabet.name(role));
    let when = match run {
        [] => "at the start".to_owned(),
        _ => format!("after {}", code(system.alphabet.show_word(run))),
    };
    format!("{} can get stuck {when}", list(stuck, "and"))
}

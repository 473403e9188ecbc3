//! Compares types, claims and code across two documents.

use rustc_hash::FxHashSet;

use crate::automata::{Letter, Search, State};
use crate::budget::{Bounded, Budget};
use crate::document::{Document, Model};
use crate::order::Order;
use crate::protocol::Alphabet;
use crate::protocol::decompile::Machine;
use crate::syntax::Format;
use crate::syntax::lexer::{Kind, Lexer};
use crate::syntax::tree::{ItemId, ItemKind, Relation, Sort};
use crate::types::{Declarations, Type};

/// Where a participant's automaton parts from the wanted one.
pub struct Parting {
    /// In the letters of its own.
    pub path: Vec<Letter>,
    pub cause: Cause,
}

pub enum Cause {
    /// It is another participant's.
    Owner,
    Extra(Letter),
    /// A letter of the wanted one.
    Missing(Letter),
    /// With whether it may stop.
    Finality(bool),
}

pub fn parting(
    own: Machine,
    wanted: Machine,
    budget: &mut Budget,
) -> Bounded<Option<Parting>> {
    fn owner<'a>(machine: Machine<'a>) -> Option<&'a str> {
        machine.owner.map(|it| machine.identity(it))
    }
    if owner(own) != owner(wanted) {
        return Ok(Some(Parting { path: Vec::new(), cause: Cause::Owner }));
    }
    let offers = |machine: Machine, state: State| {
        let edges = machine.dfa.edges(state).iter();
        let mut offers = Vec::from_iter(
            edges.map(|it| (machine.alphabet.notation(it.letter, machine.owner), *it)),
        );
        offers.order_by(|a, b| a.0.cmp(&b.0));
        offers
    };
    let (mut search, mut key) = (Search::new(&[0, 0], budget)?, Vec::new());
    while let Some(node) = search.next(&mut key) {
        let (here, there) = (offers(own, key[0]), offers(wanted, key[1]));
        budget.spend(16 * (here.len() + there.len()))?;
        let lacks = |offers: &[(String, _)], name| {
            offers.binary_search_by(|it| it.0.cmp(name)).is_err()
        };
        let extra = here.iter().find(|(it, _)| lacks(&there, it));
        let missing = there.iter().find(|(it, _)| lacks(&here, it));
        let may_stop = own.dfa.is_final(key[0]);
        let cause = (extra.map(|(_, it)| Cause::Extra(it.letter)))
            .or((may_stop != wanted.dfa.is_final(key[1]))
                .then_some(Cause::Finality(may_stop)))
            .or(missing.map(|(_, it)| Cause::Missing(it.letter)));
        if let Some(cause) = cause {
            return Ok(Some(Parting { path: search.path_to(node), cause }));
        }
        for ((_, edge), (_, other)) in here.iter().zip(&there) {
            search.reach(node, edge.letter, &[edge.to, other.to], budget)?;
        }
    }
    Ok(None)
}

/// Messages name their payloads' types. This finds one, of those in `alphabet` and those
/// that they carry in turn, that the answer has given another meaning.
pub fn changed_payload<'a>(
    answer: &Model,
    given: &'a Model,
    alphabet: &'a Alphabet,
    budget: &mut Budget,
) -> Bounded<Option<&'a Sort>> {
    let (mut pending, mut seen) = (vec![alphabet], FxHashSet::default());
    while let Some(alphabet) = pending.pop() {
        budget.spend(alphabet.letter_count())?;
        let sorts = alphabet.letters().flat_map(|it| &alphabet.message(it).payload);
        for sort in sorts.filter(|it| seen.insert(*it)) {
            let is_kept = match (answer.type_of(sort), given.type_of(sort)) {
                (Type::Endpoint(own), Type::Endpoint(wanted)) => {
                    pending.push(given.machine(wanted).alphabet);
                    parting(answer.machine(own), given.machine(wanted), budget)?.is_none()
                }
                (own, wanted) => own == wanted,
            };
            if !is_kept {
                return Ok(Some(sort));
            }
        }
    }
    Ok(None)
}

/// What a claim says, in the notation.
pub fn claim_text(item: &ItemKind) -> Option<String> {
    let ItemKind::Claim { relation, types: [a, b] } = item else { return None };
    let relation = match relation {
        Relation::Subtype => "<:",
        Relation::Dual => "dual",
    };
    Some(format!("{} {relation} {}", a.sort.plain(), b.sort.plain()))
}

/// The name of a process or definition, or of a definition that it calls, that the answer
/// spells otherwise. Layout and comments do not count.
pub fn changed_code<'a>(
    answer: &Document,
    given: &'a Document,
    item: ItemId,
) -> Option<&'a str> {
    let (mut pending, mut seen) = (vec![item], FxHashSet::from_iter([item.0]));
    let kind = |document: &Document, item: ItemId| {
        std::mem::discriminant(&document.model.tree.items[item].kind)
    };
    while let Some(item) = pending.pop() {
        let (name, wanted) = (&given.model.name(item).text, spelling(given, item));
        let own = (answer.model.items()).find(|it| {
            answer.model.name(*it).text == *name && kind(answer, *it) == kind(given, item)
        });
        if own.is_none_or(|it| spelling(answer, it) != wanted) {
            return Some(name);
        }
        let called = wanted.iter().filter_map(|(_, it)| given.model.find_definition(it));
        pending.extend(called.filter(|it| seen.insert(it.0)));
    }
    None
}

fn spelling(document: &Document, item: ItemId) -> Vec<(Kind, &str)> {
    let text = &document.source()[document.model.name(item).span.start..];
    tokens(text).take_while(|it| it.0 != Kind::Symbol(';')).collect()
}

/// What a text says, without its layout and comments.
pub fn tokens(text: &str) -> impl Iterator<Item = (Kind, &str)> {
    Lexer::new(text, Format::Rdv)
        .take_while(|it| it.kind != Kind::End)
        .filter(|it| it.kind != Kind::Comment)
        .map(|it| match it.kind {
            Kind::Word | Kind::Quoted => (it.kind, &text[it.span.start..it.span.end]),
            kind => (kind, ""),
        })
}

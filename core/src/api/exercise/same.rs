//! Compares types, claims and code across two documents.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::items::{inlined_or_called, named, sorts};
use super::order::awaited_in_type;
use super::shape::{Naming, Shape, inner_body, parsed_sort};
use crate::base::automata::{Letter, Search, State};
use crate::base::budget::{Bounded, Budget};
use crate::base::diagnostic::Span;
use crate::model::document::{Document, Model};
use crate::model::protocol::Alphabet;
use crate::model::protocol::decompile::Machine;
use crate::model::types::{Declarations, Type};
use crate::syntax::Format;
use crate::syntax::lexer::{Kind, Lexer, normalized, unquoted};
use crate::syntax::tree::{ItemId, ItemKind, Relation, Sort};

/// The cost of writing out, sorting and comparing one message that a state offers.
const OFFER_COST: usize = 16;

/// The first place at which the answer's automaton for a participant differs from the
/// wanted one.
pub struct Divergence {
    /// The path to that place, in the letters of the answer's automaton.
    pub path: Vec<Letter>,
    pub cause: Cause,
}

pub enum Cause {
    /// The automaton belongs to another participant.
    Owner,
    /// The answer offers this letter of its own, and the wanted automaton does not.
    Extra(Letter),
    /// The answer lacks this letter of the wanted automaton.
    Missing(Letter),
    /// The answer has the first letter, which is of the wanted automaton, only after the
    /// second, which is its own.
    Late(Letter, Letter),
    /// Only one of the two may stop here. The value says whether that is the answer.
    Finality(bool),
}

pub fn divergence(
    own: Machine,
    wanted: Machine,
    budget: &mut Budget,
) -> Bounded<Option<Divergence>> {
    fn owner<'a>(machine: Machine<'a>) -> Option<&'a str> {
        machine.owner.map(|role| machine.identity(role))
    }
    if owner(own) != owner(wanted) {
        return Ok(Some(Divergence { path: Vec::new(), cause: Cause::Owner }));
    }
    let offers = |machine: Machine, state: State| {
        let edges = machine.dfa.edges(state).iter();
        let mut offers =
            Vec::from_iter(edges.map(|edge| {
                (machine.alphabet.notation(edge.letter, machine.owner), *edge)
            }));
        offers.sort_by(|a, b| a.0.cmp(&b.0));
        offers
    };
    let (mut search, mut key) = (Search::new(&[0, 0], budget)?, Vec::new());
    while let Some(node) = search.next(&mut key) {
        let (here, there) = (offers(own, key[0]), offers(wanted, key[1]));
        budget.spend(OFFER_COST * (here.len() + there.len()))?;
        let lacks = |offers: &[(String, _)], name| {
            offers.binary_search_by(|(offered, _)| offered.cmp(name)).is_err()
        };
        let extra = here.iter().find(|(name, _)| lacks(&there, name));
        let missing = there.iter().find(|(name, _)| lacks(&here, name));
        let may_stop = own.dfa.is_final(key[0]);
        let cause = (extra.map(|(_, edge)| Cause::Extra(edge.letter)))
            .or((may_stop != wanted.dfa.is_final(key[1]))
                .then_some(Cause::Finality(may_stop)))
            .or_else(|| {
                let letter = missing?.1.letter;
                let awaited = awaited_in_type([own, wanted], [key[0], key[1]], letter);
                Some(awaited.map_or(Cause::Missing(letter), |awaited| {
                    Cause::Late(letter, awaited)
                }))
            });
        if let Some(cause) = cause {
            return Ok(Some(Divergence { path: search.path_to(node), cause }));
        }
        for ((_, edge), (_, other)) in here.iter().zip(&there) {
            search.reach(node, edge.letter, &[edge.to, other.to], budget)?;
        }
    }
    Ok(None)
}

/// Finds a payload type to which the answer gives another meaning than `given` does.
/// Messages only name their types, so comparing them misses this. The types in `alphabet`
/// are searched, and those that they carry in turn.
pub fn changed_payload<'a>(
    answer: &Model,
    given: &'a Model,
    alphabet: &'a Alphabet,
    budget: &mut Budget,
) -> Bounded<Option<&'a Sort>> {
    let (mut pending, mut seen) = (vec![alphabet], FxHashSet::default());
    while let Some(alphabet) = pending.pop() {
        budget.spend(alphabet.letter_count())?;
        let sorts = alphabet
            .letters()
            .flat_map(|letter| &alphabet.message(letter).payload);
        for sort in sorts.filter(|sort| seen.insert(*sort)) {
            let is_kept = match (answer.type_of(sort), given.type_of(sort)) {
                (Type::Endpoint(own), Type::Endpoint(wanted)) => {
                    pending.push(given.machine(wanted).alphabet);
                    divergence(answer.machine(own), given.machine(wanted), budget)?
                        .is_none()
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
        Relation::Equal => "==",
    };
    Some(format!("{} {relation} {}", a.sort.plain(), b.sort.plain()))
}

/// The name of the first of `item` and the items that it calls whose parsed form
/// differs in the answer.
pub fn changed_code<'a>(
    answer: &Model,
    given: &'a Model,
    item: ItemId,
) -> Option<&'a str> {
    let [own, wanted] = [answer, given].map(|model| Shape::new(model, Naming::ByOrigin));
    let is_changed = |item: &ItemId| {
        named(answer, &given.name(*item).text)
            .all(|other| own.digest(other) != wanted.digest(*item))
    };
    let changed = inlined_or_called(given, item).into_iter().find(is_changed)?;
    Some(&given.name(changed).text)
}

/// Rewrites `answer` to spell its inline payload types as `given` does, if any differ.
/// Such a type is named by its text, so two spellings of it would make two different
/// messages.
pub fn respelt(answer: &Document, given: &Document) -> Option<Document> {
    fn written_out(model: &Model) -> impl Iterator<Item = (&Sort, Span)> {
        let is_declared = |item: &ItemId| {
            !matches!(
                model.tree.items[*item].kind,
                ItemKind::Binary { is_declared: false, .. }
            )
        };
        (model.items().filter(is_declared).flat_map(|item| sorts(model, item)))
            .filter(|written| inner_body(model, &written.sort).is_some())
            .map(|written| (&written.sort, written.span))
    }
    let (mut spellings, mut known) = (FxHashMap::default(), FxHashSet::default());
    for (sort, span) in written_out(&given.model) {
        let text = &given.source()[span.start..span.end];
        spellings.entry(parsed_sort(&given.model, sort)).or_insert(text);
        known.insert(sort);
    }
    let mut edits: Vec<(Span, &str)> = written_out(&answer.model)
        .filter(|(sort, _)| !known.contains(sort))
        .filter_map(|(sort, span)| {
            Some((span, *spellings.get(&parsed_sort(&answer.model, sort))?))
        })
        .collect();
    edits.first()?;
    edits.sort_unstable();
    edits.dedup();
    let (mut text, mut done) = (String::new(), 0);
    for (span, spelling) in edits {
        text.extend([answer.source().get(done..span.start)?, spelling]);
        done = span.end;
    }
    let document = answer.edited(text + &answer.source()[done..]);
    // A spelling without brackets could absorb what follows it, so the new text is used
    // only if every item keeps its shape.
    let [old, new] =
        [answer, &document].map(|each| Shape::new(&each.model, Naming::ByOrigin));
    let is_same = old.items.keys().all(|item| old.digest(*item) == new.digest(*item));
    is_same.then_some(document)
}

/// The tokens of `text`, without comments and with look-alike characters made plain.
pub fn tokens(text: &str) -> impl Iterator<Item = (Kind, Cow<'_, str>)> {
    placed_tokens(text).into_iter().map(|(token, _)| token)
}

pub fn placed_tokens(text: &str) -> Vec<((Kind, Cow<'_, str>), Span)> {
    let mut all: Vec<((Kind, Cow<str>), Span)> = Vec::new();
    for token in Lexer::new(text, Format::Rdv).filter(|token| token.kind != Kind::Comment)
    {
        let written = &text[token.span.start..token.span.end];
        let said = match (token.kind, all.last_mut()) {
            (Kind::Word, _) => normalized(written),
            (Kind::Quoted, _) => unquoted(written).into(),
            // `+{` is `⊕{`, which the lexer gives as `!{`.
            (Kind::Symbol('{'), Some(((Kind::Symbol(sign @ '+'), _), _))) => {
                *sign = '!';
                "".into()
            }
            _ => "".into(),
        };
        all.push(((token.kind, said), token.span));
    }
    all
}

/// The places where `source` has the tokens of `text`, which must have at least one
/// token.
pub fn occurrences(text: &str, source: &str) -> Vec<Span> {
    let (wanted, written) = (Vec::from_iter(tokens(text)), placed_tokens(source));
    (written.windows(wanted.len()))
        .filter(|window| window.iter().map(|(token, _)| token).eq(&wanted))
        .map(|window| window[0].1.to(window[window.len() - 1].1))
        .collect()
}

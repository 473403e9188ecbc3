//! The typing derivations of a process and of the definitions that it uses.

use super::abbreviations::Abbreviations;
use super::local::{Notation, payload};
use super::process::{slot, words};
use super::proof::{Derivation, Inference, Premise, RULE_WIDTH, Room, Tree};
use super::text::{Kind, Text};
use crate::analysis::process::typing::{Judgement, Rule};
use crate::model::program::{Program, Seat, Slot, Term};
use crate::model::types::Type;
use crate::syntax::print::Quoted;
use crate::syntax::tree::{ItemId, JoinWord};

pub fn derivation(
    program: &Program,
    item: ItemId,
    notation: Notation,
    room: Room,
) -> Derivation {
    let (items, terms) = program.reachable(item);
    let typings: Vec<Vec<Judgement>> = items
        .iter()
        .map(|item| program.check(*item, true).derivation)
        .collect();
    let contexts = typings
        .iter()
        .flatten()
        .take(room.lines)
        .flat_map(|judgement| &judgement.context);
    let endpoints = contexts.filter_map(|(_, kind)| match kind {
        Type::Endpoint(endpoint) => Some(*endpoint),
        Type::Base(_) | Type::Unknown => None,
    });
    let mut names = Abbreviations::new(program, notation, endpoints);
    let (mut derivation, mut lines) = (Derivation::default(), 0);
    for (item, judgements) in items.into_iter().zip(&typings) {
        let (root, name) = (derivation.inferences.len(), &program.model.name(item).text);
        for (at, judgement) in judgements.iter().enumerate() {
            let is_shown = lines < room.lines;
            let parent = judgement
                .parent
                .and_then(|parent| derivation.inferences.get_mut(root + parent));
            if let Some(row) = parent.map(|parent| &mut parent.premises[0])
                && row.last() != Some(&Premise::Omitted)
            {
                row.push(if is_shown {
                    Premise::Above(root + at)
                } else {
                    Premise::Omitted
                });
            }
            if !is_shown {
                derivation.omitted += 1;
                continue;
            }
            if at == 0 {
                derivation.trees.push(Tree { root, title: Ok(name.clone()) });
            }
            let text = conclusion(program, (item, name), judgement, &mut names);
            let conclusion = text.lines(room.width.saturating_sub(RULE_WIDTH));
            lines += conclusion.len();
            derivation.inferences.push(Inference {
                rule: rule_name(judgement.rule).to_owned(),
                conclusion,
                premises: vec![Vec::new()],
                fails: judgement.failed,
            });
        }
    }
    derivation.cut(room);

    // The services are the same in every judgement, so they are stated once.
    let mut seats =
        Vec::from_iter(terms.into_iter().filter_map(|term| program.seat(term)));
    seats.sort_unstable();
    seats.dedup_by_key(|seat| seat.service);
    let services = seats.into_iter().take(room.lines);
    let services = services.map(|seat| (0, declaration(program, seat).lines(room.width)));
    let (mut definitions, mut lines) = (Vec::from_iter(services), 0);
    while lines < room.lines
        && let Some((rank, text)) = names.define()
    {
        let definition = text.lines(room.width);
        lines += definition.len();
        definitions.push((rank, definition));
    }
    definitions.sort_by_cached_key(|(rank, _)| *rank);
    derivation.definitions =
        definitions.into_iter().map(|(_, definition)| definition).collect();
    derivation.omitted += names.undefined();
    derivation
}

/// Writes the declaration of the service that has `seat`.
fn declaration(program: &Program, seat: Seat) -> Text {
    let (model, mut text) = (program.model, Text::default());
    let [service, system] =
        [seat.service, seat.system].map(|item| &model.name(item).text);
    text.put(Kind::Keyword, "service");
    text.punctuate(" ");
    if model
        .alphabet(seat.system)
        .is_some_and(|alphabet| alphabet.is_binary())
    {
        // Its type is named by the text `a : S`.
        words(system, &mut text);
    } else {
        text.put(Kind::Name, Quoted(service).to_string());
        text.punctuate(" : ");
        text.put(Kind::Name, Quoted(system).to_string());
    }
    text
}

/// Writes a judgement as `context ⊢ process`.
fn conclusion(
    program: &Program,
    (item, name): (ItemId, &str),
    judgement: &Judgement,
    names: &mut Abbreviations,
) -> Text {
    let subject: Option<Slot> = match (judgement.rule, program.term(judgement.term)) {
        (Rule::Choice, Term::Choice(branches)) => branches[0].subject.slot,
        _ => None,
    };
    let mut text = Text::default();
    text.open(false);
    text.open(false);
    if judgement.context.is_empty() {
        text.punctuate("∅");
    }
    for (at, (held, kind)) in judgement.context.iter().enumerate() {
        if at > 0 {
            text.punctuate(",");
            text.split(0, true);
        }
        slot(held, &mut text);
        text.punctuate(" : ");
        names.write_type(kind, subject == Some(*held), &mut text);
    }
    text.close();
    if judgement.context.is_empty() {
        text.punctuate(" ");
    } else {
        text.split(0, true);
    }
    text.put(Kind::Operator, "⊢");
    text.punctuate(" ");
    if judgement.rule == Rule::Definition {
        let parameters = &program.definitions[&item].parameters;
        text.put(Kind::Name, Quoted(name).to_string());
        payload(parameters, &mut text, |(held, _), text| slot(held, text));
        text.punctuate(" = ");
    }
    names.write_process(judgement.term, &mut text);
    text.close();
    text
}

fn rule_name(rule: Rule) -> &'static str {
    match rule {
        Rule::Definition => "PT-def",
        Rule::Call => "PT-Q",
        Rule::Zero => "PT-0",
        Rule::End => "PT-end",
        Rule::Parallel => "PT-∥",
        Rule::Choice => "PT-Σ",
        Rule::Restriction => "PT-ν",
        Rule::If => "T-if",
        Rule::Join(JoinWord::Accept) => "T-acc",
        Rule::Join(JoinWord::Request) => "T-req",
        Rule::Join(JoinWord::Replicated) => "T-rep",
    }
}

//! Words what a type does, and where two types part.

use super::{ItemReport, Verdict, Witness};
use crate::analysis::realizability::WitnessKind;
use crate::base::automata::Letter;
use crate::base::budget::Bounded;
use crate::base::prose::{code, count, list};
use crate::model::document::{ItemKind, Model};
use crate::model::types::{Base, Cause, Declarations, Endpoint, Mismatch, Type};
use crate::syntax::tree::{self, ItemId, Relation};

pub const IDLE: &str = "stays idle";

/// What an endpoint does next, as in "does `q!a` or `q!b`".
pub fn prospects(model: &Model, endpoint: Endpoint) -> String {
    let machine = model.machine(endpoint);
    let edges = machine.dfa.edges(endpoint.state).iter();
    let offers = list(
        edges.map(|edge| code(machine.alphabet.show(edge.letter, machine.owner))),
        "or",
    );
    match (offers.is_empty(), machine.dfa.is_final(endpoint.state)) {
        (true, true) => "ends".to_owned(),
        (true, false) => IDLE.to_owned(),
        (false, true) => format!("either ends or does {offers}"),
        (false, false) => format!("does {offers}"),
    }
}

/// As in "After `q!a . q?b`". There is none for the empty path.
pub fn after(model: &Model, endpoint: Endpoint, path: &[Letter]) -> Option<String> {
    let show = |letter: &Letter| {
        model.machine(endpoint).alphabet.show(*letter, Some(endpoint.role))
    };
    let last = path.last()?;
    Some(match path.len() {
        ..=4 => format!(
            "After {}",
            code(path.iter().map(show).collect::<Vec<_>>().join(" . "))
        ),
        length => {
            format!("After {}, the last {}", count(length, "step"), code(show(last)))
        }
    })
}

/// The two sides of a claim, as they are written.
pub fn sides(model: &Model, item: ItemId) -> (Relation, [String; 2]) {
    let tree::ItemKind::Claim { relation, types } = &model.tree.items[item].kind else {
        unreachable!("it is a claim")
    };
    (*relation, types.each_ref().map(|written| written.sort.plain()))
}

pub fn claim(
    model: &Model,
    item: ItemId,
    found: Bounded<Option<Mismatch>>,
    steps: u64,
) -> ItemReport {
    let (relation, names) = sides(model, item);
    let names @ [first, second] = &names.map(code);
    let (noun, rule) = match relation {
        Relation::Subtype => (
            "a subtype of",
            "A subtype may send fewer labels and receive more, with the same partners, so that code which follows it can stand in for the other.",
        ),
        Relation::Dual => (
            "the dual of",
            "Each of two dual types receives just what the other sends, and they end together.",
        ),
        Relation::Equal => (
            "the same as",
            "Two types are the same if they offer the same messages at every step, and end together.",
        ),
    };
    let (verdict, summary) = match &found {
        Ok(None) => (Verdict::Holds, format!("Holds: {first} is {noun} {second}.")),
        Ok(Some(_)) => {
            (Verdict::Fails, format!("Fails: {first} is not {noun} {second}."))
        }
        Err(limit) => (
            Verdict::Unknown,
            format!("Unknown: the check stopped at {}.", limit.limit(steps)),
        ),
    };
    let mut report =
        ItemReport::new(ItemKind::Claim, &model.name(item).text, verdict, summary);
    report.reasons.push(rule.to_owned());
    if let Err(limit) = found {
        report.stop_at(limit);
    }
    report.witness = found.ok().flatten().map(|found| Witness {
        kind: WitnessKind::Difference,
        run: found
            .path
            .iter()
            .map(|letters| model.machine(found.states[0]).alphabet.step(letters[0]))
            .collect(),
        lost_after: None,
        blame: None,
        explanation: vec![mismatch(model, relation, names, &found, "At the start")],
    });
    report
}

/// `names` stand for the two types in the sentence, which opens with `start` if no steps
/// lead there.
pub fn mismatch(
    model: &Model,
    relation: Relation,
    names: &[String; 2],
    Mismatch { path, states, cause }: &Mismatch,
    start: &str,
) -> String {
    let path: Vec<Letter> = path.iter().map(|letters| letters[0]).collect();
    let when = after(model, states[0], &path).unwrap_or_else(|| start.to_owned());
    let alphabet = |side: usize| model.machine(states[side]).alphabet;
    let show =
        |side: usize, letter| code(alphabet(side).show(letter, Some(states[side].role)));
    let how = match *cause {
        Cause::Finality => {
            let stops =
                usize::from(!model.machine(states[0]).dfa.is_final(states[0].state));
            format!("{} may stop, and {} may not", names[stops], names[1 - stops])
        }
        Cause::Unmatched(side, letter) => {
            let lack = match (relation, side) {
                (Relation::Dual, _) => "does not do the opposite of",
                (Relation::Equal, _) => "does not have",
                (Relation::Subtype, 0) => "does not allow",
                (Relation::Subtype, _) => "does not handle",
            };
            let rest = prospects(model, states[1 - side]);
            format!(
                "{} may do {}, which {} {lack}: it {rest}",
                names[side],
                show(side, letter),
                names[1 - side]
            )
        }
        Cause::Partner(side, letter) => {
            let partner =
                alphabet(side).name(alphabet(side).partner(letter, states[side].role));
            let (verb, way) =
                if side == 1 { ("sends", "to") } else { ("receives", "from") };
            let whom = if alphabet(side).is_binary() {
                String::new()
            } else {
                format!(" {way} {partner}")
            };
            format!(
                "{} {verb}{whom}, and {} does not: it {}",
                names[side],
                names[1 - side],
                prospects(model, states[1 - side])
            )
        }
        Cause::Payload([a, b]) => {
            let [own, other] = [(0, a), (1, b)]
                .map(|(side, letter)| &alphabet(side).message(letter).payload);
            let pairs = own
                .iter()
                .zip(other)
                .filter(|(a, b)| {
                    model.type_of_value(a).or(model.type_of_value(b)).is_none()
                })
                .map(|(a, b)| [a, b].map(|sort| model.type_of(sort)));
            let opaque =
                pairs.filter(|[a, b]| a != b).flatten().find_map(
                    |payload| match payload {
                        Type::Base(base @ Base::Opaque(_)) if !base.is_number() => {
                            Some(format!(
                                ". {} is an opaque sort, which fits only itself",
                                code(base.name())
                            ))
                        }
                        _ => None,
                    },
                );
            let is_number = |sort| matches!(model.type_of(sort), Type::Base(base) if base.is_number());
            let has_numbers = relation == Relation::Subtype
                && own
                    .iter()
                    .zip(other)
                    .any(|(a, b)| a != b && is_number(a) && is_number(b));
            let numbers = has_numbers.then(|| {
                ". Of `nat`, `int` and `real`, a subtype may send only an earlier one, and receive only a later one".to_owned()
            });
            format!(
                "{} does {} where {} does {}, and those payloads do not fit{}",
                names[0],
                show(0, a),
                names[1],
                show(1, b),
                opaque.or(numbers).unwrap_or_default()
            )
        }
    };
    format!("{when}, {how}.")
}

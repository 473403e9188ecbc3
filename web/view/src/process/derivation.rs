//! A typing derivation, line by line.

use std::collections::BTreeMap;

use rendez::playground::{Analysis, ItemId, Program, Rule, Type};

use super::print::Printer;
use super::{LINE_LENGTH, state_name};
use crate::{Judgement, MOST_AUTOMATA};

/// The derivations of a process and of the definitions that it uses, and how many lines
/// did not fit.
pub fn derivation(
    analysis: &Analysis,
    program: &Program,
    item: ItemId,
    limit: usize,
) -> (Vec<Judgement>, usize) {
    let printer = Printer { program, value: &|_| None };
    let (mut lines, mut total) = (Vec::<Judgement>::new(), 0);
    for item in program.reachable(item).0 {
        let (derivation, first) = (program.check(item, true).derivation, lines.len());
        total += derivation.len();
        let shown = &derivation[..derivation.len().min(limit - first)];
        let mut premises = BTreeMap::new();
        derivation
            .iter()
            .for_each(|judgement| *premises.entry(judgement.parent).or_insert(0) += 1);
        for judgement in shown {
            let entries = judgement.context.iter().take(MOST_AUTOMATA).map(
                |(slot, kind)| match kind {
                    Type::Base(sort) => format!("{slot} : {}", sort.name()),
                    Type::Endpoint(endpoint) => {
                        format!("{slot} : {}", state_name(analysis, *endpoint))
                    }
                    Type::Unknown => format!("{slot} : ?"),
                },
            );
            let context = entries
                .chain((judgement.context.len() > MOST_AUTOMATA).then(|| "…".to_owned()))
                .collect::<Vec<String>>()
                .join(", ");
            let (rule, term) = (
                rule_name(judgement.rule).to_owned(),
                printer.term(judgement.term, LINE_LENGTH / 2),
            );
            let process = if judgement.rule == Rule::Definition {
                format!("{} = {term}", analysis.name(item))
            } else {
                term
            };
            let indent = judgement.parent.map_or(0, |parent| {
                let is_nested = premises[&judgement.parent] > 1
                    || derivation[parent]
                        .parent
                        .is_some_and(|above| premises[&Some(above)] > 1);
                lines[first + parent].indent + usize::from(is_nested)
            });
            lines.push(Judgement {
                rule,
                context,
                process,
                indent,
                proof: 0,
                failed: judgement.failed,
            });
        }
        for (at, judgement) in shown.iter().enumerate().rev() {
            if let Some(parent) = judgement.parent {
                lines[first + parent].proof += 1 + lines[first + at].proof;
            }
        }
    }
    let omitted = total - lines.len();
    (lines, omitted)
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
    }
}

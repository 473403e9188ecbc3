//! Says where a protocol first differs from the one that a goal asks for, with a run that
//! ends there.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Unmet;
use super::judge::{after, spelt};
use super::order::awaited_in_protocol;
use super::runs::RunPattern;
use crate::analysis::equivalence::ExtraWord;
use crate::base::automata::Dfa;
use crate::base::budget::Budget;
use crate::base::prose::{code, list};
use crate::model::projection::Projected;
use crate::model::protocol::Alphabet;
use crate::model::protocol::membership::{Extent, Views, first_loss};
use crate::model::run::{Network, Step};

/// The answer's protocol, beside the wanted one.
pub struct Comparison<'a> {
    pub name: &'a str,
    pub own: &'a Projected,
    /// The messages that are compared. The answer's others are new.
    pub alphabet: &'a Alphabet,
    /// What each step of the answer counts as, unless it is new.
    pub counted: FxHashMap<Step, Step>,
    /// Whether the answer has new messages.
    pub adds: bool,
    /// Whether the student was given the wanted protocol, so that its messages are no
    /// secret.
    pub is_given: bool,
}

/// The complaint that an item has the right messages in too strict an order.
pub fn too_late(when: &str, item: &str, late: &str, awaited: &str) -> String {
    format!(
        "{when}, {item} allows {} only later. It must also be able to come before {}.",
        code(late),
        code(awaited)
    )
}

impl Comparison<'_> {
    /// The complaint about a word that the answer has and `wanted` lacks.
    pub fn extra(
        &self,
        ExtraWord { mut word, .. }: ExtraWord,
        wanted: &Dfa,
        budget: &mut Budget,
    ) -> Unmet {
        let lost = first_loss(word.len(), |length| {
            let views = Views::of_word(self.alphabet, &word[..length]);
            Ok(views
                .find_in(wanted, self.alphabet, Extent::Prefix, budget)?
                .is_none())
        });
        word.truncate(lost.ok().flatten().unwrap_or(word.len()));
        let (run, shown) = (self.alphabet.steps(&word), code(self.name));
        let aside = if self.adds {
            " The messages that you added are left aside here."
        } else {
            ""
        };
        let (mut steps, matched) = self.play(&run, budget);
        let reason = match (lost, run.split_last()) {
            (_, None) => format!("{shown} must not end at once."),
            (Err(_), _) => format!("{shown} allows {}, and must not.", spelt(&run)),
            (Ok(None), _) => {
                format!("{}, {shown} can end, but more has to follow.", after(&run))
            }
            (Ok(Some(_)), Some((last, before))) => {
                let reason = format!(
                    "{}, {shown} allows {}, which must not happen there.{aside}",
                    after(before),
                    code(last)
                );
                let end = steps
                    .iter()
                    .rposition(|step| self.counted.get(step) == Some(last))
                    .filter(|_| matched == Some(run.len()));
                steps.truncate(end.map_or(steps.len(), |end| end + 1));
                return Unmet::new(reason).shown(self.name, steps).at_last(|_| true);
            }
        };
        Unmet::new(reason + aside).shown(self.name, steps)
    }

    /// The complaint about a word that the answer lacks. `both` has the answer's automaton
    /// and the wanted one.
    pub fn missing(
        &self,
        ExtraWord { word, is_whole }: ExtraWord,
        both: [&Dfa; 2],
        budget: &mut Budget,
    ) -> Unmet {
        let (run, shown) = (self.alphabet.steps(&word), code(self.name));
        let (steps, matched) = self.play(&run, budget);
        let awaited = matched.and_then(|at| {
            awaited_in_protocol(both, self.alphabet, word.get(..=at)?, budget)
        });
        let lacking = matched.and_then(|at| Some((after(&run[..at]), run.get(at)?)));
        if let Some(((when, step), awaited)) = lacking.as_ref().zip(awaited) {
            let awaited = self.alphabet.show(awaited, None);
            let reason = too_late(when, &shown, &step.to_string(), &awaited);
            return Unmet::new(reason).shown(self.name, steps);
        }
        let reason = match lacking {
            Some((when, step)) if self.is_given => {
                format!(
                    "{when}, {shown} no longer allows {}, as it did when you got it.",
                    code(step)
                )
            }
            Some((when, step)) if step.is_pick() => {
                format!(
                    "{when}, {shown} lacks a value that {} should be able to pick.",
                    step.from
                )
            }
            Some((when, step @ Step { from, to, .. })) => {
                match &self.rivals(&steps[..steps.len() - 1], step)[..] {
                    [] => format!(
                        "{when}, {shown} lacks a message that should go from {from} to {to}."
                    ),
                    rivals => format!(
                        "{when}, {shown} lets {from} send {} to {to}, but {from} has to be able to send {to} another message there too.",
                        list(rivals, "or")
                    ),
                }
            }
            None if is_whole => format!("{}, {shown} must be able to end.", after(&run)),
            None => format!("This run must be possible: {}.", spelt(&run)),
        };
        Unmet::new(reason).shown(self.name, steps)
    }

    /// The answer's nearest attempt at `run`, up to the first step that it cannot take,
    /// and how many steps of `run` it does take, if that was settled.
    fn play(&self, run: &[Step], budget: &mut Budget) -> (Vec<Step>, Option<usize>) {
        let pattern = RunPattern {
            run,
            counts_as: &|step| self.counted.get(step).cloned(),
            network: Network::Rendezvous,
            is_loose: false,
        };
        match self
            .own
            .canonical()
            .and_then(|system| pattern.in_system(system, budget))
        {
            Ok(attempt) => {
                let matched = attempt.matched;
                (attempt.shown(&pattern), Some(matched))
            }
            Err(_) => (run.to_vec(), None),
        }
    }

    /// The labels that the sender of `lacking` can send to its receiver after the steps
    /// `taken`, at once or after new messages.
    fn rivals(&self, taken: &[Step], lacking: &Step) -> Vec<String> {
        let alphabet = &self.own.alphabet;
        let (Ok(system), Some(sender)) =
            (self.own.canonical(), alphabet.role(&lacking.from))
        else {
            return Vec::new();
        };
        let local = &system.locals[sender.index()];
        let start = taken.iter().fold(0, |state, step| {
            let own = local
                .edges(state)
                .iter()
                .find(|edge| alphabet.step(edge.letter) == *step);
            own.map_or(state, |edge| edge.to)
        });
        let (mut pending, mut seen, mut labels) =
            (vec![start], FxHashSet::from_iter([start]), Vec::new());
        while let Some(state) = pending.pop() {
            for edge in local.edges(state) {
                let step = alphabet.step(edge.letter);
                if (&step.from, &step.to) == (&lacking.from, &lacking.to)
                    && self.counted.get(&step) != Some(lacking)
                {
                    labels.push(code(step.message()));
                }
                if !self.counted.contains_key(&step) && seen.insert(edge.to) {
                    pending.push(edge.to);
                }
            }
        }
        labels.sort();
        labels.dedup();
        labels
    }
}

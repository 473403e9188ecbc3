//! Tells what went wrong in a rendezvous run, in the protocol's own words.

use crate::automata::{Letter, State};
use crate::budget::{Bounded, Budget};
use crate::prose::{code, list};
use crate::protocol::membership::{Extent, Views, first_loss};
use crate::protocol::{Protocol, Role, RoleSet};
use crate::realizability::WitnessKind;
use crate::system::System;

/// The most participants that one story speaks of.
pub const MOST_SPEAKERS: usize = 4;

#[derive(Clone, Copy)]
pub struct Scene<'a> {
    pub protocol: Option<&'a Protocol>,
    pub system: &'a System,
    /// The budget of each question that the story has to ask.
    pub steps: u64,
}

/// The participants that are not done, leaving out those with nothing to wait for if
/// there are others.
pub fn waiting(system: &System, configuration: &[State]) -> Vec<Role> {
    let (idle, waiting): (Vec<Role>, _) = system
        .unfinished(configuration)
        .partition(|it| system.offers(configuration, *it).is_empty());
    if waiting.is_empty() { idle } else { waiting }
}

impl Scene<'_> {
    /// The step after which the run was lost, and the sentences that explain it.
    pub fn explain(
        self,
        kind: WitnessKind,
        run: &[Letter],
    ) -> (Option<usize>, Vec<String>) {
        if kind == WitnessKind::Missing {
            return (None, self.missing(run));
        }
        let end = self.system.run(run).unwrap_or_else(|| self.system.initial());
        let lost_after = self.lost_after(run);
        let mut sentences = match (kind, lost_after) {
            (WitnessKind::Deadlock, _) => self.deadlock(run, &end),
            (WitnessKind::Livelock, _) => vec![self.livelock(&end)],
            (_, None) => vec![self.stopped_early(run)],
            _ => Vec::new(),
        };
        sentences.extend(lost_after.and_then(|step| self.wrong_turn(&run[..step])));
        (lost_after, sentences)
    }

    fn is_lost(self, run: &[Letter]) -> Bounded<bool> {
        let (alphabet, budget) = (&self.system.alphabet, &mut Budget::new(self.steps));
        match (self.protocol, self.system.run(run)) {
            (Some(protocol), _) => Ok(!Views::of_word(alphabet, run).fit(
                protocol,
                alphabet,
                Extent::Prefix,
                budget,
            )?),
            (None, Some(end)) => Ok(self.system.completion(end, budget)?.is_none()),
            (None, None) => Ok(true),
        }
    }

    /// The step, from 1, with which the run left the protocol or, with no protocol, lost
    /// every way to finish.
    pub fn lost_after(self, run: &[Letter]) -> Option<usize> {
        first_loss(run.len(), |length| self.is_lost(&run[..length]))
            .ok()?
            .filter(|step| *step > 0)
    }

    fn name(&self, role: Role) -> &str {
        self.system.alphabet.name(role)
    }

    fn show(self, letter: Letter) -> String {
        code(self.system.alphabet.show(letter, None))
    }

    /// What `role` offers, as in "offers only `x` to q, or waits for `y` from r".
    pub fn stance(self, configuration: &[State], role: Role) -> String {
        let alphabet = &self.system.alphabet;
        let mut letters: Vec<Letter> = self
            .system
            .offers(configuration, role)
            .iter()
            .map(|edge| edge.letter)
            .collect();
        letters.sort_by_key(|letter| {
            (alphabet.ends(*letter)[0] != role, alphabet.partner(*letter, role))
        });
        let groups: Vec<&[Letter]> = letters
            .chunk_by(|a, b| alphabet.ends(*a) == alphabet.ends(*b))
            .collect();
        let only = if groups.len() == 1 { " only" } else { "" };
        let phrases = groups.iter().map(|group| {
            let labels =
                list(group.iter().map(|letter| code(alphabet.label(*letter))), "or");
            match alphabet.ends(group[0]) {
                [from, to] if from == role => {
                    format!("offers{only} {labels} to {}", self.name(to))
                }
                [from, _] => format!("accepts{only} {labels} from {}", self.name(from)),
            }
        });
        match (letters.is_empty(), self.system.is_done(configuration, role)) {
            (true, true) => "has finished".to_owned(),
            (true, false) => "has nothing more to do".to_owned(),
            (false, _) => list(phrases, "or"),
        }
    }

    pub fn deadlock(self, run: &[Letter], end: &[State]) -> Vec<String> {
        let alphabet = &self.system.alphabet;
        let mut speakers = waiting(self.system, end);
        let partners = speakers.iter().flat_map(|role| {
            self.system
                .offers(end, *role)
                .iter()
                .map(|it| alphabet.partner(it.letter, *role))
        });
        speakers.extend(partners.collect::<Vec<Role>>());
        let mut seen = RoleSet::empty(alphabet);
        speakers.retain(|role| seen.insert(*role));
        speakers.truncate(MOST_SPEAKERS);

        let stances: Vec<String> = speakers
            .iter()
            .map(|role| format!("{} {}", self.name(*role), self.stance(end, *role)))
            .collect();
        let heard = speakers.iter().filter_map(|role| {
            let last =
                run.iter().rev().find(|letter| alphabet.ends(**letter)[1] == *role)?;
            Some(format!("{} heard {}", self.name(*role), code(alphabet.label(*last))))
        });
        let sentences = [
            stances.join(if stances.len() == 2 { ", and " } else { "; " }),
            heard.collect::<Vec<_>>().join("; "),
        ];
        sentences
            .into_iter()
            .filter(|sentence| !sentence.is_empty())
            .map(|sentence| sentence + ".")
            .collect()
    }

    pub fn livelock(self, end: &[State]) -> String {
        let moves = self
            .system
            .enabled(end, &mut Budget::new(self.steps))
            .unwrap_or_default();
        let moves = list(moves.into_iter().map(|letter| self.show(letter)), "or");
        format!("{moves} can still happen, but no run from here lets everyone finish.")
    }

    /// For a complete run that is only the start of one of the protocol's.
    pub fn stopped_early(self, run: &[Letter]) -> String {
        let alphabet = &self.system.alphabet;
        let next = self.protocol.and_then(|protocol| {
            let paths = Views::of_word(alphabet, run)
                .find(protocol, alphabet, Extent::Prefix, &mut Budget::new(self.steps))
                .ok()??;
            protocol.parts.iter().zip(paths).find_map(|(part, path)| {
                let state = part.run(
                    0,
                    &path.iter().map(|(letter, _)| *letter).collect::<Vec<Letter>>(),
                )?;
                let onward = || {
                    part.path_to_end(state)
                        .map_or(part.edges(state).first().map(|it| it.letter), |it| {
                            it.first().copied()
                        })
                };
                path.iter()
                    .find(|(_, seen)| *seen == 0)
                    .map(|(letter, _)| *letter)
                    .or_else(onward)
            })
        });
        let owed = next
            .map(|letter| format!(": it still needs {}", self.show(letter)))
            .unwrap_or_default();
        format!(
            "Every participant may stop here, but the protocol is not finished{owed}."
        )
    }

    /// For a run whose last step left the protocol. If an unrelated earlier step is to
    /// blame, it is named.
    pub fn wrong_turn(self, run: &[Letter]) -> Option<String> {
        let (alphabet, last) = (&self.system.alphabet, *run.last()?);
        if self.protocol.is_none() {
            return Some(format!(
                "After step {}, {}, there was no way left to finish.",
                run.len(),
                self.show(last)
            ));
        }
        let mut involved = RoleSet::empty(alphabet).with(alphabet.ends(last));
        let mut is_cause = vec![false; run.len()];
        for (at, letter) in run.iter().enumerate().rev() {
            if !involved.avoids(alphabet.ends(*letter)) {
                (is_cause[at], involved) = (true, involved.with(alphabet.ends(*letter)));
            }
        }
        let with_start = |length: usize| -> Vec<Letter> {
            (0..run.len())
                .filter(|at| *at < length || is_cause[*at])
                .map(|at| run[at])
                .collect()
        };
        let culprit = first_loss(run.len(), |length| self.is_lost(&with_start(length)))
            .ok()??
            .checked_sub(1);
        let [from, to] = alphabet.ends(last).map(|role| self.name(role));
        Some(match culprit {
            Some(at) => format!(
                "The protocol does not allow {} together with {}, but {from} and {to} cannot know of that.",
                self.show(last),
                self.show(run[at])
            ),
            None => format!(
                "The protocol does not allow {} at step {}, but {from} and {to} both agree to it.",
                self.show(last),
                run.len()
            ),
        })
    }

    fn missing(self, path: &[Letter]) -> Vec<String> {
        let (complete, before) = (
            self.system.run(path),
            self.system.run(&path[..path.len().saturating_sub(1)]),
        );
        let (claim, configuration, culprits) = match (complete, before, path.last()) {
            (None, Some(before), Some(last)) => {
                let ends = self.system.alphabet.ends(*last).into_iter();
                let refusers = ends
                    .filter(|role| self.system.target(&before, *role, *last).is_none())
                    .collect();
                (
                    format!("The protocol allows {} here", self.show(*last)),
                    before,
                    refusers,
                )
            }
            (end, ..) => {
                let end = end.unwrap_or_else(|| self.system.initial());
                let unfinished: Vec<Role> =
                    self.system.unfinished(&end).take(MOST_SPEAKERS).collect();
                ("The protocol may end here".to_owned(), end, unfinished)
            }
        };
        let stances = culprits.into_iter().map(|role| {
            format!("{} {}", self.name(role), self.stance(&configuration, role))
        });
        vec![format!("{claim}, but {}.", list(stances, "and"))]
    }
}

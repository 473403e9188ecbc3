//! Whether an item can do a given run, when other messages may come in between.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use crate::automata::{Letter, Search};
use crate::budget::{Bounded, Budget};
use crate::check::process::Typed;
use crate::order::Order;
use crate::protocol::{Alphabet, Protocol};
use crate::run::Step;
use crate::syntax::tree::ItemId;
use crate::system::System;

pub struct Pattern<'a> {
    pub run: &'a [Step],
    /// Whether a message counts. The others may come at any time.
    pub counts: &'a dyn Fn(&Step) -> bool,
    /// Whether a step of the run that has no payload stands for any.
    pub is_loose: bool,
}

/// The steps that get furthest into a pattern.
pub struct Attempt {
    pub steps: Vec<Step>,
    /// How many steps of the pattern are among them.
    pub matched: usize,
    /// Whether that is all, and the item has then finished.
    pub finishes: bool,
}

pub fn is_alike(a: &Step, b: &Step) -> bool {
    (&a.from, &a.to, &a.label) == (&b.from, &b.to, &b.label)
}

impl Attempt {
    /// Its steps, and then the one that cannot be taken.
    pub fn shown(mut self, run: &[Step]) -> Vec<Step> {
        self.steps.extend(run.get(self.matched).cloned());
        self.steps
    }
}

impl Pattern<'_> {
    fn is_at(&self, at: usize, step: &Step) -> bool {
        self.run.get(at).is_some_and(|it| {
            is_alike(it, step)
                && (it.payload == step.payload || self.is_loose && it.payload.is_empty())
        })
    }

    /// Each letter as a step, and whether it counts.
    fn letters(&self, alphabet: &Alphabet) -> Vec<(Step, bool)> {
        let steps = alphabet.letters().map(|it| alphabet.step(it));
        steps
            .map(|it| ((self.counts)(&it), it))
            .map(|(counts, it)| (it, counts))
            .collect()
    }

    /// A word of the protocol, up to the order of independent messages, that matches.
    ///
    /// The search follows the protocol's own order. For each participant it keeps the
    /// last step of the pattern that it took part in, and the last that it has heard of
    /// through any chain of messages. A step must come later in the pattern than all that
    /// its two participants have heard of.
    pub fn in_protocol(
        &self,
        protocol: &Protocol,
        budget: &mut Budget,
    ) -> Bounded<Option<Vec<Step>>> {
        let (alphabet, mut found) = (&protocol.alphabet, Vec::new());
        let (letters, roles) = (self.letters(alphabet), alphabet.role_count());
        // For each participant, its steps in the pattern.
        let mut views = vec![Vec::new(); roles];
        for (at, step) in self.run.iter().enumerate() {
            for name in [&step.from, &step.to] {
                let Some(role) = alphabet.role(name) else { return Ok(None) };
                views[role.index()].push(at);
            }
        }
        let homes = protocol.part_of_role();
        for (part, dfa) in protocol.parts.iter().enumerate() {
            // A key is how far each participant is in its view, what each has heard of,
            // and the state.
            let mut key = vec![0; 2 * roles + 1];
            let mut search: Search<(Letter, u32)> = Search::new(&key, budget)?;
            let path = loop {
                let Some(node) = search.next(&mut key) else { return Ok(None) };
                let is_through = |role: usize| {
                    homes[role] != part || key[role] as usize == views[role].len()
                };
                if dfa.is_final(key[2 * roles]) && (0..roles).all(is_through) {
                    break search.path_to(node);
                }
                for edge in dfa.edges(key[2 * roles]) {
                    budget.spend(1 + roles)?;
                    let ends @ [from, to] =
                        alphabet.ends(edge.letter).map(|it| it.index());
                    let (mut next, (step, counts)) =
                        (key.clone(), &letters[edge.letter.index()]);
                    let mut heard = key[roles + from].max(key[roles + to]);
                    if *counts {
                        let due = ends.map(|it| views[it].get(key[it] as usize).copied());
                        let fits = |at: &usize| {
                            due[0] == due[1]
                                && self.is_at(*at, step)
                                && *at >= heard as usize
                        };
                        let Some(at) = due[0].filter(fits) else { continue };
                        heard = at as u32 + 1;
                        ends.iter().for_each(|it| next[*it] += 1);
                    }
                    (next[roles + from], next[roles + to], next[2 * roles]) =
                        (heard, heard, edge.to);
                    search.reach(node, (edge.letter, heard), &next, budget)?;
                }
            };
            found.extend(path);
        }
        found.order_by_key(|(_, heard)| *heard);
        Ok(Some(found.iter().map(|(letter, _)| alphabet.step(*letter)).collect()))
    }

    pub fn in_system(&self, system: &System, budget: &mut Budget) -> Bounded<Attempt> {
        let (letters, roles) = (self.letters(&system.alphabet), system.locals.len());
        // A key is a configuration, and how many steps are matched.
        let mut key = vec![0; roles + 1];
        let (mut search, mut best, mut finishes) =
            (Search::new(&key, budget)?, (0, 0), false);
        while !finishes && let Some(node) = search.next(&mut key) {
            let matched = key[roles] as usize;
            finishes = matched == self.run.len() && system.is_final(&key);
            if finishes || matched > best.1 {
                best = (node, matched);
            }
            for letter in system.enabled(&key, budget)? {
                let (step, counts) = &letters[letter.index()];
                if !counts || self.is_at(matched, step) {
                    let mut next = system.after(&key, letter);
                    next[roles] += u32::from(*counts);
                    search.reach(node, letter, &next, budget)?;
                }
            }
        }
        let steps = system.alphabet.steps(&search.path_to(best.0));
        Ok(Attempt { steps, matched: best.1, finishes })
    }

    /// A process's messages carry values, so they are told apart by their labels alone.
    pub fn in_process(
        &self,
        typed: &Typed,
        item: ItemId,
        budget: &mut Budget,
    ) -> Bounded<Attempt> {
        let program = &typed.program;
        let is_well_typed = typed.errors(item).is_some_and(|it| it.is_empty());
        let mut queue = VecDeque::from([(program.start(item).0, 0, None)]);
        let (mut seen, mut taken) =
            (FxHashSet::default(), Vec::<(Option<usize>, Step)>::new());
        let (mut best, mut finishes) = ((None, 0), false);
        while !finishes && let Some((running, matched, last)) = queue.pop_front() {
            finishes = matched == self.run.len()
                && running.exchanges(program).next().is_none()
                && !running.is_stuck(is_well_typed, program);
            if finishes || matched > best.1 {
                best = (last, matched);
            }
            for (exchange, step) in running.steps(program) {
                budget.spend(8)?;
                let counts = step.condition.is_none() && (self.counts)(&step);
                if counts && !self.run.get(matched).is_some_and(|it| is_alike(it, &step))
                {
                    continue;
                }
                let (mut next, matched) =
                    (running.clone(), matched + usize::from(counts));
                next.reduce(exchange, program);
                let threads: Vec<_> =
                    next.threads.iter().map(|it| (it.term, &it.environment)).collect();
                let sessions: Vec<_> = next
                    .sessions
                    .iter()
                    .map(|it| (it.id, it.item, &it.configuration))
                    .collect();
                let key = format!("{matched} {threads:?} {sessions:?}");
                budget.spend(256 + 2 * key.len())?;
                if seen.insert(key) {
                    queue.push_back((next, matched, Some(taken.len())));
                    taken.push((last, step));
                }
            }
        }
        let back = std::iter::successors(best.0, |it| taken[*it].0);
        let mut steps: Vec<Step> = back.map(|it| taken[it].1.clone()).collect();
        steps.reverse();
        Ok(Attempt { steps, matched: best.1, finishes })
    }
}

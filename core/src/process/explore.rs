//! The search for a deadlock among a program's reductions: breadth first, so a run that
//! it finds is a shortest one.
//!
//! States are identified up to the names of sessions and threads, and the values of
//! constants, which no construct can test. Threads that can never move again are set
//! aside. So a program that opens a session each round has finitely many states.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Program;
use super::reduce::{Datum, Effects, Exchange, Running, SessionId, Thread};
use crate::Step;
use crate::automata::{Search, components};
use crate::budget::{Bounded, Budget};

impl<'a> Running<'a> {
    /// Whether a program with no step left is stuck. A well-typed one whose sessions are
    /// all final has finished, even if a listener is left.
    pub fn is_stuck(&self, is_well_typed: bool, program: &Program<'a>) -> bool {
        let is_complete = is_well_typed
            && self.sessions.iter().all(|session| session.is_final(program));
        !self.threads.is_empty() && !is_complete
    }
}

struct Explorer<'a, 'p> {
    program: &'p Program<'a>,
    is_well_typed: bool,
    roles: FxHashMap<&'a str, u32>,
}

impl<'a> Program<'a> {
    /// A shortest run of the process `item` into a deadlock.
    pub fn deadlock(
        &self,
        item: usize,
        is_well_typed: bool,
        budget: &mut Budget,
    ) -> Bounded<Option<Vec<Step>>> {
        let mut explorer = Explorer {
            program: self,
            is_well_typed,
            roles: FxHashMap::default(),
        };
        let (start, _) = self.start(item);
        let Some(path) = explorer.search(start.clone(), budget)? else { return Ok(None) };
        let mut running = start;
        let steps = path.into_iter().filter_map(|exchange| {
            let (_, step) = running.steps(self).find(|(other, _)| *other == exchange)?;
            running.reduce(exchange, self);
            Some(step)
        });
        Ok(Some(steps.collect()))
    }
}

impl<'a> Explorer<'a, '_> {
    fn search(
        &mut self,
        mut start: Running<'a>,
        budget: &mut Budget,
    ) -> Bounded<Option<Vec<Exchange>>> {
        start.opened = Default::default();
        let has_stuck = self.set_aside(&mut start);
        let mut search = Search::new(&self.key(&start, has_stuck), budget)?;
        let mut queue = VecDeque::from([(0, start, has_stuck)]);
        while let Some((node, running, has_stuck)) = queue.pop_front() {
            if running.threads.is_empty() && has_stuck {
                return Ok(Some(search.path_to(node)));
            }
            for exchange in running.exchanges(self.program) {
                let mut next = running.clone();
                let opened = next.reduce(exchange, self.program).opened;
                next.opened = Default::default();
                let sessions = next.sessions.iter().chain(&opened);
                budget.spend(
                    sessions
                        .map(|it| 16 + it.configuration.as_ref().map_or(0, Vec::len))
                        .sum(),
                )?;
                let sizes = next
                    .threads
                    .iter()
                    .map(|it| 8 + it.environment.len() + it.branches(self.program).len());
                budget.spend(32 + 4 * sizes.sum::<usize>())?;
                let has_stuck = self.set_aside(&mut next) || has_stuck;
                if let (reached, true) =
                    search.reach(node, exchange, &self.key(&next, has_stuck), budget)?
                {
                    queue.push_back((reached, next, has_stuck));
                }
            }
        }
        Ok(None)
    }

    /// Removes each group of threads that has no step and shares no session with the
    /// rest, since nothing can ever wake it. Says whether any of them was stuck, rather
    /// than finished.
    fn set_aside(&self, running: &mut Running<'a>) -> bool {
        let threads = running.threads.len() as u32;
        let node = |session: SessionId| {
            threads + running.sessions.partition_point(|other| other.id < session) as u32
        };
        let links = (0..)
            .zip(&running.threads)
            .flat_map(|(at, thread)| thread.sessions().map(move |it| (at, node(it))));
        let groups = components(
            running.threads.len() + running.sessions.len(),
            links.flat_map(|(a, b)| [(a, b), (b, a)]),
        );
        let position = |id| running.threads.partition_point(|thread| thread.id < id);
        let active: FxHashSet<u32> = running
            .exchanges(self.program)
            .map(|it| groups[position(it.sender.0)])
            .collect();
        let mut is_inert = groups.iter().map(|group| !active.contains(group));
        let mut inert = Running::default();
        inert
            .threads
            .extend(running.threads.extract_if(.., |_| is_inert.next() == Some(true)));
        let mut effects = Effects::default();
        running.collect(&mut effects);
        inert.sessions = effects.collected;
        inert.is_stuck(self.is_well_typed, self.program)
    }

    fn key(&mut self, running: &Running<'a>, has_stuck: bool) -> Vec<u32> {
        let mut shape = |thread: &Thread<'a>| -> Vec<u32> {
            let data = thread.environment.iter().map(|(_, datum)| match datum {
                Datum::Constant { .. } | Datum::Nothing => 0,
                Datum::Session(_) => 1,
                Datum::Endpoint(_, role) => {
                    let fresh = 2 + self.roles.len() as u32;
                    *self.roles.entry(role).or_insert(fresh)
                }
            });
            std::iter::once(thread.term as u32).chain(data).collect()
        };
        let mut threads: Vec<(Vec<u32>, &Thread)> =
            running.threads.iter().map(|thread| (shape(thread), thread)).collect();
        threads.sort_by(|a, b| a.0.cmp(&b.0));
        let (mut key, mut numbers) = (vec![u32::from(has_stuck)], FxHashMap::default());
        for (shape, thread) in threads {
            key.extend(shape);
            for id in thread.sessions() {
                let fresh = numbers.len() as u32;
                key.push(*numbers.entry(id).or_insert(fresh));
                // Only a well-typed program's configurations bear on whether it is stuck.
                if self.is_well_typed && numbers.len() as u32 > fresh {
                    key.extend(running.session(id).item.map(|item| item as u32));
                    key.extend(running.session(id).configuration.iter().flatten());
                }
            }
        }
        key
    }
}

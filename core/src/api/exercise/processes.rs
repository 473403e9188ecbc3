//! Explores all the runs of a process, for the goals that ask what it really does. Code
//! that no run reaches meets no goal.

use std::collections::VecDeque;
use std::ops::ControlFlow;

use rustc_hash::FxHashSet;

use super::goal::Goal;
use super::judge::{Finding, Judge, needs};
use super::{Unmet, items};
use crate::analysis::process::reduce::Running;
use crate::base::budget::{Bounded, Budget, Exhausted};
use crate::base::prose::{code, count};
use crate::model::document::Model;
use crate::model::program::{Program, Term};
use crate::model::run::{Network, Step};
use crate::syntax::tree::{ItemId, ItemKind, ProcessId, ProcessKind};

/// The cost of trying one step.
const STEP_COST: usize = 8;

/// The cost of remembering a state, and the further cost of each byte of its key.
const STATE_COST: usize = 256;
const KEY_BYTE_COST: usize = 2;

/// A state that a run has just come to.
pub struct Arrival<'a, 'r> {
    pub running: &'r Running<'a>,
    /// The number that `advance` has computed along the run, as [`explore`] describes.
    pub progress: usize,
    /// The continuations that its last step has entered.
    entered: &'r [ProcessId],
    pub run: &'r dyn Fn() -> Vec<Step>,
}

/// Visits the runs of `item`, shortest first, until `visit` breaks. Each run carries a
/// number, which starts at 0. At each step, `advance` gives the next number, or `None` to
/// leave that step out.
pub fn explore<'a, Found>(
    program: &Program<'a>,
    (item, network): (ItemId, Network),
    advance: impl Fn(usize, &Running<'a>, &Step) -> Option<usize>,
    mut visit: impl FnMut(Arrival<'a, '_>) -> ControlFlow<Found>,
    budget: &mut Budget,
) -> Bounded<Option<Found>> {
    let start = program.start(item, network).0;
    let body = Vec::from_iter(program.definitions.get(&item).map(|process| process.body));
    let first = Arrival {
        running: &start,
        progress: 0,
        entered: &body,
        run: &Vec::new,
    };
    if let ControlFlow::Break(found) = visit(first) {
        return Ok(Some(found));
    }
    let (mut queue, mut seen) =
        (VecDeque::from([(start, 0, None)]), FxHashSet::default());
    // For each queued state, this holds the index of its predecessor and the step from
    // there.
    let mut taken: Vec<(Option<usize>, Step)> = Vec::new();
    while let Some((running, progress, last)) = queue.pop_front() {
        for (reduction, step) in running.steps(program) {
            budget.spend(STEP_COST)?;
            let Some(progress) = advance(progress, &running, &step) else { continue };
            let entered =
                Vec::from_iter(reduction.places().iter().map(|(thread, branch)| {
                    program.children(running.thread(*thread).term)[*branch]
                }));
            let mut next = running.clone();
            next.reduce(&reduction, program);
            let run = || {
                let back = std::iter::successors(last, |at: &usize| taken[*at].0);
                let earlier = back.map(|at| taken[at].1.clone());
                let mut run: Vec<Step> =
                    [step.clone()].into_iter().chain(earlier).collect();
                run.reverse();
                run
            };
            let arrival = Arrival {
                running: &next,
                progress,
                entered: &entered,
                run: &run,
            };
            if let ControlFlow::Break(found) = visit(arrival) {
                return Ok(Some(found));
            }
            let threads = Vec::from_iter(
                next.threads.iter().map(|thread| (thread.term, &thread.environment)),
            );
            let sessions = Vec::from_iter(
                (next.sessions.iter())
                    .map(|session| (session.id, session.item, &session.configuration)),
            );
            let messages = Vec::from_iter(next.in_flight().map(|(session, posted)| {
                (session.id, posted.ends, posted.label, &posted.values)
            }));
            let key = format!("{progress} {threads:?} {sessions:?} {messages:?}");
            budget.spend(STATE_COST + KEY_BYTE_COST * key.len())?;
            if seen.insert(key) {
                queue.push_back((next, progress, Some(taken.len())));
                taken.push((last, step));
            }
        }
    }
    Ok(None)
}

fn program(model: &Model) -> Bounded<Program<'_>> {
    Program::new(model).or(Err(Exhausted::Steps))
}

/// The process called `name`.
pub fn process(model: &Model, name: &str) -> Option<ItemId> {
    items::named(model, name)
        .find(|item| matches!(model.tree.items[*item].kind, ItemKind::Process(_)))
}

/// Whether some run of the process `item` comes to a wanted term.
pub fn comes_to(
    model: &Model,
    (item, network): (ItemId, Network),
    is_wanted: impl Fn(ProcessId) -> bool,
    budget: &mut Budget,
) -> Bounded<bool> {
    let (program, mut seen) = (program(model)?, FxHashSet::default());
    if !program.reachable(item).1.into_iter().any(&is_wanted) {
        return Ok(false);
    }
    let visit = |arrival: Arrival| {
        let mut pending = arrival.entered.to_vec();
        while let Some(term) = pending.pop() {
            if is_wanted(term) {
                return ControlFlow::Break(());
            }
            // A prefix or an `if` takes a step. The others go on at once.
            match program.term(term) {
                _ if !seen.insert(term) => {}
                Term::Zero | Term::Choice(_) | Term::If { .. } | Term::Join { .. } => {}
                Term::Parallel(_) | Term::New { .. } => {
                    pending.extend(program.children(term))
                }
                call @ Term::Call { .. } => {
                    pending.extend(program.callee(call).map(|callee| callee.body));
                }
            }
        }
        ControlFlow::Continue(())
    };
    Ok(explore(&program, (item, network), |_, _, _| Some(0), visit, budget)?.is_some())
}

impl Judge<'_> {
    /// The protocols, systems and services that a goal is about, and that the process `name`
    /// opens in the starting text. The answer must open them too, or it could pass by following
    /// easier protocols of its own.
    pub(super) fn required_sessions(&self, name: &str) -> Vec<&str> {
        let start = &self.exercise.start.model;
        let items =
            process(start, name).map(|item| items::inlined_or_called(start, item));
        let parts = items.into_iter().flatten().flat_map(|item| items::code(start, item));
        let opened: FxHashSet<&str> =
            parts.flat_map(|kind| opened_names(start, kind)).collect();
        let named = self.goals().filter_map(Goal::item);
        let mut seen = FxHashSet::default();
        named
            .filter(|name| opened.contains(name) && seen.insert(*name))
            .collect()
    }

    /// One of the required sessions that no run of the process `item` opens.
    pub(super) fn dropped_session(
        &self,
        item: ItemId,
        network: Network,
        budget: &mut Budget,
    ) -> Bounded<Option<&str>> {
        let model = &self.answer.model;
        for name in self.required_sessions(&model.name(item).text) {
            // A thread that offers to join a session has opened it only once it goes on.
            let terms = (0..).map(ProcessId).zip(&model.tree.processes);
            let opening =
                terms.filter(|(_, term)| opened_names(model, &term.kind).contains(&name));
            let opened =
                FxHashSet::from_iter(opening.map(|(id, term)| match &term.kind {
                    ProcessKind::Join(join) => join.next,
                    _ => id,
                }));
            let opens = |term: ProcessId| opened.contains(&term);
            if !comes_to(model, (item, network), opens, budget)? {
                return Ok(Some(name));
            }
        }
        Ok(None)
    }

    pub(super) fn threads(
        &self,
        name: &str,
        most: usize,
        budget: &mut Budget,
    ) -> Finding {
        let model = &self.answer.model;
        let Some(item) = process(model, name) else { return needs("the process ", name) };
        let visit = |arrival: Arrival| match arrival.running.threads.len() {
            threads if threads > most => ControlFlow::Break((threads, (arrival.run)())),
            _ => ControlFlow::Continue(()),
        };
        let network = self.exercise.network;
        let found =
            explore(&program(model)?, (item, network), |_, _, _| Some(0), visit, budget)?;
        Ok(found.map(|(threads, run)| {
            let (shown, most) = (code(name), count(most, "thread"));
            let reason =
                format!("{shown} may have only {most} at a time, and has {threads}.");
            let shown = Unmet::new(reason).shown(&model.key(item), run).at_last(|_| true);
            Unmet {
                network: network.has_queues().then_some(network),
                ..shown
            }
        }))
    }
}

/// The names by which a goal may know the session that a term opens: its protocol or system,
/// or its service and the type that this names.
fn opened_names<'a>(model: &'a Model, kind: &'a ProcessKind) -> Vec<&'a str> {
    match kind {
        ProcessKind::New { system, .. } => vec![&system.text],
        ProcessKind::Join(join) => {
            let service = model.find_service(&join.service.text);
            let named = service.and_then(|service| model.type_named_by(service));
            service
                .into_iter()
                .chain(named)
                .map(|item| &*model.name(item).text)
                .collect()
        }
        _ => Vec::new(),
    }
}

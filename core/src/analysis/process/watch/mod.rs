//! What can befall one thread while others go on for ever: it comes to an expression that
//! has no value, it can never move again, or a message that it sent is never read.
//!
//! The search for a deadlock may follow one endless loop and never look at the rest. This
//! one *watches* a thread, and tries only the reductions of the stubborn set around it.
//! When the watched thread moves, each thread that it becomes is watched in turn, and so
//! is any message that it sends. Every thread descends from one of the first, so none is
//! overlooked, and parts that have nothing to do with a thread cost nothing. The search is
//! breadth first over all that is watched, so a part with infinitely many states hides
//! nothing either.
//!
//! Where that set would add to a queue that holds as many messages as the bound, the
//! search *postpones* it, and tries the stubborn set around the queue's reader instead.
//! Likewise it lets old sessions go on before it opens another, once they pile up. That
//! loses nothing so long as some way on leads to a node that is not postponed.

#[cfg(test)]
mod tests;

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::clusters::{Cluster, Clusters};
use super::deadlock::Reached;
use super::reduce::{MessageId, Reduction, Running, Thread, ThreadId};
use super::waits::{Party, StubbornSet, Waits};
use crate::base::automata::{Backwards, Node, Search};
use crate::base::budget::{Bounded, Budget, Exhausted};
use crate::base::diagnostic::Span;
use crate::model::program::Program;

/// The most stranded threads and messages that are reported.
const MOST_STRANDED: usize = 8;

/// The node before the program's first threads.
const ROOT: Node = 0;

/// What is watched.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Subject {
    Thread(ThreadId),
    Message(MessageId),
}

#[derive(Default)]
pub struct Watched<'a> {
    /// A run after which a thread has stopped at an expression.
    pub failure: Option<Reached<'a>>,
    /// Threads that can never move again and messages that are never read, each with a run
    /// after which that is so. No two are at the same place in the text.
    pub stranded: Vec<(Subject, Reached<'a>)>,
    /// What stopped the search, if there may be more.
    pub limit: Option<Exhausted>,
}

/// What is known of the subject at one node.
struct Watch {
    subject: Subject,
    /// Where the thread waits or the message was sent, or `None` if it is no fault of its
    /// own to stay there for ever.
    waits_at: Option<Span>,
    /// Whether the subject can move now. This is true until the node has been expanded.
    may_move: bool,
    /// If the node is postponed, a later one through which it comes to one that is not.
    relies_on: Option<Node>,
}

/// A way into a node: its parent, and the number of a reduction in [`Watcher::taken`].
type Arrival = (Node, Option<usize>);

struct Watcher<'a, 'p, 'c> {
    clusters: &'c mut Clusters<'a, 'p>,
    bound: usize,
    /// A key is the subject's position, and then its cluster. Each node keeps the names
    /// that it was first reached with, so its path is a run of the whole program.
    search: Search<Option<usize>>,
    taken: Vec<Reduction>,
    watches: Vec<Watch>,
    /// The steps that the subject takes no part in.
    edges: Vec<(Node, Node)>,
    queue: VecDeque<(Node, Running<'a>, Cluster)>,
    /// The step to the first failure, once there is one.
    failure: Option<Arrival>,
}

pub fn search<'a>(
    clusters: &mut Clusters<'a, '_>,
    start: Running<'a>,
    bound: usize,
    steps: u64,
) -> Watched<'a> {
    if start.has_failure() {
        return Watched {
            failure: Some((Vec::new(), start)),
            ..Watched::default()
        };
    }
    let (budget, program) = (&mut Budget::new(steps), clusters.program);
    let search = match Search::new(&[], budget) {
        Ok(search) => search,
        Err(limit) => return Watched { limit: Some(limit), ..Watched::default() },
    };
    let root = Watch {
        subject: Subject::Thread(ThreadId::default()),
        waits_at: None,
        may_move: true,
        relies_on: None,
    };
    let (taken, edges, queue, failure) = Default::default();
    let mut watcher = Watcher {
        clusters,
        bound,
        search,
        taken,
        watches: vec![root],
        edges,
        queue,
        failure,
    };
    let explored = watcher.explore(&start, budget);
    let Watcher { search, taken, watches, edges, failure, .. } = watcher;
    let reached = |path: Vec<Option<usize>>| {
        let reductions = Vec::from_iter(path.into_iter().flatten().map(|at| &taken[at]));
        replay(start.clone(), &reductions, program)
    };
    if let Some((node, last)) = failure {
        let failure = Some(reached(search.path_through(node, last)));
        return Watched { failure, ..Watched::default() };
    }
    let may_move =
        Backwards::new(watches.len(), edges).can_reach(|node| watches[node].may_move);
    let mut places = FxHashSet::default();
    let stranded = (0..)
        .zip(&watches)
        .filter(|(node, _)| !may_move[*node as usize])
        .filter(|(_, watch)| watch.waits_at.is_some_and(|place| places.insert(place)))
        .take(MOST_STRANDED)
        .map(|(node, watch)| (watch.subject, reached(search.path_to(node))));
    Watched {
        failure: None,
        stranded: stranded.collect(),
        limit: explored.err(),
    }
}

fn replay<'a>(
    mut running: Running<'a>,
    path: &[&Reduction],
    program: &Program<'a>,
) -> Reached<'a> {
    let mut run = Vec::new();
    for reduction in path {
        let step = running.step_of(reduction, program);
        run.push(step.expect("the whole program can do what a cluster can"));
        running.reduce(reduction, program);
    }
    (run, running)
}

/// If several threads that `is_left_over` are at one place, the reductions around the oldest of
/// those that can go on without `subject`.
fn old_business<'a>(
    subject: Subject,
    is_left_over: impl Fn(&&Thread<'a>) -> bool,
    running: &Running<'a>,
    waits: &Waits<'a>,
    budget: &mut Budget,
) -> Bounded<Vec<Reduction>> {
    let mut oldest = FxHashMap::default();
    for thread in running.threads.iter().filter(is_left_over) {
        let first = *oldest.entry(thread.term).or_insert(thread.id);
        if first != thread.id {
            budget.spend(running.threads.len())?;
            let reductions = waits.around(Party::Thread(first)).reductions;
            if !reductions.is_empty()
                && !reductions.iter().any(|next| subject.takes_part_in(next))
            {
                return Ok(reductions);
            }
        }
    }
    Ok(Vec::new())
}

impl Subject {
    fn takes_part_in(self, reduction: &Reduction) -> bool {
        match self {
            Subject::Thread(id) => reduction.involves(id),
            Subject::Message(id) => {
                matches!(reduction, Reduction::Receive(_, taken) if *taken == id)
            }
        }
    }

    /// Whose moves decide its fate: the thread's own, or those of the message's receiver.
    fn party<'a>(self, running: &Running<'a>) -> Party<'a> {
        match self {
            Subject::Thread(id) => Party::Thread(id),
            Subject::Message(id) => {
                let (session, posted) =
                    running.message(id).expect("it is in its cluster");
                Party::Endpoint(session.id, posted.ends[1])
            }
        }
    }
}

impl<'a> Watcher<'a, '_, '_> {
    /// Explores until there is nothing left to watch, or a thread has failed.
    fn explore(&mut self, start: &Running<'a>, budget: &mut Budget) -> Bounded<()> {
        let parts = self.clusters.of(start, start.threads.iter().map(|thread| thread.id));
        self.watch((ROOT, None), start, &parts, &|_| true, budget)?;
        while self.failure.is_none()
            && let Some((node, running, cluster)) = self.queue.pop_front()
        {
            let subject = self.watches[node as usize].subject;
            let waits = Waits::new(&running, self.clusters, budget)?;
            let own = waits.around(subject.party(&running));
            let can_move = own.reductions.iter().any(|next| subject.takes_part_in(next));
            let mut relief = self.relief(&own, &waits, running.threads.len(), budget)?;
            if relief.is_empty()
                && own.reductions.iter().any(|next| matches!(next, Reduction::Open(_)))
            {
                let is_left_over = |thread: &&Thread<'a>| {
                    thread.id > start.last_thread
                        && !self.clusters.program.is_replicated(thread.term)
                };
                relief = old_business(subject, is_left_over, &running, &waits, budget)?;
            }
            let successors = self.expand(node, (&running, &cluster), relief, budget)?;
            let relied_on =
                successors.into_iter().find(|next| self.last_relied_on(*next) != node);
            if relied_on.is_none() && self.failure.is_none() {
                self.expand(node, (&running, &cluster), own.reductions, budget)?;
            }
            let watch = &mut self.watches[node as usize];
            (watch.may_move, watch.relies_on) = (can_move, relied_on);
        }
        Ok(())
    }

    /// If `own` adds to a full queue, the reductions that let its reader catch up. Where
    /// that reader adds to a full queue too, the next one goes first, and so on for as many
    /// `readers` as there can be.
    fn relief(
        &self,
        own: &StubbornSet<'a>,
        waits: &Waits<'a>,
        readers: usize,
        budget: &mut Budget,
    ) -> Bounded<Vec<Reduction>> {
        let behind = |set: &StubbornSet<'a>| {
            set.backlog
                .filter(|(_, length)| *length >= self.bound)
                .map(|(reader, _)| reader)
        };
        let mut reader = behind(own);
        for _ in 0..readers {
            let Some(set) = reader.map(|reader| waits.around(reader)) else { break };
            budget.spend(readers)?;
            reader = behind(&set);
            if reader.is_none() {
                return Ok(set.reductions);
            }
        }
        Ok(Vec::new())
    }

    /// The node at the end of the chain of postponed nodes that starts at `node`.
    fn last_relied_on(&self, node: Node) -> Node {
        let next = |node: &Node| self.watches[*node as usize].relies_on;
        std::iter::successors(Some(node), next).last().unwrap_or(node)
    }

    /// Makes each of the `reductions`, and gives the nodes of the same subject that those
    /// lead to which it takes no part in.
    fn expand(
        &mut self,
        node: Node,
        (running, cluster): (&Running<'a>, &Cluster),
        reductions: Vec<Reduction>,
        budget: &mut Budget,
    ) -> Bounded<Vec<Node>> {
        let (watched, mut successors) = (self.watches[node as usize].subject, Vec::new());
        for reduction in reductions {
            let mut next = running.clone();
            let parts = self.clusters.step(&mut next, cluster, &reduction, budget)?;
            let moves = watched.takes_part_in(&reduction);
            let arrival = (node, Some(self.taken.len()));
            self.taken.push(reduction);
            if next.has_failure() {
                self.failure = Some(arrival);
                break;
            }
            let has_heirs = moves && matches!(watched, Subject::Thread(_));
            let is_watched = |subject| {
                let is_new = match subject {
                    Subject::Thread(id) => id > running.last_thread,
                    Subject::Message(id) => id > running.last_message,
                };
                subject == watched || has_heirs && is_new
            };
            let reached = self.watch(arrival, &next, &parts, &is_watched, budget)?;
            successors.extend(reached.into_iter().filter(|_| !moves));
        }
        self.edges.extend(successors.iter().map(|to| (node, *to)));
        Ok(successors)
    }

    /// Adds a node for each thread and message of `running` that `is_watched`.
    fn watch(
        &mut self,
        (parent, step): Arrival,
        running: &Running<'a>,
        parts: &[Cluster],
        is_watched: &dyn Fn(Subject) -> bool,
        budget: &mut Budget,
    ) -> Bounded<Vec<Node>> {
        let (program, mut nodes) = (self.clusters.program, Vec::new());
        for cluster in parts {
            let (key, messages) = self.clusters.key(running, cluster);
            // A replicated `accept` may wait for ever, and its copies are watched as heirs
            // of its clients.
            let is_server = |subject| matches!(subject, Subject::Thread(id) if program.is_replicated(running.thread(id).term));
            let threads = cluster.iter().copied().map(Subject::Thread);
            let subjects = threads.chain(messages.into_iter().map(Subject::Message));
            for (position, subject) in (0..)
                .zip(subjects)
                .filter(|(_, one)| is_watched(*one) && !is_server(*one))
            {
                let key = [&[position], &key[..]].concat();
                budget.spend(key.len())?;
                let (node, is_new) = self.search.reach(parent, step, &key, budget)?;
                if is_new {
                    let waits_at = self.waits_at(subject, running);
                    self.watches.push(Watch {
                        subject,
                        waits_at,
                        may_move: true,
                        relies_on: None,
                    });
                    self.queue.push_back((node, running.only(cluster), cluster.clone()));
                }
                nodes.push(node);
            }
        }
        // A message that belongs to no cluster is known by its place alone. Every cluster's
        // key is longer.
        let abandoned = running.abandoned().into_iter().map(Subject::Message);
        for subject in abandoned.filter(|subject| is_watched(*subject)) {
            let waits_at = self.waits_at(subject, running);
            let key = [waits_at.map_or(u32::MAX, |place| place.start as u32)];
            let (node, is_new) = self.search.reach(parent, step, &key, budget)?;
            let watch = Watch {
                subject,
                waits_at,
                may_move: false,
                relies_on: None,
            };
            self.watches.extend(is_new.then_some(watch));
            nodes.push(node);
        }
        Ok(nodes)
    }

    fn waits_at(&self, subject: Subject, running: &Running<'a>) -> Option<Span> {
        match subject {
            Subject::Thread(id) => {
                let thread = running.thread(id);
                (!self.may_stay(thread, running))
                    .then(|| self.clusters.program.span(thread.term))
            }
            Subject::Message(id) => {
                let (session, posted) = running.message(id)?;
                session.is_first(posted, running.network).then_some(posted.span)
            }
        }
    }

    /// Whether a thread is only a listener: the type of each of its endpoints is final,
    /// and no system allows a message that it offers.
    fn may_stay(&self, thread: &Thread<'a>, running: &Running<'a>) -> bool {
        let program = self.clusters.program;
        let addressed: Vec<_> = thread
            .branches(program)
            .iter()
            .filter_map(|branch| thread.subject(branch))
            .collect();
        let is_at_rest = |endpoint @ (session, role)| {
            let session = running.session(session);
            let (system, now) =
                (session.system(program)?, session.configuration.as_ref()?);
            let role = system.alphabet.role(role)?;
            let mut offers = system.offers(now, role).iter();
            let is_awaited = addressed.contains(&endpoint)
                && offers.any(|edge| system.is_enabled(now, edge.letter));
            Some(system.is_done(now, role) && !is_awaited)
        };
        self.clusters.guarantees.is_well_typed
            && !addressed.is_empty()
            && thread
                .endpoints(program)
                .all(|endpoint| is_at_rest(endpoint) == Some(true))
    }
}

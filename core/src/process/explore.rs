//! The search for a shortest run of a program into a deadlock.
//!
//! Threads that share no session, even through others, can never meet again. So the
//! search visits such *clusters*, not whole programs, each once up to the names of its
//! sessions and threads and the values of constants, which no construct can test. A step
//! turns a cluster into some others, like a rule of a grammar. A deadlock is a derivation
//! that brings every cluster to rest and leaves one stuck. That decides programs which
//! open sessions without end, so long as no one cluster grows without bound.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::Program;
use super::reduce::{Datum, Exchange, Running, SessionId, Thread, ThreadId};
use crate::automata::grammar::{Derivations, Rule, shortest_derivations};
use crate::automata::{Node, Table, components, stubborn_group};
use crate::budget::{Bounded, Budget};
use crate::run::Step;
use crate::syntax::tree::ItemId;

/// Threads in an order that depends on no name, so that a position means the same in all
/// clusters that are alike.
type Cluster = Vec<ThreadId>;

/// An exchange, as the sender's and the receiver's positions in a cluster and branches.
type Move = [(usize, usize); 2];

/// The whole program's symbol.
const START: Node = 0;

struct Explorer<'a, 'p> {
    program: &'p Program<'a>,
    is_well_typed: bool,
    roles: FxHashMap<&'a str, u32>,
    symbols: Table,
    rules: Vec<Rule>,
    /// What each rule does. The first starts the program, and some bring a cluster to
    /// rest.
    moves: Vec<Option<Move>>,
    /// The clusters that have no rules yet, each with its distance from the start.
    queue: VecDeque<(Node, u64, Running<'a>, Cluster)>,
}

impl<'a> Running<'a> {
    /// Whether a program with no step left is stuck. A well-typed one whose sessions are
    /// all over has finished, even if a listener is left.
    pub fn is_stuck(&self, is_well_typed: bool, program: &Program<'a>) -> bool {
        let is_complete =
            is_well_typed && self.sessions.iter().all(|session| session.is_over(program));
        !self.threads.is_empty() && !is_complete
    }
}

impl<'a> Program<'a> {
    /// A run of the process `item` into a deadlock, and the program there. It is a
    /// shortest one, unless the budget ran out while looking for a shorter.
    pub fn deadlock(
        &self,
        item: ItemId,
        is_well_typed: bool,
        budget: &mut Budget,
    ) -> Bounded<Option<(Vec<Step>, Running<'a>)>> {
        let mut explorer = Explorer {
            program: self,
            is_well_typed,
            roles: FxHashMap::default(),
            symbols: Table::default(),
            rules: Vec::new(),
            moves: Vec::new(),
            queue: VecDeque::new(),
        };
        let (start, _) = self.start(item);
        let mut for_replay = Budget::new(budget.left());
        let found = explorer.search(start.clone(), budget)?;
        found
            .map(|found| explorer.replay(start, &found, &mut for_replay))
            .transpose()
    }
}

impl<'a> Explorer<'a, '_> {
    /// Adds rules breadth first, and solves the grammar each time that it has doubled.
    fn search(
        &mut self,
        start: Running<'a>,
        budget: &mut Budget,
    ) -> Bounded<Option<Derivations>> {
        let mut for_solving = Budget::new(budget.left());
        self.symbols.intern(&[], budget)?;
        let clusters = self.clusters(&start, start.threads.iter().map(|it| it.id));
        self.add_rule((START, 0), None, start, clusters, budget)?;
        let (mut solved, mut has_stuck) = (0, false);
        loop {
            let (distance, progress) = match self.queue.pop_front() {
                Some((symbol, distance, running, cluster)) => {
                    let progress =
                        self.expand((symbol, distance), running, cluster, budget);
                    has_stuck |= self.rules.last().is_some_and(|rule| rule.is_marked);
                    (distance, progress.map(|()| true))
                }
                None => (u64::MAX, Ok(false)),
            };
            let is_last = progress != Ok(true);
            if has_stuck && (is_last || self.rules.len() >= 2 * solved) {
                solved = self.rules.len();
                let found = shortest_derivations(
                    self.symbols.len(),
                    &self.rules,
                    &mut for_solving,
                )?;
                // A shorter run would only meet clusters that have their rules by now.
                let best = found.marked[START as usize];
                if best.is_some_and(|best| is_last || best.cost <= distance) {
                    return Ok(Some(found));
                }
            }
            if !progress? {
                return Ok(None);
            }
        }
    }

    fn expand(
        &mut self,
        (head, distance): (Node, u64),
        running: Running<'a>,
        cluster: Cluster,
        budget: &mut Budget,
    ) -> Bounded<()> {
        let exchanges = self.stubborn_exchanges(&running, budget)?;
        if exchanges.is_empty() {
            let is_marked = running.is_stuck(self.is_well_typed, self.program);
            self.rules.push(Rule { head, parts: Vec::new(), cost: 0, is_marked });
            self.moves.push(None);
        }
        let positions: FxHashMap<ThreadId, usize> =
            cluster.iter().copied().zip(0..).collect();
        for exchange in exchanges {
            let mut next = running.clone();
            let parts = self.step(&mut next, &cluster, exchange, budget)?;
            let taken = [exchange.sender, exchange.receiver]
                .map(|(id, branch)| (positions[&id], branch));
            self.add_rule((head, distance + 1), Some(taken), next, parts, budget)?;
        }
        Ok(())
    }

    fn add_rule(
        &mut self,
        (head, distance): (Node, u64),
        taken: Option<Move>,
        running: Running<'a>,
        clusters: Vec<Cluster>,
        budget: &mut Budget,
    ) -> Bounded<()> {
        let mut parts = Vec::new();
        for cluster in clusters {
            let key = self.key(&running, &cluster);
            let (symbol, is_new) = self.symbols.intern(&key, budget)?;
            parts.push(symbol);
            if is_new {
                self.queue
                    .push_back((symbol, distance, running.only(&cluster), cluster));
            }
        }
        let cost = u64::from(taken.is_some());
        self.rules.push(Rule { head, parts, cost, is_marked: false });
        self.moves.push(taken);
        Ok(())
    }

    /// Makes the exchange, and gives the clusters that `cluster` falls into.
    fn step(
        &mut self,
        running: &mut Running<'a>,
        cluster: &Cluster,
        exchange: Exchange,
        budget: &mut Budget,
    ) -> Bounded<Vec<Cluster>> {
        let newest = running.last_thread;
        let opened = running.reduce(exchange, self.program).opened;
        let sessions = running.sessions.iter().chain(&opened);
        budget.spend(
            sessions
                .map(|it| 16 + it.configuration.as_ref().map_or(0, Vec::len))
                .sum(),
        )?;
        let sizes = running
            .threads
            .iter()
            .map(|it| 8 + it.environment.len() + it.branches(self.program).len());
        budget.spend(32 + 4 * sizes.sum::<usize>())?;
        let is_alive =
            |id: &ThreadId| running.threads.binary_search_by_key(id, |it| it.id).is_ok();
        let survivors = cluster.iter().copied().filter(is_alive);
        Ok(self.clusters(
            running,
            survivors.chain((newest.0 + 1..=running.last_thread.0).map(ThreadId)),
        ))
    }

    fn clusters(
        &mut self,
        running: &Running<'a>,
        threads: impl Iterator<Item = ThreadId>,
    ) -> Vec<Cluster> {
        let mut threads: Vec<&Thread> = threads.map(|id| running.thread(id)).collect();
        threads.sort_by_cached_key(|thread| self.shape(thread));
        let mut first_users: FxHashMap<SessionId, u32> = FxHashMap::default();
        let mut links = Vec::new();
        for (at, thread) in (0..).zip(&threads) {
            for session in thread.sessions() {
                let first = *first_users.entry(session).or_insert(at);
                links.extend([(at, first), (first, at)]);
            }
        }
        let mut clusters: Vec<Cluster> = Vec::new();
        for (thread, number) in
            threads.iter().zip(components(threads.len(), links.into_iter()))
        {
            clusters.resize(clusters.len().max(number as usize + 1), Vec::new());
            clusters[number as usize].push(thread.id);
        }
        clusters
    }

    /// The exchanges of a stubborn set. A thread waits for the endpoints that it
    /// addresses, and those wait for their holders, who alone can use them or pass them
    /// on.
    fn stubborn_exchanges(
        &self,
        running: &Running<'a>,
        budget: &mut Budget,
    ) -> Bounded<Vec<Exchange>> {
        let threads = running.threads.len();
        let mut endpoints: FxHashMap<(SessionId, &str), u32> = FxHashMap::default();
        let mut node = |endpoint| {
            let fresh = (threads + endpoints.len()) as u32;
            *endpoints.entry(endpoint).or_insert(fresh)
        };
        let mut waits = Vec::new();
        for (at, thread) in (0..).zip(&running.threads) {
            waits.extend(thread.endpoints(self.program).map(|held| (node(held), at)));
            for branch in thread.branches(self.program) {
                if let Some((session, _)) = thread.subject(branch) {
                    waits.push((at, node((session, branch.peer))));
                }
            }
        }
        budget.spend(8 * waits.len())?;
        let sender = |exchange: &Exchange| {
            running
                .threads
                .partition_point(|thread| thread.id < exchange.sender.0)
        };
        let (mut exchanges, mut moves) = (Vec::new(), vec![0; threads + endpoints.len()]);
        for exchange in running.exchanges(self.program) {
            budget.spend(8)?;
            moves[sender(&exchange)] += 1;
            exchanges.push(exchange);
        }
        let group = stubborn_group(&moves, &waits);
        exchanges.retain(|exchange| group[sender(exchange)]);
        Ok(exchanges)
    }

    /// A thread without the names of its sessions.
    fn shape(&mut self, thread: &Thread<'a>) -> Vec<u32> {
        let data = thread.environment.iter().map(|(_, datum)| match datum {
            Datum::Constant(_) | Datum::Nothing => 0,
            Datum::Session(_) => 1,
            Datum::Endpoint(_, role) => {
                let fresh = 2 + self.roles.len() as u32;
                *self.roles.entry(role).or_insert(fresh)
            }
        });
        std::iter::once(thread.term.0).chain(data).collect()
    }

    fn key(&mut self, running: &Running<'a>, cluster: &Cluster) -> Vec<u32> {
        let (mut key, mut numbers) = (Vec::new(), FxHashMap::default());
        for thread in cluster.iter().map(|id| running.thread(*id)) {
            key.extend(self.shape(thread));
            for id in thread.sessions() {
                let fresh = numbers.len() as u32;
                key.push(*numbers.entry(id).or_insert(fresh));
                // Only a well-typed program's configurations bear on whether it is stuck.
                if self.is_well_typed && numbers.len() as u32 > fresh {
                    key.extend(running.session(id).item.map(|item| item.0));
                    key.extend(running.session(id).configuration.iter().flatten());
                }
            }
        }
        key
    }

    /// Runs the whole program along the shortest marked derivation.
    fn replay(
        &mut self,
        mut running: Running<'a>,
        found: &Derivations,
        budget: &mut Budget,
    ) -> Bounded<(Vec<Step>, Running<'a>)> {
        let everyone: Cluster = running.threads.iter().map(|thread| thread.id).collect();
        let (mut pending, mut run) =
            (vec![(found.marked[START as usize], everyone)], Vec::new());
        while let Some((derivation, cluster)) = pending.pop() {
            let derivation = derivation.expect("each part of a derivation has one");
            let clusters = match self.moves[derivation.rule] {
                None => self.clusters(&running, cluster.into_iter()),
                Some(taken) => {
                    let [sender, receiver] =
                        taken.map(|(at, branch)| (cluster[at], branch));
                    let exchange = Exchange { sender, receiver };
                    let step =
                        running.steps(self.program).find(|(it, _)| *it == exchange);
                    run.push(
                        step.expect("clusters that are alike have the same moves").1,
                    );
                    self.step(&mut running, &cluster, exchange, budget)?
                }
            };
            let parts = self.rules[derivation.rule].parts.iter().zip(clusters);
            for (at, (symbol, cluster)) in parts.enumerate().rev() {
                let is_marked = derivation.marked_part == Some(at);
                let table = if is_marked { &found.marked } else { &found.any };
                pending.push((table[*symbol as usize], cluster));
            }
        }
        Ok((run, running))
    }
}

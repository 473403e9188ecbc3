//! The search for a shortest run of a program into a deadlock.
//!
//! A step turns a [cluster](super::clusters) into some others, like a rule of a grammar.
//! A deadlock is a derivation that brings every cluster to rest and leaves one stuck.
//! That decides programs which open sessions without end, so long as no one cluster grows
//! without bound.
//!
//! Queues have no bound here. The stubborn sets keep them as short as they can, and the
//! budget stops the search if they grow without end.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::clusters::{Cluster, Clusters};
use super::reduce::{MessageId, Reduction, Running, Session, Thread, ThreadId};
use super::waits::Waits;
use crate::base::automata::grammar::{Derivations, Rule, shortest_derivations};
use crate::base::automata::{Node, Table};
use crate::base::budget::{Bounded, Budget};
use crate::model::program::{Program, Term};
use crate::model::run::Step;
use crate::syntax::tree::ProcessId;

/// The whole program's symbol.
const START: Node = 0;

struct GrammarSearch<'a, 'p, 'c> {
    clusters: &'c mut Clusters<'a, 'p>,
    /// The terms from which a thread can move for ever, whatever the others do.
    endless: &'c FxHashSet<ProcessId>,
    symbols: Table,
    rules: Vec<Rule>,
    /// The reduction that each rule makes, with positions in the cluster for its threads
    /// and its message. The first rule, which starts the program, has none, and neither
    /// has a rule that brings a cluster to rest.
    moves: Vec<Option<Reduction>>,
    /// Whether some rule leaves a thread stuck, or a message unread.
    has_stuck: bool,
    queue: VecDeque<Unexpanded<'a>>,
}

/// A cluster that has no rules yet.
struct Unexpanded<'a> {
    symbol: Node,
    /// The number of steps from the start.
    distance: u64,
    running: Running<'a>,
    cluster: Cluster,
    messages: Vec<MessageId>,
}

impl<'a> Running<'a> {
    /// Whether a program with no step left is stuck. A well-typed one whose sessions are
    /// all over has finished, even if a listener is left. A replicated `accept` is never
    /// stuck, and any other offer to join a session always is.
    pub fn is_stuck(&self, is_well_typed: bool, program: &Program<'a>) -> bool {
        let is_over = |session: &Session<'a>| session.is_over(self.network, program);
        let is_complete = is_well_typed && self.sessions.iter().all(is_over);
        let is_stuck = |thread: &Thread| match program.term(thread.term) {
            Term::Join { .. } => !program.is_replicated(thread.term),
            _ => !is_complete,
        };
        self.threads.iter().any(is_stuck)
            || self.in_flight().next().is_some()
            || self.has_failure()
    }
}

/// A run, and the program at its end.
pub type Reached<'a> = (Vec<Step>, Running<'a>);

pub enum Halting<'a> {
    /// The run is a shortest one, unless the budget ran out while looking for a shorter.
    Deadlocks(Reached<'a>),
    /// No run deadlocks, and every run can be continued to an end. So a thread that failed
    /// or was stranded would have shown as a deadlock there.
    CanAlwaysEnd,
    /// No run deadlocks, but some may have no way to end.
    MayRunForEver,
}

pub fn search<'a>(
    clusters: &mut Clusters<'a, '_>,
    endless: &FxHashSet<ProcessId>,
    start: Running<'a>,
    steps: u64,
) -> Bounded<Halting<'a>> {
    let (symbols, rules, moves, has_stuck, queue) = Default::default();
    let mut explorer = GrammarSearch {
        clusters,
        endless,
        symbols,
        rules,
        moves,
        has_stuck,
        queue,
    };
    if let Some(found) = explorer.search(start.clone(), &mut Budget::new(steps))? {
        return explorer
            .replay(start, &found, &mut Budget::new(steps))
            .map(Halting::Deadlocks);
    }
    // If every state that the stubborn sets reach can come to an end, so can every state:
    // a move that they left out has to be taken on the way there, or be ruled out.
    let (symbols, budget) = (explorer.symbols.len(), &mut Budget::new(steps));
    let derivations = shortest_derivations(symbols, &explorer.rules, budget);
    Ok(match derivations.is_ok_and(|found| found.any.iter().all(Option::is_some)) {
        true => Halting::CanAlwaysEnd,
        false => Halting::MayRunForEver,
    })
}

impl<'a> GrammarSearch<'a, '_, '_> {
    /// Adds rules breadth first, and solves the grammar each time that it has doubled.
    fn search(
        &mut self,
        start: Running<'a>,
        budget: &mut Budget,
    ) -> Bounded<Option<Derivations>> {
        let mut for_solving = Budget::new(budget.left());
        self.symbols.intern(&[], budget)?;
        let clusters =
            self.clusters.of(&start, start.threads.iter().map(|thread| thread.id));
        self.add_rule((START, 0), None, start, clusters, budget)?;
        let mut solved = 0;
        loop {
            let (distance, progress) = match self.queue.pop_front() {
                Some(next) => (next.distance, self.expand(next, budget).map(|()| true)),
                None => (u64::MAX, Ok(false)),
            };
            let is_last = progress != Ok(true);
            if self.has_stuck && (is_last || self.rules.len() >= 2 * solved) {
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

    fn expand(&mut self, next: Unexpanded<'a>, budget: &mut Budget) -> Bounded<()> {
        let Unexpanded { symbol: head, distance, running, cluster, messages } = next;
        if running
            .threads
            .iter()
            .any(|thread| self.endless.contains(&thread.term))
        {
            return Ok(());
        }
        let reductions = Waits::new(&running, self.clusters, budget)?.fewest();
        if reductions.is_empty() {
            let is_well_typed = self.clusters.guarantees.is_well_typed;
            let is_marked = running.is_stuck(is_well_typed, self.clusters.program);
            self.push(Rule { head, parts: Vec::new(), cost: 0, is_marked }, None);
        }
        let threads: FxHashMap<ThreadId, u32> =
            cluster.iter().copied().zip(0..).collect();
        let messages: FxHashMap<MessageId, u32> = messages.into_iter().zip(0..).collect();
        for reduction in reductions {
            let mut next = running.clone();
            let parts = self.clusters.step(&mut next, &cluster, &reduction, budget)?;
            let taken = reduction.renamed(&|id| ThreadId(threads[&id]), &mut |id| {
                MessageId(messages[&id])
            });
            self.add_rule((head, distance + 1), Some(taken), next, parts, budget)?;
        }
        Ok(())
    }

    fn add_rule(
        &mut self,
        (head, distance): (Node, u64),
        taken: Option<Reduction>,
        running: Running<'a>,
        clusters: Vec<Cluster>,
        budget: &mut Budget,
    ) -> Bounded<()> {
        let mut parts = Vec::new();
        for cluster in clusters {
            let (key, messages) = self.clusters.key(&running, &cluster);
            let (symbol, is_new) = self.symbols.intern(&key, budget)?;
            parts.push(symbol);
            if is_new {
                let running = running.only(&cluster);
                self.queue.push_back(Unexpanded {
                    symbol,
                    distance,
                    running,
                    cluster,
                    messages,
                });
            }
        }
        // A message that belongs to no cluster is still there when they have all come to rest.
        let is_marked = !running.abandoned().is_empty();
        self.push(
            Rule {
                head,
                parts,
                cost: u64::from(taken.is_some()),
                is_marked,
            },
            taken,
        );
        Ok(())
    }

    fn push(&mut self, rule: Rule, taken: Option<Reduction>) {
        self.has_stuck |= rule.is_marked;
        self.rules.push(rule);
        self.moves.push(taken);
    }

    /// Runs the whole program along the shortest marked derivation.
    fn replay(
        &mut self,
        mut running: Running<'a>,
        found: &Derivations,
        budget: &mut Budget,
    ) -> Bounded<Reached<'a>> {
        let everyone: Cluster = running.threads.iter().map(|thread| thread.id).collect();
        let (mut pending, mut run) =
            (vec![(found.marked[START as usize], everyone)], Vec::new());
        while let Some((derivation, cluster)) = pending.pop() {
            let derivation = derivation.expect("each part of a derivation has one");
            let clusters = match &self.moves[derivation.rule] {
                None => self.clusters.of(&running, cluster.into_iter()),
                Some(taken) => {
                    let (_, messages) = self.clusters.key(&running, &cluster);
                    let reduction = taken
                        .renamed(&|at| cluster[at.0 as usize], &mut |at| {
                            messages[at.0 as usize]
                        });
                    let step = running.step_of(&reduction, self.clusters.program);
                    run.push(step.expect("clusters that are alike have the same moves"));
                    self.clusters.step(&mut running, &cluster, &reduction, budget)?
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

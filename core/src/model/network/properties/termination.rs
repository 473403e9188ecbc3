//! Whether a system has an endless run over queues.
//!
//! Stubborn sets keep some endless run if there is one, so the search follows them, with no
//! bound. If it ends without a cycle, there is none. Besides a cycle of snapshots, it looks
//! for a stretch of a run that brings every participant back to its state, and can be
//! repeated although it leaves more in the queues each time.

use rustc_hash::FxHashMap;

use crate::base::automata::{Dfa, Edge, Letter, Node, Search};
use crate::base::budget::{Bounded, Budget, cost};
use crate::model::network::search::StubbornSets;
use crate::model::network::{Move, Queue, Semantics, Snapshot};
use crate::model::system::properties::Lasso;

/// How many snapshots are explored before the first look for a lasso. The number doubles
/// after each look.
const FIRST_LOOK: usize = 8;

/// How many earlier visits of the same states are tried as the start of a repeatable
/// stretch.
const VISITS_TRIED: usize = 8;

/// What a stretch of a run does to one queue.
#[derive(Default)]
struct Traffic {
    held: Vec<Letter>,
    written: Vec<Letter>,
    read: Vec<Letter>,
}

impl Semantics<'_> {
    /// A run, and a cycle that can be repeated for ever after it.
    pub(super) fn endless_run(self, budget: &mut Budget) -> Bounded<Option<Lasso<Move>>> {
        if !self.system.locals.iter().any(Dfa::has_loop) {
            return Ok(None);
        }
        let semantics = Semantics::new(self.system, self.network);
        let lanes = semantics.lanes(budget);
        let sets = StubbornSets::new(semantics, &lanes);
        let mut key = semantics.initial().key();
        let mut search = Search::new(&key, budget)?;
        // An edge's letter is the place of its move in `taken`.
        let (mut graph, mut taken) = (Dfa::default(), Vec::new());
        let mut next_look = FIRST_LOOK;
        while let Some(node) = search.next(&mut key) {
            let (now, mut edges) = (Snapshot::from_key(&key, self.system), Vec::new());
            for (_, next) in sets.at(&now, budget)? {
                let after = semantics.key_after(&now, next, budget)?;
                let (to, _) = search.reach(node, next, &after, budget)?;
                edges.push(Edge { letter: Letter(taken.len() as u32), to });
                taken.push(next);
            }
            graph.push_state(false, edges);
            if graph.len() < next_look && graph.len() < search.len() {
                continue;
            }
            next_look *= 2;
            budget.spend(graph.size())?;
            let mut so_far = graph.clone();
            (graph.len()..search.len()).for_each(|_| so_far.push_state(false, []));
            if let Some((start, cycle)) = so_far.first_cycle() {
                let cycle = cycle.iter().map(|number| taken[number.index()]).collect();
                return Ok(Some(Lasso { run: search.path_to(start), cycle }));
            }
            let longest = search.path_to(search.len() as Node - 1);
            if let Some(lasso) = semantics.repeatable_stretch(&longest, budget)? {
                return Ok(Some(lasso));
            }
        }
        Ok(None)
    }

    /// The first stretch of `run` that can be repeated for ever, with what leads to it.
    fn repeatable_stretch(
        self,
        run: &[Move],
        budget: &mut Budget,
    ) -> Bounded<Option<Lasso<Move>>> {
        let mut visits = FxHashMap::<_, Vec<(usize, Vec<Letter>)>>::default();
        let mut now = self.initial();
        for end in 0..=run.len() {
            budget.spend(cost::NODE + now.states.len() + now.in_flight.len())?;
            let earlier = visits.entry(now.states.clone()).or_default();
            for (start, in_flight) in earlier.iter().rev().take(VISITS_TRIED) {
                let cycle = &run[*start..end];
                budget.spend(cost::LOOKUP * (in_flight.len() + cycle.len()))?;
                if self.is_repeatable(in_flight, cycle) {
                    return Ok(Some(Lasso {
                        run: run[..*start].to_vec(),
                        cycle: cycle.to_vec(),
                    }));
                }
            }
            earlier.push((end, now.in_flight.clone()));
            if let Some(next) = run.get(end) {
                self.apply(&mut now, *next);
            }
        }
        Ok(None)
    }

    /// Whether the queues let `cycle` be repeated for ever, given that it can happen once
    /// with these messages in flight.
    fn is_repeatable(self, in_flight: &[Letter], cycle: &[Move]) -> bool {
        let mut queues = FxHashMap::<Option<Queue>, Traffic>::default();
        for letter in in_flight {
            queues.entry(self.queue(*letter)).or_default().held.push(*letter);
        }
        for step in cycle {
            let traffic = queues.entry(self.queue(step.letter())).or_default();
            match *step {
                Move::Send(letter) => traffic.written.push(letter),
                Move::Receive(letter) => traffic.read.push(letter),
                Move::Exchange(_) => {}
            }
        }
        queues.values().all(Traffic::can_go_on)
    }
}

impl Traffic {
    /// Whether the queue never runs short, and what comes out of it is always what the
    /// reader wants. Two periodic words that agree for the sum of their periods agree for
    /// ever, by the theorem of Fine and Wilf.
    fn can_go_on(&self) -> bool {
        let Traffic { held, written, read } = self;
        let supplied = held.iter().chain(written.iter().cycle());
        let mut pairs = supplied
            .zip(read.iter().cycle())
            .take(held.len() + written.len() + read.len());
        written.len() >= read.len() && pairs.all(|(supplied, wanted)| supplied == wanted)
    }
}

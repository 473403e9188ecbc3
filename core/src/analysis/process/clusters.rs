//! How the searches of a program's reductions keep their states few.
//!
//! Threads that share no session and no service, even through other threads or through
//! endpoints in flight, can never meet again.
//! So a search visits such *clusters*, not whole programs,
//! each once up to the names of its sessions and threads and the values that it does not
//! keep.

use rustc_hash::{FxHashMap, FxHashSet};

use super::evaluate::{Datum, EvalError, Failure, Scalar, SessionId};
use super::reduce::{
    MessageId, Posted, Reduction, Running, Session, SessionQueue, Thread, ThreadId,
};
use super::relevance::{Holder, Relevance};
use super::seats::Seats;
use crate::base::automata::components;
use crate::base::budget::{Bounded, Budget, Exhausted};
use crate::model::program::Program;
use crate::model::run::Network;

/// The steps for copying a session, besides one for each state of its configuration.
const SESSION_COST: usize = 16;

/// The size of a thread or a message in words, besides its values and branches.
const FIXED_WORDS: usize = 8;

/// The steps for making one reduction, whatever the size of the program.
const REDUCTION_COST: usize = 32;

/// The steps for each word of a thread or a message that is copied and sorted into its
/// cluster.
const WORD_COST: usize = 4;

/// Threads in an order that depends on no name, so that a position means the same in all
/// clusters that are alike.
pub type Cluster = Vec<ThreadId>;

/// What typing has shown of a program.
#[derive(Clone, Copy)]
pub struct Guarantees {
    pub is_well_typed: bool,
    /// Whether each endpoint does only what its session's system lets it do, whichever
    /// messages it meets.
    pub keeps_to_types: bool,
}

pub struct Clusters<'a, 'p> {
    pub program: &'p Program<'a>,
    pub guarantees: Guarantees,
    pub seats: &'p Seats,
    relevance: &'p Relevance<'a>,
    /// The holders whose values tell two clusters apart.
    kept: &'p FxHashSet<Holder<'a>>,
    /// Whether the search met an overflow that it cannot account for, because it keeps
    /// too few values.
    pub has_overflowed: bool,
    /// A number for each role, label and string.
    words: FxHashMap<&'a str, u32>,
}

/// Sessions, numbered in the order in which a walk through a cluster meets them.
#[derive(Default)]
struct Numbering {
    order: Vec<SessionId>,
    numbers: FxHashMap<SessionId, u32>,
}

impl Numbering {
    fn number(&mut self, session: SessionId) -> u32 {
        *self.numbers.entry(session).or_insert_with(|| {
            self.order.push(session);
            self.order.len() as u32 - 1
        })
    }
}

impl<'a, 'p> Clusters<'a, 'p> {
    pub fn new(
        program: &'p Program<'a>,
        guarantees: Guarantees,
        seats: &'p Seats,
        relevance: &'p Relevance<'a>,
        kept: &'p FxHashSet<Holder<'a>>,
    ) -> Self {
        let words = FxHashMap::default();
        Clusters {
            program,
            guarantees,
            seats,
            relevance,
            kept,
            has_overflowed: false,
            words,
        }
    }

    /// Makes the reduction, and gives the clusters that `cluster` falls into.
    pub fn step(
        &mut self,
        running: &mut Running<'a>,
        cluster: &Cluster,
        reduction: &Reduction,
        budget: &mut Budget,
    ) -> Bounded<Vec<Cluster>> {
        let newest = running.last_thread;
        let opened = running.reduce(reduction, self.program).opened;
        let overflows = |thread: &Thread| {
            matches!(thread.failure, Some(Failure(EvalError::Overflow, _)))
        };
        if self.kept.len() < self.relevance.computed.len()
            && running.threads.iter().any(overflows)
        {
            self.has_overflowed = true;
            return Err(Exhausted::Steps);
        }
        let sessions = running.sessions.iter().chain(&opened);
        budget.spend(
            sessions
                .map(|session| {
                    SESSION_COST + session.configuration.as_ref().map_or(0, Vec::len)
                })
                .sum(),
        )?;
        let threads = running.threads.iter().map(|thread| {
            let offers =
                thread.branches(self.program).len() + self.seats.of(thread.term).len();
            FIXED_WORDS + thread.environment.len() + offers
        });
        let messages = running
            .in_flight()
            .map(|(_, posted)| FIXED_WORDS + posted.values.len());
        budget
            .spend(REDUCTION_COST + WORD_COST * threads.chain(messages).sum::<usize>())?;
        let is_alive = |id: &ThreadId| {
            running.threads.binary_search_by_key(id, |thread| thread.id).is_ok()
        };
        let survivors = cluster.iter().copied().filter(is_alive);
        Ok(self.of(
            running,
            survivors.chain((newest.0 + 1..=running.last_thread.0).map(ThreadId)),
        ))
    }

    pub fn of(
        &mut self,
        running: &Running<'a>,
        threads: impl Iterator<Item = ThreadId>,
    ) -> Vec<Cluster> {
        let mut threads: Vec<&Thread> = threads.map(|id| running.thread(id)).collect();
        threads.sort_by_cached_key(|thread| self.shape(thread));
        let mut first_users: FxHashMap<SessionId, u32> = FxHashMap::default();
        let (mut first_clients, mut links) = (FxHashMap::default(), Vec::new());
        for (at, thread) in (0..).zip(&threads) {
            for seat in self.seats.of(thread.term) {
                let first = *first_clients.entry(seat.service).or_insert(at);
                links.extend([(at, first), (first, at)]);
            }
            let mut pending = Vec::from_iter(thread.sessions());
            while let Some(session) = pending.pop() {
                let first = *first_users.entry(session).or_insert_with(|| {
                    let messages = running.session(session).in_flight.iter();
                    pending.extend(messages.flat_map(Posted::sessions));
                    at
                });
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

    fn word(&mut self, text: &'a str) -> u32 {
        let fresh = self.words.len() as u32;
        *self.words.entry(text).or_insert(fresh)
    }

    /// Encodes a value as numbers, leaving out the name of any session. Of a value that is
    /// not kept, at most its kind is encoded.
    fn encode(&mut self, holder: Holder<'a>, datum: Datum<'a>, shape: &mut Vec<u32>) {
        let is_kept = self.kept.contains(&holder);
        match (datum, datum.scalar()) {
            (Datum::Session(_), _) => shape.push(1),
            (Datum::Endpoint(_, role), _) => shape.push(16 + self.word(role)),
            _ if !self.relevance.computed.contains(&holder) => shape.push(0),
            (_, Ok(Scalar::Int(number))) if is_kept => {
                shape.extend([2, number as u32, (number >> 32) as u32])
            }
            (_, Ok(Scalar::Bool(truth))) if is_kept => {
                shape.extend([3, u32::from(truth)])
            }
            (_, Ok(Scalar::String(text))) if is_kept => {
                shape.extend([4, self.word(text)])
            }
            (_, Ok(Scalar::Int(_))) => shape.push(5),
            (_, Ok(Scalar::Bool(_))) => shape.push(6),
            (_, Ok(Scalar::String(_))) => shape.push(7),
            (_, Err(error)) => shape.push(8 + error as u32),
        }
    }

    fn shape(&mut self, thread: &Thread<'a>) -> Vec<u32> {
        let mut shape = vec![2 * thread.term.0 + u32::from(thread.failure.is_some())];
        for (binder, datum) in &thread.environment {
            self.encode(Holder::Variable(*binder), *datum, &mut shape);
        }
        shape
    }

    /// A session's messages with their shapes, in an order that depends only on what their
    /// queues remember.
    fn sorted_messages<'s>(
        &mut self,
        session: &'s Session<'a>,
        network: Network,
    ) -> Vec<(Vec<u32>, &'s Posted<'a>)> {
        let mut messages = Vec::new();
        for posted in &session.in_flight {
            let names = [posted.ends[0], posted.ends[1], posted.label];
            let mut shape = names.map(|name| self.word(name)).to_vec();
            let letter = posted.letter.filter(|_| self.needs_configurations());
            shape.extend([
                letter.map_or(u32::MAX, |letter| letter.0),
                posted.values.len() as u32,
            ]);
            for (at, datum) in posted.values.iter().enumerate() {
                self.encode(Holder::Payload(posted.label, at), *datum, &mut shape);
            }
            messages.push((shape, posted));
        }
        messages.sort_by(|(own_shape, own), (other_shape, other)| {
            let queue = own.queue(network);
            let by_queue = queue.cmp(&other.queue(network));
            match queue.is_some_and(SessionQueue::is_ordered) {
                true => by_queue,
                false => by_queue.then_with(|| own_shape.cmp(other_shape)),
            }
        });
        messages
    }

    /// A session's configuration matters only if it decides whether a well-typed program
    /// is stuck, or whom a prefix with no partner addresses.
    fn needs_configurations(&self) -> bool {
        self.guarantees.is_well_typed || self.relevance.omits_peers
    }

    /// Encodes a cluster as numbers, and lists its messages in an order that depends on no
    /// name. Two clusters with the same key can take the same steps.
    pub fn key(
        &mut self,
        running: &Running<'a>,
        cluster: &Cluster,
    ) -> (Vec<u32>, Vec<MessageId>) {
        let (mut key, mut sessions) = (vec![cluster.len() as u32], Numbering::default());
        for thread in cluster.iter().map(|id| running.thread(*id)) {
            key.extend(self.shape(thread));
            key.extend(thread.sessions().map(|id| sessions.number(id)));
        }
        let (mut messages, mut done) = (Vec::new(), 0);
        while let Some(session) = sessions.order.get(done).map(|id| running.session(*id))
        {
            done += 1;
            if self.needs_configurations() {
                key.push(session.item.map_or(u32::MAX, |item| item.0));
                key.extend(session.configuration.as_deref().unwrap_or(&[u32::MAX]));
            }
            key.extend(
                running.network.has_queues().then_some(session.in_flight.len() as u32),
            );
            for (shape, posted) in self.sorted_messages(session, running.network) {
                key.extend(shape);
                key.extend(posted.sessions().map(|id| sessions.number(id)));
                messages.push(posted.id);
            }
        }
        (key, messages)
    }
}

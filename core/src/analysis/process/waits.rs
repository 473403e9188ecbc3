//! Who waits for whom in a running program, and the stubborn sets that follow from that.
//!
//! A thread waits for whoever could enable one of its branches, or change what taking one
//! does. That is never another thread by name, but an endpoint, which in turn waits for
//! its holders: they alone can use it or pass it on. An endpoint in flight waits for the
//! endpoint that it is sent to.
//!
//! | branch | waits for |
//! |---|---|
//! | under rendezvous | the partner |
//! | any over queues | its own endpoint, which an ill-typed program may share |
//! | a send to a mailbox | the others who may write to it |
//! | a receive | the sender, unless no further message can make a difference |
//! | `accept` or `request` | whoever may come to offer another seat of the service |
//!
//! A session leaves a replicated `accept` as it was, so nobody waits for its own offer. That
//! keeps the clients of one server independent.

use rustc_hash::FxHashMap;

use super::clusters::Clusters;
use super::evaluate::{Datum, SessionId};
use super::reduce::{Reduction, Running, Session, SessionQueue, Thread, ThreadId};
use crate::base::automata::{Backwards, stubborn_group};
use crate::base::budget::{Bounded, Budget, cost};
use crate::model::program::{Prefix, Seat};

/// How much a send counts when the smallest set is chosen, where a receive counts 1. It
/// counts [`BACKLOG_WEIGHT`] more for each message in its queue. So the searches empty a
/// queue before they add to it, and queues grow only where they have to.
const SEND_WEIGHT: u32 = 2;
const BACKLOG_WEIGHT: u32 = 256;

/// An opening counts for more than any message, so that old sessions end before new ones
/// begin. It counts one more for each thread that waits elsewhere in the text, so that no
/// threads pile up at one `request`.
const OPENING_WEIGHT: u32 = 1 << 16;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Party<'a> {
    Thread(ThreadId),
    Endpoint(SessionId, &'a str),
    /// Every endpoint of the session.
    Session(SessionId),
    Seat(Seat),
}

/// A reduction that can happen.
struct Enabled<'a> {
    reduction: Reduction,
    /// The number of a thread that takes part. The others wait for it, and it for them.
    owner: u32,
    weight: u32,
    /// For a send, its receiver and how many messages its queue holds.
    backlog: Option<(Party<'a>, usize)>,
}

pub struct Waits<'a> {
    /// The threads come first, by position.
    numbers: FxHashMap<Party<'a>, u32>,
    edges: Vec<(u32, u32)>,
    enabled: Vec<Enabled<'a>>,
}

/// The reductions of a group that holds everyone whom a member waits for.
pub struct StubbornSet<'a> {
    pub reductions: Vec<Reduction>,
    /// The receiver of the longest queue that one of them adds to, and that queue's length.
    pub backlog: Option<(Party<'a>, usize)>,
}

impl<'a> Waits<'a> {
    pub fn new(
        running: &Running<'a>,
        clusters: &Clusters<'a, '_>,
        budget: &mut Budget,
    ) -> Bounded<Self> {
        let program = clusters.program;
        let threads = running.threads.iter().map(|thread| Party::Thread(thread.id));
        let mut waits = Waits {
            numbers: threads.zip(0..).collect(),
            edges: Vec::new(),
            enabled: Vec::new(),
        };
        for thread in &running.threads {
            for (session, role) in thread.endpoints(program) {
                waits.add_endpoint(running, (session, role), Party::Thread(thread.id));
            }
            for branch in thread.branches(program) {
                waits.add_branch(running, thread, branch, clusters);
            }
            waits.add_seats(thread, clusters);
        }
        for (session, posted) in running.in_flight() {
            for datum in &posted.values {
                if let Datum::Endpoint(carried, role) = *datum {
                    let receiver = Party::Endpoint(session.id, posted.ends[1]);
                    waits.add_endpoint(running, (carried, role), receiver);
                }
            }
        }
        budget.spend(cost::EDGE * waits.edges.len())?;
        let mut piles: FxHashMap<_, u32> = FxHashMap::default();
        for thread in running
            .threads
            .iter()
            .filter(|thread| program.seat(thread.term).is_some())
        {
            *piles.entry(thread.term).or_default() += 1;
        }
        for reduction in running.reductions(program) {
            budget.spend(cost::EDGE)?;
            let posting = running.posting(&reduction, program);
            let receiver =
                posting.map(|(session, [_, to], _)| Party::Endpoint(session, to));
            let backlog = receiver.zip(running.backlog(&reduction, program));
            let owner = match &reduction {
                Reduction::Open(places) => running.initiator(places, program),
                _ => reduction.places()[0].0,
            };
            budget.spend(reduction.places().len() / cost::READS_PER_STEP)?;
            let weight = match (&reduction, backlog) {
                (Reduction::Open(_), _) => {
                    OPENING_WEIGHT + running.threads.len() as u32
                        - piles[&running.thread(owner).term]
                }
                (_, Some((_, length))) => BACKLOG_WEIGHT
                    .saturating_mul(length as u32)
                    .saturating_add(SEND_WEIGHT),
                (_, None) => 1,
            };
            let owner = running.position(owner) as u32;
            waits.enabled.push(Enabled { reduction, owner, weight, backlog });
        }
        Ok(waits)
    }

    fn add(&mut self, waiting: Party<'a>, awaited: Party<'a>) {
        let [from, to] = [waiting, awaited].map(|party| {
            let fresh = self.numbers.len() as u32;
            *self.numbers.entry(party).or_insert(fresh)
        });
        self.edges.push((from, to));
    }

    fn add_endpoint(
        &mut self,
        running: &Running<'a>,
        (session, role): (SessionId, &'a str),
        holder: Party<'a>,
    ) {
        self.add(Party::Endpoint(session, role), holder);
        if running.network.has_queues() {
            self.add(Party::Session(session), holder);
        }
    }

    fn add_seats(&mut self, thread: &Thread<'a>, clusters: &Clusters<'a, '_>) {
        let (program, own) = (clusters.program, Party::Thread(thread.id));
        let future = match program.is_replicated(thread.term) {
            true => program.children(thread.term)[0],
            false => thread.term,
        };
        for seat in clusters.seats.of(future) {
            self.add(Party::Seat(*seat), own);
        }
        if let Some(seat) = program.seat(thread.term) {
            for other in program.table(seat).filter(|other| *other != seat) {
                self.add(own, Party::Seat(other));
            }
        }
    }

    fn add_branch(
        &mut self,
        running: &Running<'a>,
        thread: &Thread<'a>,
        branch: &Prefix<'a>,
        clusters: &Clusters<'a, '_>,
    ) {
        let (program, network) = (clusters.program, running.network);
        let own = Party::Thread(thread.id);
        if let Some((id, role)) = thread.subject(branch).filter(|_| network.has_queues())
        {
            self.add(own, Party::Endpoint(id, role));
            // Among more than two, a partner that is left out depends on the session's state.
            let system = running.session(id).system(program);
            if branch.peer.is_none()
                && system.is_some_and(|system| system.locals.len() > 2)
            {
                self.add(own, Party::Session(id));
            }
        }
        let Some((id, ends @ [from, to])) = running.direction(thread, branch, program)
        else {
            return;
        };
        let (session, queue) =
            (running.session(id), SessionQueue::of(ends, branch.label, network));
        match (queue, branch.sends()) {
            (None, true) => self.add(own, Party::Endpoint(id, to)),
            (Some(SessionQueue::Mailbox(_)), true) => writers(session, to, clusters)
                .into_iter()
                .for_each(|writer| self.add(own, writer)),
            (Some(_), true) => {}
            // In a bag, a later message with other values could be taken first.
            (Some(SessionQueue::Bag(..)), false)
                if branch.arity() == 0
                    && running.receivable(id, ends, branch).next().is_some() => {}
            (Some(SessionQueue::Channel(_) | SessionQueue::Mailbox(_)), false)
                if session.contents(queue, network).next().is_some() => {}
            (_, false) => self.add(own, Party::Endpoint(id, from)),
        }
    }

    /// The smallest stubborn set, which is empty only if nothing can happen.
    pub fn fewest(&self) -> Vec<Reduction> {
        let mut weights = vec![0u32; self.numbers.len()];
        for Enabled { owner, weight, .. } in &self.enabled {
            weights[*owner as usize] = weights[*owner as usize].saturating_add(*weight);
        }
        self.within(&stubborn_group(&weights, &self.edges)).reductions
    }

    /// The least stubborn set that holds `party`.
    pub fn around(&self, party: Party<'a>) -> StubbornSet<'a> {
        let number = self.numbers.get(&party).map(|number| *number as usize);
        let reversed = self.edges.iter().map(|(from, to)| (*to, *from));
        let backwards = Backwards::new(self.numbers.len(), reversed);
        self.within(&backwards.can_reach(|other| Some(other) == number))
    }

    fn within(&self, group: &[bool]) -> StubbornSet<'a> {
        let kept = || self.enabled.iter().filter(|enabled| group[enabled.owner as usize]);
        StubbornSet {
            reductions: kept().map(|enabled| enabled.reduction.clone()).collect(),
            backlog: kept()
                .filter_map(|enabled| enabled.backlog)
                .max_by_key(|(_, length)| *length),
        }
    }
}

/// Who may write to the mailbox of `receiver`. Only in a program that keeps to its types
/// does the session's system tell.
fn writers<'a>(
    session: &Session<'a>,
    receiver: &str,
    clusters: &Clusters<'a, '_>,
) -> Vec<Party<'a>> {
    let system = session.system(clusters.program);
    let Some(system) = system.filter(|_| clusters.guarantees.keeps_to_types) else {
        return vec![Party::Session(session.id)];
    };
    let (alphabet, receiver) = (&system.alphabet, system.alphabet.role(receiver));
    let ends = alphabet.letters().map(|letter| alphabet.ends(letter));
    let mut senders: Vec<_> = ends
        .filter(|[_, to]| Some(*to) == receiver)
        .map(|[from, _]| from)
        .collect();
    senders.sort_unstable();
    senders.dedup();
    senders
        .into_iter()
        .map(|role| Party::Endpoint(session.id, alphabet.name(role)))
        .collect()
}

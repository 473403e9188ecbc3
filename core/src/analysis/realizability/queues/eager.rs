//! Whether a system settles, from its eager runs, after Di Giusto, Germerie Guizouarn and
//! Lozes, *Towards Generalised Half-Duplex Systems*.
//!
//! An eager run either delivers a message at once, through an empty queue, or leaves it
//! in its queue for good. Only the first message of such a blocked queue matters, so the
//! states are finitely many, with no bound on the queues. The shortest run that is no
//! reordering of an eager one is an eager one and then one receive: a *crossing*. With no
//! crossing, eager runs reach every configuration with every set of first messages. The
//! states can be exponentially many, even for four participants.
//!
//! Leaving a message in a queue of its own sender's affects nobody else, so it can be put
//! off until just before that sender's next move. If there is no next move, and the
//! receiver is sure to be able to take the message, it shows no fault, and is never tried.
//! So senders that race to one receiver and then wait add nothing to the configurations
//! that a rendezvous reaches.

use rustc_hash::FxHashMap;

use crate::base::automata::{Backwards, Edge, Letter, Node, Search, State};
use crate::base::budget::{Bounded, Budget, cost};
use crate::model::network::search::Halts;
use crate::model::network::{Move, Semantics, Snapshot};
use crate::model::protocol::RoleSet;

/// The steps for sorting one edge of the search, and again for following it backwards.
const BACKWARD_EDGE_COST: usize = 4;

#[derive(Debug, PartialEq, Eq)]
pub enum Fault {
    /// No rendezvous run orders these messages as this run does.
    Crossing(Vec<Move>),
    /// After this run a message can never be received. Either its receiver's own
    /// automaton shows that, or it is true of every queue's first message.
    Unread(Vec<Move>),
}

/// A letter, and whether it is delivered. A pick always is.
type EagerMove = (Letter, bool);

/// A message that was left first in its queue, and all that has to come after it.
#[derive(Clone)]
struct BlockedMessage {
    letter: Letter,
    roles: RoleSet,
    /// The marked mailboxes. Other kinds of queue need no marks: each has one sender, who
    /// is marked whenever the queue would be.
    mailboxes: RoleSet,
}

struct EagerSearch<'a> {
    semantics: Semantics<'a>,
    /// A key is the watched letter plus one and its marks, or else 0, and then a snapshot
    /// with the first message of each queue.
    search: Search<EagerMove>,
    /// The edges between the nodes that watch nothing, backwards.
    edges: Vec<(Node, Node)>,
    /// For each letter asked about, the states from which its receiver can come to accept
    /// it.
    can_accept: FxHashMap<Letter, Vec<bool>>,
    /// The same, if the receiver may only send and pick on the way.
    can_accept_unaided: FxHashMap<Letter, Vec<bool>>,
}

enum Interruption<T> {
    Crossing(Vec<Move>),
    Visitor(T),
}

/// Finds a run which shows that the system does not settle. A crossing that `is_telling`
/// rejects is returned only if no other fault is found.
pub fn fault(
    semantics: Semantics,
    mut is_telling: impl FnMut(&[Move], &mut Budget) -> Bounded<bool>,
    budget: &mut Budget,
) -> Bounded<Option<Fault>> {
    let (mut explorer, mut passed_over) = (EagerSearch::new(semantics, budget)?, None);
    let mut blocked: Vec<(Node, Letter, bool)> = Vec::new();
    loop {
        let stop = explorer.explore(budget, |explorer, node, snapshot, budget| {
            for head in &snapshot.in_flight {
                if !explorer.may_come_to_accept(*head, snapshot, budget)? {
                    return Ok(Some(Fault::Unread(explorer.run_to(node))));
                }
                blocked.push((node, *head, explorer.accepts(*head, snapshot)));
            }
            Ok(None)
        })?;
        match stop {
            Some(Interruption::Visitor(fault)) => return Ok(Some(fault)),
            Some(Interruption::Crossing(run)) if is_telling(&run, budget)? => {
                return Ok(Some(Fault::Crossing(run)));
            }
            Some(Interruption::Crossing(run)) => {
                _ = passed_over.get_or_insert(Fault::Crossing(run))
            }
            None if passed_over.is_some() => return Ok(passed_over),
            None => return explorer.unread(blocked, budget),
        }
    }
}

/// The ways in which the system can halt. The answer is exhaustive unless there is a
/// crossing.
pub fn halts(semantics: Semantics, budget: &mut Budget) -> Bounded<Halts> {
    let mut finish = None;
    let stop = EagerSearch::new(semantics, budget)?.explore(
        budget,
        |explorer, node, snapshot, _| {
            if finish.is_none()
                && semantics.is_final(snapshot)
                && semantics.moves(snapshot).is_empty()
            {
                finish = Some(explorer.run_to(node));
            }
            Ok(semantics.is_deadlock(snapshot).then(|| explorer.run_to(node)))
        },
    )?;
    Ok(match stop {
        Some(Interruption::Visitor(run)) => {
            Halts { deadlock: Some(run), ..Halts::default() }
        }
        _ => Halts {
            deadlock: None,
            finish,
            is_exhaustive: stop.is_none(),
        },
    })
}

impl<'a> EagerSearch<'a> {
    fn new(semantics: Semantics<'a>, budget: &mut Budget) -> Bounded<Self> {
        let search = Search::new(&key(None, &semantics.initial()), budget)?;
        Ok(EagerSearch {
            semantics,
            search,
            edges: Vec::new(),
            can_accept: FxHashMap::default(),
            can_accept_unaided: FxHashMap::default(),
        })
    }

    /// Goes on breadth first until a crossing, or until `visit` finds something in a
    /// state.
    fn explore<T>(
        &mut self,
        budget: &mut Budget,
        mut visit: impl FnMut(&mut Self, Node, &Snapshot, &mut Budget) -> Bounded<Option<T>>,
    ) -> Bounded<Option<Interruption<T>>> {
        let (semantics, mut current) = (self.semantics, Vec::new());
        while let Some(node) = self.search.next(&mut current) {
            let (watch, snapshot) = self.decode(&current);
            budget.spend(
                cost::NODE + current.len() + semantics.offers(&snapshot).count(),
            )?;
            match &watch {
                None => {
                    if let Some(found) = visit(self, node, &snapshot, budget)? {
                        return Ok(Some(Interruption::Visitor(found)));
                    }
                }
                Some(BlockedMessage { letter, roles, .. }) => {
                    if roles.contains(semantics.alphabet().ends(*letter)[1])
                        && self.accepts(*letter, &snapshot)
                    {
                        let run =
                            [self.run_to(node), vec![Move::Receive(*letter)]].concat();
                        return Ok(Some(Interruption::Crossing(run)));
                    }
                }
            }
            for (taken, next) in self.successors(&snapshot, budget)? {
                budget.spend(cost::NODE + current.len() / cost::READS_PER_STEP)?;
                let watch = match &watch {
                    Some(watch) => Some(watch.clone().after(taken, semantics)),
                    None => {
                        let (reached, _) =
                            self.search.reach(node, taken, &key(None, &next), budget)?;
                        self.edges.push((reached, node));
                        let blocks = next.in_flight.len() > snapshot.in_flight.len();
                        blocks.then(|| BlockedMessage::of(taken.0, semantics))
                    }
                };
                if let Some(watch) = watch
                    && self.may_come_to_accept(watch.letter, &next, budget)?
                {
                    self.search.reach(node, taken, &key(Some(&watch), &next), budget)?;
                }
            }
        }
        Ok(None)
    }

    fn successors(
        &mut self,
        snapshot: &Snapshot,
        budget: &mut Budget,
    ) -> Bounded<Vec<(EagerMove, Snapshot)>> {
        let (semantics, mut successors) = (self.semantics, Vec::new());
        for (sender, offered) in semantics.offers(snapshot) {
            let (Move::Send(letter) | Move::Exchange(letter)) = offered else { continue };
            let mut left = snapshot.clone();
            let target = semantics.system.target(&snapshot.states, sender, letter);
            left.states[sender.index()] = target.expect("the sender offers it");
            let (is_pick, queue) = (
                semantics.alphabet().is_pick(letter),
                semantics.contents(snapshot, letter),
            );
            if is_pick || !queue.is_empty() {
                successors.push(((letter, is_pick), left));
                continue;
            }
            let receiver = semantics.alphabet().partner(letter, sender);
            if let Some(state) =
                semantics.system.target(&snapshot.states, receiver, letter)
            {
                let mut delivered = left.clone();
                delivered.states[receiver.index()] = state;
                successors.push(((letter, true), delivered));
                // A receiver that can do nothing else would only stand still, and the
                // others can do no less once it has the message.
                let mut offers =
                    semantics.system.offers(&snapshot.states, receiver).iter();
                if offers
                    .all(|edge| semantics.queue(edge.letter) == semantics.queue(letter))
                {
                    continue;
                }
            }
            if !self.can_be_put_off(letter, &left, budget)? {
                left.in_flight.insert(queue.start, letter);
                successors.push(((letter, false), left));
            }
        }
        Ok(successors)
    }

    /// Whether there is no need yet to leave `letter` first in its queue. In `left`, its
    /// sender has moved on.
    fn can_be_put_off(
        &mut self,
        letter: Letter,
        left: &Snapshot,
        budget: &mut Budget,
    ) -> Bounded<bool> {
        let (system, alphabet) = (self.semantics.system, self.semantics.alphabet());
        let [sender, receiver] = alphabet.ends(letter);
        let is_not_due = |edge: &Edge| {
            let writer = alphabet.ends(edge.letter)[0];
            writer != sender
                && system.target(&left.states, writer, edge.letter).is_none()
                && !left.in_flight.contains(&edge.letter)
        };
        if self.semantics.mailbox(letter).is_some()
            || !system.offers(&left.states, sender).iter().all(is_not_due)
        {
            return Ok(false);
        }
        // The receiver may have put off a send of its own, so the states after its sends
        // count too.
        let offers = system.offers(&left.states, receiver).iter();
        let sends = offers.filter(|edge| !alphabet.is_received_by(edge.letter, receiver));
        for state in sends.map(|edge| edge.to).chain([left.states[receiver.index()]]) {
            if !self.accepts_unaided(letter, state, budget)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether the receiver can get from `state` to `letter` without any other receive.
    fn accepts_unaided(
        &mut self,
        letter: Letter,
        state: State,
        budget: &mut Budget,
    ) -> Bounded<bool> {
        let alphabet = self.semantics.alphabet();
        let receiver = alphabet.ends(letter)[1];
        let local = self.semantics.system.local(receiver);
        if local.step(state, letter).is_some() {
            return Ok(true);
        }
        let is_known = self.can_accept_unaided.contains_key(&letter);
        budget.spend(if is_known { 1 } else { local.size() })?;
        let can_accept = self.can_accept_unaided.entry(letter).or_insert_with(|| {
            let own_moves = (local.all_edges())
                .filter(|(_, edge)| !alphabet.is_received_by(edge.letter, receiver))
                .map(|(from, edge)| (from, edge.to));
            Backwards::new(local.len(), own_moves)
                .can_reach(|state| local.step(state as State, letter).is_some())
        });
        Ok(can_accept[state as usize])
    }

    /// The first state from which none of its first messages can come to be accepted.
    /// `blocked` has each node's first messages, in order of node, and whether it accepts
    /// them.
    fn unread(
        mut self,
        blocked: Vec<(Node, Letter, bool)>,
        budget: &mut Budget,
    ) -> Bounded<Option<Fault>> {
        budget.spend(BACKWARD_EDGE_COST * self.edges.len())?;
        self.edges.sort_unstable();
        let mut is_read: Vec<bool> =
            blocked.iter().map(|(.., accepts)| *accepts).collect();
        let mut pending: Vec<usize> =
            (0..blocked.len()).filter(|at| is_read[*at]).collect();
        while let Some(at) = pending.pop() {
            let (node, head, _) = blocked[at];
            let first = self.edges.partition_point(|(to, _)| *to < node);
            for (_, from) in self.edges[first..].iter().take_while(|(to, _)| *to == node)
            {
                budget.spend(BACKWARD_EDGE_COST)?;
                let start = blocked.partition_point(|(other, ..)| other < from);
                let mut heads =
                    (start..blocked.len()).take_while(|entry| blocked[*entry].0 == *from);
                if let Some(earlier) =
                    heads.find(|entry| blocked[*entry].1 == head && !is_read[*entry])
                {
                    is_read[earlier] = true;
                    pending.push(earlier);
                }
            }
        }
        let entries: Vec<_> = blocked.iter().zip(is_read).collect();
        let mut states = entries.chunk_by(|a, b| a.0.0 == b.0.0);
        let stuck = states.find(|heads| heads.iter().all(|(_, is_read)| !is_read));
        Ok(stuck.map(|heads| Fault::Unread(self.run_to(heads[0].0.0))))
    }

    fn accepts(&self, letter: Letter, snapshot: &Snapshot) -> bool {
        let receiver = self.semantics.alphabet().ends(letter)[1];
        self.semantics
            .system
            .target(&snapshot.states, receiver, letter)
            .is_some()
    }

    /// Whether the receiver's own automaton can still get to `letter`.
    fn may_come_to_accept(
        &mut self,
        letter: Letter,
        snapshot: &Snapshot,
        budget: &mut Budget,
    ) -> Bounded<bool> {
        let receiver = self.semantics.alphabet().ends(letter)[1];
        let local = self.semantics.system.local(receiver);
        budget.spend(if self.can_accept.contains_key(&letter) {
            1
        } else {
            local.size()
        })?;
        let can_accept = self.can_accept.entry(letter).or_insert_with(|| {
            local.can_reach(|state| local.step(state, letter).is_some())
        });
        Ok(can_accept[snapshot.states[receiver.index()] as usize])
    }

    fn run_to(&self, node: Node) -> Vec<Move> {
        let moves = |(letter, is_delivered): EagerMove| match is_delivered {
            true => self.semantics.embed(&[letter]),
            false => vec![Move::Send(letter)],
        };
        self.search.path_to(node).into_iter().flat_map(moves).collect()
    }

    fn decode(&self, key: &[u32]) -> (Option<BlockedMessage>, Snapshot) {
        let system = self.semantics.system;
        let Some(letter) = key[0].checked_sub(1).map(Letter) else {
            return (None, Snapshot::from_key(&key[1..], system));
        };
        let words = system.locals.len().div_ceil(32);
        let [roles, mailboxes] =
            [1, 1 + words].map(|at| RoleSet(key[at..at + words].to_vec()));
        (
            Some(BlockedMessage { letter, roles, mailboxes }),
            Snapshot::from_key(&key[1 + 2 * words..], system),
        )
    }
}

fn key(watch: Option<&BlockedMessage>, snapshot: &Snapshot) -> Vec<u32> {
    match watch {
        None => [&[0], &snapshot.key()[..]].concat(),
        Some(watch) => [
            &[watch.letter.0 + 1],
            &watch.roles.0[..],
            &watch.mailboxes.0,
            &snapshot.key(),
        ]
        .concat(),
    }
}

impl BlockedMessage {
    fn of(letter: Letter, semantics: Semantics) -> BlockedMessage {
        let nobody = RoleSet::empty(semantics.alphabet());
        BlockedMessage { letter, roles: nobody.clone(), mailboxes: nobody }
            .marking((letter, false), semantics)
    }

    /// A move touches its sender, its queue and, if it is delivered, its receiver. If any
    /// of those is marked, all are from then on.
    fn after(
        self,
        taken @ (letter, is_delivered): EagerMove,
        semantics: Semantics,
    ) -> BlockedMessage {
        let [from, to] = semantics.alphabet().ends(letter);
        let is_touched = self.roles.contains(from)
            || (is_delivered && self.roles.contains(to))
            || semantics
                .mailbox(letter)
                .is_some_and(|mailbox| self.mailboxes.contains(mailbox));
        if is_touched { self.marking(taken, semantics) } else { self }
    }

    fn marking(
        mut self,
        (letter, is_delivered): EagerMove,
        semantics: Semantics,
    ) -> BlockedMessage {
        let [from, to] = semantics.alphabet().ends(letter);
        self.roles = self.roles.with([from, if is_delivered { to } else { from }]);
        semantics
            .mailbox(letter)
            .into_iter()
            .for_each(|mailbox| _ = self.mailboxes.insert(mailbox));
        self
    }
}

//! The reductions, up to structural congruence. The reducer ignores types, so ill-typed
//! programs run too.
//!
//! A running program is kept in normal form: its sessions outermost, and a list of
//! threads, each a choice, an `if`, an `accept` or a `request` with the values of its free
//! names. Calls are unfolded at once. Over queues, each session holds its messages in flight. A session is
//! collected once nothing mentions it and its queues are empty.

mod reductions;
mod services;
mod session;

use rustc_hash::{FxHashMap, FxHashSet};

pub use self::reductions::Reduction;
pub use self::session::{MessageId, Posted, Session, SessionQueue};
use super::evaluate::{Datum, Environment, Failure, SessionId, look_up, value_of};
use crate::model::program::{Prefix, Program, Term, Use};
use crate::model::run::Network;
use crate::model::system::System;
use crate::syntax::tree::{ItemId, ProcessId};

/// The number that a thread is shown with, from 1.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ThreadId(pub u32);

#[derive(Debug, Clone)]
pub struct Thread<'a> {
    pub id: ThreadId,
    /// A choice, an `if`, an `accept`, a `request`, or a call that cannot be made and so is
    /// stuck for good.
    pub term: ProcessId,
    pub environment: Environment<'a>,
    /// An expression at the top of the term that has no value. It stops the thread.
    pub failure: Option<Failure>,
}

#[derive(Debug, Clone, Default)]
pub struct Running<'a> {
    pub network: Network,
    /// In the order of their numbers, like the sessions.
    pub threads: Vec<Thread<'a>>,
    pub sessions: Vec<Session<'a>>,
    /// How many sessions of each name have been opened. This serves only to name the next
    /// one.
    opened: FxHashMap<&'a str, u32>,
    pub(super) last_thread: ThreadId,
    last_session: SessionId,
    pub(super) last_message: MessageId,
}

/// What a step did besides exchanging a message.
#[derive(Default)]
pub struct Effects<'a> {
    pub unfolded: Vec<&'a str>,
    pub opened: Vec<Session<'a>>,
    pub collected: Vec<Session<'a>>,
}

impl<'a> Thread<'a> {
    pub fn branches<'p>(&self, program: &'p Program<'a>) -> &'p [Prefix<'a>] {
        match program.term(self.term) {
            Term::Choice(branches) if self.failure.is_none() => branches,
            _ => &[],
        }
    }

    pub fn value(&self, mention: Use<'a>) -> Datum<'a> {
        value_of(mention, &self.environment)
    }

    /// The session and the participant that a branch acts as.
    pub fn subject(&self, branch: &Prefix<'a>) -> Option<(SessionId, &'a str)> {
        match self.value(branch.subject) {
            Datum::Endpoint(session, role) => Some((session, role)),
            _ => None,
        }
    }

    pub fn sessions(&self) -> impl Iterator<Item = SessionId> {
        self.environment.iter().filter_map(|(_, datum)| datum.session())
    }

    /// The endpoints that the thread holds.
    pub fn endpoints(
        &self,
        program: &Program<'a>,
    ) -> impl Iterator<Item = (SessionId, &'a str)> {
        program.free(self.term).filter_map(|(slot, _)| {
            match look_up(slot, &self.environment) {
                Datum::Endpoint(session, role) => Some((session, role)),
                _ => None,
            }
        })
    }
}

impl<'a> Program<'a> {
    /// The normal form of a process, and the sessions that reaching it opened.
    pub fn start(&self, item: ItemId, network: Network) -> (Running<'a>, Effects<'a>) {
        let (mut running, mut effects) =
            (Running { network, ..Running::default() }, Effects::default());
        if let Some(definition) = self.definitions.get(&item) {
            running.spawn(self, None, definition.body, Vec::new(), &mut effects);
        }
        running.collect(&mut effects);
        (running, effects)
    }
}

impl<'a> Running<'a> {
    pub fn thread(&self, id: ThreadId) -> &Thread<'a> {
        &self.threads[self.position(id)]
    }

    /// Where a thread stands among the threads.
    pub fn position(&self, id: ThreadId) -> usize {
        self.threads.partition_point(|thread| thread.id < id)
    }

    pub fn has_failure(&self) -> bool {
        self.threads.iter().any(|thread| thread.failure.is_some())
    }

    pub fn session(&self, id: SessionId) -> &Session<'a> {
        &self.sessions[self.sessions.partition_point(|session| session.id < id)]
    }

    /// A branch's session, the participant that it acts as, and its partner.
    pub fn ends(
        &self,
        thread: &Thread<'a>,
        branch: &Prefix<'a>,
        program: &Program<'a>,
    ) -> Option<(SessionId, [&'a str; 2])> {
        let (session, role) = thread.subject(branch)?;
        Some((
            session,
            [
                role,
                branch
                    .peer
                    .or_else(|| self.session(session).partner_of(role, program))?,
            ],
        ))
    }

    /// A branch's session, and the sender and the receiver of its message.
    pub fn direction(
        &self,
        thread: &Thread<'a>,
        branch: &Prefix<'a>,
        program: &Program<'a>,
    ) -> Option<(SessionId, [&'a str; 2])> {
        let (session, [own, peer]) = self.ends(thread, branch, program)?;
        Some((session, if branch.sends() { [own, peer] } else { [peer, own] }))
    }

    /// The messages in flight, session by session.
    pub fn in_flight(&self) -> impl Iterator<Item = (&Session<'a>, &Posted<'a>)> {
        let sessions = self.sessions.iter();
        sessions.flat_map(|session| {
            session.in_flight.iter().map(move |posted| (session, posted))
        })
    }

    pub fn message(&self, id: MessageId) -> Option<(&Session<'a>, &Posted<'a>)> {
        self.in_flight().find(|(_, posted)| posted.id == id)
    }

    /// The sessions that `threads` can come to use, in order: those that they mention, and
    /// those with an endpoint in a queue of one of these.
    pub fn within_reach(&self, threads: &[Thread<'a>]) -> Vec<SessionId> {
        let mut pending: Vec<SessionId> =
            threads.iter().flat_map(Thread::sessions).collect();
        let mut reached = FxHashSet::default();
        while let Some(id) = pending.pop() {
            if reached.insert(id) {
                pending
                    .extend(self.session(id).in_flight.iter().flat_map(Posted::sessions));
            }
        }
        let mut reached = Vec::from_iter(reached);
        reached.sort_unstable();
        reached
    }

    /// The messages in sessions that no thread can come to use. Nobody will read them.
    pub fn abandoned(&self) -> Vec<MessageId> {
        if self.in_flight().next().is_none() {
            return Vec::new();
        }
        let reached = self.within_reach(&self.threads);
        let lost = self
            .in_flight()
            .filter(|(session, _)| reached.binary_search(&session.id).is_err());
        lost.map(|(_, posted)| posted.id).collect()
    }

    /// These threads and their sessions, as a program of their own.
    pub fn only(&self, threads: &[ThreadId]) -> Running<'a> {
        let mut threads: Vec<Thread> =
            threads.iter().map(|id| self.thread(*id).clone()).collect();
        threads.sort_by_key(|thread| thread.id);
        let sessions = self.within_reach(&threads).into_iter();
        Running {
            sessions: sessions.map(|id| self.session(id).clone()).collect(),
            threads,
            opened: FxHashMap::default(),
            ..*self
        }
    }

    pub fn reduce(
        &mut self,
        reduction: &Reduction,
        program: &Program<'a>,
    ) -> Effects<'a> {
        if let Reduction::Open(places) = reduction {
            return self.open_service(places, program);
        }
        let carried = self.carried(reduction, program);
        self.transmit(reduction, &carried, program);
        let mut effects = Effects::default();
        for &(id, at) in reduction.places() {
            let thread = self.threads.remove(self.position(id));
            let variables = thread
                .branches(program)
                .get(at)
                .into_iter()
                .flat_map(Prefix::variables);
            let (next, mut environment) =
                (program.children(thread.term)[at], thread.environment);
            environment
                .extend(variables.map(|slot| slot.binder).zip(carried.iter().copied()));
            self.spawn(program, Some(id), next, environment, &mut effects);
        }
        self.collect(&mut effects);
        effects
    }

    /// Does to the session of a message what `reduction` does: to its queues, and to the
    /// states of its types.
    fn transmit(
        &mut self,
        reduction: &Reduction,
        values: &[Datum<'a>],
        program: &Program<'a>,
    ) {
        let (id, at) = reduction.places()[0];
        let thread = self.thread(id);
        let Some(branch) = thread.branches(program).get(at) else { return };
        let Some((session, ends)) = self.direction(thread, branch, program) else {
            return;
        };
        let position = self.sessions.partition_point(|other| other.id < session);
        let (session, label) = (&mut self.sessions[position], branch.label);
        match reduction {
            Reduction::Exchange(_) => {
                session.follow(session.letter(ends, label, program), &ends, program)
            }
            Reduction::Send(_) => {
                let letter = session.letter(ends, label, program);
                session.follow(letter, &ends[..1], program);
                self.last_message.0 += 1;
                let (id, values) = (self.last_message, values.to_vec());
                session.in_flight.push(Posted {
                    id,
                    ends,
                    label,
                    values,
                    letter,
                    span: branch.span,
                });
            }
            Reduction::Receive(_, id) => {
                let at = session.in_flight.partition_point(|posted| posted.id < *id);
                let letter = session.in_flight.remove(at).letter;
                session.follow(letter, &ends[1..], program);
            }
            Reduction::If(_) | Reduction::Open(_) => {}
        }
    }

    /// Adds `term` in normal form. Its first thread keeps the number `id`.
    fn spawn(
        &mut self,
        program: &Program<'a>,
        mut id: Option<ThreadId>,
        term: ProcessId,
        environment: Environment<'a>,
        effects: &mut Effects<'a>,
    ) {
        let mut pending = vec![(term, environment)];
        while let Some((term, mut environment)) = pending.pop() {
            match program.term(term) {
                Term::Zero => {}
                Term::Parallel(threads) => {
                    pending.extend(threads.iter().rev().map(|thread| {
                        (*thread, restricted(&environment, *thread, program))
                    }));
                }
                Term::New { session, item, body, .. } => {
                    effects.opened.push(self.open(
                        session.name,
                        session.is_binary,
                        *item,
                        program,
                    ));
                    environment.push((session.binder, Datum::Session(self.last_session)));
                    pending.push((*body, environment));
                }
                kind => {
                    let values: Result<Vec<Datum>, Failure> = match kind {
                        Term::If { condition, .. } => {
                            program.test(*condition, &environment).map(|_| Vec::new())
                        }
                        _ => program
                            .operands(term)
                            .into_iter()
                            .map(|operand| program.evaluate(operand, &environment))
                            .collect(),
                    };
                    let failure = values.as_ref().err().copied();
                    if let Term::Call { name, .. } = kind
                        && let Some(callee) = program.callee(kind)
                        && let Ok(values) = values
                    {
                        let binders =
                            callee.parameters.iter().map(|(slot, _)| slot.binder);
                        pending.push((callee.body, binders.zip(values).collect()));
                        effects.unfolded.push(&name.text);
                        continue;
                    }
                    self.last_thread.0 += u32::from(id.is_none());
                    let id = id.take().unwrap_or(self.last_thread);
                    let thread = Thread {
                        id,
                        term,
                        environment: restricted(&environment, term, program),
                        failure,
                    };
                    self.threads.insert(
                        self.threads.partition_point(|other| other.id < id),
                        thread,
                    );
                }
            }
        }
    }

    fn open(
        &mut self,
        name: &'a str,
        is_binary: bool,
        item: Option<ItemId>,
        program: &Program<'a>,
    ) -> Session<'a> {
        let opened = self.opened.entry(name).or_default();
        (*opened, self.last_session) = (*opened + 1, SessionId(self.last_session.0 + 1));
        let id = self.last_session;
        let configuration =
            item.and_then(|item| program.model.system(item)).map(System::initial);
        self.sessions.push(Session {
            id,
            name,
            earlier: *opened - 1,
            is_binary,
            item,
            configuration,
            in_flight: Vec::new(),
        });
        self.session(id).clone()
    }

    fn collect(&mut self, effects: &mut Effects<'a>) {
        let mut live: FxHashSet<SessionId> =
            self.threads.iter().flat_map(Thread::sessions).collect();
        for (session, posted) in self.in_flight() {
            live.extend(posted.sessions().chain([session.id]));
        }
        effects
            .collected
            .extend(self.sessions.extract_if(.., |session| !live.contains(&session.id)));
    }
}

fn restricted<'a>(
    environment: &Environment<'a>,
    term: ProcessId,
    program: &Program<'a>,
) -> Environment<'a> {
    let found = program.free(term).filter_map(|(slot, _)| {
        environment
            .binary_search_by_key(&slot.binder, |(binder, _)| *binder)
            .ok()
    });
    let mut kept: Environment = found.map(|at| environment[at]).collect();
    kept.dedup_by_key(|(binder, _)| *binder);
    kept
}

//! The reductions, up to structural congruence. The reducer ignores types, so ill-typed
//! programs run too.
//!
//! A running program is kept in normal form: its sessions outermost, and a list of
//! threads, each a choice with the values of its free names. Calls are unfolded at once,
//! and a session that no thread mentions is collected.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{BinderId, Operand, Prefix, Program, Slot, Term, Use};
use crate::run::Step;
use crate::syntax::tree::{Constant, ItemId, ProcessId};
use crate::system::{Configuration, System};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SessionId(u32);

/// The number that a thread is shown with, from 1.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ThreadId(pub u32);

/// What a name stands for in a running program.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Datum<'a> {
    Session(SessionId),
    Endpoint(SessionId, &'a str),
    Constant(&'a Constant),
    /// What an unknown name stands for.
    Nothing,
}

#[derive(Debug, Clone)]
pub struct Thread<'a> {
    pub id: ThreadId,
    /// A choice, or a call that reaches no definition and so is stuck for good.
    pub term: ProcessId,
    /// The values of the term's free names, by binder, in order.
    pub environment: Environment<'a>,
}

pub type Environment<'a> = Vec<(BinderId, Datum<'a>)>;

#[derive(Debug, Clone)]
pub struct Session<'a> {
    pub id: SessionId,
    name: &'a str,
    /// How many sessions of this name came before it.
    earlier: u32,
    pub item: Option<ItemId>,
    /// Where its system stands, unless the program has done something that the system
    /// does not allow.
    pub configuration: Option<Configuration>,
}

#[derive(Debug, Clone, Default)]
pub struct Running<'a> {
    /// In the order of their numbers, like the sessions.
    pub threads: Vec<Thread<'a>>,
    pub sessions: Vec<Session<'a>>,
    /// How many sessions of each name there have been. It serves only to name the next
    /// one.
    opened: FxHashMap<&'a str, u32>,
    pub(super) last_thread: ThreadId,
    last_session: SessionId,
}

/// One use of rule PR-exc: a thread and one of its branches on each side.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Exchange {
    pub sender: (ThreadId, usize),
    pub receiver: (ThreadId, usize),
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
        if let Term::Choice(branches) = program.term(self.term) { branches } else { &[] }
    }

    pub fn value(&self, mention: Use<'a>) -> Datum<'a> {
        evaluate(Operand::Use(mention), &self.environment)
    }

    /// The session and the participant that a branch acts as.
    pub fn subject(&self, branch: &Prefix<'a>) -> Option<(SessionId, &'a str)> {
        match self.value(branch.subject) {
            Datum::Endpoint(session, role) => Some((session, role)),
            _ => None,
        }
    }

    pub fn sessions(&self) -> impl Iterator<Item = SessionId> {
        self.environment.iter().filter_map(|(_, datum)| match datum {
            Datum::Session(session) | Datum::Endpoint(session, _) => Some(*session),
            _ => None,
        })
    }

    /// The endpoints that it holds.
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

pub(super) fn look_up<'a>(slot: Slot<'a>, environment: &Environment<'a>) -> Datum<'a> {
    match (
        environment
            .binary_search_by_key(&slot.binder, |(binder, _)| *binder)
            .map(|at| environment[at].1),
        slot.role,
    ) {
        (Ok(Datum::Session(session)), Some(role)) => Datum::Endpoint(session, role),
        (Ok(datum), _) => datum,
        (Err(_), _) => Datum::Nothing,
    }
}

fn evaluate<'a>(operand: Operand<'a>, environment: &Environment<'a>) -> Datum<'a> {
    match operand {
        Operand::Constant(constant, _) => Datum::Constant(constant),
        Operand::Use(Use { slot: Some(slot), .. }) => look_up(slot, environment),
        Operand::Use(Use { slot: None, .. }) => Datum::Nothing,
    }
}

impl<'a> Program<'a> {
    /// The normal form of a process, and the sessions that reaching it opened.
    pub fn start(&self, item: ItemId) -> (Running<'a>, Effects<'a>) {
        let (mut running, mut effects) = (Running::default(), Effects::default());
        if let Some(definition) = self.definitions.get(&item) {
            running.spawn(self, None, definition.body, Vec::new(), &mut effects);
        }
        running.collect(&mut effects);
        (running, effects)
    }
}

impl<'a> Session<'a> {
    /// Its name, numbered if it is not the first of that name.
    pub fn name(&self) -> String {
        if self.earlier == 0 {
            self.name.to_owned()
        } else {
            format!("{}#{}", self.name, self.earlier + 1)
        }
    }

    pub fn system(&self, program: &Program<'a>) -> Option<&'a System> {
        program.model.system(self.item?)
    }

    /// Whether its system is in a final configuration, and cannot move either.
    pub fn is_over(&self, program: &Program<'a>) -> bool {
        self.system(program)
            .zip(self.configuration.as_ref())
            .is_some_and(|(system, now)| system.is_final(now) && !system.can_move(now))
    }

    /// Rule TR-Σ: the typing context takes the same step.
    fn follow(&mut self, [from, to]: [&str; 2], label: &str, program: &Program<'a>) {
        let system = self.system(program);
        self.configuration =
            self.configuration.take().zip(system).and_then(|(mut now, system)| {
                let ends = [system.alphabet.role(from)?, system.alphabet.role(to)?];
                let mut letters =
                    system.offers(&now, ends[0]).iter().map(|edge| edge.letter);
                let letter = letters.find(|it| {
                    system.alphabet.ends(*it) == ends
                        && system.alphabet.message(*it).label == label
                })?;
                drop(letters);
                system.fire(&mut now, letter).then_some(now)
            });
    }
}

impl<'a> Running<'a> {
    pub fn thread(&self, id: ThreadId) -> &Thread<'a> {
        &self.threads[self.threads.partition_point(|thread| thread.id < id)]
    }

    pub fn session(&self, id: SessionId) -> &Session<'a> {
        &self.sessions[self.sessions.partition_point(|session| session.id < id)]
    }

    /// These threads and their sessions, as a program of their own.
    pub fn only(&self, threads: &[ThreadId]) -> Running<'a> {
        let mut threads: Vec<Thread> =
            threads.iter().map(|id| self.thread(*id).clone()).collect();
        threads.sort_unstable_by_key(|thread| thread.id);
        let mut sessions: Vec<SessionId> =
            threads.iter().flat_map(Thread::sessions).collect();
        sessions.sort_unstable();
        sessions.dedup();
        let sessions = sessions.into_iter().map(|id| self.session(id).clone()).collect();
        Running {
            threads,
            sessions,
            opened: FxHashMap::default(),
            ..*self
        }
    }

    /// Every exchange that can happen, lazily: many threads on one endpoint make
    /// quadratically many.
    pub fn exchanges(
        &self,
        program: &Program<'a>,
    ) -> impl Iterator<Item = Exchange> + use<> {
        let (mut sends, mut receives) =
            (Vec::new(), FxHashMap::<_, Vec<(ThreadId, usize)>>::default());
        for thread in &self.threads {
            for (at, branch) in thread.branches(program).iter().enumerate() {
                let Some((session, role)) = thread.subject(branch) else {
                    continue;
                };
                let (peer, place) = (branch.peer, (thread.id, at));
                let key = |from, to| (session, from, to, branch.label, branch.arity());
                if branch.sends() {
                    sends.push((key(role, peer), place));
                } else {
                    receives.entry(key(peer, role)).or_default().push(place);
                }
            }
        }
        let receives: FxHashMap<_, std::rc::Rc<[(ThreadId, usize)]>> =
            receives.into_iter().map(|(key, it)| (key, it.into())).collect();
        let matched: Vec<_> = sends
            .into_iter()
            .filter_map(|(key, sender)| Some((sender, receives.get(&key)?.clone())))
            .collect();
        let pairs = matched.into_iter().flat_map(|(sender, receivers)| {
            (0..receivers.len())
                .map(move |at| Exchange { sender, receiver: receivers[at] })
        });
        pairs.filter(|exchange| exchange.sender.0 != exchange.receiver.0)
    }

    /// The exchanges as steps of a run. Those that look alike are told apart by
    /// `variant`.
    pub fn steps(&self, program: &Program<'a>) -> impl Iterator<Item = (Exchange, Step)> {
        let mut alike: FxHashMap<Step, u32> = FxHashMap::default();
        self.exchanges(program).filter_map(move |exchange| {
            let thread = self.thread(exchange.sender.0);
            let branch = &thread.branches(program)[exchange.sender.1];
            let (session, role) = thread.subject(branch)?;
            let step = Step {
                from: role.to_owned(),
                to: branch.peer.to_owned(),
                label: branch.label.to_owned(),
                payload: self
                    .sent(exchange, program)
                    .into_iter()
                    .map(|datum| self.show(datum))
                    .collect(),
                session: Some(self.session(session).name()),
                ..Step::default()
            };
            let seen = alike.entry(step.clone()).or_default();
            *seen += 1;
            Some((exchange, Step { variant: *seen - 1, ..step }))
        })
    }

    pub fn show(&self, datum: Datum) -> String {
        match datum {
            Datum::Session(session) => self.session(session).name(),
            Datum::Endpoint(session, role) => {
                format!("{}[{role}]", self.session(session).name())
            }
            Datum::Constant(constant) => constant.to_string(),
            Datum::Nothing => "?".to_owned(),
        }
    }

    pub fn sent(&self, exchange: Exchange, program: &Program<'a>) -> Vec<Datum<'a>> {
        let thread = self.thread(exchange.sender.0);
        let operands = thread.branches(program)[exchange.sender.1].operands();
        operands.iter().map(|it| evaluate(*it, &thread.environment)).collect()
    }

    pub fn reduce(&mut self, exchange: Exchange, program: &Program<'a>) -> Effects<'a> {
        let sent = self.sent(exchange, program);
        let mut effects = Effects::default();
        for (id, at) in [exchange.sender, exchange.receiver] {
            let thread = self
                .threads
                .remove(self.threads.partition_point(|thread| thread.id < id));
            let branch = &thread.branches(program)[at];
            if let Some((session, role)) =
                thread.subject(branch).filter(|_| id == exchange.sender.0)
            {
                let at = self.sessions.partition_point(|other| other.id < session);
                self.sessions[at].follow([role, branch.peer], branch.label, program);
            }
            let mut environment = thread.environment;
            environment.extend(
                branch
                    .variables()
                    .iter()
                    .map(|slot| slot.binder)
                    .zip(sent.iter().copied()),
            );
            self.spawn(program, Some(id), branch.next, environment, &mut effects);
        }
        self.collect(&mut effects);
        effects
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
                    effects.opened.push(self.open(session.name, *item, program));
                    environment.push((session.binder, Datum::Session(self.last_session)));
                    pending.push((*body, environment));
                }
                kind => {
                    if let Term::Call { name, arguments, .. } = kind
                        && let Some(callee) = program.callee(kind)
                    {
                        let values =
                            arguments.iter().map(|it| evaluate(*it, &environment));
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
            item,
            configuration,
        });
        self.session(id).clone()
    }

    fn collect(&mut self, effects: &mut Effects<'a>) {
        let live: FxHashSet<SessionId> =
            self.threads.iter().flat_map(Thread::sessions).collect();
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

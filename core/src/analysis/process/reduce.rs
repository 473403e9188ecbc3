//! The reductions, up to structural congruence. The reducer ignores types, so ill-typed
//! programs run too.
//!
//! A running program is kept in normal form: its sessions outermost, and a list of
//! threads, each a choice or an `if` with the values of its free names. Calls are
//! unfolded at once, and a session that no thread mentions is collected.

use rustc_hash::{FxHashMap, FxHashSet};

use super::evaluate::{Datum, Environment, Failure, SessionId, look_up, value_of};
use crate::model::program::{Prefix, Program, Slot, Term, Use};
use crate::model::run::Step;
use crate::model::system::{Configuration, System};
use crate::syntax::tree::{ItemId, ProcessId};

/// The number that a thread is shown with, from 1.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ThreadId(pub u32);

#[derive(Debug, Clone)]
pub struct Thread<'a> {
    pub id: ThreadId,
    /// A choice, an `if`, or a call that cannot be made and so is stuck for good.
    pub term: ProcessId,
    pub environment: Environment<'a>,
    /// An expression at the top of the term that has no value. It stops the thread.
    pub failure: Option<Failure>,
}

#[derive(Debug, Clone)]
pub struct Session<'a> {
    pub id: SessionId,
    name: &'a str,
    /// How many sessions of this name came before it.
    earlier: u32,
    is_binary: bool,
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
    /// How many sessions of each name have been opened. This serves only to name the next
    /// one.
    opened: FxHashMap<&'a str, u32>,
    pub(super) last_thread: ThreadId,
    last_session: SessionId,
}

/// One use of rule PR-exc: a thread and one of its branches on each side. For an `if`,
/// both sides are the same.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Exchange {
    pub sender: (ThreadId, usize),
    pub receiver: (ThreadId, usize),
}

impl Exchange {
    pub fn is_conditional(self) -> bool {
        self.sender == self.receiver
    }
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
        self.environment.iter().filter_map(|(_, datum)| match datum {
            Datum::Session(session) | Datum::Endpoint(session, _) => Some(*session),
            _ => None,
        })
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
    /// Its name as the program has it, which the sessions of a loop share.
    #[cfg(feature = "playground")]
    pub fn written_name(&self) -> &'a str {
        self.name
    }

    /// Its name, numbered if it is not the first of that name.
    pub fn name(&self) -> String {
        if self.earlier == 0 {
            self.name.to_owned()
        } else {
            format!("{}#{}", self.name, self.earlier + 1)
        }
    }

    /// What to call it in a sentence. A binary session goes by its two ends, as in `x y`.
    #[cfg(feature = "playground")]
    pub fn title(&self, program: &Program<'a>) -> String {
        match self.system(program).filter(|_| self.is_binary) {
            Some(system) => {
                Vec::from_iter(system.alphabet.names().map(|end| self.endpoint_name(end)))
                    .join(" ")
            }
            None => self.name(),
        }
    }

    /// A participant's endpoint, as in `s[p]`, or the end `x` of a binary session.
    pub fn endpoint_name(&self, role: &str) -> String {
        match (self.is_binary, self.earlier) {
            (false, _) => format!("{}[{role}]", self.name()),
            (true, 0) => role.to_owned(),
            (true, earlier) => format!("{role}#{}", earlier + 1),
        }
    }

    /// The partner of a prefix of `role` that names none: the only other participant of
    /// the session, or else the only partner in the current state of `role`.
    fn partner_of(&self, role: &str, program: &Program<'a>) -> Option<&'a str> {
        let system = self.system(program)?;
        let (alphabet, own) = (&system.alphabet, system.alphabet.role(role)?);
        if alphabet.role_count() == 2 {
            return alphabet.names().find(|name| *name != role);
        }
        let offers = system.offers(self.configuration.as_ref()?, own).iter();
        let mut partners = offers.map(|edge| alphabet.partner(edge.letter, own));
        partners
            .next()
            .filter(|first| partners.all(|partner| partner == *first))
            .map(|partner| alphabet.name(partner))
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
                let letter = letters.find(|letter| {
                    system.alphabet.ends(*letter) == ends
                        && system.alphabet.message(*letter).label == label
                })?;
                drop(letters);
                system.fire(&mut now, letter).then_some(now)
            });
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

    /// These threads and their sessions, as a program of their own.
    pub fn only(&self, threads: &[ThreadId]) -> Running<'a> {
        let mut threads: Vec<Thread> =
            threads.iter().map(|id| self.thread(*id).clone()).collect();
        threads.sort_by_key(|thread| thread.id);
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
        let mut conditionals = Vec::new();
        for thread in &self.threads {
            if let Term::If { condition, .. } = program.term(thread.term)
                && let Ok(truth) = program.test(*condition, &thread.environment)
            {
                let taken = (thread.id, usize::from(!truth));
                conditionals.push(Exchange { sender: taken, receiver: taken });
            }
            for (at, branch) in thread.branches(program).iter().enumerate() {
                let Some((session, [role, peer])) = self.ends(thread, branch, program)
                else {
                    continue;
                };
                let place = (thread.id, at);
                let key = |from, to| (session, from, to, branch.label, branch.arity());
                if branch.sends() {
                    sends.push((key(role, peer), place));
                } else {
                    receives.entry(key(peer, role)).or_default().push(place);
                }
            }
        }
        let receives: FxHashMap<_, std::rc::Rc<[(ThreadId, usize)]>> = receives
            .into_iter()
            .map(|(key, places)| (key, places.into()))
            .collect();
        let matched: Vec<_> = sends
            .into_iter()
            .filter_map(|(key, sender)| Some((sender, receives.get(&key)?.clone())))
            .collect();
        let pairs = matched.into_iter().flat_map(|(sender, receivers)| {
            (0..receivers.len())
                .map(move |at| Exchange { sender, receiver: receivers[at] })
        });
        conditionals
            .into_iter()
            .chain(pairs.filter(|exchange| exchange.sender.0 != exchange.receiver.0))
    }

    /// The exchanges as steps of a run. Those that look alike are told apart by
    /// `variant`.
    pub fn steps(&self, program: &Program<'a>) -> impl Iterator<Item = (Exchange, Step)> {
        let mut alike: FxHashMap<Step, u32> = FxHashMap::default();
        self.exchanges(program).filter_map(move |exchange| {
            let step = self.step(exchange, program)?;
            let seen = alike.entry(step.clone()).or_default();
            *seen += 1;
            Some((exchange, Step { variant: *seen - 1, ..step }))
        })
    }

    /// An exchange that can happen, as a step of a run.
    pub fn step_of(&self, exchange: Exchange, program: &Program<'a>) -> Option<Step> {
        self.steps(program)
            .find(|(other, _)| *other == exchange)
            .map(|(_, step)| step)
    }

    fn step(&self, exchange: Exchange, program: &Program<'a>) -> Option<Step> {
        let (thread, at) = (self.thread(exchange.sender.0), exchange.sender.1);
        if let Term::If { condition, .. } = program.term(thread.term) {
            let held = thread.endpoints(program).next();
            let who = held.map_or_else(
                || format!("thread {}", thread.id.0),
                |(_, role)| role.to_owned(),
            );
            return Some(Step {
                from: who.clone(),
                to: who,
                label: ["then", "else"][at].to_owned(),
                session: held.map(|(session, _)| self.session(session).name()),
                condition: Some(
                    program.show(*condition, &|mention| self.show(thread.value(mention))),
                ),
                ..Step::default()
            });
        }
        let branch = &thread.branches(program)[at];
        let (session, [from, to]) = self.ends(thread, branch, program)?;
        Some(Step {
            from: from.to_owned(),
            to: to.to_owned(),
            label: branch.label.to_owned(),
            payload: self
                .sent(exchange, program)
                .into_iter()
                .map(|datum| self.show(datum))
                .collect(),
            session: Some(self.session(session).name()),
            ..Step::default()
        })
    }

    pub fn show(&self, datum: Datum) -> String {
        match datum {
            Datum::Session(session) => self.session(session).name(),
            Datum::Endpoint(session, role) => self.session(session).endpoint_name(role),
            Datum::Int(number) => number.to_string(),
            Datum::Bool(truth) => truth.to_string(),
            Datum::Constant(constant) => constant.to_string(),
            Datum::Nothing => "?".to_owned(),
        }
    }

    pub fn sent(&self, exchange: Exchange, program: &Program<'a>) -> Vec<Datum<'a>> {
        let thread = self.thread(exchange.sender.0);
        let branch = thread.branches(program).get(exchange.sender.1);
        let operands = branch.into_iter().flat_map(Prefix::operands);
        operands
            .flat_map(|operand| program.evaluate(*operand, &thread.environment))
            .collect()
    }

    pub fn reduce(&mut self, exchange: Exchange, program: &Program<'a>) -> Effects<'a> {
        let (sent, sender) =
            (self.sent(exchange, program), self.thread(exchange.sender.0));
        if let Some(branch) = sender.branches(program).get(exchange.sender.1)
            && let Some((session, ends)) = self.ends(sender, branch, program)
        {
            let at = self.sessions.partition_point(|other| other.id < session);
            self.sessions[at].follow(ends, branch.label, program);
        }
        let mut effects = Effects::default();
        for &(id, at) in &[exchange.sender, exchange.receiver]
            [usize::from(exchange.is_conditional())..]
        {
            let thread = self.threads.remove(self.position(id));
            let variables = thread
                .branches(program)
                .get(at)
                .into_iter()
                .flat_map(Prefix::variables);
            let (next, mut environment) =
                (program.children(thread.term)[at], thread.environment);
            environment
                .extend(variables.map(|slot| slot.binder).zip(sent.iter().copied()));
            self.spawn(program, Some(id), next, environment, &mut effects);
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
                    effects.opened.push(self.open(*session, *item, program));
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
        session: Slot<'a>,
        item: Option<ItemId>,
        program: &Program<'a>,
    ) -> Session<'a> {
        let name = session.name;
        let opened = self.opened.entry(name).or_default();
        (*opened, self.last_session) = (*opened + 1, SessionId(self.last_session.0 + 1));
        let id = self.last_session;
        let configuration =
            item.and_then(|item| program.model.system(item)).map(System::initial);
        self.sessions.push(Session {
            id,
            name,
            earlier: *opened - 1,
            is_binary: session.is_binary,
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

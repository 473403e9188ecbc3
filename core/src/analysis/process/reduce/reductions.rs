//! The reductions that a running program can make, and their names as steps of a run.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::super::evaluate::{Datum, SessionId};
use super::{MessageId, Posted, Running, Session, SessionQueue, ThreadId};
use crate::model::program::{Prefix, Program, Term};
use crate::model::run::{Action, Network, Step};

/// A thread, and the number of one of its branches.
pub type Place = (ThreadId, usize);

/// One step that a program can take.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Reduction {
    /// Rule PR-exc, under rendezvous. The sender comes first.
    Exchange([Place; 2]),
    /// Over queues, a message joins its queue.
    Send(Place),
    /// Over queues, this message leaves its queue.
    Receive(Place, MessageId),
    If(Place),
    /// A session of a service opens. There is a thread for each participant, in order.
    Open(Rc<[Place]>),
}

impl Reduction {
    /// The threads that take part, each with the branch that it takes.
    pub fn places(&self) -> &[Place] {
        match self {
            Reduction::Exchange(places) => places,
            Reduction::Open(places) => places,
            Reduction::Send(place)
            | Reduction::Receive(place, _)
            | Reduction::If(place) => std::slice::from_ref(place),
        }
    }

    pub fn involves(&self, thread: ThreadId) -> bool {
        self.places().iter().any(|(other, _)| *other == thread)
    }

    /// The same reduction, with other numbers for its threads and its message.
    pub fn renamed(
        &self,
        thread: &dyn Fn(ThreadId) -> ThreadId,
        message: &mut dyn FnMut(MessageId) -> MessageId,
    ) -> Reduction {
        let moved = |(id, branch): Place| (thread(id), branch);
        match self {
            Reduction::Exchange(places) => Reduction::Exchange(places.map(moved)),
            Reduction::Send(place) => Reduction::Send(moved(*place)),
            Reduction::Receive(place, id) => {
                Reduction::Receive(moved(*place), message(*id))
            }
            Reduction::If(place) => Reduction::If(moved(*place)),
            Reduction::Open(places) => {
                Reduction::Open(places.iter().copied().map(moved).collect())
            }
        }
    }
}

impl<'a> Running<'a> {
    /// Every reduction that can happen, lazily: many threads on one endpoint make
    /// quadratically many.
    pub fn reductions(
        &self,
        program: &Program<'a>,
    ) -> impl Iterator<Item = Reduction> + use<> {
        self.reductions_on(self.network, program)
    }

    fn reductions_on(
        &self,
        network: Network,
        program: &Program<'a>,
    ) -> impl Iterator<Item = Reduction> + use<> {
        let (mut sends, mut receives) =
            (Vec::new(), FxHashMap::<_, Vec<Place>>::default());
        // These are the reductions that one thread makes alone.
        let mut own = Vec::new();
        for thread in &self.threads {
            if let Term::If { condition, .. } = program.term(thread.term)
                && let Ok(truth) = program.test(*condition, &thread.environment)
            {
                own.push(Reduction::If((thread.id, usize::from(!truth))));
            }
            for (at, branch) in thread.branches(program).iter().enumerate() {
                let Some((session, ends)) = self.direction(thread, branch, program)
                else {
                    continue;
                };
                let (place, key) =
                    ((thread.id, at), (session, ends, branch.label, branch.arity()));
                match (network.has_queues(), branch.sends()) {
                    (false, true) => sends.push((key, place)),
                    (false, false) => receives.entry(key).or_default().push(place),
                    (true, true) => own.push(Reduction::Send(place)),
                    (true, false) => own.extend(
                        self.receivable(session, ends, branch)
                            .map(|posted| Reduction::Receive(place, posted.id)),
                    ),
                }
            }
        }
        let receives: FxHashMap<_, Rc<[Place]>> = receives
            .into_iter()
            .map(|(key, places)| (key, places.into()))
            .collect();
        let matched: Vec<_> = sends
            .into_iter()
            .filter_map(|(key, sender)| Some((sender, receives.get(&key)?.clone())))
            .collect();
        let pairs = matched.into_iter().flat_map(|(sender, receivers)| {
            (0..receivers.len()).map(move |at| [sender, receivers[at]])
        });
        let exchanges = pairs.filter(|[sender, receiver]| sender.0 != receiver.0);
        own.into_iter()
            .chain(exchanges.map(Reduction::Exchange))
            .chain(self.openings(program))
    }

    /// The messages that the receive `branch` can take now.
    pub fn receivable(
        &self,
        session: SessionId,
        ends: [&'a str; 2],
        branch: &Prefix<'a>,
    ) -> impl Iterator<Item = &Posted<'a>> {
        let (session, network) = (self.session(session), self.network);
        let queue = SessionQueue::of(ends, branch.label, network);
        let reach =
            if queue.is_some_and(SessionQueue::is_ordered) { 1 } else { usize::MAX };
        session.contents(queue, network).take(reach).filter(move |posted| {
            posted.fits(ends, branch) && session.is_first(posted, network)
        })
    }

    /// If `reduction` is a send, how many messages its queue holds already.
    pub fn backlog(&self, reduction: &Reduction, program: &Program<'a>) -> Option<usize> {
        let (session, ends, label) = self.posting(reduction, program)?;
        let queue = SessionQueue::of(ends, label, self.network);
        Some(self.session(session).contents(queue, self.network).count())
    }

    /// If `reduction` is a send, the session, the ends and the label of its message.
    pub fn posting(
        &self,
        reduction: &Reduction,
        program: &Program<'a>,
    ) -> Option<(SessionId, [&'a str; 2], &'a str)> {
        let Reduction::Send((id, at)) = *reduction else { return None };
        let thread = self.thread(id);
        let branch = &thread.branches(program)[at];
        let (session, ends) = self.direction(thread, branch, program)?;
        Some((session, ends, branch.label))
    }

    /// The reductions as steps of a run. Those that look alike are told apart by
    /// `variant`.
    pub fn steps(
        &self,
        program: &Program<'a>,
    ) -> impl Iterator<Item = (Reduction, Step)> {
        self.steps_on(self.network, program)
    }

    fn steps_on(
        &self,
        network: Network,
        program: &Program<'a>,
    ) -> impl Iterator<Item = (Reduction, Step)> {
        let mut alike: FxHashMap<Step, u32> = FxHashMap::default();
        self.reductions_on(network, program).filter_map(move |reduction| {
            let step = self.step(&reduction, program)?;
            let seen = alike.entry(step.clone()).or_default();
            *seen += 1;
            Some((reduction, Step { variant: *seen - 1, ..step }))
        })
    }

    /// A reduction that can happen, as a step of a run. To receive any copy of a message
    /// is the same step.
    pub fn step_of(&self, reduction: &Reduction, program: &Program<'a>) -> Option<Step> {
        let oldest_copy = &mut |id| {
            self.message(id).map_or(id, |(session, posted)| {
                session.first_for(posted, self.network).id
            })
        };
        let reduction = reduction.renamed(&|id| id, oldest_copy);
        self.steps(program)
            .find(|(other, _)| *other == reduction)
            .map(|(_, step)| step)
    }

    /// The reductions that make up a step that `is_wanted`, in order, each as a step. Over
    /// queues, a whole message is its send and then its receive.
    pub fn find_step(
        &self,
        is_wanted: &dyn Fn(&Step) -> bool,
        program: &Program<'a>,
    ) -> Option<Vec<(Reduction, Step)>> {
        let find =
            |network| self.steps_on(network, program).find(|(_, step)| is_wanted(step));
        if let Some(found) = find(self.network) {
            return Some(vec![found]);
        }
        let (Reduction::Exchange([sender, receiver]), _) = find(Network::Rendezvous)?
        else {
            return None;
        };
        let (send, mut after) = (Reduction::Send(sender), self.clone());
        let sent = self.step_of(&send, program)?;
        after.reduce(&send, program);
        let (session, posted) = after.message(after.last_message)?;
        let first = session.first_for(posted, self.network);
        // A whole message cannot pass another that waits in its queue.
        if first.id != posted.id && posted.queue(self.network)?.is_ordered() {
            return None;
        }
        let receive = Reduction::Receive(receiver, first.id);
        let received = after.step_of(&receive, program)?;
        Some(vec![(send, sent), (receive, received)])
    }

    fn step(&self, reduction: &Reduction, program: &Program<'a>) -> Option<Step> {
        let (id, at) = reduction.places()[0];
        let thread = self.thread(id);
        let action = match reduction {
            Reduction::If(_) => return self.conditional_step((id, at), program),
            Reduction::Open(places) => return self.opening_step(places, program),
            Reduction::Exchange(_) => None,
            Reduction::Send(_) => Some(Action::Send),
            Reduction::Receive(..) => Some(Action::Receive),
        };
        let branch = &thread.branches(program)[at];
        let (session, ends) = self.direction(thread, branch, program)?;
        let values = self.carried(reduction, program);
        let step = self.message_step(self.session(session), ends, branch.label, &values);
        Some(Step { action, ..step })
    }

    fn conditional_step(&self, (id, at): Place, program: &Program<'a>) -> Option<Step> {
        let thread = self.thread(id);
        let Term::If { condition, .. } = program.term(thread.term) else { return None };
        let held = thread.endpoints(program).next();
        let who =
            held.map_or_else(|| format!("thread {}", id.0), |(_, role)| role.to_owned());
        Some(Step {
            from: who.clone(),
            to: who,
            label: ["then", "else"][at].to_owned(),
            session: held.map(|(session, _)| self.session(session).name()),
            condition: Some(
                program.show(*condition, &|mention| self.show(thread.value(mention))),
            ),
            ..Step::default()
        })
    }

    /// A message in flight, as a step that is neither its send nor its receive.
    pub fn posted_step(&self, session: &Session<'a>, posted: &Posted<'a>) -> Step {
        self.message_step(session, posted.ends, posted.label, &posted.values)
    }

    fn message_step(
        &self,
        session: &Session<'a>,
        [from, to]: [&str; 2],
        label: &str,
        values: &[Datum],
    ) -> Step {
        Step {
            from: from.to_owned(),
            to: to.to_owned(),
            label: label.to_owned(),
            payload: values.iter().map(|datum| self.show(*datum)).collect(),
            session: Some(session.name()),
            ..Step::default()
        }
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

    /// The values of the message that `reduction` sends or receives.
    pub fn carried(
        &self,
        reduction: &Reduction,
        program: &Program<'a>,
    ) -> Vec<Datum<'a>> {
        if let Reduction::Receive(_, id) = reduction {
            return self
                .message(*id)
                .map_or(Vec::new(), |(_, posted)| posted.values.clone());
        }
        let (id, at) = reduction.places()[0];
        let thread = self.thread(id);
        let operands = thread
            .branches(program)
            .get(at)
            .into_iter()
            .flat_map(Prefix::operands);
        operands
            .flat_map(|operand| program.evaluate(*operand, &thread.environment))
            .collect()
    }
}

//! What the threads of a deadlocked program wait for, and which messages are left.

use super::MOST_SUBJECTS;
use crate::analysis::process::evaluate::{Datum, EvalError, Failure};
use crate::analysis::process::reduce::{
    Posted, Running, Session, SessionQueue, Thread, ThreadId,
};
use crate::model::program::{Prefix, Program, Seat, Term};
use crate::model::run::Step;
use crate::syntax::tree::JoinWord;

/// An explanation names this many times as many threads as it would participants.
const THREADS_PER_SUBJECT: usize = 2;

/// What is left of a program that has no step.
pub struct Standstill {
    /// The first few threads, starting with those that have failed.
    pub waits: Vec<Wait>,
    /// How many more threads are left.
    pub others: usize,
    /// The first few messages that are first in their queues.
    pub unread: Vec<Unread>,
}

/// A message that stays in its queue.
pub struct Unread {
    pub message: Step,
    /// The endpoints of its sender and its receiver, as the program would write them.
    pub ends: [String; 2],
}

/// Who has an endpoint.
#[derive(PartialEq)]
pub enum Whereabouts {
    Thread(ThreadId),
    InFlight,
    Nobody,
}

/// What one thread waits for. A thread with no offer and no failure is stuck at a call
/// that reaches no definition.
pub struct Wait {
    pub thread: ThreadId,
    pub offers: Vec<Offer>,
    /// Why an expression has no value, and that expression with its variables' values.
    pub failure: Option<(EvalError, String)>,
}

/// One branch that a thread offers. The strings are code, as the program would write it.
pub enum Offer {
    /// A prefix on this name, which stands for no endpoint.
    NoEndpoint(String),
    /// A prefix on this endpoint, which names no partner and has several.
    NoPartner(String),
    /// An `accept` or a `request`, with the participant that it names, and those that no
    /// thread offers.
    Join { word: JoinWord, service: String, role: Option<String>, missing: Vec<String> },
    Message {
        sends: bool,
        message: String,
        peer: String,
        holder: Whereabouts,
        /// For a receive over queues, the other message that is first in its queue.
        behind: Option<Box<Unread>>,
    },
}

pub fn standstill<'a>(running: &Running<'a>, program: &Program<'a>) -> Standstill {
    let mut threads: Vec<&Thread> = running.threads.iter().collect();
    threads.retain(|thread| !program.is_replicated(thread.term));
    threads.sort_by_cached_key(|thread| thread.failure.is_none());
    let most = THREADS_PER_SUBJECT * MOST_SUBJECTS;
    let others = threads.len().saturating_sub(most);
    let shown = threads.into_iter().take(most);
    let firsts = running
        .in_flight()
        .filter(|(session, posted)| session.is_first(posted, running.network))
        .take(MOST_SUBJECTS);
    Standstill {
        waits: shown.map(|thread| wait(thread, running, program)).collect(),
        others,
        unread: firsts
            .map(|(session, posted)| unread(session, posted, running))
            .collect(),
    }
}

pub fn unread<'a>(
    session: &Session<'a>,
    posted: &Posted<'a>,
    running: &Running<'a>,
) -> Unread {
    Unread {
        message: running.posted_step(session, posted),
        ends: posted.ends.map(|role| session.endpoint_name(role)),
    }
}

pub fn wait<'a>(
    thread: &Thread<'a>,
    running: &Running<'a>,
    program: &Program<'a>,
) -> Wait {
    let offer = |branch: &Prefix<'a>| {
        let Some((session, [own, peer])) = running.ends(thread, branch, program) else {
            let name = branch.subject.written.to_string();
            return if thread.subject(branch).is_some() {
                Offer::NoPartner(name)
            } else {
                Offer::NoEndpoint(name)
            };
        };
        let holds = |other: &&Thread<'a>| {
            other.endpoints(program).any(|held| held == (session, peer))
        };
        let mut carried = running.in_flight().flat_map(|(_, posted)| &posted.values);
        let holder = match running.threads.iter().find(holds) {
            Some(holder) => Whereabouts::Thread(holder.id),
            None if carried.any(|datum| *datum == Datum::Endpoint(session, peer)) => {
                Whereabouts::InFlight
            }
            None => Whereabouts::Nobody,
        };
        let (session, ends) = (running.session(session), [peer, own]);
        let queue = SessionQueue::of(ends, branch.label, running.network);
        let first = session.contents(queue, running.network).next();
        let behind = first.filter(|first| {
            !branch.sends()
                && !first.fits(ends, branch)
                && queue.is_some_and(SessionQueue::is_ordered)
        });
        Offer::Message {
            sends: branch.sends(),
            message: branch.message(|operand| operand.to_string()),
            peer: session.endpoint_name(peer),
            holder,
            behind: behind.map(|first| Box::new(unread(session, first, running))),
        }
    };
    let failure = thread.failure.and_then(|Failure(error, span)| {
        let mut parts = program.parts(program.operands(thread.term));
        let part = parts.find(|part| part.span() == span)?;
        Some((error, program.show(part, &|name| running.show(thread.value(name)))))
    });
    Wait {
        thread: thread.id,
        failure,
        offers: thread
            .branches(program)
            .iter()
            .map(offer)
            .chain(offer_to_join(thread, running, program))
            .collect(),
    }
}

fn offer_to_join<'a>(
    thread: &Thread<'a>,
    running: &Running<'a>,
    program: &Program<'a>,
) -> Option<Offer> {
    let Term::Join { written, seat, .. } = program.term(thread.term) else { return None };
    let is_empty = |seat: &Seat| {
        running
            .threads
            .iter()
            .all(|other| program.seat(other.term) != Some(*seat))
    };
    let missing = seat.iter().flat_map(|seat| program.table(*seat)).filter(is_empty);
    Some(Offer::Join {
        word: written.word,
        service: written.service.text.clone(),
        role: written.role.as_ref().map(|role| role.text.clone()),
        missing: missing.map(|seat| program.participant(seat).to_owned()).collect(),
    })
}

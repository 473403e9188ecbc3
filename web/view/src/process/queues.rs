//! The queues of a process's sessions.

use std::collections::BTreeMap;

use rendez::Step;
use rendez::playground::{Program, Running, Session, SessionQueue};

use crate::{MOST_MESSAGES, MOST_MOVES, Queue, QueueKind};

/// Empty queues are shown if there are no more than this many in all. More would crowd out
/// those that hold a message.
const FEW: usize = 3;

pub fn shown<'a>(running: &Running<'a>, program: &Program<'a>) -> Vec<Queue> {
    let sessions = running.sessions.iter();
    let mut all: Vec<Queue> = sessions
        .flat_map(|session| of_session(session, running, program))
        .collect();
    if all.len() > FEW {
        all.retain(|queue| !queue.messages.is_empty());
    }
    all.truncate(MOST_MOVES);
    all
}

/// The queues that the session's system can use, and any others that hold a message. Over
/// unordered delivery, those to one receiver are shown as one bag.
fn of_session<'a>(
    session: &Session<'a>,
    running: &Running<'a>,
    program: &Program<'a>,
) -> Vec<Queue> {
    let place = |queue| match queue {
        SessionQueue::Channel([from, to]) => (QueueKind::Channel(from.to_owned()), to),
        SessionQueue::Mailbox(to) => (QueueKind::Mailbox, to),
        SessionQueue::Bag([_, to], _) => (QueueKind::Bag, to),
    };
    let known = session.queues(running.network, program).into_iter();
    let mut queues: BTreeMap<_, Vec<Step>> =
        known.map(|queue| (place(queue), Vec::new())).collect();
    for posted in &session.in_flight {
        if let Some(queue) = posted.queue(running.network) {
            queues
                .entry(place(queue))
                .or_default()
                .push(running.posted_step(session, posted));
        }
    }
    let queue = |((kind, to), mut messages): ((QueueKind, &str), Vec<Step>)| {
        let omitted = messages.len().saturating_sub(MOST_MESSAGES);
        messages.truncate(MOST_MESSAGES);
        // The ends of the first binary session of its name say which session it is.
        let session = (session.endpoint_name(to) != to).then(|| session.title(program));
        Queue {
            session,
            kind,
            to: to.to_owned(),
            messages,
            omitted,
        }
    };
    queues.into_iter().map(queue).collect()
}

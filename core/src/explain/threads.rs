//! What the threads of a deadlocked program wait for.

use super::MOST_SUBJECTS;
use crate::process::reduce::{Running, Thread, ThreadId};
use crate::process::{Prefix, Program};

/// A thread with no offer makes a call that reaches no definition.
pub struct Wait {
    pub thread: ThreadId,
    pub offers: Vec<Offer>,
}

/// The texts are code, as the program would write it.
pub enum Offer {
    /// A prefix on this name, which stands for no endpoint.
    NoEndpoint(String),
    Message {
        sends: bool,
        message: String,
        peer: String,
        holder: Option<ThreadId>,
    },
}

pub fn waits<'a>(running: &Running<'a>, program: &Program<'a>) -> Vec<Wait> {
    let offer = |thread: &Thread<'a>, branch: &Prefix<'a>| {
        let Some((session, _)) = thread.subject(branch) else {
            return Offer::NoEndpoint(branch.subject.written.to_string());
        };
        let holds = |other: &&Thread<'a>| {
            other.endpoints(program).any(|it| it == (session, branch.peer))
        };
        Offer::Message {
            sends: branch.sends(),
            message: branch.message(|operand| operand.to_string()),
            peer: format!("{}[{}]", running.session(session).name(), branch.peer),
            holder: running.threads.iter().find(holds).map(|holder| holder.id),
        }
    };
    let threads = running.threads.iter().take(2 * MOST_SUBJECTS);
    threads
        .map(|thread| Wait {
            thread: thread.id,
            offers: thread.branches(program).iter().map(|it| offer(thread, it)).collect(),
        })
        .collect()
}

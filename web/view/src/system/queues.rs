//! What is in flight, and what the bound holds back.

use rendez::{Action, Move};

use crate::{MOST_MESSAGES, MOST_MOVES, Queue, QueueKind};

/// Empty queues are shown if there are no more than this many in all. More would
/// crowd out those that hold a message.
const FEW: usize = 2;

/// The queues to draw. The library has a queue for each message of an unordered network,
/// and those to one receiver are shown as one bag.
pub fn shown(queues: &[rendez::Queue]) -> Vec<Queue> {
    let mut queues: Vec<&rendez::Queue> = queues.iter().collect();
    queues.sort_by_cached_key(|queue| queue.message.map(|_| queue.receiver));
    let groups: Vec<&[&rendez::Queue]> = queues
        .chunk_by(|a, b| a.message.is_some() && a.receiver == b.receiver)
        .collect();
    let queue = |group: &&[&rendez::Queue]| {
        let contents = || group.iter().flat_map(|queue| &queue.contents);
        Queue {
            session: None,
            kind: match (group[0].sender, group[0].message) {
                (_, Some(_)) => QueueKind::Bag,
                (Some(sender), None) => QueueKind::Channel(sender.name().to_owned()),
                (None, None) => QueueKind::Mailbox,
            },
            to: group[0].receiver.name().to_owned(),
            messages: contents()
                .take(MOST_MESSAGES)
                .map(|message| message.to_step())
                .collect(),
            omitted: contents().count().saturating_sub(MOST_MESSAGES),
        }
    };
    let all = groups.iter().map(queue);
    all.filter(|queue| groups.len() <= FEW || !queue.messages.is_empty())
        .take(MOST_MOVES)
        .collect()
}

/// Whether `next` is a send into one of these queues.
pub fn joins(next: Move, queues: &[&rendez::Queue]) -> bool {
    let message = next.message();
    next.action() == Some(Action::Send)
        && queues.iter().any(|queue| {
            queue.receiver == message.receiver()
                && queue.sender.is_none_or(|sender| sender == message.sender())
                && queue.message.is_none_or(|own| own == message)
        })
}

//! The networks by their definitions, with no bound on the queues.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::oracle::{Graph, Machines, Message, ROLES, Word, message_of, participants};
use crate::{Action, Network, Step};

/// A message, with the half of it that happens unless it is a rendezvous.
pub type Event = (Message, Option<Action>);

pub fn events_of(run: &[Step]) -> Vec<Event> {
    run.iter().map(|step| (message_of(step), step.action)).collect()
}

pub fn actors((message @ (from, to, _), action): Event) -> Vec<usize> {
    match action {
        None => participants(message),
        Some(Action::Send) => vec![from],
        Some(Action::Receive) => vec![to],
    }
}

/// The name of the queue that carries `message`, if the network has queues. Two messages
/// travel in one queue if they have the same name.
pub fn queue_of(message @ (from, to, _): Message, network: Network) -> Option<Message> {
    match network {
        _ if from == to => None,
        Network::Rendezvous => None,
        Network::Fifo => Some((from, to, 0)),
        Network::Mailbox => Some((0, to, 0)),
        Network::Unordered => Some(message),
    }
}

pub fn views_of(run: impl IntoIterator<Item = Event>) -> Vec<Word> {
    let mut views = vec![Vec::new(); ROLES];
    for event in run {
        actors(event).into_iter().for_each(|role| views[role].push(event.0));
    }
    views
}

/// Whether the protocol has a path to a state that satisfies `goal`, whose views start
/// with `views`, and whose other messages all satisfy `may_add`. `views` may have `ROLES`
/// further entries, which give the first messages sent to each participant.
pub fn has_path(
    protocol: &Graph,
    views: &[Word],
    may_add: impl Fn(Message) -> bool,
    goal: impl Fn(usize) -> bool,
) -> bool {
    let (mut seen, mut stack) = (BTreeSet::new(), vec![(0, views.to_vec())]);
    while let Some((state, rest)) = stack.pop() {
        if rest.iter().all(Vec::is_empty) && goal(state) {
            return true;
        }
        for (message, to) in &protocol.edges[state] {
            let mut rest = rest.clone();
            let mailbox = (message.0 != message.1).then_some(ROLES + message.1);
            let mut own = participants(*message)
                .into_iter()
                .chain(mailbox)
                .filter(|column| *column < views.len());
            let fits = own.all(|at| match rest[at].is_empty() {
                true => may_add(*message),
                false => rest[at].remove(0) == *message,
            });
            if fits && seen.insert((*to, rest.clone())) {
                stack.push((*to, rest));
            }
        }
    }
    false
}

/// Whether a path of the protocol agrees with `views`. Over mailboxes, the path must also
/// start by sending to each mailbox what `posted` sends there, in that order.
pub fn agrees_in_order(
    protocol: &Graph,
    views: &[Word],
    posted: &[Event],
    network: Network,
) -> bool {
    let mut columns = [views, &vec![Vec::new(); ROLES]].concat();
    for (message, _) in posted.iter().filter(|(_, action)| {
        network == Network::Mailbox && *action == Some(Action::Send)
    }) {
        columns[ROLES + message.1].push(*message);
    }
    agrees(protocol, &columns)
}

pub fn agrees(protocol: &Graph, views: &[Word]) -> bool {
    has_path(protocol, views, |_| true, |_| true)
}

pub fn accepts(protocol: &Graph, views: &[Word]) -> bool {
    has_path(protocol, views, |_| false, |state| protocol.finals.contains(&state))
}

#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct World {
    pub states: [usize; ROLES],
    /// The queues that are not empty.
    pub queues: BTreeMap<Message, VecDeque<Message>>,
}

#[derive(Clone, Copy)]
pub struct Naive<'a>(pub &'a Machines, pub Network);

impl<'a> Naive<'a> {
    pub fn offers(self, world: &World, role: usize) -> &'a BTreeMap<Message, usize> {
        &self.0.0[role].edges[world.states[role]]
    }

    pub fn is_done(self, world: &World, role: usize) -> bool {
        self.0.0[role].finals.contains(&world.states[role])
    }

    pub fn moves(self, world: &World) -> Vec<(Event, World)> {
        let take = |role: usize, message: Message, to: usize| {
            let mut next = world.clone();
            next.states[role] = to;
            let Some(name) = queue_of(message, self.1) else {
                next.states[message.1] = *self.offers(world, message.1).get(&message)?;
                return (role == message.0).then_some(((message, None), next));
            };
            let queue = next.queues.entry(name).or_default();
            if role == message.0 {
                queue.push_back(message);
                return Some(((message, Some(Action::Send)), next));
            }
            queue.pop_front().filter(|first| *first == message)?;
            next.queues.retain(|_, queue| !queue.is_empty());
            Some(((message, Some(Action::Receive)), next))
        };
        let offers = (0..ROLES).flat_map(|role| {
            self.offers(world, role).iter().map(move |offer| (role, offer))
        });
        offers
            .filter_map(|(role, (message, to))| take(role, *message, *to))
            .collect()
    }

    /// Panics if the system cannot make the run.
    pub fn after(self, run: &[Event]) -> World {
        run.iter().fold(World::default(), |now, wanted| {
            self.moves(&now)
                .into_iter()
                .find(|(event, _)| event == wanted)
                .unwrap()
                .1
        })
    }

    pub fn is_final(self, world: &World) -> bool {
        world.queues.is_empty() && (0..ROLES).all(|role| self.is_done(world, role))
    }

    pub fn is_deadlock(self, world: &World) -> bool {
        !self.is_final(world) && self.moves(world).is_empty()
    }

    pub fn is_forbidden(self, protocol: &Graph, world: &World, views: &[Word]) -> bool {
        !if self.is_final(world) {
            accepts(protocol, views)
        } else {
            agrees(protocol, views)
        }
    }

    /// The nearest worlds that can follow `start`, and whether those are all.
    pub fn reachable(self, start: &World, most: usize) -> (Vec<World>, bool) {
        let (mut seen, mut worlds) =
            (BTreeSet::from([start.clone()]), vec![start.clone()]);
        for at in 0..most {
            let Some(world) = worlds.get(at) else { return (worlds, true) };
            let next = self.moves(world).into_iter().map(|(_, next)| next);
            worlds.extend(next.filter(|next| seen.insert(next.clone())));
        }
        (worlds, false)
    }
}

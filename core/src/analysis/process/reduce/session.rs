//! An open session: its names, where its system stands, and the messages in its queues.

use super::super::evaluate::{Datum, SessionId};
use crate::base::automata::Letter;
use crate::base::diagnostic::Span;
use crate::model::program::{Prefix, Program};
use crate::model::run::Network;
use crate::model::system::{Configuration, System};
use crate::syntax::tree::ItemId;

#[derive(Debug, Clone)]
pub struct Session<'a> {
    pub id: SessionId,
    pub(super) name: &'a str,
    /// How many sessions of this name came before it.
    pub(super) earlier: u32,
    pub(super) is_binary: bool,
    pub item: Option<ItemId>,
    /// Where its system stands, unless the program has done something that the system
    /// does not allow.
    pub configuration: Option<Configuration>,
    /// The messages in all its queues, oldest first.
    pub in_flight: Vec<Posted<'a>>,
}

/// Messages are numbered in the order in which they are sent.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MessageId(pub u32);

/// A message that has been sent, and not yet received.
#[derive(Debug, Clone)]
pub struct Posted<'a> {
    pub id: MessageId,
    /// The sender and the receiver.
    pub ends: [&'a str; 2],
    pub label: &'a str,
    pub values: Vec<Datum<'a>>,
    /// What the session's system calls it, if the system allowed the send.
    pub letter: Option<Letter>,
    /// Where the send is written.
    pub span: Span,
}

/// One of a session's queues. It is [`crate::model::network::Queue`] with names in place
/// of letters, since an ill-typed program may send what no system knows.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum SessionQueue<'a> {
    Channel([&'a str; 2]),
    Mailbox(&'a str),
    /// The messages with these ends and this label. Any of them may be received first.
    Bag([&'a str; 2], &'a str),
}

impl<'a> SessionQueue<'a> {
    /// The queue that carries a message, if the network has queues.
    pub fn of(ends: [&'a str; 2], label: &'a str, network: Network) -> Option<Self> {
        match network {
            Network::Rendezvous => None,
            Network::Fifo => Some(SessionQueue::Channel(ends)),
            Network::Mailbox => Some(SessionQueue::Mailbox(ends[1])),
            Network::Unordered => Some(SessionQueue::Bag(ends, label)),
        }
    }

    pub fn is_ordered(self) -> bool {
        !matches!(self, SessionQueue::Bag(..))
    }
}

impl<'a> Posted<'a> {
    pub fn queue(&self, network: Network) -> Option<SessionQueue<'a>> {
        SessionQueue::of(self.ends, self.label, network)
    }

    /// Whether the receive `branch`, which has these ends, matches it.
    pub fn fits(&self, ends: [&str; 2], branch: &Prefix) -> bool {
        (self.ends, self.label, self.values.len()) == (ends, branch.label, branch.arity())
    }

    /// The sessions of the endpoints that it carries.
    pub fn sessions(&self) -> impl Iterator<Item = SessionId> {
        self.values.iter().filter_map(|datum| datum.session())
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
        numbered(self.name, self.earlier)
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
    pub(super) fn partner_of(
        &self,
        role: &str,
        program: &Program<'a>,
    ) -> Option<&'a str> {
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
    pub fn is_over(&self, network: Network, program: &Program<'a>) -> bool {
        let Some((system, now)) = self.system(program).zip(self.configuration.as_ref())
        else {
            return false;
        };
        let can_send = |role| {
            let mut offers = system.offers(now, role).iter();
            offers.any(|edge| system.alphabet.ends(edge.letter)[0] == role)
        };
        let can_move = match network.has_queues() {
            true => system.alphabet.roles().any(can_send),
            false => system.can_move(now),
        };
        system.is_final(now) && !can_move && self.in_flight.is_empty()
    }

    /// The queue of each message that its system has.
    #[cfg(feature = "playground")]
    pub fn queues(
        &self,
        network: Network,
        program: &Program<'a>,
    ) -> Vec<SessionQueue<'a>> {
        let alphabet = self.system(program).map(|system| &system.alphabet);
        let queues = alphabet.into_iter().flat_map(|alphabet| {
            alphabet.letters().map_while(move |letter| {
                let ends = alphabet.ends(letter).map(|role| alphabet.name(role));
                SessionQueue::of(ends, &alphabet.message(letter).label, network)
            })
        });
        queues.collect()
    }

    /// The messages in one queue, oldest first.
    pub fn contents(
        &self,
        queue: Option<SessionQueue<'a>>,
        network: Network,
    ) -> impl Iterator<Item = &Posted<'a>> {
        self.in_flight
            .iter()
            .filter(move |posted| posted.queue(network) == queue)
    }

    /// The oldest message that has to be received no later than `posted`. In a bag, that is
    /// its oldest copy, since nobody can tell copies apart.
    pub fn first_for<'s>(
        &'s self,
        posted: &'s Posted<'a>,
        network: Network,
    ) -> &'s Posted<'a> {
        let queue = posted.queue(network);
        let is_ordered = queue.is_some_and(SessionQueue::is_ordered);
        self.contents(queue, network)
            .find(|other| is_ordered || other.values == posted.values)
            .unwrap_or(posted)
    }

    /// Whether no other message has to be received before `posted`.
    pub fn is_first(&self, posted: &Posted<'a>, network: Network) -> bool {
        self.first_for(posted, network).id == posted.id
    }

    /// The letter that its system gives to a send with these ends and this label now.
    pub(super) fn letter(
        &self,
        [from, to]: [&str; 2],
        label: &str,
        program: &Program<'a>,
    ) -> Option<Letter> {
        let (system, now) = (self.system(program)?, self.configuration.as_ref()?);
        let ends = [system.alphabet.role(from)?, system.alphabet.role(to)?];
        let mut letters = system.offers(now, ends[0]).iter().map(|edge| edge.letter);
        letters.find(|letter| {
            system.alphabet.ends(*letter) == ends
                && system.alphabet.message(*letter).label == label
        })
    }

    /// Rule TR-Σ: in the typing context, the types of `movers` take the same step.
    pub(super) fn follow(
        &mut self,
        letter: Option<Letter>,
        movers: &[&str],
        program: &Program<'a>,
    ) {
        let system = self.system(program);
        self.configuration = self.configuration.take().and_then(|mut now| {
            for mover in movers {
                let role = system?.alphabet.role(mover)?;
                now[role.index()] = system?.target(&now, role, letter?)?;
            }
            Some(now)
        });
    }
}

/// The name of a session that comes after `earlier` others of the name `written`.
pub(super) fn numbered(written: &str, earlier: u32) -> String {
    if earlier == 0 { written.to_owned() } else { format!("{written}#{}", earlier + 1) }
}

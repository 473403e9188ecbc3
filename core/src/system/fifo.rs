//! A system over FIFO channels, one for each ordered pair of participants, each holding
//! at most `bound` messages.

use super::{Configuration, System};
use crate::automata::{Dfa, Edge, Letter, Search, Table};
use crate::budget::{Bounded, Budget};
use crate::protocol::membership::{Extent, Views};
use crate::protocol::{Alphabet, Protocol, Role};
pub use crate::run::Action;
use crate::run::Step;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Event {
    pub letter: Letter,
    pub action: Action,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Snapshot {
    pub states: Configuration,
    /// The messages in flight, grouped by channel, oldest first within each.
    pub in_flight: Vec<Letter>,
}

#[derive(Clone, Copy)]
pub struct Fifo<'a> {
    pub system: &'a System,
    pub bound: usize,
}

/// What a search of all snapshots within the bound found.
pub enum Survey {
    Deadlock(Vec<Event>),
    Clear {
        /// Whether the bound never held a send back.
        exhaustive: bool,
        /// Whether no two participants ever have messages for each other at once, and the
        /// channels can always be emptied. In an acknowledging system, every run then
        /// settles into a rendezvous run.
        orderly: bool,
    },
}

impl Event {
    pub fn actor(self, alphabet: &Alphabet) -> Role {
        alphabet.ends(self.letter)[usize::from(self.action == Action::Receive)]
    }

    /// A rendezvous run as a FIFO run: each message is received as soon as it is sent.
    pub fn split(word: &[Letter]) -> Vec<Event> {
        word.iter()
            .flat_map(|letter| {
                [Action::Send, Action::Receive]
                    .map(|action| Event { letter: *letter, action })
            })
            .collect()
    }

    pub fn steps(run: &[Event], alphabet: &Alphabet) -> Vec<Step> {
        run.iter()
            .map(|event| Step {
                action: Some(event.action),
                ..alphabet.step(event.letter)
            })
            .collect()
    }

    pub fn views(run: &[Event], alphabet: &Alphabet) -> Views {
        Views::of_events(
            alphabet,
            run.iter().map(|event| (event.actor(alphabet), event.letter)),
        )
    }
}

impl Snapshot {
    fn key(&self) -> Vec<u32> {
        self.states
            .iter()
            .copied()
            .chain(self.in_flight.iter().map(|letter| letter.0))
            .collect()
    }

    fn from_key(key: &[u32], roles: usize) -> Snapshot {
        Snapshot {
            states: key[..roles].to_vec(),
            in_flight: key[roles..].iter().copied().map(Letter).collect(),
        }
    }

    /// Where the channel from `ends[0]` to `ends[1]` lies in `in_flight`.
    pub fn channel(
        &self,
        ends: [Role; 2],
        alphabet: &Alphabet,
    ) -> std::ops::Range<usize> {
        let start =
            self.in_flight.partition_point(|letter| alphabet.ends(*letter) < ends);
        start
            ..self
                .in_flight
                .partition_point(|letter| alphabet.ends(*letter) <= ends)
    }

    /// Two messages that travel in opposite directions between the same participants.
    pub fn crossing(&self, alphabet: &Alphabet) -> Option<[Letter; 2]> {
        self.in_flight.iter().find_map(|letter| {
            let [from, to] = alphabet.ends(*letter);
            Some([*letter, *self.in_flight[self.channel([to, from], alphabet)].first()?])
        })
    }
}

impl Fifo<'_> {
    pub fn initial(self) -> Snapshot {
        Snapshot {
            states: self.system.initial(),
            in_flight: Vec::new(),
        }
    }

    pub fn is_final(self, snapshot: &Snapshot) -> bool {
        snapshot.in_flight.is_empty() && self.system.is_final(&snapshot.states)
    }

    /// Each event that a participant offers, and whether it can happen now.
    pub fn offers(self, snapshot: &Snapshot) -> impl Iterator<Item = (Event, bool)> {
        let alphabet = &self.system.alphabet;
        alphabet.roles().flat_map(move |role| {
            self.system.offers(&snapshot.states, role).iter().map(move |edge| {
                let action = if alphabet.ends(edge.letter)[0] == role {
                    Action::Send
                } else {
                    Action::Receive
                };
                let event = Event { letter: edge.letter, action };
                (event, self.channel_allows(snapshot, event))
            })
        })
    }

    fn channel_allows(self, snapshot: &Snapshot, event: Event) -> bool {
        let alphabet = &self.system.alphabet;
        let queue =
            &snapshot.in_flight[snapshot.channel(alphabet.ends(event.letter), alphabet)];
        match event.action {
            Action::Send => queue.len() < self.bound,
            Action::Receive => queue.first() == Some(&event.letter),
        }
    }

    /// A send that only the bound holds back is no deadlock.
    pub fn is_deadlock(self, snapshot: &Snapshot) -> bool {
        !self.is_final(snapshot)
            && self
                .offers(snapshot)
                .all(|(event, can)| !can && event.action == Action::Receive)
    }

    pub fn after(self, snapshot: &Snapshot, event: Event) -> Option<Snapshot> {
        let alphabet = &self.system.alphabet;
        let actor = event.actor(alphabet);
        let target = self
            .system
            .target(&snapshot.states, actor, event.letter)
            .filter(|_| self.channel_allows(snapshot, event))?;
        let channel = snapshot.channel(alphabet.ends(event.letter), alphabet);
        let mut next = snapshot.clone();
        next.states[actor.index()] = target;
        match event.action {
            Action::Send => next.in_flight.insert(channel.end, event.letter),
            Action::Receive => _ = next.in_flight.remove(channel.start),
        }
        Some(next)
    }

    pub fn run(self, events: &[Event]) -> Option<Snapshot> {
        events
            .iter()
            .try_fold(self.initial(), |snapshot, event| self.after(&snapshot, *event))
    }

    /// Receives come first, so that a shortest run keeps few messages in flight.
    fn successors(
        self,
        snapshot: &Snapshot,
        budget: &mut Budget,
    ) -> Bounded<Vec<(Event, Snapshot)>> {
        let offers: Vec<(Event, bool)> = self.offers(snapshot).collect();
        let mut next: Vec<_> = offers
            .iter()
            .filter_map(|(event, _)| Some((*event, self.after(snapshot, *event)?)))
            .collect();
        budget.spend(
            4 * offers.len() + (8 + snapshot.states.len() / 4) * (1 + next.len()),
        )?;
        next.sort_by_key(|(event, _)| (event.action == Action::Send, event.letter));
        Ok(next)
    }

    /// Visits every snapshot breadth first, so a deadlock comes with a shortest run.
    pub fn survey(self, budget: &mut Budget) -> Bounded<Survey> {
        let mut key = self.initial().key();
        let mut search = Search::new(&key, budget)?;
        // The graph of snapshots, with those whose channels are empty as its final
        // states.
        let (mut graph, mut edges) = (Dfa::default(), Vec::new());
        let (mut exhaustive, mut orderly) = (true, true);
        while let Some(node) = search.next(&mut key) {
            let snapshot = Snapshot::from_key(&key, self.system.locals.len());
            if self.is_deadlock(&snapshot) {
                return Ok(Survey::Deadlock(search.path_to(node)));
            }
            exhaustive = exhaustive
                && self
                    .offers(&snapshot)
                    .all(|(event, can)| can || event.action == Action::Receive);
            orderly = orderly && snapshot.crossing(&self.system.alphabet).is_none();
            for (number, (event, next)) in (0..).zip(self.successors(&snapshot, budget)?)
            {
                edges.push(Edge {
                    letter: Letter(number),
                    to: search.reach(node, event, &next.key(), budget)?.0,
                });
            }
            graph.push_state(snapshot.in_flight.is_empty(), edges.drain(..));
        }
        Ok(Survey::Clear {
            exhaustive,
            orderly: orderly && graph.endless_state().is_none(),
        })
    }

    /// A shortest complete run whose views are those of no word of `protocol`. Runs that
    /// reach one snapshot with different views are kept apart, so with a loop this stops
    /// only when the budget does.
    pub fn forbidden_run(
        self,
        protocol: &Protocol,
        budget: &mut Budget,
    ) -> Bounded<Option<Vec<Event>>> {
        let (alphabet, roles) = (&self.system.alphabet, self.system.locals.len());
        // A view is numbered by its last letter and the number of the view before that.
        let mut views = Table::default();
        views.intern(&[], budget)?;
        let mut key = [vec![0; roles], self.initial().key()].concat();
        let mut search = Search::new(&key, budget)?;
        while let Some(node) = search.next(&mut key) {
            let snapshot = Snapshot::from_key(&key[roles..], roles);
            if self.is_final(&snapshot) {
                let run = search.path_to(node);
                budget.spend(run.len())?;
                if !Event::views(&run, alphabet).fit(
                    protocol,
                    alphabet,
                    Extent::Whole,
                    budget,
                )? {
                    return Ok(Some(run));
                }
            }
            for (event, next) in self.successors(&snapshot, budget)? {
                let actor = event.actor(alphabet).index();
                let mut next = [&key[..roles], &next.key()].concat();
                next[actor] = views.intern(&[next[actor], event.letter.0], budget)?.0;
                search.reach(node, event, &next, budget)?;
            }
        }
        Ok(None)
    }
}

//! Steps a system through a run on any network, or a process through its reductions.

mod informed;
mod moves;
mod reducer;
mod status;
mod window;

pub use moves::{Blocked, IllegalMove, Move, Obstacle, Queue};
pub use reducer::Reducer;
pub use status::{Progress, RunStatus, Standing};

use self::informed::Informed;
use crate::api::handles::{ForeignHandle, Message, Participant, StateId, System};
use crate::base::automata::Letter;
use crate::model::network::{self, Run, Semantics};
use crate::model::protocol::Role;
use crate::model::run::{Action, Network, Step};

/// A run of a [`System`], to extend one move at a time.
///
/// ```
/// use rendez::{Document, Network, Simulator, Standing};
///
/// let document = Document::parse("p -> q : hello + q -> p : hi", None);
/// let system = document.protocol("Main").unwrap().projections()?;
///
/// // Over FIFO channels nothing stops both from speaking.
/// let mut run = Simulator::new(system, Network::Fifo);
/// for send in run.moves() {
///     run.take(send)?;
/// }
/// assert_eq!(run.status().standing, Standing::Deadlock);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Simulator<'d> {
    system: System<'d>,
    run: Run<'d>,
    /// What the directives of a sequence diagram allow after the run.
    informed: Option<Informed<'d>>,
}

impl<'d> Simulator<'d> {
    /// The empty run, with queues that hold any number of messages.
    pub fn new(system: System<'d>, network: Network) -> Self {
        Simulator::with_bound(system, network, usize::MAX)
    }

    /// The empty run, with queues that hold `bound` messages, and at least one.
    pub fn with_bound(system: System<'d>, network: Network, bound: usize) -> Self {
        let semantics = Semantics { system: system.inner, network, bound: bound.max(1) };
        let run = Run::new(semantics);
        Simulator {
            system,
            informed: Informed::after(system, &run),
            run,
        }
    }

    /// The system that it runs.
    pub fn system(&self) -> System<'d> {
        self.system
    }

    /// Where a participant stands in its own automaton.
    ///
    /// # Panics
    ///
    /// If the system has no participant of that name. [`Simulator::try_state`] gives an
    /// error.
    #[deprecated(note = "use `try_state`, which refuses another document's participant")]
    #[track_caller]
    pub fn state(&self, participant: Participant) -> StateId {
        let role = participant.expect_role_in(self.run.semantics.alphabet());
        self.state_of(role)
    }

    /// Where a participant stands in its own automaton, or an error if it is of another
    /// document or has no part in the system.
    ///
    /// ```
    /// use rendez::{Document, Network, Simulator};
    ///
    /// let document = Document::parse("system A { p = q!a; q = p?a; }", None);
    /// let system = document.system("A").unwrap();
    /// let p = system.participant("p").unwrap();
    /// let run = Simulator::new(system, Network::Fifo);
    /// assert_eq!(run.try_state(p), Ok(system.try_automaton(p)?.initial()));
    /// # Ok::<(), rendez::ForeignHandle>(())
    /// ```
    pub fn try_state(&self, participant: Participant) -> Result<StateId, ForeignHandle> {
        let role =
            participant.role_of(self.system.document, self.run.semantics.alphabet())?;
        Ok(self.state_of(role))
    }

    /// The moves that can happen now.
    pub fn moves(&self) -> Vec<Move<'d>> {
        self.run
            .semantics
            .moves(self.run.now())
            .into_iter()
            .filter(|next| self.is_allowed(*next))
            .map(|next| self.wrap(next))
            .collect()
    }

    /// The moves that someone offers and that cannot happen now.
    pub fn blocked(&self) -> impl Iterator<Item = Blocked<'d>> {
        let (semantics, now) = (self.run.semantics, self.run.now());
        semantics.offers(now).filter_map(move |(role, offered)| {
            let obstacle = match semantics.obstacle(now, offered)? {
                network::Obstacle::Partner(other) => {
                    Obstacle::Partner(self.participant(other))
                }
                network::Obstacle::Full => Obstacle::Full,
                network::Obstacle::Empty => Obstacle::Empty,
                network::Obstacle::Behind(first) => Obstacle::Behind(self.message(first)),
            };
            Some(Blocked {
                participant: self.participant(role),
                offered: self.wrap(offered),
                obstacle,
            })
        })
    }

    /// Makes one of [`Simulator::moves`]. Any other move changes nothing and is an error,
    /// as is any move of another document.
    pub fn take(&mut self, next: Move) -> Result<(), IllegalMove> {
        let letter = next
            .message
            .letter_of(self.system.document, self.run.semantics.alphabet());
        match letter
            .ok()
            .flatten()
            .is_some_and(|letter| self.make(next.inner.map(|_| letter)))
        {
            true => Ok(()),
            false => Err(IllegalMove(Box::new(next.to_step()))),
        }
    }

    /// Makes the move that `step` names, as a [`Witness`](crate::Witness) or a link has
    /// it. The step may leave its payload out.
    pub fn take_step(&mut self, step: &Step) -> Result<Move<'d>, IllegalMove> {
        let found = self.offer_named(step).filter(|next| self.make(*next));
        found
            .map(|next| self.wrap(next))
            .ok_or_else(|| IllegalMove(Box::new(step.clone())))
    }

    /// The moves so far.
    pub fn history(
        &self,
    ) -> impl ExactSizeIterator<Item = Move<'d>> + DoubleEndedIterator {
        self.run.moves().iter().map(|taken| self.wrap(*taken))
    }

    /// If the move at `position` in the history is a receive, the position of its send.
    pub fn send_of(&self, position: usize) -> Option<usize> {
        self.run.send_of(position)
    }

    /// Takes back all but the first `length` moves.
    pub fn truncate(&mut self, length: usize) {
        if length < self.run.moves().len() {
            self.run = self.run.start(length);
            self.informed = Informed::after(self.system, &self.run);
        }
    }

    /// Every queue that one of the system's messages can travel in. Rendezvous has none.
    pub fn queues(&self) -> Vec<Queue<'d>> {
        let (semantics, now) = (self.run.semantics, self.run.now());
        let letters = semantics.alphabet().letters();
        let mut queues = Vec::from_iter(
            letters.filter_map(|letter| Some((semantics.queue(letter)?, letter))),
        );
        queues.sort_unstable();
        queues.dedup_by_key(|entry| entry.0);
        let describe = |(queue, letter): (network::Queue, Letter)| {
            let sample = self.message(letter);
            let (sender, message) = match queue {
                network::Queue::Channel(_) | network::Queue::Hidden(..) => {
                    (Some(sample.sender()), None)
                }
                network::Queue::Mailbox(_) => (None, None),
                network::Queue::Own(_) => (Some(sample.sender()), Some(sample)),
            };
            let contents = now.in_flight[semantics.contents(now, letter)].iter();
            let contents = contents.map(|letter| self.message(*letter)).collect();
            Queue {
                receiver: sample.receiver(),
                sender,
                message,
                contents,
            }
        };
        queues.into_iter().map(describe).collect()
    }

    fn is_allowed(&self, next: network::Move) -> bool {
        self.informed.as_ref().is_none_or(|informed| informed.allows(next))
    }

    /// Makes the move, if it can happen.
    fn make(&mut self, next: network::Move) -> bool {
        let is_made = self.is_allowed(next) && self.run.take(next);
        if is_made {
            self.informed = self.informed.take().and_then(|informed| informed.then(next));
        }
        is_made
    }

    fn offer_named(&self, step: &Step) -> Option<network::Move> {
        let (semantics, alphabet) = (self.run.semantics, self.run.semantics.alphabet());
        let ends = [alphabet.role(&step.from)?, alphabet.role(&step.to)?];
        let actor = ends[usize::from(step.action == Some(Action::Receive))];
        let edges = semantics.system.offers(&self.run.now().states, actor).iter();
        let mut letters = edges.map(|edge| edge.letter).filter(|letter| {
            alphabet.ends(*letter) == ends
                && alphabet.message(*letter).label == step.label
        });
        let exact = letters
            .clone()
            .find(|letter| self.message(*letter).payload() == step.payload);
        // A run that refutes Scribble's refinements has values where the messages have types.
        let is_loose =
            step.payload.is_empty() || self.system.document.model.tree.refined.is_some();
        let letter = exact.or_else(|| letters.next().filter(|_| is_loose))?;
        Some(semantics.part(letter, actor)).filter(|offer| {
            offer.action() == step.action && step.session.is_none() && step.variant == 0
        })
    }

    fn state_of(&self, role: Role) -> StateId {
        self.system.local(role).state_id(self.run.now().states[role.index()])
    }

    fn wrap(&self, inner: network::Move) -> Move<'d> {
        Move { inner, message: self.message(inner.letter()) }
    }

    fn message(&self, letter: Letter) -> Message<'d> {
        Message { letter, alphabet: self.run.semantics.alphabet() }
    }

    fn participant(&self, role: Role) -> Participant<'d> {
        Participant { role, alphabet: self.run.semantics.alphabet() }
    }
}

impl std::fmt::Debug for Simulator<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Simulator")
            .field("system", &self.system)
            .field("network", &self.run.semantics.network)
            .field("history", &Vec::from_iter(self.history()))
            .finish()
    }
}

//! Whether a sequence diagram settles when the sections of each `par` run side by side.
//!
//! A participant then has a thread in each section. A message may overtake those of the
//! other sections of its `par`, and cross them. It keeps its place among all other messages.
//!
//! The search is that of [`super::eager`], with one change. What has to come after a message
//! is tracked for each letter and not for each participant, so a step is not held to follow
//! an earlier step of a parallel thread. Two rounds of a loop use the same threads, though
//! one does follow the other. So a step also counts as later if its participant could not
//! have taken it without the steps that are known to be later.
//!
//! A message is never left in its queue if its receiver's thread has nothing else to do but
//! read it. So calls in parallel cost no more states than their shuffle has.

#[cfg(test)]
mod tests;

use super::super::parts::{self, Subproblem};
use super::super::{self as realizability, Classified, Method, Witness, WitnessKind};
use super::eager::Fault;
use super::{Open, Outcome, QueueWitnessFinder, lifted};
use crate::base::automata::{Backwards, Letter, Node, Search, State};
use crate::base::budget::{Bounded, Budget, Exhausted, cost};
use crate::model::network::{Move, Run, Semantics};
use crate::model::projection::Projected;
use crate::model::protocol::threads::Threaded;

/// A letter, and whether it is delivered at once. A pick always is.
type EagerMove = (Letter, bool);

/// Where an eager run has come to.
#[derive(Clone)]
struct Position {
    states: Vec<State>,
    /// The messages that are left in their queues, sorted. Each is twice its letter, plus
    /// one if it waits behind another.
    left: Vec<u32>,
    watch: Option<Watch>,
}

/// A message that was left first in its queue, and what has to come after it.
#[derive(Clone)]
struct Watch {
    letter: Letter,
    /// Each participant's state without its steps that come after the message.
    earlier: Vec<State>,
    /// Two bits for each letter: whether sending it now would come after the message, and
    /// whether receiving it would.
    later: Vec<u32>,
}

struct ThreadSearch<'a> {
    threaded: &'a Threaded,
    part: &'a Subproblem<'a>,
    semantics: Semantics<'a>,
    search: Search<EagerMove>,
}

/// The outcome for a diagram with a `par` that is realizable under rendezvous. `shuffled` is
/// the outcome if its sections must not cross, and does not hold.
pub(super) fn reconsidered(shuffled: Outcome, finder: QueueWitnessFinder) -> Outcome {
    let QueueWitnessFinder { protocol, semantics, steps } = finder;
    let threaded = match protocol.threaded() {
        Ok(Some(threaded)) => threaded,
        Ok(None) => return shuffled,
        Err(limit) => return Outcome::Unknown(Open::Limit(limit)),
    };
    if let Outcome::Fails(_, found) = &shuffled
        && stands_with_threads(&found.run, threaded, semantics)
    {
        return shuffled;
    }
    // A run in which messages overtake each other cannot be shown, so another is looked for.
    let refuted = |near: &[Move]| {
        let earlier =
            if let Outcome::Fails(_, found) = &shuffled { &found.run[..] } else { &[] };
        let witness = finder.best(near).or_else(|| finder.best(earlier));
        witness.map_or(Outcome::Unknown(Open::Limit(Exhausted::Steps)), |found| {
            Outcome::Fails(Method::Threads, found)
        })
    };
    let projected = Projected::new(threaded.protocol.clone());
    let system = match projected.canonical() {
        Ok(system) => system,
        Err(limit) => return Outcome::Unknown(Open::Limit(limit)),
    };
    // Telling equal messages of different sections apart can give the diagram other runs.
    if threaded.has_more_letters_than(protocol) {
        match Classified::new(&projected, steps).realizability(system, steps) {
            realizability::Outcome::Holds(_) => {}
            realizability::Outcome::Fails(..) => return refuted(&[]),
            realizability::Outcome::Unknown(undecided) => {
                return Outcome::Unknown(Open::Limit(undecided.limit));
            }
        }
    }
    let budget = &mut Budget::new(steps);
    for part in &parts::split(&threaded.protocol, system) {
        let own = Semantics::new(part.problem().system, semantics.network);
        let (kind, run) = match ThreadSearch::fault(threaded, part, own, budget) {
            Ok(None) => continue,
            Ok(Some(Fault::Crossing(run))) => (None, run),
            Ok(Some(Fault::Unread(run))) => (Some(WitnessKind::Unread), run),
            Err(limit) => return Outcome::Unknown(Open::Limit(limit)),
        };
        let run = lifted(&run, |letter| threaded.plain[part.lift_letter(letter).index()]);
        let witness = Run::of(semantics, &run).and_then(|replayed| {
            let judged = finder.judged(&replayed, &mut Budget::new(steps)).ok()?;
            judged.or_else(|| kind.map(|kind| Witness { kind, run: run.clone() }))
        });
        return match witness {
            Some(found) => Outcome::Fails(Method::Threads, found),
            None => {
                let mut start = Run::new(semantics);
                refuted(&Vec::from_iter(
                    run.into_iter().take_while(|next| start.take(*next)),
                ))
            }
        };
    }
    Outcome::Holds(Method::Threads)
}

/// Whether a counterexample of the shuffle is sure to be one with threads too. It is if
/// nothing more has to happen in it, and it has no steps in two sections of one `par`.
fn stands_with_threads(run: &[Move], threaded: &Threaded, semantics: Semantics) -> bool {
    let mut letters: Vec<Letter> = threaded.protocol.alphabet.letters().collect();
    letters.retain(|letter| {
        run.iter().any(|step| step.letter() == threaded.plain[letter.index()])
    });
    let has_parallel = |first: &Letter| {
        letters.iter().any(|second| threaded.are_parallel(*first, *second))
    };
    !letters.iter().any(has_parallel)
        && Run::of(semantics, run)
            .is_some_and(|run| run.is_deadlock() || run.is_complete())
}

impl<'a> ThreadSearch<'a> {
    /// Finds a run which shows that one part of the diagram does not settle.
    fn fault(
        threaded: &'a Threaded,
        part: &'a Subproblem<'a>,
        semantics: Semantics<'a>,
        budget: &mut Budget,
    ) -> Bounded<Option<Fault>> {
        let (system, alphabet) = (semantics.system, semantics.alphabet());
        let search = Search::new(&[&[0], &system.initial()[..]].concat(), budget)?;
        let mut this = ThreadSearch { threaded, part, semantics, search };
        let (mut may_accept, mut may_do_otherwise) = (Vec::new(), Vec::new());
        for letter in alphabet.letters() {
            let receiver = system.local(alphabet.ends(letter)[1]);
            budget.spend(cost::LOOKUP * receiver.size())?;
            may_accept
                .push(receiver.can_reach(|state| receiver.step(state, letter).is_some()));
            may_do_otherwise.push(this.may_do_otherwise(letter));
        }
        let (mut key, mut edges) = (Vec::new(), Vec::new());
        while let Some(node) = this.search.next(&mut key) {
            let now = this.decode(&key);
            let receiver_state = |letter| now.states[alphabet.ends(letter)[1].index()];
            if now
                .heads()
                .any(|head| !may_accept[head.index()][receiver_state(head) as usize])
            {
                return Ok(Some(Fault::Unread(this.run_to(node))));
            }
            if let Some(watch @ Watch { letter, .. }) = &now.watch
                && this.accepts(&now, *letter)
                && this.is_later(watch, *letter, 1)
            {
                let mut run = this.run_to(node);
                run.push(Move::Receive(*letter));
                return Ok(Some(Fault::Crossing(run)));
            }
            for sender in alphabet.roles() {
                let offers = system.offers(&now.states, sender);
                budget.spend(cost::OFFER * offers.len())?;
                for letter in offers.iter().map(|edge| edge.letter) {
                    if alphabet.ends(letter)[0] != sender {
                        continue;
                    }
                    let may_wait =
                        may_do_otherwise[letter.index()][receiver_state(letter) as usize];
                    for (next, is_delivered) in this.sends(&now, letter, may_wait) {
                        let key = next.key();
                        budget.spend(cost::NODE + key.len())?;
                        let step = (letter, is_delivered);
                        let (target, _) = this.search.reach(node, step, &key, budget)?;
                        edges.extend(next.watch.is_none().then_some((node, target)));
                    }
                }
            }
        }
        Ok(this
            .never_read(edges, budget)?
            .map(|node| Fault::Unread(this.run_to(node))))
    }

    /// The first node from which none of the messages that are first in their queues can
    /// come to be read. The `edges` are those between the nodes that watch nothing.
    fn never_read(
        &self,
        edges: Vec<(Node, Node)>,
        budget: &mut Budget,
    ) -> Bounded<Option<Node>> {
        let (size, cost) = (self.search.len(), self.search.len() + edges.len());
        let backwards = Backwards::new(size, edges);
        // For each letter, the nodes that have it first in a queue, and whether it is read.
        let mut waiting = vec![Vec::new(); self.semantics.alphabet().letter_count()];
        let mut is_stuck = vec![false; size];
        for (node, is_stuck) in is_stuck.iter_mut().enumerate() {
            let now = self.decode(self.search.key(node as Node));
            for head in now.heads().filter(|_| now.watch.is_none()) {
                waiting[head.index()].push((node, self.accepts(&now, head)));
                *is_stuck = true;
            }
        }
        for nodes in waiting.iter().filter(|nodes| !nodes.is_empty()) {
            budget.spend(cost)?;
            let can_be_read =
                backwards.can_reach(|node| nodes.binary_search(&(node, true)).is_ok());
            nodes
                .iter()
                .for_each(|(node, _)| is_stuck[*node] &= !can_be_read[*node]);
        }
        Ok(is_stuck
            .iter()
            .position(|is_stuck| *is_stuck)
            .map(|node| node as Node))
    }

    /// For each state of the receiver of `letter`, whether it may come to refuse that
    /// message or to get on without it, by steps of parallel threads alone.
    fn may_do_otherwise(&self, letter: Letter) -> Vec<bool> {
        let receiver =
            self.semantics.system.local(self.semantics.alphabet().ends(letter)[1]);
        let mut edges = Vec::new();
        let mut does_otherwise: Vec<bool> = receiver
            .states()
            .map(|state| receiver.step(state, letter).is_none())
            .collect();
        for (state, edge) in receiver.all_edges() {
            if self.are_parallel(letter, edge.letter) {
                edges.push((state, edge.to));
            } else if !self.share_queue(edge.letter, letter) {
                does_otherwise[state as usize] = true;
            }
        }
        Backwards::new(receiver.len(), edges).can_reach(|state| does_otherwise[state])
    }

    /// Where sending `letter` can lead, and whether it is then delivered. Unless it
    /// `may_wait`, it is left in its queue only behind another message.
    fn sends(
        &self,
        now: &Position,
        letter: Letter,
        may_wait: bool,
    ) -> Vec<(Position, bool)> {
        if self.semantics.alphabet().is_pick(letter) {
            return vec![(self.after(now, letter, 1), true)];
        }
        let is_behind = now.left.iter().any(|left| {
            let ahead = Letter(left / 2);
            self.share_queue(ahead, letter) && !self.are_parallel(ahead, letter)
        });
        let mut found = Vec::new();
        if !is_behind && self.accepts(now, letter) {
            found.push((self.after(now, letter, 2), true));
        }
        if is_behind || may_wait {
            let mut next = self.after(now, letter, 1);
            let entry = 2 * letter.0 + u32::from(is_behind);
            if let Err(at) = next.left.binary_search(&entry) {
                next.left.insert(at, entry);
            }
            found.push((next.clone(), false));
            if !is_behind && now.watch.is_none() {
                let (earlier, later) =
                    (now.states.clone(), vec![0; self.words_of_marks()]);
                let mut watch = Watch { letter, earlier, later };
                self.mark(&mut watch, letter, 1);
                found.push((Position { watch: Some(watch), ..next }, false));
            }
        }
        found
    }

    /// The position after the first `actors` of the two participants of `letter` have moved.
    fn after(&self, now: &Position, letter: Letter, actors: usize) -> Position {
        let mut next = now.clone();
        let take_part = |states: &mut [State]| {
            for role in &self.semantics.alphabet().ends(letter)[..actors] {
                let target = self.semantics.system.target(states, *role, letter);
                states[role.index()] = target.expect("the participant offers it");
            }
        };
        take_part(&mut next.states);
        if let Some(watch) = &mut next.watch {
            match (0..actors).any(|end| self.is_later(watch, letter, end)) {
                true => self.mark(watch, letter, actors),
                false => take_part(&mut watch.earlier),
            }
        }
        next
    }

    /// Whether the step of the sender of `letter` (`end` 0) or of its receiver (1) has to
    /// come after the watched message.
    fn is_later(&self, watch: &Watch, letter: Letter, end: usize) -> bool {
        let (bit, role) =
            (2 * letter.index() + end, self.semantics.alphabet().ends(letter)[end]);
        watch.later[bit / 32] >> (bit % 32) & 1 == 1
            || self.semantics.system.target(&watch.earlier, role, letter).is_none()
    }

    /// Marks what has to come after a step with `letter`, which the first `actors` of its
    /// two participants have taken.
    fn mark(&self, watch: &mut Watch, letter: Letter, actors: usize) {
        let alphabet = self.semantics.alphabet();
        let actors = &alphabet.ends(letter)[..actors];
        for other in alphabet.letters().filter(|other| !self.are_parallel(letter, *other))
        {
            let [from, to] = alphabet.ends(other).map(|role| actors.contains(&role));
            let bits =
                u32::from(from || self.share_queue(letter, other)) | u32::from(to) << 1;
            watch.later[2 * other.index() / 32] |= bits << (2 * other.index() % 32);
        }
        // All further steps of these participants are marked, so their states are forgotten.
        if !self.threaded.is_in_par(self.part.lift_letter(letter)) {
            actors.iter().for_each(|role| watch.earlier[role.index()] = 0);
        }
    }

    fn are_parallel(&self, first: Letter, second: Letter) -> bool {
        self.threaded
            .are_parallel(self.part.lift_letter(first), self.part.lift_letter(second))
    }

    fn share_queue(&self, first: Letter, second: Letter) -> bool {
        let queue = self.semantics.queue(first);
        queue.is_some() && queue == self.semantics.queue(second)
    }

    fn accepts(&self, now: &Position, letter: Letter) -> bool {
        let receiver = self.semantics.alphabet().ends(letter)[1];
        self.semantics.system.target(&now.states, receiver, letter).is_some()
    }

    fn run_to(&self, node: Node) -> Vec<Move> {
        let mut run = Vec::new();
        for (letter, is_delivered) in self.search.path_to(node) {
            match is_delivered {
                true => run.extend(self.semantics.embed(&[letter])),
                false => run.push(Move::Send(letter)),
            }
        }
        run
    }

    fn words_of_marks(&self) -> usize {
        (2 * self.semantics.alphabet().letter_count()).div_ceil(32)
    }

    fn decode(&self, key: &[u32]) -> Position {
        let (roles, mut rest) = (self.semantics.alphabet().role_count(), &key[1..]);
        let mut take = |length| rest.split_off(..length).unwrap_or_default().to_vec();
        let watch = key[0].checked_sub(1).map(|letter| Watch {
            letter: Letter(letter),
            earlier: take(roles),
            later: take(self.words_of_marks()),
        });
        Position { watch, states: take(roles), left: rest.to_vec() }
    }
}

impl Position {
    /// The watched letter plus one and the rest of the watch, or else 0, and then the states
    /// and the messages.
    fn key(&self) -> Vec<u32> {
        let watch = self.watch.as_ref().map_or(vec![0], |watch| {
            [&[watch.letter.0 + 1][..], &watch.earlier, &watch.later].concat()
        });
        [&watch[..], &self.states, &self.left].concat()
    }

    /// The messages that wait behind no other.
    fn heads(&self) -> impl Iterator<Item = Letter> {
        self.left
            .iter()
            .filter(|left| *left % 2 == 0)
            .map(|left| Letter(left / 2))
    }
}

//! Safety over queues: whoever offers a receive from p accepts the oldest message that p
//! has on its way to it, if that is first in its queue.
//!
//! Each pair of a sender and a receiver is looked at alone. Most are safe because the
//! receiver takes any of the sender's messages whenever it takes one. The others get a
//! [search of their own](crate::model::network::focus).

use std::collections::BTreeMap;

use crate::base::automata::{Backwards, Letter, Search};
use crate::base::budget::{Bounded, Budget};
use crate::model::network::focus::{
    Detours, Focus, Tried, in_equal_shares, may_have_missed,
};
use crate::model::network::{Move, Queue, Semantics, Snapshot};
use crate::model::protocol::Role;
use crate::model::system::properties::Refusal;

/// One sender and one receiver.
struct Link {
    ends: [Role; 2],
    /// What the sender's automaton sends to the receiver. It is not empty.
    letters: Vec<Letter>,
}

impl Semantics<'_> {
    /// A run after which a receiver refuses a message that has come.
    pub fn refusal(self, budget: &mut Budget) -> Bounded<Option<Refusal<Move>>> {
        let links = self.doubtful_links(budget)?;
        if links.is_empty() {
            return Ok(None);
        }
        let (lanes, writers) = (&self.lanes(budget), &self.writers());
        let focus = Focus { semantics: self, lanes, writers };
        let results = in_equal_shares(links.len(), budget, |at, share| {
            focus.find(
                share,
                |focus, budget| links[at].search(focus, budget),
                |focus, budget| links[at].is_abstractly_safe(focus, budget),
            )
        });
        let limit = results.iter().find_map(|result| result.as_ref().err().copied());
        let found = results.into_iter().flatten().flatten();
        match found.min_by_key(|refusal| refusal.run.len()) {
            None => limit.map_or(Ok(None), Err),
            shortest => Ok(shortest),
        }
    }

    /// The links whose receiver has a state that listens to the sender, and lacks one of
    /// its messages.
    fn doubtful_links(self, budget: &mut Budget) -> Bounded<Vec<Link>> {
        let alphabet = self.alphabet();
        budget.spend(self.system.size())?;
        let mut sent = BTreeMap::<[Role; 2], Vec<Letter>>::new();
        for role in alphabet.roles() {
            for letter in self.system.local(role).letters() {
                if self.part(letter, role) == Move::Send(letter) {
                    sent.entry(alphabet.ends(letter)).or_default().push(letter);
                }
            }
        }
        let mut doubtful = Vec::new();
        for role in alphabet.roles() {
            let local = self.system.local(role);
            for state in local.states() {
                let mut accepted: Vec<([Role; 2], Letter)> = (local.edges(state).iter())
                    .filter(|edge| alphabet.is_received_by(edge.letter, role))
                    .map(|edge| (alphabet.ends(edge.letter), edge.letter))
                    .collect();
                accepted.sort_unstable();
                for from_one in accepted.chunk_by(|a, b| a.0 == b.0) {
                    let ends = from_one[0].0;
                    let is_refused =
                        |letter: &Letter| local.step(state, *letter).is_none();
                    if sent
                        .get(&ends)
                        .is_some_and(|letters| letters.iter().any(is_refused))
                    {
                        doubtful.extend(
                            sent.remove(&ends).map(|letters| Link { ends, letters }),
                        );
                    }
                }
            }
        }
        Ok(doubtful)
    }
}

impl Link {
    /// A refusal, if there is one. It gives `None` if the bound kept the search from
    /// telling.
    fn search(
        &self,
        focus: Focus,
        budget: &mut Budget,
    ) -> Bounded<Option<Option<Refusal<Move>>>> {
        let semantics = focus.semantics;
        // Where each letter has its own queue, a snapshot does not say which message is the
        // oldest. A key is then the number of the link's messages in flight, those messages
        // by age, and the snapshot. Otherwise that number stays 0.
        let keeps_ages = matches!(semantics.queue(self.letters[0]), Some(Queue::Own(_)));
        let mut key = [vec![0], semantics.initial().key()].concat();
        let mut search = Search::new(&key, budget)?;
        let (mut tried, mut edges) = (Vec::new(), Vec::new());
        while let Some(node) = search.next(&mut key) {
            let (by_age, rest) = key[1..].split_at(key[0] as usize);
            let now = Snapshot::from_key(rest, semantics.system);
            let oldest = by_age.first().copied().map(Letter);
            let oldest = oldest.or_else(|| self.heads(semantics, &now).next());
            if let Some(letter) =
                oldest.filter(|letter| self.refuses(*letter, semantics, &now))
            {
                return Ok(Some(Some(Refusal { run: search.path_to(node), letter })));
            }
            let (moves, which) = self.moves_to_try(focus, &now, budget)?;
            for next in moves {
                let mut by_age = by_age.to_vec();
                if keeps_ages && semantics.alphabet().ends(next.letter()) == self.ends {
                    let copy =
                        by_age.iter().position(|letter| *letter == next.letter().0);
                    match (next, copy) {
                        (Move::Receive(_), Some(oldest)) => _ = by_age.remove(oldest),
                        _ => by_age.push(next.letter().0),
                    }
                }
                let after = semantics.key_after(&now, next, budget)?;
                let key = [&[by_age.len() as u32], &by_age[..], &after].concat();
                edges.push((node, search.reach(node, next, &key, budget)?.0));
            }
            tried.push(which);
        }
        let is_unsure = may_have_missed(&Backwards::new(search.len(), edges), &tried);
        Ok((!is_unsure[0]).then_some(None))
    }

    /// Whether the abstraction of queues has no refusal. It does not know the ages of
    /// messages in different queues, so it takes each for the oldest.
    fn is_abstractly_safe(&self, focus: Focus, budget: &mut Budget) -> Bounded<bool> {
        let semantics = focus.semantics;
        let graph = semantics.explore_abstraction(budget, &mut |now, budget| {
            if self
                .heads(semantics, now)
                .any(|head| self.refuses(head, semantics, now))
            {
                return Ok(None);
            }
            Ok(Some(self.moves_to_try(focus, now, budget)?.0))
        })?;
        Ok(graph.is_some())
    }

    /// Where there is no refusal now, none can arise before the receiver moves if a queue
    /// of the link holds something, and otherwise before the sender writes to one.
    fn moves_to_try(
        &self,
        focus: Focus,
        now: &Snapshot,
        budget: &mut Budget,
    ) -> Bounded<(Vec<Move>, Tried)> {
        let (semantics, [sender, receiver]) = (focus.semantics, self.ends);
        budget.spend(now.in_flight.len())?;
        let has_mail = self.heads(semantics, now).next().is_some()
            || !semantics.contents(now, self.letters[0]).is_empty();
        let seed =
            semantics.member(self.letters[0], if has_mail { receiver } else { sender });
        focus.moves_to_try(vec![seed], now, Detours::WholeParticipants, budget)
    }

    /// The link's messages that are first in their queues.
    fn heads(
        &self,
        semantics: Semantics,
        now: &Snapshot,
    ) -> impl Iterator<Item = Letter> {
        semantics
            .heads(now)
            .filter(move |head| semantics.alphabet().ends(*head) == self.ends)
    }

    /// Whether the receiver listens to the sender, but not for `letter`.
    fn refuses(&self, letter: Letter, semantics: Semantics, now: &Snapshot) -> bool {
        let (system, receiver) = (semantics.system, self.ends[1]);
        let mut offers = system.offers(&now.states, receiver).iter();
        system.target(&now.states, receiver, letter).is_none()
            && offers.any(|edge| system.alphabet.ends(edge.letter) == self.ends)
    }
}

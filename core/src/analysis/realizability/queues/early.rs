//! What can be sent early: on a path of the protocol, while some participants stand
//! still.
//!
//! A letter whose sender stands still is not sent, so its receiver stands still from then
//! on. Any other letter is sent. The search is over a state and a set of participants, so
//! it is exponential at worst. But a smaller set lets through all that a larger one does,
//! so only the least sets are kept, and whoever never sends again is forgotten.

use rustc_hash::FxHashMap;

use crate::base::automata::{Dfa, Letter, State, components};
use crate::base::budget::{Bounded, Budget, cost};
use crate::model::network::{Move, Semantics};
use crate::model::protocol::{Role, RoleSet};

/// The steps for recording a new visit.
const VISIT_COST: usize = 16;

pub struct Early<'a> {
    protocol: &'a Dfa,
    semantics: Semantics<'a>,
    /// No edge leads to a state of higher rank.
    ranks: Vec<u32>,
    /// The lowest rank at which each letter is sent, and at which each participant sends.
    last_uses: Vec<u32>,
    last_sends: Vec<u32>,
}

/// Where a search starts, and who stands still there.
pub type Start = (State, [Role; 2]);

struct Visit {
    state: State,
    still: RoleSet,
    start: usize,
    origin: Option<(usize, Letter)>,
}

impl<'a> Early<'a> {
    pub fn new(protocol: &'a Dfa, semantics: Semantics<'a>) -> Self {
        let alphabet = semantics.alphabet();
        let ranks = components(
            protocol.len(),
            protocol.all_edges().map(|(from, edge)| (from, edge.to)),
        );
        let mut last_uses = vec![u32::MAX; alphabet.letter_count()];
        let mut last_sends = vec![u32::MAX; alphabet.role_count()];
        for (from, edge) in protocol.all_edges() {
            let sender = alphabet.ends(edge.letter)[0];
            for last in
                [&mut last_uses[edge.letter.index()], &mut last_sends[sender.index()]]
            {
                *last = ranks[from as usize].min(*last);
            }
        }
        Early { protocol, semantics, ranks, last_uses, last_sends }
    }

    /// Finds one of the `starts`, and a path from it whose last letter is one of
    /// `wanted`, is sent early, and is first in its queue. The `wanted` letters must be
    /// sorted, and must share one queue.
    pub fn find(
        &self,
        starts: &[Start],
        wanted: &[Letter],
        budget: &mut Budget,
    ) -> Bounded<Option<(usize, Vec<Letter>)>> {
        let (alphabet, queue) =
            (self.semantics.alphabet(), self.semantics.queue(wanted[0]));
        let mut wanted_senders: Vec<(Role, u32)> = wanted
            .iter()
            .map(|letter| (alphabet.ends(*letter)[0], self.last_uses[letter.index()]))
            .collect();
        wanted_senders.sort_unstable();
        wanted_senders.dedup_by_key(|(sender, _)| *sender);
        budget.spend(wanted.len())?;

        let (mut visits, mut least) =
            (Vec::<Visit>::new(), FxHashMap::<State, Vec<usize>>::default());
        let mut add = |visits: &mut Vec<Visit>, mut visit: Visit, budget: &mut Budget| {
            let rank = self.ranks[visit.state as usize];
            budget.spend(cost::LOOKUP + wanted_senders.len() / cost::READS_PER_STEP)?;
            if !wanted_senders
                .iter()
                .any(|(sender, last)| rank >= *last && !visit.still.contains(*sender))
            {
                return Ok(());
            }
            visit.still.retain(|role| rank >= self.last_sends[role.index()]);
            let rivals = least.entry(visit.state).or_default();
            budget.spend((1 + rivals.len()) * visit.still.0.len())?;
            if !rivals
                .iter()
                .any(|rival| visits[*rival].still.is_subset(&visit.still))
            {
                budget.spend(VISIT_COST)?;
                rivals.retain(|rival| !visit.still.is_subset(&visits[*rival].still));
                rivals.push(visits.len());
                visits.push(visit);
            }
            Ok(())
        };
        for (start, (state, still)) in starts.iter().enumerate() {
            let still = RoleSet::empty(alphabet).with(*still);
            add(
                &mut visits,
                Visit { state: *state, still, start, origin: None },
                budget,
            )?;
        }
        for at in 0.. {
            let Some(&Visit { state, start, .. }) = visits.get(at) else { break };
            for edge in self.protocol.edges(state) {
                let ([from, to], mut still) =
                    (alphabet.ends(edge.letter), visits[at].still.clone());
                let origin = Some((at, edge.letter));
                if still.contains(from) {
                    still.insert(to);
                } else if wanted.binary_search(&edge.letter).is_ok() {
                    let back =
                        std::iter::successors(origin, |(at, _)| visits[*at].origin);
                    let mut path: Vec<Letter> = back.map(|(_, letter)| letter).collect();
                    path.reverse();
                    return Ok(Some((start, path)));
                } else if self.semantics.queue(edge.letter) == queue {
                    continue;
                }
                add(&mut visits, Visit { state: edge.to, still, start, origin }, budget)?;
            }
        }
        Ok(None)
    }

    /// The moves along `path` that its last letter depends on, up to the sending of that
    /// letter.
    pub fn moves(&self, still: [Role; 2], path: &[Letter]) -> Vec<Move> {
        let alphabet = self.semantics.alphabet();
        let (mut still, mut sent) = (RoleSet::empty(alphabet).with(still), Vec::new());
        for letter in path {
            match alphabet.ends(*letter) {
                [from, to] if still.contains(from) => _ = still.insert(to),
                [_, to] => sent.push((*letter, !still.contains(to))),
            }
        }
        let (mut needed, mut moves) = (RoleSet::empty(alphabet), Vec::new());
        for (letter, is_received) in sent.into_iter().rev() {
            let [from, to] = alphabet.ends(letter);
            let is_last = moves.is_empty();
            let is_heard = is_received && needed.contains(to);
            if alphabet.is_pick(letter) {
                moves.extend(needed.contains(from).then_some(Move::Exchange(letter)));
            } else if is_last || is_heard || needed.contains(from) {
                moves.extend(is_received.then_some(Move::Receive(letter)));
                moves.push(Move::Send(letter));
                needed.insert(from);
                if is_received {
                    needed.insert(to);
                }
            }
        }
        moves.reverse();
        moves
    }
}

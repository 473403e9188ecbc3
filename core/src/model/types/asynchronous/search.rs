//! The breadth-first search of a claim's positions, either exact or with abstract queues.

use super::abstraction::{Abstraction, Rest, Situation};
use super::pair::{Pair, Reading, SUBTYPE, SUPERTYPE, Sent};
use super::position::{Fault, Position};
use super::schedule::{Turn, turns};
use super::starvation::{Delays, Loop};
use super::{Open, Refutation};
use crate::base::automata::{Letter, Node, Search};
use crate::base::budget::{Bounded, Budget, cost};
use crate::base::limits::MAX_PASSED_STEPS;

/// The steps for building or unpacking one position, apart from its messages.
const POSITION_COST: usize = 32;

/// The steps for recording that a message is delayed, and looking for loops of such steps.
const DELAY_COST: usize = 24;

/// Why a search does not prove the claim.
pub enum Finding {
    Fault(Refutation),
    Open(Open),
}

struct Explorer<'p, 'd> {
    pair: &'p Pair<'d>,
    leader: usize,
    search: Search<Turn>,
    delays: Delays,
    /// The first reason why the positions that were visited are not all there are.
    open: Option<Open>,
}

/// Searches the real positions. The result is `Ok` if none of them has a fault.
pub fn search(pair: &Pair, leader: usize, budget: &mut Budget) -> Result<(), Finding> {
    let mut explorer = Explorer::new(pair, leader, budget)
        .map_err(|limit| Finding::Open(Open::Limit(limit)))?;
    match explorer.run(None, budget) {
        Ok(Some((node, fault))) => {
            let run = explorer.search.path_to(node);
            return Err(Finding::Fault(replay(pair, &run, |_| fault)));
        }
        Ok(None) => {}
        Err(limit) => _ = explorer.open.get_or_insert(Open::Limit(limit)),
    }
    if let Some(Loop { channel, node, turns }) = explorer.delays.forced_loop() {
        let steps = turns.iter().map(|turn| turn.moves().len()).sum();
        let run = [explorer.search.path_to(node), turns].concat();
        return Err(Finding::Fault(replay(pair, &run, |position| {
            let message = position.flight[position.queue(pair, channel).start];
            Fault::Starved { message, steps }
        })));
    }
    let unfair = || {
        let Loop { node, .. } = explorer.delays.any_loop()?;
        Some(Open::Race(decode(explorer.search.key(node)).position.endpoints(pair)))
    };
    explorer
        .open
        .or_else(unfair)
        .map_or(Ok(()), |open| Err(Finding::Open(open)))
}

/// Whether the claim can be proved by keeping this many messages of each queue.
pub fn prove(pair: &Pair, leader: usize, kept: usize, budget: &mut Budget) -> bool {
    let mut abstraction = Abstraction::new(pair, kept);
    loop {
        let allowed = abstraction.allowed_edges();
        abstraction.start_again();
        let Ok(mut explorer) = Explorer::new(pair, leader, budget) else { return false };
        if explorer.run(Some(&mut abstraction), budget) != Ok(None)
            || explorer.open.is_some()
        {
            return false;
        } else if abstraction.allowed_edges() == allowed {
            return explorer.delays.any_loop().is_none();
        }
    }
}

/// Plays `turns` from the start. `fault` says what is wrong where they end.
fn replay(pair: &Pair, turns: &[Turn], fault: impl Fn(&Position) -> Fault) -> Refutation {
    let run = Vec::from_iter(turns.iter().flat_map(Turn::moves).copied());
    let mut position = Position::start(pair);
    for next in &run {
        #[cfg(test)]
        assert!(position.moves(pair, next.side).contains(next));
        position.take(pair, *next);
    }
    Refutation { run, fault: fault(&position), position }
}

impl<'p, 'd> Explorer<'p, 'd> {
    fn new(pair: &'p Pair<'d>, leader: usize, budget: &mut Budget) -> Bounded<Self> {
        let start = Situation {
            position: Position::start(pair),
            has_stopped: [false; 2],
            rests: Vec::new(),
        };
        let search = Search::new(&encode(&start), budget)?;
        Ok(Explorer {
            pair,
            leader,
            search,
            delays: Delays::default(),
            open: None,
        })
    }

    /// The first node that has a fault.
    fn run(
        &mut self,
        mut abstraction: Option<&mut Abstraction>,
        budget: &mut Budget,
    ) -> Bounded<Option<(Node, Fault)>> {
        let (pair, mut key) = (self.pair, Vec::new());
        while let Some(node) = self.search.next(&mut key) {
            let situation = decode(&key);
            let position = &situation.position;
            let channels =
                [SUBTYPE, SUPERTYPE].map(|side| position.offers(pair, side).reads.len());
            budget.spend(
                POSITION_COST + key.len() + cost::LOOKUP * (channels[0] + channels[1]),
            )?;
            if let Some(fault) = position.fault(pair) {
                return Ok(Some((node, fault)));
            }
            for turn in self.turns(&situation) {
                for next in
                    after(pair, &situation, turn, abstraction.as_deref_mut(), budget)?
                {
                    budget.spend(POSITION_COST + key.len())?;
                    let (reached, _) =
                        self.search.reach(node, turn, &encode(&next), budget)?;
                    // With one partner, a reader that delays for ever has a fault already.
                    if pair.has_several_partners() {
                        let delayed =
                            self.delays.note(pair, position, turn, [node, reached]);
                        budget.spend(DELAY_COST * delayed)?;
                    }
                }
            }
        }
        Ok(None)
    }

    /// The turns to explore. If they are not all that can happen, it notes why.
    fn turns(
        &mut self,
        Situation { position, has_stopped, .. }: &Situation,
    ) -> Vec<Turn> {
        let pair = self.pair;
        if pair.has_several_partners() && position.flight.len() > MAX_PASSED_STEPS {
            self.open.get_or_insert(Open::Passed);
            return Vec::new();
        }
        let mut readings = [SUBTYPE, SUPERTYPE]
            .into_iter()
            .flat_map(|side| position.readings(pair, side));
        if readings.any(|(_, reading)| reading == Reading::Unsettled) {
            self.open.get_or_insert(Open::Payload);
        }
        let found = turns(pair, position, *has_stopped, self.leader);
        if !found.is_complete {
            self.open.get_or_insert(Open::Race(position.endpoints(pair)));
        }
        found.turns
    }
}

/// All that `turn` may lead to. Without an abstraction, that is one situation.
fn after(
    pair: &Pair,
    situation: &Situation,
    turn: Turn,
    abstraction: Option<&mut Abstraction>,
    budget: &mut Budget,
) -> Bounded<Vec<Situation>> {
    let mut next = situation.clone();
    match (turn, abstraction) {
        (Turn::Alone(only), Some(abstraction)) => {
            return abstraction.after(pair, next, only, budget);
        }
        (Turn::Stop(side), _) => next.has_stopped[side] = true,
        _ => turn.moves().iter().for_each(|half| next.position.take(pair, *half)),
    }
    Ok(vec![next])
}

/// The states, who has stopped and the number of rests, and then the rests and the messages.
fn encode(Situation { position, has_stopped, rests }: &Situation) -> Vec<u32> {
    let number = |message: &Sent| 2 * message.letter.0 + message.side as u32;
    let mut key = Vec::from(position.states);
    key.extend(has_stopped.map(u32::from));
    key.push(rests.len() as u32);
    key.extend(rests.iter().flat_map(|rest| [number(&rest.message), rest.state]));
    key.extend(position.flight.iter().map(number));
    key
}

fn decode(key: &[u32]) -> Situation {
    let message = |number: &u32| Sent {
        side: *number as usize % 2,
        letter: Letter(number / 2),
    };
    let &[first, second, first_stopped, second_stopped, rest_count, ref more @ ..] = key
    else {
        unreachable!("every key was encoded")
    };
    let (rests, flight) = more.split_at(2 * rest_count as usize);
    let rest = |words: &[u32]| Rest { message: message(&words[0]), state: words[1] };
    Situation {
        position: Position {
            states: [first, second],
            flight: flight.iter().map(message).collect(),
        },
        has_stopped: [first_stopped != 0, second_stopped != 0],
        rests: rests.chunks(2).map(rest).collect(),
    }
}

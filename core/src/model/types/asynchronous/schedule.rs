//! Which side moves next. Two machines that each either write or read one queue reach the
//! same faults in any order, so one order is enough, and it is chosen to keep queues short.
//!
//! That is not so at a *race*: a state that both reads and writes, or one in which the
//! subtype waits for several partners. What happens there depends on what real partners
//! have sent by then, which the supertype does not say. If the two sides are in step and
//! offer the same channels, they go on together as under rendezvous. Otherwise a fault
//! that follows is still real, but nothing can be proved.

use super::pair::{Pair, SUBTYPE, SUPERTYPE};
use super::position::{Move, Position};

/// One step of a search.
#[derive(Debug, Clone, Copy)]
pub enum Turn {
    Alone(Move),
    /// A message is written and read at once.
    Together([Move; 2]),
    /// This side, which may stop, moves no more.
    Stop(usize),
}

pub struct Turns {
    pub turns: Vec<Turn>,
    /// Whether they stand for all that can happen.
    pub is_complete: bool,
}

impl Turn {
    pub fn moves(&self) -> &[Move] {
        match self {
            Turn::Alone(only) => std::slice::from_ref(only),
            Turn::Together(both) => both,
            Turn::Stop(_) => &[],
        }
    }
}

/// The `leader` moves whenever it can, unless the other side has a message to catch up
/// with.
pub fn turns(
    pair: &Pair,
    position: &Position,
    has_stopped: [bool; 2],
    leader: usize,
) -> Turns {
    let sides = [SUBTYPE, SUPERTYPE];
    let offers = sides.map(|side| position.offers(pair, side));
    let moves = sides.map(|side| {
        if has_stopped[side] { Vec::new() } else { position.moves(pair, side) }
    });
    let of = |movers: &[usize], is_complete: bool| {
        let mut turns = Vec::new();
        for &side in movers {
            turns.extend(moves[side].iter().copied().map(Turn::Alone));
            let may_stop = position.may_stop(pair, side) && !has_stopped[side];
            turns.extend(may_stop.then_some(Turn::Stop(side)));
        }
        Turns { turns, is_complete }
    };
    let is_mixed = offers.map(|own| !own.reads.is_empty() && !own.writes.is_empty());
    let listened_to = offers[SUBTYPE].reads.len();
    let awaits_several = listened_to > 1
        && position.readings(pair, SUBTYPE).count() < listened_to
        && !has_stopped[SUPERTYPE]
        && !position.has_halted(pair, SUPERTYPE);
    let races = [is_mixed[SUBTYPE] || awaits_several, is_mixed[SUPERTYPE]];
    if races == [false; 2] {
        let follower = 1 - leader;
        let lags = position.flight.iter().any(|message| message.side == leader);
        let follows = lags && !moves[follower].is_empty() || moves[leader].is_empty();
        return of(&[if follows { follower } else { leader }], true);
    }
    let is_in_step = position.flight.is_empty()
        && offers[SUBTYPE].reads == offers[SUPERTYPE].writes
        && offers[SUBTYPE].writes == offers[SUPERTYPE].reads
        && position.is_final(pair, SUBTYPE) == position.is_final(pair, SUPERTYPE);
    if is_in_step {
        let turns = moves.iter().flatten().map(|write| answered(pair, position, *write));
        return Turns { turns: turns.collect(), is_complete: true };
    }
    let can_read = |side: usize| moves[side].iter().any(|next| !next.is_write());
    if let Some(side) = sides.into_iter().find(|side| !races[*side] && can_read(*side)) {
        return of(&[side], true);
    }
    // Partners cannot know which way a mixed choice of the supertype will go, so they are
    // not taken to send there on their own.
    if is_mixed[SUPERTYPE] {
        return of(&[if can_read(SUPERTYPE) { SUPERTYPE } else { SUBTYPE }], false);
    }
    of(&sides, !is_mixed[SUBTYPE] && !moves[SUPERTYPE].is_empty())
}

/// `write`, together with its read if the other side takes it.
fn answered(pair: &Pair, position: &Position, write: Move) -> Turn {
    let mut after = position.clone();
    after.take(pair, write);
    let read = after
        .moves(pair, 1 - write.side)
        .into_iter()
        .find(|next| !next.is_write());
    read.map_or(Turn::Alone(write), |read| Turn::Together([write, read]))
}

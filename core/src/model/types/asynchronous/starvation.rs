//! Loops in which a message stays in its queue while both sides go on with other partners.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::pair::{Channel, Pair, Reading};
use super::position::Position;
use super::schedule::Turn;
use crate::base::automata::{Node, components};

/// The steps of a search that leave the first message of some queue where it is.
#[derive(Default)]
pub struct Delays {
    by_channel: Vec<(Channel, Vec<Delay>)>,
}

#[derive(Clone, Copy)]
struct Delay {
    ends: [Node; 2],
    turn: Turn,
    /// Whether the reader could have taken the message instead.
    is_avoidable: bool,
}

/// Turns that lead from `node` back to it, and never read `channel`.
pub struct Loop {
    pub channel: Channel,
    pub node: Node,
    pub turns: Vec<Turn>,
}

impl Delays {
    /// Records that `turn` leads from `position` between two nodes. It gives the number of
    /// queues that it delays.
    pub fn note(
        &mut self,
        pair: &Pair,
        position: &Position,
        turn: Turn,
        ends: [Node; 2],
    ) -> usize {
        let mut count = 0;
        for queue in position.queues(pair) {
            let (first, channel) = (queue[0], pair.channel_of(queue[0]));
            if turn
                .moves()
                .iter()
                .any(|next| !next.is_write() && next.message == first)
            {
                continue;
            }
            let state = position.states[channel.reader()];
            let is_avoidable = pair.reading(state, first) != Reading::Refuses;
            let found = self.by_channel.binary_search_by_key(&channel, |(own, _)| *own);
            let at = found.unwrap_or_else(|at| {
                self.by_channel.insert(at, (channel, Vec::new()));
                at
            });
            self.by_channel[at].1.push(Delay { ends, turn, is_avoidable });
            count += 1;
        }
        count
    }

    /// A loop in which the message can never be read.
    pub fn forced_loop(&self) -> Option<Loop> {
        self.find_loop(false)
    }

    /// A loop in which the message is not read, though perhaps it could be.
    pub fn any_loop(&self) -> Option<Loop> {
        self.find_loop(true)
    }

    fn find_loop(&self, may_be_avoidable: bool) -> Option<Loop> {
        self.by_channel.iter().find_map(|(channel, delays)| {
            let delays =
                delays.iter().filter(|delay| may_be_avoidable || !delay.is_avoidable);
            let (node, turns) = first_loop(&Vec::from_iter(delays))?;
            Some(Loop { channel: *channel, node, turns })
        })
    }
}

/// A shortest loop through the first of `delays` that is on any.
fn first_loop(delays: &[&Delay]) -> Option<(Node, Vec<Turn>)> {
    let mut numbers = FxHashMap::default();
    let mut number = |node: Node| {
        let fresh = numbers.len() as u32;
        *numbers.entry(node).or_insert(fresh)
    };
    let edges = Vec::from_iter(
        delays
            .iter()
            .map(|delay| (number(delay.ends[0]), number(delay.ends[1]))),
    );
    let component = components(numbers.len(), edges.iter().copied());
    let first = edges
        .iter()
        .position(|(from, to)| component[*from as usize] == component[*to as usize])?;
    let mut entering = vec![Vec::new(); numbers.len()];
    for (at, (_, to)) in edges.iter().enumerate() {
        entering[*to as usize].push(at);
    }
    // The search goes backwards from the start, and records each node's next edge.
    let start = edges[first].0;
    let (mut onward, mut queue) = (vec![None; numbers.len()], VecDeque::from([start]));
    while let Some(node) = queue.pop_front() {
        for &at in &entering[node as usize] {
            let from = edges[at].0;
            if from != start && onward[from as usize].is_none() {
                onward[from as usize] = Some(at);
                queue.push_back(from);
            }
        }
    }
    let around = std::iter::successors(Some(first), |at| onward[edges[*at].1 as usize]);
    Some((delays[first].ends[0], around.map(|at| delays[at].turn).collect()))
}

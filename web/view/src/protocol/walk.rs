//! Follows messages through a sequence diagram, to find the rows that they stand for.
//!
//! Someone who sees only some of the messages passes over the others. The sections of a
//! `par` move one at a time, so its interleavings are never listed.
//!
//! No condition is worked out and no round is counted: an `if` may go either way, and a `for`
//! may go round any number of times. The messages themselves nearly always tell.

use std::cell::Cell;

use rendez::playground::{Diagram, Enclosure, Instance, Operator, Row};
use rustc_hash::FxHashSet;

/// The most places that are told apart at once, and the most rows that are visited in
/// all. Beyond them, fewer rows are marked.
const MOST_PLACES: usize = 64;
const MOST_VISITS: usize = 1_000_000;

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Place {
    Before(usize),
    /// In the `par` box that opens in this row, with a place in each of its sections. A
    /// `for ||` has a place for each round that is under way, in order.
    Inside(usize, Vec<Place>),
}

/// The participants whose messages are seen, or `None` for all.
pub type Observers<'a> = Option<&'a [&'a str]>;

/// Where a list of messages leads.
pub struct Trail {
    /// For each message, the rows that it may stand for. The list stops at a message that
    /// the diagram does not have.
    pub rows: Vec<Vec<usize>>,
    /// The places after the last message. There are none if the list stopped early.
    pub ends: Vec<Place>,
}

pub struct Walker<'d> {
    diagram: &'d Diagram,
    /// For each row, those that can come next. A section of a `par` leads nowhere, and
    /// the top of one leads to all its sections at once.
    successors: Vec<Vec<usize>>,
    /// For the top of each box, the row after the box.
    exits: Vec<usize>,
    visits: Cell<usize>,
}

impl<'d> Walker<'d> {
    pub fn new(diagram: &'d Diagram) -> Self {
        let (rows, targets) = (&diagram.rows[..], diagram.targets());
        let next = |(at, row): (usize, &Row)| match row {
            Row::Jump(place, _) => vec![targets[*place]],
            _ => vec![at + 1],
        };
        let mut successors: Vec<Vec<usize>> = rows.iter().enumerate().map(next).collect();
        successors.push(Vec::new());
        // For each depth, where a `break` at that depth leads.
        let (mut exits, mut ways_out) = (vec![0; rows.len()], vec![rows.len()]);
        for Enclosure { operator, borders, depth } in diagram.enclosures() {
            let (top, exit) = (borders[0], borders[borders.len() - 1] + 1);
            ways_out.truncate(depth + 1);
            ways_out.push(if operator == Operator::Loop {
                exit
            } else {
                ways_out[depth]
            });
            exits[top] = exit;
            successors[top] =
                borders[..borders.len() - 1].iter().map(|border| border + 1).collect();
            let is_optional = !matches!(
                operator,
                Operator::Alt
                    | Operator::Par
                    | Operator::Rec(_)
                    | Operator::Ref
                    | Operator::Edges
                    | Operator::If { has_else: true }
            );
            successors[top].extend(is_optional.then_some(exit));
            for border in &borders[1..] {
                successors[*border] = match operator {
                    Operator::Par | Operator::ForAll => Vec::new(),
                    Operator::Loop | Operator::ForEach => vec![top],
                    Operator::Break => vec![ways_out[depth]],
                    _ => vec![exit],
                };
            }
        }
        Walker { diagram, successors, exits, visits: Cell::new(0) }
    }

    /// Follows `messages` from the top of the diagram, as the `observers` see them.
    pub fn follow(&self, observers: Observers, messages: &[Instance]) -> Trail {
        // For each message, the ways to take it. A way is the place before it, its row,
        // and the place after it.
        let mut layers: Vec<Vec<(usize, usize, usize)>> = Vec::new();
        let mut ends = vec![Place::Before(0)];
        for message in messages {
            let (mut reached, mut ways) = (Vec::new(), Vec::new());
            for (before, place) in ends.iter().enumerate() {
                for (row, next) in self.next(place, observers, message).0 {
                    let known = reached.iter().position(|other| *other == next);
                    let after = known.unwrap_or(reached.len());
                    if after < MOST_PLACES {
                        reached.extend(known.is_none().then_some(next));
                        ways.push((before, row, after));
                    }
                }
            }
            ends = reached;
            if ends.is_empty() {
                break;
            }
            layers.push(ways);
        }
        // A later message may show which of several rows an earlier one was.
        let (mut rows, mut alive) = (Vec::new(), u64::MAX);
        for ways in layers.iter().rev() {
            let kept = ways.iter().filter(move |(.., after)| alive >> after & 1 == 1);
            rows.push(kept.clone().map(|(_, row, _)| *row).collect());
            alive = kept.fold(0, |set, (before, ..)| set | 1 << before);
        }
        rows.reverse();
        Trail { rows, ends }
    }

    /// The rows that `message` may be, if it is the next that is seen from `places`.
    pub fn rows_after(
        &self,
        places: &[Place],
        observers: Observers,
        message: &Instance,
    ) -> Vec<usize> {
        let ways = places.iter().flat_map(|place| self.next(place, observers, message).0);
        ways.map(|(row, _)| row).collect()
    }

    /// Each row that `message` may be, with the place after it; and whether the end of
    /// the diagram, or of a section of a `par`, can come with nothing seen.
    fn next(
        &self,
        start: &Place,
        observers: Observers,
        message: &Instance,
    ) -> (Vec<(usize, Place)>, bool) {
        let (mut found, mut may_end) = (Vec::new(), false);
        let (mut pending, mut seen) = (vec![start.clone()], FxHashSet::default());
        while let Some(place) = pending.pop().filter(|_| self.visits.get() < MOST_VISITS)
        {
            self.visits.set(self.visits.get() + 1);
            match place {
                Place::Before(at) if !seen.insert(at) => {}
                Place::Before(at) => {
                    let onward = self.successors[at].iter().copied().map(Place::Before);
                    may_end |= onward.len() == 0;
                    match self.diagram.rows.get(at) {
                        Some(Row::Message(arrow)) => {
                            if self.diagram.stands_for(arrow, message) {
                                found.push((at, Place::Before(at + 1)));
                            }
                            // The runs of a written system have no picks.
                            let is_unseen = arrow.from == arrow.to
                                || observers
                                    .is_some_and(|all| self.diagram.may_omit(arrow, all));
                            pending.extend(onward.filter(|_| is_unseen));
                        }
                        Some(Row::Open(Operator::ForAll, _)) => {
                            pending.push(Place::Inside(at, Vec::new()))
                        }
                        Some(Row::Open(Operator::Par, _)) => {
                            pending.push(Place::Inside(at, onward.collect()))
                        }
                        _ => pending.extend(onward),
                    }
                }
                Place::Inside(top, sections) => {
                    let (mut all_may_end, exit) = (true, self.exits[top]);
                    let has_rounds =
                        matches!(self.diagram.rows[top], Row::Open(Operator::ForAll, _));
                    let further = has_rounds.then_some(Place::Before(top + 1));
                    for (number, section) in sections.iter().chain(&further).enumerate() {
                        if has_rounds && sections[..number].last() == Some(section) {
                            continue;
                        }
                        let (ways, may_end) = self.next(section, observers, message);
                        all_may_end &= may_end || number == sections.len();
                        found.extend(ways.into_iter().map(|(row, next)| {
                            let mut sections = sections.clone();
                            sections
                                .splice(number..sections.len().min(number + 1), [next]);
                            if has_rounds {
                                sections
                                    .retain(|round| *round != Place::Before(exit - 1));
                                sections.sort();
                            }
                            (row, Place::Inside(top, sections))
                        }));
                    }
                    pending.extend(all_may_end.then_some(Place::Before(exit)));
                }
            }
        }
        (found, may_end)
    }
}

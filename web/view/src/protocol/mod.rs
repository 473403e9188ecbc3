//! The whole protocol as a sequence diagram, and where a run is in it.

#[cfg(test)]
mod tests;
mod walk;

use rendez::playground::{Diagram, Instance, Instances};
use rendez::{Action, Message, Move, Progress, Simulator};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use self::walk::{Trail, Walker};
use crate::Moves;

/// A longer diagram is left to the exports.
pub const MOST_DIAGRAM_ROWS: usize = 1_200;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct ProtocolChart {
    /// The diagram, unless it has more than [`MOST_DIAGRAM_ROWS`] rows.
    pub diagram: Option<Diagram>,
    /// A mark for each row of the diagram.
    pub marks: Vec<Mark>,
}

/// What the run has to do with one message of the diagram.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Mark {
    pub is_taken: bool,
    pub is_in_flight: bool,
    /// Whether the last step exchanged, sent or received this message.
    pub is_latest: bool,
    /// The moves that would exchange, send or receive this message.
    pub enabled: Option<Moves>,
}

pub fn chart(diagram: Diagram, run: &Simulator, moves: &[Move]) -> ProtocolChart {
    if diagram.rows.len() > MOST_DIAGRAM_ROWS {
        return ProtocolChart::default();
    }
    let mut finder = Finder {
        walker: Walker::new(&diagram),
        run,
        views: FxHashMap::default(),
        marks: vec![Mark::default(); diagram.rows.len()],
    };
    let on_path = run.protocol_path().and_then(|path| finder.along_path(&path, moves));
    let rows_of_moves = on_path.unwrap_or_else(|| {
        finder.by_views();
        vec![Vec::new(); moves.len()]
    });
    for (number, (next, rows)) in moves.iter().zip(rows_of_moves).enumerate() {
        for row in if rows.is_empty() { finder.next_by_views(*next) } else { rows } {
            // A click delivers what is in flight before it sends more.
            let enabled = &mut finder.marks[row].enabled;
            match enabled {
                Some(alike) if moves[alike.first].action() == next.action() => {
                    // One row may stand for the messages of several members of a family.
                    let [first, own] = [moves[alike.first], *next]
                        .map(|each| instance(each.message()).ends);
                    alike.count +=
                        usize::from(alike.numbers().end == number && first == own);
                }
                Some(_) if next.action() != Some(Action::Receive) => {}
                _ => *enabled = Some(Moves::one(number)),
            }
        }
    }
    let marks = finder.marks;
    let diagram = Diagram { instances: Instances::default(), ..diagram };
    ProtocolChart { diagram: Some(diagram), marks }
}

struct Finder<'a> {
    walker: Walker<'a>,
    run: &'a Simulator<'a>,
    /// The trail of the messages that each participant has seen.
    views: FxHashMap<String, Trail>,
    marks: Vec<Mark>,
}

fn instance(message: Message) -> Instance {
    let ends = [message.sender(), message.receiver()].map(|end| end.name().to_owned());
    Instance {
        ends,
        label: message.label().to_owned(),
        payload: message.payload(),
    }
}

/// Those who make a move.
fn actors(step: Move) -> Vec<String> {
    let [from, to] = instance(step.message()).ends;
    match step.action() {
        None if from != to => vec![from, to],
        Some(Action::Receive) => vec![to],
        _ => vec![from],
    }
}

impl Finder<'_> {
    /// Marks a run that keeps to the protocol. Returns the rows of each move, which are
    /// none if the move leaves the protocol.
    fn along_path(
        &mut self,
        path: &[(Message, Progress)],
        moves: &[Move],
    ) -> Option<Vec<Vec<usize>>> {
        let arrows: Vec<Instance> =
            path.iter().map(|(message, _)| instance(*message)).collect();
        let trail = self.walker.follow(None, &arrows);
        trail.ends.first()?;
        let steps = || {
            arrows
                .iter()
                .zip(path)
                .zip(&trail.rows)
                .map(|((arrow, (_, progress)), rows)| (arrow, *progress, rows))
        };
        for (_, progress, rows) in steps() {
            for row in rows {
                self.marks[*row].is_taken |= progress == Progress::Delivered;
                self.marks[*row].is_in_flight |= progress == Progress::Sent;
            }
        }
        // The copies of one message are sent and received in the path's order.
        let copies = |step: Move| {
            let wanted = instance(step.message());
            let done = if step.action() == Some(Action::Send) {
                Progress::Sent
            } else {
                Progress::Delivered
            };
            let copies = steps().filter(move |(arrow, ..)| **arrow == wanted);
            copies.map(move |(_, progress, rows)| (progress >= done, rows))
        };
        let rows_of = |next: &Move| match copies(*next).find(|(is_done, _)| !is_done) {
            Some((_, rows)) => rows.clone(),
            None => {
                let actors = actors(*next);
                let actors = Vec::from_iter(actors.iter().map(String::as_str));
                self.walker.rows_after(
                    &trail.ends,
                    Some(&actors),
                    &instance(next.message()),
                )
            }
        };
        let rows_of_moves = moves.iter().map(rows_of).collect();
        let last = self.run.history().next_back();
        let latest = last.and_then(|last| copies(last).rfind(|(is_done, _)| *is_done));
        for row in latest.into_iter().flat_map(|(_, rows)| rows) {
            self.marks[*row].is_latest = true;
        }
        Some(rows_of_moves)
    }

    /// Marks a run that has left the protocol. Each step is marked in the rows where
    /// those who made it believe themselves to be.
    fn by_views(&mut self) {
        let (mut counts, length) =
            (FxHashMap::<String, usize>::default(), self.run.history().len());
        let received: rustc_hash::FxHashSet<usize> = (0..length)
            .filter_map(|position| self.run.send_of(position))
            .collect();
        for (position, step) in self.run.history().enumerate() {
            let candidates = actors(step).into_iter().map(|actor| {
                let count = counts.entry(actor.clone()).or_default();
                *count += 1;
                self.view(&actor).rows.get(*count - 1).cloned().unwrap_or_default()
            });
            let is_in_flight =
                step.action() == Some(Action::Send) && !received.contains(&position);
            for row in agreed(candidates.collect()) {
                self.marks[row].is_taken |= !is_in_flight;
                self.marks[row].is_in_flight |= is_in_flight;
                self.marks[row].is_latest |= position + 1 == length;
            }
        }
    }

    fn next_by_views(&mut self, next: Move) -> Vec<usize> {
        let arrow = instance(next.message());
        let candidates = actors(next).into_iter().map(|actor| {
            let ends = self.view(&actor).ends.clone();
            self.walker.rows_after(&ends, Some(&[&actor]), &arrow)
        });
        agreed(candidates.collect())
    }

    fn view(&mut self, actor: &str) -> &Trail {
        if !self.views.contains_key(actor) {
            let own = self
                .run
                .history()
                .filter(|step| actors(*step).iter().any(|name| name == actor));
            let seen: Vec<Instance> = own.map(|step| instance(step.message())).collect();
            let trail = self.walker.follow(Some(&[actor]), &seen);
            self.views.insert(actor.to_owned(), trail);
        }
        &self.views[actor]
    }
}

/// The rows on which all who make a move agree, or if there are none, the rows that any
/// of them gives.
fn agreed(candidates: Vec<Vec<usize>>) -> Vec<usize> {
    let any = candidates.concat();
    let all: Vec<usize> = any
        .iter()
        .copied()
        .filter(|row| candidates.iter().all(|rows| rows.contains(row)))
        .collect();
    if all.is_empty() { any } else { all }
}

//! A run as a sequence chart, for the page and the exports alike.

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::{Action, Step, binary_suffix};

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Chart {
    /// The lifelines, with those of one session side by side.
    pub lifelines: Vec<Lifeline>,
    pub arrows: Vec<Arrow>,
    /// The number of steps, each of which has a row.
    pub rows: usize,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Lifeline {
    pub session: Option<String>,
    pub role: String,
    /// If it is an end of a binary session, the name that it goes by, as in `x` or `x#2`.
    pub end: Option<String>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Arrow {
    pub from: usize,
    pub to: usize,
    pub label: String,
    /// The label without its payload.
    pub name: String,
    /// The rows, from 0, in which it is sent and received. Under rendezvous they are the
    /// same.
    pub sent: usize,
    pub received: Option<usize>,
    /// The label of a message that is on its way from the receiver to the sender when
    /// this one is sent.
    pub crosses: Option<String>,
    /// The label of a message to the same receiver that was sent earlier, and is still on
    /// its way when this one is received.
    pub overtakes: Option<String>,
    /// If it is no message, but a note on one lifeline of how an `if` went: the condition,
    /// and whether it held.
    pub condition: Option<(String, bool)>,
}

impl Arrow {
    /// Whether it is no message, but a note on one lifeline: a pick, how an `if` went, or
    /// that a session opens.
    pub fn is_note(&self) -> bool {
        self.from == self.to
    }
}

impl Chart {
    /// Draws `run`. The sessions and roles in `known` get a lifeline even if the run does
    /// not involve them.
    pub fn new<'a>(
        known: impl Iterator<Item = (Option<&'a str>, &'a str)>,
        run: &'a [Step],
    ) -> Chart {
        let involved = run.iter().flat_map(|step| {
            [&step.from, &step.to].map(|role| (step.session.as_deref(), &**role))
        });
        let (mut sessions, mut columns) = (FxHashMap::default(), FxHashMap::default());
        let mut order: Vec<(Option<&str>, &str)> = known
            .chain(involved)
            .filter(|key| columns.insert(*key, 0).is_none())
            .collect();
        for (session, _) in &order {
            let next = sessions.len();
            sessions.entry(*session).or_insert(next);
        }
        order.sort_by_cached_key(|(session, _)| sessions[session]);
        columns.extend(order.iter().copied().zip(0..));

        let (mut arrows, mut in_flight) =
            (Vec::<Arrow>::new(), FxHashMap::<_, VecDeque<usize>>::default());
        // Two more indices of the arrows in flight: by receiver, and by receiver and
        // sender.
        let (mut incoming, mut between) = (BTreeSet::new(), BTreeSet::new());
        for (row, step) in run.iter().enumerate() {
            let [from, to] = [&step.from, &step.to]
                .map(|role| columns[&(step.session.as_deref(), &**role)]);
            // On every network, the copies of one message arrive in the order in which
            // they were sent.
            let copies =
                in_flight.entry((from, to, &step.label, &step.payload)).or_default();
            if step.action == Some(Action::Receive) {
                let Some(arrow) = copies.pop_front() else { continue };
                incoming.remove(&(to, arrow));
                between.remove(&(to, from, arrow));
                let older = incoming.range((to, 0)..(to, arrow)).next();
                arrows[arrow].overtakes =
                    older.map(|(_, older)| arrows[*older].label.clone());
                arrows[arrow].received = Some(row);
                continue;
            }
            let arrow = arrows.len();
            if step.action.is_some() {
                copies.push_back(arrow);
                incoming.insert((to, arrow));
                between.insert((to, from, arrow));
            }
            let oncoming = between.range((from, to, 0)..(from, to, arrow)).next();
            let crosses = oncoming.map(|(.., other)| arrows[*other].label.clone());
            arrows.push(Arrow {
                from,
                to,
                label: match step.is_pick() {
                    true => format!("picks {}", step.message()),
                    false => step.message(),
                },
                name: step.label.clone(),
                sent: row,
                received: step.action.is_none().then_some(row),
                crosses,
                overtakes: None,
                condition: step
                    .condition
                    .clone()
                    .map(|condition| (condition, step.label == "then")),
            });
        }
        let lifelines = order.chunk_by(|a, b| a.0 == b.0).flat_map(|group| {
            let suffix = match group {
                [(Some(session), one), (_, other)] => {
                    binary_suffix(session, [one, other])
                }
                _ => None,
            };
            group.iter().map(move |(session, role)| Lifeline {
                session: session.map(str::to_owned),
                role: (*role).to_owned(),
                end: suffix.map(|suffix| format!("{role}{suffix}")),
            })
        });
        Chart {
            lifelines: lifelines.collect(),
            arrows,
            rows: run.len(),
        }
    }
}

/// For each of `arrows` that is never received, how far down the space after the last row
/// it ends, between 0 and 1. Those to one receiver keep the order of their sending.
pub fn loose_ends<'a>(arrows: impl Iterator<Item = &'a Arrow>) -> Vec<f64> {
    let mut counts = FxHashMap::<usize, usize>::default();
    let place = |arrow: &Arrow| {
        let count = counts.entry(arrow.to).or_default();
        *count += usize::from(arrow.received.is_none());
        *count
    };
    let places: Vec<usize> = arrows.map(place).collect();
    let most = counts.into_values().max().unwrap_or(0).max(1);
    places.into_iter().map(|place| place as f64 / most as f64).collect()
}

impl std::fmt::Display for Lifeline {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match (&self.end, &self.session) {
            (Some(end), _) => out.write_str(end),
            (None, Some(session)) => write!(out, "{session}[{}]", self.role),
            (None, None) => out.write_str(&self.role),
        }
    }
}

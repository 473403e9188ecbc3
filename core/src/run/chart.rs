//! A run as a sequence chart, for the page and the exports alike.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::{Action, Step};

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Chart {
    /// Those of one session are side by side.
    pub lifelines: Vec<Lifeline>,
    pub arrows: Vec<Arrow>,
    /// The number of steps, each of which has a row.
    pub rows: usize,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Lifeline {
    pub session: Option<String>,
    pub role: String,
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
}

impl Chart {
    /// `known` are the sessions and roles that get a lifeline even if the run does not
    /// involve them.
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
        order.sort_by_key(|(session, _)| sessions[session]);
        columns.extend(order.iter().copied().zip(0..));

        let (mut arrows, mut in_flight) =
            (Vec::<Arrow>::new(), FxHashMap::<_, VecDeque<usize>>::default());
        for (row, step) in run.iter().enumerate() {
            let [from, to] = [&step.from, &step.to]
                .map(|role| columns[&(step.session.as_deref(), &**role)]);
            // On every network, the copies of one message arrive in the order in which
            // they were sent.
            let channel =
                in_flight.entry((from, to, &step.label, &step.payload)).or_default();
            if step.action == Some(Action::Receive) {
                channel
                    .pop_front()
                    .into_iter()
                    .for_each(|arrow| arrows[arrow].received = Some(row));
                continue;
            }
            channel.extend(step.action.map(|_| arrows.len()));
            let received = step.action.is_none().then_some(row);
            arrows.push(Arrow {
                from,
                to,
                label: step.message(),
                name: step.label.clone(),
                sent: row,
                received,
            });
        }
        let lifelines = order.into_iter().map(|(session, role)| Lifeline {
            session: session.map(str::to_owned),
            role: role.to_owned(),
        });
        Chart {
            lifelines: lifelines.collect(),
            arrows,
            rows: run.len(),
        }
    }
}

impl std::fmt::Display for Lifeline {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match &self.session {
            Some(session) => write!(out, "{session}[{}]", self.role),
            None => out.write_str(&self.role),
        }
    }
}

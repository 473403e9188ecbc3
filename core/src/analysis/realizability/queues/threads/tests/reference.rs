//! The reference here shares nothing with the search. Each participant is a tree of threads,
//! all runs are tried up to a length, and each is judged by the diagram's text.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use crate::Network;

pub const NAMES: [&str; 4] = ["a", "b", "c", "d"];

/// How many of the participants take part in calls and replies.
pub const CALLERS: usize = 3;

/// The reference tries the runs that send at most this many messages.
pub const MOST_SENDS: usize = 7;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Chart {
    /// The sender, the receiver, and a number that no other arrow has.
    Arrow(usize, usize, usize),
    Sequence(Vec<Chart>),
    Alt(Vec<Chart>),
    Loop(Box<Chart>),
    Par(Vec<Chart>),
}

/// The sender, the receiver and the number of an arrow.
pub type Arrow = (usize, usize, usize);

const NOTHING: Chart = Chart::Sequence(Vec::new());

/// Mostly calls and replies, since few other diagrams are realizable at all.
fn chart(rng: &mut Rng, caller: usize, depth: usize, count: &mut usize) -> Chart {
    let mut arrow = |from, to| {
        *count += 1;
        Chart::Arrow(from, to, *count)
    };
    let from = if rng.usize(..5) == 0 { rng.usize(..CALLERS) } else { caller };
    let to = (from + 1 + usize::from(rng.usize(..4) == 0)) % CALLERS;
    match rng.usize(..if depth == 0 { 3 } else { 9 }) {
        0 => arrow(from, to),
        1 => arrow(to, from),
        2 | 3 => Chart::Sequence(vec![arrow(from, to), arrow(to, from)]),
        kind => {
            let mut inner = || chart(rng, caller, depth - 1, count);
            match kind {
                4 => Chart::Sequence(vec![inner(), inner()]),
                5 => Chart::Alt(vec![inner(), inner()]),
                6 => Chart::Alt(vec![inner(), NOTHING]),
                7 => Chart::Loop(Box::new(inner())),
                _ => Chart::Par(vec![inner(), inner()]),
            }
        }
    }
}

/// A `par`, alone or in a box, with something before or after it. It has few arrows, so
/// that a short run shows any fault.
pub fn diagram(rng: &mut Rng) -> Chart {
    loop {
        let (shape, count) = (rng.usize(..7), &mut 0);
        let mut part = |depth| chart(rng, 0, depth, count);
        let par = Chart::Par(vec![part(1), part(1)]);
        let whole = match shape {
            0 | 1 => par,
            2 => Chart::Sequence(vec![part(1), par]),
            3 => Chart::Sequence(vec![par, part(1)]),
            4 => Chart::Alt(vec![par, part(0)]),
            5 => Chart::Alt(vec![Chart::Sequence(vec![part(0), par]), part(0)]),
            _ => Chart::Loop(Box::new(par)),
        };
        if *count < MOST_SENDS {
            return whole;
        }
    }
}

/// A `par` whose first section has two arrows that share no participant, while the other
/// may link those participants.
pub fn linked_diagram(rng: &mut Rng) -> Chart {
    let mut count = 0;
    let mut arrow = |rng: &mut Rng, ends: Option<[usize; 2]>| {
        let from = rng.usize(..NAMES.len());
        let mut ends =
            ends.unwrap_or([from, (from + rng.usize(1..NAMES.len())) % NAMES.len()]);
        rng.shuffle(&mut ends);
        count += 1;
        match rng.usize(..8) {
            0 => Chart::Alt(vec![Chart::Arrow(ends[0], ends[1], count), NOTHING]),
            _ => Chart::Arrow(ends[0], ends[1], count),
        }
    };
    let mut apart = vec![arrow(rng, Some([0, 1])), arrow(rng, Some([2, 3]))];
    if rng.bool() {
        apart.insert(rng.usize(..=2), arrow(rng, None));
    }
    let apart = match (Chart::Sequence(apart), rng.usize(..4)) {
        (apart, 0) => Chart::Loop(Box::new(apart)),
        (apart, _) => apart,
    };
    let link = Vec::from_iter((0..rng.usize(1..=2)).map(|_| arrow(rng, None)));
    let par = Chart::Par(vec![apart, Chart::Sequence(link)]);
    let whole = match rng.usize(..5) {
        0 => Chart::Sequence(vec![arrow(rng, None), par]),
        1 => Chart::Sequence(vec![par, arrow(rng, None)]),
        2 => Chart::Loop(Box::new(par)),
        _ => par,
    };
    // The reference must be able to go round each loop twice.
    if whole.sends_in_two_rounds() <= whole.most_sends() {
        whole
    } else {
        linked_diagram(rng)
    }
}

impl Chart {
    pub fn mermaid(&self) -> String {
        let boxed = |opener: &str, divider: &str, sections: &[Chart]| {
            let texts = Vec::from_iter(sections.iter().map(Chart::mermaid));
            format!("{opener}\n{}end\n", texts.join(divider))
        };
        match self {
            Chart::Arrow(from, to, number) => {
                format!("{}->>{}: m{number}\n", NAMES[*from], NAMES[*to])
            }
            Chart::Sequence(steps) => steps.iter().map(Chart::mermaid).collect(),
            Chart::Alt(sections) => boxed("alt", "else\n", sections),
            Chart::Par(sections) => boxed("par", "and\n", sections),
            Chart::Loop(body) => boxed("loop", "", std::slice::from_ref(body)),
        }
    }

    fn parts(&self) -> &[Chart] {
        match self {
            Chart::Arrow(..) => &[],
            Chart::Sequence(parts) | Chart::Alt(parts) | Chart::Par(parts) => parts,
            Chart::Loop(body) => std::slice::from_ref(body),
        }
    }

    pub fn has(&self, arrow: Arrow) -> bool {
        *self == Chart::Arrow(arrow.0, arrow.1, arrow.2)
            || self.parts().iter().any(|part| part.has(arrow))
    }

    fn are_parallel(&self, first: Arrow, second: Arrow) -> bool {
        match self.parts().iter().find(|part| part.has(first) && part.has(second)) {
            Some(part) => part.are_parallel(first, second),
            None => matches!(self, Chart::Par(_)),
        }
    }

    fn may_stop(&self, role: usize) -> bool {
        match self {
            Chart::Arrow(from, to, _) => ![*from, *to].contains(&role),
            Chart::Alt(parts) => parts.iter().any(|part| part.may_stop(role)),
            Chart::Loop(_) => true,
            _ => self.parts().iter().all(|part| part.may_stop(role)),
        }
    }

    /// Each step that one of the threads of `role` can take, and what is then left to do.
    pub fn steps(&self, role: usize) -> Vec<(Arrow, Chart)> {
        let mut found = Vec::new();
        if let Chart::Arrow(from, to, number) = *self {
            found.extend((!self.may_stop(role)).then_some(((from, to, number), NOTHING)));
        }
        for (at, part) in self.parts().iter().enumerate() {
            for (arrow, rest) in part.steps(role) {
                let mut parts = self.parts().to_vec();
                parts[at] = rest.clone();
                let rest = match self {
                    Chart::Par(_) => Chart::Par(parts),
                    Chart::Sequence(_) => Chart::sequence(parts.split_off(at)),
                    Chart::Loop(_) => Chart::sequence(vec![rest, self.clone()]),
                    _ => rest,
                };
                found.push((arrow, rest));
            }
            if matches!(self, Chart::Sequence(_)) && !part.may_stop(role) {
                break;
            }
        }
        found
    }

    fn sequence(mut steps: Vec<Chart>) -> Chart {
        steps.retain(|step| *step != NOTHING);
        if steps.len() == 1 { steps.remove(0) } else { Chart::Sequence(steps) }
    }

    /// The charts with at most `most` arrows that are left once every `alt` and `loop` is
    /// decided, each with its number of arrows.
    pub fn decided(&self, most: usize) -> Vec<(Chart, usize)> {
        match self {
            Chart::Arrow(..) => Vec::from_iter((most > 0).then(|| (self.clone(), 1))),
            Chart::Alt(parts) => {
                parts.iter().flat_map(|part| part.decided(most)).collect()
            }
            Chart::Loop(body) => {
                let mut found = vec![(NOTHING, 0)];
                for (round, size) in
                    body.decided(most).into_iter().filter(|(_, size)| *size > 0)
                {
                    found.extend(self.decided(most - size).into_iter().map(
                        |(rest, more)| {
                            (Chart::sequence(vec![round.clone(), rest]), size + more)
                        },
                    ));
                }
                found
            }
            Chart::Sequence(parts) | Chart::Par(parts) => {
                let Some((first, rest)) = parts.split_first() else {
                    return vec![(NOTHING, 0)];
                };
                let join = if matches!(self, Chart::Par(_)) {
                    Chart::Par
                } else {
                    Chart::Sequence
                };
                let mut found = Vec::new();
                for (first, size) in first.decided(most) {
                    let others = join(rest.to_vec()).decided(most - size).into_iter();
                    found.extend(others.map(|(rest, more)| {
                        (join(vec![first.clone(), rest]), size + more)
                    }));
                }
                found
            }
        }
    }

    /// Whether `view` shows each thread of `role` just what `way` has it do.
    pub fn is_seen_as(&self, way: &Chart, role: usize, view: &[Arrow]) -> bool {
        let goes_on = |(arrow, rest): &(Arrow, Chart)| {
            let next = view.iter().position(|seen| !self.are_parallel(*seen, *arrow));
            next.is_some_and(|at| {
                view[at] == *arrow
                    && self.is_seen_as(
                        rest,
                        role,
                        &[&view[..at], &view[at + 1..]].concat(),
                    )
            })
        };
        view.is_empty() && way.may_stop(role) || way.steps(role).iter().any(goes_on)
    }

    fn sends_in_two_rounds(&self) -> usize {
        match self {
            Chart::Arrow(..) => 1,
            Chart::Loop(body) => 2 * body.sends_in_two_rounds(),
            _ => self.parts().iter().map(Chart::sends_in_two_rounds).sum(),
        }
    }

    /// A loop gives so many runs that they have to be shorter.
    pub fn most_sends(&self) -> usize {
        match self {
            Chart::Loop(_) => MOST_SENDS - 1,
            _ => self.parts().iter().map(Chart::most_sends).min().unwrap_or(MOST_SENDS),
        }
    }
}

/// For each participant, all that it may have left to do, and then the messages in flight.
type World = (Vec<BTreeSet<Chart>>, Vec<Arrow>);

pub struct Reference<'a> {
    chart: &'a Chart,
    network: Network,
    /// The moves from each world so far: who takes part in which arrow, and where that leads.
    moves: BTreeMap<usize, Vec<(usize, Arrow, usize)>>,
    worlds: Vec<World>,
    numbers: BTreeMap<World, usize>,
}

impl Reference<'_> {
    fn queue(&self, arrow @ (from, to, _): Arrow) -> Arrow {
        match self.network {
            Network::Fifo => (from, to, 0),
            Network::Mailbox => (0, to, 0),
            _ => arrow,
        }
    }

    fn moves(&mut self, world: usize) -> Vec<(usize, Arrow, usize)> {
        if let Some(known) = self.moves.get(&world) {
            return known.clone();
        }
        let ((locals, in_flight), mut found) = (self.worlds[world].clone(), Vec::new());
        for (role, local) in locals.iter().enumerate() {
            let mut steps: BTreeMap<Arrow, BTreeSet<Chart>> = BTreeMap::new();
            for (arrow, rest) in local.iter().flat_map(|chart| chart.steps(role)) {
                steps.entry(arrow).or_default().insert(rest);
            }
            for (arrow, rest) in steps {
                let mut next = (locals.clone(), in_flight.clone());
                next.0[role] = rest;
                let first = in_flight.iter().position(|other| {
                    self.queue(*other) == self.queue(arrow)
                        && !self.chart.are_parallel(*other, arrow)
                });
                // A rendezvous is a send that its receiver offers to take, and takes at once.
                let is_offered = |chart: &Chart| {
                    chart.steps(arrow.1).iter().any(|(offered, _)| *offered == arrow)
                };
                let may_send = self.network.has_queues()
                    || in_flight.is_empty() && locals[arrow.1].iter().any(is_offered);
                match first {
                    _ if arrow.0 == role && !may_send => continue,
                    _ if arrow.0 == role => next.1.push(arrow),
                    Some(first) if in_flight[first] == arrow => _ = next.1.remove(first),
                    _ => continue,
                }
                next.1.sort_by_key(|arrow| self.queue(*arrow));
                let number = *self.numbers.entry(next).or_insert_with_key(|next| {
                    self.worlds.push(next.clone());
                    self.worlds.len() - 1
                });
                found.push((role, arrow, number));
            }
        }
        self.moves.insert(world, found.clone());
        found
    }

    fn is_final(&self, world: usize) -> bool {
        let (locals, in_flight) = &self.worlds[world];
        let may_stop =
            |role: usize| locals[role].iter().any(|chart| chart.may_stop(role));
        in_flight.is_empty() && (0..NAMES.len()).all(may_stop)
    }

    /// Whether everyone can still finish, with at most two more messages in flight.
    fn can_finish(&mut self, world: usize) -> bool {
        let (most, mut pending) = (self.worlds[world].1.len() + 2, vec![world]);
        let mut seen = BTreeSet::from([world]);
        while let Some(world) = pending.pop() {
            if self.is_final(world) {
                return true;
            }
            let mut targets =
                Vec::from_iter(self.moves(world).iter().map(|(.., to)| *to));
            targets.retain(|to| self.worlds[*to].1.len() <= most && seen.insert(*to));
            targets.sort_by_key(|to| std::cmp::Reverse(self.worlds[*to].1.len()));
            pending.extend(targets);
        }
        false
    }

    /// Whether each run can be finished, and each that is finished is what every
    /// thread sees of one and the same way through the diagram.
    pub fn holds(chart: &Chart, network: Network) -> bool {
        let worlds =
            vec![(vec![BTreeSet::from([chart.clone()]); NAMES.len()], Vec::new())];
        let (moves, numbers) = Default::default();
        let mut reference = Reference { chart, network, moves, worlds, numbers };
        let most = chart.most_sends();
        let (ways, mut can_finish) = (chart.decided(most), BTreeMap::new());
        let mut pending =
            std::collections::VecDeque::from([(0, 0, vec![Vec::new(); NAMES.len()])]);
        let mut seen = BTreeSet::new();
        while let Some((world, sends, views)) = pending.pop_front() {
            let is_seen_as = |(way, size): &(Chart, usize)| {
                *size == sends
                    && (0..NAMES.len())
                        .all(|role| chart.is_seen_as(way, role, &views[role]))
            };
            if !*can_finish.entry(world).or_insert_with(|| reference.can_finish(world))
                || reference.is_final(world) && !ways.iter().any(is_seen_as)
            {
                return false;
            }
            for (role, arrow, target) in reference.moves(world) {
                let mut next =
                    (target, sends + usize::from(arrow.0 == role), views.clone());
                next.2[role].push(arrow);
                if next.1 <= most && seen.insert(next.clone()) {
                    pending.push_back(next);
                }
            }
        }
        true
    }
}

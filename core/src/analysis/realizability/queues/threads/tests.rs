//! The reference here shares nothing with the search. Each participant is a tree of threads,
//! all runs are tried up to a length, and each is judged by the diagram's text.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use crate::base::budget::Budget;
use crate::model::protocol::Protocol;
use crate::model::protocol::membership::{Extent, Views};
use crate::output::report::explanation::NEEDS_OVERTAKING;
use crate::testing::{Tally, check, first_protocol, for_seeds, read};
use crate::{
    ItemReport, Method, Network, Options, Selection, Simulator, Standing, Target, Verdict,
};

const NAMES: [&str; 4] = ["a", "b", "c", "d"];

/// How many of the participants take part in calls and replies.
const CALLERS: usize = 3;

/// The reference tries the runs that send at most this many messages.
const MOST_SENDS: usize = 7;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Chart {
    /// The sender, the receiver, and a number that no other arrow has.
    Arrow(usize, usize, usize),
    Sequence(Vec<Chart>),
    Alt(Vec<Chart>),
    Loop(Box<Chart>),
    Par(Vec<Chart>),
}

/// The sender, the receiver and the number of an arrow.
type Arrow = (usize, usize, usize);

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
fn diagram(rng: &mut Rng) -> Chart {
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
fn linked_diagram(rng: &mut Rng) -> Chart {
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
    fn mermaid(&self) -> String {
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

    fn has(&self, arrow: Arrow) -> bool {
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
    fn steps(&self, role: usize) -> Vec<(Arrow, Chart)> {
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
    fn decided(&self, most: usize) -> Vec<(Chart, usize)> {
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
    fn is_seen_as(&self, way: &Chart, role: usize, view: &[Arrow]) -> bool {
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
    fn most_sends(&self) -> usize {
        match self {
            Chart::Loop(_) => MOST_SENDS - 1,
            _ => self.parts().iter().map(Chart::most_sends).min().unwrap_or(MOST_SENDS),
        }
    }
}

/// For each participant, all that it may have left to do, and then the messages in flight.
type World = (Vec<BTreeSet<Chart>>, Vec<Arrow>);

struct Reference<'a> {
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
    fn holds(chart: &Chart, network: Network) -> bool {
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

fn on(network: Network) -> Options {
    Options { network, ..Options::default() }
}

/// Holds the verdict on `chart` against the reference, and the stepper against the verdict.
fn compare(chart: &Chart, network: Network, rng: &mut Rng) -> ItemReport {
    let source = format!("sequenceDiagram\n{}", chart.mermaid());
    let report = check(&source, on(network));
    let holds = Reference::holds(chart, network);
    let expected = if holds { Verdict::Realizable } else { Verdict::Unrealizable };
    assert_eq!(report.verdict, expected, "{network:?}\n{source}");

    let document = read(&source);
    let system = document.protocol("Main").unwrap().projections().unwrap();
    let mut run = Simulator::new(system, network);
    match &report.witness {
        Some(witness) => {
            witness.run.iter().for_each(|step| _ = run.take_step(step).unwrap())
        }
        None => {
            for _ in 0..2 * MOST_SENDS {
                let Some(next) = rng.choice(run.moves()) else { break };
                run.take(next).unwrap();
            }
        }
    }
    let status = run.status();
    let is_fine = matches!(status.standing, Standing::Running | Standing::Complete)
        || status.explanation == [NEEDS_OVERTAKING];
    assert_eq!(is_fine, holds, "{network:?}\n{source}\n{run:?}");
    report
}

#[test]
fn a_par_has_the_verdict_of_its_threads() {
    let mut tally = Tally::default();
    for_seeds(150, |rng| {
        let chart = diagram(rng);
        let report = compare(&chart, Network::ALL[rng.usize(1..Network::ALL.len())], rng);
        let holds = report.verdict == Verdict::Realizable;
        tally.add(format!("{holds} {}", report.method == Some(Method::Threads)));
    });
    tally.require(3, &["true true", "true false", "false true", "false false"]);
}

#[test]
fn a_section_orders_only_arrows_that_share_a_participant() {
    let mut tally = Tally::default();
    for_seeds(60, |rng| {
        let (chart, network) = (linked_diagram(rng), *rng.choice(Network::ALL).unwrap());
        let holds = compare(&chart, network, rng).verdict == Verdict::Realizable;
        let document = read(&format!("sequenceDiagram\n{}", chart.mermaid()));
        let term = document.export(Target::Rdv, &Selection::default()).unwrap();
        let meeting = check(&term, on(Network::Rendezvous)).verdict;
        tally.add(format!("{holds} as a diagram, {meeting:?} as a term"));
    });
    tally.require(
        3,
        &[
            "true as a diagram, Unrealizable as a term",
            "false as a diagram, Unrealizable as a term",
        ],
    );
}

/// Whether the events of `view` can be taken for arrows of `way` that look the same, so that
/// each thread of `role` sees its own in order. The first events are `taken` already.
fn is_seen_with_equal_labels(
    (chart, way): (&Chart, &Chart),
    role: usize,
    view: &[Arrow],
    taken: &[Arrow],
) -> bool {
    let Some(&(from, to, label)) = view.get(taken.len()) else {
        return chart.is_seen_as(way, role, taken);
    };
    let alike = (1..=MOST_SENDS).filter(|number| number % 2 == label % 2);
    alike
        .map(|number| (from, to, number))
        .filter(|arrow| way.has(*arrow))
        .any(|arrow| {
            is_seen_with_equal_labels(
                (chart, way),
                role,
                view,
                &[taken, &[arrow]].concat(),
            )
        })
}

#[test]
fn views_fit_the_threads_even_if_sections_have_equal_messages() {
    let mut tally = Tally::default();
    for_seeds(300, |rng| {
        let chart = diagram(rng);
        let mut source = format!("sequenceDiagram\n{}", chart.mermaid());
        for number in 2..=MOST_SENDS {
            source = source.replace(&format!("m{number}"), &format!("m{}", number % 2));
        }
        let ways = chart.decided(chart.most_sends());
        let (way, size) = rng.choice(&ways).unwrap();
        let views = Vec::from_iter((0..CALLERS).map(|role| {
            let steps =
                std::iter::successors(rng.choice(way.steps(role)), |(_, rest)| {
                    rng.choice(rest.steps(role))
                });
            let mut view = Vec::from_iter(steps.map(|(arrow, _)| arrow));
            if rng.usize(..3) == 0 {
                rng.shuffle(&mut view);
            }
            view
        }));
        let expected = ways.iter().filter(|(_, other)| other == size).any(|(way, _)| {
            (0..CALLERS).all(|role| {
                is_seen_with_equal_labels((&chart, way), role, &views[role], &[])
            })
        });

        let document = read(&source);
        let protocol = first_protocol(&document);
        let alphabet = &protocol.alphabet;
        let role = |number: usize| alphabet.role(NAMES[number]).unwrap();
        let letter = |(from, to, number): Arrow| {
            alphabet
                .find((role(from), role(to), &format!("m{}", number % 2), &[], None))
                .unwrap()
        };
        let events = (0..CALLERS)
            .flat_map(|own| views[own].iter().map(move |arrow| (own, *arrow)));
        let seen = Views::of_events(
            alphabet,
            events.map(|(own, arrow)| (role(own), letter(arrow))),
        );
        let fits = |protocol: &Protocol| {
            seen.fit(protocol, alphabet, Extent::Whole, &mut Budget::new(u64::MAX))
                .unwrap()
        };
        assert_eq!(fits(protocol), expected, "{source}\n{views:?}");
        tally.add(format!("{expected}, interleaved {}", fits(&protocol.interleaved())));
    });
    tally.require(
        10,
        &[
            "true, interleaved false",
            "true, interleaved true",
            "false, interleaved false",
        ],
    );
}

#[test]
fn another_section_may_link_two_arrows_that_are_apart() {
    for other in ["d->>a: z", "d->>a: z; a->>b: x", "loop; d->>a: z; end; d->>a: done"] {
        let source =
            format!("sequenceDiagram; par; a->>b: x; c->>d: y; and; {other}; end");
        for network in [Network::Rendezvous, Network::Fifo, Network::Mailbox] {
            assert_eq!(
                check(&source, on(network)).verdict,
                Verdict::Realizable,
                "{source}"
            );
        }
    }
}

#[test]
fn the_threads_tell_equal_messages_of_two_sections_apart() {
    let source = "sequenceDiagram; par; c->>b: m; c->>a: m; and; b->>a: k; c->>a: m; end";
    for network in [Network::Rendezvous, Network::Fifo] {
        assert_eq!(
            check(source, on(network)).verdict,
            Verdict::Realizable,
            "{network:?}"
        );
    }
}

#[test]
fn calls_in_parallel_may_be_many_and_have_the_same_reply() {
    let calls = (0..7).map(|number| format!("a->>b: get{number}\nb-->>a: ok\n"));
    let source =
        format!("sequenceDiagram\npar\n{}end", Vec::from_iter(calls).join("and\n"));
    assert_eq!(check(&source, on(Network::Fifo)).verdict, Verdict::Realizable);
}

#[test]
fn a_fault_beside_two_calls_is_shown_without_their_crossing() {
    let source = "sequenceDiagram
        par; a->>b: getx; b-->>a: x; and; a->>b: gety; b-->>a: y; end
        alt; a->>b: mine; else; b->>a: yours; end";
    let report = check(source, on(Network::Fifo));
    let witness = report.witness.unwrap();
    let lost = &witness.run[witness.lost_after.unwrap() - 1];
    assert!(["mine", "yours"].contains(&&*lost.label), "{witness:#?}");
}

#[test]
fn a_shuffle_says_why_its_sides_must_not_cross() {
    let explanation =
        |source| check(source, on(Network::Fifo)).witness.unwrap().explanation.concat();
    for shuffle in [
        "(a -> b : getx . b -> a : x) || (a -> b : gety . b -> a : y)",
        "protocol X = a -> b : x; protocol G = X || b -> a : y;",
    ] {
        assert!(explanation(shuffle).contains("`||`"), "{shuffle}");
    }
    let choice = "(a -> b : x . b -> a : y + b -> a : y . a -> b : x) || c -> d : z";
    assert!(!explanation(choice).contains("`||`"));
}

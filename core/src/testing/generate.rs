//! Random protocols and systems, as oracle graphs and as source text.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use super::oracle::{Graph, Machines, Message, ROLES, independent, involves};

pub fn alphabet(rng: &mut Rng) -> Vec<Message> {
    let roles = rng.usize(2..=ROLES).max(rng.usize(2..=ROLES));
    let message = |rng: &mut Rng| {
        let from = rng.usize(..roles);
        (from, (from + rng.usize(1..roles)) % roles, rng.usize(..2))
    };
    (0..rng.usize(2..=6)).map(|_| message(rng)).collect()
}

/// An alphabet whose independence is transitive and not empty.
pub fn transitive_alphabet(rng: &mut Rng) -> Vec<Message> {
    let alphabets: [&[Message]; 5] = [
        &[(0, 1, 0), (2, 3, 0)],
        &[(0, 1, 0), (2, 3, 0), (4, 5, 0)],
        &[(0, 1, 0), (2, 3, 0), (0, 2, 0)],
        &[(0, 1, 0), (2, 3, 0), (0, 2, 0), (3, 1, 0)],
        &[(0, 1, 0), (2, 3, 0), (1, 2, 0), (2, 1, 1)],
    ];
    rng.choice(alphabets).unwrap().to_vec()
}

/// A random automaton. Unless `mixed`, no state has two independent letters.
pub fn graph(rng: &mut Rng, alphabet: &[Message], mixed: bool) -> Graph {
    let (size, finality) = (rng.usize(1..=6), rng.usize(..4));
    let mut edges = vec![BTreeMap::new(); size + 1];
    for (state, edges) in edges.iter_mut().enumerate().take(size) {
        for _ in 0..rng.usize(1..=3) {
            let message = *rng.choice(alphabet).unwrap();
            if mixed || !edges.keys().any(|other| independent(*other, message)) {
                edges.insert(
                    message,
                    if rng.u8(..3) > 0 {
                        rng.usize(state + 1..=size)
                    } else {
                        rng.usize(..=state)
                    },
                );
            }
        }
    }
    let finals: Vec<bool> = (0..=size)
        .map(|state| state == size || rng.usize(..6) < finality)
        .collect();
    Graph::explore(
        0,
        |state| edges[*state].clone().into_iter().collect(),
        |state| finals[*state],
    )
}

/// The product of some projections, keeping each trace's least interleaving and a few
/// others. That is mostly realizable, so half of them then lose an edge or a final state.
pub fn interleavings(rng: &mut Rng, alphabet: &[Message]) -> Graph {
    loop {
        let product = graph(rng, alphabet, true).project().product();
        let mut order = alphabet.to_vec();
        rng.shuffle(&mut order);
        let rank = |message: Message| order.iter().position(|other| *other == message);
        let is_lax: Vec<bool> = product.edges.iter().map(|_| rng.u8(..4) == 0).collect();
        let moves = |(state, barred): &(usize, BTreeSet<Message>)| {
            let edges = &product.edges[*state];
            let allowed = edges
                .iter()
                .filter(|(message, _)| is_lax[*state] || !barred.contains(message));
            let next = allowed.map(|(read, to)| {
                let stays = |message: &Message| {
                    independent(*message, *read)
                        && (rank(*message) < rank(*read) || barred.contains(message))
                };
                (*read, (*to, edges.keys().copied().filter(stays).collect()))
            });
            next.collect()
        };
        let mut kept = Graph::explore((0, BTreeSet::new()), moves, |(state, _)| {
            product.finals.contains(state)
        });
        if rng.bool() {
            let state = rng.usize(..kept.edges.len());
            if !kept.finals.remove(&state) {
                kept.edges[state].pop_first();
            }
        }
        let kept = pruned(&kept, rng.u8(..4) > 0);
        if (2..=14).contains(&kept.edges.len()) && has_mixed_choice(&kept) {
            return kept;
        }
    }
}

/// Removes the states that cannot finish or, if not `must_end`, those that can neither
/// finish nor loop.
fn pruned(graph: &Graph, must_end: bool) -> Graph {
    let loops = |state: &usize| {
        graph
            .reachable(graph.edges[*state].values().copied(), |_| true)
            .contains(state)
    };
    let is_alive = |state: usize| {
        graph.can_finish(state)
            || (!must_end && graph.reachable([state], |_| true).iter().any(loops))
    };
    let moves = |state: &usize| {
        graph.edges[*state]
            .clone()
            .into_iter()
            .filter(|(_, to)| is_alive(*to))
            .collect()
    };
    Graph::explore(0, moves, |state| graph.finals.contains(state))
}

pub fn has_mixed_choice(graph: &Graph) -> bool {
    graph
        .edges
        .iter()
        .any(|edges| edges.keys().any(|a| edges.keys().any(|b| independent(*a, *b))))
}

/// Three pairs that each say one of two things, where only some outcomes are allowed.
pub fn votes(rng: &mut Rng) -> Graph {
    let allowed: Vec<usize> =
        (0..8).filter(|outcome| *outcome == 0 || rng.u8(..4) > 0).collect();
    let moves = |(pair, said): &(usize, usize)| {
        let next = (0..2).map(|label| {
            ((2 * pair, 2 * pair + 1, label), (pair + 1, said | label << pair))
        });
        next.filter(|(_, (pairs, said))| {
            *pairs <= 3 && allowed.iter().any(|outcome| outcome % (1 << pairs) == *said)
        })
        .collect()
    };
    Graph::explore((0, 0), moves, |(pair, _)| *pair == 3)
}

/// Two pairs that each say one of two things. After one outcome a third pair talks for
/// ever.
pub fn stalling(rng: &mut Rng) -> Graph {
    let endless = rng.usize(3..7);
    let moves = |state: &usize| match *state {
        0..3 => {
            let pair = 2 * usize::from(*state > 0);
            (0..2)
                .map(|label| ((pair, pair + 1, label), 2 * state + 1 + label))
                .collect()
        }
        state if state == endless => vec![((4, 5, 0), state)],
        _ => Vec::new(),
    };
    Graph::explore(0, moves, |state| *state >= 3 && *state != endless)
}

/// An automaton in which each state has one sender, who has mostly just heard something.
/// Some never end, and some may stop and go on.
pub fn sender_driven(rng: &mut Rng) -> Graph {
    let (roles, size) = (rng.usize(2..=4), rng.usize(2..=7));
    let (mut edges, mut hearers) = (vec![BTreeMap::new(); size + 1], vec![0; size + 1]);
    let end = size - usize::from(rng.u8(..4) == 0);
    for state in 0..size {
        let from = if rng.u8(..4) > 0 { hearers[state] } else { rng.usize(..roles) };
        for _ in 0..rng.usize(1..=2) {
            let to = (from + rng.usize(1..roles)) % roles;
            let target = if state < end && rng.u8(..5) > 0 {
                rng.usize(state + 1..=end.min(state + 3))
            } else {
                rng.usize(..=state)
            };
            edges[state].insert((from, to, rng.usize(..3)), target);
            hearers[target] = if rng.u8(..3) > 0 { to } else { from };
        }
    }
    let also_final = rng.usize(..4 * size);
    Graph::explore(
        0,
        |state| edges[*state].clone().into_iter().collect(),
        |state| [size, also_final].contains(state),
    )
}

/// Every interleaving of two small protocols that share no participant. Then a message
/// may join them, and they may start again.
pub fn commuting(rng: &mut Rng) -> Graph {
    let halves: [&[Message]; 2] =
        [&[(0, 1, 0), (0, 1, 1), (1, 0, 0)], &[(2, 3, 0), (3, 2, 1)]];
    let [left, right] = halves.map(|letters| {
        let letters = &letters[..rng.usize(1..=letters.len())];
        graph(rng, letters, false)
    });
    let (join, after) = (
        rng.choice([None, Some((1, 2, 0)), Some((1, 3, 0))]).unwrap(),
        rng.bool().then_some((0, 0)),
    );
    let is_over =
        |(a, b): &(usize, usize)| left.finals.contains(a) && right.finals.contains(b);
    let moves = |state: &Option<(usize, usize)>| {
        let Some(both @ (a, b)) = *state else { return Vec::new() };
        let down = left.edges[a].iter().map(|(message, to)| (*message, Some((*to, b))));
        let across =
            right.edges[b].iter().map(|(message, to)| (*message, Some((a, *to))));
        down.chain(across)
            .chain(join.filter(|_| is_over(&both)).map(|message| (message, after)))
            .collect()
    };
    Graph::explore(Some((0, 0)), moves, |state| {
        state.is_none_or(|both| join.is_none() && is_over(&both))
    })
}

/// Rounds in which a hub talks to some of three others in any order, or in a fixed one.
/// Those may also talk to each other, and the rounds may start again.
pub fn racing(rng: &mut Rng) -> Graph {
    let round = |rng: &mut Rng| {
        let (kind, label) = (rng.u8(..5), rng.usize(..2));
        let others = (1..=3).filter(|_| rng.u8(..4) > 0).map(|other| match kind {
            0 | 1 => (other, 0, label),
            2 | 3 => (0, other, label),
            _ => (other, other % 3 + 1, label),
        });
        let messages: Vec<Message> = others.collect();
        (messages, rng.u8(..4) > 0)
    };
    let mut rounds: Vec<_> = (0..rng.usize(1..=4)).map(|_| round(rng)).collect();
    rounds.retain(|(messages, _)| !messages.is_empty());
    if rounds.is_empty() {
        return racing(rng);
    }
    let last = if rng.bool() { rounds.len() } else { rounds.len() + 1 };
    // A state is the round, and the bits of its messages that are over.
    let moves = |&(at, over): &(usize, usize)| {
        let Some((messages, is_any_order)) = rounds.get(at) else { return Vec::new() };
        let due = (0..messages.len()).filter(|place| over >> place & 1 == 0);
        let after = |place: usize| match over | 1 << place {
            all if all + 1 == 1 << messages.len() => ((at + 1) % last, 0),
            some => (at, some),
        };
        due.take(if *is_any_order { messages.len() } else { 1 })
            .map(|place| (messages[place], after(place)))
            .collect()
    };
    Graph::explore((0, 0), moves, |(at, _)| *at == rounds.len())
}

/// Three participants' automata that have nothing to do with any protocol.
pub fn machines(rng: &mut Rng) -> Machines {
    let letters = [(0, 1, 0), (1, 0, 0), (0, 1, 1), (1, 2, 0), (2, 0, 0), (2, 1, 0)];
    let letters = &letters[..rng.usize(2..=letters.len())];
    let local = |role: usize| {
        let own: Vec<Message> = letters
            .iter()
            .copied()
            .filter(|message| involves(*message, role))
            .collect();
        if own.is_empty() {
            Graph::explore(0, |_| Vec::new(), |_| true)
        } else {
            graph(rng, &own, true)
        }
    };
    Machines((0..ROLES).map(local).collect())
}

/// An automaton or some interleavings, over any alphabet.
pub fn protocol(rng: &mut Rng) -> Graph {
    let letters = if rng.u8(..4) == 0 { transitive_alphabet(rng) } else { alphabet(rng) };
    match rng.u8(..3) {
        0 => interleavings(rng, &[&letters[..], &[(0, 1, 0), (2, 3, 0)]].concat()),
        kind => graph(rng, &letters, kind == 1),
    }
}

/// A protocol of any of the shapes above, with picks.
pub fn picking(rng: &mut Rng) -> Graph {
    let plain = match rng.u8(..8) {
        0..4 => sender_driven(rng),
        4 => commuting(rng),
        5 if rng.bool() => stalling(rng),
        _ => protocol(rng),
    };
    with_picks(rng, &plain)
}

/// Turns some messages into picks of their senders, and puts a pick before some others.
/// Mostly that is the sender's own.
pub fn with_picks(rng: &mut Rng, graph: &Graph) -> Graph {
    let mut graph = graph.clone();
    let messages =
        BTreeSet::from_iter(graph.edges.iter().flat_map(|edges| edges.keys().copied()));
    for (number, message @ (from, to, _)) in messages.into_iter().enumerate() {
        let (is_replaced, picker) = match rng.u8(..8) {
            0 => (true, from),
            1 | 2 => (false, from),
            3 => (false, rng.choice([to, (to + 1) % ROLES]).unwrap()),
            _ => continue,
        };
        for state in 0..graph.edges.len() {
            let Some(mut next) = graph.edges[state].remove(&message) else { continue };
            if !is_replaced {
                graph.edges.push(BTreeMap::from([(message, next)]));
                next = graph.edges.len() - 1;
            }
            graph.edges[state].insert((picker, picker, number), next);
        }
    }
    graph
}

/// The projections, with up to two local edges or final states added or removed.
pub fn altered_projections(rng: &mut Rng, protocol: &Graph) -> Machines {
    let mut machines = protocol.project();
    let letters: Vec<Message> = protocol
        .edges
        .iter()
        .flat_map(|edges| edges.keys().copied())
        .chain([(0, 1, 2)])
        .collect();
    for _ in 0..rng.usize(..3) {
        let message = *rng.choice(&letters).unwrap();
        let local = &mut machines.0[if rng.bool() { message.0 } else { message.1 }];
        let (state, to) =
            (rng.usize(..local.edges.len()), rng.usize(..local.edges.len()));
        match rng.u8(..4) {
            0 => _ = local.edges[state].remove(&message),
            1 => _ = local.finals.remove(&state) || local.finals.insert(state),
            _ => _ = local.edges[state].insert(message, to),
        }
    }
    machines
}

/// Each edge becomes an exchange: the message, and then its acknowledgement.
pub fn acknowledged(graph: &Graph) -> Graph {
    let moves = |(state, owed): &(usize, Option<Message>)| match owed {
        Some((from, to, label)) => vec![((*to, *from, *label), (*state, None))],
        None => graph.edges[*state]
            .iter()
            .map(|(message, to)| (*message, (*to, Some(*message))))
            .collect(),
    };
    Graph::explore((0, None), moves, |(state, owed)| {
        owed.is_none() && graph.finals.contains(state)
    })
}

/// A message or a pick, as a protocol has it.
pub fn message_text((from, to, label): Message) -> String {
    match from == to {
        true => format!("p{from} picks m{label} : {{ 0 }}"),
        false => format!("p{from} -> p{to} : m{label}"),
    }
}

/// An `automaton` block, as `owner` sees it if there is one.
pub fn automaton_text(graph: &Graph, owner: Option<usize>) -> String {
    let mut text = "automaton { initial 0;".to_owned();
    for (state, edges) in graph.edges.iter().enumerate() {
        if graph.finals.contains(&state) {
            text += &format!(" final {state};");
        } else if edges.is_empty() {
            text += &format!(" idle {state};");
        }
        for (message @ (from, to, label), target) in edges {
            let atom = match owner.filter(|owner| involves(*message, *owner)) {
                None => message_text(*message),
                Some(owner) if owner == *from => format!("p{to}!m{label}"),
                Some(_) => format!("p{from}?m{label}"),
            };
            text += &format!(" {state} [{atom}] {target};");
        }
    }
    text + " }"
}

pub fn protocol_text(graph: &Graph) -> String {
    format!("protocol G = {};\n", automaton_text(graph, None))
}

/// `header` is what stands between `system A` and the brace.
pub fn system_text(machines: &Machines, header: &str) -> String {
    let roles = machines.0.iter().enumerate().map(|(role, local)| {
        format!("  p{role} = {};\n", automaton_text(local, Some(role)))
    });
    format!("system A {header} {{\n{}}}\n", roles.collect::<String>())
}

//! The definitions, computed by brute force. It shares no code with the library's
//! algorithms.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use crate::{Step, Witness, WitnessKind};

/// A message as numbers: `(0, 1, 2)` stands for `p0 -> p1 : m2`. A pick is from a
/// participant to itself.
pub type Message = (usize, usize, usize);
pub type Word = Vec<Message>;
pub const ROLES: usize = 6;

/// A deterministic automaton whose state 0 is initial.
#[derive(Debug, Clone, Default)]
pub struct Graph {
    pub edges: Vec<BTreeMap<Message, usize>>,
    pub finals: BTreeSet<usize>,
}

/// One automaton per role.
pub struct Machines(pub Vec<Graph>);

pub fn independent(a: Message, b: Message) -> bool {
    a.0 != b.0 && a.0 != b.1 && a.1 != b.0 && a.1 != b.1
}

pub fn involves(message: Message, role: usize) -> bool {
    message.0 == role || message.1 == role
}

pub fn views(word: &[Message]) -> Vec<Word> {
    (0..ROLES)
        .map(|role| {
            word.iter()
                .copied()
                .filter(|message| involves(*message, role))
                .collect()
        })
        .collect()
}

/// Those who take part in `message`, each once.
pub fn participants((from, to, _): Message) -> Vec<usize> {
    if from == to { vec![from] } else { vec![from, to] }
}

pub fn is_received_by((from, to, _): Message, role: usize) -> bool {
    to == role && from != role
}

/// The number of the participant `p1`, or `p[1]`.
pub fn role_of(name: &str) -> usize {
    name[1..].trim_matches(['[', ']']).parse().unwrap()
}

pub fn message_of(step: &Step) -> Message {
    if step.from.starts_with("p[") {
        return super::valued::message_of(step);
    }
    let number = |name: &str| name[1..].parse().unwrap();
    (number(&step.from), number(&step.to), number(&step.label))
}

impl Graph {
    /// The graph of everything reachable from `start`, numbered breadth first.
    pub fn explore<T: Ord + Clone>(
        start: T,
        moves: impl Fn(&T) -> Vec<(Message, T)>,
        is_final: impl Fn(&T) -> bool,
    ) -> Graph {
        let (mut numbers, mut queue, mut graph) = (
            BTreeMap::from([(start.clone(), 0)]),
            VecDeque::from([start]),
            Graph::default(),
        );
        while let Some(node) = queue.pop_front() {
            graph.finals.extend(is_final(&node).then_some(graph.edges.len()));
            let edges = moves(&node).into_iter().map(|(message, next)| {
                let fresh = numbers.len();
                (
                    message,
                    *numbers.entry(next).or_insert_with_key(|next| {
                        queue.push_back(next.clone());
                        fresh
                    }),
                )
            });
            graph.edges.push(edges.collect());
        }
        graph
    }

    pub fn reachable(
        &self,
        from: impl IntoIterator<Item = usize>,
        allowed: impl Fn(Message) -> bool,
    ) -> BTreeSet<usize> {
        let (mut seen, mut stack) = (BTreeSet::new(), Vec::from_iter(from));
        while let Some(state) = stack.pop() {
            if seen.insert(state) {
                stack.extend(
                    self.edges[state]
                        .iter()
                        .filter(|(message, _)| allowed(**message))
                        .map(|(_, to)| *to),
                );
            }
        }
        seen
    }

    pub fn can_finish(&self, state: usize) -> bool {
        !self.reachable([state], |_| true).is_disjoint(&self.finals)
    }

    pub fn ends(&self) -> bool {
        (0..self.edges.len()).all(|state| self.can_finish(state))
    }

    pub fn run(&self, word: &[Message]) -> Option<usize> {
        word.iter()
            .try_fold(0, |state, message| self.edges[state].get(message).copied())
    }

    /// Every path of at most `length` messages, with the state that it reaches.
    pub fn paths(&self, length: usize) -> Vec<(Word, usize)> {
        let mut paths = vec![(Vec::new(), 0)];
        let mut at = 0;
        while let Some((word, state)) =
            paths.get(at).cloned().filter(|(word, _)| word.len() < length)
        {
            paths.extend(
                self.edges[state]
                    .iter()
                    .map(|(message, to)| ([&word[..], &[*message]].concat(), *to)),
            );
            at += 1;
        }
        paths
    }

    pub fn project(&self) -> Machines {
        Machines(
            (0..ROLES)
                .map(|role| self.keeping(|message| involves(message, role)))
                .collect(),
        )
    }

    /// The same graph with all other messages erased.
    pub fn keeping(&self, is_kept: impl Fn(Message) -> bool) -> Graph {
        let close =
            |states: Vec<usize>| self.reachable(states, |message| !is_kept(message));
        let moves = |states: &BTreeSet<usize>| {
            let mut targets: BTreeMap<Message, Vec<usize>> = BTreeMap::new();
            for (message, to) in states
                .iter()
                .flat_map(|state| &self.edges[*state])
                .filter(|(message, _)| is_kept(**message))
            {
                targets.entry(*message).or_default().push(*to);
            }
            targets
                .into_iter()
                .map(|(message, states)| (message, close(states)))
                .collect()
        };
        Graph::explore(close(vec![0]), moves, |states| !states.is_disjoint(&self.finals))
    }

    /// Whether `run`, up to swapping, is an accepted word or, if not `whole`, can be
    /// extended to a path.
    pub fn allows(&self, run: &[Message], whole: bool) -> bool {
        let (mut seen, mut stack) = (BTreeSet::new(), vec![(0, run.to_vec())]);
        while let Some((state, rest)) = stack.pop() {
            if rest.is_empty() && (!whole || self.finals.contains(&state)) {
                return true;
            }
            for (message, to) in &self.edges[state] {
                let next =
                    match rest.iter().position(|other| !independent(*other, *message)) {
                        Some(at) if rest[at] == *message => {
                            (*to, [&rest[..at], &rest[at + 1..]].concat())
                        }
                        None if !whole => (*to, rest.clone()),
                        _ => continue,
                    };
                stack.extend(seen.insert(next.clone()).then_some(next));
            }
        }
        false
    }
}

impl Machines {
    pub fn product(&self) -> Graph {
        let moves = |states: &Vec<usize>| {
            let sends = (0..ROLES).flat_map(|role| {
                self.0[role].edges[states[role]]
                    .iter()
                    .filter(move |(message, _)| message.0 == role)
            });
            let fire = |(message, to): (&Message, &usize)| {
                let mut next = states.clone();
                (next[message.0], next[message.1]) =
                    (*to, *self.0[message.1].edges[states[message.1]].get(message)?);
                Some((*message, next))
            };
            sends.filter_map(fire).collect()
        };
        Graph::explore(vec![0; ROLES], moves, |states| {
            (0..ROLES).all(|role| self.0[role].finals.contains(&states[role]))
        })
    }
}

/// A protocol, and the product of a system that is meant to realize it.
pub struct Judge<'a> {
    pub protocol: &'a Graph,
    pub product: Graph,
}

impl Judge<'_> {
    pub fn is_stray(&self, run: &[Message]) -> bool {
        self.product.run(run).is_some_and(|end| {
            !self.protocol.allows(run, self.product.finals.contains(&end))
        })
    }

    /// One run for each trace, shortest first, until a length has too many.
    fn runs(&self) -> Vec<(Word, usize)> {
        let (mut all, mut level) = (Vec::new(), vec![(Vec::new(), 0)]);
        while all.len() < 400
            && level.first().is_some_and(|(run, _): &(Word, usize)| run.len() <= 10)
        {
            let longer = level.iter().flat_map(|(run, state)| {
                self.product.edges[*state]
                    .iter()
                    .map(move |(message, to)| ([&run[..], &[*message]].concat(), *to))
            });
            let distinct: BTreeMap<Vec<Word>, (Word, usize)> =
                longer.map(|(run, state)| (views(&run), (run, state))).collect();
            all.extend(std::mem::replace(&mut level, distinct.into_values().collect()));
        }
        all
    }

    pub fn short_stray_run(&self) -> Option<Word> {
        self.runs()
            .into_iter()
            .map(|(run, _)| run)
            .find(|run| self.is_stray(run))
    }

    fn is_missing(&self, word: &[Message], state: usize) -> bool {
        self.product.run(word).is_none_or(|end| {
            self.protocol.finals.contains(&state) && !self.product.finals.contains(&end)
        })
    }

    pub fn short_missing_path(&self) -> Option<Word> {
        self.protocol
            .paths(5)
            .into_iter()
            .find(|(word, state)| self.is_missing(word, *state))
            .map(|(word, _)| word)
    }

    fn is_deadlock(&self, state: usize) -> bool {
        self.product.edges[state].is_empty() && !self.product.finals.contains(&state)
    }

    fn shortest_deadlock(&self) -> Option<usize> {
        let mut level = BTreeSet::from([0]);
        (0..self.product.edges.len()).find(|_| {
            let next = level
                .iter()
                .flat_map(|state| self.product.edges[*state].values().copied())
                .collect();
            std::mem::replace(&mut level, next)
                .into_iter()
                .any(|state| self.is_deadlock(state))
        })
    }

    /// Panics unless the witness shows what its kind says, and no kind that should be
    /// preferred was at hand.
    pub fn verify(&self, witness: &Witness, source: &str) {
        let run: Word = witness.run.iter().map(message_of).collect();
        let end = self.product.run(&run);
        let ends = self.protocol.ends();
        let is_forbidden = |run: &[Message], end: usize| {
            (self.product.finals.contains(&end) || !ends) && self.is_stray(run)
        };
        let shortest_forbidden = || {
            let lengths = self
                .runs()
                .into_iter()
                .filter(|(run, end)| is_forbidden(run, *end))
                .map(|(run, _)| run.len());
            lengths.min_by_key(|length| (*length == 0, *length))
        };
        let is_valid = match witness.kind {
            WitnessKind::Deadlock => {
                self.is_deadlock(end.unwrap())
                    && self.shortest_deadlock() == Some(run.len())
            }
            _ if self.shortest_deadlock().is_some() => false,
            WitnessKind::Forbidden => {
                is_forbidden(&run, end.unwrap())
                    && shortest_forbidden()
                        .is_none_or(|length| length == run.len() || length == 0)
            }
            _ if shortest_forbidden().is_some() => false,
            WitnessKind::Unread | WitnessKind::Difference | WitnessKind::Failure => false,
            WitnessKind::Livelock => ends && !self.product.can_finish(end.unwrap()),
            WitnessKind::Missing => {
                self.is_missing(&run, self.protocol.run(&run).unwrap())
            }
        };
        assert!(is_valid, "{source}\n{:?} {run:?}", witness.kind);
    }
}

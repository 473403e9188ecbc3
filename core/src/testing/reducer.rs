//! The π-calculus by its definition: names are looked up by their spelling, every
//! interleaving is tried, and no two programs are taken for alike. It shares only the
//! syntax tree and the compiled systems with the library.

use std::collections::{BTreeMap, BTreeSet};

use crate::model::document::Model;
use crate::syntax::tree::{
    Branch, Constant, Direction, ItemId, ItemKind, Join, JoinWord, ProcessId,
    ProcessKind, Reference, Value,
};
use crate::{Action, Network, Step};

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
enum NaiveDatum {
    /// A session's number, with a participant if it is an endpoint.
    Session(usize, Option<String>),
    Int(i64),
    Bool(bool),
    Other(String),
}

type Bindings = BTreeMap<String, NaiveDatum>;

#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct ProgramState {
    threads: Vec<(ProcessId, Bindings)>,
    /// Whether an expression has failed, which stopped its thread.
    has_failed: bool,
    sessions: Vec<NaiveSession>,
}

/// A sender, a receiver and a label.
type Message = [String; 3];

/// A step as the library's runs name it.
type Event = (Message, Option<Action>);

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct NaiveSession {
    item: ItemId,
    /// What each participant has sent and received so far.
    views: BTreeMap<String, Vec<Message>>,
    /// Oldest first.
    in_flight: Vec<(Message, Vec<NaiveDatum>)>,
}

impl NaiveSession {
    fn new(item: ItemId) -> Self {
        NaiveSession {
            item,
            views: BTreeMap::new(),
            in_flight: Vec::new(),
        }
    }

    fn note(&mut self, role: &str, message: &Message) {
        self.views.entry(role.to_owned()).or_default().push(message.clone());
    }
}

pub struct NaiveReducer<'a> {
    model: &'a Model,
    is_well_typed: bool,
    network: Network,
    start: ProgramState,
}

fn look_up(reference: &Reference, names: &Bindings) -> NaiveDatum {
    match (names.get(&reference.name.text), &reference.role) {
        (Some(NaiveDatum::Session(session, None)), Some(role)) => {
            NaiveDatum::Session(*session, Some(role.text.clone()))
        }
        (found, _) => found.cloned().unwrap_or(NaiveDatum::Other(String::new())),
    }
}

/// The results of `values`, or `None` if one of them fails.
fn evaluate(values: &[Value], names: &Bindings) -> Option<Vec<NaiveDatum>> {
    let datum = |value: &Value| {
        Some(match value {
            Value::Reference(reference) => look_up(reference, names),
            Value::Constant(Constant::Int(digits), _) => {
                NaiveDatum::Int(digits.parse().unwrap())
            }
            Value::Constant(Constant::Bool(truth), _) => NaiveDatum::Bool(*truth),
            Value::Constant(other, _) => NaiveDatum::Other(other.to_string()),
            Value::Operation(operator, operands, _) => {
                match (operator.symbol(), &evaluate(operands, names)?[..]) {
                    ("+", [NaiveDatum::Int(a), NaiveDatum::Int(b)]) => {
                        NaiveDatum::Int(a.checked_add(*b)?)
                    }
                    ("*", [NaiveDatum::Int(a), NaiveDatum::Int(b)]) => {
                        NaiveDatum::Int(a.checked_mul(*b)?)
                    }
                    ("%", [NaiveDatum::Int(a), NaiveDatum::Int(b)]) => {
                        NaiveDatum::Int(a.checked_rem(*b)?)
                    }
                    ("<", [NaiveDatum::Int(a), NaiveDatum::Int(b)]) => {
                        NaiveDatum::Bool(a < b)
                    }
                    ("==", [NaiveDatum::Int(a), NaiveDatum::Int(b)]) => {
                        NaiveDatum::Bool(a == b)
                    }
                    ("not", [NaiveDatum::Bool(a)]) => NaiveDatum::Bool(!a),
                    other => panic!("no generator makes {other:?}"),
                }
            }
        })
    };
    values.iter().map(datum).collect()
}

/// The sessions that `values` mention.
fn sessions(values: &[Value], names: &Bindings) -> Vec<usize> {
    let of = |value: &Value| match value {
        Value::Reference(reference) => Vec::from_iter(session_of(reference, names)),
        _ => Vec::new(),
    };
    values.iter().flat_map(of).collect()
}

fn session_of(reference: &Reference, names: &Bindings) -> Option<usize> {
    if let NaiveDatum::Session(session, _) = look_up(reference, names) {
        Some(session)
    } else {
        None
    }
}

impl<'a> NaiveReducer<'a> {
    /// Starts the document's last item.
    pub fn new(model: &'a Model, is_well_typed: bool, network: Network) -> Self {
        let ItemKind::Process(body) = model.tree.items.last().unwrap().kind else {
            panic!()
        };
        let mut naive = NaiveReducer {
            model,
            is_well_typed,
            network,
            start: ProgramState::default(),
        };
        let mut start = ProgramState::default();
        naive.add(body, Bindings::new(), &mut start);
        naive.start = start;
        naive
    }

    fn add(&self, term: ProcessId, mut names: Bindings, world: &mut ProgramState) {
        match &self.model.tree.processes[term].kind {
            ProcessKind::Zero => {}
            ProcessKind::Join(_) => world.threads.push((term, names)),
            ProcessKind::Choice(branches) => {
                let fails = |branch: &Branch| {
                    matches!(
                        &branch.direction,
                        Direction::Send(values) if evaluate(values, &names).is_none()
                    )
                };
                if branches.iter().any(fails) {
                    world.has_failed = true
                } else {
                    world.threads.push((term, names))
                }
            }
            ProcessKind::If { condition, .. } => {
                match evaluate(std::slice::from_ref(condition), &names) {
                    Some(_) => world.threads.push((term, names)),
                    None => world.has_failed = true,
                }
            }
            ProcessKind::Parallel(threads) => threads
                .iter()
                .for_each(|thread| self.add(*thread, names.clone(), world)),
            ProcessKind::New { session, system, body, .. } => {
                names.insert(
                    session.text.clone(),
                    NaiveDatum::Session(world.sessions.len(), None),
                );
                world
                    .sessions
                    .push(NaiveSession::new(self.model.find(&system.text).unwrap()));
                self.add(*body, names, world);
            }
            ProcessKind::Call { name, arguments } => {
                let item = self.model.find_definition(&name.text).unwrap();
                let ItemKind::Def { parameters, body } =
                    &self.model.tree.items[item].kind
                else {
                    panic!()
                };
                let parameters = parameters.iter().map(|(name, _)| name.text.clone());
                match evaluate(arguments, &names) {
                    Some(values) => {
                        self.add(*body, parameters.zip(values).collect(), world)
                    }
                    None => world.has_failed = true,
                }
            }
        }
    }

    fn branches<'w>(
        &self,
        world: &'w ProgramState,
    ) -> Vec<(usize, &'a Branch, &'w Bindings)> {
        let all = world.threads.iter().enumerate().flat_map(|(at, (term, names))| {
            let branches = match &self.model.tree.processes[*term].kind {
                ProcessKind::Choice(branches) => &branches[..],
                _ => &[],
            };
            branches.iter().map(move |branch| (at, branch, names))
        });
        all.collect()
    }

    fn steps(&self, world: &ProgramState) -> Vec<(Event, ProgramState)> {
        let (branches, mut steps) = (self.branches(world), Vec::new());
        for (at, (term, names)) in world.threads.iter().enumerate() {
            if let ProcessKind::If { condition, branches } =
                &self.model.tree.processes[*term].kind
            {
                let is_false = evaluate(std::slice::from_ref(condition), names)
                    == Some(vec![NaiveDatum::Bool(false)]);
                let mut next = world.clone();
                next.threads.remove(at);
                self.add(branches[usize::from(is_false)], names.clone(), &mut next);
                next.threads.sort();
                steps.push((
                    (
                        ["", "", ["then", "else"][usize::from(is_false)]]
                            .map(str::to_owned),
                        None,
                    ),
                    next,
                ));
            }
        }
        steps.extend(self.openings(world));
        if self.network != Network::Rendezvous {
            steps.extend(branches.iter().flat_map(|branch| self.halves(*branch, world)));
            return steps;
        }
        for (sender, send, own) in &branches {
            for (receiver, receive, other) in &branches {
                let (Direction::Send(values), Direction::Receive(variables)) =
                    (&send.direction, &receive.direction)
                else {
                    continue;
                };
                let NaiveDatum::Session(session, Some(from)) =
                    look_up(&send.endpoint, own)
                else {
                    continue;
                };
                let to = send.peer.as_ref().unwrap().text.clone();
                if sender == receiver
                    || look_up(&receive.endpoint, other)
                        != NaiveDatum::Session(session, Some(to.clone()))
                    || (
                        &receive.peer.as_ref().unwrap().text,
                        &receive.label.text,
                        variables.len(),
                    ) != (&from, &send.label.text, values.len())
                {
                    continue;
                }
                let (mut next, message) =
                    (world.clone(), [from, to, send.label.text.clone()]);
                next.threads.remove(*sender.max(receiver));
                next.threads.remove(*sender.min(receiver));
                message[..2]
                    .iter()
                    .for_each(|role| next.sessions[session].note(role, &message));
                let mut names = (*other).clone();
                let variables = variables.iter().map(|name| name.text.clone());
                names.extend(variables.zip(evaluate(values, own).unwrap()));
                self.add(send.next, (*own).clone(), &mut next);
                self.add(receive.next, names, &mut next);
                next.threads.sort();
                steps.push(((message, None), next));
            }
        }
        steps
    }

    fn join(&self, term: ProcessId) -> Option<&'a Join> {
        match &self.model.tree.processes[term].kind {
            ProcessKind::Join(join) => Some(join),
            _ => None,
        }
    }

    /// The steps that open a session of a service, whose type must be a protocol.
    fn openings(&self, world: &ProgramState) -> Vec<(Event, ProgramState)> {
        let mut steps = Vec::new();
        for service in &self.model.tree.items {
            let ItemKind::Service(system) = &service.kind else { continue };
            let item = self.model.find(&system.text).unwrap();
            let mut teams = vec![Vec::new()];
            for role in self.model.alphabet(item).unwrap().names() {
                let offers =
                    world.threads.iter().enumerate().filter_map(|(at, (term, _))| {
                        let join = self.join(*term)?;
                        (join.service.text == service.name.text
                            && join.role.as_ref()?.text == role)
                            .then_some((at, join, role))
                    });
                let longer = offers.flat_map(|offer| {
                    teams.iter().map(move |team| [&team[..], &[offer]].concat())
                });
                teams = longer.collect();
            }
            for team in teams {
                let once =
                    team.iter().filter(|(_, join, _)| join.word != JoinWord::Replicated);
                let (once, mut next) =
                    (BTreeSet::from_iter(once.map(|(at, ..)| *at)), world.clone());
                if once.is_empty() {
                    continue;
                }
                once.iter().rev().for_each(|at| _ = next.threads.remove(*at));
                next.sessions.push(NaiveSession::new(item));
                for (at, join, role) in team {
                    let mut names = world.threads[at].1.clone();
                    let endpoint =
                        NaiveDatum::Session(world.sessions.len(), Some(role.to_owned()));
                    names.insert(join.variable.text.clone(), endpoint);
                    self.add(join.next, names, &mut next);
                }
                next.threads.sort();
                steps.push(((["", "", "open"].map(str::to_owned), None), next));
            }
        }
        steps
    }

    /// The steps of one branch of a thread over queues.
    fn halves(
        &self,
        (at, branch, names): (usize, &Branch, &Bindings),
        world: &ProgramState,
    ) -> Vec<(Event, ProgramState)> {
        let NaiveDatum::Session(session, Some(own)) = look_up(&branch.endpoint, names)
        else {
            return Vec::new();
        };
        let (peer, label) = (&branch.peer.as_ref().unwrap().text, &branch.label.text);
        let after = |event: Event, names: Bindings, in_flight| {
            let mut next = world.clone();
            next.threads.remove(at);
            next.sessions[session].note(&own, &event.0);
            next.sessions[session].in_flight = in_flight;
            self.add(branch.next, names, &mut next);
            next.threads.sort();
            (event, next)
        };
        let in_flight = &world.sessions[session].in_flight;
        let variables = match &branch.direction {
            Direction::Receive(variables) => variables,
            Direction::Send(values) => {
                let message = [&own, peer, label].map(String::clone);
                let sent = (message.clone(), evaluate(values, names).unwrap());
                let longer = [&in_flight[..], &[sent]].concat();
                return vec![after((message, Some(Action::Send)), names.clone(), longer)];
            }
        };
        let message = [peer, &own, label].map(String::clone);
        let is_in_the_way = |([from, to, _], _): &(Message, _)| match self.network {
            Network::Fifo => (from, to) == (peer, &own),
            Network::Mailbox => *to == own,
            Network::Rendezvous | Network::Unordered => false,
        };
        let can_take = |at: &usize| {
            (&in_flight[*at].0, in_flight[*at].1.len()) == (&message, variables.len())
                && !in_flight[..*at].iter().any(is_in_the_way)
        };
        let take = |at| {
            let (mut shorter, mut names) = (in_flight.clone(), names.clone());
            names.extend(
                variables
                    .iter()
                    .map(|name| name.text.clone())
                    .zip(shorter.remove(at).1),
            );
            after((message.clone(), Some(Action::Receive)), names, shorter)
        };
        (0..in_flight.len()).filter(can_take).map(take).collect()
    }

    /// The sessions that a term still mentions.
    fn mentioned(&self, term: ProcessId, names: &Bindings, found: &mut BTreeSet<usize>) {
        let without = |bound: &mut dyn Iterator<Item = &String>| {
            let mut names = names.clone();
            bound.for_each(|name| _ = names.remove(name));
            names
        };

        match &self.model.tree.processes[term].kind {
            ProcessKind::Zero => {}
            ProcessKind::Call { arguments, .. } => {
                found.extend(sessions(arguments, names))
            }
            ProcessKind::Parallel(threads) => threads
                .iter()
                .for_each(|thread| self.mentioned(*thread, names, found)),
            ProcessKind::If { branches, .. } => branches
                .iter()
                .for_each(|branch| self.mentioned(*branch, names, found)),
            ProcessKind::Join(join) => self.mentioned(
                join.next,
                &without(&mut [&join.variable.text].into_iter()),
                found,
            ),
            ProcessKind::New { session, body, .. } => {
                self.mentioned(*body, &without(&mut [&session.text].into_iter()), found)
            }
            ProcessKind::Choice(branches) => {
                for branch in branches {
                    found.extend(session_of(&branch.endpoint, names));
                    let names = match &branch.direction {
                        Direction::Receive(bound) => {
                            without(&mut bound.iter().map(|name| &name.text))
                        }
                        Direction::Send(values) => {
                            found.extend(sessions(values, names));
                            names.clone()
                        }
                    };
                    self.mentioned(branch.next, &names, found);
                }
            }
        }
    }

    fn is_over(&self, NaiveSession { item, views, .. }: &NaiveSession) -> bool {
        let system = self.model.system(*item).unwrap();
        let letter = |wanted: &[String; 3]| {
            let is_wanted = |letter: &_| {
                let step = system.alphabet.step(*letter);
                [step.from, step.to, step.label] == *wanted
            };
            system.alphabet.letters().find(is_wanted).unwrap()
        };
        let mut now = system.initial();
        for (role, view) in views {
            let role = system.alphabet.role(role).unwrap();
            for message in view {
                let Some(next) = system.target(&now, role, letter(message)) else {
                    return false;
                };
                now[role.index()] = next;
            }
        }
        let can_happen = |letter| match self.network {
            Network::Rendezvous => system.is_enabled(&now, letter),
            _ => system.target(&now, system.alphabet.ends(letter)[0], letter).is_some(),
        };
        system.is_final(&now) && !system.alphabet.letters().any(can_happen)
    }

    fn is_deadlock(&self, world: &ProgramState) -> bool {
        if !self.steps(world).is_empty() {
            return false;
        } else if world.sessions.iter().any(|session| !session.in_flight.is_empty()) {
            return true;
        }
        let words = world
            .threads
            .iter()
            .map(|(term, _)| self.join(*term).map(|join| join.word));
        let waiting =
            Vec::from_iter(words.filter(|word| *word != Some(JoinWord::Replicated)));
        if world.has_failed || waiting.iter().any(Option::is_some) {
            return true;
        } else if waiting.is_empty() {
            return false;
        }
        let mut live = BTreeSet::new();
        for (term, names) in &world.threads {
            self.mentioned(*term, names, &mut live);
        }
        !self.is_well_typed
            || !live.iter().all(|session| self.is_over(&world.sessions[*session]))
    }

    /// The fewest steps to a deadlock, and the number up to which every run was tried.
    pub fn shortest_deadlock(&self) -> (Option<usize>, usize) {
        let (mut level, mut length) = (BTreeSet::from([self.start.clone()]), 0);
        loop {
            if level.iter().any(|world| self.is_deadlock(world)) {
                return (Some(length), length);
            } else if level.is_empty() {
                return (None, usize::MAX);
            } else if level.len() > 25
                || length == if self.network.has_queues() { 16 } else { 10 }
            {
                return (None, length);
            }
            level = level
                .iter()
                .flat_map(|world| self.steps(world))
                .map(|(_, next)| next)
                .collect();
            length += 1;
        }
    }

    /// Whether some run with these messages ends in a deadlock.
    pub fn ends_in_deadlock(&self, run: &[Step]) -> bool {
        self.after(run).iter().any(|world| self.is_deadlock(world))
    }

    /// Whether some run with these messages ends with an expression that has failed.
    pub fn ends_in_failure(&self, run: &[Step]) -> bool {
        self.after(run).iter().any(|world| world.has_failed)
    }

    fn after(&self, run: &[Step]) -> BTreeSet<ProgramState> {
        run.iter().fold(BTreeSet::from([self.start.clone()]), |level, step| {
            let end = |name: &String| {
                if step.condition.is_some() || step.service.is_some() {
                    String::new()
                } else {
                    name.clone()
                }
            };
            let wanted =
                ([end(&step.from), end(&step.to), step.label.clone()], step.action);
            let steps = level.iter().flat_map(|world| self.steps(world));
            steps
                .filter(|(message, _)| *message == wanted)
                .map(|(_, next)| next)
                .collect()
        })
    }
}

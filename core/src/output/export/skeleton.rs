//! Well-typed processes for a system: one thread per participant that offers exactly what
//! its automaton does.
//!
//! A state becomes a definition where paths join or loop, and is written in place
//! otherwise. To delegate an endpoint, a thread first opens a session of its own for it.
//! For a service, one thread requests the session and a replicated `accept` plays each other
//! participant.

use rustc_hash::FxHashMap;

use super::{ExportError, Exported, Subject};
use crate::base::automata::{Edge, State};
use crate::base::budget::Budget;
use crate::base::limits::MAX_COMPILE_STEPS;
use crate::base::prose::code;
use crate::model::document::{Meaning, Model};
use crate::model::protocol::decompile::{Machine, unplaced};
use crate::model::protocol::{Role, StateNames};
use crate::model::system::System;
use crate::model::types::{Base, Declarations, Endpoint, Type};
use crate::output::typeset::state_type_within;
use crate::syntax::print::{self, Quoted, RoleName};
use crate::syntax::tree::ItemId;
use crate::syntax::tree::{Item, ItemKind, Sort};

/// Choices nested deeper than this get a definition of their own.
const DEEPEST: usize = 12;
/// The most branches in a binary type that is declared for a definition's parameter.
const MOST_BRANCHES: usize = 2_000;
const MOST_BYTES: usize = crate::base::limits::MAX_SOURCE_BYTES / 2;

/// Writes the processes of the subject's system, which meet through `service` if there is one.
pub fn write(subject: Subject, service: Option<&str>) -> Exported {
    subject.system()?;
    let mut writer = Writer {
        subject,
        names: FxHashMap::default(),
        pending: Vec::new(),
        joins: FxHashMap::default(),
        fresh: 0,
        size: 0,
    };
    let (opening, threads) = match service {
        Some(service) => (String::new(), writer.service(service, subject.item)?),
        None => (
            format!(" new s : {} in", Quoted(subject.name())),
            writer.session("s", subject.item, None, 0)?,
        ),
    };
    let name = subject.fresh_name("Main".to_owned());
    let threads =
        if threads.is_empty() { "0".to_owned() } else { threads.join("\n  | ") };
    let main = format!("process {name} ={opening}\n    {threads};\n");
    let mut text = String::new();
    let mut done = 0;
    while let Some(endpoint) = writer.pending.get(done).copied() {
        text += &writer.definition(endpoint)?;
        done += 1;
    }
    Ok(if text.is_empty() { main } else { format!("{text}\n{main}") })
}

struct Writer<'a> {
    subject: Subject<'a>,
    names: FxHashMap<Endpoint, String>,
    /// The states that have been given a definition's name, in order.
    pending: Vec<Endpoint>,
    /// For each automaton, by its initial state, whether each state can be entered in
    /// more than one way.
    joins: FxHashMap<Endpoint, Vec<bool>>,
    fresh: usize,
    size: usize,
}

/// A place in a state's payloads where it sends an endpoint, and that endpoint's type.
type Delegation<'a> = (Edge, usize, &'a Sort, Endpoint);

impl<'a> Writer<'a> {
    fn model(&self) -> &'a Model {
        self.subject.model
    }

    fn edges(&self, endpoint: Endpoint) -> &'a [Edge] {
        self.model().edges(endpoint)
    }

    fn fresh(&mut self, stem: &str) -> String {
        self.fresh += 1;
        format!("{stem}{}", self.fresh)
    }

    fn grow(&mut self, bytes: usize) -> Exported<()> {
        self.size += bytes;
        if self.size > MOST_BYTES {
            Err(ExportError("The processes would be too large to open.".to_owned()))
        } else {
            Ok(())
        }
    }

    /// The system of `item`, if processes can follow it.
    fn followed(&self, item: ItemId) -> Exported<&'a System> {
        let Some(system) = self.model().system(item) else {
            let sort = code(&self.model().name(item).text);
            return Err(ExportError(format!(
                "No session is known that starts with an endpoint of the type {sort}. Write that payload as `Protocol@role`."
            )));
        };
        let messages = system
            .alphabet
            .letters()
            .map(|letter| system.alphabet.message(letter));
        for sort in messages.flat_map(|message| &message.payload) {
            let (Sort::Named(used) | Sort::Endpoint { system: used, .. }) = sort;
            if self.model().is_broken(used) {
                return Err(super::faulty(&self.model().name(item).text));
            }
        }
        if let Some(letters) = system.alphabet.payload_variants().first()
            // Typing lets a binary type have two such messages, if they are never on offer together.
            && (!system.alphabet.is_binary() || system.confusable(&mut Budget::new(MAX_COMPILE_STEPS)) != Ok(None))
        {
            let [one, other] = letters.map(|letter| code(system.alphabet.label(letter)));
            return Err(ExportError(format!(
                "Processes cannot tell {one} from {other}. Give them two labels."
            )));
        }
        Ok(system)
    }

    /// A thread for each participant of a service. The client of a binary type requests the
    /// session, and otherwise the first participant that starts with a send.
    fn service(&mut self, name: &str, item: ItemId) -> Exported<Vec<String>> {
        let system @ System { alphabet, .. } = self.followed(item)?;
        let speaks = |role: &Role| {
            system
                .local(*role)
                .edges(0)
                .iter()
                .any(|edge| alphabet.ends(edge.letter)[0] == *role)
        };
        let client = match alphabet.is_binary() {
            true => Role(1),
            false => alphabet.roles().find(speaks).unwrap_or(Role(0)),
        };
        let mut threads = Vec::new();
        for role in alphabet.roles() {
            let endpoint = Endpoint { item, role, state: 0 };
            let word = if role == client { "request" } else { "*accept" };
            let rest = match self.thread("x", endpoint, 0)? {
                Some(sum) if self.is_sum(endpoint) => format!(" . ({sum})"),
                Some(chain) => format!(" . {chain}"),
                None => String::new(),
            };
            threads.push(format!(
                "{word} {}{}(x){rest}",
                Quoted(name),
                self.index(item, role)
            ));
        }
        Ok(threads)
    }

    /// A participant of `item` in square brackets. A binary type names none.
    fn index(&self, item: ItemId, role: Role) -> String {
        match self.model().alphabet(item).filter(|alphabet| !alphabet.is_binary()) {
            Some(alphabet) => format!("[{}]", RoleName(alphabet.name(role))),
            None => String::new(),
        }
    }

    /// What an endpoint of the session `name` is called.
    fn channel(&self, name: &str, Endpoint { item, role, .. }: Endpoint) -> String {
        match self.index(item, role) {
            index if index.is_empty() && role != Role(0) => format!("{name}_dual"),
            index => format!("{name}{index}"),
        }
    }

    /// Whether the thread for `endpoint` may be a choice of several branches.
    fn is_sum(&mut self, endpoint: Endpoint) -> bool {
        self.edges(endpoint).len() > 1 && !self.is_join(endpoint)
    }

    /// A thread for each participant of a session, except for the endpoint that is to be
    /// delegated.
    fn session(
        &mut self,
        name: &str,
        item: ItemId,
        except: Option<Endpoint>,
        depth: usize,
    ) -> Exported<Vec<String>> {
        let system = self.followed(item)?;
        let endpoints = system
            .alphabet
            .roles()
            .map(|role| Endpoint { item, role, state: 0 })
            .filter(|endpoint| Some(*endpoint) != except);
        let mut threads = Vec::new();
        for endpoint in endpoints {
            threads.extend(self.thread(
                &self.channel(name, endpoint),
                endpoint,
                depth,
            )?);
        }
        Ok(threads)
    }

    fn delegations(&self, endpoint: Endpoint) -> Vec<Delegation<'a>> {
        let (model, alphabet) = (self.model(), self.model().machine(endpoint).alphabet);
        let sends = self
            .edges(endpoint)
            .iter()
            .filter(|edge| alphabet.ends(edge.letter)[0] == endpoint.role);
        let sorts = sends.flat_map(|edge| {
            alphabet
                .message(edge.letter)
                .payload
                .iter()
                .enumerate()
                .map(move |(at, sort)| (*edge, at, sort))
        });
        sorts
            .filter_map(|(edge, at, sort)| {
                if let Type::Endpoint(sent) = model.type_of(sort) {
                    Some((edge, at, sort, sent))
                } else {
                    None
                }
            })
            .collect()
    }

    fn is_join(&mut self, endpoint: Endpoint) -> bool {
        let dfa = self.model().machine(endpoint).dfa;
        let joins =
            self.joins
                .entry(Endpoint { state: 0, ..endpoint })
                .or_insert_with(|| {
                    let incoming = dfa.incoming();
                    dfa.states()
                        .map(|state| {
                            incoming.of(state).len() + usize::from(state == 0) > 1
                        })
                        .collect()
                });
        joins[endpoint.state as usize]
    }

    /// The process that carries `endpoint` to its end, if it has anything left to do.
    fn thread(
        &mut self,
        channel: &str,
        endpoint: Endpoint,
        depth: usize,
    ) -> Exported<Option<String>> {
        if self.edges(endpoint).is_empty() {
            return Ok(None);
        }
        if depth > 4 * DEEPEST {
            return Err(ExportError(
                "Each session here must open another before its first message, so there is no end to it.".to_owned(),
            ));
        }
        let delegations = self.delegations(endpoint);
        if delegations.is_empty() && depth <= DEEPEST && !self.is_join(endpoint) {
            return self.choice(channel, endpoint, &[], depth).map(Some);
        }
        let (mut arguments, mut opened, mut others) =
            (vec![channel.to_owned()], String::new(), Vec::new());
        for (_, _, _, sent) in delegations {
            let session = self.fresh("d");
            others.extend(self.session(
                &session,
                sent.item,
                Some(sent),
                depth + DEEPEST,
            )?);
            let names = match self.model().machine(sent).alphabet.is_binary() {
                true => format!(
                    "{session} {}",
                    self.channel(&session, Endpoint { role: Role(1), ..sent })
                ),
                false => session.clone(),
            };
            opened += &format!(
                "new {names} : {} in ",
                Quoted(&self.model().name(sent.item).text)
            );
            arguments.push(self.channel(&session, sent));
        }
        let call = format!("{}({})", self.name(endpoint), arguments.join(", "));
        self.grow(call.len() + opened.len())?;
        others.insert(0, call);
        Ok(Some(if opened.is_empty() {
            others.concat()
        } else {
            format!("({opened}{})", others.join(" | "))
        }))
    }

    /// Writes the branches of a state. `held` are the endpoints that it may delegate. A
    /// straight run of messages is written without recursion, so that it may be long.
    fn choice(
        &mut self,
        channel: &str,
        endpoint: Endpoint,
        held: &[(String, Delegation)],
        depth: usize,
    ) -> Exported {
        let mut branches = Vec::new();
        for edge in self.edges(endpoint) {
            let (mut text, mut spare) = self.prefix(channel, endpoint, *edge, held)?;
            spare.extend(
                held.iter()
                    .filter(|(_, delegation)| delegation.0 != *edge)
                    .map(|(name, delegation)| (name.clone(), delegation.3)),
            );
            let mut next = Endpoint { state: edge.to, ..endpoint };
            while let [only] = self.edges(next)
                && spare.is_empty()
                && !self.is_join(next)
                && self.delegations(next).is_empty()
            {
                let (more, received) = self.prefix(channel, next, *only, &[])?;
                (text, spare, next.state) = (text + " . " + &more, received, only.to);
            }
            let is_sum = self.is_sum(next);
            let mut threads = Vec::from_iter(self.thread(channel, next, depth + 1)?);
            for (name, kind) in &spare {
                threads.extend(self.thread(name, *kind, depth + DEEPEST + 1)?);
            }
            branches.push(match &threads[..] {
                [] => text,
                [only] if !is_sum => format!("{text} . {only}"),
                _ => format!("{text} . ({})", threads.join(" | ")),
            });
        }
        let is_long = branches.iter().map(String::len).sum::<usize>() > 36;
        Ok(branches.join(&if is_long {
            format!("\n{}+ ", "  ".repeat(depth + 2))
        } else {
            " + ".to_owned()
        }))
    }

    /// One send or receive, and the endpoints that it receives.
    fn prefix(
        &mut self,
        channel: &str,
        endpoint: Endpoint,
        edge: Edge,
        held: &[(String, Delegation)],
    ) -> Exported<(String, Vec<(String, Endpoint)>)> {
        let (model, alphabet) = (self.model(), self.model().machine(endpoint).alphabet);
        let message = alphabet.message(edge.letter);
        let (sends, mut received, mut values) =
            (message.from == endpoint.role, Vec::new(), Vec::new());
        for (at, sort) in message.payload.iter().enumerate() {
            values.push(match (model.type_of(sort), sends) {
                (Type::Endpoint(kind), false) => {
                    received.push((self.fresh("y"), kind));
                    received[received.len() - 1].0.clone()
                }
                (_, false) => self.fresh("v"),
                (Type::Base(base), true) => match base {
                    Base::Int => "0".to_owned(),
                    Base::Bool => "true".to_owned(),
                    Base::String => "\"text\"".to_owned(),
                    Base::Opaque(sort) => format!("{}()", Quoted(&sort)),
                },
                _ => held
                    .iter()
                    .find(|(_, delegation)| (delegation.0, delegation.1) == (edge, at))
                    .map(|(name, _)| name.clone())
                    .unwrap_or_default(),
            });
        }
        let peer =
            self.index(endpoint.item, alphabet.partner(edge.letter, endpoint.role));
        let is_bare = message.label.is_empty();
        let label =
            if is_bare { String::new() } else { Quoted(&message.label).to_string() };
        let values = if values.is_empty() && !is_bare {
            String::new()
        } else {
            format!("({})", values.join(", "))
        };
        let text =
            format!("{channel}{peer}{}{label}{values}", if sends { '!' } else { '?' });
        self.grow(text.len()).map(|()| (text, received))
    }

    fn name(&mut self, endpoint: Endpoint) -> String {
        if !self.names.contains_key(&endpoint) {
            let role = self.model().machine(endpoint).alphabet.name(endpoint.role);
            let mut letters = role
                .chars()
                .filter(char::is_ascii_alphanumeric)
                .skip_while(char::is_ascii_digit);
            let stem: String =
                letters.next().unwrap_or('P').to_uppercase().chain(letters).collect();
            self.pending.push(endpoint);
            self.names.insert(
                endpoint,
                self.subject.fresh_name(format!("{stem}_{}", self.pending.len())),
            );
        }
        self.names[&endpoint].clone()
    }

    fn definition(&mut self, endpoint: Endpoint) -> Exported {
        let (name, machine) = (self.name(endpoint), self.model().machine(endpoint));
        let (owner, role) = (
            self.model().name(endpoint.item).text.clone(),
            machine.alphabet.name(endpoint.role).to_owned(),
        );
        let (sort, declaration) =
            match (endpoint.state, &self.model().meanings[endpoint.item]) {
                (_, Meaning::Binary(_)) => {
                    let sort = self.subject.fresh_name(format!("{name}_type"));
                    let body = state_type_within(self.model(), endpoint, MOST_BRANCHES)
                        .ok_or_else(|| {
                        ExportError(format!(
                            "A state of {} is too large to write as one type.",
                            code(&owner)
                        ))
                    })?;
                    (Sort::Named(sort.clone()), format!("type {sort} = {body};\n"))
                }
                (0, Meaning::Type(_)) => (Sort::Named(owner), String::new()),
                (0, _) => (Sort::Endpoint { system: owner, role }, String::new()),
                (state, _) => {
                    let sort = self.subject.fresh_name(format!("{name}_type"));
                    (Sort::Named(sort.clone()), type_item(sort, role, machine, state))
                }
            };
        self.grow(declaration.len())?;
        let held: Vec<(String, Delegation)> = self
            .delegations(endpoint)
            .into_iter()
            .map(|delegation| (self.fresh("e"), delegation))
            .collect();
        let extra: String = held
            .iter()
            .map(|(name, delegation)| format!(", {name} : {}", delegation.2))
            .collect();
        Ok(format!(
            "{declaration}def {name}(x : {sort}{extra}) =\n    {};\n",
            self.choice("x", endpoint, &held, 0)?
        ))
    }
}

fn type_item(name: String, role: String, machine: Machine, state: State) -> String {
    let body = Machine {
        dfa: &machine.dfa.rebuild(state, Some),
        names: &StateNames::default(),
        ..machine
    }
    .to_body();
    print::item(&Item {
        name: unplaced(name),
        kind: ItemKind::Type { role: unplaced(role), body },
    })
}

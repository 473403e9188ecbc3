//! Rust. Each local state is a type, and each step consumes one and gives the next, so a
//! message out of turn does not compile.

use super::super::identifiers::Identifiers;
use super::{Case, Code, Exported, Program, Subject};
use crate::automata::{Edge, State};
use crate::budget::Budget;
use crate::protocol::Role;

/// Rust's own words, and those that the program uses.
const RESERVED: &str = "as async await break const continue crate dyn else enum extern false fn for gen if impl in let loop match mod move \
    mut pub ref return self static struct super trait true type unsafe use where while abstract become box do final macro override priv \
    try typeof unsized virtual yield main protocol start std core watch limit bool i64 usize str Self Ends Session Monitor Message Watch Arc \
    Mutex Duration Select Sender Receiver Option Some None Vec String Default Clone State";

const OPENING: &str =
    "//! This program was written by Rendez. It needs `crossbeam-channel = \"0.5\"`.
//! Put your own logic where it says TODO. An argument limits the number of messages.

#[allow(dead_code)]
pub mod protocol {
    use std::sync::{Arc, Mutex};
    use std::time::Duration;

    use crossbeam_channel::{Receiver, Select, Sender};

";

struct Writer<'a> {
    program: Program<'a>,
    /// Whether a sender may pick its label without asking, as no receiver ever refuses.
    may_pick: bool,
    code: Code,
}

pub fn write(subject: Subject) -> Exported {
    let mut program = Program::new(subject, RESERVED)?;
    let alphabet = program.alphabet;
    let roles: Vec<String> = alphabet
        .names()
        .map(|it| program.identifiers.fresh(it, "participant", Case::Snake))
        .collect();
    let may_pick = program.has_queues
        || program
            .system
            .refusal(&mut Budget::new(subject.selection.options.budget))
            == Ok(None);
    let mut writer = Writer {
        program,
        may_pick,
        code: Code { text: OPENING.to_owned(), indent: "    " },
    };
    alphabet
        .roles()
        .for_each(|role| writer.states(role, &roles[role.index()]));
    writer.declarations(&roles);
    writer.code.text += concat!(include_str!("runtime.rs.in"), "}\n\n");
    alphabet
        .roles()
        .for_each(|role| writer.participant(role, &roles[role.index()]));
    writer.main(&roles);
    Ok(writer.code.text)
}

impl Writer<'_> {
    /// Each value of a message: its variable, which starts with `prefix`, and its type.
    fn values(&self, edge: &Edge, prefix: &str) -> Vec<(String, String)> {
        let typed = self.program.messages[edge.letter.index()].1.iter().zip(1..).map(
            |(base, number)| {
                let path = if matches!(base, crate::types::Base::Opaque(_)) {
                    "crate::protocol::"
                } else {
                    ""
                };
                (
                    format!("{prefix}{number}"),
                    format!(
                        "{path}{}",
                        self.program.type_name(base, ["i64", "bool", "String"])
                    ),
                )
            },
        );
        typed.collect()
    }

    fn name(&self, edge: &Edge) -> &str {
        &self.program.messages[edge.letter.index()].0
    }

    /// For each of a state's edges, the name of the method that takes it alone.
    fn methods(&self, role: Role, edges: &[Edge]) -> Vec<String> {
        let mut identifiers = Identifiers::new("");
        let verb = |edge: &Edge| {
            if self.program.sends(role, edge.letter) { "send" } else { "receive" }
        };
        let label = |edge: &Edge| &self.program.alphabet.message(edge.letter).label;
        edges
            .iter()
            .map(|it| {
                identifiers.fresh(&format!("{} {}", verb(it), label(it)), "", Case::Snake)
            })
            .collect()
    }

    fn states(&mut self, role: Role, name: &str) {
        let local = self.program.system.local(role);
        self.code.line(1, format!("pub mod {name} {{"));
        self.code
            .line(2, "#[allow(unused_imports)]\n        use super::{Ends, Message};\n");
        self.code.line(2, "pub enum State {");
        local
            .states()
            .for_each(|state| self.code.line(3, format!("S{state}(S{state}),")));
        self.code.line(2, "}");
        local.states().for_each(|state| self.state(role, state));
        self.code.line(1, "}\n");
    }

    fn state(&mut self, role: Role, state: State) {
        let edges = self.program.system.local(role).edges(state);
        let attribute = if edges.is_empty() { "" } else { "#[must_use]\n        " };
        self.code.line(0, "");
        self.code.line(
            2,
            format!(
                "{attribute}pub struct S{state}({}Ends);",
                if state == 0 { "pub(super) " } else { "" }
            ),
        );
        if edges.is_empty() {
            return;
        }
        let ends = |edge: &Edge| self.program.alphabet.ends(edge.letter);
        let may_pick = self.may_pick
            && edges
                .iter()
                .all(|it| ends(it) == ends(&edges[0]) && ends(it)[0] == role);
        let (mut methods, mut variants) = (Vec::new(), Vec::new());
        for (edge, method) in edges
            .iter()
            .zip(self.methods(role, edges))
            .filter(|_| edges.len() == 1 || may_pick)
        {
            let result = tuple(self.outcome(role, edge).into_iter().map(|it| it.1));
            methods.push(self.method(
                role,
                &method,
                std::slice::from_ref(edge),
                &result,
                "",
            ));
        }
        if edges.len() > 1 {
            methods.push(self.method(
                role,
                "choose",
                edges,
                &format!("After{state}"),
                &format!("After{state}"),
            ));
            variants.extend(edges.iter().map(|it| {
                format!(
                    "{}({}),",
                    self.name(it),
                    joined(self.outcome(role, it).into_iter().map(|it| it.1))
                )
            }));
        }
        self.code.line(0, "");
        self.code
            .line(2, format!("impl S{state} {{\n{}        }}", methods.join("\n")));
        if !variants.is_empty() {
            self.code.line(0, "");
            self.code.line(2, format!("pub enum After{state} {{"));
            variants.iter().for_each(|it| self.code.line(3, it));
            self.code.line(2, "}");
        }
    }

    /// What taking an edge gives, as expressions and their types: any values, and the
    /// next state.
    fn outcome(&self, role: Role, edge: &Edge) -> Vec<(String, String)> {
        let received = self
            .values(edge, "value")
            .into_iter()
            .filter(|_| !self.program.sends(role, edge.letter));
        received
            .chain([(format!("S{}(self.0)", edge.to), format!("S{}", edge.to))])
            .collect()
    }

    /// A method that offers `edges`. With several, its result is a variant of `choice`.
    fn method(
        &self,
        role: Role,
        name: &str,
        edges: &[Edge],
        result: &str,
        choice: &str,
    ) -> String {
        let (mut code, local) = (
            Code { text: String::new(), indent: "    " },
            self.program.system.local(role),
        );
        let (mut parameters, mut sends, mut receives) =
            (vec!["mut self".to_owned()], Vec::new(), Vec::new());
        for (at, edge) in edges.iter().enumerate() {
            if self.program.sends(role, edge.letter) {
                let values = self.values(
                    edge,
                    &if edges.len() == 1 {
                        "value".to_owned()
                    } else {
                        format!("option{}_", at + 1)
                    },
                );
                parameters
                    .extend(values.iter().map(|(name, kind)| format!("{name}: {kind}")));
                sends.push(format!(
                    "(Message::{}({}), {})",
                    self.name(edge),
                    joined(values.into_iter().map(|it| it.0)),
                    local.is_final(edge.to)
                ));
            } else {
                receives.push(format!(
                    "({}, {})",
                    edge.letter.index(),
                    local.is_final(edge.to)
                ));
            }
        }
        code.line(3, format!("pub fn {name}({}) -> {result} {{", parameters.join(", ")));
        code.line(
            4,
            format!(
                "match self.0.exchange(vec![{}], &[{}]) {{",
                sends.join(", "),
                receives.join(", ")
            ),
        );
        for edge in edges {
            let (sends, parts) = (
                self.program.sends(role, edge.letter),
                self.outcome(role, edge).into_iter().map(|it| it.0),
            );
            let pattern = if sends {
                "..".to_owned()
            } else {
                joined(self.values(edge, "value").into_iter().map(|it| it.0))
            };
            let value = if choice.is_empty() {
                tuple(parts)
            } else {
                format!("{choice}::{}({})", self.name(edge), joined(parts))
            };
            code.line(5, format!("Message::{}({pattern}) => {value},", self.name(edge)));
        }
        if edges.len() < self.program.messages.len() {
            code.line(5, "_ => unreachable!(),");
        }
        code.line(4, "}");
        code.line(3, "}");
        code.text
    }

    fn declarations(&mut self, roles: &[String]) {
        let edges: Vec<Edge> = self
            .program
            .alphabet
            .letters()
            .map(|letter| Edge { letter, to: 0 })
            .collect();
        let variants: Vec<String> = edges
            .iter()
            .map(|it| {
                format!(
                    "{}({}),",
                    self.name(it),
                    joined(self.values(it, "").into_iter().map(|it| it.1))
                )
            })
            .collect();
        let (program, code) = (&self.program, &mut self.code);
        for name in program.sorts.values() {
            code.line(
                1,
                format!("#[derive(Clone, Default)]\n    pub struct {name}; // TODO: give it fields.\n"),
            );
        }
        let done =
            joined(program.system.locals.iter().map(|it| it.is_final(0).to_string()));
        let (channels, kind) = if program.has_queues {
            (program.pairs.len(), "unbounded()")
        } else {
            (edges.len(), "bounded(0)")
        };
        code.line(1, "/// Opens a session that stops after `limit` messages.");
        code.line(
            1,
            format!(
                "pub fn start(limit: usize) -> (Watch, {}) {{",
                joined(roles.iter().map(|it| format!("{it}::S0")))
            ),
        );
        code.line(2, "let (progress, watch) = crossbeam_channel::unbounded();");
        code.line(
            2,
            format!(
                "_ = progress.send({});",
                if program.is_over_at_once() { "true" } else { "limit == 0" }
            ),
        );
        code.line(2, format!("let reported = vec![[0; 2]; {}];", edges.len()));
        code.line(2, format!("let monitor = Mutex::new(Monitor {{ done: vec![{done}], reported, left: limit.max(1) }});"));
        code.line(2, format!("let channels = (0..{channels}).map(|_| crossbeam_channel::{kind}).collect();"));
        code.line(2, "let session = Arc::new(Session { channels, monitor, progress });");
        code.line(2, format!("let ends = |participant| Ends {{ session: session.clone(), participant, heads: vec![None; {channels}] }};"));
        code.line(
            2,
            format!(
                "(Watch(watch), {})\n    }}\n",
                joined(
                    roles
                        .iter()
                        .enumerate()
                        .map(|(at, it)| format!("{it}::S0(ends({at}))"))
                )
            ),
        );
        code.line(1, "#[derive(Clone)]\n    enum Message {");
        variants.iter().for_each(|it| code.line(2, it));
        code.line(1, "}\n\n    impl Message {\n        fn number(&self) -> usize {\n            match self {");
        program.messages.iter().zip(0..).for_each(|((name, _), at)| {
            code.line(4, format!("Message::{name}(..) => {at},"))
        });
        code.line(3, "}\n        }\n    }\n");
        code.line(1, "/// Each message's channel, and what is printed when it is sent and received.");
        code.line(
            1,
            format!("const MESSAGES: [(usize, [&str; 2]); {}] = [", edges.len()),
        );
        for letter in program.alphabet.letters() {
            let channel =
                if program.has_queues { program.pair_of(letter) } else { letter.index() };
            code.line(2, format!("({channel}, [{}]),", program.lines(letter).join(", ")));
        }
        code.line(1, "];\n");
    }

    fn participant(&mut self, role: Role, name: &str) {
        let local = self.program.system.local(role);
        if local.edges(0).is_empty() {
            return self
                .code
                .line(0, format!("fn {name}(_: protocol::{name}::S0) {{}}\n"));
        }
        let mut code = Code {
            text: format!("fn {name}(start: protocol::{name}::S0) {{\n"),
            indent: "    ",
        };
        code.line(1, format!("use protocol::{name}::*;\n    let mut state = State::S0(start);\n    loop {{\n        state = match state {{"));
        for state in local.states() {
            let edges = local.edges(state);
            let sent = edges
                .iter()
                .filter(|it| self.program.sends(role, it.letter))
                .flat_map(|it| self.values(it, ""));
            let arguments = joined(sent.map(|_| "Default::default()".to_owned()));
            let bound = |edge: &Edge| {
                self.values(edge, "_value")
                    .into_iter()
                    .filter(|_| !self.program.sends(role, edge.letter))
                    .map(|it| it.0)
                    .chain(["next".to_owned()])
                    .collect::<Vec<_>>()
            };
            if edges.is_empty() {
                code.line(3, format!("State::S{state}(_) => return,"));
                continue;
            }
            code.line(
                3,
                format!(
                    "State::S{state}(it) => {{\n                // TODO: your own logic."
                ),
            );
            if let [edge] = edges {
                code.line(
                    4,
                    format!(
                        "let {} = it.{}({arguments});",
                        tuple(bound(edge).into_iter()),
                        self.methods(role, edges)[0]
                    ),
                );
                code.line(4, format!("State::S{}(next)", edge.to));
            } else {
                code.line(4, format!("match it.choose({arguments}) {{"));
                edges.iter().for_each(|it| {
                    code.line(
                        5,
                        format!(
                            "After{state}::{}({}) => State::S{}(next),",
                            self.name(it),
                            bound(it).join(", "),
                            it.to
                        ),
                    )
                });
                code.line(4, "}");
            }
            code.line(3, "}");
        }
        self.code.text += &(code.text + "        };\n    }\n}\n\n");
    }

    fn main(&mut self, roles: &[String]) {
        let (code, starts) =
            (&mut self.code, (0..roles.len()).map(|at| format!("_start{at}")));
        code.line(0, "fn main() {");
        code.line(
            1,
            format!(
                "let limit = std::env::args().nth(1).and_then(|it| it.parse().ok()).unwrap_or({});",
                self.program.limit
            ),
        );
        code.line(
            1,
            format!("let (watch, {}) = protocol::start(limit);", joined(starts.clone())),
        );
        roles.iter().zip(starts).for_each(|(role, start)| {
            code.line(1, format!("std::thread::spawn(|| {role}({start}));"))
        });
        code.line(1, "if !watch.finishes(std::time::Duration::from_secs(10)) {");
        code.line(2, "eprintln!(\"Nothing has happened for ten seconds: the participants may be deadlocked.\");");
        code.line(2, "std::process::exit(2);\n    }\n}");
    }
}

fn joined(parts: impl Iterator<Item = String>) -> String {
    parts.collect::<Vec<String>>().join(", ")
}

/// One part stands for itself.
fn tuple(parts: impl Iterator<Item = String>) -> String {
    match &parts.collect::<Vec<String>>()[..] {
        [only] => only.clone(),
        all => format!("({})", all.join(", ")),
    }
}

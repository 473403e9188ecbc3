//! Go. An unbuffered channel is a rendezvous, and `select` is a mixed choice.

use super::{Case, Code, Exported, Program, Subject};
use crate::automata::{Edge, State};
use crate::order::Order;
use crate::protocol::Role;

/// Go's own words, and those that the program uses.
const RESERVED: &str = "break case chan const continue default defer else fallthrough for func go goto if import interface map package \
    range return select struct switch type var any bool byte comparable error false int iota len make new nil string true close append cap \
    copy delete panic print println recover rune init main flag fmt sync monitor sent received lines run state message limit open head zero \
    channel T ok isOverAtOnce";

const OPEN: &str =
    "// open gives the channel to read from, or none while a message waits at its head.
func open[T any](channel chan T, head any) chan T {
\tif head != nil {
\t\treturn nil
\t}
\treturn channel
}
";

struct Writer<'a> {
    program: Program<'a>,
    /// By letter or, with queues, by pair.
    channels: Vec<String>,
    /// By pair: the type of its messages, and the variable for the first of them.
    queues: Vec<[String; 2]>,
    code: Code,
}

pub fn write(subject: Subject) -> Exported {
    let mut program = Program::new(subject, RESERVED)?;
    let (alphabet, identifiers) = (program.alphabet, &mut program.identifiers);
    let roles: Vec<String> = alphabet
        .names()
        .map(|it| identifiers.fresh(it, "participant", Case::Lower))
        .collect();
    let mut each_pair = |pattern: &dyn Fn(&str, &str) -> String, case| -> Vec<String> {
        program
            .pairs
            .iter()
            .map(|[from, to]| {
                identifiers.fresh(
                    &pattern(&roles[from.index()], &roles[to.index()]),
                    "",
                    case,
                )
            })
            .collect()
    };
    let (kinds, heads) = (
        each_pair(&|from, to| format!("from {from} to {to}"), Case::Upper),
        each_pair(&|from, to| format!("{to} from {from}"), Case::Lower),
    );
    let channels = match program.has_queues {
        true => each_pair(&|from, to| format!("{from} to {to}"), Case::Lower),
        false => program
            .messages
            .iter()
            .map(|(name, _)| {
                identifiers.fresh(&format!("{name} channel"), "", Case::Lower)
            })
            .collect(),
    };
    let queues = kinds.into_iter().zip(heads).map(Into::into).collect();
    let mut writer = Writer {
        program,
        channels,
        queues,
        code: Code { text: String::new(), indent: "\t" },
    };
    writer.declarations();
    alphabet
        .roles()
        .for_each(|role| writer.participant(role, &roles[role.index()]));
    writer.main(&roles);
    Ok(writer.code.text + include_str!("monitor.go"))
}

impl Writer<'_> {
    fn declarations(&mut self) {
        let (program, code) = (&self.program, &mut self.code);
        code.text += "// This program was written by Rendez. Each participant is a goroutine.\n\
            // Run it with `go run`, and put your own logic where it says TODO.\n\
            package main\n\n\
            import (\n\t\"flag\"\n\t\"fmt\"\n\t\"sync\"\n)\n\n";
        for name in program.sorts.values() {
            code.line(0, format!("type {name} struct{{}} // TODO: give it fields.\n"));
        }
        for ((name, payload), letter) in
            program.messages.iter().zip(program.alphabet.letters())
        {
            let width = payload.len().to_string().len();
            let fields = payload.iter().zip(1..).map(|(base, number)| {
                format!(
                    "\tValue{number:<width$} {}\n",
                    program.type_name(base, ["int", "bool", "string"])
                )
            });
            let body = if payload.is_empty() {
                "{}".to_owned()
            } else {
                format!(" {{\n{}}}", fields.collect::<String>())
            };
            code.line(0, format!("type {name} struct{body}\n"));
            if program.has_queues {
                code.line(
                    0,
                    format!(
                        "func ({name}) is{}() {{}}\n",
                        self.queues[program.pair_of(letter)][0]
                    ),
                );
            }
        }
        for (at, channel) in self.channels.iter().enumerate() {
            code.line(
                0,
                match program.has_queues {
                    true => format!(
                        "type {0} interface{{ is{0}() }}\n\nvar {channel} chan {0}\n",
                        self.queues[at][0]
                    ),
                    false => {
                        format!("var {channel} = make(chan {})\n", program.messages[at].0)
                    }
                },
            );
        }
        if program.has_queues {
            code.line(0, OPEN);
        }
    }

    fn participant(&mut self, role: Role, name: &str) {
        let local = self.program.system.local(role);
        self.code.line(0, format!("func {name}(run *monitor) {{"));
        let letters = local
            .letters()
            .into_iter()
            .filter(|it| self.program.has_queues && !self.program.sends(role, *it));
        let mut pairs = Vec::from_iter(letters.map(|it| self.program.pair_of(it)));
        pairs.order();
        pairs.dedup();
        for pair in pairs {
            self.code.line(
                1,
                format!("var {} {}", self.queues[pair][1], self.queues[pair][0]),
            );
        }
        self.code.line(1, "for state := 0; ; {");
        self.code.line(2, "switch state {");
        for state in local.states() {
            self.code.line(2, format!("case {state}:"));
            self.state(role, state);
        }
        self.code.text += "\t\t}\n\t}\n}\n\n";
    }

    fn state(&mut self, role: Role, state: State) {
        let edges = self.program.system.local(role).edges(state);
        let (queued, direct): (Vec<Edge>, Vec<Edge>) = edges.iter().partition(|it| {
            self.program.has_queues && !self.program.sends(role, it.letter)
        });
        let mut pairs = Vec::new();
        for edge in queued {
            let pair = self.program.pair_of(edge.letter);
            let head = self.queues[pair][1].clone();
            self.code.line(
                3,
                format!(
                    "if message, ok := {head}.({}); ok {{",
                    self.program.messages[edge.letter.index()].0
                ),
            );
            self.code.line(4, format!("{head} = nil"));
            self.aftermath(role, edge, 4);
            self.code.line(4, "continue");
            self.code.line(3, "}");
            pairs.extend((!pairs.contains(&pair)).then_some(pair));
        }
        let waits = pairs.iter().map(|it| {
            (
                format!(
                    "{1} = <-open({0}, {1})",
                    self.channels[*it], self.queues[*it][1]
                ),
                None,
            )
        });
        let operations = direct.iter().map(|edge| {
            let (letter, program) = (edge.letter, &self.program);
            let channel = &self.channels[if program.has_queues {
                program.pair_of(letter)
            } else {
                letter.index()
            }];
            let (name, payload) = &program.messages[letter.index()];
            let operation = match program.sends(role, letter) {
                true if payload.is_empty() => format!("{channel} <- {name}{{}}"),
                true => format!("{channel} <- {name}{{ /* TODO: its values */ }}"),
                false => format!("message := <-{channel}"),
            };
            (operation, Some(*edge))
        });
        match &Vec::from_iter(operations.chain(waits))[..] {
            [] => self.code.line(3, "return"),
            [(operation, edge)] => {
                self.code.line(3, operation);
                edge.iter().for_each(|edge| self.aftermath(role, *edge, 3));
            }
            all => {
                self.code.line(3, "select {");
                for (operation, edge) in all {
                    self.code.line(3, format!("case {operation}:"));
                    edge.iter().for_each(|edge| self.aftermath(role, *edge, 4));
                }
                self.code.line(3, "}");
            }
        }
    }

    fn aftermath(&mut self, role: Role, Edge { letter, to }: Edge, depth: usize) {
        let (sends, is_done) = (
            self.program.sends(role, letter),
            self.program.system.local(role).is_final(to),
        );
        let half = if sends { "sent" } else { "received" };
        self.code.line(
            depth,
            format!(
                "run.report({}, {}, {half}, {is_done})",
                role.index(),
                letter.index()
            ),
        );
        if !sends {
            self.code.line(depth, "_ = message // TODO: your own logic.");
        }
        self.code.line(depth, format!("state = {to}"));
    }

    fn main(&mut self, roles: &[String]) {
        let (program, code) = (&self.program, &mut self.code);
        let done: Vec<String> = program
            .system
            .locals
            .iter()
            .map(|it| it.is_final(0).to_string())
            .collect();
        code.line(0, "func main() {");
        code.line(
            1,
            format!(
                "limit := flag.Int(\"messages\", {}, \"stop after so many messages\")",
                program.limit
            ),
        );
        code.line(1, "flag.Parse()");
        code.line(1, format!("const isOverAtOnce = {}", program.is_over_at_once()));
        code.line(1, "if *limit <= 0 || isOverAtOnce {\n\t\treturn\n\t}");
        for (channel, [kind, _]) in
            self.channels.iter().zip(&self.queues).filter(|_| program.has_queues)
        {
            code.line(1, format!("{channel} = make(chan {kind}, *limit)"));
        }
        code.line(
            1,
            format!(
                "run := &monitor{{done: []bool{{{}}}, left: *limit, stop: make(chan struct{{}})}}",
                done.join(", ")
            ),
        );
        roles.iter().for_each(|role| code.line(1, format!("go {role}(run)")));
        code.line(
            1,
            "// If the participants get stuck, Go's runtime reports the deadlock here.",
        );
        code.line(1, "<-run.stop\n}\n");
        code.line(0, "// lines holds what is printed when each message is sent, and when it is received.");
        code.line(0, "var lines = [...][2]string{");
        program.alphabet.letters().for_each(|it| {
            code.line(1, format!("{{{}}},", program.lines(it).join(", ")))
        });
        code.line(0, "}\n");
    }
}

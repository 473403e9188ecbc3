//! The frame of a process: its threads, typing context, sessions' automata and
//! derivation.

use std::collections::BTreeMap;

use super::graph::graph;
use super::view::{
    Binding, Frame, Graph, Holding, Judgement, Line, Offer, Request, Standing, Thread,
    View,
};
use super::{MOST_AUTOMATA, MOST_MOVES, asks_for, chart, message_key};
use crate::Step;
use crate::check::process::Typed;
use crate::document::Model;
use crate::explain::threads::waits;
use crate::process::Program;
use crate::process::print::Printer;
use crate::process::reduce::{
    self, Datum, Effects, Exchange, Running, Session, SessionId,
};
use crate::process::typing::Rule;
use crate::prose::{code, list, shorten};
use crate::report::process::wait;
use crate::syntax::tree::ItemId;
use crate::types::{Declarations, Endpoint, Type};

const MOST_LINES: usize = 200;
const LINE_LENGTH: usize = 110;

/// A program part of the way through a run.
#[derive(Default)]
struct Play<'a> {
    running: Running<'a>,
    steps: Vec<Step>,
    /// The sessions that the last step to end any has ended. They stay in view.
    ended: Vec<Session<'a>>,
    /// Each delegation: its row, the endpoint's session and role, and the old and the new
    /// thread.
    handovers: Vec<(usize, String, &'a str, [u32; 2])>,
    rules: Vec<String>,
}

pub fn frame(processes: &Typed, item: ItemId, request: &Request) -> Frame {
    let program = &processes.program;
    let mut play = Play::default();
    let effects;
    (play.running, effects) = program.start(item);
    play.ended = effects.collected;
    let position = request
        .run
        .iter()
        .take(request.position)
        .take_while(|step| play.take(step, program))
        .count();
    let mut ahead = Play { running: play.running.clone(), ..Play::default() };
    let length = position
        + request.run[position..]
            .iter()
            .take_while(|step| ahead.take(step, program))
            .count();

    let running = &play.running;
    let mut moves: Vec<(Exchange, Step)> =
        running.steps(program).take(MOST_MOVES + 1).collect();
    let mut frame = Frame {
        length,
        position,
        more_moves: moves.len() > MOST_MOVES,
        ..Frame::default()
    };
    moves.truncate(MOST_MOVES);
    let is_well_typed = processes.errors(item).is_some_and(|errors| errors.is_empty());
    (frame.standing, frame.story) = match (moves.is_empty(), running.threads.is_empty()) {
        (false, _) => (Standing::Running, Vec::new()),
        (_, true) => (Standing::Finished, vec!["Every thread has finished.".to_owned()]),
        _ if running.is_stuck(is_well_typed, program) => {
            (Standing::Deadlock, waits(running, program).iter().map(wait).collect())
        }
        _ => (
            Standing::Finished,
            vec![
                "Every session is complete. A listener is left, but that is no deadlock."
                    .to_owned(),
            ],
        ),
    };
    frame.rules.clone_from(&play.rules);
    if position > 0 && is_well_typed && running.is_well_typed(program) {
        frame.rules.push(
            "TR-Σ: the context takes the same step, and still types the threads."
                .to_owned(),
        );
    }

    let mut sessions: Vec<&Session> = running
        .sessions
        .iter()
        .rev()
        .chain(&play.ended)
        .take(MOST_AUTOMATA)
        .collect();
    sessions.sort_by_key(|session| session.id);
    let names: Vec<String> = sessions.iter().map(|session| session.name()).collect();
    let endpoints = sessions.iter().zip(&names).flat_map(|(session, name)| {
        session
            .system(program)
            .into_iter()
            .flat_map(|system| system.alphabet.names())
            .map(move |role| (*session, &**name, role))
    });
    let endpoints: Vec<(&Session, &str, &str)> = endpoints.collect();
    (frame.chart, frame.first_row) =
        chart(endpoints.iter().map(|(_, name, role)| (Some(*name), *role)), &play.steps);
    let handovers = play.handovers.iter().filter(|(row, ..)| *row >= frame.first_row);
    frame.handovers = handovers
        .filter_map(|(row, session, role, [_, to])| {
            Some((*row, frame.chart.column(Some(session), role)?, *to))
        })
        .collect();
    let shown = MOST_AUTOMATA * (1 + request.more);
    frame.threads = running
        .threads
        .iter()
        .take(2 * shown)
        .map(|thread| play.thread(thread, &moves, program))
        .collect();
    frame.context = endpoints
        .iter()
        .take(2 * shown)
        .map(|(session, _, role)| play.binding(session, role, program))
        .collect();
    if frame.standing == Standing::Deadlock {
        frame.offers = offers(running, &frame, program);
    }
    if request.view == View::Derivation {
        (frame.derivation, frame.omitted) =
            derivation(program, item, MOST_LINES * (1 + request.more));
    } else {
        let automaton = |(session, _, role): &(&Session, &str, &str)| {
            automaton(session, role, &moves, &frame, program)
        };
        frame.locals = endpoints.iter().take(shown).filter_map(automaton).collect();
        frame.omitted = endpoints
            .len()
            .saturating_sub(shown)
            .max(running.threads.len() - frame.threads.len());
    }
    frame.moves = moves.into_iter().map(|(_, step)| step).collect();
    frame
}

impl<'a> Play<'a> {
    fn take(&mut self, wanted: &Step, program: &Program<'a>) -> bool {
        let Some((exchange, step)) =
            self.running.steps(program).find(|(_, step)| asks_for(wanted, step))
        else {
            return false;
        };
        let threads = [exchange.sender, exchange.receiver].map(|(thread, _)| thread.0);
        self.rules = vec![format!(
            "PR-exc: thread {} sends {} to thread {}.",
            threads[0],
            code(step.message()),
            threads[1]
        )];
        for datum in self.running.sent(exchange, program) {
            if let Datum::Endpoint(session, role) = datum {
                self.handovers.push((
                    self.steps.len(),
                    self.running.session(session).name(),
                    role,
                    threads,
                ));
            }
        }
        let Effects { unfolded, opened, collected } =
            self.running.reduce(exchange, program);
        let names = |sessions: &[Session]| {
            list(sessions.iter().map(|session| code(session.name())), "and")
        };
        let notes = [
            ("PR-Q: unfolds", list(unfolded.into_iter().map(code), "and")),
            ("PR-ctx: opens", names(&opened)),
            ("PR-⊑: collects", names(&collected)),
        ];
        self.rules.extend(
            notes
                .into_iter()
                .filter(|(_, what)| !what.is_empty())
                .map(|(rule, what)| format!("{rule} {what}.")),
        );
        if !collected.is_empty() {
            // Sessions that were there from the start stay in view; those of a loop make
            // way for the next.
            self.ended.retain(|old| {
                !collected.iter().chain(&opened).any(|new| {
                    new.name().split('#').next() == old.name().split('#').next()
                })
            });
            self.ended.extend(collected);
        }
        self.steps.push(step);
        true
    }

    fn thread(
        &self,
        thread: &reduce::Thread<'a>,
        moves: &[(Exchange, Step)],
        program: &Program<'a>,
    ) -> Thread {
        let running = &self.running;
        let value = |reference| {
            Some(thread.value(reference))
                .filter(|it| *it != Datum::Nothing)
                .map(|it| running.show(it))
        };
        let printer = Printer { program, value: &value };
        let lines = thread.branches(program).iter().enumerate().take(MOST_MOVES).map(
            |(at, branch)| {
                let (own, peer) =
                    (thread.subject(branch).map_or("", |(_, role)| role), branch.peer);
                let [from, to] = if branch.sends() { [own, peer] } else { [peer, own] };
                Line {
                    prefix: shorten(&printer.prefix(branch), LINE_LENGTH),
                    rest: printer.continuation(branch, LINE_LENGTH),
                    key: message_key(from, to, branch.label),
                    enabled: moves.iter().position(|(exchange, _)| {
                        [exchange.sender, exchange.receiver].contains(&(thread.id, at))
                    }),
                }
            },
        );
        let mut branches: Vec<Line> = lines.collect();
        if branches.is_empty() {
            branches.push(Line {
                prefix: printer.term(thread.term, LINE_LENGTH),
                rest: String::new(),
                key: String::new(),
                enabled: None,
            });
        }
        let holding = |(session, role): (SessionId, &str)| {
            let name = running.session(session).name();
            let latest = self
                .handovers
                .iter()
                .rev()
                .take_while(|(row, ..)| row + 1 == self.steps.len());
            let came_from = latest
                .filter(|(_, other, whose, _)| (other, *whose) == (&name, role))
                .map(|(.., [from, _])| *from)
                .next();
            Holding {
                endpoint: format!("{name}[{role}]"),
                role: role.to_owned(),
                came_from,
            }
        };
        Thread {
            id: thread.id.0,
            holds: thread.endpoints(program).take(MOST_AUTOMATA).map(holding).collect(),
            branches,
        }
    }

    fn binding(
        &self,
        session: &Session<'a>,
        role: &str,
        program: &Program<'a>,
    ) -> Binding {
        let kind = session.type_of(role, program).map(|endpoint| {
            let machine = program.model.machine(endpoint);
            let offers: Vec<String> = machine
                .dfa
                .edges(endpoint.state)
                .iter()
                .take(MOST_MOVES)
                .map(|it| machine.alphabet.show(it.letter, machine.owner))
                .collect();
            (
                state_name(program.model, endpoint),
                if offers.is_empty() {
                    "end".to_owned()
                } else {
                    shorten(&offers.join(" + "), LINE_LENGTH)
                },
            )
        });
        let has_moved = self.steps.last().is_some_and(|step| {
            step.session == Some(session.name()) && (step.from == role || step.to == role)
        });
        Binding {
            endpoint: format!("{}[{role}]", session.name()),
            role: role.to_owned(),
            kind,
            has_moved,
        }
    }
}

/// `p₂` for state 2 of p's automaton.
fn state_name(model: &Model, endpoint: Endpoint) -> String {
    let machine = model.machine(endpoint);
    let (role, state) =
        (machine.alphabet.name(endpoint.role), machine.names.of(endpoint.state));
    let subscript: Option<String> = state
        .chars()
        .map(|digit| char::from_u32('₀' as u32 + digit.to_digit(10)?))
        .collect();
    subscript.map_or_else(
        || format!("{role}.{state}"),
        |subscript| format!("{role}{subscript}"),
    )
}

fn automaton<'a>(
    session: &Session<'a>,
    role: &str,
    moves: &[(Exchange, Step)],
    frame: &Frame,
    program: &Program<'a>,
) -> Option<Graph> {
    let (system, name) = (session.system(program)?, session.name());
    let current = session.type_of(role, program).map(|endpoint| endpoint.state);
    let graph = graph(
        system.machine(system.alphabet.role(role)?),
        format!("{name}[{role}]"),
        current,
        |state, letter| {
            let key = super::letter_key(letter, &system.alphabet);
            (
                moves.iter().position(|(_, step)| {
                    Some(state) == current
                        && step.session.as_ref() == Some(&name)
                        && step.key() == key
                }),
                false,
            )
        },
    );
    let column = frame.chart.column(Some(&name), role);
    Some(Graph {
        in_trouble: frame.offers.iter().any(|offer| Some(offer.owner) == column),
        ..graph
    })
}

fn offers<'a>(running: &Running<'a>, frame: &Frame, program: &Program<'a>) -> Vec<Offer> {
    let branches = running.threads.iter().flat_map(|thread| {
        thread.branches(program).iter().map(move |branch| (thread, branch))
    });
    let offers = branches.filter_map(|(thread, branch)| {
        let (session, role) = thread.subject(branch)?;
        let [owner, partner] = [role, branch.peer]
            .map(|role| frame.chart.column(Some(&running.session(session).name()), role));
        Some(Offer {
            owner: owner?,
            partner: partner?,
            sends: branch.sends(),
            label: branch.label.to_owned(),
        })
    });
    offers.take(MOST_AUTOMATA).collect()
}

/// The derivations of a process and of the definitions that it uses, and how many lines
/// did not fit.
fn derivation(program: &Program, item: ItemId, room: usize) -> (Vec<Judgement>, usize) {
    let printer = Printer { program, value: &|_| None };
    let (mut lines, mut total) = (Vec::<Judgement>::new(), 0);
    for item in program.reachable(item).0 {
        let (derivation, first) = (program.check(item, true).derivation, lines.len());
        total += derivation.len();
        let shown = &derivation[..derivation.len().min(room - first)];
        let mut premises = BTreeMap::new();
        derivation
            .iter()
            .for_each(|judgement| *premises.entry(judgement.parent).or_insert(0) += 1);
        for judgement in shown {
            let entries = judgement.context.iter().take(MOST_AUTOMATA).map(
                |(slot, kind)| match kind {
                    Type::Base(sort) => format!("{slot} : {}", sort.name()),
                    Type::Endpoint(endpoint) => {
                        format!("{slot} : {}", state_name(program.model, *endpoint))
                    }
                    Type::Unknown => format!("{slot} : ?"),
                },
            );
            let context = entries
                .chain((judgement.context.len() > MOST_AUTOMATA).then(|| "…".to_owned()))
                .collect::<Vec<String>>()
                .join(", ");
            let (rule, term) = (
                rule_name(judgement.rule).to_owned(),
                printer.term(judgement.term, LINE_LENGTH / 2),
            );
            let process = if judgement.rule == Rule::Definition {
                format!("{} = {term}", program.model.name(item).text)
            } else {
                term
            };
            let indent = judgement.parent.map_or(0, |parent| {
                let is_nested = premises[&judgement.parent] > 1
                    || derivation[parent]
                        .parent
                        .is_some_and(|above| premises[&Some(above)] > 1);
                lines[first + parent].indent + usize::from(is_nested)
            });
            lines.push(Judgement {
                rule,
                context,
                process,
                indent,
                proof: 0,
                failed: judgement.failed,
            });
        }
        for (at, judgement) in shown.iter().enumerate().rev() {
            if let Some(parent) = judgement.parent {
                lines[first + parent].proof += 1 + lines[first + at].proof;
            }
        }
    }
    let omitted = total - lines.len();
    (lines, omitted)
}

fn rule_name(rule: Rule) -> &'static str {
    match rule {
        Rule::Definition => "PT-def",
        Rule::Call => "PT-Q",
        Rule::Zero => "PT-0",
        Rule::End => "PT-end",
        Rule::Parallel => "PT-∥",
        Rule::Choice => "PT-Σ",
        Rule::Restriction => "PT-ν",
    }
}

//! The frame of a process: its threads, typing context, sessions' automata and
//! derivation.

mod derivation;
mod queues;
mod rules;

use rendez::playground::typeset::ThreadText;
use rendez::playground::{
    Analysis, Datum, Effects, Endpoint, ItemId, MessageId, Program, Reduction, Running,
    Session, SessionId, Thread, code, list, shorten, who_stopped, who_waits,
};
use rendez::{Action, Step};

use crate::chart::{column, last_rows};
use crate::graph::graph;
use crate::local_type::action;
use crate::system::{at_bound, remark_on_bound};
use crate::{
    Binding, Frame, Graph, Holding, Line, MOST_AUTOMATA, MOST_MOVES, Offer, Request,
    RuleUse, Standing, ThreadCard, View, key, message_key, step_key,
};

const LINE_LENGTH: usize = 110;

/// A program part of the way through a run.
#[derive(Default)]
struct Execution<'a> {
    running: Running<'a>,
    steps: Vec<Step>,
    /// The sessions that the last step to end any has ended. They stay in view.
    ended: Vec<Session<'a>>,
    /// Each delegation: its row, the endpoint's session and role, and the old and the new
    /// thread.
    handovers: Vec<(usize, String, &'a str, [u32; 2])>,
    /// The thread that sent each message that went into a queue, in order.
    senders: Vec<(MessageId, u32)>,
    rules: Vec<RuleUse>,
}

pub fn frame<'a>(
    analysis: &Analysis<'a>,
    item: ItemId,
    request: &Request,
) -> Option<Frame> {
    let program = analysis.program()?;
    let mut execution = Execution::default();
    let effects;
    (execution.running, effects) = program.start(item, request.options.network);
    execution.ended = effects.collected;
    let position = request
        .run
        .iter()
        .take(request.position)
        .take_while(|step| execution.take(step, program))
        .count();
    let mut ahead = Execution {
        running: execution.running.clone(),
        ..Execution::default()
    };
    let length = position
        + request.run[position..]
            .iter()
            .take_while(|step| ahead.take(step, program))
            .count();

    let running = &execution.running;
    // The bound limits only the moves on offer, since a run may need fuller queues.
    let bound = request.options.bound.max(1) as usize;
    let onward = request.run.get(position).filter(|_| position < length);
    let offered: Vec<_> = running.steps(program).take(MOST_MOVES + 1).collect();
    let (is_at_rest, more_moves) = (offered.is_empty(), offered.len() > MOST_MOVES);
    let (held_back, moves): (Vec<_>, Vec<_>) =
        offered.into_iter().take(MOST_MOVES).partition(|(reduction, step)| {
            Some(step) != onward && running.backlog(reduction, program) >= Some(bound)
        });
    let held_back: Vec<Step> = held_back.into_iter().map(|(_, step)| step).collect();
    let mut frame = Frame {
        length,
        position,
        more_moves,
        at_bound: at_bound(&held_back, bound),
        held_back,
        queues: queues::shown(running, program),
        ..Frame::default()
    };
    let is_well_typed = analysis.is_well_typed(item);
    (frame.standing, frame.explanation) = match (is_at_rest, running.threads.is_empty()) {
        (false, _) if moves.is_empty() => {
            (Standing::Running, Vec::from_iter(remark_on_bound(&frame.held_back)))
        }
        (false, _) => (Standing::Running, Vec::new()),
        _ if running.is_stuck(is_well_typed, program) => {
            (Standing::Deadlock, who_waits(running, program))
        }
        (_, true) => (Standing::Finished, vec!["Every thread has finished.".to_owned()]),
        _ if running
            .threads
            .iter()
            .all(|thread| program.is_replicated(thread.term)) =>
        {
            (
                Standing::Finished,
                vec![
                    "Only a replicated `accept` is left, and that is no deadlock."
                        .to_owned(),
                ],
            )
        }
        _ => (
            Standing::Finished,
            vec![
                "Every session is complete. A listener is left, but that is no deadlock."
                    .to_owned(),
            ],
        ),
    };
    frame.rules.clone_from(&execution.rules);
    let has_exchanged = execution.steps.last().is_some_and(|step| step.from != step.to);
    if has_exchanged && is_well_typed && running.is_well_typed(program) {
        frame.rules.push(RuleUse::new(
            "TR-Σ",
            "the context takes the same step, and still types the threads.",
        ));
    }

    let mut sessions: Vec<&Session> = running
        .sessions
        .iter()
        .rev()
        .chain(&execution.ended)
        .take(MOST_AUTOMATA)
        .collect();
    sessions.sort_by_cached_key(|session| session.id);
    let names: Vec<String> = sessions.iter().map(|session| session.name()).collect();
    let endpoints = sessions.iter().zip(&names).flat_map(|(session, name)| {
        let system = session.item.and_then(|item| analysis.session_system(item));
        system
            .into_iter()
            .flat_map(|system| system.participants())
            .map(move |participant| (*session, &**name, participant.name()))
    });
    let endpoints: Vec<(&Session, &str, &str)> = endpoints.collect();
    (frame.chart, frame.first_row) = last_rows(
        endpoints.iter().map(|(_, name, role)| (Some(*name), *role)),
        &execution.steps,
    );
    let handovers =
        execution.handovers.iter().filter(|(row, ..)| *row >= frame.first_row);
    frame.handovers = handovers
        .filter_map(|(row, session, role, [_, to])| {
            Some((*row, column(&frame.chart, Some(session), role)?, *to))
        })
        .collect();
    let shown = MOST_AUTOMATA * (1 + request.more);
    frame.threads = running
        .threads
        .iter()
        .take(2 * shown)
        .map(|thread| execution.thread(thread, &moves, program))
        .collect();
    for (id, why) in who_stopped(running, program) {
        if let Some(card) = frame.threads.iter_mut().find(|card| card.id == id) {
            card.stopped = Some(why);
        }
    }
    frame.context = endpoints
        .iter()
        .take(2 * shown)
        .map(|(session, _, role)| execution.binding(session, role, analysis))
        .collect();
    if frame.standing == Standing::Deadlock {
        frame.offers = offers(running, &frame, program);
        let left = frame.chart.arrows.iter().filter(|arrow| arrow.received.is_none());
        frame.unread = left.map(|arrow| arrow.sent).collect();
    }
    if request.view == View::Derivation {
        let derivation = derivation::derivation(program, item, request);
        (frame.omitted, frame.derivation) = (derivation.omitted, Some(derivation));
    } else {
        let automaton = |(session, _, role): &(&Session<'a>, &str, &str)| {
            automaton(session, role, &moves, &frame, analysis)
        };
        frame.locals = endpoints.iter().take(shown).filter_map(automaton).collect();
        frame.omitted = endpoints
            .len()
            .saturating_sub(shown)
            .max(running.threads.len() - frame.threads.len());
    }
    frame.moves = moves.into_iter().map(|(_, step)| step).collect();
    Some(frame)
}

impl<'a> Execution<'a> {
    fn take(&mut self, wanted: &Step, program: &Program<'a>) -> bool {
        let Some((reduction, step)) =
            self.running.steps(program).find(|(_, step)| asks_for(wanted, step))
        else {
            return false;
        };
        self.rules = vec![rules::first_rule(&reduction, &step)];
        if let Some(threads) = self.old_and_new_holder(&reduction) {
            for datum in self.running.carried(&reduction, program) {
                if let Datum::Endpoint(session, role) = datum {
                    let session = self.running.session(session).name();
                    self.handovers.push((self.steps.len(), session, role, threads));
                }
            }
        }
        let Effects { unfolded, opened, collected } =
            self.running.reduce(&reduction, program);
        if let Reduction::Send((sender, _)) = reduction {
            let newest = self.running.in_flight().map(|(_, posted)| posted.id).max();
            self.senders.extend(newest.map(|message| (message, sender.0)));
        }
        let names = |sessions: &[Session]| {
            list(sessions.iter().map(|session| code(session.title(program))), "and")
        };
        let notes = [
            ("PR-Q", "unfolds", list(unfolded.into_iter().map(code), "and")),
            ("PR-ctx", "opens", names(&opened[usize::from(step.service.is_some())..])),
            ("PR-⊑", "collects", names(&collected)),
        ];
        self.rules.extend(
            notes
                .into_iter()
                .filter(|(.., what)| !what.is_empty())
                .map(|(rule, verb, what)| RuleUse::new(rule, format!("{verb} {what}."))),
        );
        if !collected.is_empty() {
            // An ended session stays in view until another of the same name is opened or
            // ends, as happens in each round of a loop.
            self.ended.retain(|old| {
                !collected
                    .iter()
                    .chain(&opened)
                    .any(|new| new.written_name() == old.written_name())
            });
            self.ended.extend(collected);
        }
        self.steps.push(step);
        true
    }

    /// If `reduction` delivers a message, the threads that sent it and that receive it.
    fn old_and_new_holder(&self, reduction: &Reduction) -> Option<[u32; 2]> {
        match reduction {
            Reduction::Exchange(places) => Some(places.map(|(thread, _)| thread.0)),
            Reduction::Receive((receiver, _), message) => {
                let at =
                    self.senders.binary_search_by_key(message, |(id, _)| *id).ok()?;
                Some([self.senders[at].1, receiver.0])
            }
            _ => None,
        }
    }

    fn thread(
        &self,
        thread: &Thread<'a>,
        moves: &[(Reduction, Step)],
        program: &Program<'a>,
    ) -> ThreadCard {
        let running = &self.running;
        let value = |reference| {
            Some(thread.value(reference))
                .filter(|datum| *datum != Datum::Nothing)
                .map(|datum| running.show(datum))
        };
        let text = ThreadText { program, values: &value, limit: LINE_LENGTH };
        let lines = thread.branches(program).iter().enumerate().take(MOST_MOVES).map(
            |(at, branch)| {
                let [own, peer] = running
                    .ends(thread, branch, program)
                    .map_or([""; 2], |(_, ends)| ends);
                let [from, to] = if branch.sends() { [own, peer] } else { [peer, own] };
                let (prefix, rest) = text.branch(branch);
                Line {
                    prefix,
                    rest,
                    key: key(from, to, branch.label),
                    enabled: moves.iter().position(|(reduction, _)| {
                        reduction.places().contains(&(thread.id, at))
                    }),
                }
            },
        );
        let mut branches: Vec<Line> = lines.collect();
        if branches.is_empty() {
            let enabled =
                moves.iter().position(|(reduction, _)| reduction.involves(thread.id));
            let (prefix, rest) = text.head_and_rest(thread.term);
            let key = enabled.map(|at| step_key(&moves[at].1)).unwrap_or_default();
            branches.push(Line { prefix, rest, key, enabled });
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
                endpoint: running.session(session).endpoint_name(role),
                role: role.to_owned(),
                came_from,
            }
        };
        ThreadCard {
            id: thread.id.0,
            holds: thread.endpoints(program).take(MOST_AUTOMATA).map(holding).collect(),
            branches,
            stopped: None,
        }
    }

    fn binding(
        &self,
        session: &Session<'a>,
        role: &str,
        analysis: &Analysis<'a>,
    ) -> Binding {
        let endpoint =
            analysis.program().and_then(|program| session.type_of(role, program));
        let kind = endpoint.map(|endpoint| {
            let (automaton, state) = analysis.automaton(endpoint);
            let offer = |edge: rendez::Edge| action(&automaton, edge.message);
            let offers: Vec<String> =
                automaton.edges(state).take(MOST_MOVES).map(offer).collect();
            (
                state_name(analysis, endpoint),
                if offers.is_empty() {
                    "end".to_owned()
                } else {
                    shorten(&offers.join(" + "), LINE_LENGTH)
                },
            )
        });
        let has_moved = self.steps.last().is_some_and(|step| {
            step.from != step.to
                && step.session == Some(session.name())
                && takes_part(role, step)
        });
        Binding {
            endpoint: session.endpoint_name(role),
            role: role.to_owned(),
            kind,
            has_moved,
        }
    }
}

/// Whether a step of a message moves the type of `role`.
fn takes_part(role: &str, step: &Step) -> bool {
    step.from == role && step.action != Some(Action::Receive)
        || step.to == role && step.action != Some(Action::Send)
}

/// `p₂` for state 2 of p's automaton.
fn state_name(analysis: &Analysis, endpoint: Endpoint) -> String {
    let (automaton, state) = analysis.automaton(endpoint);
    let (role, state) =
        (automaton.owner().map_or("", |owner| owner.name()), automaton.state_name(state));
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
    moves: &[(Reduction, Step)],
    frame: &Frame,
    analysis: &Analysis<'a>,
) -> Option<Graph> {
    let (system, name) = (analysis.session_system(session.item?)?, session.name());
    let current = session
        .type_of(role, analysis.program()?)
        .map(|endpoint| analysis.automaton(endpoint).1);
    let automaton = system.try_automaton(system.participant(role)?).ok()?;
    let graph = graph(&automaton, session.endpoint_name(role), current, |edge| {
        let takes = |(_, step): &(Reduction, Step)| {
            Some(edge.from) == current
                && step.condition.is_none()
                && step.session.as_ref() == Some(&name)
                && takes_part(role, step)
                && step_key(step) == message_key(edge.message)
        };
        (moves.iter().position(takes), false)
    });
    let column = column(&frame.chart, Some(&name), role);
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
        let (session, ends) = running.ends(thread, branch, program)?;
        let [owner, partner] = ends.map(|role| {
            column(&frame.chart, Some(&running.session(session).name()), role)
        });
        Some(Offer {
            owner: owner?,
            partner: partner?,
            sends: branch.sends(),
            label: branch.label.to_owned(),
        })
    });
    offers.take(MOST_AUTOMATA).collect()
}

/// Whether `step`, perhaps from a link that names no payloads, asks for the move
/// `offered`.
fn asks_for(step: &Step, offered: &Step) -> bool {
    (&step.from, &step.to, &step.label, step.action, step.variant)
        == (&offered.from, &offered.to, &offered.label, offered.action, offered.variant)
        && (step.payload.is_empty() || step.payload == offered.payload)
        && (step.condition.is_none() || step.condition == offered.condition)
        && (step.session.is_none() || step.session == offered.session)
}

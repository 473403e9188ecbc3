//! The frame of a claim: its two types, stepped together or with queues between them.

use rendez::playground::{ClaimMove, ClaimRun, halves, is_binary, typeset};
use rendez::{Action, Step};

use crate::chart::last_rows;
use crate::graph::graph;
use crate::local_type::{action, paired};
use crate::system::{at_bound, remark_on_bound};
use crate::{
    Frame, Graph, MOST_BRANCHES, MOST_MESSAGES, MOST_MOVES, Queue, QueueKind, Request,
    Standing, TypeCard, WrittenType,
};

pub fn frame(start: ClaimRun, request: &Request) -> Frame {
    let mut path: Vec<ClaimMove> = Vec::new();
    for step in &request.run {
        let Some(taken) = take(path.last().map_or(&start, |last| &last.next), step)
        else {
            break;
        };
        path.push(taken);
    }
    let length = path.len();
    let onward = path.get(request.position).map(|next| next.step.clone());
    path.truncate(request.position);
    let now = path.last().map_or(&start, |last| &last.next);
    let (sides, queues) = (now.sides(), now.queues());
    let bound = request.options.bound.max(1) as usize;
    let is_held_back = |ClaimMove { step, .. }: &ClaimMove| {
        let is_full = |queue: &Vec<Step>| {
            queue.len() >= bound
                && (&queue[0].from, &queue[0].to) == (&step.from, &step.to)
        };
        step.action == Some(Action::Send)
            && Some(step) != onward.as_ref()
            && queues.iter().flatten().any(is_full)
    };
    let (held_back, mut moves): (Vec<_>, Vec<_>) =
        now.moves().into_iter().partition(is_held_back);
    let held_back =
        Vec::from_iter(held_back.into_iter().take(MOST_MOVES).map(|send| send.step));
    let more_moves = moves.len() > MOST_MOVES;
    moves.truncate(MOST_MOVES);

    let is_over = queues.as_ref().is_none_or(Vec::is_empty)
        && sides.iter().all(|(_, automaton, state)| automaton.is_final(*state));
    let (standing, explanation) = match now.difference() {
        Some(difference) => (Standing::Different, Some(difference)),
        None if is_over => {
            let words = if moves.is_empty() {
                "Both types have ended."
            } else {
                "Both may stop here, or go on."
            };
            (Standing::Finished, Some(words.to_owned()))
        }
        None => {
            (Standing::Running, remark_on_bound(&held_back).filter(|_| moves.is_empty()))
        }
    };
    let steps: Vec<Step> = path.iter().map(|taken| taken.step.clone()).collect();
    let messages = sides[0].1.all_edges().take(MOST_MOVES).map(|edge| edge.message);
    let mut roles: Vec<_> = messages
        .flat_map(|message| [message.sender(), message.receiver()])
        .collect();
    roles.sort_unstable();
    roles.dedup();
    let (chart, first_row) =
        last_rows(roles.iter().map(|role| (None, role.name())), &steps);
    let mut frame = Frame {
        length,
        position: path.len(),
        standing,
        explanation: Vec::from_iter(explanation),
        moves: moves.iter().map(|next| next.step.clone()).collect(),
        move_names: moves.iter().map(|next| move_name(now, next)).collect(),
        more_moves,
        at_bound: at_bound(&held_back, bound),
        held_back,
        chart,
        first_row,
        is_in_step: queues.is_none(),
        ..Frame::default()
    };
    if is_binary(&sides[0].1) {
        let other = if start.is_duality() { &sides[1].0 } else { "its partner" };
        let own = sides[0].1.owner().map(|owner| owner.name());
        let alias = |role: &str| if Some(role) == own { &sides[0].0 } else { other };
        let roles = frame.chart.lifelines.iter().map(|lifeline| &lifeline.role);
        frame.aliases =
            roles.map(|role| (role.clone(), alias(role).to_owned())).collect();
    }
    let shown = queues.iter().flatten().take(MOST_MOVES).map(|queue| Queue {
        session: None,
        kind: QueueKind::Channel(frame.heading(&queue[0].from).to_owned()),
        to: frame.heading(&queue[0].to).to_owned(),
        messages: queue.iter().take(MOST_MESSAGES).cloned().collect(),
        omitted: queue.len().saturating_sub(MOST_MESSAGES),
    });
    frame.queues = shown.collect();
    for side in 0..2 {
        draw(side, &start, &path, &moves, request, &mut frame);
    }
    frame
}

/// The move that `step` asks for. Where there are queues, a whole message is taken as its
/// send and then its receive.
fn take<'d>(run: &ClaimRun<'d>, step: &Step) -> Option<ClaimMove<'d>> {
    find(run, step).or_else(|| {
        let [send, receive] = halves(step)?;
        let send = find(run, &send)?;
        let receive = find(&send.next, &receive)?;
        Some(ClaimMove {
            step: step.clone(),
            messages: [0, 1].map(|side| send.messages[side].or(receive.messages[side])),
            next: receive.next,
        })
    })
}

/// A move as the types write it. One of the supertype alone is what a partner does.
fn move_name(run: &ClaimRun, next: &ClaimMove) -> String {
    let (sides, step) = (run.sides(), &next.step);
    let written = [0, 1].map(|side| Some(action(&sides[side].1, next.messages[side]?)));
    match written {
        [Some(first), Some(second)] if first != second => {
            format!("{first} with {second}")
        }
        [Some(first), _] => first,
        [None, _] => {
            let (partner, verb) = match step.action {
                Some(Action::Send) => (&step.from, "sends"),
                _ => (&step.to, "receives"),
            };
            let partner = if is_binary(&sides[0].1) { "its partner" } else { partner };
            format!("{partner} {verb} {}", step.message())
        }
    }
}

/// Adds one side's automaton and its text.
fn draw(
    side: usize,
    start: &ClaimRun,
    path: &[ClaimMove],
    moves: &[ClaimMove],
    request: &Request,
    frame: &mut Frame,
) {
    let passed = std::iter::once(start).chain(path.iter().map(|taken| &taken.next));
    let states: Vec<_> = passed.map(|run| run.sides()[side].2).collect();
    let ((mut title, automaton, _), current) =
        (start.sides()[side].clone(), states[path.len()]);
    if frame.locals.iter().any(|other| other.title == title) {
        title += " again";
    }
    let own = |next: &ClaimMove| Some(next.messages[side]?.index());
    let enabled =
        |message: usize| moves.iter().position(|next| own(next) == Some(message));
    let graph = graph(&automaton, title.clone(), Some(current), |edge| {
        let mut taken = states.iter().zip(path);
        (
            enabled(edge.message.index()).filter(|_| edge.from == current),
            taken.any(|(state, next)| {
                (*state, own(next)) == (edge.from, Some(edge.message.index()))
            }),
        )
    });
    let differs = frame.standing == Standing::Different;
    frame.locals.push(Graph { in_trouble: differs, differs, ..graph });

    // A type is written from its automaton's initial state, so a side that starts
    // elsewhere gets no text.
    if states[0] == automaton.initial() {
        let role = automaton.owner().map_or("", |owner| owner.name()).to_owned();
        let (notation, width) = paired(is_binary(&automaton), request);
        let local =
            typeset::local_type(&automaton, notation, MOST_BRANCHES * (1 + request.more));
        let mut written = WrittenType::new(&local, &role, notation, width);
        written.follow(&local, path.iter().filter_map(own), enabled);
        frame.omitted += usize::from(written.is_cut);
        frame.local_types.push(TypeCard {
            title,
            role,
            written,
            is_stuck: false,
            is_folded: false,
        });
    }
}

/// The move that `step` names. A step from a link may name no payload. One from another
/// network may name the other side's, which does as well if only one move has that label.
fn find<'d>(run: &ClaimRun<'d>, step: &Step) -> Option<ClaimMove<'d>> {
    let mut alike = run.moves();
    alike.retain(|offered| {
        let mut offered = offered.step.clone();
        offered.payload.clone_from(&step.payload);
        offered == *step
    });
    let is_loose = step.payload.is_empty() || alike.len() == 1;
    alike.into_iter().find(|offered| is_loose || offered.step == *step)
}

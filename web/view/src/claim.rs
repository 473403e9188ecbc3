//! The frame of a claim: its two types, stepped together.

use rendez::playground::{ClaimRun, Values, is_binary, typeset};
use rendez::{Message, Step};

use crate::chart::last_rows;
use crate::graph::graph;
use crate::local_type::{action, paired};
use crate::values::Offered;
use crate::{
    Frame, Graph, MOST_BRANCHES, MOST_MOVES, Request, Standing, TypeCard, WrittenType,
};

/// A message, as each side has it.
type Pair<'d> = [Message<'d>; 2];

pub fn frame(start: ClaimRun, request: &Request) -> Frame {
    let (mut passed, mut path) = (vec![start], Vec::new());
    for step in &request.run {
        let mut moves = passed[path.len()].moves().into_iter();
        let Some((pair, next)) =
            moves.find(|(pair, _)| asks_for(step, pair[0].to_step()))
        else {
            break;
        };
        passed.push(next);
        path.push(pair);
    }
    let length = path.len();
    path.truncate(request.position);
    passed.truncate(path.len() + 1);
    let now = passed[path.len()];
    let sides = now.sides();
    let moves: Vec<Pair> = now.moves().into_iter().map(|(pair, _)| pair).collect();
    let Offered { moves, buttons, has_more } =
        Offered::new(Values::of_automaton(&sides[0].1), moves, |pair| (None, pair[0]));

    let (standing, explanation) = match now.difference() {
        Some(difference) => (Standing::Different, Some(difference)),
        None if sides.iter().all(|(_, automaton, state)| automaton.is_final(*state)) => {
            let words = if moves.is_empty() {
                "Both types have ended."
            } else {
                "Both may stop here, or go on."
            };
            (Standing::Finished, Some(words.to_owned()))
        }
        None => (Standing::Running, None),
    };
    let name = |pair: &Pair| {
        let [first, second] = [0, 1].map(|side| action(&sides[side].1, pair[side]));
        if first == second { first } else { format!("{first} with {second}") }
    };
    let steps: Vec<Step> = path.iter().map(|pair| pair[0].to_step()).collect();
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
        moves: moves.iter().map(|pair| pair[0].to_step()).collect(),
        move_names: moves.iter().map(name).collect(),
        alike: buttons,
        more_moves: has_more,
        chart,
        first_row,
        ..Frame::default()
    };
    if is_binary(&sides[0].1) {
        let other = if start.is_duality() { &sides[1].0 } else { "its partner" };
        let own = sides[0].1.owner();
        let alias = |role| if Some(role) == own { &sides[0].0 } else { other };
        frame.aliases = roles
            .iter()
            .map(|role| (role.name().to_owned(), alias(*role).to_owned()))
            .collect();
    }
    for side in 0..2 {
        draw(side, &passed, &path, &moves, request, &mut frame);
    }
    frame
}

/// Adds one side's automaton and its text.
fn draw(
    side: usize,
    passed: &[ClaimRun],
    path: &[Pair],
    moves: &[Pair],
    request: &Request,
    frame: &mut Frame,
) {
    let (mut title, automaton, current) = passed[path.len()].sides()[side].clone();
    if frame.locals.iter().any(|other| other.title == title) {
        title += " again";
    }
    let states: Vec<_> = passed.iter().map(|run| run.sides()[side].2).collect();
    let enabled =
        |message: usize| moves.iter().position(|pair| pair[side].index() == message);
    let graph = graph(&automaton, title.clone(), Some(current), |edge| {
        let mut taken = states.iter().zip(path);
        (
            enabled(edge.message.index()).filter(|_| edge.from == current),
            taken.any(|(state, pair)| {
                (*state, pair[side].index()) == (edge.from, edge.message.index())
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
        written.follow(&local, path.iter().map(|pair| pair[side].index()), enabled);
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

/// Whether `step` asks for the move `offered`. A step from a link may name no payload.
fn asks_for(step: &Step, mut offered: Step) -> bool {
    if step.payload.is_empty() {
        offered.payload.clear();
    }
    *step == offered
}

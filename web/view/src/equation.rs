//! The frame of a claim that two protocols are equal: both automata, and one run.

use rendez::playground::{Analysis, EquationSide, ItemId, Values};
use rustc_hash::FxHashMap;

use crate::chart::last_rows;
use crate::graph::graph;
use crate::values::Offered;
use crate::{Frame, Graph, MOST_MOVES, Request, Standing};

pub fn frame(analysis: &Analysis, item: ItemId, request: &Request) -> Frame {
    let Some(now) = analysis.equation(item, &request.run, request.position) else {
        return Frame {
            notice: Some(
                "These protocols are too large to step through together.".to_owned(),
            ),
            ..Frame::default()
        };
    };
    let steps = &request.run[..now.length.min(request.position)];
    let (standing, explanation) = match now.difference {
        Some(difference) => (Standing::Different, Some(difference)),
        None if now.is_finished && now.moves.is_empty() => {
            (Standing::Finished, Some("Both protocols have ended.".to_owned()))
        }
        None if now.is_finished => {
            (Standing::Finished, Some("Both may stop here, or go on.".to_owned()))
        }
        None => (Standing::Running, None),
    };
    let edges = now
        .sides
        .iter()
        .flat_map(|side| side.automaton.all_edges().take(MOST_MOVES));
    let mut roles: Vec<&str> = Vec::new();
    for role in edges.flat_map(|edge| [edge.message.sender(), edge.message.receiver()]) {
        roles.extend((!roles.contains(&role.name())).then_some(role.name()));
    }
    let (chart, first_row) = last_rows(roles.into_iter().map(|role| (None, role)), steps);
    let values = Values::of_automaton(&now.sides[0].automaton);
    let Offered { moves, buttons, has_more } =
        Offered::new(values, now.moves, |(message, _)| (None, *message));
    let positions = moves.iter().map(|(_, shared)| *shared).zip(0..).collect();
    let mut locals = Vec::from_iter(now.sides.iter().map(|side| draw(side, &positions)));
    if locals[0].title == locals[1].title {
        locals[1].title += " again";
    }
    Frame {
        length: now.length,
        position: steps.len(),
        standing,
        explanation: Vec::from_iter(explanation),
        moves: moves.iter().map(|(message, _)| message.to_step()).collect(),
        alike: buttons,
        more_moves: now.more_moves || has_more,
        locals,
        chart,
        first_row,
        ..Frame::default()
    }
}

/// `positions` has the place among the moves of each shared number.
fn draw(side: &EquationSide, positions: &FxHashMap<usize, usize>) -> Graph {
    let drawn = graph(&side.automaton, side.name.clone(), side.state, |edge| {
        let message = edge.message.index();
        (
            positions
                .get(&side.shared[message])
                .copied()
                .filter(|_| Some(edge.from) == side.state),
            side.taken.contains(&(edge.from, message)),
        )
    });
    Graph {
        in_trouble: side.falls_short,
        differs: side.falls_short,
        ..drawn
    }
}

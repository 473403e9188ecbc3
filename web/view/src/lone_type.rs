//! The frame of one participant's type that has no partner to run with.

use rendez::Automaton;
use rendez::playground::typeset;

use crate::graph::graph;
use crate::local_type::paired;
use crate::values::compact;
use crate::{Frame, Graph, MOST_BRANCHES, Request, TypeCard, WrittenType};

pub fn frame(name: &str, automaton: &Automaton, request: &Request) -> Frame {
    let role = automaton.owner().map_or(name, |owner| owner.name()).to_owned();
    let (automaton, unfolded) = &compact(automaton);
    let graph = graph(automaton, role.clone(), None, |_| (None, false));
    let (notation, width) = paired(false, request);
    let local =
        typeset::local_type(automaton, notation, MOST_BRANCHES * (1 + request.more));
    let written = WrittenType::new(&local, &role, notation, width);
    Frame {
        item: name.to_owned(),
        is_lone_type: true,
        notation,
        omitted: usize::from(written.is_cut),
        locals: vec![Graph { unfolded: *unfolded, ..graph }],
        local_types: vec![TypeCard {
            title: role.clone(),
            role,
            written,
            is_stuck: false,
            is_folded: unfolded.is_some(),
        }],
        ..Frame::default()
    }
}

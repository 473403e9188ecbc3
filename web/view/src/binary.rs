//! The frame of a binary type: it and its dual, as text and as automata.

use rendez::playground::Diagram;
use rendez::{Network, Step, System};

use crate::local_type::binary_action;
use crate::{Frame, Request, View};

/// The participant that has the type itself.
const THIS: &str = "this";

/// A step as the type itself writes it, as in `!int`.
pub fn move_name(step: &Step) -> String {
    binary_action(step.from == THIS, step)
}

/// `declared` is the name of the type. A type that is a whole document has none.
pub fn frame(
    system: System,
    diagram: Option<Diagram>,
    declared: Option<&str>,
    request: &Request,
) -> Frame {
    let mut request = Request { view: View::Automata, ..request.clone() };
    // A declared type has no verdict, and so no choice of network.
    if declared.is_some() {
        request.options.network = Network::Rendezvous;
    }
    let mut frame = crate::system::frame(system, diagram, &request, true);
    if !request.options.network.has_queues() {
        frame.move_names = frame.moves.iter().map(move_name).collect();
    }
    frame.locals.sort_by_cached_key(|graph| graph.title != THIS);
    frame.local_types.sort_by_cached_key(|card| card.title != THIS);
    for (graph, card) in frame.locals.iter_mut().zip(&mut frame.local_types) {
        for label in graph.edges.iter_mut().flat_map(|edge| &mut edge.labels) {
            label.binary = Some(binary_action(label.step.from == card.role, &label.step));
        }
        if let Some(name) = declared {
            card.title =
                if card.role == THIS { name.to_owned() } else { format!("dual({name})") };
            graph.title.clone_from(&card.title);
            frame.aliases.push((card.role.clone(), card.title.clone()));
        }
    }
    frame
}

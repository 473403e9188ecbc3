//! The automata of a protocol or a system, marked with where the run stands.

use rendez::limits::MAX_SIMULATOR_STEPS;
use rendez::playground::{list, typeset};
use rendez::{
    Action, Automaton, Edge, Message, Move, Network, Participant, Progress, Protocol,
    Simulator, StateId,
};
use rustc_hash::FxHashSet;

use crate::graph::{MOST_STATES, MOST_STATES_WHEN_FOLDED, graph, leaving};
use crate::local_type::paired;
use crate::values::compact;
use crate::{
    Frame, Graph, MOST_AUTOMATA, MOST_BRANCHES, Request, TypeCard, View, WrittenType,
};

/// The most characters on a line of a local type.
const TYPE_WIDTH: usize = 72;

pub fn draw<'d>(
    mut run: Simulator<'d>,
    moves: &[Move<'d>],
    stuck: &[Participant<'d>],
    request: &Request,
    frame: &mut Frame,
) {
    let system = run.system();
    // If there are too many participants to show, those are preferred who are stuck, have
    // just moved, or are about to.
    let recent = run.history().next_back().into_iter().chain(moves.iter().copied());
    let recent =
        recent.flat_map(|step| [step.message().sender(), step.message().receiver()]);
    let mut seen = FxHashSet::default();
    let mut shown: Vec<Participant> = stuck
        .iter()
        .copied()
        .chain(recent)
        .chain(system.participants())
        .filter(|participant| seen.insert(*participant))
        .take(MOST_AUTOMATA * (1 + request.more))
        .collect();
    shown.sort_unstable();
    frame.omitted = system.participants().len() - shown.len();

    // A binary type stands beside its dual, as text and as automata, with no protocol.
    let is_binary = frame.is_binary;
    if request.view == View::LocalTypes || is_binary {
        let card = |owner: &Participant<'d>| {
            type_card(&run, moves, *owner, stuck.contains(owner), is_binary, request)
        };
        frame.local_types = shown.iter().map(card).collect();
        frame.omitted +=
            frame.local_types.iter().filter(|card| card.written.is_cut).count();
    }
    if request.view == View::LocalTypes {
        return;
    }
    frame.locals = shown
        .iter()
        .map(|owner| local(&run, moves, *owner, stuck.contains(owner)))
        .collect();
    if request.view == View::Product {
        frame.globals.extend(product(&run, moves, request.options.network));
        frame.notice = frame
            .globals
            .is_empty()
            .then(|| "The product has too many states to draw.".to_owned());
    } else if let Some(protocol) = system.protocol().filter(|_| !is_binary) {
        // The protocol shows where the run last agreed with it.
        run.truncate(frame.lost_after.map_or(usize::MAX, |step| step - 1));
        let moves = if frame.lost_after.is_some() { &[] } else { moves };
        globals(&run, protocol, moves, &shown, frame);
    }
}

/// The automaton of one of the run's participants, and its state there.
fn whereabouts<'d>(run: &Simulator<'d>, owner: Participant) -> (Automaton<'d>, StateId) {
    let found = run.system().try_automaton(owner).ok().zip(run.try_state(owner).ok());
    found.expect("the participant is of the run's own system")
}

fn type_card<'d>(
    run: &Simulator<'d>,
    moves: &[Move<'d>],
    owner: Participant<'d>,
    is_stuck: bool,
    is_binary: bool,
    request: &Request,
) -> TypeCard {
    let (automaton, current) = whereabouts(run, owner);
    let (notation, width) = match is_binary {
        true => paired(true, request),
        false => (request.notation, request.width().min(TYPE_WIDTH)),
    };
    let (shown, unfolded) = compact(&automaton);
    let mut local =
        typeset::local_type(&shown, notation, MOST_BRANCHES * (1 + request.more));
    local.is_binary |= is_binary;
    let mut written = WrittenType::new(&local, owner.name(), notation, width);
    let path = run
        .history()
        .filter(|step| step.is_made_by(owner) && !step.message().is_pick());
    written.follow(&local, path.map(|step| step.message().index()), |message| {
        moves
            .iter()
            .position(|next| next.message().index() == message && next.is_made_by(owner))
    });
    // One who has finished is in trouble only for a message that is left in a queue.
    let is_stuck = is_stuck && !automaton.is_final(current);
    let role = owner.name().to_owned();
    TypeCard {
        title: role.clone(),
        role,
        written,
        is_stuck,
        is_folded: unfolded.is_some(),
    }
}

fn local<'d>(
    run: &Simulator<'d>,
    moves: &[Move<'d>],
    owner: Participant<'d>,
    is_stuck: bool,
) -> Graph {
    let (automaton, current) = whereabouts(run, owner);
    let (shown, unfolded) = compact(&automaton);
    let path = || run.history().filter(|step| step.is_made_by(owner));
    let taken = transitions(&shown, path());
    let follow = |state, step: Move| shown.try_step(state, step.message()).ok()?;
    let node = path().try_fold(shown.initial(), follow);
    let enabled = |edge: Edge| {
        let takes =
            |next: &Move| next.message() == edge.message && next.is_made_by(owner);
        moves.iter().position(takes)
    };
    let graph = graph(&shown, owner.name().to_owned(), node, |edge| {
        let enabled = if Some(edge.from) == node { enabled(edge) } else { None };
        (enabled, taken.contains(&(edge.from, edge.message)))
    });
    let offered = || leaving(&automaton, current, |edge| (enabled(edge), false));
    Graph {
        in_trouble: is_stuck,
        has_only_unread: is_stuck && automaton.is_final(current),
        unfolded,
        offered: unfolded.is_some().then(offered),
        ..graph
    }
}

/// The transitions that a path from the initial state uses.
fn transitions<'d>(
    automaton: &Automaton,
    path: impl Iterator<Item = Move<'d>>,
) -> FxHashSet<(StateId, Message<'d>)> {
    path.map(Move::message)
        .scan(automaton.initial(), |state, message| {
            Some((
                std::mem::replace(state, automaton.try_step(*state, message).ok()??),
                message,
            ))
        })
        .collect()
}

fn product(run: &Simulator, moves: &[Move], network: Network) -> Option<Graph> {
    let system = run.system();
    let product = system.product(MAX_SIMULATOR_STEPS).ok()?;
    let automaton = product.automaton();
    let is_settled = run.queues().iter().all(|queue| queue.contents.is_empty());
    let now = Vec::from_iter(system.participants().map(|role| whereabouts(run, role).1));
    let is_now = |state: &StateId| product.configuration(*state).eq(now.iter().copied());
    let current = automaton.states().find(is_now).filter(|_| is_settled);
    let taken =
        transitions(&automaton, run.history().filter(|step| step.action().is_none()));
    let title = format!(
        "Product of {}",
        list(system.participants().map(Participant::name), "and")
    );
    let mut graph = graph(&automaton, title, current, |edge| {
        let takes =
            |next: &Move| Some(edge.from) == current && next.message() == edge.message;
        (moves.iter().position(takes), taken.contains(&(edge.from, edge.message)))
    });
    let is_deadlock = |state: &StateId| {
        !automaton.is_final(*state) && automaton.edges(*state).len() == 0
    };
    for node in &mut graph.nodes {
        let state = automaton.states().nth(node.state)?;
        (node.name, node.is_deadlock) = (product.state_name(state), is_deadlock(&state));
    }
    // The product is that of rendezvous, whichever network the run is on.
    let proviso = if network == Network::Rendezvous { "" } else { " under rendezvous" };
    graph.deadlocks = match automaton.states().filter(is_deadlock).count() {
        0 => None,
        1 => Some(format!("1 deadlock{proviso}")),
        count => Some(format!("{count} deadlocks{proviso}")),
    };
    Some(graph)
}

/// Adds the graph of the protocol, or of its parts if their shuffle would be too large,
/// and notes which global states each local state stands for.
fn globals<'d>(
    run: &Simulator<'d>,
    protocol: Protocol<'d>,
    moves: &[Move<'d>],
    shown: &[Participant],
    frame: &mut Frame,
) {
    let size = protocol
        .parts()
        .fold(1, |size: usize, part| size.saturating_mul(part.states().len()));
    let whole = (size <= MOST_STATES).then(|| protocol.automaton().ok()).flatten();
    let parts: Vec<Automaton> =
        whole.map_or_else(|| protocol.parts().collect(), |whole| vec![whole]);
    let mut homes = vec![0; run.system().participants().len()];
    for (number, part) in parts.iter().enumerate().skip(1) {
        for Edge { message, .. } in part.all_edges() {
            (homes[message.sender().index()], homes[message.receiver().index()]) =
                (number, number);
        }
    }
    let path = run.protocol_path();
    for (number, part) in parts.iter().enumerate().take(MOST_AUTOMATA) {
        let title = match parts.len() {
            1 => "Protocol".to_owned(),
            all => format!("Part {} of {all}", number + 1),
        };
        let is_own = |(message, _): &(Message, Progress)| {
            homes[message.sender().index()] == number
        };
        let (part, unfolded) = &compact(part);
        let graph = match &path {
            Some(path) => global(part, title, path.iter().copied().filter(is_own), moves),
            None => graph(part, title, None, |_| (None, false)),
        };
        frame.globals.push(Graph {
            in_trouble: frame.lost_after.is_some(),
            unfolded: *unfolded,
            ..graph
        });
    }
    for (participant, local) in shown.iter().zip(&mut frame.locals) {
        local.home = homes[participant.index()];
        let Some(global) = frame.globals.get(local.home) else { continue };
        // What a participant can tell apart depends on the values, which folding hides.
        if global.unfolded.or(local.unfolded).is_some() {
            continue;
        }
        let budget = MAX_SIMULATOR_STEPS / shown.len() as u64;
        let (own, _) = whereabouts(run, *participant);
        let Ok(known) = own.try_knowledge(&parts[local.home], budget) else {
            continue;
        };
        for node in &mut local.nodes {
            let is_possible = |state: &usize| {
                known[node.state]
                    .binary_search_by_key(state, |other| other.index())
                    .is_ok()
            };
            node.knows = global
                .nodes
                .iter()
                .map(|shown| shown.state)
                .filter(is_possible)
                .collect();
        }
    }
}

/// The graph of a protocol, marked with the path that matches the run. The current state
/// is where the path's first unfinished message starts. Messages beyond it may have
/// happened early, and others may be about to.
fn global<'d>(
    automaton: &Automaton<'d>,
    title: String,
    path: impl Iterator<Item = (Message<'d>, Progress)>,
    moves: &[Move<'d>],
) -> Graph {
    let (mut taken, mut owed) = (FxHashSet::default(), FxHashSet::default());
    let (mut current, mut end) = (None, automaton.initial());
    for (message, progress) in path {
        if progress == Progress::Delivered {
            taken.insert((end, message));
        } else {
            owed.insert((end, message));
            current.get_or_insert(end);
        }
        end = automaton.try_step(end, message).ok().flatten().unwrap_or(end);
    }
    graph(automaton, title, Some(current.unwrap_or(end)), |edge| {
        let takes = |next: &Move| {
            next.message() == edge.message
                && (owed.contains(&(edge.from, edge.message))
                    || (next.action() != Some(Action::Receive)
                        && may_come_early(automaton, end, edge)))
        };
        (moves.iter().position(takes), taken.contains(&(edge.from, edge.message)))
    })
}

/// Whether messages that are independent of `edge` lead to it from `start`. In a large
/// automaton, this only checks whether the edge leaves `start`.
fn may_come_early(automaton: &Automaton, start: StateId, edge: Edge) -> bool {
    let (mut reached, mut next) = (vec![start], 0);
    while next < reached.len() && automaton.states().len() <= MOST_STATES_WHEN_FOLDED {
        for other in automaton.edges(reached[next]) {
            if other.message.is_independent_of(edge.message)
                && !reached.contains(&other.to)
            {
                reached.push(other.to);
            }
        }
        next += 1;
    }
    reached.contains(&edge.from)
}

//! The automata of a protocol or a system, marked with where the run stands.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use super::{Play, STEPS};
use crate::automata::{Dfa, Letter, State};
use crate::budget::Budget;
use crate::network::Move;
use crate::projection::knowledge;
use crate::protocol::decompile::Machine;
use crate::protocol::membership::{Extent, Matched};
use crate::protocol::{Protocol, Role, StateNames};
use crate::stage::MOST_AUTOMATA;
use crate::stage::graph::{MOST_STATES, graph};
use crate::stage::view::{Frame, Graph, Request, View};
use crate::syntax::print;

pub fn draw(
    play: &Play,
    moves: &[Move],
    stuck: &[Role],
    request: &Request,
    frame: &mut Frame,
) {
    let (system, alphabet) = (play.system, &play.system.alphabet);
    // With too many to show, those come first who are stuck, have just moved, or are
    // about to.
    let recent = play.run.moves().last().into_iter().chain(moves).map(|it| it.letter());
    let mut seen = FxHashSet::default();
    let roles = stuck
        .iter()
        .copied()
        .chain(recent.flat_map(|letter| alphabet.ends(letter)))
        .chain(alphabet.roles());
    let mut roles: Vec<Role> = roles
        .filter(|role| seen.insert(*role))
        .take(MOST_AUTOMATA * (1 + request.more))
        .collect();
    roles.sort_unstable();
    frame.omitted = system.locals.len() - roles.len();

    if request.view == View::LocalTypes {
        let written = |role: &Role| {
            crate::prose::shorten(
                &print::body(&system.machine(*role).to_body(), 0),
                20_000,
            )
        };
        frame.local_types = roles
            .iter()
            .map(|role| (alphabet.name(*role).to_owned(), written(role)))
            .collect();
        return;
    }
    frame.locals = roles
        .iter()
        .map(|role| {
            let in_trouble = stuck.contains(role);
            let has_finished =
                system.local(*role).is_final(play.run.now().states[role.index()]);
            Graph {
                in_trouble,
                has_only_unread: in_trouble && has_finished,
                ..local(play, moves, *role)
            }
        })
        .collect();
    if request.view == View::Product {
        frame.globals.extend(product(play, moves));
        frame.notice = frame
            .globals
            .is_empty()
            .then(|| "The product has too many states to draw.".to_owned());
    } else if let Some(protocol) = play.protocol {
        globals(play, protocol, moves, &roles, frame);
    }
}

fn local(play: &Play, moves: &[Move], role: Role) -> Graph {
    let (machine, current) =
        (play.system.machine(role), play.run.now().states[role.index()]);
    let own = play
        .run
        .moves()
        .iter()
        .filter(|it| it.actors(machine.alphabet).any(|actor| actor == role))
        .map(|it| it.letter());
    let taken = transitions(machine.dfa, own);
    graph(
        machine,
        machine.alphabet.name(role).to_owned(),
        Some(current),
        |state, letter| {
            let own = play.run.semantics.part(letter, role);
            let enabled = moves.iter().position(|it| state == current && *it == own);
            (enabled, taken.contains(&(state, letter)))
        },
    )
}

/// The transitions that a path from the initial state uses.
fn transitions(
    dfa: &Dfa,
    word: impl Iterator<Item = Letter>,
) -> FxHashSet<(State, Letter)> {
    word.scan(0, |state, letter| {
        Some((std::mem::replace(state, dfa.step(*state, letter)?), letter))
    })
    .collect()
}

fn product(play: &Play, moves: &[Move]) -> Option<Graph> {
    let system = play.system;
    let product = system.product(&mut Budget::new(STEPS)).ok()?;
    let current = product.dfa.states().find(|state| {
        product.configuration(*state) == play.run.now().states
            && play.run.now().in_flight.is_empty()
    });
    let taken = transitions(
        &product.dfa,
        play.run
            .moves()
            .iter()
            .filter(|it| it.action().is_none())
            .map(|it| it.letter()),
    );
    let machine = Machine {
        dfa: &product.dfa,
        alphabet: &system.alphabet,
        owner: None,
        names: &StateNames::default(),
    };
    let title =
        format!("Product of {}", crate::prose::list(system.alphabet.names(), "and"));
    let mut graph = graph(machine, title, current, |state, letter| {
        (
            moves
                .iter()
                .position(|it| Some(state) == current && it.letter() == letter),
            taken.contains(&(state, letter)),
        )
    });
    for node in &mut graph.nodes {
        let states = system
            .state_names
            .iter()
            .zip(product.configuration(node.state))
            .map(|(names, state)| names.of(*state));
        node.name = states.collect::<Vec<String>>().join(",");
    }
    Some(graph)
}

/// The protocol, or its parts if their shuffle would be too large, and what each local
/// state knows of it.
fn globals(
    play: &Play,
    protocol: &Protocol,
    moves: &[Move],
    roles: &[Role],
    frame: &mut Frame,
) {
    let alphabet = &play.system.alphabet;
    let views = play
        .run
        .views(|step| frame.lost_after.is_none_or(|lost| step + 1 < lost));
    let whole = (protocol.parts.len() > 1 && protocol.whole_size() <= MOST_STATES)
        .then(|| protocol.whole().ok())
        .flatten();
    let (automata, paths, homes): (Vec<Cow<Dfa>>, _, _) = match whole {
        Some(whole) => {
            let path =
                views.find_in(&whole, alphabet, Extent::Prefix, &mut Budget::new(STEPS));
            (vec![whole], path.map(|path| path.map(|path| vec![path])), Vec::new())
        }
        None => {
            let paths =
                views.find(protocol, alphabet, Extent::Prefix, &mut Budget::new(STEPS));
            (
                protocol.parts.iter().map(Cow::Borrowed).collect(),
                paths,
                protocol.part_of_role(),
            )
        }
    };
    let paths = paths.ok().flatten();
    for (number, dfa) in automata.iter().enumerate().take(MOST_AUTOMATA) {
        let title = if automata.len() == 1 {
            "Protocol".to_owned()
        } else {
            format!("Part {} of {}", number + 1, automata.len())
        };
        let machine = Machine {
            dfa,
            alphabet,
            owner: None,
            names: &protocol.state_names,
        };
        let moves = if frame.lost_after.is_some() { &[] } else { moves };
        let graph =
            global(machine, title, paths.as_ref().map(|paths| &paths[number][..]), moves);
        frame
            .globals
            .push(Graph { in_trouble: frame.lost_after.is_some(), ..graph });
    }
    let mut budget = Budget::new(STEPS);
    for (role, local) in roles.iter().zip(&mut frame.locals) {
        local.home = homes.get(role.index()).copied().unwrap_or(0);
        let Some(shown) = frame.globals.get(local.home) else { continue };
        let Ok(known) = knowledge(
            &automata[local.home],
            play.system.local(*role),
            alphabet,
            *role,
            &mut budget,
        ) else {
            break;
        };
        for node in &mut local.nodes {
            node.knows = shown
                .nodes
                .iter()
                .map(|it| it.state)
                .filter(|it| known[node.state as usize].binary_search(it).is_ok())
                .collect();
        }
    }
}

/// The current state is where the matching path's first unfinished letter starts. Letters
/// beyond it may have happened early, and others may be about to.
fn global(
    machine: Machine,
    title: String,
    path: Option<&[Matched]>,
    moves: &[Move],
) -> Graph {
    let Some(path) = path else {
        return graph(machine, title, None, |_, _| (None, false));
    };
    let (mut taken, mut owed, mut current, mut end) =
        (FxHashSet::default(), FxHashSet::default(), None, 0);
    for (letter, seen) in path {
        if *seen == 2 {
            taken.insert((end, *letter));
        } else {
            owed.insert((end, *letter));
            current.get_or_insert(end);
        }
        end = machine.dfa.step(end, *letter).unwrap_or(end);
    }
    let may_come_early = |state: State, letter: Letter| {
        let is_free = |_, edge: crate::automata::Edge| {
            machine.alphabet.independent(edge.letter, letter)
        };
        state == end
            || (machine.dfa.len() <= MOST_STATES
                && machine.dfa.shortest_path(end, is_free, |it| it == state).is_some())
    };
    graph(machine, title, Some(current.unwrap_or(end)), |state, letter| {
        let is_here = |offered: Move| {
            owed.contains(&(state, letter))
                || (!matches!(offered, Move::Receive(_)) && may_come_early(state, letter))
        };
        (
            moves.iter().position(|it| it.letter() == letter && is_here(*it)),
            taken.contains(&(state, letter)),
        )
    })
}

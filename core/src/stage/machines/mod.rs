//! The frame of a protocol or a system, over either network.

mod pictures;

use super::view::{Channel, Frame, Offer, Request, Standing};
use super::{MOST_AUTOMATA, MOST_MOVES, asks_for, chart};
use crate::WitnessKind;
use crate::budget::Budget;
use crate::document::Model;
use crate::explain::{Explainer, waiting};
use crate::network::{Move, Obstacle, Run, Semantics};
use crate::projection::Projected;
use crate::prose::{code, list};
use crate::protocol::Role;
use crate::protocol::membership::Extent;
use crate::report::explanation::Wording;
use crate::run::{Action, Step};
use crate::syntax::tree::ItemId;
use crate::system::System;

/// The budget of each question about the run. Stepping has to stay quick.
const STEPS: u64 = 5_000_000;

/// A run, and what it is meant to follow.
struct Play<'a> {
    protocol: Option<&'a Projected>,
    system: &'a System,
    run: Run<'a>,
}

pub fn frame(model: &Model, item: ItemId, request: &Request) -> Frame {
    let Some(system) = model.system(item) else {
        return Frame {
            notice: Some("The projections are too large to build.".to_owned()),
            ..Frame::default()
        };
    };
    let semantics = Semantics {
        system,
        network: request.options.network,
        bound: request.options.bound.max(1) as usize,
    };
    let mut play = Play {
        protocol: model.specification(item),
        system,
        run: Run::new(semantics),
    };
    let mut steps = Vec::new();
    for step in &request.run {
        let Some(found) = play.find(step).filter(|found| play.run.take(*found)) else {
            break;
        };
        steps.push(found.step(&system.alphabet));
    }
    let mut frame = Frame {
        length: steps.len(),
        position: steps.len().min(request.position),
        ..Frame::default()
    };
    if frame.position < frame.length {
        play.run = Run::of(semantics, &play.run.moves()[..frame.position])
            .expect("it starts a run");
    }

    let mut moves = semantics.moves(play.run.now());
    frame.more_moves = moves.len() > MOST_MOVES;
    moves.truncate(MOST_MOVES);
    frame.moves = moves.iter().map(|found| found.step(&system.alphabet)).collect();
    frame.blocked = play.blocked();
    play.judge(&mut frame);
    let stuck =
        if frame.standing == Standing::Deadlock { play.stuck() } else { Vec::new() };
    let roles = system
        .alphabet
        .roles()
        .filter(|role| system.locals.len() <= MOST_AUTOMATA || stuck.contains(role));
    (frame.chart, frame.first_row) = chart(
        roles.map(|role| (None, system.alphabet.name(role))),
        &steps[..frame.position],
    );
    frame.offers = play.offers(&stuck, &frame);
    frame.channels = play.channels();
    pictures::draw(&play, &moves, &stuck, request, &mut frame);
    frame
}

impl Play<'_> {
    /// The move that `step` asks for, if its actor offers it.
    fn find(&self, step: &Step) -> Option<Move> {
        let (semantics, alphabet) = (self.run.semantics, &self.system.alphabet);
        let actor = alphabet.role(if step.action == Some(Action::Receive) {
            &step.to
        } else {
            &step.from
        })?;
        let edges = self.system.offers(&self.run.now().states, actor).iter();
        let mut offers = edges
            .filter(|edge| alphabet.message(edge.letter).label == step.label)
            .map(|edge| semantics.part(edge.letter, actor));
        let exact = offers.clone().find(|it| it.step(alphabet) == *step);
        exact.or_else(|| offers.find(|it| asks_for(step, &it.step(alphabet))))
    }

    fn blocked(&self) -> Vec<(Step, String)> {
        let (semantics, now, alphabet) =
            (self.run.semantics, self.run.now(), &self.system.alphabet);
        let offers = semantics.offers(now).filter_map(|(role, offered)| {
            let receives = alphabet.ends(offered.letter())[1] == role;
            let reason = match semantics.obstacle(now, offered)? {
                Obstacle::Empty => return None,
                Obstacle::Full => format!("the channel is full at {}", semantics.bound),
                Obstacle::Behind(first) => {
                    format!("{} comes first", alphabet.label(first))
                }
                Obstacle::Partner(other) if receives => {
                    format!("{} is not sending it", alphabet.name(other))
                }
                Obstacle::Partner(other) => format!("{} refuses", alphabet.name(other)),
            };
            Some((receives, offered.step(alphabet), reason))
        });
        let mut offers: Vec<(bool, Step, String)> = offers.take(MOST_MOVES).collect();
        offers.sort_by_key(|(receives, ..)| *receives);
        offers.into_iter().map(|(_, step, reason)| (step, reason)).collect()
    }

    fn judge(&self, frame: &mut Frame) {
        let (run, alphabet) = (&self.run, &self.system.alphabet);
        let extent = if run.is_complete() { Extent::Whole } else { Extent::Prefix };
        let is_allowed = self.protocol.map_or(Ok(true), |protocol| {
            run.views(|_| true)
                .fit(protocol, alphabet, extent, &mut Budget::new(STEPS))
        });
        let may_go_on = !frame.moves.is_empty();
        let (standing, fault) = match is_allowed {
            _ if run.is_deadlock() => (Standing::Deadlock, Some(WitnessKind::Deadlock)),
            Ok(false) => (Standing::Forbidden, Some(WitnessKind::Forbidden)),
            Ok(true) if run.is_complete() => (Standing::Finished, None),
            _ => (Standing::Running, None),
        };
        frame.standing = standing;
        if let Some(kind) = fault {
            let explainer = Explainer {
                protocol: self.protocol,
                run,
                works_under_rendezvous: false,
                steps: STEPS,
            };
            let found = explainer.explain(kind);
            frame.lost_after = found.lost_after;
            frame.story =
                Wording { alphabet, moves: run.moves() }.sentences(&found.findings);
        } else if standing == Standing::Finished {
            let news = if may_go_on {
                "Everyone may stop here, or go on."
            } else {
                "Everyone is done."
            };
            frame.story.push(news.to_owned());
        }
        if !may_go_on && !run.is_deadlock() && !run.is_complete() {
            let sends = frame
                .blocked
                .iter()
                .filter(|(step, _)| step.action == Some(Action::Send));
            let full = list(sends.map(|(it, _)| code(it.message())), "or");
            frame.story.push(format!("Only the bound on the channels holds {full} back, so this is no deadlock."));
        }
    }

    /// Those who are not done, or have a message that they cannot read.
    fn stuck(&self) -> Vec<Role> {
        let system = self.system;
        let mut stuck = waiting(system, &self.run.now().states);
        stuck.extend(
            self.run
                .now()
                .in_flight
                .iter()
                .map(|letter| system.alphabet.ends(*letter)[1]),
        );
        stuck.sort_unstable();
        stuck.dedup();
        stuck
    }

    fn offers(&self, stuck: &[Role], frame: &Frame) -> Vec<Offer> {
        let (system, alphabet) = (self.system, &self.system.alphabet);
        let offers = stuck.iter().flat_map(|role| {
            system
                .offers(&self.run.now().states, *role)
                .iter()
                .map(move |edge| (*role, edge.letter))
        });
        let drawn = offers.filter_map(|(role, letter)| {
            let [owner, partner] = [role, alphabet.partner(letter, role)]
                .map(|it| frame.chart.column(None, alphabet.name(it)));
            Some(Offer {
                owner: owner?,
                partner: partner?,
                sends: alphabet.ends(letter)[0] == role,
                label: alphabet.label(letter),
            })
        });
        drawn.take(MOST_AUTOMATA).collect()
    }

    /// Every channel if there are few, and otherwise those that hold something.
    fn channels(&self) -> Vec<Channel> {
        const FEW: usize = 6;
        let alphabet = &self.system.alphabet;
        let (semantics, now) = (self.run.semantics, self.run.now());
        let all: std::collections::BTreeMap<_, _> = alphabet
            .letters()
            .filter_map(|it| Some((semantics.queue(it)?, it)))
            .collect();
        let channels = all.values().map(|letter| {
            let [from, to] =
                alphabet.ends(*letter).map(|role| alphabet.name(role).to_owned());
            let contents = &now.in_flight[semantics.contents(now, *letter)];
            Channel {
                from,
                to,
                messages: contents.iter().map(|it| alphabet.label(*it)).collect(),
            }
        });
        channels
            .filter(|channel| all.len() <= FEW || !channel.messages.is_empty())
            .take(MOST_MOVES)
            .collect()
    }
}

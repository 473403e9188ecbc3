//! The frame of a protocol or a system, over either network.

mod pictures;

use super::view::{Channel, Frame, Offer, Request, Standing};
use super::{MOST_AUTOMATA, MOST_MOVES, asks_for, chart};
use crate::automata::Letter;
use crate::budget::Budget;
use crate::document::Model;
use crate::prose::{code, list};
use crate::protocol::membership::Extent;
use crate::report::fifo as fifo_story;
use crate::report::story::{Scene, waiting};
use crate::system::fifo::{Action, Event, Fifo, Snapshot};
use crate::{Network, Step};

/// The budget of each question about the run. Stepping has to stay quick.
const STEPS: u64 = 5_000_000;

/// A run and where it has got to. A rendezvous is a send with its receive, so one form
/// serves both networks.
struct Play<'a> {
    scene: Scene<'a>,
    fifo: Fifo<'a>,
    is_fifo: bool,
    events: Vec<Event>,
    now: Snapshot,
}

/// A letter, and over FIFO channels which half of it.
type Move = (Letter, Option<Action>);

pub fn frame(model: &Model, item: usize, request: &Request) -> Frame {
    let Some(system) = model.system(item) else {
        return Frame {
            notice: Some("The projections are too large to build.".to_owned()),
            ..Frame::default()
        };
    };
    let scene = Scene {
        protocol: model.specification(item),
        system,
        steps: STEPS,
    };
    let fifo = Fifo {
        system,
        bound: request.options.bound.max(1) as usize,
    };
    let mut play = Play {
        scene,
        fifo,
        is_fifo: request.options.network == Network::Fifo,
        events: Vec::new(),
        now: fifo.initial(),
    };
    let (mut steps, mut at_position) = (Vec::new(), None);
    for step in &request.run {
        if steps.len() == request.position {
            at_position = Some((play.events.len(), play.now.clone()));
        }
        let Some(found) = play.find(step) else { break };
        steps.push(play.step(found));
        play.take(found);
    }
    let mut frame = Frame {
        length: steps.len(),
        position: steps.len().min(request.position),
        ..Frame::default()
    };
    if let Some((events, now)) = at_position {
        play.events.truncate(events);
        play.now = now;
    }

    let mut moves = play.moves();
    frame.more_moves = moves.len() > MOST_MOVES;
    moves.truncate(MOST_MOVES);
    frame.moves = moves.iter().map(|found| play.step(*found)).collect();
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
    fn step(&self, (letter, action): Move) -> Step {
        Step { action, ..self.scene.system.alphabet.step(letter) }
    }

    fn moves(&self) -> Vec<Move> {
        if self.is_fifo {
            return self
                .fifo
                .offers(&self.now)
                .filter(|(_, can)| *can)
                .map(|(it, _)| (it.letter, Some(it.action)))
                .collect();
        }
        let enabled = self
            .scene
            .system
            .enabled(&self.now.states, &mut Budget::new(u64::MAX));
        enabled
            .unwrap_or_default()
            .into_iter()
            .map(|letter| (letter, None))
            .collect()
    }

    /// The move that `step` asks for, if it is possible now.
    fn find(&self, step: &Step) -> Option<Move> {
        let system = self.scene.system;
        let actor = system.alphabet.role(if step.action == Some(Action::Receive) {
            &step.to
        } else {
            &step.from
        })?;
        let letters =
            system.offers(&self.now.states, actor).iter().map(|edge| edge.letter);
        let mut letters =
            letters.filter(|letter| system.alphabet.message(*letter).label == step.label);
        let is_possible = |letter: Letter| match step.action {
            Some(action) => {
                self.is_fifo
                    && self.fifo.after(&self.now, Event { letter, action }).is_some()
            }
            None => !self.is_fifo && system.is_enabled(&self.now.states, letter),
        };
        let is_exact = |letter: &Letter| self.step((*letter, step.action)) == *step;
        let letter = letters.clone().find(is_exact).or_else(|| {
            letters.find(|it| asks_for(step, &self.step((*it, step.action))))
        });
        letter
            .filter(|letter| is_possible(*letter))
            .map(|letter| (letter, step.action))
    }

    fn take(&mut self, (letter, action): Move) {
        for event in action.map_or_else(
            || Event::split(&[letter]),
            |action| vec![Event { letter, action }],
        ) {
            self.now = self
                .fifo
                .after(&self.now, event)
                .expect("the move was found possible");
            self.events.push(event);
        }
    }

    fn word(&self) -> Vec<Letter> {
        self.events
            .iter()
            .filter(|event| event.action == Action::Send)
            .map(|event| event.letter)
            .collect()
    }

    fn blocked(&self) -> Vec<(Step, String)> {
        let (system, alphabet) = (self.scene.system, &self.scene.system.alphabet);
        let reason = |event: Event, can: bool| {
            let ends = alphabet.ends(event.letter);
            let ([from, to], queue) = (
                ends.map(|role| alphabet.name(role)),
                &self.now.in_flight[self.now.channel(ends, alphabet)],
            );
            Some(match (self.is_fifo, event.action) {
                (true, _) if can => return None,
                (true, Action::Send) => {
                    format!("the channel is full at {}", self.fifo.bound)
                }
                (true, Action::Receive) => {
                    format!("{} comes first", alphabet.label(*queue.first()?))
                }
                _ if system.is_enabled(&self.now.states, event.letter) => return None,
                (false, Action::Send) => format!("{to} refuses"),
                (false, Action::Receive) => format!("{from} is not sending it"),
            })
        };
        let offers = self
            .fifo
            .offers(&self.now)
            .filter_map(|(event, can)| Some((event, reason(event, can)?)));
        let mut offers: Vec<(Event, String)> = offers.take(MOST_MOVES).collect();
        offers.sort_by_key(|(event, _)| event.action);
        offers
            .into_iter()
            .map(|(event, reason)| {
                (self.step((event.letter, self.is_fifo.then_some(event.action))), reason)
            })
            .collect()
    }

    fn judge(&self, frame: &mut Frame) {
        let (scene, alphabet, word) =
            (self.scene, &self.scene.system.alphabet, self.word());
        let is_final = self.fifo.is_final(&self.now);
        let is_deadlock = if self.is_fifo {
            self.fifo.is_deadlock(&self.now)
        } else {
            frame.moves.is_empty() && !is_final
        };
        frame.lost_after = match self.is_fifo {
            true => fifo_story::lost_after(scene, &self.events),
            false if scene.protocol.is_some() || is_deadlock => scene.lost_after(&word),
            false => None,
        };
        let is_accepted = |protocol| {
            Event::views(&self.events, alphabet).fit(
                protocol,
                alphabet,
                Extent::Whole,
                &mut Budget::new(STEPS),
            )
        };
        let accepted = scene
            .protocol
            .filter(|_| is_final && frame.lost_after.is_none())
            .map_or(Ok(true), is_accepted);
        let may_go_on = !frame.moves.is_empty();
        (frame.standing, frame.story) = match (frame.lost_after, accepted) {
            _ if is_deadlock && self.is_fifo => {
                (Standing::Deadlock, fifo_story::deadlock(scene, &self.now))
            }
            _ if is_deadlock => {
                (Standing::Deadlock, scene.deadlock(&word, &self.now.states))
            }
            (Some(_), _) | (_, Ok(false)) if self.is_fifo => {
                (Standing::Forbidden, vec![fifo_story::FORBIDDEN.to_owned()])
            }
            (Some(_), _) => (Standing::Forbidden, Vec::new()),
            (_, Ok(false)) => (Standing::Forbidden, vec![scene.stopped_early(&word)]),
            (_, Ok(true)) if is_final && may_go_on => {
                (Standing::Finished, vec!["Everyone may stop here, or go on.".to_owned()])
            }
            (_, Ok(true)) if is_final => {
                (Standing::Finished, vec!["Everyone is done.".to_owned()])
            }
            _ => (Standing::Running, Vec::new()),
        };
        if let Some(step) = frame.lost_after.filter(|_| !self.is_fifo) {
            frame.story.extend(scene.wrong_turn(&word[..step]));
        }
        if self.is_fifo && !may_go_on && !is_deadlock && !is_final {
            let full = list(
                frame
                    .blocked
                    .iter()
                    .filter(|(step, _)| step.action == Some(Action::Send))
                    .map(|(it, _)| code(it.message())),
                "or",
            );
            frame
                .story
                .push(format!("Only the bound on the channels holds {full} back, so this is no deadlock."));
        }
    }

    /// Those who are not done, or have a message that they cannot read.
    fn stuck(&self) -> Vec<crate::protocol::Role> {
        let system = self.scene.system;
        let mut stuck = waiting(system, &self.now.states);
        stuck.extend(
            self.now
                .in_flight
                .iter()
                .map(|letter| system.alphabet.ends(*letter)[1]),
        );
        stuck.sort_unstable();
        stuck.dedup();
        stuck
    }

    fn offers(&self, stuck: &[crate::protocol::Role], frame: &Frame) -> Vec<Offer> {
        let (system, alphabet) = (self.scene.system, &self.scene.system.alphabet);
        let offers = stuck.iter().flat_map(|role| {
            system
                .offers(&self.now.states, *role)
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
        let alphabet = &self.scene.system.alphabet;
        let all: std::collections::BTreeSet<_> = alphabet
            .letters()
            .filter(|_| self.is_fifo)
            .map(|it| alphabet.ends(it))
            .collect();
        let channels = all.iter().map(|ends| {
            let [from, to] = ends.map(|role| alphabet.name(role).to_owned());
            Channel {
                from,
                to,
                messages: self.now.in_flight[self.now.channel(*ends, alphabet)]
                    .iter()
                    .map(|it| alphabet.label(*it))
                    .collect(),
            }
        });
        channels
            .filter(|channel| all.len() <= FEW || !channel.messages.is_empty())
            .take(MOST_MOVES)
            .collect()
    }
}

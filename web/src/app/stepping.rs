//! Moving along a run. The page holds only the list of steps and a position; the worker
//! says what they mean.

use std::collections::VecDeque;

use gloo_timers::callback::Timeout;
use rendez::{Action, Network, Step};
use rendez_view::Request;

use super::{App, Msg, Pane};

const STEP_MS: u32 = 650;
/// A long counterexample is played faster, to take about this long.
const WHOLE_RUN_MS: u32 = 8_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum StepCommand {
    /// One of the moves on offer.
    Take(usize),
    /// On along the run; at its end, along the counterexample or by the first move.
    Forward,
    Back,
    Reset,
    End,
    Random,
    TogglePlay,
    ShowMe,
    /// The next step of what is playing.
    Tick,
}

/// Where a command leads: to a position, perhaps by a step that takes the place of the
/// rest of the run.
#[derive(PartialEq)]
pub struct Turn {
    position: usize,
    new_step: Option<Step>,
}

impl Turn {
    pub fn apply(&self, request: &mut Request) {
        if let Some(step) = &self.new_step {
            request.run.truncate(self.position - 1);
            request.run.push(step.clone());
        }
        request.position = self.position;
    }
}

#[derive(Default)]
pub struct Stepping {
    pub playing: Option<Playing>,
    timer: Option<Timeout>,
    /// These two chores wait until the step has been drawn.
    remembering: Option<Timeout>,
    guessing: Option<Timeout>,
    /// Commands asked for while the moves on offer were not yet known.
    queued: VecDeque<StepCommand>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Playing {
    /// To the end of the run.
    Run,
    AtRandom,
}

impl App {
    pub(super) fn stop_playing(&mut self) {
        self.stepping = Stepping::default();
    }

    pub(super) fn step(&mut self, command: StepCommand) {
        self.stepping.queued.push_back(command);
        self.resume_stepping();
    }

    pub(super) fn resume_stepping(&mut self) {
        while self.analysis.is_settled()
            && let Some(command) = self.stepping.queued.pop_front()
        {
            self.command(command);
        }
        self.stepping.guessing = Some(self.later(0, Msg::GuessNext));
    }

    /// The counterexample's steps, if the run so far is a start of them.
    pub(super) fn witness_ahead(&self) -> Option<&[Step]> {
        let position = self.analysis.drawn.as_ref()?.frame.position;
        self.analysis
            .fresh_report()?
            .witness
            .as_ref()?
            .run
            .strip_prefix(self.request.run.get(..position)?)
    }

    /// Where a command would lead, if anywhere.
    pub(super) fn turn(&self, command: StepCommand) -> Option<Turn> {
        let frame = &self
            .analysis
            .drawn
            .as_ref()
            .filter(|_| !self.analysis.is_broken)?
            .frame;
        let jump = |position: usize| {
            (position != frame.position).then_some(Turn { position, new_step: None })
        };
        let onward = self.request.run[..frame.length].get(frame.position);
        let witness = || {
            self.witness_ahead()?
                .first()
                .filter(|step| frame.moves.contains(step))
        };
        let next = match command {
            StepCommand::Take(number) => frame.moves.get(number),
            StepCommand::Forward => onward.or_else(witness).or(frame.moves.first()),
            StepCommand::Random => frame
                .moves
                .get((js_sys::Math::random() * frame.moves.len() as f64) as usize),
            StepCommand::Back => return jump(frame.position.saturating_sub(1)),
            StepCommand::Reset => return jump(0),
            StepCommand::End => return jump(frame.length),
            StepCommand::TogglePlay | StepCommand::ShowMe | StepCommand::Tick => None,
        };
        Some(Turn {
            position: frame.position + 1,
            new_step: Some(next?).filter(|_| next != onward).cloned(),
        })
    }

    fn command(&mut self, command: StepCommand) {
        let Some(drawn) =
            self.analysis.drawn.clone().filter(|_| !self.analysis.is_broken)
        else {
            return;
        };
        let frame = &drawn.frame;
        let playing = match (command, self.stepping.playing.take()) {
            (StepCommand::ShowMe, _) => return self.show_me(),
            (StepCommand::TogglePlay, None) if frame.position < frame.length => {
                Some(Playing::Run)
            }
            (StepCommand::TogglePlay, None) => Some(Playing::AtRandom),
            (StepCommand::Tick, Some(Playing::Run)) if frame.position == frame.length => {
                None
            }
            (StepCommand::Tick, playing) => playing,
            _ => None,
        };
        let Some(turn) = self.turn(match playing {
            Some(Playing::Run) => StepCommand::Forward,
            Some(Playing::AtRandom) => StepCommand::Random,
            None => command,
        }) else {
            return;
        };
        turn.apply(&mut self.request);
        if let Some(drawn) = self.analysis.prefetch.take(&turn) {
            self.analysis.drawn = Some(drawn);
            self.point(None);
        } else {
            self.show();
        }
        self.stepping.remembering = Some(self.later(0, Msg::Remember));
        self.play(playing.filter(|playing| {
            *playing == Playing::AtRandom || turn.position < frame.length
        }));
    }

    fn show_me(&mut self) {
        let Some(run) = self
            .analysis
            .fresh_report()
            .and_then(|report| Some(report.witness.as_ref()?.run.clone()))
        else {
            return;
        };
        if self.pane == Pane::Source {
            self.pane = Pane::Global;
        }
        let playing = (!run.is_empty()).then_some(Playing::Run);
        self.redraw(|request| (request.run, request.position) = (run, 0));
        self.play(playing);
    }

    fn play(&mut self, playing: Option<Playing>) {
        let hurry =
            if playing == Some(Playing::Run) { self.request.run.len() as u32 } else { 0 };
        self.stepping.playing = playing;
        self.stepping.timer = playing.map(|_| {
            self.later(
                STEP_MS.min(WHOLE_RUN_MS / hurry.max(1)),
                Msg::Step(StepCommand::Tick),
            )
        });
    }

    /// Carries the run over. A rendezvous is a send and its receive; a FIFO run has no
    /// such counterpart.
    pub(super) fn switch_network(&mut self, network: Network) {
        let request = &mut self.request;
        if std::mem::replace(&mut request.options.network, network) == network {
            return;
        }
        let halves = |step: &Step| {
            [Action::Send, Action::Receive].map(|action| {
                let mut half = step.clone();
                half.action = Some(action);
                half
            })
        };
        request.run = request
            .run
            .iter()
            .take(request.position)
            .filter(|_| network == Network::Fifo)
            .flat_map(halves)
            .collect();
        request.position = request.run.len();
    }
}

//! Moving along a run. The page holds only the list of steps and a position; the worker says what they mean.

use std::collections::VecDeque;

use gloo_timers::callback::Timeout;
use rendez::{Action, Network, Step};

use super::{App, Msg, Pane};

const STEP_MS: u32 = 650;
/// A long counterexample is played faster, to take about this long.
const WHOLE_RUN_MS: u32 = 8_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stride {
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

#[derive(Default)]
pub struct Stepping {
    pub playing: Option<Playing>,
    timer: Option<Timeout>,
    /// Strides asked for while the moves on offer were not yet known.
    queued: VecDeque<Stride>,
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

    pub(super) fn step(&mut self, stride: Stride) {
        self.stepping.queued.push_back(stride);
        self.resume_stepping();
    }

    pub(super) fn resume_stepping(&mut self) {
        while self.analysis.is_settled()
            && let Some(stride) = self.stepping.queued.pop_front()
        {
            self.stride(stride);
        }
    }

    /// The counterexample's steps, if the run so far is a start of them.
    pub(super) fn witness_ahead(&self) -> Option<&[Step]> {
        let position = self.analysis.scene.as_ref()?.frame.position;
        self.analysis.fresh_report()?.witness.as_ref()?.run.strip_prefix(self.request.run.get(..position)?)
    }

    fn stride(&mut self, stride: Stride) {
        let Some(scene) = self.analysis.scene.clone().filter(|_| !self.analysis.is_broken) else { return };
        let (frame, was_playing) = (&scene.frame, self.stepping.playing.take());
        let random = frame.moves.get((js_sys::Math::random() * frame.moves.len() as f64) as usize);
        let onward = self.request.run[..frame.length].get(frame.position);
        let witness =
            self.witness_ahead().and_then(<[Step]>::first).filter(|step| frame.moves.contains(step));
        let mode = if onward.is_some() { Playing::Run } else { Playing::AtRandom };
        let (next, playing) = match (stride, was_playing) {
            (Stride::Take(number), _) => (frame.moves.get(number), None),
            (Stride::Forward, _) => (onward.or(witness).or(frame.moves.first()), None),
            (Stride::Random, _) => (random, None),
            (Stride::TogglePlay, None) => (onward.or(random), Some(mode)),
            (Stride::Tick, Some(Playing::Run)) => (onward, was_playing),
            (Stride::Tick, Some(Playing::AtRandom)) => (random, was_playing),
            (Stride::Tick | Stride::TogglePlay, _) => (None, None),
            (Stride::Back, _) => {
                return self.redraw(|request| request.position = frame.position.saturating_sub(1));
            }
            (Stride::Reset, _) => return self.redraw(|request| request.position = 0),
            (Stride::End, _) => return self.redraw(|request| request.position = frame.length),
            (Stride::ShowMe, _) => return self.show_me(),
        };
        let Some(next) = next.cloned() else { return };
        let is_new = onward != Some(&next);
        self.redraw(|request| {
            if is_new {
                request.run.truncate(frame.position);
                request.run.push(next);
            }
            request.position = frame.position + 1;
        });
        self.play(
            playing.filter(|playing| *playing == Playing::AtRandom || frame.position + 1 < frame.length),
        );
    }

    fn show_me(&mut self) {
        let Some(run) =
            self.analysis.fresh_report().and_then(|report| Some(report.witness.as_ref()?.run.clone()))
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
        let hurry = if playing == Some(Playing::Run) { self.request.run.len() as u32 } else { 0 };
        self.stepping.playing = playing;
        self.stepping.timer =
            playing.map(|_| self.later(STEP_MS.min(WHOLE_RUN_MS / hurry.max(1)), Msg::Step(Stride::Tick)));
    }

    /// Carries the run over. A rendezvous is a send and its receive; a FIFO run has no such counterpart.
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

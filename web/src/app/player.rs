//! Moving along a run. The page holds only the list of steps and a position; the worker
//! says what they mean.

use std::collections::VecDeque;

use gloo_timers::callback::Timeout;
use rendez::{ItemReport, Step};
use rendez_view::{Frame, step_key};

use super::document::RunChange;
use crate::messages::{AnalysisMsg, Sender, StepCommand, StorageMsg};
use crate::properties::{Property, first_stranded};

const STEP_MS: u32 = 650;
/// A long counterexample is played faster, to take about this long.
const WHOLE_RUN_MS: u32 = 8_000;
const LIKELY: [StepCommand; 6] = [
    StepCommand::Forward,
    StepCommand::Back,
    StepCommand::Press(0),
    StepCommand::Press(1),
    StepCommand::Press(2),
    StepCommand::Reset,
];

/// Where the run stands, and where it can go.
pub struct Cursor<'a> {
    pub frame: &'a Frame,
    pub run: &'a [Step],
    /// The report whose counterexample Forward follows.
    pub report: Option<&'a ItemReport>,
}

/// What a run that the user has asked for is meant to show.
#[derive(Clone, Copy)]
pub enum Fault {
    /// It shows the counterexample, or else that somebody is stranded.
    OfVerdict,
    Lacks(Property),
}

impl Fault {
    pub fn run(self, report: &ItemReport) -> Option<Vec<Step>> {
        match self {
            Fault::OfVerdict => counterexample(report).map(<[Step]>::to_vec),
            Fault::Lacks(property) => Some(property.refutation(report)?.0),
        }
    }
}

/// The run of the report's witness, or else one that strands somebody.
fn counterexample(report: &ItemReport) -> Option<&[Step]> {
    let witness = report.witness.as_ref().map(|witness| &*witness.run);
    witness.or_else(|| Some(&first_stranded(report)?.run))
}

impl Cursor<'_> {
    /// The rest of the counterexample, if the run so far is a start of it.
    fn witness_ahead(&self) -> Option<&[Step]> {
        counterexample(self.report?)?.strip_prefix(self.run.get(..self.frame.position)?)
    }

    /// Whether the run has gone as far along the counterexample as it can.
    pub fn is_at_witness_end(&self) -> bool {
        let is_impossible =
            |next: &Step| !self.is_possible(next) && !self.frame.more_moves;
        self.witness_ahead()
            .is_some_and(|rest| rest.first().is_none_or(is_impossible))
    }

    /// Whether `step` can be taken. A step that only the bound holds back counts, since a
    /// counterexample may need fuller queues than the bound allows.
    fn is_possible(&self, step: &Step) -> bool {
        self.frame.moves.contains(step) || self.frame.held_back.contains(step)
    }

    /// Whether Forward has a run to follow: steps that were taken back, or the rest of the
    /// counterexample.
    pub fn has_course(&self) -> bool {
        self.frame.position < self.frame.length
            || self.witness_ahead().is_some() && !self.is_at_witness_end()
    }

    pub fn has_next(&self) -> bool {
        self.change(StepCommand::Forward, &[]).is_some()
    }

    pub fn likely_changes(&self) -> Vec<RunChange> {
        LIKELY
            .into_iter()
            .filter_map(|command| self.change(command, &[]))
            .collect()
    }

    /// Where a command would lead, if anywhere. `chosen` has the steps whose values the
    /// user has chosen.
    fn change(&self, command: StepCommand, chosen: &[Step]) -> Option<RunChange> {
        let Frame { position, length, ref moves, .. } = *self.frame;
        let jump = |to: usize| {
            (to != position).then_some(RunChange { position: to, new_step: None })
        };
        let onward = self.run.get(position).filter(|_| position < length);
        let witness =
            || self.witness_ahead()?.first().filter(|step| self.is_possible(step));
        let next = match command {
            StepCommand::Take(alike) => moves.get(self.frame.chosen(alike, chosen)),
            StepCommand::Press(number) => (self.frame.buttons().get(number))
                .and_then(|alike| moves.get(self.frame.chosen(*alike, chosen))),
            StepCommand::Forward | StepCommand::Next => {
                let first = || {
                    moves.get(self.frame.chosen(*self.frame.buttons().first()?, chosen))
                };
                onward.or_else(witness).or_else(first)
            }
            StepCommand::Random => {
                // A move is no likelier for having many values.
                let below =
                    |count: usize| (js_sys::Math::random() * count as f64) as usize;
                let buttons = self.frame.buttons();
                let alike = buttons.get(below(buttons.len()));
                alike.and_then(|alike| moves.get(alike.first + below(alike.count)))
            }
            StepCommand::Back | StepCommand::Previous => {
                return jump(position.saturating_sub(1));
            }
            StepCommand::Reset => return jump(0),
            StepCommand::End => return jump(length),
            StepCommand::TogglePlay
            | StepCommand::Choose(_)
            | StepCommand::ShowMe
            | StepCommand::Refute(_)
            | StepCommand::Tick => None,
        };
        let new_step = Some(next?).filter(|_| next != onward).cloned();
        Some(RunChange { position: position + 1, new_step })
    }
}

pub struct Player {
    /// What is playing, and the timer of its next step.
    playing: Option<(Playing, Timeout)>,
    /// Commands given while the moves on offer were not yet known.
    queued: VecDeque<StepCommand>,
    /// The fault that the user last asked to be shown.
    pub asked: Option<Fault>,
    /// For each message whose value the user has chosen, the step with that value.
    pub chosen: Vec<Step>,
    /// The timers for storing the tab's state and for drawing ahead. Both wait until the
    /// step has been drawn.
    remembering: Option<Timeout>,
    prefetching: Option<Timeout>,
    send: Sender,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Playing {
    /// The player follows the run to its end.
    Run,
    AtRandom,
}

impl Player {
    pub fn new(send: &Sender) -> Player {
        let (playing, queued, remembering, prefetching) = Default::default();
        Player {
            playing,
            queued,
            asked: None,
            chosen: Vec::new(),
            remembering,
            prefetching,
            send: send.clone(),
        }
    }

    pub fn is_playing(&self) -> bool {
        self.playing.is_some()
    }

    /// A headline and a sentence, if the run so far refutes the property that was asked
    /// about, or strands somebody.
    pub fn finding(&self, cursor: &Cursor) -> Option<(String, String)> {
        let (report, taken) = (cursor.report?, cursor.run.get(..cursor.frame.position)?);
        if let Some(Fault::Lacks(property)) = self.asked
            && let Some((run, text)) = property.refutation(report)
            && run == taken
        {
            return Some((format!("Not {}.", property.name()), text.to_owned()));
        }
        // Before the first step, the stepper says nothing unless it is asked.
        let stranding = report
            .stranded
            .as_ref()
            .filter(|_| !taken.is_empty() || self.asked.is_some())?;
        let here = stranding.found.iter().filter(|stranded| stranded.run == taken);
        let sentences: Vec<&str> = here.map(|stranded| &*stranded.text).collect();
        (!sentences.is_empty()).then(|| ("Left waiting.".to_owned(), sentences.join(" ")))
    }

    pub fn stop(&mut self) {
        *self = Player::new(&self.send);
    }

    pub fn enqueue(&mut self, command: StepCommand) {
        self.queued.push_back(command);
    }

    pub fn dequeue(&mut self) -> Option<StepCommand> {
        self.queued.pop_front()
    }

    pub fn prefetch_soon(&mut self) {
        self.prefetching = Some(self.send.after(0, AnalysisMsg::Prefetch));
    }

    /// Starts or stops playing as the command says, and gives the change to make.
    pub fn carry_out(
        &mut self,
        command: StepCommand,
        cursor: &Cursor,
    ) -> Option<RunChange> {
        let Frame { position, length, .. } = *cursor.frame;
        if let StepCommand::Choose(number) = command {
            let step = cursor.frame.moves.get(number)?;
            self.chosen.retain(|other| step_key(other) != step_key(step));
            self.chosen.push(step.clone());
        }
        let playing = match (command, self.playing.take()) {
            (StepCommand::TogglePlay, None) if position < length => Some(Playing::Run),
            (StepCommand::TogglePlay, None) => Some(Playing::AtRandom),
            (StepCommand::Tick, Some((Playing::Run, _))) if position == length => None,
            (StepCommand::Tick, Some((playing, _))) => Some(playing),
            _ => None,
        };
        let change = cursor.change(
            match playing {
                Some(Playing::Run) => StepCommand::Forward,
                Some(Playing::AtRandom) => StepCommand::Random,
                None => command,
            },
            &self.chosen,
        )?;
        self.remembering = Some(self.send.after(0, StorageMsg::Remember));
        match playing {
            Some(Playing::Run) if change.position < length => self.play_run(cursor.run),
            Some(Playing::AtRandom) => self.play(Playing::AtRandom, STEP_MS),
            Some(Playing::Run) | None => {}
        }
        Some(change)
    }

    /// Plays on to the end of the run.
    pub fn play_run(&mut self, run: &[Step]) {
        match WHOLE_RUN_MS.checked_div(run.len() as u32) {
            Some(share) => self.play(Playing::Run, share.min(STEP_MS)),
            None => self.playing = None,
        }
    }

    fn play(&mut self, playing: Playing, milliseconds: u32) {
        self.playing = Some((playing, self.send.after(milliseconds, StepCommand::Tick)));
    }
}

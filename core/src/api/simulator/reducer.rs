//! Steps a process through its reductions.

use std::fmt;

use super::{IllegalMove, Standing};
use crate::analysis::process::reduce::Running;
use crate::api::handles::Process;
use crate::model::program::Program;
use crate::model::run::{Network, Step};

/// A run of a [`Process`], to extend one reduction at a time. It ignores types, so an
/// ill-typed process runs too.
///
/// ```
/// use rendez::{Document, Reducer, Standing};
///
/// let document = Document::parse("process P = new x y : !int in x!(6 * 7) | y?(n);", None);
/// let mut run = Reducer::new(document.process("P").unwrap());
/// let step = run.steps().remove(0);
/// assert_eq!(step.payload, ["42"]);
/// run.take_step(&step)?;
/// assert_eq!(run.standing(), Standing::Complete);
/// # Ok::<(), rendez::IllegalMove>(())
/// ```
pub struct Reducer<'d> {
    process: Process<'d>,
    program: Program<'d>,
    running: Running<'d>,
    history: Vec<Step>,
}

impl<'d> Reducer<'d> {
    /// The empty run, under rendezvous.
    pub fn new(process: Process<'d>) -> Self {
        Reducer::on(process, Network::Rendezvous)
    }

    /// The empty run on `network`. Each session has that network's queues, with no bound.
    ///
    /// ```
    /// use rendez::{Action, Document, Network, Reducer};
    ///
    /// let document = Document::parse("process P = new x y : !int in x!(1) | y?(n);", None);
    /// let mut run = Reducer::on(document.process("P").unwrap(), Network::Fifo);
    /// let send = run.steps().remove(0);
    /// assert_eq!(send.action, Some(Action::Send));
    /// run.take_step(&send)?;
    /// assert_eq!(run.in_flight()[0].payload, ["1"]);
    /// # Ok::<(), rendez::IllegalMove>(())
    /// ```
    pub fn on(process: Process<'d>, network: Network) -> Self {
        let program =
            Program::new(&process.document.model).expect("the process was read");
        let (running, _) = program.start(process.item, network);
        Reducer { process, program, running, history: Vec::new() }
    }

    /// The network that it runs on.
    pub fn network(&self) -> Network {
        self.running.network
    }

    /// The messages that have been sent and not received, session by session, and oldest
    /// first within each. None has an [`action`](Step::action).
    pub fn in_flight(&self) -> Vec<Step> {
        let messages = self.running.in_flight();
        messages
            .map(|(session, posted)| self.running.posted_step(session, posted))
            .collect()
    }

    /// The reductions that can happen now.
    pub fn steps(&self) -> Vec<Step> {
        self.running.steps(&self.program).map(|(_, step)| step).collect()
    }

    /// Makes one of [`Reducer::steps`], as a [`Witness`](crate::Witness) has it. Over
    /// queues it also takes a whole message of a run under rendezvous, as its send and then
    /// its receive. Any other step changes nothing.
    pub fn take_step(&mut self, step: &Step) -> Result<(), IllegalMove> {
        let found = self.running.find_step(&|possible| possible == step, &self.program);
        for (reduction, step) in
            found.ok_or_else(|| IllegalMove(Box::new(step.clone())))?
        {
            self.running.reduce(&reduction, &self.program);
            self.history.push(step);
        }
        Ok(())
    }

    /// The steps so far.
    pub fn history(&self) -> &[Step] {
        &self.history
    }

    /// [`Standing::Running`] while there is a step. After that, [`Standing::Deadlock`] if
    /// a thread is stuck or a message is left, and otherwise [`Standing::Complete`].
    pub fn standing(&self) -> Standing {
        if self.running.reductions(&self.program).next().is_some() {
            Standing::Running
        } else if self.running.is_stuck(self.process.is_well_typed, &self.program) {
            Standing::Deadlock
        } else {
            Standing::Complete
        }
    }

    /// Whether a thread has stopped at an expression with no value, such as `1 / 0`.
    pub fn has_failed(&self) -> bool {
        self.running.has_failure()
    }
}

impl fmt::Debug for Reducer<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Reducer")
            .field("process", &self.process)
            .field("history", &self.history)
            .finish()
    }
}

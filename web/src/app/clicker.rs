//! When a clicker has come to the end of a run. Many runs could go on for ever, so one
//! also ends where its counterexample does, or where it has been before.

use rendez::Step;
use rendez_view::Frame;

use super::player::Cursor;

/// A run that keeps reaching new states, as a counter does, ends after this many steps.
const LONGEST_RUN: usize = 50;

#[derive(Default)]
pub struct Clicker {
    /// The state after each number of steps of the run, if it was on the screen.
    states: Vec<Option<String>>,
    /// A run that is known to have ended, because the clicker went on from it before.
    ended: Vec<Step>,
}

impl Clicker {
    /// A clicker that has come back to `ended`.
    pub fn returning_to(ended: Vec<Step>) -> Clicker {
        Clicker { states: Vec::new(), ended }
    }

    /// Notes where the run stands, and says whether it has ended.
    pub fn has_ended(&mut self, cursor: &Cursor) -> bool {
        let position = cursor.frame.position;
        let state = Some(state(cursor.frame));
        self.states.resize(position, None);
        let has_come_round = self.states.contains(&state);
        self.states.push(state);
        let is_known_end = cursor.is_at_witness_end() || cursor.run == self.ended;
        !cursor.has_next()
            || !cursor.has_course()
                && (has_come_round
                    || position > 0 && is_known_end
                    || position >= LONGEST_RUN)
    }
}

/// All that the frame shows of the present state, and nothing of how the run got there.
fn state(frame: &Frame) -> String {
    let nodes = frame
        .locals
        .iter()
        .chain(&frame.globals)
        .flat_map(|graph| &graph.nodes);
    let current =
        Vec::from_iter(nodes.filter(|node| node.is_current).map(|node| node.state));
    let types = frame.locals.is_empty().then_some(&frame.local_types);
    let threads = Vec::from_iter(frame.threads.iter().map(|thread| &thread.branches));
    serde_json::to_string(&(&frame.moves, &frame.queues, current, types, threads))
        .expect("a frame holds only strings and numbers")
}

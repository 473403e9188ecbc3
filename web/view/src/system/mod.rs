//! The frame of a protocol or a system, on any network.

mod pictures;
mod queues;

use rendez::playground::{Diagram, Values, code, list};
use rendez::{Obstacle, Participant, Simulator, Step, System};

use crate::chart::{column, last_rows};
use crate::values::{Offered, merged_steps};
use crate::{Frame, MOST_AUTOMATA, MOST_MOVES, Offer, Request, Standing};

/// Replays the run and describes where it stands. The bound limits only the moves on
/// offer and not the run itself, because a counterexample may need fuller queues.
pub fn frame(
    system: System,
    diagram: Option<Diagram>,
    request: &Request,
    is_binary: bool,
) -> Frame {
    let bound = request.options.bound.max(1) as usize;
    let mut run = Simulator::new(system, request.options.network);
    let length = request
        .run
        .iter()
        .take_while(|step| run.take_step(step).is_ok())
        .count();
    let onward = run.history().nth(request.position);
    run.truncate(request.position);
    let steps: Vec<Step> = run.history().map(|step| step.to_step()).collect();

    let (queues, status) = (run.queues(), run.status());
    let full: Vec<_> =
        queues.iter().filter(|queue| queue.contents.len() >= bound).collect();
    let (held_back, moves): (Vec<_>, Vec<_>) = run
        .moves()
        .into_iter()
        .partition(|next| Some(*next) != onward && queues::joins(*next, &full));
    let values = Values::of_system(system);
    let [Offered { moves, buttons, has_more }, Offered { moves: held_back, .. }] =
        [moves, held_back].map(|moves| {
            Offered::new(values, moves, |next| (next.action(), next.message()))
        });
    let waiting = merged_steps(values, held_back.iter().map(|send| (*send, ())));
    let waiting: Vec<Step> = waiting.into_iter().map(|(send, ())| send).collect();
    let roles = system.participants().filter(|role| {
        system.participants().len() <= MOST_AUTOMATA || status.stuck.contains(role)
    });
    let (chart, first_row) = last_rows(roles.map(|role| (None, role.name())), &steps);
    let mut frame = Frame {
        is_binary,
        length,
        position: steps.len(),
        standing: match status.standing {
            rendez::Standing::Complete => Standing::Finished,
            rendez::Standing::Deadlock => Standing::Deadlock,
            rendez::Standing::Forbidden => Standing::Forbidden,
            rendez::Standing::Unread => Standing::Unread,
            _ => Standing::Running,
        },
        lost_after: status.lost_after,
        explanation: status.explanation,
        moves: moves.iter().map(|next| next.to_step()).collect(),
        alike: buttons,
        more_moves: has_more,
        blocked: blocked(&run),
        at_bound: at_bound(&waiting, bound),
        held_back: held_back.iter().map(|send| send.to_step()).collect(),
        chart,
        first_row,
        protocol: diagram.map(|diagram| crate::protocol::chart(diagram, &run, &moves)),
        unread: status.unread,
        queues: queues::shown(&queues),
        ..Frame::default()
    };
    frame.explanation.extend(remark(&frame, &waiting));
    frame.offers = offers(&run, &status.stuck, &frame);
    pictures::draw(run, &moves, &status.stuck, request, &mut frame);
    frame
}

/// A sentence on a run that is complete, or that only the bound holds up.
fn remark(frame: &Frame, held_back: &[Step]) -> Option<String> {
    match (frame.standing, frame.moves.is_empty()) {
        (Standing::Finished, true) => Some("Everyone is done.".to_owned()),
        (Standing::Finished, false) => {
            Some("Everyone may stop here, or go on.".to_owned())
        }
        (_, false) => None,
        (_, true) => remark_on_bound(held_back),
    }
}

/// A sentence on a run that has no move but these sends, if there are any.
pub fn remark_on_bound(held_back: &[Step]) -> Option<String> {
    let sends = list(held_back.iter().map(|send| code(send.message())), "or");
    (!sends.is_empty())
        .then(|| format!("Only the bound holds {sends} back, so this is no deadlock."))
}

/// Each of the sends that are `held_back`, with the reason.
pub fn at_bound(held_back: &[Step], bound: usize) -> Vec<(Step, String)> {
    let with_reason = |send: &Step| (send.clone(), format!("the bound is {bound}"));
    held_back.iter().map(with_reason).collect()
}

fn blocked(run: &Simulator) -> Vec<(Step, String)> {
    let offers = run.blocked().filter_map(|blocked| {
        let message = blocked.offered.message();
        let receives = message.receiver() == blocked.participant;
        let reason = match blocked.obstacle {
            Obstacle::Behind(first) if first.sender() == message.sender() => {
                format!("{} comes first", first.to_step().message())
            }
            Obstacle::Behind(first) => {
                format!("{}'s {} comes first", first.sender(), first.to_step().message())
            }
            Obstacle::Partner(other) if receives => format!("{other} is not sending it"),
            Obstacle::Partner(other) => format!("{other} refuses"),
            _ => return None,
        };
        Some((blocked.offered, (receives, reason)))
    });
    let offers = merged_steps(Values::of_system(run.system()), offers).into_iter();
    let offers = offers.map(|(step, (receives, reason))| (receives, step, reason));
    let mut offers: Vec<_> = offers.take(MOST_MOVES).collect();
    offers.sort_by_cached_key(|(receives, ..)| *receives);
    offers.into_iter().map(|(_, step, reason)| (step, reason)).collect()
}

fn offers(run: &Simulator, stuck: &[Participant], frame: &Frame) -> Vec<Offer> {
    let blocked = run.blocked().filter(|blocked| stuck.contains(&blocked.participant));
    let offers = blocked.map(|blocked| (blocked.offered, blocked.participant.name()));
    let offers = merged_steps(Values::of_system(run.system()), offers).into_iter();
    let drawn = offers.filter_map(|(step, owner)| {
        let sends = step.from == owner;
        let partner = if sends { &step.to } else { &step.from };
        let [owner, partner] =
            [owner, partner].map(|role| column(&frame.chart, None, role));
        Some(Offer {
            owner: owner?,
            partner: partner?,
            sends,
            label: step.message(),
        })
    });
    drawn.take(MOST_AUTOMATA).collect()
}

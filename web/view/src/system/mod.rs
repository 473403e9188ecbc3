//! The frame of a protocol or a system, on any network.

mod pictures;

use rendez::playground::{code, list};
use rendez::{Obstacle, Participant, Simulator, Step, System};

use crate::chart::{column, last_rows};
use crate::{Channel, Frame, MOST_AUTOMATA, MOST_MOVES, Offer, Request, Standing};

pub fn frame(system: System, request: &Request) -> Frame {
    let bound = request.options.bound.max(1) as usize;
    let mut run = Simulator::with_bound(system, request.options.network, bound);
    let length = request
        .run
        .iter()
        .take_while(|step| run.take_step(step).is_ok())
        .count();
    run.truncate(request.position);
    let steps: Vec<Step> = run.history().map(|it| it.to_step()).collect();

    let (mut moves, status) = (run.moves(), run.status());
    let more_moves = moves.len() > MOST_MOVES;
    moves.truncate(MOST_MOVES);
    let roles = system.participants().filter(|it| {
        system.participants().len() <= MOST_AUTOMATA || status.stuck.contains(it)
    });
    let (chart, first_row) = last_rows(roles.map(|it| (None, it.name())), &steps);
    let mut frame = Frame {
        length,
        position: steps.len(),
        standing: match status.standing {
            rendez::Standing::Complete => Standing::Finished,
            rendez::Standing::Deadlock => Standing::Deadlock,
            rendez::Standing::Forbidden | rendez::Standing::Unread => Standing::Forbidden,
            _ => Standing::Running,
        },
        lost_after: status.lost_after,
        explanation: status.explanation,
        moves: moves.iter().map(|it| it.to_step()).collect(),
        more_moves,
        blocked: blocked(&run, bound),
        chart,
        first_row,
        channels: channels(&run),
        ..Frame::default()
    };
    frame.explanation.extend(remark(&run, &frame));
    frame.offers = offers(&run, &status.stuck, &frame);
    pictures::draw(run, &moves, &status.stuck, request, &mut frame);
    frame
}

/// What there is to say besides what went wrong.
fn remark(run: &Simulator, frame: &Frame) -> Option<String> {
    match (frame.standing, frame.moves.is_empty()) {
        (Standing::Finished, true) => Some("Everyone is done.".to_owned()),
        (Standing::Finished, false) => {
            Some("Everyone may stop here, or go on.".to_owned())
        }
        (_, false) => None,
        (_, true) => {
            let held_back = run.blocked().filter(|it| it.obstacle == Obstacle::Full);
            let sends =
                list(held_back.map(|it| code(it.offered.to_step().message())), "or");
            (!sends.is_empty()).then(|| format!("Only the bound on the channels holds {sends} back, so this is no deadlock."))
        }
    }
}

fn blocked(run: &Simulator, bound: usize) -> Vec<(Step, String)> {
    let offers = run.blocked().filter_map(|blocked| {
        let receives = blocked.offered.message().receiver() == blocked.participant;
        let reason = match blocked.obstacle {
            Obstacle::Full => format!("the channel is full at {bound}"),
            Obstacle::Behind(first) => {
                format!("{} comes first", first.to_step().message())
            }
            Obstacle::Partner(other) if receives => format!("{other} is not sending it"),
            Obstacle::Partner(other) => format!("{other} refuses"),
            _ => return None,
        };
        Some((receives, blocked.offered.to_step(), reason))
    });
    let mut offers: Vec<(bool, Step, String)> = offers.take(MOST_MOVES).collect();
    offers.sort_by_key(|(receives, ..)| *receives);
    offers.into_iter().map(|(_, step, reason)| (step, reason)).collect()
}

fn offers(run: &Simulator, stuck: &[Participant], frame: &Frame) -> Vec<Offer> {
    let blocked = run.blocked().filter(|it| stuck.contains(&it.participant));
    let drawn = blocked.filter_map(|blocked| {
        let message = blocked.offered.message();
        let sends = message.sender() == blocked.participant;
        let partner = if sends { message.receiver() } else { message.sender() };
        let [owner, partner] = [blocked.participant, partner]
            .map(|it| column(&frame.chart, None, it.name()));
        Some(Offer {
            owner: owner?,
            partner: partner?,
            sends,
            label: message.to_step().message(),
        })
    });
    drawn.take(MOST_AUTOMATA).collect()
}

/// Every queue if there are few, and otherwise those that hold something.
fn channels(run: &Simulator) -> Vec<Channel> {
    const FEW: usize = 6;
    let queues = run.queues();
    let shown = queues
        .iter()
        .filter(|it| queues.len() <= FEW || !it.contents.is_empty());
    shown
        .take(MOST_MOVES)
        .map(|queue| Channel {
            from: queue.sender.map(|it| it.name().to_owned()).unwrap_or_default(),
            to: queue.receiver.name().to_owned(),
            messages: queue.contents.iter().map(|it| it.to_step().message()).collect(),
        })
        .collect()
}

//! Why a run of a window's projections goes wrong. The window lacks paths that the protocol
//! has, so each finding here rests on the written protocol alone.

use super::departure::clashing_steps;
use super::{Explanation, Finding, Remainder};
use crate::base::budget::{Bounded, Budget};
use crate::model::elaboration::Follower;
use crate::model::network::{Move, Run};
use crate::model::protocol::membership::{Extent, Views, first_loss};

/// What is wrong with `run`, if the written protocol is certain to forbid it. Each question
/// may take `steps`.
pub fn forbidden(follower: &mut Follower, run: &Run, steps: u64) -> Option<Explanation> {
    let start = [follower.start()];
    let mut refuses = |views: &Views, extent| {
        follower.allows(&start, views, extent, &mut Budget::new(steps)) == Some(false)
    };
    let views = |length: usize| run.views_in_order(|step| step < length, |_| true);
    let length = run.moves().len();
    let lost_after =
        first_loss(length, |length| Ok(refuses(&views(length), Extent::Prefix)));
    let Some(step) = lost_after.ok()?.and_then(|length| length.checked_sub(1)) else {
        let findings = vec![Finding::StopsEarly(Remainder::Unknown)];
        return (run.is_complete() && refuses(&views(length), Extent::Whole))
            .then_some(Explanation { lost_after: None, findings });
    };
    let (alphabet, taken) = (run.semantics.alphabet(), run.moves()[step]);
    let [from, to] = alphabet.ends(taken.letter());
    let comes_back =
        |send: &usize| alphabet.ends(run.moves()[*send].letter()) == [to, from];
    let unposted = run.views_in_order(|at| at <= step, |at| at != step);
    let finding = match (taken, run.in_flight_before(step).find(comes_back)) {
        (Move::Send(_), Some(earlier)) => Finding::Crossing([earlier, step]),
        (Move::Receive(_), _) => Finding::OutOfOrder(step),
        _ if !refuses(&unposted, Extent::Prefix) => Finding::OutOfOrder(step),
        _ => {
            let mut agrees = |views: &Views, _: &mut Budget| -> Bounded<bool> {
                Ok(!refuses(views, Extent::Prefix))
            };
            match clashing_steps(run, step, &mut agrees, &mut Budget::new(steps)) {
                Ok(after) => Finding::NotAllowed { step, after },
                Err(_) => {
                    return Some(Explanation {
                        lost_after: Some(step + 1),
                        findings: Vec::new(),
                    });
                }
            }
        }
    };
    Some(Explanation {
        lost_after: Some(step + 1),
        findings: vec![finding],
    })
}

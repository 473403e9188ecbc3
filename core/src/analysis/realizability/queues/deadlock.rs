//! Whether a system with no protocol can deadlock over queues, which is undecidable.
//!
//! Three things can prove that it cannot. One is a participant that can always send.
//! Another is a search by stubborn sets that the bound never holds back. Where each local
//! state talks to one partner in one direction, any one participant that can move is such
//! a set, so over FIFO this covers the bounded argument of Lange and Yoshida
//! (k-multiparty compatibility). The last is that eager runs reach no deadlock and have
//! no crossing.

use super::{Open, Outcome, SHORT_SEARCH_STEPS, eager};
use crate::analysis::realizability::{Method, Witness, WitnessKind};
use crate::base::budget::{Bounded, Budget, side_share};
use crate::model::network::search::{Halts, Order};
use crate::model::network::{Move, Run, Semantics};
use crate::model::system::System;

pub fn deadlock_freedom(semantics: Semantics, steps: u64) -> Outcome {
    if has_endless_sender(semantics.system) {
        return Outcome::Holds(Method::EndlessSender);
    }
    let refuted = |method, run: Vec<Move>| {
        let unbounded = Semantics::new(semantics.system, semantics.network);
        match Run::of(unbounded, &run).is_some_and(|run| run.is_deadlock()) {
            true => Outcome::Fails(method, Witness { kind: WitnessKind::Deadlock, run }),
            false => Outcome::Unknown(Open::Bound),
        }
    };
    let short = &mut Budget::new(side_share(steps).min(SHORT_SEARCH_STEPS));
    let nearest = semantics
        .nearest(&semantics.initial(), short, |now, _, _| Ok(semantics.is_deadlock(now)));
    if let Ok(Some(run)) = nearest {
        return refuted(Method::FifoSearch, run);
    }
    // The whole deadlocks just if every group can halt, and one of them in a deadlock.
    let (groups, mut budget) = (semantics.system.groups(), Budget::new(steps));
    let (mut run, mut is_stuck, mut may_be_stuck) = (Some(Vec::new()), false, false);
    let (mut costliest, mut open) = (Method::FifoSearch, Open::Bound);
    for (done, group) in groups.iter().enumerate() {
        let share = budget.half_unless_last(done + 1 == groups.len());
        let own = Semantics { system: &group.system, ..semantics };
        let (method, halts) = budget
            .slice(share, |slice| group_halts(own, slice))
            .unwrap_or_else(|limit| {
                open = Open::Limit(limit);
                (costliest, Halts::default())
            });
        is_stuck |= halts.deadlock.is_some();
        may_be_stuck |= !halts.is_exhaustive;
        costliest = costliest.max(method);
        match (halts.deadlock.or(halts.finish), &mut run) {
            (None, _) if halts.is_exhaustive => return Outcome::Holds(method),
            (None, _) => run = None,
            (Some(halt), Some(run)) => run.extend(
                halt.into_iter().map(|step| step.map(|letter| group.lift(letter))),
            ),
            (Some(_), None) => {}
        }
    }
    match run.filter(|_| is_stuck) {
        Some(run) => refuted(costliest, run),
        None if may_be_stuck => Outcome::Unknown(open),
        None => Outcome::Holds(costliest),
    }
}

fn has_endless_sender(system: &System) -> bool {
    system.alphabet.roles().any(|role| {
        let local = system.local(role);
        local.states().all(|state| {
            local
                .edges(state)
                .iter()
                .any(|edge| system.alphabet.ends(edge.letter)[0] == role)
        })
    })
}

fn group_halts(semantics: Semantics, budget: &mut Budget) -> Bounded<(Method, Halts)> {
    let is_settled = |halts: &Halts| halts.deadlock.is_some() || halts.is_exhaustive;
    let searched = budget.slice(budget.half(), |slice| {
        semantics.halts(&semantics.initial(), Order::Breadth, slice)
    });
    if searched.as_ref().is_ok_and(is_settled) {
        return Ok((Method::FifoSearch, searched?));
    }
    let eager = eager::halts(Semantics::new(semantics.system, semantics.network), budget);
    if eager.as_ref().is_ok_and(is_settled) {
        return Ok((Method::EagerRuns, eager?));
    }
    eager.and(searched).map(|halts| (Method::FifoSearch, halts))
}

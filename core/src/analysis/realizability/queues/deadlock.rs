//! Whether a system with no protocol can deadlock over queues, which is undecidable.
//!
//! Four things can prove that it cannot. One is a participant that can always send.
//! Another is a search by stubborn sets that the bound never holds back. Where each local
//! state talks to one partner in one direction, any one participant that can move is such
//! a set, so over FIFO this covers the bounded argument of Lange and Yoshida
//! (k-multiparty compatibility). The third is that eager runs reach no deadlock and have
//! no crossing, and the fourth that the abstraction of queues has no deadlock. If all fail,
//! the search raises its bound for as long as the budget lasts.

use super::{Open, Outcome, eager, short_budget};
use crate::analysis::realizability::{Method, Witness, WitnessKind};
use crate::base::budget::{Bounded, Budget, Exhausted};
use crate::model::network::abstraction::AbstractHalts;
use crate::model::network::search::{Halts, Order};
use crate::model::network::{Move, Run, Semantics};
use crate::model::system::System;

/// What is known of the ways in which one group of participants can halt.
struct GroupHalts {
    method: Method,
    halts: Halts,
    /// Why a halt that was not found may exist all the same.
    open: Option<Open>,
    /// Whether it is proved that there is no deadlock.
    is_deadlock_free: bool,
}

pub fn deadlock_freedom(semantics: Semantics, steps: u64) -> Outcome {
    if has_endless_sender(semantics.system) {
        return Outcome::Holds(Method::EndlessSender);
    }
    let refuted = |method, run: Vec<Move>| {
        let unbounded = Semantics::new(semantics.system, semantics.network);
        match Run::of(unbounded, &run).is_some_and(|run| run.is_deadlock()) {
            true => Outcome::Fails(method, Witness { kind: WitnessKind::Deadlock, run }),
            false => Outcome::Unknown(Open::Limit(Exhausted::Steps)),
        }
    };
    let short = &mut short_budget(steps);
    let nearest = semantics
        .nearest(&semantics.initial(), short, |now, _, _| Ok(semantics.is_deadlock(now)));
    if let Ok(Some(run)) = nearest {
        return refuted(Method::FifoSearch, run);
    }
    // The whole deadlocks just if every group can halt, and one of them in a deadlock.
    let (groups, mut budget) = (semantics.system.groups(), Budget::new(steps));
    let (mut run, mut is_stuck, mut may_be_stuck) = (Some(Vec::new()), false, false);
    let (mut costliest, mut open) = (Method::FifoSearch, None);
    for (done, group) in groups.iter().enumerate() {
        let share = budget.half_unless_last(done + 1 == groups.len());
        let own = Semantics { system: &group.system, ..semantics };
        let needs_finish = groups.len() > 1;
        let found = budget.slice(share, |slice| group_halts(own, needs_finish, slice));
        is_stuck |= found.halts.deadlock.is_some();
        may_be_stuck |= !found.is_deadlock_free;
        (costliest, open) = (costliest.max(found.method), open.or(found.open));
        match (found.halts.deadlock.or(found.halts.finish), &mut run) {
            (None, _) if found.open.is_none() => return Outcome::Holds(found.method),
            (None, _) => run = None,
            (Some(halt), Some(run)) => run.extend(
                halt.into_iter().map(|step| step.map(|letter| group.lift(letter))),
            ),
            (Some(_), None) => {}
        }
    }
    match (run.filter(|_| is_stuck), open.filter(|_| may_be_stuck)) {
        (Some(run), _) => refuted(costliest, run),
        (None, Some(open)) => Outcome::Unknown(open),
        (None, None) => Outcome::Holds(costliest),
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

/// Tries each method in turn. If another group may deadlock, then this one `needs_finish`:
/// it matters whether it can halt at all.
fn group_halts(
    semantics: Semantics,
    needs_finish: bool,
    budget: &mut Budget,
) -> GroupHalts {
    let lanes = semantics.lanes(budget);
    let search = |semantics: Semantics, budget: &mut Budget| {
        semantics.halts(&semantics.initial(), Order::Breadth, &lanes, budget)
    };
    let mut searched =
        match settled(budget.slice(budget.half(), |half| search(semantics, half))) {
            Ok(halts) => return GroupHalts::settled(Method::FifoSearch, halts),
            Err(searched) => searched,
        };
    let unbounded = Semantics::new(semantics.system, semantics.network);
    let eager =
        budget.slice(budget.three_quarters(), |slice| eager::halts(unbounded, slice));
    if let Ok(halts) = settled(eager) {
        return GroupHalts::settled(Method::EagerRuns, halts);
    }
    let abstracted =
        budget.slice(budget.half(), |half| semantics.abstract_halts(&lanes, half));
    if abstracted == Ok(AbstractHalts::Never) {
        return GroupHalts::settled(Method::QueueAbstraction, Halts::default());
    }
    let is_deadlock_free = abstracted == Ok(AbstractHalts::OnlyFinished);
    let (mut raised, mut finish, mut passed) = (semantics, None, None);
    let open = loop {
        match searched {
            Ok(halts) => (finish, passed) = (finish.or(halts.finish), Some(raised.bound)),
            Err(limit) => {
                break Some(
                    passed.map_or(Open::Limit(limit), |bound| Open::Bound(bound, limit)),
                );
            }
        }
        if is_deadlock_free && (finish.is_some() || !needs_finish) {
            break None;
        }
        raised = raised.with_greater_bound();
        searched = match settled(search(raised, budget)) {
            Ok(halts) => return GroupHalts::settled(Method::FifoSearch, halts),
            Err(searched) => searched,
        };
    };
    GroupHalts {
        method: if is_deadlock_free {
            Method::QueueAbstraction
        } else {
            Method::FifoSearch
        },
        halts: Halts { finish, ..Halts::default() },
        open,
        is_deadlock_free,
    }
}

/// The halts if they leave nothing open, and otherwise the attempt as it was.
fn settled(attempt: Bounded<Halts>) -> Result<Halts, Bounded<Halts>> {
    match attempt {
        Ok(halts) if halts.deadlock.is_some() || halts.is_exhaustive => Ok(halts),
        open => Err(open),
    }
}

impl GroupHalts {
    fn settled(method: Method, halts: Halts) -> Self {
        GroupHalts {
            method,
            is_deadlock_free: halts.deadlock.is_none(),
            halts,
            open: None,
        }
    }
}

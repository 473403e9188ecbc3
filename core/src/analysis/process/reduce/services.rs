//! How a session of a service opens: in one step on every network, when a different thread
//! offers each participant and not all of them are replicated.

use std::collections::BTreeMap;

use super::super::evaluate::Datum;
use super::reductions::Place;
use super::session::numbered;
use super::{Effects, Reduction, Running, ThreadId};
use crate::model::program::{Program, Seat, Term};
use crate::model::run::Step;
use crate::syntax::tree::JoinWord;

/// The threads that offer to take one seat.
#[derive(Default)]
struct Offers {
    once: Vec<ThreadId>,
    replicated: Vec<ThreadId>,
}

/// Every way to take one thread from each list, lazily.
fn combinations(lists: Vec<Vec<ThreadId>>) -> impl Iterator<Item = Reduction> {
    let first = lists
        .iter()
        .all(|list| !list.is_empty())
        .then(|| vec![0; lists.len()]);
    let mut next: Option<Vec<usize>> = first;
    std::iter::from_fn(move || {
        let mut chosen = next.take()?;
        let places = lists.iter().zip(&chosen).map(|(list, at)| (list[*at], 0)).collect();
        if let Some(last) =
            (0..lists.len()).rfind(|at| chosen[*at] + 1 < lists[*at].len())
        {
            chosen[last] += 1;
            chosen[last + 1..].fill(0);
            next = Some(chosen);
        }
        Some(Reduction::Open(places))
    })
}

impl<'a> Running<'a> {
    /// The openings that can happen, lazily, since there may be exponentially many.
    pub(super) fn openings(
        &self,
        program: &Program<'a>,
    ) -> impl Iterator<Item = Reduction> + use<> {
        let mut seats: BTreeMap<Seat, Offers> = BTreeMap::new();
        for thread in &self.threads {
            let Some(seat) = program.seat(thread.term) else { continue };
            let offers = seats.entry(seat).or_default();
            match program.is_replicated(thread.term) {
                true => offers.replicated.push(thread.id),
                false => offers.once.push(thread.id),
            }
        }
        let seats = Vec::from_iter(seats);
        let tables = seats.chunk_by(|(one, _), (other, _)| one.service == other.service);
        let mut cases = Vec::new();
        for table in
            tables.filter(|table| program.table(table[0].0).count() == table.len())
        {
            // There is one case for each seat that can be the first not to be replicated.
            for first in (0..table.len()).filter(|first| !table[*first].1.once.is_empty())
            {
                let list =
                    |(at, (_, Offers { once, replicated })): (usize, &(Seat, Offers))| {
                        let once = once.iter().filter(|_| at >= first);
                        Vec::from_iter(
                            once.chain(replicated.iter().filter(|_| at != first))
                                .copied(),
                        )
                    };
                cases.push(Vec::from_iter(table.iter().enumerate().map(list)));
                if table[first].1.replicated.is_empty() {
                    break;
                }
            }
        }
        cases.into_iter().flat_map(combinations)
    }

    /// The thread of an opening that asks for it: its first `request`, or failing that its
    /// first thread that is not replicated.
    pub fn initiator(&self, places: &[Place], program: &Program<'a>) -> ThreadId {
        let rank = |id: &ThreadId| match program.term(self.thread(*id).term) {
            Term::Join { written, .. } if written.word == JoinWord::Replicated => 2,
            Term::Join { written, .. } if written.word == JoinWord::Accept => 1,
            _ => 0,
        };
        places.iter().map(|(id, _)| *id).min_by_key(rank).unwrap_or_default()
    }

    pub(super) fn opening_step(
        &self,
        places: &[Place],
        program: &Program<'a>,
    ) -> Option<Step> {
        let seat = program.seat(self.thread(self.initiator(places, program)).term)?;
        let (service, role) =
            (&program.model.name(seat.service).text, program.participant(seat));
        let earlier = self.opened.get(&**service).copied().unwrap_or_default();
        Some(Step {
            from: role.to_owned(),
            to: role.to_owned(),
            label: "open".to_owned(),
            payload: places.iter().map(|(id, _)| format!("thread {}", id.0)).collect(),
            session: Some(numbered(service, earlier)),
            service: Some(service.clone()),
            ..Step::default()
        })
    }

    /// Opens a session, and lets each of the threads go on with its endpoint. A replicated
    /// one stays, and a copy of it goes on.
    pub(super) fn open_service(
        &mut self,
        places: &[Place],
        program: &Program<'a>,
    ) -> Effects<'a> {
        let mut effects = Effects::default();
        let Some(seat) = program.seat(self.thread(places[0].0).term) else {
            return effects;
        };
        let session = self.open(
            &program.model.name(seat.service).text,
            false,
            Some(seat.system),
            program,
        );
        let id = session.id;
        effects.opened.push(session);
        for ((thread, _), seat) in places.iter().zip(program.table(seat)) {
            let position = self.position(*thread);
            let (thread, heir) = match program.is_replicated(self.threads[position].term)
            {
                true => (self.threads[position].clone(), None),
                false => (self.threads.remove(position), Some(*thread)),
            };
            if let Term::Join { written, variable, .. } = program.term(thread.term) {
                let mut environment = thread.environment;
                environment.push((
                    variable.binder,
                    Datum::Endpoint(id, program.participant(seat)),
                ));
                self.spawn(program, heir, written.next, environment, &mut effects);
            }
        }
        self.collect(&mut effects);
        effects
    }
}

//! Keeps a run of a diagram's arrows to what its directives allow.
//!
//! The hidden steps are never shown, so the run may stand for several runs that have them.
//! A move is allowed if it is possible in one of those.

use rustc_hash::FxHashSet;

use crate::api::handles::System;
use crate::base::automata::Letter;
use crate::model::network::{Move, Run, Semantics, Snapshot};
use crate::model::protocol::Message;

/// The most snapshots that are followed at once. Beyond them, the arrows alone count.
const MOST_SNAPSHOTS: usize = 2_000;

#[derive(Clone)]
pub struct Informed<'d> {
    /// The system with the hidden steps. Its bound grows with the run, so that a decider
    /// who sends nothing that shows cannot get ahead without end.
    semantics: Semantics<'d>,
    /// For each of its letters that is not hidden, what that is called in the run.
    shown: Vec<Option<Letter>>,
    /// Wherever it can be after the run.
    snapshots: Vec<Snapshot>,
}

impl<'d> Informed<'d> {
    /// There is none unless `system` is that of a diagram with hidden steps.
    pub fn after(system: System<'d>, run: &Run) -> Option<Self> {
        let model = &system.document.model;
        model
            .drawing(system.item)
            .filter(|drawing| drawing.has_hidden_steps())?;
        let (judged, item) = model.judged(system.item)?;
        let semantics = Semantics {
            system: judged.system(item)?,
            network: run.semantics.network,
            bound: 1,
        };
        let (own, plain) = (semantics.alphabet(), run.semantics.alphabet());
        let shown = own.letters().map(|letter| {
            let [from, to] = own.ends(letter).map(|role| plain.role(own.name(role)));
            plain.letter(&Message {
                from: from?,
                to: to?,
                ..own.message(letter).clone()
            })
        });
        let start = Informed {
            semantics,
            shown: shown.collect(),
            snapshots: vec![semantics.initial()],
        };
        run.moves()
            .iter()
            .try_fold(start.closed()?, |now, next| now.then(*next))
    }

    pub fn allows(&self, wanted: Move) -> bool {
        self.successors(wanted).next().is_some()
    }

    pub fn may_finish(&self) -> bool {
        self.snapshots
            .iter()
            .any(|snapshot| self.semantics.is_final(snapshot))
    }

    /// The same after one more move of the run.
    pub fn then(self, next: Move) -> Option<Self> {
        let snapshots = self.successors(next).collect();
        Informed { snapshots, ..self }.closed()
    }

    fn successors(&self, wanted: Move) -> impl Iterator<Item = Snapshot> {
        self.snapshots
            .iter()
            .flat_map(move |now| self.successors_of(now, Some(wanted)))
    }

    /// The snapshots that the move `wanted` leads to, or with none, that a hidden move does.
    fn successors_of(&self, now: &Snapshot, wanted: Option<Move>) -> Vec<Snapshot> {
        let is_wanted = |own: &Move| {
            self.shown[own.letter().index()].map(|letter| own.map(|_| letter)) == wanted
        };
        let apply = |own: Move| {
            let mut next = now.clone();
            self.semantics.apply(&mut next, own);
            next
        };
        self.semantics
            .moves(now)
            .into_iter()
            .filter(is_wanted)
            .map(apply)
            .collect()
    }

    /// Adds all that hidden moves lead to.
    fn closed(mut self) -> Option<Self> {
        self.semantics.bound += 1;
        let (mut pending, mut seen) =
            (std::mem::take(&mut self.snapshots), FxHashSet::default());
        while let Some(now) = pending.pop() {
            if seen.len() > MOST_SNAPSHOTS {
                return None;
            } else if seen.insert(now.key()) {
                pending.extend(self.successors_of(&now, None));
                self.snapshots.push(now);
            }
        }
        Some(self)
    }
}

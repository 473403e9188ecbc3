//! What the page knows and must not show: the answer to an exercise, or a verdict that a
//! lecturer is about to ask the room for. It is taken out of a frame before that is drawn,
//! so no component, style or screen reader can give it away.

use rendez::ItemKind;
use rendez::playground::{Field, sections};
use rendez_view::{Frame, Standing};
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Withheld {
    pub verdict: bool,
    /// The projections of protocols.
    pub projections: bool,
    /// The duals of binary types.
    pub duals: bool,
}

impl Withheld {
    /// What the exercise with this text asks the student to work out.
    pub fn by_exercise(text: &str) -> Withheld {
        let fields = sections(text).remove(0).fields;
        Withheld {
            verdict: false,
            projections: fields.iter().any(asks_for_projection),
            duals: fields.iter().any(asks_for_dual),
        }
    }

    /// Why the participants of an item are not shown, if they would be the answer.
    pub fn reason(self, kind: Option<ItemKind>, is_binary: bool) -> Option<&'static str> {
        match is_binary {
            true => self.duals.then_some("This exercise shows no duals."),
            false => (self.projections && kind == Some(ItemKind::Protocol))
                .then_some("The projections are yours to work out in this exercise."),
        }
    }

    /// Takes all that is withheld out of the frame of an item of this kind.
    pub fn apply(self, frame: &mut Frame, kind: Option<ItemKind>) {
        if let Some(reason) = self.reason(kind, frame.is_binary) {
            // A binary type comes before its dual, and stays.
            let kept = usize::from(frame.is_binary);
            frame.locals.truncate(kept);
            frame.local_types.truncate(kept);
            (frame.can_merge, frame.merging, frame.omitted) = (false, None, 0);
            frame.notice = Some(reason.to_owned());
        }
        if self.verdict {
            remove_verdict(frame);
        }
    }
}

/// Whether a goal has the student write a projection. One that only keeps a participant's
/// view as it is, such as `projection: G@t`, does not.
fn asks_for_projection(Field { key, value, .. }: &Field) -> bool {
    let item = |side: &str| Some(side.split_once('@')?.0.trim().to_owned());
    match (&**key, value.split_once('=')) {
        ("without", _) => value.contains('@'),
        ("projection", Some((own, wanted))) => {
            item(own).is_none()
                || item(wanted).is_some_and(|wanted| Some(wanted) != item(own))
        }
        _ => false,
    }
}

/// Whether a goal has the student write a dual, or a type that may be one.
fn asks_for_dual(Field { key, value, .. }: &Field) -> bool {
    match &**key {
        "without" | "holds" => value.split([' ', '(']).any(|word| word == "dual"),
        "projection" => value.contains('=') && !value.contains('@'),
        _ => false,
    }
}

/// Leaves the states and the moves, and removes all that judges them. A run that ends well
/// gets no remark either, since the lack of one would then tell.
fn remove_verdict(frame: &mut Frame) {
    (frame.standing, frame.lost_after) = (Standing::Running, None);
    frame.explanation.clear();
    frame.blocked.clear();
    frame.at_bound.clear();
    frame.offers.clear();
    frame.unread.clear();
    for graph in frame.globals.iter_mut().chain(&mut frame.locals) {
        (graph.in_trouble, graph.has_only_unread, graph.differs) = (false, false, false);
        graph.deadlocks = None;
        graph.nodes.iter_mut().for_each(|node| node.is_deadlock = false);
    }
    frame.local_types.iter_mut().for_each(|card| card.is_stuck = false);
    frame.threads.iter_mut().for_each(|thread| thread.stopped = None);
    // An endpoint has no state once its thread has broken its type.
    for binding in &mut frame.context {
        binding.kind.get_or_insert_with(|| ("…".to_owned(), String::new()));
    }
    // The rules of a step say whether the types still fit the threads.
    frame.rules.clear();
    if frame.derivation.take().is_some() {
        frame.omitted = 0;
        frame.notice = Some("The derivation appears with the verdict.".to_owned());
    }
    if frame.merging.take().is_some() {
        frame.can_merge = false;
        frame.notice = Some("The merge appears with the verdict.".to_owned());
    }
}

#[test]
fn an_exercise_withholds_just_what_it_asks_for() {
    for (goal, projections, duals) in [
        ("projection: Shop = Sale@shop", true, false),
        ("projection: A@q = G@q", true, false),
        ("without: Shop Sale@shop", true, false),
        ("projection: Server = dual(Client)", true, true),
        ("without: Server dual(…)", false, true),
        ("holds: Client dual Server", false, true),
        ("holds: Individual <: Old", false, false),
        ("projection: G@t", false, false),
        ("projection: G@t = r?{ a, b }", false, false),
        ("verdict: G realizable", false, false),
    ] {
        let found = Withheld::by_exercise(&format!("//! {goal}\n"));
        assert_eq!(found, Withheld { verdict: false, projections, duals }, "{goal}");
    }
}

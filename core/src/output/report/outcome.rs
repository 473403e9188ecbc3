//! The phrases that the reports on all networks share: a verdict, how a counterexample
//! ends, and which procedure decided.

use super::blame::blame;
use super::explanation::Wording;
use super::{Verdict, Witness, drawing};
use crate::analysis::check::counterexample::Counterexample;
use crate::analysis::check::system::Question;
use crate::analysis::explain::{Finding, untold};
use crate::analysis::realizability::{Method, Undecided, WitnessKind};
use crate::base::diagnostic::Aside;
use crate::base::prose::{count, list};
use crate::model::document::Model;
use crate::model::network::Run;
use crate::model::protocol::{Alphabet, Role};
use crate::model::run::{Network, Step};
use crate::syntax::tree::ItemId;

/// Why a crossing counts, though its two messages are written as parallel.
const SHUFFLED: &str = "They stand on two sides of a `||`, which interleaves whole messages: either may come first, but both participants must see the same order. Only the sections of a diagram's `par` may cross.";

/// The verdict and the words that announce it.
pub fn answer(question: Question, holds: bool, model: &Model) -> (Verdict, String) {
    let name = |item: ItemId| &model.name(item).text;
    match (question, holds) {
        (Question::Realizable, true) => (Verdict::Realizable, "Realizable".to_owned()),
        (Question::Realizable, false) => {
            (Verdict::Unrealizable, "Not realizable".to_owned())
        }
        (Question::Implements(item), true) => {
            (Verdict::Implements, format!("Implements {}", name(item)))
        }
        (Question::Implements(item), false) => {
            (Verdict::Violates, format!("Does not implement {}", name(item)))
        }
        (Question::DeadlockFree, true) => {
            (Verdict::DeadlockFree, "Deadlock-free".to_owned())
        }
        (Question::DeadlockFree, false) => (Verdict::Deadlocks, "Deadlocks".to_owned()),
    }
}

/// The words that name a network with queues in a verdict.
pub fn over(network: Network) -> Option<&'static str> {
    network.over().strip_prefix(' ')
}

pub fn witness(
    found @ Counterexample { kind, moves, explanation, .. }: &Counterexample,
    alphabet: &Alphabet,
    model: &Model,
    item: ItemId,
) -> Witness {
    let run = model.system(item).and_then(|system| found.run(system));
    let untold = run.as_ref().and_then(|run| untold(model, item, run, explanation));
    let words = Wording { alphabet, moves };
    let mut sentences = words.sentences(&explanation.findings);
    let crosses_shuffle = explanation.findings.iter().any(|finding| {
        matches!(finding, Finding::Crossing(steps)
            if model.are_shuffled(item, steps.map(|step| words.letter(step))))
    });
    sentences.extend(crosses_shuffle.then(|| SHUFFLED.to_owned()));
    sentences.extend(untold.as_ref().map(|untold| words.untold(untold)));
    let drawing = model.drawing(item);
    let has_hidden_steps = drawing.is_some_and(|drawing| drawing.has_hidden_steps());
    if sentences.is_empty() && has_hidden_steps {
        sentences.push(format!("In the end, {}.", Ending::of(found).clause(alphabet)));
    }
    let decisions =
        drawing.and_then(|drawing| drawing::decisions(drawing, alphabet, moves));
    let lost_after = explanation.lost_after.map(|step| words.number(step - 1));
    let lawful = explanation.lost_after.map_or(moves.len(), |step| step - 1);
    Witness {
        kind: *kind,
        run: match &run {
            Some(run) => steps(model, item, run, lawful),
            None => moves.iter().map(|taken| taken.step(alphabet)).collect(),
        },
        lost_after: lost_after.filter(|step| *step > 0),
        blame: (!has_hidden_steps)
            .then(|| blame(model, item, found, untold.as_ref()))
            .flatten(),
        explanation: decisions.into_iter().chain(sentences).collect(),
    }
}

/// The steps of a `run` that are shown, which in a diagram have their lines. The first
/// `lawful` steps keep to the protocol.
pub fn steps(model: &Model, item: ItemId, run: &Run, lawful: usize) -> Vec<Step> {
    let (alphabet, drawing) = (run.semantics.alphabet(), model.drawing(item));
    let places = drawing.map(|drawing| (drawing, model.places_along(item, run, lawful)));
    let line = |step: usize| {
        let (drawing, places) = places.as_ref()?;
        Some(drawing.lines.line(places[step]?.start))
    };
    let moves = run.moves().iter().enumerate();
    moves
        .filter(|(_, taken)| !alphabet.is_hidden(taken.letter()))
        .map(|(step, taken)| Step { line: Aside(line(step)), ..taken.step(alphabet) })
        .collect()
}

/// How a counterexample ends, in as much detail as a summary gives.
#[derive(PartialEq)]
pub enum Ending<'c> {
    Stuck(&'c [Role]),
    FinishesWithUnread,
    Unread,
    Forbidden { is_complete: bool },
    Livelock,
    Missing,
}

impl<'c> Ending<'c> {
    pub fn of(found: &'c Counterexample) -> Self {
        match found.kind {
            WitnessKind::Deadlock if found.waiting.is_empty() => {
                Ending::FinishesWithUnread
            }
            WitnessKind::Deadlock | WitnessKind::Failure => Ending::Stuck(&found.waiting),
            WitnessKind::Unread => Ending::Unread,
            WitnessKind::Forbidden => {
                Ending::Forbidden { is_complete: found.is_complete }
            }
            WitnessKind::Livelock => Ending::Livelock,
            WitnessKind::Missing | WitnessKind::Difference => Ending::Missing,
        }
    }

    pub fn clause(&self, alphabet: &Alphabet) -> String {
        let text = match self {
            Ending::Stuck(roles) => {
                let names = roles.iter().map(|role| alphabet.name(*role));
                return format!("{} can get stuck", list(names, "and"));
            }
            Ending::FinishesWithUnread => "everyone can finish with a message unread",
            Ending::Unread => "a message can be left unread for ever",
            Ending::Forbidden { is_complete: true } => {
                "the participants can finish a run that the protocol forbids"
            }
            Ending::Forbidden { is_complete: false } => {
                "the participants can do something that the protocol forbids"
            }
            Ending::Livelock => "the participants can go on with no way left to finish",
            Ending::Missing => "the system lacks a run that the protocol has",
        };
        text.to_owned()
    }
}

/// How far a check under rendezvous got, as a clause.
pub fn undecided(Undecided { limit, clean_up_to }: Undecided, steps: u64) -> String {
    let limit = limit.limit(steps);
    match clean_up_to {
        Some(length) => format!(
            "no counterexample up to {}, and no proof within {limit}",
            count(length, "message")
        ),
        None => format!("the check stopped at {limit}"),
    }
}

pub fn describe(method: Method) -> &'static str {
    match method {
        Method::Follow => {
            "Decided by following the protocol: at each of its states, Rendez looked at everything else that the participants could do."
        }
        Method::Inclusion => {
            "Decided by automaton inclusion: the protocol lists every order of its independent messages, so the participants must follow it step by step."
        }
        Method::Search => {
            "Decided by trying the participants' runs one by one, shortest first."
        }
        Method::Counting => {
            "Decided by counting: Rendez compared how many runs of each length the protocol and the participants have."
        }
        Method::Gaps => {
            "Decided by reading with gaps: each run of the participants was matched against the protocol piece by piece."
        }
        Method::Parikh => {
            "Decided by Parikh images: among independent messages only their numbers matter, and those were compared exactly."
        }
        Method::Paths => "Decided by running the protocol's own paths in the system.",
        Method::Exploration => {
            "Decided by exploring the configurations that the participants can reach."
        }
        Method::FifoSearch => {
            "Decided by exploring the participants' states together with the contents of their queues."
        }
        Method::Acknowledgement => {
            "Every message is acknowledged at once, so the queues add no new runs."
        }
        Method::Coherence => {
            "Decided one participant at a time: wherever the protocol can be, Rendez asked whether that participant could send out of turn, or take one message for another."
        }
        Method::EagerRuns => {
            "Decided by exploring the runs in which each message is delivered at once or never. Unless two messages can cross, every run is a reordering of one of those, however full the queues get."
        }
        Method::Window => {
            "Decided by trying a few values: each participant does what some run with those values has it do, and the protocol as it is written forbids the result, whatever the other values are."
        }
        Method::QueueAbstraction => {
            "Proved for queues of any length: Rendez kept the front of each queue, and let the rest be anything that its sender could have sent. Even so, no run gets stuck."
        }
        Method::Threads => {
            "Decided with the sections of each `par` side by side: a message may cross or overtake those of another section."
        }
        Method::EndlessSender => {
            "One participant can send in each of its states, and a send never waits, so there is always a move. That alone does not show that its messages are read, or that the others get on."
        }
    }
}

//! Words the outcome over FIFO channels, and how it differs from the one under
//! rendezvous.

use super::story::{MOST_SPEAKERS, Scene, waiting};
use super::verdicts::{Question, describe};
use super::{FifoReport, ItemReport, Verdict, Witness};
use crate::automata::Letter;
use crate::budget::Budget;
use crate::prose::{code, count, list};
use crate::protocol::membership::{Extent, first_loss};
use crate::protocol::{Role, RoleSet};
use crate::realizability::fifo::{FifoOutcome, Findings, Premise, check};
use crate::realizability::{Method, Outcome, WitnessKind};
use crate::system::fifo::{Action, Event, Fifo, Snapshot};

/// Rewrites `report`, which holds the outcome under rendezvous.
pub fn word(
    report: &mut ItemReport,
    question: Question,
    rendezvous: &Outcome,
    scene: Scene,
    bound: u32,
) {
    let fifo = Fifo { system: scene.system, bound: bound.max(1) as usize };
    let findings = check(scene.protocol, fifo, rendezvous, scene.steps);
    let (earlier, earlier_witness) = (report.verdict, report.witness.take());
    report.reasons.clear();
    let mut exhaustive = None;
    let contrast = match (
        rendezvous,
        earlier_witness.as_ref().map(|witness| witness.kind),
    ) {
        (_, Some(WitnessKind::Deadlock)) => {
            " Under rendezvous it deadlocks, because a sender must wait for its receiver."
        }
        (Outcome::Fails(..), _) => " It fails under rendezvous.",
        _ => "",
    };
    (report.verdict, report.method, report.summary) = match &findings.outcome {
        FifoOutcome::Holds => {
            let method = if scene.protocol.is_some() {
                Method::Acknowledgement
            } else {
                Method::FifoSearch
            };
            let (verdict, opening) = question.answer(true);
            let too = if matches!(rendezvous, Outcome::Holds(_)) {
                ", as under rendezvous"
            } else {
                ""
            };
            exhaustive = Some(true);
            (
                verdict,
                Some(method),
                format!("{opening} over FIFO channels{too}.{contrast}"),
            )
        }
        FifoOutcome::Fails(WitnessKind::Missing, run) => {
            let run = Event::steps(run, &scene.system.alphabet);
            report.witness = earlier_witness.map(|witness| Witness { run, ..witness });
            (report.verdict, report.method, std::mem::take(&mut report.summary))
        }
        FifoOutcome::Fails(kind, run) => {
            let (verdict, opening) = question.answer(false);
            let end = fifo.run(run).unwrap_or_else(|| fifo.initial());
            let mut explanation = if *kind == WitnessKind::Deadlock {
                deadlock(scene, &end)
            } else {
                vec![FORBIDDEN.to_owned()]
            };
            let summary = if matches!(rendezvous, Outcome::Holds(_)) {
                let (headline, sentence) = cause(fifo, run, &end);
                explanation.extend(sentence);
                format!(
                    "{opening} over FIFO channels, though it works under rendezvous: {headline}."
                )
            } else if *kind == WitnessKind::Deadlock {
                format!("{opening} over FIFO channels: a run can get stuck.")
            } else {
                format!(
                    "{opening} over FIFO channels: the participants can do something that the protocol forbids."
                )
            };
            let steps = Event::steps(run, &scene.system.alphabet);
            report.witness = Some(Witness {
                kind: *kind,
                run: steps,
                lost_after: lost_after(scene, run),
                explanation,
            });
            (verdict, Some(Method::FifoSearch), summary)
        }
        FifoOutcome::NothingFound { exhaustive: is_exhaustive, lacking } => {
            exhaustive = Some(*is_exhaustive);
            report.reasons.push(unproved(*lacking).to_owned());
            let extent = if *is_exhaustive { "an exhaustive" } else { "a bounded" };
            let limit = count(fifo.bound, "message");
            let summary = format!(
                "Unknown over FIFO channels: {extent} search, with up to {limit} per channel, found nothing wrong."
            );
            (Verdict::Unknown, None, summary + contrast)
        }
        FifoOutcome::Unknown(limit) => {
            let (limit, bound) = (limit.limit(scene.steps), count(fifo.bound, "message"));
            (
                Verdict::Unknown,
                None,
                format!(
                    "Unknown over FIFO channels: the search, with up to {bound} per channel, stopped at {limit}."
                ),
            )
        }
    };
    report
        .reasons
        .extend(report.method.map(|method| describe(method).to_owned()));
    let mut facts = FifoReport {
        bound: fifo.bound as u32,
        rendezvous: earlier,
        exhaustive,
        immediately_acknowledging: findings
            .unacknowledged
            .as_ref()
            .ok()
            .map(Option::is_none),
        condition_x: findings
            .veto
            .as_ref()
            .and_then(|veto| veto.as_ref().ok())
            .map(Option::is_none),
        condition_x_configuration: Default::default(),
    };
    conditions(&findings, scene, &mut facts, &mut report.reasons);
    report.fifo = Some(facts);
}

pub const FORBIDDEN: &str =
    "No run of the protocol lets each participant see what it has seen here.";

fn unproved(premise: Premise) -> &'static str {
    match premise {
        Premise::Rendezvous => {
            "Rendez proves a protocol right over FIFO channels only if it is right under rendezvous."
        }
        Premise::Acknowledging => {
            "The question is undecidable in general. Rendez says yes only if every message is acknowledged at once, as `<->` does."
        }
        Premise::SinkFinal => {
            "Rendez says yes only if no participant can go on after it may have stopped."
        }
        Premise::Exhaustive => {
            "The bound held a send back, so runs with fuller channels were not explored."
        }
        Premise::Orderly => {
            "Two messages can cross, or one can stay unread for ever, so a run need not match any rendezvous run."
        }
    }
}

fn conditions(
    findings: &Findings,
    scene: Scene,
    facts: &mut FifoReport,
    reasons: &mut Vec<String>,
) {
    let (system, alphabet) = (scene.system, &scene.system.alphabet);
    reasons.push(match &findings.unacknowledged {
        Ok(None) => "Immediately acknowledging: yes.".to_owned(),
        Ok(Some(path)) => {
            let last = code(alphabet.show_word(&path[path.len() - 1..]));
            format!("Immediately acknowledging: no, {last} is not always answered at once by the same message. So Condition (X) does not apply.")
        }
        Err(_) => "Immediately acknowledging: not determined within the budget.".to_owned(),
    });
    reasons.extend(findings.veto.as_ref().map(|veto| match veto {
        Ok(None) => "Condition (X) holds: no receiver relies on refusing a message.".to_owned(),
        Err(_) => "Condition (X): not determined within the budget.".to_owned(),
        Ok(Some(veto)) => {
            let state = |role: Role| system.state_names[role.index()].of(veto.configuration[role.index()]);
            facts.condition_x_configuration =
                alphabet.roles().map(|role| (alphabet.name(role).to_owned(), state(role))).collect();
            let states = list(
                alphabet.roles().map(|role| format!("{} in {}", alphabet.name(role), state(role))),
                "and",
            );
            let when = if veto.run.is_empty() {
                "at the start".to_owned()
            } else {
                format!("after `{}`", alphabet.show_word(&veto.run))
            };
            let [from, to] = alphabet.ends(veto.letter).map(|role| alphabet.name(role));
            format!(
                "Condition (X) fails {when}, with {states}: {from} offers {}, and {to} may refuse it.",
                code(alphabet.label(veto.letter))
            )
        }
    }));
}

/// The step, from 1, after which no run of the protocol matched what everyone had seen.
pub fn lost_after(scene: Scene, run: &[Event]) -> Option<usize> {
    let (protocol, alphabet) = (scene.protocol?, &scene.system.alphabet);
    let fits = |length: usize| {
        Event::views(&run[..length], alphabet).fit(
            protocol,
            alphabet,
            Extent::Prefix,
            &mut Budget::new(scene.steps),
        )
    };
    first_loss(run.len(), |length| Ok(!fits(length)?)).ok()?
}

pub fn deadlock(scene: Scene, end: &Snapshot) -> Vec<String> {
    let alphabet = &scene.system.alphabet;
    let stance = |role: Role| {
        format!("{} {}", alphabet.name(role), scene.stance(&end.states, role))
    };
    let heads = end
        .in_flight
        .chunk_by(|a, b| alphabet.ends(*a) == alphabet.ends(*b))
        .map(|queue| queue[0]);
    let mut mentioned = RoleSet::empty(alphabet);
    let mut sentences = Vec::new();
    for letter in heads.take(MOST_SPEAKERS) {
        let [from, to] = alphabet.ends(letter);
        mentioned.insert(to);
        sentences.push(format!(
            "{} from {} is never read: {}.",
            code(alphabet.label(letter)),
            alphabet.name(from),
            stance(to)
        ));
    }
    let others = waiting(scene.system, &end.states)
        .into_iter()
        .filter(|role| !mentioned.contains(*role));
    sentences.extend(
        others
            .take(MOST_SPEAKERS)
            .map(|role| format!("{}, which never comes.", stance(role))),
    );
    sentences
}

/// What a channel allowed that a rendezvous would not have: a few words, and a sentence.
fn cause(fifo: Fifo, run: &[Event], end: &Snapshot) -> (&'static str, Option<String>) {
    let (system, alphabet) = (fifo.system, &fifo.system.alphabet);
    let said = |letter: Letter| {
        format!(
            "{}'s {}",
            alphabet.name(alphabet.ends(letter)[0]),
            code(alphabet.label(letter))
        )
    };
    let (mut snapshot, mut race, mut overtaking) = (fifo.initial(), None, None);
    for (at, event) in run.iter().enumerate() {
        let actor = event.actor(alphabet);
        let is_due = |letter: &Letter| {
            alphabet.ends(*letter)[1] == actor
                && alphabet.ends(*letter) != alphabet.ends(event.letter)
        };
        let would_take = |letter: &Letter| {
            is_due(letter) && system.target(&snapshot.states, actor, *letter).is_some()
        };
        if event.action == Action::Send {
            race = race.or(end
                .in_flight
                .iter()
                .copied()
                .find(would_take)
                .map(|other| [event.letter, other]));
        } else {
            let mut waiting = snapshot.in_flight.iter().copied().filter(would_take);
            overtaking = overtaking.or(waiting
                .find(|other| led_to(fifo, &run[..at], *other, event.letter))
                .map(|other| [event.letter, other]));
        }
        snapshot = fifo.after(&snapshot, *event).unwrap_or(snapshot);
        if let Some([a, b]) = snapshot.crossing(alphabet).filter(|_| overtaking.is_none())
        {
            let sentence = format!(
                "{} and {} cross. In a rendezvous only one of them could have happened.",
                said(a),
                said(b)
            );
            return ("both can send at once", Some(sentence));
        }
    }
    if let Some([fast, slow]) = overtaking {
        return (
            "one message can overtake another",
            Some(format!(
                "{} overtakes {}, which was sent first on another channel.",
                said(fast),
                said(slow)
            )),
        );
    }
    if let Some([own, other]) = race {
        let sentence = format!(
            "{} and {} are both sent. In a rendezvous either would have ruled the other out.",
            said(own),
            said(other)
        );
        return ("both can send at once", Some(sentence));
    }
    let sentence = end.in_flight.first().map(|letter| {
        let [from, to] = alphabet.ends(*letter).map(|role| alphabet.name(role));
        format!("In a rendezvous {to} would refuse {}, and {from} would have to choose again. A channel takes anything.", code(alphabet.label(*letter)))
    });
    (
        if sentence.is_some() {
            "the receiver loses its veto"
        } else {
            "a sender no longer waits for its receiver"
        },
        sentence,
    )
}

/// Whether the last send of `earlier` in `run` is in the causal past of the last send of
/// `later`.
fn led_to(fifo: Fifo, run: &[Event], earlier: Letter, later: Letter) -> bool {
    let alphabet = &fifo.system.alphabet;
    let sent = |letter: Letter| {
        run.iter()
            .rposition(|event| *event == Event { letter, action: Action::Send })
    };
    let Some((start, stop)) =
        sent(earlier).zip(sent(later)).filter(|(start, stop)| start < stop)
    else {
        return false;
    };
    let (mut informed, mut carriers) = (RoleSet::empty(alphabet), Vec::new());
    informed.insert(run[start].actor(alphabet));
    for event in &run[start + 1..stop] {
        match event.action {
            Action::Send if informed.contains(event.actor(alphabet)) => {
                carriers.push(event.letter)
            }
            Action::Receive if carriers.contains(&event.letter) => {
                _ = informed.insert(event.actor(alphabet))
            }
            _ => {}
        }
    }
    informed.contains(run[stop].actor(alphabet))
}

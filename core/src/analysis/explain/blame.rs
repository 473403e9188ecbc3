//! Who does not know what, in a counterexample to a protocol's realizability. Each
//! participant there does all that fits what it has seen, so a false step is one that it
//! could not tell from a right one.

use super::{Finding, Remainder};
use crate::base::automata::Letter;
use crate::model::document::Clue;
use crate::model::network::Run;
use crate::model::protocol::Role;
use crate::model::protocol::membership::Views;

pub struct Blame {
    /// Those who lack the knowledge.
    pub who: Vec<Role>,
    pub unknown: Unknown,
    /// The message that is at fault, if there is one.
    pub letter: Option<Letter>,
    /// Clues to which of the message's places in the text is meant, the best first.
    pub clues: Vec<Clue>,
}

/// What the blamed participants do not know. In each variant, "it" is the message at
/// fault.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Unknown {
    /// That these steps have happened, after which it is not allowed.
    Steps(Vec<usize>),
    /// Whether it is its turn.
    Turn,
    /// Whether one of these has reached its receiver.
    Arrival(Vec<Letter>),
    /// Whether its receiver can take it.
    Consent,
    /// That the message sent at this step is on its way to them.
    InFlight(usize),
    /// Whether it will be read.
    Reading,
    /// That the protocol still needs one of these.
    Needed(Vec<Letter>),
    /// That the protocol is not over.
    NotOver,
    /// That with it the run can no longer come to an end.
    NoEnd,
    /// That they wait for it in vain.
    InVain,
}

impl Blame {
    /// The blame for the last finding that has one, since the last says most about where
    /// the run went wrong. The findings must be about `run`.
    pub fn of(findings: &[Finding], run: &Run) -> Option<Blame> {
        findings.iter().rev().find_map(|finding| Blame::from(finding, run))
    }

    fn from(finding: &Finding, run: &Run) -> Option<Blame> {
        let alphabet = run.semantics.alphabet();
        let at = |step: &usize, unknown| Blame::at_step(*step, unknown, run);
        Some(match finding {
            Finding::NotAllowed { step, after } if !after.is_empty() => {
                at(step, Unknown::Steps(after.clone()))
            }
            Finding::NotAllowed { step, .. } | Finding::OutOfTurn { step, .. } => {
                at(step, Unknown::Turn)
            }
            Finding::OutOfOrder(step) => at(step, Unknown::Turn),
            Finding::ArrivesFirst { step, due, .. } => {
                at(step, Unknown::Arrival(due.clone()))
            }
            Finding::Vetoed { send, .. } => at(send, Unknown::Consent),
            Finding::Crossing([first, second]) => at(second, Unknown::InFlight(*first)),
            Finding::NeverRead { send, .. } => at(send, Unknown::Reading),
            Finding::StopsEarly(Remainder::OneOf(letters)) => {
                let mut who: Vec<Role> =
                    letters.iter().flat_map(|letter| alphabet.ends(*letter)).collect();
                who.sort_by_cached_key(|role| alphabet.name(*role));
                who.dedup();
                Blame::after_run(
                    who,
                    *letters.first()?,
                    Unknown::Needed(letters.clone()),
                    run,
                )
            }
            Finding::StopsEarly(_) => {
                let (who, unknown) = (alphabet.roles().collect(), Unknown::NotOver);
                match run.moves().len().checked_sub(1) {
                    Some(last) => Blame { who, ..at(&last, unknown) },
                    None => Blame { who, unknown, letter: None, clues: Vec::new() },
                }
            }
            Finding::CannotFinish(letters) => {
                let letter = *letters.first()?;
                Blame::after_run(
                    alphabet.participants(letter).collect(),
                    letter,
                    Unknown::NoEnd,
                    run,
                )
            }
            Finding::Mismatch(local_states) => {
                let local_state = local_states
                    .iter()
                    .find(|local_state| !local_state.offers.is_empty())?;
                Blame::after_run(
                    vec![local_state.role],
                    local_state.offers[0],
                    Unknown::InVain,
                    run,
                )
            }
            Finding::LastHeard(_)
            | Finding::LeftWaiting(_)
            | Finding::OthersStuck(_)
            | Finding::PointOfNoReturn(_)
            | Finding::Refused { .. }
            | Finding::CannotStop(_) => return None,
        })
    }

    /// Blames whoever takes `step`. The message is looked for in the text at the point
    /// where it was sent. The views of the whole run locate that best, but the run may
    /// have left the protocol. So ever smaller parts of it are given as further clues,
    /// down to what the sender itself has seen.
    fn at_step(step: usize, unknown: Unknown, run: &Run) -> Blame {
        let (alphabet, letter) = (run.semantics.alphabet(), run.moves()[step].letter());
        let (send, role) = (run.send_of(step).unwrap_or(step), alphabet.ends(letter)[0]);
        let mut past = vec![false; run.moves().len()];
        run.mark_past(send, &mut past);
        let index = run.views(|earlier| earlier < send).of(role).len();
        let whole = run.views(|_| true);
        let own = own_view(&whole, role, run);
        let views = [whole, run.views(|at| at <= send), run.views(|at| past[at]), own];
        Blame {
            who: run.moves()[step].actors(alphabet).collect(),
            unknown,
            letter: Some(letter),
            clues: views.into_iter().map(|views| Clue { views, role, index }).collect(),
        }
    }

    /// Blames `who` for a `letter` that one of them offers at the end of the run.
    fn after_run(who: Vec<Role>, letter: Letter, unknown: Unknown, run: &Run) -> Blame {
        let [sender, receiver] = run.semantics.alphabet().ends(letter);
        let role = if who.contains(&sender) { sender } else { receiver };
        let whole = run.views(|_| true).then(role, letter);
        let (index, own) = (whole.of(role).len() - 1, own_view(&whole, role, run));
        let clues = [whole, own].map(|views| Clue { views, role, index });
        Blame {
            who,
            unknown,
            letter: Some(letter),
            clues: clues.into(),
        }
    }
}

fn own_view(views: &Views, role: Role, run: &Run) -> Views {
    let events = views.of(role).iter().map(|letter| (role, *letter));
    Views::of_events(run.semantics.alphabet(), events)
}

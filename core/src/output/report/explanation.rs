//! One sentence for each finding. It may claim only what the finding means.

use crate::analysis::explain::{Cause, Finding, LocalState, Remainder, Uninformed};
use crate::base::automata::Letter;
use crate::base::prose::{code, count, list};
use crate::model::network::Move;
use crate::model::protocol::{Alphabet, Role};

/// What there is to say of a run that only the order of a queue holds up, in a diagram that
/// does not ask for that order.
pub const NEEDS_OVERTAKING: &str = "This is no fault of the diagram. A message of one section of the `par` would have to overtake one of another, which the diagram allows and the stepper cannot show.";

/// The run that the findings are about.
#[derive(Clone, Copy)]
pub struct Wording<'a> {
    pub alphabet: &'a Alphabet,
    pub moves: &'a [Move],
}

/// What a participant does in a letter.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Part {
    Send,
    Pick,
    Receive,
}

pub fn cause(cause: Cause) -> &'static str {
    match cause {
        Cause::Crossing => "both can send at once",
        Cause::Overtaking => "one message can overtake another",
        Cause::ReadTooSoon => "a message can be read too soon",
        Cause::SentTooSoon { has_mail: false } => "a participant can speak too soon",
        Cause::SentTooSoon { has_mail: true } => {
            "a participant can speak too soon, while a message is on its way to it"
        }
        Cause::MailboxOrder => "another message can reach the mailbox first",
        Cause::LostVeto => "a queue takes a message that its receiver would have refused",
        Cause::StopsEarly => "everyone can stop too soon",
        Cause::Unread => "a message can be left unread",
    }
}

/// How a participant gets by without being told of a choice.
pub fn uninformed(
    Uninformed { role, path, send, offers }: &Uninformed,
    alphabet: &Alphabet,
) -> String {
    let (words, name) = (Wording { alphabet, moves: &[] }, alphabet.name(*role));
    let all = list(
        offers.iter().map(|letter| code(alphabet.show(*letter, Some(*role)))),
        "and",
    );
    let how = match offers.len() {
        1 => format!("offers {all} in any case, and learns by whether that is taken"),
        2 => format!("offers both {all}, and learns by which is taken"),
        _ => format!("offers {all} together, and learns by which is taken"),
    };
    format!(
        "Nobody tells {name} of {}, after which it must not go on with {}. So {name} {how}. That needs a rendezvous, in which {} can refuse the message.",
        list(path.last().map(|letter| words.show(*letter)), "and"),
        words.label(*send),
        words.names(*send)[1]
    )
}

/// The sentence on the participants or threads that an explanation has no room to name.
pub fn others_stuck(number: usize, noun: &str) -> String {
    let verb = if number == 1 { "is" } else { "are" };
    format!("{} {verb} stuck too.", count(number, &format!("more {noun}")))
}

impl<'a> Wording<'a> {
    /// A sentence for each finding that speaks of no hidden step.
    pub fn sentences(self, findings: &[Finding]) -> Vec<String> {
        let is_shown = |finding: &&Finding| {
            let letters = finding.letters(self.moves);
            !letters.into_iter().any(|letter| self.alphabet.is_hidden(letter))
        };
        findings
            .iter()
            .filter(is_shown)
            .map(|finding| self.sentence(finding))
            .collect()
    }

    /// The number of `step`, from 1, among the steps that are shown.
    pub(super) fn number(self, step: usize) -> usize {
        let earlier = self.moves.iter().take(step + 1);
        step + 1
            - earlier
                .filter(|taken| self.alphabet.is_hidden(taken.letter()))
                .count()
    }

    fn sentence(self, finding: &Finding) -> String {
        let local_states = |all: &[LocalState]| {
            all.iter().map(|state| self.local_state(state)).collect::<Vec<_>>()
        };
        match finding {
            Finding::Mismatch(all) => {
                local_states(all).join(if all.len() == 2 { ", and " } else { "; " }) + "."
            }
            Finding::LastHeard(steps) => {
                let heard = steps.iter().map(|step| self.letter(*step)).map(|letter| {
                    format!("{} heard {}", self.names(letter)[1], self.label(letter))
                });
                heard.collect::<Vec<String>>().join("; ") + "."
            }
            Finding::NeverRead { send, receiver } => format!(
                "{} from {} is never read after it is sent at step {}{}.",
                self.label(self.letter(*send)),
                self.names(self.letter(*send))[0],
                self.number(*send),
                receiver.as_ref().map_or(
                    ", whatever happens next".to_owned(),
                    |state| format!(": {}", self.local_state(state))
                )
            ),
            Finding::LeftWaiting(local_state) if local_state.offers.is_empty() => {
                self.local_state(local_state) + "."
            }
            Finding::LeftWaiting(LocalState { role, offers, .. }) => format!(
                "{} waits in vain for {}.",
                self.alphabet.name(*role),
                list(self.groups(*role, offers).into_iter().map(|(_, text)| text), "or")
            ),
            Finding::OthersStuck(number) => others_stuck(*number, "participant"),
            Finding::CannotFinish(letters) => format!(
                "{} can still happen, but no run from here lets everyone finish.",
                self.any_of(letters)
            ),
            Finding::StopsEarly(remainder) => {
                let why = match remainder {
                    Remainder::OneOf(letters) => {
                        format!(
                            "is not finished: it still needs {}",
                            self.any_of(letters)
                        )
                    }
                    Remainder::Endless => "goes on for ever from here".to_owned(),
                    Remainder::Unknown => "is not finished".to_owned(),
                };
                format!("Every participant may stop here, but the protocol {why}.")
            }
            Finding::PointOfNoReturn(step) => {
                format!("After {}, there was no way left to finish.", self.step(*step))
            }
            Finding::NotAllowed { step, after } => self.not_allowed(*step, after),
            Finding::Crossing([first, second]) => format!(
                "{} and {} cross, at steps {} and {}: each is sent before the other is read. In a rendezvous, one of them would have to come first.",
                self.owned(self.letter(*first)),
                self.owned(self.letter(*second)),
                self.number(*first),
                self.number(*second)
            ),
            Finding::OutOfOrder(step) => {
                let letter = self.letter(*step);
                let (message, to) = (self.owned(letter), self.names(letter)[1]);
                let what = match self.moves[*step] {
                    Move::Receive(_) => format!("{to} reads {message}"),
                    _ => format!("{message} gets into {to}'s mailbox"),
                };
                format!(
                    "At step {}, {what}, but the protocol does not have that message next for {to}.",
                    self.number(*step)
                )
            }
            Finding::OutOfTurn { step, due, waiting } => {
                self.out_of_turn(*step, due, waiting)
            }
            Finding::ArrivesFirst { step, due, late } if late.is_empty() => format!(
                "At step {}, {} gets into {to}'s mailbox where the protocol has {}, and {to} has to read its mail in order.",
                self.number(*step),
                self.owned(self.letter(*step)),
                list(due.iter().map(|letter| self.owned(*letter)), "or"),
                to = self.names(self.letter(*step))[1]
            ),
            Finding::ArrivesFirst { step, late, .. } => format!(
                "{} overtakes {}. At step {} it gets into {to}'s mailbox first, and {to} has to read its mail in order.",
                self.owned(self.letter(*step)),
                self.all_sent(late),
                self.number(*step),
                to = self.names(self.letter(*step))[1]
            ),
            Finding::Vetoed { send, others } => {
                let letter = self.letter(*send);
                // The sentence before this one ends with the last of the steps.
                let message = match others.iter().all(|other| other < send) {
                    true => format!("that {}", self.label(letter)),
                    false => {
                        format!("{} of step {}", self.owned(letter), self.number(*send))
                    }
                };
                let receiver = self.names(letter)[1];
                format!(
                    "In a rendezvous {receiver} would refuse {message}. A queue takes anything."
                )
            }
            Finding::Refused { letter, by } => format!(
                "The protocol allows {} here, but {}.",
                self.show(*letter),
                list(local_states(by), "and")
            ),
            Finding::CannotStop(all) => {
                format!(
                    "The protocol may end here, but {}.",
                    list(local_states(all), "and")
                )
            }
        }
    }

    fn not_allowed(self, step: usize, after: &[usize]) -> String {
        let (letter, number) = (self.letter(step), self.number(step));
        let [from, to] = self.names(letter);
        let is_joint = self.is_rendezvous(step);
        let (what, who) = match is_joint {
            true => (
                format!("{} as the next step of {from} and {to}", self.show(letter)),
                "they",
            ),
            false => {
                let deeds = self.deeds(self.alphabet.ends(letter)[0], &[letter]);
                (format!("{from} to {deeds} as its next step"), from)
            }
        };
        let earlier = match after {
            [] if is_joint => {
                return format!(
                    "The protocol does not allow {} at step {number}, but {from} and {to} both agree to it.",
                    self.show(letter)
                );
            }
            [] => {
                return format!("At step {number}, the protocol does not allow {what}.");
            }
            [only] => format!("step {}", self.number(*only)),
            _ => format!(
                "steps {}",
                list(
                    after.iter().map(|earlier| self.number(*earlier).to_string()),
                    "and"
                )
            ),
        };
        let when = if let [only] = after { self.step(*only) } else { earlier.clone() };
        format!(
            "After {when}, the protocol does not allow {what}. But {who} cannot know of {earlier}."
        )
    }

    fn out_of_turn(self, step: usize, due: &[Letter], waiting: &[usize]) -> String {
        let (letter, number) = (self.letter(step), self.number(step));
        let ([from, to], label) = (self.names(letter), self.label(letter));
        let is_send = matches!(self.moves[step], Move::Send(_));
        let actor = self.alphabet.ends(letter)[usize::from(!is_send)];
        let duties = self.deeds(actor, due);
        if is_send {
            format!(
                "{from} speaks too soon. At step {number} it sends {label} to {to}, where the protocol has it {duties}."
            )
        } else if !waiting.is_empty() {
            let overtaken = self.all_sent(waiting);
            format!(
                "{} overtakes {overtaken}. {to} reads it at step {number}, where the protocol has {to} {duties}.",
                self.owned(letter)
            )
        } else if due.is_empty() {
            format!(
                "The protocol does not let {to} read {label} from {from} at step {number}."
            )
        } else {
            format!(
                "{to} reads {label} from {from} at step {number}, where the protocol has it {duties}."
            )
        }
    }

    /// What `role` does in any one of `letters`, as in "send `a` to q or read `b` from r".
    pub(super) fn deeds(self, role: Role, letters: &[Letter]) -> String {
        let deeds =
            self.groups(role, letters).into_iter().map(|(part, text)| match part {
                Part::Send => format!("send {text}"),
                Part::Pick => format!("pick {text}"),
                Part::Receive => format!("read {text}"),
            });
        list(deeds, "or")
    }

    /// The messages of these steps, as in "p's `a` and r's `b`".
    fn all_sent(self, steps: &[usize]) -> String {
        list(steps.iter().map(|step| self.owned(self.letter(*step))), "and")
    }

    /// As in "p offers `x` to q or accepts `y` from r".
    fn local_state(self, LocalState { role, is_done, offers }: &LocalState) -> String {
        let groups = self.groups(*role, offers);
        let only = if groups.len() == 1 { " only" } else { "" };
        let phrases = groups.into_iter().map(|(part, text)| match part {
            Part::Send => format!("offers{only} {text}"),
            Part::Pick => format!("can{only} pick {text}"),
            Part::Receive => format!("accepts{only} {text}"),
        });
        let predicate = match (offers.is_empty(), is_done) {
            (true, true) => "has finished".to_owned(),
            (true, false) => "has nothing more to do, yet is not done".to_owned(),
            (false, _) => list(phrases, "or"),
        };
        format!("{} {predicate}", self.alphabet.name(*role))
    }

    /// The letters of `role` by partner, sends first: its part in them, and a text
    /// such as "`x` or `y` to q".
    fn groups(self, role: Role, letters: &[Letter]) -> Vec<(Part, String)> {
        let (alphabet, mut letters) = (self.alphabet, letters.to_vec());
        let part = |letter: Letter| match alphabet.ends(letter) {
            _ if alphabet.is_pick(letter) => Part::Pick,
            [from, _] if from == role => Part::Send,
            _ => Part::Receive,
        };
        letters.sort_by_cached_key(|letter| {
            (part(*letter), alphabet.partner(*letter, role))
        });
        let groups = letters.chunk_by(|a, b| alphabet.ends(*a) == alphabet.ends(*b));
        let describe = |group: &[Letter]| {
            let labels = list(group.iter().map(|letter| self.label(*letter)), "or");
            let partner = alphabet.name(alphabet.partner(group[0], role));
            let text = match part(group[0]) {
                Part::Send => format!("{labels} to {partner}"),
                Part::Pick => labels,
                Part::Receive => format!("{labels} from {partner}"),
            };
            (part(group[0]), text)
        };
        groups.map(describe).collect()
    }

    /// As in "step 2, `p → q : m`".
    fn step(self, step: usize) -> String {
        let (letter, number) = (self.letter(step), self.number(step));
        let ([from, to], label) = (self.names(letter), self.label(letter));
        match self.moves[step] {
            Move::Exchange(_) if self.alphabet.is_pick(letter) => {
                format!("step {number}, in which {from} picks {label}")
            }
            Move::Exchange(_) => format!("step {number}, {}", self.show(letter)),
            Move::Send(_) => {
                format!("step {number}, in which {from} sends {label} to {to}")
            }
            Move::Receive(_) => {
                format!("step {number}, in which {to} reads {label} from {from}")
            }
        }
    }

    /// Whether two participants take `step` together.
    pub(super) fn is_rendezvous(self, step: usize) -> bool {
        self.moves[step].actors(self.alphabet).count() == 2
    }

    pub(super) fn letter(self, step: usize) -> Letter {
        self.moves[step].letter()
    }

    pub(super) fn names(self, letter: Letter) -> [&'a str; 2] {
        self.alphabet.ends(letter).map(|role| self.alphabet.name(role))
    }

    pub(super) fn label(self, letter: Letter) -> String {
        code(self.alphabet.label(letter))
    }

    /// As in "p's `m`".
    pub(super) fn owned(self, letter: Letter) -> String {
        format!("{}'s {}", self.names(letter)[0], self.label(letter))
    }

    pub(super) fn show(self, letter: Letter) -> String {
        code(self.alphabet.show(letter, None))
    }

    fn any_of(self, letters: &[Letter]) -> String {
        list(letters.iter().map(|letter| self.show(*letter)), "or")
    }
}

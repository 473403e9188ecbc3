//! Words what the network means for a claim, and why a subtype fails over FIFO channels.

use super::types::{IDLE, prospects, sides};
use super::{FifoReport, ItemReport, Limit, Verdict, Witness};
use crate::analysis::check::Options;
use crate::analysis::realizability::WitnessKind;
use crate::base::budget::Budget;
use crate::base::limits::MAX_PASSED_STEPS;
use crate::base::prose::{code, count};
use crate::model::document::Model;
use crate::model::run::Network;
use crate::model::types::asynchronous::{
    Fault, Open, Outcome, Pair, Position, Proof, Refutation, SUBTYPE, SUPERTYPE, Sent,
    Unsettled,
};
use crate::model::types::{Claim, Declarations, Endpoint};
use crate::syntax::tree::{ItemId, Relation};

const OVER_FIFO: &str = "over FIFO channels";

/// Rewrites `report`, which words the claim `item` under rendezvous, for the network of
/// `options`.
pub fn word(report: &mut ItemReport, model: &Model, item: ItemId, options: &Options) {
    report.fifo = options.network.has_queues().then(|| FifoReport {
        bound: options.bound,
        rendezvous: report.verdict,
        exhaustive: None,
        immediately_acknowledging: None,
        condition_x: None,
        condition_x_configuration: Default::default(),
        theory: Vec::new(),
    });
    let subtyping = model.claim(item).filter(|claim| claim.relation == Relation::Subtype);
    let Some(claim) = subtyping else {
        let note = "Queues play no part in this claim, so its verdict is the same on every network.";
        return report.reasons.push(note.to_owned());
    };
    let network = match options.network {
        Network::Rendezvous => {
            let note = "This is subtyping under rendezvous. Over FIFO channels, a subtype may also send early.";
            return report.reasons.push(note.to_owned());
        }
        Network::Fifo => return over_fifo(report, model, (item, claim), options.budget),
        Network::Mailbox => "mailboxes",
        Network::Unordered => "unordered delivery",
    };
    report.summary += " This is the verdict under rendezvous.";
    report.reasons.push(format!(
        "Rendez has no relation of its own for {network}, so it lets nothing be sent early there."
    ));
}

fn over_fifo(
    report: &mut ItemReport,
    model: &Model,
    (item, claim): (ItemId, Claim),
    steps: u64,
) {
    let names @ [first, second] = &sides(model, item).1.map(code);
    let fails_in_step = report.verdict == Verdict::Fails;
    (report.witness, report.stopped_at, report.budget_ran_out) = (None, None, false);
    let mut reasons = vec![
        "Over FIFO channels a subtype may also send early, and may swap steps with different partners, as long as every message is still read.".to_owned(),
    ];
    (report.verdict, report.summary) = match claim
        .over_fifo(model, &mut Budget::new(steps))
    {
        Outcome::Holds(proof) => {
            let (contrast, how) = match proof {
                Proof::InStep => (", as under rendezvous", None),
                Proof::Search => (
                    ", though not under rendezvous",
                    Some(
                        "Decided by exploring the two types together with the messages on their way.",
                    ),
                ),
                Proof::Abstraction => (
                    ", though not under rendezvous",
                    Some(
                        "Decided for queues of any length, by keeping their first messages and knowing the rest as a path of the type that they come from.",
                    ),
                ),
            };
            reasons.extend(how.map(str::to_owned));
            (
                Verdict::Holds,
                format!("Holds {OVER_FIFO}{contrast}: {first} is a subtype of {second}."),
            )
        }
        Outcome::Fails(pair, Refutation { run, position, fault }) => {
            let wording = Wording { model, pair: &pair, position: &position, names };
            report.witness = Some(Witness {
                kind: WitnessKind::Difference,
                run: run.iter().map(|taken| taken.step(&pair)).collect(),
                lost_after: None,
                blame: None,
                explanation: vec![wording.fault(fault)],
            });
            let contrast = if fails_in_step { ", as under rendezvous" } else { "" };
            (
                Verdict::Fails,
                format!(
                    "Fails {OVER_FIFO}{contrast}: {first} is not a subtype of {second}."
                ),
            )
        }
        Outcome::Unknown(Unsettled { open, ran_out }) => {
            report.budget_ran_out = ran_out;
            let (cause, more) = match open {
                Open::Race(states) => (
                    "the two types reach a choice that depends on timing".to_owned(),
                    race(model, names, states),
                ),
                Open::Payload => (
                    "it is not settled which receive takes a message".to_owned(),
                    "Either its payload fits several, or it carries an endpoint whose own claim is unknown.".to_owned(),
                ),
                Open::Passed => {
                    report.stopped_at = Some(Limit::Size);
                    let limit = count(MAX_PASSED_STEPS, "step");
                    (format!("no counterexample with up to {limit} passed, and no proof"), UNDECIDABLE.to_owned())
                }
                Open::Limit(limit) => {
                    report.stop_at(limit);
                    (format!("no counterexample and no proof within {}", limit.limit(steps)), UNDECIDABLE.to_owned())
                }
            };
            reasons.push(more);
            let afterword =
                if fails_in_step { " It fails under rendezvous." } else { "" };
            (Verdict::Unknown, format!("Unknown {OVER_FIFO}: {cause}.{afterword}"))
        }
    };
    report.reasons = reasons;
}

const UNDECIDABLE: &str = "Once a queue can grow without end the question is undecidable, so a longer search may never settle it.";

fn race(model: &Model, [first, second]: &[String; 2], states: [Endpoint; 2]) -> String {
    let [own, other] = states.map(|endpoint| prospects(model, endpoint));
    format!(
        "There {first} {own}, and {second} {other}. Rendez follows a choice between sending and receiving, or between partners, only where both types have it at once."
    )
}

/// A position of a claim over FIFO channels, with the `names` of its two types.
pub struct Wording<'a> {
    pub model: &'a Model,
    pub pair: &'a Pair<'a>,
    pub position: &'a Position,
    pub names: &'a [String; 2],
}

impl Wording<'_> {
    pub fn fault(&self, fault: Fault) -> String {
        let [first, second] = self.names;
        match fault {
            Fault::Refused(message) => {
                let reader = 1 - message.side;
                let (name, origin) = (&self.names[reader], self.origin(message));
                let lack = if reader == SUBTYPE { "handle" } else { "allow" };
                let clash = match self.has_label(message) {
                    true => ", and those payloads do not fit",
                    false => "",
                };
                format!(
                    "{origin}, but {name} does not {lack} it: it {}{clash}.",
                    self.prospects(reader)
                )
            }
            Fault::Abandoned(message) if message.side == SUPERTYPE => {
                format!(
                    "{}, but {first} {} without receiving it.",
                    self.origin(message),
                    self.stops(SUBTYPE)
                )
            }
            Fault::Abandoned(message) => format!(
                "{}, but {second} {} without sending it, so {} need never read it.",
                self.origin(message),
                self.stops(SUPERTYPE),
                self.partner(message)
            ),
            Fault::Evaded(message) if message.side == SUPERTYPE => format!(
                "{}, but {first} can keep to a loop in which it never receives from {}.",
                self.origin(message),
                self.partner(message)
            ),
            Fault::Evaded(message) => format!(
                "{}, but {second} can keep to a loop in which it never sends to {}, who then never reads it.",
                self.origin(message),
                self.partner(message)
            ),
            Fault::Starved { message, steps } => format!(
                "{}, but the last {} can be repeated for ever, and it is never read.",
                self.origin(message),
                count(steps, "step")
            ),
            Fault::Standstill => self.standstill(),
        }
    }

    fn standstill(&self) -> String {
        let [first, second] = self.names;
        let [own, other] = [SUBTYPE, SUPERTYPE].map(|side| self.prospects(side));
        match [SUBTYPE, SUPERTYPE].map(|side| self.position.listens(self.pair, side)) {
            [true, true] => format!(
                "Next {first} {own}, so it waits. But {second} {other}, so the others may be waiting for that."
            ),
            [true, false] => format!(
                "Next {first} {own}, but {second} {}, so that message need never come.",
                self.stops(SUPERTYPE)
            ),
            [false, true] => format!(
                "Next {second} {other}, so the others may be waiting for that, but {first} {}.",
                self.stops(SUBTYPE)
            ),
            [false, false] => {
                format!(
                    "Here {first} {}, and {second} {}.",
                    self.stops(SUBTYPE),
                    self.stops(SUPERTYPE)
                )
            }
        }
    }

    /// How `message` came to be on its way, as a clause.
    fn origin(&self, message: Sent) -> String {
        let machine = self.pair.machines[message.side];
        let shown = code(
            machine
                .alphabet
                .show(message.letter, Some(self.pair.types[message.side].role)),
        );
        let name = &self.names[message.side];
        match message.side {
            SUBTYPE => format!("Here {name} has done {shown}"),
            _ => format!(
                "Since {name} does {shown}, {} may send that message",
                self.partner(message)
            ),
        }
    }

    fn partner(&self, message: Sent) -> &str {
        self.pair.partner(message).unwrap_or("the partner")
    }

    fn endpoint(&self, side: usize) -> Endpoint {
        self.position.endpoints(self.pair)[side]
    }

    fn prospects(&self, side: usize) -> String {
        prospects(self.model, self.endpoint(side))
    }

    /// What a side does that has halted or may stop.
    fn stops(&self, side: usize) -> &'static str {
        let endpoint = self.endpoint(side);
        match (
            self.model.edges(endpoint).is_empty(),
            self.pair.dfa(side).is_final(endpoint.state),
        ) {
            (true, true) => "ends",
            (true, false) => IDLE,
            (false, _) => "may stop",
        }
    }

    /// Whether the reader of `message` offers its label on its channel.
    fn has_label(&self, message: Sent) -> bool {
        let label = |side: usize, letter| {
            &self.pair.machines[side].alphabet.message(letter).label
        };
        let reader = 1 - message.side;
        self.model.edges(self.endpoint(reader)).iter().any(|edge| {
            self.pair.channel(reader, edge.letter) == self.pair.channel_of(message)
                && label(reader, edge.letter) == label(message.side, message.letter)
        })
    }
}

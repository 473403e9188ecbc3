//! Repairs as they are offered.

use serde::{Deserialize, Serialize};

use crate::analysis::check::Options;
use crate::analysis::repair::{Found, News, Outcome, Participant, Reason, repair};
use crate::base::budget::Exhausted;
use crate::base::diagnostic::Fix;
use crate::base::prose::{code, list};
use crate::model::document::Document;
use crate::model::run::Step;
use crate::syntax::Format;
use crate::syntax::tree::ItemId;

/// New messages that make a protocol realizable. With them erased it has just the words
/// that it had, and it is not realizable without any one of them.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Repair {
    /// The edits, which only insert text. Its title gives the reason.
    pub fix: Fix,
    /// The messages, in the order of the text, and as they are written there. So one
    /// inside a `for` may be to `w[i]`, and have the name of a value as its payload.
    pub added: Vec<Step>,
}

/// Why [`Document::repair`] has nothing to offer.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum RepairError {
    /// There is no such protocol, or it has an error.
    NoProtocol,
    /// It is not written as a global term in Rendez's notation.
    Notation,
    /// It needs no repair.
    Realizable,
    /// The budget did not settle whether it needs one.
    Unknown,
    /// None of the messages that were tried makes it realizable.
    NotFound,
    /// The budget, of so many steps, ran out first.
    Exhausted(u64),
    /// It [is partial](crate::Protocol::is_partial), so no repair could be shown to work.
    Partial,
}

impl Document {
    /// Up to three repairs, the smallest first, for the protocol `item` or else the last
    /// one, on the network of the `options`. The search may take their budget.
    ///
    /// ```
    /// use rendez::{Document, Network, Options};
    ///
    /// let source = "p -> q : a . r -> q : b";
    /// let mut options = Options::default();
    /// options.network = Network::Mailbox;
    /// let best = &Document::parse(source, None).repair(None, &options)?[0];
    /// assert_eq!(best.fix.title, "Have q tell r when `a` has arrived.");
    /// assert_eq!(best.fix.apply(source).unwrap(), "p -> q : a . q -> r : after_a . r -> q : b");
    /// # Ok::<(), rendez::RepairError>(())
    /// ```
    pub fn repair(
        &self,
        item: Option<&str>,
        options: &Options,
    ) -> Result<Vec<Repair>, RepairError> {
        let model = &self.model;
        let item = item.map_or_else(
            || model.items().rfind(|other| model.protocol(*other).is_some()),
            |name| model.find(name),
        );
        let (item, protocol) = item
            .and_then(|item| Some((item, model.protocol(item)?)))
            .ok_or(RepairError::NoProtocol)?;
        if self.format() != Format::Rdv || model.tree.is_binary && item == ItemId(0) {
            return Err(RepairError::Notation);
        }
        if model.partial(item).is_some() {
            return Err(RepairError::Partial);
        }
        offered(repair(self, item, protocol, options), options)
    }
}

/// The repairs that a search has found, or why there are none.
pub(crate) fn offered(
    outcome: Outcome,
    options: &Options,
) -> Result<Vec<Repair>, RepairError> {
    match outcome {
        Outcome::Repairs(all) => Ok(all.into_iter().map(word).collect()),
        Outcome::Realizable => Err(RepairError::Realizable),
        Outcome::Unknown => Err(RepairError::Unknown),
        Outcome::None(false) => Err(RepairError::NotFound),
        Outcome::None(true) => Err(RepairError::Exhausted(options.budget)),
    }
}

fn word(Found { edits, added, reasons }: Found) -> Repair {
    let name = |Participant { name, is_family }: &Participant| {
        if *is_family { format!("each {name}") } else { name.clone() }
    };
    // Who tells whom, and what. Those that differ only in whom are joined.
    let mut clauses: Vec<(String, Vec<String>, String)> = Vec::new();
    for Reason { from, to, news } in &reasons {
        let (from, to, about) = (name(from), name(to), about(news));
        match clauses
            .iter_mut()
            .find(|clause| (&clause.0, &clause.2) == (&from, &about))
        {
            Some(clause) => clause.1.push(to),
            None => clauses.push((from, vec![to], about)),
        }
    }
    let clauses = clauses
        .into_iter()
        .map(|(from, to, about)| format!("{from} tell {} {about}", list(to, "and")));
    Repair {
        fix: Fix {
            title: format!("Have {}.", list(clauses, "and have")),
            edits,
        },
        added,
    }
}

/// What follows "Have p tell q".
fn about(news: &News) -> String {
    let message = |label: &str| {
        if label.is_empty() { "the message".to_owned() } else { code(label) }
    };
    match news {
        News::BranchToTake => "which branch to take".to_owned(),
        News::OwnBranch => "which branch it took".to_owned(),
        News::BranchOf(chooser) => format!("which branch {chooser} took"),
        News::Again => "whether to go round again".to_owned(),
        News::Condition(condition) => format!("whether {} holds", code(condition)),
        News::Value(variable) => format!("the value of {}", code(variable)),
        News::Heard => "that it has heard".to_owned(),
        News::Sent(label) => format!("when {} has been sent", message(label)),
        News::Arrived(label) => format!("when {} has arrived", message(label)),
        News::Picked(variable) => format!("when it has picked {}", code(variable)),
        News::Turn(label) => format!("when it may send {}", message(label)),
        News::TurnToPick(variable) => format!("when it may pick {}", code(variable)),
        News::Round => "when each round may start".to_owned(),
        News::Go => "when to go on".to_owned(),
    }
}

impl std::fmt::Display for RepairError {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(match self {
            RepairError::NoProtocol => "There is no such protocol to repair.",
            RepairError::Notation => {
                "A repair is an edit to a protocol in Rendez's notation, with its participants named."
            }
            RepairError::Realizable => "It is realizable, and needs no repair.",
            RepairError::Unknown => {
                "The budget did not settle whether it is realizable, so no repair was looked for."
            }
            RepairError::Partial => {
                "It has too many values for any repair to be shown to work. Give each value a range such as `0..9`."
            }
            RepairError::NotFound => {
                "No repair was found. Added messages cannot always mend a `||`, or an automaton that may stop or go on."
            }
            RepairError::Exhausted(steps) => {
                return write!(
                    out,
                    "No repair was found within {}.",
                    Exhausted::Steps.limit(*steps)
                );
            }
        })
    }
}

impl std::error::Error for RepairError {}

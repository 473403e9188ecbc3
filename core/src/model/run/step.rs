//! One step of a run, by name, as reports and links carry it.

use serde::{Deserialize, Serialize};

use crate::base::diagnostic::Aside;
use crate::base::prose;

/// One message of a run, one [pick](Step::is_pick), or in a process another step.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(into = "StoredStep", try_from = "StoredStep")]
#[non_exhaustive]
pub struct Step {
    /// The sender's name.
    pub from: String,
    /// The receiver's name.
    pub to: String,
    /// The label, without the payload.
    pub label: String,
    /// The payload's types, or in a process its values.
    pub payload: Vec<String>,
    /// On a network with queues, which half of the message this is. A pick has no
    /// halves, so it has none here, though its `action` in JSON is `pick`.
    pub action: Option<Action>,
    /// In a process, the session.
    pub session: Option<String>,
    /// In a process, which of several reductions that look alike this is.
    pub variant: u32,
    /// In a process, the condition of an `if`, with its values. Such a step is no
    /// message: its label is `then` or `else`, and it is from and to whoever takes it.
    pub condition: Option<String>,
    /// In a process, the service of which this step opens the `session`. Such a step is no
    /// message: its label is `open`, it is from and to the participant that asks for it,
    /// and its payload names the thread of each participant, as in `thread 2`.
    pub service: Option<String>,
    pub(crate) line: Aside<Option<usize>>,
}

/// One half of a message's journey through a queue.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
#[serde(rename_all = "lowercase")]
pub enum Action {
    /// It joins the end of its queue.
    Send,
    /// It is taken from the front of its queue.
    Receive,
}

/// A step as JSON has it, where a pick is a third kind of action.
#[derive(Serialize, Deserialize)]
struct StoredStep {
    from: String,
    to: String,
    label: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    payload: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    action: Option<StoredAction>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    session: Option<String>,
    #[serde(default, skip_serializing_if = "is_zero")]
    variant: u32,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    condition: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    service: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    line: Option<usize>,
}

#[derive(PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum StoredAction {
    Send,
    Receive,
    Pick,
}

impl From<Step> for StoredStep {
    fn from(step: Step) -> StoredStep {
        let action = match step.action {
            Some(Action::Send) => Some(StoredAction::Send),
            Some(Action::Receive) => Some(StoredAction::Receive),
            None => step.is_pick().then_some(StoredAction::Pick),
        };
        let Step {
            from,
            to,
            label,
            payload,
            session,
            variant,
            condition,
            service,
            line: Aside(line),
            ..
        } = step;
        StoredStep {
            from,
            to,
            label,
            payload,
            action,
            session,
            variant,
            condition,
            service,
            line,
        }
    }
}

impl TryFrom<StoredStep> for Step {
    type Error = &'static str;

    fn try_from(stored: StoredStep) -> Result<Step, Self::Error> {
        let action = match stored.action {
            Some(StoredAction::Send) => Some(Action::Send),
            Some(StoredAction::Receive) => Some(Action::Receive),
            Some(StoredAction::Pick) | None => None,
        };
        let is_pick = stored.action == Some(StoredAction::Pick);
        let StoredStep {
            from,
            to,
            label,
            payload,
            session,
            variant,
            condition,
            service,
            line,
            ..
        } = stored;
        let step = Step {
            from,
            to,
            label,
            payload,
            action,
            session,
            variant,
            condition,
            service,
            line: Aside(line),
        };
        match is_pick && !step.is_pick() {
            true => Err("a pick is from and to one participant, outside any process"),
            false => Ok(step),
        }
    }
}

impl Step {
    /// In the report on a sequence diagram, the line of its arrow, from 1. Steps that differ
    /// only in this are equal.
    pub fn line(&self) -> Option<usize> {
        self.line.0
    }

    /// Whether it is no message, but a private decision, as in `p picks x : bool`. Then
    /// it is from and to whoever decides, its label is the variable, and its payload is
    /// the value. It is one step on every network.
    pub fn is_pick(&self) -> bool {
        self.from == self.to
            && self.action.is_none()
            && self.session.is_none()
            && self.condition.is_none()
            && self.service.is_none()
    }

    /// The label with its payload, as in `order(int)`, or for a pick `x = true`. For
    /// the opening of a session it is as in `opens adder`.
    pub fn message(&self) -> String {
        match &self.condition {
            None if self.service.is_some() => {
                format!("opens {}", self.session.as_deref().unwrap_or_default())
            }
            None if self.is_pick() => prose::pick(&self.label, &self.payload),
            Some(condition) => format!("{condition} is {}", self.label == "then"),
            None => prose::message(&self.label, &self.payload),
        }
    }
}

impl std::fmt::Display for Step {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (Step { from, to, .. }, message) = (self, self.message());
        if self.condition.is_some() {
            return write!(out, "{from} finds that {message}");
        } else if let (Some(_), Some(session)) = (&self.service, &self.session) {
            return write!(out, "{} open {session}", prose::list(&self.payload, "and"));
        } else if self.is_pick() {
            return write!(out, "{from} picks {message}");
        }
        let suffix = self
            .session
            .as_ref()
            .and_then(|session| binary_suffix(session, [from, to]));
        if let Some(session) = self.session.as_ref().filter(|_| suffix.is_none()) {
            write!(out, "{session}: ")?;
        }
        let number = suffix.unwrap_or_default();
        match self.action {
            Some(Action::Send) => {
                write!(out, "{from}{number} sends {message} to {to}{number}")
            }
            Some(Action::Receive) => {
                write!(out, "{to}{number} receives {message} from {from}{number}")
            }
            None => write!(out, "{from}{number} → {to}{number} : {message}"),
        }
    }
}

/// The send and the receive that `step` stands for over queues, if it is a whole message.
#[cfg(feature = "playground")]
pub fn halves(step: &Step) -> Option<[Step; 2]> {
    let half = |action: Action| Step { action: Some(action), ..step.clone() };
    (step.action.is_none() && step.from != step.to)
        .then(|| [half(Action::Send), half(Action::Receive)])
}

/// Whether `session` is the binary session of these two `ends`. Links and the JSON name it
/// by their names joined, as in `xy` or `xy#2`, but people are shown only the ends. The
/// result is what follows the name of each end: nothing, or a number such as `#2`.
pub fn binary_suffix<'a>(session: &'a str, [one, other]: [&str; 2]) -> Option<&'a str> {
    let after =
        |first: &str, second: &str| session.strip_prefix(first)?.strip_prefix(second);
    let suffixes = [after(one, other), after(other, one)];
    suffixes
        .into_iter()
        .flatten()
        .find(|rest| rest.is_empty() || rest.starts_with('#'))
}

fn is_zero(number: &u32) -> bool {
    *number == 0
}

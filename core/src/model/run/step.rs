//! One step of a run, by name, as reports and links carry it.

use serde::{Deserialize, Serialize};

/// One message of a run.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Step {
    /// The sender's name.
    pub from: String,
    /// The receiver's name.
    pub to: String,
    /// The label, without the payload.
    pub label: String,
    /// The payload's types, or in a process its values.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub payload: Vec<String>,
    /// On a network with queues, which half of the message this is.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub action: Option<Action>,
    /// In a process, the session.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub session: Option<String>,
    /// In a process, which of several reductions that look alike this is.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub variant: u32,
    /// In a process, the condition of an `if`, with its values. Such a step is no
    /// message: its label is `then` or `else`, and it is from and to whoever takes it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub condition: Option<String>,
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

impl Step {
    /// The label with its payload, as in `order(int)`.
    pub fn message(&self) -> String {
        match &self.condition {
            Some(condition) => format!("{condition} is {}", self.label == "then"),
            None => crate::base::prose::message(&self.label, &self.payload),
        }
    }
}

impl std::fmt::Display for Step {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (Step { from, to, .. }, message) = (self, self.message());
        match (self.action, &self.session) {
            _ if self.condition.is_some() => write!(out, "{from} finds that {message}"),
            (Some(Action::Send), _) => write!(out, "{from} sends {message} to {to}"),
            (Some(Action::Receive), _) => {
                write!(out, "{to} receives {message} from {from}")
            }
            (None, Some(session)) => match binary_suffix(session, [from, to]) {
                Some(number) => write!(out, "{from}{number} → {to}{number} : {message}"),
                None => write!(out, "{session}: {from} → {to} : {message}"),
            },
            (None, None) => write!(out, "{from} → {to} : {message}"),
        }
    }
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

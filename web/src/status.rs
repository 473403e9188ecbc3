//! States that the app keeps and components show.

use std::rc::Rc;

use rendez::Link;

use crate::jobs::Answer;
use crate::networks::NETWORKS;

/// How far the check of the text has got.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum CheckState {
    /// The report is of an earlier text.
    Pending(Pace),
    /// The report is of this text, under the quick budget.
    Provisional(Pace),
    Done,
    Cancelled,
    Crashed,
}

/// A slow check says that it is running, and can be cancelled.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Pace {
    Normal,
    Slow,
}

impl CheckState {
    /// The pace of the check, if it is running.
    pub fn pace(self) -> Option<Pace> {
        match self {
            CheckState::Pending(pace) | CheckState::Provisional(pace) => Some(pace),
            CheckState::Done | CheckState::Cancelled | CheckState::Crashed => None,
        }
    }

    pub fn is_running(self) -> bool {
        self.pace().is_some()
    }

    pub fn is_pending(self) -> bool {
        matches!(self, CheckState::Pending(_))
    }
}

/// What is known of the verdict on one network.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum NetworkMark {
    Found(Answer),
    /// The verdict on an earlier text, which stays for a moment so that nothing blinks.
    Outdated(Answer),
    Pending,
    Unchecked,
    /// A presentation leaves the verdict out.
    Withheld,
}

/// One for each of [`NETWORKS`].
pub type Marks = [NetworkMark; NETWORKS.len()];

#[derive(Clone, PartialEq)]
pub struct Draft {
    pub link: Rc<Link>,
    /// When it was last edited, in milliseconds since 1970, if that is known.
    pub edited: Option<f64>,
    pub is_deleted: bool,
}

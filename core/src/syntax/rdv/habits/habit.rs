//! What a recogniser says about a construct that Rendez does not have.

use crate::base::diagnostic::{Diagnostic, Edit};

pub struct Habit {
    pub error: Diagnostic,
    /// The edits that say the same in Rendez's notation, in the order of the text. There
    /// are none unless the meaning is certain.
    pub edits: Vec<Edit>,
    /// An item that the edits rely on, to be added before this one.
    pub new_item: Option<String>,
}

impl Habit {
    pub fn new(error: Diagnostic, edits: Option<Vec<Edit>>) -> Habit {
        Habit {
            error,
            edits: edits.unwrap_or_default(),
            new_item: None,
        }
    }
}

//! Labels for the arrows that are added to a diagram. They are made from its guards.

use rustc_hash::FxHashSet;

use crate::analysis::repair::plans::{Addition, Purpose};
use crate::analysis::repair::sites::Sites;
use crate::model::protocol::Alphabet;
use crate::syntax::tree::{Decision, Drawing};

pub struct Labels<'a> {
    sites: &'a Sites,
    /// For each decision, what announces each of its outcomes. No two are the same.
    outcomes: Vec<Vec<String>>,
    /// The sender, the receiver and the text of each arrow that the diagram has.
    taken: FxHashSet<([u32; 2], String)>,
}

impl<'a> Labels<'a> {
    pub fn new(sites: &'a Sites, drawing: &Drawing, alphabet: &Alphabet) -> Self {
        let mut used = FxHashSet::default();
        let outcomes = drawing.decisions.iter().map(|decision| {
            let labels = (0..=decision.guards.len()).map(|section| {
                numbered(announcement(decision, section), |label| {
                    used.insert(label.to_owned())
                })
            });
            labels.collect()
        });
        let taken = alphabet.letters().map(|letter| {
            (alphabet.ends(letter).map(|role| role.0), alphabet.label(letter))
        });
        Labels {
            sites,
            outcomes: outcomes.collect(),
            taken: taken.collect(),
        }
    }

    /// A label that no arrow between these two has yet.
    pub fn of(&self, Addition { from, to, purpose, .. }: &Addition) -> String {
        let about = |start: &str, exchange: usize, otherwise: &str| match &*self
            .sites
            .exchanges[exchange]
            .label
        {
            "" => otherwise.to_owned(),
            label => format!("{start} {label}"),
        };
        let label = match *purpose {
            Purpose::Tell { fork, branch } => self.outcomes[fork][branch].clone(),
            Purpose::Go | Purpose::Pass(_) => "go ahead".to_owned(),
            Purpose::Round => "next".to_owned(),
            Purpose::Heard { .. } | Purpose::Got(_) => "ack".to_owned(),
            Purpose::After(exchange) => about("after", exchange, "ready"),
            Purpose::Before(exchange) => about("time for", exchange, "your turn"),
        };
        numbered(label, |label| !self.taken.contains(&([from.0, to.0], label.to_owned())))
    }
}

/// What says that a box goes into this `section`. The one after the last is below the box.
/// Every run that has not been broken off comes there, so its label must be true of them all.
fn announcement(decision: &Decision, section: usize) -> String {
    let (keyword, first) = (decision.keyword.text.to_lowercase(), &decision.guards[0]);
    match decision.guards.get(section) {
        Some(guard) if !guard.is_empty() => guard.clone(),
        Some(_) if decision.is_loop => "again".to_owned(),
        Some(_) if decision.guards.len() == 1 => format!("{keyword} taken"),
        Some(_) if decision.guards.len() == 2 && !first.is_empty() => {
            format!("not {first}")
        }
        Some(_) => format!("case {}", section + 1),
        None if first.is_empty() => format!("end of {keyword}"),
        None if keyword == "break" => format!("not {first}"),
        None => format!("end of {keyword} {first}"),
    }
}

/// `label`, with a number after it if that is what it takes to be `is_new`.
fn numbered(label: String, mut is_new: impl FnMut(&str) -> bool) -> String {
    let (mut candidate, mut number) = (label.clone(), 1);
    while !is_new(&candidate) {
        number += 1;
        candidate = format!("{label} {number}");
    }
    candidate
}

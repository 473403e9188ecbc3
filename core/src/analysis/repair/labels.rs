//! Labels for added messages, which read naturally and are new to the document.

use rustc_hash::{FxHashMap, FxHashSet};

use super::plans::Purpose;
use super::sites::{ForkKind, Sites};
use crate::model::document::Model;
use crate::syntax::lexer::is_word;

pub struct Labels<'a> {
    sites: &'a Sites,
    /// The labels that the document already uses.
    taken: FxHashSet<&'a str>,
}

impl<'a> Labels<'a> {
    pub fn new(model: &'a Model, sites: &'a Sites) -> Self {
        let actions = model
            .items()
            .flat_map(|item| model.written(item).kind.bodies())
            .flat_map(|body| body.actions());
        Labels {
            sites,
            taken: actions.map(|action| &*action.label).collect(),
        }
    }

    pub fn is_new(&self, label: &str) -> bool {
        !self.taken.contains(label)
    }

    pub fn of(&self, purpose: Purpose) -> String {
        let about = |start: &str, exchange: usize, otherwise: &str| match &self
            .sites
            .exchanges[exchange]
            .label
        {
            label if is_word(label) => format!("{start}_{label}"),
            _ => otherwise.to_owned(),
        };
        let mut label = match purpose {
            Purpose::Tell { fork, branch } => self.branch(fork, branch),
            Purpose::Pass(variable) => {
                format!("tell_{}", self.sites.cast.variables[variable].name)
            }
            Purpose::Go => "go".to_owned(),
            Purpose::Round => "next".to_owned(),
            Purpose::Heard { .. } | Purpose::Got(_) => "ack".to_owned(),
            Purpose::After(exchange) => about("after", exchange, "ready"),
            Purpose::Before(exchange) => about("time_for", exchange, "your_turn"),
        };
        while !self.is_new(&label) {
            label.push('\'');
        }
        label
    }

    /// The label that announces a branch. It differs from those of the fork's other
    /// branches.
    fn branch(&self, fork: usize, branch: usize) -> String {
        let fork = &self.sites.forks[fork];
        let (name, mut counts) =
            (&fork.branches[branch].name, FxHashMap::<&str, usize>::default());
        fork.branches
            .iter()
            .for_each(|other| *counts.entry(&other.name).or_default() += 1);
        let is_loop = fork.kind == ForkKind::Loop;
        match is_word(name) && counts[&**name] == 1 {
            true if is_loop && self.is_new(name) => name.clone(),
            true if is_loop => format!("loop_{name}"),
            true => format!("chose_{name}"),
            false => format!("branch{}", branch + 1),
        }
    }
}

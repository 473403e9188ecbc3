//! The textbook's projection, which works on the term as written. Someone who takes no
//! part in a choice gets the *merge* of what it does in the branches.
//!
//! It is quick and easy to do by hand, but incomplete: a protocol that does not merge may
//! be realizable all the same.

mod classical;
mod local;
#[cfg(test)]
mod tests;
mod write;

pub use classical::{Classical, Definitions, Flaw, Global, Obstacle};
pub use local::{Clash, Reason, TypeId};
use local::{Local, Types};
use serde::{Deserialize, Serialize};

use crate::base::automata::Letter;
use crate::base::budget::{Bounded, Budget};
use crate::base::diagnostic::Span;
use crate::model::protocol::{Alphabet, Role};

/// The steps for projecting one branch of a choice.
const BRANCH_COST: usize = 16;

/// How the branches of a choice are merged for someone who takes no part in it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Merge {
    /// They must be equal
    Plain,
    /// They may also receive different labels from one partner
    Full,
}

/// A choice with two branches that do not merge.
#[derive(Debug, Clone, Copy)]
pub struct Failure {
    pub span: Span,
    /// For each of the two branches, its first message and the local type that follows.
    pub branches: [(Letter, TypeId); 2],
    pub clash: Clash,
}

/// One participant's projection, and that of each part of the term.
pub struct Merged<'a> {
    pub form: &'a Classical,
    types: Types<'a>,
    /// The projection of each node. An error is an index into `failures`.
    parts: Vec<Result<TypeId, usize>>,
    is_present: Vec<bool>,
    failures: Vec<Failure>,
}

impl<'a> Merged<'a> {
    pub fn new(
        form: &'a Classical,
        alphabet: &'a Alphabet,
        role: Role,
        merge: Merge,
        budget: &mut Budget,
    ) -> Bounded<Self> {
        budget.spend(form.nodes.len())?;
        let mut merged = Merged {
            form,
            types: Types::new(alphabet, role, form.variables.len()),
            parts: vec![Ok(Types::END); form.nodes.len()],
            is_present: vec![false; form.nodes.len()],
            failures: Vec::new(),
        };
        for &node in &form.order {
            merged.parts[node] = match &form.nodes[node] {
                Global::End | Global::Unclassical(_) => continue,
                Global::Variable(variable) => {
                    Ok(merged.types.add(Local::Variable(*variable)))
                }
                Global::Rec(variable, body) => {
                    merged.is_present[node] = merged.is_present[*body];
                    if merged.is_skipped(node) {
                        continue;
                    }
                    merged.parts[*body].map(|body| merged.types.close(*variable, body))
                }
                Global::Choice(branches, span) => {
                    let takes_part = alphabet.involves(branches[0].0, role);
                    merged.is_present[node] = takes_part
                        || branches.iter().any(|(_, next)| merged.is_present[*next]);
                    match branches[..] {
                        [(_, next)] if !takes_part => merged.parts[next],
                        _ => merged.choice(
                            branches,
                            *span,
                            (!takes_part).then_some(merge),
                            budget,
                        )?,
                    }
                }
            };
        }
        Ok(merged)
    }

    pub fn result(&self) -> Result<TypeId, Failure> {
        self.part(self.form.root())
    }

    pub fn part(&self, node: usize) -> Result<TypeId, Failure> {
        self.parts[node].map_err(|at| self.failures[at])
    }

    pub fn alphabet(&self) -> &'a Alphabet {
        self.types.alphabet
    }

    pub fn role(&self) -> Role {
        self.types.owner
    }

    /// Whether `node` is a closed loop that the participant takes no part in. Such a loop
    /// projects to `end`, whatever is in it.
    pub fn is_skipped(&self, node: usize) -> bool {
        matches!(self.form.nodes[node], Global::Rec(..))
            && !self.is_present[node]
            && self.form.least_free[node].is_none()
    }

    /// Projects a choice. `merge` is `None` if the participant takes part in it, so that
    /// the branches are kept apart.
    fn choice(
        &mut self,
        branches: &[(Letter, usize)],
        span: Span,
        merge: Option<Merge>,
        budget: &mut Budget,
    ) -> Bounded<Result<TypeId, usize>> {
        budget.spend(BRANCH_COST * branches.len())?;
        let typed: Result<Vec<(Letter, TypeId)>, usize> = branches
            .iter()
            .map(|(letter, next)| Ok((*letter, self.parts[*next]?)))
            .collect();
        let (typed, merge) = match (typed, merge) {
            (Err(failure), _) => return Ok(Err(failure)),
            (Ok(mut typed), None) => {
                typed.sort_unstable();
                return Ok(Ok(self.types.add(Local::Choice(typed))));
            }
            (Ok(typed), Some(merge)) => (typed, merge),
        };
        let mut so_far = typed[0].1;
        for (at, branch) in typed.iter().enumerate().skip(1) {
            match self.types.merge([so_far, branch.1], merge, budget)? {
                Ok(merged) => so_far = merged,
                Err(clash) => {
                    let mut failure = Failure {
                        span,
                        branches: [(typed[0].0, so_far), *branch],
                        clash,
                    };
                    // If a single earlier branch clashes with this one, it is reported in
                    // place of the merge so far, because it is easier to read.
                    for earlier in &typed[..at] {
                        if let Err(clash) =
                            self.types.merge([earlier.1, branch.1], merge, budget)?
                        {
                            failure =
                                Failure { span, branches: [*earlier, *branch], clash };
                            break;
                        }
                    }
                    self.failures.push(failure);
                    return Ok(Err(self.failures.len() - 1));
                }
            }
        }
        Ok(Ok(so_far))
    }
}

/// The least merge with which every participant has a projection, if there is one.
pub fn least_merge(
    form: &Classical,
    alphabet: &Alphabet,
    budget: &mut Budget,
) -> Bounded<Option<Merge>> {
    let choosers = form.order.iter().filter_map(|node| match &form.nodes[*node] {
        Global::Choice(branches, _) if branches.len() > 1 => {
            Some(alphabet.ends(branches[0].0))
        }
        _ => None,
    });
    let choosers: Vec<[Role; 2]> = choosers.collect();
    // Whoever takes part in every choice has nothing to merge.
    let must_merge = |role: &Role| choosers.iter().any(|ends| !ends.contains(role));
    let mut merge = Merge::Plain;
    for role in alphabet.roles().filter(must_merge) {
        while Merged::new(form, alphabet, role, merge, budget)?.result().is_err() {
            if std::mem::replace(&mut merge, Merge::Full) == Merge::Full {
                return Ok(None);
            }
        }
    }
    Ok(Some(merge))
}

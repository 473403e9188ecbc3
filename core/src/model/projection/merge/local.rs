//! One participant's local types, and how two of them merge.
//!
//! Equal types are one node, so most merges are a comparison of two numbers. Nothing here
//! recurses, since a type may be as long as its protocol.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::Merge;
use super::classical::Variable;
use crate::base::automata::Letter;
use crate::base::budget::{Bounded, Budget, cost};
use crate::model::protocol::{Alphabet, Role};

pub type TypeId = usize;

/// A node of a local type. Its children are earlier types, and each variable has one
/// binder.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Local {
    End,
    Variable(Variable),
    Rec(Variable, TypeId),
    /// Sends to one partner or receives from one, in the order of their letters.
    Choice(Vec<(Letter, TypeId)>),
}

/// The innermost two types that do not merge.
#[derive(Debug, Clone, Copy)]
pub struct Clash {
    pub types: [TypeId; 2],
    pub reason: Reason,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Reason {
    /// They are different kinds of type, or different variables.
    Shapes,
    /// They differ in kind or in variable, and one of them is a loop or a jump.
    Loop,
    Partners,
    Sends,
    /// They receive different labels, which only a full merge allows.
    Receives,
    Payloads,
}

pub struct Types<'a> {
    pub alphabet: &'a Alphabet,
    pub owner: Role,
    pub nodes: Vec<Local>,
    /// For each variable that merging made, the written one that it is named after.
    pub origins: FxHashMap<Variable, Variable>,
    last_variable: Variable,
    free: Vec<Vec<Variable>>,
    /// The numbers of the `nodes`, each beside its hash.
    ids: HashTable<(u64, TypeId)>,
    merged: FxHashMap<[TypeId; 2], TypeId>,
    /// For each pair of loops being merged, a fresh variable and the two bodies renamed
    /// to use it.
    opened: FxHashMap<[TypeId; 2], (Variable, [TypeId; 2])>,
}

impl<'a> Types<'a> {
    pub const END: TypeId = 0;

    /// An empty table for the types of `owner`. The numbers below `variables` are taken
    /// by the protocol's own variables.
    pub fn new(alphabet: &'a Alphabet, owner: Role, variables: usize) -> Self {
        let (nodes, origins, free, ids, merged, opened) = Default::default();
        let mut types = Types {
            alphabet,
            owner,
            nodes,
            origins,
            last_variable: variables as Variable,
            free,
            ids,
            merged,
            opened,
        };
        types.add(Local::End);
        types
    }

    pub fn add(&mut self, node: Local) -> TypeId {
        let hash = FxBuildHasher.hash_one(&node);
        if let Some((_, id)) = self.ids.find(hash, |(_, id)| self.nodes[*id] == node) {
            return *id;
        }
        let mut free: Vec<Variable> = match &node {
            Local::End => Vec::new(),
            Local::Variable(variable) => vec![*variable],
            Local::Rec(variable, body) => self.free[*body]
                .iter()
                .copied()
                .filter(|free| free != variable)
                .collect(),
            Local::Choice(branches) => branches
                .iter()
                .flat_map(|(_, next)| &self.free[*next])
                .copied()
                .collect(),
        };
        free.sort_unstable();
        free.dedup();
        let id = self.nodes.len();
        self.free.push(free);
        self.nodes.push(node);
        self.ids.insert_unique(hash, (hash, id), |(hash, _)| *hash);
        id
    }

    /// `rec variable . body`, unless that loop is empty or never taken.
    pub fn close(&mut self, variable: Variable, body: TypeId) -> TypeId {
        match &self.nodes[body] {
            Local::Variable(only) if *only == variable => Self::END,
            _ if !self.free[body].contains(&variable) => body,
            _ => self.add(Local::Rec(variable, body)),
        }
    }

    pub fn merge(
        &mut self,
        types: [TypeId; 2],
        merge: Merge,
        budget: &mut Budget,
    ) -> Bounded<Result<TypeId, Clash>> {
        let mut stack = vec![types];
        while let Some(&pair) = stack.last() {
            if self.known(pair).is_some() {
                stack.pop();
                continue;
            }
            budget.spend(cost::TERM)?;
            let node = match pair.map(|id| self.nodes[id].clone()) {
                [Local::Rec(a, left), Local::Rec(b, right)] => {
                    if !self.opened.contains_key(&pair) {
                        let shared = self.fresh(a);
                        let bodies = [
                            self.renamed(left, a, shared, budget)?,
                            self.renamed(right, b, shared, budget)?,
                        ];
                        self.opened.insert(pair, (shared, bodies));
                    }
                    let (variable, bodies) = self.opened[&pair];
                    self.known(bodies)
                        .map(|body| Local::Rec(variable, body))
                        .ok_or(vec![bodies])
                }
                [Local::Choice(left), Local::Choice(right)] => {
                    budget.spend(cost::EDGE * (left.len() + right.len()))?;
                    match self.united(left, right, merge) {
                        Ok(united) => united,
                        Err(reason) => return Ok(Err(Clash { types: pair, reason })),
                    }
                }
                both => {
                    let has_loop = both
                        .iter()
                        .any(|node| matches!(node, Local::Rec(..) | Local::Variable(_)));
                    let reason = if has_loop { Reason::Loop } else { Reason::Shapes };
                    return Ok(Err(Clash { types: pair, reason }));
                }
            };
            match node {
                Ok(node) => {
                    let id = self.add(node);
                    self.merged.insert(pair, id);
                }
                Err(needed) => stack.extend(needed.into_iter().rev()),
            }
        }
        Ok(Ok(self.known(types).expect("the stack is empty")))
    }

    fn known(&self, pair: [TypeId; 2]) -> Option<TypeId> {
        if pair[0] == pair[1] { Some(pair[0]) } else { self.merged.get(&pair).copied() }
    }

    /// The merge of two choices, or the pairs that must be merged first.
    fn united(
        &self,
        left: Vec<(Letter, TypeId)>,
        right: Vec<(Letter, TypeId)>,
        merge: Merge,
    ) -> Result<Result<Local, Vec<[TypeId; 2]>>, Reason> {
        let [own, other] =
            [left[0].0, right[0].0].map(|letter| self.alphabet.ends(letter));
        if own != other {
            return Err(if (own[0] == self.owner) == (other[0] == self.owner) {
                Reason::Partners
            } else {
                Reason::Shapes
            });
        }
        let (sizes, mut all) = ([left.len(), right.len()], [left, right].concat());
        all.sort_by_key(|(letter, _)| *letter);
        let groups = all.chunk_by(|a, b| a.0 == b.0);
        let label_count = || {
            let label =
                |(letter, _): &(Letter, TypeId)| &*self.alphabet.message(*letter).label;
            all.iter().map(label).collect::<FxHashSet<&str>>().len()
        };
        match groups.clone().count() {
            count if self.alphabet.has_payloads() && label_count() < count => {
                return Err(Reason::Payloads);
            }
            count if sizes == [count; 2] => {}
            _ if own[0] == self.owner => return Err(Reason::Sends),
            _ if merge == Merge::Plain => return Err(Reason::Receives),
            _ => {}
        }
        let pairs =
            groups.map(|group| (group[0].0, [group[0].1, group[group.len() - 1].1]));
        let branches: Option<_> = pairs
            .clone()
            .map(|(letter, pair)| Some((letter, self.known(pair)?)))
            .collect();
        Ok(branches
            .map(Local::Choice)
            .ok_or_else(|| pairs.map(|(_, pair)| pair).collect()))
    }

    fn fresh(&mut self, like: Variable) -> Variable {
        self.last_variable += 1;
        self.origins
            .insert(self.last_variable, *self.origins.get(&like).unwrap_or(&like));
        self.last_variable
    }

    /// `body` with `new` for `old`. Each loop that is copied gets a variable of its own.
    fn renamed(
        &mut self,
        body: TypeId,
        old: Variable,
        new: Variable,
        budget: &mut Budget,
    ) -> Bounded<TypeId> {
        let (mut names, mut copies) =
            (FxHashMap::from_iter([(old, new)]), FxHashMap::default());
        let (mut pending, mut affected) = (vec![body], Vec::new());
        while let Some(id) = pending.pop() {
            budget.spend(cost::TERM + self.free[id].len())?;
            if self.free[id].iter().any(|free| names.contains_key(free))
                && copies.insert(id, id).is_none()
            {
                affected.push(id);
                match self.nodes[id] {
                    Local::Rec(variable, inner) => {
                        names.insert(variable, self.fresh(variable));
                        pending.push(inner);
                    }
                    Local::Choice(ref branches) => {
                        pending.extend(branches.iter().map(|(_, next)| *next))
                    }
                    Local::End | Local::Variable(_) => {}
                }
            }
        }
        affected.sort_unstable();
        for id in affected {
            let copy = |part: &TypeId| *copies.get(part).unwrap_or(part);
            let node = match &self.nodes[id] {
                Local::End => Local::End,
                Local::Variable(variable) => Local::Variable(names[variable]),
                Local::Rec(variable, inner) => Local::Rec(names[variable], copy(inner)),
                Local::Choice(branches) => Local::Choice(
                    branches.iter().map(|(letter, next)| (*letter, copy(next))).collect(),
                ),
            };
            copies.insert(id, self.add(node));
        }
        Ok(*copies.get(&body).unwrap_or(&body))
    }
}

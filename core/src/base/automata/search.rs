//! The bookkeeping of a search whose nodes are short lists of numbers.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::base::budget::{Bounded, Budget, Exhausted, cost};
use crate::base::limits::MAX_SEARCH_BYTES;

/// How many words of a key are hashed in one step.
const HASHED_WORDS_PER_STEP: usize = 8;

/// The further steps for storing a key that is new.
const INSERTION_COST: usize = 4;

pub type Node = u32;

/// Numbers distinct keys in the order in which they first appear.
#[derive(Default)]
pub struct Table {
    words: Vec<u32>,
    ends: Vec<u32>,
    /// Each node beside its hash, so that growing and probing seldom touch the keys.
    index: HashTable<(u32, Node)>,
}

/// A breadth-first search that remembers the step by which it first reached each node.
pub struct Search<Step> {
    table: Table,
    /// The parents of nodes 1, 2, …. Node 0 is the root.
    parents: Vec<(Node, Step)>,
    next: Node,
}

impl Table {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn key(&self, node: Node) -> &[u32] {
        slice(&self.words, &self.ends, node)
    }

    /// The number of `key`, and whether it is new.
    pub fn intern(&mut self, key: &[u32], budget: &mut Budget) -> Bounded<(Node, bool)> {
        budget.spend(cost::LOOKUP + key.len() / HASHED_WORDS_PER_STEP)?;
        let hash = FxBuildHasher.hash_one(key) as u32;
        let same = |(other, node): &(u32, Node)| {
            *other == hash && slice(&self.words, &self.ends, *node) == key
        };
        if let Some((_, node)) = self.index.find(widen(hash), same) {
            return Ok((*node, false));
        }
        let node = self.append(key, budget)?;
        self.index
            .insert_unique(widen(hash), (hash, node), |(hash, _)| widen(*hash));
        Ok((node, true))
    }

    /// Numbers a new `key` that [`Table::intern`] is never going to be asked for.
    pub fn append(&mut self, key: &[u32], budget: &mut Budget) -> Bounded<Node> {
        const BYTES_PER_NODE: usize = 40;
        budget.spend(INSERTION_COST)?;
        if 4 * (self.words.len() + key.len()) + BYTES_PER_NODE * self.len()
            > MAX_SEARCH_BYTES
        {
            return Err(Exhausted::Memory);
        }
        self.words.extend_from_slice(key);
        self.ends.push(self.words.len() as u32);
        Ok(self.len() as Node - 1)
    }
}

/// Repeats a hash in both halves of a word, because the table reads both its lowest and
/// its highest bits.
fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

fn slice<'a>(words: &'a [u32], ends: &[u32], node: Node) -> &'a [u32] {
    let start = if node == 0 { 0 } else { ends[node as usize - 1] };
    &words[start as usize..ends[node as usize] as usize]
}

impl<Step: Copy> Search<Step> {
    pub fn new(root: &[u32], budget: &mut Budget) -> Bounded<Self> {
        let mut table = Table::default();
        table.intern(root, budget)?;
        Ok(Search { table, parents: Vec::new(), next: 0 })
    }

    pub fn len(&self) -> usize {
        self.table.len()
    }

    pub fn key(&self, node: Node) -> &[u32] {
        self.table.key(node)
    }

    /// The oldest node that has not been handed out yet. Its key is copied into `key`.
    pub fn next(&mut self, key: &mut Vec<u32>) -> Option<Node> {
        let node = self.next;
        if node as usize == self.len() {
            return None;
        }
        self.next += 1;
        key.clear();
        key.extend_from_slice(self.key(node));
        Some(node)
    }

    /// Records that `step` leads from `parent` to `key`. Gives the node, and whether it
    /// is new.
    pub fn reach(
        &mut self,
        parent: Node,
        step: Step,
        key: &[u32],
        budget: &mut Budget,
    ) -> Bounded<(Node, bool)> {
        let (node, is_new) = self.table.intern(key, budget)?;
        if is_new {
            self.parents.push((parent, step));
        }
        Ok((node, is_new))
    }

    pub fn path_to(&self, mut node: Node) -> Vec<Step> {
        let mut path = Vec::new();
        while node != 0 {
            let (parent, step) = self.parents[node as usize - 1];
            path.push(step);
            node = parent;
        }
        path.reverse();
        path
    }

    /// The path to `node`, and then one more step.
    pub fn path_through(&self, node: Node, last: Step) -> Vec<Step> {
        let mut path = self.path_to(node);
        path.push(last);
        path
    }
}

//! Hopcroft's partition refinement for partial transition tables, in O(m log m log n).
//!
//! Two states merge when they have the same paths and accept the same words, so the parts
//! of a protocol that never end survive.

use super::{Dfa, Letter, State};

impl Dfa {
    pub fn minimized(&self) -> Dfa {
        let partition = self.partition();
        let representative =
            |state: State| partition.members(partition.block_of[state as usize])[0];
        self.rebuild(representative(0), |state| Some(representative(state)))
    }

    /// For each state, a number that it shares with just those that it would merge with.
    pub fn classes(&self) -> Vec<usize> {
        self.partition().block_of
    }

    fn partition(&self) -> Partition {
        let incoming = self.incoming();
        let mut partition = Partition::new(self.len());
        partition.split(self.states().filter(|state| self.is_final(*state)));
        // A split numbers its smaller half last, so each new block joins Hopcroft's worklist.
        // The newest goes first, so that a large block has often shrunk when its turn comes.
        let mut entering: Vec<(Letter, State)> = Vec::new();
        let mut pending = Vec::from_iter(0..partition.blocks.len());
        while let Some(splitter) = pending.pop() {
            let known = partition.blocks.len();
            entering.clear();
            entering.extend(
                partition
                    .members(splitter)
                    .iter()
                    .flat_map(|state| incoming.of(*state)),
            );
            entering.sort_unstable();
            for group in entering.chunk_by(|a, b| a.0 == b.0) {
                partition.split(group.iter().map(|(_, from)| *from));
            }
            pending.extend(known..partition.blocks.len());
        }
        partition
    }
}

struct Partition {
    /// The states, with each block's members side by side and its marked members first.
    order: Vec<State>,
    position: Vec<usize>,
    block_of: Vec<usize>,
    blocks: Vec<Block>,
    touched: Vec<usize>,
}

#[derive(Clone, Copy)]
struct Block {
    start: usize,
    end: usize,
    marked: usize,
}

impl Partition {
    fn new(size: usize) -> Self {
        Partition {
            order: (0..size as State).collect(),
            position: (0..size).collect(),
            block_of: vec![0; size],
            blocks: vec![Block { start: 0, end: size, marked: 0 }],
            touched: Vec::new(),
        }
    }

    fn members(&self, block: usize) -> &[State] {
        &self.order[self.blocks[block].start..self.blocks[block].end]
    }

    /// Separates `states`, which must be distinct, from the other members of their
    /// blocks.
    fn split(&mut self, states: impl Iterator<Item = State>) {
        for state in states {
            let number = self.block_of[state as usize];
            let block = &mut self.blocks[number];
            if block.marked == 0 {
                self.touched.push(number);
            }
            let (from, to) = (self.position[state as usize], block.start + block.marked);
            block.marked += 1;
            self.order.swap(from, to);
            self.position[self.order[from] as usize] = from;
            self.position[state as usize] = to;
        }
        while let Some(number) = self.touched.pop() {
            let Block { start, end, marked } = self.blocks[number];
            let mut kept = Block { start, end: start + marked, marked: 0 };
            let mut parted = Block { start: start + marked, end, marked: 0 };
            if 2 * marked < end - start {
                std::mem::swap(&mut kept, &mut parted);
            }
            self.blocks[number] = kept;
            if parted.start < parted.end {
                for state in &self.order[parted.start..parted.end] {
                    self.block_of[*state as usize] = self.blocks.len();
                }
                self.blocks.push(parted);
            }
        }
    }
}

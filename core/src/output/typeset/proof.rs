//! Proof trees, cut into named parts so that each fits its room.

use serde::{Deserialize, Serialize};

use super::text::Line;

/// The characters that a rule's name takes beside its bar, with the gap after it.
pub const RULE_WIDTH: usize = 8;
/// The characters of a premise that is only the name of a part.
const NAME_WIDTH: usize = 3;

/// The room for one tree, in characters and lines, and for all of them.
#[derive(Debug, Clone, Copy)]
pub struct Room {
    pub width: usize,
    pub height: usize,
    /// The most lines in all. What would start after them is left out.
    pub lines: usize,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Derivation {
    /// Each comes before its premises.
    pub inferences: Vec<Inference>,
    pub trees: Vec<Tree>,
    /// The definition of each abbreviation of a type or a process. Its first piece is the
    /// name that it defines.
    pub definitions: Vec<Vec<Line>>,
    /// A lower bound on how many inferences and definitions were left out.
    pub omitted: usize,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Tree {
    pub root: usize,
    /// The process or definition that it types, or else its number among the parts.
    pub title: Result<String, usize>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Inference {
    pub rule: String,
    pub conclusion: Vec<Line>,
    /// The premises, in rows. There are several rows only if the names of many parts do
    /// not fit on one.
    pub premises: Vec<Vec<Premise>>,
    /// Whether the rule does not apply, which is a type error.
    pub fails: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Premise {
    /// An inference, which stands right above.
    Above(usize),
    /// A tree of its own, by its number from 1.
    Part(usize),
    /// The premises that were left out.
    Omitted,
}

impl Derivation {
    /// Cuts the trees into parts that fit `room`. Before this, each inference must have
    /// one row of premises that all stand above it, and `trees` must list the roots.
    pub(super) fn cut(&mut self, room: Room) {
        let mut sizes = vec![(0, 0); self.inferences.len()];
        for (number, inference) in self.inferences.iter_mut().enumerate().rev() {
            sizes[number] = inference.fit(&sizes, room);
        }
        let mut parts = 0;
        for tree in std::mem::take(&mut self.trees) {
            let mut next = self.trees.len();
            self.trees.push(tree);
            while let Some(tree) = self.trees.get(next) {
                next += 1;
                self.number_parts(tree.root, &mut parts);
            }
        }
    }

    /// Gives each part above `root` a number and a tree of its own. Before this, a
    /// `Premise::Part` holds the index of its root inference. The recursion is only as
    /// deep as a cut tree is high.
    fn number_parts(&mut self, root: usize, parts: &mut usize) {
        let mut rows = std::mem::take(&mut self.inferences[root].premises);
        for premise in rows.iter_mut().flatten() {
            match *premise {
                Premise::Above(above) => self.number_parts(above, parts),
                Premise::Part(root) => {
                    *parts += 1;
                    self.trees.push(Tree { root, title: Err(*parts) });
                    *premise = Premise::Part(*parts);
                }
                Premise::Omitted => {}
            }
        }
        self.inferences[root].premises = rows;
    }
}

impl Inference {
    /// Cuts off the premises that are too high, and then the widest until the rest fit.
    /// Returns the width of the inference, with the name of its rule, and its height.
    fn fit(&mut self, sizes: &[(usize, usize)], room: Room) -> (usize, usize) {
        let size = |premise: &Premise| match premise {
            Premise::Above(above) => sizes[*above],
            Premise::Part(_) | Premise::Omitted => (NAME_WIDTH + RULE_WIDTH, 1),
        };
        let mut premises = self.premises.concat();
        let own_height = self.conclusion.len() + 1;
        let is_too_high = |premise: &Premise| own_height + size(premise).1 > room.height;
        let mut order: Vec<usize> = (0..premises.len()).collect();
        order.sort_by_cached_key(|at| {
            (is_too_high(&premises[*at]), size(&premises[*at]).0)
        });
        let mut width: usize = premises.iter().map(|premise| size(premise).0).sum();
        for at in order.into_iter().rev() {
            let premise = &mut premises[at];
            if let Premise::Above(above) = *premise
                && (width > room.width || is_too_high(premise))
            {
                *premise = Premise::Part(above);
                width = width - sizes[above].0 + size(premise).0;
            }
        }
        let most = if width > room.width {
            room.width / (NAME_WIDTH + RULE_WIDTH)
        } else {
            usize::MAX
        };
        self.premises = premises.chunks(most.max(1)).map(<[_]>::to_vec).collect();
        let rows = self.premises.iter().map(|row| {
            row.iter()
                .map(size)
                .fold((0, 0), |all, one| (all.0 + one.0, one.1.max(all.1)))
        });
        let own_width = self.conclusion.iter().map(Line::width).max().unwrap_or(0);
        rows.fold((own_width + RULE_WIDTH, own_height), |all, row| {
            (all.0.max(row.0), all.1 + row.1)
        })
    }
}

//! Which variables' values can change what a program does.
//!
//! A value flows from an argument to its parameter, and from a payload to every receive
//! of that label. The flow is followed backwards from each place that looks at a value.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::program::{BinderId, Operand, Program, Term};
use crate::syntax::operator::Operator;
use crate::syntax::tree::ItemId;

pub struct Relevance<'a> {
    /// The holders whose values can reach a condition, a divisor, or the first operand
    /// of `and` or `or`.
    pub tested: FxHashSet<Holder<'a>>,
    /// The tested holders, and all whose values can reach any operator and so could
    /// overflow.
    pub computed: FxHashSet<Holder<'a>>,
    /// Whether some prefix names no partner, so that the session has to supply it.
    pub omits_peers: bool,
    /// Whether the program has an operator or a condition. Nothing else can fail to have
    /// a value.
    pub may_fail: bool,
}

/// Something that holds a value.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Holder<'a> {
    Variable(BinderId),
    /// One position in the messages with a label.
    Payload(&'a str, usize),
}

impl<'a> Program<'a> {
    pub fn relevance(&self, item: ItemId) -> Relevance<'a> {
        let mut sources: FxHashMap<Holder, Vec<Holder>> = FxHashMap::default();
        let (mut tested, mut computed, mut omits_peers) = (Vec::new(), Vec::new(), false);
        let variables = |operand: &Operand<'a>| {
            self.uses(vec![*operand])
                .filter_map(|mention| Some(Holder::Variable(mention.slot?.binder)))
        };
        let mut may_fail = false;
        for term in self.reachable(item).1 {
            may_fail |= matches!(self.term(term), Term::If { .. });
            match self.term(term) {
                Term::If { condition, .. } => tested.extend(variables(condition)),
                call @ Term::Call { arguments, .. } => {
                    for ((slot, _), argument) in self
                        .callee(call)
                        .iter()
                        .flat_map(|callee| &callee.parameters)
                        .zip(arguments)
                    {
                        sources
                            .entry(Holder::Variable(slot.binder))
                            .or_default()
                            .extend(variables(argument));
                    }
                }
                Term::Choice(branches) => {
                    for branch in branches {
                        omits_peers |= branch.peer.is_none();
                        for (at, operand) in branch.operands().iter().enumerate() {
                            sources
                                .entry(Holder::Payload(branch.label, at))
                                .or_default()
                                .extend(variables(operand));
                        }
                        for (at, slot) in branch.variables().iter().enumerate() {
                            sources
                                .entry(Holder::Variable(slot.binder))
                                .or_default()
                                .push(Holder::Payload(branch.label, at));
                        }
                    }
                }
                Term::Zero | Term::Parallel(_) | Term::New { .. } | Term::Join { .. } => {
                }
            }
            for part in self.parts(self.operands(term)) {
                let Operand::Operation(id, _) = part else { continue };
                may_fail = true;
                computed.extend(variables(&part));
                match &self.operations[id] {
                    (Operator::Divide | Operator::Remainder, operands) => {
                        tested.extend(variables(&operands[1]))
                    }
                    // The first operand decides whether the second is evaluated.
                    (Operator::And | Operator::Or, operands) => {
                        tested.extend(variables(&operands[0]))
                    }
                    _ => {}
                }
            }
        }
        let closure = |mut pending: Vec<Holder<'a>>| {
            let mut seen = FxHashSet::default();
            while let Some(holder) = pending.pop() {
                if seen.insert(holder) {
                    pending.extend(sources.get(&holder).into_iter().flatten());
                }
            }
            seen
        };
        computed.extend(&tested);
        Relevance {
            tested: closure(tested),
            computed: closure(computed),
            omits_peers,
            may_fail,
        }
    }
}

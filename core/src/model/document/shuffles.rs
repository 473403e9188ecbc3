//! Which messages stand on opposite sides of a `||`.

use super::Model;
use crate::base::automata::Letter;
use crate::model::protocol::{Alphabet, Message};
use crate::syntax::Format;
use crate::syntax::tree::{Body, ItemId, Term, TermKind};

impl Model {
    /// Whether the protocol of `item` is in Rendez's notation, and has one of these letters
    /// on each side of a `||`.
    pub fn are_shuffled(&self, item: ItemId, letters: [Letter; 2]) -> bool {
        let Some(alphabet) = self.alphabet(item).filter(|_| self.format == Format::Rdv)
        else {
            return false;
        };
        let used = self.with_used(self.specifying(item)).into_iter();
        let bodies = used.flat_map(|used| self.tree.items[used].kind.bodies());
        let mut pending: Vec<&Term> = bodies.flat_map(Body::terms).collect();
        while let Some(term) = pending.pop() {
            pending.extend(term.children());
            let TermKind::Shuffle(operands) = &term.kind else { continue };
            let [first, second] = letters.map(|letter| {
                operands
                    .iter()
                    .position(|operand| self.has(operand, letter, alphabet))
            });
            if first.is_some() && second.is_some() && first != second {
                return true;
            }
        }
        false
    }

    /// Whether `term`, or an item that it names, has a message with the participants and
    /// the label of `letter`.
    fn has(&self, term: &Term, letter: Letter, alphabet: &Alphabet) -> bool {
        let wanted = outline(alphabet, letter);
        match &term.kind {
            TermKind::Action(action) => match (&action.from, &action.to) {
                (Some(from), Some(to)) => [&from.text, &to.text, &action.label] == wanted,
                _ => false,
            },
            TermKind::Name(name) => {
                let named = self.find(&name.text).and_then(|item| self.alphabet(item));
                named.is_some_and(|named| {
                    named.letters().any(|other| outline(named, other) == wanted)
                })
            }
            _ => term.children().iter().any(|child| self.has(child, letter, alphabet)),
        }
    }
}

/// The sender, the receiver and the label.
fn outline(alphabet: &Alphabet, letter: Letter) -> [&str; 3] {
    let Message { from, to, label, .. } = alphabet.message(letter);
    [alphabet.name(*from), alphabet.name(*to), label]
}

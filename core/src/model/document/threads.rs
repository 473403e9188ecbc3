//! What runs side by side: the sections of a diagram's `par`, and the operands of a `||`.

use super::Model;
use crate::base::automata::Letter;
use crate::base::budget::Budget;
use crate::base::limits::MAX_COMPILE_STEPS;
use crate::model::projection::Projected;
use crate::model::protocol::compile::Compiler;
use crate::model::protocol::{Alphabet, Message, Protocol};
use crate::syntax::Format;
use crate::syntax::tree::{Body, ItemId, ItemKind, Term, TermKind};

/// This stands between a label and the number of its thread.
const SEPARATOR: char = '\0';

/// The sections that a message stands in, the outermost first. Each is the number of its
/// `par`, and its own number there.
type Thread = Vec<[usize; 2]>;

/// A diagram in which each section of a `par` has letters of its own.
pub struct Threaded {
    pub protocol: Projected,
    /// For each letter, what the diagram's own protocol calls it.
    pub plain: Vec<Letter>,
    /// The thread of each letter.
    threads: Vec<Thread>,
}

impl Threaded {
    /// Whether the two letters stand in different sections of one `par`.
    pub fn are_parallel(&self, first: Letter, second: Letter) -> bool {
        let mut sections =
            self.threads[first.index()].iter().zip(&self.threads[second.index()]);
        sections
            .find(|(own, other)| own != other)
            .is_some_and(|([own, _], [other, _])| own == other)
    }

    pub fn is_in_par(&self, letter: Letter) -> bool {
        !self.threads[letter.index()].is_empty()
    }
}

impl Model {
    /// The threads of `item`, if it is a sequence diagram with a `par`.
    pub fn threaded(&self, item: ItemId) -> Option<Threaded> {
        let (
            Format::Mermaid | Format::Plantuml | Format::Markdown,
            ItemKind::Protocol(Body::Term(term)),
        ) = (self.format, &self.tree.items[item].kind)
        else {
            return None;
        };
        let (mut term, mut all) = (term.clone(), vec![Thread::new()]);
        label_by_thread(&mut term, 0, &mut all);
        let original = self.alphabet(item).filter(|_| all.len() > 1)?;
        let (budget, problems) = (&mut Budget::new(MAX_COMPILE_STEPS), &mut Vec::new());
        let mut compiler = Compiler::new(Alphabet::default(), self, budget, problems);
        let (parts, names) = compiler.global(&Body::Term(term));
        let alphabet = (!compiler.failed).then_some(compiler.alphabet)?;
        let (mut plain, mut threads) = (Vec::new(), Vec::new());
        for message in alphabet.letters().map(|letter| alphabet.message(letter)) {
            let (label, thread) = message.label.rsplit_once(SEPARATOR)?;
            let written = Message { label: label.to_owned(), ..message.clone() };
            plain.push(original.letter(&written)?);
            threads.push(all[thread.parse::<usize>().ok()?].clone());
        }
        let protocol = Projected::new(Protocol::new(alphabet, parts, names));
        Some(Threaded { protocol, plain, threads })
    }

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

/// Ends each label with the number of its thread, and adds the threads to `all`. The term
/// itself runs in `thread`.
fn label_by_thread(term: &mut Term, thread: usize, all: &mut Vec<Thread>) {
    match &mut term.kind {
        TermKind::Action(action) => action.label += &format!("{SEPARATOR}{thread}"),
        TermKind::Shuffle(sections) => {
            let par = all.len();
            for (number, section) in sections.iter_mut().enumerate() {
                let mut inner = all[thread].clone();
                inner.push([par, number]);
                all.push(inner);
                label_by_thread(section, all.len() - 1, all);
            }
        }
        _ => {
            for child in term.children_mut() {
                label_by_thread(child, thread, all);
            }
        }
    }
}

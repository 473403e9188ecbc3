//! The sections of a sequence diagram's `par`, which run side by side.
//!
//! A diagram's automaton interleaves the sections, and so puts all messages in one order. The
//! diagram asks for less: each participant has a thread in each section, and only that
//! thread's own steps are in order. What is needed to follow the threads is compiled from the
//! diagram's term on first use.

use std::sync::{Arc, OnceLock};

use super::compile::{CompileContext, Compiler, Within};
use super::{Alphabet, Message, Protocol};
use crate::base::automata::{Dfa, Letter};
use crate::base::budget::{Bounded, Budget, Exhausted};
use crate::base::diagnostic::Diagnostic;
use crate::base::limits::MAX_COMPILE_STEPS;
use crate::syntax::tree::{Body, Name, Sort, Term, TermKind};

/// This stands between a label and the number of its thread.
const SEPARATOR: char = '\0';

/// The sections that a message stands in, the outermost first. Each is the number of its
/// `par`, and its own number there.
type Thread = Vec<[usize; 2]>;

/// The term of a diagram that has a `par`.
pub struct Sections {
    term: Term,
    threaded: OnceLock<Option<Threaded>>,
}

/// A diagram in which each section of a `par` has letters of its own.
pub struct Threaded {
    pub protocol: Protocol,
    /// For each letter, what the diagram's own protocol calls it.
    pub plain: Vec<Letter>,
    /// The thread of each letter.
    threads: Vec<Thread>,
}

/// The context of a diagram's term, which names no other item.
struct Diagram {
    reorders_operands: bool,
}

impl Sections {
    /// There are none unless the diagram's `term` has a `par`.
    pub fn of(term: &Term) -> Option<Arc<Sections>> {
        has_par(term)
            .then(|| Arc::new(Sections { term: term.clone(), threaded: OnceLock::new() }))
    }

    fn with_own_letters(&self, original: &Alphabet) -> Option<Threaded> {
        let (mut term, mut all) = (self.term.clone(), vec![Thread::new()]);
        label_by_thread(&mut term, 0, &mut all);
        let protocol = Diagram { reorders_operands: false }.compile(&term)?;
        let (mut plain, mut threads) = (Vec::new(), Vec::new());
        for letter in protocol.alphabet.letters() {
            let message = protocol.alphabet.message(letter);
            let (label, thread) = message.label.rsplit_once(SEPARATOR)?;
            let written = Message { label: label.to_owned(), ..message.clone() };
            plain.push(original.letter(&written)?);
            threads.push(all[thread.parse::<usize>().ok()?].clone());
        }
        let protocol = Protocol { sections: Sections::of(&term), ..protocol };
        Some(Threaded { protocol, plain, threads })
    }
}

impl Protocol {
    /// Its threads, if it is a sequence diagram with a `par`. They may have too many states,
    /// since equal messages of different sections are then told apart.
    pub fn threaded(&self) -> Bounded<Option<&Threaded>> {
        let Some(sections) = &self.sections else { return Ok(None) };
        let compile = || sections.with_own_letters(&self.alphabet);
        let threaded = sections.threaded.get_or_init(compile).as_ref();
        threaded.map(Some).ok_or(Exhausted::States)
    }

    /// The same automaton, read as an interleaving whose sections must not cross.
    pub fn interleaved(&self) -> Protocol {
        Protocol { sections: None, ..self.clone() }
    }

    /// The same diagram, with more of the orders that its threads allow among its words. Two
    /// arrows of one section that share no participant may come in either order. The
    /// projections stay as they are. There is none if that adds no word, or is too large.
    pub fn reordered(&self) -> Option<Protocol> {
        let term = &self.sections.as_ref()?.term;
        let parts = Diagram { reorders_operands: true }.compile(term)?.parts;
        (parts != self.parts).then(|| Protocol { parts, ..self.clone() })
    }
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

    /// Whether two threads of the diagram's own `protocol` have an equal message.
    pub fn has_more_letters_than(&self, protocol: &Protocol) -> bool {
        self.plain.len() > protocol.alphabet.letter_count()
    }

    pub fn is_in_par(&self, letter: Letter) -> bool {
        !self.threads[letter.index()].is_empty()
    }
}

impl Diagram {
    /// Participants and letters get the same numbers whenever one term is compiled.
    fn compile(&self, term: &Term) -> Option<Protocol> {
        let (budget, problems) = (&mut Budget::new(MAX_COMPILE_STEPS), &mut Vec::new());
        let mut compiler = Compiler::new(Alphabet::default(), self, budget, problems);
        let (parts, names) = compiler.global(&Body::Term(term.clone()));
        (!compiler.failed).then(|| Protocol::new(compiler.alphabet, parts, names))
    }
}

impl CompileContext for Diagram {
    fn inline(
        &self,
        _: &Name,
        _: Within,
    ) -> Result<(&Alphabet, &[Dfa]), Option<Box<Diagnostic>>> {
        Err(None)
    }

    fn declares(&self, _: &str) -> bool {
        false
    }

    fn representative(&self, sort: &Sort) -> Sort {
        sort.clone()
    }

    fn allows_unguarded_loops(&self) -> bool {
        false
    }

    fn allows_nondeterminism(&self) -> bool {
        false
    }

    fn reorders_operands(&self) -> bool {
        self.reorders_operands
    }
}

fn has_par(term: &Term) -> bool {
    matches!(term.kind, TermKind::Shuffle(_)) || term.children().iter().any(has_par)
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

//! Writes the types and processes of a derivation. A short one is written out. A long one
//! gets a name, and is defined once. Equal types are written alike, wherever they come
//! from.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::local::{LocalType, Notation, Place, type_name};
use super::loops::name_loops;
use super::process::Writer;
use super::text::{Kind, Text};
use super::unfold::{Arrival, term};
use crate::model::program::Program;
use crate::model::types::{Declarations, Endpoint, Type, representatives};
use crate::syntax::tree::{ItemKind, ProcessId, Sort};

/// The most characters in a type, and in a part of a process, that is written out.
const LONGEST_TYPE: usize = 110;
const LONGEST_PROCESS: usize = 180;

pub struct Abbreviations<'a, 'p> {
    program: &'p Program<'a>,
    notation: Notation,
    representatives: FxHashMap<Endpoint, Endpoint>,
    types: FxHashMap<Endpoint, usize>,
    processes: FxHashMap<ProcessId, Option<usize>>,
    /// How many types and processes have been given names.
    counts: [usize; 2],
    /// The payload types that have been met, and the states whose payloads those are.
    sorts: FxHashSet<&'a Sort>,
    searched: FxHashSet<Endpoint>,
    undefined: VecDeque<Named<'a>>,
}

enum Named<'a> {
    Type(usize, Endpoint),
    Process(usize, ProcessId),
    Payload(&'a Sort, Endpoint),
}

impl<'a, 'p> Abbreviations<'a, 'p> {
    /// Prepares to write the types that can be reached from `endpoints`.
    pub fn new(
        program: &'p Program<'a>,
        notation: Notation,
        endpoints: impl Iterator<Item = Endpoint>,
    ) -> Self {
        Abbreviations {
            program,
            notation,
            representatives: representatives(program.model, endpoints),
            types: FxHashMap::default(),
            processes: FxHashMap::default(),
            counts: [0; 2],
            sorts: FxHashSet::default(),
            searched: FxHashSet::default(),
            undefined: VecDeque::new(),
        }
    }

    /// Writes a type or its name. If it `is_opened`, even a long type shows its first
    /// choice.
    pub fn write_type(&mut self, kind: &Type, is_opened: bool, text: &mut Text) {
        match kind {
            Type::Base(base) => text.put(Kind::Sort, base.name()),
            Type::Unknown => text.punctuate("?"),
            Type::Endpoint(endpoint) => self.write_endpoint(*endpoint, is_opened, text),
        }
    }

    fn write_endpoint(&mut self, endpoint: Endpoint, is_opened: bool, text: &mut Text) {
        let (endpoint, notation) = (self.representatives[&endpoint], self.notation);
        self.note_payloads(endpoint);
        let machine = self.program.model.machine(endpoint);
        let local = self.short_type(endpoint).or_else(|| {
            let mut name = |Arrival { state, is_far, .. }| {
                let next = Endpoint { state, ..endpoint };
                (is_far || self.short_type(next).is_none()).then(|| self.name_type(next))
            };
            is_opened
                .then(|| term(machine, endpoint.state, notation, usize::MAX, &mut name))?
        });
        let mut local = local.unwrap_or_else(|| LocalType {
            places: vec![Place::Name(self.name_type(endpoint))],
            roots: vec![0],
            ..LocalType::default()
        });
        name_loops(&mut local, self.program.model, machine);
        local.write(notation, text);
    }

    fn short_type(&self, endpoint: Endpoint) -> Option<LocalType> {
        let (machine, mut text) = (self.program.model.machine(endpoint), Text::default());
        let local =
            term(machine, endpoint.state, self.notation, LONGEST_TYPE / 3, &mut |_| {
                None
            })?;
        local.write(self.notation, &mut text);
        (text.length() <= LONGEST_TYPE).then_some(local)
    }

    fn name_type(&mut self, endpoint: Endpoint) -> usize {
        let endpoint = self.representatives[&endpoint];
        *self.types.entry(endpoint).or_insert_with(|| {
            self.undefined.push_back(Named::Type(self.counts[0], endpoint));
            self.counts[0] += 1;
            self.counts[0] - 1
        })
    }

    /// Notes each type that the messages from `endpoint` on delegate. A payload shows
    /// only the name of such a type, so that name needs a definition too.
    fn note_payloads(&mut self, endpoint: Endpoint) {
        let model = self.program.model;
        let (alphabet, mut pending) = (model.machine(endpoint).alphabet, vec![endpoint]);
        while let Some(next) = pending.pop() {
            let edges = if self.searched.insert(next) { model.edges(next) } else { &[] };
            for edge in edges {
                pending.push(Endpoint { state: edge.to, ..next });
                for sort in &alphabet.message(edge.letter).payload {
                    if self.sorts.insert(sort)
                        && let Type::Endpoint(carried) = model.type_of(sort)
                        // A binary type that is written in the payload itself has no name
                        // to define.
                        && !matches!(
                            (&model.tree.items[carried.item].kind, sort),
                            (ItemKind::Binary { is_declared: false, .. }, Sort::Named(_))
                        )
                    {
                        self.undefined.push_back(Named::Payload(sort, carried));
                    }
                }
            }
        }
    }

    /// Writes a process, with names for its long subterms. Its outermost operator is
    /// always shown.
    pub fn write_process(&mut self, term: ProcessId, text: &mut Text) {
        let (program, notation) = (self.program, self.notation);
        let name = &mut |part| self.process_number(part).map(process_name);
        Writer {
            program,
            notation,
            values: None,
            name,
            room: usize::MAX,
        }
        .write(term, text);
    }

    /// The number in the name of a process, if it is too long to be written out.
    fn process_number(&mut self, term: ProcessId) -> Option<usize> {
        let (program, notation) = (self.program, self.notation);
        *self.processes.entry(term).or_insert_with(|| {
            let (mut text, room) = (Text::default(), LONGEST_PROCESS);
            Writer {
                program,
                notation,
                values: None,
                name: &mut |_| None,
                room,
            }
            .write(term, &mut text);
            (text.length() > room).then(|| {
                self.undefined.push_back(Named::Process(self.counts[1], term));
                self.counts[1] += 1;
                self.counts[1] - 1
            })
        })
    }

    /// How many names have been used and not defined yet.
    pub fn undefined(&self) -> usize {
        self.undefined.len()
    }

    /// The next definition, with the rank by which definitions are sorted: payloads come
    /// first, then types, then processes.
    pub fn define(&mut self) -> Option<(usize, Text)> {
        let (named, mut text) = (self.undefined.pop_front()?, Text::default());
        let (rank, kind, name) = match named {
            Named::Payload(sort, _) => (0, Kind::Sort, sort.plain()),
            Named::Type(number, _) => (1, Kind::Variable, type_name(number)),
            Named::Process(number, _) => (2, Kind::Variable, process_name(number)),
        };
        text.put(kind, name);
        text.punctuate(" = ");
        match named {
            Named::Payload(_, endpoint) => {
                self.write_endpoint(endpoint, false, &mut text)
            }
            Named::Type(_, endpoint) => self.write_endpoint(endpoint, true, &mut text),
            Named::Process(_, term) => self.write_process(term, &mut text),
        }
        Some((rank, text))
    }
}

fn process_name(number: usize) -> String {
    format!("P{}", number + 1)
}

//! Finds brackets that were forgotten round a `+`.
//!
//! `x?a . x!b + x!c` is a choice between `a` and `c`, where `x?a . (x!b + x!c)` was most
//! likely meant. The types suggest the brackets: a branch belongs to the latest prefix
//! whose state lacks it. They are only reported if checking the text with them in leaves
//! fewer errors.

use rustc_hash::FxHashMap;

use crate::base::automata::Edge;
use crate::base::diagnostic::Span;
use crate::model::document::Document;
use crate::model::program::error::{Fault, TypeError};
use crate::model::program::shape_of;
use crate::model::program::{Prefix, Program, Seat, Term};
use crate::model::types::{Declarations, Endpoint, Type};
use crate::syntax::tree::{ItemId, ProcessId, Reference};

/// A name, and a role after it. Brackets can change which binder a name has.
type Spelling<'a> = (&'a str, Option<&'a str>);

type Scope<'a> = FxHashMap<Spelling<'a>, Endpoint>;

/// A place in a chain of prefixes where further branches could have been meant.
struct OpenChoice<'a> {
    /// Its first branch's subject, and where that branch starts.
    first: (Spelling<'a>, usize),
    lacking: Vec<Edge>,
    scope: Scope<'a>,
    has_grown: bool,
}

fn subject<'a>(branch: &Prefix<'a>) -> Spelling<'a> {
    let Reference { name, role, .. } = branch.subject.written;
    (&name.text, role.as_ref().map(|role| &*role.text))
}

impl<'a> Program<'a> {
    /// For each of these ill-typed items whose errors brackets explain, the errors to
    /// report in their place.
    pub fn forgotten_brackets(
        &self,
        document: &Document,
        error_counts: impl Iterator<Item = (ItemId, usize)>,
    ) -> Vec<(ItemId, Vec<TypeError>)> {
        let guesses: Vec<(ItemId, usize, Vec<Span>)> = error_counts
            .map(|(item, count)| (item, count, self.guess_brackets(item)))
            .filter(|(.., spans)| !spans.is_empty())
            .collect();
        let mut insertions: Vec<(usize, char)> =
            (guesses.iter().flat_map(|(.., spans)| spans))
                .flat_map(|span| [(span.start, '('), (span.end, ')')])
                .collect();
        if insertions.is_empty() {
            return Vec::new();
        }
        insertions.sort_unstable();
        let (mut text, mut copied, mut places) = (String::new(), 0, Vec::new());
        for (at, bracket) in insertions {
            text += &document.source()[copied..at];
            places.push(text.len());
            text.push(bracket);
            copied = at;
        }
        let mended = document.edited(text + &document.source()[copied..]);
        let is_comparable = mended.model.meanings.len() == self.model.meanings.len()
            && mended.diagnostics().len() == document.diagnostics().len();
        let Some(program) = Program::new(&mended.model).ok().filter(|_| is_comparable)
        else {
            return Vec::new();
        };
        let restore = |span: &mut Span| {
            for at in [&mut span.start, &mut span.end] {
                *at -= places.partition_point(|place| place < at);
            }
        };
        let explained = guesses.into_iter().filter_map(|(item, count, spans)| {
            let mut left = program.check(item, false).errors;
            if left.len() >= count {
                return None;
            }
            for error in &mut left {
                restore(&mut error.span);
                error.other.iter_mut().for_each(restore);
            }
            left.extend(spans.into_iter().map(|span| Fault::ForgottenBrackets.at(span)));
            Some((item, left))
        });
        explained.collect()
    }

    fn guess_brackets(&self, item: ItemId) -> Vec<Span> {
        let (definition, mut scope) = (&self.definitions[&item], Scope::default());
        for (slot, kind) in &definition.parameters {
            bind(&mut scope, slot.name, kind);
        }
        let (mut pending, mut found) = (vec![(definition.body, scope)], Vec::new());
        while let Some((term, mut scope)) = pending.pop() {
            match self.term(term) {
                Term::Choice(branches) => {
                    self.regroup(branches, &scope, &mut pending, &mut found)
                }
                Term::New { session, item, body, .. } => {
                    if let Some(item) = *item
                        && let Some(alphabet) = self.model.alphabet(item)
                    {
                        scope.extend(alphabet.roles().map(|role| {
                            let key = session.endpoint(alphabet.name(role)).spelling();
                            (key, Endpoint { item, role, state: 0 })
                        }));
                    }
                    pending.push((*body, scope));
                }
                Term::Join { written, seat, variable } => {
                    let kind = seat.map_or(
                        Type::Unknown,
                        |Seat { system: item, role, .. }| {
                            Type::Endpoint(Endpoint { item, role, state: 0 })
                        },
                    );
                    bind(&mut scope, variable.name, &kind);
                    pending.push((written.next, scope));
                }
                _ => pending.extend(self.children(term).into_iter().map(|child| {
                    let free = self.free(child).map(|(slot, _)| slot.spelling());
                    (
                        child,
                        free.filter_map(|key| Some((key, *scope.get(&key)?))).collect(),
                    )
                })),
            }
        }
        found
    }

    /// Gives each branch of one written choice to the latest open choice that lacks it.
    fn regroup(
        &self,
        branches: &[Prefix<'a>],
        outer: &Scope<'a>,
        pending: &mut Vec<(ProcessId, Scope<'a>)>,
        found: &mut Vec<Span>,
    ) {
        let (mut openings, mut end) = (Vec::<OpenChoice>::new(), 0);
        let mut close = |openings: &mut Vec<OpenChoice>, kept: usize, end: usize| {
            let grown = openings.drain(kept..).filter(|opening| opening.has_grown);
            found.extend(grown.map(|opening| Span::new(opening.first.1, end)));
        };
        for (at, mut branch) in branches.iter().enumerate() {
            let home = openings.iter().enumerate().rev().find_map(|(depth, opening)| {
                let edge = self.edge_of(branch, &opening.scope)?;
                (subject(branch) == opening.first.0 && opening.lacking.contains(&edge))
                    .then_some((depth, edge))
            });
            close(&mut openings, home.map_or(0, |(depth, _)| depth + 1), end);
            let mut scope = match home.zip(openings.last_mut()) {
                Some(((_, edge), opening)) => {
                    opening.lacking.retain(|other| *other != edge);
                    opening.has_grown = true;
                    opening.scope.clone()
                }
                None => outer.clone(),
            };
            end = branch.end;
            loop {
                self.advance(branch, &mut scope);
                match self.term(branch.next) {
                    Term::Choice(next) if next[0].end == end => branch = &next[0],
                    _ => break pending.push((branch.next, scope)),
                }
                let taken = self.edge_of(branch, &scope);
                let edges = self.edges_of(branch, &scope).iter().copied();
                let lacking: Vec<Edge> =
                    edges.filter(|edge| Some(*edge) != taken).collect();
                if !lacking.is_empty() && at + 1 < branches.len() {
                    let scope = scope.clone();
                    openings.push(OpenChoice {
                        first: (subject(branch), branch.span.start),
                        lacking,
                        scope,
                        has_grown: false,
                    });
                }
            }
        }
        close(&mut openings, 0, end);
    }

    fn edges_of(&self, branch: &Prefix<'a>, scope: &Scope<'a>) -> &'a [Edge] {
        let endpoint = scope.get(&subject(branch));
        endpoint.map_or(&[], |endpoint| self.model.edges(*endpoint))
    }

    fn edge_of(&self, branch: &Prefix<'a>, scope: &Scope<'a>) -> Option<Edge> {
        let machine = self.model.machine(*scope.get(&subject(branch))?);
        let mut edges = self.edges_of(branch, scope).iter().copied();
        edges.find(|edge| Some(shape_of(machine, edge.letter)) == branch.shape(machine))
    }

    fn advance(&self, branch: &Prefix<'a>, scope: &mut Scope<'a>) {
        let edge = self.edge_of(branch, scope);
        let Some((endpoint, edge)) = scope.remove(&subject(branch)).zip(edge) else {
            return;
        };
        scope.insert(subject(branch), Endpoint { state: edge.to, ..endpoint });
        let payload = &self.model.machine(endpoint).alphabet.message(edge.letter).payload;
        for (slot, sort) in branch.variables().iter().zip(payload) {
            bind(scope, slot.name, &self.model.type_of(sort));
        }
    }
}

fn bind<'a>(scope: &mut Scope<'a>, name: &'a str, kind: &Type) {
    match kind {
        Type::Endpoint(endpoint) => scope.insert((name, None), *endpoint),
        Type::Base(_) | Type::Unknown => scope.remove(&(name, None)),
    };
}

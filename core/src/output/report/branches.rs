//! Writes the branches that a choice lacks, each with all that its type asks for after it.

use crate::base::automata::{Edge, Letter};
use crate::base::prose::message;
use crate::model::document::Document;
use crate::model::types::{Base, Declarations, Endpoint, Type};
use crate::syntax::lexer::Lexer;
use crate::syntax::print::{Quoted, RoleName};
use crate::syntax::tree::Branch;

/// The most prefixes that one fix writes.
const MOST_PREFIXES: usize = 12;

pub struct BranchWriter<'a> {
    document: &'a Document,
    /// A branch of the same choice, which shows how the endpoint is written.
    sibling: &'a Branch,
    prefixes: usize,
    variables: usize,
}

impl<'a> BranchWriter<'a> {
    pub fn new(document: &'a Document, sibling: &'a Branch) -> Self {
        BranchWriter { document, sibling, prefixes: 0, variables: 0 }
    }

    /// The branch of `endpoint` for `letter`. There is none if it would be long or
    /// endless, or if it has an endpoint as a payload.
    pub fn branch(&mut self, endpoint: Endpoint, letter: Letter) -> Option<String> {
        self.prefixes += 1;
        if self.prefixes > MOST_PREFIXES {
            return None;
        }
        let model = self.document.model.erased();
        let prefix = self.prefix(endpoint, letter)?;
        let state = model.machine(endpoint).dfa.step(endpoint.state, letter)?;
        let next = Endpoint { state, ..endpoint };
        let rest = match (model.edges(next), self.call(next)) {
            ([], _) => return Some(prefix),
            (_, Some(call)) => call,
            ([only], None) => self.branch(next, only.letter)?,
            (edges, None) => {
                let branch = |edge: &Edge| self.branch(next, edge.letter);
                let all: Option<Vec<String>> = edges.iter().map(branch).collect();
                format!("({})", all?.join(" + "))
            }
        };
        Some(format!("{prefix} . {rest}"))
    }

    /// A call of the definition that takes just an endpoint in this state.
    fn call(&self, endpoint: Endpoint) -> Option<String> {
        let model = self.document.model.erased();
        let definition = model.tree.items.iter().find(|item| {
            matches!(item.kind.parameters(), [(_, only)] if model.type_of(&only.sort) == Type::Endpoint(endpoint))
        })?;
        Some(format!("{}({})", Quoted(&definition.name.text), self.subject()))
    }

    fn subject(&self) -> &'a str {
        let span = self.sibling.endpoint.span;
        &self.document.source()[span.start..span.end]
    }

    /// A variable that hides no name of the document.
    fn variable(&mut self) -> String {
        let source = self.document.source();
        loop {
            self.variables += 1;
            let name = format!("v{}", self.variables);
            let mut tokens = Lexer::new(source, self.document.format());
            if tokens.all(|token| source[token.span.start..token.span.end] != name) {
                return name;
            }
        }
    }

    fn prefix(&mut self, endpoint: Endpoint, letter: Letter) -> Option<String> {
        let model = self.document.model.erased();
        let alphabet = model.machine(endpoint).alphabet;
        let (sent, partner) =
            (alphabet.message(letter), alphabet.partner(letter, endpoint.role));
        let sends = sent.from == endpoint.role;
        let values = sent.payload.iter().map(|sort| match model.type_of(sort) {
            Type::Endpoint(_) | Type::Unknown => None,
            _ if !sends => Some(self.variable()),
            Type::Base(Base::Int) => Some("0".to_owned()),
            Type::Base(Base::Bool) => Some("true".to_owned()),
            Type::Base(Base::String) => Some("\"\"".to_owned()),
            Type::Base(Base::Opaque(sort)) => Some(format!("{}()", Quoted(&sort))),
        });
        let values = values.collect::<Option<Vec<String>>>()?;
        let label = if sent.label.is_empty() {
            String::new()
        } else {
            Quoted(&sent.label).to_string()
        };
        let peer = match self.sibling.peer.is_some() || alphabet.role_count() > 2 {
            true => format!("[{}]", RoleName(alphabet.name(partner))),
            false => String::new(),
        };
        let sign = if sends { '!' } else { '?' };
        Some(format!("{}{peer}{sign}{}", self.subject(), message(&label, &values)))
    }
}

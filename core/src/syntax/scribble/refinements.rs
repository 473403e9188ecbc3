//! Finds and parses the refinements that the parser skips: nuscr's `{ … }` and `[ … ]`, and
//! the `@"…"` of Session*.
//!
//! Each function gives `None` for what it cannot read.

use rustc_hash::FxHashSet;

use super::omissions::skip_brackets;
use crate::base::diagnostic::Span;
use crate::syntax::Format;
use crate::syntax::cursor::Cursor;
use crate::syntax::lexer::{Kind, Lexer, Token};
use crate::syntax::rdv::expression_without_constants;
use crate::syntax::tree::{Name, Value};

/// A variable that a loop or a protocol carries from one round to the next.
pub struct Declared {
    pub name: Name,
    pub sort: Name,
    pub initial: Value,
}

/// Lists in square brackets, each with the role that is written before it, if any.
pub struct Groups<T> {
    pub roles: Vec<Option<String>>,
    pub members: Vec<T>,
}

pub struct Refinements<'a> {
    source: &'a str,
    tokens: Vec<Token>,
    /// The annotations and opening brackets that have been read, by position.
    read: FxHashSet<usize>,
}

impl<'a> Refinements<'a> {
    pub fn new(source: &'a str) -> Self {
        let tokens = Lexer::new(source, Format::Scribble)
            .filter(|token| token.kind != Kind::Comment);
        Refinements {
            source,
            tokens: tokens.collect(),
            read: FxHashSet::default(),
        }
    }

    fn position(&self, offset: usize) -> usize {
        self.tokens.partition_point(|token| token.span.start < offset)
    }

    fn kind(&self, at: usize) -> Kind {
        self.tokens.get(at).map_or(Kind::End, |token| token.kind)
    }

    /// The position of the `{` that opens the first block after `name`.
    fn block_after(&self, name: Span) -> usize {
        let mut depth = 0usize;
        let opens = |at: &usize| {
            let kind = self.kind(*at);
            depth += usize::from(kind == Kind::Symbol('['));
            depth = depth.saturating_sub(usize::from(kind == Kind::Symbol(']')));
            depth == 0 && kind == Kind::Symbol('{')
        };
        (self.position(name.end)..self.tokens.len())
            .find(opens)
            .unwrap_or(self.tokens.len())
    }

    /// The position of the bracket that closes the one at `opener`.
    fn closer(&self, opener: usize, pair: [char; 2]) -> Option<usize> {
        let mut depth = 0;
        (opener..self.tokens.len()).find(|at| {
            let [opens, closes] =
                pair.map(|symbol| i64::from(self.kind(*at) == Kind::Symbol(symbol)));
            depth += opens - closes;
            depth == 0
        })
    }

    /// Whether the protocol with this `name` has a refinement that has not been read.
    pub fn has_unread(&self, name: Span) -> bool {
        let end = self
            .closer(self.block_after(name), ['{', '}'])
            .unwrap_or(self.tokens.len());
        (self.position(name.end)..end).any(|at| match self.kind(at) {
            Kind::Annotation | Kind::Symbol('[') => !self.read.contains(&at),
            Kind::Symbol(')') => self.kind(at + 1) == Kind::Symbol('('),
            _ => false,
        })
    }

    fn cursor(&self, Span { start, end }: Span) -> Cursor<'a> {
        let moved = Lexer::new(&self.source[start..end], Format::Rdv).map(|token| {
            let is_not = &self.source[start + token.span.start..start + token.span.end]
                == "!"
                && !self.source[start + token.span.end..].starts_with('=');
            let kind = if is_not { Kind::Symbol('¬') } else { token.kind };
            Token {
                kind,
                span: Span::new(start + token.span.start, start + token.span.end),
            }
        });
        Cursor::over(self.source, moved)
    }

    /// The text of the annotation or the square brackets at `at`, if there is one.
    fn open(&mut self, at: usize) -> Option<Cursor<'a>> {
        let span = self.tokens.get(at)?.span;
        let inside = match self.kind(at) {
            Kind::Symbol('[') => span.to(self.tokens[self.closer(at, ['[', ']'])?].span),
            Kind::Annotation => {
                let mut quoted = self.source[span.start..span.end].chars();
                quoted.next();
                quoted.find(|character| !character.is_whitespace());
                let start = span.end - quoted.as_str().len();
                quoted.next_back();
                Span::new(start, start + quoted.as_str().len())
            }
            _ => return None,
        };
        self.read.insert(at);
        Some(self.cursor(inside))
    }

    /// What follows a statement, before or after its `;`.
    fn after(&mut self, statement: Span) -> Option<Cursor<'a>> {
        let at = self.position(statement.end);
        self.open(at + usize::from(self.kind(at) == Kind::Symbol(';')))
    }

    /// The condition between the braces at `span`.
    pub fn of_payload(&self, span: Span) -> Option<Value> {
        let mut cursor = self.cursor(span);
        cursor.advance();
        let condition = expression_without_constants(&mut cursor).ok()?;
        (cursor.eat('}') && cursor.at_end()).then_some(condition)
    }

    /// The conditions on a message, of which there is at most one.
    pub fn of_message(&mut self, message: Span) -> Option<Vec<Value>> {
        let Some(mut cursor) = self.after(message) else { return Some(Vec::new()) };
        let condition = expression_without_constants(&mut cursor).ok()?;
        cursor.at_end().then(|| vec![condition])
    }

    /// The new values that a `do` or a `continue` gives.
    pub fn arguments(&mut self, statement: Span) -> Option<Groups<Value>> {
        let mut cursor =
            self.after(statement).unwrap_or_else(|| self.cursor(Span::default()));
        let found =
            groups(&mut cursor, |cursor| expression_without_constants(cursor).ok())?;
        cursor.at_end().then_some(found)
    }

    /// The variables of the loop or the protocol with this `name`. What is asserted of them
    /// is something for their tools to prove, and rules no run out. So it is left aside.
    pub fn declared(&mut self, name: Span) -> Option<Groups<Declared>> {
        let found = (self.position(name.end)..self.block_after(name))
            .find_map(|at| self.open(at));
        groups(&mut found.unwrap_or_else(|| self.cursor(Span::default())), |cursor| {
            let name = cursor.name("a variable").ok()?;
            cursor.bracketed(['<', '>'], |cursor| cursor.name("a role")).ok()?;
            cursor.eat(':').then_some(())?;
            let sort = if cursor.sees(0, '=') {
                Name::new("int", name.span)
            } else {
                cursor.name("a type").ok()?
            };
            skip_brackets(cursor, ['{', '}']).ok()?;
            cursor.eat('=').then_some(())?;
            Some(Declared {
                name,
                sort,
                initial: expression_without_constants(cursor).ok()?,
            })
        })
    }
}

fn groups<T>(
    cursor: &mut Cursor,
    member: impl Fn(&mut Cursor) -> Option<T>,
) -> Option<Groups<T>> {
    let (mut roles, mut members) = (Vec::new(), Vec::new());
    while cursor.sees(0, '[') || cursor.sees(1, '[') {
        roles.push(cursor.name("a role").ok().map(|role| role.text));
        cursor.eat('[').then_some(())?;
        while !cursor.eat(']') {
            members.push(member(cursor)?);
            cursor.eat(',');
        }
        cursor.eat(',');
    }
    Some(Groups { roles, members })
}

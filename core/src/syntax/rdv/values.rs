//! Parses the places where a term speaks of values: indices, domains, binders and the
//! fields of a payload.

use super::expression;
use super::term::{Terms, View};
use crate::base::diagnostic::{Fallible, Span};
use crate::syntax::cursor::Cursor;
use crate::syntax::lexer::Kind;
use crate::syntax::scalar::Scalar;
use crate::syntax::tree::{
    Action, Binder, Domain, DomainKind, Field, Name, Parameter, Party, Sort, Template,
    Value, WrittenSort,
};

impl Terms<'_> {
    pub(super) fn expression(
        &self,
        cursor: &mut Cursor,
        is_angled: bool,
    ) -> Fallible<Value> {
        expression::parse(cursor, is_angled, &self.names.constants)
    }

    /// Reads the name that a value is given.
    pub(super) fn variable(&self, cursor: &mut Cursor) -> Fallible<Name> {
        let name = expression::variable(cursor, "a name for the value")?;
        self.names.variables.borrow_mut().insert(name.text.clone());
        self.names.has_parameters.set(true);
        Ok(name)
    }

    /// Reads a participant with all its indices. `what` names it in the error.
    pub(super) fn party(&self, cursor: &mut Cursor, what: &str) -> Fallible<Party> {
        self.party_until(cursor, what, usize::MAX)
    }

    /// Reads a participant, and those of its indices that start before the token `end`.
    pub(super) fn party_until(
        &self,
        cursor: &mut Cursor,
        what: &str,
        end: usize,
    ) -> Fallible<Party> {
        let mut party = Party::plain(cursor.name(what)?);
        while cursor.sees(0, '[') && cursor.at < end {
            let opener = cursor.advance();
            party.indices.push(self.expression(cursor, false)?);
            cursor.close(']', opener)?;
            party.name.span = cursor.since(party.name.span);
            self.names.has_parameters.set(true);
        }
        Ok(party)
    }

    pub(super) fn parameter(&self, cursor: &mut Cursor) -> Fallible<Parameter> {
        self.names.has_parameters.set(true);
        if !cursor.sees(1, ':') {
            return Ok(Parameter { name: cursor.name("a parameter")?, domain: None });
        }
        let name = self.variable(cursor)?;
        cursor.advance();
        Ok(Parameter { name, domain: Some(self.domain(cursor, false)?) })
    }

    pub(super) fn domain(
        &self,
        cursor: &mut Cursor,
        is_angled: bool,
    ) -> Fallible<Domain> {
        let start = cursor.span();
        let kind = if cursor.sees(0, '{') {
            let member = |cursor: &mut Cursor| self.expression(cursor, false);
            DomainKind::Set(cursor.bracketed(['{', '}'], member)?)
        } else if self.starts_range(cursor, is_angled) {
            // A bound has no comparison, just as an expression between angles has none.
            let low = self.expression(cursor, true)?;
            if !starts_dots(cursor, 0) {
                let error = cursor.expected("`..` and the last value");
                return error
                    .hint("A range is written `1..n`, and has both ends.")
                    .fail();
            }
            cursor.at += if cursor.sees(0, '.') { 2 } else { 1 };
            DomainKind::Range([low, self.expression(cursor, true)?])
        } else if cursor.sees_name(0) || cursor.sees(0, '(') {
            DomainKind::Sort(self.sort(cursor)?)
        } else {
            return cursor
                .expected("a domain, such as `bool`, `0..9` or `{ red, green }`")
                .fail();
        };
        Ok(Domain { kind, span: cursor.since(start) })
    }

    fn starts_range(&self, cursor: &Cursor, is_angled: bool) -> bool {
        let (word, is_bracketed) = (cursor.word(0), cursor.sees(0, '('));
        let is_type = matches!(&*word, "bool" | "int" | "string");
        !is_type && (self.starts_expression(cursor, is_angled) || self.is_value(&word))
            || starts_dots(cursor, if is_bracketed { after_brackets(cursor) } else { 1 })
    }

    /// Reads `x : D`, and then `where e` if that follows.
    pub(super) fn binder_of_value(
        &self,
        cursor: &mut Cursor,
        is_angled: bool,
    ) -> Fallible<Binder> {
        let name = self.variable(cursor)?;
        cursor.expect(':', "and the values that it can have, as in `x : 0..9`")?;
        let domain = self.domain(cursor, is_angled)?;
        let condition =
            cursor.eat_word("where").then(|| self.expression(cursor, is_angled));
        Ok(Binder { name, domain, condition: condition.transpose()? })
    }

    /// Reads one place of a payload. If it `is_angled`, a `>` ends the payload.
    pub(super) fn field(&self, cursor: &mut Cursor, is_angled: bool) -> Fallible<Field> {
        if cursor.sees_name(0) && cursor.sees(1, ':') {
            return Ok(Field::Binder(Box::new(self.binder_of_value(cursor, is_angled)?)));
        }
        if cursor.sees(1, '@') && cursor.sees(3, '[') {
            let system = cursor.name("a protocol or a system")?;
            cursor.advance();
            let party = self.party(cursor, "a participant after `@`")?;
            return Ok(Field::Endpoint(system, party));
        }
        let is_type = Terms { view: View::Binary, ..*self }.starts_lin(cursor);
        if !is_type && self.starts_expression(cursor, is_angled) {
            self.names.has_parameters.set(true);
            return self.expression(cursor, is_angled).map(Field::Value);
        }
        self.sort(cursor).map(Field::Sort)
    }

    /// Whether an expression that is more than one word starts here, and no type.
    fn starts_expression(&self, cursor: &Cursor, is_angled: bool) -> bool {
        match cursor.kind() {
            Kind::Symbol('-' | '¬') => true,
            Kind::Symbol('(') => {
                // Brackets also stand round a binary type, such as `(A + B)` or `(0)`.
                let first = (0..).find(|at| !cursor.sees(*at, '(')).unwrap_or(0);
                let word = cursor.word(first);
                expression::has_operator(cursor, after_brackets(cursor), is_angled)
                    || matches!(cursor.peek(first).kind, Kind::Symbol('-' | '¬'))
                    || !self.names.declared.contains(&*word)
                        && (word == "not" || word != "0" && self.is_value(&word))
            }
            _ if cursor.word(0) == "not" => cursor.sees_name(1) || cursor.sees(1, '('),
            _ => cursor.sees_name(0) && expression::has_operator(cursor, 1, is_angled),
        }
    }

    /// Whether `word` is a literal, a constant, or a name that some value has been given.
    fn is_value(&self, word: &str) -> bool {
        Scalar::of_literal(word).is_some()
            || self.names.constants.contains(word)
            || self.names.variables.borrow().contains(word)
    }

    /// One message. Where it has more than names, they are kept as its template, and its
    /// participants and payload show them as they are written.
    pub(super) fn action(
        &self,
        ends: [Option<Party>; 2],
        label: String,
        fields: Vec<Field>,
        span: Span,
    ) -> Action {
        let is_plain = ends.iter().flatten().all(|party| party.indices.is_empty())
            && fields.iter().all(|field| matches!(field, Field::Sort(_)));
        let template = (!is_plain)
            .then(|| Box::new(Template { ends: ends.clone(), fields: fields.clone() }));
        let [from, to] = ends.map(|end| end.map(shown));
        let payload = fields.into_iter().map(|field| match field {
            Field::Sort(written) => {
                // A number in quotes is a name, and calls for no elaborating.
                let length = written.span.end - written.span.start;
                let is_literal = |name: &str| {
                    name.len() == length && Scalar::of_literal(name).is_some()
                };
                let is_literal =
                    matches!(&written.sort, Sort::Named(name) if is_literal(name));
                self.names.has_parameters.update(|has| has || is_literal);
                written
            }
            _ => WrittenSort { sort: Sort::Named(field.to_string()), span },
        });
        let payload = payload.collect();
        Action {
            from,
            to,
            label,
            payload,
            span,
            template,
            ..Action::default()
        }
    }
}

/// A participant's name, with its indices as they are written.
pub fn shown(party: Party) -> Name {
    let Party { mut name, indices } = party;
    indices.iter().for_each(|index| name.text += &format!("[{index}]"));
    name
}

fn starts_dots(cursor: &Cursor, at: usize) -> bool {
    cursor.sees(at, '.') && cursor.sees(at + 1, '.')
        || matches!(cursor.peek(at).kind, Kind::Symbol('…' | '‥'))
}

/// How many tokens there are from the `(` at the cursor to just after its `)`.
fn after_brackets(cursor: &Cursor) -> usize {
    let mut depth = 0usize;
    let is_last = |at: &usize| {
        match cursor.peek(*at).kind {
            Kind::Symbol('(') => depth += 1,
            Kind::Symbol(')') => depth -= 1,
            Kind::End | Kind::Symbol(';') => depth = 0,
            _ => {}
        }
        depth == 0
    };
    (0..).find(is_last).map_or(0, |last| last + 1)
}

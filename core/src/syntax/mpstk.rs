//! Reads mpstk's global types (`.global`) and typing contexts (`.ctx`).

use rustc_hash::FxHashSet;

use super::Format;
use super::cursor::Cursor;
use super::lexer::Kind;
use super::tree::{
    Action, Body, Item, ItemKind, Name, Sort, Term, TermKind, WrittenSort,
};
use crate::base::diagnostic::{Diagnostic, Fallible};
use crate::base::prose::code;

pub fn parse_global(source: &str) -> Fallible<Vec<Item>> {
    let (mut cursor, mut reader) =
        (Cursor::new(source, Format::MpstkGlobal), Reader::default());
    let name = Name::new("Main", cursor.span());
    let term = reader.term(&mut cursor, false)?;
    if !cursor.at_end() {
        return cursor.expected("the end of the global type").fail();
    }
    reader
        .items
        .push(Item { name, kind: ItemKind::Protocol(Body::Term(term)) });
    Ok(reader.items)
}

/// Reads a typing context, and gives one system for each of its sessions.
pub fn parse_context(
    source: &str,
    diagnostics: &mut Vec<Diagnostic>,
) -> Fallible<Vec<Item>> {
    let (mut cursor, mut reader) =
        (Cursor::new(source, Format::MpstkContext), Reader::default());
    let mut entries = cursor.separated(|cursor| {
        let session = cursor.name("a session, as in `s[p]: q⊕hello`")?;
        let opener = cursor.span();
        cursor.expect('[', "and a participant")?;
        let role = cursor.name("a participant")?;
        cursor.close(']', opener)?;
        cursor.expect(':', "before the session type")?;
        Ok((session, role, reader.term(cursor, true)?))
    })?;
    if !cursor.at_end() {
        return cursor.expected("`,` and another entry").fail();
    }
    entries.sort_by(|a, b| a.0.text.cmp(&b.0.text));
    for session in entries.chunk_by(|a, b| a.0.text == b.0.text) {
        let mut roles: Vec<(Name, Body)> = session
            .iter()
            .map(|(_, role, term)| (role.clone(), Body::Term(term.clone())))
            .collect();
        add_absent_partners(&mut roles, diagnostics);
        reader.items.push(Item {
            name: session[0].0.clone(),
            kind: ItemKind::System { implements: None, base: None, roles },
        });
    }
    reader.items.sort_by_cached_key(|item| item.name.span);
    Ok(reader.items)
}

/// Adds each participant that is addressed but not defined, with the type `end` and a
/// warning. A file may leave a partner out, and that partner then never answers.
pub fn add_absent_partners(
    roles: &mut Vec<(Name, Body)>,
    warnings: &mut Vec<Diagnostic>,
) {
    let mut known: FxHashSet<&str> = roles.iter().map(|(role, _)| &*role.text).collect();
    let partners = roles
        .iter()
        .flat_map(|(_, body)| body.actions())
        .flat_map(|action| action.from.iter().chain(&action.to));
    for partner in partners
        .filter(|partner| known.insert(&partner.text))
        .cloned()
        .collect::<Vec<Name>>()
    {
        let message = format!(
            "The context has no entry for {}, so it never answers.",
            code(&partner.text)
        );
        warnings.push(Diagnostic::warning(partner.span, message));
        roles.push((partner.clone(), Body::Term(Term::end(partner.span))));
    }
}

#[derive(Default)]
struct Reader {
    /// A `type` item for each session type that is sent as a payload.
    items: Vec<Item>,
    /// The recursion variables in scope, and how many of them belong outside the payload
    /// being read.
    variables: Vec<String>,
    outer: usize,
}

impl Reader {
    fn term(&mut self, cursor: &mut Cursor, local: bool) -> Fallible<Term> {
        cursor.nested(|cursor| {
            let mut steps = Vec::new();
            loop {
                let start = cursor.span();
                let Some(head) = head(cursor, local)? else {
                    steps.push(self.last_step(cursor, local)?);
                    break;
                };
                if cursor.sees(0, '{') {
                    steps.push(self.branches(cursor, &head, local)?);
                    break;
                }
                let action = self.action(cursor, &head)?;
                steps.push(Term::action(Action { span: cursor.since(start), ..action }));
                if !cursor.eat('.') {
                    break;
                }
            }
            Ok(Term::sequence(steps))
        })
    }

    fn last_step(&mut self, cursor: &mut Cursor, local: bool) -> Fallible<Term> {
        let opener = cursor.span();
        if cursor.eat('(') {
            let inner = self.term(cursor, local)?;
            return cursor.close(')', opener).map(|()| inner);
        }
        if cursor.sees(1, '(') && (cursor.eat_word("μ") || cursor.eat_word("rec")) {
            let opener = cursor.advance();
            let variable = cursor.name("a recursion variable")?;
            cursor.close(')', opener)?;
            self.variables.push(variable.text.clone());
            let body = self.term(cursor, local)?;
            self.variables.pop();
            return Ok(Term::rec(variable, body));
        }
        if cursor.eat_word("end") {
            return Ok(Term::end(opener));
        }
        let name = cursor.name("a message, `μ(t)`, a variable or `end`")?;
        match self.variables.iter().rposition(|variable| *variable == name.text) {
            Some(at) if at >= self.outer => Ok(Term::name(name)),
            Some(_) => Diagnostic::error(
                name.span,
                "Rendez does not support a recursion variable inside a payload.",
            )
            .hint("A payload's type must be closed. Rendez's own notation can name it, with a `type` item.")
            .fail(),
            None => Diagnostic::error(
                name.span,
                format!("No `μ({})` encloses this variable.", name.text),
            )
            .fail(),
        }
    }

    fn branches(
        &mut self,
        cursor: &mut Cursor,
        head: &Head,
        local: bool,
    ) -> Fallible<Term> {
        let opener = cursor.advance();
        let branches = cursor.separated(|cursor| {
            let first = Term::action(self.action(cursor, head)?);
            let rest =
                if cursor.eat('.') { Some(self.term(cursor, local)?) } else { None };
            Ok(Term::sequence(std::iter::once(first).chain(rest)))
        })?;
        cursor.close('}', opener)?;
        Ok(Term::join(TermKind::Choice, branches))
    }

    fn action(&mut self, cursor: &mut Cursor, (from, to): &Head) -> Fallible<Action> {
        let label = cursor.name("a label")?;
        let payload = cursor
            .bracketed(['(', ')'], |cursor| self.payload(cursor))?
            .into_iter()
            .flatten()
            .collect();
        Ok(Action {
            from: from.clone(),
            to: to.clone(),
            label: label.text,
            payload,
            span: cursor.since(label.span),
            ..Action::default()
        })
    }

    /// Reads a payload's type. There is none for `end`, which is how mpstk sends no
    /// payload.
    fn payload(&mut self, cursor: &mut Cursor) -> Fallible<Option<WrittenSort>> {
        let start = cursor.span();
        let is_alone =
            cursor.sees_name(0) && (cursor.sees(1, ')') || cursor.sees(1, ','));
        let name = if is_alone
            && !self.variables.iter().any(|variable| *variable == cursor.word(0))
        {
            let name = cursor.name("a type")?.text;
            match name.as_str() {
                "end" => return Ok(None),
                "Int" | "Bool" | "String" | "Unit" => name.to_lowercase(),
                "Str" | "str" => "string".to_owned(),
                _ => name,
            }
        } else {
            let outer = std::mem::replace(&mut self.outer, self.variables.len());
            let term = self.term(cursor, true)?;
            self.outer = outer;
            if matches!(term.kind, TermKind::End) {
                return Ok(None);
            }
            let body = Body::Term(term);
            let name = Name::new(format!("Session'{}", self.items.len() + 1), start);
            self.items.push(Item {
                name: name.clone(),
                kind: ItemKind::Type { role: Name::new("_", start), body },
            });
            name.text
        };
        Ok(Some(WrittenSort { sort: Sort::Named(name), span: cursor.since(start) }))
    }
}

/// The sender and the receiver of a message. In a local type, the owner's side is `None`.
type Head = (Option<Name>, Option<Name>);

fn head(cursor: &mut Cursor, local: bool) -> Fallible<Option<Head>> {
    let is_ascii_select =
        cursor.sees(1, '(') && cursor.sees(2, '+') && cursor.sees(3, ')');
    let is_local = cursor.sees(1, '!') || cursor.sees(1, '?') || is_ascii_select;
    if !cursor.sees_name(0)
        || !(if local { is_local } else { cursor.peek(1).kind == Kind::Arrow })
    {
        return Ok(None);
    }
    let first = Some(cursor.name("a participant")?);
    if cursor.eat_kind(Kind::Arrow) {
        let to = cursor.name("the receiver")?;
        cursor.eat(':');
        return Ok(Some((first, Some(to))));
    }
    let receives = cursor.sees(0, '?');
    cursor.at += if is_ascii_select { 3 } else { 1 };
    Ok(Some(if receives { (first, None) } else { (None, first) }))
}

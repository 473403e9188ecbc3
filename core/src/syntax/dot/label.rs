//! Finds the text that Graphviz draws for a label, and reads that text as a message.

use super::graph::Id;
use crate::base::diagnostic::{Diagnostic, Fallible, Span};
use crate::base::prose::code;
use crate::syntax::Format;
use crate::syntax::cursor::Cursor;
use crate::syntax::entities;
use crate::syntax::lexer::{Kind, Lexer, composed};
use crate::syntax::rdv::{Names, Terms, View};
use crate::syntax::tree::{Action, Name, Sort, WrittenSort};

/// What the escapes `\G`, `\T`, `\H` and `\E` stand for in an edge's label.
#[derive(Clone, Copy)]
pub struct Escapes<'a> {
    pub graph: &'a str,
    pub tail: &'a str,
    pub head: &'a str,
}

impl Escapes<'_> {
    /// A bound on the length of [`Escapes::drawn`], which can be checked beforehand.
    pub fn longest(self, label: &Id) -> usize {
        let escapes = label.text.matches('\\').count();
        let each = self.graph.len() + self.tail.len() + self.head.len();
        escapes.saturating_mul(each).saturating_add(label.text.len())
    }

    pub fn drawn(self, label: &Id) -> String {
        if label.is_html {
            let text = entities::resolve(&without_tags(&label.text), true);
            composed(&self.substitute(&text, "\\"))
        } else {
            drawn(&self.substitute(&label.text, "\\\\"))
        }
    }

    fn substitute(self, text: &str, backslash: &str) -> String {
        unescape(text, |escaped, out| match escaped {
            'G' => *out += self.graph,
            'T' => *out += self.tail,
            'H' => *out += self.head,
            'E' => out.extend([self.tail, "->", self.head]),
            '\\' => *out += backslash,
            _ => out.extend(['\\', escaped]),
        })
    }
}

/// A plain string as it is drawn. Graphviz resolves the entities before the escapes.
pub fn drawn(text: &str) -> String {
    composed(&unescape(&entities::resolve(text, false), |escaped, out| {
        out.push(if matches!(escaped, 'n' | 'l' | 'r') { '\n' } else { escaped })
    }))
}

/// `text`, with `write` deciding what stands for a backslash and the character after it.
pub fn unescape(text: &str, write: impl Fn(char, &mut String)) -> String {
    let (mut characters, mut out) = (text.chars(), String::new());
    while let Some(character) = characters.next() {
        if character != '\\' {
            out.push(character);
        } else if let Some(escaped) = characters.next() {
            write(escaped, &mut out);
        }
    }
    out
}

/// The text of an HTML-like label. Only `<br/>` and a table's rows end its lines.
fn without_tags(mut html: &str) -> String {
    let mut text = String::new();
    loop {
        let (words, rest) = html.split_once('<').unwrap_or((html, ""));
        text.extend(words.chars().filter(|character| *character >= ' '));
        let closer = if rest.starts_with("!--") { "-->" } else { ">" };
        let Some((tag, rest)) = rest.split_once(closer) else { return text };
        let name = tag.split_whitespace().next().unwrap_or_default();
        match name.trim_end_matches('/').to_ascii_lowercase().as_str() {
            "br" | "/tr" => text.push('\n'),
            "/td" => text.push(' '),
            _ => {}
        }
        html = rest;
    }
}

/// Reads Corinne's labels `A B!m` and `A B?m`. In both, `A` sends to `B`. The result is
/// the participant who acts, and its send or receive.
pub fn owned_action(text: &str, span: Span) -> Option<(Name, Action)> {
    let (at, sign) = text.match_indices(['!', '?']).next()?;
    let [from, to] = text[..at].split_whitespace().collect::<Vec<_>>()[..] else {
        return None;
    };
    let (owner, partner) = if sign == "!" { (from, to) } else { (to, from) };
    Some((
        Name::new(owner, span),
        action(&format!("{partner}{}", &text[at..]), span, true).ok()?,
    ))
}

/// Reads `p picks x(true)`, which is how one value of a pick is exported.
fn pick(text: &str, span: Span) -> Option<Action> {
    let mut cursor = Cursor::new(text, Format::Rdv);
    let picker = Name::new(cursor.name("a participant").ok()?.text, span);
    let rest = cursor.eat_word("picks").then(|| &text[cursor.previous().end..])?;
    let picked = message(&format!("p -> q : {rest}"), span, false).ok()?;
    let (from, to) = (Some(picker.clone()), Some(picker));
    (picked.payload.len() == 1).then_some(Action {
        from,
        to,
        is_pick: true,
        has_values: true,
        ..picked
    })
}

/// Reads a label as a message or, unless it is `local`, as a pick.
pub fn action(text: &str, span: Span, local: bool) -> Fallible<Action> {
    message(text, span, local)
        .or_else(|error| pick(text, span).filter(|_| !local).ok_or(error))
}

/// Reads a label in Rendez's notation, or else as `sender -> receiver : any text`.
fn message(text: &str, span: Span, local: bool) -> Fallible<Action> {
    let mut cursor = Cursor::new(text, Format::Rdv);
    let view = if local { View::Local } else { View::Global };
    // In a graph, `m[1]` is one label, while Rendez's notation would read a payload in
    // it.
    let has_index =
        Lexer::new(text, Format::Rdv).any(|token| token.kind == Kind::Symbol('['));
    let strict = Terms { view, names: &Names::default() }
        .single_action(&mut cursor)
        .ok()
        .filter(|_| !has_index);
    let loose = || {
        let (from, rest) = text
            .split_once("->")
            .or_else(|| text.split_once('→'))
            .filter(|_| !local)?;
        let (to, label) = rest.split_once(':')?;
        // What looks like several messages, or several participants, is not taken for one
        // with an odd name.
        if [from, to].concat().contains(['<', '>', ',', '{', '}'])
            || label.contains(['{', '}', '→'])
            || label.contains("->")
        {
            return None;
        }
        let name = |text: &str| {
            Some(Name::new(text.trim(), span)).filter(|name| !name.text.is_empty())
        };
        Some(Action {
            from: Some(name(from)?),
            to: Some(name(to)?),
            label: label.trim().to_owned(),
            payload: vec![],
            span,
            ..Action::default()
        })
    };
    let Some(mut action) =
        strict.filter(|_| cursor.previous().end == text.len()).or_else(loose)
    else {
        let hint = if local {
            "Write it like `q!m` or `p?m`."
        } else {
            "Write it like `A->B:m`, with one message on each line."
        };
        return Diagnostic::error(
            span,
            format!("The label {} is not a message.", code(text)),
        )
        .hint(hint)
        .fail();
    };
    // Positions inside a label do not survive its escapes, so everything points at the
    // whole label.
    action.span = span;
    action
        .from
        .iter_mut()
        .chain(&mut action.to)
        .for_each(|name| name.span = span);
    // A graph cannot declare the protocol in `G@p`, so that is an opaque sort here.
    action.payload.iter_mut().for_each(|written| {
        *written = WrittenSort { sort: Sort::Named(written.sort.plain()), span }
    });
    Ok(action)
}

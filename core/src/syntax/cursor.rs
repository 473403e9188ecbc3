//! The cursor over tokens that the recursive-descent parsers share. It gives them
//! lookahead, a limit on nesting, and the wording of "Expected …" errors.

use std::borrow::Cow;

use super::Format;
use super::lexer::{Kind, Lexer, Token, normalized, unquoted};
use super::tree::Name;
use crate::base::diagnostic::{Cause, Diagnostic, Fallible, Span};
use crate::base::limits::MAX_NESTING;
use crate::base::prose::code;

pub struct Cursor<'a> {
    pub source: &'a str,
    tokens: Vec<Packed>,
    pub at: usize,
    depth: usize,
}

/// A token in half the room. The limit on a document's size keeps its offsets small.
#[derive(Clone, Copy)]
struct Packed {
    kind: Kind,
    start: u32,
    end: u32,
}

impl<'a> Cursor<'a> {
    pub fn new(source: &'a str, format: Format) -> Self {
        Cursor::over(source, Lexer::new(source, format))
    }

    pub fn over(source: &'a str, tokens: impl Iterator<Item = Token>) -> Self {
        let pack = |Token { kind, span }| Packed {
            kind,
            start: span.start as u32,
            end: span.end as u32,
        };
        let mut tokens =
            Vec::from_iter(tokens.filter(|token| token.kind != Kind::Comment).map(pack));
        let end = tokens.last().map_or(0, |token| token.end);
        tokens.push(Packed { kind: Kind::End, start: end, end });
        Cursor { source, tokens, at: 0, depth: 0 }
    }

    pub fn peek(&self, ahead: usize) -> Token {
        self.token((self.at + ahead).min(self.tokens.len() - 1))
    }

    fn token(&self, at: usize) -> Token {
        let Packed { kind, start, end } = self.tokens[at];
        Token {
            kind,
            span: Span::new(start as usize, end as usize),
        }
    }

    pub fn kind(&self) -> Kind {
        self.peek(0).kind
    }

    pub fn span(&self) -> Span {
        self.peek(0).span
    }

    /// The span of the token just read.
    pub fn previous(&self) -> Span {
        self.token(self.at.saturating_sub(1)).span
    }

    /// The span from `start` to the end of the token just read.
    pub fn since(&self, start: Span) -> Span {
        start.to(self.previous())
    }

    pub fn text(&self, span: Span) -> &'a str {
        &self.source[span.start..span.end]
    }

    /// The word that is `ahead` tokens further on, or the empty text if that token is no
    /// word.
    pub fn word(&self, ahead: usize) -> Cow<'a, str> {
        let token = self.peek(ahead);
        if token.kind == Kind::Word {
            normalized(self.text(token.span))
        } else {
            Cow::Borrowed("")
        }
    }

    pub fn advance(&mut self) -> Span {
        let span = self.span();
        self.at = (self.at + 1).min(self.tokens.len() - 1);
        span
    }

    pub fn at_end(&self) -> bool {
        self.kind() == Kind::End
    }

    pub fn sees(&self, ahead: usize, symbol: char) -> bool {
        self.peek(ahead).kind == Kind::Symbol(symbol)
    }

    pub fn sees_name(&self, ahead: usize) -> bool {
        matches!(self.peek(ahead).kind, Kind::Word | Kind::Quoted)
    }

    fn eat_if(&mut self, condition: bool) -> bool {
        if condition {
            self.advance();
        }
        condition
    }

    pub fn eat_kind(&mut self, kind: Kind) -> bool {
        self.eat_if(self.kind() == kind)
    }

    /// Reads `symbol` if it is next, and says whether it was.
    pub fn eat(&mut self, symbol: char) -> bool {
        self.eat_if(self.sees(0, symbol))
    }

    pub fn eat_word(&mut self, word: &str) -> bool {
        self.eat_if(self.word(0) == word)
    }

    /// Reads `symbol`. `place` completes the error, as in "after the receiver".
    pub fn expect(&mut self, symbol: char, place: &str) -> Fallible<()> {
        if self.eat(symbol) {
            Ok(())
        } else {
            self.expected(&format!("`{symbol}` {place}")).fail()
        }
    }

    pub fn expect_word(&mut self, word: &str, place: &str) -> Fallible<()> {
        if self.eat_word(word) {
            Ok(())
        } else {
            self.expected(&format!("`{word}` {place}")).fail()
        }
    }

    /// Reads the bracket that closes the one at `opener`.
    pub fn close(&mut self, symbol: char, opener: Span) -> Fallible<()> {
        if self.eat(symbol) { Ok(()) } else { self.unclosed(symbol, opener).fail() }
    }

    /// The error for not finding `symbol` next. It also points at the bracket at
    /// `opener`.
    pub fn unclosed(&self, symbol: char, opener: Span) -> Diagnostic {
        let first = self
            .tokens
            .partition_point(|token| (token.start as usize) < opener.start);
        let mut depth = 0;
        let is_closed_later = self.tokens[first..].iter().any(|token| {
            depth += i64::from(token.kind == self.tokens[first].kind);
            depth -= i64::from(token.kind == Kind::Symbol(symbol));
            depth == 0
        });
        let remark = if is_closed_later {
            "It stands inside this bracket."
        } else {
            "This bracket is still open."
        };
        self.expected(&format!("`{symbol}`")).also(opener, remark)
    }

    /// Reads a word or a quoted name. `what` names it in the error, as in "the receiver".
    pub fn name(&mut self, what: &str) -> Fallible<Name> {
        let text = match self.kind() {
            Kind::Word => self.word(0).into_owned(),
            Kind::Quoted => unquoted(self.text(self.span())),
            _ => return self.expected(what).fail(),
        };
        Ok(Name::new(text, self.advance()))
    }

    /// Reads one or more things with commas between them.
    pub fn separated<T>(
        &mut self,
        mut element: impl FnMut(&mut Self) -> Fallible<T>,
    ) -> Fallible<Vec<T>> {
        let mut elements = vec![element(self)?];
        while self.eat(',') {
            elements.push(element(self)?);
        }
        Ok(elements)
    }

    /// Reads a possibly empty list between brackets, or nothing if the opening bracket is
    /// not next.
    pub fn bracketed<T>(
        &mut self,
        [open, close]: [char; 2],
        element: impl FnMut(&mut Self) -> Fallible<T>,
    ) -> Fallible<Vec<T>> {
        let opener = self.span();
        if !self.eat(open) || self.eat(close) {
            return Ok(Vec::new());
        }
        let elements = self.separated(element)?;
        self.close(close, opener)?;
        Ok(elements)
    }

    /// Runs `parse` one level deeper.
    pub fn nested<T>(
        &mut self,
        parse: impl FnOnce(&mut Self) -> Fallible<T>,
    ) -> Fallible<T> {
        if self.depth > MAX_NESTING {
            return too_deep(self.previous()).fail();
        }
        self.depth += 1;
        let result = parse(self);
        self.depth -= 1;
        result
    }

    /// The error for finding the next token where `what` should be.
    #[cold]
    pub fn expected(&self, what: &str) -> Diagnostic {
        let span = self.span();
        let opener = |length: usize| {
            let end = self
                .text(span)
                .char_indices()
                .nth(length)
                .map_or(span.end, |(at, _)| span.start + at);
            Span::new(span.start, end)
        };
        match self.kind() {
            Kind::UnclosedComment => {
                Diagnostic::error(opener(2), "This comment is never closed.")
            }
            Kind::UnclosedQuote => {
                Diagnostic::error(opener(1), "This quotation mark is never closed.")
                    .hint("End the text with `\"` on the same line.")
            }
            Kind::End => Diagnostic::error(
                self.previous(),
                format!("Expected {what}, but the text ends here."),
            ),
            Kind::Symbol(symbol) if symbol.is_control() => Diagnostic::error(
                span,
                format!("Expected {what}, found the character U+{:04X}.", symbol as u32),
            ),
            _ => Diagnostic::error(
                span,
                format!("Expected {what}, found {}.", code(self.text(span))),
            ),
        }
    }
}

#[cold]
pub fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::error(
        span,
        format!(
            "This is nested more than {MAX_NESTING} levels deep, which is the limit."
        ),
    )
    .because(Cause::Limit)
    .hint("Give an inner part a name of its own, or write it as an `automaton`.")
}

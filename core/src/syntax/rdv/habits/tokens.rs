//! The tokens of a text that may not parse, with the pairs of its brackets.

use std::borrow::Cow;
use std::ops::Range;

use crate::base::diagnostic::{Edit, Span};
use crate::syntax::Format;
use crate::syntax::lexer::{Kind, Lexer, Token, normalized};

/// Tokens are named by their index. An index past the last stands for the end of the
/// text.
pub struct Tokens<'a> {
    pub text: &'a str,
    tokens: Vec<Token>,
    /// For each bracket that is one of a pair, the other.
    partners: Vec<Option<usize>>,
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str) -> Self {
        let tokens: Vec<Token> = Lexer::new(text, Format::Rdv)
            .filter(|token| token.kind != Kind::Comment)
            .collect();
        let (mut partners, mut open) = (vec![None; tokens.len()], Vec::new());
        for (at, token) in tokens.iter().enumerate() {
            match token.kind {
                Kind::Symbol('(') => open.push((at, ')')),
                Kind::Symbol('{') => open.push((at, '}')),
                Kind::Symbol('[') => open.push((at, ']')),
                Kind::Symbol(symbol) => {
                    if let Some((opener, _)) =
                        open.pop_if(|(_, closer)| *closer == symbol)
                    {
                        (partners[opener], partners[at]) = (Some(at), Some(opener));
                    }
                }
                _ => {}
            }
        }
        Tokens { text, tokens, partners }
    }

    pub fn all(&self) -> Range<usize> {
        0..self.tokens.len()
    }

    /// The first token that starts at `offset` or later.
    pub fn at_offset(&self, offset: usize) -> usize {
        self.tokens.partition_point(|token| token.span.start < offset)
    }

    pub fn kind(&self, at: usize) -> Kind {
        self.tokens.get(at).map_or(Kind::End, |token| token.kind)
    }

    pub fn span(&self, at: usize) -> Span {
        let end = self.tokens.last().map_or(0, |token| token.span.end);
        self.tokens.get(at).map_or(Span::new(end, end), |token| token.span)
    }

    /// The span of the tokens from `first` to `last`, both included.
    pub fn stretch(&self, first: usize, last: usize) -> Span {
        self.span(first).to(self.span(last))
    }

    /// The text of the tokens from `first` to `last`, both included.
    pub fn written(&self, first: usize, last: usize) -> &'a str {
        let span = self.stretch(first, last);
        &self.text[span.start..span.end]
    }

    /// The token's text as it is written.
    pub fn raw(&self, at: usize) -> &'a str {
        self.written(at, at)
    }

    /// The word, or the empty text if the token is no word.
    pub fn word(&self, at: usize) -> Cow<'a, str> {
        normalized(if self.kind(at) == Kind::Word { self.raw(at) } else { "" })
    }

    pub fn is_name(&self, at: usize) -> bool {
        matches!(self.kind(at), Kind::Word | Kind::Quoted)
    }

    pub fn is_number(&self, at: usize) -> bool {
        self.word(at).parse::<u64>().is_ok()
    }

    /// Whether the token is one of the `symbols`.
    pub fn is(&self, at: usize, symbols: &str) -> bool {
        matches!(self.kind(at), Kind::Symbol(symbol) if symbols.contains(symbol))
    }

    /// Whether the token before this one is one of the `symbols`.
    pub fn follows(&self, at: usize, symbols: &str) -> bool {
        at > 0 && self.is(at - 1, symbols)
    }

    /// Whether no space comes before the token.
    pub fn is_attached(&self, at: usize) -> bool {
        at > 0 && self.span(at - 1).end == self.span(at).start
    }

    /// The bracket that closes the one at `opener`.
    pub fn closer(&self, opener: usize) -> Option<usize> {
        (*self.partners.get(opener)?).filter(|partner| *partner > opener)
    }

    /// The bracket that opens the one at `closer`.
    pub fn opener(&self, closer: usize) -> Option<usize> {
        (*self.partners.get(closer)?).filter(|partner| *partner < closer)
    }

    /// The tokens from `first` on, to the end of the brackets that it stands in. Of each
    /// inner pair of brackets only the opener is given.
    pub fn level(&self, first: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(first), |at| Some(self.closer(*at).unwrap_or(*at) + 1))
            .take_while(|at| self.kind(*at) != Kind::End && self.opener(*at).is_none())
    }

    /// The first and last token of each element in the list that `opener` starts.
    pub fn elements(&self, opener: usize) -> Vec<(usize, usize)> {
        let commas = self.level(opener + 1).filter(|at| self.is(*at, ","));
        let ends: Vec<usize> = [opener]
            .into_iter()
            .chain(commas)
            .chain(self.closer(opener))
            .collect();
        let filled = ends.windows(2).filter(|pair| pair[0] + 1 < pair[1]);
        filled.map(|pair| (pair[0] + 1, pair[1] - 1)).collect()
    }

    pub fn replace(&self, first: usize, last: usize, text: impl Into<String>) -> Edit {
        Edit { span: self.stretch(first, last), text: text.into() }
    }

    /// A name like `wanted` that no token has.
    pub fn fresh(&self, wanted: &str) -> String {
        let taken: rustc_hash::FxHashSet<_> =
            self.all().map(|at| self.word(at)).collect();
        let numbered = (2..).map(|number| format!("{wanted}{number}"));
        let mut names = std::iter::once(wanted.to_owned()).chain(numbered);
        names.find(|name| !taken.contains(&**name)).unwrap_or_default()
    }
}
